"""The planner in Chromium. A console error, or a request to any other server, fails a test."""

import base64
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import shapely

from ladenroute import JobFile, read
from ladenroute.cli import main

from support.blocks import write_blocks
from support.maps import EXAMPLES, lon_lat, metres
from support.page import click, download, expect, pixel_of, settle, solve, tab_to
from support.planner import serving

pytestmark = pytest.mark.slow

DEPOT, TIP = (2.5002, 54.4005), (2.5150, 54.4058)
CORNERS = [(2.4953, 54.3995), (2.5092, 54.3995), (2.5099, 54.4048), (2.4935, 54.4045)]
NAME = "<img src=x><b>&amp;"
DOT = base64.b64decode("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7")


def test_from_the_example_town_to_a_route_that_is_checked(visit, tmp_path):
    town = EXAMPLES / "town.osm"
    with serving(town) as planner:
        planner.change(iterations=1)
        page = visit(planner)
        settle(page)
        page.get_by_label("Kind").select_option("refuse-truck")
        page.get_by_label("Load per km").fill("2500")
        page.get_by_label("Vehicles", exact=True).fill("2")
        page.keyboard.press("Tab")
        settle(page)  # An answer that moves the form in the middle of a click would lose the click.
        page.get_by_text("Weight, size, speed and fuel").click()
        page.get_by_label("Payload", exact=True).fill("9000")
        page.locator("summary", has_text="Prices").click()
        for label, text in (("The crew", "90"), ("Overtime after", "1h"), ("Overtime pay", "120")):
            page.get_by_label(label).fill(text)
            page.keyboard.press("Tab")
            settle(page)
        click(page, "Depot", DEPOT)
        click(page, "Tip", TIP)
        click(page, "Area", *CORNERS[:2])
        page.reload()
        settle(page)
        for corner in (*CORNERS[2:], CORNERS[0]):
            page.mouse.click(*pixel_of(page, corner))
        solve(page)
        rounds = page.locator("#parts li").all_inner_texts()
        assert len(rounds) == 2

        page.reload()
        expect(page.locator("#parts li")).to_have_text(rounds, use_inner_text=True)
        page.get_by_role("button", name="Only").nth(1).click()
        page.get_by_role("button", name="Play", exact=True).click()
        expect(page.locator("#readout")).not_to_contain_text("0.00 km of")
        expect(page.locator("#instruction")).to_contain_text("Round 2 · ")
        page.get_by_role("button", name="Pause").click()
        page.locator("#turn-list summary").click()
        expect(page.locator("#turns .heading")).to_have_text(["Round 2"])
        route = download(page, "Route to check", tmp_path)
        job = download(page, "Save job", tmp_path)

    assert main(["check", str(town), str(route)]) == main(["check", str(job), str(route)]) == 0
    stored = json.loads(route.read_text())
    options = stored["options"]
    solved = read(job)
    prices = [options["vehicle"][name] for name in ("cost_per_hour", "overtime_after")]
    assert (options["objective"], prices) == ("money", [90, 1])
    stops = [solved.geography.positions[stop] for stop in (options["depot"], *options["reload"])]
    assert [metres(pair) < 30 for pair in zip(stops, (DEPOT, TIP), strict=True)] == [True, True]
    drawn = shapely.geometry.shape(options["area"])
    assert drawn.hausdorff_distance(shapely.Polygon(CORNERS)) < 1e-4
    assert len(stored["rounds"]) == 2
    assert 0 < max(trip["demand"] for trip in stored["trips"]) <= 9000
    assert main(["solve", str(job), "--time-limit", "0.1", "-o", str(tmp_path / "again.json")]) == 0
    assert json.loads((tmp_path / "again.json").read_text())["options"] == options


def test_streets_are_clicked_and_their_names_stay_text(visit, planner, tmp_path):
    blocks = write_blocks(tmp_path, {12: f"name={NAME}", 89: "highway=service"})
    page = visit(planner)
    dropped = page.evaluate_handle(
        """(text) => {
            const files = new DataTransfer();
            files.items.add(new File([text], "&amp;.osm"));
            return files;
        }""",
        blocks.read_text("utf-8"),
    )
    page.dispatch_event("body", "drop", {"dataTransfer": dropped})
    settle(page)
    expect(page.locator("#map-name")).to_contain_text("&amp;.osm")
    click(page, "Serve", lon_lat(150, -200))
    click(page, "Skip", lon_lat(0, -150), lon_lat(200, -150), lon_lat(200, -140), lon_lat(50, 0))
    click(page, "Close", lon_lat(50, 0))
    page.mouse.move(*pixel_of(page, lon_lat(70, 0)))
    expect(page.locator("#pointed")).to_have_text(f"{NAME}residential · closed by request")
    expect(page.locator("#left-out li")).to_have_text([f"{NAME}closed by request"])
    expect(page.locator(".chips button")).to_have_text(
        [f"{name}, one stretch" for name in ("S89", "S47", NAME)]
    )
    solve(page)
    assert page.locator("aside img, #pointed img").count() == 0
    route = download(page, "Route to check", tmp_path)
    assert main(["check", str(blocks), str(route)]) == 0
    steps = json.loads(route.read_text())["steps"]
    streets = {int("".join(sorted(f"{s['from']}{s['to']}"))) for s in steps if s["service"]}
    assert streets == {23, 45, 56, 78, 89, 14, 25, 58, 36, 69}
    assert not any({step["from"], step["to"]} == {1, 2} for step in steps)


