"""The flow in whole numbers, by HiGHS's branch and cut."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from ladenroute.jit import Floats
from ladenroute.proofs.highs import NO_SLOW_HEURISTICS, new_highs, run_highs
from ladenroute.proofs.passes.program import LinearProgram, add_rows

# How far HiGHS's dual bound is trusted, as a share of the length.
TOLERANCE = 1e-6
_PIVOTS_A_POLL = 800
_MOST_COLUMNS, _WIDEST_RANGE = 20_000, 1e7


class IntegerFlows(NamedTuple):
    """The integer `flows` that were found, the shortest last. They may fall apart into loops."""

    flows: list[Floats]
    bound: float
    is_finished: bool


def suits_highs(program: LinearProgram, known_length: float) -> bool:
    """Whether HiGHS can be trusted with these costs, and would poll often enough at this size."""
    is_in_scale = program.cost.max() / _WIDEST_RANGE <= program.unit <= known_length < math.inf
    return bool(is_in_scale and len(program.cost) <= _MOST_COLUMNS)


def solve_in_whole_numbers(
    program: LinearProgram, known_length: float, seconds: float, on_bound: Callable[[float], None]
) -> IntegerFlows:
    """Solve the program with its cuts so far, given that a route of `known_length` exists."""
    highs, work_limit, unit = _model_of(program), program.work_limit, program.unit
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("objective_bound", known_length / unit * (1 + 10 * TOLERANCE))
    flows: list[Floats] = []

    def poll(data: Any) -> bool:
        work_limit.work += _PIVOTS_A_POLL * program.matrix.nnz
        on_bound(_trusted(data.mip_dual_bound * unit, known_length))
        return work_limit.is_spent

    def keep(data: Any) -> None:
        flows.append(np.rint(data.mip_solution))

    run_highs(highs, cbMipInterrupt=poll, cbMipImprovingSolution=keep)
    is_finished = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    if is_finished:
        flows.append(np.rint(highs.getSolution().col_value))
    flows = [flow for flow in flows if _is_flow(program, flow)]
    bound = _trusted(highs.getInfo().mip_dual_bound * unit, known_length)
    return IntegerFlows(flows, bound, is_finished and bool(flows))


def _trusted(bound: float, known_length: float) -> float:
    return min(bound, known_length) * (1 - TOLERANCE) if math.isfinite(bound) else 0.0


def _is_flow(program: LinearProgram, values: Floats) -> bool:
    faults = (program.matrix @ values - program.sums)[: program.first_cut]
    return bool(values.min() >= 0 and not faults.any())


def _model_of(program: LinearProgram) -> Any:
    # The rounded flow is nearly always as good as what the heuristics find.
    highs, count = new_highs(mip_rel_gap=0.0, **NO_SLOW_HEURISTICS), len(program.cost)
    every = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), program.most)
    highs.changeColsCost(count, every, program.cost / program.unit)
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    most = np.where(np.arange(len(program.sums)) < program.first_cut, program.sums, np.inf)
    add_rows(highs, program.matrix, program.sums, most)
    return highs
