"""The outputs of a score, and of a plan that started from today's rounds."""

import json
import re
from dataclasses import replace

import openpyxl
import pytest

from ladenroute import InputError, Result, evaluate, read
from ladenroute.api.instance import parts_of
from ladenroute.api.result import result_of as wrapped
from ladenroute.api.result import solution_of
from ladenroute.cli import main
from ladenroute.model.solution import Baseline, score_fields
from ladenroute.model.today import Disputed, Today, TodayRound, Unmatched
from ladenroute.writers.formats import ROUTE_FORMATS
from ladenroute.writers.report import report_of

from support.blocks import write_blocks
from support.written_plans import plan, result_of

STREETS = (12, 23, 25, 14, 45, 36)
TODAY = "1-2=3=6-3-2 2-1 | 1=4-1=2 2-1 | 1-4=5=2 2-1"
BETTER = "1=4=5=2 2-1 | 1=2=3=6-3-2 2-1"
NAMES = ("North", "7", "=South")


def town(folder, ways=(), **job):
    """Each street is 100 m, and 80 kg."""
    job = {"shift": "8h", "objective": "money", "reload": 2} | job
    path = write_blocks(folder, ways, streets=STREETS, relations=job.pop("relations", ()))
    return read(path, depot=1, vehicle=job.pop("vehicle", "refuse-truck"), **job)


def baseline_of(instance, route, is_ordered=True, **matching):
    route = replace(route, names=NAMES[: route.steps[-1].round + 1])
    rounds = []
    for at, name in enumerate(route.names):
        edges = tuple(step.edge for step in route.steps if step.service and step.round == at)
        ranks = tuple(range(len(edges) * is_ordered))
        rounds.append(TodayRound(name=name, edges=edges, ranks=ranks))
    driven = evaluate(instance, route)
    return Baseline(Today(rounds=tuple(rounds), **matching), route, driven.cost, driven.faults)


def score_of(instance, route, **matching):
    run = {"seed": 0, "threads": 1, "seconds": 0.0, "stop_reason": "finished"}
    fields = score_fields(baseline_of(instance, route, **matching))
    return Result(instance=instance, **fields, **run)


def improved(instance, today=TODAY, better=BETTER, names=("=South", "North"), **matching):
    result = result_of(instance, better)
    baseline = baseline_of(instance, plan(instance, today), **matching)
    return replace(result, route=replace(result.route, names=names), baseline=baseline)


def facts_of(result):
    return dict(report_of(solution_of(result)).in_brief())


@pytest.fixture
def broken(tmp_path):
    """A wrong way, a banned turn, a weight limit, an overload, a long shift and a missed street."""
    route = plan(town(tmp_path), "1=2=3=6-3-2 2-1 | 1=4=5-4-1")
    ways = {36: "oneway=yes", 45: "name=Weir Lane"}
    ban = [("restriction=no_straight_on", 12, 2, 23)]
    instance = town(tmp_path, ways, capacity=200, shift="10min", relations=ban)
    order = {frozenset((e.start, e.end)): at for at, e in enumerate(instance.edges)}
    steps = (replace(s, edge=order[frozenset((s.start, s.end))]) for s in route.steps)
    return score_of(
        instance,
        replace(route, steps=tuple(steps)),
        matched=("rounds.csv: 5 of 6 rows",),
        unmatched=(Unmatched("rounds.csv, row 7", "<b>S52", "no such street", ("S25",)),),
        in_two_rounds=(Disputed(order[frozenset((1, 2))], ("North", "7")),),
    )


def test_faults_are_in_a_depots_words_but_evaluate_keeps_its_own(broken):
    own = evaluate(broken.instance, broken.route).faults
    assert [(f.kind, f.round) for f in broken.faults] == [(f.kind, f.round) for f in own]
    assert all(re.search(r"(step|edge|round|trip) \d", one.message) for one in own)
    words = {one.kind: one.message for one in reversed(broken.faults)}
    assert words["oneway"].startswith("North drives the wrong way along S36 between ")
    assert words["turn"].startswith("North takes a banned turn from S12 into S23, at ")
    assert words["unserved"] == "S25 between S12 / S23 and Weir Lane (100 m) is in no round"
    assert words["capacity"] == (
        "North carries 240 kg on its trip 1, which is 40 kg over the 200 kg it may carry"
    )
    assert words["site"] == "Round 7 tips at S12 / S14, which is no place to tip"
    assert re.fullmatch(r"North lasts \d+ min, which is \d+ min over .* 10 min", words["shift"])


