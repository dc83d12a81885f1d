"""Make any plan legal: cut each round down until it is, and give what is left to further rounds."""

import math
from collections import Counter
from itertools import product

import numpy as np

from ladenroute.jit import Flags, Ints
from ladenroute.sequence.clock import run_clock
from ladenroute.sequence.drives import service_seconds
from ladenroute.sequence.plan import (
    Plan,
    PlannedRound,
    activities_of,
    overrun,
    round_cost,
    sequence_in,
    trip_of,
)
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.split import split
from ladenroute.solver.fleets.estimates import ABLE, TOO_HEAVY, task_figures


class Fitter:
    """`is_able` is by type and task. It loses each task that a type fails to serve even alone.

    A type `can_drive` a task that it can reach and carry, on any day and however long that takes.
    Only a fleet has `figures`. The one type of any other job can drive all its tasks.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, types = problem, problem.all_types
        of_a_day = [task_figures(own) for own in problem.types_on(0) if problem.job.fleet]
        self.figures = of_a_day * (len(problem.fleet.days) or 1)
        causes = np.array(
            [own.cause for own in self.figures] or np.full((len(types), problem.size), ABLE)
        )
        days = problem.day_of_task
        self.can_drive: Flags = causes > TOO_HEAVY
        self.is_able: Flags = (causes == ABLE) & [(days < 0) | (days == own.day) for own in types]

    def fitted(self, plan: Plan, left: Sequence | None = None) -> Plan:
        """With the `left` tasks too. It takes more vehicles than the fleet has, if it must."""
        kept, rest = list[PlannedRound](), [np.empty(0, np.int64) if left is None else left]
        for trips in plan:
            if overrun(self._problem, trips) > 0:
                own, sequence = self._problem.of(trips[0].kind), sequence_in(self._problem, trips)
                trips = self._most_that_fit(own, sequence, self._ease_of_shedding(plan, own.kind))
                rest.append(self._without(sequence, trips))
            kept += [trips] if trips else []
        left = np.concatenate(rest)
        while len(left := left[self.is_able[:, left].any(axis=0)]):
            if trips := self._next_round(left, Counter(trips[0].kind for trips in kept)):
                kept.append(trips)
                left = self._without(left, trips)
        return kept

    def _ease_of_shedding(self, plan: Plan, kind: int) -> Ints:
        """By task: 2 if an idle vehicle can serve it, or else 1 if another type can, or else 0."""
        counts, types = Counter(trips[0].kind for trips in plan), self._problem.all_types
        ease = [2 if counts[own.kind] < own.available else int(own.kind != kind) for own in types]
        greatest: Ints = (self.is_able * np.array(ease)[:, None]).max(axis=0)
        return greatest

    def _without(self, sequence: Sequence, trips: PlannedRound) -> Sequence:
        return (
            sequence[~np.isin(sequence, sequence_in(self._problem, trips))] if trips else sequence
        )

    def _next_round(self, left: Sequence, used: Counter[int]) -> PlannedRound:
        """The cheapest for its work, by a type that has a vehicle to spare if any does."""
        options = []
        for own in self._problem.all_types:
            sequence = left[self.is_able[own.kind, left]]
            trips = self._most_that_fit(own, sequence)
            for task in () if trips else sequence.tolist():
                if trips := _alone(own, task):
                    break
                self.is_able[own.kind, task] = False
            if trips:
                work = service_seconds(self._problem)[sequence_in(own, trips)].sum() + 1
                is_lacking = used[own.kind] >= own.available
                rank = (
                    is_lacking,
                    is_lacking and len(own.first_tasks),
                    round_cost(own, trips) / work,
                )
                options.append((rank, own.kind, trips))
        return min(options)[-1] if options else []

    def _most_that_fit(
        self, own: Problem, sequence: Sequence, ease: Ints | None = None
    ) -> PlannedRound:
        """It drops the tasks that would be late, and then the last ones of the day.

        Those that are shed with the greatest `ease` go first.
        """
        step = -1 if own.job.collect else 1
        in_time = sequence[::step]
        in_time = in_time[np.cumsum(service_seconds(own)[in_time]) <= own.fleet.shift * 1.001]
        while len(in_time) and own.runs_clock and (trips := round_of(own, in_time[::step])):
            run_clock(activities := activities_of(own, trips), own.hours.spans, own.costs)
            late = activities["task"][(activities["late"] > 0) & (activities["task"] >= 0)]
            if not len(late):
                break
            in_time = in_time[~np.isin(in_time, late)]
        best, fits, fails, count = PlannedRound(), 0, len(in_time) + 1, len(in_time)
        by_claim = np.arange(count) if ease is None else np.argsort(ease[in_time], kind="stable")
        while count > fits:
            trips = round_of(own, in_time[np.sort(by_claim[:count])][::step])
            if trips and not overrun(own, trips):
                best, fits = trips, count
            else:
                fails = count
            count = (fits + fails) // 2
        return best


def round_of(own: Problem, sequence: Sequence) -> PlannedRound | None:
    """The cheapest trips for a sequence, by other sites where those would be shut."""
    trips = split(own, sequence)
    if trips is None or len(own.sites) < 2 or not any(own.hours.of_site.values()):
        return trips
    for at, site in product(range(len(trips)), own.sites.tolist()):
        other = list(trips)
        other[at] = trip_of(own, trips[at].services, site, trips[at].end)
        if at:
            other[at - 1] = trip_of(own, trips[at - 1].services, trips[at - 1].start, site)
        trips = min(trips, other, key=lambda one: (overrun(own, one), round_cost(own, one)))
    return trips


def _alone(own: Problem, task: int) -> PlannedRound:
    services = np.flatnonzero(np.repeat(own.task_of_copy == task, 2))
    starts = [*own.sites.tolist(), *[own.tasks.start] * own.fleet.sets_out_loaded]
    rounds = (
        [trip_of(own, np.array([service]), start, own.tasks.end)]
        for service, start in product(services, starts)
    )
    legal = (one for one in rounds if round_cost(own, one) < math.inf and not overrun(own, one))
    return min(legal, key=lambda one: round_cost(own, one), default=[])


def spare_rounds(problem: Problem, plan: Plan) -> list[int]:
    """The rounds that the fleet has no vehicle for: of each type, those with the least work."""
    counts, spare = Counter(trips[0].kind for trips in plan), list[int]()
    for kind, count in counts.items():
        if (lacking := count - problem.of(kind).available) > 0:
            own = (number for number, trips in enumerate(plan) if trips[0].kind == kind)
            spare += sorted(own, key=lambda number: _claim(problem, plan[number]))[: int(lacking)]
    return spare


def _claim(problem: Problem, trips: PlannedRound) -> tuple[bool, float]:
    """A vehicle that is out already drives the round that begins with its load."""
    first = problem.of(trips[0].kind).first_tasks
    return bool(np.isin(first, sequence_in(problem, trips)).any()), work_in(problem, trips)


def with_vehicles(problem: Problem, plan: Plan) -> Plan:
    """The plan without its spare rounds."""
    spare = spare_rounds(problem, plan)
    return [trips for number, trips in enumerate(plan) if number not in spare]


def work_in(problem: Problem, trips: PlannedRound) -> float:
    """The seconds of its services for the first type, and one more for each."""
    return float((service_seconds(problem.of(0))[sequence_in(problem, trips)] + 1).sum())
