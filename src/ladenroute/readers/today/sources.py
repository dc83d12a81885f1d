"""The sheets or layers of a file of today's rounds, before any cell is read."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ladenroute.model import limits
from ladenroute.model.errors import InputError, shown
from ladenroute.model.options import ReadOptions
from ladenroute.readers import sniffing
from ladenroute.readers.maps.features.cells import parse_cells
from ladenroute.readers.maps.features.table import crs_beside
from ladenroute.readers.maps.layers import load_layers
from ladenroute.readers.stops.headings import coordinate_columns, holds_position
from ladenroute.readers.stops.sources import Listing
from ladenroute.readers.tables.drawn import is_geometry
from ladenroute.readers.tables.grids import grids_in
from ladenroute.readers.tables.table import Grid, Record, row_place
from ladenroute.readers.today.headings import PLACE_FIELDS, columns_in

_ROWS_SEARCHED = 100


class Part(NamedTuple):
    """A sheet or a layer. It is `called` by its file's name if it is the only one."""

    called: str
    listing: Listing


def parts_in(path: Path, name: str, round_column: str | None, encoding: str | None) -> list[Part]:
    """Those that say where the work is."""
    opening = sniffing.opening_of(path)
    if sniffing.is_osm(opening) or sniffing.is_overpass_json(opening):
        raise InputError(f"{name} is OpenStreetMap data, which holds no rounds. Give it as INPUT.")
    if sniffing.is_gis(opening) and not sniffing.is_workbook(opening):
        parts = _layers(path, name, encoding)
    else:
        parts = _sheets(path, name, round_column, encoding)
    for at, (called, listing) in enumerate(parts):
        place, *notes = (text.replace(str(path), name) for text in (listing.name, *listing.notes))
        parts[at] = Part(called, listing._replace(name=place, notes=tuple(notes)))
    stem = Path(name).name.removesuffix(".gz").removesuffix(".bz2")
    return parts if len(parts) > 1 else [parts[0]._replace(called=Path(stem).stem)]


def _layers(path: Path, name: str, encoding: str | None) -> list[Part]:
    layers, parts = load_layers(path, ReadOptions(encoding=encoding)), []
    for source, (geometries, columns, crs, _) in layers:
        place = f"{name}, layer {shown(source.name)}" if len(layers) > 1 else name
        rows, cells = range(1, len(geometries) + 1), list(columns.values())
        listing = Listing(place, list(columns), cells, rows, geometries, crs, source.notes)
        parts.append(Part(source.name, listing))
    return parts


def _sheets(path: Path, name: str, round_column: str | None, encoding: str | None) -> list[Part]:
    """Of a text's delimiters, the one that gives the best row of headings wins."""
    grids, best = grids_in(path, encoding), dict[str, tuple[tuple[int, int], Grid, Record]]()
    for grid in grids:
        sheet, rows = grid.facts.get("Sheet", ""), list(grid.first_records(_ROWS_SEARCHED))
        for at, record in enumerate(rows):
            merit = _merit(record[1], rows[at + 1][1] if rows[at + 1 :] else (), round_column)
            if merit[0] and (sheet not in best or merit > best[sheet][0]):
                best[sheet] = merit, grid, record
    if not best:
        firsts = [cells for grid in grids for _, cells in grid.first_records(1)]
        raise no_places_error(name, max(firsts, key=len, default=[]))
    return [
        Part(sheet[1:-1], _listing(grid, headings, crs_beside(path)))
        for sheet, (_, grid, headings) in best.items()
    ]


def _merit(cells: Sequence[Any], below: Sequence[Any], round_column: str | None) -> tuple[int, int]:
    """How many fields a row of headings names, or 0 if none of them says where the work is."""
    columns = columns_in(cells, round_column)
    is_placed = bool(
        columns.keys() & PLACE_FIELDS or coordinate_columns(list(map(str, cells)), "The table")
    )
    if not is_placed and not any(map(holds_position, cells)):
        is_placed = any(map(holds_position, below))
    return (len(columns) + 1, len(cells) if len(columns) < 2 else 0) if is_placed else (0, 0)


def _listing(grid: Grid, headings: Record, crs: str | None) -> Listing:
    (top, titles), rows, records = headings, list[int](), list[Sequence[Any]]()
    for number, cells in grid.records():
        if number > top and cells != titles:
            if len(cells) != len(titles):
                row_place(grid, (number, cells), titles)
                cells = [*cells[: len(titles)], *[""] * (len(titles) - len(cells))]
            rows.append(number)
            records.append(cells)
            limits.check_cell_count(len(rows) * len(titles), grid.name)
    columns = list(zip(*records, strict=True)) or [()] * len(titles)
    texts, is_safe = list(map(str, titles)), grid.points_are_safe
    listing = Listing(grid.name, texts, columns, rows, None, crs, grid.notes, is_safe)
    for cells in columns:
        if any(map(is_geometry, cells[:_ROWS_SEARCHED])):
            drawn = [cell if any(map(str.isdigit, str(cell))) else None for cell in cells]
            geometries, own = parse_cells(drawn, listing.place)
            return listing._replace(geometries=geometries, crs=own or crs)
    return listing


def no_places_error(name: str, titles: Sequence[object]) -> InputError:
    return InputError(
        f"{name} names no streets among {listed(titles)}. Head a column street or address, or two "
        "columns from and to, or lat and lon."
    )


def listed(titles: Sequence[object]) -> str:
    return ", ".join(shown(title) for title in titles[:40] if title != "") or "no columns"
