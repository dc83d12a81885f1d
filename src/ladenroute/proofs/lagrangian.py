"""The Lagrangian bound: drop "serve each task once", and charge a price for each task instead.

At any prices, the cheapest walk plus the sum of the prices is a lower bound. The volume algorithm
(Barahona and Anbil) looks for the prices that make it highest. A walk can dodge the deadheads that
parity asks for by serving one task twice and another never, so the odd sets get prices too.
"""

import math

import numpy as np

from ladenroute.jit import Floats, Ints
from ladenroute.proofs.load_walks import CHOICE_BYTES, LoadWalks, PricedMoves, Pricer, Walk
from ladenroute.proofs.odd_sets import OddSets
from ladenroute.proofs.simple import smith_bound, smith_order
from ladenroute.sequence.problem import Problem

_MOST_TASKS = 400

_LEVELS_A_TASK = 64
_MOST_TABLE_BYTES = 64e6

# A step is the share of the gap that it would close if the bound rose linearly.
_FIRST_STEP, _LAST_STEP, _LONGEST_STEP = 0.03, 5e-4, 2.0
_GROW, _SHRINK, _FAILURES_TO_SHRINK = 1.1, 0.66, 4
_LEAST_BLEND, _MOST_BLEND = 0.06, 0.6
_TRIES_A_SEPARATION, _PACE_OF_REWARDS = 20, 1.0


def applies_to(problem: Problem) -> bool:
    weighs = problem.tasks.demand.sum() > 1e-200
    return problem.size <= _MOST_TASKS and bool(weighs) and problem.holds_every_route


def work_of(problem: Problem, memory: float) -> int:
    levels = int(_units_within(problem, memory)[1].sum())
    return levels * (2 * problem.size + 8 * len(problem.vertex_of_place))


def _units_within(problem: Problem, memory: float) -> tuple[float, Ints]:
    fitting = min(memory, _MOST_TABLE_BYTES) / CHOICE_BYTES / len(problem.vertex_of_place)
    most_levels = max(2 * problem.size, min(_LEVELS_A_TASK * problem.size, fitting))
    return _whole_units(problem.tasks.demand, most_levels)


class Lagrangian:
    """The search for prices. `bound` is its best, and `work` counts the steps of an `improve`."""

    def __init__(self, problem: Problem, memory: float = math.inf) -> None:
        tasks, (unit, units) = problem.tasks, _units_within(problem, memory)
        self._pricer, self._units, self._served = Pricer(problem, unit, units), units, units > 0
        self.work = work_of(problem, memory)
        rounded = units.astype(np.float64) * unit
        # The cost is linear in the demands, so what rounding left out has a bound of its own.
        self._left_out = smith_bound(tasks.length, np.maximum(tasks.demand - rounded, 0))

        self._prices = _smith_prices(tasks.length, rounded, tasks.curb_weight)
        self._odd = OddSets(problem, self._served)
        *_, self._value, self._mean = self._pricer.walks_at(
            self._prices, self._odd, self._odd.rewards
        )
        self._step, self._failures, self._tries = _FIRST_STEP, 0, 0

    @property
    def bound(self) -> float:
        return self._value + self._left_out

    def improve(self, best_cost: float) -> bool:
        """Try other prices once. Return False when more tries would gain little."""
        odd, self._tries = self._odd, self._tries + 1
        if self._tries % _TRIES_A_SEPARATION == 0:
            odd.add_violated(self._mean.deadheads)
        shortfall = self._shortfall_of(self._mean)
        is_free = np.append(self._served, (odd.rewards > 0) | (shortfall[len(self._units) :] > 0))
        shortfall *= is_free
        if self._step < _LAST_STEP or np.abs(shortfall).max() < 1e-9:
            return False
        # A price moves in step with its demand.
        paces = np.append(
            self._units, np.full(len(odd.rewards), _PACE_OF_REWARDS * self._units.mean())
        )
        direction = shortfall * paces
        direction *= self._step * (best_cost - self.bound) / (shortfall @ direction)
        prices, rewards = np.split(
            np.append(self._prices, odd.rewards) + direction, [len(self._units)]
        )
        rewards = np.maximum(rewards, 0)
        *_, value, walk = self._pricer.walks_at(prices, odd, rewards)

        # Blend in as much of the new walk as brings the average nearest to serving all once.
        own = self._shortfall_of(walk) * is_free
        change = shortfall - own
        best_blend = (shortfall @ change) / (change @ change) if change.any() else 0.0
        for mean, new in zip(self._mean, walk, strict=True):
            mean += np.clip(best_blend, _LEAST_BLEND, _MOST_BLEND) * (new - mean)
        if value > self._value:
            self._prices, odd.rewards, self._value, self._failures = prices, rewards, value, 0
            if shortfall @ own >= 0:
                self._step = min(_LONGEST_STEP, self._step * _GROW)
        else:
            self._failures += 1
            if self._failures % _FAILURES_TO_SHRINK == 0:
                self._step *= _SHRINK
        return True

    def walks(self) -> tuple[LoadWalks, PricedMoves]:
        """Return the cheapest walks at the best prices. They hold until the next `improve`."""
        return self._pricer.walks_at(self._prices, self._odd, self._odd.rewards)[:2]

    def _shortfall_of(self, walk: Walk) -> Floats:
        """For each task and then each odd set, 1 less the times that it is served or crossed."""
        return np.append(self._served - walk.services, 1 - self._odd.crossings(walk.deadheads))


def _whole_units(demand: Floats, most_levels: float) -> tuple[float, Ints]:
    """Return a unit of load, and the demands in it. They are rounded down only if need be."""
    finest = float(demand.sum()) / most_levels
    for decimals in range(4):
        scaled = demand * 10**decimals
        if scaled.max() < 2**53 and np.allclose(scaled, scaled.round(), rtol=1e-14, atol=0):
            whole = scaled.round().astype(np.int64)
            common = int(np.gcd.reduce(whole))
            if common / 10**decimals >= finest:
                return common / 10**decimals, whole // common
    return finest, np.floor(demand / finest).astype(np.int64)


def _smith_prices(length: Floats, demand: Floats, curb_weight: float) -> Floats:
    """Return prices at which each task pays best just where Smith's rule would serve it."""
    order = smith_order(length, demand)
    order = order[demand[order] > 0]
    ratio = length[order] / demand[order]
    weight = curb_weight + np.cumsum(demand[order][::-1])[::-1]
    prices = np.zeros(len(length))
    prices[order] = demand[order] * np.cumsum(np.diff(ratio, prepend=0) * weight)
    return prices
