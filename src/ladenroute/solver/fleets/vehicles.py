"""Which type of vehicle drives each round, and the rounds of vehicles that are out already."""

import math

import numpy as np

from ladenroute.jit import Floats, Ints
from ladenroute.sequence.plan import (
    Plan,
    PlannedRound,
    durations,
    overrun,
    plan_cost,
    round_cost,
    round_of_each_task,
    sequence_in,
)
from ladenroute.sequence.problem import Problem
from ladenroute.solver.fleets.fitting import Fitter, round_of
from ladenroute.solver.params import FLEETS


def with_best_vehicles(problem: Problem, fitter: Fitter, plan: Plan) -> Plan:
    """Split each round anew for each type. Change types, and swap them, while that pays."""
    options, rate = [], _price_of_overrun(problem, plan)
    for trips in plan:
        tasks, day = sequence_in(problem, trips), problem.of(trips[0].kind).day
        own = [
            round_of(one, tasks)
            if one.day == day and fitter.is_able[one.kind, tasks].all()
            else None
            for one in problem.all_types
        ]
        own[trips[0].kind] = min(trips, own[trips[0].kind], key=lambda t: _price(problem, t, rate))
        options.append(own)
    prices = np.array([[_price(problem, trips, rate) for trips in own] for own in options])
    kinds = cheapest_kinds(problem, prices, np.array([trips[0].kind for trips in plan]))
    return [own[kind] or trips for own, kind, trips in zip(options, kinds, plan, strict=True)]


def prices_of(problem: Problem, options: list[list[PlannedRound | None]]) -> Floats:
    """By round and type. Each round must have an option."""
    rate = _price_of_overrun(problem, [next(filter(None, own)) for own in options])
    return np.array([[_price(problem, trips, rate) for trips in own] for own in options])


def _price_of_overrun(problem: Problem, plan: Plan) -> float:
    seconds = float(durations(problem, plan).sum()) or 1
    return abs(plan_cost(problem, plan)) * FLEETS.price_of_shortage / seconds


def _price(problem: Problem, trips: PlannedRound | None, rate: float) -> float:
    return round_cost(problem, trips) + rate * overrun(problem, trips) if trips else math.inf


def cheapest_kinds(problem: Problem, prices: Floats, kinds: Ints) -> Ints:
    """A local optimum, from each round's price under each type. No type is asked for too often."""
    rounds, available = (
        np.arange(len(kinds)),
        [own.available for own in problem.all_types],
    )
    while np.isfinite(now := prices[rounds, kinds]).all():
        free = available - np.bincount(kinds, minlength=len(available))
        more = prices - now[:, None]
        # A round that has no vehicle takes any that is free and not far dearer.
        changes = np.where(
            free > 0, more - (free[kinds] < 0)[:, None] * abs(now[:, None]), math.inf
        )
        changes[rounds, kinds] = math.inf
        swaps = more[:, kinds] + more[:, kinds].T
        if min(changes.min(), swaps.min()) >= -1e-9 * abs(now).sum():
            break
        if changes.min() <= swaps.min():
            number, kind = np.unravel_index(changes.argmin(), changes.shape)
            kinds[number] = kind
        else:
            pair = list(np.unravel_index(swaps.argmin(), swaps.shape))
            kinds[pair] = kinds[pair[::-1]]
    return kinds


def with_first_tasks(problem: Problem, plan: Plan) -> Plan:
    """Each vehicle that is out already gets a round, which begins with the task for its load."""
    plan, is_served = list(plan), round_of_each_task(problem, plan) >= 0
    for own in problem.all_types:
        if len(first := own.first_tasks) and not is_served[first].any():
            at = next(
                (n for n, trips in enumerate(plan) if trips and trips[0].kind == own.kind), -1
            )
            rest = sequence_in(own, plan[at]) if at >= 0 else first[:0]
            trips = round_of(own, np.append(*(first, rest)[:: -1 if own.job.collect else 1]))
            if trips and at >= 0:
                plan[at] = trips
            elif trips:
                plan.append(trips)
    return plan
