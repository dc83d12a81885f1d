"""From outings to today's rounds, with what was matched and what was not."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ladenroute.model.errors import InputError
from ladenroute.model.fleet import fleet_of
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.today import Disputed, Today, TodayRound, Unmatched
from ladenroute.readers.today.tracks.drives import Driver
from ladenroute.readers.today.tracks.outings import Outing, outings_in
from ladenroute.readers.today.tracks.sharing import share_out
from ladenroute.readers.today.tracks.trips import Drive, steps_of_drive
from ladenroute.streets.tracks.doubts import lead_along, lead_to_sites
from ladenroute.streets.tracks.lanes import Lanes
from ladenroute.streets.tracks.matching import Match

_REASONS = {
    "off the map": "it follows no street of the map that the vehicle may use",
    "gap": "the track has no points here",
}
_SAME_YARD = 300.0  # Metres, within which a track starts at a vehicle's depot.


def rounds_of(paths: Sequence[Path], network: Network, job: Job, done: bool) -> Today:
    if not paths:
        return Today(rounds=())
    if not (network.geography and network.geography.earth and network.edges):
        raise InputError(
            f"{paths[0]} is a track, and {network.title} has no place on the earth. Give --nodes "
            "FILE with lon and lat, or name its x and y with --crs."
        )
    outings, lanes = outings_in(paths, has_days=bool(job.days)), Lanes(network)
    fleet = fleet_of(network, job)
    drivers = [Driver(lanes, job, kind, fleet.sets_out_loaded) for kind in fleet.types]
    matches, own_drivers = zip(*_matched(outings, drivers), strict=True)
    if done:
        return _done(outings, matches, lanes)
    wanted = {
        lane >> 1 for lane, edge in zip(lanes.of_edge, network.edges, strict=True) if edge.required
    }
    for match, driver in zip(matches, own_drivers, strict=True):
        lead_to_sites(match, driver.sites)
    assumed = lead_along(matches, wanted)
    drives = {
        at: Drive(driver, outings[at].day, passes)
        for at, (match, driver) in enumerate(zip(matches, own_drivers, strict=True))
        if (passes := driver.whole_drive(match.pieces()))
    }
    sharing = share_out(list(drives.values()), lanes, job.days)
    services = dict(zip(drives, sharing.served, strict=True))
    rounds, sentences, unmatched = [], [], list[Unmatched]()
    for at, (outing, match) in enumerate(zip(outings, matches, strict=True)):
        sentence, stretches = _account_of(outing, match)
        if not (served := services.get(at)):
            reason = _why_unused(match, at in drives, wanted)
            unmatched.append(Unmatched(outing.place, outing.name, reason))
            sentences.append(sentence)
            continue
        drive, edges = drives[at], tuple(served[place] for place in sorted(served))
        rounds.append(
            TodayRound(
                name=outing.name,
                day=outing.day,
                vehicle=drive.driver.kind.name if job.fleet else None,
                edges=edges,
                ranks=tuple(map(float, range(len(edges)))),
                steps=steps_of_drive(drive, served),
            )
        )
        unmatched += stretches
        sentences.append(sentence + _remarks_on(drive, assumed, edges))
    names = [outings[at].name for at in drives]
    return Today(
        rounds=tuple(rounds),
        matched=tuple(sentences),
        unmatched=tuple(unmatched),
        in_two_rounds=tuple(
            Disputed(edge, tuple(names[at] for at in rivals))
            for edge, rivals in sorted(sharing.disputed.items())
        ),
    )


def _matched(outings: list[Outing], drivers: list[Driver]) -> Iterator[tuple[Match, Driver]]:
    """A track is matched for the likeliest vehicle, and for others while it breaks size limits."""
    used = Counter[tuple[str, str | None]]()
    for outing in outings:
        points = drivers[0].lanes.flat(outing.degrees)
        tried = list[tuple[float, Match, Driver]]()
        for driver in sorted(drivers, key=lambda one: _misfit(one, outing, points, used)):
            match = Match(points, outing.seconds, driver.moves)
            tried.append((_metres_too_large(match, driver), match, driver))
            if not tried[-1][0] or _is_named(driver, outing):
                break
        _, match, driver = min(tried, key=lambda one: one[0])
        used[driver.kind.name, outing.day] += 1
        yield match, driver


def _is_named(driver: Driver, outing: Outing) -> bool:
    words = [
        f" {' '.join(''.join(c if c.isalnum() else ' ' for c in text).split())} ".casefold()
        for text in (driver.kind.name, outing.name)
    ]
    return words[0] in words[1]


def _misfit(
    driver: Driver, outing: Outing, points: np.ndarray, used: Counter[tuple[str, str | None]]
) -> tuple[float, ...]:
    """First comes the vehicle in its name, then a free one, the nearest, and the largest."""
    kind, geography = driver.kind, driver.lanes.network.geography
    assert geography is not None
    origin = driver.lanes.flat(np.array([geography.positions[kind.origin]]))[0]
    return (
        -len(kind.name) * _is_named(driver, outing),
        used[kind.name, outing.day] >= kind.available,
        math.dist(origin, points[0]) // _SAME_YARD,
        -kind.capacity,
    )


def _metres_too_large(match: Match, driver: Driver) -> float:
    """Of the streets on it that only other vehicles may use."""
    edges, arcs = driver.lanes.network.edges, driver.passes.is_open
    driven = (driver.arc_of(one.lane) for piece in match.pieces() for one in piece)
    barred = (arc for arc in driven if not arcs[arc] and not (arc & 1 and edges[arc >> 1].oneway))
    return sum(edges[arc >> 1].length for arc in barred)


def _account_of(outing: Outing, match: Match) -> tuple[str, list[Unmatched]]:
    stretches, unmatched = list(match.stretches()), []
    for kind, first, last, metres in stretches:
        start, end = ("{1:.5f},{0:.5f}".format(*outing.degrees[at]) for at in (first, last))
        place = f"{outing.place}, points {first + 1:,} to {last + 1:,}"
        unmatched.append(Unmatched(place, f"{metres:,.0f} m from {start} to {end}", _REASONS[kind]))
    lost = sum(one.metres for one in stretches)
    share = max(0.0, 1 - lost / match.metres) if match.metres and match.pieces() else 0.0
    sentence = f"{outing.place}: {math.floor(100 * share)}% of the track follows the map's streets."
    return f"{sentence} {outing.remark}".strip(), unmatched


def _remarks_on(drive: Drive, assumed: set[int], edges: Sequence[int]) -> str:
    driver = drive.driver
    added = driver.metres_of([one for one in drive.passes if one.is_bridge])
    guesses = sum(driver.lanes.of_edge[edge] >> 1 in assumed for edge in edges)
    return (
        f" Shortest paths add {added / 1000:,.1f} km where it stops short or shows no street."
        * (added >= 50)
        + f" Edges that are too short for its points to show count as served: {guesses:,}."
        * bool(guesses)
    )


def _why_unused(match: Match, is_joined: bool, wanted: set[int]) -> str:
    if not (pieces := match.pieces()):
        return "the track follows no street of the map"
    if not is_joined:
        return "no streets join the track to the depot"
    if any(one.lane >> 1 in wanted for piece in pieces for one in piece):
        return "all its streets are served by other tracks, or on other days"
    return "the track drives no street that is to be served"


def _done(outings: list[Outing], matches: Sequence[Match], lanes: Lanes) -> Today:
    """Each pass serves one more edge, so that one pass does only one side of a street."""
    edges, rounds, sentences, unmatched = lanes.network.edges, [], [], list[Unmatched]()
    finished = set[tuple[int, str | None]]()
    for outing, match in zip(outings, matches, strict=True):
        own = []
        for lane in (one.lane for piece in match.pieces() for one in piece if not one.is_bridge):
            arcs = match.moves.open_arcs[lane] or lanes.all[lane].arcs
            required = (arc >> 1 for arc in arcs if edges[arc >> 1].required)
            if waiting := [edge for edge in required if (edge, outing.day) not in finished]:
                finished.add((waiting[0], outing.day))
                own.append(waiting[0])
        rounds += [TodayRound(name=outing.name, day=outing.day, edges=tuple(own))] * bool(own)
        sentence, stretches = _account_of(outing, match)
        sentences.append(sentence)
        unmatched += stretches
    return Today(rounds=tuple(rounds), matched=tuple(sentences), unmatched=tuple(unmatched))
