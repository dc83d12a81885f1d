"""A track as the lanes that it drove, with the stretches that the map or the logger leaves open."""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np

from ladenroute.streets.geodesy import Points
from ladenroute.streets.tracks.fixes import (
    EXACT,
    Fixes,
    averaged,
    first_guess_of_noise,
    noise_of,
    without_stands,
)
from ladenroute.streets.tracks.moves import Moves
from ladenroute.streets.tracks.viterbi import OFF_MAP, Model, Place

_TRIAL_FIXES = 200  # So many are matched to measure the noise.
_GAP_METRES, _GAP_SECONDS, _GAP_SPACINGS = 300.0, 60.0, 5.0
_STRAIGHT = 1.05  # A way across a gap that is no longer than this times the gap is certain.
_SHORTEST_LISTED = 60.0  # Metres. Less off the map is a spike, or a yard.
_WALKED = 50.0  # A truck may turn so many metres short of a dead end, whose bins are fetched.


class Pass(NamedTuple):
    """One drive along a lane. It `is_bridge` if it only fills what the track leaves open.

    `seconds` is the time that it took, or NaN.
    """

    lane: int
    is_bridge: bool = False
    seconds: float = math.nan


class Stretch(NamedTuple):
    """A part of a track that shows no street, between two of the logger's points."""

    kind: Literal["off the map", "gap"]
    first: int
    last: int
    metres: float


class Match:
    """One track on the map. `points` are in metres, and `seconds` are all NaN without times."""

    def __init__(self, points: Points, seconds: np.ndarray, moves: Moves) -> None:
        self.moves = moves
        fixes = Fixes(points, seconds, np.arange(len(points)), EXACT)
        if (noise := first_guess_of_noise(points, moves.lanes)) > EXACT:
            fixes = averaged(points, seconds)
            noise = self._measured_noise(fixes, first_guess_of_noise(fixes.points, moves.lanes))
        self.fixes, self.model = without_stands(fixes, noise), Model(moves, noise)
        self.places = self.model.likeliest(self.model.choices(self.fixes))
        self.chords = np.append(0.0, np.hypot(*np.diff(self.fixes.points, axis=0).T))
        self.spacing = float(np.median(self.chords))

    def _measured_noise(self, fixes: Fixes, guess: float) -> float:
        """From the distances to the streets that the middle of the track is matched to."""
        fixes, model = without_stands(fixes, guess), Model(self.moves, 1.3 * guess)
        first = max(0, (len(fixes.points) - _TRIAL_FIXES) // 2)
        row = model.choices(fixes._replace(points=fixes.points[first : first + _TRIAL_FIXES]))
        costs = [one.choices.costs[one.taken] for one in model.likeliest(row) if one.taken >= 0]
        return max(guess, noise_of(model.noise * np.sqrt(2 * np.array(costs)))) if costs else guess

    @property
    def metres(self) -> float:
        """As the crow flies from fix to fix."""
        return float(self.chords.sum())

    def pieces(self) -> list[list[Pass]]:
        """The passes of each part that lies on the map."""
        parts = (list(own) for is_on, own in groupby(self.places, is_on_map) if is_on)
        return [passes for part in parts if (passes := self._passes(part))]

    def _passes(self, places: list[Place]) -> list[Pass]:
        moves, first = self.moves, places[0]
        lanes, bridges, starts = [int(moves.lane[first.state])], [False], [-first.along]
        dropped, driven, joined = set[int](), [0.0], 0.0
        for before, place in pairwise(places):
            is_gap = self._is_gap(before, place)
            if place.turned:
                whole = moves.metres[before.state]
                depth = max(before.along, whole - place.along)
                if len(lanes) - 1 not in dropped and not self._counts(lanes[-1], depth - joined):
                    dropped |= {len(lanes) - 1, len(lanes)}
                joined = whole - depth
                starts.append(starts[-1] + 2 * depth - whole)
                lanes.append(lanes[-1] ^ 1)
                bridges.append(False)
            for count, state in enumerate(place.entered, 1):
                starts.append(starts[-1] + moves.lanes.metres[lanes[-1]])
                lanes.append(int(moves.lane[state]))
                bridges.append(is_gap and count < len(place.entered))
                joined = 0.0
            driven.append(max(driven[-1], starts[-1] + place.along))
        if not self._counts(lanes[0] ^ 1, moves.metres[first.state] - first.along):
            dropped.add(0)
        if not self._counts(
            lanes[-1], places[-1].along - (first.along if len(lanes) == 1 else joined)
        ):
            dropped.add(len(lanes) - 1)
        times = self.fixes.seconds[[place.choices.fix for place in places]]
        seconds = np.diff(np.interp([*starts, math.inf], driven, times)).tolist()
        passes = map(Pass, lanes, bridges, seconds)
        return [one for at, one in enumerate(passes) if at not in dropped]

    def _counts(self, lane: int, metres: float) -> bool:
        """Whether a lane counts as driven after so much of it. A route drives only whole edges."""
        whole = float(self.moves.metres[lane])
        is_near_end = metres > max(3 * self.model.noise, whole - _WALKED)
        return bool(metres >= whole / 2 or (is_near_end and self.moves.ends_blind(lane)))

    def _is_gap(self, before: Place, place: Place) -> bool:
        """Whether the logger was silent for so long that the way between is a guess."""
        chord, fix = self.chords[place.choices.fix], place.choices.fix
        if chord < max(_GAP_METRES, _GAP_SPACINGS * self.spacing) or len(place.entered) < 2:
            return False
        if self.fixes.seconds[fix] - self.fixes.seconds[fix - 1] < _GAP_SECONDS:
            return False
        ways = self.moves.metres[[before.state, *place.entered[:-1]]]
        is_tunnel = all(self._is_tunnel(state) for state in place.entered[1:-2] or place.entered)
        return not is_tunnel and bool(ways.sum() - before.along + place.along > _STRAIGHT * chord)

    def _is_tunnel(self, state: int) -> bool:
        lanes = self.moves.lanes
        edge = lanes.all[self.moves.lane[state]].arcs[0] >> 1
        return bool(lanes.network.edges[edge].structure == "tunnel")

    def stretches(self) -> Iterator[Stretch]:
        firsts = self.fixes.firsts.tolist()
        for is_on, group in groupby(self.places, is_on_map):
            own = list(group)
            for before, place in pairwise(own if is_on else ()):
                if self._is_gap(before, place):
                    fix = place.choices.fix
                    yield Stretch("gap", firsts[fix] - 1, firsts[fix], float(self.chords[fix]))
            if not is_on:
                first, last = own[0].choices.fix, own[-1].choices.fix
                ends = self.fixes.points[[max(first - 1, 0), min(last + 1, len(firsts) - 1)]]
                metres = max(float(self.chords[first + 1 : last + 1].sum()), math.dist(*ends))
                if metres >= _SHORTEST_LISTED:
                    yield Stretch("off the map", firsts[first], firsts[last], metres)


def is_on_map(place: Place) -> bool:
    return place.taken != OFF_MAP
