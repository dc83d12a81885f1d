"""One run of simulated annealing over a whole plan, from hot to cold.

A plan with enough tasks and trips is one chain of states, and the threads anneal separate
subproblems of it. Otherwise each thread anneals a chain of its own.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from statistics import mode
from typing import NamedTuple

import numpy as np

from ladenroute.jit import Flags, Floats
from ladenroute.search.budget import Budget, BudgetTracker
from ladenroute.search.trips.annealing import AnnealingStage
from ladenroute.search.trips.assignment import NO_AIMS, Aims, AssignmentCosts, CostScale
from ladenroute.search.trips.extraction import Extraction, SubproblemInput, needs_whole_rounds
from ladenroute.search.trips.params import PARAMS, SubproblemShape
from ladenroute.search.trips.selection import Selection, TripSelector, spare_trips
from ladenroute.search.trips.tidying import StreetCharges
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
    round_seconds,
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


class _WorkItem(NamedTuple):
    """What one thread needs to anneal one subproblem."""

    chain: _MarkovChain
    selection: Selection
    costs: list[CostEvaluator]  # By type.
    assignment_cost: Floats
    street_charges: StreetCharges | None
    rng: np.random.Generator


# Sorts trips into driving order: (round, index in the round, 0) for a trip of the plan. A new trip
# has a negative last part, so that it goes before that index. Each subproblem uses another number,
# since two threads may both add a trip there.
_TripKey = tuple[int, int, int]


class _Annealed(NamedTuple):
    """A subproblem's last trips, and its best if it was the whole plan."""

    last: dict[_TripKey, PlannedTrip]
    best: dict[_TripKey, PlannedTrip]
    capacity_penalty: float
    moves: int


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
        is_shared = self._is_large and trips >= PARAMS.least_trips_a_thread * run.threads
        if self._problem.fleet.has_rounds and not problem.fleet.vehicles:
            is_shared = self._is_large and len(plan) >= PARAMS.least_rounds_a_thread * run.threads
        chains = 1 if is_shared else run.threads
        # Threads wait for each other after a batch, and the plan's sums are made once for it.
        batch = problem.size // (run.threads * PARAMS.tasks_a_batched_subproblem)
        self._batch = min(max(batch, 1), PARAMS.most_subproblems_a_batch) if is_shared else 1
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
        run, tracker, restarts = (
            self._run,
            BudgetTracker(budget, self._run),
            list(PARAMS.restarts_from_best),
        )
        moves_a_task = budget.moves * run.threads / len(self._chains) / self._problem.size
        ampleness = min(1.0, moves_a_task / PARAMS.moves_a_task_to_start_hot)
        ratio = max(2.0, PARAMS.start_temperature * ampleness**0.5 / PARAMS.end_temperature)
        coldest = self._cost_of_street * PARAMS.end_temperature
        shape = self._shape_of_subproblems(budget, moves_a_task)
        selector, self._movable = TripSelector(self._problem, shape), shape.movable_tasks
        least, most = (self._first_penalty * factor for factor in PARAMS.capacity_penalty_range)
        while tracker.spent < 1 and not run.should_stop():
            temperature = coldest * (ratio**warmth) ** (1 - tracker.spent)
            stage = AnnealingStage(temperature, shape.moves, shape.mix, (least, most))
            tracker.count(self._advance(selector, stage))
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
            ampleness = moves_a_task / PARAMS.moves_a_task_to_start_hot
            stretch = min(max(ampleness, 1.0), PARAMS.most_stretch)
        moves = max(PARAMS.least_moves_a_subproblem, budget.moves / PARAMS.least_subproblems)
        return shape._replace(moves=int(min(shape.moves * stretch, moves)))

    def _advance(self, selector: TripSelector, stage: AnnealingStage) -> int:
        """Anneal a batch of subproblems on each thread. Return the moves that a thread tried."""
        run, work = self._run, list[_WorkItem]()
        for chain in self._chains:
            count = run.threads * self._batch // len(self._chains)
            costs = self._costs_for(chain.plan, chain.duration_penalty_factor)
            is_urgent = self._is_overlong(chain.plan)
            is_urgent[self._unwanted] = True
            for one in selector.select(chain.plan, is_urgent, count, run.rng):
                paid, charges = self._assignment.for_subproblem(chain.plan, one, run.rng)
                work.append(_WorkItem(chain, one, costs, paid, charges, run.rng.spawn(1)[0]))
        done = run.in_parallel(lambda item: self._anneal(item, stage), work)
        for chain in self._chains:
            self._take_in(
                chain, [one for item, one in zip(work, done, strict=True) if item.chain is chain]
            )
        return sum(one.moves for one in done) // min(len(done), run.threads)

    def _anneal(self, item: _WorkItem, stage: AnnealingStage) -> _Annealed:
        chain, selection, costs, assignment_cost, street_charges, rng = item
        problem, plan, rounds = self._problem, chain.plan, selection.rounds
        trips = {(number, at, 0): plan[number][at] for number, at in selection.trips}
        unique = -1 - int(selection.tasks[0])
        trips |= {(*at, unique): trip for at, trip in spare_trips(problem, plan, selection).items()}
        if needs_whole_rounds(problem):
            trips = dict(sorted(trips.items()))
        first, second = plan[rounds[0]], plan[rounds[-1]]
        given = SubproblemInput(
            trips=list(trips.values()),
            rounds=[rounds.index(number) for number, _, _ in trips],
            costs=(costs[first[0].kind], costs[second[0].kind]),
            round_seconds=(round_seconds(problem, first), round_seconds(problem, second)),
            is_movable=selection.is_movable,
            assignment_cost=assignment_cost,
            street_charges=street_charges,
        )
        extraction = Extraction(problem, given, rng)
        capacity_penalty, moves = extraction.anneal(stage, chain.capacity_penalty)
        last, best = (
            dict(zip(trips, extraction.trips_in(one), strict=True)) if is_wanted else {}
            for one, is_wanted in zip(
                extraction.snapshots, (True, selection.is_movable.all()), strict=True
            )
        )
        return _Annealed(last, best, capacity_penalty, moves)

    def _take_in(self, chain: _MarkovChain, annealed: list[_Annealed]) -> None:
        """Move a chain on to the last states of its subproblems, and adapt its penalties."""
        if annealed[0].best:
            best = self._with_trips(chain.plan, annealed[0].best)
            if self._assignment.admits(chain.plan, best):
                self._offer(_without_empty_rounds(best))
        new_trips = {key: trip for one in annealed for key, trip in one.last.items()}
        new = self._with_trips(chain.plan, new_trips)
        self._assignment.adapt(new)
        if self._assignment.admits(chain.plan, new):
            chain.plan = new
        self._offer(_without_empty_rounds(chain.plan))
        logarithms = [math.log(one.capacity_penalty) for one in annealed]
        chain.capacity_penalty = math.exp(np.mean(logarithms))
        growth, (least, most) = PARAMS.duration_penalty_growth, PARAMS.duration_penalty_range
        growth = growth if self._is_overlong(chain.plan).any() else 1 / growth
        chain.duration_penalty_factor = min(
            max(chain.duration_penalty_factor * growth, least), most
        )

    def _with_trips(self, plan: Plan, new: dict[_TripKey, PlannedTrip]) -> Plan:
        """The plan with these trips. It stays as it was if one of them cannot be driven, or if one
        of a given number of vehicles would be idle.
        """
        problem, changed, due = self._problem, list(plan), []
        for number in {number for number, _, _ in new}:
            trips = {(number, at, 0): trip for at, trip in enumerate(plan[number])}
            trips |= {key: trip for key, trip in new.items() if key[0] == number}
            changed[number] = without_empty_trips(problem, [trips[key] for key in sorted(trips)])
            self._unsplit[number] += self._movable
            size = sum(len(trip.services) for trip in changed[number])
            if problem.fleet.has_rounds and 0 < size <= self._unsplit[number]:
                due.append(number)
        again = self._run.in_parallel(lambda number: _split_again(problem, changed[number]), due)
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


def _split_again(problem: Problem, trips: PlannedRound) -> PlannedRound:
    """The moves keep each trip's sites. The split may know better ones, or do with fewer loads."""
    new = split(problem.of(trips[0].kind), sequence_in(problem, trips))
    if new and round_cost(problem, new) < round_cost(problem, trips):
        return new if overrun(problem, new) <= overrun(problem, trips) else trips
    return trips


def _without_empty_rounds(plan: Plan) -> Plan:
    """A chain keeps a round that has fallen empty, since a territory goes by its round's number."""
    return [trips for trips in plan if trips]
