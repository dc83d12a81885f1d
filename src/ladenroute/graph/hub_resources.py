"""What the paths of hub labels take of further resources, such as seconds.

Each label entry gets the sums along its path. They are worked out after the lengths, by finding
again which two parts each length was added up from, so that plain labels pay nothing for them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ladenroute.graph.arrays import Graph
from ladenroute.graph.hierarchy import IN, OUT, Hierarchy, link_between
from ladenroute.graph.hubs import Hubs, Labelling
from ladenroute.jit import Floats, Ints, index, inlined, kernel

# In single precision, since a city's would take a gigabyte more in double.
LabelResources = NDArray[np.float32]

_VERTICES_A_CALL = 5000


def resources_of_labels(
    graph: Graph, of_edges: Floats, labelling: Labelling, should_stop: Callable[[], bool]
) -> LabelResources | None:
    """Return them for each entry of the vertices' labels, or None if stopped."""
    hierarchy, order, hubs = labelling
    of_links = np.zeros((len(hierarchy.links), of_edges.shape[1]))
    ranks = np.argsort(hierarchy.ranked)
    _sum_links(graph, of_edges, hierarchy, ranks, of_links)
    of_entries = np.zeros((len(hubs.hub), of_edges.shape[1]), np.float32)
    sides = 2 if graph.oneway.any() else 1
    for first in range(0, len(order), _VERTICES_A_CALL):
        if should_stop():
            return None
        some = order[first : first + _VERTICES_A_CALL]
        _sum_entries(hierarchy, hubs, some, sides, of_links, of_entries)
    return of_entries


@kernel
def _sum_links(
    graph: Graph, of_edges: Floats, hierarchy: Hierarchy, ranks: Ints, of_links: Floats
) -> None:
    """A link is an arc, or a shortcut for two links of a vertex that was contracted before."""
    links = hierarchy.links
    for arc in graph.arcs:
        tail, head = graph.tail[arc], graph.tail[arc ^ 1]
        link = link_between(hierarchy, ranks, tail, head)
        if link >= 0 and links[link]["length"] == graph.length[arc >> 1]:
            for kind in range(of_links.shape[1]):
                of_links[link, kind] = of_edges[arc >> 1, kind]
    for rank in range(len(ranks) - 1, -1, -1):
        arriving, leaving = (
            hierarchy.rows[hierarchy.ranked[rank], IN],
            hierarchy.rows[hierarchy.ranked[rank], OUT],
        )
        for one in range(arriving["first"], arriving["end"]):
            for other in range(leaving["first"], leaving["end"]):
                link = link_between(hierarchy, ranks, links[one]["vertex"], links[other]["vertex"])
                length = links[one]["length"] + links[other]["length"]
                if link >= 0 and links[link]["length"] == length:
                    for kind in range(of_links.shape[1]):
                        of_links[link, kind] = of_links[one, kind] + of_links[other, kind]


@kernel
def _sum_entries(
    hierarchy: Hierarchy,
    hubs: Hubs,
    vertices: Ints,
    sides: int,
    of_links: Floats,
    of_entries: LabelResources,
) -> None:
    """An entry is a link, and then an entry of the higher vertex that the link leads to."""
    for vertex in vertices:
        for side in range(sides):
            row = hierarchy.rows[vertex, side]
            for link in range(row["first"], row["end"]):
                higher, step = hierarchy.links[link]["vertex"], hierarchy.links[link]["length"]
                own, own_end = hubs.span[vertex, side, 0], hubs.span[vertex, side, 1]
                its, its_end = hubs.span[higher, side, 0], hubs.span[higher, side, 1]
                while own < own_end and its < its_end:
                    one, other = hubs.hub[index(own)], hubs.hub[index(its)]
                    if one == other and hubs.length[index(own)] == step + hubs.length[index(its)]:
                        for kind in range(of_links.shape[1]):
                            whole = of_links[index(link), kind] + of_entries[index(its), kind]
                            of_entries[index(own), kind] = whole
                    own, its = own + (one <= other), its + (other <= one)


@kernel
def look_up_paths(
    hubs: Hubs, resources: LabelResources, sources: Ints, targets: Ints, paths: Floats
) -> None:
    """Write the length and the resources of each pair's path into a row of zeros."""
    for pair in range(len(paths)):
        out, out_end = hubs.span[sources[pair], OUT, 0], hubs.span[sources[pair], OUT, 1]
        back, back_end = hubs.span[targets[pair], IN, 0], hubs.span[targets[pair], IN, 1]
        if sources[pair] == targets[pair] or out == out_end or back == back_end:
            continue
        least, best_out, best_back = np.inf, out, back
        while out < out_end and back < back_end:
            one, other = hubs.hub[index(out)], hubs.hub[index(back)]
            if one == other and hubs.length[index(out)] + hubs.length[index(back)] < least:
                least = hubs.length[index(out)] + hubs.length[index(back)]
                best_out, best_back = out, back
            out, back = out + (one <= other), back + (other <= one)
        paths[pair, 0] = least
        for kind in range(resources.shape[1]):
            paths[pair, 1 + kind] = resources[best_out, kind] + resources[best_back, kind]


