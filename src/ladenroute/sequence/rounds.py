"""Cut a row of trips into rounds that last no longer than a limit, or into so many even ones."""

import math
from itertools import chain, pairwise, repeat

import numpy as np

from ladenroute.jit import Floats, Ints
from ladenroute.sequence.drives import deadheads_between, services_driven
from ladenroute.sequence.plan import (
    Plan,
    PlannedRound,
    PlannedTrip,
    durations,
    lead_in,
    plan_cost,
    round_seconds,
    sequence_in,
    trip_of,
    trips_in,
)
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.split import split

_BISECTIONS = 14


class RoundCutter:
    """It keeps the trips' order and directions, and takes the quickest sites between them."""

    def __init__(self, problem: Problem) -> None:
        self._problem, tasks = problem, problem.tasks
        own = [tasks.start] if problem.fleet.sets_out_loaded else []
        self._starts = np.array([*problem.sites, *own], np.int64)
        self._reloads: dict[tuple[int, int], tuple[int, float]] = {}
        self._trips: dict[tuple[bytes, int, int], PlannedTrip] = {}
        self._lead_ins = np.array([lead_in(problem, place)[1] for place in self._starts])
        services = np.arange(len(tasks.entry))
        self.seconds_home = self._seconds(tasks.entry[services ^ 1], tasks.end)
        served = problem.task_of_copy[services >> 1]
        self._serving = services_driven(problem, services).seconds
        setting_out = self._lead_ins + self._seconds(self._starts, tasks.entry[:, None])
        reloading = np.array([problem.reload_seconds(place) for place in self._starts])
        self._reloading, setting_out = reloading[: len(problem.sites)], setting_out + reloading
        self._start_for, self.seconds_out = setting_out.argmin(axis=1), setting_out.min(axis=1)
        alone = self.seconds_out + self._serving + self.seconds_home
        if problem.costs.times_every_load:
            alone -= reloading[self._start_for] * (problem.loads[served] == 0)
        quickest_first = np.argsort(alone, kind="stable")
        self._quickest = quickest_first[np.unique(served[quickest_first], return_index=True)[1]]
        self.seconds_alone: Floats = alone[self._quickest]  # Of a round for each task alone.

    def within(self, trips: list[PlannedTrip], limit: float) -> Plan:
        """Each round takes as much as fits, and at least one task.

        Where banned turns leave such a round no way out or home, the trips stay one round.
        """
        plan = [self.round_of(pieces) for pieces in self._cut(trips, limit)]
        is_one_round = all(one.end == other.start for one, other in pairwise(trips))
        if is_one_round and trips[-1].end == self._problem.tasks.end:
            return self._drivable_or(plan, [trips])
        return plan

    def evenly(self, trips: list[PlannedTrip], count: int) -> Plan:
        """There must be at least so many tasks."""
        low = float(self.seconds_alone.max())
        high = 2 * (sum(trip.seconds for trip in trips) / count + low)
        for _ in range(_BISECTIONS):
            high *= 2 if len(self._cut(trips, high)) > count else 1
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if len(self._cut(trips, middle)) > count else (low, middle)
        return self.into(self.within(trips, high), count)

    def of_whole_trips(self, trips: list[PlannedTrip], count: int) -> Plan:
        """So many rounds that part no trip, and so add no load. They may be far from even.

        The longest trips go first, each to the round that is shortest so far.
        """
        seconds, rounds = np.zeros(count), [list[int]() for _ in range(count)]
        for number in np.argsort([-trip.seconds for trip in trips], kind="stable").tolist():
            shortest = int(seconds.argmin())
            seconds[shortest] += trips[number].seconds
            rounds[shortest].append(number)
        pieces = ([trips[number].services for number in sorted(own)] for own in rounds if own)
        return self.into([self.round_of(own) for own in pieces], count)

    def filled(
        self, begun: list[tuple[list[Ints], float]], rest: list[PlannedTrip], limit: float
    ) -> Plan:
        """Each begun round is its trips' services, and the second at which the last ends.

        In turn they take as much of the rest as fits, in loads that may span its trips.
        """
        problem, rounds = self._problem, list[list[Ints]]()
        services = np.concatenate([np.empty(0, np.int64), *(trip.services for trip in rest)])
        entry, loads = problem.tasks.entry, problem.loads[problem.task_of_copy[services >> 1]]
        between = self._seconds(entry[services[:-1] ^ 1], entry[services[1:]])
        sums, done = np.append(0, np.cumsum(loads)), 0
        for pieces, elapsed in chain(begun, repeat(([], 0.0))):
            if done == len(services) and not pieces:
                break
            rounds.append(pieces := list(pieces))
            while done < len(services):
                end = np.searchsorted(sums, sums[done] + problem.fleet.capacity, "right") - 1
                some = services[done : max(end, done + 1)]
                deadheads = between[done : done + len(some) - 1]
                piece, elapsed = self._next_piece(pieces, elapsed, some, deadheads, limit)
                if not len(piece):
                    break
                pieces.append(piece)
                done += len(piece)
        return [self.round_of(pieces) for pieces in rounds]

    def into(self, plan: Plan, count: int) -> Plan:
        """Halve the longest rounds until there are so many."""
        plan = list(plan)
        while len(plan) < count:
            can_part = [sum(len(trip.services) for trip in trips) > 1 for trips in plan]
            longest = int(np.where(can_part, durations(self._problem, plan), -1).argmax())
            plan[longest : longest + 1] = self._halves(plan[longest])
        return plan

    def fitted(self, plan: Plan, limit: float) -> Plan:
        """What its overlong rounds cannot hold is gathered in further rounds."""
        problem, kept, rest = self._problem, list[PlannedRound](), list[PlannedTrip]()
        for trips in plan:
            is_over = round_seconds(problem, trips) > limit
            first, *others = self.within(trips, limit) if is_over else [trips]
            kept.append(first)
            rest += trips_in(others)
        if not rest:
            return kept
        further = self.within(split(problem, sequence_in(problem, rest)) or rest, limit)
        return self._drivable_or(kept + further, plan)

    def _drivable_or(self, plan: Plan, other: Plan) -> Plan:
        return plan if plan_cost(self._problem, plan) < math.inf else other

    def _halves(self, trips: PlannedRound) -> Plan:
        services = np.concatenate([trip.services for trip in trips])
        sums = np.cumsum(self._serving[services])
        middle = min(max(1, int(np.searchsorted(sums, sums[-1] / 2))), len(services) - 1)
        borders = np.cumsum([len(trip.services) for trip in trips])[:-1]
        first = np.split(services[:middle], borders[borders < middle])
        second = np.split(services[middle:], borders[borders > middle] - middle)
        return [self.round_of(first), self.round_of(second)]

    def _cut(self, trips: list[PlannedTrip], limit: float) -> list[list[Ints]]:
        rounds: list[list[Ints]] = [[]]
        elapsed = 0.0
        for trip in trips:
            services, deadheads = trip.services, trip.deadhead_seconds[1:-1]
            while len(services):
                piece, elapsed = self._next_piece(rounds[-1], elapsed, services, deadheads, limit)
                rounds[-1] += [piece] if len(piece) else []
                services, deadheads = services[len(piece) :], deadheads[len(piece) :]
                if len(services):
                    rounds.append([])
        return rounds

    def _next_piece(
        self, pieces: list[Ints], elapsed: float, services: Ints, deadheads: Floats, limit: float
    ) -> tuple[Ints, float]:
        """The first services, as many as fit into one more trip of a round, and when they end."""
        first = services[0]
        approach = (
            elapsed + self._reload(pieces[-1][-1], first)[1] if pieces else self.seconds_out[first]
        )
        done = approach + np.cumsum(self._serving[services] + np.append(0, deadheads))
        count = np.flatnonzero(done + self.seconds_home[services] <= limit).max(initial=-1) + 1
        if count or pieces:
            return services[:count], done[count - 1] if count else elapsed
        return self._quickest[self._problem.task_of_copy[services[:1] >> 1]], math.inf

    def round_of(self, pieces: list[Ints]) -> PlannedRound:
        """Each piece is a trip's services."""
        sites = [self._reload(one[-1], other[0])[0] for one, other in pairwise(pieces)]
        stops = [int(self._starts[self._start_for[pieces[0][0]]]), *sites, self._problem.tasks.end]
        return [self._trip(piece, *stops[at : at + 2]) for at, piece in enumerate(pieces)]

    def _trip(self, services: Ints, start: int, end: int) -> PlannedTrip:
        """Packings of the same trips ask for most of them each time."""
        if (key := (services.tobytes(), start, end)) not in self._trips:
            self._trips[key] = trip_of(self._problem, services, start, end)
        return self._trips[key]

    def _reload(self, after: int, before: int) -> tuple[int, float]:
        """The quickest site between two services, and the seconds that the way by it takes."""
        entry, sites = self._problem.tasks.entry, self._problem.sites
        if not len(sites):
            return -1, math.inf
        if (after, before) not in self._reloads:  # A bisection asks for most of them each time.
            seconds = self._seconds(entry[after ^ 1], sites) + self._seconds(sites, entry[before])
            seconds += self._reloading
            self._reloads[after, before] = int(sites[seconds.argmin()]), float(seconds.min())
        return self._reloads[after, before]

    def _seconds(self, sources: Ints | int, targets: Ints | int) -> Floats:
        seconds: Floats = deadheads_between(self._problem, sources, targets).seconds
        return seconds
