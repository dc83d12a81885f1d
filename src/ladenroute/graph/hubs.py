"""Hub labels (Abraham, Delling, Goldberg and Werneck, 2012): exact distances without a table.

Each vertex keeps its distances to and from a few dozen hubs, so chosen that a shortest path
between any two vertices passes a hub of both.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ladenroute.graph.arrays import Graph
from ladenroute.graph.hierarchy import IN, OUT, Hierarchy, contract
from ladenroute.jit import Floats, Ints, index, inlined, kernel, subroutine

_STEPS_A_CALL = 5_000_000
_MOST_HUBS_A_LABEL = 400  # On average. Street networks have under 100.
_ROUNDING = 1e-15


class Hubs(NamedTuple):
    """`span[p, OUT]` and `span[p, IN]` give the first and the end entry of place p's labels.

    An entry is a hub's rank, rising within a label, and the length of the way. A place with an
    empty label is no distance from any other.
    """

    span: Ints
    hub: NDArray[np.uint32]
    length: Floats


class _Offers(NamedTuple):
    """For each hub, the shortest way through a vertex's neighbours, and how many offer one."""

    shortest: Floats
    made: Ints


def label_places(
    graph: Graph, sources: Ints, targets: Ints, lead: Floats, should_stop: Callable[[], bool]
) -> Hubs | None:
    """See `Places`. A negative node gets empty labels.

    None if stopped, or if the network is unlike streets.
    """
    hierarchy = contract(graph, should_stop)
    if hierarchy is None:
        return None
    count, sides = len(hierarchy.ranked), 2 if graph.oneway.any() else 1
    # Room that is never written takes no memory, and the last row stays empty.
    room = 64 * sides * count
    hubs = Hubs(np.zeros((count + 1, 2, 2), np.int64), np.empty(room, np.uint32), np.empty(room))
    offers, rank, used = _Offers(np.full(count, np.inf), np.zeros(count, np.int64)), 0, 0
    while rank < count:
        if should_stop() or used > _MOST_HUBS_A_LABEL * sides * count:
            return None
        if used + 2 * count > len(hubs.hub):
            hubs = Hubs(hubs.span, _grown(hubs.hub, used), _grown(hubs.length, used))
        rank, used = _label_some(hierarchy, hubs, sides, rank, used, offers)
    if lead.any():
        for node in np.unique(targets[targets >= 0]).tolist():
            hubs.length[slice(*hubs.span[node, IN])] -= lead[node]
    span = np.stack([hubs.span[sources, OUT], hubs.span[targets, IN]], axis=1)
    return Hubs(span, hubs.hub[:used], hubs.length[:used])


def _grown(entries: NDArray[np.generic], used: int) -> NDArray:  # type: ignore[type-arg]
    larger = np.empty(2 * len(entries), entries.dtype)
    larger[:used] = entries[:used]
    return larger


@kernel
def _label_some(
    hierarchy: Hierarchy, hubs: Hubs, sides: int, rank: int, used: int, offers: _Offers
) -> tuple[int, int]:
    """Go on from this rank while there is room. Return the next rank and the entries in use."""
    count, steps = len(hierarchy.ranked), 0
    while rank < count and steps < _STEPS_A_CALL and used + 2 * count <= len(hubs.hub):
        vertex = hierarchy.ranked[rank]
        for side in range(sides):
            first, (end, neighbours) = used, _inherit(hierarchy, hubs, vertex, side, used, offers)
            used = _keep_needed(hierarchy.ranked, hubs, side, (first, end), neighbours, offers)
            hubs.hub[used], hubs.length[used] = rank, 0.0
            used += 1
            for shared in range(side, 2):
                hubs.span[vertex, shared, 0], hubs.span[vertex, shared, 1] = first, used
            steps += (end - first) ** 2 + 20
        rank += 1
    return rank, used


@inlined
def _inherit(
    hierarchy: Hierarchy, hubs: Hubs, vertex: int, side: int, first: int, offers: _Offers
) -> tuple[int, int]:
    """List the higher neighbours' hubs from entry `first` on. Return the end, and their number."""
    row, end, neighbours, shortest = hierarchy.rows[vertex], first, 0, offers.shortest
    for link in hierarchy.links[row["first"] : row["end"]]:
        span, step = hubs.span[link["vertex"], side], link["length"][side]
        neighbours += step < np.inf
        for entry in range(span[0], span[1] if step < np.inf else span[0]):
            hub = hubs.hub[index(entry)]
            if shortest[hub] == np.inf:
                at = end
                while at > first and hubs.hub[index(at - 1)] > hub:
                    hubs.hub[index(at)] = hubs.hub[index(at - 1)]
                    at -= 1
                hubs.hub[index(at)], end, offers.made[hub] = hub, end + 1, 0
            offers.made[hub] += 1
            shortest[hub] = min(shortest[hub], step + hubs.length[index(entry)])
    return end, neighbours


