"""A stretch of a route as a problem of its own: the load before and after it is fixed."""

from dataclasses import replace

import numpy as np

from ladenroute.graph.arrays import without_edges
from ladenroute.graph.distances import vertices_as_places
from ladenroute.jit import Ints
from ladenroute.sequence.expansion import Walk, served_order
from ladenroute.sequence.posing import place_tasks
from ladenroute.sequence.problem import Problem, with_distances


def cut_window(problem: Problem, walk: Walk, first: int, count: int) -> tuple[Problem, Walk, Ints]:
    """Free `count` services of a first-pass walk, and the deadheads on both sides of them.

    Tasks served earlier become optional edges. Those served later are closed, as the paper's MILP
    has it, and their demand joins the curb weight. Like the MILP, it knows no turns. Returns the
    window's problem, the walk's way through it, and the original number of each of its tasks.
    """
    tasks, tail = problem.tasks, problem.graph.tail
    sequence, steps = served_order(problem, walk), np.flatnonzero(walk.serves)
    last = first + count
    inside, later = np.sort(sequence[first:last]), sequence[last:]
    begin = steps[first - 1] + 1 if first else 0
    stop = steps[last] if len(later) else len(walk.arcs)
    start = tail[walk.arcs[begin]] if first else problem.vertex_of_place[tasks.start]
    end = tail[walk.arcs[stop]] if len(later) else problem.vertex_of_place[tasks.end]

    edges = problem.edge_of_task[inside]
    graph = without_edges(problem.graph, problem.edge_of_task[later])
    curb_weight = tasks.curb_weight + float(tasks.demand[later].sum())
    window_tasks, vertex_of_place = place_tasks(
        graph, edges, tasks.demand[inside], (start, end), curb_weight
    )
    window = replace(
        problem,
        graph=graph,
        tasks=window_tasks,
        edge_of_task=edges,
        vertex_of_place=vertex_of_place,
        stage=problem.stage[inside],
        loads=problem.loads[inside],
        ports=None,
        places=vertices_as_places(graph, vertex_of_place),
    )
    return with_distances(window), Walk(walk.arcs[begin:stop], walk.serves[begin:stop]), inside
