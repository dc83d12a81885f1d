"""The solver for trips and rounds: a sequence, its split into trips, and the search across them."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from ladenroute.model.errors import log
from ladenroute.model.limits import FEW_PLACES
from ladenroute.model.params import AutoParams
from ladenroute.model.route import Route
from ladenroute.proofs.nested_cuts import NestedCuts
from ladenroute.proofs.plan_bounds import PlanBound
from ladenroute.proofs.plan_lengths import length_by_flow
from ladenroute.proofs.small_plans import SmallPlan, best_small_plan
from ladenroute.search.budget import (
    FOR_ONE_TRIP,
    FOR_PLANS,
    Budget,
    choose_budget,
    default_for,
    growth_for_city,
)
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.expansion import sequence_of
from ladenroute.sequence.metric import TIE_BREAK
from ladenroute.sequence.nearest import nearest_first, nearest_services
from ladenroute.sequence.plan import (
    Plan,
    PlannedRound,
    plan_cost,
    priced_for,
    sequence_in,
    trips_in,
)
from ladenroute.sequence.plan_routes import plan_of, route_of_plan
from ladenroute.sequence.problem import (
    Problem,
    by_length,
    repriced,
    with_distances,
    with_distances_along,
)
from ladenroute.sequence.rounds import RoundCutter
from ladenroute.sequence.run import Run
from ladenroute.sequence.split import split
from ladenroute.solver import plan_refusals
from ladenroute.solver.auto import auto
from ladenroute.solver.auto_passes import seed_by_passes
from ladenroute.solver.params import PLANS
from ladenroute.solver.plan_proofs import proving
from ladenroute.solver.request import Request
from ladenroute.solver.round_search import RoundSearch
from ladenroute.solver.small_jobs import or_initial
from ladenroute.system.background import in_background

# Where the cheapest paths are too slow for the shift, seconds count so many times as much.
_HASTE_IF_FAR = 100.0


def anneals_one_trip(problem: Problem, rounds: int) -> bool:
    """Whether a plan of so many rounds starts from the search for one trip."""
    trips = _least_trips(problem, rounds)
    is_for_program = trips > 1 and problem.size <= PLANS.most_tasks_ordered_by_program
    is_long = problem.size >= PLANS.long_trip * trips
    return problem.fleet.is_one_trip or (is_long and not is_for_program)


def _least_trips(problem: Problem, rounds: int) -> float:
    return max(float(problem.loads.sum()) / problem.fleet.capacity, rounds)


def _is_compared(problem: Problem) -> bool:
    """Whether a saving is measured. A city's distances are not measured twice for it."""
    job = problem.job
    is_cheap = job.objective == "load" or problem.size <= PLANS.most_tasks_measured_twice
    return job.vehicle is not None and job.objective != "distance" and is_cheap


def _measured(problem: Problem, run: Run) -> Problem:
    return problem if problem.has_distances else with_distances(problem, threads=run.threads)


def first_round(
    problem: Problem, request: Request, run: Run, budget: Budget, effort: float
) -> PlannedRound | None:
    """All tasks as one round, with no bound. None if no order of them can be split into trips."""
    if split(problem, nearest_first(problem)) is None:
        return None
    return PlanSolver(problem, request, run, False).anneal_alone(budget, effort)


