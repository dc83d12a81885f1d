"""Give tasks to the rounds that pass nearest to them."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ladenroute.graph.arrays import as_sparse_matrix, as_two_way, vertex_count
from ladenroute.jit import Flags
from ladenroute.sequence.plan import Plan, round_of_each_task, sequence_in
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.solver.fleets.fitting import Fitter, round_of


def with_tasks(
    problem: Problem, fitter: Fitter, plan: Plan, tasks: Sequence, *, is_open: Flags
) -> Plan:
    """Each follows the nearest task of an open round that can serve it, whatever its limits.

    Those that follow the same one keep their order. What no round can take gets further rounds.
    """
    if not len(tasks) or not plan:
        return plan + fitter.fitted([], tasks)
    ends, rounds = (
        problem.graph.tail.reshape(-1, 2)[problem.edge_of_task],
        round_of_each_task(problem, plan),
    )
    streets, kinds = as_sparse_matrix(as_two_way(problem.graph)), [trips[0].kind for trips in plan]
    choices, choice_of_task = np.unique(
        fitter.is_able[kinds][:, tasks].T & is_open, axis=0, return_inverse=True
    )
    follows = np.full(len(tasks), -1)
    for number, may in enumerate(choices):
        if len(served := np.flatnonzero(np.append(may, False)[rounds])):
            served_at = np.full(vertex_count(problem.graph) + 1, -1)
            served_at[ends[served]] = served[:, None]
            away, _, nearest = dijkstra(
                streets, True, np.unique(ends[served]), return_predecessors=True, min_only=True
            )
            own = ends[tasks[which := choice_of_task.ravel() == number]]
            nearer = own[np.arange(len(own)), away[own].argmin(axis=1)]
            follows[which] = served_at[np.maximum(nearest[nearer], -1)]

    longer, left, position = Plan(), [tasks[follows < 0]], np.empty(problem.size, np.int64)
    for number, trips in enumerate(plan):
        old, is_own = sequence_in(problem, trips), (follows >= 0) & (rounds[follows] == number)
        position[old] = np.arange(len(old))
        # A problem that collects runs against the clock.
        new = np.insert(old, position[follows[is_own]] + (not problem.job.collect), tasks[is_own])
        found = round_of(problem.of(trips[0].kind), new) if is_own.any() else trips
        longer.append(found or trips)
        left += [] if found else [tasks[is_own]]
    return longer + fitter.fitted([], np.concatenate(left))
