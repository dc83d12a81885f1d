"""Pack whole trips into shifts, as items into bins.

Where a shift holds only a few loads, a round that is cut to fit ends with a half-empty one, which
has cost a whole drive to the site. So a far trip shares its round with a near one, and only the
trips nearest to a site are cut up, to fill what time is left.
"""

from collections.abc import Iterator

import numpy as np

from ladenroute.graph.distances import table_among
from ladenroute.jit import Flags, Floats
from ladenroute.sequence.drives import deadheads_between, services_driven
from ladenroute.sequence.plan import Plan, PlannedTrip, plan_cost, trips_in
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.rounds import RoundCutter

_SHARES_TO_CUT_UP = (0.0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.125, 0.15, 0.2, 0.3)
_SECOND_TRIPS_TRIED = 8
_MOST_TRIPS = 2000  # The time to pack them grows with their square.
_SWEEPS, _SWAPS_TRIED = 4, 5
_FOR_GATHERING = 0.002  # Of the cost.


def packed(problem: Problem, cutter: RoundCutter, trips: list[PlannedTrip], limit: float) -> Plan:
    """The best of several packings, each of which cuts up more trips, and of a plain cut.

    A round passes the limit only to serve a lone task.
    """

    def rank(plan: Plan) -> tuple[bool, int, float]:
        cost = plan_cost(problem, plan)
        return cost == np.inf, len(plan) * problem.fleet.fewest_rounds_first, cost

    cut = cutter.within(trips, limit)
    if not (len(problem.sites) and len(cut) < len(trips) <= _MOST_TRIPS):
        return cut
    best = min(_TripPacker(problem, cutter, trips, limit).plans(), key=rank)
    if rank(best) >= rank(cut):
        return cut
    gathered = _TripPacker(problem, cutter, trips_in(best), limit).gathered(list(map(len, best)))
    # Another order of trips may need a longer way between two sites, or home.
    more = plan_cost(problem, gathered) - (cost := plan_cost(problem, best))
    return gathered if more <= _FOR_GATHERING * abs(cost) and rank(gathered) < rank(cut) else best


