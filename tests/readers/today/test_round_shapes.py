"""Today's rounds from polygons and lines."""

import json

import pyogrio.raw
import pytest
import shapely

from ladenroute import read

from support.maps import lon_lat
from support.networks import DATA, needs_data
from support.today import ends_of, names, stretches, today_on, town_lines, write_layer, write_town


def box(name, west, south, east, north):
    return {"round": name}, "Polygon", [(west, south), (east, south), (east, north), (west, north)]


@pytest.fixture
def rounds(tmp_path):
    def of(*features, lines=None, **job):
        town = read(write_town(tmp_path / "town.geojson", lines), **job)
        return town, today_on(town, write_layer(tmp_path / "rounds.geojson", *features))

    return of


def test_an_edge_goes_to_the_polygon_with_most_of_it(rounds):
    west = box("W", -20, -20, 145, 120), box("W", -20, 120, 155, 220)
    town, today = rounds(*west, box("E", 145, -20, 320, 120), box("E", 155, 120, 320, 220))
    found = stretches(town, today)
    assert ((100, 0), (200, 0)) in found["E"]
    assert ((100, 200), (200, 200)) in found["W"]
    assert len(found["W"]) + len(found["E"]) == len(town.edges)
    assert not today.in_two_rounds


def test_a_street_on_a_border_is_in_one_round_and_one_that_leads_away_in_none(rounds):
    town, today = rounds(
        box("W", 3, 3, 97, 197), box("E", 104, 3, 197, 197), box("X", 900, 0, 990, 90)
    )
    found = [ends for own in stretches(town, today).values() for ends in own]
    assert len(found) == len(set(found)) == 12
    assert max(x for ends in found for x, _ in ends) == 200
    assert [one.place for one in today.unmatched] == ["rounds.geojson, row 3"]
    assert not today.in_two_rounds


def test_each_side_of_a_border_goes_to_its_own_polygon(rounds):
    town, today = rounds(box("W", 0, 0, 100, 200), box("E", 100, 0, 300, 200), both_sides=True)
    west, east = ({ends_of(town, edge) for edge in one.edges} for one in today.rounds)
    assert ((100, 0), (100, 100)) in east
    assert ((100, 100), (100, 0)) in west


def test_polygons_that_overlap_are_reported(rounds):
    _, today = rounds(box("W", -30, -30, 240, 230), box("E", 160, -30, 330, 230))
    assert len(today.in_two_rounds) == 2


def test_a_line_takes_what_it_runs_along_and_not_what_it_crosses(rounds):
    service_road = ("Service Road", [(0, 88), (100, 88)])
    drawn = {"round": "A"}, "LineString", [(-5, 104), (120, 97), (203, 105), (196, 230)]
    stray = {"round": "A"}, "LineString", [(20, 20), (80, 80)]
    town, today = rounds(drawn, stray, lines=[*town_lines(), service_road])
    along = {((0, 100), (100, 100)), ((100, 100), (200, 100)), ((200, 100), (200, 200))}
    assert stretches(town, today) == {"A": along}
    assert today.matched == ("rounds.geojson: 1 of 2 shapes were matched.",)


def test_opposite_lines_take_a_side_each(rounds):
    line = [(0, 0), (100, 0)]
    features = ({"round": "A"}, "LineString", line), ({"round": "B"}, "LineString", line[::-1])
    town, today = rounds(*features, both_sides=True)
    assert [[ends_of(town, e) for e in one.edges] for one in today.rounds] == [
        [tuple(line)],
        [tuple(line[::-1])],
    ]
    assert not today.in_two_rounds


def test_a_projected_layer_with_one_shape_is_a_round_named_after_its_file(tmp_path):
    import pyproj
    import shapely
    from pyogrio.raw import write

    town = read(write_town(tmp_path / "town.geojson"))
    drawn = json.loads(write_layer(tmp_path / "a.json", box("", -9, 50, 30, 220)).read_text())
    utm = pyproj.Transformer.from_crs(4326, 32631, always_xy=True)
    ring = [utm.transform(*point) for point in drawn["features"][0]["geometry"]["coordinates"][0]]
    shapes = shapely.to_wkb([shapely.Polygon(ring)])
    write(str(tmp_path / "West.gpkg"), shapes, [], [], geometry_type="Polygon", crs="EPSG:32631")
    assert names(town, today_on(town, tmp_path / "West.gpkg")) == {"West": {"Ash Street"}}


@pytest.mark.slow
@needs_data
def test_cambridges_districts_leave_out_no_street_on_their_borders():
    import gzip

    import shapely

    folder = DATA / "cambridge"
    city = read(folder / "TRANS_Centerlines.geojson.gz")
    districts = folder / "DPW_StreetSweepingDistricts.geojson.gz"
    today = today_on(city, districts, round_column="District")
    assert sorted(one.name for one in today.rounds) == list("ABCDEFGHJK")
    polygons = shapely.get_parts(shapely.from_geojson(gzip.decompress(districts.read_bytes())))
    swept = shapely.union_all(shapely.buffer(polygons, 5e-5))
    inside = {at for at, e in enumerate(city.edges) if swept.covers(shapely.LineString(e.shape))}
    assert len(inside) > 2000
    assert inside <= {edge for one in today.rounds for edge in one.edges}


@pytest.mark.parametrize("name", ["rounds.kml", "rounds.gpkg"])
@pytest.mark.parametrize("has_lines", [False, True])
def test_lines_that_are_left_out_beside_polygons_are_told(tmp_path, caplog, name, has_lines):
    town = read(write_town(tmp_path / "town.geojson"))
    area = shapely.box(*lon_lat(-20, -20), *lon_lat(120, 220))
    line = shapely.LineString([lon_lat(300, 0), lon_lat(300, 200)])
    shapes = [area, line][: 1 + has_lines]
    if name.endswith("kml"):
        marks = (
            "<Polygon><outerBoundaryIs><LinearRing>{}</LinearRing></outerBoundaryIs></Polygon>",
            "<LineString>{}</LineString>",
        )
        points = (" ".join(f"{x},{y}" for x, y in shapely.get_coordinates(s)) for s in shapes)
        text = "".join(
            f"<Placemark><name>R</name>{mark.format(f'<coordinates>{at}</coordinates>')}</Placemark>"
            for mark, at in zip(marks, points, strict=False)
        )
        (tmp_path / name).write_text(f"<kml><Document>{text}</Document></kml>")
    for shape in shapes if name.endswith("gpkg") else ():
        kind = {"layer": shape.geom_type, "geometry_type": shape.geom_type, "crs": "EPSG:4326"}
        pyogrio.raw.write(tmp_path / name, shapely.to_wkb([shape]), [], [], **kind)
    options = {"round_column": "name"} if name.endswith("kml") else {}
    (found,) = names(town, today_on(town, tmp_path / name, **options)).values()
    assert "St Mary's Lane" not in found
    told = f"{name}: only its polygons are used, and not its lines."
    assert (told in caplog.text) == has_lines
