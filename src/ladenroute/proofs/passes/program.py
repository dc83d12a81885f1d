"""The flow's linear program, kept warm in HiGHS as cuts are added and columns are bounded."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from ladenroute.jit import Floats, Ints
from ladenroute.proofs.highs import new_highs, run_highs
from ladenroute.proofs.passes.cuts import CuttingPlane, connectivity_cuts, odd_cuts
from ladenroute.proofs.passes.flow import DEPOT, HALT, SKIP, FlowModel, equations
from ladenroute.proofs.passes.params import LP
from ladenroute.proofs.passes.work_limit import OutOfWorkError, WorkLimit

_WORK_A_CALL = 2e7  # Some hundredths of a second.
_LEAST_PIVOTS_A_CALL, _MOST_PIVOTS_A_CALL = 200, 2000
_PIVOTS_TO_START = 40  # As much work as setting up a call.
_WORK_TO_CUT, _WORK_TO_CUT_A_COLUMN = 2e6, 500

Separator = Callable[[FlowModel, Floats], Iterable[CuttingPlane]]


class LinearProgram:
    """The LP of a flow. `values` are its last solution, and `most` its columns' upper bounds."""

    def __init__(
        self, flow: FlowModel, work_limit: WorkLimit, separators: Sequence[Separator] = ()
    ) -> None:
        self.flow, self.work_limit = flow, work_limit
        self._separators = [odd_cuts, connectivity_cuts, *separators]
        self.cost, self.values = flow.columns["cost"].copy(), np.zeros(len(flow.columns))
        self.most = np.where(flow.are(SKIP, HALT, DEPOT), 0.0, np.inf)
        # HiGHS's tolerances are absolute.
        self.unit = float(self.cost[flow.columns["task"] >= 0].mean() if flow.size else 0) or 1.0
        # Scales and steepest edges would be worked out anew after each cut.
        self._highs = new_highs(
            presolve="off", simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1
        )
        self._highs.addVars(len(self.cost), self.values, self.most)
        self.set_cost(np.arange(len(self.cost)), self.cost)
        self._has_new_costs = False  # None is below 0, so prices of 0 are feasible.
        self.matrix, self.sums = equations(flow)
        self.first_cut, self._idle = len(self.sums), np.empty(0, np.int64)
        add_rows(self._highs, self.matrix, self.sums, self.sums)
        self.add_cuts(odd_cuts(flow, self.values))  # With no flow, those around each odd vertex.

    def set_cost(self, columns: Ints, cost: Floats) -> None:
        self.cost[columns], self._has_new_costs = cost, True
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost / self.unit)

    def limit(self, columns: Ints | int, least: Floats | float, most: Floats | float) -> None:
        columns, least, most = np.broadcast_arrays(np.atleast_1d(columns), least, most)
        self._highs.changeColsBounds(
            len(columns), columns.astype(np.int32), least * 1.0, most * 1.0
        )

    @contextmanager
    def trying_limits(self) -> Iterator[None]:
        """Afterwards the columns have their own limits again."""
        try:
            yield
        finally:
            self.limit(np.arange(len(self.most)), 0, self.most)

    def solve(self) -> float:
        """Return the least cost, which is infinite if HiGHS finds none."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        while True:
            if self.work_limit.is_spent:
                raise OutOfWorkError
            (self._run_unbroken if self._has_new_costs else self._run_some_pivots)()
            pivots = max(0, highs.getInfo().simplex_iteration_count)
            self.work_limit.work += (pivots + _PIVOTS_TO_START) * self.matrix.nnz
            if highs.getModelStatus() not in (statuses.kIterationLimit, statuses.kInterrupt):
                break
        self._has_new_costs = False
        if highs.getModelStatus() != statuses.kOptimal:
            return math.inf
        self.values = np.maximum(highs.getSolution().col_value, 0)
        return float(highs.getInfo().objective_function_value * self.unit)

    def cut_and_solve(self, least_gain: float, up_to_share: float = 1.0) -> Iterator[float]:
        """Solve and cut until a few rounds gain less than this share. Yields each safe bound."""
        lengths: list[float] = []
        while (length := self.solve()) < math.inf:
            yield self.safe_bound()
            lengths.append(length)
            gain = length - lengths[-LP.patience] if len(lengths) >= LP.patience else math.inf
            if gain < least_gain * abs(length) or self.work_limit.share_spent > up_to_share:
                return
            if len(lengths) > 1 and length > lengths[-2] + 1e-9 * abs(length):
                self._drop_idle_cuts()
            if not self.cut():
                return

    def cut(self) -> bool:
        """Add the cuts that the last solution violates. Return whether there were any."""
        self.work_limit.work += _WORK_TO_CUT + _WORK_TO_CUT_A_COLUMN * len(self.values)
        found = (separate(self.flow, self.values) for separate in self._separators)
        return self.add_cuts(cut for cuts in found for cut in cuts)

    def add_cuts(self, cuts: Iterable[CuttingPlane]) -> bool:
        new = list({(cut.columns.tobytes(), cut.least): cut for cut in cuts}.values())
        if not new:
            return False
        columns = np.concatenate([cut.columns for cut in new])
        least = np.array([cut.least for cut in new])
        firsts = np.cumsum([0, *(len(cut.columns) for cut in new)])
        weights = np.concatenate([np.full(len(cut.columns), cut.weights) for cut in new])
        rows = csr_array((weights, columns, firsts), (len(new), len(self.values)))
        add_rows(self._highs, rows, least, least + np.inf)
        self.matrix, self.sums = vstack([self.matrix, rows], "csr"), np.append(self.sums, least)
        self._idle = np.pad(self._idle, (0, len(new)))
        return True

    def prices(self) -> tuple[Floats, Floats]:
        """Return the last solve's dual prices of the rows, and reduced costs of the columns."""
        prices = np.nan_to_num(self._highs.getSolution().row_dual, posinf=0, neginf=0) * self.unit
        prices[self.first_cut :] = np.maximum(prices[self.first_cut :], 0)
        return prices, self.cost - prices @ self.matrix

    def safe_bound(self) -> float:
        """Return the bound by weak duality, which holds however wrong the last prices are.

        A shortest plan passes no column twice between two services or stops, which limits each.
        """
        prices, reduced = self.prices()
        passes = np.where(self.flow.columns["task"] >= 0, 1, 4 * self.flow.size + 1)
        shortfall = np.minimum(reduced, 0) @ np.minimum(passes, self.most)
        rounding = 1e-14 * np.abs(prices) @ np.abs(self.sums)
        bound = float(math.fsum(prices * self.sums) + shortfall - rounding)
        return bound if math.isfinite(bound) else 0.0

    def _run_some_pivots(self) -> None:
        pivots = _WORK_A_CALL // (self.matrix.nnz + 1)
        pivots = min(max(pivots, _LEAST_PIVOTS_A_CALL), _MOST_PIVOTS_A_CALL)
        self._highs.setOptionValue("simplex_iteration_limit", int(pivots))
        run_highs(self._highs)

    def _run_unbroken(self) -> None:
        """After new costs, HiGHS first seeks feasible prices. Each call would begin that anew."""
        highs, limit = self._highs, self.work_limit
        pivots = (limit.most_work - limit.work) / (self.matrix.nnz + 1) + 1
        highs.setOptionValue("simplex_iteration_limit", int(min(pivots, highspy.kHighsIInf)))
        run_highs(highs, cbSimplexInterrupt=lambda _: limit.is_spent)

    def _drop_idle_cuts(self) -> None:
        is_slack = (self.matrix @ self.values - self.sums)[self.first_cut :] > 1e-4
        self._idle = (self._idle + 1) * is_slack
        if (self._idle >= 2 * LP.idle_rounds).any():
            kept = np.append(np.ones(self.first_cut, np.bool_), self._idle < LP.idle_rounds)
            self._highs.deleteRows(int((~kept).sum()), np.flatnonzero(~kept).astype(np.int32))
            self.matrix, self.sums = self.matrix[np.flatnonzero(kept)], self.sums[kept]
            self._idle = self._idle[kept[self.first_cut :]]


def add_rows(highs: Any, rows: "csr_array[np.float64]", least: Floats, most: Floats) -> None:
    firsts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
    highs.addRows(len(least), least, most, rows.nnz, firsts, columns, rows.data)
