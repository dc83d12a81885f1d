"""One street of a network."""

from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple

from ladenroute.model.days import WEEK, Days, as_days, in_week_order
from ladenroute.model.errors import InputError, shown
from ladenroute.model.geography import Point
from ladenroute.model.hours import ALWAYS, Hours
from ladenroute.model.sizes import Limit
from ladenroute.model.stop import Stop
from ladenroute.model.values import as_amount, as_flag, as_label, is_blank

EDGE_FIELDS = ("from", "to", "length", "demand", "required", "oneway", "name")
TIME_FIELDS = ("travel_time", "service_time")
SPEED_FIELDS = ("speed_factor", "maxspeed")
TIMING_FIELDS = TIME_FIELDS + SPEED_FIELDS
FACTOR_RANGE = 0.01, 10.0
_CLEANERS = (
    ("start", as_label, "from"),
    ("end", as_label, "to"),
    ("length", as_amount, "length"),
    ("demand", as_amount, "demand"),
    ("required", as_flag, "required"),
    ("oneway", as_flag, "oneway"),
    ("roundabout", as_flag, "roundabout"),
)


@dataclass(frozen=True, slots=True)
class Edge:
    """A street from `start` to `end`, with the paper's d_e as `length` and q_e as `demand`.

    Only a required edge is served, so only its demand is ever on board. A one-way edge is driven
    from `start` to `end`, and `shape` holds its points in that order. `limits` are a map's, on
    weight and size. `roundabout` says that it is part of one, so that cues count its exits.
    `structure` is "bridge" or "tunnel" where the street does not follow the ground.

    `travel_time` and `service_time` are seconds, or None where the vehicle's speeds decide. On a
    map, the `speed_factor` of its class scales those, up to `maxspeed` in km/h. With `stops`, a
    service takes the travel time and theirs. They are in order from `start` to `end`.

    `hours` are the spans in which it may be served, in seconds since midnight, and `open_hours`
    those in which it may be driven at all, along it and against it. No spans mean always.
    In a week's plan it is served on each of its `days`, or with none once, on any day.
    """

    start: Hashable
    end: Hashable
    length: float
    demand: float
    _: KW_ONLY
    required: bool = True
    oneway: bool = False
    name: str = ""
    street_class: str = ""
    roundabout: bool = field(default=False, repr=False)
    shape: tuple[Point, ...] = field(default=(), repr=False)
    limits: tuple[Limit, ...] = field(default=(), repr=False)
    travel_time: float | None = field(default=None, repr=False)
    service_time: float | None = field(default=None, repr=False)
    speed_factor: float | None = field(default=None, repr=False)
    maxspeed: float | None = field(default=None, repr=False)
    structure: str = field(default="", repr=False, compare=False)
    stops: tuple[Stop, ...] = field(default=(), repr=False)
    hours: Hours = field(default=ALWAYS, repr=False)
    open_hours: tuple[Hours, Hours] = field(default=(ALWAYS, ALWAYS), repr=False)
    days: Days = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for attribute, clean, what in _CLEANERS:
            if (cleaned := clean(given := getattr(self, attribute), what)) is not given:
                object.__setattr__(self, attribute, cleaned)
        for attribute in TIMING_FIELDS:
            if (amount := getattr(self, attribute)) is not None:
                object.__setattr__(self, attribute, as_amount(amount, attribute))
        if self.speed_factor is not None and self.speed_factor < FACTOR_RANGE[0]:
            raise InputError(
                f"speed_factor is {self.speed_factor:g}. Give {FACTOR_RANGE[0]} or more."
            )
        if not isinstance(self.days, tuple) or (
            self.days and any(d not in WEEK for d in self.days)
        ):
            object.__setattr__(self, "days", in_week_order(as_days(self.days)))
        for attribute in ("name", "street_class"):
            if type(text := getattr(self, attribute)) is not str or text.isspace():
                object.__setattr__(self, attribute, "" if is_blank(text) else str(text))

    @property
    def street(self) -> Hashable:
        """Equal for the two sides of one street."""
        return frozenset((self.start, self.end)), self.length, self.name

    def __str__(self) -> str:
        link = "to" if self.oneway else "-"
        ends = f"{shown(self.start)} {link} {shown(self.end)}"
        return f"{shown(self.name)}, {ends}" if self.name else ends


def reversed_edge(edge: Edge) -> Edge:
    limits = tuple(limit.reversed() for limit in edge.limits)
    shape, stops = edge.shape[::-1], edge.stops[::-1]
    edge = replace(edge, start=edge.end, end=edge.start, shape=shape, limits=limits, stops=stops)
    return replace(edge, open_hours=edge.open_hours[::-1]) if any(edge.open_hours) else edge


def part_of(edge: Edge, share: float) -> Edge:
    """The edge with this share of its length, its demand and its times."""
    amounts: dict[str, Any] = {
        name: amount * share
        for name in ("length", "demand", *TIME_FIELDS)
        if (amount := getattr(edge, name)) is not None
    }
    return replace(edge, **amounts)


def timing_fields_of(edges: Sequence[Edge], among: Sequence[str] = TIMING_FIELDS) -> list[str]:
    """The fields of time and speed that any of the edges has."""
    return [name for name in among if any(getattr(e, name) is not None for e in edges)]


class ClosedStreet(NamedTuple):
    """One that the vehicle may not drive. It is `required` if it would have been served."""

    edge: Edge
    reason: str


def directions_of(edge: Edge) -> list[tuple[Hashable, Hashable]]:
    return [(edge.start, edge.end)] + ([] if edge.oneway else [(edge.end, edge.start)])
