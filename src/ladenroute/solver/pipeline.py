"""Prepare, run a method, expand, check, return."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ladenroute.graph.distances import StoppedError
from ladenroute.jit import Call, compiling_aside, off_the_clock
from ladenroute.model.closures import LeftOut, left_out, note_on_skipped
from ladenroute.model.errors import InputError, RouteError, log, shown
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.model.job import Job
from ladenroute.model.limits import FEW_PLACES
from ladenroute.model.network import Network
from ladenroute.model.options import SearchOptions
from ladenroute.model.overweight import refuse_overweight_streets
from ladenroute.model.plan import cost_of_trips
from ladenroute.model.route import Route
from ladenroute.model.solution import Progress, Solution
from ladenroute.proofs.parity_bound import bound_by_parity, joining_meanwhile
from ladenroute.proofs.simple import simple_bound
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.expansion import (
    Walk,
    route_of,
    sequence_of,
    served_order,
    walk_of,
    walk_through,
)
from ladenroute.sequence.nearest import nearest_first, nearest_services
from ladenroute.sequence.plan import Plan, plan_cost
from ladenroute.sequence.plan_routes import plan_of
from ladenroute.sequence.problem import Problem, Sequence, pose, with_distances
from ladenroute.sequence.reordering import mark_first_passes
from ladenroute.sequence.run import Run
from ladenroute.sequence.spare_passes import without_spare_passes
from ladenroute.sequence.u_turns import with_fewer_u_turns
from ladenroute.solver.checkpoints import Checkpoints
from ladenroute.solver.methods import Method
from ladenroute.solver.shortest_tour import classic_route, shortest_walk
from ladenroute.system.meanwhile import Work, meanwhile
from ladenroute.system.processes import default_threads
from ladenroute.system.signals import stop_on

_SECONDS_TO_FINISH_A_TASK = 2.5e-5  # For expanding and checking the route.
_SLOWER_WITH_TURNS = 3
_MOST_TASKS_TIDIED_IN_A_HURRY, _TIDYING_IN_A_HURRY = 20_000, 0.05
_MOST_TASKS_COMPARED_IN_A_HURRY = 2000


class Request(NamedTuple):
    """The arguments of `solve`. `save` gets the best solution now and then, and at the end."""

    options: SearchOptions
    method: Method
    params: object
    initial: Route | None
    save: Callable[[Solution], None] | None
    on_progress: Callable[[Progress], object] | None
    should_stop: Callable[[], bool] | None = None


def solve_job(network: Network, job: Job, request: Request) -> Solution:
    options = request.options
    request.method.load()  # Importing is a cost of starting, which the time limit does not count.
    with stop_on("SIGINT") as stop:
        run = Run(
            rng=np.random.default_rng(options.seed),
            threads=options.threads or default_threads(),
            time_limit=math.inf if options.time_limit is None else options.time_limit,
            iterations=options.iterations,
            on_progress=request.on_progress,
            asked_to_stop=lambda: stop.made or bool(request.should_stop and request.should_stop()),
        )
        with closing(run):
            skip = options.skip_unreachable or job.skips_unreachable
            problem = pose(network, job, skip_unreachable=skip)
            with compiling_aside(lambda: _slow_to_compile(problem, request.method, run)):
                return _solve(problem, request, run)


def _slow_to_compile(problem: Problem, method: Method, run: Run) -> list[list[Call]]:
    """The annealers that this solve will need, each as long to compile as all the rest."""
    if not (method.is_ours and problem.size and run.threads > 1):
        return []
    from ladenroute.search.rehearsal import calls_across_trips, calls_for_one_trip
    from ladenroute.solver.planning import anneals_one_trip

    is_plan = not problem.fleet.is_one_trip
    batches = [calls_across_trips()] if is_plan else []
    if not is_plan or anneals_one_trip(problem, problem.fleet.vehicles or 1):
        batches.append(calls_for_one_trip(problem, method.table_up_to))
    return batches


def _solve(problem: Problem, request: Request, run: Run) -> Solution:
    request.method.refuse_too_large(problem, request.params)
    refuse_overweight_streets(problem.network, problem.fleet, problem.edge_of_task.tolist())
    missed = left_out(problem.network, problem.job, problem.skipped)
    _warn_of_skips_and_overload(problem, missed)
    run.reserved = (
        problem.size * _SECONDS_TO_FINISH_A_TASK * (_SLOWER_WITH_TURNS if problem.ports else 1)
    )
    if problem.size == 0 and problem.fleet.has_rounds:  # No vehicle sets out.
        solution = _solution(problem, Route(steps=(), skipped=problem.skipped), request, run)
    elif problem.size == 0 or problem.fleet.is_one_trip:
        with joining_meanwhile(problem, run):
            solution = _solve_one_trip(problem, request, run)
    else:
        with ExitStack() as aside:
            solution = _solve_plan(problem, request, run, aside)
    solution = replace(solution, known_left_out=missed)
    run.cost, run.lower_bound, run.on_report = solution.cost, solution.lower_bound, None
    if request.save:
        request.save(solution)
    with suppress(KeyboardInterrupt):
        run.report(1.0, force=True)
    return solution


def _solve_plan(problem: Problem, request: Request, run: Run, aside: ExitStack) -> Solution:
    """Not even a first plan can be made without the distances, so they are never cut short."""
    with off_the_clock():
        from ladenroute.proofs.plan_bounds import length_by_flow
        from ladenroute.solver.planning import Planning

    by_flow: Work[Any] = partial(length_by_flow, problem)
    if run.threads > 1 and problem.size > FEW_PLACES:  # Hub labels leave a thread idle.
        by_flow = aside.enter_context(meanwhile(by_flow))
    problem = _measured(problem, request.method, run, lambda: False)
    run.reserved *= 2
    planning = Planning(problem, run, _given_plan(problem, request.initial))

    def save_so_far() -> None:
        if request.save and planning.fits:
            solution = _solution(problem, planning.route(tidy=0), request, run)
            request.save(replace(solution, stop_reason="checkpoint"))

    if request.save:
        run.on_report = Checkpoints(run, save_so_far).save_if_due
    try:
        planning.solve(request.method, request.params, by_flow)
    except KeyboardInterrupt:
        run.interrupted = True
    planning.keep_the_shift()
    route = planning.route(tidy=_share_of_tidying(problem, run))
    shortest = planning.shortest_route() if _has_time_to_compare(problem, run) else None
    return _solution(problem, route, request, run, shortest)


def _measured(
    problem: Problem, method: Method, run: Run, should_stop: Callable[[], bool]
) -> Problem:
    """The checker gets ready meanwhile, since hub labels leave all threads but one idle."""
    with ThreadPoolExecutor(1) as aside:
        aside.submit(problem.checker.prepare, problem.skipped)
        return with_distances(
            problem, table_up_to=method.table_up_to, threads=run.threads, should_stop=should_stop
        )


def _given_plan(problem: Problem, route: Route | None) -> Plan | Sequence | None:
    """A route that breaks the limits still lends its order."""
    if route is None:
        return None
    sequence = _given_sequence(problem, route, limits=False)
    try:
        problem.checker.cost_of(route)
    except RouteError as fault:
        log.warning("Only the order of the initial route is used: %s.", fault)
        return sequence
    plan = plan_of(problem, route)
    return plan if plan_cost(problem, plan) < math.inf else sequence


def _share_of_tidying(problem: Problem, run: Run) -> float:
    if run.interrupted or run.seconds + run.reserved / 2 > run.time_limit:
        return _TIDYING_IN_A_HURRY * (problem.size <= _MOST_TASKS_TIDIED_IN_A_HURRY)
    return 1.0


def _has_time_to_compare(problem: Problem, run: Run) -> bool:
    return not run.interrupted or problem.size <= _MOST_TASKS_COMPARED_IN_A_HURRY


def _solve_one_trip(problem: Problem, request: Request, run: Run) -> Solution:
    run.raise_bound(simple_bound(problem))
    if request.initial is not None or problem.size == 0:
        run.initial = _given_sequence(problem, request.initial)
    try:
        problem = _measured(problem, request.method, run, run.should_stop)
    except StoppedError:
        quick = request.initial or route_of(
            problem, without_spare_passes(problem, walk_through(problem, nearest_services(problem)))
        )
        return _solution(problem, quick, request, run)
    return _search(problem, request, run)


def _search(problem: Problem, request: Request, run: Run) -> Solution:
    def so_far() -> Solution:
        route = route_of(problem, _best_walk(problem, request.method, run, tidy=0))
        return replace(_solution(problem, route, request, run), stop_reason="checkpoint")

    if save := request.save:
        run.on_report = Checkpoints(run, lambda: save(so_far())).save_if_due
    if run.initial is not None:
        cost = sequence_cost(problem.tasks, run.initial)
        if (
            request.initial
            and problem.rules.only_at_dead_ends
            and cost > problem.checker.cost_of(request.initial) * (1 + 1e-6)
        ):
            raise InputError(
                "The initial route makes U-turns that this solve does not. Leave it out."
            )
        run.offer(run.initial, cost)
    job, shortest = problem.job, None
    try:
        if problem.size and job.vehicle and job.objective == "load":
            run.reserved *= 2
            if request.method.is_ours:  # So that there is a cost to report meanwhile.
                _offer(problem, nearest_first(problem), run)
            shortest = shortest_walk(problem, run)
        if problem.size and not (run.interrupted and run.best is not None):
            request.method.load()(problem, request.params, run)
        # Under turns, or when cut short, the search by length alone is at times the luckier one.
        is_rival = run.interrupted or (problem.ports and request.method.name == "auto")
        if shortest is not None and is_rival and request.method.is_ours:
            _offer(problem, served_order(problem, mark_first_passes(problem, shortest)), run)
    except KeyboardInterrupt:
        if run.best is None:
            raise
        run.interrupted = True

    bound_by_parity(problem, run, with_tour=False)
    walk = _best_walk(problem, request.method, run, tidy=_share_of_tidying(problem, run))
    classic = None
    if shortest is not None and _has_time_to_compare(problem, run):
        classic = classic_route(problem, shortest, walk.arcs)
    return _solution(problem, route_of(problem, walk), request, run, classic)


def _offer(problem: Problem, sequence: Sequence, run: Run) -> None:
    run.offer(sequence, sequence_cost(problem.tasks, sequence))


def _best_walk(problem: Problem, method: Method, run: Run, *, tidy: float) -> Walk:
    """The paper's methods keep their own costs."""
    walk = walk_of(problem, run.best_sequence)
    if method.is_ours:
        walk = without_spare_passes(problem, walk)
    if tidy:
        walk = with_fewer_u_turns(problem, walk, tidy)
    if problem.job.objective == "distance":
        walk = mark_first_passes(problem, walk.arcs)  # It costs nothing, and drivers expect it.
    return walk


