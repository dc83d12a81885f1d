"""A ring 1-2-3-4 with the depot at 1, and a spur from 3 to 5. A text read backwards collects."""

from dataclasses import replace

import pytest

from ladenroute import InputError, Instance, Round, Route, RouteError, Trip, check
from ladenroute.api.instance import parts_of
from ladenroute.model.checker import Checker
from ladenroute.model.fleet import fleet_of
from ladenroute.model.overweight import refuse_overweight_streets

from support.written_plans import plan, result_of

EDGES = [(1, 2, 10, 1), (2, 3, 20, 2), (3, 4, 30, 3), (4, 1, 40, 4), (3, 5, 5, 0, False)]
TWO_TRIPS = "1=2=3-2-1 1=4=3-2-1"
TWO_ROUNDS = "1=2=3-2-1 | 1=4=3-2-1"
BY_THE_SITE = "1-2-3-5 5-3=2=1-2-3-5 5-3=4=1"
# A metre takes 2 s to serve and 1 s to pass.
SLOW = "walker:service_speed=1.8:travel_speed=3.6:reload_minutes=1"


def ring(*more, **options):
    return Instance.from_edges([*EDGES, *more], **{"depot": 1, "curb_weight": 10} | options)


@pytest.fixture(params=[False, True], ids=["delivering", "collecting"])
def cost(request):
    def cost(text, *more, skipped=(), limits=True, **options):
        instance = ring(*more, collect=request.param, **options)
        route = plan(instance, text[::-1] if request.param else text, skipped)
        return Checker(*parts_of(instance)).cost_of(route, limits=limits)

    return cost


def test_each_trip_carries_only_its_own_demand(cost):
    first, second = 10 * 12.5 + 20 * 11 + 30 * 10, 40 * 15 + 30 * 11.5 + 30 * 10
    assert cost(TWO_TRIPS, capacity=7) == cost(TWO_ROUNDS, vehicles=2) == first + second
    assert cost(BY_THE_SITE, capacity=7, reload=5, objective="distance") == 35 + 70 + 75


@pytest.mark.parametrize(
    ("text", "options", "fault"),
    [
        (TWO_TRIPS, {"capacity": 6.9}, "serves 7, above the capacity of 6.9"),
        (TWO_TRIPS, {}, "the job is one trip"),
        (TWO_TRIPS, {"vehicle": SLOW}, "the job is one trip"),
        (TWO_TRIPS, {"vehicle": SLOW, "shift": "8h"}, "at 1, which is no site"),
        (TWO_TRIPS, {"reload": 5}, "at 1, which is no site"),
        ("1=2=3 3=4=1", {"capacity": 7}, "at 3, which is no site"),
        (TWO_TRIPS, {"capacity": 7, "vehicles": 2}, "1 round, but the job asks for 2"),
        (TWO_ROUNDS, {"capacity": 7}, "2 rounds, but the job asks for 1"),
        ("1=2=3-5 5-3-2-1 1=4=3-2-1", {"reload": [1, 5]}, "serves nothing"),
        ("1-2 2=1=4=3=2-1", {"reload": 1}, "serves nothing"),
        (TWO_TRIPS, {"vehicle": SLOW, "capacity": 7, "shift": "319s"}, "above the shift"),
    ],
)
def test_a_limit_that_is_broken(cost, text, options, fault):
    with pytest.raises(RouteError, match=fault):
        cost(text, **options)
    assert cost(text, limits=False, **options) > 0


def test_a_round_may_fill_its_shift_and_a_shift_allows_any_number(cost):
    job = {"vehicle": SLOW, "capacity": 7, "objective": "distance"}
    assert cost(TWO_TRIPS, shift="380s", **job) == cost(TWO_ROUNDS, shift="230s", **job) == 160


@pytest.mark.parametrize(
    ("text", "fault"),
    [("1=2=3 | 1=4=3-2-1", "round 0 ends at 3"), ("1=2=3-2-1 | 3=4=1", "vehicle is at 1")],
)
def test_each_round_goes_from_the_depot_to_the_end(text, fault):
    instance = ring(vehicles=2)
    with pytest.raises(RouteError, match=fault):
        check(instance, plan(instance, text))


