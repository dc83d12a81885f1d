"""A week, and the rest of a day, against figures that were worked out on paper.

The streets make a ring 1-2-3-4. Each is 1 km long, and takes 100 s to pass and 200 s to serve.
A vehicle weighs 1 t, takes 1 L for each tonne and km, and reloads in 600 s.
"""

import json
from dataclasses import replace

import pytest

from ladenroute import Edge, InputError, Instance, evaluate, read_route
from ladenroute.cli import main

from support.written_plans import plan, result_of

VAN = {
    "name": "van", "preset": "gritter", "empty_mass": 1000, "payload": 500, "travel_speed": 36,
    "service_speed": 18, "reload_minutes": 10, "fixed_per_km": 0, "per_tonne_km": 1, "u_turn": 0,
    "cost_per_day": 50, "cost_per_hour": 36, "cost_per_km": 0, "energy_price": 0, "start": "10:00",
}  # fmt: skip


def ring(served, row=(), **options):
    """`served` holds the days of each street with 100 kg to serve, by its first vertex."""
    edges = [
        Edge(at, at % 4 + 1, 1000, 100 * (at in served), required=at in served, days=served.get(at))
        for at in range(1, 5)
    ]
    return Instance.from_edges(edges, depot=1, fleet=[VAN | dict(row)], **options)


def faults(instance, text, days="", **fields):
    route = replace(plan(instance, text), days=tuple(days.split()), **fields)
    return [fault.kind for fault in evaluate(instance, route).faults]


@pytest.fixture
def week():
    return ring({1: "Mon; Thu", 4: ""}, days="Mon-Fri")


def test_a_week_pays_for_each_day_out(week):
    route = replace(plan(week, "1=2-1 | 1=2-1=4-1"), days=("Mon", "Thu"))
    found = evaluate(week, route)
    assert not found.faults
    assert [(one.name, one.day, one.time) for one in found.rounds] == [
        ("Mon van 1", "Mon", pytest.approx(600 + 300)),
        ("Thu van 1", "Thu", pytest.approx(600 + 600)),
    ]
    assert found.cost == pytest.approx(2 * 50 + 21)


@pytest.mark.parametrize(
    ("text", "days", "undone", "kinds"),
    [
        ("1=2-1=4-1", "Mon", (), ["unserved"]),
        ("1=2-1=4-1", "Mon", (0,), []),
        ("1=2-1=4-1", "Mon", (0, 0), ["skipped"]),
        ("1=4-1", "Tue", (0,), ["unserved"]),
        ("1=4-1", "Tue", (0, 0), []),
        ("1=2-1 | 1=2-1=4-1", "Mon Tue", (), ["day", "unserved"]),
        ("1=2-1=4-1 | 1=2-1=4-1", "Mon Thu", (), ["service"]),
        ("1=2-1 | 1=2-1 | 1=4-1", "Mon Thu Thu", (), ["rounds"]),
        ("1=2-1 | 1=2-1 | 1=4-1", "Mon Thu Sun", (), ["day"]),
        ("1=2-1 | 1=2-1 | 1=4-1", "Mon Thu", (), ["day"]),
    ],
)
def test_each_day_due_is_served_once(week, text, days, undone, kinds):
    assert faults(week, text, days, undone=undone) == kinds


def out(on_board, start_at=3, **options):
    return ring({2: "", 3: ""}, {"start_at": start_at, "on_board": on_board}, **options)


def test_a_vehicle_that_delivers_begins_with_what_it_has():
    instance = out(100)
    found = evaluate(instance, plan(instance, "3=2-1 1-4=3-4-1"))
    assert not found.faults
    assert found.totals["time"] == pytest.approx(300 + 600 + 500)
    assert found.totals["energy"] == pytest.approx(1.05 + 1 + 1.1 + 1.05 + 1 + 1)
    assert faults(instance, "3=2-3=4-1") == ["capacity"]
    assert faults(out(200), "3=2-3=4-1") == []
    assert faults(out(200), "3=2-3 3=4-1") == ["site"]
    assert faults(out(0), "3-2-1 1-2=3=4-1") == []
    assert faults(instance, "1-2=3=4-1") == ["step"]


def test_a_vehicle_that_collects_carries_what_it_has_to_the_tip():
    instance = out(300, collect=True)
    text = "3=2-3=4-1"
    assert faults(instance, text) == ["load"] * len(faults(instance, text)) != []
    found = evaluate(instance, plan(instance, text, on_board=300))
    assert not found.faults
    assert found.totals["time"] == pytest.approx(600 + 600)
    assert found.totals["energy"] == pytest.approx(1.35 + 1.4 + 1.45 + 1.5)

    full = out(301, collect=True)
    assert [f.kind for f in evaluate(full, plan(full, text, on_board=301)).faults] == ["capacity"]
    found = evaluate(full, plan(full, "3-2-1 1-2=3=4-1", on_board=301))
    assert not found.faults
    assert found.totals["time"] == pytest.approx(200 + 600 + 600 + 600)
    assert found.totals["energy"] == pytest.approx(2 * 1.301 + 1 + 1.05 + 1.15 + 1.2)


def test_a_vehicle_at_the_tip_tips_before_it_sets_out():
    instance = out(450, start_at=1, collect=True)
    assert result_of(instance, "1-2=3=4-1").to_dict()["steps"][0]["time"] == 10 * 3600 + 600


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        ({"on_board": 100}, {}, "no start_at"),
        ({"start_at": 3, "on_board": "0.6 t"}, {}, "600 kg, above the payload"),
        ({"start_at": 3, "count": 2}, {}, "a row of its own"),
        ({"start_at": "10:30"}, {}, "it is the place"),
        ({"start_at": 9}, {}, "row 1: .*start_at"),
        ({"start_at": 3}, {"days": "Mon-Fri"}, "rest of one day"),
    ],
)
def test_a_vehicle_that_is_out_is_checked_as_it_is_read(row, options, message):
    with pytest.raises(InputError, match=message):
        ring({1: ""}, row, **options)


def test_a_saved_route_holds_all_that_check_needs(week, tmp_path):
    streets, saved = tmp_path / "streets.csv", tmp_path / "route.json"
    for instance, text, fields, code in (
        (out(200), "3=2-3=4-1", {"names": ("North",)}, 0),
        (week, "1=4-1", {"days": ("Tue",), "names": ("R1",), "undone": (0, 0)}, 3),
    ):
        instance.write(streets)
        result_of(instance, text, **fields).write(saved)
        assert main(["check", str(streets), str(saved)]) == code
        route = read_route(saved, instance)
        assert {name: getattr(route, name) for name in fields} == fields
        content = json.loads(saved.read_text())
        assert ("day" in content["rounds"][0]) == bool(instance.days)
    assert [one["day"] for one in content["undone"]] == ["Mon", "Thu"]
