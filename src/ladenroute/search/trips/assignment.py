"""One table of task-to-round costs: territories, days, locks, the price of change, and emptying."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ladenroute.jit import Floats, Ints
from ladenroute.search.trips.continuity import Continuity
from ladenroute.search.trips.params import PARAMS
from ladenroute.search.trips.territories import Territories
from ladenroute.search.trips.tidying import StreetCharges, Tidying
from ladenroute.sequence.drives import service_seconds
from ladenroute.sequence.plan import Plan, round_of_each_task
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
        is_stray = aims.tidying.is_stray(plan) if aims.tidying else None
        self._territories = Territories(problem, plan, is_stray)
        is_cost_alone = not (problem.fleet.vehicles or problem.fleet.fewest_rounds_first)
        is_small = problem.size <= PARAMS.most_tasks_without_territories
        # The price of change keeps today's rounds together.
        self._keeps_territories = not (is_small or is_cost_alone or aims.continuity)

    @property
    def street_charges(self) -> StreetCharges | None:
        return self._aims.tidying.charges(self._scale.street) if self._aims.tidying else None

    def between(self, first: int, second: int, tasks: Ints) -> Floats:
        """By the problem's task: how much more each of these pays in the second round."""
        cost = np.zeros(self._problem.size)
        if first != second:
            weight = PARAMS.territory_weight * (
                self._keeps_territories or self._days[first] != self._days[second]
            )
            if tidying := self._aims.tidying:
                weight = max(weight, PARAMS.territory_weight_if_tidy * tidying.price)
            cost[tasks] = self._in(second, tasks, weight) - self._in(first, tasks, weight)
        return cost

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

    def admits(self, plan: Plan) -> bool:
        """Whether it keeps to the days and the locks, which a great penalty might outweigh."""
        problem, continuity = self._problem, self._aims.continuity
        if problem.fleet.days:
            rounds, days = round_of_each_task(problem, plan), problem.day_of_task
            if ((rounds >= 0) & (days >= 0) & (days != self._days[rounds])).any():
                return False
        return not continuity or continuity.moved(plan, self._matched) < math.inf

    def adapt(self, plan: Plan) -> None:
        if continuity := self._aims.continuity:
            continuity.adapt(continuity.moved(plan, self._matched))

    def total(self, plan: Plan) -> float:
        """What the plan pays for change and for pieces of streets."""
        problem, (_, continuity, tidying, _), cost = self._problem, self._aims, 0.0
        if continuity:
            share = continuity.moved(plan, self._matched) / (problem.metres.sum() or 1)
            cost += continuity.price * self._scale.length * problem.tasks.length.sum() * share
        if tidying and (charges := self.street_charges):
            cost += charges.cost.max() * tidying.pieces(plan).sum()
        return cost
