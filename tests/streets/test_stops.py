"""Which street each stop gets. The map is the four blocks of support/blocks.py."""

import gzip
import json
import math
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from ladenroute import InputError, Instance, JobFile, read, solve
from ladenroute.cli import main
from ladenroute.streets.stop_matching import name_key

from support.blocks import write_blocks
from support.maps import box, feature, lon_lat, write_geojson
from support.networks import DATA, needs_data

TRUCK = {"vehicle": "refuse-truck", "depot": 5}


def stop(name, x, y, **cells):
    return {"id": name, **dict(zip(("lon", "lat"), lon_lat(x, y), strict=True)), **cells}


def blocks(folder, stops, ways=(), nodes=(), **options):
    return read(write_blocks(folder, ways, nodes), stops=stops, **TRUCK | options)


def streets_of(instance):
    return {one.name: edge.name for edge in instance.edges for one in edge.stops}


def arcs_of(instance):
    return {one.name: f"{edge.start}{edge.end}" for edge in instance.edges for one in edge.stops}


def reasons(holder):
    return {one.name: reason for one, reason in holder.stops_left_out}


def plan(instance):
    return solve(instance, iterations=1, threads=1)


def distance(point, line):
    """From a point to a line of points, in the plane."""
    least, at = math.inf, complex(*point)
    for start, end in pairwise(complex(*one) for one in line):
        share = min(1, max(0, ((at - start) / (end - start)).real)) if end != start else 0
        least = min(least, abs(at - start - share * (end - start)))
    return least


@pytest.mark.parametrize("seed", range(3))
def test_each_stop_has_the_street_that_a_brute_force_finds(tmp_path, seed):
    rng, lines, names = random.Random(seed), [], ["Elm Road", "Ash Street", "Oak Lane"]
    corners = [(rng.uniform(0, 900), rng.uniform(0, 900)) for _ in range(12)]
    for start, end in pairwise(corners):
        bend = [(a + b) / 2 + rng.uniform(-90, 90) for a, b in zip(start, end, strict=True)]
        lines.append(([start, bend, end], rng.choice(names), rng.choice(["yes", "yes", "no"])))
    features = [
        feature(line, name=name, required=required, **{"class": str(at)})
        for at, (line, name, required) in enumerate(lines)
    ]
    points = [(rng.uniform(-99, 999), rng.uniform(-99, 999)) for _ in range(300)]
    own = [rng.choice([*names, "", "No Such Way"]) for _ in points]
    stops = [stop(f"s{at}", *point, street=own[at].upper()) for at, point in enumerate(points)]
    instance = read(write_geojson(tmp_path / "map.geojson", *features), stops=stops)

    found = {one.name: int(edge.street_class) for edge in instance.edges for one in edge.stops}
    assert sorted([*found, *reasons(instance)]) == sorted(one["id"] for one in stops)
    assert 30 < len(found) < 280
    for at, point in enumerate(points):
        near = {n: distance(point, line[0]) for n, line in enumerate(lines) if line[2] == "yes"}
        near = {number: away for number, away in near.items() if away <= 100}
        near = {n: away for n, away in near.items() if lines[n][1] == own[at]} or near
        assert (f"s{at}" in found) == bool(near)
        if near:
            assert near[found[f"s{at}"]] == pytest.approx(min(near.values()), abs=0.02)


def test_only_streets_with_stops_are_served_with_their_demand_and_time(tmp_path):
    stops = [stop("b", 70, 5, count=3), stop("a", 20, -5, demand=7, seconds=100)]
    instance = blocks(tmp_path, stops)
    (edge,) = (edge for edge in instance.edges if edge.required)
    assert (edge.name, edge.demand) == ("S12", 7 + 3 * instance.vehicle.stop_demand)
    assert [one.name for one in edge.stops] == ["a", "b"]
    idle = blocks(tmp_path, [one | {"seconds": 0} for one in stops])
    extra = plan(instance).totals["time"] - plan(idle).totals["time"]
    assert extra == pytest.approx(100 + 3 * instance.vehicle.stop_seconds)
    assert blocks(tmp_path, stops, vehicle=None).total_demand == 7 + 3


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("St. Mary's Road", "SAINT MARYS RD"),
        ("Rue de l'Église", "rue de l\u2019eglise"),
        ("Hauptstraße", "Haupt-Str."),
        ("N Main St", "North Main Street"),
    ],
)
def test_names_match_in_any_usual_spelling(one, other):
    assert name_key(one) == name_key(other) != name_key(f"Upper {one}")


def test_a_stop_prefers_its_own_street_only_within_reach(tmp_path):
    named = {"corner": "S14", "number": "12a S14", "far": "S69", "other": "Elm"}
    stops = [stop(name, 20, -5, street=street) for name, street in named.items()]
    expected = {"corner": "S14", "number": "S14", "far": "S12", "other": "S12"}
    assert streets_of(blocks(tmp_path, stops)) == expected


