"""Figures as people read them."""

import os
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Literal

from ladenroute.model import hours
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.text import printable
from ladenroute.model.vehicle import Vehicle

# Such as .csv, .osm.pbf or .geojson.gz. The dots of "v1.2" and of "D.C" begin none.
_EXTENSIONS = re.compile(
    r"(?<=[^/\\])(\.(osm|shp|gdb))?\.[a-z][a-z\d]{1,9}(\.(gz|bz2|zip))?$", re.I | re.A
)


def figure(value: float) -> str:
    """Format a number with six digits or more, and no exponent at everyday sizes."""
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e18 else f"{value:,.7g}"


def in_metres(network: Network, job: Job) -> bool:
    """Whether lengths are known to be metres, as on a map or with a vehicle."""
    return job.vehicle is not None or any(edge.shape for edge in network.edges[:1])


def length_text(network: Network, job: Job, length: float) -> str:
    if not in_metres(network, job):
        return figure(length)
    return f"{length:,.0f} m" if length < 999.5 else f"{length / 1000:,.2f} km"


def title_of(network: Network) -> str:
    return f"Route for {printable(_without_folder(network.name))}" if network.name else "Route"


def short_name(name: str) -> str:
    """A network's name without folder and extensions: "St. Ives" for maps/St. Ives.osm.pbf."""
    return _EXTENSIONS.sub("", _without_folder(name))


def _without_folder(name: str) -> str:
    """Strip a file's folder, which is private. A place such as Biel/Bienne keeps its slash."""
    is_file = _EXTENSIONS.search(name) or Path(name).is_absolute() or os.path.lexists(name)
    return Path(name).name if is_file else name


def rough(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:z.3g}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def load_text(job: Job, load: float) -> str:
    if not job.vehicle:
        return figure(load)
    return f"{rough(load)} kg"


def time_text(seconds: float) -> str:
    whole, minutes = divmod(round(seconds / 60), 60)
    return f"{whole:,} h {minutes:02} min" if whole else f"{minutes} min"


def when_text(job: Job, seconds: float) -> str:
    """Give the time of day with a fleet, as in 07:05, and else the time since the round began."""
    if job.fleet:
        return hours.clock_text(seconds)
    return "{}:{:02}".format(*divmod(round(seconds / 60), 60))


def round_title(name: str, day: str | None = None) -> str:
    """A round's name after its day, as in "Mon North", unless it begins with that.

    A bare number or letter gets the word before it.
    """
    name = (
        f"Round {name}" if name.isdigit() or len(name) == 1 else " ".join(printable(name).split())
    )
    says_day = re.match(rf"{day}(\w*day)?\b", name, re.IGNORECASE)
    return f"{day} {name}" if day and not says_day else name


def money_text(amount: float) -> str:
    return f"{amount:z,.2f}"


def energy_text(vehicle: Vehicle, used: float) -> str:
    return f"{rough(used)} {vehicle.unit}"


def vehicles_of(job: Job) -> list[Vehicle]:
    """Return the vehicles that may drive. With a fleet, the job's own is not among them."""
    return [row.vehicle for row in job.fleet] or ([job.vehicle] if job.vehicle else [])


def on_board_of(job: Job, vehicle: str) -> float:
    """What the fleet's table says that this vehicle carries now."""
    return next((row.on_board for row in job.fleet if row.vehicle.name == vehicle), 0.0)


def vehicles_out(job: Job) -> list[tuple[Hashable, str]]:
    """Where each vehicle is that is out already, and a label as in "Van, with 80 kg on board"."""
    return [
        (row.start_at, f"{row.vehicle.name}, with {load_text(job, row.on_board)} on board")
        for row in job.fleet
        if row.start_at is not None
    ]


def fuel_word(*vehicles: Vehicle | None) -> str:
    words = {"fuel" if one and one.unit == "L" else "energy" for one in vehicles}
    return " and ".join(sorted(words, reverse=True)) or "energy"


def reload_word(job: Job) -> Literal["tip", "reload"]:
    return "tip" if job.collect else "reload"


def credit_of(network: Network) -> str:
    credit = network.geography.credit if network.geography else ""
    return f"Map data {credit}" if credit else ""
