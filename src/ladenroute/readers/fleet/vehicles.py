"""The table of `--fleet`, with one row for each type of vehicle."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields
from typing import Any

from ladenroute.model.errors import InputError, at_place, shown
from ladenroute.model.fleet_rows import FleetRow, Listed
from ladenroute.model.fleet_values import MOST_VEHICLES, shift_text
from ladenroute.model.job import ANYWHERE
from ladenroute.model.options import ReadOptions
from ladenroute.model.vehicle import PRESETS, Vehicle
from ladenroute.readers.fleet import quantities as q
from ladenroute.readers.fleet.amounts import Amount
from ladenroute.readers.fleet.places import place_in
from ladenroute.readers.fleet.small_table import Column, TableKind, read_small_table
from ladenroute.readers.tables.clock_cells import as_time_of_day

_COLUMNS = {
    "name": Column("vehiclename typename vehicle vehicletype type truck"),
    "preset": Column("basedon"),
    "count": Column(
        "number quantity qty available vehicles numberofvehicles noofvehicles anzahl", q.COUNT
    ),
    "depot": Column("yard garage base home homedepot startdepot"),
    "depot_lat": Column("depotlatitude lat latitude", q.COORDINATE),
    "depot_lon": Column("depotlongitude depotlng lon lng long longitude", q.COORDINATE),
    "end": Column("enddepot endat endsat"),
    "start": Column("starttime starts shiftstart departure"),
    "shift": Column("shiftlength shiftduration maxshift", q.LONG_TIME),
    "break_minutes": Column("break breakmin breakmins breaklength breakduration", q.MINUTES),
    "break_after": Column("breakevery", q.LONG_TIME),
    "battery": Column("batterycapacity batterysize", q.ENERGY),
    "start_at": Column("startsat startfrom nowat currentposition currentlocation"),
    "start_at_lat": Column("startatlatitude startlat startlatitude", q.COORDINATE),
    "start_at_lon": Column("startatlongitude startlon startlng startlongitude", q.COORDINATE),
    "on_board": Column("loadonboard currentload", q.MASS),
    "profile": Column(),
    "collects": Column("collect"),
    "unit": Column("energyunit"),
    "empty_mass": Column(
        "emptyweight curbweight kerbweight tare tareweight unladenweight leergewicht", q.MASS
    ),
    "payload": Column("capacity maxload maxpayload nutzlast", q.MASS),
    "demand_per_km": Column("", q.MASS_PER_KM),
    "fixed_per_km": Column("", q.USE),
    "per_tonne_km": Column("", q.USE),
    "co2_per_unit": Column("", q.CO2),
    **dict.fromkeys(("height", "width", "length"), Column("", q.LENGTH)),
    **dict.fromkeys(("u_turn", "sharp_turn", "across_turn"), Column("", q.LENGTH)),
    "service_speed": Column("", q.SPEED),
    "travel_speed": Column("", q.SPEED),
    "top_speed": Column("maxspeed", q.SPEED),
    "reload_minutes": Column("reloadtime tipminutes tiptime tippingtime", q.MINUTES),
    "rolling_resistance": Column("", q.SHARE),
    "regeneration": Column("", q.SHARE),
    "stop_demand": Column("", q.MASS),
    "stop_seconds": Column("stoptime", q.SECONDS),
    "density": Column("", q.DENSITY),
    "cost_per_day": Column("dailycost dayrate", q.PER_DAY),
    "cost_per_hour": Column("costperh costperhr hourlycost hourlyrate", q.PER_HOUR),
    "cost_per_km": Column("", q.PER_KM),
    "energy_price": Column("fuelprice", q.PER_ENERGY),
    "overtime_after": Column("", q.HOURS),
    "overtime_per_hour": Column("overtimerate", q.PER_HOUR),
}
FLEET = TableKind("fleet", _COLUMNS, "fleet|vehicle|truck", "name,preset,count,start,shift")

_NEEDED = [one.name for one in fields(Vehicle) if one.default is MISSING]
_LIGHTEST_MOTOR = 50.0  # Kilograms. A smaller figure is likely to be in tonnes.
_LARGEST = {"height": 5.0, "width": 4.0, "length": 30.0}  # Metres.
_HOUR = 3600.0


def read_fleet(given: object, options: ReadOptions) -> Listed[FleetRow]:
    """Rows with a count of 0 are left out."""
    table = read_small_table(given, FLEET, options)
    rows, places, notes = list[FleetRow](), dict[str, str](), table.notes
    for place, cells in table.rows:
        count = cells["count"].value if "count" in cells else None
        is_total = cells.keys().isdisjoint(("name", "preset")) and cells is table.rows[-1][1]
        if count == 0 or (is_total and count == sum(row.count for row in rows)):
            continue
        with at_place(place):
            row = _row(cells)
        if (name := row.vehicle.name) in places:
            raise InputError(
                f"{place}: the name {shown(name)} is also that of "
                f"{places[name].rpartition(', ')[2]}. Give each row a name of its own."
            )
        rows.append(row)
        places[name] = place
        notes += (f"{place}: {doubt}" for doubt in _doubts(row, cells))
    if not rows:
        raise InputError(f"{table.name}: every count is 0. Give at least one vehicle.")
    return Listed(tuple(rows), tuple(places.values()), tuple(notes))


def _row(cells: Mapping[str, Any]) -> FleetRow:
    amounts = {field: cell.value for field, cell in cells.items() if isinstance(cell, Amount)}
    vehicle, count = _vehicle(cells), amounts.get("count", 1.0)
    if not count.is_integer() or count > MOST_VEHICLES:
        raise InputError(f"count is {count:g}. Give a whole number, up to {MOST_VEHICLES:,}.")
    if amounts.get("shift") == 0:
        raise InputError("shift is 0. Give a time such as 8h, or leave it empty for no limit.")
    if amounts.get("battery") == 0:
        raise InputError("battery is 0. Give the energy that it holds, or leave it empty for none.")
    pause, after = amounts.get("break_minutes"), amounts.get("break_after")
    if bool(pause) != bool(after):
        has, lacks = ("break_minutes", "break_after")[:: 1 if pause else -1]
        raise InputError(f"{has} is given, but no {lacks}. Give both, such as 45 and 4.5h.")
    end = place_in(cells, "end")
    if _is_time_of_day(end):
        raise InputError(
            f"end is {shown(end)}, but it is the place where a round ends. For the time, give a "
            "shift, such as 8h."
        )
    start_at = place_in(cells, "start_at", ("start_at_lat", "start_at_lon"))
    _check_vehicle_out(start_at, amounts.get("on_board", 0.0), vehicle, count)
    return FleetRow(
        vehicle=vehicle,
        count=int(count),
        depot=place_in(cells, "depot", ("depot_lat", "depot_lon")),
        end=ANYWHERE if str(end).lower() == ANYWHERE else end,
        start=as_time_of_day(cells["start"], "start") if "start" in cells else 0.0,
        shift=amounts.get("shift"),
        break_seconds=pause or 0.0,
        break_after=after or None,
        battery=amounts.get("battery"),
        start_at=start_at,
        on_board=amounts.get("on_board", 0.0),
    )


def _is_time_of_day(cell: object) -> bool:
    return bool(re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", str(cell).lower()))


def _check_vehicle_out(start_at: object, on_board: float, vehicle: Vehicle, count: float) -> None:
    if _is_time_of_day(start_at):
        raise InputError(
            f"start_at is {shown(str(start_at))}, but it is the place where the vehicle is now. "
            "Give the time in a column start."
        )
    if start_at is None and on_board:
        raise InputError("on_board is given, but no start_at. Say where the vehicle is now.")
    if start_at is not None and count > 1:
        raise InputError(
            f"start_at is given, but count is {count:g}. Give each vehicle that is out a row of "
            "its own."
        )
    if vehicle.payload and on_board > vehicle.payload:
        raise InputError(
            f"on_board is {on_board:,.10g} kg, above the payload of {vehicle.payload:,.10g} kg. "
            "Correct either."
        )


def _vehicle(cells: Mapping[str, Any]) -> Vehicle:
    figures: dict[str, Any] = {}
    for field in (one.name for one in fields(Vehicle) if one.name in cells):
        cell, quantity = cells[field], _COLUMNS[field].quantity
        # A duration is read in seconds, and each figure has its own unit.
        figures[field] = cell.value / (quantity.bare or 1) if quantity else str(cell)
    if "profile" in figures:
        figures["profile"] = figures["profile"].lower()
    if "unit" in figures:
        figures["unit"] = _energy_unit(figures["unit"]) or figures["unit"]
    lacking = [field for field in _NEEDED if field not in figures]
    preset = cells.get("preset", figures.get("name", "") if lacking else None)
    if preset is None:
        vehicle = Vehicle(**figures)
    elif (key := re.sub(r"[\s_–-]+", "-", str(preset).lower())) in (*PRESETS, "refuse"):
        vehicle = Vehicle.preset(key, **figures)
    elif "preset" in cells:
        raise InputError(f"preset is {shown(preset)}. Choose from: {', '.join(PRESETS)}.")
    else:
        raise InputError(
            f"there is no preset. Give one ({', '.join(PRESETS)}), or else all the figures that "
            f"it lacks: {', '.join(lacking)}."
        )
    for field in ("battery", "fixed_per_km", "per_tonne_km", "energy_price"):
        unit = _energy_unit(cells[field].unit) if field in cells else None
        if unit not in (None, vehicle.unit):
            raise InputError(
                f"{field} is in {unit}, but this vehicle's unit is {shown(vehicle.unit)}. Choose "
                "another preset, or give its unit, fixed_per_km and per_tonne_km."
            )
    return vehicle


def _energy_unit(text: str) -> str | None:
    words = re.findall("[a-z]+", text.lower())
    is_litres = any(re.fullmatch("l|lit(re|er)s?", word) for word in words)
    return "kWh" if {"wh", "kwh", "mwh"} & {*words} else "L" if is_litres else None


def _doubts(row: FleetRow, cells: Mapping[str, Any]) -> Iterator[str]:
    """The figures that are legal, but likelier to be in another unit."""
    bare = {
        f: cell.value for f, cell in cells.items() if isinstance(cell, Amount) and not cell.unit
    }
    for field in ("empty_mass", "payload", "on_board"):
        if row.vehicle.profile == "drive" and 0 < bare.get(field, 0) < _LIGHTEST_MOTOR:
            yield f'{field} is {bare[field]:g} kg. If tonnes are meant, write "{bare[field]:g} t".'
    for field, most in _LARGEST.items():
        if bare.get(field, 0) > most:
            yield f"{field} is {bare[field]:g} m. If it is in another unit, write that after it."
    if row.shift and row.shift < _HOUR and q.LONG_TIME.worth(cells["shift"].unit) == _HOUR:
        yield f"shift is only {shift_text(row.shift)}. Give hours, and no share of a day."
    for field in ("break_minutes", "reload_minutes"):
        if 0 < bare.get(field, 0) < 60:
            yield f"{field} is under a minute. Give minutes, and no share of an hour or a day."
