"""One run of simulated annealing over a whole plan, from hot to cold.

A plan with enough tasks and trips is one chain of states, and the threads anneal separate
subproblems of it. Otherwise each thread anneals a chain of its own. Outcomes are taken in in the
order in which they were begun, so the threads' speed has no say in the result.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import mode
from typing import NamedTuple

import numpy as np

from ladenroute.jit import Flags, Floats
from ladenroute.search.budget import Budget, BudgetTracker
from ladenroute.search.trips.annealing import AnnealingStage
from ladenroute.search.trips.assignment import NO_AIMS, Aims, AssignmentCosts, CostScale
from ladenroute.search.trips.params import PARAMS, SubproblemShape
from ladenroute.search.trips.selection import TripSelector
from ladenroute.search.trips.work import Outcome, Replacement, Work, annealed, replaced
from ladenroute.sequence.cost_evaluator import CostEvaluator, driving_cost, excess_duration_cost
from ladenroute.sequence.plan import (
    Plan,
    PlannedRound,
    PlannedTrip,
    durations,
    overrun,
    plan_cost,
    round_clock,
    round_cost,
    sequence_in,
    trips_in,
    without_empty_trips,
)
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run
from ladenroute.sequence.split import split

# Of a typical metre's cost. A vehicle that weighs nothing would take paths that do not exist.
_LEAST_COST_OF_LENGTH = 1e-3


@dataclass
class _MarkovChain:
    """A plan's current state, which is always within the capacity, and its adapted penalties."""

    plan: Plan
    capacity_penalty: float
    duration_penalty_factor: float = PARAMS.duration_penalty_range[0]


class _Batch(NamedTuple):
    """Subproblems that the threads have been given: what they hold, and the outcomes by chain."""

    rounds: set[int]
    trips: list[PlannedTrip]
    outcomes: list[Iterator[Outcome]]


