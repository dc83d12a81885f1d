"""The nested cuts around the sites: what they ask for, no plan does without."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from ladenroute import Edge, Instance, solve
from ladenroute.proofs.nested_cuts import cuts_by_distance, cuts_by_flow
from ladenroute.proofs.passes.capacity import band_cuts
from ladenroute.proofs.passes.flow import flow_of
from ladenroute.proofs.passes.program import LinearProgram
from ladenroute.proofs.passes.work_limit import WorkLimit
from ladenroute.proofs.plan_lengths import length_by_flow, quick_length_bound

from support.networks import grid
from support.plans import shortest_plans
from support.problems import prepare


def never():
    return False


@pytest.mark.slow
def test_no_bound_from_nested_cuts_is_above_a_brute_force():
    tried = climbing = 0
    for seed, problem, best in shortest_plans(300):
        length, cuts = length_by_flow(problem, never)
        program = LinearProgram(flow := flow_of(problem), WorkLimit())
        program.add_cuts(band_cuts(flow, cuts))
        stopped = length_by_flow(problem, lambda: True)[0]
        bounds = length, stopped, quick_length_bound(problem), *program.cut_and_solve(0.0)
        assert max(bounds) <= best * (1 + 1e-12), seed
        tried, climbing = tried + 1, climbing + (cuts.least_total > 0)
    assert tried > 120
    assert climbing > 60


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{}, {"end": 63}, {"end": "anywhere"}, {"reload": (20, 59)}, {"reload": (27,), "end": 7}],
)
def test_the_deadheads_of_real_plans_climb_as_far_as_is_claimed(options):
    town = grid(8, oneway_share=0.2, objective="distance", **options)
    edges = [replace(edge, required=at % 3 > 0) for at, edge in enumerate(town.edges)]
    town = replace(town, edges=edges, capacity=town.total_demand / 12)
    for collect, vehicles in product((False, True), (None, 3)):
        instance = replace(town, collect=collect, vehicles=vehicles)
        route = solve(instance, iterations=30, threads=1, skip_unreachable=True).route
        problem = prepare(instance, skip_unreachable=True)
        ends = problem.graph.tail.reshape(-1, 2)
        for cuts in cuts_by_distance(problem), cuts_by_flow(problem, never):
            climbs = cuts.differences(ends)
            assert (climbs <= problem.graph.length).all()
            driven = climbs[[step.edge for step in route.steps if not step.service]].sum()
            assert 0 < cuts.least_total <= driven


def test_two_villages_each_need_their_own_trips():
    """Each has a load of 1.2 trips, so two trips go to each, and not three to both."""
    roads = [Edge("yard", village, 1000, 0, required=False) for village in "AB"]
    lanes = [Edge(village, f"{village}{n}", 10, 4) for village in "AB" for n in range(3)]
    problem = prepare(
        Instance(
            edges=roads + lanes, depot="yard", capacity=10, curb_weight=1, objective="distance"
        )
    )
    shortest = 2 * 2 * 2 * 1000 + 6 * 2 * 10
    assert quick_length_bound(problem) == pytest.approx(shortest)
    assert length_by_flow(problem, never)[0] == pytest.approx(shortest)
    assert np.ptp(cuts_by_flow(problem, never).potentials) == pytest.approx(1010)
