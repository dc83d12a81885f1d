"""Geometries in a table's cells: WKT, EWKT, WKB or GeoJSON."""

import json
import re
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from ladenroute.model import limits
from ladenroute.model.errors import InputError, shown
from ladenroute.readers.maps.features import gdal
from ladenroute.readers.nested import parse_json
from ladenroute.readers.text import TextFile
from ladenroute.streets.geodesy import map_library
from ladenroute.system.scratch import scratch_folder

_SRID = re.compile(r"SRID=(\d{1,9});\s*", re.IGNORECASE)
_HEX = re.compile(r"(?:\\x|0x)?((?:[0-9A-F]{2})++)", re.IGNORECASE)
_CURVED = re.compile(r"(MULTICURVE|COMPOUNDCURVE|CIRCULARSTRING)[\w\s(),.+-]*+", re.IGNORECASE)
_NOTHING = {"", "null", "none", "nan", "na", "\\n"}
_LITTLE_ENDIAN, _BIG_ENDIAN = struct.Struct("<I").unpack_from, struct.Struct(">I").unpack_from
_POINT, _LINES, _POLYGON = 1, (2, 8), 3  # Types in WKB. The others hold geometries.


def parse_cells(cells: Sequence[Any], place_of: Callable[[int], str]) -> tuple[Any, str | None]:
    """Return the geometries, and the coordinate system that they name."""
    shapely, geometries = map_library("shapely"), list[Any]()
    systems, curves = set[int](), dict[int, str]()
    with catch_warnings(action="ignore"):  # Of points that are not numbers, which come up later.
        if (in_bulk := _all_wkb(shapely, cells)) is not None:
            geometries, cells = in_bulk, ()
        for index, cell in enumerate(cells):
            if isinstance(cell, str) and (srid := _SRID.match(cell)):
                systems.add(int(srid[1]))
                cell = cell[srid.end() :]
            if isinstance(cell, str) and _CURVED.fullmatch(cell):
                limits.check_nesting(_depth(cell), place_of(index))
                curves[index], cell = cell, None
            try:
                geometries.append(_parse(shapely, cell, place_of(index)))
            except _damage(shapely):
                raise _no_geometry(place_of(index), cell) from None
    for index, line in zip(curves, _straightened(list(curves.values())), strict=True):
        if line is None:
            raise _no_geometry(place_of(index), curves[index])
        geometries[index] = line
    systems |= set(shapely.get_srid(geometries).tolist()) if geometries else set()
    named = [f"EPSG:{code}" for code in sorted(systems) if code > 0]
    if len(named) > 1:
        raise InputError(
            f"{place_of(0)} and the rows below mix {named[0]} and {named[1]}. Export them in one."
        )
    return geometries, named[0] if named else None


def _all_wkb(shapely: Any, cells: Sequence[Any]) -> list[Any] | None:
    """The geometries if all are sound WKB, as in GeoParquet. Else each cell needs a look."""
    with suppress(*_damage(shapely)):
        given = (cell for cell in cells if cell is not None)
        if all(type(cell) is bytes and _wkb_depth(cell) < limits.MOST_NESTING for cell in given):
            return list(shapely.from_wkb(np.array(cells, dtype=object)))
    return None


def _damage(shapely: Any) -> tuple[type[Exception], ...]:
    return shapely.errors.GEOSException, NotImplementedError, TypeError, UnicodeError, struct.error


def _no_geometry(place: str, cell: object) -> InputError:
    return InputError(
        f"{place}: {shown(cell)} is no whole geometry. A spreadsheet cuts long cells short, so "
        "export the table again, or as GeoPackage."
    )


def _parse(shapely: Any, cell: Any, place: str) -> Any:
    """One cell's geometry. Its nesting is checked first, or GEOS would overrun its stack."""
    if cell is None or (isinstance(cell, str) and cell.lower() in _NOTHING):
        return None
    if isinstance(cell, str) and (digits := _HEX.fullmatch(cell)):
        cell = bytes.fromhex(digits[1])
    if not isinstance(cell, str):
        limits.check_nesting(_wkb_depth(cell), place)
        return shapely.from_wkb(cell)
    if cell.startswith("{"):
        return shapely.from_geojson(
            json.dumps(parse_json(TextFile(place, cell), "Mend that cell."))
        )
    if cell.count("(") > limits.MOST_NESTING:
        limits.check_nesting(_depth(cell), place)
    return shapely.from_wkt(cell)


def _depth(text: str) -> int:
    """How deeply the brackets of a WKT geometry nest."""
    steps = (1 if bracket == "(" else -1 for bracket in re.findall(r"[()]", text))
    return max(accumulate(steps, initial=0))


def _wkb_depth(content: bytes) -> int:
    """How deeply a WKB geometry nests. The count stops soon past the limit."""
    at, deepest, waiting = 0, 0, [1]  # At each level, the geometries still to come.
    while waiting and at + 9 <= len(content) and deepest <= limits.MOST_NESTING:
        if not waiting[-1]:
            waiting.pop()
            continue
        waiting[-1] -= 1
        number = _LITTLE_ENDIAN if content[at] else _BIG_ENDIAN
        (flags,) = number(content, at + 1)
        extras, kind = divmod(flags & 0xFFFF, 1000)
        has_z, has_m = extras in (1, 3) or flags >> 31, extras in (2, 3) or flags >> 30 & 1
        point, at = 8 * (2 + has_z + has_m), at + 5 + 4 * (flags >> 29 & 1)
        if kind == _POINT:
            at += point
            continue
        (count,), at = number(content, at), at + 4
        if kind in _LINES:
            at += count * point
        elif kind == _POLYGON:
            for _ in range(count):
                at += 4 + number(content, at)[0] * point
        else:
            waiting.append(count)
            deepest = max(deepest, len(waiting))
    return deepest


def _straightened(curves: list[str]) -> Any:
    """Curves as lines. A geodatabase's layer is written as curves, even where it has none."""
    if not curves:
        return []
    with scratch_folder() as scratch:
        rows = (f'"{" ".join(curve.split())}",0\n' for curve in curves)
        (table := Path(scratch, "curves.csv")).write_text("WKT,n\n" + "".join(rows), "utf-8")
        return gdal.read(f"CSV:{table}", "A curve").geometries
