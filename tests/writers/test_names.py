"""The names of networks and sites, wherever they become a file's name, a title or a label."""

import io
import shutil
from dataclasses import replace

import gpxpy
import matplotlib
import pytest
from matplotlib import font_manager

from ladenroute import Instance, JobFile, read
from ladenroute.api.instance import parts_of
from ladenroute.planner import downloads
from ladenroute.writers.places import PlaceNames
from ladenroute.writers.wording import short_name, title_of

from support.blocks import write_blocks
from support.devices import written
from support.written_plans import result_of


def route_of_file(name, tmp_path):
    shutil.copy(write_blocks(tmp_path, streets=(12,)), path := tmp_path / name)
    return JobFile(network=path), result_of(read(path, depot=1), "1=2-1")


@pytest.mark.parametrize(
    ("name", "short"),
    [
        ("maps/St. Ives.osm.pbf", "St. Ives"),
        ("a.b/ward.north.2024.geojson.gz", "ward.north.2024"),
        ("roads.SHP.zip", "roads"),
        ("/maps/v1.2", "v1.2"),
        ("Washington D.C", "Washington D.C"),
        ("Biel/Bienne", "Biel/Bienne"),
    ],
)
def test_a_short_name_loses_only_folder_and_extensions(name, short):
    assert short_name(name) == short


def test_a_title_has_a_place_s_whole_name_and_no_file_s_folder():
    network = parts_of(Instance.from_edges([(1, 2, 5)]))[0]
    assert title_of(replace(network, name="Biel/Bienne")) == "Route for Biel/Bienne"
    assert title_of(replace(network, name="private/St. Ives.csv")) == "Route for St. Ives.csv"


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("St. Ives, north.v2.osm", "St-Ives-north-v2"),
        ("नई दिल्ली.osm", "नई-दिल्ली"),
        ("กรุงเทพ.osm", "กรุงเทพ"),
        ("Zu\u0308rich.osm", "Zürich"),
        (f"{'दिल्ली ' * 7}x.osm", "-".join(["दिल्ली"] * 5)),
        ("&.osm", "plan"),
    ],
)
def test_downloads_keep_the_words_of_the_map_s_name(name, stem, tmp_path):
    job, result = route_of_file(name, tmp_path)
    assert downloads.of_job(job).name == f"{stem}.ladenjob"
    assert downloads.of_plan(job, result, "xlsx", {}, "").name == f"{stem}-route.xlsx"


def test_a_place_s_download_leaves_out_its_country():
    assert downloads.of_job(JobFile(place="St. Ives, Cornwall")).name == "St-Ives.ladenjob"


@pytest.mark.parametrize("kind", ["tcx", "fit"])
def test_a_course_s_name_goes_past_a_dot(kind, tmp_path):
    (file,) = written(route_of_file("St. Ives.osm", tmp_path)[1], tmp_path, kind)
    assert file.name.startswith("St. Ives ")


def test_a_picture_s_title_takes_a_font_that_has_its_letters(tmp_path, caplog):
    paths = font_manager.findSystemFonts()
    if not any("CJK" in path for path in paths):
        pytest.skip("needs a CJK font")
    figure = route_of_file("東京 서울.osm", tmp_path)[1].plot()
    figure.savefig(io.BytesIO())  # Matplotlib warns of a missing glyph, which fails the test.
    assert figure.axes[0].get_title() == "Route for 東京 서울.osm: 200 m"
    assert "font" not in caplog.text


def test_with_no_such_font_the_title_leaves_the_name_out(tmp_path, monkeypatch, caplog):
    manager = font_manager.fontManager
    own = [font for font in manager.ttflist if font.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    figure = route_of_file("東京.osm", tmp_path)[1].plot(tmp_path / "r.png")
    assert figure.axes[0].get_title() == "Route: 200 m"
    assert caplog.text.count("Install a font") == 1


def test_a_site_goes_by_its_street_or_the_nearest_with_a_name(tmp_path):
    path = write_blocks(tmp_path, {23: "name="}, streets=(12, 23, 14))
    network = parts_of(read(path, depot=1))[0]
    assert PlaceNames(network).of_sites([3, 4]) == {3: "near S12", 4: "S14"}
    listed = Instance.from_edges([("Yard", 7, 1, 1, True, False, "High Street"), (8, 9, 1)])
    names = PlaceNames(parts_of(listed)[0]).of_sites(["Yard", 7, 9])
    assert names == {"Yard": "Yard", 7: "High Street", 9: "9"}


def test_two_sites_on_one_street_keep_a_waypoint_each(tmp_path):
    path = write_blocks(tmp_path, {12: "name=Quay", 14: "name=Quay"}, streets=(12, 14))
    result = result_of(read(path, depot=1, collect=True, reload=[2, 4]), "1=2 2-1=4 4-1")
    points = gpxpy.parse(result.write(tmp_path / "r.gpx")[0].read_text("utf-8")).waypoints
    assert len(points) == 2
    assert all(at.name == f"Tip Quay ({at.latitude:.5f},{at.longitude:.5f})" for at in points)