@inlined
def _keep_needed(
    ranked: Ints, hubs: Hubs, side: int, entries: tuple[int, int], neighbours: int, offers: _Offers
) -> int:
    """Drop each hub that a higher one is on the way to. Return the new end.

    One that every neighbour has kept has none on any way to it.
    """
    (first, end), shortest = entries, offers.shortest
    for entry in range(first, end):
        hub = hubs.hub[entry]
        span, way = hubs.span[ranked[hub], 1 - side], shortest[hub]
        last = span[0] - 1 if offers.made[hub] == neighbours else span[1] - 2
        for higher in range(last, span[0] - 1, -1):
            through = shortest[hubs.hub[index(higher)]] + hubs.length[index(higher)]
            if through <= way * (1 + _ROUNDING):
                way = np.inf
                break
        hubs.length[entry] = way
    kept = first
    for entry in range(first, end):
        shortest[hubs.hub[entry]] = np.inf
        hubs.hub[kept], hubs.length[kept] = hubs.hub[entry], hubs.length[entry]
        kept += hubs.length[entry] < np.inf
    return kept


@subroutine
def hub_distance(hubs: Hubs, source: int, target: int) -> float:
    out, out_end = hubs.span[source, OUT, 0], hubs.span[source, OUT, 1]
    back, back_end = hubs.span[target, IN, 0], hubs.span[target, IN, 1]
    if source == target or out == out_end or back == back_end:
        return 0.0
    least = np.inf
    while out < out_end and back < back_end:
        one, other = hubs.hub[index(out)], hubs.hub[index(back)]
        if one == other:
            least = min(least, hubs.length[index(out)] + hubs.length[index(back)])
        out, back = out + (one <= other), back + (other <= one)
    return least


class HubRows(NamedTuple):
    """Scratch space for one thread: the ways from each hub in use to a few places."""

    row_of_hub: NDArray[np.uint32]
    ways: Floats


def new_hub_rows(hubs: Hubs, most_places: int, among: Ints | None) -> HubRows:
    """For places `among` these, or any."""
    spans = hubs.span if among is None else hubs.span[among]
    rows = np.empty((most_places * int(np.diff(spans[:, IN]).max()) + 1, most_places))
    rows[0] = np.inf  # For the hubs that lead to none of the places.
    # A label's last hub is its greatest, and one that is in no label here is never looked up.
    lasts = hubs.hub[spans[:, :, 1] - 1]
    return HubRows(np.zeros(int(lasts.max()) + 1, np.uint32), rows)


@inlined
def _row_and_way(hubs: Hubs, row_of_hub: NDArray[np.uint32], entry: int) -> tuple[int, float]:
    return row_of_hub[hubs.hub[index(entry)]], hubs.length[index(entry)]


@inlined
def _in_whole_vectors(columns: int, table: Floats) -> int:
    return int(min((columns + 15) & ~15, table.shape[1]))


@inlined
def _lesser(one: float, other: float) -> float:
    """`min` minds NaN, and so is not one instruction."""
    return one if one < other else other


@subroutine
def fill_hub_table(hubs: Hubs, places: Ints, table: Floats, scratch: HubRows) -> None:
    """Whole rows at a time, which the compiler turns into vector instructions."""
    row_of_hub, ways = scratch
    count, rows, is_symmetric = len(places), 0, True
    width = _in_whole_vectors(count, table)
    for column in range(count):
        is_symmetric &= hubs.span[places[column], IN, 0] == hubs.span[places[column], OUT, 0]
        for entry in range(hubs.span[places[column], IN, 0], hubs.span[places[column], IN, 1]):
            hub = hubs.hub[index(entry)]
            if row_of_hub[hub] == 0:
                rows += 1
                row_of_hub[hub] = rows
                for other in range(width):
                    ways[rows, other] = np.inf
            ways[row_of_hub[hub], column] = hubs.length[index(entry)]
    for source in range(count):
        first, end = hubs.span[places[source], OUT, 0], hubs.span[places[source], OUT, 1]
        needed = _in_whole_vectors(source + 1, table) if is_symmetric else width
        for column in range(needed):
            table[source, column] = np.inf
        # Four hubs at once spare most of the table's loads and stores.
        for entry in range(first, end, 4):
            a, to_a = _row_and_way(hubs, row_of_hub, entry)
            b, to_b = _row_and_way(hubs, row_of_hub, min(entry + 1, end - 1))
            c, to_c = _row_and_way(hubs, row_of_hub, min(entry + 2, end - 1))
            d, to_d = _row_and_way(hubs, row_of_hub, min(entry + 3, end - 1))
            for column in range(needed if a | b | c | d else 0):
                ab = _lesser(to_a + ways[a, column], to_b + ways[b, column])
                cd = _lesser(to_c + ways[c, column], to_d + ways[d, column])
                # With the old value last, this becomes a masked store, which is slow on AMD.
                table[source, column] = _lesser(_lesser(table[source, column], ab), cd)
        for column in range(source if is_symmetric else 0):
            table[column, source] = table[source, column]
    for column in range(count):
        first, end = hubs.span[places[column], IN, 0], hubs.span[places[column], IN, 1]
        for entry in range(first, end):
            row_of_hub[hubs.hub[index(entry)]] = 0
        if first == end:
            for other in range(count):
                table[column, other] = table[other, column] = 0.0
