"""Read the stops, and put them into a network's terms."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ladenroute.model.days import days_text
from ladenroute.model.errors import InputError, shown
from ladenroute.model.hours import hours_text
from ladenroute.model.notes import Gravity, note
from ladenroute.model.options import ReadOptions
from ladenroute.model.values import is_blank
from ladenroute.readers.stops.amounts import amounts_in, seconds_in, texts_in
from ladenroute.readers.stops.headings import (
    MASS_UNITS,
    VOLUME_UNITS,
    field_columns,
    id_columns,
    unit_in,
)
from ladenroute.readers.stops.positions import Positions, points_on, positions_in
from ladenroute.readers.stops.sources import Listing, listing_of
from ladenroute.readers.tables.columns import bare, first_few
from ladenroute.readers.tables.days_column import DaysColumn, days_column
from ladenroute.readers.tables.hours_column import HoursColumn, hours_column
from ladenroute.streets.raw import RawNetwork

_UNITS = {"count": {}, "demand": MASS_UNITS, "litres": VOLUME_UNITS}
_OF_A_WHOLE_ROW = ("count", "demand", "seconds")  # A multipoint's points share them.
# A layer may mean anything by these, so they count only if they hold amounts.
_VAGUE = ("size", "volume", "capacity", "load", "weight", "bins", "containers", "duration", "min")
_MAY_BE_A_UNIT = re.compile(r"[(\[]|[ _](l|lit(re|er)s?|s|min)$", re.IGNORECASE)
_NO_BIN_IS_SMALLER = 10.0  # Litres.


def read_with_stops(
    read: Callable[[ReadOptions], tuple[RawNetwork, ReadOptions]], options: ReadOptions
) -> tuple[RawNetwork, ReadOptions]:
    """What `read` gives, with the stops. The options then hold those, for a route to record."""
    if options.wants_addresses:
        raw, options = read(options)
        return _with_stops(raw, options, *_read_stops(raw.stops, options))
    listing, positions = _read_stops(options.stops, options)
    if options.crs and positions.need_crs:
        # A map that can be placed without the --crs keeps its own, which may be another.
        try:
            raw, own = read(replace(options, crs=None))
        except InputError:
            pass
        else:
            if raw.geography and raw.geography.earth:
                return _with_stops(raw, replace(own, crs=options.crs), listing, positions)
    return _with_stops(*read(options), listing, positions)


def _read_stops(given: Any, options: ReadOptions) -> tuple[Listing, Positions]:
    listing = listing_of(given, options)
    if not listing.rows:
        raise InputError(f"{listing.name} holds no stop. Give a row for each bin or address.")
    return listing, positions_in(listing, options.decimal)


def _with_stops(
    raw: RawNetwork, options: ReadOptions, listing: Listing, positions: Positions
) -> tuple[RawNetwork, ReadOptions]:
    if raw.geography is None:
        raise InputError(f"{raw.name} has no coordinates for --stops. Give them with --nodes FILE.")
    used = _id_column(listing) | field_columns(listing.titles, listing.name)
    weighs = bool(options.chosen_vehicle or raw.stated.get("vehicle"))
    cells, notes = _cells(listing, used, options.decimal, weighs=weighs)
    timed, dated = _hours_and_days(listing, used, options)
    if timed.heading:
        used["hours"] = listing.titles.index(timed.heading)
        cells["hours"] = list(timed.hours)
    if dated.heading:
        used["days"] = listing.titles.index(dated.heading)
        cells["days"] = list(dated.days)
    notes += (*timed.notes, *dated.notes)
    cells = _of_each_point({"row": list(listing.rows), **cells}, positions.owners)
    points = points_on(raw, positions, options.crs, listing.name)
    axes = ("lon", "lat") if raw.geography.earth else ("x", "y")
    recorded = _with_points(cells, points, axes)
    if options.crs and positions.need_crs:  # Read again, they must claim the --crs again.
        recorded = _with_points(cells, positions.points, ("x", "y"))
    elif positions.need_crs and raw.geography.earth:
        text = f"{listing.name} is taken to be in the map's coordinate system. If not: --crs."
        notes.append(note(Gravity.ASSUMED, text))
    if timed.heading:
        recorded["hours"] = list(map(hours_text, cells["hours"]))
    if dated.heading:
        recorded["days"] = list(map(days_text, cells["days"]))
    facts = _facts(listing, {field: at for field, at in used.items() if field in cells})
    raw = replace(raw, stops=_with_points(cells, points, ("x", "y")), facts={**raw.facts, **facts})
    return raw.noting(*listing.notes, *notes), replace(options, stops=recorded)


def _hours_and_days(
    listing: Listing, used: dict[str, int], options: ReadOptions
) -> tuple[HoursColumn, DaysColumn]:
    columns = dict(zip(listing.titles, listing.columns, strict=True))
    places = [listing.place(at) for at in range(len(listing.rows))]
    taken = [listing.titles[at] for at in used.values()]
    return hours_column(columns, places, options, taken), days_column(
        columns, places, options, taken
    )


def _facts(listing: Listing, used: dict[str, int]) -> dict[str, str]:
    named = ", ".join(f"{field} = {shown(listing.titles[at])}" for field, at in used.items())
    others = [shown(title) for at, title in enumerate(listing.titles) if at not in used.values()]
    return {"Stops' columns": named or "none", "Their others": first_few(others, 40) or "none"}


def _id_column(listing: Listing) -> dict[str, int]:
    """The first that tells stops apart. A layer's "Id" is often 0 throughout."""
    for at in id_columns(listing.titles):
        names = list(filter(None, texts_in(listing.columns[at])))
        if 2 * len(set(names)) > len(names):
            return {"id": at}
    return {}


