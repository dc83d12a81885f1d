"""Compact rounds of about the same duration, and how far a task lies from each round's streets."""

import numpy as np

from ladenroute.graph.bisection import Bisection
from ladenroute.graph.nearby import NearbySearch
from ladenroute.jit import Floats, Ints
from ladenroute.search.trips.params import PARAMS
from ladenroute.sequence.drives import services_driven
from ladenroute.sequence.patching import with_short_jumps
from ladenroute.sequence.plan import Plan, PlannedRound, PlannedTrip, durations, sequence_in
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.split import split


def by_territory(
    problem: Problem, trips: list[PlannedTrip], count: int, goes_with: Ints | None = None
) -> Plan | None:
    """Share the tasks of these trips out into so many rounds, by recursive bisection.

    Each round keeps stretches of the tasks' order, and is split into trips anew. The next try
    weighs each part by how long its round lasted. It returns None if a round cannot be driven.
    Each task counts as lying where the one does that it `goes_with`.
    """
    sequence, weights, best = sequence_in(problem, trips), seconds_of_tasks(problem, trips), None
    services = np.concatenate([trip.services for trip in trips])
    edges = problem.edge_of_task[sequence if goes_with is None else goes_with[sequence]]
    bisection = Bisection(problem.graph, problem.graph.tail.reshape(-1, 2)[edges])
    for _ in range(
        PARAMS.bisection_tries if problem.size <= PARAMS.most_tasks_to_bisect_again else 1
    ):
        parts = bisection.parts(np.arange(len(sequence)), weights, np.ones(count))
        plan = [own for part in parts if (own := _round_of(problem, services[np.sort(part)]))]
        if len(plan) < count:
            break
        seconds = durations(problem, plan)
        if best is None or seconds.max() < durations(problem, best).max():
            best = plan
        for part, lasts in zip(parts, seconds, strict=True):
            weights[part] *= (lasts or 1.0) / weights[part].sum()
    return best


def _round_of(problem: Problem, services: Ints) -> PlannedRound | None:
    orders = (
        problem.task_of_copy[some >> 1] for some in (with_short_jumps(problem, services), services)
    )
    return next(filter(None, (split(problem, order) for order in orders)), None)


def seconds_of_tasks(problem: Problem, trips: list[PlannedTrip]) -> Floats:
    """Each service's seconds, with its share by demand of its trip's other time."""
    weights = []
    for trip in trips:
        serving = services_driven(problem, trip.services).seconds
        load = problem.loads[problem.task_of_copy[trip.services >> 1]] + 1e-300
        weights.append(serving + (trip.seconds - serving.sum()) * (load / load.sum()))
    positive: Floats = np.maximum(np.concatenate(weights), 1e-100)
    return positive


class Territories:
    """Where each of so many rounds is at home."""

    def __init__(self, problem: Problem, homes: Ints, count: int, far: float) -> None:
        """`homes` are each task's round, or -1. `far` is in mean lengths of a street."""
        self._streets = NearbySearch(problem.graph)
        self._ends = problem.graph.tail.reshape(-1, 2)[problem.edge_of_task]
        self._vertices = [np.unique(self._ends[homes == number]) for number in range(count)]
        self._reach = far * float(problem.tasks.length.mean()) or 1.0

    def remoteness(self, number: int, tasks: Ints) -> Floats:
        """For each of these tasks, from 0 inside this round's territory to 1 far from it."""
        if not len(self._vertices[number]):
            return np.ones(len(tasks))
        away = self._streets.distances_to(
            self._ends[tasks], self._vertices[number], reach=self._reach
        )
        remoteness: Floats = np.minimum(away / self._reach, 1).mean(axis=1)
        return remoteness
