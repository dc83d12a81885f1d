"""The tables that prune the label search: which deadheads to try, and what the rest must cost."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ladenroute.graph.arrays import Graph, as_sparse_matrix, vertex_count
from ladenroute.graph.dijkstra import EXHAUSTED, Search, new_search, settle_next, start_search
from ladenroute.graph.distances import FREE_VERTEX
from ladenroute.jit import Floats, Ints, inlined, kernel
from ladenroute.proofs.labels.detours import NO_DETOURS, Detours
from ladenroute.proofs.load_walks import LoadWalks, no_walks
from ladenroute.proofs.simple import smith_order
from ladenroute.sequence.problem import Problem

BITS = 6  # A set of tasks is a row of 2**BITS-bit words.


class Pruning(NamedTuple):
    """`crossed[p, q]` is the set of tasks on the chosen shortest path from place p to place q.

    `apart` holds the distances between each two places' `junction`s with one-ways and turns
    ignored, for the parity bound. `walks` and their `detours` give the Lagrangian bound.
    """

    order: Ints
    crossed: Ints
    junction: Ints
    apart: Floats
    walks: LoadWalks
    detours: Detours = NO_DETOURS


def word_count(size: int) -> int:
    return (size >> BITS) + 1


@inlined
def bit_of(task: int) -> int:
    return 1 << (task & 63)


def pruning_bytes(problem: Problem) -> int:
    return 8 * len(problem.vertex_of_place) ** 2 * (word_count(problem.size) + 1)


def build_pruning(problem: Problem) -> Pruning:
    graph, sources, targets, *_ = problem.places
    task_of_edge = np.full(len(problem.graph.length) + 1, -1)
    task_of_edge[problem.edge_of_task] = np.arange(problem.size)
    if problem.ports:  # A turn stands for the arc that it leaves.
        task_of_edge = task_of_edge[problem.ports.turns.arc_of_node[graph.tail[0::2]] >> 1]
    elif problem.has_edge_for_each_arc:
        task_of_edge = np.repeat(task_of_edge, 2)
    words = word_count(problem.size)
    crossed = np.zeros((len(sources), len(targets), words), np.int64)
    on_path, search = np.zeros((vertex_count(graph), words), np.int64), new_search(graph)
    for place in np.flatnonzero(sources != FREE_VERTEX):
        _mark_paths(graph, search, sources[place], task_of_edge, on_path)
        crossed[place] = on_path[targets] * (targets != FREE_VERTEX)[:, None]
    order = smith_order(problem.tasks.length, problem.tasks.demand)
    vertices, junction = np.unique(problem.vertex_of_place, return_inverse=True)
    apart = _undirected_distances(problem, vertices)
    return Pruning(order, crossed, junction, apart, no_walks(problem))


def _undirected_distances(problem: Problem, vertices: Ints) -> Floats:
    """Return the distances among the vertices. A free end makes them and the parity bound 0."""
    if problem.has_free_end:
        return np.zeros((len(vertices), len(vertices)))
    streets = as_sparse_matrix(problem.graph)
    batches = np.array_split(vertices, 1 + len(vertices) // 64)
    return np.vstack(
        [dijkstra(streets, directed=False, indices=some)[:, vertices] for some in batches]
    )


@kernel
def _mark_paths(
    graph: Graph, search: Search, source: int, task_of_edge: Ints, on_path: Ints
) -> None:
    start_search(search, source)
    vertex = settle_next(graph, search)
    while vertex != EXHAUSTED:
        arc = search.arrived_by[vertex]
        for word in range(on_path.shape[1]):
            on_path[vertex, word] = 0 if vertex == source else on_path[graph.tail[arc], word]
        if vertex != source and task_of_edge[arc >> 1] >= 0:
            on_path[vertex, task_of_edge[arc >> 1] >> BITS] |= bit_of(task_of_edge[arc >> 1])
        vertex = settle_next(graph, search)
