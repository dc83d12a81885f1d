"""Seeded guards on the quality of plans. Their budgets are counted in moves, never in seconds.

The moves can stand in for each other: without one, a plan is worse by less than seeds differ. So
each is also made to work alone, on a job that it suits.
"""

import numpy as np
import pytest

from ladenroute import solve
from ladenroute.search.budget import Budget
from ladenroute.search.trips import cooling
from ladenroute.search.trips.params import PARAMS, MoveMix
from ladenroute.sequence.plan import plan_cost
from ladenroute.sequence.run import Run
from ladenroute.sequence.split import split

from support.networks import grid
from support.problems import prepare

ALWAYS = 256
# Each move's mix, the capacity of its job, and how far above the solver's best it may end. Where
# the job has trips, reversals are the only other move, and they take no task to another trip.
ALONE = {
    "ruin and recreate": (MoveMix(1, 0), 300, 0.10),
    "tail swap": (MoveMix(0, 1, ALWAYS, ALWAYS), 300, 0.15),
    "swap between trips": (MoveMix(0, 1, 0, ALWAYS), 300, 0.15),
    "reversal": (MoveMix(0, 1, 0, ALWAYS), None, 0.02),
    "swap within a trip": (MoveMix(0, 1, 0, 0), None, 0.02),
}


def test_the_search_tries_every_move():
    ruins, exchanges, *chances = PARAMS.subproblem.mix
    assert min(ruins, exchanges) > 0
    assert all(0 < chance < ALWAYS for chance in chances)


@pytest.mark.parametrize("move", ALONE)
def test_each_move_alone_mends_a_shuffled_plan(move, monkeypatch):
    mix, capacity, most_gap = ALONE[move]
    instance = grid(7, capacity=capacity, objective="distance")
    problem, rng = prepare(instance), np.random.default_rng(0)
    best = solve(instance, iterations=100, threads=1).cost
    monkeypatch.setattr(
        cooling, "PARAMS", PARAMS._replace(subproblem=PARAMS.subproblem._replace(mix=mix))
    )
    shuffled = [split(problem, rng.permutation(problem.size))]
    search = cooling.Cooling(problem, shuffled, Run(rng=rng), lambda _: None)
    list(search.cool(Budget(400_000)))
    assert plan_cost(problem, search.plan) < (1 + most_gap) * best


def test_a_short_search_comes_near_a_long_one():
    """3,000 iterations reach 6,142,087. A hundred end 1.1% above that, and ten 4.5%."""
    instance = grid(9, capacity=300, curb_weight=100)
    costs = [solve(instance, iterations=100, threads=1, seed=seed).cost for seed in range(4)]
    assert np.mean(costs) < 1.02 * 6_142_087
