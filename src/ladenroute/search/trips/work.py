"""One thread's piece of work: anneal a selection of trips, and say what replaces each."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ladenroute.jit import Floats, Ints
from ladenroute.search.trips.annealing import AnnealingStage
from ladenroute.search.trips.extraction import Extraction, SubproblemInput, needs_whole_rounds
from ladenroute.search.trips.selection import Selection, spare_trips
from ladenroute.search.trips.tidying import StreetCharges
from ladenroute.sequence.cost_evaluator import CostEvaluator
from ladenroute.sequence.plan import Plan, PlannedRound, PlannedTrip, round_seconds, trips_in
from ladenroute.sequence.problem import Problem


class Work(NamedTuple):
    """Nothing in it changes while a thread reads it."""

    plan: Plan
    selection: Selection
    costs: list[CostEvaluator]  # By type.
    assignment_cost: Floats
    street_charges: StreetCharges | None
    rng: np.random.Generator


class Replacement(NamedTuple):
    """It holds the old trip itself, since the trip's index may have changed in the meantime."""

    round: int
    old: PlannedTrip
    new: list[PlannedTrip]  # Some may be empty.


class Outcome(NamedTuple):
    """A subproblem's last trips, and its best if it was the whole plan."""

    last: list[Replacement]
    best: list[Replacement]
    capacity_penalty: float
    moves: int


def annealed(
    problem: Problem, stage: AnnealingStage, capacity_penalty: float, work: Work
) -> Outcome:
    plan, selection, rounds = work.plan, work.selection, work.selection.rounds
    trips = {(number, at, 0): plan[number][at] for number, at in selection.trips}
    trips |= spare_trips(problem, plan, selection)
    if needs_whole_rounds(problem):
        trips = dict(sorted(trips.items()))
    first, second = plan[rounds[0]], plan[rounds[-1]]
    given = SubproblemInput(
        trips=list(trips.values()),
        rounds=[rounds.index(number) for number, _, _ in trips],
        costs=(work.costs[first[0].kind], work.costs[second[0].kind]),
        round_seconds=(round_seconds(problem, first), round_seconds(problem, second)),
        is_movable=selection.is_movable,
        assignment_cost=work.assignment_cost,
        street_charges=work.street_charges,
    )
    extraction = Extraction(problem, given, work.rng)
    capacity_penalty, moves = extraction.anneal(stage, capacity_penalty)

    def replacements(snapshot: Ints) -> list[Replacement]:
        new = defaultdict(list)
        for (number, at, _), trip in sorted(zip(trips, extraction.trips_in(snapshot), strict=True)):
            new[number, at].append(trip)
        return [Replacement(number, plan[number][at], some) for (number, at), some in new.items()]

    last, best = extraction.snapshots
    is_whole = selection.is_movable.all()
    return Outcome(
        replacements(last), replacements(best) if is_whole else [], capacity_penalty, moves
    )


def replaced(plan: Plan, changes: list[list[Replacement]]) -> dict[int, PlannedRound]:
    """The rounds that these subproblems change, by number.

    A subproblem is dropped whole if the plan has lost one of its trips since it began. That happens
    when a round is split again, or when the next trip falls empty.
    """
    present = set(map(id, trips_in(plan)))
    current = [one for some in changes if all(id(x.old) in present for x in some) for one in some]
    new = {id(one.old): one.new for one in current}
    return {
        number: [trip for old in plan[number] for trip in new.get(id(old), [old])]
        for number in sorted({one.round for one in current})
    }
