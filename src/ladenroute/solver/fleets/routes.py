"""From a fleet's plan to a route that the checker takes."""

import numpy as np

from ladenroute.model.route import Route
from ladenroute.sequence.plan import Plan, PlannedRound, round_cost, sequence_in, trip_of
from ladenroute.sequence.plan_routes import route_of_plan
from ladenroute.sequence.problem import Problem
from ladenroute.solver.fleets.fitting import round_of


def legal_route(problem: Problem, plan: Plan, *, effort: float, keeps_order: bool = False) -> Route:
    """The search does not time a deadhead through a street that is shut at times.

    If that makes a round illegal, the round gives up its last tasks. The rounds go by day.
    """
    plan = sorted(plan, key=lambda trips: problem.of(trips[0].kind).day)
    plan = [straight_home(problem, trips) for trips in plan]
    is_timed = any(own.runs_clock or own.metric.detours.any() for own in problem.all_types)
    while True:
        route = route_of_plan(problem, plan, effort=effort, keeps_order=keeps_order)
        if not (is_timed and problem.job.fleet):
            return route
        illegal = {fault.round for fault in problem.checker.evaluate(route).faults} - {None}
        if not illegal:
            return route
        plan = _shortened(problem, plan, illegal)


def straight_home(problem: Problem, trips: PlannedRound) -> PlannedRound:
    """A vehicle that is out, and has nothing to collect or to tip, need not pass a site."""
    own, tasks = problem.of(trips[0].kind), sequence_in(problem, trips)
    if not np.array_equal(tasks, own.first_tasks) or own.loads[tasks].any():
        return trips
    straight = [trip_of(own, trips[0].services, own.tasks.start, own.tasks.end)]
    return min(trips, straight, key=lambda one: round_cost(own, one))


def _shortened(problem: Problem, plan: Plan, numbers: set[int | None]) -> Plan:
    shorter, step = [], -1 if problem.job.collect else 1
    for number, trips in enumerate(plan):
        in_time = sequence_in(problem, trips)[::step]
        kept = in_time[: len(in_time) * 19 // 20][::step]
        if number not in numbers:
            shorter.append(trips)
        elif len(kept) and (new := round_of(problem.of(trips[0].kind), kept)):
            shorter.append(new)
    return shorter