def test_a_street_out_of_reach_says_so_and_does_not_count(visit, planner, tmp_path):
    planner.upload(write_blocks(tmp_path, {60: "oneway=yes"}))
    page = visit(planner)
    settle(page)
    page.mouse.move(*pixel_of(page, lon_lat(250, -100)))
    expect(page.locator("#pointed")).to_contain_text("no way there and back")
    expect(page.locator("#map-facts dd").nth(1)).to_have_text("1.20 km")


def test_by_keyboard_in_a_narrow_window(visit, planner, tmp_path):
    planner.upload(write_blocks(tmp_path))
    page = visit(planner, width=360)
    settle(page)

    tab_to(page, page.locator("#tools").get_by_role("button", name="Depot"))
    page.keyboard.press("Enter")
    tab_to(page, page.locator("#map"))
    expect(page.locator("#crosshair")).to_be_visible()
    for key in ("ArrowRight", "ArrowDown"):
        page.evaluate(
            "void (window.moved = new Promise((done) => map.once('moveend', () => done())))"
        )
        page.keyboard.press(key)
        page.evaluate("moved")
    page.keyboard.press("Enter")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    tab_to(page, page.locator("#solve"), "Shift+Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#plan-panel")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    lon, lat = planner.api("GET", "drawings/plan")["route"]["depot"]
    east, south = lon_lat(150, -150)
    assert (lon > east, lat < south) == (True, True)


def test_bad_input_a_network_with_no_map_and_one_on_a_plane(visit, planner, tmp_path):
    (tmp_path / "bad.csv").write_text("from,to,length\na,b,<i>\n")
    (tmp_path / "net.csv").write_text("from,to,length\na,b,2\nb,c,3\n")
    (tmp_path / "at.csv").write_text("id,x,y\na,0,0\nb,3000,500\nc,4000,2000\n")
    page = visit(planner)
    page.set_input_files("#files", tmp_path / "bad.csv")
    expect(page.get_by_role("alert")).to_contain_text('bad.csv, row 2: length is "<i>"')
    page.set_input_files("#files", tmp_path / "net.csv")
    expect(page.locator("#empty")).to_contain_text("no coordinates")
    page.get_by_label("Depot").fill("b")
    page.reload()
    expect(page.get_by_label("Depot")).to_have_value("b")
    solve(page)
    expect(page.locator("#facts")).to_contain_text("10, serving 2 edges")
    expect(page.get_by_role("button", name="Plain track")).to_be_disabled()

    page.get_by_role("button", name="Job", exact=True).click()
    page.set_input_files("#file-nodes", tmp_path / "at.csv")
    settle(page)
    click(page, "Depot", (3900, 1900))
    solve(page)
    assert planner.api("GET", "drawings/plan")["route"]["depot"] == [4000, 2000]
    page.set_input_files("#files", EXAMPLES / "town.osm")
    expect(page.locator(".flag")).to_be_in_viewport()
    expect(page.locator("#tiles-key")).to_be_visible()


def test_the_page_shows_the_search_and_stops_it(visit, planner):
    planner.upload(EXAMPLES / "town.osm")
    planner.change(vehicle="gritter", vehicles=2)
    page = visit(planner)
    page.select_option("#time", "3600")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#gap")).to_contain_text("%")
    page.reload()
    expect(page.locator("#status")).to_contain_text("Searching")
    expect(page.get_by_label("Kind")).to_be_disabled()
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#status")).to_have_text("Stopped, with the best plan so far.")
    expect(page.locator("#parts li")).to_have_count(2)