def _given_sequence(problem: Problem, route: Route | None, *, limits: bool = True) -> Sequence:
    if route is None:
        return sequence_of(problem, Route(steps=()))
    if not isinstance(route, Route):
        raise InputError(f"initial is {shown(route)}. Give a Route, such as result.route.")
    try:
        problem.checker.cost_of(route, limits=limits)
    except RouteError as fault:
        raise InputError(f"The initial route does not fit this instance: {fault}.") from None
    if set(route.skipped) != set(problem.skipped):
        raise InputError("The initial route skips other edges than this solve. Leave it out.")
    return sequence_of(problem, route)


def _warn_of_skips_and_overload(problem: Problem, missed: list[LeftOut]) -> None:
    network, vehicle = problem.network, problem.job.vehicle
    if problem.skipped:
        log.warning("%s", note_on_skipped(network, missed))
    load = float(problem.loads.sum())
    if vehicle and min(load, problem.fleet.capacity) > vehicle.payload * (1 + LIMIT_TOLERANCE):
        log.warning(
            "A load of up to %s kg exceeds the payload of %s kg. Without --capacity, and under "
            "today's edition, trips keep within it.",
            f"{min(load, problem.fleet.capacity):,.0f}",
            f"{vehicle.payload:,.0f}",
        )


def _solution(
    problem: Problem, route: Route, request: Request, run: Run, shortest: Route | None = None
) -> Solution:
    cost = cost_of_trips(trips := problem.checker.checked_trips(route))
    if run.lower_bound > cost * (1 + 1e-6):
        raise AssertionError(f"the bound {run.lower_bound} is above a route's cost, {cost}")
    # With nothing to serve, a shortest path is all that there is to it.
    proved = run.meets_bound(cost) or problem.size == 0
    return Solution(
        network=problem.network,
        job=problem.job,
        route=route,
        status="optimal" if proved else "feasible",
        cost=cost,
        lower_bound=cost if proved else run.lower_bound,
        shortest_tour=shortest,
        known_trips=trips,
        known_shortest_trips=problem.checker.tally(shortest) if shortest else None,
        method=request.method.name,
        seed=request.options.seed,
        threads=run.threads,
        seconds=run.seconds,
        stop_reason="proved" if proved else run.stop_reason,
    )
