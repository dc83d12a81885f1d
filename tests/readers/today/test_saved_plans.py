"""A saved plan as today's rounds, on its own map and on maps that have changed since."""

import json

import pytest

from ladenroute import InputError, Instance, read, solve

from support.maps import lon_lat
from support.networks import DATA, needs_data
from support.today import ends_of, stretches, today_on, town_lines, write_town


def at(x, y):
    return "{1},{0}".format(*lon_lat(x, y))


JOB = {"vehicle": "gritter", "vehicles": 2, "depot": at(0, 0)}
ESTATE = ("New Close", [(150, 100), (150, 160)])


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    instance = read(write_town(tmp_path_factory.mktemp("town") / "town.geojson"), **JOB)
    return solve(instance, iterations=1, threads=1)


def owner_of(rounds, ends):
    """The round with an edge that holds the middle of this one."""
    x, y = ((a + b) / 2 for a, b in zip(*ends, strict=True))
    holds = lambda a, b: a[0] <= x <= b[0] and a[1] <= y <= b[1]  # noqa: E731
    return next((name for name, own in rounds.items() if any(holds(*one) for one in own)), None)


def served_by(result):
    rounds = {one.name: set() for one in result.rounds}
    for step in result.route.steps:
        if step.service:
            ends = tuple(sorted(ends_of(result.instance, step.edge)))
            rounds[result.rounds[step.round].name].add(ends)
    return rounds


def drive(steps):
    return [(step.edge, step.start, step.end, step.service) for step in steps]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".geojson"])
def test_each_output_gives_the_whole_drive_back(saved, tmp_path, suffix):
    saved.write(path := tmp_path / f"plan{suffix}")
    today = today_on(saved.instance, path)
    assert [one.name for one in today.rounds] == [one.name for one in saved.rounds]
    assert drive(step for one in today.rounds for step in one.steps) == drive(saved.route.steps)
    assert not today.unmatched


def test_a_workbook_gives_the_rounds_and_their_order(saved, tmp_path):
    saved.write(tmp_path / "plan.xlsx")
    today = today_on(saved.instance, tmp_path / "plan.xlsx")
    assert stretches(saved.instance, today) == served_by(saved)
    order = [step.edge for step in saved.route.steps if step.service]
    for one in today.rounds:
        ranks = [
            rank for _, rank in sorted(zip(map(order.index, one.edges), one.ranks, strict=True))
        ]
        assert ranks == sorted(ranks)
        assert len(set(ranks)) > 1


@pytest.mark.parametrize("suffix", [".json", ".geojson"])
def test_a_layer_that_is_renumbered_and_cut_is_matched_by_shape(saved, tmp_path, suffix):
    saved.write(path := tmp_path / f"plan{suffix}")
    changed = read(write_town(tmp_path / "new.geojson", [ESTATE, *town_lines()[::-1]]), **JOB)
    today, before = today_on(changed, path), served_by(saved)
    found = stretches(changed, today)
    assert sum(map(len, found.values())) == len(changed.edges) - 1
    assert all(owner_of(before, ends) == name for name, own in found.items() for ends in own)
    for one in today.rounds:
        assert one.steps[0].start == one.steps[-1].end == changed.depot
        assert sorted(step.edge for step in one.steps if step.service) == sorted(one.edges)


def test_a_plan_with_no_shapes_is_refused_on_a_renumbered_layer(saved, tmp_path):
    old = {key: value for key, value in saved.to_dict().items() if key != "shapes"}
    assert today_on(saved.instance, old).rounds[0].steps
    # The labels all still join up, but the town is mirrored and stretched.
    mirrored = [(name, [(-2 * x, y) for x, y in points]) for name, points in town_lines()]
    with pytest.raises(InputError, match="labels do not mean the same places"):
        today_on(read(write_town(tmp_path / "new.geojson", mirrored), **JOB), old)


