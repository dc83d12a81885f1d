"""The flags that shape an instance, shared by every command that reads a network."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, cast

from cyclopts import Group, Parameter

from ladenroute.model.errors import InputError
from ladenroute.model.instance import Instance
from ladenroute.model.options import DecimalMark, Objective, ReadOptions
from ladenroute.model.vehicle import Profile
from ladenroute.readers import read_place, read_with_facts

Network = Annotated[
    Path | None,
    Parameter(
        name="INPUT",
        help="The network: OpenStreetMap, GIS lines, GraphML, a CSV or xlsx edge list, CARPLIB or "
        "benchmark text.",
    ),
]
_JOB = Parameter(group=Group("The job", sort_key=1))
_SERVE = Parameter(group=Group("What to serve", sort_key=2))
_FILE = Parameter(group=Group("Reading the input", sort_key=3))
_Vertex = Annotated[str | None, _JOB, Parameter(allow_leading_hyphen=True)]


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class Job:
    depot: _Vertex = None
    """Where the route starts: a vertex, or LAT,LON. Default: the file's, a map's central junction,
    or the first vertex."""
    end: _Vertex = None
    """Where it ends: a vertex, LAT,LON or "anywhere". Default: the depot."""
    vehicle: Annotated[str | None, _JOB] = None
    """gritter, refuse-truck, cargo-bike or walker, with any figures changed after colons:
    gritter:payload=8000."""
    curb_weight: Annotated[float | None, _JOB] = None
    """The empty vehicle's weight, in the unit of the demands. Default: the vehicle's or the
    file's, or else twice the total demand."""
    collect: Annotated[bool | None, _JOB] = None
    """Start empty and pick the demands up, instead of delivering them."""
    objective: Annotated[Objective | None, _JOB] = None
    """Minimise weight times distance (load, the default), or plain distance."""

    area: Annotated[Path | None, _SERVE] = None
    """A GIS file of polygons. Streets outside them may be driven, but are not served."""
    classes: Annotated[str | None, _SERVE] = None
    """The street classes to serve, such as residential,tertiary, or all."""
    both_sides: Annotated[bool | None, _SERVE] = None
    """Serve each street twice, once for each side."""
    ignore_oneway: Annotated[bool | None, _SERVE] = None
    """Allow every street in both directions."""
    demand_per_km: Annotated[float | None, _SERVE] = None
    """The demand of each km served. Default: the file's demands, the vehicle's, or the length."""

    place: Annotated[str | None, _FILE] = None
    """Download this town or district from OpenStreetMap, in place of INPUT."""
    profile: Annotated[Profile | None, _FILE] = None
    """Whose access and one-way tags apply. Default: the vehicle's, or drive."""
    encoding: Annotated[str | None, _FILE] = None
    """The code page of a text file that is not Unicode, such as cp1251."""
    decimal: Annotated[DecimalMark | None, _FILE] = None
    """A table's decimal mark, where its numbers leave that open, as 1,234 does."""
    sheet: Annotated[str | None, _FILE] = None
    """The sheet of a workbook, if several hold edges."""
    layer: Annotated[str | None, _FILE] = None
    """The layer of a GIS file, if it has several with lines."""
    crs: Annotated[str | None, _FILE] = None
    """The coordinate system, such as EPSG:27700, if the file does not say."""
    snap: Annotated[float | None, _FILE] = None
    """Join the end of a GIS line to a line within so many metres. Default: 0.5."""
    nodes: Annotated[Path | None, _FILE] = None
    """A table with id, lon and lat (or x and y) for an edge list's vertices."""
    from_column: Annotated[str | None, _FILE] = None
    """The column with the vertex where each edge begins."""
    to_column: Annotated[str | None, _FILE] = None
    """The column with the vertex where each edge ends."""
    length_column: Annotated[str | None, _FILE] = None
    """The column with each edge's length."""
    demand_column: Annotated[str | None, _FILE] = None
    """The column with each street's demand."""
    required_column: Annotated[str | None, _FILE] = None
    """The column that says whether a street must be served."""
    oneway_column: Annotated[str | None, _FILE] = None
    """The column that says whether a street is one-way."""
    name_column: Annotated[str | None, _FILE] = None
    """The column with the streets' names."""
    class_column: Annotated[str | None, _FILE] = None
    """The column with the streets' classes."""

    def inputs(self, network: Path | None) -> list[Path]:
        """The files that no output may replace."""
        return [path for path in (network, self.area, self.nodes) if path]

    def read(
        self, network: Path | None, stored: ReadOptions | None = None
    ) -> tuple[Instance, dict[str, str]]:
        """Return the instance and how it was read. The flags win over any `stored` options."""
        flags = {key: flag for key, flag in asdict(self).items() if flag is not None}
        place, options = flags.pop("place", None), cast(ReadOptions, {**(stored or {}), **flags})
        if network is None and place:
            return read_place(place, **options), {"Format": "OpenStreetMap"}
        if network is None or place:
            raise InputError("Give either the network's file as INPUT, or --place NAME.")
        return read_with_facts(network, options)


NO_FLAGS = Job()
