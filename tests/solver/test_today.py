"""Scoring today's rounds, and searching on from them."""

from collections import Counter
from dataclasses import replace

import pytest

from ladenroute import InputError, check, read, score, solve
from ladenroute.model.fleet_rows import FleetRow
from ladenroute.model.sizes import Limit
from ladenroute.model.today import Today, TodayRound

from support.depots import HOUR, TRUCK, VAN, services_by_name, street_grid
from support.networks import DATA, needs_data

QUICK = {"iterations": 40, "threads": 1}


def dealt_out(instance, names, **fields):
    """Rounds that take the streets in turn, so that each is strewn over the town."""
    edges = [at for at, edge in enumerate(instance.edges) if edge.required]
    rounds = (
        TodayRound(name=name, edges=tuple(edges[at :: len(names)]), **fields)
        for at, name in enumerate(names)
    )
    return Today(rounds=tuple(rounds))


def with_fleet(instance, *rows):
    return replace(instance, vehicle=VAN, curb_weight=VAN.curb_weight, fleet=rows)


def test_a_score_searches_an_open_order_as_well_as_the_exact_solver_does():
    town = street_grid(4, shift="8h")
    today = dealt_out(town, "ABC")
    scored = score(town, today, iterations=200, threads=1)
    for given, one in zip(today.rounds, scored.rounds, strict=True):
        edges = [replace(edge, required=at in given.edges) for at, edge in enumerate(town.edges)]
        alone = solve(replace(town, edges=edges), threads=1)
        assert (one.name, alone.status) == (given.name, "optimal")
        assert one.cost == pytest.approx(alone.cost, rel=2e-3)
    assert (scored.faults, scored.today, scored.changed) == ((), None, None)


@pytest.mark.parametrize("collect", [True, False])
def test_a_score_keeps_a_given_order_however_poor(collect):
    town, order = street_grid(4, collect=collect), (23, 0, 22, 1, *range(2, 22))
    today = Today(rounds=(TodayRound(name="A", edges=order, ranks=tuple(range(24))),))
    assert tuple(services_by_name(score(town, today, **QUICK))["A"]) == order


def test_a_score_lists_every_broken_rule_and_missed_street():
    town = street_grid(4)
    edges = list(town.edges)
    edges[5] = replace(edges[5], limits=(Limit("width", 2.0, "maxwidth=2"),))
    rows = FleetRow(vehicle=TRUCK, shift=HOUR), FleetRow(vehicle=VAN, shift=8 * HOUR)
    town = replace(with_fleet(town, *rows), edges=edges)
    rounds = (
        TodayRound(name="Long", edges=tuple(range(18)), vehicle="truck"),
        TodayRound(name="Short", edges=(18, 19, 20), vehicle="truck"),
    )
    scored = score(town, Today(rounds=rounds), **QUICK)
    assert scored.status == "infeasible"
    assert Counter((fault.kind, fault.round) for fault in scored.faults) == {
        ("shift", 0): 1,
        ("limit", 0): 1,
        ("rounds", None): 1,
        ("unserved", None): 4,
    }


def test_a_job_that_says_nothing_of_rounds_gets_as_many_as_today():
    result = solve(town := street_grid(4), today=dealt_out(town, "ABC"), **QUICK)
    assert [one.name for one in result.rounds] == list("ABC")
    assert result.instance.vehicles == 3


def test_more_change_saves_more_and_each_limit_holds():
    town = street_grid(6, shift="3h")
    today = dealt_out(town, "ABC")
    results = [solve(town, today=today, max_change=limit, **QUICK) for limit in (0, "15%", "60%")]
    assert results[0].changed == 0
    assert 0.08 < results[1].changed <= 0.15 < results[2].changed <= 0.6
    assert results[0].today["money"] >= results[0].cost > results[1].cost > results[2].cost


def test_a_needless_round_goes_only_if_the_limit_allows():
    town = street_grid(4, shift="8h")
    rounds = (
        TodayRound(name="Main", edges=tuple(range(21))),
        TodayRound(name="Odd", edges=(21, 22, 23)),
    )
    counts = [
        len(solve(town, today=Today(rounds=rounds), max_change=limit, **QUICK).rounds)
        for limit in ("2%", "30%")
    ]
    assert counts == [2, 1]