def test_a_moved_depot_keeps_the_order_but_not_the_drive(tmp_path):
    town = write_town(tmp_path / "town.geojson")
    plan = solve(read(town, depot=at(30, 0)), "gch").to_dict()
    moved = read(town, depot=at(200, 160))
    (one,) = today_on(moved, plan).rounds
    assert sorted(one.edges) == list(range(len(moved.edges)))
    assert len(set(one.ranks)) == len(one.edges)
    assert not one.steps


def test_each_side_of_a_street_keeps_its_round(tmp_path):
    job = JOB | {"both_sides": True}
    result = solve(read(write_town(tmp_path / "a.geojson"), **job), iterations=1, threads=1)
    changed = read(write_town(tmp_path / "b.geojson", town_lines()[::-1]), **job)
    result.write(tmp_path / "plan.streets.csv")
    today = today_on(changed, result.to_dict())
    listed = today_on(changed, tmp_path / "plan.streets.csv")
    assert {one.name: set(one.edges) for one in listed.rounds} == {
        one.name: set(one.edges) for one in today.rounds
    }
    was = {(s.round, ends_of(result.instance, s.edge)) for s in result.route.steps if s.service}
    assert {
        (n, ends_of(changed, e)) for n, one in enumerate(today.rounds) for e in one.edges
    } == was


def plan(*rounds):
    """Each step is its edge, its ends, whether it serves, and the load."""
    keys = ("edge", "from", "to", "service", "load")
    steps = [
        dict(zip(keys, step, strict=False), round=number, trip=number)
        for number, own in enumerate(rounds)
        for step in own
    ]
    return {"steps": steps}


def test_parallel_edges_are_told_apart_by_their_demand_and_not_their_number():
    instance = Instance.from_edges([("a", "b", 9, 7), ("a", "b", 5, 2)], vehicles=2)
    first = [(0, "a", "b", True, 2), (0, "b", "a", False, 0)]
    second = [(1, "a", "b", True, 7), (0, "b", "a", False, 0)]
    assert [one.edges for one in today_on(instance, plan(first, second)).rounds] == [(1,), (0,)]


def test_labels_alone_follow_a_cut_and_a_join():
    old = [(0, "a", "b", True), (1, "b", "gone", True), (2, "gone", "c", True), (3, "c", "a", True)]
    edges = [("a", "m", 1), ("m", "b", 1), ("m", "new", 1), ("b", "c", 2), ("c", "a", 2)]
    (one,) = today_on(Instance.from_edges(edges), plan(old)).rounds
    assert one.edges == (0, 1, 3, 4)
    assert [step.end for step in one.steps] == ["m", "b", "c", "a"]


def test_a_street_that_has_gone_is_listed():
    old = [(0, "a", "b", True), (1, "b", "c", True), (2, "c", "a", True)]
    today = today_on(Instance.from_edges([("a", "b", 1), ("c", "a", 1)]), plan(old))
    assert [one.text for one in today.unmatched] == ["b - c"]
    assert not today.rounds[0].steps
    assert "2 of 3" in today.matched[0]


def test_two_plans_keep_their_rounds_apart(tmp_path):
    instance = Instance.from_edges([("a", "b", 1), ("a", "c", 1)])
    for name, end in (("mon", "b"), ("tue", "c")):
        content = plan([(0, "a", end, True), (0, end, "a", False)])
        (tmp_path / f"{name}.json").write_text(json.dumps(content))
    today = today_on(instance, tmp_path / "mon.json", tmp_path / "tue.json")
    assert [one.name for one in today.rounds] == ["Round 1", "tue Round 1"]


@pytest.mark.slow
@needs_data
def test_another_programs_plan_keeps_its_vehicles_and_times():
    folder = DATA / "days" / "monaco-bins"
    job = {"each_row": "street", "fleet": folder / "fleet.csv", "reload": "313"}
    today = today_on(read(folder / "streets.csv", **job), folder / "today.json")
    steps = json.loads((folder / "today.json").read_text())["steps"]
    assert [one.vehicle for one in today.rounds] == ["7.5t"] * 3
    found = [(step.edge, step.service, step.time) for one in today.rounds for step in one.steps]
    assert found == [(step["edge"], step["service"], step["time"]) for step in steps]
