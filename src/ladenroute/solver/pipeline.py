"""One solve: pose the problem, measure distances, run a solver, and check its route."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import repeat

import numpy as np

from ladenroute.graph.distances import StoppedError
from ladenroute.jit import Call, compiling_in_background, off_the_clock
from ladenroute.model.checker import Checker
from ladenroute.model.closures import LeftOut, left_out, note_on_skipped
from ladenroute.model.errors import InputError, RouteError, UnreachableError, log, shown
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.model.job import PLAIN_OBJECTIVES, Job
from ladenroute.model.network import Network
from ladenroute.model.overweight import refuse_overweight_streets
from ladenroute.model.plan import has_own_names
from ladenroute.model.route import Route, with_times
from ladenroute.model.solution import Solution
from ladenroute.proofs.simple import simple_bound
from ladenroute.sequence.fleet_problem import pose_fleet, with_all_days, with_all_distances
from ladenroute.sequence.posing import pose
from ladenroute.sequence.problem import Problem, with_distances
from ladenroute.sequence.run import Run
from ladenroute.sequence.stand_ins import StandIns
from ladenroute.solver.checkpoints import search_with_checkpoints
from ladenroute.solver.finishing import Finisher
from ladenroute.solver.methods import Method
from ladenroute.solver.one_trip import OneTripSolver
from ladenroute.solver.request import OneStageSolver, Request
from ladenroute.system.processes import default_threads
from ladenroute.system.signals import stop_on

_SECONDS_TO_FINISH_A_TASK = 2.5e-5  # For expanding and checking the route.
_SLOWER_WITH_TURNS = 3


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
            request.method.refuse_job(job, is_given_or_tidy=bool(request.today or options.tidy))
            stand_ins = StandIns(network, job)
            problem = _posed(stand_ins, skip)
            request.method.refuse_too_large(problem, request.params)
            if not job.fleet:
                refuse_overweight_streets(
                    problem.network, problem.fleet, problem.edge_of_task.tolist()
                )
            missed = left_out(
                network, job, tuple(dict.fromkeys(stand_ins.users_edges(problem.skipped)))
            )
            _warn_of_skips_and_overload(problem, missed)
            checker = Checker(network, job) if stand_ins.are_needed else problem.checker
            with compiling_in_background(lambda: _slow_to_compile(problem, request, run)):
                solution = _solve(problem, Finisher(stand_ins, checker, request, run))
            solution = replace(solution, known_left_out=None if solution.is_score else missed)
            run.cost, run.lower_bound, run.on_report = solution.cost, solution.lower_bound, None
            if request.save:
                request.save(solution)
            with suppress(KeyboardInterrupt):
                run.report(1.0, force=True)
            return solution


def _posed(stand_ins: StandIns, skip: bool) -> Problem:
    network, job = stand_ins.network, stand_ins.job
    try:
        return (pose_fleet if job.fleet else pose)(network, job, skip_unreachable=skip)
    except UnreachableError:
        if stand_ins.are_needed:  # The same refusal, in terms of the user's edges.
            pose(*stand_ins.given, skip_unreachable=skip)
        raise


def _solve(problem: Problem, finisher: Finisher) -> Solution:
    request, run, stand_ins = finisher.request, finisher.run, finisher.stand_ins
    if problem.size == 0 and problem.fleet.has_rounds:  # No vehicle sets out.
        route = stand_ins.users_route(Route(steps=(), skipped=problem.skipped))
        return finisher.solution(route, is_proved=True)
    if isinstance(request.initial, Route) and not _has_own_rounds(request.initial):
        request = request._replace(initial=replace(request.initial, names=()))
    is_one_trip = _is_the_papers_problem(problem, request) or problem.size == 0
    initial = request.initial
    if isinstance(initial, Route) and problem.job.fleet:  # The best times are worked out anew.
        request = request._replace(initial=(initial := with_times(initial, repeat(None))))
    must_be_legal = is_one_trip or problem.fleet.is_one_trip
    is_legal = initial is not None and _is_legal(problem, finisher, initial, must_be=must_be_legal)
    slowness = _SLOWER_WITH_TURNS if problem.ports else 1
    run.reserved = problem.size * _SECONDS_TO_FINISH_A_TASK * slowness
    if problem.job.objective in PLAIN_OBJECTIVES:
        run.raise_bound(simple_bound(problem) if is_one_trip else 0)
    elif any(own.metric.arcs.level.min(initial=0) < 0 for own in problem.all_types):
        # Regeneration can make a cost negative.
        run.lower_bound = -math.inf
    # A time limit does not cut a plan's distances short, since a plan made without them is poor.
    should_stop = run.should_stop if is_one_trip else run.was_interrupted
    if not is_one_trip and _needs_stages(problem, request):
        problem = with_all_days(_measured(problem, request.method, run, lambda: False))
        with off_the_clock():  # A single trip need not wait for these imports.
            from ladenroute.solver.stages import solve_in_stages
        return solve_in_stages(problem, replace(finisher, request=request), is_legal)

    kind: type[OneStageSolver] = OneTripSolver if is_one_trip else _plan_solver()
    with kind.bound_in_background(problem, run):
        try:
            problem = _measured(problem, request.method, run, should_stop)
        except StoppedError:
            route = initial if initial and is_legal else kind.route_at_once(problem, request, run)
            return finisher.solution(route)
        if not is_one_trip and problem.size <= request.method.proves_plans_up_to:
            from ladenroute.solver.small_jobs import exact_routes

            if routes := exact_routes(problem, run, initial if is_legal else None):
                return finisher.solution(*routes)
        solver = kind(problem, request, run, is_legal)
        search_with_checkpoints(solver, finisher)
        # With nothing to serve, a shortest path is all that there is to it.
        return finisher.solution(*solver.finish(), is_proved=problem.size == 0)


def _needs_stages(problem: Problem, request: Request) -> bool:
    """Whether it has a fleet, a week, given rounds or a tidy finish."""
    initial = request.initial
    is_named = isinstance(initial, Route) and _has_own_rounds(initial)
    return bool(
        problem.job.fleet or problem.job.days or request.today or request.options.tidy or is_named
    )


def _has_own_rounds(route: Route) -> bool:
    return has_own_names(route) or any(route.locked)


def _is_the_papers_problem(problem: Problem, request: Request) -> bool:
    """One trip, whose cost knows only lengths and weights. Any other job is solved as a plan."""
    is_plain = problem.fleet.is_one_trip and problem.job.objective in PLAIN_OBJECTIVES
    return is_plain and not (request.today or request.options.tidy)


def _plan_solver() -> type[OneStageSolver]:
    with off_the_clock():
        from ladenroute.solver.plans import PlanSolver
    return PlanSolver


def _slow_to_compile(problem: Problem, request: Request, run: Run) -> list[list[Call]]:
    """The annealers that this solve will need, each as long to compile as all the rest."""
    method = request.method
    is_worked_out = (
        not (problem.fleet.is_one_trip or _needs_stages(problem, request))
        and problem.size <= method.proves_plans_up_to
    )
    if not (method.is_ours and problem.size and run.threads > 1) or is_worked_out:
        return []
    from ladenroute.search.precompilation import calls_across_trips, calls_for_one_trip
    from ladenroute.solver.plans import anneals_one_trip

    is_plan = not _is_the_papers_problem(problem, request)
    batches = [calls_across_trips(problem)] if is_plan else []
    if not is_plan or anneals_one_trip(problem, problem.fleet.vehicles or 1):
        batches.append(calls_for_one_trip(problem, method.table_up_to))
    return batches


def _is_legal(problem: Problem, finisher: Finisher, initial: Route, *, must_be: bool) -> bool:
    """Refuses a route that cannot be driven. One over the fleet's limits still lends its order."""
    if not isinstance(initial, Route):
        raise InputError(f"initial is {shown(initial)}. Give a Route, such as result.route.")
    try:
        finisher.checker.cost_of(initial, limits=must_be)
    except RouteError as fault:
        raise InputError(f"The initial route does not fit this instance: {fault}.") from None
    if set(initial.skipped) != set(finisher.stand_ins.users_edges(problem.skipped)):
        raise InputError("The initial route skips other edges than this solve. Leave it out.")
    faults = () if must_be else finisher.checker.evaluate(initial).faults
    if faults:
        log.warning("Only the order of the initial route is used: %s.", faults[0].message)
    return not faults


def _measured(problem: Problem, method: Method, run: Run, stop: Callable[[], bool]) -> Problem:
    """The checker gets ready meanwhile, since hub labels leave all threads but one idle."""
    with ThreadPoolExecutor(1) as aside:
        aside.submit(problem.checker.prepare, problem.skipped)
        measure = partial(with_distances, table_up_to=method.table_up_to, threads=run.threads)
        if problem.job.fleet:  # It has no plan without them, so they are never cut short.
            return with_all_distances(problem, measure)
        return measure(problem, should_stop=stop)


def _warn_of_skips_and_overload(problem: Problem, missed: list[LeftOut]) -> None:
    network, vehicle = problem.network, problem.vehicle_type.vehicle
    if problem.skipped and any(one.number is not None for one in missed):
        log.warning("%s", note_on_skipped(network, missed))
    load = float(problem.loads.sum())
    if vehicle and min(load, problem.fleet.capacity) > vehicle.payload * (1 + LIMIT_TOLERANCE):
        log.warning(
            "A load of up to %s kg exceeds the payload of %s kg. Without --capacity, and under "
            "today's edition, trips keep within it.",
            f"{min(load, problem.fleet.capacity):,.0f}",
            f"{vehicle.payload:,.0f}",
        )
