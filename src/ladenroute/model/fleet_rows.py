"""The rows of a table of vehicle types, and of a table of sites."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from ladenroute.model.hours import ALWAYS, Hours
from ladenroute.model.sizes import size_of
from ladenroute.model.vehicle import Vehicle

_Row = TypeVar("_Row")

PLACES = ("depot", "end", "start_at")  # The fields of a fleet's row that hold a vertex.


@dataclass(frozen=True, kw_only=True)
class FleetRow:
    """Up to `count` vehicles of one type, which goes by its vehicle's name.

    `depot` is None for the job's, and `end` for the job's end if it has one, or else the depot. All
    times are in seconds, and `start` counts from midnight. The `battery` is in the vehicle's unit.
    For the rest of a day, it sets out from `start_at` with a load `on_board`.
    """

    vehicle: Vehicle
    count: int = 1
    depot: Hashable | None = None
    end: Hashable | None = None
    start: float = 0.0
    shift: float | None = None
    break_seconds: float = 0.0
    break_after: float | None = None
    battery: float | None = None
    start_at: Hashable | None = None
    on_board: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Site:
    """A vertex to reload or tip at. `seconds` is None for the vehicle's own `reload_minutes`."""

    at: Hashable
    name: str = ""
    hours: Hours = ALWAYS
    seconds: float | None = None


@dataclass(frozen=True)
class Listed(Generic[_Row]):
    """A table as it was read: its rows, what a message calls each, and the doubts about them."""

    rows: tuple[_Row, ...]
    places: tuple[str, ...]
    notes: tuple[str, ...] = ()


def stand_in(rows: Sequence[FleetRow]) -> Vehicle:
    """The first row's vehicle with the fleet's least weight and sizes: it fits where any does."""
    return _extreme(rows, min, "smallest vehicle")


def largest(rows: Sequence[FleetRow]) -> Vehicle:
    """The first row's vehicle with the greatest weight and sizes: all fit where it does."""
    return _extreme(rows, max, "largest vehicle")


def _extreme(rows: Sequence[FleetRow], pick: Callable[..., Any], name: str) -> Vehicle:
    vehicles = [row.vehicle for row in rows]
    by_weight = pick(vehicles, key=lambda one: size_of(one, "weight"))
    extreme = replace(
        vehicles[0],
        empty_mass=by_weight.empty_mass,
        payload=by_weight.payload,
        height=pick(one.height for one in vehicles),
        width=pick(one.width for one in vehicles),
        length=pick(one.length for one in vehicles),
    )
    return extreme if extreme == vehicles[0] else replace(extreme, name=name)
