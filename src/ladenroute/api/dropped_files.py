"""What a file may be for in a job, as far as its first rows or its shapes tell."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ladenroute.model.errors import InputError
from ladenroute.model.job_files import NETWORK
from ladenroute.model.options import ReadOptions
from ladenroute.readers import sniffing
from ladenroute.readers.files import rereadable
from ladenroute.readers.fleet.sites import SITES
from ladenroute.readers.fleet.street_times import STREET_TIMES
from ladenroute.readers.fleet.vehicles import FLEET
from ladenroute.readers.job_file import is_job_file
from ladenroute.readers.stops.headings import (
    coordinate_columns,
    field_columns,
    holds_position,
    id_columns,
)
from ladenroute.readers.tables.columns import bare
from ladenroute.readers.tables.grids import grids_in
from ladenroute.readers.tables.table import Grid
from ladenroute.readers.today.headings import PLACE_FIELDS, columns_in
from ladenroute.readers.today.tracks import is_track

_ROWS_SEARCHED, _EXAMPLES, _MOST_COLUMNS = 30, 3, 200
_RASTER = re.compile(r"\.(hgt|tiff?)(\.zip|\.gz)?$", re.IGNORECASE | re.MULTILINE)
_GEOMETRY = re.compile(r'[^"]*"(type|coordinates)"')
_NODES = re.compile("node|vert(ex|ices)", re.IGNORECASE)
_TIFF = ("II*\0", "MM\0*", "II+\0", "MM\0+")
_OF_A_FLEET = {"preset", "payload", "shift", "empty_mass", "start_at", "battery", "cost_per_day"}
_ROUNDS = ["today", "done"]


class Look(NamedTuple):
    """The options that a file may be for, the likeliest first. None of them means any.

    Each of its `columns` is a heading and some cells. By option, `doubts` holds the fields whose
    column the user should choose, and says of each whether there must be one.
    """

    roles: Sequence[str]
    columns: Sequence[tuple[str, Sequence[str]]] = ()
    doubts: Mapping[str, Mapping[str, bool]] = {}


class _Sheet(NamedTuple):
    grid: Grid
    top: int
    titles: list[str]
    rows: list[Sequence[Any]]

    def cells(self, column: int) -> list[Any]:
        return [row[column] for row in self.rows if column < len(row) and row[column] != ""]


def look_at(given: Path, encoding: str | None) -> Look | None:
    """None for a GIS file, which takes `look_at_layers`. What cannot be read counts as a map."""
    with suppress(InputError), rereadable(given) as path:
        opening = sniffing.opening_of(path)
        is_zip = opening.startswith(sniffing.ZIP)
        if is_job_file(path) or sniffing.is_osm(opening) or sniffing.is_overpass_json(opening):
            return Look([NETWORK])
        if opening.startswith(_TIFF) or _RASTER.search(opening if is_zip else given.name):
            return Look(["heights"])
        if is_track(path):
            return Look(_ROUNDS)
        if sniffing.is_route(opening) and not _GEOMETRY.match(opening):
            return Look([*_ROUNDS, NETWORK])
        if sniffing.is_gis(opening) and not sniffing.is_workbook(opening):
            return None
        if sniffing.root_of(opening) is None and (sheets := _sheets(path, encoding)):
            return _look_at_sheets(sheets)
    return Look([NETWORK])


def look_at_layers(path: Path, encoding: str | None) -> Look:
    from ladenroute.readers.maps.layers import load_layers  # The map libraries are slow to import.

    try:
        layers = [layer for _, layer in load_layers(path, ReadOptions(encoding=encoding))]
    except InputError:
        return Look([NETWORK])
    first = layers[0]
    kinds = " ".join({one.geom_type for one in first.geometries[:1000] if one is not None})
    has_rounds = any("round" in columns_in(list(one.columns), None) for one in layers)
    if "Polygon" in kinds:
        roles = ["today", "area"] if has_rounds else ["area", "today", "stops", "done", NETWORK]
    elif "Line" in kinds:
        roles = [*_ROUNDS, NETWORK] if has_rounds else [NETWORK, *_ROUNDS]
    else:
        roles = ["stops", *_ROUNDS] if has_rounds else ["stops"]
    columns = [(title, _examples(cells)) for title, cells in first.columns.items()]
    is_one_round = len(layers) > 1 or len(first.geometries) == 1
    doubts = {} if has_rounds or is_one_round else {"today": {"round": True}}
    return Look(roles, columns[:_MOST_COLUMNS], doubts)


def write_with_headings(
    given: Path, encoding: str | None, headings: Mapping[int, str], target: Path
) -> None:
    """Copy a table with these headings over these columns. Its rows keep their numbers."""
    with rereadable(given) as path, target.open("w", encoding="utf-8", newline="") as file:
        if not (sheets := _sheets(path, encoding)):
            raise InputError(f"{given.name} is no table, so its columns cannot be chosen.")
        grid, top, titles, _ = sheets[0]
        rivals = {
            *headings.values(),
            *("latitude", "longitude", "lng", "long") * ("lat" in headings.values()),
        }
        titles = [
            headings.get(at) or (f"unused {title}" if bare(title) in rivals else title)
            for at, title in enumerate(titles)
        ]
        writer, written = csv.writer(file, delimiter="," if grid.points_are_safe else ";"), 0
        for number, cells in grid.records():
            if number >= top:
                writer.writerows([*[()] * (number - written - 1), cells if written else titles])
                written = number


def _sheets(path: Path, encoding: str | None) -> list[_Sheet]:
    """Each sheet under its fullest early row. Of a text's delimiters, the one that parts most."""
    best: dict[str, _Sheet] = {}
    for grid in grids_in(path, encoding):
        if len(records := list(grid.first_records(_ROWS_SEARCHED))) < 2:
            continue
        at = max(range(len(records) - 1), key=lambda k: _count_words(records[k][1]))
        top, titles = records[at][0], [str(one) for one in records[at][1]]
        sheet = _Sheet(grid, top, titles, [cells for _, cells in records[at + 1 :]])
        name = grid.facts.get("Sheet", "")
        if name not in best or _merit(sheet) > _merit(best[name]):
            best[name] = sheet
    return [sheet for sheet in best.values() if len(sheet.titles) <= _MOST_COLUMNS]