def test_new_streets_are_free_and_get_a_round_of_their_own_where_none_has_room():
    town = street_grid(4, shift="80m")
    today = Today(rounds=(TodayRound(name="Round 1", edges=tuple(range(12))),))
    result = solve(town, today=today, max_change=0, **QUICK)
    assert result.changed == 0
    assert set(services_by_name(result)["Round 1"]) >= set(range(12))
    assert [one.name for one in result.rounds][:2] == ["Round 1", "Round 2"]


@pytest.mark.parametrize(("vehicles", "names"), [(2, 2), (4, 3)])
def test_a_truck_fewer_or_more(vehicles, names):
    town = street_grid(5, vehicles=vehicles)
    result = solve(town, today=dealt_out(town, "ABC"), **QUICK)
    times = [one.time for one in result.rounds]
    assert len(times) == vehicles
    assert max(times) < 1.15 * sum(times) / vehicles
    assert sum(one.name in "ABC" for one in result.rounds) == names


def test_a_search_from_a_plan_keeps_its_own_names():
    town = street_grid(5, shift="2h")
    first = solve(town, today=dealt_out(town, ["North", "South", "East"]), max_change=0, **QUICK)
    again = solve(town, initial=first.route, **QUICK)
    assert {one.name for one in again.rounds} <= {"North", "South", "East"}
    assert again.cost <= first.cost
    assert again.today is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lock": "Nort"}, "no round 'Nort' to lock. Name one such as 'North'"),
        ({"lock": "North"}, "'North' is locked, but"),
        ({"max_change": "1%"}, r"The least change found is \d+"),
        ({"max_change": 5}, "Give a share from 0% to 100%"),
        ({"method": "gch"}, "knows no --days, --today or --tidy"),
        ({"today": None, "lock": "North"}, "--lock needs today's rounds"),
    ],
)
def test_what_cannot_be_had_is_refused(options, message):
    town = street_grid(4, shift="1h")
    with pytest.raises(InputError, match=message.replace("'", ".")):
        solve(town, **{"today": dealt_out(town, ["North", "South"])} | options | QUICK)


@pytest.mark.parametrize("objective", ["money", "load"])
@pytest.mark.parametrize("job", [{"vehicles": 2}, {"capacity": "none"}])
def test_tidy_spends_no_more_than_it_may_and_serves_streets_in_one_go(job, objective):
    town = street_grid(6, objective=objective, u_turns="anywhere", **job)
    plain, tidy = (solve(town, tidy=share, **QUICK) for share in (0, "25%"))
    assert check(town, tidy.route) == tidy.cost <= 1.25 * plain.cost
    assert plain.tidiness.in_one_go < 0.5 < 0.75 <= tidy.tidiness.in_one_go


def test_where_territories_cost_too_much_the_allowance_goes_on_the_streets(caplog):
    town = street_grid(7, objective="money", u_turns="anywhere", shift="2h")
    plain, tidy = (solve(town, tidy=share, **QUICK) for share in (0, "0.2%"))
    assert "only short streets are kept together" in caplog.text
    assert check(town, tidy.route) == tidy.cost <= 1.002 * plain.cost
    assert tidy.tidiness.in_one_go > plain.tidiness.in_one_go


def test_searching_on_from_a_tidy_plan_never_loses_its_tidiness():
    town = street_grid(7, vehicles=3)
    first = solve(town, tidy="25%", **QUICK)
    again = solve(town, tidy="25%", initial=first.route, iterations=0, threads=1)
    assert again.tidiness.in_one_go >= first.tidiness.in_one_go > 0.5


@pytest.mark.slow
@needs_data
def test_another_programs_plan_scores_as_that_programs_checker_says():
    folder = DATA / "days" / "monaco-bins"
    tables = {name: folder / f"{name}.csv" for name in ("fleet", "nodes")}
    day = read(folder / "streets.csv", each_row="street", u_turns="anywhere", reload=313, **tables)
    scored = score(day, folder / "today.json")
    assert scored.faults == ()
    assert scored.totals == pytest.approx(
        {"distance": 122_909.8, "time": 78_895.3, "energy": 31.74774, "money": 1459.58287}
    )