def test_open_rounds_each_set_out_from_the_depot():
    for end in (3, "anywhere"):
        instance = ring(vehicles=2, end=end, objective="distance")
        assert check(instance, plan(instance, "1=2=3 | 1=4=3")) == 100


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda step: {"trip": 2 * step.trip}, "no gaps"),
        (lambda step: {"round": 2 * step.round}, "no gaps"),
        (lambda step: {"trip": 0}, "no gaps"),
        (lambda step: {"trip": step.trip + 1}, "no gaps"),
        (lambda step: {"load": step.load + 7 * (step.trip == 0)}, "states a load"),
    ],
)
def test_wrong_numbers_and_loads(change, fault):
    instance = ring(vehicles=2)
    steps = tuple(replace(step, **change(step)) for step in plan(instance, TWO_ROUNDS).steps)
    with pytest.raises(RouteError, match=fault):
        check(instance, Route(steps=steps))


def test_nothing_to_serve_takes_no_round():
    instance = Instance.from_edges([(1, 2, 5, 0, False)], end=2, vehicles=3)
    assert check(instance, Route(steps=())) == 0


def test_a_reload_is_no_turn(cost):
    job = {"reload": 5, "objective": "distance"}
    assert cost(BY_THE_SITE, turns=[(3, 5, 3, "banned")], **job) == 180
    assert cost(BY_THE_SITE, turns=[(3, 5, 3, 100), (2, 1, 2, 7)], **job) == 187
    job = {"reload": [1, 3], "objective": "distance", "u_turns": "dead-ends"}
    assert cost("1=2=3 3-2-1=4=3-2-1", **job) == 160
    with pytest.raises(RouteError, match="no dead end"):
        cost("1=2=3-2-1=4=3-2-1", **job)


@pytest.mark.parametrize("turns", [None, [(1, 2, 3, 1)]])
def test_an_edge_may_be_skipped_unless_a_trip_of_its_own_could_serve_it(cost, turns):
    job = {"skipped": [5], "turns": turns, "objective": "distance"}
    assert cost(TWO_TRIPS, (5, 6, 1, 1, True, True), capacity=7, **job) >= 160
    for text, options in ((TWO_TRIPS, {"capacity": 7}), (TWO_ROUNDS, {"vehicles": 2})):
        with pytest.raises(RouteError, match="can be reached"):
            cost(text, (5, 6, 1, 1), **options, **job)


def test_a_site_beyond_a_banned_turn_brings_an_edge_within_reach():
    job = {"turns": [(3, 5, 6, "banned")], "capacity": 7, "objective": "distance"}
    instance = ring((5, 6, 1, 1), **job)
    route = plan(instance, TWO_TRIPS, skipped=[5])
    assert check(instance, route) == 160
    with pytest.raises(RouteError, match="can be reached"):
        check(replace(instance, reload=[1, 5]), route)


def test_a_result_lists_its_trips_and_rounds():
    job = {"reload": 5, "objective": "distance", "turns": [(2, 1, 2, 7)]}
    result = result_of(ring(vehicle=SLOW, **job), BY_THE_SITE)
    assert result.trips == (
        Trip(round=0, demand=0, length=35, cost=35),
        Trip(round=0, demand=3, length=70, cost=77),
        Trip(round=0, demand=7, length=75, cost=75),
    )
    assert result.rounds == (Round(demand=10, length=180, cost=187, duration=200 + 87 + 120),)
    assert result.u_turns == 1
    content = result_of(ring(), "1=2=3=4=1").to_dict()
    figures = {"demand": 10, "length": 100, "cost": content["cost"], "stops": 0}
    assert content["trips"] == [{"round": 0, **figures}]
    unknown = dict.fromkeys(("duration", "vehicle", "time", "energy", "money"))
    assert content["rounds"] == [{**figures, "name": "Round 1", "distance": 100, **unknown}]


def test_an_overweight_street_is_refused_by_name():
    network, job = parts_of(ring((5, 6, 1, 9, True, False, "Long Lane"), capacity=4))
    refuse_overweight_streets(network, fleet_of(network, job), range(5))
    with pytest.raises(InputError, match=r'(?s)edge 5: "Long Lane".*--capacity 9 or more'):
        refuse_overweight_streets(network, fleet_of(network, job), range(6))
