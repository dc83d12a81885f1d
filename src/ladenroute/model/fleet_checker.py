"""The checker's view of a fleet's limits: capacity, sites, shift, battery and vehicles."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ladenroute.model.errors import shown
from ladenroute.model.faults import Fault
from ladenroute.model.fleet import Fleet
from ladenroute.model.plan import Tally, by_round, tally_rounds
from ladenroute.model.route import Route, Step, day_of

_ROUNDING = 1 + 1e-9


def fleet_faults(fleet: Fleet, collect: bool, route: Route, trips: list[Tally]) -> Iterator[Fault]:
    for number, trip in enumerate(trips):
        if trip.demand > (capacity := trip.vehicle_type.capacity) * _ROUNDING:
            load = f"trip {number} serves {trip.demand:,.10g}"
            message = f"{load}, above the capacity of {capacity:,.10g}"
            yield Fault("capacity", trip.round, message, trip.steps.start)
    if fleet.is_one_trip:
        if len(trips) > 1:
            yield Fault("rounds", None, f"it has {len(trips):,} trips, but the job is one trip")
        return
    rounds, serves = tally_rounds(trips), any(trip.services for trip in trips)
    yield from count_faults(fleet, route, rounds)
    for own in by_round(trips) if serves or len(trips) > 1 else ():
        yield from _site_faults(fleet, collect, route.steps, own)
    for one in rounds:
        if one.duration > (shift := one.vehicle_type.shift) * _ROUNDING:
            lasts = f"round {one.round} lasts {one.duration / 60:,.10g} min"
            yield Fault("shift", one.round, f"{lasts}, above the shift of {shift / 60:,.10g} min")
        if one.energy > (battery := one.vehicle_type.battery) * _ROUNDING:
            takes = f"round {one.round} takes an energy of {one.energy:,.10g}"
            yield Fault("battery", one.round, f"{takes}, above the battery's {battery:,.10g}")


def count_faults(fleet: Fleet, route: Route, rounds: list[Tally]) -> Iterator[Fault]:
    """Each vehicle drives one round a day at most. This needs none of the route's steps."""
    serves = any(one.services for one in rounds)
    if len(rounds) != (wanted := _rounds_wanted(fleet, len(rounds), serves)):
        has = "1 round" if len(rounds) == 1 else f"{len(rounds):,} rounds"
        yield Fault("rounds", None, f"it has {has}, but the job asks for {wanted:,}")
    for one in rounds if fleet.days else ():
        if (day := day_of(route, one.round)) not in fleet.days:
            has = f"is on {shown(day)}" if day else "has no day"
            yield Fault("day", one.round, f"round {one.round} {has}: give {', '.join(fleet.days)}")
    used = Counter(
        (one.vehicle_type.name, day_of(route, one.round) if fleet.days else None) for one in rounds
    )
    for (name, day), count in used.items():
        most = next(one.available for one in fleet.types if one.name == name)
        has = f"it has {count:,} rounds{f' on {day}' if day else ''}"
        if count > most:
            message = f"{has} by {shown(name)}, but the fleet has {most:,.0f} of them"
            yield Fault("rounds", None, message)
        elif fleet.days and count > (fleet.vehicles or count):
            yield Fault("rounds", None, f"{has}, but the job allows {fleet.vehicles:,}")


def _rounds_wanted(fleet: Fleet, count: int, serves: bool) -> int:
    if fleet.vehicles is not None and not fleet.days:
        return fleet.vehicles if serves else 0
    return count if fleet.has_rounds else min(count, 1)


def _site_faults(
    fleet: Fleet, collect: bool, steps: Sequence[Step], trips: list[Tally]
) -> Iterator[Fault]:
    """Of one round. Collecting is delivering, read backwards."""
    kind = trips[0].vehicle_type
    sites = [site.at for site in kind.sites]
    for position, trip in enumerate(trips[::-1] if collect else trips):
        first, last = steps[trip.steps[0]], steps[trip.steps[-1]]
        full_at, empty_at = (last.end, first.start) if collect else (first.start, last.end)
        if not (trip.services or trip.demand):
            is_on_the_road = kind.start_at is not None and trip is trips[0]
            if (position or empty_at not in sites) and not is_on_the_road:
                leg = "last leg, from a site" if collect else "first leg, to a site"
                message = f"trip {first.trip} serves nothing, and is not its round's {leg}"
                yield Fault("site", trip.round, message, trip.steps.start)
        elif full_at not in sites and not position and kind.sets_out_with_load(full_at):
            if trip.demand > kind.on_board * _ROUNDING:
                load = f"trip {first.trip} serves {trip.demand:,.10g}"
                message = f"{load}, with {kind.on_board:,.10g} on board"
                yield Fault("capacity", trip.round, message, trip.steps.start)
        elif full_at not in sites and (position or not fleet.sets_out_loaded):
            does = f"{'tips' if collect else 'loads'} at {shown(full_at)}"
            message = f"trip {first.trip} {does}, which is no site"
            yield Fault("site", trip.round, message, trip.steps.start)
