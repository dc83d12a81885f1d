"""Invent the example town, with its hill, bins and trucks. It lies in the North Sea."""

import csv
import json
import math
import random
from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).parent
ACROSS = ["Quay", "Net", "Market", "Chapel", "School", "Orchard", "Mill", "Beacon"]
UP = ["West", "Rope", "Salt", "Anchor", "High", "Lantern", "Kiln", "Gull", "Dune", "East"]
ONE_WAY = {"Salt": 1, "Anchor": -1, "Market": 1}
EMPTY = {"Beacon Street", "Cliff Close"}
HOURS = {"School Street": "-08:00; 09:15-14:45", "Market Street": "-10:00"}

# Today's rounds go by street. The first has most of the town, and the last has little to do.
ROUNDS = {"Harbour": [*ACROSS[:4], *UP[:3]], "Town": [*UP[3:], "Bay"], "Hill": []}


def degrees(point):
    return round(2.5 + point[0] / 64_900, 7), round(54.4 + point[1] / 111_300, 7)


def on_grid(column, row):
    """Bend the grid round a bay."""
    radius, angle = 1300 + 105 * row + 22 * math.sin(column * 1.1), (column - 2.5) * 0.082
    return radius * math.sin(angle) + 18 * math.sin(row * 1.3), radius * math.cos(angle) - 1270


def height_of(point):
    """In metres. The streets climb from the quay to a hill behind the town."""
    return round(3 + 70 * math.exp(-((math.dist(point, on_grid(4.3, 10)) / 650) ** 2)), 1)


def block(start, end):
    (a, b), (c, d) = start, end
    return [on_grid(a + (c - a) * step / 3, b + (d - b) * step / 3) for step in range(4)]


def streets():
    """Yield (name, class, one-way, points in metres), one for each block."""
    rng = random.Random(11)
    lines = [(n, "Street", [(c, r) for c in range(len(UP))]) for r, n in enumerate(ACROSS)]
    lines += [(n, "Road", [(c, r) for r in range(len(ACROSS))]) for c, n in enumerate(UP)]
    for name, kind, corners in lines:
        main = name in ("Quay", "High", "Chapel", "Beacon", "West", "East")
        for start, end in pairwise(corners[:: ONE_WAY.get(name, 1)]):
            if main or name in ONE_WAY or rng.random() < 0.72:
                street_class = "tertiary" if main else "residential"
                yield f"{name} {kind}", street_class, name in ONE_WAY, block(start, end)
    for column, name in ((1, "Heather Close"), (4, "Tower Lane"), (8, "Cliff Close")):
        yield name, "residential", False, block((column, 7), (column + 0.3, 8.1))
    bow = [on_grid(9 + 0.8 * math.sin(math.pi * k / 8), 2 + k / 8) for k in range(1, 8)]
    yield "Bay Crescent", "residential", False, [on_grid(9, 2), *bow, on_grid(9, 3)]


def ways_to_the_tip():
    """It lies behind the hill. A slow lane goes over the top, and a longer main road round it."""
    for start, end in pairwise([(4.3, 8.1), (4.4, 10.5), (5, 17)]):
        yield "Moor Lane", "service", False, block(start, end)
    bends = [(9, 7), (9.6, 9), (9.6, 12), (8.8, 15), (7, 16.8), (5, 17)]
    yield "Coast Road", "primary", False, [on_grid(*bend) for bend in bends]


def write_lines(town, file, position):
    features = [
        json.dumps(
            {
                "type": "Feature",
                "properties": {"name": name, "class": street_class, "oneway": oneway},
                "geometry": {"type": "LineString", "coordinates": list(map(position, points))},
            }
        )
        for name, street_class, oneway, points in town
    ]
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    (HERE / file).write_text(text)


def write_geojson(town):
    write_lines(town, "town.geojson", degrees)
    with_tip = [*town, *ways_to_the_tip()]
    write_lines(with_tip, "hill-town.geojson", lambda point: (*degrees(point), height_of(point)))
    corners = [(-0.4, -0.4), (2, -0.4), (5.3, -0.4), (5.3, 4.3), (2, 4.3), (-0.4, 4.3)]
    ring = [degrees(on_grid(*corner)) for corner in [*corners, corners[0]]]
    (HERE / "ward.geojson").write_text(
        json.dumps({"type": "Polygon", "coordinates": [ring]}) + "\n"
    )