class _TripPacker:
    """Trips keep their services' order and directions. The problem must have a site."""

    def __init__(
        self, problem: Problem, cutter: RoundCutter, trips: list[PlannedTrip], limit: float
    ) -> None:
        self._problem, self._cutter, self._trips = problem, cutter, trips
        self._limit, entry, sites = limit, problem.tasks.entry, problem.sites
        firsts, lasts = np.array([trip.services[[0, -1]] for trip in trips]).T
        self._from_site = deadheads_between(problem, sites, entry[firsts, None]).seconds
        self._from_site += [problem.reload_seconds(site) for site in sites]
        self._to_site = deadheads_between(problem, entry[lasts ^ 1, None], sites).seconds
        self._out, self._home = cutter.seconds_out[firsts], cutter.seconds_home[lasts]
        self._body = np.array([_body_seconds(problem, trip) for trip in trips])
        self._stems = self._from_site.min(axis=1) + self._to_site.min(axis=1)

    def plans(self) -> Iterator[Plan]:
        nearest_first, count = np.argsort(self._stems, kind="stable"), len(self._trips)
        for cut_up in sorted({round(share * count) for share in _SHARES_TO_CUT_UP}):
            is_whole = self._out + self._body + self._home <= self._limit
            is_whole[nearest_first[:cut_up]] = False
            rest = [self._trips[number] for number in np.flatnonzero(~is_whole)]
            yield self._filled(self._packed(is_whole), rest)

    def gathered(self, sizes: list[int]) -> Plan:
        """Rounds of so many trips in turn, which then swap trips so that their own lie together."""
        problem, work = self._problem, self._body + self._stems
        rounds = [some.tolist() for some in np.split(np.arange(len(work)), np.cumsum(sizes)[:-1])]
        middles = [trip.services[len(trip.services) // 2] for trip in self._trips]
        places, at = np.unique(problem.tasks.entry[middles], return_inverse=True)
        apart = table_among(problem.tasks.distances, places)[np.ix_(at, at)]
        apart = np.nan_to_num(np.minimum(apart, apart.T), posinf=0)
        round_of, spare = (
            np.repeat(np.arange(len(sizes)), sizes),
            np.array([*map(self._spare, rounds)]),
        )
        to_round = np.column_stack([apart[:, some].sum(axis=1) for some in rounds])
        every, least_gain = np.arange(len(work)), 1e-9 * abs(apart).max()
        for trip in every.tolist() * _SWEEPS:
            own, longer = round_of[trip], work - work[trip]
            gain = to_round[trip, own] - to_round[trip, round_of] + 2 * apart[trip]
            gain += to_round[every, round_of] - to_round[:, own]
            gain[(round_of == own) | (longer > spare[own]) | (-longer > spare[round_of])] = 0
            for other in np.argsort(-gain, kind="stable")[:_SWAPS_TRIED].tolist():
                its, swap = round_of[other], {trip: other, other: trip}
                new = [[swap.get(at, at) for at in rounds[number]] for number in (own, its)]
                if gain[other] > least_gain and min(left := [*map(self._spare, new)]) >= 0:
                    rounds[own], rounds[its] = new
                    spare[[own, its]], round_of[[trip, other]] = left, (its, own)
                    to_round[:, own] += apart[:, other] - apart[:, trip]
                    to_round[:, its] -= apart[:, other] - apart[:, trip]
                    break
        return [self._cutter.round_of([self._trips[at].services for at in some]) for some in rounds]

    def _spare(self, chosen: list[int]) -> float:
        """The seconds that a round of these trips has left."""
        links = (self._to_site[chosen[:-1]] + self._from_site[chosen[1:]]).min(axis=1)
        ends = self._out[chosen[0]] + self._home[chosen[-1]]
        return float(self._limit - ends - links.sum() - self._body[chosen].sum())

    def _packed(self, is_waiting: Flags) -> list[tuple[list[int], float]]:
        """Each round's trips, and when its last service ends. The longest trip opens a round."""
        rounds, work, is_waiting = [], self._body + self._stems, is_waiting.copy()
        for first in np.argsort(-work, kind="stable").tolist():
            if is_waiting[first]:
                is_waiting[first], begun = False, ([first], self._out[first] + self._body[first])
                ends = self._ends_after(*begun, is_waiting)
                fitting = np.flatnonzero(ends < np.inf)
                fitting = fitting[np.argsort(-work[fitting], kind="stable")]
                tried = np.linspace(0, len(fitting) - 1, min(len(fitting), _SECOND_TRIPS_TRIED))
                options = (
                    self._completed([first, second], ends[second], is_waiting)
                    for second in fitting[tried.astype(np.int64)].tolist()
                )
                rounds.append(max(options, key=lambda one: work[one[0]].sum(), default=begun))
                is_waiting[rounds[-1][0]] = False
        return rounds

    def _completed(
        self, chosen: list[int], elapsed: float, is_waiting: Flags
    ) -> tuple[list[int], float]:
        """Add the longest trip that fits, for as long as one does."""
        while ((ends := self._ends_after(chosen, elapsed, is_waiting)) < np.inf).any():
            chosen = [*chosen, int(np.where(ends < np.inf, self._body + self._stems, -1).argmax())]
            elapsed = ends[chosen[-1]]
        return chosen, elapsed

    def _ends_after(self, chosen: list[int], elapsed: float, is_waiting: Flags) -> Floats:
        """When each trip's last service would end if it came next: never, if it does not fit."""
        ends = elapsed + (self._to_site[chosen[-1]] + self._from_site).min(axis=1) + self._body
        ends[chosen] = np.inf
        return np.where(is_waiting & (ends + self._home <= self._limit), ends, np.inf)

    def _filled(self, packed: list[tuple[list[int], float]], rest: list[PlannedTrip]) -> Plan:
        """The rounds with the most time left take the rest, and then further rounds do."""
        packed.sort(key=lambda one: one[1] + self._home[one[0][-1]])
        begun = [([self._trips[at].services for at in chosen], ends) for chosen, ends in packed]
        return self._cutter.filled(begun, rest, self._limit)


def _body_seconds(problem: Problem, trip: PlannedTrip) -> float:
    """From the beginning of its first service to the end of its last."""
    serving = services_driven(problem, trip.services).seconds
    return float(serving.sum() + trip.deadhead_seconds[1:-1].sum())
