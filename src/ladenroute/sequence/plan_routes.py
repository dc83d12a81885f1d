"""From a plan to every edge driven, and back."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ladenroute.jit import Floats
from ladenroute.model.route import Route, Step
from ladenroute.sequence.cost_evaluator import driving_cost
from ladenroute.sequence.expansion import Walk, route_of, sequence_of
from ladenroute.sequence.plan import Plan, PlannedRound
from ladenroute.sequence.ports import turns_along
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.split import as_one_trip
from ladenroute.sequence.trip_paths import PathFinder
from ladenroute.sequence.u_turns import with_fewer_u_turns

_ROUNDING = 1e-12


def route_of_plan(
    problem: Problem, plan: Plan, *, effort: float, keeps_order: bool = False
) -> Route:
    """`effort` is the share of the usual work that goes to better paths and fewer U-turns.

    Unless it `keeps_order`, a trip serves each of its streets on the pass where that costs least.
    """
    kinds = [trips[0].kind for trips in plan]
    finders = {
        kind: PathFinder(own, minds_load=effort > 0 and not own.runs_clock)
        for kind in set(kinds)
        if (own := problem.of(kind))
    }
    rounds = [finders[kind].walks(trips) for kind, trips in zip(kinds, plan, strict=True)]
    return route_of_walks(problem, rounds, effort=effort, kinds=kinds, keeps_order=keeps_order)


def route_of_walks(
    problem: Problem,
    rounds: list[list[Walk]],
    *,
    effort: float,
    kinds: list[int] | None = None,
    keeps_order: bool = False,
) -> Route:
    """Each round is the walks of its trips, as the problem runs. `kinds` are their types."""
    steps, count, types = (
        list[Step](),
        0,
        list(map(problem.of, kinds or [problem.kind] * len(rounds))),
    )
    share = effort / max(1, sum(bool(walk.serves.any()) for walks in rounds for walk in walks))
    for number, (own, walks) in enumerate(zip(types, rounds, strict=True)):
        for walk in walks[:: -1 if problem.job.collect else 1]:
            # Serving a street on another pass would move it, and others, in time.
            is_free = walk.serves.any() and not (own.runs_clock or keeps_order)
            best = _improved(own, walk, share) if is_free else walk
            steps += route_of(own, best, round=number, trip=count).steps
            count += 1
    days = tuple(problem.fleet.days[own.day] for own in types if problem.fleet.days)
    route = Route(steps=tuple(steps), skipped=problem.skipped, days=days)
    if not problem.fleet.is_listed:
        return route
    undone = np.setdiff1d(problem.edge_of_task, [step.edge for step in steps if step.service])
    names = tuple(own.vehicle_type.name for own in types)
    return replace(route, vehicles=names, undone=tuple(undone.tolist()))


def _improved(problem: Problem, walk: Walk, effort: float) -> Walk:
    walk = _served_on_best_pass(problem, walk)
    if not effort or (tidy := with_fewer_u_turns(problem, walk, effort)) is walk:
        return walk
    if not problem.metric.is_plain:  # That search knows neither hills nor seconds.
        figures = zip(
            _cost_and_seconds(problem, tidy), _cost_and_seconds(problem, walk), strict=True
        )
        if any(new > old + _ROUNDING * abs(old) for new, old in figures):
            return walk
    return _served_on_best_pass(problem, tidy)


def _served_on_best_pass(problem: Problem, walk: Walk) -> Walk:
    """That is the first along each task, unless regeneration pays for carrying its load on."""
    level, edges = problem.metric.arcs.level[walk.arcs], walk.arcs >> 1
    order = np.arange(len(edges))
    if level.min(initial=0) < 0:
        order = np.argsort(np.cumsum(level + _turns(problem, walk)[1]) - level / 2, kind="stable")
    passed, best = np.unique(edges[order], return_index=True)
    serves = np.zeros(len(edges), np.bool_)
    serves[order[best[np.isin(passed, edges[walk.serves])]]] = True
    return Walk(walk.arcs, serves)


def _cost_and_seconds(problem: Problem, walk: Walk) -> tuple[float, float]:
    """Of the driving alone."""
    metric, (priced, timed) = problem.metric, _turns(problem, walk)
    length, level, seconds = (figure[walk.arcs] for figure in metric.arcs)
    loads = problem.loads[np.searchsorted(problem.edge_of_task, walk.arcs[walk.serves] >> 1)]
    moment = float(loads @ (np.cumsum(level + timed) - level / 2)[walk.serves])
    cost = driving_cost(problem.costs, length.sum() + metric.turn_length * priced.sum(), moment)
    return cost, seconds.sum() + problem.costs.seconds_per_length * timed.sum()


def _turns(problem: Problem, walk: Walk) -> tuple[Floats, Floats]:
    if problem.ports is None:
        return np.zeros(len(walk.arcs)), np.zeros(len(walk.arcs))
    return turns_along(problem.ports, problem.graph, walk.arcs, problem.job.collect)


def plan_of(problem: Problem, route: Route) -> Plan:
    """The trips of a legal route, with its sites, along the problem's own paths."""
    order, plan = -1 if problem.job.collect else 1, []
    by_name = {(own.vehicle_type.name, own.day): own for own in problem.all_types}
    for number, steps in groupby(route.steps, lambda step: step.round):
        name = route.vehicles[number] if len(problem.job.fleet) > 1 else problem.vehicle_type.name
        own = by_name[
            name, problem.fleet.days.index(route.days[number]) if problem.fleet.days else 0
        ]
        tasks, site_at = own.tasks, dict(zip(own.fleet.sites, own.sites.tolist(), strict=True))
        legs = [tuple(leg) for _, leg in groupby(steps, lambda step: step.trip)][::order]
        legs = [leg for leg in legs if any(step.service for step in leg)]
        starts = [
            site_at.get(leg[-1].end if order < 0 else leg[0].start, tasks.start) for leg in legs
        ]
        trips: PlannedRound = [
            as_one_trip(own, sequence_of(problem, Route(steps=leg)), start, end)
            for leg, start, end in zip(legs, starts, [*starts[1:], tasks.end], strict=False)
        ]
        plan += [trips] if trips else []
    return plan
