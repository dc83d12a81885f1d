"""What the page calls each option and each of a vehicle's figures, and what values are usual."""

import math
from typing import NamedTuple


class Label(NamedTuple):
    """`empty` says what no value means. UNIT in a `unit` stands for the vehicle's own.

    A value outside `usual` is questioned, unless it is 0.
    """

    words: str
    unit: str = ""
    usual: tuple[float, float] = (0, math.inf)
    empty: str = ""


_ON_THE_MAP = "click on the map, or type a name"

OPTIONS = {
    "vehicle": Label("Kind"),
    "stops": Label("Bins or addresses"),
    "depot": Label("Depot", empty="click on the map, or type LAT,LON or a vertex"),
    "reload": Label(
        "Sites to tip or reload", empty="click on the map, or type one; else the depot"
    ),
    "fleet": Label("Table of vehicles"),
    "sites": Label("Table of sites"),
    "area": Label("Area to serve"),
    "serve_street": Label("Streets to serve as well", empty=_ON_THE_MAP),
    "skip_street": Label("Streets to skip", empty=_ON_THE_MAP),
    "close_street": Label("Streets to close", empty=_ON_THE_MAP),
    "classes": Label("Street classes to serve", empty="the usual ones"),
    "both_sides": Label("Each side apart"),
    "demand_per_km": Label("Load per km", "kg", (0.01, 100_000), "as usual"),
    "objective": Label("Plan for the least", empty="as usual"),
    "vehicles": Label("Vehicles", "", (1, 300), "1, or as needed"),
    "shift": Label("Longest shift", "", (0.5, 16), "such as 7:30"),
    "days": Label("Days", empty="one day, or such as Mon-Fri"),
    "crs": Label("Coordinate system", empty="such as EPSG:27700"),
    "snap": Label("Join lines within", "m", (0, 50)),
    "u_turns": Label("U-turns", empty="as usual"),
    "drive_on": Label("Traffic keeps", empty="as usual (right)"),
    "time_limit": Label("Time"),
    "tidy": Label("Spend on tidy rounds", empty="0%"),
    "street_times": Label("Streets' hours and days"),
    "today": Label("Today's rounds"),
    "round_column": Label("Column of the round", empty="round"),
    "done": Label("Streets that are done"),
    "max_change": Label("Change at most", empty="such as 5%"),
    "lock": Label("Rounds to keep as they are", empty="a round's name"),
}
# By the part of the form that holds them.
FIGURES = {
    "price": {
        "cost_per_day": Label("The vehicle", "a day"),
        "cost_per_hour": Label("The crew", "an hour"),
        "cost_per_km": Label("Wear", "a km"),
        "energy_price": Label("Fuel or energy", "per UNIT"),
        "overtime_after": Label("Overtime after", "h", (0.5, 16), "none"),
        "overtime_per_hour": Label("Overtime pay", "an hour", empty="none"),
    },
    "build": {
        "empty_mass": Label("Empty weight", "kg", (30, 40_000)),
        "payload": Label("Payload", "kg", (1, 40_000)),
        "height": Label("Height", "m", (0.5, 5)),
        "width": Label("Width", "m", (0.3, 4)),
        "length": Label("Length", "m", (0.3, 30)),
        "reload_minutes": Label("Tip or reload", "min", (1, 180)),
        "service_speed": Label("Speed serving", "km/h", (0.5, 80)),
        "travel_speed": Label("Speed driving", "km/h", (2, 100)),
        "top_speed": Label("Top speed", "km/h", (3, 130)),
        "fixed_per_km": Label("Use per km", "UNIT", (0, 10)),
        "per_tonne_km": Label("Use per tonne-km", "UNIT", (0, 2)),
        "u_turn": Label("A U-turn counts as", "m", (0, 10_000)),
        "across_turn": Label("A turn across", "m", (0, 5000)),
    },
    "work": {
        "stop_demand": Label("Load of one stop", "kg", (0, 1200)),
        "stop_seconds": Label("Time at one stop", "s", (1, 3600)),
        "density": Label("A litre of bin", "kg", (0, 3)),
        "rolling_resistance": Label("Rolling resistance", "", (0.001, 0.2)),
        "regeneration": Label("Braking won back", "0 to 1"),
    },
}
# By the option whose table has them.
COLUMNS = {
    "fleet": {
        "name": Label("Name"),
        "preset": Label("Kind"),
        "count": Label("How many", empty="1"),
        "depot": Label("Depot", empty="the job's"),
        "start": Label("Start", empty="00:00"),
        "shift": Label("Shift", empty="no limit"),
        "payload": Label("Payload", "kg"),
        "break_minutes": Label("Break", "min", empty="none"),
        "break_after": Label("Break after", empty="such as 4:30"),
        "battery": Label("Battery", empty="no limit"),
        "end": Label("Ends at", empty="its depot"),
        "start_at": Label("Now at", empty="its depot"),
        "on_board": Label("On board", "kg", empty="0"),
    },
    "sites": {
        "name": Label("Name"),
        "at": Label("Place"),
        "hours": Label("Open", empty="always, or such as 07:30-16:00"),
        "minutes": Label("Takes", "min", empty="as usual"),
    },
    "street_times": {
        "street": Label("Street"),
        "at": Label("Only the stretch at", empty="all of it"),
        "hours": Label("Hours", empty="such as 09:15-14:45"),
        "days": Label("Days", empty="such as Mon; Thu"),
    },
}
ALL_FIGURES = {name: label for own in FIGURES.values() for name, label in own.items()}


def label_of(name: str) -> Label:
    """Return the label of an option or a figure. One that has none goes by its name."""
    return OPTIONS.get(name) or ALL_FIGURES.get(name) or Label(name.replace("_", " ").capitalize())
