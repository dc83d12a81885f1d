"""Give each stop to a street, and serve only the streets that have some."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from ladenroute.model.days import Days, is_off
from ladenroute.model.edge import Edge, reversed_edge
from ladenroute.model.errors import InputError, shown
from ladenroute.model.fleet import LIMIT_TOLERANCE, fleet_of
from ladenroute.model.hours import ALWAYS, NEVER, in_common
from ladenroute.model.job import Job, job_on
from ladenroute.model.network import Network
from ladenroute.model.notes import Gravity, note
from ladenroute.model.options import ReadOptions
from ladenroute.model.stop import LeftOutStop, Stop
from ladenroute.model.vehicle import Vehicle
from ladenroute.streets.depots import NO_STOPPING
from ladenroute.streets.fleet_reach import capacities, in_reach
from ladenroute.streets.raw import Columns, RawNetwork
from ladenroute.streets.stop_dividing import Placed, with_streets_divided
from ladenroute.streets.stop_matching import FARTHEST, NO_STREET, Indices, StopMatcher
from ladenroute.streets.week import notes_on_stops, stops_by_days

_NO_POSITION = "no coordinates"
_NO_BIN = "a count of 0"
_TOO_HEAVY = "heavier than one load"
_TOO_FAR = f"no street within {FARTHEST:g} m"
_NOT_SERVED = f"no street to serve within {FARTHEST:g} m"
_NO_TIME = "no hours in common with its street"
_NO_DAY = "none of its days is in --days"
_CURES = {
    _NO_TIME: " Widen a stop's hours, or its street's.",
    _TOO_HEAVY: " Give a heavy one several rows.",
    _NOT_SERVED: " To serve more streets: --classes all, or --serve-street.",
}


def serve_stops(raw: RawNetwork, stated: Mapping[str, Any], options: ReadOptions) -> RawNetwork:
    """`raw` has its terminals as vertices, and requires every street that may be served."""
    network = raw.as_network()
    job = job_on(network, Job(**{"curb_weight": 0.0, **stated}))
    capacity = fleet_of(network, job).capacity * (1 + LIMIT_TOLERANCE / 2)
    stops = _stops_of(raw.stops, job.vehicle)
    reasons = {at: why for at, stop in enumerate(stops) if (why := _fault_of(stop, capacity))}
    matching = _Matching(network, job, stops, raw.stops.get("street"))
    reasons |= matching.run(np.setdiff1d(np.arange(len(stops)), list(reasons)))
    reasons |= dict.fromkeys(matching.drop_off_days(job.days), _NO_DAY)
    if job.fleet:
        reasons |= dict.fromkeys(matching.drop_untimely(), _NO_TIME)
    left_out = tuple(LeftOutStop(stops[at], reasons[at]) for at in sorted(reasons))
    if len(left_out) == len(stops):
        if _NO_DAY in reasons.values():
            raise InputError(f"No stop is due on {', '.join(job.days)}. Give other --days.")
        raise InputError(
            f"No stop can be served on {raw.name}: {_by_reason(Counter(reasons.values()))}. Check "
            "that they lie on this map, and their coordinate system (--crs)."
        )

    by_side, count = bool(options.both_sides), len(raw.edges)
    placed = matching.placed(by_side=by_side)
    closed = [
        street._replace(edge=_services(street.edge, own, ())[0])
        for street, own in zip(raw.closed, placed[count:], strict=True)
    ]
    heaviest = max(math.fsum(one.stop.demand for one in own) for own in placed)
    loads = [most * (1 + LIMIT_TOLERANCE / 2) for most in capacities(network, job, heaviest)]
    network, placed, divided = with_streets_divided(
        network, placed[:count], loads, minds_hours=bool(job.fleet)
    )
    sides = [_sides(*pair, by_side, job.days) for pair in zip(network.edges, placed, strict=True)]
    edges = (*(own[0] for own in sides), *(edge for own in sides for edge in own[1:]))
    notes = [*_notes_on_amounts(raw.stops, job), *matching.notes(left_out)]
    notes += notes_on_stops([stop for at, stop in enumerate(stops) if at not in reasons], job.days)
    if divided:
        apart = ", or share no hours," * bool(job.fleet and raw.stops.get("hours"))
        text = (
            f"Streets whose stops are more than one load{apart} are split between them: "
            f"{divided:,}."
        )
        notes.append(note(Gravity.ASSUMED, text))
    return replace(
        raw.with_streets_of(network),
        edges=edges,
        closed=tuple(closed),
        stops_left_out=left_out,
        has_demands=True,
        demands_are_rates=False,
    ).noting(*notes)


def _stops_of(columns: Columns, vehicle: Vehicle | None) -> list[Stop]:
    size = len(columns["row"])
    each, density = (vehicle.stop_demand, vehicle.density) if vehicle else (1.0, None)
    headings = ("row", "x", "y", "id", "count", "demand", "litres", "seconds", "hours")
    cells = (columns.get(heading) or [None] * size for heading in (*headings, "days", "address"))
    stops, uses = [], Counter(columns.get("id", ()))
    for row, x, y, name, count, demand, litres, seconds, hours, days, address in zip(
        *cells, strict=True
    ):
        bins = 1.0 if count is None else count
        weight = litres * density if density and litres is not None else each
        stop = Stop(
            name=name
            if name and uses[name] == 1
            else f"{name} (row {row})"
            if name
            else f"row {row}",
            point=None if x is None else (x, y),
            count=bins,
            demand=bins * weight if demand is None else demand,
            seconds=seconds,
            row=row,
            hours=hours or ALWAYS,
            days=days or (),
            address=address or "",
        )
        stops.append(stop)
    return stops


def _fault_of(stop: Stop, capacity: float) -> str | None:
    if stop.point is None:
        return _NO_POSITION
    if not (stop.count or stop.demand):
        return _NO_BIN
    return _TOO_HEAVY if stop.demand > capacity else None


class _Matching:
    """Which street each stop has. The closed streets are numbered on from the edges."""

    def __init__(
        self, network: Network, job: Job, stops: list[Stop], street_names: Sequence[Any] | None
    ) -> None:
        assert network.geography is not None
        self._stops, self._streets = stops, [*network.edges, *(edge for edge, _ in network.closed)]
        points = np.array([stop.point or (math.nan, math.nan) for stop in stops], dtype=float)
        names = [name or "" for name in street_names or [""] * len(stops)]
        self._matcher = StopMatcher(
            self._streets, network.geography, points, names, keeps_left=job.drive_on == "left"
        )
        self._street_of = np.full(len(stops), NO_STREET)
        self._in_reach = np.isin(np.arange(len(self._streets)), list(in_reach(network, job)))
        self._is_wanted = np.array([street.required for street in self._streets])

    def run(self, stops: Indices) -> dict[int, str]:
        """Give these stops their streets. Return the reason for each that has none.

        A street that is closed or out of reach comes last, and is then left out with its stops.
        """
        has_kerb = np.array([_has_kerb(street) for street in self._streets])
        usable = self._is_wanted & self._in_reach
        searches = self._matcher.nearest_namesake, self._matcher.nearest
        for search, among in (
            *product(searches, (usable & has_kerb, usable & ~has_kerb)),
            *product(searches, [self._is_wanted & ~usable]),
        ):
            self._street_of[stops] = found = search(stops, np.flatnonzero(among))
            stops = stops[found == NO_STREET]
        is_far = self._matcher.nearest(stops, np.flatnonzero(~self._is_wanted)) == NO_STREET
        reasons = (_TOO_FAR if far else _NOT_SERVED for far in is_far)
        return dict(zip(stops.tolist(), reasons, strict=True))

    def drop_off_days(self, week: Days) -> list[int]:
        """Give the stops with no days their streets'. Take off those not due, and return them."""
        off = []
        for at in np.flatnonzero(self._street_of != NO_STREET).tolist():
            if not self._stops[at].days and (days := self._streets[self._street_of[at]].days):
                self._stops[at] = replace(self._stops[at], days=days)
            off += [at] * is_off(self._stops[at].days, week)
        self._street_of[off] = NO_STREET
        return off

    def drop_untimely(self) -> list[int]:
        """Take the stops off their streets that are never open with them, and return those."""
        untimely = [
            at
            for at, (stop, street) in enumerate(zip(self._stops, self._street_of, strict=True))
            if stop.hours and street != NO_STREET
            if in_common(stop.hours, self._streets[street].hours) == NEVER
        ]
        self._street_of[untimely] = NO_STREET
        return untimely

    def placed(self, *, by_side: bool) -> list[list[Placed]]:
        """Each street's stops, from its start to its end."""
        stops = np.flatnonzero(self._street_of != NO_STREET)
        streets = self._street_of[stops]
        share, is_across = self._matcher.spots(stops, streets)
        order = np.argsort(share, kind="stable")
        columns = (
            column[order].tolist() for column in (streets, share, is_across & by_side, stops)
        )
        placed = [list[Placed]() for _ in self._streets]
        for street, along, across, stop in zip(*columns, strict=True):
            placed[street].append(Placed(along, across, self._stops[stop]))
        return placed

    def notes(self, left_out: Sequence[LeftOutStop]) -> Iterator[str]:
        stops = np.flatnonzero(self._street_of != NO_STREET)
        cut_off, served = (stops[self._in_reach[self._street_of[stops]] == it] for it in (0, 1))
        reasons = Counter(reason for _, reason in left_out)
        reasons += Counter({"on a street that is closed or out of reach": len(cut_off)})
        if missed := reasons.total():
            example = left_out[0].stop if left_out else self._stops[cut_off[0]]
            cures = "".join(_CURES.get(reason, "") for reason in reasons)
            yield note(
                Gravity.UNSERVED,
                f"Stops that are left out: {missed:,} of {len(self._stops):,}, such as "
                f"{shown(example.name)}. Why: {_by_reason(reasons)}. `info` lists them.{cures}",
                missed / len(self._stops),
            )
        if moved := self._moved(served):
            yield (
                f"Stops that are nearer to a street that is not served go to another within "
                f"{FARTHEST:g} m: {moved:,}. To leave them out, remove their rows."
            )

    def _moved(self, stops: Indices) -> int:
        """How many of these lie nearest to a street that is not served, and name no other."""
        unserved = ~(self._is_wanted & self._in_reach)
        stops = stops[~self._matcher.is_namesake(stops, self._street_of[stops])]
        other = self._matcher.nearest(stops, np.flatnonzero(unserved))
        stops, other = stops[other != NO_STREET], other[other != NO_STREET]
        away = self._matcher.distances
        return int(np.count_nonzero(away(stops, other) < away(stops, self._street_of[stops])))


