"""The simple bound: Smith's rule for the load, and parity for the length.

cost = W · (route length) + Σ q_e · t_e, where t_e is the distance driven up to the middle of e's
service. The two terms are bounded apart.
"""

import math

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ladenroute.graph.arrays import as_sparse_matrix, vertex_count
from ladenroute.graph.distances import FREE_VERTEX
from ladenroute.jit import Floats, Ints
from ladenroute.sequence.problem import Problem


def simple_bound(problem: Problem) -> float:
    """Return a bound on the cost of one trip, from a quick bound on its deadheads."""
    return deadhead_bound(problem, least_deadhead_length(problem))


def deadhead_bound(problem: Problem, deadhead_length: float) -> float:
    """Return the least cost, given that every route deadheads at least so far."""
    length = math.fsum(problem.tasks.length) + deadhead_length + least_turn_cost(problem)
    return length_bound(problem, length)


def length_bound(problem: Problem, length: float) -> float:
    """Return the least cost, given that no route with its turns' costs is shorter than this."""
    tasks = problem.tasks
    return tasks.curb_weight * length + smith_bound(tasks.length, tasks.demand)


def least_turn_cost(problem: Problem) -> float:
    """A vertex has a turn for each two ends of tasks there, but for the route's own two ends.

    Each further round may spare turns at its ends too.
    """
    if not problem.ports or (problem.fleet.has_rounds and problem.has_free_end):
        return 0.0
    tasks, least = problem.tasks, problem.ports.turns.least_turn * problem.metric.turn_length
    vertices = problem.vertex_of_place[tasks.entry[: 2 * problem.size]]
    ends = np.bincount(vertices, minlength=len(least))
    stops = problem.vertex_of_place[[tasks.start, tasks.end]]
    np.subtract.at(ends, stops[stops != FREE_VERTEX], ends.max() if problem.fleet.has_rounds else 1)
    turns = np.maximum(ends + 1, 0) // 2
    spared = float((least * (turns > 0)).max()) if problem.has_free_end else 0.0
    return max(0.0, math.fsum(turns * least) * (1 - 1e-15) - spared)


def smith_order(length: Floats, demand: Floats) -> Ints:
    """Return the tasks by falling demand per unit of length."""
    with np.errstate(over="ignore"):
        return np.argsort(np.divide(length, demand, np.full(len(demand), np.inf), where=demand > 0))


def smith_bound(length: Floats, demand: Floats) -> float:
    """Return the least Σ q·t with no deadheads."""
    order = smith_order(length, demand)
    return math.fsum(demand[order] * (np.cumsum(length[order]) - length[order] / 2))


def least_deadhead_length(problem: Problem) -> float:
    """Deadheads pair up the odd vertices, so each adds half the way to its nearest odd vertex.

    Directions are ignored, as a chain of deadheads between two odd vertices may use both.
    """
    graph, odd = problem.graph, problem.odd_vertices
    if len(odd) < 2:
        return 0.0
    matrix = as_sparse_matrix(graph)
    reach, _, owner = dijkstra(matrix, False, odd, min_only=True, return_predecessors=True)
    # The way to the nearest odd vertex crosses an edge where the nearest one changes.
    one, other = graph.tail[0::2], graph.tail[1::2]
    border = owner[one] != owner[other]
    through = (reach[one] + graph.length + reach[other])[border]
    nearest = np.full(vertex_count(graph), np.inf)
    np.minimum.at(nearest, np.append(owner[one[border]], owner[other[border]]), np.tile(through, 2))
    shares = np.sort(nearest[odd] / 2)
    # A free end spares one odd vertex its partner.
    return math.fsum(shares[:-1] if problem.has_free_end else shares)
