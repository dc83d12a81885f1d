"""What a job asks of trips and rounds."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from ladenroute.model.cost import CostRates, rates_for
from ladenroute.model.days import Days, days_due
from ladenroute.model.errors import InputError
from ladenroute.model.fleet_rows import FleetRow, Site
from ladenroute.model.job import PRICE_ROUNDS, Job, is_anywhere
from ladenroute.model.network import Network, total_demand
from ladenroute.model.vehicle import Vehicle
from ladenroute.model.versions import EDITIONS

# A trip or a round may pass its limit by this share, which is rounding.
LIMIT_TOLERANCE = 1e-10


class VehicleType(NamedTuple):
    """What drives a round, from where and when. Times are in seconds, and `start` from midnight.

    A researcher's job has no `vehicle`. `end` is None if the round may end anywhere. It never works
    longer than `break_after` without a pause of `break_seconds`. So many are `available` on a day.

    One that is out already sets out from `start_at`, with a load `on_board`. It tips that with its
    first trip's, or delivers its first trip from it. One that stands at a site tips or loads there.
    """

    vehicle: Vehicle | None
    curb_weight: float
    capacity: float
    shift: float
    rates: CostRates
    # Under the older editions, a reload takes time only between two trips.
    times_every_load: bool
    depot: Hashable
    end: Hashable | None
    sites: tuple[Site, ...]
    available: float = math.inf
    start: float = 0.0
    break_seconds: float = 0.0
    break_after: float = math.inf
    battery: float = math.inf
    # Only a row of a fleet table has a time to start at, and so minds any hours.
    minds_hours: bool = False
    collects: bool = False
    start_at: Hashable | None = None
    on_board: float = 0.0

    @property
    def origin(self) -> Hashable:
        """Where its round begins."""
        return self.depot if self.start_at is None else self.start_at

    @property
    def name(self) -> str:
        return self.vehicle.name if self.vehicle else ""

    @property
    def seconds_per_metre(self) -> float:
        """At its `travel_speed`, which is that of turns. With no vehicle, length is time."""
        return 3.6 / self.vehicle.travel_speed if self.vehicle else 1.0

    @property
    def reload_seconds(self) -> float:
        """At a site that states none of its own."""
        return 60 * self.vehicle.reload_minutes if self.vehicle else 0.0

    def site_at(self, vertex: Hashable) -> Site:
        """With its `seconds` filled in, and its hours if they bind. Any vertex may be given."""
        site = next((site for site in self.sites if site.at == vertex), None)
        site = site or Site(at=vertex, seconds=0.0 if self.sets_out_with_load(vertex) else None)
        seconds = self.reload_seconds if site.seconds is None or not self.vehicle else site.seconds
        return replace(site, seconds=seconds, hours=site.hours if self.minds_hours else ())

    def sets_out_with_load(self, vertex: Hashable) -> bool:
        """Whether a first trip from this vertex delivers what is on board, and takes no reload."""
        return self.start_at is not None and vertex == self.start_at and not self.collects

    def job_within(self, job: Job) -> Job:
        """The job as one vehicle of this type has it."""
        if not job.fleet:
            return replace(job, vehicle=self.vehicle, curb_weight=self.curb_weight)
        return replace(
            job,
            fleet=(),
            vehicle=self.vehicle,
            curb_weight=self.curb_weight,
            depot=self.origin,
            end=None if self.end == self.origin else self.end,
            ends_anywhere=self.end is None,
            # A shift makes its turns count, since they take time.
            shift=min(self.shift, 1e9),
            objective="time" if job.objective == "money" else job.objective,
        )


class Fleet(NamedTuple):
    """`vehicles` is the number of rounds, if that is given, and in a week the most on each of
    its `days`. A fleet `is_listed` in a table.

    If it `sets_out_loaded`, a delivering round may begin with a load wherever it begins, and a
    collecting one may end so.
    """

    types: tuple[VehicleType, ...]
    sets_out_loaded: bool
    vehicles: int | None
    fewest_rounds_first: bool
    is_listed: bool = False
    days: Days = ()

    @property
    def sites(self) -> tuple[Hashable, ...]:
        """The vertices where any type may reload."""
        return tuple(dict.fromkeys(site.at for one in self.types for site in one.sites))

    @property
    def capacity(self) -> float:
        """The most that any trip serves."""
        return max(one.capacity for one in self.types)

    @property
    def shift(self) -> float:
        """The longest that any round lasts."""
        return max(one.shift for one in self.types)

    @property
    def has_rounds(self) -> bool:
        return (
            self.is_listed or (self.vehicles or 1) > 1 or self.shift < math.inf or bool(self.days)
        )

    @property
    def has_clock(self) -> bool:
        """Whether a round's duration matters, beyond a price for each second."""
        return self.has_rounds or any(one.rates.per_overtime_second for one in self.types)

    @property
    def is_one_trip(self) -> bool:
        return not (self.sites or self.has_rounds)

    @property
    def units(self) -> tuple[str, ...]:
        """Those of its vehicles' energy. A job with no vehicle has none."""
        return tuple(dict.fromkeys(one.vehicle.unit for one in self.types if one.vehicle))

    def as_one_round(self) -> "Fleet":
        """The same with one vehicle, and no limit on its time, no overtime and no hours."""
        types = tuple(
            one._replace(
                shift=math.inf,
                rates=one.rates._replace(per_overtime_second=0.0),
                break_after=math.inf,
                battery=math.inf,
                minds_hours=False,
            )
            for one in self.types
        )
        return self._replace(types=types, vehicles=None, is_listed=False, days=())

    def as_one_trip(self) -> "Fleet":
        fleet = self.as_one_round()
        return fleet._replace(types=tuple(one._replace(sites=()) for one in fleet.types))


