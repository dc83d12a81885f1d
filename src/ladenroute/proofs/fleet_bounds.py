"""A bound for a fleet of several types.

The length is bounded for a relaxed vehicle that can do whatever any type can. An integer program
then shares the tasks and that length out among the types, with their rounds, reloads and breaks.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import block_diag, csc_array, csr_array, hstack, vstack

from ladenroute.jit import Flags, Floats
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.proofs.highs import NO_SLOW_HEURISTICS, load_job, run_highs
from ladenroute.proofs.least_work import LeastWork, least_work, round_trips
from ladenroute.proofs.nested_cuts import in_trips
from ladenroute.sequence.fleet_problem import tasks_in_reach
from ladenroute.sequence.problem import Problem

_TRUST = 1e-5  # HiGHS's bound is lowered by this share.
_SLACK = 1 + 100 * LIMIT_TOLERANCE
_MOST_SHARES = 60_000  # HiGHS does not poll often enough on more.
_OPTIONS = {
    "mip_rel_gap": 1e-3,
    "mip_max_nodes": 200,
    "presolve": "off",
    "mip_detect_symmetry": False,
    **NO_SLOW_HEURISTICS,
}
_SECONDS_A_UNIT = 3600.0
# Each type has these columns after its shares of the tasks. The first three are whole numbers.
_ROUNDS, _TRIPS, _BREAKS, _DEADHEAD, _OVERTIME = range(_OWN_COLUMNS := 5)


class FleetBound:
    """As `PlanBound`. `relaxed` is None if a round may end elsewhere than it began."""

    def __init__(self, types: list[Problem]) -> None:
        self._types, self._work = types, [least_work(own) for own in types]
        self._may = [tasks_in_reach(own) & (in_trips(own) <= 1) for own in types]
        self.relaxed = _relaxed(types) if all(own.is_closed for own in types) else None

    def quick(self) -> float:
        """Each task at its cheapest type's price, with its share of a load and of a day."""
        prices, days, downhill = [], [], 0.0
        for own, work, may in zip(self._types, self._work, self._may, strict=True):
            reloading, per_round = work.reload_seconds * in_trips(own), own.costs.per_round
            prices.append(_prices(own, work, may) + own.costs.per_second * reloading)
            days.append(per_round * (work.seconds + reloading) / own.fleet.shift)
            downhill += min(0.0, work.round_cost - per_round) * _most_rounds(own)
        by_shares = math.fsum(np.min(np.add(prices, days), axis=0))
        one_day = min(own.costs.per_round for own in self._types)
        bound = max(by_shares, math.fsum(np.min(prices, axis=0)) + one_day) + downhill
        return bound - 1e-9 * abs(bound)

    def given(self, least_length: float, should_stop: Callable[[], bool]) -> float:
        """It is −∞ where the program is too large, or shows that work must be left undone."""
        size, types = self._types[0].size, self._types
        if size * len(types) > _MOST_SHARES or should_stop():
            return -math.inf
        unit = float(types[0].tasks.length.mean()) or 1.0
        blocks = [_Block(*each, unit) for each in zip(types, self._work, self._may, strict=True)]
        serving = csr_array((np.ones(size), (np.arange(size),) * 2), (size, size + _OWN_COLUMNS))
        driving = csr_array(([1.0], ([0], [size + _DEADHEAD])), (1, size + _OWN_COLUMNS))
        shared = hstack([vstack([serving, driving])] * len(types))
        matrix = csc_array(vstack([block_diag([one.rows for one in blocks]), shared]))
        deadhead = least_length - math.fsum(self.relaxed.tasks.length) if self.relaxed else 0.0
        cost, limits = np.concatenate([one.cost for one in blocks]), matrix.shape[0] - size - 1
        scale = abs(self.quick()) / size or 1.0
        highs = load_job(
            {
                "cost": cost / scale,
                "lower": np.zeros(len(cost)),
                "upper": np.concatenate([one.most for one in blocks]),
                "row_lower": np.concatenate([np.zeros(limits), np.ones(size), [deadhead / unit]]),
                "row_upper": np.concatenate([np.full(limits, np.inf), np.ones(size), [np.inf]]),
                "matrix": (matrix.indptr, matrix.indices, matrix.data),
                "integral": np.concatenate([one.is_whole for one in blocks]),
                "options": _OPTIONS,
            }
        )
        if highs is None:
            return -math.inf
        run_highs(highs, cbMipInterrupt=lambda _: should_stop())
        bound: float = highs.getInfo().mip_dual_bound * scale
        is_solved = highs.getModelStatus().name in ("kOptimal", "kInterrupt", "kSolutionLimit")
        margin = _TRUST * (abs(bound) + size * scale)
        return bound - margin if is_solved and math.isfinite(bound) else -math.inf


