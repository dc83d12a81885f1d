import json
import socket
import zipfile
from dataclasses import fields
from itertools import repeat
from urllib.parse import quote

import psutil
import pytest

from ladenroute.cli import main
from ladenroute.model import limits
from ladenroute.model.job_files import FILE_OPTIONS
from ladenroute.model.options import ReadOptions
from ladenroute.planner.app import ENDPOINTS

from support.maps import EXAMPLES


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file() and path.name != "lock"]


@pytest.mark.slow
def test_it_listens_on_loopback_alone(planner):
    sockets = psutil.Process(planner.process.pid).net_connections()
    listening = [one.laddr for one in sockets if one.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", planner.port)]


def test_a_foreign_host_or_origin_is_refused_and_changes_nothing(planner):
    planner.upload(EXAMPLES / "town.csv")
    own = f"127.0.0.1:{planner.port}"
    for headers in (
        {"Host": f"other.example:{planner.port}"},
        {"Host": "localhost.other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Origin": "http://other.example"},
        {"Origin": f"http://127.0.0.1:{planner.port + 1}"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ):
        assert planner.ask("GET", "/api/job", **headers)[0] == 403
        assert planner.ask("PATCH", "/api/job", {"vehicles": 2}, **headers)[0] == 403
    assert planner.api("GET", "state")["job"]["options"] == {}
    assert planner.ask("GET", "/", Host="other.example")[0] == 403
    assert planner.ask("PATCH", "/api/job", {"vehicles": 2}, Origin=f"http://{own}")[0] == 200
    status, _, headers = planner.ask("GET", "/", Host="localhost", Sec_Fetch_Site="cross-site")
    assert status == 200, "a link to the page may be followed"
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


@pytest.mark.slow
def test_every_route_refuses_other_sites_and_a_body_that_is_too_large_or_no_object(solved):
    before = solved.state_when_saved()
    parts = {"id": before["shown"], "kind": "plan", "key": "json", "name": "fleet"}
    for endpoint in ENDPOINTS:
        parts["batch"] = solved.api("POST", "uploads")
        path = f"/api/{endpoint.path.format_map(parts)}"
        for headers in (
            {"Host": "other.example"},
            {"Origin": "http://other.example"},
            {"Sec_Fetch_Site": "cross-site"},
        ):
            assert solved.ask(endpoint.method, path, {}, **headers)[0] == 403, path
        if endpoint.takes_body:
            size = str(limits.MOST_SETTINGS_BYTES + 1)
            assert solved.ask(endpoint.method, path, Content_Length=size)[0] == 413, path
            for body in (b"[]", {"name": [1], "text": [1], "no such key": 1}):
                assert solved.ask(endpoint.method, path, body)[0] == 400, path
        if "{" in endpoint.path:
            stray = "/api/" + endpoint.path.format_map(dict.fromkeys(parts, "%2E%2E"))
            status, content, _ = solved.ask(endpoint.method, stray, {})
            assert status == 400 or content == b"null", stray
        if endpoint.method == "GET":
            headers = solved.ask("GET", path)[2]
            assert "default-src 'self'" in headers["Content-Security-Policy"], path
    assert solved.api("GET", "state") == before


@pytest.mark.slow
def test_no_field_takes_a_path_for_a_file(planner):
    planner.upload(EXAMPLES / "town.csv")
    for role in FILE_OPTIONS:
        status, message = planner.type(role, str(EXAMPLES / "ward.geojson"))
        assert (status, "not its path" in message) == (400, True), role


@pytest.mark.slow
def test_no_option_names_a_path(planner):
    planner.upload(EXAMPLES / "town.osm")
    ward = str(EXAMPLES / "ward.geojson")
    refused = [{name: ward} for name in (*FILE_OPTIONS, "checkpoint", "initial", "network")]
    for options in (*refused, {"crs": f"+proj=longlat +nadgrids={ward}"}):
        assert planner.ask("PATCH", "/api/job", options)[0] == 400
    assert planner.api("GET", "state")["job"]["options"] == {}


@pytest.mark.slow
def test_a_path_among_the_rows_of_a_table_is_not_opened(planner, tmp_path):
    (tmp_path / "net.csv").write_text("from,to,length\na,b,2\n")
    (nodes := tmp_path / "at.csv").write_text("id,x,y\na,0,0\nb,100,0\n")
    planner.upload(tmp_path / "net.csv")
    assert planner.change(nodes=[str(nodes)])["error"].startswith("nodes is [")


def test_every_option_that_takes_a_path_is_known_as_one():
    for one in fields(ReadOptions):
        takes_path = "Path" in f"{one.type} {one.metadata['flag']} {one.metadata['clean']}".title()
        assert takes_path == (one.name in FILE_OPTIONS), one.name


@pytest.mark.slow
def test_no_address_or_file_name_leads_out_of_the_servers_folder(own_planner, store, tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    own_planner.upload(EXAMPLES / "town.csv")
    own_planner.solve()
    before = files_in(tmp_path)
    for name in ("../../../mine.txt", str(tmp_path / "mine.txt"), "..\\mine.txt", "..", "", "NUL"):
        batch = own_planner.api("POST", "uploads")
        assert own_planner.ask("PUT", f"/api/uploads/{batch}?name={quote(name)}", b"new")[0] == 400
        for path in ("/", "/api/outputs/", "/api/uploads/", "/api/drawings/"):
            assert own_planner.ask("GET", path + quote(name, safe=""))[1] != b"mine"
    assert own_planner.ask("PUT", "/api/uploads/..?name=mine.txt", b"new")[0] == 400
    assert own_planner.ask("GET", "/api/outputs/exe")[0] == 400
    assert files_in(tmp_path) == before
    assert (tmp_path / "mine.txt").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("member", "contents"),
    [
        ("network/../../../../out.csv", {}),
        ("network/b.csv", {"options": {"turns": str(EXAMPLES / "town.csv")}}),
        ("network/b.csv", {"files": {"network": str(EXAMPLES / "town.csv")}}),
    ],
)
def test_a_job_file_names_no_path(planner, tmp_path, member, contents):
    with zipfile.ZipFile(job := tmp_path / "j.ladenjob", "w") as archive:
        whole = {"format_version": 1, "options": {}, "files": {"network": "a.csv"}} | contents
        archive.writestr("ladenroute-job.json", json.dumps(whole))
        for name in ("network/a.csv", member):
            archive.writestr(name, "from,to,length\na,b,1\n")
    batch = planner.api("POST", "uploads")
    planner.api("PUT", f"uploads/{batch}?name=j.ladenjob", job.read_bytes())
    status, message, _ = planner.ask("POST", f"/api/uploads/{batch}")
    assert (status, message[:11]) == (400, b"j.ladenjob:")
    assert planner.api("GET", "state")["job"] is None
    assert not list(tmp_path.rglob("*.csv"))


@pytest.mark.slow
def test_uploads_are_held_to_the_limits(own_planner, store):
    batch = own_planner.api("POST", "uploads")
    own_planner.api("PUT", f"uploads/{batch}?name=a.dbf", b"0123456789")
    size = str(limits.MOST_MAP_BYTES - 9)
    status, message, _ = own_planner.ask(
        "PUT", f"/api/uploads/{batch}?name=a.shp", Content_Length=size
    )
    assert (status, message[:31]) == (413, b"a.shp is larger than 2,048 MiB,")
    assert not files_in(store)

    batch = own_planner.api("POST", "uploads")
    statuses = [
        own_planner.ask("PUT", f"/api/uploads/{batch}?name={n}", b"x")[0] for n in range(65)
    ]
    assert statuses == [200] * 64 + [400]


@pytest.mark.slow
def test_a_request_that_states_no_size_is_counted(planner):
    chunks = [*repeat(b" " * 2**20, limits.MOST_SETTINGS_BYTES >> 20), b"{}"]
    status, message, _ = planner.ask("PATCH", "/api/job", iter(chunks))
    assert (status, b"16 MiB" in message) == (413, True)


@pytest.mark.slow
def test_what_is_no_json_object_is_refused(planner):
    planner.upload(EXAMPLES / "town.csv")
    for body in (b"", b"[]", b"\xff", b'{"snap": NaN}', b'{"snap": 1e999}', b"[" * 100_000):
        assert planner.ask("PATCH", "/api/job", body)[0] == 400


@pytest.mark.slow
def test_bad_input_gets_the_commands_message(planner, tmp_path, monkeypatch, capsys):
    def said(*arguments):
        assert main(["solve", *arguments]) == 2
        return capsys.readouterr().err.partition("Error: ")[2].rstrip()

    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.csv").write_text("from,to,length\na,b,n/a\n")
    assert planner.upload(tmp_path / "bad.csv")["trial"]["error"] == said("bad.csv")
    monkeypatch.chdir(EXAMPLES)
    assert planner.upload(EXAMPLES / "town.csv")["error"] is None
    assert planner.change(depot="Yrad")["error"] == said("town.csv", "--depot", "Yrad")
    planner.api("POST", "undo")
    planner.change(capacity="0.5")
    words = said("town.csv", "--capacity", "0.5").replace("--capacity", "“Capacity”")
    assert planner.solve()["error"] == words
    assert planner.change(capacity=None)["error"] is None
    assert "plan" in planner.solve()["drawings"]


@pytest.mark.slow
def test_a_solve_that_dies_takes_neither_the_server_nor_the_plan(planner, tmp_path):
    planner.upload(EXAMPLES / "town.osm")
    planner.change(vehicle="gritter", vehicles=2, time_limit=0.2)
    plan = planner.solve()["drawings"]["plan"]
    planner.change(time_limit=600)
    planner.api("POST", "solve")
    planner.state_when("searching")
    children = psutil.Process(planner.process.pid).children()
    (worker,) = (one for one in children if "--multiprocessing-fork" in one.cmdline())
    worker.kill()
    state = planner.state_when("idle")
    assert "ended without an answer" in state["error"]
    assert state["drawings"]["plan"] == plan
    assert json.loads(planner.download("outputs/json", tmp_path).read_text())["steps"]
    planner.change(time_limit=0.2)
    assert planner.solve()["drawings"]["plan"] != plan


def test_a_port_in_use_and_other_bad_flags_are_named(capsys, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, words in (
            (["--port", str(taken.getsockname()[1])], "Choose another with --port"),
            (["--port", "70000"], "at most 65,535"),
            (["--tiles", "tiles.example"], "{z}, {x} and {y}"),
            ([str(tmp_path / "none.osm")], "is no file"),
        ):
            assert main(["serve", "--no-browser", *arguments]) == 2
            assert words in capsys.readouterr().err
