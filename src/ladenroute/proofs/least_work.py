"""The least that each task takes from one type of vehicle, in any plan."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ladenroute.graph.arrays import as_sparse_matrix
from ladenroute.graph.distances import FREE_VERTEX
from ladenroute.jit import Floats, Ints
from ladenroute.proofs.nested_cuts import loading_vertices
from ladenroute.proofs.simple import smith_bound
from ladenroute.sequence.drives import service_seconds
from ladenroute.sequence.paths import with_edge_for_each_arc
from ladenroute.sequence.problem import Problem


class LeastWork(NamedTuple):
    """Lengths are reduced ones. What a plan drives beyond its tasks' lengths counts as deadhead."""

    seconds: Floats  # By task.
    carrying: Floats  # By task: what its load costs on the way to it.
    pace: float  # Seconds for each unit of deadhead.
    reload_seconds: float
    round_cost: float  # The day, and the rise to where the round ends.


def least_work(problem: Problem) -> LeastWork:
    metric, costs, tasks = problem.metric, problem.costs, problem.tasks
    has_length = metric.reduced > 0
    paces = metric.arcs.seconds[has_length] / metric.reduced[has_length]
    pace = float(np.min(paces, initial=costs.seconds_per_length))
    # A service in its dearer direction adds to the deadhead, but takes no longer.
    surplus = metric.reduced[_arcs_of_tasks(problem)].max(axis=1) - tasks.length
    start, end = problem.vertex_of_place[[tasks.start, tasks.end]]
    potential = metric.potential
    rise = _at(potential, end, potential.min()) - _at(potential, start, potential.max())
    return LeastWork(
        seconds=service_seconds(problem) - pace * surplus,
        carrying=_carrying(problem),
        pace=pace,
        reload_seconds=min(map(problem.reload_seconds, problem.site_at)),
        round_cost=costs.per_round + costs.per_length * rise,
    )


def carrying_in_one_trip(problem: Problem) -> float:
    """The tasks before each one also lie on the way to it, which Smith's rule bounds."""
    demand, potential = problem.tasks.demand, problem.metric.level_potential
    level = problem.metric.reduced_level[_arcs_of_tasks(problem)].min(axis=1)
    start = _at(potential, loading_vertices(problem)[0], potential.max())
    return smith_bound(level, demand) + math.fsum(demand * (_middles(problem) - start))


def round_trips(problem: Problem) -> Floats:
    """For each task, the shortest trip that serves it alone."""
    tasks, tail, arcs = problem.tasks, problem.graph.tail, _arcs_of_tasks(problem)
    ends = problem.vertex_of_place[[*problem.sites, tasks.end]]
    matrix = as_sparse_matrix(problem.graph)
    out, home = (
        np.zeros(matrix.shape[0])
        if FREE_VERTEX in stops
        else dijkstra(links, True, stops, min_only=True)
        for links, stops in ((matrix, loading_vertices(problem)), (matrix.T, ends))
    )
    lengths: Floats = (out[tail[arcs]] + home[tail[arcs ^ 1]]).min(axis=1) + tasks.length
    return np.nan_to_num(lengths, posinf=0)


def _carrying(problem: Problem) -> Floats:
    """Each load rides at least from the nearest place to load to the middle of its task."""
    metric, demand = problem.metric, problem.tasks.demand
    if not demand.any():
        return np.zeros(problem.size)
    potential, vertices = metric.level_potential, loading_vertices(problem)
    if FREE_VERTEX in vertices:
        away = np.full(len(potential), -potential.max())
    else:
        graph = with_edge_for_each_arc(problem.graph)._replace(length=metric.reduced_level)
        levels = dijkstra(as_sparse_matrix(graph), True, vertices)
        away = (levels - potential[vertices, None]).min(axis=0)
    arcs = _arcs_of_tasks(problem)
    level = (away[problem.graph.tail[arcs]] + metric.reduced_level[arcs] / 2).min(axis=1)
    carrying: Floats = demand * (np.where(demand > 0, level, 0) + _middles(problem))
    return carrying


def _arcs_of_tasks(problem: Problem) -> Ints:
    """Both directions of each. A one-way street has its only one twice."""
    arcs: Ints = 2 * problem.edge_of_task[:, None] + np.outer(~problem.tasks.oneway, [0, 1])
    return arcs


def _middles(problem: Problem) -> Floats:
    ends = problem.graph.tail.reshape(-1, 2)[problem.edge_of_task]
    middles: Floats = problem.metric.level_potential[ends].mean(axis=1)
    return middles


def _at(potential: Floats, vertex: int, if_free: float) -> float:
    return float(if_free if vertex == FREE_VERTEX else potential[vertex])
