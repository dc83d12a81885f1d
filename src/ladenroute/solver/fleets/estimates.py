"""What each task takes of one type of vehicle, estimated without a plan."""

import math
from typing import NamedTuple

import numpy as np

from ladenroute.jit import Flags, Floats, Ints
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.sequence.clock import time_to_begin
from ladenroute.sequence.drives import deadheads_between, service_seconds, services_driven
from ladenroute.sequence.fleet_problem import services_in_reach
from ladenroute.sequence.plan import lead_in
from ladenroute.sequence.problem import Problem

# Why a type cannot serve a task even alone. A later cause comes nearer to being able.
OUT_OF_REACH, TOO_HEAVY, TOO_FAR, OUT_OF_HOURS, ABLE = range(5)


class TaskFigures(NamedTuple):
    """Each array is by task, and is 0 where the type cannot reach it.

    The `trip` is the drive from the nearest site and back, with the reload. The `round` is what it
    adds to set out from the depot and to end there. Each is in seconds and in length.
    """

    cause: Ints
    is_able: Flags
    trip_seconds: Floats
    trip_length: Floats
    round_seconds: Floats
    round_length: Floats
    closes: Floats


def task_figures(own: Problem) -> TaskFigures:
    tasks, one, services = own.tasks, own.vehicle_type, np.arange(len(own.tasks.entry))
    entry, exit, task = tasks.entry, tasks.entry[services ^ 1], own.task_of_copy[services >> 1]
    starts = np.array([*own.sites, *[tasks.start] * own.fleet.sets_out_loaded], np.int64)
    lead_ins = np.array([lead_in(own, place) for place in starts])
    reloads = np.array([own.reload_seconds(place) for place in starts])
    out, home = (
        deadheads_between(own, starts, entry[:, None]),
        deadheads_between(own, exit, tasks.end),
    )
    back, sites = deadheads_between(own, exit[:, None], own.sites), slice(len(own.sites))
    reloading = reloads * (own.loads[task, None] > 0)
    setting_out = (lead_ins[:, 1] + reloading + out.seconds).min(axis=1)
    serving = services_driven(own, services).seconds
    alone = setting_out + serving + home.seconds

    arrival = one.start + (home.seconds if own.job.collect else setting_out)
    waits, spans, hours = np.zeros(len(services)), own.hours.spans, own.hours.of_service
    for service in np.flatnonzero((hours > 0) & (alone < math.inf)).tolist():
        wait = time_to_begin(spans, hours[service], arrival[service], serving[service])
        waits[service] = wait - arrival[service] if wait >= arrival[service] else math.inf
    most = min(one.shift * (1 + LIMIT_TOLERANCE), np.finfo(float).max)
    passes = [
        services_in_reach(own),
        own.loads[task] <= one.capacity * (1 + LIMIT_TOLERANCE),
        alone <= most,
        alone + waits <= most,
    ]
    cause = np.logical_and.accumulate(passes).sum(axis=0)
    by_task = np.lexsort((alone, -cause, task))
    best = by_task[np.unique(task[by_task], return_index=True)[1]]

    def of_tasks(figures: Floats) -> Floats:
        return np.nan_to_num(np.maximum(figures[best], 0), posinf=0)

    lead_lengths = (lead_ins[:, 0] - own.costs.per_round) / (own.costs.per_length or 1)
    trip_seconds = (reloads[sites] + out.seconds[:, sites]).min(axis=1) + back.seconds.min(axis=1)
    trip_length = out.length[:, sites].min(axis=1) + back.length.min(axis=1)
    with np.errstate(invalid="ignore"):
        round_seconds = (lead_ins[:, 1] + reloads + out.seconds).min(axis=1) + home.seconds
        round_length = (lead_lengths + out.length).min(axis=1) + home.length
        return TaskFigures(
            cause=cause[best],
            is_able=cause[best] == ABLE,
            trip_seconds=of_tasks(trip_seconds),
            trip_length=of_tasks(trip_length),
            round_seconds=of_tasks(round_seconds - trip_seconds),
            round_length=of_tasks(round_length - trip_length),
            closes=np.where(hours[best] > 0, spans[hours[best], :, 1].max(axis=1), math.inf),
        )


class Deadheading(NamedTuple):
    """How a plan drives beyond its services.

    It adds `local` times their driving, and `radial` times each load's trip to a site and back.
    """

    local: float = 0.5
    radial: float = 1.0


def deadheading_of(own: Problem, figures: TaskFigures, seconds: float) -> Deadheading:
    """That of one round which serves all tasks in so many seconds."""
    radial = float(figures.trip_seconds @ own.loads / own.fleet.capacity)
    driving = float(own.metric.arcs.seconds[2 * own.edge_of_task].sum())
    beyond = max(0.0, seconds - service_seconds(own).sum() - figures.round_seconds.min())
    if beyond < radial:
        return Deadheading(0.0, beyond / radial)
    return Deadheading((beyond - radial) / (driving or 1), 1.0)


class Workload(NamedTuple):
    """What each task takes with its share of the deadheads, and what each round takes beyond."""

    cost: Floats
    seconds: Floats
    energy: Floats
    round_cost: float
    round_seconds: float
    round_energy: float


def workload_of(own: Problem, figures: TaskFigures, deadheading: Deadheading) -> Workload:
    one, costs, metric, arcs = own.vehicle_type, own.costs, own.metric, 2 * own.edge_of_task
    is_able, half_load = figures.is_able, min(one.capacity, float(own.loads.sum())) / 2
    per_length, serving = costs.per_length + costs.per_moment * half_load, service_seconds(own)
    loads, driving = deadheading.radial * own.loads / one.capacity, metric.arcs.seconds[arcs]
    seconds = serving + deadheading.local * driving + loads * figures.trip_seconds
    length = (1 + deadheading.local) * metric.reduced.reshape(-1, 2)[arcs >> 1].mean(axis=1)
    standing = serving - driving + loads * costs.reload_seconds
    cost = per_length * (length + loads * figures.trip_length) + costs.per_second * standing

    # A round's last load is not full, so it makes a part of a trip more than its tasks' shares.
    rounds = max(1.0, float(seconds.sum()) / one.shift)
    spare = max(0.4, 1 - float(own.loads.sum()) / rounds / one.capacity)
    far_seconds = figures.round_seconds + spare * figures.trip_seconds
    far_cost = per_length * (figures.round_length + spare * figures.trip_length)
    near_seconds, near_cost = (
        float(far[is_able].min()) if is_able.any() else 0.0 for far in (far_seconds, far_cost)
    )
    # A task that lies further than the nearest bears its share of that for a round.
    day = min(one.shift, float(seconds.sum()) + float(far_seconds.max())) or 1.0
    share = seconds / np.maximum(day - far_seconds, day / 10)
    seconds = seconds + share * (far_seconds - near_seconds)
    energy_a_second = 0.0
    if metric.battery_use is not None:
        empty, level = metric.battery_use.reshape(-1, 2, 2)[arcs >> 1].mean(axis=1).sum(axis=0)
        energy_a_second = (empty + costs.energy_per_moment * half_load * level) / (
            driving.sum() or 1
        )
    return Workload(
        cost=cost + share * (far_cost - near_cost),
        seconds=seconds + 1e-3,
        energy=energy_a_second * (seconds - standing),
        round_cost=costs.per_round + near_cost + spare * costs.per_second * costs.reload_seconds,
        round_seconds=near_seconds,
        round_energy=energy_a_second * max(0.0, near_seconds - spare * costs.reload_seconds),
    )
