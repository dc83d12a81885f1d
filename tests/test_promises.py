"""What users wrote or stored against a release keeps working. Only ever add to `stored/`."""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest

import ladenroute
from ladenroute.cli import app, main
from ladenroute.experiments.journal import read_journal
from ladenroute.solver.methods import METHODS
from ladenroute.writers.formats import NETWORK_FORMATS, ROUTE_FORMATS

from support.blocks import arcs, bans, driven

STORED = Path(__file__).parent / "stored"


def arguments_of(name, function):
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        need = "needed" if argument.default is argument.empty else "optional"
        if argument.name != "self":
            at = "" if argument.kind is argument.KEYWORD_ONLY else f" at {position}"
            yield f"{name}({argument.name}{at}) {need}"


def members_of(thing):
    """A class's own members, and those that it inherits within the package."""
    owners = [one for one in getattr(thing, "__mro__", ()) if "ladenroute" in one.__module__]
    return {name: value for owner in reversed(owners) for name, value in vars(owner).items()}


def public_interface():
    for name in ladenroute.__all__:
        yield name
        thing = getattr(ladenroute, name)
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            yield from arguments_of(name, thing)
        for member, value in members_of(thing).items():
            if not member.startswith("_"):
                yield f"{name}.{member}"
                if callable(value):
                    yield from arguments_of(f"{name}.{member}", getattr(thing, member))
    for command in app:
        if not command.startswith("-"):
            for argument in app[command].assemble_argument_collection(
                default_parameter=app.default_parameter
            ):
                if argument.parameter.parse is not False and not argument.children:
                    yield from (f"ladenroute {command} {flag}" for flag in argument.names)
    yield from (f"method {method}" for method in METHODS)
    yield from (f"route format {suffix}" for suffix in ROUTE_FORMATS)
    yield from (f"network format {suffix}" for suffix in NETWORK_FORMATS)


def test_the_public_names_and_flags_are_those_promised():
    promised, present = (
        set((STORED / "interface.txt").read_text().splitlines()),
        set(public_interface()),
    )
    assert not promised - present, "these are promised, and must keep working"
    assert not present - promised, "add these to interface.txt, if they are to stay for good"


@pytest.mark.parametrize("name", ["route-1-plain.json", "route-1.json"])
def test_a_route_of_format_version_1_loads(name, capsys):
    instance = ladenroute.read(STORED / "lanes.csv", curb_weight=10)
    route = ladenroute.read_route(STORED / name, instance)
    assert [(step.edge, step.start, step.end, step.service, step.load) for step in route.steps] == [
        (0, "007", "Été", True, 5),
        (2, "Été", "7", True, 1),
        (1, "7", "007", False, 0),
    ]
    assert route.skipped == (3,)
    assert ladenroute.check(instance, route) == 2 * 13 + 3 * 10.5 + 1.5 * 10
    assert main(["check", str(STORED / "lanes.csv"), str(STORED / name)]) == 0
    assert "72.5" in capsys.readouterr().out


def test_a_network_of_format_version_1_loads():
    instance = ladenroute.read(STORED / "network-1.geojson")
    assert (instance.depot, instance.curb_weight, instance.collect) == ("Été", 10, True)
    assert [(e.start, e.end, e.demand, e.required, e.oneway, e.name) for e in instance.edges] == [
        (e.start, e.end, e.demand, e.required, e.oneway, e.name)
        for e in ladenroute.read(STORED / "lanes.csv").edges
    ]


def test_a_network_of_format_version_2_loads():
    instance = ladenroute.read(STORED / "network-2.geojson")
    assert (instance.u_turns, instance.drive_on, instance.vehicle.height) == ("avoid", "left", 2.9)
    assert (len(instance.edges), bans(instance)) == (7, {125, 1452})
    assert [turn.cost for turn in instance.turns if turn.path == (2, 5, 6)] == [40]
    truck = ladenroute.read(STORED / "network-2.geojson", vehicle="refuse-truck")
    assert bans(truck) == {125, 1452, 145, 541}
    assert arcs(instance) - arcs(truck) == {23, 32, 63}
    assert [reason for _, reason in truck.closed] == ["access=private", "maxweight=20"]


