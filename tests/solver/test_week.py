"""A week's plan, and the rest of a day."""

from collections import Counter, defaultdict
from dataclasses import replace

import pytest

from ladenroute import InputError, check, score, solve
from ladenroute.model.fleet_rows import FleetRow
from ladenroute.model.tidiness import pieces_of
from ladenroute.model.today import Today, TodayRound

from support.depots import HOUR, TRUCK, services_by_name, street_grid

QUICK = {"iterations": 30, "threads": 1}
FIVE_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")


def with_days(town, days):
    edges = [replace(edge, days=days.get(at, ())) for at, edge in enumerate(town.edges)]
    return replace(town, edges=edges)


def edges_by_day(result):
    served = defaultdict(list)
    for step in result.route.steps:
        if step.service:
            served[result.rounds[step.round].day].append(step.edge)
    return served


@pytest.mark.parametrize(
    "rounds",
    [{}, {"vehicles": 2}, {"shift": 2 * HOUR}, {"fleet": [FleetRow(vehicle=TRUCK, count=3)]}],
)
def test_the_days_are_even_and_each_lies_together(rounds):
    town = replace(street_grid(9, days="Mon-Fri"), **rounds)
    result, hours = solve(town, **QUICK), Counter()
    for one in result.rounds:
        hours[one.day] += one.time
    assert tuple(hours) == FIVE_DAYS
    assert max(hours.values()) < 1.3 * min(hours.values())
    for own in edges_by_day(result).values():
        pieces = pieces_of([town.edges[edge] for edge in own], [0] * len(own))
        assert max(map(len, pieces)) >= 0.7 * len(own)
    if "vehicles" in rounds:
        assert set(Counter(result.route.days).values()) == {2}


def test_a_street_is_served_on_each_of_its_days_and_the_others_even_the_week_out():
    twice = dict.fromkeys(range(12), ("Mon", "Thu"))
    result = solve(with_days(street_grid(7, days="Mon-Fri"), twice), **QUICK)
    served = edges_by_day(result)
    assert all(set(twice) <= set(served[day]) for day in ("Mon", "Thu"))
    assert sum(map(len, served.values())) == 84 + 12
    assert max(map(len, served.values())) <= min(map(len, served.values())) + 4


def test_a_day_that_is_too_full_leaves_its_streets_undone_though_other_days_have_room():
    town = with_days(street_grid(4, days="Mon,Tue"), dict.fromkeys(range(20), ("Mon",)))
    result = solve(replace(town, fleet=[FleetRow(vehicle=TRUCK, shift=HOUR)]), **QUICK)
    assert set(edges_by_day(result)["Tue"]) == set(range(20, 24))
    assert set(result.route.undone) | set(edges_by_day(result)["Mon"]) == set(range(20))
    assert result.shortfall.more_vehicles["truck"] >= 1


def test_too_few_vehicles_for_a_week_are_refused_with_the_number_needed():
    with pytest.raises(InputError, match=r"Give --vehicles [23]"):
        solve(street_grid(5, days="Mon,Tue", vehicles=1, shift="1h"), **QUICK)


def test_a_move_to_another_day_is_a_change_even_under_the_same_name():
    town = with_days(street_grid(3, days="Mon,Tue"), {0: ("Tue",)})
    rounds = (
        TodayRound(name="A", day="Mon", edges=tuple(range(6))),
        TodayRound(name="A", day="Tue", edges=tuple(range(6, 12))),
    )
    assert "day" in {fault.kind for fault in score(town, Today(rounds=rounds), **QUICK).faults}
    share = town.edges[0].length / sum(edge.length for edge in town.edges)
    result = solve(town, today=Today(rounds=rounds), max_change=share * 1.01, **QUICK)
    assert result.changed == pytest.approx(share)
    assert [(one.name, one.day) for one in result.rounds] == [("A", "Mon"), ("A", "Tue")]


def out(name, **row):
    return FleetRow(vehicle=replace(TRUCK, name=name), start=11 * HOUR, shift=2 * HOUR, **row)


@pytest.mark.parametrize(("collect", "on_board"), [(True, 450), (False, 150)])
@pytest.mark.parametrize("days", [None, "Tue"])
def test_a_first_trip_has_only_the_room_that_the_load_on_board_leaves(collect, on_board, days):
    town = replace(
        street_grid(3, collect=collect, days=days), fleet=[out("A", start_at=8, on_board=on_board)]
    )
    result = solve(town, **QUICK)
    first_trip = [step for step in result.route.steps if step.trip == 0]
    assert (first_trip[0].start, first_trip[0].time) == (8, 11 * HOUR)
    assert sum(step.service for step in first_trip) <= 3
    assert result.route.steps[-1].end == 0
    assert not result.route.undone


def test_a_broken_down_trucks_streets_are_shared_among_the_others():
    rows = [out("A", start_at=4, on_board=200), out("B", start_at=20, on_board=0)]
    town = replace(street_grid(5), fleet=rows)
    left = {"A": range(0, 10), "Broken": range(10, 22), "B": range(22, 32)}
    edges = [replace(edge, required=at < 32) for at, edge in enumerate(town.edges)]
    today = Today(
        rounds=tuple(
            TodayRound(name=name, edges=tuple(own), vehicle=None if name == "Broken" else name)
            for name, own in left.items()
        )
    )
    result = solve(town := replace(town, edges=edges), today=today, **QUICK)
    served = services_by_name(result)
    assert check(town, result.route) == result.cost
    assert (list(served), result.route.vehicles, result.route.undone) == (
        ["A", "B"],
        ("A", "B"),
        (),
    )
    assert all(set(own) & set(left["Broken"]) for own in served.values())


def test_an_empty_truck_that_is_not_needed_drives_straight_in():
    rows = [out("A", start_at=8), out("B", start_at=1)]
    town = replace(street_grid(3, reload=[6]), fleet=rows)
    edges = [replace(edge, required=at == 11) for at, edge in enumerate(town.edges)]
    result = solve(replace(town, edges=edges), **QUICK)
    idle = result.route.vehicles.index("B")
    assert [(step.start, step.end) for step in result.route.steps if step.round == idle] == [(1, 0)]
