"""A plan as the search holds it: rounds of trips, each a list of services between two places.

A service is a task with its direction: 2t runs along task t, and 2t + 1 against it.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ladenroute.graph.distances import FREE_VERTEX
from ladenroute.jit import Floats, Ints, Records
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.sequence.clock import ACTIVITY, RoundClock, battery_lateness, run_clock
from ladenroute.sequence.cost_evaluator import driving_cost, overtime_cost, takes_reload
from ladenroute.sequence.drives import (
    arcs_served,
    battery_use_between,
    deadheads_between,
    services_driven,
)
from ladenroute.sequence.problem import Problem, Sequence

_MOST_CLOCKS_KEPT = 2000


class PlannedTrip(NamedTuple):
    """It loads at the place `start`, and drives to `end`. Its cost and seconds include the loading.

    `deadhead_seconds` holds the time, with the turns, before each service and after the last.
    """

    services: Ints
    start: int
    end: int
    deadhead_seconds: Floats
    cost: float
    seconds: float
    kind: int  # Its vehicle's type.


# Each trip starts where the last one ended. A round may begin with an empty drive to its first.
PlannedRound = list[PlannedTrip]
Plan = list[PlannedRound]


def trip_of(problem: Problem, services: Ints, start: int, end: int) -> PlannedTrip:
    """Its cost is infinite if it cannot be driven."""
    costs, served = problem.costs, problem.task_of_copy[services >> 1]
    deadheads = deadheads_between(problem, *deadhead_ends(problem, services, start, end))
    own, loads = services_driven(problem, services), problem.loads[served]
    length = float(deadheads.length.sum() + own.length.sum())
    if length == math.inf:
        return PlannedTrip(
            services, start, end, deadheads.seconds, math.inf, math.inf, problem.kind
        )
    middles = np.cumsum(deadheads.level[:-1] + own.level) - own.level / 2
    reloads = takes_reload(costs, float(loads.sum()), len(services) > 0)
    reload = problem.reload_seconds(start) if reloads else 0.0
    working = reload + float(problem.metric.extra_seconds[problem.edge_of_task[served]].sum())
    cost = driving_cost(costs, length, float((loads * middles).sum())) + costs.per_second * working
    seconds = reload + float(deadheads.seconds.sum() + own.seconds.sum())
    return PlannedTrip(services, start, end, deadheads.seconds, cost, seconds, problem.kind)


def deadhead_ends(problem: Problem, services: Ints, start: int, end: int) -> tuple[Ints, Ints]:
    entry = problem.tasks.entry
    return np.append(start, entry[services ^ 1]), np.append(entry[services], end)


def sets_out_empty(problem: Problem, place: int) -> bool:
    """Whether a round must drive to load at this place."""
    vertex = problem.vertex_of_place
    return vertex[problem.tasks.start] not in (vertex[place], FREE_VERTEX)


def lead_in(problem: Problem, place: int) -> tuple[float, float]:
    """The cost and the seconds of a round before its first trip, which loads at this place."""
    if (known := problem.lead_ins.get(place)) is not None:
        return known
    costs, cost, seconds = problem.costs, 0.0, 0.0
    if sets_out_empty(problem, place):
        length, _, seconds = map(float, deadheads_between(problem, problem.tasks.start, place))
        cost = driving_cost(costs, length, 0) if length < math.inf else math.inf
    elif not costs.times_every_load:
        cost, seconds = (
            -costs.per_second * problem.reload_seconds(place),
            -problem.reload_seconds(place),
        )
    return problem.lead_ins.setdefault(place, (cost + costs.per_round, seconds))


def round_cost(problem: Problem, trips: PlannedRound) -> float:
    problem = problem.of(trips[0].kind)
    cost = lead_in(problem, trips[0].start)[0] + sum(trip.cost for trip in trips)
    if cost < math.inf and (problem.costs.per_overtime_second or problem.runs_clock):
        seconds, waits, breaks, _ = round_clock(problem, trips)
        cost += overtime_cost(problem.costs, seconds) + problem.costs.per_second * (waits + breaks)
    return cost


def round_seconds(problem: Problem, trips: PlannedRound) -> float:
    return round_clock(problem, trips).seconds


def overrun(problem: Problem, trips: PlannedRound) -> float:
    """The seconds by which a round passes its shift, plus its lateness. A legal round has 0."""
    clock, shift = round_clock(problem, trips), problem.of(trips[0].kind).fleet.shift
    if clock.seconds == math.inf:
        return math.inf
    return max(0.0, clock.seconds - shift * (1 + LIMIT_TOLERANCE)) + clock.lateness


def round_clock(problem: Problem, trips: PlannedRound) -> RoundClock:
    problem = problem.of(trips[0].kind)
    work = lead_in(problem, trips[0].start)[1] + sum(trip.seconds for trip in trips)
    if not problem.runs_clock or work == math.inf:
        return RoundClock(work, 0.0, 0.0, 0.0)
    known = problem.clocks.get(key := tuple(map(id, trips)))
    if known is None:
        clock = run_clock(activities_of(problem, trips), problem.hours.spans, problem.costs)
        beyond_battery = battery_lateness(problem.costs, round_energy(problem, trips))
        if len(problem.clocks) > _MOST_CLOCKS_KEPT:
            problem.clocks.clear()
        # The trips are kept with it, so that no others can get their ids.
        known = problem.clocks[key] = (
            clock._replace(lateness=clock.lateness + beyond_battery),
            tuple(trips),
        )
    found: RoundClock = known[0]
    return found


def activities_of(problem: Problem, trips: PlannedRound) -> Records:
    """The lead-in, and then each trip's reload, deadheads and services."""
    activities = np.zeros(1 + sum(2 * len(trip.services) + 2 for trip in trips), ACTIVITY)
    seconds, hours, tasks = (activities[name] for name in ("seconds", "hours", "task"))
    seconds[0], tasks[:], reloads, first = lead_in(problem, trips[0].start)[1], -1, [], 1
    for trip in trips:
        served, end = problem.task_of_copy[trip.services >> 1], first + 2 * len(trip.services) + 2
        if problem.loads[served].any():
            seconds[first] = problem.reload_seconds(trip.start)
            hours[first] = problem.hours.of_site[trip.start]
        own = slice(first + 2, end, 2)
        seconds[first + 1 : end : 2] = trip.deadhead_seconds
        seconds[own], tasks[own] = services_driven(problem, trip.services).seconds, served
        hours[own] = problem.hours.of_service[trip.services]
        reloads.append(first)
        first = end
    activities["may_follow_break"] = (tasks >= 0) | (seconds > 0)
    activities["may_follow_break"][reloads] = False
    return activities


