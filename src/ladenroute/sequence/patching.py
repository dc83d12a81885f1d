"""Mend the order of services that were picked out of a longer route.

What is left of that route are good stretches, with long jumps between them. An assignment gives
each stretch its successor, and the cycles that this makes are patched into one (Karp, 1979).
"""

from itertools import pairwise

import numpy as np

from ladenroute.graph.arrays import parts_of
from ladenroute.graph.distances import distances_between, table_among
from ladenroute.jit import Floats, Ints, off_the_clock
from ladenroute.sequence.problem import Problem

_SERVICES_A_STRETCH = 6
_MOST_STRETCHES = 1000
_NO_PATH = 1e4  # Times the longest path.


def with_short_jumps(problem: Problem, services: Ints) -> Ints:
    """The same services and directions, cut at their longest deadheads and joined up anew."""
    with off_the_clock():
        from scipy.optimize import linear_sum_assignment

    tasks, entry = problem.tasks, problem.tasks.entry
    jumps = distances_between(tasks.distances, entry[services[:-1] ^ 1], entry[services[1:]])
    count = min(len(services) // _SERVICES_A_STRETCH, _MOST_STRETCHES)
    firsts = np.append(0, 1 + np.sort(np.argsort(-jumps, kind="stable")[:count]))
    stretches = np.split(services, firsts[1:])
    # The last stretch stands for the depot: it is entered at the end, and left at the start.
    exits = [*(entry[some[-1] ^ 1] for some in stretches), tasks.start]
    places, at = np.unique([*exits, *entry[services[firsts]], tasks.end], return_inverse=True)
    lengths = table_among(tasks.distances, places)[np.ix_(*at.reshape(2, -1))]
    lengths = np.minimum(lengths, _NO_PATH * (lengths[lengths < np.inf].max(initial=0) or 1))
    following, order = _patched(lengths, linear_sum_assignment(lengths)[1]), [len(stretches)]
    for _ in lengths:
        order.append(int(following[order[-1]]))
    new, old = (
        sum(lengths[pair] for pair in pairwise(some))
        for some in (order, [order[0], *range(len(lengths))])
    )
    return np.concatenate([stretches[number] for number in order[1:-1]]) if new < old else services


def _patched(lengths: Floats, following: Ints) -> Ints:
    """Each cycle, the smallest first, trades a successor with another where that costs least."""
    every = np.arange(len(following))
    cycle = parts_of(len(every), every, following)
    for number in np.argsort(np.bincount(cycle), kind="stable")[:-1].tolist():
        own, others = every[cycle == number, None], every[cycle != number]
        added = lengths[own, following[others]] + lengths[others, following[own]]
        added -= lengths[own, following[own]] + lengths[others, following[others]]
        row, column = np.unravel_index(added.argmin(), added.shape)
        pair = [own[row, 0], others[column]]
        following[pair], cycle[own] = following[pair[::-1]], cycle[pair[1]]
    return following
