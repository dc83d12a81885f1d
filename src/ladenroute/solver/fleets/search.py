"""The search for a fleet's plan: race the likely mixes of vehicles, and anneal the winner."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ladenroute.jit import Flags
from ladenroute.search.budget import Budget
from ladenroute.search.trips.assignment import NO_AIMS, Aims
from ladenroute.search.trips.cooling import Cooling
from ladenroute.search.trips.incumbent import marked_up
from ladenroute.sequence.drives import service_seconds
from ladenroute.sequence.plan import Plan, durations, overrun, plan_cost, sequence_in
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run
from ladenroute.solver.fleets.fitting import Fitter, spare_rounds, with_vehicles, work_in
from ladenroute.solver.fleets.insertion import with_tasks
from ladenroute.solver.fleets.vehicles import with_best_vehicles
from ladenroute.solver.params import FLEETS, PLANS
from ladenroute.solver.round_search import count_of_coolings


class _Rank(NamedTuple):
    """Of two plans, the better has less in the first field that differs."""

    unserved: float  # The work. Only a fleet may leave any undone.
    idle_vehicles: float  # Of a given number.
    excess_change: float
    undone: float
    excess_cost: float
    rounds: float  # Where the fewest come first.
    aim: float  # The cost or the untidiness, marked up for rounds that are to be even.
    cost: float


_NO_PLAN = _Rank(*[math.inf] * len(_Rank._fields))


class FleetSearch:
    """Its `best` plan is legal, but may have spare rounds, whose work is then left undone."""

    def __init__(
        self,
        problem: Problem,
        run: Run,
        fitter: Fitter,
        aims: Aims = NO_AIMS,
        most_cost: float = math.inf,
    ) -> None:
        self._problem, self._run, self._done, self._moves = problem, run, 0.0, 1.0
        self.fitter, self.aims, self._most_cost = fitter, aims, most_cost
        self._all_work = float((service_seconds(problem) + 1).sum())
        self.best, self._rank, self._least_mean = Plan(), _NO_PLAN, math.inf
        self._bound = run.lower_bound

    @property
    def has_plan(self) -> bool:
        return self._rank is not _NO_PLAN

    @property
    def serves_all(self) -> bool:
        return not self._rank.undone

    @property
    def keeps_change(self) -> bool:
        return not self._rank.excess_change

    @property
    def kept(self) -> Plan:
        """The best plan's rounds that have a vehicle."""
        return with_vehicles(self._problem, self.best)

    def offer(self, plan: Plan) -> None:
        if any(overrun(self._problem, trips) for trips in plan):
            return
        least_mean, rank = self._least_mean, self._rank_of(plan)
        if self.has_plan and self._least_mean < least_mean:
            self._rank = self._rank_of(self.best)
        if rank < self._rank and rank.excess_change < math.inf:
            self.best, self._rank, self._run.cost = plan, rank, rank.cost
            self.raise_bound(-math.inf)

    def _rank_of(self, plan: Plan) -> _Rank:
        """Evenness is judged against the least mean seen, as the `Incumbent` does."""
        problem, (_, continuity, tidying, long_enough) = self._problem, self.aims
        fleet, kept, undone = problem.fleet, with_vehicles(problem, plan), 0.0
        if sum(len(trip.services) for trips in kept for trip in trips) < problem.size:
            undone = max(1.0, round(self._all_work - sum(work_in(problem, one) for one in kept), 3))
        cost, moved = plan_cost(problem, kept), continuity.moved(kept) if continuity else 0.0
        aim, idle = 1 + tidying.untidiness(kept) if tidying else cost, 0
        if fleet.vehicles and not undone:
            seconds, idle = (
                durations(problem, kept),
                0 if fleet.days else fleet.vehicles - len(kept),
            )
            if not idle:
                self._least_mean = min(self._least_mean, float(seconds.mean()))
            aim = marked_up(aim, float(seconds.max()), max(self._least_mean, long_enough))
        is_within = not continuity or (moved <= continuity.most_moved and moved < math.inf)
        return _Rank(
            unserved=0.0 if fleet.is_listed else undone,
            undone=undone,
            idle_vehicles=idle,
            excess_change=0.0 if is_within else moved,
            excess_cost=max(0.0, cost - self._most_cost),
            rounds=len(kept) * (fleet.fewest_rounds_first and not fleet.vehicles),
            aim=aim,
            cost=cost,
        )

    def raise_bound(self, bound: float) -> None:
        """It is for plans that serve everything, so the run has it only while the best does."""
        rank, self._bound = self._rank, max(self._bound, bound)
        self._run.lower_bound = (
            (0.0 if rank.cost > 0 else -math.inf) if rank.undone else self._bound
        )

    def expect(self, moves: float) -> None:
        """Progress is reported as a share of so many."""
        self._moves = moves

    def search(self, plans: list[Plan], budget: Budget) -> None:
        self.expect(budget.moves)
        plan = self._race(plans, budget.part(budget.moves * FLEETS.for_race))
        tried = dict[int, float]()  # By the number of rounds: the work that was to be shed.
        share = 1 - self._done / (budget.moves or 1)
        for part in FLEETS.tries:
            is_legal = not any(overrun(self._problem, trips) for trips in plan)
            needless = self.needless_rounds(plan) if is_legal else []
            work = sum(work_in(self._problem, plan[number]) for number in needless)
            if work > tried.get(len(plan), math.inf) / 2:  # The last try hardly emptied them.
                needless = []
            if is_legal and not needless and self._done:
                break
            tried |= {len(plan): work} if needless else {}
            plan = self.cool(plan, budget.part(budget.moves * share * part), needless)
            share *= 1 - part
            self.offer(fitted := self.fitter.fitted(plan))
            plan = min(plan, fitted, key=self.score)
        for _ in range(count := count_of_coolings(self._problem, budget.moves * share)):
            self.cool(
                self.best,
                budget.part(budget.moves * share / count),
                warmth=PLANS.warmth_of_refining,
            )

    def refine(self, budget: Budget) -> None:
        """Search on from the best plan, at a low temperature."""
        self.expect(budget.moves)
        self.cool(self.best, budget, warmth=PLANS.warmth_of_refining)

    def _race(self, plans: list[Plan], budget: Budget) -> Plan:
        """Successive halving: each heat gets the same budget, and the better half goes on.

        A mix that only adds vehicles to one that is legal sits out, and so does one far behind.
        """
        problem, heats = self._problem, math.ceil(math.log2(len(plans)))
        while len(plans) > 1:
            part, ends = budget.part(budget.moves / heats / len(plans)), list[Plan]()
            for plan in plans:
                legal = (end for end in ends if not any(overrun(problem, trips) for trips in end))
                if not any(_counts(end) < _counts(plan) for end in legal):
                    ends.append(self.cool(plan, part))
            ends.sort(key=self.score)
            most = self.score(ends[0]) + FLEETS.far_behind * abs(self.score(ends[0]))
            plans = [end for end in ends[: (len(plans) + 1) // 2] if not self.score(end) > most]
        return plans[0]

    def score(self, plan: Plan) -> float:
        """The cost, with a guess at what it will take to make the plan legal."""
        problem, cost = self._problem, plan_cost(self._problem, plan)
        if not plan or cost == math.inf:
            return cost
        seconds = durations(problem, plan)
        shifts = sum(problem.of(trips[0].kind).fleet.shift for trips in plan)
        excess = FLEETS.price_of_overrun * sum(overrun(problem, trips) for trips in plan)
        excess += FLEETS.price_of_shortage * max(0.0, float(seconds.sum()) - shifts)
        undone = sum(work_in(problem, plan[number]) for number in spare_rounds(problem, plan))
        return cost + abs(cost) * (excess + FLEETS.price_of_shortage * undone) / (
            float(seconds.sum()) or 1
        )

    def without(self, plan: Plan, numbers: list[int], *, by_other_types: bool = False) -> Plan:
        """The plan with these rounds' tasks shared among the others."""
        tasks = np.concatenate([sequence_in(self._problem, plan[number]) for number in numbers])
        kept = [trips for number, trips in enumerate(plan) if number not in numbers]
        barred = [plan[number][0].kind for number in numbers if by_other_types]
        is_open = self._is_open(kept) & ~np.isin([trips[0].kind for trips in kept], barred)
        return with_tasks(self._problem, self.fitter, kept, tasks, is_open=is_open)

    def _make_room(self, plan: Plan) -> None:
        """Full rounds take the work that has no vehicle, and pass some of theirs to other types.

        No single move does that, since none may take a round further past its shift.
        """
        for by_other_types in (False, True):
            if spare := spare_rounds(self._problem, plan):
                plan = self.fitter.fitted(self.without(plan, spare, by_other_types=by_other_types))
                self.offer(plan)

    def _is_open(self, plan: Plan) -> Flags:
        continuity = self.aims.continuity
        return ~continuity.locked_in(plan) if continuity else np.ones(len(plan), np.bool_)

    def needless_rounds(self, plan: Plan) -> list[int]:
        """The shortest rounds, as far as the others seem to have the time for their work.

        A day with few rounds keeps its work, so that the days stay even.
        """
        problem, seconds, needless = self._problem, durations(self._problem, plan), list[int]()
        kinds, continuity = np.array([trips[0].kind for trips in plan]), self.aims.continuity
        days = np.array([problem.of(kind).day for kind in kinds])
        room = np.array([problem.of(kind).fleet.shift for kind in kinds]) - seconds
        is_open, may_move = self._is_open(plan), continuity.most_moved if continuity else math.inf
        for number in [] if problem.fleet.vehicles else np.argsort(seconds, kind="stable").tolist():
            is_near = days == days[number]
            is_near |= (is_near & is_open).sum() > FLEETS.many_rounds_a_day
            others = is_near & is_open & (np.arange(len(plan)) != number)
            tasks = sequence_in(problem, plan[number])
            is_covered = self.fitter.is_able[kinds[others]][:, tasks].any(axis=0).all()
            work = seconds[[number, *(at for at in needless if is_near[at])]].sum()
            moved = (
                problem.metres[tasks[continuity.round_of_task[tasks] >= 0]].sum()
                if continuity
                else 0
            )
            if is_open[number] and is_covered and work <= room[others].sum() and moved <= may_move:
                needless.append(number)
                is_open[number], may_move = False, may_move - moved
        return needless

    def cool(
        self,
        plan: Plan,
        budget: Budget,
        unwanted: list[int] | None = None,
        warmth: float = PLANS.warmth_of_rounds,
    ) -> Plan:
        """Return the plan that the cooling ends with."""
        problem, run = self._problem, self._run
        if budget.moves < 1 or run.should_stop() or not plan:
            return plan
        aims = self.aims._replace(unwanted=spare_rounds(problem, plan) or unwanted or ())
        cooling = Cooling(problem, plan, run, self.offer, aims)
        for spent in cooling.cool(budget, warmth):
            run.report((self._done + spent * budget.moves) / self._moves)
        self._done += budget.moves
        if run.should_stop():
            return cooling.plan
        self.offer(plan := with_best_vehicles(problem, self.fitter, cooling.plan))
        if len(problem.types_on(0)) > 1:
            self._make_room(plan)
        return plan


def _counts(plan: Plan) -> Counter[int]:
    return Counter(trips[0].kind for trips in plan)
