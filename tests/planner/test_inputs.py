"""A depot's own tables and files, by mouse and by keyboard."""

import csv
import json
import re

import numpy as np
import pytest

import ladenroute
from ladenroute.cli import main

from support.maps import EXAMPLES
from support.page import click, download, expect, pixel_of, press, settle, solve, tab_to, type_in
from support.terrain import write_raster

pytestmark = pytest.mark.slow

QUICK = {"iterations": 1, "threads": 1}
ON_QUAY_STREET, NORTH = (2.4967, 54.4002), (2.5096, 54.4156)


def town(planner, **options):
    planner.upload(EXAMPLES / "hill-town.geojson")
    planner.change(**QUICK, **options)
    return planner


def options_of(planner):
    return planner.api("GET", "state")["job"]["options"]


def drop(page, *paths):
    page.evaluate(
        """(files) => {
            const dataTransfer = new DataTransfer();
            for (const [name, bytes] of files) {
                dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
            }
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        [(path.name, list(path.read_bytes())) for path in paths],
    )
    settle(page)


def paste(page, control, text):
    control.evaluate(
        """(control, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            control.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        text,
    )


def cell(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def fill(page, label, text):
    cell(page, label).fill(text)
    page.keyboard.press("Tab")
    settle(page)


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def is_plain(page):
    return not re.search(r"--[a-z]|/tmp|[a-z]_[a-z]", page.locator("body").inner_text())


def test_a_fleet_is_typed_placed_and_pasted_and_a_wrong_cell_stays_out(visit, planner, tmp_path):
    page = visit(town(planner, vehicle="refuse-truck:payload=9000", vehicles=2, shift="8h"))
    page.get_by_label("Table of vehicles", exact=True).click()
    expect(cell(page, "Payload, row 1")).to_have_value("9000")
    expect(cell(page, "How many, row 1")).to_have_value("2")
    expect(cell(page, "Name, row 1")).to_be_focused()
    press(page, "Add a vehicle")
    before = options_of(planner)
    for label, text in {"Start, row 2": "7", "Shift, row 2": "long", "Payload, row 1": "8"}.items():
        fill(page, label, text)
    expect(cell(page, "Start, row 2")).to_have_accessible_description(re.compile("time of day"))
    expect(cell(page, "Shift, row 2")).to_have_accessible_description(re.compile('"long"'))
    expect(cell(page, "Payload, row 1")).to_have_accessible_description(re.compile("If tonnes"))
    page.reload()
    press(page, "Solve")
    expect(page.locator("#error")).to_contain_text("Mend “Table of vehicles” first")
    assert (options_of(planner), is_plain(page)) == (before, True)

    page.keyboard.press("Enter")
    expect(cell(page, "Payload, row 1")).to_be_focused()
    paste(page, cell(page, "Start, row 1"), "06:30\t7\t8 t\r\n7am\t7:30\t2,5 t\r\n")
    page.get_by_role("button", name="Place: Depot, row 2").click()
    page.mouse.click(*pixel_of(page, NORTH))
    settle(page)
    first, second = ladenroute.read(job := download(page, "Save job", tmp_path)).fleet
    assert (first.start, first.shift, first.vehicle.payload) == (23_400, 25_200, 8000)
    assert (second.start, second.shift, second.vehicle.payload) == (25_200, 27_000, 2500)
    at = ladenroute.read(job).geography.positions[second.depot]
    assert at == pytest.approx(NORTH, abs=2e-4)
    fill(page, "Depot, row 1", "Nowhere")
    expect(cell(page, "Depot, row 1")).to_have_accessible_description(re.compile("Nowhere"))
    assert is_plain(page)

    paste(page, page.locator("#add-row"), "Truck\tPreset\tCapacity (t)\tReg\nA\tgritter\t6\tX1\n")
    expect(cell(page, "Payload, row 1")).to_have_value("6 t")
    expect(page.locator("#sheet-notes")).to_contain_text('not read: "Reg"')
    settle(page)
    press(page, "Undo")
    expect(cell(page, "Name, row 2")).to_have_value("Vehicle 2")
    press(page, "Remove the table of vehicles")
    expect(page.get_by_label("Kind", exact=True)).to_have_value("refuse-truck")


def test_dropped_files_find_their_use_or_ask_and_a_wrong_one_leaves_the_job(
    visit, planner, tmp_path
):
    page = visit(town(planner))
    settle(page)
    drop(page, written(tmp_path / "a.csv", "preset;start;lat;lon\nrefuse-truck;7;54,4004;2,4992\n"))
    expect(cell(page, "Start, row 1")).to_have_attribute("aria-invalid", "true")
    fill(page, "Start, row 1", "07:00")
    assert options_of(planner)["fleet"][0]["depot"] == "54.4004,2.4992"
    drop(page, EXAMPLES / "sites.csv")
    expect(cell(page, "Open, row 1")).to_have_value("07:30-12:00; 12:30-16:00")

    bins = "Ref;Nord;Ost;Tonnen\na;54,40004;2,49624;3\nb;54,40029;2,49673;2\nfar;54,45;2,6;1\n"
    drop(page, written(tmp_path / "odd.csv", bins))
    page.get_by_role("radio", name="Bins or addresses").check()
    for label, column in {"Latitude": "1", "Longitude": "2", "Number of bins": "3"}.items():
        page.get_by_label(label).select_option(column)
    press(page, "Open")
    expect(page.locator("#stops-found")).to_have_text("2 stops on streets to serve.")
    expect(page.locator("#lost-stops")).to_contain_text("Stops left out: 1far")
    stops = [
        s for e in ladenroute.read(download(page, "Save job", tmp_path)).edges for s in e.stops
    ]
    assert {stop.name: stop.count for stop in stops} == {"a": 3, "b": 2}

    before = options_of(planner)
    drop(page, written(tmp_path / "other.csv", "round,street\nA,Rue de la Paix\n"))
    expect(page.locator("#error")).to_contain_text("other.csv was not opened")
    assert (options_of(planner), is_plain(page)) == (before, True)
    drop(page, written(tmp_path / "crews.csv", "Crew,Street\nA,Quay St\nA,Kay Street\n"))
    page.get_by_role("radio", name="Today's rounds").check()
    page.get_by_label("The round", exact=True).select_option("0")
    press(page, "Open")
    expect(page.locator("#unmatched")).to_contain_text("Kay Street")
    expect(page.locator(".badge")).to_have_text(["A"])

    page.get_by_role("button", name="crews.csv").click()
    place = pytest.importorskip("rasterio").Affine(0.001, 0, 2.48, 0, -0.001, 54.43)
    ground = np.full((50, 50), 40.0)
    tiff = write_raster(tmp_path / "ground.tif", ground, 1, crs="EPSG:4326", transform=place)
    drop(page, tiff)
    drop(page, EXAMPLES / "ward.geojson")
    expect(page.get_by_role("radio", name="The area to serve")).to_be_checked()
    press(page, "Cancel")
    after = options_of(planner)
    assert (after.pop("heights"), after) == ({"file": "ground.tif"}, before)


def test_hours_and_days_set_by_keyboard_bind_the_week_and_its_saved_files(visit, planner, tmp_path):
    fleet = [
        {"name": name, "preset": "refuse-truck", "start": "08:30", "shift": "1h20"} for name in "AB"
    ]
    page = visit(town(planner, fleet=fleet, tidy=None, skip_street=["Coast Road"]), width=390)
    type_in(page, "Days", "Mon,Tue")
    tab_to(page, page.get_by_label("Streets' hours and days", exact=True).first)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Add a street by name")).to_be_focused()
    page.evaluate("([lon, lat]) => void map.setView([lat, lon], 17)", ON_QUAY_STREET)
    tab_to(page, page.locator("#map"), "Shift+Tab")
    page.keyboard.press("Enter")
    expect(cell(page, "Hours, row 1")).to_be_focused()
    expect(cell(page, "Street, row 1")).to_have_value("Quay Street")
    for text in ("9am-10am", "Tuesday"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    press(page, "All of it: Only the stretch at, row 1")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    solve(page)

    names = page.locator("#parts li:has(:checked) b")
    rounds = [name.split()[:2] for name in names.all_inner_texts()]
    twice = next(one for one in "AB" if ["Mon", one] in rounds and ["Tue", one] in rounds)
    page.get_by_label("Choose a vehicle").select_option(twice)
    expect(names).to_have_text([re.compile(f"Mon {twice}"), re.compile(f"Tue {twice}")])
    press(page, "Tue")
    expect(names).to_have_text([re.compile(f"Tue {twice}")])
    expect(page.locator("#day-rows svg:visible")).to_have_count(1)
    with download(page, "List for residents", tmp_path).open(encoding="utf-8-sig") as file:
        assert {r["Day"] for r in csv.DictReader(file) if r["Street"] == "Quay Street"} == {"Tue"}

    route, job = download(page, "Route to check", tmp_path), download(page, "Save job", tmp_path)
    edges = ladenroute.read(job).edges
    assert {(e.hours, e.days) for e in edges if e.name == "Quay Street"} == {
        (((32_400, 36_000),), ("Tue",))
    }
    content = json.loads(route.read_text())
    served = [
        s for s in content["steps"] if s["service"] and edges[s["edge"]].name == "Quay Street"
    ]
    assert served
    assert all(32_400 <= step["time"] < 36_000 for step in served)
    assert main(["check", str(EXAMPLES / "hill-town.geojson"), str(route)]) == 0
    content["options"]["street_times"][0]["hours"] = "07:00-08:00"
    route.write_text(json.dumps(content))
    assert main(["check", str(EXAMPLES / "hill-town.geojson"), str(route)]) != 0


def test_today_is_scored_and_the_plan_leads_with_its_figures_beside_todays(visit, planner):
    page = visit(town(planner, vehicle="refuse-truck", shift="1h", tidy=None))
    drop(page, EXAMPLES / "rounds-corrected.csv")
    press(page, "Score today's rounds")
    expect(page.locator("#caveats")).to_contain_text(re.compile(r"They break \d+ rule"))
    expect(page.locator("[data-title='Broken rules']")).to_contain_text("Harbour")
    assert is_plain(page)
    type_in(page, "Longest shift", "8h")
    type_in(page, "Change at most", "10")
    press(page, "Score today's rounds")
    expect(page.locator("#solve")).to_have_text("Solve")
    press(page, "Solve")
    expect(page.locator("#plans option")).to_have_text(["Today", "Today 2", "Plan 1"])
    plan = planner.api("GET", "outputs/json")
    assert plan["changed"] <= 0.1
    expect(page.locator("#lead b").first).to_have_text(f"{plan['totals']['money']:,.2f}")
    expect(page.locator("#lead")).to_contain_text(f"today {plan['today']['money']:,.2f}")


def test_stops_that_no_vehicle_can_reach_are_not_counted_as_served(planner, tmp_path):
    planner.upload(written(tmp_path / "net.csv", "from,to,length,oneway\na,b,90,no\nb,c,580,yes\n"))
    at = "id,lon,lat\na,0,50\nb,0.0009,50\nc,0.009,50\n"
    planner.upload(written(tmp_path / "nodes.csv", at), role="nodes")
    bins = "id,lon,lat\nnear,0.0004,50\nfar,0.008,50\n"
    planner.upload(written(tmp_path / "bins.csv", bins), role="stops")
    drawn = planner.api("GET", "drawings/inputs")
    assert (drawn["stops"], drawn["stopsListed"][0][0]) == ([0.0004, 50], "far")


def test_the_timeline_and_the_map_point_at_each_other(visit, solved):
    page = visit(solved)
    settle(page)
    expect(page.locator("#lead small")).to_have_text(["Money", "Time", "Vehicles"])
    row = page.locator("#day-rows svg").nth(1)
    begins = float(re.match(r"M([\d.]+)", row.locator(".serve").get_attribute("d"))[1])
    share = (begins + 20) / float(row.get_attribute("viewBox").split()[2])
    row.hover(position={"x": row.bounding_box()["width"] * share, "y": 8})
    said = page.locator("#day-pointed").inner_text()
    assert re.fullmatch(r"Round 2 · \d\d:\d\d · serving", said)
    ring = page.locator(".pointed-at").bounding_box()
    page.mouse.move(ring["x"] + 9, ring["y"] + 9)
    expect(row.locator(".pointed")).to_have_count(1)
    assert abs(int(page.locator("#day-pointed").inner_text()[13:15]) - int(said[13:15])) <= 2
    row.press("ArrowRight")
    expect(page.locator("#instruction")).to_contain_text("Round 2")
    expect(page.locator("#readout")).to_contain_text("0:05 of")


def test_the_rest_of_a_day_starts_where_the_vehicle_is(visit, planner, tmp_path):
    page = visit(town(planner, vehicle="refuse-truck", tidy=None))
    drop(page, written(tmp_path / "list.csv", "street\nQuay Street\n"))
    page.get_by_role("radio", name="Streets that are done").check()
    press(page, "Open")
    press(page, "Say where each vehicle is now…")
    fill(page, "On board, row 1", "2 t")
    expect(cell(page, "Now at, row 1")).to_have_accessible_description(re.compile("no Now at"))
    page.get_by_role("button", name="Place: Now at, row 1").click()
    page.mouse.click(*pixel_of(page, ON_QUAY_STREET))
    page.get_by_label("Table of sites", exact=True).click()
    press(page, "Add a site")
    page.mouse.click(*pixel_of(page, NORTH))
    fill(page, "Open, row 1", "8am-4pm")
    click(page, "Tip", (2.5028, 54.4028))
    expect(cell(page, "Name, row 2")).to_have_value("Site 2")
    settle(page)
    instance = ladenroute.read(download(page, "Save job", tmp_path))
    at = instance.geography.positions
    assert at[instance.fleet[0].start_at] == pytest.approx(ON_QUAY_STREET, abs=5e-4)
    assert at[instance.sites[0].at] == pytest.approx(NORTH, abs=2e-4)
    assert (instance.fleet[0].on_board, instance.sites[0].hours) == (2000, ((28_800, 57_600),))
    assert not any(edge.required for edge in instance.edges if edge.name == "Quay Street")
