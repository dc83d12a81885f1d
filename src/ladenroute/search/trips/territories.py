"""Compact rounds of about the same duration, and how far a task lies from each round's streets."""

import numpy as np

from ladenroute.graph.bisection import Bisection
from ladenroute.graph.nearby import NearbySearch
from ladenroute.jit import Flags, Floats, Ints
from ladenroute.search.trips.params import PARAMS
from ladenroute.sequence.drives import services_driven
from ladenroute.sequence.plan import Plan, PlannedTrip, durations, sequence_in
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.split import split


def by_territory(problem: Problem, trips: list[PlannedTrip], count: int) -> Plan | None:
    """Share the tasks of these trips out into so many rounds, by recursive bisection.

    Each round keeps the tasks' order, and is split into trips anew. The next try weighs each part
    by how long its round lasted. It returns None if a round cannot be driven in that order.
    """
    sequence, weights, best = sequence_in(problem, trips), seconds_of_tasks(problem, trips), None
    bisection = Bisection(
        problem.graph, problem.graph.tail.reshape(-1, 2)[problem.edge_of_task[sequence]]
    )
    for _ in range(
        PARAMS.bisection_tries if problem.size <= PARAMS.most_tasks_to_bisect_again else 1
    ):
        parts = bisection.parts(np.arange(len(sequence)), weights, np.ones(count))
        plan = [own for part in parts if (own := split(problem, sequence[np.sort(part)]))]
        if len(plan) < count:
            break
        seconds = durations(problem, plan)
        if best is None or seconds.max() < durations(problem, best).max():
            best = plan
        for part, lasts in zip(parts, seconds, strict=True):
            weights[part] *= (lasts or 1.0) / weights[part].sum()
    return best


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
    """Where each round of a plan serves as a cooling begins. They stay fixed while it runs."""

    def __init__(self, problem: Problem, plan: Plan, is_stray: Flags | None = None) -> None:
        """A task that `is_stray` is no part of its round's territory."""
        self._streets = NearbySearch(problem.graph)
        self._ends = problem.graph.tail.reshape(-1, 2)[problem.edge_of_task]
        served = (sequence_in(problem, trips) for trips in plan)
        kept = (own if is_stray is None else own[~is_stray[own]] for own in served)
        self._vertices = [np.unique(self._ends[own]) for own in kept]
        far = PARAMS.far_from_territory if is_stray is None else PARAMS.far_from_territory_if_tidy
        self._reach = far * float(problem.tasks.length.mean()) or 1.0

    def remoteness(self, number: int, tasks: Ints) -> Floats:
        """For each of these tasks, from 0 inside this round's territory to 1 far from it."""
        away = self._streets.distances_to(
            self._ends[tasks], self._vertices[number], reach=self._reach
        )
        remoteness: Floats = np.minimum(away / self._reach, 1).mean(axis=1)
        return remoteness
