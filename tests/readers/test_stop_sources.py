"""Stops from each kind of source, on the four blocks of support/blocks.py."""

import json
import random

import numpy as np
import osmium
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio.raw
import pytest
import shapely
from pyproj import Transformer

from ladenroute import InputError, JobFile, read, solve
from ladenroute.cli import main

from support.blocks import write_blocks
from support.exports import as_osm_xml, by_gdal, dump, projected, save_rows
from support.maps import box, lon_lat

GRID = "EPSG:32631"
POINTS = [lon_lat(50, 5), lon_lat(150, -195)]
(LON, LAT), _ = POINTS
ON_GRID = [Transformer.from_crs("EPSG:4326", GRID, always_xy=True).transform(*p) for p in POINTS]
EXPECTED = {"a": ("S12", 2), "b": ("S89", 3)}
STREETS = [
    ([lon_lat(*start), lon_lat(*end)], {"name": name})
    for start, end, name in [
        ((0, 0), (100, 0), "S12"),
        ((100, 0), (100, -200), "S28"),
        ((100, -200), (200, -200), "S89"),
    ]
]


@pytest.fixture
def town(tmp_path):
    return write_blocks(tmp_path)


def found(instance):
    return {one.name: (edge.name, one.count) for edge in instance.edges for one in edge.stops}


def stops_in(instance):
    return sorted((one for edge in instance.edges for one in edge.stops), key=lambda one: one.row)


def table(folder, text):
    (path := folder / "bins.csv").write_text(text, "utf-8")
    return path


def with_cells(folder, heading, *cells):
    rows = [["lat", "lon", *heading.split("|")], *([LAT, LON, *c.split("|")] for c in cells)]
    return save_rows(folder / "bins.csv", rows)


def sexagesimal(angle):
    return f"{int(angle)}°{int(angle * 60 % 60)}'{angle * 3600 % 60:.3f}\""


@pytest.mark.parametrize("name", ["bins.csv", "bins.xlsx"])
@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        (["Latitude", "Longitude"], lambda x, y: [y, x]),
        (["GPS_Lng", "GPS_Lat"], lambda x, y: [x, y]),
        (["POINT_X", "POINT_Y"], lambda x, y: [x, y]),
        (
            ["lat", "long"],
            lambda x, y: [f"{y:.6f}".replace(".", ","), f"{x:.6f}".replace(".", ",")],
        ),
        (["lat", "lon"], lambda x, y: [f"{sexagesimal(y)}N", f"E {x}"]),
        (["Location"], lambda x, y: [f"({y}, {x})"]),
        (["lon,lat"], lambda x, y: [f"{x},{y}"]),
        (["the_geom"], lambda x, y: [f"POINT ({x} {y})"]),
        (["geom"], lambda x, y: [shapely.Point(x, y).wkb_hex]),
        (["WKT"], lambda x, y: [shapely.Point(x, y).buffer(1e-5, 1).wkt]),
    ],
)
def test_a_table_gives_positions_in_any_usual_form(town, tmp_path, name, headings, cells):
    rows = [["Bins of the north ward"], [], ["ID", *headings, "No. of bins"]]
    rows += [["a", *cells(*POINTS[0]), 2], ["b", *cells(*POINTS[1]), 3]]
    rows += [["Total", *[""] * len(headings), 5]]
    instance = read(town, stops=save_rows(tmp_path / name, rows, ";"))
    assert found(instance) == EXPECTED
    assert [one.row for one in stops_in(instance)] == [4, 5]
    assert not instance.stops_left_out


def test_no_row_is_dropped(town, tmp_path):
    rows = [f"Total garage,{LAT},{LON}", "empty,,", "zero,0,0", "text,n/a,#N/A", f"half,{LAT},"]
    instance = read(town, stops=table(tmp_path, "\n".join(["name,lat,lon", *rows, "off,95,2"])))
    assert list(found(instance)) == ["Total garage"]
    assert [(one.row, why) for one, why in instance.stops_left_out] == [
        (row, "no coordinates") for row in range(3, 8)
    ]


def test_ids_tell_stops_apart(town, tmp_path):
    path = with_cells(tmp_path, "id|ref", "0|x", "0|y", "0|y", "0|", "0|z")
    names = ["x", "y (row 3)", "y (row 4)", "row 5", "z"]
    assert [one.name for one in stops_in(read(town, stops=path))] == names


