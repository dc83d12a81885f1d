"""Every option, declared once. The flags, the Python keywords and a route's `options` follow.

To a caller None always means "not given". An option whose default depends on the input is None
here, and its help says what then happens.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ladenroute.model.declaring import Defaulted, Has, Options, option
from ladenroute.model.fleet_rows import stand_in
from ladenroute.model.job import JobFields
from ladenroute.model.oneway_codes import as_oneway_codes
from ladenroute.model.option_values import (
    as_classes,
    as_heights,
    as_list,
    as_nodes,
    as_share,
    as_streets,
    as_text,
    as_texts,
    is_own_addresses,
    one_of,
)
from ladenroute.model.values import as_amount, as_count, as_flag
from ladenroute.model.vehicle import Profile, Vehicle, as_vehicle
from ladenroute.model.versions import EDITIONS, LATEST_EDITION, Edition

DecimalMark = Literal["point", "comma"]
HeightUnit = Literal["m", "ft"]
RowMeaning = Literal["street", "direction"]

_MOST_THREADS = 256


def _streets(help: str) -> Any:
    how = "a name, or LAT,LON for the stretch between two junctions. Repeat it for more."
    return option(f"{help}: {how}", clean=as_streets, flag=list[str])


def _switch(help: str, needs: Has = Has.NOTHING) -> Any:
    return option(help, False, clean=as_flag, needs=needs)


def _column(holds: str, needs: Has = Has.ATTRIBUTES) -> Any:
    return option(f"The column {holds}.", clean=as_text, needs=needs)


class JobOptions(JobFields, Options):
    """Each wins over what a file states."""

    heading = "The job"

    @property
    def chosen_vehicle(self) -> Vehicle | None:
        return as_vehicle(self.vehicle) if self.vehicle else None


class BuildOptions(JobOptions):
    """What an instance takes that is built in Python."""

    turns: Any = option(
        'A table with from, via, to and cost: a length, or "banned". Other turns are free.',
        flag=Path,
    )
    fleet: Any = option(
        "A table with a row for each type of vehicle: name, preset, count, depot, start, shift, "
        "break_minutes, break_after, battery, and any figures. It takes the place of --vehicle, "
        "--vehicles and --shift.",
        flag=Path,
    )
    sites: Any = option(
        "A table of the places to reload or tip: at (or lat and lon), name, hours and minutes.",
        flag=Path,
    )

    @property
    def chosen_vehicle(self) -> Vehicle | None:
        return stand_in(self.fleet.rows) if self.fleet else super().chosen_vehicle


class ServiceOptions(Options):
    heading = "What to serve"

    area: Any = option(
        "A GIS file of polygons. Streets outside them may be driven, but are not served.", flag=Path
    )
    stops: Any = option(
        "The bins or addresses: a table with coordinates, a GIS file of points, or map for an "
        "OpenStreetMap file's own addresses. Only their streets are served.",
        flag=Path,
    )
    classes: str | Sequence[str] | None = option(
        "The street classes to serve, such as residential,tertiary, or all.",
        clean=as_classes,
        flag=str,
    )
    serve_street: Any = _streets("Serve this street, whatever its class or area")
    skip_street: Any = _streets("Do not serve this street, though it may be driven")
    close_street: Any = _streets("Neither serve nor drive this street")
    street_times: Any = option(
        "A table of the hours and days of single streets: street (or at, for one stretch), hours "
        "and days.",
        flag=Path,
    )
    done: Any = option(
        "Streets that need no more service today, in any format that --today takes. Repeat it for "
        "more.",
        clean=as_list,
        flag=list[Path],
    )
    both_sides: Defaulted[bool] = _switch("Serve each street twice, once for each side.")
    ignore_oneway: Defaulted[bool] = _switch("Allow every street in both directions.")
    demand_per_km: float | None = option(
        "The demand of each km served. Default: the file's demands, the vehicle's, or the length.",
        clean=as_amount,
        called="Demand per km",
    )


class RuleOptions(Options):
    heading = "Reading a map"

    ignore_restrictions: Defaulted[bool] = _switch(
        "Read no turn restriction, barrier or size limit from the map. One-ways still bind."
    )
    edition: Defaulted[int] = option(
        "Read by the rules of an earlier release, as a route file may record.",
        LATEST_EDITION,
        clean=partial(as_count, least=1, most=LATEST_EDITION),
        called="The edition",
    )


class MapOptions(RuleOptions):
    profile: Profile | None = option(
        "Whose access and one-way tags apply. Default: the vehicle's, or drive.",
        clean=one_of(Profile),
        called="The profile",
    )
    refresh: Defaulted[bool] = _switch(
        "Download the place anew, and not from the cache.", Has.SERVER
    )
    layer: str | None = option(
        "The layer of a GIS file, if it has several with lines.", clean=as_text, needs=Has.LAYERS
    )
    crs: str | None = option(
        "The coordinate system, such as EPSG:27700, if the file does not say.",
        needs=Has.OWN_COORDINATES,
    )
    snap: Defaulted[float] = option(
        "Join the end of a GIS line to a line within so many metres.",
        0.5,
        clean=as_amount,
        called="The snapping tolerance",
        needs=Has.LAYERS,
    )
    join_crossings: Defaulted[bool] = _switch(
        "Join GIS lines wherever they cross, unless one is a bridge or a tunnel.", Has.LAYERS
    )
    heights: Any = option(
        "A raster of heights: GeoTIFF or .hgt, zipped or not. Repeat it for more tiles. "
        '"none" ignores the heights that the network has.',
        clean=as_heights,
        flag=list[Path],
    )
    height_unit: HeightUnit | None = option(
        "The unit of the heights. Default: what their file states or suggests, or else m.",
        clean=one_of(HeightUnit),
    )
    split_at: str | list[str] | None = option(
        "Make a vertex on the street at LAT,LON, as a depot there does. Repeat it for more.",
        clean=as_texts,
        flag=list[str],
    )


class DirectionOptions(Options):
    heading = "Reading a table"

    oneway_column: str | None = _column("that says whether a street is one-way")
    oneway_codes: str | Mapping[Any, str] | None = option(
        "What that column's own codes mean, such as 1=both,2=forward,3=backward,4=closed.",
        clean=as_oneway_codes,
        flag=str,
        needs=Has.ATTRIBUTES,
    )
    each_row: RowMeaning | None = option(
        "Whether each row or line is a street of its own, or one direction of travel, so that two "
        "opposite ones are a two-way street. Default: as the columns suggest.",
        clean=one_of(RowMeaning),
        needs=Has.ATTRIBUTES,
    )


class FrameOptions(DirectionOptions, RuleOptions, BuildOptions):
    """What an instance takes that is built from a DataFrame or a graph."""


class TableOptions(DirectionOptions):
    encoding: str | None = option(
        "The code page of a text file that is not Unicode, such as cp1251.",
        clean=as_text,
        needs=Has.TEXT,
    )
    decimal: DecimalMark | None = option(
        "A table's decimal mark, where its numbers leave that open, as 1,234 does.",
        clean=one_of(DecimalMark),
        needs=Has.DECIMALS,
    )
    sheet: str | None = option(
        "The sheet of a workbook, if several hold edges.", clean=as_text, needs=Has.SHEETS
    )
    nodes: str | PathLike[str] | list[list[Any]] | None = option(
        "A table of an edge list's vertices: id, with lon and lat (or x and y), height, or both.",
        clean=as_nodes,
        flag=Path,
        needs=Has.PLAIN_ROWS,
    )
    from_column: str | None = _column("with the vertex where each edge begins", Has.END_COLUMNS)
    to_column: str | None = _column("with the vertex where each edge ends", Has.END_COLUMNS)
    length_column: str | None = _column("with each edge's length", Has.LENGTH_COLUMN)
    demand_column: str | None = _column("with each street's demand")
    required_column: str | None = _column("that says whether a street must be served")
    name_column: str | None = _column("with the streets' names")
    class_column: str | None = _column("with the streets' classes")

    @property
    def named_columns(self) -> dict[str, str]:
        """The headings that the caller named, by the field that each holds."""
        return {
            name.removesuffix("_column"): heading
            for name, heading in self.given().items()
            if name.endswith("_column") and heading
        }


READ_GROUPS = (BuildOptions, ServiceOptions, MapOptions, TableOptions)


class ReadOptions(TableOptions, MapOptions, ServiceOptions, BuildOptions):
    """All that decides what instance a file becomes."""

    if TYPE_CHECKING:  # In a frozen subclass, mypy takes an inherited `Defaulted` to be optional.
        edition: Defaulted[int] = Defaulted()
        refresh: Defaulted[bool] = Defaulted()
        snap: Defaulted[float] = Defaulted()
        join_crossings: Defaulted[bool] = Defaulted()

    @property
    def asked_profile(self) -> Profile | None:
        """The profile that was asked for, by itself or through a vehicle."""
        vehicle = None if self.profile else self.chosen_vehicle
        return vehicle.profile if vehicle else self.profile

    @property
    def wants_addresses(self) -> bool:
        return is_own_addresses(self.stops)

    @property
    def chooses_streets(self) -> bool:
        return bool(self.serve_street or self.skip_street or self.close_street)

    @property
    def switches(self) -> Edition:
        return EDITIONS[self.edition]

    @property
    def takes_own_heights(self) -> bool:
        """Whether the heights count that the network's file or its table of nodes has."""
        return self.switches.reads_heights and self.heights is None

    @property
    def obeys_restrictions(self) -> bool:
        return self.switches.reads_restrictions and not self.ignore_restrictions

    def foreign_to(self, format_has: Has) -> list[str]:
        """The options given that such a format has no use for."""
        needs = {declared.name: declared.metadata["needs"] for declared in fields(self)}
        # These tables are text, whatever the network is.
        tables = (self.turns, self.fleet, self.sites, self.street_times, self.done)
        if any(table is not None for table in tables):
            needs |= {"encoding": Has.NOTHING, "decimal": Has.NOTHING}
        if self.stops is not None:
            needs |= dict.fromkeys(("encoding", "decimal", "sheet", "crs"), Has.NOTHING)
        if isinstance(self.nodes, list):  # A route recorded them, and they yield to a map's own.
            needs["nodes"] = Has.NOTHING
        return [name for name in self.given() if needs[name] not in format_has]


