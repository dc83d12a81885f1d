"""Prepare, run a method, expand, check, return."""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ladenroute.bounds.simple import simple_bound
from ladenroute.graph.distances import StoppedError
from ladenroute.methods import Method
from ladenroute.methods.proof import bound_by_parity
from ladenroute.methods.run import Run
from ladenroute.methods.shortest_tour import classic_route, shortest_walk
from ladenroute.model.checker import check
from ladenroute.model.errors import InputError, RouteError, list_edges, shown
from ladenroute.model.instance import Instance, log
from ladenroute.model.result import Result
from ladenroute.model.route import Route
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.expansion import Walk, route_of, sequence_of, walk_of, walk_through
from ladenroute.sequence.nearest import nearest_services
from ladenroute.sequence.problem import Problem, Sequence, pose, with_distances
from ladenroute.sequence.reordering import mark_first_passes
from ladenroute.sequence.u_turns import with_fewer_u_turns
from ladenroute.solver import checkpoints

_SECONDS_TO_FINISH_A_TASK = 2.5e-5  # For expanding and checking the route.
_TASKS_TIDIED_AT_ONCE = 20_000


class Request(NamedTuple):
    """The arguments of `solve` that no method sees."""

    method: Method
    seed: int
    initial: Route | None
    skip_unreachable: bool
    checkpoint: Path | None


def run_pipeline(instance: Instance, params: object, request: Request, run: Run) -> Result:
    problem = pose(
        instance, skip_unreachable=request.skip_unreachable or instance.skips_unreachable
    )
    request.method.refuse_too_large(problem, params)
    _warn_of_skips_and_overload(problem)
    run.reserved = problem.size * _SECONDS_TO_FINISH_A_TASK
    run.raise_bound(simple_bound(problem))
    if request.initial is not None or problem.size == 0:
        run.initial = _given_sequence(problem, request.initial)
    try:
        problem = with_distances(
            problem,
            table_up_to=request.method.table_up_to,
            threads=run.threads,
            should_stop=run.should_stop,
        )
    except StoppedError:
        quick = request.initial or route_of(
            problem, walk_through(problem, nearest_services(problem))
        )
        result = _result(problem, quick, request, run)
    else:
        result = _search(problem, params, request, run)

    run.cost, run.lower_bound, run.on_report = result.cost, result.lower_bound, None
    if request.checkpoint:
        checkpoints.save(result, request.checkpoint)
    with suppress(KeyboardInterrupt):
        run.report(1.0, force=True)
    return result


def _search(problem: Problem, params: object, request: Request, run: Run) -> Result:
    def so_far() -> Result:
        route = route_of(problem, _best_walk(problem, run, tidy=False))
        return replace(_result(problem, route, request, run), stop_reason="checkpoint")

    if request.checkpoint:
        run.on_report = checkpoints.Checkpoints(request.checkpoint, run, so_far).save_if_due
    if run.initial is not None:
        run.offer(run.initial, sequence_cost(problem.tasks, run.initial))
    instance, shortest = problem.instance, None
    try:
        if problem.size and instance.vehicle and instance.objective == "load":
            run.reserved *= 2
            shortest = shortest_walk(problem, run)
        if problem.size:
            request.method.load()(problem, params, run)
    except KeyboardInterrupt:
        if run.best is None:
            raise
        run.interrupted = True

    bound_by_parity(problem, run, with_tour=False)
    in_a_hurry = run.interrupted or run.seconds + run.reserved / 2 > run.time_limit
    walk = _best_walk(problem, run, tidy=not in_a_hurry or problem.size <= _TASKS_TIDIED_AT_ONCE)
    classic = None if shortest is None else classic_route(problem, shortest, walk.arcs)
    return replace(_result(problem, route_of(problem, walk), request, run), shortest_tour=classic)


def _best_walk(problem: Problem, run: Run, *, tidy: bool) -> Walk:
    walk = walk_of(problem, run.best_sequence)
    if tidy:
        walk = with_fewer_u_turns(problem, walk)
    if problem.instance.objective == "distance":
        walk = mark_first_passes(problem, walk.arcs)  # It costs nothing, and drivers expect it.
    return walk


def _given_sequence(problem: Problem, route: Route | None) -> Sequence:
    if route is None:
        return sequence_of(problem, Route(steps=()))
    if not isinstance(route, Route):
        raise InputError(f"initial is {shown(route)}. Give a Route, such as result.route.")
    try:
        check(problem.instance, route)
    except RouteError as fault:
        raise InputError(f"The initial route does not fit this instance: {fault}.") from None
    if set(route.skipped) != set(problem.skipped):
        raise InputError("The initial route skips other edges than this solve. Leave it out.")
    return sequence_of(problem, route)


def _warn_of_skips_and_overload(problem: Problem) -> None:
    instance, vehicle = problem.instance, problem.instance.vehicle
    if problem.skipped:
        log.warning(
            "Required edges that cannot be reached and left are skipped: %s.\n%s",
            f"{len(problem.skipped):,}",
            list_edges(instance.edges, problem.skipped),
        )
    load = math.fsum(instance.edges[edge].demand for edge in problem.edge_of_task)
    if vehicle and load > vehicle.payload:
        log.warning(
            "The load of %s kg exceeds the payload of %s kg, and reloading is not planned. "
            "Serve a smaller --area, or check --demand-per-km.",
            f"{load:,.0f}",
            f"{vehicle.payload:,.0f}",
        )


def _result(problem: Problem, route: Route, request: Request, run: Run) -> Result:
    cost = check(problem.instance, route)
    if run.lower_bound > cost * (1 + 1e-6):
        raise AssertionError(f"the bound {run.lower_bound} is above a route's cost, {cost}")
    # With nothing to serve, a shortest path is all that there is to it.
    proved = run.meets_bound(cost) or problem.size == 0
    return Result(
        instance=problem.instance,
        route=route,
        status="optimal" if proved else "feasible",
        cost=cost,
        lower_bound=cost if proved else run.lower_bound,
        method=request.method.name,
        seed=request.seed,
        threads=run.threads,
        seconds=run.seconds,
        stop_reason="proved" if proved else run.stop_reason,
    )
