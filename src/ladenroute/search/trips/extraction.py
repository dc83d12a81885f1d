"""Copy a few of a plan's trips into a subproblem, and read its states back as trips."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ladenroute.graph.distances import table_among
from ladenroute.jit import Flags, Floats, Ints, Records
from ladenroute.search.trips.annealing import AnnealingStage, Snapshots, anneal
from ladenroute.search.trips.exchanges import new_proposals
from ladenroute.search.trips.params import PARAMS
from ladenroute.search.trips.ruin_recreate import new_removed_tasks
from ladenroute.search.trips.subproblem import (
    DRAFT_POSITION,
    ORIENTED_TASK,
    POSITION,
    ROUND_CLOCK,
    TASK,
    TRIP,
    Subproblem,
    VehicleTables,
    commit_all,
)
from ladenroute.search.trips.tidying import StreetCharges
from ladenroute.search.trips.timing import start_clocks
from ladenroute.sequence.clock import ACTIVITY
from ladenroute.sequence.cost_evaluator import CostEvaluator
from ladenroute.sequence.drives import (
    arcs_served,
    battery_use_between,
    deadhead_table,
    deadheads_between,
    service_seconds,
    services_driven,
)
from ladenroute.sequence.plan import PlannedTrip, lead_in, lead_in_energy, trip_of
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.rng import new_random_state

_NO_PATH = 1e4  # Times the longest path. It stands for infinity, which prefix sums cannot subtract.


class SubproblemInput(NamedTuple):
    """What a subproblem is built from. Each pair is for round 0 and round 1."""

    trips: list[PlannedTrip]  # Some may be empty, so that the search can open a new trip.
    rounds: list[int]  # For each trip, 0 or 1.
    costs: tuple[CostEvaluator, CostEvaluator]
    round_seconds: tuple[float, float]  # Of the whole rounds.
    is_movable: Flags  # By the problem's task. Each run of the others becomes one virtual task.
    assignment_cost: Floats  # By the problem's task: its cost in round 1, less that in round 0.
    street_charges: StreetCharges | None = None


def needs_whole_rounds(problem: Problem) -> bool:
    """Whether subproblems run the clock, or have two types. Their trips must then be in order."""
    return len(problem.types_on(0)) > 1 or problem.runs_clock


class Extraction:
    """A `subproblem`, with the link from its tasks back to the problem's services."""

    def __init__(self, problem: Problem, given: SubproblemInput, rng: np.random.Generator) -> None:
        self._problem, self._given = problem, given
        self._services = np.concatenate([trip.services for trip in given.trips])
        kinds = dict(zip(given.rounds, (trip.kind for trip in given.trips), strict=True))
        self._types = [problem.of(kinds[0]), problem.of(kinds.get(1, kinds[0]))]
        trip_at = np.repeat(np.arange(len(given.trips)), [len(t.services) for t in given.trips])
        begins_task = self._begins_task(trip_at)
        # Task t holds the services from `_firsts[t]` up to `_firsts[t + 1]`.
        self._firsts = np.append(np.flatnonzero(begins_task), len(begins_task))
        trip_of_task, size = trip_at[begins_task], len(self._firsts) - 1

        ends = self._services[self._firsts[:-1]], self._services[self._firsts[1:] - 1] ^ 1
        entry = problem.tasks.entry[np.column_stack(ends)].ravel()
        terminals = np.array([(trip.start, trip.end) for trip in given.trips])
        places, local = np.unique(np.append(entry, terminals), return_inverse=True)
        self._charges: Floats | None = None
        if given.street_charges:  # A charge depends on the tasks, so these share no place.
            stops, local = np.unique(terminals.ravel(), return_inverse=True)
            places, local = np.append(entry, stops), np.append(range(2 * size), 2 * size + local)
            outermost = problem.task_of_copy[np.column_stack(ends).ravel() >> 1]
            self._charges = _charges_among(given.street_charges, outermost, len(stops))
        entry = local[: 2 * size]
        is_mixed = self._types[0].vehicle_type is not self._types[1].vehicle_type
        vehicles = [self._tables(0, places, entry)]
        if needs_whole_rounds(problem):
            second = vehicles[0]._replace(costs=given.costs[1])
            vehicles.append(self._tables(1, places, entry) if is_mixed else second)
        nearest = reduce(np.minimum, (one.distance_from for one in vehicles[: 1 + is_mixed]))

        trips, shape = np.zeros(len(terminals), TRIP), (len(terminals), size + 2)
        trips["start"], trips["end"] = local[2 * size :].reshape(-1, 2).T
        trips["round"] = given.rounds
        trips["draft_count"] = np.bincount(trip_of_task, minlength=len(trips))
        for record, trip in zip(trips, given.trips, strict=True):
            own = problem.of(trip.kind)
            record["reload_seconds"] = own.reload_seconds(trip.start)
            record["hours"] = own.hours.of_site[trip.start] if own.runs_clock else 0
        drafts, tasks = np.zeros(shape, DRAFT_POSITION), np.arange(size)
        positions = tasks - np.searchsorted(trip_of_task, trip_of_task)
        drafts["oriented"][trip_of_task, positions] = 2 * tasks
        self.subproblem = Subproblem(
            vehicles=tuple(vehicles),
            is_mixed=is_mixed,
            tasks=np.zeros(size, TASK),
            trips=trips,
            positions=np.empty(shape, POSITION),
            drafts=drafts,
            neighbours=_neighbours(nearest, problem.vertex_of_place[places], entry),
            round_seconds=np.zeros(2),
            most_seconds=np.zeros(2),
            clocks=np.zeros(2, ROUND_CLOCK),
            activities=np.empty((2, 2 * (size + len(trips) + 1)), ACTIVITY),
            random=new_random_state(rng),
        )
        commit_all(self.subproblem)
        self._set_limits()
        self.snapshots = Snapshots(*np.zeros((2, len(trips) + size), np.int64))

    def _begins_task(self, trip_at: Ints) -> Flags:
        """A service with hours is a task of its own, and a break needs a place now and then."""
        problem, services = self._problem, self._services
        is_apart = self._given.is_movable[problem.task_of_copy[services >> 1]]
        is_cut, is_glued = np.diff(trip_at) > 0, np.zeros(len(services) - 1, np.bool_)
        if (charges := self._given.street_charges) and charges.glues:
            street = charges.street[problem.task_of_copy[services >> 1]]
            is_glued = (np.diff(street) == 0) & (street[1:] >= 0)
        is_cut |= (is_apart[1:] | is_apart[:-1]) & ~is_glued
        for own in (own for own in self._types if own.runs_clock):
            has_hours = own.hours.of_service[services] + own.hours.of_service[services ^ 1] > 0
            is_cut |= has_hours[1:] | has_hours[:-1]
        if any(own.costs.break_seconds for own in self._types):
            trips = self._given.trips
            seconds = service_seconds(problem)[problem.task_of_copy[services >> 1]]
            seconds += np.concatenate([trip.deadhead_seconds[:-1] for trip in trips])
            is_cut |= np.diff(np.cumsum(seconds) // PARAMS.longest_virtual_task) != 0
        return np.append(True, is_cut)

    def _set_limits(self) -> None:
        """A round that is over its shift or late already may not become more so."""
        sub, given = self.subproblem, self._given
        seconds = sub.round_seconds[:] = given.round_seconds
        if len(sub.vehicles) > 1:
            for round in set(given.rounds):
                own, start = self._types[round], given.trips[given.rounds.index(round)].start
                sub.clocks[round]["lead_in_seconds"] = lead_in(own, start)[1]
                sub.clocks[round]["lead_in_energy"] = lead_in_energy(own, start)
            start_clocks(sub)
            sub.clocks["most_lateness"] = sub.clocks["lateness"]
            seconds = np.maximum(sub.clocks["draft_duration"], sub.round_seconds)
        shifts = [own.fleet.shift for own in self._types]
        sub.most_seconds[:] = np.maximum(shifts, np.multiply(seconds, 1 + 1e-13))

    def anneal(self, stage: AnnealingStage, capacity_penalty: float) -> tuple[float, int]:
        """Fill the `snapshots`. Return the adapted capacity penalty, and the moves tried."""
        scratch = new_removed_tasks(), new_proposals(), self.snapshots
        return anneal(self.subproblem, stage, capacity_penalty, *scratch)

    def trips_in(self, snapshot: Ints) -> list[PlannedTrip]:
        """What each of the given trips has become, with its virtual tasks unfolded."""
        counts, oriented = np.split(snapshot, [len(self._given.trips)])
        first, end = self._firsts[oriented >> 1], self._firsts[(oriented >> 1) + 1]
        borders = np.append(0, np.cumsum(end - first))
        owner = np.repeat(np.arange(len(oriented)), end - first)
        offset, is_reversed = np.arange(len(owner)) - borders[owner], oriented[owner] & 1
        at = np.where(is_reversed, end[owner] - 1 - offset, first[owner] + offset)
        parts = np.split(self._services[at] ^ is_reversed, borders[np.cumsum(counts)[:-1]])
        return [
            trip
            if np.array_equal(services, trip.services)
            else trip_of(self._problem.of(trip.kind), services, trip.start, trip.end)
            for services, trip in zip(parts, self._given.trips, strict=True)
        ]

    def _sum(self, figures: Floats) -> Floats:
        """Add a figure of each service up over each task."""
        return np.add.reduceat(figures, self._firsts[:-1])

    def _tables(self, round: int, places: Ints, entry: Ints) -> VehicleTables:
        own, oriented = self._types[round], self._oriented_tasks(self._types[round])
        oriented["entry"], oriented["exit"] = entry, entry[np.arange(len(entry)) ^ 1]
        is_plain = own.resources is None and self._charges is None
        if is_plain and not needs_whole_rounds(self._problem):
            distances, deadheads = table_among(own.tasks.distances, places), np.empty((0, 0))
        else:
            deadheads = deadhead_table(own, places)
            if self._charges is not None:
                deadheads[:, :, 0] += self._charges / self._given.costs[round].per_length
            distances = deadheads[:, :, 0].copy()
        lengths = distances, oriented["length"]
        no_path = _NO_PATH * (max(np.max(x, initial=0, where=x < np.inf) for x in lengths) or 1)
        if deadheads.size and (is_missing := distances == np.inf).any():
            for at, figure in enumerate((no_path, 0, 0)):
                np.copyto(deadheads[:, :, at], figure, where=is_missing)
        for some in lengths:
            np.minimum(some, no_path, out=some)
        has_battery = own.metric.battery_use is not None
        return VehicleTables(
            costs=self._given.costs[round],
            oriented_tasks=oriented,
            distance_from=distances,
            distance_to=distances.T.copy(),
            deadheads=deadheads,
            battery_use=deadheads[:, :, 3:].copy() if has_battery else np.empty((0, 0, 0)),
            spans=own.hours.spans if own.runs_clock else np.empty((0, 0, 0)),
        )

    def _oriented_tasks(self, own: Problem) -> Records:
        """As this type drives them, with no places yet. One that it cannot drive is infinite."""
        services, entry, firsts = self._services, own.tasks.entry, self._firsts[:-1]
        served, edges = own.task_of_copy[services >> 1], arcs_served(own, services) >> 1
        owner = np.repeat(np.arange(len(firsts)), np.diff(self._firsts))
        inner = np.flatnonzero(np.diff(owner) == 0) + 1  # These follow a deadhead within a task.
        before, after = entry[services[inner - 1] ^ 1], entry[services[inner]]

        def moments(own_level: Floats, level: Floats, is_reversed: int) -> Floats:
            """From each service's own level metres, and those with the deadhead to it."""
            reached = np.cumsum(level)
            middles = reached - (reached - level)[firsts][owner] - own_level / 2
            return self._sum(
                own.loads[served] * (self._sum(level)[owner] - middles if is_reversed else middles)
            )

        oriented = np.zeros((len(firsts), 2), ORIENTED_TASK)
        oriented["demand"] = self._sum(own.loads[served])[:, None]
        first, second = (
            one.costs.per_second * one.metric.extra_seconds[edges] for one in self._types
        )
        oriented["assignment_cost"] = self._sum(
            self._given.assignment_cost[served] + (second - first)
        )[:, None]
        for is_reversed, ends in enumerate([(before, after), (after, before)]):
            figures, alone = oriented[:, is_reversed], services_driven(own, services ^ is_reversed)
            driven = np.array(alone)  # Each service, with the deadhead that joins it to the last.
            driven[:, inner] += deadheads_between(own, *ends)
            is_barred = driven[0] == np.inf
            driven[:, is_barred] = 0
            length, figures["level"], figures["seconds"] = map(self._sum, driven)
            figures["length"] = np.where(self._sum(is_barred * 1.0), np.inf, length)
            figures["moment"] = moments(alone.level, driven[1], is_reversed)
            if own.runs_clock:
                figures["hours"] = own.hours.of_service[services[firsts] ^ is_reversed]
            if own.metric.battery_use is not None:
                use = own.metric.battery_use[arcs_served(own, services ^ is_reversed)]
                own_level = use[:, 1].copy()
                use[inner] += battery_use_between(own, *ends)
                carrying = own.costs.energy_per_moment * moments(own_level, use[:, 1], is_reversed)
                figures["energy"] = self._sum(use[:, 0]) + carrying
                figures["true_level"] = self._sum(use[:, 1])
        return oriented.ravel()


def _charges_among(charges: StreetCharges, tasks: Ints, terminals: int) -> Floats:
    """For the deadheads among the ends of these tasks, and then so many terminals."""
    street = np.append(charges.street[tasks], np.full(terminals, -1))
    half = np.append(charges.cost[tasks], np.zeros(terminals)) / 2
    among: Floats = (half[:, None] + half) * (street[:, None] != street)
    return among


def _neighbours(distances: Floats, junction: Ints, entry: Ints) -> NDArray[np.uint32]:
    """For each oriented task, those of other tasks that begin nearest to it, the nearest first."""
    apart = np.abs(distances, dtype=np.float32)  # Regeneration makes some negative.
    apart = np.minimum(apart, apart.T)
    apart *= junction[:, None] != junction  # Where turns count, a junction has several places.
    apart, oriented = apart.take(entry, 1)[entry], np.arange(len(entry), dtype=np.uint32)
    # Floats sort as their bits do. With the task in the last bits, a plain sort does for `argsort`.
    keys, last_bits = apart.view(np.uint32), np.uint32((1 << len(entry).bit_length()) - 1)
    keys[oriented, oriented] = keys[oriented, oriented ^ 1] = np.iinfo(np.uint32).max
    keys &= ~last_bits
    keys |= oriented
    count = max(1, min(PARAMS.neighbours, len(entry) - 2))
    keys.partition(count - 1)
    return np.sort(keys[:, :count]) & last_bits
