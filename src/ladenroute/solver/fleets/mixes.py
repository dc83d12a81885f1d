"""How many vehicles of each type are likely to do the work at the least cost, and which tasks.

No small move pays for dropping a round or changing its type, so the search starts from several
mixes. They come from an integer program that shares groups of neighbouring tasks out among the
types, within each type's hours and battery.
"""

import math
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from ladenroute.jit import Flags, Ints
from ladenroute.proofs.highs import new_highs, run_highs
from ladenroute.sequence.cost_evaluator import overtime_cost
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.solver.fleets.estimates import Deadheading, TaskFigures, Workload, workload_of

_GROUPS = 60
_DEADLINES = 3
_MOST_MIXES_PRICED = 40
_MOST_BREAKS = 3
# The estimates may be too high, so a type may be given this share more than it has time for. Each
# such second costs so many times a usual one.
_STRETCH, _PRICE_OF_STRETCH = 0.06, 3.0
_DEAREST_MIX = 1.2  # Against the cheapest.
_SPARE = 1e4  # The price of a vehicle that the fleet lacks, where all the work costs about 100.
_Counts = tuple[int, ...]


class Mix(NamedTuple):
    """The rounds of each type, which exceed the fleet if nothing else will do."""

    cost: float
    counts: _Counts
    kinds: Ints  # For each position in the order.


def likely_mixes(
    types: list[Problem],
    figures: list[TaskFigures],
    order: Sequence,
    deadheading: Deadheading,
    most: int,
) -> list[Mix]:
    """The cheapest first. Each task of the order must be one that some type can serve."""
    program = _MixProgram(types, figures, order, deadheading)
    if (first := program.solve(None)) is None:
        return []
    found: dict[_Counts, Mix | None] = {first.counts: first}
    waiting = [first]
    while most > 1 and waiting and len(found) < _MOST_MIXES_PRICED:
        waiting.sort(key=lambda mix: -mix.cost)
        for counts in _neighbours(waiting.pop().counts):
            if counts not in found and len(found) < _MOST_MIXES_PRICED:
                mix = found[counts] = program.solve(counts)
                waiting += [mix] if mix and mix.cost <= first.cost + _room(first) else []
    mixes = sorted(filter(None, found.values()), key=lambda mix: mix.cost)
    spare = program.beyond_fleet(first.counts)
    return [
        mix
        for mix in mixes
        if mix.cost <= first.cost + _room(first) and program.beyond_fleet(mix.counts) <= spare
    ][:most]


def _room(best: Mix) -> float:
    return abs(best.cost) * (_DEAREST_MIX - 1)


def _neighbours(counts: _Counts) -> Iterator[_Counts]:
    """One round more or fewer, and one round of a type for one or two of another."""
    unit = np.eye(len(counts), dtype=int)
    steps = [*-unit, *unit]
    for one, other in permutations(unit, 2):
        steps += [other - one, 2 * other - one, other - 2 * one]
    return (tuple(new.tolist()) for step in steps if (new := counts + step).min() >= 0)