def test_a_network_of_format_version_3_loads():
    instance = ladenroute.read(STORED / "network-3.geojson")
    timing = [(e.travel_time, e.service_time, e.speed_factor, e.maxspeed) for e in instance.edges]
    assert timing == [(12, 90, 1, None), (None, None, 1.5, 40), (None, 45.5, 0.5, None)]


def test_a_network_of_format_version_2_has_one_speed_under_its_edition():
    old, new = (ladenroute.read(STORED / "network-2.geojson", edition=n) for n in (2, 3))
    assert [{edge.speed_factor for edge in one.edges} for one in (old, new)] == [{None}, {1}]


def test_a_route_of_format_version_2_loads(capsys):
    network, stored = STORED / "network-2.geojson", STORED / "route-2.json"
    instance = ladenroute.read(network, vehicle="refuse-truck", turns=[(1, 4, 1, 25)])
    route = ladenroute.read_route(stored, instance)
    assert (driven(route), route.skipped) == ("14121", (1, 2, 3, 4))
    # Four streets, two U-turns and a listed turn, and 12 kg from each street served.
    cost = instance.curb_weight * (400.012 + 2 * 400 + 25) + 12 * (50 + 100 + 400 + 150)
    assert ladenroute.check(instance, route) == pytest.approx(cost, rel=1e-7)
    assert main(["check", str(network), str(stored)]) == 0
    assert "54,404,767" in capsys.readouterr().out


def test_a_network_of_a_later_format_is_refused(tmp_path):
    text = (STORED / "network-1.geojson").read_text(encoding="utf-8")
    (tmp_path / "n.geojson").write_text(text.replace('version": 1', 'version": 4'), "utf-8")
    with pytest.raises(ladenroute.InputError, match="format version 4"):
        ladenroute.read(tmp_path / "n.geojson")


def test_a_journal_of_format_version_1_loads():
    (record,) = read_journal(STORED / "journal-1.jsonl").values()
    assert (record.trial.method, record.trial.instance, record.cost) == ("gch", "lanes", 72.5)


def test_a_job_of_format_version_1_loads(tmp_path):
    expected = ladenroute.read(STORED / "lanes.csv", curb_weight=10, depot="7")
    assert ladenroute.read(STORED / "job-1.ladenjob") == expected
    job = ladenroute.JobFile.open(STORED / "job-1.ladenjob", tmp_path)
    assert job.search_options == {"time_limit": 1}


def test_a_job_of_format_version_2_loads_with_its_plans(tmp_path):
    job = ladenroute.JobFile.open(STORED / "job-2.ladenjob", tmp_path)
    assert job.read() == ladenroute.read(STORED / "lanes.csv", curb_weight=10, depot="7")
    assert [plan.name for plan in job.plans] == ["As it is", "With a costly turn"]
    costs = []
    for plan in job.plans:
        instance = ladenroute.read(job.network, **plan.options)
        costs.append(ladenroute.check(instance, ladenroute.read_route(plan.route, instance)))
    assert costs == [80.0, 110.0]


@pytest.mark.parametrize("name", ["route-3-week.json", "route-3-rest.json"])
def test_a_fleets_week_and_the_rest_of_its_day_load(name):
    assert main(["check", str(STORED / "week.csv"), str(STORED / name)]) == 0
    stored = json.loads((STORED / name).read_text(encoding="utf-8"))
    instance = ladenroute.read(STORED / "week.csv", **stored["options"])
    route = ladenroute.read_route(STORED / name, instance)
    assert route.names == tuple(one["name"] for one in stored["rounds"])
    found = route.days, instance.fleet[0].start_at, instance.fleet[0].on_board
    assert found == ((("Mon", "Tue", "Thu"), None, 0) if "week" in name else ((), "B", 2500))


def test_a_route_of_format_version_3_loads(capsys):
    assert main(["check", str(STORED / "lanes.csv"), str(STORED / "route-3.json")]) == 0
    options = json.loads((STORED / "route-3.json").read_text(encoding="utf-8"))["options"]
    instance = ladenroute.read(STORED / "lanes.csv", **options)
    assert instance.geography.positions["Été"] == (2.5, 54.401)
    assert (
        ladenroute.check(instance, ladenroute.read_route(STORED / "route-3.json", instance)) == 72.5
    )