def fleet_of(network: Network, job: Job) -> Fleet:
    """A job with no table of vehicles has a fleet of one type, and as many of it as it takes."""
    rows = job.fleet or (None,)
    types = tuple(_type_of(network, job, row) for row in rows)
    fewest_first = not job.fleet and job.objective not in PRICE_ROUNDS
    is_one_a_day = job.days and not (job.vehicles or job.shift or job.fleet)
    vehicles = 1 if is_one_a_day else job.vehicles
    return Fleet(types, not job.reload, vehicles, fewest_first, bool(job.fleet), job.days)


def _type_of(network: Network, job: Job, row: FleetRow | None) -> VehicleType:
    """With no table, a payload that holds the whole demand asks for no reload."""
    vehicle, capacity = row.vehicle if row else job.vehicle, job.capacity
    depot = job.depot if row is None or row.depot is None else row.depot
    end = job.end if row is None or row.end is None else row.end
    if capacity is None:
        capacity = vehicle.payload if vehicle else math.inf
        edges = network.edges
        due = (edge for edge in edges for _ in days_due(edge.days, job.days)) if job.days else edges
        reloads = bool(row) or total_demand(due) > capacity * (1 + LIMIT_TOLERANCE)
        if not capacity and (reloads or job.reload):
            raise InputError(
                "The vehicle's payload is 0, so it can carry nothing. Give the kg that it holds."
            )
    else:
        reloads = capacity < math.inf
    listed = {site.at: site for site in job.sites}
    vertices = job.reload or ((depot,) if reloads else ())
    one = VehicleType(
        vehicle=vehicle,
        curb_weight=row.vehicle.curb_weight if row else job.curb_weight,
        capacity=capacity,
        shift=(row.shift if row else job.shift) or math.inf,
        rates=rates_for(job.objective, vehicle),
        times_every_load=bool(row) or EDITIONS[network.edition].times_every_load,
        depot=depot,
        end=None if is_anywhere(end, network) else depot if end is None else end,
        sites=tuple(listed.get(at) or Site(at=at) for at in vertices),
        collects=job.collect,
    )
    if row is None:
        return one
    has_breaks = row.break_seconds and row.break_after
    stands_at_site = row.start_at is not None and row.start_at in vertices
    is_tipping = stands_at_site and job.collect and row.on_board
    delay = (one.site_at(row.start_at).seconds or 0.0) if is_tipping else 0.0
    return one._replace(
        available=row.count,
        start=row.start + delay,
        shift=max(one.shift - delay, 1.0) if delay else one.shift,
        start_at=row.start_at,
        on_board=0.0 if stands_at_site else row.on_board,
        break_seconds=row.break_seconds if has_breaks else 0.0,
        break_after=(has_breaks and row.break_after) or math.inf,
        battery=math.inf if row.battery is None else row.battery,
        minds_hours=True,
    )
