"""How much to search, counted in proposed moves on each thread, or else in seconds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ladenroute.search.params import COOLING
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run

MOVES_A_TASK = 100  # In one iteration, on each thread.
_LEAST_MOVES_A_TASK = 1200  # On each thread, in the default budget of a plan.
_MOVES_A_SECOND = 7_000_000  # A guess that only shapes the plan: the clock ends a timed search.
_HURRY_FROM = 0.7  # The share of the time after which a late search cools faster.


class DefaultBudget(NamedTuple):
    """The budget where no limit is given. Only a very slow machine reaches its `most_seconds`."""

    iterations: int
    most_moves: int
    most_seconds: float


FOR_ONE_TRIP = DefaultBudget(300, 150_000_000, 55.0)
# The distances between ports take longer to prepare and to look up.
FOR_ONE_TRIP_AT_PORTS = DefaultBudget(300, 24_000_000, 75.0)
FOR_PLANS = DefaultBudget(900, 150_000_000, 80.0)
FOR_PLANS_AT_PORTS = DefaultBudget(900, 40_000_000, 65.0)


@dataclass
class Budget:
    """A budget gives each thread so many `moves`. If `seconds` is set, they are only a forecast.

    No part of a timed budget goes on after the run's clock shows `ends_at`.
    """

    moves: float
    seconds: float | None = None
    ends_at: float = math.inf

    def part(self, moves: float) -> "Budget":
        seconds = None if self.seconds is None else self.seconds * moves / (self.moves or 1)
        return Budget(moves, seconds, self.ends_at)

    def rest(self, share: float, run: Run) -> "Budget":
        """This share of the moves, and all the time that is left."""
        seconds = None if self.seconds is None else max(0.0, self.ends_at - run.seconds)
        return Budget(self.moves * share, seconds, self.ends_at)


class BudgetTracker:
    """Counts the moves made, and keeps the share of a budget that is `spent`.

    If the clock would cut a count of moves off, the rest is hurried through, to end cold.
    """

    def __init__(self, budget: Budget, run: Run) -> None:
        self._budget, self._run, self._began = budget, run, run.seconds
        self.spent, self._moves = 0.0, 0

    def count(self, moves: int) -> None:
        budget, run = self._budget, self._run
        self._moves += moves
        used, left = run.seconds - self._began, max(1e-9, budget.ends_at - self._began)
        if budget.seconds is not None:
            self.spent = used / max(1e-9, min(budget.seconds, left))
            return
        self.spent = self._moves / budget.moves
        hurried = (used / left - _HURRY_FROM) / (1 - _HURRY_FROM)
        if hurried > self.spent:
            self.spent, run.was_hurried = hurried, True


def default_for(problem: Problem, *, of_plans: bool) -> DefaultBudget:
    if not of_plans:
        return FOR_ONE_TRIP_AT_PORTS if problem.ports else FOR_ONE_TRIP
    iterations, moves, seconds = FOR_PLANS_AT_PORTS if problem.ports else FOR_PLANS
    growth = growth_for_city(problem)
    return DefaultBudget(iterations, round(moves * growth), seconds * growth)


def growth_for_city(problem: Problem) -> float:
    """The factor on a plan's default budget, so that the search reaches each street a few times."""
    usual = FOR_PLANS_AT_PORTS if problem.ports else FOR_PLANS
    return max(1.0, _LEAST_MOVES_A_TASK * problem.size / usual.most_moves)


def choose_budget(
    size: int, default: DefaultBudget, effort: float, run: Run, at_most_usual: bool
) -> Budget:
    """Count in moves wherever the limits allow it, since only that can be repeated exactly."""
    usual = effort * min(default.iterations * MOVES_A_TASK * size, default.most_moves)
    if run.iterations is None and run.time_limit == math.inf:
        run.time_limit = run.stage_began + default.most_seconds * max(1.0, effort)
        return Budget(usual, ends_at=run.seconds + run.seconds_left)
    moves = math.inf if run.iterations is None else run.iterations * MOVES_A_TASK * size
    moves = min(moves, usual) if at_most_usual else moves
    seconds = run.seconds_left
    if moves <= seconds * _MOVES_A_SECOND:
        return Budget(moves)
    return Budget(seconds * _MOVES_A_SECOND, seconds, run.seconds + seconds)


def moves_per_tour(size: int) -> int:
    """Return the moves that each tour of a population needs, for so many tasks."""
    return size * max(COOLING.tour_moves_per_pair * size, COOLING.tour_moves_per_task)


def coolings(budget: Budget, size: int) -> tuple[list[Budget], list[Budget]]:
    """Split a budget into a few short trials, and the long coolings that follow.

    A cooling has good routes only near its end. The trials give one early, to meet the lower
    bound with or to keep on Ctrl-C. A population settles on one kind of route however slowly it
    cools, so an ample budget buys several coolings.
    """
    moves, left, trials = float(COOLING.first_trial_moves_per_task * size), budget.moves, []
    while moves * 30 <= budget.moves:
        trials.append(budget.part(moves))
        left -= moves
        moves *= COOLING.trial_growth
    if left < 1:
        return trials, []
    ample = COOLING.most_tours_per_thread * moves_per_tour(size)
    count = max(1, min(int(left / ample), COOLING.most_long_coolings))
    return trials, [budget.part(left / count) for _ in range(count)]