def eastings(folder):
    rows = [[name, *at, EXPECTED[name][1]] for name, at in zip("ab", ON_GRID, strict=True)]
    return save_rows(folder / "bins.csv", [["id", "Easting", "Northing", "count"], *rows])


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:3857"])
def test_crs_is_the_stops_alone_where_the_map_knows_its_own(town, tmp_path, crs):
    if crs:
        by_gdal(town := tmp_path / "map.gpkg", projected(STREETS, crs), crs)
    options = {"stops": eastings(tmp_path), "crs": GRID}
    instance = read(town, **options)
    assert found(instance) == EXPECTED
    JobFile(network=town, options=options).write(job := tmp_path / "a.ladenjob")
    solve(instance, "gch").write(route := tmp_path / "route.json")
    options["stops"].unlink()
    assert main(["check", str(town), str(route)]) == main(["check", str(job), str(route)]) == 0


def test_eastings_are_in_the_maps_own_system(town, tmp_path):
    with pytest.raises(InputError, match=r"which are not degrees.*--crs"):
        read(town, stops=eastings(tmp_path))
    by_gdal(path := tmp_path / "map.shp", projected(STREETS, GRID), GRID)
    assert found(read(path, stops=eastings(tmp_path))) == EXPECTED
    path.with_suffix(".prj").unlink()
    assert found(read(path, stops=eastings(tmp_path), crs=GRID)) == EXPECTED


