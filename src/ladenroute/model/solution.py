"""What a solve finds, and what it reports on the way."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ladenroute.model.changes import Change, changes_of, share_changed
from ladenroute.model.checker import Checker
from ladenroute.model.closures import LeftOut, left_out, stops_left_out
from ladenroute.model.days import days_due
from ladenroute.model.edge import Edge
from ladenroute.model.energy import Energy
from ladenroute.model.faults import Fault
from ladenroute.model.fleet import Fleet, fleet_of
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.plan import (
    Round,
    Tally,
    Trip,
    as_rounds,
    as_trip,
    cost_of_trips,
    money_of,
    tally_rounds,
    totals_of,
)
from ladenroute.model.route import Route, day_of, is_u_turn, length_of
from ladenroute.model.shortfall import Shortfall
from ladenroute.model.stop import LeftOutStop
from ladenroute.model.tidiness import Tidiness, tidiness_of
from ladenroute.model.today import Today

Status = Literal["optimal", "feasible", "infeasible"]  # No solve gives the last.
StopReason = Literal[
    "proved", "finished", "time_limit", "memory_limit", "interrupted", "checkpoint"
]


SCORE = "score"  # The `method` of today's rounds.
BY_HAND = "hand"  # That of a plan in which streets were moved.
IN_NO_ROUND = "it is in no round"


def relative_gap(cost: float, lower_bound: float) -> float:
    """The share of the cost that a better route could save at most."""
    return max(0.0, (cost - lower_bound) / abs(cost)) if cost else 0.0


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a solve: the best `cost` so far, and the `fraction` of the budget spent."""

    seconds: float
    fraction: float
    cost: float
    lower_bound: float

    @property
    def gap(self) -> float:
        """(cost − lower bound) / cost."""
        return relative_gap(self.cost, self.lower_bound)


class Baseline(NamedTuple):
    """Today's rounds as they were `given`, and as a `route` with the rules that it breaks."""

    given: Today
    route: Route
    cost: float
    faults: tuple[Fault, ...]


class Missed(NamedTuple):
    """A street that today's rounds do not serve, with its edge's `number`."""

    edge: Edge
    reason: str
    number: int


def score_fields(baseline: Baseline) -> dict[str, Any]:
    """The fields that make a `Solution` the score of today's rounds."""
    return {
        "route": baseline.route,
        "status": "infeasible" if baseline.faults else "feasible",
        "cost": baseline.cost,
        "lower_bound": min(0.0, baseline.cost),
        "method": SCORE,
        "baseline": baseline,
        "shortest_tour": None,
        "shortfall": None,
        "broken": (),
    }