def _count_words(cells: Sequence[Any]) -> int:
    return sum(any(map(str.isalpha, str(cell))) for cell in cells)


def _merit(sheet: _Sheet) -> tuple[bool, int, int]:
    is_even = all(len(row) <= len(sheet.titles) for row in sheet.rows)
    return is_even and len(sheet.titles) > 1, len(columns_in(sheet.titles, None)), len(sheet.titles)


def _look_at_sheets(sheets: list[_Sheet]) -> Look:
    first, doubts = sheets[0], dict[str, dict[str, bool]]()
    roles = list(dict.fromkeys(role for sheet in sheets for role in _roles_of(sheet)))
    if not roles and len(first.titles) < 2:
        return Look([NETWORK])
    fields = {field for sheet in sheets for field in columns_in(sheet.titles, None)}
    if not any(map(_is_placed, sheets)):
        doubts["stops"] = {"lat": True, "lon": True, "count": False, "demand": False}
        if fields.isdisjoint(PLACE_FIELDS):
            doubts |= {role: {"street": True} for role in _ROUNDS}
    elif len(sheets) == 1 and _may_hide_amounts(first):
        doubts["stops"] = {"count": False, "demand": False}
    if "round" not in fields and len(sheets) == 1:
        doubts["today"] = {"round": True, **doubts.get("today", {})}
    columns = [(title, _examples(first.cells(at))) for at, title in enumerate(first.titles)]
    return Look(roles, columns, doubts)


def _roles_of(sheet: _Sheet) -> Iterator[str]:
    fleet, sites, times = (
        {found[0] for title in sheet.titles if (found := kind.field_of(title))}
        for kind in (FLEET, SITES, STREET_TIMES)
    )
    rounds, is_short = columns_in(sheet.titles, None), len(sheet.rows) < _ROWS_SEARCHED - 5
    has_lines = any("LINESTRING" in str(cell).upper() for cell in sheet.rows[0])
    if fleet & _OF_A_FLEET and ("preset" in fleet or not _is_placed(sheet) or "start" in fleet):
        yield "fleet"
    elif "round" in rounds:
        yield "today"
        yield from ["stops"] * (_is_placed(sheet) and "from" not in rounds)
    elif has_lines or ("from" in rounds and ("length" in rounds or "street" not in rounds)):
        yield NETWORK
        yield from _ROUNDS * ("length" not in rounds)
    elif (
        is_short
        and "at" in sites
        and sites & {"minutes", "opens", "hours"}
        and "street" not in rounds
    ):
        yield "sites"
    elif _is_placed(sheet):
        yield from ["nodes"] * bool(
            _NODES.search(f"{Path(sheet.grid.name).name} {sheet.titles[0]}")
        )
        yield "stops"
        yield from ["sites"] * (is_short and not _has_amounts(sheet))
    elif "street" in times and times & {"hours", "days"}:
        yield "street_times"
    elif not rounds.keys().isdisjoint(("street", "address")):
        yield from _ROUNDS


def _is_placed(sheet: _Sheet) -> bool:
    with suppress(InputError):  # Two columns may both be the position.
        is_named = coordinate_columns(sheet.titles, "")
        return bool(is_named) or any(holds_position(cell) for row in sheet.rows for cell in row)
    return False


def _has_amounts(sheet: _Sheet) -> bool:
    with suppress(InputError):
        return not field_columns(sheet.titles, "").keys().isdisjoint(("count", "demand", "litres"))
    return True


def _may_hide_amounts(sheet: _Sheet) -> bool:
    """Whether no heading says how much there is, while a column of numbers goes unread."""
    if _has_amounts(sheet):
        return False
    known = {*id_columns(sheet.titles), *field_columns(sheet.titles, "").values()}
    known |= {
        *(coordinate_columns(sheet.titles, "") or ()),
        *columns_in(sheet.titles, None).values(),
    }
    unread = (sheet.cells(at) for at in range(len(sheet.titles)) if at not in known)
    return any(
        cells and all(re.fullmatch(r"\d{1,4}([.,]\d+)?", str(cell)) for cell in cells)
        for cells in unread
    )


def _examples(cells: Sequence[Any]) -> list[str]:
    texts = dict.fromkeys(str(cell)[:24] for cell in cells[:_ROWS_SEARCHED] if cell is not None)
    return list(texts)[:_EXAMPLES]
