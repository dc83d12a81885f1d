import json
import re
from dataclasses import replace

import pytest

from ladenroute import Instance, Progress, read
from ladenroute.api.instance import parts_of
from ladenroute.api.result import solution_of
from ladenroute.cli import main
from ladenroute.writers.cost_wording import advice_on_time, progress_text
from ladenroute.writers.report import report_of

from support.blocks import write_blocks
from support.maps import EXAMPLES
from support.written_plans import plan, result_of

ELECTRIC = {"vehicle": "electric-truck", "objective": "energy"}


def lines_of(result):
    return report_of(solution_of(result)).in_brief()


def test_a_manager_reads_money_and_hours_first(two_trucks):
    lines, money = lines_of(two_trucks), two_trucks.money
    parts = "vehicles 360.00, crew {crew:.2f}, distance 0.60, fuel {energy:.2f}".format(**money)
    assert lines[:6] == [
        ("Money", f"about {sum(money.values()):.2f}: {parts}"),
        ("Time", "about 1 h 07 min (1 h 00 min of it tipping), in rounds of 22 min to 44 min"),
        ("Vehicles", "2 (refuse-truck), with one round each"),
        ("Distance", "1.00 km (400 m of it serving), 3 U-turns"),
        ("Loads", "3, carrying 320 kg, at most 160 kg a load, within the payload of 11,000 kg"),
        (
            "Fuel",
            f"about {two_trucks.energy.used:.3g} L, and {two_trucks.energy.co2_kg:.3g} kg of CO2",
        ),
    ]
    first = f"costs {two_trucks.rounds[0].money:.2f} for 44 min, 600 m, 240 kg in 2 loads, 0.523 L"
    heading, spending = lines[lines.index(("Round 1", first)) + 1]
    assert (heading, spending[:23]) == ("  Money", "vehicle 180.00, crew 55")
    assert not {"Stops", "Climb"} & dict(lines).keys()
    assert lines[-1] == ("Cost", f"{two_trucks.cost:,.0f} kg m, or weight times distance")
    assert "empty" not in str(lines)


def test_more_time_is_advised_only_for_a_large_plan_that_had_little(two_trucks):
    town = replace(solution_of(two_trucks), method="auto", threads=2, seconds=5.0, lower_bound=0.0)
    served = next(step for step in town.route.steps if step.service)
    route = replace(town.route, steps=(served,) * 8000)
    city = replace(town, route=route, known_trips=town.trip_tallies)
    assert advice_on_time(city) == [
        ("More time", "would probably pay: a plan of this size gains for about 2 minutes")
    ]
    for enough in town, replace(city, seconds=60.0), replace(city, lower_bound=0.99 * city.cost):
        assert advice_on_time(enough) == []


def there_and_back(vehicle, **job):
    """An hour to serve, and half an hour to come back."""
    vehicle += ":service_speed=10:travel_speed=20:reload_minutes=30:u_turn=0"
    instance = Instance.from_edges([(1, 2, 10_000, 100)], vehicle=vehicle, **job)
    return result_of(instance, "1=2-1")


def test_overtime_is_part_of_the_crews_money():
    lines = dict(lines_of(there_and_back("gritter:overtime_after=1.5:overtime_per_hour=100")))
    assert "crew 110.00 (50.00 of it for 30 min of overtime), distance 12.00" in lines["Money"]
    in_time = there_and_back("gritter:overtime_after=3:overtime_per_hour=100")
    assert "crew 80.00, distance" in dict(lines_of(in_time))["Money"]


def test_only_the_prices_that_are_a_presets_are_called_assumed():
    def note(changes):
        return dict(lines_of(there_and_back(f"gritter:{changes}"))).get("Prices")

    some = note("cost_per_day=1:energy_price=2")
    assert some.startswith("assumed, in no named currency")
    assert some.endswith("--vehicle gritter:cost_per_hour=40:cost_per_km=0.6")
    assert note("cost_per_day=1:energy_price=2:cost_per_hour=3:cost_per_km=0") is None


