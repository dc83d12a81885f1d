"""Streets that are done, and the files of today in a saved job."""

import json

import pytest

from ladenroute import InputError, JobFile, read, solve
from ladenroute.cli import main

from support.maps import lon_lat
from support.today import names, today_on, town_lines, write_town

ROUNDS = "round,street\nA,Ash St\nB,Birch St\nB,North Rd\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_town(tmp_path / "town.geojson")
    (tmp_path / "rounds.csv").write_text(ROUNDS)
    (tmp_path / "done.csv").write_text("street\nAsh St\nNorth Rd\n")
    return tmp_path


def unserved(instance):
    return {edge.name for edge in instance.edges if not edge.required}


def test_done_streets_drop_out_of_todays_rounds_quietly(caplog):
    town = read("town.geojson", done="done.csv")
    assert unserved(town) == {"Ash Street", "North Road"}
    caplog.clear()
    today = today_on(town, "rounds.csv")
    assert names(town, today) == {"B": {"Birch Street"}}
    assert not today.unmatched
    assert not caplog.text


def test_the_bins_of_a_done_street_go_nowhere_else(folder):
    bins = ("A,{1},{0}\n".format(*lon_lat(*point)) for point in ((4, 40), (50, 4)))
    (folder / "bins.csv").write_text("round,lat,lon\n" + "".join(bins))
    town = read("town.geojson", stops="bins.csv", done="done.csv")
    assert [(e.name, len(e.stops)) for e in town.edges if e.stops] == [("South Road", 1)]
    assert not town.stops_left_out


def test_a_plan_gives_the_streets_that_it_serves():
    morning = solve(read("town.geojson", skip_street=["Ash Street"]), "gch")
    rest = read("town.geojson", done=morning)
    assert {edge.name for edge in rest.edges if edge.required} == {"Ash Street"}


def test_a_routes_done_streets_are_never_read_onto_another_map(folder):
    recorded = solve(read("town.geojson", done="done.csv"), "gch").to_dict()["options"]["done"]
    with pytest.raises(InputError, match="is no edge of"):
        read(write_town(folder / "new.geojson", town_lines()[::-1]), done=recorded)


def test_a_route_file_cannot_have_a_file_opened(folder, capsys):
    stored = solve(read("town.geojson"), "gch").to_dict()
    stored["options"]["done"] = ["done.csv"]
    (folder / "route.json").write_text(json.dumps(stored))
    assert main(["check", "town.geojson", "route.json"]) != 0
    assert '"done" is' in "".join(capsys.readouterr())


@pytest.mark.slow
def test_a_job_holds_its_files_of_today_and_done(folder):
    (folder / "other").mkdir()
    (folder / "other" / "rounds.csv").write_text("round,street\nC,Cedar Ave\n")
    options = {"today": ["rounds.csv", "other/rounds.csv"], "done": ["done.csv"], "lock": ["C"]}
    JobFile(network="town.geojson", options=options | {"max_change": "5%"}).write("a.ladenjob")
    for path in folder.rglob("*.csv"):
        path.unlink()
    town, job = read("a.ladenjob"), JobFile.open("a.ladenjob", folder / "open")
    assert unserved(town) == {"Ash Street", "North Road"}
    asked = job.search_options
    assert (asked["lock"], asked["max_change"]) == (["C"], "5%")
    assert list(names(town, today_on(town, *asked["today"]))) == ["B", "C"]
    assert main(["solve", "a.ladenjob", "--iterations", "1", "--threads", "1", "-o", "r.json"]) == 0
    assert {one["name"] for one in json.loads((folder / "r.json").read_text())["rounds"]} == {
        "B",
        "C",
    }
    assert main(["check", "town.geojson", "r.json"]) == 0
