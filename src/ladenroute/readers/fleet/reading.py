"""Read the tables that the options name. The fleet decides how a map is read, so it comes first."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ladenroute.model.errors import InputError
from ladenroute.model.fleet_rows import FleetRow, Listed, Site
from ladenroute.model.options import ReadOptions
from ladenroute.model.street_times import StreetTimes
from ladenroute.readers.fleet.sites import read_sites
from ladenroute.readers.fleet.street_times import read_street_times
from ladenroute.readers.fleet.vehicles import read_fleet

# The options that a fleet's columns take the place of.
_COLUMN_FOR = {
    "vehicle": "preset",
    "vehicles": "count",
    "shift": "shift",
    "capacity": "payload",
    "curb_weight": "empty_mass",
}


def with_fleet_and_sites(options: ReadOptions) -> ReadOptions:
    """Return the options with each of the small tables as its `Listed` rows."""
    if options.fleet is None and options.sites is None and options.street_times is None:
        return options
    if not options.switches.reads_hours:
        raise InputError(
            f"Edition {options.edition} has no --fleet or --sites, nor hours. Leave --edition out."
        )
    for name, column in _COLUMN_FOR.items() if options.fleet is not None else ():
        if getattr(options, name) is not None:
            flag = f"--{name.replace('_', '-')}"
            raise InputError(
                f"--fleet takes the place of {flag}. Leave {flag} out, and give the table a "
                f"column {column}."
            )
    return replace(
        options,
        fleet=_listed(options.fleet, FleetRow, read_fleet, options),
        sites=_listed(options.sites, Site, read_sites, options),
        street_times=_listed(options.street_times, StreetTimes, read_street_times, options),
    )


def _listed(
    given: object, kind: type, read: Callable[[object, ReadOptions], Any], options: ReadOptions
) -> Any:
    if given is None or isinstance(given, Listed):
        return given
    if isinstance(given, list | tuple) and all(isinstance(row, kind) for row in given):
        places = (f"row {number}" for number in range(1, len(given) + 1))
        return Listed(tuple(given), tuple(places)) if given else None  # Another instance's.
    return read(given, options)
