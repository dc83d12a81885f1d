"""One table of task-to-round costs: territories, days, locks, the price of change, and emptying."""

import math
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ladenroute.jit import Floats, Ints
from ladenroute.search.trips.continuity import Continuity
from ladenroute.search.trips.params import PARAMS
from ladenroute.search.trips.selection import Selection
from ladenroute.search.trips.territories import Territories
from ladenroute.search.trips.tidying import StreetCharges, Tidying
from ladenroute.sequence.drives import service_seconds
from ladenroute.sequence.plan import Plan, overrun, round_of_each_task
from ladenroute.sequence.problem import Problem


class Aims(NamedTuple):
    """What a cooling minds beyond the cost.

    It tries to empty the `unwanted` rounds, which are given by their number. A given number of
    vehicles gets even rounds, but none need be shorter than `long_enough` seconds.
    """

    unwanted: Collection[int] = ()
    continuity: Continuity | None = None
    tidying: Tidying | None = None
    long_enough: float = 0.0


NO_AIMS = Aims()


class CostScale(NamedTuple):
    """What it costs to drive a unit of length, a second and a typical street."""

    length: float
    second: float
    street: float


class AssignmentCosts:
    """For one cooling, in which each of the plan's rounds keeps its number."""

    def __init__(self, problem: Problem, plan: Plan, aims: Aims, scale: CostScale) -> None:
        self._problem, self._aims, self._scale = problem, aims, scale
        self._days = np.array([problem.of(trips[0].kind).day for trips in plan])
        self._matched = aims.continuity.matched(plan) if aims.continuity else None
        self._territories, self._steps = self._territories_of(plan), 0
        is_cost_alone = not (problem.fleet.vehicles or problem.fleet.fewest_rounds_first)
        is_small = problem.size <= PARAMS.most_tasks_without_territories
        # The price of change keeps today's rounds together.
        is_free = is_small or is_cost_alone or aims.continuity
        self._territory_weight = 0.0 if is_free else PARAMS.territory_weight
        if problem.fleet.vehicles and not is_free:
            self._territory_weight = PARAMS.territory_weight_if_even

    def _territories_of(self, plan: Plan) -> Territories:
        homes, far = round_of_each_task(self._problem, plan), PARAMS.far_from_territory
        if tidying := self._aims.tidying:
            homes, far = tidying.homes(plan), PARAMS.far_from_territory_if_tidy
        return Territories(self._problem, homes, len(plan), far)

    def for_subproblem(
        self, plan: Plan, selection: Selection, rng: np.random.Generator
    ) -> tuple[Floats, StreetCharges | None]:
        """By the problem's task, how much more each pays in the second round. And any charges."""
        tidying, cost, charges = self._aims.tidying, np.zeros(self._problem.size), None
        first, second, tasks = selection.rounds[0], selection.rounds[-1], selection.tasks
        weight = self._territory_weight
        if self._days[first] != self._days[second]:
            weight = PARAMS.territory_weight
        if tidying:
            glues = rng.random() < PARAMS.glue_chance
            charges = tidying.charges(self._scale.street)._replace(glues=glues)
            if tidying.has_territories:
                weight = max(weight, PARAMS.territory_weight_if_tidy * tidying.price)
        if first != second:
            cost[tasks] = self._in(second, tasks, weight) - self._in(first, tasks, weight)
            if tidying and charges:  # A street may change its round only as a whole.
                crews = tidying.crews(plan)
                is_loose = tidying.is_in_pieces(plan) | (not charges.glues)
                leaving = (crews == first).astype(np.float64) - (crews == second)
                cost += PARAMS.weight_of_crews * charges.cost * is_loose * leaving
        return cost, charges

    def _in(self, number: int, tasks: Ints, territory_weight: float) -> Floats:
        """A task that is barred from the round pays more than any move can save."""
        problem, continuity, paid = self._problem, self._aims.continuity, np.zeros(len(tasks))
        if territory_weight:
            remoteness = self._territories.remoteness(number, tasks)
            paid += territory_weight * problem.tasks.length[tasks] * remoteness
        if continuity and self._matched is not None:
            paid += continuity.lengths_paid(int(self._matched[number]), tasks)
        paid[~np.isin(problem.day_of_task[tasks], (-1, self._days[number]))] = math.inf
        cost = np.where(paid < math.inf, self._scale.length * paid, PARAMS.bar * self._scale.street)
        if number in self._aims.unwanted:
            rate = PARAMS.emptying_weight * self._scale.second
            cost += rate * (service_seconds(problem)[tasks] + 1)
        return cost

    def admits(self, old: Plan, new: Plan) -> bool:
        """Whether a chain may take this step.

        It must keep to the days and the locks, which a great penalty might outweigh. Only to mend
        an illegal plan may it pass the limit on change, or make the days uneven.
        """
        problem, continuity, drifts = self._problem, self._aims.continuity, False
        if problem.fleet.days:
            rounds, days = round_of_each_task(problem, new), problem.day_of_task
            if ((rounds >= 0) & (days >= 0) & (days != self._days[rounds])).any():
                return False
            drifts = self._unevenness(new) > self._unevenness(old) + 1e-9
        if continuity:
            if (moved := continuity.moved(new, self._matched)) == math.inf:
                return False
            drifts |= moved > max(continuity.most_moved, continuity.moved(old, self._matched))
        return not drifts or self._is_illegal(old)

    def _is_illegal(self, plan: Plan) -> bool:
        kinds = Counter(trips[0].kind for trips in plan if trips)
        is_short = any(count > self._problem.of(kind).available for kind, count in kinds.items())
        return is_short or any(overrun(self._problem, trips) for trips in plan if trips)

    def adapt(self, plan: Plan) -> None:
        if continuity := self._aims.continuity:
            continuity.adapt(continuity.moved(plan, self._matched))
        self._steps += 1
        if self._aims.tidying and self._steps % PARAMS.steps_a_territory == 0:
            self._territories = self._territories_of(plan)

    def _unevenness(self, plan: Plan) -> float:
        """How far the days' seconds of serving lie outside a band around their mean."""
        problem, rounds = self._problem, round_of_each_task(self._problem, plan)
        served = service_seconds(problem) * (rounds >= 0)
        seconds = np.bincount(self._days[rounds], served, len(problem.fleet.days))
        return float(
            np.maximum(abs(seconds / (seconds.mean() or 1) - 1) - PARAMS.even_days, 0).sum()
        )

    def total(self, plan: Plan) -> float:
        """What the plan pays for change and for pieces of streets."""
        problem, (_, continuity, tidying, _), cost = self._problem, self._aims, 0.0
        if continuity:
            share = continuity.moved(plan, self._matched) / (problem.metres.sum() or 1)
            cost += continuity.price * self._scale.length * problem.tasks.length.sum() * share
        if tidying:
            cost += tidying.charges(self._scale.street).cost.max() * tidying.pieces(plan).sum()
        return cost
