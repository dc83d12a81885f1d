"""From a solver's route to the user's solution: on their own network, checked and timed."""

import math
from dataclasses import dataclass, replace

from ladenroute.model.checker import Checker
from ladenroute.model.errors import log, shown
from ladenroute.model.plan import cost_of_trips
from ladenroute.model.route import Route, with_times
from ladenroute.model.shortfall import Shortfall
from ladenroute.model.solution import Baseline, Solution, StopReason, score_fields
from ladenroute.sequence.run import Run
from ladenroute.sequence.stand_ins import StandIns
from ladenroute.solver.request import Request


@dataclass
class Finisher:
    """The `checker` is that of the user's job. The `baseline` is today's rounds, once scored."""

    stand_ins: StandIns
    checker: Checker
    request: Request
    run: Run
    baseline: Baseline | None = None

    def solution(
        self,
        route: Route,
        shortest: Route | None = None,
        shortfall: Shortfall | None = None,
        *,
        is_proved: bool = False,
    ) -> Solution:
        """Of a route on the user's network. It raises RouteError if the solver broke a rule."""
        run, cost = self.run, cost_of_trips(trips := self.checker.checked_trips(route))
        if self.stand_ins.job.vehicle:
            route = with_times(route, (time for trip in trips for time in trip.step_times))
        # The bound is for plans that serve everything.
        bound = min(0.0, cost) if route.undone else run.lower_bound
        if bound > cost + 1e-6 * abs(cost):
            raise AssertionError(f"the bound {bound} is above a route's cost, {cost}")
        is_proved = is_proved or (run.meets_bound(cost) and not route.undone)
        if shortfall:
            original = self.stand_ins.original
            reasons = {original[at]: why for at, why in shortfall.reasons.items()}
            shortfall = replace(shortfall, reasons={e: why for e, why in reasons.items() if e >= 0})
        return replace(
            self._unchecked(route),
            status="optimal" if is_proved else "feasible",
            cost=cost,
            lower_bound=cost if is_proved else float(bound),
            shortest_tour=shortest,
            shortfall=shortfall,
            known_trips=trips,
            known_shortest_trips=self.checker.tally(shortest) if shortest else None,
            stop_reason="proved" if is_proved else self._stop_reason,
        )

    def score(self) -> Solution:
        assert self.baseline
        return replace(self._unchecked(self.baseline.route), **score_fields(self.baseline))

    def warn_of_stranded(self, route: Route) -> None:
        for one in self.checker.fleet.types:
            is_out = one.start_at is not None and (one.start_at != one.end or one.on_board)
            if is_out and one.end is not None and one.name not in route.vehicles:
                log.warning(
                    "%s has no round: no way was found to bring it in within its limits.",
                    shown(one.name),
                )

    @property
    def _stop_reason(self) -> StopReason:
        reason = self.run.stop_reason
        return "finished" if reason == "proved" else reason

    def _unchecked(self, route: Route) -> Solution:
        (network, job), (options, method, params, *_) = self.stand_ins.given, self.request
        return Solution(
            network=network,
            job=job,
            route=route,
            status="feasible",
            cost=math.inf,
            lower_bound=-math.inf,
            baseline=self.baseline,
            method=method.name,
            seed=options.seed or 0,
            threads=self.run.threads,
            budget={
                "time_limit": options.time_limit,
                "iterations": options.iterations,
                "params": vars(params).copy(),
            },
            seconds=self.run.seconds,
            stop_reason=self._stop_reason,
        )