def _cells(
    listing: Listing, used: dict[str, int], decimal: str | None, *, weighs: bool
) -> tuple[dict[str, list[Any]], list[str]]:
    """The column of each field that has anything in it, in kg, litres and seconds."""
    cells, notes = dict[str, list[Any]](), list[str]()
    for field, at in used.items():
        title = listing.titles[at]
        if all(map(is_blank, listing.columns[at])):
            continue
        if field in (*_UNITS, "seconds"):
            try:
                cells[field], doubt = _amounts(listing, field, at, decimal, weighs=weighs)
                notes += [doubt] * bool(doubt)
            except InputError as fault:
                if title.strip().lower() not in _VAGUE or _has_amounts(listing.columns[at]):
                    raise
                notes.append(f"The column {shown(title)} is not used. {fault}")
        else:
            cells[field] = texts_in(listing.columns[at])
    if "litres" in cells:
        notes += _notes_on_sizes(listing.titles[used["litres"]], cells)
    return cells, notes


def _amounts(
    listing: Listing, field: str, column: int, decimal: str | None, *, weighs: bool
) -> tuple[list[float | None], str]:
    """A field's amounts, and any doubt about their unit."""
    if field == "seconds":
        return seconds_in(listing, column, decimal)
    title, units, doubt = listing.titles[column], _UNITS[field], ""
    scale = unit_in(title, units)
    if field == "demand" and not weighs:  # It stays in its unit, as an edge list's does.
        units, scale = {name: size / (scale or 1) for name, size in units.items()}, 1.0
    if units and not scale and _MAY_BE_A_UNIT.search(title):
        unit = "kg" if field == "demand" else field
        doubt = f"The column {shown(title)} is read as {unit}. If it is not, convert it."
    return amounts_in(listing, column, units, scale or 1.0, decimal), doubt


def _has_amounts(cells: Any) -> bool:
    """Whether most cells begin with a digit, so that the others are slips."""
    texts = [str(cell).strip() for cell in cells if not is_blank(cell)]
    return 2 * sum(text[0].isdigit() for text in texts) > len(texts)


def _notes_on_sizes(title: str, cells: dict[str, list[Any]]) -> Iterator[str]:
    """Drop a vague column whose numbers are too small for litres, and say which gallon it is."""
    largest = max(filter(None, cells["litres"]), default=0.0)
    if bare(title) in _VAGUE and not unit_in(title, VOLUME_UNITS) and largest < _NO_BIN_IS_SMALLER:
        del cells["litres"]
        yield (
            f"The column {shown(title)} is not used, as its sizes are too small for litres. Put "
            "the unit in its heading: (l), (gal), (m3) or (yd3)."
        )
    elif unit_in(title, VOLUME_UNITS) == unit_in("gal", VOLUME_UNITS):
        yield note(Gravity.ASSUMED, "Gallons are US gallons. For others, write UK gallons.")


def _of_each_point(cells: dict[str, list[Any]], owners: Any) -> dict[str, list[Any]]:
    if len(owners) == len(cells["row"]):
        return cells
    rows, sizes = owners.tolist(), np.bincount(owners).tolist()
    return {
        field: [
            column[at] / sizes[at] if field in _OF_A_WHOLE_ROW and column[at] else column[at]
            for at in rows
        ]
        for field, column in cells.items()
    }


def _with_points(cells: dict[str, list[Any]], points: Any, axes: tuple[str, str]) -> dict[str, Any]:
    known = np.where(np.isfinite(points).all(axis=1, keepdims=True), points, math.nan)
    columns = ([None if math.isnan(one) else one for one in axis] for axis in known.T.tolist())
    return cells | dict(zip(axes, columns, strict=True))
