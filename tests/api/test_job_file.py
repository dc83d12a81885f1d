import json
import random
import shutil
import zipfile
from contextlib import suppress

import pyogrio
import pytest
import shapely

from ladenroute import InputError, JobFile, KeptPlan, Vehicle, read
from ladenroute.cli import main

from support.maps import EXAMPLES


@pytest.fixture
def saved(tmp_path):
    """Its own files are gone, and it lies elsewhere."""
    shutil.copytree(EXAMPLES, folder := tmp_path / "examples")
    options = {"vehicle": "gritter", "both_sides": True, "area": folder / "ward.geojson"}
    job = JobFile(network=folder / "town.osm", options=options | {"seed": 7, "iterations": 50})
    job.write(path := tmp_path / "ward.ladenjob")
    shutil.rmtree(folder)
    return path


def test_a_job_holds_its_files_and_keywords_win_over_it(saved):
    options = {"vehicle": "gritter", "area": EXAMPLES / "ward.geojson"}
    assert read(saved) == read(EXAMPLES / "town.osm", both_sides=True, **options)
    assert read(saved, both_sides=False) == read(EXAMPLES / "town.osm", **options)


def test_the_commands_open_it_with_its_search(saved, tmp_path):
    route = tmp_path / "r.json"
    for flags, seed in (([], 7), (["--seed", "3", "--vehicles", "2"], 3)):
        assert main(["solve", str(saved), *flags, "-o", str(route)]) == 0
        assert json.loads(route.read_text())["seed"] == seed
        assert main(["check", str(saved), str(route)]) == 0
        assert main(["check", str(EXAMPLES / "town.osm"), str(route)]) == 0
    assert main(["info", str(saved)]) == 0


def test_objects_are_saved_as_their_figures(tmp_path):
    options = {"vehicle": Vehicle.preset("gritter", payload=5), "area": shapely.box(2, 54, 3, 55)}
    JobFile(network=EXAMPLES / "town.osm", options=options).write(tmp_path / "j")
    assert read(tmp_path / "j") == read(EXAMPLES / "town.osm", **options)


def test_what_cannot_be_a_job_is_refused(tmp_path):
    shutil.copy(EXAMPLES / "town.csv", town := tmp_path / "town.csv")
    for make, words in (
        (JobFile, "either"),
        (lambda: JobFile(network=town, options={"depto": 1}), 'no option "depto"'),
        (lambda: JobFile(network=town).write(town), "is an input"),
        (lambda: JobFile(network=tmp_path / "none").write(tmp_path / "j"), "is no file"),
        (lambda: JobFile.open(town, tmp_path), "is no job file"),
    ):
        with pytest.raises(InputError, match=words):
            make()
    with zipfile.ZipFile(tmp_path / "later", "w") as archive:
        archive.writestr("ladenroute-job.json", '{"format_version": 3}')
    with pytest.raises(InputError, match="format version 3"):
        read(tmp_path / "later")


def test_plans_share_the_jobs_files_and_may_name_no_other(tmp_path):
    (route := tmp_path / "r.json").write_text("{}")
    ward, bins = {"area": EXAMPLES / "ward.geojson"}, {"stops": EXAMPLES / "bins.csv"}
    plans = [KeptPlan(name="a", options=one, route=route) for one in (ward, bins, ward | bins)]
    JobFile(network=EXAMPLES / "town.osm", options=ward, plans=plans).write(tmp_path / "j")
    job = JobFile.open(tmp_path / "j", tmp_path / "out")
    assert job.plans[2].options == {**job.options, **job.plans[1].options}
    assert job.plans[2].options["stops"].read_bytes() == bins["stops"].read_bytes()
    with zipfile.ZipFile(tmp_path / "j") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for damage in (
        {"files": {"stops": str(bins["stops"])}},
        {"files": {"stops": "plans/1/route.json"}},
        {"options": {"stops": str(bins["stops"])}},
        {"name": None},
    ):
        contents = json.loads(members["ladenroute-job.json"])
        contents["plans"][0] |= damage
        with zipfile.ZipFile(tmp_path / "bad", "w") as archive:
            for name, content in (members | {"ladenroute-job.json": json.dumps(contents)}).items():
                archive.writestr(name, content)
        with pytest.raises(InputError, match=r"damaged|not its path|plan's name"):
            JobFile.open(tmp_path / "bad", tmp_path / "out")


def test_a_damaged_job_is_refused_or_read_whole(tmp_path):
    JobFile(network=EXAMPLES / "town.csv", options={"depot": "Yard"}).write(path := tmp_path / "j")
    whole, expected, rng = path.read_bytes(), read(path), random.Random(0)
    for _ in range(150):
        damaged = bytearray(whole)
        damaged[rng.choice([rng.randrange(len(whole)), -rng.randrange(1, 150)])] ^= (
            1 << rng.randrange(8)
        )
        path.write_bytes(damaged)
        with suppress(InputError):
            assert read(path) == expected


def test_a_geodatabases_folder_travels_too(tmp_path):
    meta, _, shapes, columns = pyogrio.raw.read(EXAMPLES / "town.geojson", columns=["name"])
    details = {"crs": meta["crs"], "geometry_type": "LineString", "driver": "OpenFileGDB"}
    pyogrio.raw.write(folder := tmp_path / "roads.gdb", shapes, columns, meta["fields"], **details)
    JobFile(network=folder).write(tmp_path / "j")
    assert read(tmp_path / "j") == read(folder)
