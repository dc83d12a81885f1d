"""Moves by hand, held to the checker's view of the whole edited plan."""

import math
import os
import random
from dataclasses import replace
from functools import cache

import pytest

import ladenroute
from ladenroute import Editor, InputError
from ladenroute.api.kept_results import keep, restored
from ladenroute.model.faults import FLEET_FAULTS

from support.depots import WEEK, depot_job, services_by_name, street_grid

QUICK = {"iterations": 1, "threads": 1}
SEEDS = range(int(os.environ.get("LADENROUTE_SEEDS", "16")))


@cache
def three_rounds():
    return ladenroute.solve(street_grid(6, vehicles=3, shift="3h", reload=[0]), **QUICK)


def edges_of(result, round):
    return [step.edge for step in result.route.steps if step.service and step.round == round]


def drives_of(result):
    drives = {}
    for step in result.route.steps:
        one = result.rounds[step.round]
        drives.setdefault((one.name, one.day), []).append(replace(step, round=0, trip=0))
    return drives


def searched(result, **options):
    return ladenroute.solve(result.instance, initial=result.route, **QUICK, **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_move_costs_what_the_whole_edited_plan_does(seed, tmp_path):
    rng, instance = random.Random(seed), depot_job(seed)
    if not (instance.fleet or instance.shift or instance.days):
        instance = replace(instance, vehicles=2)
    editor = Editor(ladenroute.solve(instance, skip_unreachable=True, **QUICK))
    seen = set()
    for _ in range(4):
        old, to = editor.plan, rng.choice([None, *range(len(editor.plan.rounds))])
        new_round = {"day": rng.choice(instance.days)} if instance.days else {}
        edges = rng.sample(range(len(instance.edges)), rng.choice([1, 3, 10]))
        move = editor.move(edges, to, **new_round)
        editor.plan = new = move.result

        whole = ladenroute.evaluate(instance, new.route)
        assert move.cost == pytest.approx(whole.cost, rel=1e-12) == new.cost
        assert move.totals == pytest.approx(whole.totals, rel=1e-12)
        assert {one.kind for one in whole.faults} <= set(FLEET_FAULTS)
        assert sorted([*move.edges, *move.stay]) == sorted(edges)
        touched = {(one.name, one.day) for pair in move.rounds for one in pair if one}
        numbers = {at for at, one in enumerate(whole.rounds) if (one.name, one.day) in touched}
        told = [one for one in new.faults if one.round is None or one.round in numbers]
        assert {(f.kind, f.round) for f in move.faults} == {(f.kind, f.round) for f in told}
        assert (new.status == "infeasible") == bool(whole.faults)
        before, after = drives_of(old), drives_of(new)
        assert all(after[key] == steps for key, steps in before.items() if key not in touched)
        for key in touched & before.keys() & after.keys():
            orders = [[s.edge for s in one[key] if s.service] for one in (before, after)]
            was, now = ([edge for edge in order if edge not in move.edges] for order in orders)
            assert was == now or tuple(orders[1]) in seen  # Its streets are back.
            seen.add(tuple(orders[0]))
        if move.edges:
            taker = move.rounds[0][1]
            assert taker in whole.rounds
            assert set(move.edges) <= {s.edge for s in after[taker.name, taker.day] if s.service}

    keep(new, tmp_path / "kept.json")
    again = restored(tmp_path / "kept.json", instance, {})
    assert again.cost == pytest.approx(new.cost)
    assert [(f.kind, f.round) for f in again.faults] == [(f.kind, f.round) for f in new.faults]
    at_fault = {one.round for one in new.faults}
    legal = [at for at in range(len(new.rounds)) if at not in at_fault and edges_of(new, at)]
    locked = (
        editor.locked(legal[-1])
        if legal and not instance.vehicles and None not in at_fault
        else new
    )
    found = searched(locked, skip_unreachable=True)
    assert not ladenroute.evaluate(instance, found.route).faults
    if locked is not new:
        at = found.route.locked.index(True)
        assert sorted(edges_of(found, at)) == sorted(edges_of(new, legal[-1]))
        assert found.rounds[at].name == new.rounds[legal[-1]].name


@pytest.mark.slow
def test_streets_that_go_away_and_back_cost_about_nothing():
    plan = three_rounds()
    for first in range(0, 15, 3):
        editor, edges = Editor(plan), edges_of(plan, 0)[first : first + 4]
        editor.plan = editor.move(edges, 1).result
        assert editor.move(edges, 0).result.route == plan.route
        # One that never saw the first plan has to find the way again.
        assert Editor(editor.plan).move(edges, 0).cost == pytest.approx(plan.cost, rel=0.005)


@pytest.mark.slow
def test_a_move_takes_no_credit_for_reloads_that_were_needless_before():
    plan = three_rounds()
    roomy = replace(plan, instance=replace(plan.instance, capacity=5000))
    move = Editor(roomy).move(edges_of(plan, 0)[:1], 1)
    assert len(move.result.trips) == len(plan.trips) > 3
    assert searched(roomy).cost < min(plan.cost, move.cost) - 10


@pytest.mark.slow
def test_a_plan_that_breaks_a_rule_says_so_in_its_outputs(tmp_path):
    plan = three_rounds()
    move = Editor(plan).move(edges_of(plan, 0), 1)
    over, count = (one.message for one in move.faults)
    assert over.startswith("Round 2 lasts ")
    assert over.endswith("over the shift of 3 h 00 min")
    assert count == "The plan has 2 rounds, but the job asks for 3"
    assert move.rounds[1] == (plan.rounds[0], None)
    assert [one.name for one in move.result.rounds] == ["Round 2", "Round 3"]
    assert move.result.to_dict()["status"] == "infeasible"
    move.result.write(tmp_path / "plan.txt")
    assert over in (tmp_path / "plan.txt").read_text()
    with pytest.raises(InputError, match="is locked, but no way was found"):
        searched(Editor(move.result).locked(0))


@pytest.mark.slow
def test_streets_stay_for_a_lock_or_their_day():
    plan = three_rounds()
    editor = Editor(Editor(plan).locked(0))
    held, free = edges_of(plan, 0)[0], edges_of(plan, 2)[0]
    move = editor.move([held, free], 1)
    assert (move.edges, move.stay) == ((free,), {held: "in Round 1, which is locked"})
    assert move.result.route.locked == (True, False, False)
    with pytest.raises(InputError, match="Round 1 is locked"):
        editor.move([free], 0)

    week = street_grid(3, days=WEEK, vehicles=2)
    week = replace(week, edges=[replace(week.edges[0], days=("Mon", "Wed")), *week.edges[1:]])
    editor = Editor(ladenroute.solve(week, **QUICK))
    assert editor.move([0], None, day="Tue").stay == {0: "due only on Mon, Wed"}
    assert {
        one.day for pair in editor.move([0], None, day="Wed").rounds for one in pair if one
    } == {"Wed"}


@pytest.mark.slow
@pytest.mark.parametrize("most", [None, 0.2])
def test_locks_names_and_the_comparison_with_today_outlast_a_search_and_a_file(most, tmp_path):
    today = three_rounds()
    options = {"today": today, "max_change": most}
    editor = Editor(ladenroute.solve(today.instance, today=today, max_change=0, **QUICK))
    todays_totals, moved = editor.plan.today, edges_of(editor.plan, 0)[:2]
    editor.plan = editor.move(moved, 1).result
    share = editor.plan.changed
    editor.plan = editor.renamed(1, " North  side ")
    editor.plan = editor.locked(1)
    assert editor.plan.changed == share > 0
    keep(editor.plan, tmp_path / "kept.json")
    again = restored(tmp_path / "kept.json", today.instance, options)
    assert (again.changed, again.route.locked) == (share, (False, True, False))

    found = searched(again, **options)
    north = services_by_name(editor.plan)["North side"]
    assert sorted(services_by_name(found)["North side"]) == sorted(north)
    assert found.today == pytest.approx(todays_totals)
    assert share <= found.changed <= (most or math.inf)
    assert {one.name for one in found.baseline.given.rounds} == {"Round 1", "North side", "Round 3"}
    assert found.route.renamed
    assert any(found.route.locked)
    with pytest.raises(InputError, match="The locked rounds alone change"):
        searched(again, today=today, max_change=0.001)


@pytest.mark.slow
def test_what_cannot_be_edited_is_refused():
    editor = Editor(three_rounds())
    for attempt, words in [
        (lambda: editor.move([0], 3), "no round 3"),
        (lambda: editor.move([0], None, vehicle="bus"), "no vehicle"),
        (lambda: editor.move([0], None, day="Mon"), "no day"),
        (lambda: editor.renamed(0, "round 2"), "Another round is called"),
        (lambda: editor.renamed(0, " "), "1 to 40 characters"),
        (lambda: Editor(ladenroute.solve(street_grid(2), **QUICK)).locked(0), "only one round"),
    ]:
        with pytest.raises(InputError, match=words):
            attempt()
