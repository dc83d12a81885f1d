"""Close the streets whose limits a vehicle exceeds, and say why a street is left out."""

import math
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from ladenroute.model.edge import ClosedStreet, Edge, directions_of, reversed_edge
from ladenroute.model.errors import shown
from ladenroute.model.fleet import VehicleType, fleet_of
from ladenroute.model.flooding import flood
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.notes import Gravity, note_on_length
from ladenroute.model.sizes import Limit
from ladenroute.model.stop import LeftOutStop
from ladenroute.model.vehicle import Vehicle


def open_directions(
    edge: Edge, vehicle: Vehicle | None, *, even_for_destination: bool = False
) -> tuple[bool, bool]:
    """Whether the vehicle may drive along the edge, and against it."""
    if not edge.limits:
        return True, not edge.oneway
    exceeded = _exceeded(edge, vehicle, even_for_destination)
    against = not edge.oneway and not any(limit.against for limit in exceeded)
    return not any(limit.along for limit in exceeded), against


def within_limits(
    edges: Iterable[Edge], vehicle: Vehicle | None, *, even_for_destination: bool = False
) -> tuple[tuple[Edge, ...], tuple[ClosedStreet, ...]]:
    """Return the edges that stay, some of them one-way now, and the streets that are closed."""
    kept, closed = [], []
    for edge in edges:
        along, against = open_directions(edge, vehicle, even_for_destination=even_for_destination)
        if along and against != edge.oneway:
            kept.append(edge)
        elif along or against:
            kept.append(replace(edge if along else reversed_edge(edge), oneway=True))
        else:
            signs = (limit.sign for limit in _exceeded(edge, vehicle, even_for_destination))
            closed.append(ClosedStreet(edge, ", ".join(dict.fromkeys(signs))))
    return tuple(kept), tuple(closed)


def _exceeded(edge: Edge, vehicle: Vehicle | None, even_for_destination: bool) -> list[Limit]:
    binding = (limit for limit in edge.limits if even_for_destination or not limit.but_destination)
    return [limit for limit in binding if limit.stops(vehicle)]


class LeftOut(NamedTuple):
    """A street that is not served. Its `number` is None if it is closed, and so no edge."""

    edge: Edge
    reason: str
    number: int | None


def left_out(network: Network, job: Job, skipped: Iterable[int]) -> list[LeftOut]:
    """The streets that would be served, were they not closed or out of reach."""
    closed = [
        LeftOut(edge, f"closed by {why}", None) for edge, why in network.closed if edge.required
    ]
    reasons = dict.fromkeys(skipped, "no way there and back")
    with_closed = [*network.edges, *_reopened(network)] if reasons else []
    drivers = [
        (one, within_limits(network.edges, one.vehicle)[0] if job.fleet else network.edges)
        for one in (fleet_of(network, job).types if reasons else ())
    ]
    # Each row obeys one more kind of rule. What a row can still reach, the next kind loses.
    for reopens, stops, reason, applies in (
        (True, False, "behind a closed street", network.closed or job.fleet),
        (False, False, "behind a barrier", barriers_for(network, job)),
        (False, True, "cut off by banned turns", network.turns),
    ):
        for one, edges in drivers if applies else ():
            barriers = _barriers(network, [one.vehicle]) if stops else set()
            reach = _reach_of(with_closed if reopens else edges, one, barriers)
            reasons |= {index: reason for index in reasons if reach.takes_in(network.edges[index])}
    return closed + [LeftOut(network.edges[index], why, index) for index, why in reasons.items()]


def stops_left_out(network: Network, streets: Iterable[LeftOut]) -> tuple[LeftOutStop, ...]:
    """The stops that have no street, and those of the `streets` that are left out, by row."""
    stops = list(network.stops_left_out)
    for edge, reason, _ in streets:
        stops += [LeftOutStop(stop, f"its street is left out: {reason}") for stop in edge.stops]
    for edge in chain(network.edges, (edge for edge, _ in network.closed)):
        if edge.stops and not edge.required:
            stops += [LeftOutStop(stop, "its street is not required") for stop in edge.stops]
    return tuple(sorted(_once_each(stops), key=lambda one: one.stop.row or 0))


def _once_each(stops: Sequence[LeftOutStop]) -> Iterable[LeftOutStop]:
    """A stop with several days may belong to an edge for each."""
    return {one if one.stop.days else at: one for at, one in enumerate(stops)}.values()


