"""A small file of every format that is read, and the one way in which damage may end."""

import io
import json
import struct
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import openpyxl
from fitdecode.utils import compute_crc

import ladenroute
from ladenroute.api.instance import parts_of
from ladenroute.readers.route_file import read_route_file

from support.exports import export, grid_streets
from support.today import today_on

_GEOJSON = {
    "type": "FeatureCollection",
    "ladenroute": {"options": {"curb_weight": 5}},
    "features": [
        {
            "type": "Feature",
            "properties": {"name": "Été", "oneway": "no", "demand": 2},
            "geometry": {"type": "LineString", "coordinates": [[2.5, 54.4], [2.501, 54.4]]},
        }
    ],
}
_RULES = [{"turn": [1, 2, 1, "banned"], "reason": "a bar", "over": "maxheight=2", "barrier": True}]
_CLOSED = {"from_vertex": 2, "to_vertex": 3, "name": "", "class": "", "length": 1, "required": True}
_CONVERTED = _GEOJSON | {
    "ladenroute": {
        "format_version": 2,
        "options": {"vehicle": "gritter", "u_turns": "avoid"},
        "closed": [_CLOSED | {"reason": "hgv=no", "shape": [[2.501, 54.4], [2.502, 54.4]]}],
    },
    "features": [
        _GEOJSON["features"][0]
        | {
            "properties": {
                "from_vertex": 1,
                "to_vertex": 2,
                "size_limits": "maxweight=7.5 forward destination",
                "turn_rules": json.dumps(_RULES),
            }
        }
    ],
}
_SIGNS = """<?xml version="1.0"?><osm version="0.6">
<node id="1" lon="2.5" lat="54.4"/><node id="3" lon="2.501" lat="54.401"/>
<node id="2" lon="2.501" lat="54.4"><tag k="barrier" v="gate"/><tag k="maxheight" v="4 m"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="road"/><tag k="maxweight" v="40"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="road"/>
<tag k="hgv:conditional" v="destination @ (weight>7.5)"/></way>
<relation id="1"><member type="way" ref="1" role="from"/><member type="node" ref="2" role="via"/>
<member type="way" ref="2" role="to"/><tag k="type" v="restriction"/>
<tag k="restriction" v="only_left_turn"/></relation></osm>"""
_GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" for="edge" attr.name="length" attr.type="double"/>
<key id="n" for="edge" attr.name="name" attr.type="string"/>
<key id="x" for="node" attr.name="x" attr.type="string"/>
<key id="y" for="node" attr.name="y" attr.type="string"/>
<key id="c" for="graph" attr.name="crs" attr.type="string"/>
<graph edgedefault="undirected"><data key="c">epsg:4326</data>
<node id="a"><data key="x">2.5</data><data key="y">54.4</data></node>
<node id="b"><data key="x">2.501</data><data key="y">54.4</data></node>
<edge source="a" target="b"><data key="l">65</data><data key="n">['Été', 'B']</data></edge>
</graph></graphml>"""
_OSM = """<?xml version="1.0"?><osm version="0.6">
<node id="1" lon="2.5" lat="54.4"/><node id="2" lon="2.501" lat="54.4"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""


_DRIVEN = [(2.5, 54.4), (2.5005, 54.4), (2.501, 54.4), (2.5, 54.4)]
_GPX = "<gpx><trk><name>Été</name><trkseg>{}</trkseg></trk></gpx>".format(
    "".join(
        f'<trkpt lat="{lat}" lon="{lon}"><time>2024-03-04T07:0{at}:00Z</time></trkpt>'
        for at, (lon, lat) in enumerate(_DRIVEN)
    )
)
_TCX = "<TrainingCenterDatabase><Course><Name>R1</Name>{}</Course></TrainingCenterDatabase>".format(
    "".join(
        f"<Trackpoint><Time>2024-03-04T07:0{at}:00+01:00</Time><Position><LatitudeDegrees>{lat}"
        f"</LatitudeDegrees><LongitudeDegrees>{lon}</LongitudeDegrees></Position></Trackpoint>"
        for at, (lon, lat) in enumerate(_DRIVEN)
    )
)
_AREA = {
    "type": "Feature",
    "properties": {"round": "R1", "order": 1},
    "geometry": {
        "type": "Polygon",
        "coordinates": [[[2.49, 54.39], [2.51, 54.39], [2.5, 54.41], [2.49, 54.39]]],
    },
}


def _fit():
    """Records of a time, a latitude and a longitude."""
    body = struct.pack("<3BHB9B", 0x40, 0, 0, 20, 3, 253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85)
    for at, point in enumerate(_DRIVEN):
        lon, lat = (round(degrees * 2**31 / 180) for degrees in point)
        body += struct.pack("<BIii", 0, 10**9 + 60 * at, lat, lon)
    content = struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body
    return content + struct.pack("<H", compute_crc(content))


