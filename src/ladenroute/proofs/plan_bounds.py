"""A bound for plans: on the deadheads by hauls and parity, and on the load by its way out."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ladenroute.graph.arrays import as_sparse_matrix
from ladenroute.graph.distances import FREE_VERTEX, StoppedError
from ladenroute.jit import Floats
from ladenroute.proofs.hauls import Hauls, hauls_by_distance, hauls_by_flow
from ladenroute.proofs.simple import least_deadhead_length, least_turn_cost
from ladenroute.sequence.postman import deadheads_by_parity
from ladenroute.sequence.problem import Problem


def plan_bound(problem: Problem, least_length: float) -> float:
    """Given that no plan is shorter than this, with its turns' costs."""
    tasks = problem.tasks
    carrying = math.fsum(tasks.demand * (_ways_out(problem) + tasks.length / 2))
    return tasks.curb_weight * least_length + carrying


def length_at_a_glance(problem: Problem) -> float:
    hauls, by_parity = hauls_by_distance(problem), 0.0
    deadheads = hauls.least_climb
    if _keeps_parity(problem):
        deadheads += least_deadhead_length(_left_by(hauls, problem))
        by_parity = least_deadhead_length(problem)
    return _length_with(problem, max(deadheads, by_parity))


def length_by_flow(problem: Problem, should_stop: Callable[[], bool]) -> tuple[float, Hauls]:
    """It needs no distances."""
    hauls = hauls_by_flow(problem, should_stop)
    deadheads = hauls.least_climb
    if _keeps_parity(problem) and not should_stop():
        with suppress(StoppedError):
            join = deadheads_by_parity(_left_by(hauls, problem), should_stop=should_stop)
            deadheads += join.least_length
    return _length_with(problem, deadheads), hauls


def _keeps_parity(problem: Problem) -> bool:
    """Whether the odd vertices are those of a single trip, however many rounds there are."""
    return problem.job.end is None or not problem.fleet.has_rounds


def _left_by(hauls: Hauls, problem: Problem) -> Problem:
    graph = problem.graph
    left = np.maximum(graph.length - hauls.climbs(graph.tail.reshape(-1, 2)), 0)
    return replace(problem, graph=graph._replace(length=left))


def _length_with(problem: Problem, deadheads: float) -> float:
    # Every further round spares a turn at each of its ends.
    turns = 0.0 if problem.fleet.has_rounds else least_turn_cost(problem)
    return math.fsum(problem.tasks.length) + deadheads + turns


def _ways_out(problem: Problem) -> Floats:
    """From the nearest place to load to the start of each task."""
    tasks, graph = problem.tasks, problem.graph
    starts = np.append(problem.sites, [tasks.start] * problem.fleet.sets_out_loaded)
    vertices = np.unique(problem.vertex_of_place[starts.astype(np.int64)])
    if FREE_VERTEX in vertices:
        return np.zeros(problem.size)
    away = dijkstra(as_sparse_matrix(graph), True, vertices, min_only=True)
    ways = away[graph.tail.reshape(-1, 2)[problem.edge_of_task]]
    return np.where(tasks.oneway, ways[:, 0], ways.min(axis=1))
