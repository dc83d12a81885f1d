"""Pick the trips of the next subproblems: those that pass near a random task."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ladenroute.graph.nearby import NearbySearch
from ladenroute.jit import Flags, Ints
from ladenroute.search.trips.extraction import needs_whole_rounds
from ladenroute.search.trips.params import PARAMS, SubproblemShape
from ladenroute.sequence.plan import Plan, PlannedTrip, trip_of, trips_in
from ladenroute.sequence.problem import Problem

# A round's number in the plan, and a trip's number in that round.
TripIndex = tuple[int, int]
# The same with a third part, which sorts trips into driving order. It is 0 for the trip itself, and
# -1 or 1 for a new one before or after it.
TripKey = tuple[int, int, int]


class Selection(NamedTuple):
    """The trips of one subproblem, and all their tasks. Only the movable ones move singly."""

    trips: list[TripIndex]
    tasks: Ints
    is_movable: Flags  # By the problem's task.

    @property
    def rounds(self) -> list[int]:
        """The plan's numbers for the subproblem's round 0, and its round 1 if it has one."""
        return list(dict.fromkeys(number for number, _ in self.trips))


class TripSelector:
    """Picks the trips of a subproblem, so that about as many tasks may move as its shape says."""

    def __init__(self, problem: Problem, shape: SubproblemShape) -> None:
        self._problem, self._streets = problem, NearbySearch(problem.graph)
        self._shape, self._movable = shape, shape.movable_tasks
        self._vertex = problem.graph.tail[2 * problem.edge_of_task]
        self._takes_whole_rounds = needs_whole_rounds(problem)

    def select(
        self,
        plan: Plan,
        is_overlong: Flags,
        count: int,
        taken: Iterable[PlannedTrip],
        rng: np.random.Generator,
    ) -> list[Selection]:
        """Up to so many selections, which threads can anneal side by side.

        They share no trip, with each other or with the `taken` ones. Under a shift they share no
        round either, or together they could overrun it. Rounds that are too long come up more
        often. A plan that fits into one is taken whole.
        """
        problem = self._problem
        indices = [(number, at) for number, trips in enumerate(plan) for at in range(len(trips))]
        if problem.size <= PARAMS.subproblem.movable_tasks and len(plan) <= 2:
            return [Selection(indices, np.arange(problem.size), np.ones(problem.size, np.bool_))]
        round_of_trip, trip_of_task = np.array(indices)[:, 0], np.full(problem.size, -1)
        services = [plan[number][at].services for number, at in indices]
        sizes = np.array([len(some) for some in services])
        served = problem.task_of_copy[np.concatenate(services) >> 1]
        trip_of_task[served] = np.repeat(np.arange(len(indices)), sizes)

        selections, is_free = list[Selection](), np.ones(len(indices) + 1, np.bool_)
        is_free[-1] = False  # For the tasks that no vehicle can serve.

        def take(trips: Ints) -> None:
            is_free[trips] = False
            if problem.fleet.shift < np.inf:
                is_free[:-1][np.isin(round_of_trip, round_of_trip[trips])] = False

        take(np.flatnonzero(np.isin(list(map(id, trips_in(plan))), list(map(id, taken)))))
        while len(selections) < count and is_free.any():
            free = np.flatnonzero(is_free[trip_of_task])
            urgent = free[is_overlong[round_of_trip[trip_of_task[free]]]]
            is_urgent = len(urgent) and rng.random() < PARAMS.overlong_share
            nearest = self._nearest(free, int(rng.choice(urgent if is_urgent else free)))
            trips = _first_trips(trip_of_task[nearest], round_of_trip, sizes, self._shape, rng)
            is_movable = is_selected = np.isin(trip_of_task, trips)
            if sizes[trips].sum() > self._movable:  # A quarter is left for the virtual tasks.
                is_movable = np.zeros(problem.size, np.bool_)
                is_movable[nearest[is_selected[nearest]][: self._movable * 3 // 4]] = True
            if self._takes_whole_rounds:
                trips = np.flatnonzero(np.isin(round_of_trip, round_of_trip[trips]))
                is_selected = np.isin(trip_of_task, trips)
            selected = [indices[trip] for trip in trips]
            selections.append(Selection(selected, np.flatnonzero(is_selected), is_movable))
            take(trips)
        return selections

    def _nearest(self, tasks: Ints, centre: int) -> Ints:
        """Three times as many of these tasks as may move, the nearest to the centre first."""
        vertices, count = self._vertex, 3 * self._movable
        away = self._streets.distances_to(vertices[tasks], vertices[[centre]], count=count)
        found = np.flatnonzero(away < np.inf)
        return tasks[found[np.argsort(away[found], kind="stable")]]


def _first_trips(
    nearest_first: Ints,
    round_of_trip: Ints,
    sizes: Ints,
    shape: SubproblemShape,
    rng: np.random.Generator,
) -> Ints:
    """As many of the nearest trips as fit, from the nearest round and one of the next."""
    trips = nearest_first[np.sort(np.unique(nearest_first, return_index=True)[1])]
    rounds = list(dict.fromkeys(round_of_trip[trips].tolist()))
    if len(rounds) > 2:
        rounds = [rounds[0], rounds[min(len(rounds) - 1, rng.geometric(PARAMS.next_round_chance))]]
    trips = trips[np.isin(round_of_trip[trips], rounds)]
    room = shape.movable_tasks * rng.choice(PARAMS.multiples_of_movable)
    fitting = int(np.searchsorted(np.cumsum(sizes[trips]), room))
    least = int(rng.integers(*shape.least_trips, endpoint=True))
    return trips[: min(PARAMS.most_trips, max(fitting, least))]


def spare_trips(problem: Problem, plan: Plan, selection: Selection) -> dict[TripKey, PlannedTrip]:
    """An empty trip from each site that the selected trips use and back, once for each round.

    By filling it, the search opens a trip. None follows a round's last trip, since that one ends
    where the round does.
    """
    spares = {}
    for number, at in selection.trips:
        trip = plan[number][at]
        for site, side in ((trip.start, -1), (trip.end, 1)):
            if site in problem.of(trip.kind).sites and at + side < len(plan[number]):
                spares[number, site] = number, at, side
    nothing = np.empty(0, np.int64)
    return {
        key: trip_of(problem.of(plan[number][0].kind), nothing, site, site)
        for (number, site), key in spares.items()
    }