def test_a_fleets_faults_name_the_hours_and_the_vehicles(tmp_path):
    (streets := tmp_path / "streets.csv").write_text(
        "from,to,length,demand,name,hours\n1,2,9000,10,Mill Lane,05:00-05:01\n2,3,9000,10,Quay,\n"
    )
    row = {"name": "van", "preset": "electric-truck", "start": "07:00", "battery": 1}
    instance = read(streets, depot=1, fleet=[row | {"break_minutes": 30, "break_after": "20min"}])
    words = {
        f.kind: f.message for f in score_of(instance, plan(instance, "1=2-1 | 1-2=3-2-1")).faults
    }
    assert re.fullmatch(r"North is outside the hours: Mill Lane .*05:00-05:01", words["hours"])
    assert re.fullmatch(r"Round 7 misses a break: .* with no break since .*", words["break"])
    assert re.fullmatch(r"Round 7 needs [\d.]+ kWh, but its battery holds 1 kWh", words["battery"])
    assert words["rounds"] == "Today has 2 rounds by van, but the fleet has 1 of them"


@pytest.mark.slow
def test_every_output_survives_broken_rules_and_has_no_bound(broken, tmp_path):
    files = [one for suffix in ROUTE_FORMATS for one in broken.write(tmp_path / f"x{suffix}")]
    text = {one.name: one.read_text("utf-8", "replace") for one in files}
    sheet = text["x-round-North.sheet.html"]
    for output in (text["x.txt"], text["x.html"], sheet):
        assert "North drives the wrong way" in output
        assert "it is in no round" in output
        assert not re.search(r"\b(Gap|Saving)\b|<b>S52", output.replace('"<b>', ""))
    assert "Round 7 tips" not in sheet
    assert "it is in no round" in text["x.geojson"]
    book = openpyxl.load_workbook(tmp_path / "x.xlsx")
    assert book["Broken rules"].max_row == len(broken.faults)  # A heading, and no missed street.
    assert [*book["Not matched"].values][1][1:] == ("<b>S52", "no such street", "S25")
    assert [*book["In two rounds"].values][1][-2:] == ("North, Round 7", "North")
    assert [*book["Not served"].values][1][0] == "S25"


def test_a_scores_file_lists_its_faults_and_its_matching(broken):
    saved = broken.to_dict()
    assert (saved["status"], saved["gap"], saved["lower_bound"]) == ("infeasible", None, None)
    assert saved["faults"] == [
        {"kind": one.kind, "round": one.round, "message": one.message} for one in broken.faults
    ]
    assert [one["name"] for one in saved["matching"]["in_no_round"]] == ["S25"]
    assert not saved.keys() & {"today", "changed", "changes"}


def test_a_plain_solve_has_no_faults_and_no_today(two_trucks):
    saved = two_trucks.to_dict()
    assert (saved["faults"], saved["tidiness"]["strays"]) == ([], 0)
    assert not (saved.keys() | saved["options"].keys()) & {"today", "changed", "matching"}


def test_a_plan_is_set_beside_today(tmp_path):
    result = improved(instance := town(tmp_path))
    today, facts, saved = (
        evaluate(instance, plan(instance, TODAY)),
        facts_of(result),
        result.to_dict(),
    )
    less = today.totals["money"] - result.totals["money"]
    share = less / today.totals["money"]
    assert facts["Saving"] == f"{less:.2f}, or {share:.1%} of today's money"
    assert not facts.keys() & {"Order", "Not alike"}
    assert facts["Dropped"].startswith(f"Round 7. Today: costs {today.rounds[1].money:.2f}, ")
    assert (saved["today"], saved["changed"]) == (today.totals, pytest.approx(1 / 3, abs=0.01))
    moves = {(one["name"], one["from"]["round"], one["to"]["round"]) for one in saved["changes"]}
    assert moves == {("S12", "7", "North"), ("S14", "7", "=South")}
    result.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {(row[0], *row[-2:]) for row in [*book["Changes"].values][1:]} == {
        ("S12", "Round 7", "North"),
        ("S14", "Round 7", "=South"),
    }
    assert {row[0]: row[1:3] for row in [*book["Today and plan"].values][1:]} == {
        "All": pytest.approx((today.totals["money"], result.totals["money"])),
        "=South": pytest.approx((today.rounds[2].money, result.rounds[0].money)),
        "North": pytest.approx((today.rounds[0].money, result.rounds[1].money)),
        "Round 7": pytest.approx((today.rounds[1].money, 0)),
    }


