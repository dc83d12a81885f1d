"""A route's trips and rounds, and what each of them comes to."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby
from operator import attrgetter
from typing import Any, NamedTuple

from ladenroute.model.cost import rates_for
from ladenroute.model.fleet import VehicleType
from ladenroute.model.route import Route, Step, day_of
from ladenroute.model.timetable import Pause


@dataclass(frozen=True, kw_only=True)
class Trip:
    """What is driven between two reloads. An empty leg to or from a site is a trip too.

    Its `cost` includes its reload. A vehicle's day and its overtime count only in the round's.
    `stops` counts the stops on the streets that it serves.
    """

    round: int
    demand: float
    length: float
    cost: float
    stops: int = field(default=0, compare=False)


@dataclass(frozen=True, kw_only=True)
class Round:
    """One vehicle's drive from the depot to the end.

    `distance`, `time`, `energy` and `money` are its share of the plan's `totals`. The first two are
    also called `length` and `duration`. Without a `vehicle`, the last three are None.
    `stops` counts the stops on the streets that it serves. No other round of its `day` has its
    `name`.
    """

    name: str = field(default="", compare=False)
    demand: float
    length: float
    cost: float
    duration: float | None
    vehicle: str | None = field(default=None, compare=False)
    distance: float | None = field(default=None, compare=False, repr=False)
    time: float | None = field(default=None, compare=False, repr=False)
    energy: float | None = field(default=None, compare=False)
    money: float | None = field(default=None, compare=False)
    stops: int = field(default=0, compare=False)
    day: str | None = field(default=None, compare=False)


class Tally(NamedTuple):
    """The sums over a trip or a round. `energy` is 0 without a vehicle.

    The `duration` is the `pauses`, which include the `reloading`, and the `step_seconds`, each with
    the turn before its step. `step_times` say when each step begins, after that turn.
    """

    round: int
    vehicle_type: VehicleType
    steps: range
    step_seconds: Sequence[float]
    step_times: Sequence[float]
    pauses: Sequence[Pause]
    services: int
    demand: float
    length: float
    cost: float
    energy: float
    duration: float
    reloading: float
    stops: int = 0


def trip_spans(steps: Sequence[Step]) -> Iterator[range]:
    first = 0
    for _, trip in groupby(map(attrgetter("trip"), steps)):
        yield (span := range(first, first + len(list(trip))))
        first = span.stop


def by_round(trips: Sequence[Tally]) -> list[list[Tally]]:
    return [list(own) for _, own in groupby(trips, attrgetter("round"))]


def tally_rounds(trips: Sequence[Tally]) -> list[Tally]:
    return [_tally_round(own) for own in by_round(trips)]


def _tally_round(trips: list[Tally]) -> Tally:
    rates, duration = trips[0].vehicle_type.rates, math.fsum(trip.duration for trip in trips)
    beyond_trips = rates.per_round + rates.overtime_cost(duration)
    return Tally(
        round=trips[0].round,
        vehicle_type=trips[0].vehicle_type,
        steps=range(trips[0].steps.start, trips[-1].steps.stop),
        step_seconds=tuple(chain.from_iterable(trip.step_seconds for trip in trips)),
        step_times=tuple(chain.from_iterable(trip.step_times for trip in trips)),
        pauses=tuple(chain.from_iterable(trip.pauses for trip in trips)),
        services=sum(trip.services for trip in trips),
        demand=math.fsum(trip.demand for trip in trips),
        length=math.fsum(trip.length for trip in trips),
        cost=math.fsum(trip.cost for trip in trips) + beyond_trips,
        energy=math.fsum(trip.energy for trip in trips),
        duration=duration,
        reloading=math.fsum(trip.reloading for trip in trips),
        stops=sum(trip.stops for trip in trips),
    )


def cost_of_trips(trips: Sequence[Tally]) -> float:
    """With what their rounds cost beyond them."""
    return math.fsum(one.cost for one in tally_rounds(trips))


def money_of(rounds: Sequence[Tally]) -> dict[str, float]:
    """Where the money for these rounds goes: `vehicles`, `crew`, `distance` and `energy`."""
    money = dict.fromkeys(("vehicles", "crew", "distance", "energy"), 0.0)
    for one in rounds:
        prices = rates_for("money", one.vehicle_type.vehicle)
        money["vehicles"] += prices.per_round
        money["crew"] += prices.per_second * one.duration + prices.overtime_cost(one.duration)
        money["distance"] += prices.per_metre * one.length
        money["energy"] += prices.per_energy * one.energy
    return money


def energy_by_unit(rounds: Sequence[Tally], units: Sequence[str]) -> dict[str, float]:
    own = [
        (one.vehicle_type.vehicle.unit, one.energy) for one in rounds if one.vehicle_type.vehicle
    ]
    return {unit: math.fsum(energy for its, energy in own if its == unit) for unit in units}


def totals_of(rounds: Sequence[Tally], units: Sequence[str]) -> dict[str, Any]:
    """The `distance`, and with a vehicle the `time` in seconds, the `energy` and the `money`.

    `units` are those of the fleet's energy. If it has several, the energy is a dict by unit.
    """
    totals: dict[str, Any] = {"distance": math.fsum(one.length for one in rounds)}
    if units:
        energy = energy_by_unit(rounds, units)
        totals["time"] = math.fsum(one.duration for one in rounds)
        totals["energy"] = energy if len(units) > 1 else energy[units[0]]
        totals["money"] = math.fsum(money_of(rounds).values())
    return totals


def as_trip(tally: Tally) -> Trip:
    return Trip(
        round=tally.round,
        demand=tally.demand,
        length=tally.length,
        cost=tally.cost,
        stops=tally.stops,
    )


def as_rounds(rounds: Sequence[Tally], route: Route) -> tuple[Round, ...]:
    """One with no name of its own is called "Round 1", or after its vehicle, as in "Mon 26t 1"."""
    so_far, named, taken = Counter[str](), [], set(route.names)
    for tally in rounds:
        day = day_of(route, tally.round)
        kind = tally.vehicle_type.name if tally.vehicle_type.minds_hours else "Round"
        stem = f"{day} {kind}" if day else kind
        name = route.names[tally.round] if 0 <= tally.round < len(route.names) else ""
        while not name:
            so_far[stem] += 1
            name = "" if (free := f"{stem} {so_far[stem]}") in taken else free
        named.append(_as_round(tally, name, day))
    return tuple(named)


def has_own_names(route: Route) -> bool:
    """Whether any round has a name other than those that `as_rounds` makes up."""
    for number, name in enumerate(route.names):
        kind = route.vehicles[number] if number < len(route.vehicles) else "Round"
        stem = f"{day} {kind} " if (day := day_of(route, number)) else f"{kind} "
        if name and not (name.startswith(stem) and name.removeprefix(stem).isdigit()):
            return True
    return False


def _as_round(tally: Tally, name: str, day: str | None) -> Round:
    vehicle = tally.vehicle_type.vehicle
    return Round(
        name=name,
        day=day,
        demand=tally.demand,
        length=tally.length,
        cost=tally.cost,
        duration=tally.duration if vehicle else None,
        vehicle=vehicle.name if vehicle else None,
        stops=tally.stops,
        **totals_of([tally], [vehicle.unit] if vehicle else []),
    )
