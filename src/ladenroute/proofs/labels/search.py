"""Label (set served, place) layer by layer, keeping a bounded number of labels in each."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ladenroute.proofs.labels.extension import extend_labels, new_scratch
from ladenroute.proofs.labels.layer import LABEL, LabelLayer, keep_best, new_layer
from ladenroute.proofs.labels.pruning import Pruning, build_pruning, word_count
from ladenroute.sequence.problem import Problem, Sequence

_STEPS_A_CALL = 500_000


class LabelResult(NamedTuple):
    """The cheapest sequence found below `to_beat`, if any, and a cost that none is below.

    `work` counts the steps of the inner loops.
    """

    sequence: Sequence | None
    bound: float
    work: int


def search_labels(
    problem: Problem,
    to_beat: float,
    width: int,
    should_stop: Callable[[], bool],
    pruning: Pruning | None = None,
    *,
    most_work: float = math.inf,
    for_bound: bool = False,
) -> LabelResult:
    """Search exactly until a layer outgrows `width`. Then the least estimate dropped bounds all.

    `for_bound` also drops, from then on, the labels that could not lower that bound.
    """
    tasks, size = problem.tasks, problem.size
    pruning = pruning or build_pruning(problem)
    scratch = new_scratch(size, len(problem.vertex_of_place), len(pruning.walks.rewards))
    batch = 1 + _STEPS_A_CALL // size
    parents, history, dropped, work = _first_layer(problem), [], to_beat, 0

    for served in range(size):
        count, branches = int(parents.used[0]), len(tasks.entry) - 2 * served
        if count == 0:
            return LabelResult(None, dropped, work)
        reached = min(dropped, float(parents.labels["estimate"][:count].min()))
        children = new_layer(min(2 * width, count * branches) + branches + 1, word_count(size))
        parent, threshold = 0, dropped if for_bound else to_beat
        while parent < count:
            if work > most_work or should_stop():
                return LabelResult(None, reached, work)
            span = parent, min(parent + batch, count)
            parent = extend_labels(tasks, pruning, parents, span, children, threshold, scratch)
            work += (parent - span[0]) * (branches + size)
            if parent < span[1] or parent == count:
                threshold = min(threshold, keep_best(children, width))
        dropped = min(dropped, threshold)
        kept = children.labels[: children.used[0]]
        history.append((kept["parent"].copy(), kept["task"].astype(np.int16)))
        parents = children

    if parents.used[0] == 0:
        return LabelResult(None, dropped, work)
    costs = parents.labels["estimate"][: parents.used[0]]
    sequence = _trace_back(history, int(costs.argmin()))
    return LabelResult(sequence, min(dropped, float(costs.min())), work)


def width_within(memory: float, size: int) -> int:
    """Return the width of the widest search that fits so many bytes.

    Two layers of twice the width are alive, with their hash tables and a copy to select from.
    Every earlier layer keeps six bytes for each label.
    """
    label = LABEL.itemsize + 8 * word_count(size)
    return min(int(memory / (5 * label + 2 * 32 + 48 + 6 * size)), 2**28)


def _first_layer(problem: Problem) -> LabelLayer:
    layer = new_layer(1, word_count(problem.size))
    everything = np.arange(64 * word_count(problem.size)) < problem.size
    layer.waiting[0] = np.packbits(everything, bitorder="little").view("<i8")
    layer.labels[0] = (0.0, 0.0, problem.tasks.start, -1, -1)
    layer.used[0] = 1
    return layer


def _trace_back(history: list[tuple[NDArray[np.int32], NDArray[np.int16]]], label: int) -> Sequence:
    sequence = np.empty(len(history), np.int64)
    for position in reversed(range(len(history))):
        parents, tasks = history[position]
        sequence[position], label = tasks[label], parents[label]
    return sequence
