"""A fleet, its sites or the streets' times as cells that a person edits."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ladenroute.api.typed_amounts import typed_amounts
from ladenroute.model.errors import InputError, shown
from ladenroute.model.fleet_rows import Listed
from ladenroute.model.options import ReadOptions
from ladenroute.readers.fleet.sites import SITES, read_sites
from ladenroute.readers.fleet.small_table import TableKind, read_small_table
from ladenroute.readers.fleet.street_times import STREET_TIMES, read_street_times
from ladenroute.readers.fleet.vehicles import FLEET, read_fleet

Cells = dict[str, str | float]

TABLES = {kind.name: kind for kind in (FLEET, SITES, STREET_TIMES)}
_READERS: dict[str, Callable[[object, ReadOptions], Listed[Any]]] = {
    "fleet": read_fleet,
    "sites": read_sites,
    "street_times": read_street_times,
}
_PAIRS = (
    ("depot", "depot_lat", "depot_lon"),
    ("start_at", "start_at_lat", "start_at_lon"),
    ("at", "lat", "lon"),
    ("at", "x", "y"),
)
_MAY_BE_THOUSANDS = ("cost_per_day", "demand_per_km")
_PLACE = re.compile(r"\w+, row (\d+):? ")


class Remark(NamedTuple):
    """On a cell, or with no `row` on the table. Rows count from 0. A doubt stops nothing."""

    row: int | None
    field: str | None
    text: str
    is_doubt: bool = False


def cells_in(given: object, name: str, options: ReadOptions) -> tuple[list[Cells], list[str]]:
    """Return a table's rows by field, right or wrong, and the notes on what is not among them."""
    table = read_small_table(given, TABLES[name], options, as_written=True)
    rows = [dict(cells) for _, cells in table.rows]
    for row in rows:
        for field, *axes in _PAIRS:
            if field not in row and all(axis in row for axis in axes):
                row[field] = ",".join(str(row.pop(axis)).replace(",", ".") for axis in axes)
    return rows, table.notes


def remarks_on(rows: Sequence[Cells], name: str) -> list[Remark]:
    """The readers stop at the first fault, so each row is read alone before the whole is."""
    faults = [fault for at, row in enumerate(rows) for fault in _remarks_on_row(row, at, name)]
    if not (any(rows) and all(one.is_doubt for one in faults)):
        return faults
    try:
        notes = _READERS[name](rows, ReadOptions()).notes
    except InputError as error:
        return [_remark(str(error), TABLES[name])]
    return [_remark(note, TABLES[name])._replace(is_doubt=True) for note in notes]


def _remarks_on_row(row: Mapping[str, str | float], at: int, name: str) -> Iterator[Remark]:
    left = dict(row)
    if (
        str(left.get("count")) == "0"
    ):  # The vehicle is off the road, and alone it would be no fleet.
        del left["count"]
    for field in _MAY_BE_THOUSANDS:
        if isinstance(text := left.get(field), str) and re.fullmatch(r"\D*\d+\.\d{3}\D*", text):
            try:
                readings = typed_amounts(text, field, field)
            except InputError:
                continue
            if len(readings) > 1:
                meant = " or ".join(f"{one:g}" for one in readings)
                yield Remark(at, field, f"Is {shown(text)} {meant}? Write one of these.")
    is_first = True
    while left:
        try:
            notes = _READERS[name]([left], ReadOptions()).notes
        except InputError as error:
            fault = _remark(str(error), TABLES[name])._replace(row=at)
            # Any other fault may come only of the cells that were taken out.
            if is_first or fault.text.startswith(f'{fault.field} is "'):
                yield fault
            if fault.field not in left:
                return
            del left[str(fault.field)]
            is_first = False
        else:
            yield from (_remark(one, TABLES[name])._replace(row=at, is_doubt=True) for one in notes)
            return


def _remark(message: str, kind: TableKind) -> Remark:
    """It belongs to the cell that the message finds missing, or else to the first that it names."""
    place = _PLACE.match(message)
    text = message[place.end() :] if place else message.removeprefix(f"{kind.name}: ")
    unquoted = re.sub(r'"[^"]*"', "", text).replace("has no place", "but no at")
    words = re.findall(r"but no (\w+)", unquoted) + re.findall(r"\w+", unquoted)
    field = next((word for word in words if word in kind.columns), None)
    return Remark(int(place[1]) - 1 if place else None, field, text)