class _HubRows(NamedTuple):
    """From each hub in use to a few places: the lengths, and the entries that they come from.

    Row 0 is for the hubs that lead to none of them. `best` and `via` are for one source at a time.
    """

    row_of_hub: NDArray[np.uint32]
    lengths: Floats
    entries: NDArray[np.uint32]
    best: Floats
    via: Ints


def path_table(hubs: Hubs, resources: LabelResources, places: Ints) -> Floats:
    """Return the length and the resources of the path between each two of these places."""
    spans, count = hubs.span[places], len(places)
    row_of_hub = np.zeros(int(hubs.hub[spans[:, :, 1] - 1].max()) + 1, np.uint32)
    shape = 1 + _number_hubs(hubs, places, row_of_hub), count
    scratch = np.empty(count), np.empty(count, np.int64)
    rows = _HubRows(row_of_hub, np.full(shape, np.inf), np.empty(shape, np.uint32), *scratch)
    table = np.empty((count, count, 1 + resources.shape[1]))
    _fill_path_table(hubs, resources, places, rows, table)
    is_free = spans[:, :, 0] == spans[:, :, 1]
    table[is_free[:, OUT]] = table[:, is_free[:, IN]] = 0
    return table


@kernel
def _number_hubs(hubs: Hubs, places: Ints, row_of_hub: NDArray[np.uint32]) -> int:
    """Give a row to each hub that leads to one of these places, and return how many do."""
    count = 0
    for place in places:
        for entry in range(hubs.span[place, IN, 0], hubs.span[place, IN, 1]):
            if row_of_hub[hubs.hub[index(entry)]] == 0:
                count += 1
                row_of_hub[hubs.hub[index(entry)]] = count
    return count


@inlined
def _way_by(hubs: Hubs, rows: _HubRows, entry: int) -> tuple[int, float, Floats]:
    """An entry of a source's label, the length to its hub, and the lengths on from there."""
    return entry, hubs.length[index(entry)], rows.lengths[rows.row_of_hub[hubs.hub[index(entry)]]]


@inlined
def _shorter(one: tuple[float, int], other: tuple[float, int]) -> tuple[float, int]:
    """Of two lengths, each with its entry. A tie goes to the first."""
    is_shorter = other[0] < one[0]
    return other[0] if is_shorter else one[0], other[1] if is_shorter else one[1]


@inlined
def _try_four_hubs(hubs: Hubs, rows: _HubRows, entry: int, last: int) -> None:
    """It compiles to vector instructions. Four at once spare most of the loads and stores."""
    a, to_a, from_a = _way_by(hubs, rows, entry)
    b, to_b, from_b = _way_by(hubs, rows, min(entry + 1, last))
    c, to_c, from_c = _way_by(hubs, rows, min(entry + 2, last))
    d, to_d, from_d = _way_by(hubs, rows, min(entry + 3, last))
    best, via = rows.best, rows.via
    for column in range(len(best)):
        length, shortest = _shorter(
            _shorter((to_a + from_a[column], a), (to_b + from_b[column], b)),
            _shorter((to_c + from_c[column], c), (to_d + from_d[column], d)),
        )
        known, before = best[column], via[column]
        via[column] = before + (shortest - before) * (length < known)
        best[column] = length if length < known else known


@kernel
def _fill_path_table(
    hubs: Hubs, resources: LabelResources, places: Ints, rows: _HubRows, table: Floats
) -> None:
    for column in range(len(places)):
        for entry in range(hubs.span[places[column], IN, 0], hubs.span[places[column], IN, 1]):
            row = rows.row_of_hub[hubs.hub[index(entry)]]
            rows.lengths[row, column], rows.entries[row, column] = hubs.length[index(entry)], entry
    for source in range(len(places)):
        first, end = hubs.span[places[source], OUT, 0], hubs.span[places[source], OUT, 1]
        for column in range(len(places)):
            rows.best[column], rows.via[column] = np.inf, 0
        for entry in range(first, end, 4):
            _try_four_hubs(hubs, rows, entry, end - 1)
        for column in range(len(places)):
            path, entry = table[source, column], index(rows.via[column])
            path[0], is_path = rows.best[column], rows.best[column] < np.inf
            onward = index(rows.entries[rows.row_of_hub[hubs.hub[entry]], column] if is_path else 0)
            for kind in range(resources.shape[1]):
                whole = resources[entry, kind] + resources[onward, kind]
                path[1 + kind] = whole if is_path else 0.0
