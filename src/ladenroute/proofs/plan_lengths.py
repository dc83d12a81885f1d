"""Bounds on the length of a plan with its turns' costs, from nested cuts and parity."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ladenroute.graph.distances import StoppedError
from ladenroute.graph.t_join import least_join_length
from ladenroute.proofs.nested_cuts import NestedCuts, cuts_by_distance, cuts_by_flow
from ladenroute.proofs.simple import least_deadhead_length, least_turn_cost
from ladenroute.sequence.postman import deadheads_by_parity
from ladenroute.sequence.problem import Problem


def quick_length_bound(problem: Problem) -> float:
    cuts, by_parity = cuts_by_distance(problem), 0.0
    deadheads = cuts.least_total
    if _keeps_parity(problem):
        deadheads += least_deadhead_length(_with_reduced_lengths(cuts, problem))
        by_parity = least_deadhead_length(problem)
    return _length_with(problem, max(deadheads, by_parity))


def length_by_flow(problem: Problem, should_stop: Callable[[], bool]) -> tuple[float, NestedCuts]:
    """Return a better bound on the length, and its cuts. It needs no distances between places."""
    cuts = cuts_by_flow(problem, should_stop)
    deadheads = cuts.least_total
    if _keeps_parity(problem):
        deadheads += _least_join(_with_reduced_lengths(cuts, problem), should_stop)
    return _length_with(problem, deadheads), cuts


def least_driving_seconds(problem: Problem, should_stop: Callable[[], bool]) -> float:
    """The same bound on the quickest plan. Serving counts only as long as driving through does."""
    metric, graph = problem.metric, problem.graph
    graph = graph._replace(length=metric.arcs.seconds.reshape(-1, 2).min(axis=1))
    timed = replace(
        problem,
        graph=graph,
        tasks=problem.tasks._replace(length=graph.length[problem.edge_of_task]),
        metric=metric._replace(turn_length=problem.costs.seconds_per_length),
    )
    return length_by_flow(timed, should_stop)[0]


def _least_join(problem: Problem, should_stop: Callable[[], bool]) -> float:
    with suppress(StoppedError):
        if problem.has_free_end and not should_stop():
            return deadheads_by_parity(problem, should_stop=should_stop).least_length
        if len(problem.odd_vertices) and not should_stop():
            return least_join_length(problem.graph, problem.odd_vertices, should_stop)
    return least_deadhead_length(problem)


def _keeps_parity(problem: Problem) -> bool:
    """Whether the odd vertices are those of a single trip, however many rounds there are."""
    return problem.is_closed or not problem.fleet.has_rounds


def _with_reduced_lengths(cuts: NestedCuts, problem: Problem) -> Problem:
    graph = problem.graph
    left = np.maximum(graph.length - cuts.differences(graph.tail.reshape(-1, 2)), 0)
    return replace(problem, graph=graph._replace(length=left))


def _length_with(problem: Problem, deadheads: float) -> float:
    return math.fsum(problem.tasks.length) + deadheads + least_turn_cost(problem)