class _MixProgram:
    def __init__(
        self,
        types: list[Problem],
        figures: list[TaskFigures],
        order: Sequence,
        deadheading: Deadheading,
    ) -> None:
        self._types, self._order, self._highs = (
            types,
            order,
            new_highs(mip_max_nodes=200),
        )
        loads = [workload_of(*pair, deadheading) for pair in zip(self._types, figures, strict=True)]
        is_able = np.array([own.is_able[order] for own in figures])
        closes = np.max([np.where(own.is_able, own.closes, 0)[order] for own in figures], axis=0)
        finite = closes[closes < math.inf]
        quantiles = np.linspace(0, 1, _DEADLINES)
        deadlines = (
            np.unique(np.quantile(finite, quantiles, method="higher")) if len(finite) else finite
        )
        stretch = np.arange(len(order)) * _GROUPS // len(order)
        keys = np.column_stack([stretch, np.searchsorted(deadlines, closes), *is_able])
        keys, group = np.unique(keys, axis=0, return_inverse=True)
        self._group = group.ravel()
        # HiGHS's tolerances are absolute.
        self._unit = max(abs(one.cost[order]).sum() + one.round_cost for one in loads) / 100 or 1.0
        self._shares, self._counts = list[Ints](), list[int]()
        for own, load, may in zip(self._types, loads, keys[:, 2:].T, strict=True):
            self._add_type(
                own, load, may, [(at, keys[:, 1] <= n) for n, at in enumerate(deadlines)]
            )
        for columns in np.transpose(self._shares):
            self._add_row(columns, np.ones(len(columns)), 1, 1)

    def beyond_fleet(self, counts: _Counts) -> float:
        available = [own.vehicle_type.available for own in self._types]
        return float(np.maximum(np.subtract(counts, available), 0).sum())

    def solve(self, counts: _Counts | None) -> Mix | None:
        """With these numbers of rounds, or else with the best."""
        for kind, column in enumerate(self._counts):
            out = len(self._types[kind].first_tasks)  # A vehicle that is out has a round anyway.
            least, most = (out, len(self._order)) if counts is None else (counts[kind],) * 2
            self._highs.changeColBounds(column, least, most)
        run_highs(self._highs)
        if self._highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        values = np.array(self._highs.getSolution().col_value)
        found = tuple(np.rint(values[self._counts]).astype(int).tolist())
        # Each group is dealt out along the order.
        by_group = np.argsort(self._group, kind="stable")
        sizes, rank = np.bincount(self._group), np.empty(len(by_group))
        rank[by_group] = np.arange(len(by_group)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        shares = np.where(values[self._shares] > 1e-6, values[self._shares], 0)
        borders = (np.cumsum(shares, axis=0) / shares.sum(axis=0))[:, self._group]
        kinds = (borders <= (rank + 0.5) / sizes[self._group]).sum(axis=0)
        cost = self._highs.getInfo().objective_function_value - _SPARE * self.beyond_fleet(found)
        return Mix(cost * self._unit, found, kinds)

    def _add_type(
        self, own: Problem, load: Workload, may: Ints, deadlines: list[tuple[float, Flags]]
    ) -> None:
        one, order = own.vehicle_type, self._order
        cost, seconds, energy = (np.bincount(self._group, figure[order]) for figure in load[:3])
        shares = np.array([self._add_column(c, float(m)) for c, m in zip(cost, may, strict=True)])
        days = list(_working_days(own, load, 2 * float(seconds.sum()) + load.round_seconds))
        room = np.array([work for work, _ in days])
        rounds = np.array([self._add_column(price, is_whole=True) for _, price in days])
        count, spare = self._add_column(0.0, is_whole=True), self._add_column(_SPARE * self._unit)
        self._add_row([*rounds, count], [*np.ones(len(rounds)), -1], 0, 0)
        self._add_row([count, spare], [1, -1], -math.inf, one.available)
        a_second = _PRICE_OF_STRETCH * (abs(cost).sum() / seconds.sum() + days[-1][1] / room[-1])
        over = self._add_column(a_second)
        self._add_row([*shares, *rounds, over], [*seconds, *-room, -1], -math.inf, 0)
        self._add_row([over, *rounds], [1, *(-_STRETCH * room)], -math.inf, 0)
        for share in shares:
            self._add_row([share, count], [1, -1], -math.inf, 0)
        if one.battery < math.inf:
            usable = max(one.battery - load.round_energy, one.battery / 10)
            self._add_row([*shares, count], [*energy, -usable], -math.inf, 0)
        for deadline, is_due in deadlines:
            usable = max(deadline - one.start - load.round_seconds, 0.0)
            columns = [*shares, count, self._add_column(a_second)]
            self._add_row(columns, [*(seconds * is_due), -usable, -1], -math.inf, 0)
        self._shares.append(shares)
        self._counts.append(count)

    def _add_column(self, cost: float, most: float = math.inf, *, is_whole: bool = False) -> int:
        column: int = self._highs.getNumCol()
        self._highs.addCol(cost / self._unit, 0, most, 0, np.empty(0, np.int32), np.empty(0))
        if is_whole:
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def _add_row(self, columns: ArrayLike, weights: ArrayLike, least: float, most: float) -> None:
        indices, values = np.array(columns, np.int32), np.array(weights, float)
        self._highs.addRow(least, most, len(indices), indices, values)


def _working_days(own: Problem, load: Workload, longest: float) -> Iterator[tuple[float, float]]:
    """The seconds that a round has for its tasks, and its cost, for each length worth stopping at.

    Those are just before a break, before overtime, and at the end of the shift.
    """
    one, costs = own.vehicle_type, own.costs
    cycle, shift = one.break_after + one.break_seconds, min(one.shift, longest * 2)
    before_breaks = (
        one.break_after + breaks * cycle for breaks in range(_MOST_BREAKS) if cycle < math.inf
    )
    for lasts in sorted({min(end, shift) for end in (*before_breaks, costs.overtime_after, shift)}):
        breaks = lasts // cycle if cycle < math.inf else 0
        work = min(lasts - breaks * one.break_seconds, (breaks + 1) * one.break_after)
        price = costs.per_second * breaks * one.break_seconds + overtime_cost(costs, lasts)
        yield max(work - load.round_seconds, work / 10, 1.0), load.round_cost + price