def test_an_area_that_was_left_open_counts_and_undo_takes_back_a_corner(visit, planner):
    planner.upload(EXAMPLES / "town.osm")
    planner.change(time_limit=0.1)
    page = visit(planner)
    settle(page)
    click(page, "Area", *CORNERS)
    page.keyboard.press("Control+z")
    solve(page)
    options = planner.api("GET", "state")["job"]["options"]
    assert options["time_limit"] == 0.1
    drawn = shapely.geometry.shape(options["area"])
    assert drawn.hausdorff_distance(shapely.Polygon(CORNERS[:3])) < 1e-4

    page.locator("#turn-list summary").click()
    page.locator("#turns li").last.scroll_into_view_if_needed()
    expect(page.locator("#facts")).not_to_be_in_viewport()
    page.get_by_role("button", name="Search further").click()
    settle(page)
    expect(page.locator("#facts")).to_be_in_viewport(ratio=1)

    page.get_by_role("button", name="Job", exact=True).click()
    smaller = [(2.498, 54.401), (2.506, 54.401), (2.502, 54.404)]
    click(page, "Area", *smaller)
    click(page, "Move")
    drawn = shapely.geometry.shape(planner.api("GET", "state")["job"]["options"]["area"])
    assert drawn.hausdorff_distance(shapely.Polygon(smaller)) < 1e-4


def test_a_message_names_a_field_and_leads_to_it(visit, planner, tmp_path):
    (tmp_path / "net.csv").write_text("from,to,Meter\na,b,2\nx,y,30\n")
    page = visit(planner)
    page.set_input_files("#files", tmp_path / "net.csv")
    page.get_by_role("button", name="Open it anyway").click()
    settle(page)
    page.get_by_role("alert").get_by_role("link", name="Length column").click()
    page.keyboard.type("Meter\n")
    settle(page)
    expect(page.locator("#map-facts dd")).to_have_text(["32, in 2 edges", "2", "2"])
    page.get_by_role("button", name="Solve").click()
    page.get_by_role("alert").get_by_role("link", name="Skip unreachable").click()
    page.keyboard.press("Space")
    solve(page)
    expect(page.locator("#facts")).to_contain_text("1 required edge (30) as unreachable")


def test_openstreetmaps_tiles_are_asked_for_on_request_and_with_a_referer(visit, planner):
    planner.upload(EXAMPLES / "town.osm")
    page = visit(planner)
    settle(page)
    page.route("https://tile.openstreetmap.org/**", lambda route: route.fulfill(body=DOT))
    with page.expect_request("https://tile.openstreetmap.org/**") as asked:
        page.get_by_label("online map").check()
    assert asked.value.headers["referer"] == planner.address
    expect(page.locator(".leaflet-tile-loaded").first).to_be_attached()


def test_tiles_come_from_another_source(visit, tmp_path):
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(DOT)

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as source:
        threading.Thread(target=source.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{source.server_port}/"
        with serving(EXAMPLES / "town.osm", "--tiles", address + "{z}/{x}/{y}.gif") as planner:
            page = visit(planner, allowed=[address])
            expect(page.locator(".leaflet-tile-loaded").first).to_be_attached()
            page.close()
        source.shutdown()
    zoom, x, _ = map(int, asked[-1].removesuffix(".gif").split("/")[1:])
    assert x / 2**zoom * 360 - 180 == pytest.approx(2.5, abs=0.1)


def test_a_saved_job_keeps_its_fleet(visit, tmp_path):
    fleet, sites, saved = (tmp_path / name for name in ("fleet.csv", "sites.csv", "a.ladenjob"))
    yards = ['"{1},{0}"'.format(*point) for point in (DEPOT, TIP)]
    rows = [f"big,refuse-truck,{yards[0]},07:00", f"{NAME},refuse-truck,{yards[1]},08:00"]
    fleet.write_text("\n".join(["name,preset,depot,start", *rows]))
    sites.write_text(f"name,at\nNorth tip,{yards[1]}\n")
    options = {"fleet": fleet, "sites": sites, "iterations": 5}
    JobFile(network=EXAMPLES / "town.osm", options=options).write(saved)
    with serving(saved) as planner:
        page = visit(planner)
        settle(page)
        expect(page.locator(".flag")).to_have_text(["Depot: big", f"Depot: {NAME}", "North tip"])
        expect(page.get_by_label("Kind")).to_be_disabled()
        page.get_by_label("Load per km").fill("500")
        page.keyboard.press("Tab")
        settle(page)
        solve(page)
        expect(page.locator("#day-rows svg")).to_have_count(1)
        again = download(page, "Save job", tmp_path)
        assert (read(again).fleet, read(again).sites) == (read(saved).fleet, read(saved).sites)

        # The depots lie on this map, so the next one begins with no fleet.
        planner.change(objective="time")
        planner.upload(EXAMPLES / "town.geojson")
        state = planner.state_when("idle")
        assert (state["error"], state["job"]["options"]) == (None, {})
        planner.change(vehicle="gritter", vehicles=2)
        planner.upload(fleet, role="fleet")
        state = planner.state_when("idle")
        assert (state["error"], state["job"]["options"].keys()) == (
            None,
            {"fleet", "objective", "tidy"},
        )
