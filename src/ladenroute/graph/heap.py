"""A binary heap of whole numbers by key, for kernels."""

from typing import NamedTuple

import numpy as np

from ladenroute.jit import Floats, Ints, inlined


class Heap(NamedTuple):
    """The first `size[0]` entries are in use, and entry 0 has the least key."""

    keys: Floats
    items: Ints
    size: Ints


def new_heap(capacity: int) -> Heap:
    # The size has a cache line to itself, as each thread keeps writing its own.
    return Heap(np.zeros(capacity), np.zeros(capacity, np.int64), np.zeros(16, np.int64))


@inlined
def push(heap: Heap, key: float, item: int) -> None:
    keys, items, size = heap
    slot = size[0]
    size[0] += 1
    while slot > 0 and keys[(slot - 1) >> 1] > key:
        parent = (slot - 1) >> 1
        keys[slot], items[slot] = keys[parent], items[parent]
        slot = parent
    keys[slot], items[slot] = key, item


@inlined
def drop_first(heap: Heap) -> None:
    keys, items, size = heap
    size[0] -= 1
    last = size[0]
    slot, child = 0, 1
    while child < last:
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[slot], items[slot] = keys[child], items[child]
        slot, child = child, 2 * child + 1
    keys[slot], items[slot] = keys[last], items[last]
