"""A saved route records every option that shaped it, so that no flag or table is needed again."""

import json
from dataclasses import asdict

import pytest

from ladenroute import AutoParams, InputError, read, solve
from ladenroute.cli import main
from ladenroute.model.options import ReadOptions, SearchOptions

from support.blocks import write_blocks
from support.maps import lon_lat
from support.terrain import hills, pixels, write_raster

STREETS = """from,to,length,demand,name,class,a,b,m,kg,serve,label,kind,way
A,B,100,5,Élm,minor,A,C,70,1,yes,Oak,x,1
B,C,120,6,Fir,minor,C,B,80,2,no,Oak,x,2
C,A,150,7,Ash,major,B,A,90,3,yes,Yew,y,1
B,D,60,8,Bay,minor,A,D,50,4,yes,Yew,y,1
D,B,60,8,Bay,minor,D,B,55,4,yes,Box,y,1
"""
POINTS = {"A": (0, 0), "B": (100, 0), "C": (100, 120), "D": (160, 0)}
TRUCK = {"vehicle": "refuse-truck"}


def at(x, y):
    return "{1},{0}".format(*lon_lat(x, y))


def layer(*lines):
    geometries = ({"type": "LineString", "coordinates": [lon_lat(*p) for p in ps]} for ps in lines)
    features = [{"type": "Feature", "properties": {}, "geometry": one} for one in geometries]
    return {"type": "FeatureCollection", "features": features}


# For each option: the input, a value that changes the instance, and what else it needs.
SAMPLES = {
    "depot": ("net.csv", "B", {}),
    "end": ("net.csv", "anywhere", {}),
    "vehicle": ("net.csv", "gritter:payload=20", {}),
    "curb_weight": ("net.csv", 77, TRUCK),
    "collect": ("net.csv", False, TRUCK),
    "objective": ("net.csv", "distance", {}),
    "u_turns": ("net.csv", "avoid", {}),
    "drive_on": ("net.csv", "left", {}),
    "capacity": ("net.csv", "none", TRUCK),
    "reload": ("net.csv", ["C"], {}),
    "vehicles": ("net.csv", 2, {}),
    "shift": ("net.csv", "7h30", TRUCK),
    "days": ("net.csv", "Mon,Thu", {}),
    "turns": ("net.csv", "side-turns.csv", {}),
    "fleet": ("net.csv", "side-fleet.csv", {}),
    "sites": ("net.csv", "side-sites.csv", TRUCK),
    "nodes": ("net.csv", "side-nodes.csv", TRUCK),
    "heights": ("net.csv", "side-ground.tif", {"nodes": "side-nodes.csv"}),
    "height_unit": ("net.csv", "ft", {"nodes": "side-heights.csv"}),
    "crs": ("net.csv", "EPSG:27700", {"nodes": "side-plane.csv"}),
    "area": ("net.csv", "side-area.geojson", {"nodes": "side-nodes.csv"}),
    "stops": ("net.csv", "side-bins.csv", {"nodes": "side-nodes.csv", **TRUCK}),
    "done": ("net.csv", "side-done.csv", {}),
    "classes": ("net.csv", "minor", {}),
    "serve_street": ("net.csv", "Ash", {"classes": "minor"}),
    "skip_street": ("net.csv", "Ash", {}),
    "close_street": ("net.csv", "Ash", {}),
    "street_times": ("net.csv", "side-times.csv", {"days": "Mon,Thu"}),
    "both_sides": ("net.csv", True, {}),
    "demand_per_km": ("net.csv", 9, TRUCK),
    "from_column": ("net.csv", "a", {}),
    "to_column": ("net.csv", "b", {}),
    "length_column": ("net.csv", "m", {}),
    "demand_column": ("net.csv", "kg", {}),
    "required_column": ("net.csv", "serve", {}),
    "name_column": ("net.csv", "label", {}),
    "class_column": ("net.csv", "kind", {}),
    "oneway_column": ("net.csv", "serve", {}),
    "oneway_codes": ("net.csv", "1=both,2=forward", {"oneway_column": "way"}),
    "each_row": ("net.csv", "direction", {}),
    "encoding": ("latin.csv", "cp1251", {}),
    "decimal": ("marks.csv", "comma", {}),
    "sheet": ("net.xlsx", "Second", {}),
    "profile": ("blocks.osm", "walk", {}),
    "ignore_oneway": ("blocks.osm", True, {}),
    "ignore_restrictions": ("blocks.osm", True, TRUCK),
    "edition": ("blocks.osm", 1, TRUCK),
    "split_at": ("blocks.osm", [at(50, 0)], {}),
    "layer": ("layers.topojson", "second", {}),
    "snap": ("lines.geojson", 3, {}),
    "join_crossings": ("lines.geojson", True, {}),
}
WITHOUT_EFFECT = {"refresh"}  # It decides only whether a download is repeated.


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ring = [lon_lat(*point) for point in [(-9, -9), (170, -9), (170, 9), (-9, 9), (-9, -9)]]
    lines = [(0, 0), (100, 0)], [(102, 0), (200, 0)], [(50, -50), (50, 50)]
    objects = {n: {"type": "LineString", "arcs": [i]} for i, n in enumerate(("first", "second"))}
    arcs = [[lon_lat(*point) for point in line] for line in lines]
    for name, text in {
        "net.csv": STREETS,
        "marks.csv": "from;to;length\nA;B;1.000\n",
        "lines.geojson": json.dumps(layer(*lines)),
        "layers.topojson": json.dumps({"type": "Topology", "objects": objects, "arcs": arcs}),
        "side-turns.csv": "from,via,to,cost\nA,B,C,40\n",
        "side-fleet.csv": "name,preset,depot,start,shift,battery\nvan,sweeper,B,7am,7:30,\n"
        "big,electric-truck,,,,90\n",
        "side-sites.csv": "at,name,hours,minutes\nC,Tip,22:00-09:00,12.5\n",
        "side-times.csv": "street,hours,days\nAsh,7am-9am,Mon; Thu\nFir,24/7,any\n",
        "side-done.csv": "street\nAsh\n",
        "side-heights.csv": "id,height\nA,10\nB,\nC,14.5\nD,9\n",
        "side-area.geojson": json.dumps({"type": "Polygon", "coordinates": [ring]}),
        "side-nodes.csv": "id,lon,lat\n"
        + "".join("{},{},{}\n".format(v, *lon_lat(*p)) for v, p in POINTS.items()),
        "side-bins.csv": f"lat,lon,litres,minutes\n{at(30, 5)},240,2\n,,,\n{at(99, 70)},,\n",
        "side-plane.csv": "id,x,y\n"
        + "".join(f"{v},{400_000 + x},{300_000 + y}\n" for v, (x, y) in POINTS.items()),
    }.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "latin.csv").write_text(STREETS, encoding="cp1252")
    plane = "+proj=aeqd +lon_0=2.5 +lat_0=54.4 +x_0=500000 +y_0=5000000 +ellps=WGS84"
    write_raster(tmp_path / "side-ground.tif", pixels(hills, 50), 50, crs=plane)
    write_blocks(tmp_path, {12: "oneway=yes", 89: "maxheight=2"})
    workbook = pytest.importorskip("openpyxl").Workbook()
    for length, sheet in enumerate((workbook.active, workbook.create_sheet("Second")), 1):
        sheet.append(["from", "to", "length"])
        sheet.append(["A", "B", length])
    workbook.save(tmp_path / "net.xlsx")
    return tmp_path


