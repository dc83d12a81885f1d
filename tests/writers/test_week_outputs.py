"""The outputs of a week, of rounds with names, and of a vehicle that is out already."""

import csv
import json
import re
from dataclasses import replace

import pytest

from ladenroute import Edge, Instance, read, solve
from ladenroute.api.result import solution_of
from ladenroute.model.stop import Stop
from ladenroute.writers.house_numbers import house_numbers, numbers_text
from ladenroute.writers.report import report_of

from support.blocks import write_blocks
from support.maps import lon_lat
from support.written_plans import result_of

NAMES = {123: "name=Top Road", 456: "name=Émile Way", 147: "name=West St", 258: "name=Mid St"}
NAMES |= {369: "name=East St"}
WEEK = "1=2-1 | 1-2=3-2-1 | 1=4=5=6-3-2-1"
DAYS = ("Mon", "Thu", "Thu")
ODD = '=A1/../</style>"<b>'
VAN = {"name": "van", "preset": "refuse-truck", "count": 2, "start": "07:00"}


def town(folder, **options):
    houses = [(f"{n} Top Rd", x, 4) for n, x in ((1, 20), (3, 40), (5, 60), (2, 70), (7, 150))]
    houses += [("a", 4, -50), ("b", 50, -96), ("c", 150, -96)]
    stops = [{"id": n, "lon": lon_lat(x, y)[0], "lat": lon_lat(x, y)[1]} for n, x, y in houses]
    options = options if "fleet" in options else {"vehicle": "refuse-truck", **options}
    return read(write_blocks(folder, NAMES), stops=stops, depot=1, **options)


@pytest.fixture
def week(tmp_path):
    instance = town(tmp_path, fleet=[VAN], days="Mon,Tue,Thu")
    return result_of(instance, WEEK, days=DAYS, names=("North", "North", ODD))


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_the_report_has_rounds_under_their_day(week):
    report = report_of(solution_of(week))
    lines = report.in_brief()[len(report.headline) : -len(report.background)]
    headings = ["Mon", "  Mon North", "Tue", "Thu", "  Thu North", f"  Thu {ODD}"]
    assert [heading for heading, _ in lines] == headings
    money = sum(one.money for one in week.rounds[1:])
    assert re.fullmatch(rf"2 rounds, \d+ min, 1.00 km, 60.* kg, costs {money:.2f}", lines[3][1])
    assert dict(report.headline)["Vehicles"] == "2 of 2 out: 2 x van, for 3 rounds in the week"


def test_tables_and_layers_say_the_day_and_the_name(week, tmp_path):
    for name in ("plan.csv", "plan.geojson", "plan.txt"):
        week.write(tmp_path / name)
    wanted = {("Mon", "North"), ("Thu", "North"), ("Thu", ODD)}
    found = {(row["day"], row["round_name"]) for row in rows(tmp_path / "plan.csv")}
    assert found == {(day, name.replace("=", "'=")) for day, name in wanted}
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    driven = [one["properties"] for one in features if "round" in one["properties"]]
    assert {(one["day"], one["round_name"]) for one in driven} == wanted
    assert "Round 1" not in (tmp_path / "plan.txt").read_text()


def test_the_workbook_goes_by_day(week, tmp_path):
    week.write(tmp_path / "plan.xlsx")
    book = pytest.importorskip("openpyxl").load_workbook(tmp_path / "plan.xlsx")
    assert [row[:2] for row in book["Days"].values][1:] == [("Mon", 1), ("Tue", 0), ("Thu", 2)]
    for name in ("Rounds", "Trips", "Streets", "Halts", "Stops"):
        assert [row[:2] for row in book[name].values][:2] == [("Day", "Round"), ("Mon", "North")]
    assert book["Street list"].max_row == 5


@pytest.mark.parametrize("extension", [".gpx", ".tcx", ".fit", ".sheet.html"])
def test_files_go_by_day_and_name_and_replace_earlier_ones(week, tmp_path, extension):
    def written(result):
        result.write(tmp_path / f"plan{extension}")
        found = sorted(tmp_path.glob(f"plan*{extension}"))
        return [path.name.removeprefix("plan-round-").removesuffix(extension) for path in found]

    assert written(week) == ["Mon-North", "Thu-A1_style_b", "Thu-North"]
    assert b"Mon North" in (tmp_path / f"plan-round-Mon-North{extension}").read_bytes()
    if extension != ".fit":
        assert '</style>"' not in (tmp_path / f"plan-round-Thu-A1_style_b{extension}").read_text()
    instance = town(tmp_path, vehicles=3)
    assert written(result_of(instance, WEEK, names=("a b", "A/B", "7"))) == ["7", "A_B_2", "a_b"]
    numbered = result_of(instance, WEEK, names=("Round 1", "Round 2", "Round 3"))
    assert written(numbered) == ["1", "2", "3"]
    assert written(result_of(replace(instance, days="Mon,Thu"), WEEK, days=DAYS))[0] == "Mon-1"