def test_a_vehicle_with_no_prices_is_not_called_free():
    free = there_and_back("walker:cost_per_hour=0:payload=100")
    assert dict(lines_of(free))["Money"].startswith("not known")


def test_a_route_downhill_wins_energy_back_and_reports_its_climb():
    instance = Instance.from_edges([(1, 2, 500, 1), (2, 3, 3000, 1)], end=3, **ELECTRIC)
    result = result_of(replace(instance, heights={1: 290, 2: 300, 3: 0}), "1=2=3")
    assert result.cost < 0
    lines = dict(lines_of(replace(result, lower_bound=result.cost - 0.321)))
    assert lines["Climb"] == "10 m in all"
    assert re.fullmatch(r"about -[\d.]+ kWh, since more is won back .*", lines["Energy"])
    assert lines["Gap"].endswith("none can save more than 0.33 kWh")
    assert dict(lines_of(result))["Gap"].startswith("not known")


@pytest.mark.parametrize(("objective", "saved"), [("money", "40.00, or "), ("time", "1 h 00 min")])
def test_the_saving_is_in_the_objectives_unit_and_check_repeats_it(
    objective, saved, tmp_path, capsys
):
    (town := tmp_path / "t.csv").write_text("from,to,length,demand\n1,2,9,3\n1,3,9,4\n")
    job = {"vehicle": "gritter:reload_minutes=60:u_turn=0:energy_price=0", "reload": "1"}
    instance = replace(
        Instance.from_edges([(1, 2, 9, 3), (1, 3, 9, 4)], **job), objective=objective
    )
    result = result_of(instance, "1=2-1=3-1")
    assert "Saving" not in dict(lines_of(replace(result, shortest_tour=result.route)))
    result = replace(result, shortest_tour=plan(instance, "1=2-1 1=3-1"))
    assert (words := dict(lines_of(result))["Saving"]).startswith(saved)
    result.write(tmp_path / "r.json")
    assert main(["check", str(town), str(tmp_path / "r.json")]) == 0
    assert words in capsys.readouterr().out


def test_a_researcher_reads_the_cost_and_the_bound():
    instance = Instance.from_edges([(1, 2, 5, 3), (1, 3, 5, 4)], capacity=4, curb_weight=1)
    assert lines_of(replace(result_of(instance, "1=2-1 1=3-1"), lower_bound=30)) == [
        ("Job", "deliver from 1 and back, curb weight 1, capacity 4"),
        ("Cost", "37.5"),
        ("Length", "20, serving 2 edges"),
        ("Deadhead", "50.0% of the length"),
        ("U-turns", "2"),
        ("Plan", "1 round, 2 trips"),
        ("Load", "7, at most 4 a trip, within the capacity of 4"),
        ("Trip 1", "load 3, length 10"),
        ("Trip 2", "load 4, length 10"),
        ("Gap", "at most 20.00% (lower bound 30)"),
    ]


def test_trips_count_from_one_in_each_round(two_trucks, tmp_path):
    def numbers(text):
        return "".join(re.findall(r"Trip (\d)", text))

    assert numbers(str(lines_of(two_trucks))) == "12312"
    for name in ("r.txt", "r.sheet.html"):
        files = two_trucks.write(tmp_path / name)
        assert numbers("".join(file.read_text("utf-8") for file in files)) == "12312"


def test_rounds_of_the_same_time(tmp_path):
    twins = read(write_blocks(tmp_path, streets=(12, 14)), depot=1, vehicle="gritter", vehicles=2)
    time = dict(lines_of(result_of(twins, "1=2-1 | 1=4-1")))["Time"]
    assert time == "about 32 min (30 min of it reloading), in rounds of 16 min each"