class PlanSolver:
    """See `Solver`. It starts from the initial plan, or else from a sequence split into trips."""

    def __init__(self, problem: Problem, request: Request, run: Run, is_initial_legal: bool):
        if not problem.metric.pace_is_even and plan_refusals.is_too_far(problem):
            problem = _measured(repriced(problem, problem.job.objective, _HASTE_IF_FAR), run)
        plan_refusals.refuse_impossible_rounds(problem)
        self._problem, self._request, self._run = problem, request, run
        run.reserved *= 2
        self._shortest: tuple[Problem, Plan] | None = None
        initial = request.initial
        self._initial = initial if is_initial_legal else None
        given = plan_of(problem, initial) if initial and is_initial_legal else None
        self._given = given if given and plan_cost(problem, given) < math.inf else None
        if self._given:
            trips = trips_in(self._given)
            self._sequence = sequence_in(problem, trips)
        else:
            self._sequence = sequence_of(problem, initial) if initial else nearest_first(problem)
            trips = plan_refusals.split_or_refuse(problem, self._sequence)
        self._rounds = RoundSearch(problem, run, trips, self._given)
        self._bound = PlanBound(problem)
        self._raise_bound(self._bound.quick())

    @staticmethod
    @contextmanager
    def bound_in_background(problem: Problem, run: Run) -> Iterator[None]:
        work = partial(length_by_flow, problem)
        is_slow = run.threads > 1 and problem.size > FEW_PLACES  # Hub labels leave a thread idle.
        with in_background(work) if is_slow else nullcontext(work) as run.kept[NestedCuts]:
            yield

    @staticmethod
    def route_at_once(problem: Problem, request: Request, run: Run) -> Route:
        problem = with_distances_along(problem, nearest_services(problem))
        return PlanSolver(problem, request._replace(initial=None), run, False).finish()[0]

    def search(self) -> None:
        problem, run, (_, method, params, *_) = self._problem, self._run, self._request
        compares = _is_compared(problem)
        effort = self._request.effort
        share = 1 - PLANS.for_shortest_plan * compares
        if method.is_ours:
            budget = self._request.budget_for(problem, run)
            with proving(self._bound, budget, run, self._raise_bound):
                spent = self._seek_sequence(budget, effort)
            self._anneal(budget, share, spent)
        else:
            self._split_what_is_found(method.load(), params, problem, share, run.iterations)
            with proving(self._bound, Budget(moves=0), run, self._raise_bound):
                pass
        if compares and self._rounds.incumbent.keeps_shift and not run.interrupted:
            self._seek_shortest(effort, adopt=method.is_ours)

    def anneal_alone(self, budget: Budget, effort: float) -> PlannedRound:
        self._anneal(budget, 1.0, self._seek_sequence(budget, effort))
        return self._rounds.incumbent.plan[0]

    def shortfall(self, route: Route) -> None:
        return None

    def route_so_far(self) -> Route | None:
        best = self._rounds.incumbent
        return route_of_plan(self._problem, best.plan, effort=0) if best.keeps_shift else None

    def finish(self) -> tuple[Route, Route | None]:
        """Raises InputError if the vehicles are too few for the shift."""
        problem, run, best = self._problem, self._run, self._rounds.incumbent
        if not best.keeps_shift:
            fewest = plan_refusals.fewest_rounds(problem, run, best.plan)
            if len(fewest) <= len(best.plan):
                best.offer(RoundCutter(problem).into(fewest, len(best.plan)))
        if not best.keeps_shift:
            legal, bound = self._any_legal_plan()
            if legal:
                return legal, None
            needed, is_proved = max(len(fewest), len(best.plan) + 1), bound == math.inf
            raise plan_refusals.too_few_vehicles(problem, best.plan, needed, is_proved=is_proved)
        route = route_of_plan(problem, best.plan, effort=run.finishing_effort(problem.size))
        shortest = None if run.interrupted else self._shortest
        route = or_initial(problem, route, self._initial)  # That may take better paths.
        return route, route_of_plan(*shortest, effort=0) if shortest else None

    def _any_legal_plan(self) -> SmallPlan:
        if self._initial or self._problem.size > self._request.method.proves_plans_up_to:
            return SmallPlan(self._initial, -math.inf)
        return best_small_plan(self._problem, self._run.was_interrupted)

    def _anneal(self, budget: Budget, share: float, spent: float) -> None:
        run = self._run
        part = budget.part(budget.moves * (share - spent))
        if budget.seconds is not None:  # Whatever came before, the comparison keeps its time.
            part.ends_at -= (1 - share) * budget.seconds
            part.seconds = max(0.0, part.ends_at - run.seconds)
        if not run.should_stop():
            (self._rounds.refine if self._given else self._rounds.search)(part)
            run.was_hurried |= budget.seconds is not None

    def _seek_sequence(self, budget: Budget, effort: float) -> float:
        """Where trips are long, first order all tasks as one trip. Return the share spent."""
        problem, iterations = self._problem, self._run.iterations
        trips = _least_trips(problem, len(self._rounds.incumbent.plan))
        is_short = problem.size < PLANS.long_trip * trips and not problem.fleet.is_one_trip
        if is_short or self._request.initial or self._run.should_stop():
            return 0.0

        def search(one_trip: Problem, params: AutoParams, side: Run) -> None:
            side.knows_parity = problem.ports is not None  # A postman tour ignores turns.
            auto(
                one_trip, params, side, at_most_usual=budget.seconds is None and iterations is None
            )
            if problem.fleet.is_one_trip:
                self._raise_bound_of_one_trip(one_trip, side.lower_bound)

        def round_only(one_trip: Problem, _: None, side: Run) -> None:
            seed_by_passes(one_trip, budget.part(budget.moves * PLANS.for_sequence), side)

        if not anneals_one_trip(problem, len(self._rounds.incumbent.plan)):
            share = PLANS.for_sequence if budget.seconds else 1
            self._split_what_is_found(round_only, None, by_length(problem), share, None)
            return 0.0
        share = PLANS.for_sequence_of_one_trip if trips == 1 else PLANS.for_sequence
        one_trip = problem if trips == 1 and problem.metric.level_is_length else by_length(problem)
        effort *= share * growth_for_city(problem) * FOR_PLANS.iterations / FOR_ONE_TRIP.iterations
        fewer = None if iterations is None else math.ceil(iterations * share)
        # A count of moves is not cut by a share of the clock.
        self._split_what_is_found(
            search, AutoParams(effort=effort), one_trip, share if budget.seconds else 1, fewer
        )
        return share

    def _split_what_is_found(
        self,
        method: Callable[[Problem, Any, Run], None],
        params: object,
        one_trip: Problem,
        share_of_time: float,
        iterations: int | None,
    ) -> None:
        """Run a method as for one trip. Its bounds do not hold for plans."""
        problem, run, cost = self._problem, self._run, sequence_cost(one_trip.tasks, self._sequence)
        if cost == math.inf:
            log.warning("No single trip can serve these streets in turn, so none is sought.")
            return
        with run.side_run(share_of_time, same_problem=False) as side:
            side.iterations, side.on_progress = iterations, lambda _: run.report()
            if self._request.initial:
                side.initial = self._sequence
                side.offer(self._sequence, cost)
            try:
                method(one_trip, params, side)
            finally:
                run.was_hurried |= side.ran_out_of_time
                effort = run.finishing_effort(problem.size)
                trips = None if side.best is None else split(problem, side.best, effort)
                if trips:
                    self._rounds = RoundSearch(problem, run, trips)
                    if self._given:
                        self._rounds.incumbent.offer(self._given)

    def _seek_shortest(self, effort: float, *, adopt: bool) -> None:
        """Search on from the plan for a short one. What that finds may even cost less."""
        problem, incumbent = self._problem, self._rounds.incumbent
        weightless = _measured(repriced(problem, "distance"), self._run)
        with self._run.side_run(1, same_problem=False) as side:
            if side.iterations is not None:
                side.iterations = math.ceil(side.iterations * PLANS.for_shortest_plan)
            plan = priced_for(weightless, incumbent.plan)
            search = RoundSearch(weightless, side, trips_in(plan), plan)
            search.refine(
                choose_budget(
                    problem.size,
                    default_for(problem, of_plans=True),
                    effort * PLANS.for_shortest_plan,
                    side,
                    True,
                )
            )
        if search.incumbent.keeps_shift:
            self._shortest = weightless, search.incumbent.plan
        plan = priced_for(problem, search.incumbent.plan)
        if adopt and plan_cost(problem, plan) < incumbent.cost:
            incumbent.offer(plan)

    def _raise_bound_of_one_trip(self, one_trip: Problem, bound: float) -> None:
        """From a bound on the paper's view of the trip, whose lengths may include some haste."""
        bound *= 1 - 2 * TIE_BREAK
        if one_trip is self._problem:
            self._raise_bound(bound + self._bound.beyond_driving())
        else:
            self._raise_bound(self._bound.given(bound))

    def _raise_bound(self, bound: float) -> None:
        """The least cost does not prove that rounds are the fewest, or even."""
        fleet = self._problem.fleet
        is_all = not fleet.has_rounds or not (fleet.vehicles or fleet.fewest_rounds_first)
        self._run.raise_bound(bound if is_all else bound - 1e-6 * abs(bound))
