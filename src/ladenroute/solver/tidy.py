"""Spend a share of a plan's cost on serving short streets in one go, and on compact rounds."""

import math

from ladenroute.model.errors import log
from ladenroute.model.route import Route
from ladenroute.search.trips.assignment import Aims
from ladenroute.search.trips.continuity import Continuity
from ladenroute.search.trips.territories import by_territory
from ladenroute.search.trips.tidying import Tidying
from ladenroute.sequence.plan import Plan, durations, plan_cost, trips_in
from ladenroute.sequence.plan_routes import plan_of
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run
from ladenroute.solver.fleets.fitting import Fitter
from ladenroute.solver.fleets.routes import legal_route
from ladenroute.solver.fleets.search import FleetSearch
from ladenroute.solver.params import PLANS, TIDY
from ladenroute.solver.request import Request


def _by_territory(problem: Problem, plan: Plan, tidying: Tidying) -> Plan:
    """The rounds of each type, drawn anew. The cheapest rounds are woven into each other."""
    new = Plan()
    for own in problem.all_types:
        if len(rounds := [trips for trips in plan if trips[0].kind == own.kind]) > 1:
            trips, middles = trips_in(rounds), tidying.middle_of_street
            rounds = by_territory(own, trips, _count_of_territories(own, rounds), middles) or rounds
        new += rounds
    return new


def _count_of_territories(own: Problem, rounds: Plan) -> int:
    """Many woven rounds fill their shifts more closely than territories can."""
    if len(rounds) < PLANS.many_priced_rounds or own.fleet.vehicles:
        return len(rounds)
    shifts = float(durations(own, rounds).sum()) / own.fleet.shift
    return max(len(rounds), int(min(math.ceil(shifts / TIDY.fill_of_shift), own.available)))


class TidySolver:
    """See `Solver`. It seeks the tidiest route that costs at most the allowance more than this."""

    def __init__(
        self,
        problem: Problem,
        request: Request,
        run: Run,
        route: Route,
        continuity: Continuity | None,
        earlier: Plan | None,
    ) -> None:
        """An `earlier` plan may be tidy already."""
        self._earlier = earlier
        self._problem, self._request, self._run, self._route = problem, request, run, route
        self._cost, self._plan = problem.checker.cost_of(route), plan_of(problem, route)
        self._allowed = abs(self._cost) * float(request.options.tidy or 0)
        self._tidying = Tidying(problem)
        longest = durations(problem, self._plan).max() if problem.fleet.vehicles else math.inf
        aims = Aims(continuity=continuity, tidying=self._tidying, long_enough=float(longest))
        most_cost = self._cost + self._allowed * TIDY.share_to_spend
        self._search = FleetSearch(problem, run, Fitter(problem), aims, most_cost)

    def search(self) -> None:
        problem, run, search, plan = self._problem, self._run, self._search, self._plan
        if plan and plan_cost(problem, plan) < math.inf:
            search.offer(plan)
        if not search.serves_all:  # Only the exact search knows this route's paths and waits.
            return
        run.ends_at_proof = False
        budget, tidying = self._request.budget_for(problem, run, TIDY.effort), self._tidying
        search.expect(budget.moves)
        if self._earlier:
            search.offer(self._earlier)
        if tidying.untidiness(search.best) < tidying.untidiness(plan) / 2:
            plan = search.best
        elif not search.aims.continuity:
            plan = _by_territory(problem, plan, tidying)
        is_woven = tidying.strays(self._plan) > TIDY.strays_of_woven
        limits = TIDY.hopeless_if_woven if is_woven else TIDY.hopeless
        for (share, warmth, most_spent), hopeless in zip(TIDY.coolings, limits, strict=True):
            plan = search.cool(plan, budget.part(budget.moves * share), warmth=warmth)
            search.offer(legal := search.fitter.fitted(plan))
            spent = (plan_cost(problem, plan) - self._cost) / (self._allowed or 1)
            if spent > hopeless and tidying.has_territories and search.best is self._plan:
                plan = self._without_territories(plan_cost(problem, legal) - self._cost)
            elif spent > 1 and self._has_dear_loads(plan):
                plan = search.best
            elif spent > most_spent:  # The cost grows more slowly than the price.
                tidying.price *= max((TIDY.aim * most_spent / spent) ** 2, TIDY.price_steps[0])
            elif spent < TIDY.least_spent:
                tidying.price *= min(TIDY.aim / max(spent, 1e-9), TIDY.price_steps[1])
        run.was_hurried |= budget.seconds is not None

    def _without_territories(self, their_cost: float) -> Plan:
        """Go back to the first plan, and from now on mind only the streets."""
        if len(self._plan) > 1 and their_cost > self._allowed > 0:
            log.warning(
                "Rounds that each lie in one piece would cost up to about %.1f%% more. That is "
                "more than tidiness may cost, so only short streets are kept together.",
                100 * their_cost / abs(self._cost),
            )
        self._tidying.price, self._tidying.has_territories = 1.0, False
        return self._plan

    def _has_dear_loads(self, plan: Plan) -> bool:
        """Whether new territories have added loads that take much of the allowance."""
        more = len(trips_in(plan)) - len(trips_in(self._plan))
        costs = self._problem.of(plan[0][0].kind).costs
        return more * costs.per_second * costs.reload_seconds > TIDY.for_loads * self._allowed

    def route_so_far(self) -> Route:
        return self._best_route(effort=0)

    def finish(self) -> tuple[Route, None]:
        return self._best_route(self._run.finishing_effort(self._problem.size)), None

    def shortfall(self, route: Route) -> None:
        return None

    def _best_route(self, effort: float) -> Route:
        search, checker = self._search, self._problem.checker
        if not (search.serves_all and search.keeps_change) or search.best is self._plan:
            return self._route
        route = legal_route(self._problem, search.best, effort=effort, keeps_order=True)
        is_within = not route.undone and checker.cost_of(route) <= self._cost + self._allowed
        return route if is_within else self._route
