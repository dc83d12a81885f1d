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
_STREET_DEGREE = 2.5
_COLD_AT = 0.87  # Of the cooling.
_MOVES_A_TASK_TO_START_HOT = 5000
_SLACK = 0.03  # Of the typical street length.
_FLOOR = 0.35  # The share of a temperature that is the same all along the route.

# A tour is fed by so many moves for each pair of tasks, or for each task if that is more.
_FEED_A_PAIR, _FEED_A_TASK = 40, 3000
_LEAST_TASKS_TO_SHARE = 3000
# The order of whole districts sets early, and pins would hinder it. So each thread has its own try.
_SHARED_FROM = 0.1  # Of the cooling.
_LEAST_ROUNDS = 40
_MOST_WALKERS = 32
_SELECTIONS = 40
_SELECTIONS_A_REORDERING = 3


def cool(
    problem: Problem, streets: Map, sequence: Sequence, budget: Budget, run: Run
) -> Iterator[float]:
    """Anneal from this sequence, offering what is found. Yields the share of the budget spent."""
    size, tour = problem.size, tour_of(problem.tasks, best_directions(problem.tasks, sequence)[0])
    fed = int(budget.moves / (size * max(_FEED_A_PAIR * size, _FEED_A_TASK)))
    a_thread = max(1, min(fed, _MOST_WALKERS // run.threads))
    walkers = [Walker(problem, streets, tour, run.rng) for _ in range(a_thread * run.threads)]
    will_share = size >= _LEAST_TASKS_TO_SHARE and fed == 0
    crew: Population | Team = Population(walkers, run)
    schedule = _Schedule(problem, budget.moves * (run.threads if will_share else 1))
    began, moves, selections, spent = run.seconds, 0, 0, 0.0
    while spent < 1 and not run.should_stop():
        if will_share and spent >= _SHARED_FROM:
            crew, will_share = Team(walkers, run, race=budget.seconds is not None), False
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
            if size >= MOST_GAPS_AT_ONCE and selections % _SELECTIONS_A_REORDERING == 0:
                run.in_parallel(Walker.reorder, crew.walkers)
            crew.select()
        yield min(spent, 1.0)


class _Schedule:
    def __init__(self, problem: Problem, moves: float) -> None:
        tasks = problem.tasks
        mean = float(tasks.length.mean())
        median = float(np.median(tasks.length)) or mean
        # The more streets meet at a junction, the finer the choices that the order offers.
        degree = max(_STREET_DEGREE, 2 * problem.size / len(problem.vertex_of_place))
        # A short cooling could not repair all that a hot start melts.
        repairable = min(1.0, moves / problem.size / _MOVES_A_TASK_TO_START_HOT) ** 0.5
        hot = max(_COLD, _HOT * repairable * _STREET_DEGREE / degree)
        lengths = hot * math.sqrt(mean) * math.sqrt(median), _COLD * median, _FROZEN * median
        self._levels = np.log(np.array(lengths) / degree + 1e-300)
        self._weight = tasks.curb_weight + float(tasks.demand.sum()) / 2
        self._slack = _SLACK * median

    def heat(self, spent: float) -> Heat:
        length = math.exp(np.interp(spent, (0, _COLD_AT, 1), self._levels))
        return Heat(length * (1 - _FLOOR), length * _FLOOR * self._weight, self._slack)
