"""One cooling, from hot to frozen."""

import math
from collections.abc import Iterator

import numpy as np

from ladenroute.methods.auto.annealing import Heat
from ladenroute.methods.auto.budget import Budget
from ladenroute.methods.auto.crews import Population, Team
from ladenroute.methods.auto.regions import Map
from ladenroute.methods.auto.tour import tour_of
from ladenroute.methods.auto.walker import MOST_GAPS_AT_ONCE, Walker
from ladenroute.methods.run import Run
from ladenroute.sequence.directions import best_directions
from ladenroute.sequence.problem import Problem, Sequence

# Temperatures, in typical street lengths divided by the number of streets at a junction.
_HOT, _COLD, _FROZEN = 2.5, 0.08, 0.004
_COLD_AT = 0.87  # Of the cooling.
_MOVES_A_TASK_TO_START_HOT = 5000
_SLACK = 0.03  # Of the typical street length.
_FLOOR = 0.35  # The share of a temperature that is the same all along the route.
_GH, _GC, _DEG, _DEGC, _FED, _F2, _SH = 0.5, 1.0, 1.0, 0.0, 40, 3000, 3000

_LEAST_ROUNDS = 40
_MOST_WALKERS = 32
_SELECTIONS = 40
_SELECTIONS_A_REORDERING = 3


def cool(
    problem: Problem, streets: Map, sequence: Sequence, budget: Budget, run: Run
) -> Iterator[float]:
    """Anneal from this sequence, offering what is found. Yields the share of the budget spent."""
    crew, schedule = _crew(problem, streets, sequence, budget, run), _Schedule(problem, budget)
    began, moves, selections, spent = run.seconds, 0, 0, 0.0
    while spent < 1 and not run.should_stop():
        moves += crew.walk(schedule.heat(spent), int(budget.moves / _LEAST_ROUNDS) + 1)
        leader = min(crew.walkers, key=lambda walker: walker.least_cost)
        if leader.least_cost < run.cost:
            run.offer(leader.best_sequence(), leader.least_cost)

        if budget.seconds is None:
            spent = moves / budget.moves
        else:
            spent = (run.seconds - began) / max(1e-9, min(budget.seconds, budget.ends_at - began))
        if selections + 1 < spent * _SELECTIONS < _SELECTIONS:
            selections += 1
            if problem.size >= MOST_GAPS_AT_ONCE and selections % _SELECTIONS_A_REORDERING == 0:
                run.in_parallel(Walker.reorder, crew.walkers)
            crew.select()
        yield min(spent, 1.0)


def _crew(
    problem: Problem, streets: Map, sequence: Sequence, budget: Budget, run: Run
) -> Population | Team:
    """As many tours as the budget can feed. If it feeds too few, the threads share one."""
    size, tour = problem.size, tour_of(problem.tasks, best_directions(problem.tasks, sequence)[0])
    fed = int(budget.moves / (size * max(_FED * size, _F2)))
    a_thread = max(1, min(fed, _MOST_WALKERS // run.threads))
    walkers = [Walker(problem, streets, tour, run.rng) for _ in range(a_thread * run.threads)]
    return (Team if size >= _SH and fed == 0 else Population)(walkers, run)


class _Schedule:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        tasks = problem.tasks
        mean, median = (
            float(tasks.length.mean()),
            float(np.median(tasks.length)) or float(tasks.length.mean()),
        )
        # The more streets meet at a junction, the finer the choices that the order offers.
        degree = max(2.5, 2 * problem.size / len(problem.vertex_of_place))
        # A short cooling could not repair all that a hot start melts.
        repairable = min(1.0, budget.moves / problem.size / _MOVES_A_TASK_TO_START_HOT) ** 0.5
        hot = (
            max(_COLD, _HOT * repairable * (2.5 / degree) ** _DEG) * mean ** (1 - _GH) * median**_GH
        )
        cold = mean ** (1 - _GC) * median**_GC * (2.5 / degree) ** _DEGC
        self._levels = np.log(np.array([hot, _COLD * cold, _FROZEN * cold]) / degree + 1e-300)
        self._weight = tasks.curb_weight + float(tasks.demand.sum()) / 2
        self._slack = _SLACK * median

    def heat(self, spent: float) -> Heat:
        length = math.exp(np.interp(spent, (0, _COLD_AT, 1), self._levels))
        return Heat(length * (1 - _FLOOR), length * _FLOOR * self._weight, self._slack)
