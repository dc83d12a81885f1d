"""`auto` for trips and rounds: find good trips, share them out, and anneal across the rounds."""

import math
from collections.abc import Callable
from dataclasses import replace

from ladenroute.search.budget import Budget
from ladenroute.search.trips.cooling import Cooling
from ladenroute.search.trips.keeper import Keeper
from ladenroute.search.trips.territories import by_territory
from ladenroute.sequence.plan import Plan, Round, durations, sequence_in, trips_in
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.rounds import Cutter
from ladenroute.sequence.run import Run
from ladenroute.sequence.split import split

_MANY_TRIPS_A_ROUND, _SHARES_BEFORE_ROUNDS = 6, (0.1, 0.3)
_MOVES_A_TASK_AND_COOLING = 150_000
_MOST_COOLINGS = 8
_SHARES_OF_OFTEN, _SHARES_OF_TWICE = (0.3, 0.3, 0.4), (0.35, 0.65)  # Tries at the fewest rounds.
_MOVES_A_TASK_TO_TRY_OFTEN = 30_000
_WARMTH_OF_ROUNDS, _WARMTH_OF_REFINING = 0.8, 0.6
# Rounds cannot all be brimful, and a few can come closer to it than many.
_SLACK_A_ROUND, _MOST_SLACK = 0.003, 0.025
_HAULS_A_ROUND = 0.3


class Planner:
    """`keeper` always holds a plan that is within the capacity, and as far as known the shift."""

    def __init__(self, problem: Problem, run: Run, trips: Round, plan: Plan | None = None) -> None:
        """From the trips of one round, or from a `plan` of them that is legal already."""
        self._problem, self._run, self._done, self._moves = problem, run, 0.0, 1.0
        self._cutter = Cutter(problem) if problem.fleet.has_rounds else None
        self._trips = trips
        self.keeper = Keeper(problem, run, plan or self._cut(trips))

    def search(self, budget: Budget) -> None:
        problem, fleet, self._moves = self._problem, self._problem.fleet, budget.moves
        if not fleet.has_rounds:
            self._cool_often(self.keeper.plan, budget, self.keeper)
            return
        # Little is left of trips that are shared out among nearly as many rounds.
        has_many_trips = len(self._trips) >= _MANY_TRIPS_A_ROUND * len(self.keeper.plan)
        first = _SHARES_BEFORE_ROUNDS[has_many_trips]
        one_round = replace(problem, fleet=fleet._replace(vehicles=None, shift=math.inf))
        with self._run.side_run(1, same_problem=False) as side:
            trips = Keeper(one_round, side, [self._trips])
            share = budget.part(budget.moves * first)
            share.ends_at -= self._run.seconds
            self._cool(one_round, side, trips.plan, share, trips.offer)
        self._trips, rest = trips.plan[0], budget.part(budget.moves * (1 - first))
        if self._run.interrupted:  # Territories take a second or more to draw.
            self.keeper.offer(self._cut(self._trips))
        elif fleet.vehicles:
            self._seek_even_rounds(fleet.vehicles, rest)
        else:
            self._seek_fewest_rounds(rest)

    def refine(self, budget: Budget) -> None:
        """Search on from the best plan, with its rounds and at no great heat."""
        plan, self._moves = self.keeper.plan, budget.moves
        self._cool(self._problem, self._run, plan, budget, self.keeper.offer, _WARMTH_OF_REFINING)

    def _cool_often(self, plan: Plan, budget: Budget, keeper: Keeper) -> None:
        """However slow, a cooling settles on one kind of plan. An ample budget buys several."""
        count = int(budget.moves / self._problem.size / _MOVES_A_TASK_AND_COOLING)
        count = max(1, min(count, _MOST_COOLINGS))
        for _ in range(count):
            self._cool(
                self._problem, self._run, plan, budget.part(budget.moves / count), keeper.offer
            )

    def _seek_even_rounds(self, count: int, budget: Budget) -> None:
        plan = by_territory(self._problem, self._trips, count) or self._cut(self._trips)
        # A plain cut may be cheaper, but its rounds are strewn over the town.
        self.keeper = Keeper(self._problem, self._run, plan)
        self._cool(self._problem, self._run, plan, budget, self.keeper.offer, _WARMTH_OF_ROUNDS)
        if not self.keeper.fits:
            self.keeper.offer(self._cut(trips_in(self.keeper.plan)))

    def _seek_fewest_rounds(self, budget: Budget) -> None:
        """New territories undo much of a search, so the last try at a count gets the most."""
        problem, shift, too_few = self._problem, self._problem.fleet.shift, 0
        assert self._cutter
        plan, keeper = [self._trips], None
        is_ample = budget.moves > problem.size * _MOVES_A_TASK_TO_TRY_OFTEN
        shares = _SHARES_OF_OFTEN if is_ample else _SHARES_OF_TWICE
        for share in shares:
            count = max(too_few + 1, self._likely_count(plan))
            count = min(count, len(keeper.plan) if keeper else problem.size)
            if count != len(plan):
                plan = by_territory(problem, trips_in(plan), count) or self.keeper.plan
            if keeper is None:
                keeper = self.keeper = Keeper(problem, self._run, self._cutter.fitted(plan, shift))
            part = budget.part(budget.moves * share)
            plan = self._cool(problem, self._run, plan, part, keeper.offer, _WARMTH_OF_ROUNDS)
            if durations(problem, plan).max() > shift:
                too_few = len(plan) if is_ample else 0
                keeper.offer(self._cutter.fitted(plan, shift))
                keeper.offer(self._cut(trips_in(plan)))
            if self._run.interrupted:
                break

    def _likely_count(self, plan: Plan) -> int:
        """Each further round drives out to a part of a load."""
        fleet, trips = self._problem.fleet, trips_in(plan)
        hauls = sum(trip.gaps[0] + trip.gaps[-1] for trip in trips) / len(trips)
        further = _HAULS_A_ROUND * (hauls * fleet.pace.travelling + fleet.pace.reload)
        shifts = float(durations(self._problem, plan).sum()) / fleet.shift
        shifts += max(0.0, shifts - len(plan)) * further / fleet.shift
        count = math.ceil(shifts * (1 + min(_MOST_SLACK, _SLACK_A_ROUND * (shifts - 1))))
        return max(1, min(count, self._problem.size))

    def _cut(self, trips: Round) -> Plan:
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
