"""A solve in up to three stages: score today's rounds, search for a plan, and make that tidy."""

import math
from contextlib import nullcontext

from ladenroute.model.errors import InputError
from ladenroute.model.route import Route
from ladenroute.model.solution import Solution
from ladenroute.model.today import Today
from ladenroute.sequence.problem import Problem
from ladenroute.solver.checkpoints import search_with_checkpoints
from ladenroute.solver.finishing import Finisher
from ladenroute.solver.fleets.solver import FleetSolver
from ladenroute.solver.params import TIDY, TODAY
from ladenroute.solver.plans import PlanSolver
from ladenroute.solver.request import Solver
from ladenroute.solver.tidy import TidySolver
from ladenroute.solver.today.naming import RoundNames, as_today, refuse_unknown_locks
from ladenroute.solver.today.scoring import (
    TodaysPlan,
    baseline_of,
    in_order_of,
    leaves_order_open,
    todays_plan,
)
from ladenroute.solver.today.solver import TodaySolver


def solve_in_stages(problem: Problem, finisher: Finisher, is_initial_legal: bool) -> Solution:
    stages = _Stages(problem, finisher, is_initial_legal)
    stages.score_today()
    return finisher.score() if finisher.request.only_scores else stages.solve()


class _Stages:
    """Change is measured against today's rounds. The search starts from any initial route."""

    def __init__(self, problem: Problem, finisher: Finisher, is_initial_legal: bool) -> None:
        self._problem, self._finisher, self._is_initial_legal = problem, finisher, is_initial_legal
        self._request, self._run = finisher.request, finisher.run
        self._today: TodaysPlan | None = None
        self._names: RoundNames | None = None
        self._is_order_open = bool(self._request.today and leaves_order_open(self._request.today))

    def score_today(self) -> None:
        problem, request, finisher = self._problem, self._request, self._finisher
        if request.today:
            refuse_unknown_locks(request.today, request.options)
            share = 1.0 if request.only_scores else TODAY.for_scoring * self._is_order_open
            with self._run.stage(share):
                self._today = self._planned(request.today)
            finisher.baseline = baseline_of(problem, finisher, request.today, self._today)

    def solve(self) -> Solution:
        problem, request, run, finisher = self._problem, self._request, self._run, self._finisher
        initial, tidy = request.initial, request.options.tidy
        start = (
            self._planned(as_today(initial))
            if initial and (tidy or self._has_given_rounds)
            else None
        )
        share, again = TIDY.for_plan if tidy else 1.0, TODAY.for_scoring_again * self._is_order_open
        try:
            solver = self._solver(start)
            with run.stage(share * (1 - again)) if tidy or again else nullcontext():
                search_with_checkpoints(solver, finisher, self._for_user)
            route, shortest = solver.finish()
        except InputError:
            # A legal route may take paths and waits that the search does not know.
            if self._to_beat is None:
                raise
            return finisher.solution(self._to_beat)
        if again and not run.interrupted:
            with run.stage(share * again / (1 - share * (1 - again))):
                self._score_again(route)
        if is_tidied := tidy and not (route.undone or run.interrupted):
            continuity = self._names.continuity if self._names else None
            earlier = list(filter(None, start.planned)) if start else None
            solver = TidySolver(problem, request, run, route, continuity, earlier)
            search_with_checkpoints(solver, finisher, self._for_user)
            route = solver.finish()[0]
        shortfall, route = solver.shortfall(route), self._for_user(route)
        if (old := self._to_beat) and not is_tidied and self._rank(old) < self._rank(route):
            route, shortfall = old, None
        finisher.warn_of_stranded(route)
        return finisher.solution(route, shortest, shortfall)

    @property
    def _has_given_rounds(self) -> bool:
        """An initial route counts if it has what only the solver from today keeps."""
        initial, is_posed_anew = self._request.initial, self._finisher.stand_ins.are_needed
        return bool(
            self._request.today
            or (
                initial
                and (initial.names or initial.locked or self._problem.job.days or is_posed_anew)
            )
        )

    @property
    def _to_beat(self) -> Route | None:
        """The given rounds as a route, if that is legal and keeps the locks."""
        initial, baseline = self._request.initial, self._finisher.baseline
        if baseline:  # Today's rounds know nothing of an initial route's locks.
            return None if baseline.faults or (initial and any(initial.locked)) else baseline.route
        return initial if self._is_initial_legal and self._has_given_rounds else None

    def _rank(self, route: Route) -> tuple[int, float]:
        return len(route.undone), self._finisher.checker.cost_of(route)

    def _planned(self, rounds: Today) -> TodaysPlan:
        stand_ins = self._finisher.stand_ins
        return todays_plan(self._problem, stand_ins, rounds, self._request, self._run)

    def _solver(self, start: TodaysPlan | None) -> Solver:
        problem, request, run, old = self._problem, self._request, self._run, self._to_beat
        if self._has_given_rounds and (given := self._today or start):
            names = self._names = RoundNames(problem, given, request.options, start)
            most_cost = self._finisher.checker.cost_of(old) if old and not old.undone else math.inf
            start = start or names.rounds
            return TodaySolver(
                problem, request, run, names.continuity, names.rounds, start, most_cost
            )
        if problem.job.fleet or problem.job.days:
            return FleetSolver(problem, request, run, self._is_initial_legal)
        return PlanSolver(problem, request, run, self._is_initial_legal)

    def _score_again(self, route: Route) -> None:
        problem, request, finisher = self._problem, self._request, self._finisher
        assert request.today
        assert self._today
        assert finisher.baseline
        plan = in_order_of(problem, self._today, route, request, self._run)
        both = finisher.baseline, baseline_of(problem, finisher, request.today, plan)
        finisher.baseline = min(both, key=lambda one: (len(one.faults), one.cost))

    def _for_user(self, route: Route) -> Route:
        named = self._names.given_to(route) if self._names else route
        return self._finisher.stand_ins.users_route(named)