def _workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["from", "to", "length"], ["a", 7, 1.5]):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def _exported(*names):
    streets = grid_streets(2)
    with tempfile.TemporaryDirectory() as folder:
        return {name: export(folder, name, streets).read_bytes() for name in names}


def _route(version, **more_options):
    steps = [
        {"edge": 0, "from": "a", "to": 1, "service": True, "load": 5.5},
        {"edge": 1, "from": 1, "to": "a", "service": True, "load": 3},
    ]
    options = {"depot": "a", "curb_weight": 1, "encoding": "utf-8"} | more_options
    return json.dumps(version | {"length": 5.5, "options": options, "steps": steps})


SAMPLES = {
    "edges.csv": 'sep=;\nFrom;To;Length (m);demand;oneway;name\n007;7;1.234,5;2;no;"É;"\n'.encode(),
    "benchmark.txt": b"Number of nodes:\n2\nNumber of edges:\n1\nW:\n1.5\nEdges:\n0 1 3 2\n"
    b"Coordinates:\n0 0\n1 2.5\n",
    "carplib.dat": b"EDGES_REQ : 1\nCAPACITY : 5\nEDGE_REQ_LIST :\n"
    b"( 1, 2) cost 4 demand 6\nDEPOT : 2\n",
    "lines.geojson": json.dumps(_GEOJSON, ensure_ascii=False, indent=1).encode(),
    "graph.graphml": _GRAPHML.encode(),
    "map.osm": _OSM.encode(),
    "signs.osm": _SIGNS.encode(),
    "converted.geojson": json.dumps(_CONVERTED, indent=1).encode(),
    "limits.csv": b"from,to,length,size_limits\na,b,1,maxweight=7.5 forward; maxheight=4\n",
    "times.csv": b"from,to,length,travel_time,service min,speed_factor,maxspeed\n"
    b"a,b,90,0:12,1.5,,\nb,a,80,-1,1m30s,0.5,20 mph\n",
    "turns.csv": b'from,via,to,cost (m)\n007,7,007,1.5\n7,"[""007"", 7]",007,banned\n',
    "book.xlsx": _workbook(),
    **_exported("map.kml", "map.kmz", "map.geojson.gz", "map.gdb.zip", "map.shp.zip", "map.gpkg"),
    **_exported("map.parquet", "wkt.csv", "esri.json", "map.topojson"),
    **_exported("body.json", "geom.json", "geom.osm"),
    "totals.csv": b"from,to,length\n,,km\na,b,1\nb,c,2\nTotal,,3\n",
    "nodes.csv": b"id,lon,lat\n007,2.5,54.4\n7,2.501,54.4\n",
    "route.json": _route({"format_version": 1}).encode(),
    "route-2.json": _route(
        {"format_version": 2, "edition": 2}, turns=[["a", 1, "a", 2]], u_turns="dead-ends"
    ).encode(),
    "today.gpx": _GPX.encode(),
    "today.tcx": _TCX.encode(),
    "today.fit": _fit(),
    "today-names.csv": 'Round;Street;Order;Day\nR1;"Été";1;Mon\n'.encode(),
    "today-ends.csv": b"round,from,to,order\n7,0,1,2.5\n",
    "today-points.csv": b"round,lat,lon,street\nR1,54.4001,2.5005,\n",
    "today-lines.csv": b'round,WKT\nR1,"LINESTRING (2.5 54.4, 2.501 54.4)"\n',
    "today.geojson": json.dumps(_AREA, indent=1).encode(),
}


@cache
def _street():
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "street.geojson")).write_bytes(SAMPLES["lines.geojson"])
        return ladenroute.read(path)


def is_accepted(name, content):
    """Read this content in the role of the sample `name`. Any error but ours gets through."""
    with tempfile.TemporaryDirectory() as folder, suppress(ladenroute.LadenrouteError):
        path, edges = Path(folder, name), Path(folder, "other.csv")
        path.write_bytes(content)
        if name in ("nodes.csv", "turns.csv"):
            edges.write_bytes(SAMPLES["edges.csv"])
            ladenroute.read(edges, **{path.stem: path})
        elif name.startswith("today"):
            today_on(_street(), path)
        elif name in ("route.json", "route-2.json"):
            stored = read_route_file(path)
            edges.write_text("from,to,length\na,1,2.5\n1,a,3\n")
            stored.check(*parts_of(ladenroute.read(edges, **stored.options)))
        else:
            ladenroute.read(
                path,
                vehicle="gritter" if name in ("signs.osm", "limits.csv", "times.csv") else None,
            )
        return True
    return False