def note_on_skipped(network: Network, streets_left_out: Sequence[LeftOut]) -> str:
    """One line, with the reason and the cure for the most of their length."""
    lengths, missed = defaultdict[str, float](float), list[tuple[Edge, str]]()
    for edge, reason, index in streets_left_out:
        if index is not None:
            lengths[reason] += edge.length
            missed.append((edge, reason))
    chief = max(lengths, key=lengths.__getitem__)
    streets = (one for one in as_streets(missed) if one.name and one.reason == chief)
    example = next((f", such as {shown(street.name)}" for street in streets), "")
    stops = sum(len(edge.stops) for edge, _ in missed)
    return note_on_length(
        Gravity.UNSERVED,
        f"Required edges that cannot be reached and left are skipped: {len(missed):,}"
        + f", with {stops:,} of the stops" * bool(stops),
        math.fsum(lengths.values()),
        math.fsum(edge.length for edge in network.edges if edge.required),
        f"{'Most' if len(lengths) > 1 else 'They'} {_CURES[chief].format(example)}. `info` lists "
        "them.",
    )


_CURES = {
    "no way there and back": "have no way there and back{}: try a wider map, or another --depot",
    "behind a closed street": "lie behind a closed street{}: try another --vehicle",
    "behind a barrier": "lie behind a barrier{}: an exempt crew gives --ignore-restrictions",
    "cut off by banned turns": "are cut off by banned turns{}: try --ignore-restrictions",
}


class Gathered(NamedTuple):
    """One street with one reason, and where its edges stand in the list that it came from."""

    name: str
    reason: str
    length: float
    members: list[int]


def as_streets(missed: Sequence[tuple[Edge, str]]) -> list[Gathered]:
    """The longest first. Edges are one street if they share a name, or have none and touch."""
    touching = defaultdict(list)
    for edge, reason in missed:
        if not edge.name:
            touching[edge.start, reason].append((edge.end, reason))
            touching[edge.end, reason].append((edge.start, reason))
    part_of = flood(((end, at) for at, end in enumerate(list(touching))), touching)
    members = defaultdict(list)
    for at, (edge, reason) in enumerate(missed):
        members[edge.name, reason, None if edge.name else part_of[edge.start, reason]].append(at)
    streets = (
        Gathered(name, reason, math.fsum(missed[at][0].length for at in some), some)
        for (name, reason, _), some in members.items()
    )
    return sorted(streets, key=lambda street: -street.length)


def _reopened(network: Network) -> Iterator[Edge]:
    """The closed streets, joined by their points: one that its tags close makes no junctions."""
    closed = [edge for edge, _ in network.closed]
    points = {point for edge in closed for point in edge.shape}
    for edge in chain(closed, (e for e in network.edges if not points.isdisjoint(e.shape))):
        stops = edge.start, *(point for point in edge.shape[1:-1] if point in points), edge.end
        yield from (Edge(*pair, 0, 0, oneway=edge.oneway) for pair in pairwise(stops))
        for at in (0, -1) if edge.shape else ():
            yield Edge(stops[at], edge.shape[at], 0, 0)


def barriers_for(network: Network, job: Job) -> set[Hashable]:
    """The vertices that any of the job's vehicles may not pass."""
    return _barriers(network, [row.vehicle for row in job.fleet] or [job.vehicle])


def _barriers(network: Network, vehicles: Sequence[Vehicle | None]) -> set[Hashable]:
    barriers = (turn for turn in network.turns if turn.is_barrier)
    return {turn.path[1] for turn in barriers if any(map(turn.binds, vehicles))}


class _Reach(NamedTuple):
    """The vertices that a route can drive on from, and those from which it can come to its end."""

    onward: Container[Hashable]
    homeward: Container[Hashable] | None
    barriers: Container[Hashable]

    def has_way(self, vertex: Hashable) -> bool:
        return self.homeward is None or vertex in self.homeward

    def takes_in(self, edge: Edge) -> bool:
        return any(
            start in self.onward
            and (self.has_way(start if end in self.barriers and not edge.oneway else end))
            for start, end in directions_of(edge)
        )


def _reach_of(edges: Iterable[Edge], driver: VehicleType, barriers: set[Hashable]) -> _Reach:
    """With no regard to turns."""
    ahead, behind = defaultdict(list), defaultdict(list)
    for edge in edges:
        for start, end in directions_of(edge):
            if end not in barriers:
                ahead[start].append(end)
            if start not in barriers:
                behind[end].append(start)
    homeward = None if driver.end is None else flood([(driver.end, 0)], behind)
    return _Reach(flood([(driver.origin, 0)], ahead), homeward, barriers)
