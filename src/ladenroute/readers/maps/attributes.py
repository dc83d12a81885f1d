"""What the columns of a GIS layer say about each line: its direction, class, access and level."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ladenroute.model.errors import at_place
from ladenroute.model.geography import Point
from ladenroute.model.heights import as_height
from ladenroute.model.limit_text import limits_in_text
from ladenroute.model.options import ReadOptions
from ladenroute.model.units import METRES
from ladenroute.model.values import as_amount, as_flag
from ladenroute.readers.maps.layers import Layer, lines_in
from ladenroute.readers.tables.columns import EDGE_LIST, find_headings
from ladenroute.readers.tables.direction_codes import Flow
from ladenroute.readers.tables.direction_columns import key_of
from ladenroute.readers.tables.row_rules import DIRECTIONS, RowRules
from ladenroute.readers.tables.tag_columns import Origin, attribute_table
from ladenroute.readers.tables.timing import Timing
from ladenroute.streets import levels
from ladenroute.streets.cells import listed, one_class, one_name, text_of
from ladenroute.streets.geodesy import as_tuples, grouped, line_lengths, map_library
from ladenroute.streets.line_heights import Line3D
from ladenroute.streets.profiles import Direction, Tags, implied_direction, street_class
from ladenroute.streets.raw import Row
from ladenroute.streets.twins import Listing

_Shape = tuple[Point, ...]
_ON_THE_GROUND = levels.level_of({})
_OWN_HEADINGS = {
    "class": "class highway fclass",
    "from": "fromvertex",
    "to": "tovertex",
    "turn_rules": "turnrules",
    "from_height": "fromheight fromheigh",  # A Shapefile keeps ten letters.
    "to_height": "toheight",
}
_LAYOUT = EDGE_LIST.only("demand", "required", "name", "size_limits", **_OWN_HEADINGS)


class LayerStreets:
    """A row for each `open` or `closed` line, with its "shape" in the direction of travel.

    The lines are `exact` if they come from OpenStreetMap or from `convert`, and so meet exactly.
    """

    def __init__(self, name: str, layer: Layer, options: ReadOptions) -> None:
        self._places = [f"{name}, feature {at + 1}" for at in range(len(layer.geometries))]
        table = attribute_table(name, Origin.LAYER, self._places, layer.columns, options)
        self._options, self._columns = options, table.columns
        self._used = find_headings(table.columns, name, options.named_columns, _LAYOUT)
        is_saved = "from" in self._used or "from_verte" in table.columns
        rules = self.rules = RowRules(table, options, is_saved=is_saved)
        if rules.highway:
            self._used.setdefault("class", rules.highway)
        self._layer, self._heights = layer, None if is_saved else layer.heights
        self._has_end_heights = {"from_height", "to_height"} <= self._used.keys()
        self._is_3d = options.takes_own_heights and bool(self._has_end_heights or layer.heights)
        self._profile = options.asked_profile
        self._find_levels()

        shapes, lengths = _shapes_and_lengths(layer.geometries)
        near = next((parts[0][0] for parts in shapes if parts), None)
        self._timing = Timing(table, options, self._used.values(), is_map=True, near=near)
        self.open, self.closed = list[Row](), list[Row]()
        for index, parts in enumerate(shapes):
            for place, row in self._rows_of(index, parts, lengths[index]):
                (self.closed if "closed" in row else self.open).append((place, row))
        # What `convert` wrote may hold both sides of a street, even if a Shapefile has it now.
        self.listing = Listing.STREETS if is_saved else rules.directions.listing
        self.exact = rules.is_osm_export or "from" in self._used
        self.from_osm = not {"osm_id", "osmid", "highway"}.isdisjoint(table.columns)
        also_read = [*self._level_headings.values(), *self._timing.also_read]
        self.facts = rules.facts(self._used | self._timing.used, also_read)
        wholes = list(map(math.fsum, lengths))
        self.notes = (
            *self._notes(shapes.count([])),
            *rules.notes(wholes),
            *self._timing.notes(wholes),
        )

    def _find_levels(self) -> None:
        """Set the heading and the cells of each role, and whether the ends' levels are trusted."""
        columns, is_latest = self._columns, self._options.switches.reads_city_layers
        # The T of ZLEVEL_T stands for "to", and must not be dropped as tonnes.
        keys = {h: key_of(re.sub("(?i)[ _]t$", "t", h) if is_latest else h) for h in columns}
        self._level_headings = {
            role: heading
            for role, pattern in (levels.MORE_ROLES if is_latest else levels.ROLES).items()
            for heading in reversed(keys)
            if self._options.switches.reads_layer_tags
            and pattern.fullmatch(keys[heading])
            and (role != "layer" or levels.are_heights(columns[heading]))
        }
        cells = {role: columns[heading] for role, heading in self._level_headings.items()}
        self._levels, self._trusts_ends = cells, False
        if is_latest and {"start", "end"} <= cells.keys():
            ends = levels.end_levels(cells["start"], cells["end"])
            cells["start"], cells["end"], self._trusts_ends = ends

    def _rows_of(self, index: int, parts: list[_Shape], lengths: list[float]) -> Iterator[Row]:
        """A row for each line of one feature."""
        if not parts or (ruling := self.rules.ruling(index)) is None:
            return
        place, (flow, reason, limits, tags) = self._places[index], ruling
        cells = {field: self._columns[heading][index] for field, heading in self._used.items()}
        if self.rules.names:
            cells["name"] = self.rules.names.cells[index]
        about = self._name_and_class(cells, tags)
        if flow is Flow.CLOSED:
            for shape, length in zip(parts, lengths, strict=True):
                ends = {"from": shape[0], "to": shape[-1], "shape": shape, "length": length}
                yield place, about | ends | {"closed": reason}
            return

        direction = DIRECTIONS[flow] if flow else implied_direction(tags)
        step, level = direction.value or 1, self._level(index, tags)
        if "size_limits" in cells:
            with at_place(place):
                limits = limits_in_text(cells.pop("size_limits")) + limits
        for field, clean in (("demand", as_amount), ("required", as_flag)):
            if field in cells:
                cells[field] = clean(_filled(cells[field]), f"{place}: {field}")
        cells |= about | {"oneway": direction is not Direction.BOTH}
        required = cells.get("required", True)
        cells |= self._timing.cells(index, math.fsum(lengths), about["class"], required=required)
        cells["junction"] = tags.get("junction")
        cells["from"], cells["to"] = (_label(cells.get("from")), _label(cells.get("to")))[::step]
        cells["limits"] = limits if step == 1 else tuple(limit.reversed() for limit in limits)
        cells["level"] = level if step == 1 else level.reversed()
        cells["structure"] = level.structure or None
        for at, (shape, length) in enumerate(zip(parts, lengths, strict=True)):
            heights = self._heights[index][at][::step] if self._heights else None
            in_3d = self._in_3d(index, parts, at, cells) if self._is_3d else None
            row = cells.copy() if at < len(parts) - 1 else cells
            row.update(shape=shape[::step], measured=shape, length=length)
            row.update(heights=heights, line_3d=in_3d)
            yield place, row

    def _in_3d(
        self, index: int, parts: list[_Shape], at: int, cells: Mapping[str, Any]
    ) -> Line3D | None:
        """One of a feature's lines with its heights, from the columns of its ends or else its Z."""
        layer, unit = self._layer, self._options.height_unit
        if self._has_end_heights:
            z = np.full(len(parts[at]), np.nan)
            for end, field, part in ((0, "from_height", 0), (-1, "to_height", len(parts) - 1)):
                if at == part:
                    z[end] = as_height(cells[field], f"{self._places[index]}: {field}")
            return Line3D(parts[at], z)
        if layer.heights is None or layer.z_unit is None:
            return None
        scale = METRES[unit] / layer.z_unit if unit else 1
        return Line3D(parts[at], layer.heights[index][at] * scale)

    def _name_and_class(self, cells: Mapping[str, Any], tags: Tags) -> dict[str, Any]:
        options, name, kind = self._options, cells.get("name"), cells.get("class")
        if not options.switches.merges_twins:
            return {"name": name, "class": text_of(kind)}
        name = one_name(name)
        if self.rules.highway and self._used["class"] == self.rules.highway:
            if self.rules.obeys_tags:
                return {"name": name or tags.get("ref", "").upper(), "class": street_class(tags)}
            kind = kind if len(listed(kind)) == 1 else tags["highway"]
        return {"name": name, "class": one_class(kind, options.classes, self._profile)}

    def _level(self, index: int, tags: Tags) -> levels.Level:
        if not self._options.switches.reads_layer_tags:
            as_written = tuple(tags.get(key) for key in ("layer", "bridge", "tunnel"))
            return levels.Level(as_written, as_written, as_written)
        if not self._levels:
            return _ON_THE_GROUND
        cells = {role: column[index] for role, column in self._levels.items()}
        return levels.level_of(cells, trusts_ends=self._trusts_ends)

    def _notes(self, without_line: int) -> Iterator[str]:
        if without_line:
            yield f"Features that hold no line are left out: {without_line:,}."
        for field, meaning in (("demand", "0"), ("required", "no")):
            cells = self._columns[self._used[field]] if field in self._used else ()
            if blanks := sum(cell is None for cell in cells):
                yield f'Empty cells for "{field}" are taken as {meaning}: {blanks:,}.'


def _shapes_and_lengths(geometries: Any) -> tuple[list[list[_Shape]], list[list[float]]]:
    """Those of each feature's lines."""
    (lines, features), count = lines_in(geometries), len(geometries)
    points, line_of = map_library("shapely").get_coordinates(lines, return_index=True)
    shapes = grouped(as_tuples(points), line_of, len(lines))
    return grouped(shapes, features, count), grouped(line_lengths(points, line_of), features, count)


def _filled(cell: object) -> object:
    """An empty cell is nothing to deliver, and no need to."""
    return 0 if cell is None else cell


def _label(cell: Any) -> Any:
    """A vertex's label. A tuple was written as a list, and arrives as an array."""
    return tuple(cell.tolist()) if isinstance(cell, np.ndarray) else cell
