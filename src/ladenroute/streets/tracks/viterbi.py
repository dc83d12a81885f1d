"""The likeliest drive through a row of fixes, by the hidden Markov model of Newson and Krumm.

A cost is minus the logarithm of a likelihood. Beyond their model, a vehicle may leave the map, turn
in mid-street, and break a rule, each at a price that noise alone seldom pays.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ladenroute.streets.geodesy import Points
from ladenroute.streets.tracks.fixes import EXACT, Fixes
from ladenroute.streets.tracks.moves import Moves

OFF_MAP = -1
_OFF_MAP_FIX, _LEAVING_THE_MAP = 7.0, 12.0
_BROKEN_RULE, _CLOSED_FIX = 14.0, 1.5
_MID_STREET_TURN = 9.0
_BEAM = 24.0  # Places that cost so much more than the best are given up.
_MOST_PLACES = 14  # For one fix, each with two lanes.
_DETOUR, _USUAL_SPACING = 1.5, 60.0  # A detour of so many times the noise costs 1 at this spacing.
_LEGAL, _ILLEGAL, _ALONG, _TURNING = range(4)


class Choices(NamedTuple):
    """Where the vehicle may have been at a fix: in which states, how far along, at what cost."""

    fix: int
    point: Points
    states: np.ndarray
    along: np.ndarray
    costs: np.ndarray

    def only(self, which: int) -> "Choices":
        one = slice(which, which + 1)
        return self._replace(states=self.states[one], along=self.along[one], costs=self.costs[one])


class Place(NamedTuple):
    """The one of the `choices` that was taken, or OFF_MAP.

    Since the last place the vehicle has `entered` these states, or `turned` in mid-street. `cost`
    is that of the fix and of the whole way to it, so that other ways can be set against it.
    """

    choices: Choices
    taken: int
    entered: Sequence[int] = ()
    turned: bool = False
    cost: float = 0.0

    @property
    def state(self) -> int:
        return int(self.choices.states[self.taken])

    @property
    def along(self) -> float:
        return float(self.choices.along[self.taken])


class Model:
    def __init__(self, moves: Moves, noise: float) -> None:
        self.moves, self.noise = moves, noise

    def choices(self, fixes: Fixes) -> list[Choices]:
        moves, noise = self.moves, self.noise
        point, line, along, away = moves.lanes.near(fixes.points, 15 + 4 * noise)
        order = np.lexsort((away, point))
        order = order[np.arange(len(order)) - point.searchsorted(point) < _MOST_PLACES]
        point, line, along, away = (np.repeat(one[order], 2) for one in (point, line, along, away))
        states = 2 * line + np.arange(len(line)) % 2
        along = np.where(states % 2, moves.metres[states] - along, along)
        if moves.with_a_past:
            each = [moves.states_of(lane) for lane in states.tolist()]
            counts = np.array([len(one) for one in each], dtype=int)
            point, along, away = (np.repeat(one, counts) for one in (point, along, away))
            states = np.array([state for one in each for state in one], dtype=int)
        # Beyond three deviations the cost rises slowly, since loggers have spikes.
        deviations = away / noise
        costs = np.where(deviations < 3, deviations**2 / 2, 3 * deviations - 4.5)
        costs = np.minimum(costs, 8 + deviations) + _CLOSED_FIX * moves.is_closed[states]
        ends = point.searchsorted(np.arange(len(fixes.points) + 1)).tolist()
        return [
            Choices(fix, fixes.points[fix], states[own], along[own], costs[own])
            for fix, own in enumerate(map(slice, ends, ends[1:]))
        ]

    def likeliest(self, row: Sequence[Choices], *, is_trial: bool = False) -> list[Place]:
        """One place for each fix. A trial keeps to the map and its rules, and so may find none."""
        leaving = math.inf if is_trial else _LEAVING_THE_MAP
        # Off the map is the last choice of each fix.
        totals, trail = np.append(row[0].costs, _OFF_MAP_FIX + leaving / 2), []
        for before, here in pairwise(row):
            best = totals[:-1].min(initial=math.inf)
            alive = np.flatnonzero(totals[:-1] < min(best, totals[-1] + leaving) + _BEAM)
            count = len(here.states)
            came_from, kinds = np.full(count + 1, OFF_MAP), np.zeros(count + 1, dtype=int)
            new, moved = np.full(count + 1, totals[-1] + leaving), np.zeros(count + 1)
            new[-1] = totals[-1]
            if best + leaving < totals[-1]:
                new[-1], came_from[-1] = best + leaving, totals[:-1].argmin()
            if len(alive) and count:
                costs = self._transitions(before, alive, here)
                costs[:, _ILLEGAL] += math.inf if is_trial else _BROKEN_RULE
                costs = costs.reshape(-1, count)
                through = costs + np.repeat(totals[alive], 4)[:, None]
                way = through.argmin(0)
                own = np.flatnonzero(through[way, np.arange(count)] < new[:-1])
                way = way[own]
                new[own], moved[own] = through[way, own], costs[way, own]
                came_from[own], kinds[own] = alive[way // 4], way % 4
            totals = new + np.append(here.costs, _OFF_MAP_FIX)
            trail.append((came_from, kinds, moved))
        totals[-1] += math.inf if is_trial else 0
        if totals.min() == math.inf:
            return []
        taken = int(totals.argmin())
        return self._traced(row, trail, OFF_MAP if taken == len(totals) - 1 else taken)

    def _traced(
        self, row: Sequence[Choices], trail: Sequence[tuple[np.ndarray, ...]], taken: int
    ) -> list[Place]:
        places = []
        for at in range(len(row) - 1, 0, -1):
            before, place = row[at - 1], Place(row[at], taken)
            came_from, kind, cost = (one[taken].item() for one in trail[at - 1])
            if OFF_MAP not in (taken, came_from):
                chord, entered = math.dist(before.point, row[at].point), []
                if kind in (_LEGAL, _ILLEGAL):
                    source = int(before.states[came_from])
                    entered = self.moves.path(
                        source, place.state, kind == _LEGAL, self._limit(chord)
                    )
                cost += row[at].costs[taken] + chord / self._scale(chord)
                place = Place(row[at], taken, entered, kind == _TURNING, cost)
            places.append(place)
            taken = came_from
        return [Place(row[0], taken), *reversed(places)]

    def _limit(self, chord: float) -> float:
        return 2 * chord + 250 + 6 * self.noise

    def _scale(self, chord: float) -> float:
        """The metres of detour that cost 1."""
        return _DETOUR * max(self.noise, 4 * EXACT) * max(1.0, chord / _USUAL_SPACING)

    def _transitions(self, before: Choices, alive: np.ndarray, here: Choices) -> np.ndarray:
        """The costs by choice before, by kind of move, and by choice here."""
        moves, chord = self.moves, math.dist(before.point, here.point)
        states, along = before.states[alive], before.along[alive]
        left, scale = (moves.metres[states] - along)[:, None], self._scale(chord)
        metres = moves.between(states.tolist(), here.states, self._limit(chord))
        costs = np.full((len(states), 4, len(here.states)), np.inf)
        costs[:, :2] = (metres + (left + here.along - chord)[:, None]) / scale
        # Noise may put a fix behind the last one.
        ahead = here.along - along[:, None]
        staying = (np.abs(ahead) - chord) / scale + (np.minimum(ahead, 0) / self.noise) ** 2 / 2
        costs[:, _ALONG] = np.where(states[:, None] == here.states, staying, np.inf)
        turning = (np.abs(here.along - left) - chord) / scale + _MID_STREET_TURN
        turning += _BROKEN_RULE * moves.is_closed[here.states]
        is_back = (moves.lane[states] ^ 1)[:, None] == here.states
        costs[:, _TURNING] = np.where(is_back, turning, np.inf)
        return costs