@pytest.mark.parametrize(("side", "north", "south"), [("right", "21", "12"), ("left", "12", "21")])
def test_each_side_is_served_with_the_traffic_and_only_if_it_has_stops(
    tmp_path, side, north, south
):
    stops = [stop("north", 50, 5), stop("south", 50, -5, count=2), stop("alone", 150, -195)]
    instance = blocks(tmp_path, stops, both_sides=True, drive_on=side)
    assert arcs_of(instance) == {
        "north": north,
        "south": south,
        "alone": "98" if north == "21" else "89",
    }
    assert sorted(edge.demand for edge in instance.edges if edge.required) == [15, 15, 30]
    assert Counter(edge.name for edge in instance.edges) - Counter(["S12", "S89"]) == Counter(
        edge.name for edge in blocks(tmp_path, stops).edges
    )


def test_a_one_way_street_is_driven_once_for_each_side_with_stops(tmp_path):
    stops = [stop("a", 50, 5), stop("b", 50, -5), stop("c", 150, 5), stop("d", 160, 5)]
    instance = blocks(tmp_path, stops, {12: "oneway=yes", 23: "oneway=yes"}, both_sides=True)
    passes = Counter(edge.name for edge in instance.edges)
    assert (passes["S12"], passes["S23"]) == (2, 1)
    assert arcs_of(instance) == {"a": "12", "b": "12", "c": "23", "d": "23"}


def test_the_outside_of_a_hairpin_is_one_side(tmp_path):
    road = write_geojson(tmp_path / "bend.geojson", feature([(0, 0), (200, 0), (0, 20)]))
    stops = [stop(f"s{y}", 220, y) for y in (-30, 0, 30)] + [stop("south", 100, -5)]
    assert len(set(arcs_of(read(road, stops=stops, both_sides=True)).values())) == 1


@pytest.mark.parametrize(
    ("ways", "options"),
    [
        ({12: "highway=service"}, {}),
        ({12: "highway=tertiary"}, {"classes": "residential"}),
        ({12: "highway=motorway|oneway=no"}, {"classes": "all"}),
        ({12: "tunnel=yes"}, {}),
        ({12: "access=private"}, {}),
        ({12: "maxheight=2"}, {}),
        ({}, {"skip_street": "S12"}),
        ({}, {"close_street": "S12"}),
        ({}, {"area": box(-9, -209, 209, -30)}),
    ],
)
def test_a_stop_passes_over_a_street_that_may_not_be_served(tmp_path, ways, options):
    instance = blocks(tmp_path, [stop("a", 30, 5), stop("b", 150, -195)], ways, **options)
    assert streets_of(instance) == {"a": "S14", "b": "S89"}


def test_a_tunnel_takes_a_stop_that_names_it_or_has_no_other(tmp_path):
    stops = [stop("named", 30, 5, street="S12"), stop("alone", 50, 95)]
    assert set(streets_of(blocks(tmp_path, stops, {12: "tunnel=yes"})).values()) == {"S12"}


def test_a_stop_on_a_street_out_of_reach_goes_to_another_or_is_listed(tmp_path, caplog):
    stops = [stop("near", 240, -90), stop("far", 310, -100), stop("home", 50, 5)]
    instance = blocks(tmp_path, stops, {60: "oneway=yes"})
    assert streets_of(instance) == {"near": "S36", "far": "S60", "home": "S12"}
    assert "left out: 1 of 3" in caplog.text
    assert "go to another within 100 m: 1" in caplog.text
    assert reasons(plan(instance)) == {"far": "its street is left out: no way there and back"}


def test_every_stop_is_served_once_or_listed_with_its_reason(tmp_path, caplog, capsys):
    stops = [
        stop("second", 80, 5),
        stop("first", 20, 5),
        {"id": "nowhere"},
        stop("far", 50, 101),
        stop("closed", 310, -100),
        stop("no bin", 50, 5, count=0),
        stop("skip", 50, 5, demand=12_000),
        stop("yard", 100, -290),
    ]
    ways = {60: "maxheight=2", 78: "highway=service", 89: "highway=service", 58: "highway=service"}
    result = plan(blocks(tmp_path, stops, ways))
    assert reasons(result) == {
        "nowhere": "no coordinates",
        "far": "no street within 100 m",
        "closed": "its street is left out: closed by maxheight=2",
        "no bin": "a count of 0",
        "skip": "heavier than one load",
        "yard": "no street to serve within 100 m",
    }
    assert "Stops that are left out: 6 of 8" in caplog.text
    assert [trip.stops for trip in result.trips] == [one.stops for one in result.rounds] == [2]

    result.write(route := tmp_path / "route.json")
    stored = json.loads(route.read_text())
    (step,) = (step for step in stored["steps"] if "stops" in step)
    assert step["stop_ids"] == ["first", "second"][:: 1 if step["from"] == 1 else -1]
    lon, lat = (pytest.approx(one, abs=1e-7) for one in lon_lat(50, 101))
    far = {"id": "far", "row": 4, "lon": lon, "lat": lat, "reason": "no street within 100 m"}
    assert stored["stops_left_out"][1] == far
    assert main(["check", str(tmp_path / "blocks.osm"), str(route)]) == 0

    options = TRUCK | {"stops": stored["options"]["stops"]}
    JobFile(network=tmp_path / "blocks.osm", options=options).write(job := tmp_path / "a.ladenjob")
    assert main(["info", str(job)]) == 0
    printed = capsys.readouterr().out
    assert "2 on 1 edges, 6 left out" in printed
    assert "stop nowhere, row 3: no coordinates" in printed


