"""What a track is too coarse to show, but its vehicle had reason to do.

A short dead end fits between two fixes, a slip road lies within the noise of its main road, and the
turn at a site may come just after the last fix before it.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ladenroute.streets.geodesy import Points
from ladenroute.streets.tracks.fixes import EXACT
from ladenroute.streets.tracks.matching import Match, is_on_map
from ladenroute.streets.tracks.viterbi import Choices, Place

_DOUBT = 7.0  # The most that another way may cost beyond the likeliest.
_WINDOW = 3  # So many fixes on each side are matched again.
_NEAREST_HOPS, _TRIES = 16, 4


class _Detour(NamedTuple):
    """The `places` that would take this `span` of a match, and how each line's passes `change`."""

    cost: float
    match: Match
    span: slice
    places: list[Place]
    change: Counter[int]


def lead_to_sites(match: Match, sites: Iterable[Hashable]) -> None:
    """Make the match visit a site wherever it may well have done so."""
    lanes, geography = match.moves.lanes, match.moves.lanes.network.geography
    assert geography is not None
    points = match.fixes.points
    for site in sites if _may_hide_streets(match) else ():
        point = lanes.flat(np.array([geography.positions[site]]))[0]
        arriving = [lane ^ 1 for lane in lanes.leaving[site]]
        metres = _extra_metres(points[:-1], points[1:], point)
        reach = _DOUBT * match.model.noise + match.chords[1:]
        near: list[int] = (np.flatnonzero(metres < reach) + 1).tolist()
        for at in sorted(near, key=lambda at: metres[at - 1]):
            around = match.places[max(0, at - _WINDOW) : at + _WINDOW]
            entered = (match.moves.lane[state] for place in around for state in place.entered)
            is_visited = any(lanes.all[lane].start == site for lane in entered)
            if not is_visited and (detour := _by_way_of(match, at, point, arriving, 1.0)):
                match.places[detour.span] = detour.places


def lead_along(matches: Sequence[Match], wanted: Collection[int]) -> set[int]:
    """Lead a match along each wanted line that none drives, if one may well have. Returns those."""
    driven, added = Counter[int](), set[int]()
    for match in matches:
        driven.update(_lines_of(match, match.places))
    if not (doubtful := list(filter(_may_hide_streets, matches))):
        return added
    hops = [(match, at) for match in doubtful for at in range(1, len(match.places))]
    starts = np.concatenate([match.fixes.points[:-1] for match in doubtful])
    ends = np.concatenate([match.fixes.points[1:] for match in doubtful])
    tree, lanes = KDTree((starts + ends) / 2), doubtful[0].moves.lanes
    for line in sorted(wanted, key=lambda line: -lanes.metres[2 * line]):
        if driven[line]:
            continue
        middle, detours = lanes.middle(line), list[_Detour]()
        near = np.array(tree.query(middle, min(len(hops), _NEAREST_HOPS))[1], ndmin=1)
        metres = _extra_metres(starts[near], ends[near], middle)
        for rank in np.argsort(metres)[:_TRIES]:
            match, at = hops[near[rank]]
            if metres[rank] < _DOUBT * match.model.noise + match.chords[at] / 2 and (
                detour := _by_way_of(match, at, middle, [2 * line, 2 * line + 1], 0.5)
            ):
                lost = (one for one, count in detour.change.items() if 0 < driven[one] <= -count)
                if detour.change[line] > 0 and not any(one in wanted for one in lost):
                    detours.append(detour)
        if detours:
            best = min(detours, key=lambda one: one.cost)
            added.update(one for one, count in best.change.items() if count > 0 and not driven[one])
            best.match.places[best.span] = best.places
            driven.update(best.change)
    return added


def _may_hide_streets(match: Match) -> bool:
    """A planned route does not, since it has a point at every junction."""
    skips = sum(len(place.entered) > 2 for place in match.places)
    return len(match.places) > 1 and (match.model.noise > EXACT or skips > len(match.places) / 200)


def _extra_metres(starts: Points, ends: Points, via: Points) -> np.ndarray:
    there, back, direct = (np.hypot(*way.T) for way in (starts - via, ends - via, ends - starts))
    return np.asarray(there + back - direct)


def _lines_of(match: Match, places: Iterable[Place]) -> Counter[int]:
    return Counter(int(match.moves.lane[state]) >> 1 for one in places for state in one.entered)


def _by_way_of(
    match: Match, at: int, point: Points, lanes: list[int], share: float
) -> _Detour | None:
    """The likeliest drive through a point just before the place `at`, if that is likely enough.

    The point lies at this share of the way along any of the lanes.
    """
    first, last = max(0, at - _WINDOW), min(len(match.places), at + _WINDOW) - 1
    old, moves, at = match.places[first : last + 1], match.moves, at - first
    if not all(map(is_on_map, old)):
        return None
    legal = (lane for lane in lanes if moves.open_arcs[lane])
    states = np.array([state for lane in legal for state in moves.states_of(lane)], dtype=int)
    row = [place.choices for place in old]
    row[0], row[-1] = row[0].only(old[0].taken), row[-1].only(old[-1].taken)
    row.insert(at, Choices(-1, point, states, share * moves.metres[states], np.zeros(len(states))))
    if not (new := match.model.likeliest(row, is_trial=True)):
        return None
    via = new.pop(at)
    if via.turned or new[at].turned:
        return None
    entered, cost = [*via.entered, *new[at].entered], via.cost + new[at].cost
    new[at] = new[at]._replace(entered=entered, cost=cost)
    new[-1] = new[-1]._replace(choices=old[-1].choices, taken=old[-1].taken)
    extra = sum(one.cost for one in new[1:]) - sum(one.cost for one in old[1:])
    change = _lines_of(match, new[1:])
    change.subtract(_lines_of(match, old[1:]))
    detour = _Detour(extra, match, slice(first + 1, last + 1), new[1:], change)
    return detour if extra < _DOUBT else None