@dataclass(frozen=True, kw_only=True)
class CheckedRoute:
    """What a `Solution` and the public `Result` both hold: a checked route and its figures.

    The `baseline` is today's rounds, if they were given. Their score has them as its `route` too.
    `broken` holds the rules that a plan breaks since it was edited.
    """

    route: Route = field(repr=False)
    status: Status
    cost: float
    lower_bound: float
    method: str
    seed: int
    threads: int
    seconds: float
    stop_reason: StopReason
    shortest_tour: Route | None = field(default=None, repr=False)
    shortfall: Shortfall | None = field(default=None, repr=False, compare=False)
    baseline: Baseline | None = field(default=None, repr=False, compare=False)
    broken: tuple[Fault, ...] = field(default=(), repr=False, compare=False)

    @property
    def _solution(self) -> "Solution":
        """The solution that holds this route's network, job and tallies."""
        raise NotImplementedError

    @property
    def gap(self) -> float:
        """The certified gap, (cost − lower bound) / cost. It is 1 if work is left undone."""
        return 1.0 if self.route.undone else relative_gap(self.cost, self.lower_bound)

    @property
    def faults(self) -> tuple[Fault, ...]:
        """The rules that a score or an edited plan breaks. A solve's route breaks none."""
        return self.baseline.faults if self.baseline and self._solution.is_score else self.broken

    @property
    def today(self) -> dict[str, Any] | None:
        """The `totals` of today's rounds, if the solve started from them."""
        return before.totals if (before := self._solution.before) else None

    @property
    def changed(self) -> float | None:
        """The share of today's served length that goes to another round or day."""
        solution = self._solution
        if not (self.baseline and solution.before):
            return None
        return share_changed(solution.network, self.baseline.given, solution.changes)

    @cached_property
    def tidiness(self) -> Tidiness:
        """The shares of short streets served `in_one_go` and by `one_crew`, and of `strays`."""
        return tidiness_of(self._solution.network, self.route, self._solution.job.days)

    @property
    def length(self) -> float:
        """The distance driven."""
        return length_of(self._solution.network, self.route.steps)

    @property
    def deadhead_length(self) -> float:
        """The distance driven without serving."""
        deadheads = (step for step in self.route.steps if not step.service)
        return length_of(self._solution.network, deadheads)

    @cached_property
    def u_turns(self) -> int:
        """How often a trip goes straight back along the street that it came by."""
        network = self._solution.network
        return sum(is_u_turn(network, *pair) for pair in pairwise(self.route.steps))

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        """Each trip's `round`, `demand`, `length`, `cost` and `stops`, by the steps' `trip`."""
        return tuple(map(as_trip, self._solution.trip_tallies))

    @cached_property
    def rounds(self) -> tuple[Round, ...]:
        """Each round's `demand`, `cost` and share of the `totals`, by the steps' `round`."""
        return as_rounds(self._solution.round_tallies, self.route)

    @property
    def totals(self) -> dict[str, Any]:
        """The `distance`, and with a vehicle the `time` in seconds, `energy` and `money`."""
        return totals_of(self._solution.round_tallies, self._solution.fleet.units)

    @property
    def money(self) -> dict[str, float] | None:
        """With a vehicle, where the money goes: `vehicles`, `crew`, `distance` and `energy`."""
        return money_of(self._solution.round_tallies) if self._solution.job.vehicle else None

    @cached_property
    def stops_left_out(self) -> tuple[LeftOutStop, ...]:
        """Each `stop` that is not served, with the `reason`. All others are served once."""
        network = self._solution.network
        return stops_left_out(network, self._solution.unserved) if network.has_stops else ()

    @cached_property
    def energy(self) -> Energy | None:
        """The fuel or energy used, if the job has a vehicle."""
        solution, units = self._solution, self._solution.fleet.units
        if not units:
            return None
        trips, shortest = solution.trip_tallies, solution.shortest_tallies
        vehicles = ((trip.energy, trip.vehicle_type.vehicle) for trip in trips)
        is_comparable = shortest is not None and len(units) == 1
        return Energy(
            used=self.totals["energy"],
            unit=" and ".join(units),
            co2_kg=math.fsum(used * one.co2_per_unit for used, one in vehicles if one),
            shortest_tour_used=(
                math.fsum(trip.energy for trip in shortest or ()) if is_comparable else None
            ),
        )