def test_a_larger_vehicle_lists_the_stops_of_the_streets_that_it_loses(tmp_path):
    stops = [stop("low", 50, 5), stop("other", 150, 5)]
    instance = blocks(tmp_path, stops, {12: "maxheight=4"})
    tall = replace(instance, vehicle=replace(instance.vehicle, height=4.5))
    assert list(reasons(plan(tall))) == ["low"]


def test_stops_go_with_their_part_of_a_street_that_the_depot_divides(tmp_path):
    depot = "{1},{0}".format(*lon_lat(50, 0))
    instance = blocks(tmp_path, [stop("west", 45, 5), stop("east", 55, 5)], depot=depot)
    parts = {edge.stops[0].name: {edge.start, edge.end} for edge in instance.edges if edge.stops}
    assert parts == {"west": {1, instance.depot}, "east": {2, instance.depot}}


def test_the_default_depot_is_among_the_stops(tmp_path):
    stops = [stop("a", 190, -195), stop("b", 195, -190), stop("stray", -9e4, 9e4)]
    assert blocks(tmp_path, stops, depot=None).depot == 9


@pytest.mark.parametrize("seed", range(8))
def test_a_street_of_more_than_one_load_is_divided_between_its_stops(tmp_path, seed):
    rng, ring = random.Random(seed), [(200, 0), (300, 0), (300, 90), (200, 0)]
    back = [feature([(200, 0), (0, 0)], oneway="yes"), feature([(0, 0), (200, 0)], oneway="yes")]
    lines = back if seed % 4 == 3 else [feature([(0, 0), (200, 0)][:: rng.choice([1, -1])])]
    path = write_geojson(tmp_path / "map.geojson", *lines, feature(ring))
    places = [(rng.choice([-20, 70, rng.uniform(0, 190)]), rng.choice([-5, 5])) for _ in range(14)]
    places += [(305, 20), (305, 60)]
    stops = [stop(f"s{at}", *place, demand=rng.randint(6, 9)) for at, place in enumerate(places)]
    instance = read(path, stops=stops, capacity=10 + seed, both_sides=bool(seed % 2))

    assert sorted(arcs_of(instance)) == sorted(one["id"] for one in stops)
    for edge in instance.edges:
        assert edge.demand == sum(one.demand for one in edge.stops) <= 10 + seed
        line = [instance.geography.offset(lon_lat(0, 0), point) for point in edge.shape]
        for one in edge.stops:
            at = instance.geography.offset(lon_lat(0, 0), one.point)
            assert distance(at, line) < (21.5 if at[0] < 0 else 5.5)
    assert sum(trip.stops for trip in plan(instance).trips) == len(stops)


def test_a_converted_network_keeps_what_its_stops_come_to(tmp_path, caplog):
    instance = blocks(tmp_path, [stop("a", 50, 5, count=4), stop("b", 150, 5, seconds=500)])
    instance.write(path := tmp_path / "streets.geojson")
    assert "holds no stops" in caplog.text
    assert plan(read(path)).totals == pytest.approx(plan(instance).totals)
    assert streets_of(Instance.from_edges(instance.edges, **TRUCK)) == streets_of(instance)


def test_two_sources_of_demand_are_refused(tmp_path):
    with pytest.raises(InputError, match="both by --stops and by --demand-per-km"):
        blocks(tmp_path, [stop("a", 50, 5)], demand_per_km=5)


def test_stops_of_another_town_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"No stop can be served .* no street within 100 m \(1\)"):
        blocks(tmp_path, [stop("a", 5000, 5000)])


@pytest.mark.slow
@needs_data
def test_each_of_cambridges_barrels_is_served_once_or_listed():
    folder = DATA / "cambridge"
    barrels = folder / "DPW_LitterBarrels.geojson.gz"
    instance = read(folder / "TRANS_Centerlines.geojson.gz", stops=barrels, vehicle="refuse-truck")
    stored = plan(instance).to_dict()

    def metres(point):
        return (point[0] + 71.1) * 82_370, (point[1] - 42.37) * 111_080

    features = json.loads(gzip.decompress(barrels.read_bytes()))["features"]
    at = {one["properties"]["GlobalID"]: metres(one["geometry"]["coordinates"]) for one in features}
    served = [(name, step["edge"]) for step in stored["steps"] for name in step.get("stop_ids", ())]
    listed = [one["id"] for one in stored["stops_left_out"]]
    assert len(at) == 990
    assert sorted([*(name for name, _ in served), *listed]) == sorted(at)
    lines = [list(map(metres, edge.shape)) for edge in instance.edges]
    assert max(distance(at[name], lines[edge]) for name, edge in served) < 100.2
    assert min(distance(at[name], line) for name in listed for line in lines) > 99.8
