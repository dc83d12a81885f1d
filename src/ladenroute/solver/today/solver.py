"""The solver that starts from given rounds: today's, or those of an initial route."""

import math

import numpy as np

from ladenroute.model.errors import InputError, shown
from ladenroute.model.route import Route
from ladenroute.search.trips.assignment import Aims
from ladenroute.search.trips.continuity import Continuity
from ladenroute.search.trips.params import PARAMS
from ladenroute.sequence.plan import (
    Plan,
    PlannedRound,
    durations,
    overrun,
    round_of_each_task,
    sequence_in,
)
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.rounds import RoundCutter
from ladenroute.sequence.run import Run
from ladenroute.solver.fleets.fitting import round_of, spare_rounds, work_in
from ladenroute.solver.fleets.insertion import with_tasks
from ladenroute.solver.fleets.orders import first_order, order_among
from ladenroute.solver.fleets.solver import FleetSolver
from ladenroute.solver.fleets.vehicles import with_first_tasks
from ladenroute.solver.params import PLANS, TODAY
from ladenroute.solver.request import Request
from ladenroute.solver.round_search import count_of_coolings
from ladenroute.solver.today.planning import GivenRound
from ladenroute.solver.today.scoring import TodaysPlan


class TodaySolver(FleetSolver):
    """See `Solver`. It searches on from `start`, and measures change against `today`.

    No plan is taken that costs more than `most_cost`, if any is found that costs less.
    """

    def __init__(
        self,
        problem: Problem,
        request: Request,
        run: Run,
        continuity: Continuity,
        today: TodaysPlan,
        start: TodaysPlan,
        most_cost: float,
    ) -> None:
        self._continuity = continuity
        self._set_up(problem, request, run, Aims(continuity=continuity), most_cost)
        self._refuse_broken_locks(today)
        self._order = first_order(problem)
        self._start = self._completed(start)
        # Even rounds may take more change than is allowed. They then get no less even than now.
        if (
            continuity.most_moved < math.inf
            or any(continuity.is_locked)
            or not problem.fleet.vehicles
        ):
            longest = durations(problem, self._start).max() if problem.fleet.vehicles else math.inf
            self._search.aims = self._search.aims._replace(long_enough=float(longest))
        self._fallback = self._with_further_rounds(self._start)
        self._search.offer(self._fallback)

    def _refuse_broken_locks(self, today: TodaysPlan) -> None:
        problem, is_able = self._problem, self._search.fitter.is_able
        for one, trips, is_locked in zip(*today, self._continuity.is_locked, strict=True):
            if is_locked and len(one.tasks):
                is_whole = trips and is_able[trips[0].kind, one.tasks].all()
                if not is_whole or overrun(problem, trips):
                    raise InputError(
                        f"The round {shown(one.source.name)} is locked, but no way was found to "
                        "drive it within the job's rules. `ladenroute score` says which it "
                        "breaks. Unlock it, or change the job."
                    )

    def _completed(self, start: TodaysPlan) -> Plan:
        """With all tasks, and with no more rounds than vehicles. It may pass the rounds' limits."""
        problem, fitter = self._problem, self._search.fitter
        plan = Plan()
        for trips in self._with_vehicles(start):
            own, tasks = problem.of(trips[0].kind), sequence_in(problem, trips)
            is_able = fitter.is_able[own.kind, tasks]
            kept = trips if is_able.all() else is_able.any() and round_of(own, tasks[is_able])
            plan += [kept] if kept else []
        plan = with_first_tasks(problem, plan)
        new = self._order[round_of_each_task(problem, plan)[self._order] < 0]
        is_locked = self._continuity.locked_in(plan)
        plan = with_tasks(problem, fitter, plan, new, is_open=~is_locked)
        if (count := problem.fleet.vehicles) and not problem.fleet.days and len(plan) < count:
            is_locked = np.append(is_locked, np.zeros(len(plan) - len(is_locked), np.bool_))
            free = [trips for trips, locked in zip(plan, is_locked, strict=True) if not locked]
            plan = [trips for trips, locked in zip(plan, is_locked, strict=True) if locked]
            if len(plan) + sum(len(sequence_in(problem, trips)) for trips in free) < count:
                raise InputError(
                    f"The locked rounds leave too few streets for {count:,} vehicles. Give fewer "
                    "--vehicles."
                )
            plan += RoundCutter(problem).into(free, count - len(plan))
        return plan

    def _with_vehicles(self, start: TodaysPlan) -> Plan:
        """The rounds that get one: the locked, those that name theirs, and then the longest."""
        problem, is_locked, kept = self._problem, self._continuity.is_locked_task, Plan()
        rounds = [(one, trips) for one, trips in zip(*start, strict=True) if trips]

        def claim(pair: tuple[GivenRound, PlannedRound]) -> tuple[bool, bool, float]:
            one, trips = pair
            return (
                bool(is_locked[one.tasks].any()),
                bool(one.source.vehicle),
                work_in(problem, trips),
            )

        for one, trips in sorted(rounds, key=claim, reverse=True):
            own = problem.of(trips[0].kind)
            if sum(other[0].kind == own.kind for other in kept) < own.available:
                kept.append(trips)
            elif is_locked[one.tasks].any():
                raise InputError("More rounds are locked than there are vehicles for. Unlock some.")
        return kept

    def search(self) -> None:
        """Mend the plan, drop what rounds it can, and anneal the best."""
        problem, run, search = self._problem, self._run, self._search
        budget = self._request.budget_for(problem, run)
        with self._proving(budget.part(budget.moves * TODAY.for_bound)):
            pass
        budget, left = budget.rest(1.0, run), 1.0
        search.expect(budget.moves)

        def cooled(plan: Plan, share: float, warmth: float = PLANS.warmth_of_rounds) -> Plan:
            nonlocal left
            part, left = budget.part(budget.moves * left * share), left * (1 - share)
            # A price that rose in a vain try would freeze the next.
            self._continuity.price = min(self._continuity.price, PARAMS.first_price_of_change)
            plan = search.cool(plan, part, warmth=warmth)
            search.offer(search.fitter.fitted(plan))
            return plan

        # Where its own rounds will not do, further ones take what they cannot hold.
        for plan in (self._start, self._fallback):
            for _ in range(TODAY.tries):
                if not self._is_legal(plan):
                    plan = cooled(plan, TODAY.for_try)
                    if search.score(search.fitter.fitted(plan)) < search.score(plan):
                        break
            if self._is_legal(plan):
                break
        for _ in range(TODAY.most_drops):
            if not (needless := search.needless_rounds(best := search.best)):
                break
            # Loads may bind before hours do, so only the likelier half is tried.
            cooled(search.without(best, needless[: max(1, len(needless) // 2)]), TODAY.for_drop)
            if len(search.best) >= len(best):
                break
        if left == 1:
            cooled(search.best, TODAY.for_try)
        for count in range(count_of_coolings(problem, budget.moves * left), 0, -1):
            cooled(search.best, 1 / count, PLANS.warmth_of_refining)
        run.was_hurried |= budget.seconds is not None

    def _with_further_rounds(self, plan: Plan) -> Plan:
        """A round that is too long gives up its new streets first, as those move for free."""
        problem, kept, shed = self._problem, Plan(), list[Sequence]()
        for trips in plan:
            own, tasks = problem.of(trips[0].kind), sequence_in(problem, trips)
            is_new = (self._continuity.round_of_task[tasks] < 0) & ~np.isin(tasks, own.first_tasks)
            if (
                overrun(problem, trips)
                and not is_new.all()
                and (old := round_of(own, tasks[~is_new]))
            ):
                shed.append(tasks[is_new])
                trips = old
            kept.append(trips)
        order = order_among(problem, np.concatenate([self._order[:0], *shed]))
        return self._search.fitter.fitted(kept, order)

    def _is_legal(self, plan: Plan) -> bool:
        problem, continuity = self._problem, self._continuity
        is_over = spare_rounds(problem, plan) or any(overrun(problem, trips) for trips in plan)
        return not is_over and continuity.moved(plan) <= continuity.most_moved

    def finish(self) -> tuple[Route, None]:
        """Raises InputError if no legal plan was found within the locks and the change allowed."""
        if not self._search.has_plan:
            raise InputError("No legal plan was found that keeps the locked rounds. Unlock some.")
        route, continuity = super().finish()[0], self._continuity
        if (moved := continuity.moved(self._search.kept)) > continuity.most_moved:
            needed = math.ceil(1000 * moved / continuity.served) / 10
            raise InputError(
                "Today's rounds break the job's rules, and no way was found to mend them within "
                f"--max-change. The least change found is {needed:g}%. Allow that much, or see "
                "with `ladenroute score` which rules they break."
            )
        return route, None