@pytest.mark.parametrize(
    ("saving", "words"),
    [(0.012, "1.2% of the fuel of a shortest plan"), (0.0004, None), (0, None), (-0.002, None)],
)
def test_nothing_is_said_of_a_saving_of_none(two_trucks, monkeypatch, saving, words):
    monkeypatch.setattr(type(two_trucks.energy), "saving", saving)
    assert dict(lines_of(two_trucks)).get("Saving") == words


@pytest.mark.parametrize(
    ("objective", "share", "words"),
    [
        ("load", 0.9, "a better plan may exist, but none can save more than 10.0% of the fuel"),
        ("load", 0.9999, "none can save more than 0.1% of the fuel"),
        ("load", 1, "none: it is proved that no plan takes less fuel"),
        ("load", 0, "not known"),
        ("money", 0.9, "none can save more than 10.0% of the money"),
        ("time", 1, "no plan takes less time"),
        ("energy", 0.5, "50.0% of the fuel"),
        ("distance", 0.5, "50.0% of the distance"),
    ],
)
def test_the_gap_in_plain_words(objective, share, words, tmp_path):
    path = write_blocks(tmp_path, streets=(12,))
    result = result_of(read(path, depot=1, vehicle="gritter", objective=objective), "1=2-1")
    assert words in dict(lines_of(replace(result, lower_bound=share * result.cost)))["Gap"]


def test_the_summary_of_many_trips_is_short():
    star = Instance.from_edges([(0, 1, 1, 1)] * 200, capacity=1)
    one = result_of(Instance.from_edges([(0, 1, 1, 1)], capacity=1), "0=1-0")
    steps = [replace(step, edge=at, trip=at) for at in range(200) for step in one.route.steps]
    lines = dict(
        lines_of(replace(one, instance=star, route=replace(one.route, steps=tuple(steps))))
    )
    assert (lines["Trip 8"], lines["..."][:12]) == ("load 1, length 2", "and 192 more")
    assert "Trip 9" not in lines


@pytest.mark.parametrize("job", ["--vehicle cargo-bike --capacity 40", "--curb-weight 5"])
def test_check_prints_the_report_of_the_solve(job, tmp_path, capsys):
    town, saved = str(EXAMPLES / "town.osm"), tmp_path / "r.json"
    search = "--iterations 20 --threads 1"
    assert main(["solve", town, *job.split(), *search.split(), "-o", str(saved)]) == 0
    *report, _, _ = capsys.readouterr().out.splitlines()
    assert main(["check", town, str(saved)]) == 0
    assert capsys.readouterr().out.splitlines() == [f"{saved} is valid.", *report]
    has_saving = json.loads(saved.read_text()).get("energy", {}).get("saving", 0) > 0.001
    assert has_saving == ("Saving" in str(report)) == ("bike" in job)


@pytest.mark.parametrize(
    ("job", "cost", "bound", "expected"),
    [
        ({}, 1200, 900, "cost 1,200, gap 25.00%"),
        # 2,000 tonne-km at the gritter's 0.0084 L for each.
        ({"vehicle": "gritter"}, 2e9, 1.5e9, "about 16.8 L, at most 25.0% left to save"),
        ({"vehicle": "gritter", "objective": "distance"}, 1200, 0, "about 1.20 km"),
        ({"vehicle": "gritter", "objective": "money"}, 1234.5, 0, "costs about 1,234.50"),
        ({"vehicle": "gritter", "objective": "time"}, 5400, 0, "about 1 h 30 min"),
        (ELECTRIC, -2, -2.5, "about -2 kWh, at most 0.5 kWh left to save"),
        (ELECTRIC, 2, -float("inf"), "about 2 kWh"),
        ({"vehicle": "gritter"}, float("inf"), 0, "looking for a first plan"),
    ],
)
def test_progress_is_in_a_managers_units_if_there_is_a_vehicle(job, cost, bound, expected):
    now = Progress(seconds=1, fraction=0.5, cost=cost, lower_bound=bound)
    assert progress_text(*parts_of(Instance.from_edges([(1, 2, 5)], **job)), now) == expected