def round_energy(problem: Problem, trips: PlannedRound) -> float:
    """It is 0 for a type with no battery."""
    if (of_arcs := problem.metric.battery_use) is None:
        return 0.0
    energy = lead_in_energy(problem, trips[0].start)
    for services, start, end, *_ in trips:
        deadheads = battery_use_between(problem, *deadhead_ends(problem, services, start, end))
        own, level = of_arcs[arcs_served(problem, services)].T
        middles = np.cumsum(deadheads[:-1, 1] + level) - level / 2
        moment = problem.loads[problem.task_of_copy[services >> 1]] @ middles
        energy += deadheads[:, 0].sum() + own.sum() + problem.costs.energy_per_moment * moment
    return float(energy)


def lead_in_energy(problem: Problem, place: int) -> float:
    if problem.metric.battery_use is None or not sets_out_empty(problem, place):
        return 0.0
    return float(battery_use_between(problem, np.array(problem.tasks.start), np.array(place))[0])


def plan_cost(problem: Problem, plan: Plan) -> float:
    return sum(round_cost(problem, trips) for trips in plan)


def durations(problem: Problem, plan: Plan) -> Floats:
    return np.array([round_seconds(problem, trips) for trips in plan])


def sequence_in(problem: Problem, trips: Iterable[PlannedTrip]) -> Sequence:
    return problem.task_of_copy.take(np.concatenate([trip.services for trip in trips]) >> 1)


def round_of_each_task(problem: Problem, plan: Plan) -> Ints:
    """It is -1 for a task that the plan does not serve."""
    rounds = np.full(problem.size, -1)
    for number, trips in enumerate(plan):
        if trips:
            rounds[sequence_in(problem, trips)] = number
    return rounds


def trips_in(plan: Plan) -> list[PlannedTrip]:
    return [trip for trips in plan for trip in trips]


def without_empty_trips(problem: Problem, trips: PlannedRound) -> PlannedRound:
    """The trip before an empty one drives on to where that ended."""
    kept: PlannedRound = []
    for trip in trips:
        if len(trip.services):
            kept.append(trip)
        elif kept and kept[-1].end != trip.end:
            kept[-1] = trip_of(problem.of(trip.kind), kept[-1].services, kept[-1].start, trip.end)
    return kept


def priced_for(problem: Problem, plan: Plan) -> Plan:
    """The same plan, under this problem's objective."""
    return [[trip_of(problem, *trip[:3]) for trip in trips] for trips in plan]
