"""The search for a plan: anneal its trips, share them out into rounds, and anneal across those."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ladenroute.search.budget import Budget
from ladenroute.search.trips.cooling import Cooling
from ladenroute.search.trips.incumbent import Incumbent
from ladenroute.search.trips.territories import by_territory
from ladenroute.sequence.packing import packed
from ladenroute.sequence.plan import Plan, PlannedRound, durations, plan_cost, sequence_in, trips_in
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.rounds import RoundCutter
from ladenroute.sequence.run import Run
from ladenroute.sequence.split import split
from ladenroute.solver.params import PLANS


def count_of_coolings(problem: Problem, moves: float) -> int:
    """However slow, a cooling settles on one kind of plan. An ample budget buys several."""
    count = int(moves / problem.size / PLANS.moves_a_task_and_cooling)
    return max(1, min(count, PLANS.most_coolings))


def likely_count(problem: Problem, plan: Plan) -> int:
    """Estimate the fewest rounds that can do this plan's work within the shift."""
    fleet, further = problem.fleet, _overhead(problem, plan)
    shifts = float(durations(problem, plan).sum()) / fleet.shift
    shifts += max(0.0, shifts - len(plan)) * further / fleet.shift
    count = math.ceil(shifts * (1 + min(PLANS.most_slack, PLANS.slack_a_round * (shifts - 1))))
    return max(1, min(count, problem.size))


def _overhead(problem: Problem, plan: Plan) -> float:
    """Estimate the seconds that one more round adds."""
    ends = np.mean([trip.deadhead_seconds[[0, -1]].sum() for trip in trips_in(plan)])
    return PLANS.trips_a_further_round * (float(ends) + problem.costs.reload_seconds)


