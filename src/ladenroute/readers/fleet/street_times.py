"""The table of `--street-times`, with one row for each street or stretch."""

from collections.abc import Mapping
from typing import Any

from ladenroute.model.days import as_days, in_week_order
from ladenroute.model.errors import InputError, at_place
from ladenroute.model.fleet_rows import Listed
from ladenroute.model.options import ReadOptions
from ladenroute.model.street_times import StreetTimes
from ladenroute.readers.fleet.places import place_in
from ladenroute.readers.fleet.quantities import COORDINATE
from ladenroute.readers.fleet.small_table import Column, TableKind, read_small_table
from ladenroute.readers.tables.clock_cells import as_hours

_COLUMNS = {
    "street": Column("streetname road roadname name"),
    "at": Column("latlon coordinates position"),
    "lat": Column("latitude", COORDINATE),
    "lon": Column("longitude lng long", COORDINATE),
    "hours": Column("servicehours timewindow"),
    "days": Column("servicedays collectiondays"),
}
STREET_TIMES = TableKind("street_times", _COLUMNS, "street|hours|times", "street,hours,days")


def read_street_times(given: object, options: ReadOptions) -> Listed[StreetTimes]:
    table, rows = read_small_table(given, STREET_TIMES, options), []
    for place, cells in table.rows:
        with at_place(place):
            rows.append(_row(cells))
    return Listed(tuple(rows), tuple(place for place, _ in table.rows), tuple(table.notes))


def _row(cells: Mapping[str, Any]) -> StreetTimes:
    at = place_in(cells, "at", ("lat", "lon"))
    if at is None and "street" not in cells:
        raise InputError("street is empty. Give its name, or a point on it.")
    return StreetTimes(
        street=str(cells.get("street", "")),
        at=",".join(map(str, at)) if isinstance(at, tuple) else "" if at is None else str(at),
        hours=as_hours(cells["hours"], "hours") if "hours" in cells else None,
        days=in_week_order(as_days(cells["days"])) if "days" in cells else None,
    )