class _Block:
    """One type's columns, and its `rows`, each of which is at least 0."""

    def __init__(self, own: Problem, work: LeastWork, may: Flags, unit: float) -> None:
        costs, loads, hour = own.costs, in_trips(own) * may, _SECONDS_A_UNIT

        def row(of_tasks: Floats | float, entries: dict[int, float]) -> Floats:
            values = np.append(np.zeros(own.size) + of_tasks, np.zeros(_OWN_COLUMNS))
            values[[own.size + column for column in entries]] = list(entries.values())
            return values

        reloads = work.reload_seconds
        working = row(work.seconds * may, {_TRIPS: reloads, _DEADHEAD: work.pace * unit}) / hour
        lasting = working + row(0, {_BREAKS: costs.break_seconds / hour})
        # A trip is at least as long as the mean, by load, of its tasks' round trips.
        beyond_services = loads * round_trips(own) - own.tasks.length
        rows = [
            row(-loads, {_TRIPS: 1}),
            row(-1.0, {_ROUNDS: own.size}),
            row(-beyond_services / unit, {_DEADHEAD: 1}),
        ]
        if own.loads.all():
            rows.append(row(0, {_TRIPS: 1, _ROUNDS: -1}))
        if (shift := own.fleet.shift * _SLACK / hour) < math.inf:
            rows.append(row(0, {_ROUNDS: shift}) - lasting)
        if (stint := costs.break_after * _SLACK / hour) < math.inf:
            rows.append(row(0, {_ROUNDS: stint, _BREAKS: stint}) - working)
        if costs.per_overtime_second > 0:
            rows.append(row(0, {_ROUNDS: costs.overtime_after / hour, _OVERTIME: 1}) - lasting)
        self.rows = csr_array(np.array(rows))
        self.cost = row(
            np.where(may, _prices(own, work, may), 0),
            {
                _ROUNDS: work.round_cost,
                _TRIPS: costs.per_second * reloads,
                _BREAKS: costs.per_second * costs.break_seconds,
                _DEADHEAD: costs.per_length * unit,
                _OVERTIME: costs.per_overtime_second * hour,
            },
        )
        unlimited = dict.fromkeys(range(_OWN_COLUMNS), math.inf)
        self.most = row(may.astype(np.float64), unlimited | {_ROUNDS: _most_rounds(own)})
        self.is_whole = row(0, dict.fromkeys((_ROUNDS, _TRIPS, _BREAKS), 1)) > 0


def _prices(own: Problem, work: LeastWork, may: Flags) -> Floats:
    """What each task costs this type, with no deadhead and no reload."""
    serving = own.costs.per_second * own.metric.extra_seconds[own.edge_of_task]
    return np.where(may, own.costs.per_length * own.tasks.length + serving + work.carrying, np.inf)


def _most_rounds(own: Problem) -> float:
    return min(own.vehicle_type.available * (len(own.fleet.days) or 1), own.size)


def _relaxed(types: list[Problem]) -> Problem:
    """The roomiest type, with every type's sites, and the least of their lengths and turn costs."""
    lead = max(types, key=lambda own: own.fleet.capacity)
    sites, firsts = np.unique(np.concatenate([own.sites for own in types]), return_index=True)
    graph = lead.graph._replace(length=np.min([own.graph.length for own in types], axis=0))
    reduced, ports = np.min([own.metric.reduced for own in types], axis=0), lead.ports
    if ports:
        turns = [own.ports.turns for own in types if own.ports]
        rates = np.array([[own.metric.turn_length] for own in types])
        costs = np.array([one.cost for one in turns])
        least_costs = np.where(costs < np.inf, rates * np.nan_to_num(costs, posinf=0), np.inf)
        relaxed_turns = ports.turns._replace(
            cost=least_costs.min(axis=0),
            least_turn=(rates * [one.least_turn for one in turns]).min(axis=0),
            sites=np.concatenate([one.sites for one in turns])[firsts],
        )
        ports = ports._replace(turns=relaxed_turns)
    return replace(
        lead,
        graph=graph,
        tasks=lead.tasks._replace(length=graph.length[lead.edge_of_task]),
        metric=lead.metric._replace(reduced=reduced, turn_length=1.0),
        sites=sites,
        ports=ports,
    )
