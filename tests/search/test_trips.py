"""The moves across trips: each changes the cost by what it says, and the checker agrees."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ladenroute import Instance, Vehicle, check, solve
from ladenroute.api.instance import parts_of
from ladenroute.jit import kernel
from ladenroute.model.fleet_rows import FleetRow, Site
from ladenroute.search.trips.exchanges import new_proposals, try_exchange
from ladenroute.search.trips.extraction import Extraction, SubproblemInput
from ladenroute.search.trips.params import PARAMS
from ladenroute.search.trips.ruin_recreate import new_removed_tasks, try_ruin_and_recreate
from ladenroute.sequence.cost_evaluator import overtime_cost
from ladenroute.sequence.fleet_problem import pose_fleet, with_all_distances
from ladenroute.sequence.nearest import nearest_first
from ladenroute.sequence.plan import plan_cost, round_clock, round_cost, round_seconds, trip_of
from ladenroute.sequence.plan_routes import plan_of, route_of_plan
from ladenroute.sequence.problem import with_distances
from ladenroute.sequence.split import split

from support.networks import grid, grid_edges
from support.problems import prepare

CAPACITY = 400.0
# Light, so that the load is a large part of the cost.
TRUCK = "gritter:empty_mass=300:fixed_per_km=0:reload_minutes=3"
TRUCK += ":per_tonne_km=3:regeneration=0.6:overtime_after=20m:overtime_per_hour=90"


@kernel
def make_a_move(sub, capacity_penalty, threshold, is_ruin, removed, proposals):
    if is_ruin:
        return try_ruin_and_recreate(sub, capacity_penalty, threshold, removed)[0]
    return try_exchange(sub, capacity_penalty, threshold, PARAMS.subproblem.mix, proposals)


def trips_now(extraction):
    sub = extraction.subproblem
    counts = sub.trips["count"]
    oriented = [own["oriented"][:n] for own, n in zip(sub.positions, counts, strict=True)]
    return extraction.trips_in(np.concatenate([counts, *oriented]).astype(np.int64))


def town(**options):
    job = {"depot": 0, "vehicle": TRUCK, "capacity": CAPACITY, "reload": (3, 40)} | options
    instance = Instance.from_edges(grid_edges(7, oneway_share=0.3), **job)
    if instance.objective in ("load", "distance") and not instance.shift:
        return prepare(instance)
    rng = np.random.default_rng(0)
    edges = [replace(edge, travel_time=edge.length / rng.uniform(4, 15)) for edge in instance.edges]
    heights = {vertex: rng.uniform(0, 4) for vertex in instance.vertices}
    return prepare(replace(instance, edges=edges, heights=heights))


@pytest.mark.parametrize(
    "options",
    [
        {"u_turns": "anywhere"},
        {},
        {"objective": "distance"},
        {"objective": "money"},
        {"objective": "energy", "u_turns": "anywhere", "collect": True},
    ],
)
@pytest.mark.parametrize("movable_share", [1, 0.4])
def test_each_move_changes_every_term_by_its_price(options, movable_share):
    problem, rng = town(**options), np.random.default_rng(0)
    trips = split(problem, nearest_first(problem))
    trips += [trip_of(problem, np.empty(0, np.int64), site, site) for site in problem.sites]
    rounds, metre = np.arange(len(trips)) % 2, problem.costs.per_length
    capacity_penalty, assignment_cost = 2 * metre, rng.normal(0, 50 * metre, problem.size)

    def seconds_of(trips):
        """Each round has 500 s of work outside the subproblem."""
        return 500 + np.bincount(rounds, [trip.seconds for trip in trips])

    first_seconds = seconds_of(trips)
    target, most_seconds = 0.8 * first_seconds.mean(), tuple(first_seconds + 100)
    costs = problem.costs._replace(target_seconds=target, duration_penalty=metre / 1000)
    movable = rng.random(problem.size) < movable_share
    given = SubproblemInput(
        trips, rounds.tolist(), (costs, costs), tuple(first_seconds), movable, assignment_cost
    )
    extraction = Extraction(problem, given, rng)
    sub = extraction.subproblem
    sub.most_seconds[:] = most_seconds

    def real_terms():
        now = trips_now(extraction)
        served, seconds = [problem.task_of_copy[one.services >> 1] for one in now], seconds_of(now)
        assert sub.round_seconds == pytest.approx(seconds, rel=1e-9)
        assert (seconds <= most_seconds).all()
        return [
            sum(trip.cost for trip in now) + sum(overtime_cost(costs, one) for one in seconds),
            capacity_penalty * sum(max(0, problem.loads[own].sum() - CAPACITY) for own in served),
            sum(assignment_cost[own].sum() * r for own, r in zip(served, rounds, strict=True)),
            metre / 1000 * (np.maximum(seconds - target, 0) ** 2).sum(),
        ]

    terms, made, times_changed = np.array(real_terms()), [0, 0], np.zeros(4)
    scratch = new_removed_tasks(), new_proposals()
    for number in range(1500):
        is_ruin = number % 5 == 0
        change = make_a_move(sub, capacity_penalty, 400 * metre, is_ruin, *scratch)
        if change < math.inf:
            before, terms = terms, np.array(real_terms())
            assert terms.sum() == pytest.approx(before.sum() + change, rel=1e-9), number
            made[is_ruin] += 1
            times_changed += terms != before
    assert min(made) > 80
    assert times_changed.min() > 15


@pytest.mark.parametrize("objective", ["load", "distance", "time", "energy", "money"])
@pytest.mark.parametrize("collect", [False, True])
def test_the_kernels_and_the_checker_agree_on_cost_and_time(objective, collect):
    problem = town(objective=objective, collect=collect, u_turns="avoid", reload=None, shift="99h")
    trips = split(problem, nearest_first(problem))
    for _ in range(5):  # Once each task is served on its best pass, expanding changes nothing.
        trips = plan_of(problem, route_of_plan(problem, [trips], effort=0))[0]
    driven = problem.checker.evaluate(route_of_plan(problem, [trips], effort=0))
    nothing, costs = np.zeros(problem.size), (problem.costs, problem.costs)
    given = SubproblemInput(trips, [0] * len(trips), costs, (0.0, 0.0), nothing == 0, nothing)
    sub = Extraction(problem, given, np.random.default_rng(0)).subproblem
    assert driven.faults == ()
    assert round_cost(problem, trips) == pytest.approx(driven.cost, rel=1e-9)
    # The kernels leave out what serving costs beyond driving.
    serving = problem.costs.per_second * problem.metric.extra_seconds.sum()
    assert sub.trips["cost"].sum() + serving == pytest.approx(sum(one.cost for one in driven.trips))
    for seconds in (sub.trips["seconds"].sum(), round_seconds(problem, trips)):
        assert seconds == pytest.approx(driven.totals["time"], rel=1e-9)


def town_with_a_fleet(**job):
    """Two types that differ in everything, on hills, with hours on streets and on a site."""
    rng, van = np.random.default_rng(1), Vehicle.preset("gritter", name="van", payload=CAPACITY)
    van = replace(van, empty_mass=300, per_tonne_km=3, regeneration=0.6, u_turn=50)
    truck = replace(van, name="truck", payload=900, travel_speed=20, cost_per_hour=70, u_turn=200)
    hours = [(), (), (), ((0, 3000),), ((600, 1500), (2500, 9000))]
    instance = Instance.from_edges(grid_edges(7, oneway_share=0.3), depot=0, vehicle=van)
    rows = (
        FleetRow(vehicle=van, break_seconds=300, break_after=2000, battery=4, start=100),
        FleetRow(vehicle=truck, depot=48, end=5, shift=9000),
    )
    instance = replace(
        instance,
        edges=[replace(edge, hours=hours[rng.integers(5)]) for edge in instance.edges],
        heights={vertex: rng.uniform(0, 4) for vertex in instance.vertices},
        fleet=rows,
        sites=(Site(at=3, seconds=100, hours=((500, 8000),)), Site(at=40)),
        objective="money",
        **job,
    )
    return with_all_distances(
        pose_fleet(*parts_of(instance), skip_unreachable=True), with_distances
    )


@pytest.mark.parametrize("job", [{}, {"collect": True, "u_turns": "anywhere"}])
def test_each_move_of_a_fleet_changes_the_cost_and_the_clock_by_its_price(job):
    problem, rng = town_with_a_fleet(**job), np.random.default_rng(0)
    halves = np.array_split(nearest_first(problem), 2)
    plan = [split(own, half) for own, half in zip(problem.all_types, halves, strict=True)]
    costs = tuple(own.costs._replace(lateness_penalty=1e-3) for own in problem.all_types)
    trips, nothing = [*plan[0], *plan[1]], np.zeros(problem.size)
    given = SubproblemInput(trips, [t.kind for t in trips], costs, (0, 0), nothing == 0, nothing)
    extraction = Extraction(problem, given, rng)

    def real_terms():
        now = trips_now(extraction)
        rounds = [[trip for trip in now if trip.kind == kind] for kind in (0, 1)]
        loads = [problem.loads[problem.task_of_copy[trip.services >> 1]].sum() for trip in now]
        return np.array(
            [
                plan_cost(problem, rounds),
                1e-3 * sum(round_clock(problem, one).lateness for one in rounds),
                0.01
                * sum(max(0, q - costs[t.kind].capacity) for q, t in zip(loads, now, strict=True)),
            ]
        )

    terms, made, times_changed = real_terms(), [0, 0], np.zeros(3)
    scratch = new_removed_tasks(), new_proposals()
    for number in range(2500):
        change = make_a_move(extraction.subproblem, 0.01, 2.0, number % 5 == 0, *scratch)
        if change < math.inf:
            before, terms = terms, real_terms()
            assert terms.sum() == pytest.approx(before.sum() + change, rel=1e-8), number
            made[number % 5 == 0] += 1
            times_changed += terms != before
    assert min(made) > 40
    assert times_changed.min() > 15


@pytest.mark.parametrize("fleet", [{}, {"vehicles": 2}])
def test_the_search_for_a_first_order_takes_sites_that_are_no_ports(fleet):
    """It is here for the run with bounds checks."""
    instance = grid(8, capacity=2500, reload=(5, 30, 60), u_turns="avoid", **fleet)
    result = solve(instance, threads=1, iterations=20)
    assert check(instance, result.route) == result.cost
