"""Cut lines into edges wherever they share a node."""

from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any, NamedTuple

from ladenroute.model.edge import TIME_FIELDS, ClosedStreet
from ladenroute.model.geography import Geography, Point
from ladenroute.streets.geodesy import true_lengths
from ladenroute.streets.raw import RawNetwork, Row, edge_from_row, network_of_rows

_SHARED_FIELDS = ("demand", *TIME_FIELDS)


class Line(NamedTuple):
    """Nodes in the direction of travel. Lines of one `place` share its demand and its times."""

    place: str
    nodes: Sequence[Hashable]
    cells: Mapping[str, Any]


def cut_lines(lines: Sequence[Line], also_at: Container[Hashable] = ()) -> list[Line]:
    uses, pieces = Counter(chain.from_iterable(line.nodes for line in lines)), []
    junctions = {node for node, count in uses.items() if count > 1 or node in also_at}
    for line in lines:
        if junctions.isdisjoint(inner := line.nodes[1:-1]):
            pieces.append(line)
        else:
            pieces += _cut(line, [at for at, node in enumerate(inner, 1) if node in junctions])
    return pieces


def _cut(line: Line, cuts: Sequence[int]) -> list[Line]:
    place, nodes, cells = line
    spans = pairwise((0, *cuts, len(nodes) - 1))
    return (
        [Line(place, nodes[first : last + 1], cells) for first, last in spans] if cuts else [line]
    )


def without_parallels(pieces: list[Line], vertices: Set[Hashable]) -> list[Line]:
    """Cut the loops and the parallel pieces at these vertices, since a turn names only vertices."""
    if not vertices:
        return pieces
    ends = [(piece.nodes[0], piece.nodes[-1]) for piece in pieces]
    uses, apart = Counter(frozenset(pair) for pair in ends if not vertices.isdisjoint(pair)), []
    for piece, pair in zip(pieces, map(frozenset, ends), strict=True):
        last, cuts = len(piece.nodes) - 1, set()
        if pair in uses and (len(pair) == 1 or uses[pair] > 1):
            cuts = {last // 2} if len(pair) > 1 else {last // 3, last - last // 3}
        apart += _cut(piece, sorted(cuts - {0, last})) if cuts else [piece]
    return apart


def rows_of_pieces(pieces: Sequence[Line], positions: Mapping[Any, Point]) -> Iterator[Row]:
    return rows_of_lines(pieces, [tuple(map(positions.__getitem__, p.nodes)) for p in pieces])


def closed_streets(rows: Iterable[Row]) -> tuple[ClosedStreet, ...]:
    """The rows as closed streets. Their cell "closed" gives the reason."""
    return tuple(ClosedStreet(edge_from_row(row, place), row["closed"]) for place, row in rows)


def rows_of_lines(lines: Sequence[Line], shapes: Sequence[tuple[Point, ...]]) -> Iterator[Row]:
    lengths, totals, counts = (
        _lengths(lines, shapes),
        defaultdict[str, float](float),
        Counter[str](),
    )
    for line, length in zip(lines, lengths, strict=True):
        if not line.cells.keys().isdisjoint(_SHARED_FIELDS):
            totals[line.place] += length
            counts[line.place] += 1
    for (place, nodes, cells), shape, length in zip(lines, shapes, lengths, strict=True):
        row = {**cells, "from": nodes[0], "to": nodes[-1], "length": length, "shape": shape}
        for field in _SHARED_FIELDS if place in totals else ():
            if row.get(field) is not None:
                row[field] *= length / totals[place] if totals[place] else 1 / counts[place]
        yield place, row


def _lengths(lines: Sequence[Line], shapes: Sequence[tuple[Point, ...]]) -> list[float]:
    """A line keeps its length if it still has the shape that was "measured"."""
    lengths = [line.cells.get("length", 0.0) for line in lines]
    changed = [at for at, line in enumerate(lines) if shapes[at] != line.cells.get("measured")]
    for at, length in zip(changed, true_lengths([shapes[at] for at in changed]), strict=True):
        lengths[at] = length
    return lengths


def map_of_rows(rows: Iterable[Row], credit: str, **facts: Any) -> RawNetwork:
    """A network of rows with shapes, whose ends give the vertices their positions."""
    raw = network_of_rows(rows, is_map=True, **facts)
    positions = {edge.end: edge.shape[-1] for edge in raw.edges}
    positions |= {edge.start: edge.shape[0] for edge in raw.edges}
    return replace(raw, geography=Geography(positions=positions, credit=credit))
