import json
import os
import signal
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import psutil
import pyogrio
import pytest

from ladenroute import JobFile, read
from ladenroute.cli import main
from ladenroute.writers.formats import ROUTE_FORMATS

from support.maps import EXAMPLES, box
from support.page import expect, press
from support.planner import PATIENCE, serving


@pytest.mark.slow
def test_stop_keeps_the_best_plan_and_a_further_search_is_no_worse(planner):
    planner.upload(EXAMPLES / "town.osm")
    planner.change(vehicle="gritter:payload=500", time_limit=3600)
    planner.api("POST", "solve")
    seen = planner.state_when("searching")["progress"][-1][2]
    assert planner.ask("PATCH", "/api/job", {"vehicles": 2})[0] == 400
    planner.api("POST", "stop")
    assert not planner.state_when("idle")["wasGivenUp"]
    plan = planner.api("GET", "drawings/plan")
    assert plan["stopReason"] == "interrupted"
    assert plan["cost"] <= seen * (1 + 1e-9)
    assert planner.change(time_limit=0)["plans"][0]["fits"]
    planner.solve()
    assert planner.api("GET", "drawings/plan")["cost"] <= plan["cost"] * (1 + 1e-9)
    assert not planner.change(vehicles=2)["plans"][0]["fits"]


@pytest.mark.slow
def test_a_first_solve_says_that_it_compiles_and_can_be_stopped_meanwhile(tmp_path):
    with serving(EXAMPLES / "town.csv", env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) as one:
        one.api("POST", "solve")
        while not (state := one.state_when("preparing", "searching", "idle"))["compiling"]:
            assert state["phase"] != "idle"
        one.api("POST", "give-up")
        state = one.state_when("idle")
        assert (state["error"], "plan" in state["drawings"]) == (None, False)
        assert state["wasGivenUp"]
        assert not one.change(time_limit=1)["wasGivenUp"]


def test_a_plan_keeps_its_own_notes(planner, tmp_path):
    (tmp_path / "net.csv").write_text("from,to,length\na,b,2\nx,y,30\n")
    planner.upload(tmp_path / "net.csv")
    planner.change(skip_unreachable=True)
    (note,) = planner.solve()["planNotes"]
    assert "are skipped: 1" in note
    planner.change(method="none")
    state = planner.solve()
    assert (bool(state["error"]), state["planNotes"]) == (True, [note])


@pytest.mark.slow
def test_every_format_is_offered_and_several_files_come_as_a_zip(own_planner, tmp_path, store):
    own_planner.upload(EXAMPLES / "town.osm")
    own_planner.change(vehicle="gritter", vehicles=2, time_limit=0.2)
    own_planner.solve()
    offered = own_planner.api("GET", "drawings/plan")["downloads"]
    assert {one["suffix"] for one in offered} == set(ROUTE_FORMATS)
    files = {one["key"]: own_planner.download(f"outputs/{one['key']}", tmp_path) for one in offered}
    with zipfile.ZipFile(files["gpx"]) as archive:
        assert archive.namelist() == ["town-route-round-1.gpx", "town-route-round-2.gpx"]
    with zipfile.ZipFile(own_planner.download("outputs/gpx?max_points=50", tmp_path)) as archive:
        assert {archive.read(name).count(b"<trkpt") <= 50 for name in archive.namelist()} == {True}
    with zipfile.ZipFile(files["osmand"]) as archive:
        assert b"OsmAndRouter" in archive.read("town-osmand-round-1-1.gpx")
    assert files["png"].read_bytes().startswith(b"\x89PNG")
    assert not any(str(store).encode() in file.read_bytes() for file in files.values())


@pytest.mark.slow
def test_a_shapefile_comes_as_its_parts_and_travels_in_the_job(planner, tmp_path):
    meta, _, shapes, columns = pyogrio.raw.read(EXAMPLES / "town.geojson", columns=["name"])
    details = {"crs": meta["crs"], "geometry_type": "LineString"}
    pyogrio.raw.write(tmp_path / "roads.shp", shapes, columns, meta["fields"], **details)
    (tmp_path / "roads.qmd").write_text("a style")
    state = planner.upload(*sorted(tmp_path.glob("roads.*")))
    assert (state["job"]["name"], state["error"]) == ("roads.shp", None)
    planner.upload(EXAMPLES / "ward.geojson", role="area")
    job = planner.download("job", tmp_path)
    expected = read(tmp_path / "roads.shp", area=EXAMPLES / "ward.geojson").edges
    assert read(job).edges == expected
    assert planner.upload(job)["job"]["options"] == {"area": {"file": "ward.geojson"}}


@pytest.mark.slow
def test_two_maps_at_once_are_refused(planner):
    with pytest.raises(AssertionError, match="Choose one file"):
        planner.upload(EXAMPLES / "town.osm", EXAMPLES / "town.csv")


@pytest.mark.slow
def test_another_map_keeps_the_vehicle_and_undo_brings_the_first_back(planner):
    planner.upload(EXAMPLES / "town.osm")
    planner.change(vehicle="gritter", depot="54.4005,2.5002", time_limit=0.1)
    before = planner.solve()
    other = planner.upload(EXAMPLES / "town.csv")
    assert other["job"]["options"] == {
        "vehicle": "gritter",
        "objective": "money",
        "tidy": "2%",
        "time_limit": 0.1,
    }
    assert "plan" not in other["drawings"]
    planner.api("POST", "undo")
    after = planner.state_when("idle")
    assert (after["job"], after["drawings"]["plan"]) == (before["job"], before["drawings"]["plan"])


