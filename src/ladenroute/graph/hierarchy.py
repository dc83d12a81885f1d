"""A contraction hierarchy (Geisberger, Sanders, Schultes and Delling, 2008).

Vertices are taken out one by one, least important first, and shortcuts keep the distances among
the rest. Each two vertices then have a shortest path that first only rises and then only falls.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ladenroute.graph.arrays import Graph, as_sparse_matrix, vertex_count
from ladenroute.graph.heap import Heap, drop_first, new_heap, push
from ladenroute.jit import Floats, Ints, Records, index, inlined, kernel, subroutine

OUT, IN = 0, 1

# Both of two neighbours list each other. `length` is indexed by OUT and IN, and may be infinite.
_LINK = np.dtype([("vertex", "i8"), ("length", "f8", 2)])
# `absorbed` counts the vertices taken out around this one.
_ROW = np.dtype([("first", "i8"), ("end", "i8"), ("limit", "i8"), ("absorbed", "f8")])

_STEPS_A_CALL = 3_000_000
_MOST_STEPS_AN_EDGE = 5000  # Street maps take 200, and grids 500.
_WEIGHT_OF_SHORTCUTS = 2.0


class Hierarchy(NamedTuple):
    """A vertex's row of `links` holds its neighbours as it was taken out, which all rank higher.

    `ranked` lists the vertices, the most important first. `used[0]` links are in use.
    """

    rows: Records
    links: Records
    ranked: Ints
    used: Ints


def contract(graph: Graph, should_stop: Callable[[], bool]) -> Hierarchy | None:
    """None if stopped, or if the network is so unlike streets that shortcuts run wild."""
    if should_stop():
        return None
    hierarchy, count = _neighbours(graph), vertex_count(graph)
    waiting, near = new_heap(count), np.full((count, 2), np.inf)
    # Ties must fall at random, or a regular grid is eaten from one side.
    waiting.items[:], waiting.size[0] = np.random.default_rng(0).permutation(count), count
    steps_left = _MOST_STEPS_AN_EDGE * len(graph.length)
    while waiting.size[0]:
        if steps_left < 0 or should_stop():
            return None
        steps = _take_out_some(hierarchy, waiting, near)
        steps_left -= steps
        if steps < _STEPS_A_CALL and waiting.size[0]:
            links = np.concatenate([hierarchy.links, np.zeros_like(hierarchy.links)])
            hierarchy = hierarchy._replace(links=links)
    return hierarchy


def _neighbours(graph: Graph) -> Hierarchy:
    count, arcs = vertex_count(graph), as_sparse_matrix(graph).tocoo()
    no_loop = arcs.row != arcs.col
    tail, head = arcs.row[no_loop].astype(np.int64), arcs.col[no_loop].astype(np.int64)
    pairs, link = np.unique([tail * count + head, head * count + tail], return_inverse=True)
    links, rows = np.zeros(3 * len(pairs) + 1, _LINK), np.zeros(count, _ROW)
    links["vertex"][: len(pairs)], links["length"] = pairs % count, np.inf
    links["length"][link[OUT], OUT] = links["length"][link[IN], IN] = arcs.data[no_loop]
    borders = np.searchsorted(pairs, np.arange(count + 1) * count)
    rows["first"], rows["end"], rows["limit"] = borders[:-1], borders[1:], borders[1:]
    return Hierarchy(rows, links, np.zeros(count, np.int64), np.array([len(pairs)]))


@kernel
def _take_out_some(hierarchy: Hierarchy, waiting: Heap, near: Floats) -> int:
    """Return the steps taken, which are fewer than a call's worth only if room has run out."""
    rows, links, ranked, used = hierarchy
    steps = 0
    while waiting.size[0] and steps < _STEPS_A_CALL:
        vertex = waiting.items[0]
        row = rows[vertex]
        degree, around = row["end"] - row["first"], 0
        for link in range(row["first"], row["end"]):
            neighbour = rows[links[link]["vertex"]]
            around += neighbour["end"] - neighbour["first"] + degree
        if used[0] + 4 * around > len(links):
            break
        steps += 20 + around * (1 + degree // 4)
        drop_first(waiting)
        # Priorities go stale as neighbours leave, so each is worked out again when its turn comes.
        shortcuts = _bridge(hierarchy, vertex, near, False)
        priority = _WEIGHT_OF_SHORTCUTS * shortcuts / max(degree, 1)
        priority += math.log2(1 + row["absorbed"])
        if waiting.size[0] and priority > waiting.keys[0]:
            push(waiting, priority, vertex)
            continue
        ranked[waiting.size[0]] = vertex
        _bridge(hierarchy, vertex, near, True)
        for link in range(row["first"], row["end"]):
            neighbour = rows[links[link]["vertex"]]
            neighbour["absorbed"] += (1 + row["absorbed"]) / degree
            links[_find(links, neighbour, vertex)] = links[neighbour["end"] - 1]
            neighbour["end"] -= 1
    return steps


@subroutine
def _bridge(hierarchy: Hierarchy, vertex: int, near: Floats, build: bool) -> int:
    """Count the pairs of neighbours with no other way of two links that is as short.

    To `build` their shortcuts, ways of three links count too: needless shortcuts breed more.
    """
    rows, links = hierarchy.rows, hierarchy.links
    row, shortcuts = rows[vertex], 0
    for one in range(row["first"] + 1, row["end"]):
        source = links[one]["vertex"]
        _look_around(hierarchy, source, vertex, near, build, 0.0)
        for other in range(row["first"], one):
            target = links[other]["vertex"]
            there = links[one]["length"][IN] + links[other]["length"][OUT]
            back = links[one]["length"][OUT] + links[other]["length"][IN]
            if not _has_witnesses(links, rows[target], near, there, back):
                shortcuts += 1
                if build:
                    _join(hierarchy, source, target, there, back)
                    _join(hierarchy, target, source, back, there)
        _look_around(hierarchy, source, vertex, near, build, np.inf)
    return shortcuts


@subroutine
def _look_around(
    hierarchy: Hierarchy, source: int, avoided: int, near: Floats, far: bool, start: float
) -> None:
    """Note the ways of one link, or if `far` of two. An infinite `start` wipes them again."""
    rows, links = hierarchy.rows, hierarchy.links
    near[source, OUT] = near[source, IN] = start
    for link in links[rows[source]["first"] : rows[source]["end"]]:
        if link["vertex"] != avoided:
            out, back = start + link["length"][OUT], start + link["length"][IN]
            _note(near[index(link["vertex"])], out, back, start)
            row = rows[link["vertex"]]
            for onward in links[row["first"] : row["end"] if far else 0]:
                if onward["vertex"] != avoided:
                    length = onward["length"]
                    _note(
                        near[index(onward["vertex"])], out + length[OUT], back + length[IN], start
                    )


@inlined
def _note(ways: Floats, out: float, back: float, start: float) -> None:
    ways[OUT], ways[IN] = max(start, min(ways[OUT], out)), max(start, min(ways[IN], back))


@inlined
def _has_witnesses(links: Records, row: Records, near: Floats, there: float, back: float) -> bool:
    found_there = found_back = False
    for at in range(row["first"], row["end"]):
        link = links[index(at)]
        found_there |= near[index(link["vertex"]), OUT] + link["length"][IN] <= there
        found_back |= near[index(link["vertex"]), IN] + link["length"][OUT] <= back
        if found_there and found_back:
            return True
    return False


@inlined
def _find(links: Records, row: Records, vertex: int) -> int:
    """The row's link to this vertex, or else its end."""
    link = int(row["first"])
    while link < row["end"] and links[link]["vertex"] != vertex:
        link += 1
    return link


@subroutine
def _join(hierarchy: Hierarchy, source: int, target: int, there: float, back: float) -> None:
    rows, links, _, used = hierarchy
    row = rows[source]
    if row["end"] == row["limit"]:
        count = row["end"] - row["first"]
        for offset in range(count):
            links[used[0] + offset] = links[row["first"] + offset]
        row["first"], row["end"], row["limit"] = used[0], used[0] + count, used[0] + 2 * count
        used[0] += 2 * count
    at = _find(links, row, target)
    length = links[at]["length"]
    if at == row["end"]:
        row["end"] += 1
        links[at]["vertex"], length[OUT], length[IN] = target, np.inf, np.inf
    length[OUT], length[IN] = min(length[OUT], there), min(length[IN], back)