def write_osm(town):
    root, ids = ElementTree.Element("osm", version="0.6", generator="make_town.py"), {}
    for lon, lat in dict.fromkeys(degrees(point) for *_, points in town for point in points):
        ids[lon, lat] = str(len(ids) + 1)
        ElementTree.SubElement(root, "node", id=ids[lon, lat], lat=str(lat), lon=str(lon))
    for number, (name, street_class, oneway, points) in enumerate(town, 1):
        way = ElementTree.SubElement(root, "way", id=str(number))
        for point in points:
            ElementTree.SubElement(way, "nd", ref=ids[degrees(point)])
        tags = {"highway": street_class, "name": name} | ({"oneway": "yes"} if oneway else {})
        for key, value in tags.items():
            ElementTree.SubElement(way, "tag", k=key, v=value)
    for element in root:
        element.tail = "\n"
    ElementTree.ElementTree(root).write(HERE / "town.osm", "UTF-8", xml_declaration=True)


def write_edge_list(town):
    rng, labels = random.Random(5), {degrees(on_grid(2, 0)): "Yard"}
    with (HERE / "town.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["from", "to", "length", "demand", "required", "oneway", "name"])
        for name, _, oneway, points in town:
            ends = [labels.setdefault(degrees(points[at]), f"J{len(labels)}") for at in (0, -1)]
            length = round(sum(math.dist(*hop) for hop in pairwise(points)))
            demand = 0 if name == "Beacon Street" else rng.randint(5, 120)
            flags = ("yes" if flag else "no" for flag in (demand, oneway))
            writer.writerow([*ends, length, demand, *flags, name])


def write_rows(file, rows):
    with (HERE / file).open("w", newline="") as table:
        csv.writer(table, lineterminator="\n").writerows(rows)


def bins(town):
    """A stand of bins beside each third of a block. Two streets have no houses."""
    rng, numbers = random.Random(3), Counter()
    for name, _, _, points in town:
        for one, other in pairwise(points) if name not in EMPTY else ():
            start, end = complex(*one), complex(*other)
            aside = rng.choice((-7j, 7j)) * (end - start) / abs(end - start)
            stand = start + rng.uniform(0.35, 0.65) * (end - start) + aside
            lon, lat = degrees((stand.real, stand.imag))
            numbers[name] += 1
            place = f"{lat:.5f}", f"{lon:.5f}"
            yield name, [f"{numbers[name]} {name}", *place, rng.randint(2, 8)]


def write_bins(town):
    headings, stands = ["id", "lat", "lon", "count"], list(bins(town))
    write_rows("bins.csv", [headings, *(row for _, row in stands)])
    timed = ([*row, HOURS.get(street, "")] for street, row in stands)
    write_rows("timed-bins.csv", [[*headings, "hours"], *timed])


def write_fleet(_):
    yard, tip = ("{1:.4f},{0:.4f}".format(*degrees(on_grid(*at))) for at in ((2, 0), (5, 17)))
    headings = "name preset count depot start shift break_minutes break_after payload battery"
    write_rows(
        "fleet.csv",
        [
            headings.split(),
            ["diesel", "refuse-truck", 2, yard, "07:00", "8h", 45, "4.5h", "11 t", ""],
            ["electric", "electric-truck", 1, yard, "06:30", "8h", 45, "4.5h", "9 t", "120 kWh"],
        ],
    )
    site = ["Moor tip", tip, "07:30-12:00; 12:30-16:00", 15]
    write_rows("sites.csv", [["name", "at", "hours", "minutes"], site])


def write_rounds(town):
    names = dict.fromkeys(name for name, *_ in town if name not in EMPTY)
    round_of = {street: round for round, streets in ROUNDS.items() for street in streets}
    rows = [[round_of.get(name.split()[0], "Hill"), name] for name in names]
    rows = [["round", "street"], *sorted(rows, key=lambda row: list(ROUNDS).index(row[0]))]
    write_rows("rounds-corrected.csv", rows)
    write_rows("rounds.csv", [[round, name.replace("Orchard", "Orchid")] for round, name in rows])


if __name__ == "__main__":
    for write in (write_geojson, write_osm, write_edge_list, write_bins, write_fleet, write_rounds):
        write(list(streets()))