def test_long_names_stay_apart_on_a_device(tmp_path):
    names = ("Северный район", "Северный рынок", "Harbour Heights 2")
    result_of(town(tmp_path, vehicles=3), WEEK, names=names).write(tmp_path / "a.tcx", max_points=2)
    texts = [path.read_text(encoding="utf-8") for path in tmp_path.glob("a-*.tcx")]
    shown = [re.search("<Course><Name>(.*?)<", text)[1] for text in texts]
    assert len(set(shown)) == len(shown) > 3
    assert max(len(name.encode()) for name in shown) <= 15


def test_residents_find_their_part_of_a_street(week, tmp_path):
    week.write(tmp_path / "all.streets.csv")
    assert [list(row.values()) for row in rows(tmp_path / "all.streets.csv")] == [
        ["Émile Way", "", "", "", "", "Thu", f"'{ODD}"],
        ["Top Road", "West St", "Mid St", "", "1 to 5 (odd), 2", "Mon", "North"],
        ["Top Road", "Mid St", "East St", "", "7", "Thu", "North"],
        ["West St", "", "", "", "", "Thu", f"'{ODD}"],
    ]


@pytest.mark.slow
def test_a_house_with_two_days_has_one_row(tmp_path):
    lon, lat = lon_lat(50, 4)
    houses = ((1, "Mon; Thu"), (2, "Thu"), (3, "Mon"))
    stops = [{"house no": n, "lon": lon, "lat": lat, "days": days} for n, days in houses]
    instance = read(write_blocks(tmp_path, NAMES), stops=stops, fleet=[VAN], days="Mon-Fri")
    solve(instance, iterations=1, threads=1).write(tmp_path / "all.streets.csv")
    found = [(int(row["Numbers"]), row["Day"]) for row in rows(tmp_path / "all.streets.csv")]
    assert found == list(houses)


def test_residents_are_told_their_side(tmp_path):
    asked = {"classes": "primary", "both_sides": True, "depot": 1}
    instance = read(
        write_blocks(tmp_path, {147: "name=West St|highway=primary"}), days="Mon,Thu", **asked
    )
    result = result_of(instance, "1=4=7-8-5-2-1 | 1-2-5-8-7=4=1", days=DAYS[:2])
    result.write(tmp_path / "all.streets.csv")
    found = [(row["Side"], row["Day"]) for row in rows(tmp_path / "all.streets.csv")]
    assert found == [("west", "Mon"), ("east", "Thu")]


def test_a_missed_day_is_named(tmp_path):
    edges = [Edge(1, 2, 100, 5, name="Ash", days="Mon, Wed, Fri")]
    instance = Instance.from_edges(edges, fleet=[VAN], days="Mon-Fri")
    result = result_of(instance, "1=2-1", days=("Wed",), undone=(0, 0))
    assert "200 m of the 300 m" in dict(report_of(solution_of(result)).headline)["Undone"]
    for name in ("plan.csv", "plan.streets.csv"):
        result.write(tmp_path / name)
    assert [row["day"] for row in rows(tmp_path / "plan.csv") if row["undone"]] == ["Mon", "Fri"]
    assert rows(tmp_path / "plan.streets.csv")[0]["Round"] == "not served; Wed van 1; not served"


def test_house_numbers_come_only_from_this_street():
    names = ["12a Mill Lane", "B, 3 Mill Ln", "Mill Lane 8", "4 Oak St", "1043", "row 5"]
    stops = [*(Stop(name=n, point=None) for n in names), Stop(name="x", point=None, address="9")]
    assert house_numbers(stops, "Mill Lane") == {"12a", "3", "8", "9"}
    assert numbers_text({"1", "3", "5", "9", "11"}, {"7"}) == "1 to 5 (odd), 9, 11"


def test_a_vehicle_that_is_out_shows_its_place_and_load(tmp_path):
    now = "{1},{0}".format(*lon_lat(200, -100))
    instance = town(tmp_path, fleet=[VAN | {"count": 1, "start_at": now, "on_board": "2 t"}])
    result = result_of(instance, "6=5=4=1=2=3-2-1", on_board=2000)
    (only,) = report_of(solution_of(result)).rounds
    assert re.match("from Émile Way / East St .* with 2,000 kg on board, 07:00", only.text)
    assert only.figures["Amount served"].value == pytest.approx(instance.total_demand)
    for name, words in {
        "plan.txt": "Set out with 2,000 kg on board",
        "plan.sheet.html": "On board</dt><dd>2,000 kg",
        "plan.geojson": '"on_board": 2000',
        "plan.html": "van, with 2,000 kg on board",
    }.items():
        result.write(tmp_path / name)
        assert words in (tmp_path / name).read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_page_shows_one_day(week, open_map):
    page = open_map(week)
    listed = page.locator("#parts li b").all_inner_texts()
    assert listed == ["Mon", "Mon North", "Tue", "Thu", "Thu North", f"Thu {ODD}"]
    page.get_by_role("button", name="Thu", exact=True).click()
    assert [box.is_checked() for box in page.locator("#parts input").all()] == [False, True, True]
    assert page.locator("#day-rows svg:visible").count() == 2
