"""The search for a fleet's plan, on towns that are too large to be worked out exactly."""

import json
from collections import Counter
from dataclasses import replace

import pytest

from ladenroute import InputError, Instance, Vehicle, check, evaluate, read_route, solve
from ladenroute.model.fleet_rows import FleetRow, Site
from ladenroute.model.sizes import Limit

from support.networks import grid_edges

HOUR = 3600.0
TRUCK = Vehicle.preset("refuse-truck", name="truck", payload=3000, cost_per_day=300)
VAN = replace(TRUCK, name="van", width=1.8, payload=800, cost_per_day=100, cost_per_hour=40)
NARROW = (Limit("width", 2.0, "maxwidth=2"),)


def town(*rows, changes=None, **job):
    """Each of its 60 streets takes 5 min and 50 kg. `changes` are by edge."""
    instance = Instance.from_edges(grid_edges(6), depot=0, vehicle=TRUCK, objective="money")
    edges = [replace(edge, demand=50, service_time=300) for edge in instance.edges]
    for index, change in (changes or {}).items():
        edges[index] = replace(edges[index], **change)
    return replace(instance, edges=edges, fleet=rows, **job)


def row(vehicle, **figures):
    return FleetRow(vehicle=vehicle, **{"start": 7 * HOUR, "shift": 8 * HOUR} | figures)


def solved(instance, **options):
    result = solve(instance, **{"iterations": 100, "threads": 1} | options)
    assert check(instance, result.route) == result.cost
    return result


def served_at(result):
    return {step.edge: step for step in result.route.steps if step.service}


@pytest.mark.parametrize(
    ("van_figures", "mix"),
    [({}, {"van": 1}), ({"cost_per_hour": 200}, {"truck": 1}), ({"payload": 100}, {"truck": 1})],
)
def test_the_cheaper_type_goes_out_and_the_rest_stay_at_home(van_figures, mix):
    result = solved(town(row(TRUCK, count=3), row(replace(VAN, **van_figures), count=3)))
    assert Counter(result.route.vehicles) == mix


def test_each_round_keeps_its_own_limits_hours_and_breaks():
    changes = {
        7: {"limits": NARROW},
        30: {"hours": ((0, 8 * HOUR),)},
        31: {"hours": ((9 * HOUR, 10 * HOUR),)},
    }
    dear_van = replace(VAN, cost_per_hour=200)
    rows = row(TRUCK, break_seconds=1800, break_after=2 * HOUR), row(dear_van, depot=35)
    result = solved(
        town(*rows, changes=changes, sites=(Site(at=14, hours=((8 * HOUR, 15 * HOUR),)),))
    )
    steps, types = served_at(result), result.route.vehicles
    assert sorted(types) == ["truck", "van"]
    assert {types[step.round] for step in result.route.steps if step.edge == 7} == {"van"}
    assert steps[30].time + 300 <= 8 * HOUR
    assert 9 * HOUR <= steps[31].time <= 10 * HOUR - 300
    assert not result.route.undone


@pytest.mark.parametrize("trucks", [1, 2])
def test_a_full_van_makes_room_for_narrow_streets_by_giving_wide_ones_to_a_truck(trucks):
    van = row(VAN, count=1, shift=4 * HOUR)
    alone = solved(town(row(TRUCK, count=0), van)).route
    unseen = sorted(set(alone.undone) - {step.edge for step in alone.steps})
    narrow = {edge: {"limits": NARROW} for edge in unseen[:3]}
    assert len(narrow) == 3
    mixed = town(row(TRUCK, count=trucks), van, changes=narrow)
    assert not solved(mixed, initial=alone, iterations=1).route.undone


def test_a_battery_that_binds_takes_more_rounds():
    whole = solved(town(row(TRUCK, count=4)))
    battery = 0.6 * whole.totals["energy"]
    result = solved(town(row(TRUCK, count=4, battery=battery)))
    assert (len(whole.rounds), len(result.rounds)) == (1, 2)
    assert max(one.energy for one in result.rounds) <= battery


def test_work_that_does_not_fit_is_left_undone_with_its_causes():
    changes = {3: {"hours": ((0, 6 * HOUR),)}, 4: {"demand": 9000}}
    result = solved(town(row(TRUCK, shift=4 * HOUR), changes=changes), iterations=200)
    reasons = result.shortfall.reasons
    assert "its hours (-06:00)" in reasons.pop(3)
    assert "payload" in reasons.pop(4)
    # Four hours hold a tip and 44 services at the very most.
    assert 58 - 44 <= len(reasons) <= 58 - 41
    assert result.shortfall.more_vehicles == {"truck": 1}
    assert (result.status, result.stop_reason) == ("feasible", "finished")


def test_a_fleet_that_can_do_nothing_stays_at_home():
    result = solved(town(row(TRUCK, shift=60)))
    assert (result.route.steps, len(result.route.undone)) == ((), 60)


def test_a_street_that_is_shut_for_a_time_is_driven_only_while_it_is_open():
    open_hours = (((0, 7.5 * HOUR), (9 * HOUR, 48 * HOUR)),) * 2
    result = solved(
        town(row(TRUCK), changes={edge: {"open_hours": open_hours} for edge in range(0, 60, 4)})
    )
    times = [step.time for step in result.route.steps if step.edge % 4 == 0]
    assert not result.route.undone
    assert not any(7.5 * HOUR < time < 9 * HOUR for time in times)


def test_a_stopped_search_leaves_a_checkpoint_that_a_later_one_improves_on(tmp_path):
    changes = {7: {"limits": NARROW}, 30: {"hours": ((0, 8 * HOUR),)}}
    instance, path = (
        town(row(TRUCK, shift=4 * HOUR), row(VAN), changes=changes),
        tmp_path / "a.json",
    )
    stopped = solved(instance, should_stop=lambda: True, checkpoint=path)
    assert (stopped.stop_reason, stopped.route.undone) == ("interrupted", ())
    assert json.loads(path.read_text())["cost"] == stopped.cost
    saved = read_route(path, instance)
    assert solved(instance, initial=saved, iterations=0).cost <= stopped.cost
    assert solved(instance, initial=saved).cost < stopped.cost


def test_a_plan_for_another_day_lends_its_order():
    first = solved(town(row(TRUCK)))
    later = town(row(TRUCK, count=2, start=9 * HOUR, shift=4 * HOUR))
    assert evaluate(later, first.route).faults
    assert len(solved(later, initial=first.route).rounds) == 2


def test_the_papers_methods_know_no_fleet():
    with pytest.raises(InputError, match="knows no fleet"):
        solve(town(row(TRUCK), objective="load"), "ils")