@pytest.mark.parametrize("unit", [1, 1000])
def test_a_plane_takes_x_and_y(tmp_path, unit):
    (path := tmp_path / "net.csv").write_text("from,to,length,name\nA,B,500,AB\nB,C,500,BC\n")
    nodes = [["id", "x", "y"], ["A", 0, 0], ["B", 500 / unit, 0], ["C", 500 / unit, 500 / unit]]
    stops = {"id": ["a", "b", "far"], "x": np.array([0, 510, 200]) / unit}
    stops["y"] = np.array([0, 400, 150]) / unit
    assert found(read(path, nodes=nodes, stops=stops)) == {"a": ("AB", 1), "b": ("BC", 1)}
    with pytest.raises(InputError, match="no coordinates for --stops"):
        read(path, stops=stops)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"lat,lon\n{LON},{LAT}", {}, "longitude and latitude look swapped. Swap the two"),
        (f'at\n"{LON},{LAT}"', {}, "look swapped. Put the latitude first"),
        ("y,x\n{},{}".format(*ON_GRID[0]), {"crs": GRID}, "easting and northing look swapped"),
        ("address,postcode\n1 Elm Road,X1 2YZ", {}, 'no coordinates among "address", "postcode"'),
        ("lat,lon\n", {}, "holds no stop"),
        (f"lat,lon\n{LAT},2.5x", {}, 'row 2: "lon" is "2.5x"'),
        (f"lat,lon,count\n{LAT},{LON},two", {}, 'row 2: "count" is "two"'),
        (f"lat,lon,demand\n{LAT},{LON},-1", {}, 'row 2: "demand" is negative'),
        (f"lat,lon,litres\n{LAT},{LON},#REF!", {}, "a formula's error"),
        (f'lat,lon,demand\n{LAT},{LON},"1,100"', {}, "--decimal"),
        (f"from lat,from lon,to lat,to lon\n{LAT},{LON},1,1", {}, "may both be"),
        ('wkt\n"LINESTRING (2.5 54.4, 2.6 54.4)"', {}, "holds lines"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(town, tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(town, stops=table(tmp_path, text), **options)


@pytest.mark.parametrize(
    ("heading", "cells", "kilograms"),
    [
        ("Weight (lb)", ["100", "2 kg", ""], [45.359237, 2, 15]),
        ("weight\uff08t\uff09", ["2"], [2000]),
        ("quantity_t", ["0.5"], [500]),
        ("Bin size", ["240", "240L", "1,100 litres", "1.1 m3"], [24, 24, 110, 110]),
        ("size", ["1,100 litres", "1.100", "240"], [110, 110, 24]),
        ("volume (gal)", ["100", "100 UK gallons"], [37.85411784, 45.4609]),
        ("litres|count|demand", ["240|2|", "240|2|7"], [48, 7]),
        ("size", ["large", "small"], [15, 15]),
        ("size", ["3", "4"], [15, 15]),
        ("capacity (kg)", ["400"], [15]),
    ],
)
def test_demands_come_from_weights_or_sizes(town, tmp_path, heading, cells, kilograms):
    path = with_cells(tmp_path, heading, *cells)
    instance = read(town, stops=path, vehicle="refuse-truck:density=0.1")
    assert [one.demand for one in stops_in(instance)] == pytest.approx(kilograms)


def test_what_is_assumed_or_not_applied_is_said(town, tmp_path):
    path = with_cells(tmp_path, "litres|hours|days", "240|07:00-08:00|Mon")
    notes = " ".join(read(town, stops=path, vehicle="refuse-truck:density=0.07").notes)
    assert "Bins weigh 0.07 kg for each litre" in notes
    assert "The days have no effect" in notes
    assert "sizes are not used" in " ".join(read(town, stops=path).notes)
    path = with_cells(tmp_path, "Weight (cwt)", "2")
    assert "is read as kg" in " ".join(read(town, stops=path, vehicle="gritter").notes)


@pytest.mark.parametrize("heading", ["minutes", "Service time (min)", "time_mins", "stopTimeMin"])
def test_times_may_be_in_minutes(town, tmp_path, heading):
    instance = read(town, stops=with_cells(tmp_path, heading, "1.5", "20 s", "", "0:02:05"))
    assert [one.seconds for one in stops_in(instance)] == [90, 20, None, 125]


def test_python_gives_a_frame_columns_or_rows(town):
    frame = pd.DataFrame(POINTS, columns=["lon", "lat"]).assign(id=["a", "b"], count=[2, 3])
    drawn = frame[["id", "count"]].assign(geometry=shapely.points(POINTS))
    for stops in (frame, drawn, frame.to_dict("list"), frame.to_dict("records")):
        assert found(read(town, stops=stops)) == EXPECTED
    pairs = np.array(POINTS)[:, ::-1]
    assert found(read(town, stops=pairs)) == {"row 1": ("S12", 1), "row 2": ("S89", 1)}


def test_damaged_columns_give_an_input_error_at_worst(town):
    rng = random.Random(0)
    junk = [None, "", "x", -1, 1e308, 10**400, float("inf"), True, [], [1, 2], {}, "1e999", "²"]
    whole = {"row": 1, "id": "a", "lon": LON, "lat": LAT, "count": 1, "litres": 240, "street": "x"}
    whole["seconds"] = 5
    for heading in whole:
        for cell in rng.sample(junk, 7):
            stops = {key: [value, value] for key, value in whole.items()}
            stops[heading][1] = cell
            try:
                instance = read(town, stops=stops)
            except InputError:
                continue
            assert len(stops_in(instance)) + len(instance.stops_left_out) == 2


def write_layer(path, shapes):
    names, counts = ["a", "b", "c"][: len(shapes)], [2, 3, 1][: len(shapes)]
    rows = [{"name": name, "count": count} for name, count in zip(names, counts, strict=True)]
    drawn = [shape and shapely.geometry.mapping(shape) for shape in shapes]
    if path.name == "esri.json":
        pins = [one and dict(zip("xy", one["coordinates"], strict=True)) for one in drawn]
        features = [{"attributes": r, "geometry": p} for r, p in zip(rows, pins, strict=True)]
        return dump(path, {"spatialReference": {"wkid": 4326}, "features": features})
    if path.suffix == ".topojson":
        pins = [
            one and one | {"coordinates": [c * 1e7 for c in one["coordinates"]]} for one in drawn
        ]
        pins = [(p or {"type": None}) | {"properties": r} for r, p in zip(rows, pins, strict=True)]
        objects = {"bins": {"type": "GeometryCollection", "geometries": pins}}
        transform = {"scale": [1e-7, 1e-7], "translate": [0, 0]}
        return dump(path, {"type": "Topology", "transform": transform, "objects": objects})
    if path.suffix == ".parquet":
        geo = {"primary_column": "geom", "columns": {"geom": {"encoding": "WKB"}}}
        cells = {"name": names, "count": counts, "geom": shapely.to_wkb(shapes)}
        pq.write_table(pa.table(cells, metadata={"geo": json.dumps(geo)}), path)
        return path
    driver = {".gdb": "OpenFileGDB", ".kml": "KML"}.get(path.suffix)
    columns, kind = [np.array(names, object), np.array(counts, "int32")], shapes[0].geom_type
    details = {"driver": driver, "crs": "EPSG:4326", "geometry_type": kind}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), columns, ["name", "count"], **details)
    return path


LAYERS = ["a.geojson", "a.shp", "a.gpkg", "a.gdb", "a.kml", "a.parquet"]


