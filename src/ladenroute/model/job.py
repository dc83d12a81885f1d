"""What is to be done on a network: from where, to where, with what, and to what end."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from typing import Any, Literal, get_args

from ladenroute.model.days import Days, as_days
from ladenroute.model.declaring import clean_options, option
from ladenroute.model.errors import InputError, shown
from ladenroute.model.fleet_rows import FleetRow, Site
from ladenroute.model.fleet_values import (
    MOST_VEHICLES,
    as_capacity,
    as_seconds,
    capacity_option,
    shift_option,
)
from ladenroute.model.network import Network
from ladenroute.model.option_values import one_of
from ladenroute.model.values import as_amount, as_choice, as_count, as_flag
from ladenroute.model.vehicle import Vehicle

Objective = Literal["load", "distance", "time", "energy", "money"]
UTurns = Literal["anywhere", "avoid", "dead-ends"]
Side = Literal["right", "left"]

ANYWHERE = "anywhere"
# These know only lengths and weights, so every method takes them.
PLAIN_OBJECTIVES = ("load", "distance")
# Under these a shift gets the cheapest number of rounds, and under the others the fewest.
PRICE_ROUNDS = ("time", "money")


@dataclass(frozen=True, kw_only=True)
class JobFields:
    """A job as a caller states it. Each field is a flag, a keyword and a field of `Instance`."""

    depot: Hashable | Sequence[float] | None = option(
        "Where the route starts: a vertex, or LAT,LON. Default: the file's, a map's central "
        "junction, or the first vertex.",
        flag=str,
    )
    end: Hashable | Sequence[float] | None = option(
        'Where it ends: a vertex, LAT,LON or "anywhere". Default: the depot.', flag=str
    )
    vehicle: str | Vehicle | Mapping[str, Any] | None = option(
        "gritter, refuse-truck, electric-truck, sweeper, cargo-bike or walker, with any figures "
        "changed after colons: gritter:payload=8000:cost_per_hour=45.",
        flag=str,
    )
    curb_weight: float | None = option(
        "The empty vehicle's weight, in the unit of the demands. Default: the vehicle's or the "
        "file's, or else twice the total demand."
    )
    collect: bool | None = option(
        "Start empty and pick the demands up, instead of delivering them."
    )
    objective: Objective | None = option(
        "What to minimise: a vehicle's money, time or energy, plain distance, or weight times "
        "distance (load). Default: load, or with a fleet money."
    )
    u_turns: UTurns | None = option(
        "Free (anywhere), each at the vehicle's u_turn figure (avoid), or only where there is no "
        "other way (dead-ends). Default: avoid for a motor preset, unless the objective is "
        "distance, and else anywhere.",
        clean=one_of(UTurns),
    )
    drive_on: Side | None = option(
        "The side of the road, which decides what turns cross the traffic. Default: right.",
        clean=one_of(Side),
    )
    capacity: float | str | None = option(
        "The most that one trip serves: a number, file for a CARPLIB file's own, or none. "
        "Default: the vehicle's payload, or else none.",
        clean=capacity_option,
        flag=str,
    )
    reload: Any = option(
        "Where to reload or tip: a vertex, or LAT,LON. Repeat it for more sites. Default: the "
        "depot.",
        flag=list[str],
    )
    vehicles: int | None = option(
        "Plan so many rounds, as even in duration as the streets allow.",
        clean=partial(as_count, least=1, most=MOST_VEHICLES),
        called="The number of vehicles",
    )
    shift: str | timedelta | None = option(
        "The longest that a round may last, such as 8h, 7h30 or 450m. It needs a vehicle.",
        clean=shift_option,
        flag=str,
    )
    days: str | Sequence[str] | None = option(
        "Plan a week, such as Mon-Fri or Mon,Wed,Sat. Each vehicle drives one round a day at most.",
        clean=as_days,
        flag=str,
    )


@dataclass(frozen=True, kw_only=True)
class Job(JobFields):
    """A job with its defaults filled in. A field is named again only if its type is narrower.

    `end` is None for a route back to the depot. Its places are vertices once `job_on` has run.
    """

    depot: Hashable = field()
    curb_weight: float = field()
    end: Hashable | None = None
    collect: bool = False
    objective: Objective = "load"
    vehicle: Vehicle | None = None
    capacity: float | None = None  # None for the vehicle's payload, and infinite for no limit.
    reload: tuple[Hashable, ...] = ()
    shift: float | None = None  # type: ignore[assignment]  # Seconds, which no option takes.
    days: Days = ()
    # With a fleet, `vehicle` stands for all its types as the map is read, and drives no round.
    fleet: tuple[FleetRow, ...] = ()
    sites: tuple[Site, ...] = ()  # What a table says of the vertices in `reload`.
    skips_unreachable: bool = False
    ends_anywhere: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "curb_weight", as_amount(self.curb_weight, "The curb weight"))
        if self.vehicle and self.curb_weight != self.vehicle.curb_weight:
            raise InputError("curb_weight differs from the vehicle's. Give vehicle.curb_weight.")
        object.__setattr__(self, "collect", as_flag(self.collect, "collect"))
        as_choice(self.objective, "The objective", get_args(Objective))
        if self.objective not in PLAIN_OBJECTIVES and not self.vehicle:
            raise InputError(
                f"The objective {self.objective} needs a vehicle's figures. Give --vehicle too."
            )
        vehicles = [row.vehicle for row in self.fleet] or list(filter(None, [self.vehicle]))
        for name, rows in Counter(one.name for one in vehicles).items():
            if rows > 1:
                raise InputError(f"The fleet has {rows} rows called {shown(name)}. Rename one.")
        if self.objective == "money" and not any(one.has_prices for one in vehicles):
            raise InputError(
                f"The objective money needs prices, and the {'fleet' if self.fleet else 'vehicle'} "
                "has none. Give its cost_per_day, cost_per_hour, cost_per_km or energy_price."
            )
        if self.objective == "energy" and len(units := {one.unit for one in vehicles}) > 1:
            raise InputError(
                f"The fleet's energy is in {' and '.join(map(shown, sorted(units)))}, which cannot "
                "be added up. Give --objective money."
            )
        clean_options(self)
        object.__setattr__(self, "days", as_days(self.days or ()))
        if self.capacity is not None:
            object.__setattr__(self, "capacity", as_capacity(self.capacity))
        if self.shift is not None:
            object.__setattr__(self, "shift", as_seconds(self.shift))
            if not self.vehicle:
                raise InputError("A shift needs a vehicle's speeds. Give --vehicle too.")


def job_on(network: Network, job: Job) -> Job:
    """Return the job with its terminals as vertices. A vertex called "anywhere" is a vertex."""
    depot, end = network.find_vertex(job.depot, "depot"), job.end
    anywhere = is_anywhere(end, network)
    if end is not None and not anywhere:
        end = network.find_vertex(end, "end")
    end = None if end == depot and not job.fleet else end
    sites = tuple(replace(s, at=network.find_vertex(s.at, "reload site")) for s in job.sites)
    reload = tuple(dict.fromkeys((*_find_sites(job.reload, network), *(site.at for site in sites))))
    fleet = tuple(_row_on(network, row) for row in job.fleet)
    job = replace(job, depot=depot, end=end, ends_anywhere=anywhere)
    return replace(job, reload=reload, sites=sites, fleet=fleet)


def is_anywhere(end: object, network: Network) -> bool:
    return isinstance(end, str) and end == ANYWHERE and end not in network.vertices


def _row_on(network: Network, row: FleetRow) -> FleetRow:
    depot, end, name = row.depot, row.end, row.vehicle.name
    if depot is not None:
        depot = network.find_vertex(depot, f"depot of {name}")
    if end is not None and not is_anywhere(end, network):
        end = network.find_vertex(end, f"end of {name}")
    if row.start_at is not None:
        row = replace(row, start_at=network.find_vertex(row.start_at, f"start_at of {name}"))
    return replace(row, depot=depot, end=end)


def _find_sites(given: object, network: Network) -> tuple[Hashable, ...]:
    """Return the sites' vertices. A tuple is one site only if it is a vertex, and its parts not."""
    if given is None:
        return ()
    if isinstance(given, set | frozenset):
        given = sorted(given, key=str)
    is_label = (
        isinstance(given, tuple)
        and given in network.vertices
        and not all(part in network.vertices for part in given)
    )
    sites = given if isinstance(given, list | tuple) and not is_label else [given]
    return tuple(dict.fromkeys(network.find_vertex(site, "reload site") for site in sites))
