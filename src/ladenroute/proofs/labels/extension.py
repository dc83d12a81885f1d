"""Extend labels by one service each.

Some optimal route deadheads only along chosen shortest paths, and never over a waiting task: where
a path crosses one, serving it there costs no more. So all other deadheads are left untried.
"""

from typing import NamedTuple

import numpy as np

from ladenroute.graph.distances import distance
from ladenroute.jit import Floats, Ints, inlined, kernel
from ladenroute.proofs.labels.detours import largest_detour
from ladenroute.proofs.labels.layer import LabelLayer, find_slot
from ladenroute.proofs.labels.parity import ParityBound, bound_deadheads, new_parity
from ladenroute.proofs.labels.pruning import BITS, Pruning, bit_of
from ladenroute.proofs.load_walks import LoadWalks, cheapest_walk
from ladenroute.sequence.directions import (
    deadhead_cost,
    orientation_count,
    service_by,
    service_cost,
)
from ladenroute.sequence.problem import Tasks


class LabelScratch(NamedTuple):
    """One label's waiting tasks, in Smith's order, with sums over those that follow each."""

    waiting: Ints
    demand_after: Floats
    smith_after: Floats
    parity: ParityBound
    is_set_odd: Ints
    rewards_from: Floats  # By place: those of the sets that the rest of the route must cross.


def new_scratch(size: int, place_count: int, set_count: int) -> LabelScratch:
    demand, smith = np.zeros((2, size + 1))
    by_sets = np.zeros(set_count, np.int64), np.zeros(place_count)
    return LabelScratch(np.empty(size, np.int64), demand, smith, new_parity(place_count), *by_sets)


@inlined
def _flip_sets(walks: LoadWalks, place: int, is_set_odd: Ints) -> None:
    for at in range(walks.first_set[place], walks.first_set[place + 1]):
        is_set_odd[walks.sets[at]] ^= 1


@inlined
def _sum_rewards(tasks: Tasks, walks: LoadWalks, count: int, scratch: LabelScratch) -> None:
    is_odd, total = scratch.is_set_odd, 0.0
    for number in range(len(is_odd)):
        is_odd[number] = 0
    _flip_sets(walks, tasks.end, is_odd)
    for task in scratch.waiting[:count]:
        for service in range(2 * task, 2 * task + 2 * (walks.units[task] > 0)):
            _flip_sets(walks, tasks.entry[service], is_odd)
    for number in range(len(is_odd)):
        total += walks.rewards[number] * is_odd[number]
    for place in range(len(scratch.rewards_from)):
        scratch.rewards_from[place] = total
        for number in walks.sets[walks.first_set[place] : walks.first_set[place + 1]]:
            scratch.rewards_from[place] += walks.rewards[number] * (1 - 2 * is_odd[number])


@inlined
def _list_waiting(tasks: Tasks, pruning: Pruning, waiting: Ints, scratch: LabelScratch) -> int:
    """Fill the scratch space for this set, and return its size. Sum k covers tasks k onward."""
    count = 0
    for task in pruning.order:
        if waiting[task >> BITS] & bit_of(task):
            scratch.waiting[count] = task
            count += 1
    demand = smith = 0.0
    for rank in range(count, -1, -1):
        if rank < count:
            task = scratch.waiting[rank]
            smith += tasks.length[task] * (tasks.curb_weight + demand + tasks.demand[task] / 2)
            demand += tasks.demand[task]
        scratch.demand_after[rank], scratch.smith_after[rank] = demand, smith
    return count


@inlined
def _load_and_prices(walks: LoadWalks, waiting: Ints) -> tuple[int, float]:
    level, prices = 0, -walks.margin
    for task in waiting:
        level, prices = level + walks.units[task], prices + walks.prices[task]
    return level, prices


@inlined
def _crosses_waiting(pruning: Pruning, source: int, target: int, waiting: Ints) -> bool:
    crossed = 0
    for word in range(len(waiting)):
        crossed |= pruning.crossed[source, target, word] & waiting[word]
    return crossed != 0


@inlined
def _keep(layer: LabelLayer, waiting: Ints, label: tuple[float, float, int, int, int]) -> None:
    """Add a label, unless one with the same set and place is as cheap."""
    cost, estimate, place, parent, task = label
    new = layer.used[0]
    for word in range(len(waiting)):
        layer.waiting[new, word] = waiting[word]
    layer.waiting[new, task >> BITS] ^= bit_of(task)
    layer.labels[new]["place"] = place
    slot = find_slot(layer, new)
    if layer.table[slot] == 0:
        layer.table[slot] = layer.used[0] = new + 1
    elif layer.labels[layer.table[slot] - 1]["cost"] <= cost:
        return
    kept = layer.labels[layer.table[slot] - 1]
    kept["cost"], kept["estimate"], kept["parent"], kept["task"] = cost, estimate, parent, task


@kernel
def extend_labels(
    tasks: Tasks,
    pruning: Pruning,
    parents: LabelLayer,
    span: tuple[int, int],
    children: LabelLayer,
    to_beat: float,
    scratch: LabelScratch,
) -> int:
    """Extend the parents in `span` while the children have room. Return the next parent."""
    copies = len(tasks.entry) // 2 - len(tasks.length)
    walks, junction = pruning.walks, pruning.junction
    for parent in range(*span):
        label, waiting = parents.labels[parent], parents.waiting[parent]
        if label["estimate"] >= to_beat:
            continue
        count = _list_waiting(tasks, pruning, waiting, scratch)
        if children.used[0] + 2 * (count + copies) >= len(children.labels):
            return parent
        level, prices = _load_and_prices(walks, scratch.waiting[:count])
        bound_deadheads(tasks, junction, pruning.apart, scratch.waiting[:count], scratch.parity)
        _sum_rewards(tasks, walks, count, scratch)

        # Only sums, never differences, so that a huge task cannot swamp the bound on small ones.
        demand_before = smith_before = length_before = 0.0
        for rank in range(count):
            task, demand_after = scratch.waiting[rank], scratch.demand_after[rank + 1]
            weight = tasks.curb_weight + demand_before + demand_after
            smith = smith_before + length_before * demand_after + scratch.smith_after[rank + 1]
            for number in range(orientation_count(tasks, task)):
                service = service_by(tasks, task, number)
                entry, exit = tasks.entry[service], tasks.entry[service ^ 1]
                if _crosses_waiting(pruning, label["place"], entry, waiting):
                    continue
                cost = label["cost"] + service_cost(tasks, 2 * task + (number & 1), weight)
                cost += deadhead_cost(tasks, label["place"], entry, weight + tasks.demand[task])
                to_end = distance(tasks.distances, exit, tasks.end)
                deadheads = to_end if count == 1 else scratch.parity.least_from[junction[entry]]
                left, others = level - walks.units[task], scratch.waiting[:count]
                by_walks = cheapest_walk(walks, left, exit, task) + prices - walks.prices[task]
                by_walks += scratch.rewards_from[entry if walks.units[task] else exit]
                rest = max(smith + tasks.curb_weight * deadheads, by_walks)
                estimate = max(cost + rest, label["estimate"])
                if to_end == np.inf or not estimate < to_beat:
                    continue
                by_walks += largest_detour(walks, pruning.detours, left, exit, task, others)
                estimate = max(estimate, cost + by_walks)
                if estimate < to_beat:
                    _keep(children, waiting, (cost, estimate, exit, parent, task))
            smith_before += length_before * tasks.demand[task]
            smith_before += tasks.length[task] * (tasks.curb_weight + tasks.demand[task] / 2)
            demand_before += tasks.demand[task]
            length_before += tasks.length[task]
    return span[1]