@pytest.mark.parametrize("name", [*LAYERS, "esri.json", "a.topojson"])
def test_points_come_in_every_gis_format(town, tmp_path, name):
    instance = read(town, stops=write_layer(tmp_path / name, [*shapely.points(POINTS), None]))
    assert found(instance) == EXPECTED
    assert [(one.row, why) for one, why in instance.stops_left_out] == [(3, "no coordinates")]


@pytest.mark.parametrize("name", LAYERS)
def test_buildings_and_multipoints_are_stops(town, tmp_path, name):
    outer, yard = (shapely.geometry.shape(box(30 + m, 5 + m, 70 - m, 45 - m)) for m in (0, 5))
    buildings = [outer - yard, shapely.Point(POINTS[1]).buffer(1e-5)]
    instance = read(town, stops=write_layer(tmp_path / f"b{name}", buildings))
    assert found(instance) == EXPECTED
    assert buildings[0].contains(shapely.Point(stops_in(instance)[0].point))
    instance = read(town, stops=write_layer(tmp_path / name, [shapely.MultiPoint(POINTS)]))
    assert {edge.name: edge.demand for edge in instance.edges if edge.stops} == {"S12": 1, "S89": 1}


def addressed_town():
    elements, numbers = [], iter(range(100, 999))

    def node(x, y, **tags):
        lon, lat = (round(one, 7) for one in lon_lat(x, y))
        elements.append({"type": "node", "id": next(numbers), "lon": lon, "lat": lat, "tags": tags})
        return elements[-1]["id"]

    def way(nodes, **tags):
        elements.append({"type": "way", "id": next(numbers), "nodes": nodes, "tags": tags})
        return elements[-1]["id"]

    def building(x, y, **tags):
        corners = [node(x + east, y + north) for east, north in ((0, 0), (9, 0), (9, 9), (0, 9))]
        return way([*corners, corners[0]], building="yes", **tags)

    def relation(kind, role, member, **tags):
        members, tags = [{"type": "way", "ref": member, "role": role}], {"type": kind, **tags}
        elements.append({"type": "relation", "id": next(numbers), "members": members, "tags": tags})

    def at(number, street=None):
        return {"addr:housenumber": number} | ({"addr:street": street} if street else {})

    corner = node(0, 0)
    way([corner, node(900, 0)], highway="residential", name="Elm Road")
    way([corner, node(0, 200)], highway="residential", name="Ash Lane")
    building(50, 5, **at("1", "Elm Road"))
    node(52, 6, **at("1", "Elm Road"))
    node(54, 8, shop="bakery", **at("1", "ELM ROAD"))
    node(800, 6, **at("1", "Elm Road"))  # In the next village.
    building(30, 5, **at("2", "Ash Ln"))
    relation("multipolygon", "outer", building(70, 5), **at("3", "Elm Road"))
    relation("associatedStreet", "house", building(15, 2, **at("4")), name="Ash Lane")
    return sorted(elements, key=lambda one: "nwr".index(one["type"][0]))


@pytest.mark.parametrize("name", ["town.osm", "town.osm.pbf", "town.json"])
def test_a_map_gives_each_of_its_addresses_once(tmp_path, name):
    (tmp_path / "town.osm").write_text(as_osm_xml(addressed_town()), "utf-8")
    dump(tmp_path / "town.json", {"elements": addressed_town()})
    with osmium.SimpleWriter(str(tmp_path / "town.osm.pbf")) as writer:
        for one in osmium.FileProcessor(str(tmp_path / "town.osm")):
            writer.add(one)
    JobFile(network=tmp_path / name, options={"stops": "map"}).write(job := tmp_path / "a.ladenjob")
    assert {name: street for name, (street, _) in found(read(job)).items()} == {
        "1 Elm Road (row 1)": "Elm Road",
        "1 Elm Road (row 2)": "Elm Road",
        "2 Ash Ln": "Ash Lane",
        "3 Elm Road": "Elm Road",
        "4 Ash Lane": "Ash Lane",
    }


def test_a_map_without_addresses_says_so(town, tmp_path, capsys):
    assert main(["info", str(town), "--stops", "map"]) == 2
    assert "has no address" in capsys.readouterr().err
    by_gdal(path := tmp_path / "map.gpkg", STREETS)
    with pytest.raises(InputError, match="is GIS lines, which has no addresses"):
        read(path, stops="map")
    with pytest.raises(InputError, match="holds no points or polygons"):
        read(town, stops=path)