@dataclass(frozen=True, kw_only=True)
class Solution(CheckedRoute):
    """A checked route with its network and job, as the solver returns it and the writers take it.

    What is `known_` was found on the way, and would take seconds to work out again on a city.
    """

    network: Network
    job: Job
    budget: Mapping[str, object] = field(default_factory=dict)  # As asked for, with the params.
    change_options: Mapping[str, Any] = field(default_factory=dict)  # Those that were given.
    known_trips: list[Tally] | None = None
    known_shortest_trips: list[Tally] | None = None
    known_left_out: list[LeftOut] | None = None

    @property
    def _solution(self) -> "Solution":
        return self

    @property
    def is_score(self) -> bool:
        """Whether it is today's rounds themselves. They have no bound, and may break rules."""
        return self.method == SCORE

    @property
    def today_files(self) -> list[Path]:
        given = self.change_options.get("today", ())
        return [Path(one) for one in given if isinstance(one, str | PathLike)]

    @cached_property
    def before(self) -> "Solution | None":
        """The score of the rounds that this solve started from."""
        if self.baseline is None or self.is_score:
            return None
        return replace(self, **score_fields(self.baseline), known_trips=None)

    @cached_property
    def changes(self) -> list[Change]:
        """Each service that is new, or goes to another round or day than today's."""
        if self.baseline is None:
            return []
        changes = changes_of(self.baseline.given, self.route, self.rounds)
        skipped = set(self.baseline.route.skipped)  # Today's rounds cannot serve these either.
        return [one for one in changes if one.now or one.edge not in skipped]

    @cached_property
    def left_out(self) -> list[LeftOut]:
        if self.known_left_out is not None:
            return self.known_left_out
        return left_out(self.network, self.job, self.route.skipped)

    @cached_property
    def undone(self) -> list[LeftOut]:
        """The streets for which the fleet did not suffice, once for each missing service."""
        reasons = self.shortfall.reasons if self.shortfall else {}
        return [
            LeftOut(self.network.edges[at], reasons.get(at, IN_NO_ROUND), at)
            for at in self.route.undone
        ]

    @cached_property
    def undone_days(self) -> list[str | None]:
        """The day on which each of those that are `undone` is missed, if it has days."""
        edges, route = self.network.edges, self.route
        due = {at: list(days_due(edges[at].days, self.job.days)) for at in route.undone}
        for step in route.steps if due else ():
            if step.service and (day := day_of(route, step.round)) in due.get(step.edge, ()):
                due[step.edge].remove(day)
        return [due[at].pop(0) if due[at] else None for at in route.undone]

    @cached_property
    def missed(self) -> list[Missed]:
        """The streets that today's rounds do not serve, or not on all their days, in a score."""
        if not (self.is_score and self.baseline):
            return []
        route, missed = self.route, []
        given = {edge for one in self.baseline.given.rounds for edge in one.edges}
        done = {(step.edge, day_of(route, step.round)) for step in route.steps if step.service}
        served, skipped = {edge for edge, _ in done}, set(route.skipped)
        for at, edge in enumerate(self.network.edges):
            if not edge.required or at in skipped:
                continue
            lacks = [day for day in days_due(edge.days, self.job.days) if (at, day) not in done]
            if at not in served:
                why = "it cannot be served by its round" if at in given else IN_NO_ROUND
                missed.append(Missed(edge, why, at))
            elif days := ", ".join(filter(None, lacks)):
                missed.append(Missed(edge, f"{IN_NO_ROUND} on {days}", at))
        return missed

    @cached_property
    def unserved(self) -> list[LeftOut]:
        """The streets that are undone or missed, and then those that are left out."""
        if self.is_score:
            return [*map(LeftOut._make, self.missed), *self.left_out]
        undone = (
            one._replace(reason=f"undone{f' on {day}' if day else ''}, as {one.reason}")
            for one, day in zip(self.undone, self.undone_days, strict=True)
        )
        return [*undone, *self.left_out]

    @cached_property
    def step_times(self) -> list[float]:
        """When each step begins: since midnight with a fleet, and else since its round began."""
        return [time for trip in self.trip_tallies for time in trip.step_times]

    @cached_property
    def fleet(self) -> Fleet:
        return fleet_of(self.network, self.job)

    @cached_property
    def trip_tallies(self) -> list[Tally]:
        return self.known_trips or self._checker.tally(self.route)

    @cached_property
    def shortest_tallies(self) -> list[Tally] | None:
        tour = self.shortest_tour
        return (self.known_shortest_trips or self._checker.tally(tour)) if tour else None

    @property
    def shortest_cost(self) -> float | None:
        """What the `shortest_tour` costs under the job's objective."""
        return None if self.shortest_tallies is None else cost_of_trips(self.shortest_tallies)

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self.network, self.job)

    @cached_property
    def round_tallies(self) -> list[Tally]:
        return tally_rounds(self.trip_tallies)