def _has_kerb(street: Edge) -> bool:
    """Whether a crew can stop on it for a bin that the map shows beside it."""
    return street.street_class not in NO_STOPPING and street.structure != "tunnel"


def _services(edge: Edge, placed: Sequence[Placed], week: Days) -> list[Edge]:
    """The edge with its stops. Where they differ in their days, each service is an edge."""
    if not (placed or edge.required or edge.demand):
        return [edge]
    stops = [one.stop for one in placed]
    return [
        _serving(edge, tuple(stops[at] for at in own), days)
        for days, own in stops_by_days(stops, week).items()
    ]


def _serving(edge: Edge, stops: tuple[Stop, ...], days: Days) -> Edge:
    demand = math.fsum(stop.demand for stop in stops)
    hours = reduce(in_common, (stop.hours for stop in stops), edge.hours)
    return replace(edge, required=bool(stops), demand=demand, stops=stops, hours=hours, days=days)


def _sides(edge: Edge, placed: Sequence[Placed], both_sides: bool, week: Days) -> list[Edge]:
    """The edge with its stops, or else an edge for each side that is served or may be driven."""
    if not (both_sides and placed):
        return _services(edge, placed, week)
    near, far = (
        _services(replace(edge, oneway=True), [p for p in placed if p.is_across == across], week)
        for across in (False, True)
    )
    if edge.oneway:
        return [side for side in (*near, *far) if side.stops]
    return [*near, *map(reversed_edge, far)]