class Cooling:
    """Anneals a plan, and passes each new state to `offer`. It can empty a round, but adds none."""

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        run: Run,
        offer: Callable[[Plan], None],
        aims: Aims = NO_AIMS,
    ) -> None:
        self._problem, self._run, self._offer = problem, run, offer
        self._unwanted, self._long_enough = list(aims.unwanted), aims.long_enough
        # Temperatures and penalties go by the type that drives the most rounds.
        problem = problem.of(mode(trips[0].kind for trips in plan))
        lengths, trips = problem.tasks.length, len(trips_in(plan))
        half_a_load = float(problem.loads.sum()) / trips / 2
        self._cost_of_length = driving_cost(problem.costs, 1.0, half_a_load) or 1.0
        self._cost_of_second = self._cost_of_length / problem.costs.seconds_per_length
        typical_length = math.sqrt(lengths.mean() * (np.median(lengths) or lengths.mean()))
        self._cost_of_street = self._cost_of_length * (typical_length or 1.0)
        self._first_penalty = self._cost_of_street / (float(problem.loads.mean()) or 1.0)
        scale = CostScale(self._cost_of_length, self._cost_of_second, self._cost_of_street)
        self._assignment = AssignmentCosts(problem, plan, aims, scale)
        self._is_large = problem.size > 2 * PARAMS.subproblem.movable_tasks
        room = trips // (PARAMS.least_trips_a_thread * run.threads)
        if self._problem.fleet.has_rounds and not problem.fleet.vehicles:
            room = len(plan) // (PARAMS.least_rounds_a_thread * run.threads)
        room *= self._is_large
        chains = 1 if room else run.threads
        # The plan's sums are made once for a batch. With room for a second, no thread need wait.
        each = problem.size // (run.threads * PARAMS.tasks_a_batched_subproblem)
        each = min(each, PARAMS.most_subproblems_a_batch)
        self._subproblems_a_chain = max(each, 1) * run.threads if room else 1
        self._batches_at_once = 2 if run.threads > 1 and 0 < 2 * each <= room else 1
        self._running = list[_Batch]()
        self._chains = [_MarkovChain(plan, self._first_penalty) for _ in range(chains)]
        # A long round takes longer to split than a subproblem to anneal. So it is split again only
        # when as many tasks have been movable since as it has.
        self._movable, self._unsplit = 0, [0] * len(plan)

    @property
    def plan(self) -> Plan:
        """The current state of the best chain."""
        return _without_empty_rounds(min(self._chains, key=self._penalised_cost).plan)

    def cool(self, budget: Budget, warmth: float = 1.0) -> Iterator[float]:
        """Yields the share of the budget spent, after each batch of subproblems.

        The temperature falls geometrically. A `warmth` below 1 skips the hottest part of the range.
        """
        run, restarts = self._run, list(PARAMS.restarts_from_best)
        tracker = BudgetTracker(budget, run)
        moves_a_task = budget.moves * run.threads / len(self._chains) / self._problem.size
        hottest = PARAMS.start_temperature * min(1.0, _ampleness(moves_a_task)) ** 0.5
        ratio = max(2.0, hottest / PARAMS.end_temperature)
        coldest = self._cost_of_street * PARAMS.end_temperature
        shape = self._shape_of_subproblems(budget, moves_a_task)
        selector, self._movable = TripSelector(self._problem, shape), shape.movable_tasks
        least, most = (self._first_penalty * factor for factor in PARAMS.capacity_penalty_range)
        while (goes_on := tracker.spent < 1 and not run.should_stop()) or self._running:
            temperature = coldest * (ratio**warmth) ** (1 - tracker.spent)
            stage = AnnealingStage(temperature, shape.moves, shape.mix, (least, most))
            while goes_on and len(self._running) < self._batches_at_once:
                self._running.append(self._begin(selector, stage))
            tracker.count(self._finish(self._running.pop(0)))
            if restarts and tracker.spent > restarts[0]:
                restarts.pop(0)
                best = min(self._chains, key=self._penalised_cost)
                self._chains = [replace(best) for _ in self._chains]
            yield tracker.spent

    def _shape_of_subproblems(self, budget: Budget, moves_a_task: float) -> SubproblemShape:
        is_short = self._is_large and moves_a_task < PARAMS.moves_a_task_for_large_subproblems
        shape = PARAMS.small_subproblem if is_short else PARAMS.subproblem
        stretch = 1.0
        if not self._problem.fleet.has_rounds:  # The rounds' penalties adapt only between steps.
            stretch = min(max(_ampleness(moves_a_task), 1.0), PARAMS.most_stretch)
        moves = max(PARAMS.least_moves_a_subproblem, budget.moves / PARAMS.least_subproblems)
        return shape._replace(moves=int(min(shape.moves * stretch, moves)))

    def _begin(self, selector: TripSelector, stage: AnnealingStage) -> _Batch:
        """Give the threads subproblems that share nothing with those that are running."""
        run, batch = self._run, _Batch(set(), [], [])
        taken = [trip for other in self._running for trip in other.trips]
        for chain in self._chains:
            plan, work = chain.plan, list[Work]()
            costs = self._costs_for(plan, chain.duration_penalty_factor)
            is_urgent = self._is_overlong(plan)
            is_urgent[self._unwanted] = True
            for one in selector.select(plan, is_urgent, self._subproblems_a_chain, taken, run.rng):
                paid, charges = self._assignment.for_subproblem(plan, one, run.rng)
                work.append(Work(plan, one, costs, paid, charges, run.rng.spawn(1)[0]))
                batch.rounds.update(one.rounds)
                batch.trips.extend(plan[number][at] for number, at in one.trips)
            anneal = partial(annealed, self._problem, stage, chain.capacity_penalty)
            batch.outcomes.append(run.begin(anneal, work))
        return batch

    def _finish(self, batch: _Batch) -> int:
        """Wait for a batch, and take it in. Return the moves that a thread tried."""
        by_chain = [list(outcomes) for outcomes in batch.outcomes]
        for chain, outcomes in zip(self._chains, by_chain, strict=True):
            if outcomes:
                self._take_in(chain, outcomes)
        moves = [one.moves for outcomes in by_chain for one in outcomes]
        return sum(moves) // min(len(moves) or 1, self._run.threads)

    def _take_in(self, chain: _MarkovChain, outcomes: list[Outcome]) -> None:
        """Move a chain on to the last states of its subproblems, and adapt its penalties."""
        if outcomes[0].best:
            best = self._with_trips(chain.plan, [outcomes[0].best])
            if self._assignment.admits(chain.plan, best):
                self._offer(_without_empty_rounds(best))
        new = self._with_trips(chain.plan, [one.last for one in outcomes])
        self._assignment.adapt(new)
        if self._assignment.admits(chain.plan, new):
            chain.plan = new
        self._offer(_without_empty_rounds(chain.plan))
        logarithms = [math.log(one.capacity_penalty) for one in outcomes]
        chain.capacity_penalty = math.exp(np.mean(logarithms))
        growth, (least, most) = PARAMS.duration_penalty_growth, PARAMS.duration_penalty_range
        growth = growth if self._is_overlong(chain.plan).any() else 1 / growth
        chain.duration_penalty_factor = min(
            max(chain.duration_penalty_factor * growth, least), most
        )

    def _with_trips(self, plan: Plan, changes: list[list[Replacement]]) -> Plan:
        """The plan with these trips. It stays as it was if one of them cannot be driven, or if one
        of a given number of vehicles would be idle.
        """
        problem, changed, due = self._problem, list(plan), []
        for number, trips in replaced(plan, changes).items():
            changed[number] = without_empty_trips(problem, trips)
            self._unsplit[number] += self._movable
            size = sum(len(trip.services) for trip in changed[number])
            # A split wastes any subproblem that runs on the round, so it then waits twice as long.
            patience = 1 + any(number in batch.rounds for batch in self._running)
            if problem.fleet.has_rounds and 0 < size * patience <= self._unsplit[number]:
                due.append(number)
        # On the threads, splits would wait for a running batch, and leave them idle after it.
        spread = map if self._running else self._run.in_parallel
        again = spread(partial(_split_again, problem), [changed[number] for number in due])
        for number, split_trips in zip(due, again, strict=True):
            changed[number], self._unsplit[number] = split_trips, 0
        is_idle = (not trips and at not in self._unwanted for at, trips in enumerate(changed))
        if problem.fleet.vehicles and any(is_idle):
            return plan
        return changed if plan_cost(problem, _without_empty_rounds(changed)) < math.inf else plan

    def _is_overlong(self, plan: Plan) -> Flags:
        """For each round, whether it overruns or, in a fleet of fixed size, is uneven."""
        problem = self._problem
        is_overlong = np.array([bool(trips) and overrun(problem, trips) > 0 for trips in plan])
        if problem.fleet.vehicles:
            rounds, is_used = _without_empty_rounds(plan), list(map(bool, plan))
            seconds = durations(problem, rounds)
            even = self._even_seconds(rounds, seconds)[[trips[0].kind for trips in rounds]]
            is_overlong[is_used] |= seconds > PARAMS.even_enough * even
        return is_overlong

    def _even_seconds(self, plan: Plan, seconds: Floats) -> Floats:
        """By type, how long its even rounds last. Streets' own days can make the days differ."""
        problem = self._problem
        means = np.full(len(problem.all_types), seconds.mean())
        if (problem.day_of_task >= 0).any():
            kinds = [trips[0].kind for trips in plan]
            counts = np.bincount(kinds, minlength=len(means))
            means = np.bincount(kinds, seconds, len(means)) / np.maximum(counts, 1)
        even: Floats = np.maximum(means, self._long_enough)
        return even

    def _costs_for(self, plan: Plan, duration_penalty_factor: float) -> list[CostEvaluator]:
        """Each type's evaluator, with a duration penalty that pulls rounds towards their mean.

        It acts on a given number of vehicles, and otherwise only while a round overruns the shift
        or is to be emptied.
        """
        problem, rounds, all_costs = self._problem, _without_empty_rounds(plan), []
        seconds = durations(problem, rounds)
        shifts = np.array([problem.of(trips[0].kind).fleet.shift for trips in rounds])
        is_emptying = any(plan[number] for number in self._unwanted)
        is_pulled = (seconds > shifts).any() or bool(problem.fleet.vehicles and len(plan) > 1)
        mean_fill = (
            float((seconds / shifts)[shifts < math.inf].mean()) if shifts.min() < math.inf else 0
        )
        rate = duration_penalty_factor * self._cost_of_second
        for own in problem.all_types:
            least = _LEAST_COST_OF_LENGTH * self._cost_of_length
            costs = own.costs._replace(
                per_length=max(own.costs.per_length, least),
                lateness_penalty=PARAMS.lateness_penalty * rate,
            )
            share = (
                min(mean_fill, PARAMS.target_share_of_shift)
                if is_pulled
                else PARAMS.target_share_if_emptying
            )
            usable = PARAMS.target_share_of_shift * own.fleet.shift
            target = share * own.fleet.shift
            if problem.fleet.vehicles:
                even = float(self._even_seconds(rounds, seconds)[own.kind])
                target = min(even, max(float(seconds.mean()), usable))
            elif self._long_enough and not is_emptying:
                target = usable
            if (is_pulled or is_emptying) and target < math.inf:
                costs = costs._replace(
                    target_seconds=target or 1.0, duration_penalty=rate / (target or 1.0)
                )
            all_costs.append(costs)
        return all_costs

    def _penalised_cost(self, chain: _MarkovChain) -> float:
        """What chains are compared by, all at the least duration penalty."""
        problem, plan = self._problem, chain.plan
        all_costs, cost = self._costs_for(plan, PARAMS.duration_penalty_range[0]), 0.0
        for number, trips in enumerate(plan):
            if trips:
                costs, clock = all_costs[trips[0].kind], round_clock(problem, trips)
                cost += excess_duration_cost(costs, clock.seconds)
                cost += costs.lateness_penalty * clock.lateness
                cost += (
                    PARAMS.emptying_weight
                    * self._cost_of_second
                    * clock.seconds
                    * (number in self._unwanted)
                )
        return plan_cost(problem, _without_empty_rounds(plan)) + cost + self._assignment.total(plan)


def _ampleness(moves_a_task: float) -> float:
    return moves_a_task / PARAMS.moves_a_task_to_start_hot


def _split_again(problem: Problem, trips: PlannedRound) -> PlannedRound:
    """The moves keep each trip's sites. The split may know better ones, or do with fewer loads."""
    new = split(problem.of(trips[0].kind), sequence_in(problem, trips))
    if new and round_cost(problem, new) < round_cost(problem, trips):
        return new if overrun(problem, new) <= overrun(problem, trips) else trips
    return trips


def _without_empty_rounds(plan: Plan) -> Plan:
    """A chain keeps a round that has fallen empty, since a territory goes by its round's number."""
    return [trips for trips in plan if trips]
