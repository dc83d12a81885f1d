"""The solver for a fleet or a week: an order of all tasks, first plans, and the search."""

import math
from collections import Counter
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from ladenroute.model.errors import InputError
from ladenroute.model.route import Route
from ladenroute.model.shortfall import Shortfall
from ladenroute.proofs.small_days import best_small_day
from ladenroute.search.budget import Budget
from ladenroute.search.trips.assignment import NO_AIMS, Aims
from ladenroute.sequence.plan import Plan, plan_cost, round_of_each_task
from ladenroute.sequence.plan_routes import plan_of
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run
from ladenroute.solver import plan_refusals
from ladenroute.solver.fleets.first_plans import first_plans
from ladenroute.solver.fleets.fitting import Fitter
from ladenroute.solver.fleets.orders import first_order, improved_order
from ladenroute.solver.fleets.routes import legal_route
from ladenroute.solver.fleets.search import FleetSearch
from ladenroute.solver.fleets.shortfall import shortfall_of
from ladenroute.solver.params import FLEETS
from ladenroute.solver.plan_proofs import bound_for, proving
from ladenroute.solver.request import Request


class FleetSolver:
    """See `Solver`. It never refuses a fleet's job: what does not fit is left undone."""

    _initial: Route | None = None
    _exact: Route | None = None

    def __init__(self, problem: Problem, request: Request, run: Run, is_initial_legal: bool):
        self._set_up(problem, request, run)
        self._initial = request.initial if is_initial_legal else None
        self._order = first_order(problem, request.initial)
        if self._initial:
            rounds = plan_of(problem, self._initial)
            given = [trips for trips in rounds if plan_cost(problem, [trips]) < math.inf]
            left = self._order[round_of_each_task(problem, given)[self._order] < 0]
            self._search.offer(self._search.fitter.fitted(given, left))
        else:
            self._first_plans(1)

    def _set_up(
        self,
        problem: Problem,
        request: Request,
        run: Run,
        aims: Aims = NO_AIMS,
        most_cost: float = math.inf,
    ) -> None:
        self._problem, self._request, self._run = problem, request, run
        run.reserved *= 3
        self._search = FleetSearch(problem, run, Fitter(problem), aims, most_cost)
        self._bound = bound_for(problem) if self._has_bound else None
        if self._bound:
            self._raise_bound(self._bound.quick())

    def _first_plans(self, most: int) -> list[Plan]:
        """The first is made legal, which may show that a type cannot serve some of its tasks."""
        fitter = self._search.fitter
        while True:
            servable = fitter.is_able.any(axis=0).sum()
            plans = first_plans(self._problem, fitter, self._order, most)
            self._search.offer(fitter.fitted(plans[0]))
            if fitter.is_able.any(axis=0).sum() == servable:
                return [plan for plan in plans if plan]

    def search(self) -> None:
        problem, run = self._problem, self._run
        budget, share = self._request.budget_for(problem, run), 1 - FLEETS.for_order
        if self._is_worked_out():
            return
        with self._proving(budget):
            if not (self._request.initial or run.should_stop()):
                self._order = improved_order(problem, self._order, self._request, run, budget)
        if self._initial:
            self._search.refine(budget.rest(1.0, run))
        elif not run.should_stop():
            mixes = budget.moves * share / problem.size / FLEETS.moves_a_task_and_mix
            most = int(np.clip(mixes, 1, FLEETS.most_mixes))
            if plans := self._first_plans(most):
                self._search.search(plans, budget.rest(share, run))
        run.was_hurried |= budget.seconds is not None

    def _is_worked_out(self) -> bool:
        """Whether the job has so few tasks that its best route is found exactly."""
        problem, run = self._problem, self._run
        is_plain = not (
            problem.job.days or any(row.start_at is not None for row in problem.job.fleet)
        )
        if is_plain and problem.size <= self._request.method.proves_plans_up_to:
            edges, job = (
                problem.edge_of_task.tolist(),
                (problem.checker, problem.network, problem.job),
            )
            self._exact, bound = best_small_day(*job, edges, problem.skipped, run.was_interrupted)
            run.raise_bound(bound)
        return self._exact is not None

    def route_so_far(self) -> Route | None:
        search = self._search
        is_legal = search.keeps_change and (search.serves_all or self._problem.job.fleet)
        return legal_route(self._problem, search.kept, effort=0) if is_legal else None

    def finish(self) -> tuple[Route, None]:
        problem, effort = self._problem, self._run.finishing_effort(self._problem.size)
        if not (problem.job.fleet or self._search.serves_all):
            raise self._refusal()
        route = self._exact or legal_route(problem, self._search.kept, effort=effort)
        if self._initial:
            route = min(route, self._initial, key=self._rank)
        return route, None

    def shortfall(self, route: Route) -> Shortfall | None:
        undone = np.searchsorted(self._problem.edge_of_task, route.undone)
        return shortfall_of(self._problem, self._search, undone)

    def _rank(self, route: Route) -> tuple[float, float]:
        seconds = self._problem.checker.passes[0].service_seconds
        undone = math.fsum(seconds[2 * edge] + 1 for edge in route.undone)
        return undone, self._problem.checker.cost_of(route)

    def _proving(self, budget: Budget) -> AbstractContextManager[None]:
        if self._bound and self._has_bound:
            return proving(self._bound, budget, self._run, self._raise_bound)
        return nullcontext()

    def _raise_bound(self, bound: float) -> None:
        """The least cost does not prove that rounds are the fewest, or even."""
        is_all = self._problem.fleet.is_listed
        self._search.raise_bound(bound if is_all else bound - 1e-6 * abs(bound))

    @property
    def _has_bound(self) -> bool:
        """The bounds count a reload for each load, which one that is on board does not need."""
        problem = self._problem
        out = sum(len(own.first_tasks) for own in problem.all_types)
        is_loaded = out and (not problem.job.collect or out == problem.size)
        return bool(self._search.fitter.is_able.any(axis=0).all()) and not is_loaded

    def _refusal(self) -> InputError:
        """With no fleet, there is no such thing as work left undone."""
        problem, best = self._problem, self._search.best
        plan_refusals.refuse_impossible_rounds(problem)
        most = max(Counter(trips[0].kind for trips in best).values(), default=0)
        if most <= problem.available or problem.fleet.shift == math.inf:
            return plan_refusals.no_known_way()
        return InputError(
            f"No plan was found that keeps the shift with --vehicles {problem.available:,.0f}. The "
            f"best plan found needs {most:,}. Give --vehicles {most}, or a longer shift."
        )
