"""A network as its source gave it, before the job on it is settled."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ladenroute.model.edge import ClosedStreet, Edge
from ladenroute.model.errors import InputError
from ladenroute.model.geography import Geography
from ladenroute.model.hours import ALWAYS
from ladenroute.model.limit_text import limits_in_text
from ladenroute.model.limits import check_edge_count
from ladenroute.model.network import Network
from ladenroute.model.sizes import Limit
from ladenroute.model.stop import LeftOutStop
from ladenroute.model.turn import Turn
from ladenroute.model.values import as_flag, is_blank
from ladenroute.streets.cells import listed
from ladenroute.streets.structures import structure_of
from ladenroute.streets.timed_access import open_hours_of

# A place for error messages, and the cells by field.
Row = tuple[str, Mapping[str, Any]]
Columns = Mapping[str, Sequence[Any]]
_ROUNDABOUTS = frozenset(("roundabout", "circular"))


@dataclass(frozen=True, kw_only=True)
class RawNetwork:
    """What a reader returns. `stated` holds the options that the source gives itself.

    A map's unreachable streets are skipped, and its `passed_classes` are driven but not served
    unless they are asked for. `facts` say how the file was understood, and `units` are those that
    it gives for length and demand.
    """

    edges: tuple[Edge, ...]
    has_demands: bool
    name: str = ""
    stated: Mapping[str, Any] = field(default_factory=dict)
    vertices: Iterable[Hashable] = ()
    notes: tuple[str, ...] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    geography: Geography | None = None
    heights: Mapping[Hashable, float] = field(default_factory=dict)
    turns: tuple[Turn, ...] = ()
    closed: tuple[ClosedStreet, ...] = ()
    demands_are_rates: bool = False  # Each is a rate times a length.
    capacity: tuple[str, str] | None = None  # The source's own: its place, and its text.
    is_map: bool = False
    passed_classes: frozenset[str] = frozenset()
    crs: str | None = None  # The one that the source's own coordinates were in.
    stops: Columns = field(default_factory=dict)  # As they were read, before they have streets.
    stops_left_out: tuple[LeftOutStop, ...] = ()

    def as_network(self) -> Network:
        return Network(
            edges=self.edges,
            vertices=tuple(self.vertices),
            geography=self.geography,
            heights=self.heights,
            turns=self.turns,
            closed=self.closed,
            stops_left_out=self.stops_left_out,
            name=self.name,
        )

    def with_streets_of(self, divided: Network) -> "RawNetwork":
        return replace(
            self,
            edges=divided.edges,
            geography=divided.geography,
            heights=divided.heights,
            turns=divided.turns,
        )

    def noting(self, *notes: str) -> "RawNetwork":
        return replace(self, notes=self.notes + notes)

    def closing(self, edges: Sequence[Edge], closed: Sequence[ClosedStreet]) -> "RawNetwork":
        """With these edges left, and more closed streets. A turn or a site may name their ends."""
        ends = (vertex for edge in self.edges for vertex in (edge.start, edge.end))
        vertices = tuple(dict.fromkeys((*self.vertices, *ends))) if closed else self.vertices
        return replace(self, edges=tuple(edges), closed=(*self.closed, *closed), vertices=vertices)


def network_of_rows(rows: Iterable[Row], **details: Any) -> RawNetwork:
    edges, has_demands = [], False
    for place, row in rows:
        edges.append(edge_from_row(row, place))
        check_edge_count(len(edges), details.get("name", ""))
        has_demands |= "demand" in row
    return RawNetwork(edges=tuple(edges), has_demands=has_demands, **details)


def edge_from_row(row: Mapping[str, Any], place: str) -> Edge:
    """The edge that a row's cells describe. An error in them names the place."""
    try:
        required = as_flag(row.get("required", True), "required")
        demand = row.get("demand", row.get("length") if required else 0.0)
        oneway, limits, junction = row.get("oneway"), row.get("limits", ()), row.get("junction")
        sizes = tuple(limit for limit in limits if isinstance(limit, Limit)) if limits else ()
        return Edge(
            row.get("from"),
            row.get("to"),
            row.get("length", ""),
            0.0 if not required and is_blank(demand) else demand,
            required=required,
            oneway=False if oneway is None or is_blank(oneway) else oneway,
            name=row.get("name", ""),
            street_class=row.get("class", ""),
            roundabout=junction is not None and not _ROUNDABOUTS.isdisjoint(listed(junction)),
            structure=structure_of(row),
            shape=row.get("shape", ()),
            limits=sizes + limits_in_text(row.get("size_limits")),
            travel_time=row.get("travel_time"),
            service_time=row.get("service_time"),
            speed_factor=row.get("speed_factor"),
            maxspeed=row.get("maxspeed"),
            stops=row.get("own_stops", ()),
            hours=row.get("own_hours", ()),
            days=row.get("own_days", ()),
            open_hours=open_hours_of(limits) if limits else (ALWAYS, ALWAYS),
        )
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
