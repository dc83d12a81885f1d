"""A bound on the cost of a plan for one type of vehicle, given a bound on its length."""

import math
from collections.abc import Callable

import numpy as np

from ladenroute.jit import Flags, Floats, Ints
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.proofs.least_work import carrying_in_one_trip, least_work
from ladenroute.proofs.nested_cuts import in_trips
from ladenroute.proofs.plan_lengths import least_driving_seconds, quick_length_bound
from ladenroute.sequence.problem import Problem

_SLACK = 1 + 100 * LIMIT_TOLERANCE


class PlanBound:
    """Turns a bound on the reduced length of every plan for `relaxed` into one on its cost."""

    def __init__(self, problem: Problem) -> None:
        self.relaxed, self._work = problem, least_work(problem)
        self._extra_seconds = math.fsum(problem.metric.extra_seconds[problem.edge_of_task])
        self._carrying = math.fsum(self._work.carrying)
        self._least_seconds = 0.0  # Of driving and serving.
        if problem.fleet.is_one_trip:
            self._carrying = max(self._carrying, carrying_in_one_trip(problem))

    def quick(self) -> float:
        return self.given(quick_length_bound(self.relaxed))

    def given(self, least_length: float, should_stop: Callable[[], bool] | None = None) -> float:
        """Return the least cost, if no plan with its turns' costs is shorter than this.

        With a way to stop it, the seconds get a bound of their own, where they set the rounds.
        """
        problem = self.relaxed
        is_timed = problem.costs.per_round and not (
            problem.metric.pace_is_even or problem.fleet.vehicles
        )
        if should_stop and is_timed:
            self._least_seconds = least_driving_seconds(problem, should_stop) + self._extra_seconds
        driving = self.relaxed.costs.per_length * least_length + self._carrying
        return driving + self.beyond_driving(least_length)

    def beyond_driving(self, least_length: float = 0.0) -> float:
        """The least that serving, reloads, breaks, rounds and overtime come to."""
        costs = self.relaxed.costs
        rounds, standing, seconds, fits = self._by_rounds(least_length)
        overtime = np.maximum(seconds - rounds * costs.overtime_after, 0)
        cost = rounds * self._work.round_cost + costs.per_overtime_second * overtime
        cost += costs.per_second * (standing + self._extra_seconds)
        return float(cost[fits].min() if fits.any() else cost.min())

    def overruns_shift(self) -> bool:
        """Whether it is proved that the work is more than the vehicles' shifts hold."""
        return not self._by_rounds(quick_length_bound(self.relaxed))[-1].any()

    def _by_rounds(self, least_length: float) -> tuple[Ints, Floats, Floats, Flags]:
        """Each number of rounds, its least seconds at reloads and breaks and in all, and if those
        fit the shifts.
        """
        problem, work = self.relaxed, self._work
        costs, fleet = problem.costs, problem.fleet
        rounds = np.arange(1, problem.size + 1 if fleet.has_rounds else 2)
        rounds = rounds[rounds == fleet.vehicles] if fleet.vehicles and not fleet.days else rounds
        trips = max(math.ceil(math.fsum(in_trips(problem))), bool(problem.loads.any()))
        reloads = np.maximum(trips, rounds * problem.loads.all())
        reloading = work.reload_seconds * (
            reloads if costs.times_every_load else np.maximum(trips - rounds, 0)
        )
        deadhead = max(0.0, least_length - math.fsum(problem.tasks.length))
        working = reloading + max(
            math.fsum(work.seconds) + work.pace * deadhead, self._least_seconds
        )
        stints = np.ceil(working / (costs.break_after * _SLACK))
        resting = costs.break_seconds * np.maximum(stints - rounds, 0)
        seconds = working + resting
        return rounds, reloading + resting, seconds, seconds <= rounds * fleet.shift * _SLACK