def test_a_saving_is_honest(tmp_path):
    instance = town(tmp_path)
    assert (
        "real saving is probably larger" in facts_of(improved(instance, is_ordered=False))["Order"]
    )
    assert "Saving" not in facts_of(improved(instance, today=BETTER, names=NAMES[:2]))
    fewer = facts_of(improved(instance, today=TODAY.replace("=6", "-6")))
    assert fewer["Saving"].endswith("not like for like")
    assert fewer["Not alike"].startswith("the plan serves 100 m that is in no round today. ")
    untipped = facts_of(improved(instance, today=TODAY.replace("1=4-1=2 2-1", "1=4-1=2-1")))
    assert untipped["Not alike"] == "today's rounds break 1 rule that the plan keeps"


def test_a_street_that_todays_vehicle_cannot_serve_spoils_the_comparison(tmp_path):
    instance = town(tmp_path)
    driven = improved(instance, today=TODAY.replace("=6", "-6"))
    result = replace(
        driven, baseline=driven.baseline._replace(given=improved(instance).baseline.given)
    )
    assert facts_of(result)["Not alike"] == "the plan serves 100 m that today's vehicles cannot"
    assert result.to_dict()["matching"]["in_no_round"] == []


def test_check_prints_the_same_report(tmp_path, capsys):
    instance = town(tmp_path)
    unmatched = (Unmatched("row 7", "S52", "no such street", ("S25",)),)
    result = improved(instance, TODAY.replace("=6", "-6"), is_ordered=False, unmatched=unmatched)
    asked = {"today": [tmp_path / "rounds.csv"], "max_change": 0.4, "lock": ["North"]}
    solution = replace(solution_of(result), change_options=asked)
    wrapped(solution, instance).write(saved := tmp_path / "plan.json")
    assert json.loads(saved.read_text())["options"]["today"] == ["rounds.csv"]
    assert main(["check", parts_of(instance)[0].name, str(saved)]) == 0
    printed = capsys.readouterr().out.splitlines()[1:]
    lines = report_of(solution).in_brief()
    assert [line.split() for line in printed] == [" ".join(line).split() for line in lines]
    assert re.search(r"at most 40% may.* Locked: North", dict(lines)["Changes"])


@pytest.mark.parametrize(("today", "output"), [("a.csv", "a.csv"), ("a-round-North.gpx", "a.gpx")])
def test_no_output_replaces_a_file_of_today(tmp_path, today, output):
    instance = town(tmp_path)
    improved(instance).write(tmp_path / output)
    solution = replace(
        solution_of(improved(instance)), change_options={"today": [tmp_path / today]}
    )
    with pytest.raises(InputError, match="is an input"):
        wrapped(solution, instance).write(tmp_path / output)


@pytest.mark.slow
def test_the_page_flips_and_each_round_keeps_its_colour(tmp_path, open_map):
    page = open_map(improved(town(tmp_path)))

    def colours():
        return dict(
            page.eval_on_selector_all(
                "#parts li",
                "all => all.map(li => [li.querySelector('b').textContent, li.style.cssText])",
            )
        )

    def picture():
        page.evaluate("new Promise(requestAnimationFrame)")
        return page.evaluate("document.querySelector('#map canvas').toDataURL()")

    planned, pictures = colours(), {picture()}
    page.get_by_label("Only changes").check()
    pictures.add(picture())
    page.locator("#parts li input").first.uncheck()
    page.get_by_label("Today", exact=True).check()
    assert list(colours()) == ["North", "Round 7", "=South"]
    assert planned.items() < colours().items()
    assert [one.is_checked() for one in page.locator("#parts li input").all()] == [
        True,
        True,
        False,
    ]
    assert len(pictures | {picture()}) == 3
    assert page.locator("#map canvas").count() == 1
    assert "from Round 7 to North" in page.text_content("#listings")
    edges = page.evaluate("[data, data.today].map(d => d.changed.map(at => d.steps[at][0]).sort())")
    assert edges[0] == edges[1]
    assert len(edges[0]) == 2
