"""Street lines from a GIS file."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from ladenroute.model.errors import InputError
from ladenroute.model.geography import OSM_CREDIT, Point
from ladenroute.model.notes import Gravity, note, note_on_length
from ladenroute.model.options import ReadOptions
from ladenroute.readers.maps.attributes import LayerStreets
from ladenroute.readers.maps.layers import Layer, read_layer
from ladenroute.readers.maps.saved_job import read_saved_job
from ladenroute.readers.maps.turn_rules import relabelled, turns_on
from ladenroute.streets.gaps import notes_on_gaps
from ladenroute.streets.geodesy import distinct, local_metres, map_library, points_of
from ladenroute.streets.joining import Joining, join_lines
from ladenroute.streets.line_heights import with_line_heights
from ladenroute.streets.overpass_heights import CLEARANCE
from ladenroute.streets.raw import RawNetwork, Row
from ladenroute.streets.splitting import (
    Line,
    closed_streets,
    cut_lines,
    map_of_rows,
    rows_of_lines,
)
from ladenroute.streets.twins import Listing, notes_on_copies, with_opposites_merged, without_copies

_SHORTENED = {"from_verte": "from_vertex", "size_limit": "size_limits"}
_PARALLELS_TRIED = 20
_SLIVER = 3  # Tolerances. Where two lines fork, snapping lays so much of one on the other.


def read(path: Path, options: ReadOptions) -> RawNetwork:
    layer = _with_whole_headings(read_layer(path, "LineString", options))
    streets = LayerStreets(str(path), layer, options)
    if not streets.open:
        raise InputError(f"{path} holds no street lines. Export the streets' centre lines.")
    merges = options.switches.merges_twins and streets.listing is not Listing.STREETS
    drawn, notes = with_opposites_merged(streets.open, streets.listing, _points, drawn=True)
    drawn, dropped = without_copies(drawn, _points) if merges else (drawn, 0.0)

    closed = streets.closed
    if merges and options.switches.reads_city_layers:
        closed = list({min(at := _points(row[1]), at[::-1]): row for row in closed}.values())

    lines = [Line(place, (cells["from"], cells["to"]), cells) for place, cells in drawn]
    rows = _rows_as_labelled(lines)
    along: Iterable[Sequence[Hashable]] = (line.nodes for line in lines)
    if rows is None or options.join_crossings:
        joining = Joining(
            options.snap, options.switches.reads_layer_tags, streets.exact, options.join_crossings
        )
        rows, along, lifted = _rows_as_drawn(lines, joining)
        notes += lifted
        if merges:  # Lines may also overlap in part, or differ by less than the tolerance.
            rows = _with_courses(rows, options.snap)
            rows, more = without_copies(rows, _course)
            notes += notes_on_copies(rows, _course, dropped + more)
        notes += notes_on_gaps(rows, exact=streets.exact)
    written = list(turns_on(lines))
    turns = relabelled(written, lines, along) if written else []
    if None in turns:
        notes += (f"Turns whose streets were removed or moved are dropped: {turns.count(None):,}.",)
    saved, merged = read_saved_job(path, options.encoding), len(streets.open) - len(drawn)
    facts = {"Merged": f"{merged:,} lines, each into its opposite or its copy"} if merged else {}
    raw = map_of_rows(
        rows,
        saved.credit or (OSM_CREDIT if streets.from_osm else ""),
        name=str(path),
        notes=(*layer.notes, *streets.notes, *notes),
        facts=layer.facts | streets.facts | facts,
        crs=layer.crs,
        passed_classes=streets.rules.passed_classes,
        turns=tuple(turn for turn in turns if turn),
        closed=(*saved.closed, *closed_streets(closed)),
    )
    if rows[0][1]["line_3d"]:
        in_3d = [cells["line_3d"] for _, cells in rows]
        raw = with_line_heights(raw, in_3d, *_note_on_feet(str(path), layer, options))
    return replace(raw, stated=saved.job_on(raw))


def _note_on_feet(name: str, layer: Layer, options: ReadOptions) -> Iterator[str]:
    if layer.z_unit not in (None, 1) and not options.height_unit:
        text = f"{name}: taking Z as feet, as its coordinate system has them."
        yield note(Gravity.ASSUMED, f"{text} If it is metres, give --height-unit m.")


def _with_whole_headings(layer: Layer) -> Layer:
    """Restore the headings that `convert` wrote, of which a Shapefile keeps ten letters.

    A Shapefile with no turns or limits is numbered anew, as the routes stored for it expect.
    """
    columns = layer.columns
    if "from_verte" not in columns or columns.keys().isdisjoint(("size_limit", "turn_rules")):
        return layer
    return layer._replace(columns={_SHORTENED.get(key, key): columns[key] for key in columns})


def _points(cells: Mapping[str, Any]) -> tuple[Hashable, ...]:
    return tuple(cells["shape"])


def _course(cells: Mapping[str, Any]) -> tuple[Hashable, ...]:
    return cells["from"], cells.get("course"), cells["to"]


def _with_courses(rows: Sequence[Row], tolerance: float) -> list[Row]:
    """Give parallel rows a "course", which they share if they stay within the tolerance."""
    shapely, between = map_library("shapely"), defaultdict(list)
    ends = np.sort([[cells[end] for _, cells in rows] for end in ("from", "to")], axis=0)
    pair_of = distinct(np.ascontiguousarray(ends.T, np.float64))[1]
    courses = {at: at for at in np.flatnonzero(np.bincount(pair_of)[pair_of] > 1).tolist()}
    for at in courses:
        if rows[at][1]["length"] > _SLIVER * tolerance:
            between[pair_of[at]].append(at)
    parallel = [at for some in between.values() if len(some) > 1 for at in some]
    if parallel:
        shapes = [rows[at][1]["shape"] for at in parallel]
        degrees, owners = points_of(shapes)
        plane = local_metres(degrees, shapes[0][0])
        line = dict(zip(parallel, shapely.linestrings(plane, indices=owners), strict=True))
        for some in (some for some in between.values() if len(some) > 1):
            for number, at in enumerate(some):
                near = (
                    courses[other]
                    for other in some[: min(number, _PARALLELS_TRIED)]
                    if line[at].hausdorff_distance(line[other]) <= tolerance
                )
                courses[at] = next(near, at)
    return [
        (row[0], {**row[1], "course": courses[at]}) if at in courses else row
        for at, row in enumerate(rows)
    ]


def _rows_as_labelled(lines: Sequence[Line]) -> list[Row] | None:
    """The rows between the vertices that `convert` wrote, or None if an edit broke those."""
    shapes = [line.cells["shape"] for line in lines]
    positions: dict[Hashable, Point] = {}
    for line, shape in zip(lines, shapes, strict=True):
        for vertex, point in zip(line.nodes, (shape[0], shape[-1]), strict=True):
            if vertex is None or positions.setdefault(vertex, point) != point:
                return None
    return list(rows_of_lines(lines, shapes))


def _rows_as_drawn(
    lines: Sequence[Line], joining: Joining
) -> tuple[list[Row], Iterable[Sequence[Hashable]], list[str]]:
    """Join the lines by their geometry. Return the rows, each line's vertices, and any notes."""
    drawn = [line.cells["shape"] for line in lines]
    levels, heights = ([line.cells[key] for line in lines] for key in ("level", "heights"))
    all_heights = None if heights[0] is None else np.concatenate(heights)
    joined, positions, lifted, steps = join_lines(drawn, levels, all_heights, joining)
    pieces = cut_lines(
        [Line(line.place, nodes, line.cells) for line, nodes in zip(lines, joined, strict=True)]
    )
    ends = dict.fromkeys(piece.nodes[end] for piece in pieces for end in (0, -1))
    number = {node: at for at, node in enumerate(ends)}
    position_of: Any = positions.__getitem__
    shapes = [tuple(map(position_of, piece.nodes)) for piece in pieces]
    numbered = [
        Line(at, (number[nodes[0]], number[nodes[-1]]), cells) for at, nodes, cells in pieces
    ]
    rows = list(rows_of_lines(numbered, shapes))
    notes: list[str] = []
    if steps:
        notes.append(
            f"Lines whose heights (Z) differ by {CLEARANCE:g} m or more are joined, since the "
            f"heights do not clearly show a bridge: {len(steps):,}, such as at "
            f"{steps[0][1]:.5f},{steps[0][0]:.5f}. Mark any bridge in a column bridge or layer."
        )
    if lifted:
        lon, lat = positions[lifted[0]]
        what = (
            f"Bridges and tunnels are not joined where they share a point with what they cross: "
            f"{len(lifted):,}, such as at {lat:.5f},{lon:.5f}"
        )
        lengths = [cells["length"] for _, cells in rows]
        part = math.fsum(compress(lengths, (any(n in lifted for n in p.nodes) for p in pieces)))
        cure = "If they do meet, give both the same level and height."
        notes.append(note_on_length(Gravity.ASSUMED, what, part, math.fsum(lengths), cure))
    return rows, ([number[node] for node in nodes if node in number] for nodes in joined), notes
