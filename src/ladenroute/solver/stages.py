"""A solve in up to three stages: score today's rounds, search for a plan, and make that tidy."""

import math
from contextlib import nullcontext
from functools import partial

from ladenroute.model.route import Route
from ladenroute.model.solution import Solution
from ladenroute.proofs.nested_cuts import NestedCuts
from ladenroute.proofs.plan_bounds import length_by_flow
from ladenroute.sequence.problem import Problem
from ladenroute.solver.checkpoints import search_with_checkpoints
from ladenroute.solver.finishing import Finisher
from ladenroute.solver.fleets.solver import FleetSolver
from ladenroute.solver.params import TIDY, TODAY
from ladenroute.solver.plans import PlanSolver
from ladenroute.solver.request import Solver
from ladenroute.solver.tidy import TidySolver
from ladenroute.solver.today.naming import RoundNames, as_today, refuse_unknown_locks
from ladenroute.solver.today.scoring import baseline_of, in_order_of, leaves_order_open, todays_plan
from ladenroute.solver.today.solver import TodaySolver


def solve_in_stages(problem: Problem, finisher: Finisher, is_initial_legal: bool) -> Solution:
    """Change is measured against today's rounds. The search starts from any initial route."""
    request, run, stand_ins = finisher.request, finisher.run, finisher.stand_ins
    initial, today, start, tidy = request.initial, None, None, request.options.tidy
    to_beat = initial if is_initial_legal and not request.today else None
    has_locks = bool(initial and any(initial.locked))  # Today's rounds know nothing of those.
    is_open = bool(request.today and leaves_order_open(request.today))
    if request.today:
        refuse_unknown_locks(request.today, request.options)
        with run.stage(1.0 if request.only_scores else TODAY.for_scoring * is_open):
            today = todays_plan(problem, stand_ins, request.today, request, run)
        finisher.baseline = baseline_of(problem, finisher, request.today, today)
        if request.only_scores:
            return finisher.score()
        to_beat = None if finisher.baseline.faults or has_locks else finisher.baseline.route
    if initial and (
        today or initial.names or initial.locked or problem.job.days or stand_ins.are_needed
    ):
        start = todays_plan(problem, stand_ins, as_today(initial), request, run)

    names, is_free = None, problem.job.fleet or problem.job.days
    solver: Solver
    if given := today or start:
        names = RoundNames(problem, given, request.options, start)
        given = names.rounds
        most_cost = (
            finisher.checker.cost_of(to_beat) if to_beat and not to_beat.undone else math.inf
        )
        solver = TodaySolver(
            problem, request, run, names.continuity, given, start or given, most_cost
        )
    elif is_free:
        solver = FleetSolver(problem, request, run, is_initial_legal)
    else:
        run.kept[NestedCuts] = partial(length_by_flow, problem)
        solver, to_beat = PlanSolver(problem, request, run, is_initial_legal), None

    def for_user(route: Route) -> Route:
        return stand_ins.users_route(names.given_to(route) if names else route)

    share, again = TIDY.for_plan if tidy else 1.0, TODAY.for_scoring_again * is_open
    with run.stage(share * (1 - again)) if tidy or again else nullcontext():
        search_with_checkpoints(solver, finisher, for_user)
    route, shortest = solver.finish()
    if request.today and today and again and not run.interrupted:
        with run.stage(share * again / (1 - share * (1 - again))):
            today = in_order_of(problem, today, route, request, run)
        scored = baseline_of(problem, finisher, request.today, today)
        finisher.baseline = min(
            finisher.baseline or scored, scored, key=lambda one: (len(one.faults), one.cost)
        )
        to_beat = None if finisher.baseline.faults or has_locks else finisher.baseline.route
    if tidy and not (route.undone or run.interrupted):
        solver = TidySolver(problem, request, run, route, names.continuity if names else None)
        search_with_checkpoints(solver, finisher, for_user)
        route, to_beat = solver.finish()[0], None
    shortfall, route = solver.shortfall(route), for_user(route)
    if names and to_beat and len(to_beat.undone) <= len(route.undone):
        is_cheaper = finisher.checker.cost_of(to_beat) < finisher.checker.cost_of(route)
        if is_cheaper or len(to_beat.undone) < len(route.undone):
            route, shortfall = to_beat, None
    finisher.warn_of_stranded(route)
    return finisher.solution(route, shortest, shortfall)
