"""Bounds for fleets, against the optimum of small days. LADENROUTE_SEEDS sets how many."""

import math
import os
from dataclasses import replace

import numpy as np
import pytest

from ladenroute.api.instance import parts_of
from ladenroute.model.checker import Checker
from ladenroute.proofs.small_days import best_small_day
from ladenroute.search.budget import Budget
from ladenroute.sequence.fleet_problem import pose_fleet
from ladenroute.sequence.run import Run
from ladenroute.solver.plan_proofs import bound_for, proving

from support.small_days import small_day

SEEDS = range(int(os.environ.get("LADENROUTE_SEEDS", "40")))


def bounds_of(instance):
    """The quick bound, and the full one."""
    bound = bound_for(pose_fleet(*parts_of(instance), skip_unreachable=False))
    found = [bound.quick()]
    with proving(bound, Budget(1e6), Run(rng=np.random.default_rng(0)), found.append):
        return found


def optimum_of(instance):
    """It is −∞ if work must be left undone. Another test holds this search to a brute force."""
    network, job = parts_of(instance)
    tasks = [at for at, edge in enumerate(instance.edges) if edge.required]
    return best_small_day(Checker(network, job), network, job, tasks, (), lambda: False)[1]


def variants_of(day):
    """Without hours, a bound is often tight, and so a wrong one shows."""
    edges = [replace(edge, hours=(), open_hours=((), ())) for edge in day.edges]
    closed = tuple(replace(row, end=None, battery=None) for row in day.fleet)
    yield day
    yield replace(day, edges=edges, fleet=closed)
    yield replace(day, edges=edges, fleet=(replace(day.fleet[1], count=3),))


@pytest.mark.slow
def test_no_bound_is_above_the_optimum():
    gaps = []
    for seed in SEEDS:
        for instance in variants_of(small_day(seed, most_tasks=5)):
            if (best := optimum_of(instance)) > -math.inf:
                bound = max(bounds_of(instance))
                assert bound <= best + 1e-9 * abs(best) + 1e-12, seed
                gaps.append((best - bound) / (abs(best) or 1))
    assert len(gaps) > len(SEEDS)
    assert np.median(gaps) < 0.25