_REPLACED_BY = {
    "fleet": ("vehicle", "vehicles", "shift", "capacity", "curb_weight", "collect"),
    "vehicle": ("fleet",),
    "sites": ("reload",),
    "reload": ("sites",),
}


def overridden(stored: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """A file's options, with the caller's in place of those that say the same another way."""
    replaced = {name for one in given for name in _REPLACED_BY.get(one, ())}
    return {name: stored[name] for name in stored if name not in replaced} | dict(given)


class TodayOptions(Options):
    heading = "Today's rounds"

    today: Any = option(
        "How the work is done now: a saved plan, polygons, lines or points, a table of street "
        "names or addresses, or a GPX, TCX or FIT track. Repeat it for more.",
        clean=as_list,
        flag=list[Path],
    )
    round_column: str | None = _column("that names today's round, if it is not called round")


class ChangeOptions(TodayOptions):
    max_change: float | str | None = option(
        "The most of today's served length that may go to another round or day, such as 5%.",
        clean=as_share,
        flag=str,
    )
    lock: str | Sequence[str] | None = option(
        "Today's round of this name keeps exactly its streets. Repeat it for more.",
        clean=as_texts,
        flag=list[str],
    )
    tidy: float | str | None = option(
        "The share of the cost, such as 2%, that may go on serving short streets in one go and on "
        "compact rounds. Default: 0.",
        clean=as_share,
        flag=str,
    )


class SearchOptions(Options):
    heading = "The search"

    method: Defaulted[str] = option(
        "auto, exact, or the paper's gch, ils, vns, aco, mald or milp.", "auto"
    )
    time_limit: float | None = option(
        "Seconds to search. Default: a budget by size, which gives the same route every time.",
        clean=as_amount,
        called="The time limit",
    )
    iterations: int | None = option(
        "A budget counted in the method's own steps.", clean=as_count, called="Iterations"
    )
    seed: Defaulted[int] = option(
        "Another seed gives another search.",
        0,
        clean=partial(as_count, most=2**128),
        called="The seed",
    )
    threads: int | None = option(
        "How many to search on. Default: one for each core, up to 8.",
        clean=partial(as_count, least=1, most=_MOST_THREADS),
        called="Threads",
    )
    skip_unreachable: Defaulted[bool] = option(
        "Go on without the required edges that no route can reach. On a map it always does.", False
    )


class SolveOptions(ChangeOptions, SearchOptions):
    """All that a solve is asked, but for its instance and its callbacks."""
