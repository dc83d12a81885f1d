"""A bin or an address."""

from dataclasses import dataclass
from typing import NamedTuple

from ladenroute.model.days import Days
from ladenroute.model.geography import Point
from ladenroute.model.hours import ALWAYS, Hours
from ladenroute.model.vehicle import Vehicle


@dataclass(frozen=True, slots=True, kw_only=True)
class Stop:
    """So many bins or deliveries at one point. Its street's `demand` includes its own.

    `name` is its id, or else as in "row 12". `point` is None if its `row` has no coordinates.
    """

    name: str
    point: Point | None
    count: float = 1.0
    demand: float = 0.0
    seconds: float | None = None  # None for the count times the vehicle's `stop_seconds`.
    row: int | None = None
    hours: Hours = ALWAYS  # Its street's `hours` lie within these.
    days: Days = ()  # Its own, or else its street's.
    address: str = ""  # Its house number or its address, if a column gives one.

    def seconds_for(self, vehicle: Vehicle) -> float:
        return self.count * vehicle.stop_seconds if self.seconds is None else self.seconds


class LeftOutStop(NamedTuple):
    """A stop that is not served, and why."""

    stop: Stop
    reason: str