class RoundSearch:
    """Decides the rounds, and runs the coolings of a plan.

    The `incumbent` is always within the capacity, and within the shift if any plan seen is.
    """

    def __init__(
        self, problem: Problem, run: Run, trips: PlannedRound, plan: Plan | None = None
    ) -> None:
        """From the trips of one round, or from a `plan` of them that is legal already."""
        self._problem, self._run, self._done, self._moves = problem, run, 0.0, 1.0
        self._cutter = RoundCutter(problem) if problem.fleet.has_rounds else None
        self._trips = trips
        self.incumbent = Incumbent(problem, run, plan or self._cut(trips))

    def search(self, budget: Budget) -> None:
        problem, fleet, self._moves = self._problem, self._problem.fleet, budget.moves
        if not fleet.has_rounds:
            self._cool_often(self.incumbent.plan, budget, self.incumbent)
            return
        is_packed = self._suits_packing()
        first = PLANS.before_packing if is_packed else self._share_before_territories()
        one_round = replace(problem, fleet=fleet.as_one_round())
        with self._run.side_run(1, same_problem=False) as side:
            trips = Incumbent(one_round, side, [self._trips])
            share = budget.part(budget.moves * first)
            share.ends_at -= self._run.seconds
            self._cool(one_round, side, trips.plan, share, trips.offer)
        self._trips, rest = trips.plan[0], budget.part(budget.moves * (1 - first))
        if self._run.interrupted:  # Territories take a second or more to draw.
            self.incumbent.offer(self._cut(self._trips))
        elif fleet.vehicles:
            self._seek_even_rounds(fleet.vehicles, rest)
        elif is_packed:
            assert self._cutter
            self.incumbent.offer(packed(problem, self._cutter, self._trips, fleet.shift))
            plan, offer = self.incumbent.plan, self.incumbent.offer
            rest = budget.rest(1 - first, self._run)
            self._cool(problem, self._run, plan, rest, offer, PLANS.warmth_of_packed)
        else:
            self._seek_rounds_within_shift(rest)

    def refine(self, budget: Budget) -> None:
        """Search on from the best plan, with its rounds and at a low temperature."""
        plan, self._moves = self.incumbent.plan, budget.moves
        self._cool(
            self._problem, self._run, plan, budget, self.incumbent.offer, PLANS.warmth_of_refining
        )

    def _share_before_territories(self) -> float:
        """Little is left of trips that are long, or that go to nearly as many rounds."""
        problem, trips = self._problem, len(self._trips)
        if problem.size >= PLANS.long_trip * trips and not problem.costs.per_second:
            return PLANS.before_rounds_of_long_trips
        has_many_trips = trips >= PLANS.many_trips_a_round * len(self.incumbent.plan)
        return PLANS.before_rounds_of_many_trips if has_many_trips else PLANS.before_rounds

    def _suits_packing(self) -> bool:
        """Whether rounds are better made of whole trips than of territories.

        Among many rounds, one more costs less than the half-empty loads of territories do.
        """
        fleet, rounds = self._problem.fleet, len(self.incumbent.plan)
        if fleet.fewest_rounds_first:
            return PLANS.many_rounds <= rounds < len(self._trips) and not fleet.vehicles
        return PLANS.many_priced_rounds <= rounds and not fleet.vehicles

    def _cool_often(self, plan: Plan, budget: Budget, incumbent: Incumbent) -> None:
        """Every other cooling gives way to a few shorter ones, which reheat the best plan."""
        count = count_of_coolings(self._problem, budget.moves)
        cool, moves = partial(self._cool, self._problem, self._run), budget.moves / count
        for _ in range(count - count // 2):
            cool(plan, budget.part(moves), incumbent.offer)
        for _ in range(count // 2 * PLANS.reheats_a_cooling):
            short = budget.part(moves / PLANS.reheats_a_cooling)
            cool(incumbent.plan, short, incumbent.offer, PLANS.warmth_of_reheating)

    def _seek_even_rounds(self, count: int, budget: Budget) -> None:
        plan = by_territory(self._problem, self._trips, count) or self._cut(self._trips)
        # A plain cut may be cheaper, but its rounds are strewn over the town.
        self.incumbent = Incumbent(self._problem, self._run, plan)
        self._cool(
            self._problem, self._run, plan, budget, self.incumbent.offer, PLANS.warmth_of_rounds
        )
        if not self.incumbent.keeps_shift:
            self.incumbent.offer(self._cut(trips_in(self.incumbent.plan)))

    def _seek_rounds_within_shift(self, budget: Budget) -> None:
        """The fewest, or the cheapest number of them.

        New territories undo much of a search, so the last try at a count gets the most.
        """
        problem, shift, too_few = self._problem, self._problem.fleet.shift, 0
        assert self._cutter
        plan, incumbent, is_whole, has_failed_whole = [self._trips], None, False, False
        is_ample = budget.moves > problem.size * PLANS.ample_moves_a_task
        shares = PLANS.tries_at_fewest_if_ample if is_ample else PLANS.tries_at_fewest
        for share in shares:
            count = max(too_few + 1, likely_count(problem, plan))
            count = min(count, len(incumbent.plan) if incumbent else problem.size)
            if not problem.fleet.fewest_rounds_first:
                count = self._cheapest_count(plan, count)
            if count != len(plan) or has_failed_whole:
                plan = by_territory(problem, trips_in(plan), count) or self.incumbent.plan
                whole = None if has_failed_whole else self._with_fewer_loads(plan)
                plan, is_whole = whole or plan, whole is not None
            if incumbent is None:
                incumbent = self.incumbent = Incumbent(
                    problem, self._run, self._cutter.fitted(plan, shift)
                )
            part = budget.part(budget.moves * share)
            plan = self._cool(
                problem, self._run, plan, part, incumbent.offer, PLANS.warmth_of_rounds
            )
            is_too_long = durations(problem, plan).max() > shift
            has_failed_whole = is_whole and is_too_long
            if is_too_long:
                too_few = len(plan) if is_ample and not is_whole else 0
                incumbent.offer(self._cutter.fitted(plan, shift))
                incumbent.offer(self._cut(trips_in(plan)))
            if self._run.interrupted:
                break

    def _with_fewer_loads(self, plan: Plan) -> Plan | None:
        """As many rounds of whole trips, if that saves a priced reload and may fit the shift.

        Rounds of even work each end with a load that is not full.
        """
        problem = self._problem
        assert self._cutter
        if not problem.costs.per_second or len(self._trips) >= len(trips_in(plan)):
            return None
        whole = self._cutter.of_whole_trips(self._trips, len(plan))
        may_fit = durations(problem, whole).max() <= problem.fleet.shift * PLANS.mendable_overrun
        return whole if may_fit and plan_cost(problem, whole) < plan_cost(problem, plan) else None

    def _cheapest_count(self, plan: Plan, fewest: int) -> int:
        """Estimate the number of rounds beyond which another day costs more than its overtime."""
        costs, counts = self._problem.costs, np.arange(fewest, self._problem.size + 1)
        seconds = durations(self._problem, plan).sum() + (counts - len(plan)) * _overhead(
            self._problem, plan
        )
        overtime = costs.per_overtime_second * np.maximum(
            seconds - counts * costs.overtime_after, 0
        )
        return int(
            counts[(costs.per_round * counts + costs.per_second * seconds + overtime).argmin()]
        )

    def _cut(self, trips: PlannedRound) -> Plan:
        fleet = self._problem.fleet
        if self._cutter is None:
            return [trips]
        if fleet.vehicles:
            return self._cutter.evenly(trips, fleet.vehicles)
        return self._cutter.within(trips, fleet.shift)

    def _cool(
        self,
        problem: Problem,
        run: Run,
        plan: Plan,
        budget: Budget,
        offer: Callable[[Plan], None],
        warmth: float = 1.0,
    ) -> Plan:
        """Return the plan that the cooling ends with."""
        if budget.moves < 1 or run.should_stop():
            return plan
        cooling = Cooling(problem, plan, run, offer)
        for spent in cooling.cool(budget, warmth):
            self._run.report((self._done + spent * budget.moves) / self._moves)
        self._done += budget.moves
        # The split may know better sites, and better approaches through turn restrictions.
        plan = cooling.plan
        if not run.should_stop():
            offer([split(problem, sequence_in(problem, trips)) or trips for trips in plan])
        return plan