def reading(path, options):
    """All that a route and its outputs depend on."""
    try:
        instance = read(path, **options)
    except InputError:
        return None
    return instance, instance.geography, instance.closed


def test_every_option_has_a_sample():
    assert SAMPLES.keys() | WITHOUT_EFFECT == set(ReadOptions.names())


@pytest.mark.slow
@pytest.mark.parametrize("option", SAMPLES)
def test_the_recorded_options_give_the_same_instance(folder, option):
    path, value, others = SAMPLES[option]
    first = reading(path, others | {option: value})
    assert first != reading(path, others)
    method = "auto" if option in ("fleet", "days", "street_times") else "gch"
    solve(first[0], method, iterations=1, skip_unreachable=True).write("route.json")
    for side_table in folder.glob("side-*"):
        side_table.unlink()
    stored = json.loads((folder / "route.json").read_text())
    assert reading(path, stored["options"] | {"edition": stored["edition"]}) == first
    assert main(["check", path, "route.json"]) == 0


def test_the_search_is_recorded_too(folder):
    asked = {"method": "auto", "time_limit": 9, "iterations": 2, "seed": 5, "threads": 1}
    assert {*asked, "skip_unreachable"} == set(SearchOptions.names())  # That one gives "skipped".
    stored = solve(read("net.csv"), params=AutoParams(effort=2), **asked).to_dict()
    assert stored | asked | {"params": asdict(AutoParams(effort=2))} == stored


def test_recorded_nodes_yield_to_a_maps_own(folder):
    instance = read("net.csv", nodes="side-nodes.csv", **TRUCK)
    instance.write("net.geojson")
    recorded = solve(instance, "gch").to_dict()["options"]
    assert read("net.geojson", **recorded) == read("net.geojson")


def test_a_route_of_format_2_is_told_to_give_its_nodes_again(folder, capsys):
    stored = solve(read("net.csv", nodes="side-nodes.csv", **TRUCK), "gch").to_dict()
    del stored["options"]["nodes"]
    (folder / "old.json").write_text(json.dumps(stored | {"format_version": 2, "edition": 2}))
    assert main(["check", "net.csv", "old.json"]) == 1
    assert "--nodes" in capsys.readouterr().out
    assert main(["solve", "net.csv", "--initial", "old.json", "--method", "gch"]) == 0
    assert "--nodes" in capsys.readouterr().err
    assert main(["check", "net.csv", "old.json", "--nodes", "side-nodes.csv"]) == 0