@pytest.mark.slow
def test_a_first_vehicle_brings_money_and_a_saved_job_keeps_its_objective(planner, tmp_path):
    planner.upload(EXAMPLES / "town.osm")
    planner.change(vehicle="sweeper")
    assert read(planner.download("job", tmp_path)).objective == "money"
    planner.change(objective="time")
    assert planner.change(vehicle="gritter")["job"]["options"]["objective"] == "time"
    state = planner.change(vehicle=None)
    assert (state["job"]["options"], state["error"]) == ({}, None)

    old = JobFile(network=EXAMPLES / "town.osm", options={"vehicle": "gritter"})
    old.write(tmp_path / "old.ladenjob")
    planner.upload(tmp_path / "old.ladenjob")
    planner.change(vehicle="gritter:payload=5000")
    assert read(planner.download("job", tmp_path)).objective == "load"


@pytest.mark.slow
def test_a_job_keeps_its_stops_and_heights(planner, tmp_path):
    planner.upload(EXAMPLES / "hill-town.geojson")
    planner.upload(EXAMPLES / "bins.csv", role="stops")
    planner.change(vehicle="electric-truck", time_limit=0.2)
    state = planner.upload(planner.download("job", tmp_path))
    assert state["job"]["options"]["stops"] == {"file": "bins.csv"}
    assert ["Stops", "356 to serve"] in planner.api("GET", "drawings/left_out")["facts"]
    assert planner.solve()["error"] is None
    facts = dict(planner.api("GET", "drawings/plan")["route"]["facts"])
    assert (facts["Stops"][:10], "Climb" in facts) == ("356 served", True)
    assert "under Prices" in facts["Prices"]


class Places(BaseHTTPRequestHandler):
    """It stands in for Nominatim and Overpass, and knows one street."""

    def do_GET(self):
        seaton = {"geojson": box(-99, -99, 200, 99), "display_name": "Seaton"}
        self.answer([seaton] if "Seaton" in self.path else [])

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        nodes = [{"type": "node", "id": n, "lon": 2.499 + n / 1000, "lat": 54.4} for n in (1, 2)]
        tags = {"highway": "residential", "name": "Long Street"}
        self.answer({"elements": [*nodes, {"type": "way", "id": 1, "nodes": [1, 2], "tags": tags}]})

    def answer(self, content):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())


@pytest.mark.slow
def test_a_place_is_read_by_its_name(visit, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Places) as places:
        threading.Thread(target=places.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{places.server_port}"
        settings = {f"LADENROUTE_{name}_URL": address for name in ("NOMINATIM", "OVERPASS")}
        settings |= {"no_proxy": "127.0.0.1", "XDG_CACHE_HOME": str(tmp_path)}
        with serving(env=os.environ | settings | {"NUMBA_DISABLE_JIT": "1"}) as planner:
            page = visit(planner)
            for name in ("Seaton", "Nowhere"):
                page.get_by_label("A place to download").fill(name)
                press(page, "Fetch")
            expect(page.locator("#error")).to_contain_text("no place of that name")
            expect(page.locator("#notes")).to_contain_text('taking "Seaton"')
            page.close()
            assert planner.upload(planner.download("job", tmp_path))["job"]["name"] == "Seaton"
            assert planner.api("GET", "drawings/streets")["map"]["streets"][0][1] == "Long Street"
        places.shutdown()


@pytest.mark.slow
def test_a_route_on_uploaded_nodes_is_checked_against_its_job(planner, tmp_path):
    (tmp_path / "net.csv").write_text("from,to,length\na,b,2\nb,c,3\nc,a,4\n")
    (tmp_path / "at.csv").write_text("id,x,y\na,0,0\nb,100,0\nc,0,100\n")
    planner.upload(tmp_path / "net.csv")
    planner.upload(tmp_path / "at.csv", role="nodes")
    planner.change(close_street=["50,50"])
    planner.solve()
    job, route = planner.download("job", tmp_path), planner.download("outputs/json", tmp_path)
    stored = json.loads(route.read_text())
    nodes = [["id", "x", "y"], ["a", 0, 0], ["b", 100, 0], ["c", 0, 100]]
    assert (stored["length"], stored["options"]["nodes"]) == (12, nodes)
    assert main(["check", str(job), str(route)]) == 0


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_ending_it_during_a_solve_leaves_no_process_or_file(own_planner, store, name):
    own_planner.upload(EXAMPLES / "town.osm")
    own_planner.change(vehicle="gritter", vehicles=2, time_limit=3600)
    own_planner.api("POST", "solve")
    own_planner.state_when("searching")
    children = psutil.Process(own_planner.process.pid).children()
    (worker,) = (one for one in children if "--multiprocessing-fork" in one.cmdline())
    own_planner.process.send_signal(getattr(signal, name))
    assert own_planner.process.wait(PATIENCE) == 0
    assert not worker.is_running()
    assert not list(store.iterdir())
