"""Separation of odd cuts and connectivity cuts, which a fractional flow may violate.

They are sought among the connected parts of the flow, cut off at a few thresholds.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from ladenroute.graph.arrays import parts_of
from ladenroute.jit import Floats, Ints
from ladenroute.proofs.passes.flow import DEPOT, SERVICE, SKIP, START, FlowModel
from ladenroute.proofs.passes.params import LP


class CuttingPlane(NamedTuple):
    """In every route, the weighted sum of these columns is at `least` so much."""

    columns: Ints
    least: float
    weights: Floats | float = 1.0


def odd_cuts(flow: FlowModel, values: Floats) -> Iterator[CuttingPlane]:
    """A walk crosses each border an even number of times, if its two ends count as a task.

    Call each task served or skipped, whichever the flow is nearer. If those that are called served
    cross a border an odd number of times, a deadhead crosses it too, or one call is wrong.
    """
    columns, is_skip = flow.columns, flow.are(SKIP)
    is_served = np.ones(len(flow.ends), np.bool_)
    is_served[columns["task"][is_skip]] = values[is_skip] < 0.5
    counts = (columns["task"] < 0) | (is_skip == is_served[columns["task"]])
    counted = np.flatnonzero(counts & (columns["near"] != columns["far"]))
    near, far, used = columns["near"][counted], columns["far"][counted], values[counted] > 0
    pairs = np.minimum(near, far)[used], np.maximum(near, far)[used]
    sums = coo_array((values[counted][used], pairs), shape=(flow.vertices,) * 2).tocsr().tocoo()
    for threshold in LP.thresholds:
        is_joined = sums.data > threshold
        part = parts_of(flow.vertices, *np.array(sums.coords, np.int64)[:, is_joined])
        crosses = part[near] != part[far]
        sets = np.append(part[near[crosses]], part[far[crosses]])
        odd = np.flatnonzero(np.bincount(part[flow.ends[is_served]].ravel()) % 2)
        yield from _violated(sets, np.tile(counted[crosses], 2), values, odd)


def connectivity_cuts(flow: FlowModel, values: Floats) -> Iterator[CuttingPlane]:
    """Nodes that hold all the orientations of a task, and not the start, must be entered for it."""
    tails, heads, task = (flow.columns[name] for name in ("tail", "head", "task"))
    services, skips = np.flatnonzero(flow.are(SERVICE)), np.flatnonzero(flow.are(SKIP))
    # Linking each task's nodes to one of them keeps them in one part.
    node_of_task = np.zeros(flow.size, np.int64)
    node_of_task[task[services]] = tails[services]
    skipped = values[skips] if len(skips) else np.zeros(flow.size)
    for threshold in LP.thresholds[::2]:
        is_used, is_served = (values > threshold) | flow.are(DEPOT), skipped < 1 - threshold
        held = services[is_served[task[services]]]
        ones = np.append(tails[is_used], tails[held])
        part = parts_of(flow.nodes, ones, np.append(heads[is_used], node_of_task[task[held]]))
        surest_first = np.flatnonzero(is_served)[np.argsort(skipped[is_served], kind="stable")]
        components, surest = np.unique(part[node_of_task[surest_first]], return_index=True)
        entering = np.flatnonzero(part[tails] != part[heads])
        sets = part[heads[entering]]
        if len(skips):
            sets = np.append(sets, components)
            entering = np.append(entering, skips[surest_first[surest]])
        yield from _violated(sets, entering, values, components[components != part[START]])


def _violated(sets: Ints, columns: Ints, values: Floats, wanted: Ints) -> Iterator[CuttingPlane]:
    """Yield a cut for each wanted set whose columns' values add up to less than 1."""
    sums = np.bincount(sets, values[columns], wanted.max(initial=0) + 1)
    short = wanted[sums[wanted] < 1 - LP.least_violation]
    needed = np.isin(sets, short)
    sets, columns = sets[needed], columns[needed]
    order = np.lexsort((columns, sets))
    for first, end in np.searchsorted(sets[order], np.column_stack([short, short + 1])):
        yield CuttingPlane(columns[order[first:end]], 1.0)
