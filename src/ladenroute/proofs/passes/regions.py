"""A bound on a network that is too large for one program: the sum of its regions' bounds.

For each region, all else shrinks to one vertex. A route is still a flow there. A street across a
border costs half on each side.
"""

import math
from contextlib import suppress

import numpy as np

from ladenroute.graph.arrays import parts_of, vertex_count
from ladenroute.graph.bisection import Bisection
from ladenroute.jit import Flags, Floats, Ints
from ladenroute.proofs.passes.flow import (
    END,
    LINK,
    SERVICE,
    START,
    FlowModel,
    columns_of,
    compacted,
)
from ladenroute.proofs.passes.params import LP
from ladenroute.proofs.passes.program import LinearProgram
from ladenroute.proofs.passes.rounding import likeliest_services, round_services
from ladenroute.proofs.passes.work_limit import OutOfWorkError, WorkLimit
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run


def solve_by_regions(
    problem: Problem, flow: FlowModel, run: Run, work_limit: WorkLimit
) -> tuple[float, Floats]:
    """Return a bound on the length, and the columns' values with the services rounded."""
    part = parts_of(vertex_count(problem.graph), *problem.graph.tail.reshape(-1, 2).T)
    vertices = np.flatnonzero(part == part[flow.ends[0, 0]])
    count = run.threads * math.ceil(len(vertices) / LP.region_size / run.threads)
    bisection = Bisection(problem.graph, np.arange(len(part))[:, None])
    regions = bisection.parts(vertices, np.ones(len(part)), np.ones(min(count, len(vertices))))

    def solve(number: int) -> tuple[float, Ints, Floats]:
        is_inside = np.zeros(flow.vertices, np.bool_)
        is_inside[regions[number]] = True
        shrunk, columns = _shrunk(flow, is_inside)
        own = work_limit.part(run.threads / count, (count - number) / run.threads)
        least, values = _solve(shrunk, own)
        return least, columns, values[: len(columns)]

    answers, values = run.in_parallel(solve, range(len(regions))), np.zeros(len(flow.columns))
    for _, columns, own_values in answers:
        values[columns] += own_values
    return math.fsum(least for least, _, _ in answers), values


def _solve(flow: FlowModel, work_limit: WorkLimit) -> tuple[float, Floats]:
    values = np.zeros(len(flow.columns))
    least = math.fsum(flow.columns["cost"][likeliest_services(flow, values)])
    if work_limit.is_spent or not flow.size:
        return least, values
    program = LinearProgram(flow, work_limit)
    with suppress(OutOfWorkError):
        for bound in program.cut_and_solve(LP.least_gain_in_parts, LP.region_share_for_bound):
            least = max(least, bound)
        round_services(program)
    return least, program.values


def _shrunk(flow: FlowModel, is_inside: Flags) -> tuple[FlowModel, Ints]:
    """Return the flow with all outside shrunk to one vertex, and the kept columns, which lead."""
    columns, outside, number = flow.columns, flow.nodes, np.cumsum(is_inside) * is_inside
    touches = is_inside[columns["near"]] | is_inside[columns["far"]]
    kept = np.flatnonzero(touches | (columns["tail"] == END))
    columns = columns[kept]
    columns["cost"] *= (1.0 * is_inside[columns["near"]] + is_inside[columns["far"]]) / 2
    for node, vertex in (("tail", "near"), ("head", "far")):
        is_stop = columns[node] <= END
        columns[vertex] = number[columns[vertex]] * ~is_stop
        columns[node] = np.where(is_stop | (columns[vertex] > 0), columns[node], outside)
    is_service = columns["kind"] == SERVICE
    tasks, columns["task"][is_service] = np.unique(columns["task"][is_service], return_inverse=True)
    stops = columns_of(LINK, tail=np.array([START, outside]), head=np.array([outside, END]))
    ends = np.vstack([number[flow.ends[tasks]], [0, 0]])
    return compacted(np.concatenate([columns, stops]), int(is_inside.sum()) + 1, ends), kept
