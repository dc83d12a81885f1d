"""The figures of a problem's deadheads and services."""

import math

import numpy as np

from ladenroute.graph.distances import (
    FREE_VERTEX,
    distances_between,
    paths_among,
    paths_between,
    table_among,
)
from ladenroute.jit import Floats, Ints
from ladenroute.sequence.metric import Drive
from ladenroute.sequence.problem import Problem

# Hub labels round their seconds, and a round that seems to fit its shift must really do so.
_ROUNDED_UP = 1 + 1e-5


def deadheads_between(problem: Problem, sources: Ints | int, targets: Ints | int) -> Drive:
    """For each pair of places, as NumPy broadcasts the two. With no path, the level is 0."""
    sources, targets, distances = np.asarray(sources), np.asarray(targets), problem.tasks.distances
    if problem.resources is None:
        length = distances_between(distances, sources, targets)
        level = np.where(length < math.inf, length, 0)
        return Drive(length, level, length * problem.costs.seconds_per_length)
    paths = paths_between(distances, problem.resources, sources, targets)
    return Drive(*np.moveaxis(_as_drives(problem, paths, sources, targets), -1, 0)[:3])


def battery_use_between(problem: Problem, sources: Ints, targets: Ints) -> Floats:
    """Rows as in `Metric.battery_use`, for a type that has a battery."""
    assert problem.resources is not None
    return paths_between(problem.tasks.distances, problem.resources, sources, targets)[..., 3:]


def service_seconds(problem: Problem) -> Floats:
    """Of each task."""
    metric, edges = problem.metric, problem.edge_of_task
    seconds: Floats = metric.arcs.seconds[2 * edges] + metric.extra_seconds[edges]
    return seconds


def arcs_served(problem: Problem, services: Ints) -> Ints:
    arcs: Ints = 2 * problem.edge_of_task[problem.task_of_copy[services >> 1]] + (services & 1)
    return arcs


def deadhead_table(problem: Problem, places: Ints) -> Floats:
    """The three figures and any use of the battery between each two of these places."""
    if problem.resources is None:
        length = table_among(problem.tasks.distances, places)
        return np.dstack([length, length, length * problem.costs.seconds_per_length])
    paths = paths_among(problem.tasks.distances, problem.resources, places)
    return _as_drives(problem, paths, places[:, None], places)


def _as_drives(problem: Problem, paths: Floats, sources: Ints, targets: Ints) -> Floats:
    """In place. A path is measured by its reduced length and its haste, and those are undone."""
    metric, length, seconds = problem.metric, paths[..., 0], paths[..., 2]
    if metric.haste:
        length -= metric.haste * seconds
    if metric.potential.any():
        start, end = problem.vertex_of_place[sources], problem.vertex_of_place[targets]
        rise = metric.potential[end] - metric.potential[start]
        length += rise * ((start != FREE_VERTEX) & (end != FREE_VERTEX))
    if problem.resources is not None and problem.resources.dtype == np.float32:
        seconds *= _ROUNDED_UP
    if (is_missing := length == math.inf).any():
        for at in range(1, paths.shape[-1]):
            np.copyto(paths[..., at], math.inf if at == 2 else 0, where=is_missing)
    return paths


def services_driven(problem: Problem, services: Ints) -> Drive:
    """Their `seconds` include the serving. Along a closed arc they are infinite.

    Their lengths do not: what serving costs beyond driving is the same in every plan.
    """
    metric, arcs = problem.metric, arcs_served(problem, services)
    length, level, seconds = (figure[arcs] for figure in metric.arcs)
    length[~metric.is_open[arcs]] = seconds[~metric.is_open[arcs]] = math.inf
    return Drive(length, level, seconds + metric.extra_seconds[arcs >> 1])
