"""Raise a plan's lower bound on one thread, while another orders its tasks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ladenroute.jit import off_the_clock
from ladenroute.proofs.nested_cuts import NestedCuts
from ladenroute.proofs.plan_bounds import PlanBound
from ladenroute.proofs.plan_lengths import length_by_flow
from ladenroute.search.budget import Budget
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run
from ladenroute.solver.auto_passes import least_length_of_plans
from ladenroute.solver.params import PLANS
from ladenroute.system.background import Work, in_background

if TYPE_CHECKING:
    from ladenroute.proofs.fleet_bounds import FleetBound


def bound_for(problem: Problem) -> "PlanBound | FleetBound":
    if len(types := problem.types_on(0)) == 1:
        return PlanBound(problem)
    with off_the_clock():
        from ladenroute.proofs.fleet_bounds import FleetBound
    return FleetBound(types)


@contextmanager
def proving(
    bound: "PlanBound | FleetBound", budget: Budget, run: Run, raise_bound: Callable[[float], None]
) -> Iterator[None]:
    """The end of the block waits for the bound. Its shares of the budget are its own."""

    def has_to_end() -> bool:
        run.report()
        return run.should_stop()

    if run.proved:
        yield
        return
    work = partial(_least_cost, bound, budget, run.seconds_left, run.kept.get(NestedCuts))
    if run.threads == 1:
        raise_bound(work(has_to_end))
    with in_background(work) if run.threads > 1 else nullcontext() as finish:
        yield
        if finish:
            raise_bound(finish(has_to_end))


def _least_cost(
    bound: "PlanBound | FleetBound",
    budget: Budget,
    seconds: float,
    begun: Work[tuple[float, NestedCuts]] | None,
    should_stop: Callable[[], bool],
) -> float:
    """Nested cuts may have `begun` while the distances were measured."""
    run = Run(rng=np.random.default_rng(0), time_limit=seconds, asked_to_stop=should_stop)
    length = 0.0
    if problem := bound.relaxed:
        with run.side_run(PLANS.for_nested_cuts, same_problem=False) as side:
            length, cuts = (begun or partial(length_by_flow, problem))(side.should_stop)
        length = max(length, least_length_of_plans(problem, cuts, budget, run))
    with run.side_run(PLANS.for_nested_cuts, same_problem=False) as side:
        return bound.given(length, side.should_stop)
