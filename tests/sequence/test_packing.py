"""Rounds of whole trips, and orders mended by patching."""

import itertools
import os
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from ladenroute import Edge, InputError, Instance, check, solve
from ladenroute.sequence import patching
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.nearest import nearest_first, nearest_services
from ladenroute.sequence.packing import packed
from ladenroute.sequence.plan import durations, plan_cost, trips_in
from ladenroute.sequence.plan_routes import route_of_plan
from ladenroute.sequence.problem import by_length
from ladenroute.sequence.rounds import RoundCutter
from ladenroute.sequence.split import split
from ladenroute.solver import round_search

from support.networks import grid_edges
from support.plans import with_random_trips
from support.problems import prepare

TRUCK = "refuse-truck:payload=100:reload_minutes=0:u_turn=0:travel_speed=60:service_speed=60"
WALKER = Instance.from_edges([(0, 1, 1)], vehicle="walker:reload_minutes=0.1").vehicle


def villages(minutes, **options):
    """Each has one full load, in two lanes of half a minute, and takes so long there and back."""
    edges = []
    for number, whole in enumerate(minutes):
        edges.append(Edge("yard", f"v{number}", (whole - 1) * 500, 0, required=False))
        edges += [Edge(f"v{number}", f"end{number}", 500, 50) for _ in range(2)]
    return Instance.from_edges(edges, depot="yard", vehicle=TRUCK, **options)


def packing_of(problem):
    trips = split(problem, nearest_first(problem))
    return packed(problem, RoundCutter(problem), trips, problem.fleet.shift), trips


def test_far_trips_share_their_rounds_with_near_ones():
    problem = prepare(villages([10, 15, 20, 40, 45, 50], shift="61m", objective="money"))
    plan, _ = packing_of(problem)
    assert durations(problem, plan) / 60 == pytest.approx([60, 60, 60])
    assert len(trips_in(plan)) == 6


@pytest.mark.slow
def test_a_packing_is_legal_and_never_worse_than_a_cut():
    gains = 0
    for seed in range(40):
        rng = random.Random(seed)
        instance = Instance.from_edges(
            grid_edges(7, seed, oneway_share=rng.choice([0, 0.2])),
            depot=0,
            vehicle=f"refuse-truck:payload={rng.choice([300, 600])}:reload_minutes=5",
            objective=rng.choice(["money", "load"]),
            reload=rng.sample(range(49), rng.choice([0, 1, 3])),
            end=rng.choice([None, None, 48, "anywhere"]),
            shift=f"{rng.randint(35, 60)}m",
        )
        instance = replace(instance, collect=rng.random() < 0.5)
        problem = prepare(instance, skip_unreachable=True)
        plan, trips = packing_of(problem)
        cut = RoundCutter(problem).within(trips, problem.fleet.shift)
        cost = check(instance, route_of_plan(problem, plan, effort=0))
        assert cost <= plan_cost(problem, plan) * (1 + 1e-9), seed
        ours, theirs = (
            (len(one) * (instance.objective == "load"), round(plan_cost(problem, one), 6))
            for one in (plan, cut)
        )
        assert ours <= theirs, seed
        gains += ours < theirs
    assert gains > 20


@pytest.mark.slow
def test_many_rounds_need_no_more_loads_than_the_demand():
    minutes = [*range(8, 29), *range(52, 31, -1)]
    result = solve(villages(minutes, shift="61m", objective="money"), iterations=20, threads=2)
    assert (len(result.rounds), len(result.trips)) == (21, 42)


def test_patching_is_near_the_best_order_of_the_stretches():
    rng, excess = np.random.default_rng(0), []
    for _ in range(50):
        points = rng.random((2, 7, 2))
        lengths = np.linalg.norm(points[0, :, None] - points[1], axis=2)
        following, at, seen = patching._patched(lengths, rng.permutation(7)), 0, set()
        for _ in range(7):
            seen.add(at := following[at])
        assert len(seen) == 7
        cheapest = min(itertools.permutations(range(7)), key=lambda to: lengths[range(7), to].sum())
        following = patching._patched(lengths, np.array(cheapest))
        tours = ((0, *some, 0) for some in itertools.permutations(range(1, 7)))
        best = min(lengths[tour[:-1], tour[1:]].sum() for tour in tours)
        excess.append(lengths[range(7), following].sum() / best - 1)
    assert -1e-12 <= min(excess) <= np.mean(excess) < 0.02


def test_shuffled_stretches_are_joined_up_again():
    problem = by_length(prepare(Instance.from_edges(grid_edges(10), depot=0, curb_weight=1)))
    services = nearest_services(problem)
    stretches = np.array_split(services, 15)
    random.Random(0).shuffle(stretches)
    mended = patching.with_short_jumps(problem, shuffled := np.concatenate(stretches))
    assert sorted(mended) == sorted(services)
    first, torn, last = (
        sequence_cost(problem.tasks, one >> 1) for one in (services, shuffled, mended)
    )
    assert last < 1.02 * first < 0.95 * torn


@pytest.mark.slow
def test_packed_rounds_are_legal_on_awkward_small_jobs(monkeypatch):
    """A solve checks its own route. LADENROUTE_SEEDS sets how many."""
    monkeypatch.setattr(
        round_search, "PLANS", round_search.PLANS._replace(many_rounds=2, many_priced_rounds=2)
    )
    solved = 0
    for seed in range(int(os.environ.get("LADENROUTE_SEEDS", "25"))):
        instance = replace(
            with_random_trips(seed, most_edges=24), vehicle=WALKER, curb_weight=WALKER.curb_weight
        )
        with suppress(InputError):
            alone = solve(instance, iterations=1, threads=1, skip_unreachable=True)
            shift = alone.totals["time"] * random.Random(seed).uniform(0.3, 0.7) or 1
            result = solve(replace(instance, shift=shift), iterations=5, skip_unreachable=True)
            assert max((one.duration for one in result.rounds), default=0) <= shift * (1 + 1e-9)
            solved += 1
    assert solved > 5, solved