def _by_reason(reasons: Counter[str]) -> str:
    return "; ".join(f"{reason} ({count:,})" for reason, count in reasons.most_common())


def _notes_on_amounts(columns: Columns, job: Job) -> Iterator[str]:
    vehicle = job.vehicle
    cure = "give the fleet a column {}" if job.fleet else "--vehicle NAME:{}={}"
    demands = columns.get("demand") or [None] * len(columns["row"])
    sizes = columns.get("litres") or [None] * len(demands)
    unweighed = [size for size, demand in zip(sizes, demands, strict=True) if demand is None]
    if sized := sum(size is not None for size in unweighed):
        if vehicle and vehicle.density:
            text = f"Bins weigh {vehicle.density:g} kg for each litre of their size"
            yield note(Gravity.ASSUMED, f"{text}. To change it: {cure.format('density', 0.2)}.")
        else:
            sized = 0
            yield "The bins' sizes are not used. To weigh them, give a --vehicle with a density."
    if plain := len(unweighed) - sized:
        text = f"Stops with no demand count as their number of bins: {plain:,}."
        if vehicle:
            text = (
                f"Stops with no demand weigh {vehicle.stop_demand:g} kg a bin: {plain:,}. To "
                f"change it: {cure.format('stop_demand', 20)}."
            )
        yield note(Gravity.ASSUMED, text)
