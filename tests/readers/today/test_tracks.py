"""Today's rounds from GPX, TCX and FIT tracks."""

import gzip
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

from ladenroute import InputError, Route, evaluate, read, solve

from support.maps import EXAMPLES, feature, lon_lat, write_geojson
from support.today import today_on
from support.tracks import MONDAY, line_of, logged, noisy, thinned, write_gpx

# Four blocks of 200 m. The street from D to E is one-way, and a dead end leaves F.
CORNERS = {name: (200 * (at % 3), 200 * (at // 3)) for at, name in enumerate("ABCDEFGHI")}
CORNERS |= {"S": (412, 200), "x": (200, 700), "y": (400, 700), "m": (60, 0), "n": (200, 170)}
STREETS = "AB BC DE EF GH HI AD DG BE EH CF FI FS".split()  # noqa: SIM905


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = (
        feature([CORNERS[end] for end in name], name=name, oneway=name == "DE", demand=10)
        for name in STREETS
    )
    write_geojson(tmp_path / "blocks.geojson", *lines)
    return tmp_path


def at(corner):
    return "{1},{0}".format(*lon_lat(*CORNERS[corner]))


def blocks(**options):
    return read("blocks.geojson", vehicle="refuse-truck", depot=at("A"), **options)


def track(path, corners, *, slow=None, noise=4, **options):
    """It has times if some streets are named as `slow`."""
    line = [lon_lat(*CORNERS[corner]) for corner in corners]
    points, seconds = thinned(np.array(line), 20), None
    if slow is not None:
        paces = [0.45 if a + b in slow else 0.12 for a, b in pairwise(corners)]
        seconds = np.append(0, np.repeat(paces, 10).cumsum() * 20)
        points = points[: len(seconds)]
    return write_gpx(path, noisy(points, noise, np.random.default_rng(0)), seconds, **options)


def corners_of(town, one):
    """The whole drive, with a bar at each reload."""

    def corner(vertex):
        where = town.geography.positions[vertex]
        return min(CORNERS, key=lambda c: town.geography.distance(lon_lat(*CORNERS[c]), where))

    trips = [0, *(step.trip for step in one.steps)]
    ends = ("|" * (s.trip > t) + corner(s.end) for s, t in zip(one.steps, trips, strict=False))
    return corner(one.steps[0].start) + "".join(ends)


def served(town, one):
    return [town.edges[edge].name for edge in one.edges]


def faults_of(town, one):
    kinds = {fault.kind for fault in evaluate(town, Route(steps=one.steps)).faults}
    return kinds - {"load", "unserved"}


@pytest.fixture(scope="module")
def plan():
    town = read(EXAMPLES / "town.osm", vehicle="refuse-truck", reload="54.4058,2.5150", vehicles=2)
    return solve(town, iterations=1, threads=1)


@pytest.mark.slow
@pytest.mark.parametrize(("interval", "noise"), [(None, 6), (None, 15), (1, 6), (30, 6)])
def test_noisy_tracks_give_a_plans_length_and_streets_back(plan, folder, interval, noise):
    town, rng, paths = plan.instance, np.random.default_rng(1), []
    for number in (0, 1):
        steps = [step for step in plan.route.steps if step.round == number]
        points, seconds = thinned(line_of(town, steps), 30), None
        if interval:
            points, seconds = logged(town, steps, interval, rng, stands=2)
        paths.append(
            write_gpx(folder / f"{number}.gpx", noisy(points, noise, rng, seconds), seconds)
        )
    today = today_on(town, *paths)
    for one, planned in zip(today.rounds, plan.rounds, strict=True):
        length = sum(town.edges[step.edge].length for step in one.steps)
        assert length == pytest.approx(planned.length, rel=0.03 if noise < 10 else 0.05)
        assert faults_of(town, one) <= {"rounds"}
    wanted = {step.edge for step in plan.route.steps if step.service}
    assert len(wanted.intersection(e for one in today.rounds for e in one.edges)) >= 0.97 * len(
        wanted
    )
    assert not today.unmatched


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("day.gpx", {}),
        ("day.gpx", {"max_points": 40}),
        ("day.gpx", {"gpx": "osmand"}),
        ("day.gpx", {"legs": True, "max_points": 20}),
        ("day.tcx", {"max_cues": 20}),
        ("day.fit", {"max_cues": 20}),
    ],
)
def test_a_plans_own_files_give_its_drives_in_any_order(plan, name, options):
    today = today_on(plan.instance, *reversed(plan.write(name, **options)))
    drives = {one.name: [(s.edge, s.start) for s in one.steps] for one in today.rounds}
    assert drives == {
        f"Round {at + 1}": [(s.edge, s.start) for s in plan.route.steps if s.round == at]
        for at in (0, 1)
    }
    assert sum(len(one.edges) for one in today.rounds) == sum(s.service for s in plan.route.steps)
    assert today.in_two_rounds == today.unmatched == ()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["week.gpx", "week.fit"])
def test_a_weeks_own_files_keep_their_days(name):
    week = solve(blocks(days="Mon-Tue"), iterations=1, threads=1)
    today = today_on(week.instance, *week.write(name))
    assert [(one.name, one.day) for one in today.rounds] == [("Round 1", "Mon"), ("Round 1", "Tue")]


@pytest.mark.slow
def test_a_fit_file_that_breaks_off_is_read_so_far_and_a_damaged_one_refused(plan):
    path = plan.write("day.fit")[0]
    whole = path.read_bytes()
    path.write_bytes(gzip.compress(whole[:-40]))
    assert "breaks off" in today_on(plan.instance, path).matched[0]
    path.write_bytes(whole[:-2] + bytes([whole[-2] ^ 1, whole[-1]]))
    with pytest.raises(InputError, match="damaged FIT file"):
        today_on(plan.instance, path)


def test_a_drive_the_wrong_way_is_kept_but_no_link_goes_that_way(folder):
    town = blocks()
    (one,) = today_on(town, track(folder / "a.gpx", "ABEDA")).rounds
    assert (corners_of(town, one), faults_of(town, one)) == ("ABEDA", {"oneway"})
    (one,) = today_on(town, track(folder / "a.gpx", "DE")).rounds
    assert (corners_of(town, one), served(town, one)) == ("ADEBA", ["DE"])


def test_a_stretch_off_the_map_is_listed_and_bridged(folder):
    town = blocks()
    today = today_on(town, track(folder / "a.gpx", "ADGHxyIFSFCBA"))
    assert corners_of(town, today.rounds[0]) == "ADGHIFSFCBA"
    assert "HI" not in served(town, today.rounds[0])
    (stretch,) = today.unmatched
    assert int(stretch.text.split()[0]) == pytest.approx(800, abs=120)


def test_a_street_that_is_driven_in_part_counts_from_half_on(folder):
    town = blocks()
    (one,) = today_on(town, track(folder / "a.gpx", "DAmAD", noise=2)).rounds
    assert served(town, one) == ["AD"]
    (one,) = today_on(town, track(folder / "a.gpx", "ABnBA", noise=2)).rounds
    assert set(served(town, one)) == {"AB", "BE"}


def test_a_dead_end_too_short_to_show_is_served_but_not_done(folder):
    town, path = blocks(), track(folder / "a.gpx", "ABCFIHGDA", noise=6)
    today = today_on(town, path)
    assert "FS" in served(town, today.rounds[0])
    assert "count as served: 1." in today.matched[0]
    left = {edge.name for edge in blocks(done=path).edges if edge.required}
    assert left == {"DE", "EF", "BE", "EH", "FS"}


def test_each_side_takes_a_pass_of_its_own(folder):
    town = blocks(both_sides=True)
    (one,) = today_on(town, track(folder / "a.gpx", "ADEBADEBAB")).rounds
    assert sorted(served(town, one)) == ["AB", "AB", "AD", "BE", "DE", "DE"]
    assert len(set(one.edges)) == 6


@pytest.mark.parametrize(
    ("options", "corners", "drive"),
    [
        ({"capacity": 100, "reload": "B"}, "ABEHGDABCBA", "ABEHGDABCB|A"),
        ({"capacity": 50, "reload": "B"}, "ADEHEBCFEBA", "ADEHEB|CFEB|A"),
        ({"capacity": 100, "reload": "C"}, "AB", "ABC|BA"),
        ({"capacity": 100, "reload": "C", "collect": False}, "BA", "ABC|BA"),
    ],
)
def test_it_reloads_where_it_must_and_not_wherever_it_passes(folder, options, corners, drive):
    town = blocks(**options | {"reload": at(options["reload"])})
    (one,) = today_on(town, track(folder / "a.gpx", corners, noise=0)).rounds
    assert (corners_of(town, one), faults_of(town, one)) == (drive, set())


def test_a_shared_street_goes_to_the_slow_track(folder):
    town = blocks()
    east = track(folder / "east.gpx", "ABCBA", slow={"BC"})
    north = track(folder / "north.gpx", "ABEBA", slow={"AB", "BE"})
    today = today_on(town, east, north)
    assert [served(town, one) for one in today.rounds] == [["BC"], ["AB", "BE"]]
    assert not today.in_two_rounds
    (disputed,) = today_on(town, track(east, "ABCBA", slow={"AB", "BC"}), north).in_two_rounds
    assert (town.edges[disputed.edge].name, set(disputed.rounds)) == ("AB", {"east", "north"})


def test_a_shared_street_goes_to_the_track_with_room(folder):
    town = blocks(capacity=40)
    paths = track(folder / "a.gpx", "ABEHGDA", noise=0), track(folder / "b.gpx", "ABA", noise=0)
    paths += (track(folder / "c.gpx", "ADA", noise=0),)
    assert [len(one.edges) for one in today_on(town, *paths).rounds] == [4, 1, 1]


def test_dates_give_days_and_names_stay_apart(folder):
    starts = {"ABA": 0, "ADA": 1, "ABCBA": 1}
    paths = [
        track(folder / f"{way}.gpx", way, slow=(), name="R1", start=MONDAY + timedelta(days))
        for way, days in starts.items()
    ]
    today = today_on(blocks(days="Mon-Fri"), *paths)
    assert [(r.name, r.day) for r in today.rounds] == [
        ("R1", "Mon"),
        ("R1", "Tue"),
        ("R1 (2)", "Tue"),
    ]


def test_a_track_gets_the_vehicle_in_its_name_or_else_the_nearest(folder):
    rows = f'name,preset,depot\nbig,refuse-truck,"{at("A")}"\nsmall,refuse-truck,"{at("I")}"\n'
    (folder / "fleet.csv").write_text(rows)
    town = read("blocks.geojson", fleet="fleet.csv")
    for name, vehicle, drive in (("a", "small", "IHI"), ("Big 2", "big", "A")):
        (one,) = today_on(town, track(folder / f"{name}.gpx", "IHI")).rounds
        assert (one.vehicle, corners_of(town, one)[: len(drive)]) == (vehicle, drive)


def _points(template, corners):
    return "".join(template.format(*lon_lat(*CORNERS[corner])) for corner in corners)


_TRKPT = '<trkpt lon="{}" lat="{}"/>'
_POSITION = (
    "<Trackpoint><Position><LongitudeDegrees>{}</LongitudeDegrees>"
    "<LatitudeDegrees>{}</LatitudeDegrees></Position></Trackpoint>"
)
_FORMS = {
    "segments": f'<gpx version="1.0"><trk><trkseg><trkpt lat="0" lon="0"/>{_points(_TRKPT, "AB")}'
    f"</trkseg><trkseg>{_points(_TRKPT, 'CF')}</trkseg></trk></gpx>",
    "route": f"<gpx><trk/><rte>{_points(_TRKPT.replace('trk', 'rte'), 'ABCF')}</rte></gpx>",
    "laps": "<TrainingCenterDatabase><Activities><Activity><Lap><Track><Trackpoint/>"
    f"{_points(_POSITION, 'AB')}</Track></Lap><Lap><Track>{_points(_POSITION, 'CF')}</Track></Lap>"
    "<Creator><Name>Watch</Name></Creator></Activity></Activities></TrainingCenterDatabase>",
}


@pytest.mark.parametrize("form", _FORMS)
def test_a_track_is_known_by_its_content(folder, form):
    (folder / "North.xml.gz").write_bytes(gzip.compress(_FORMS[form].encode("utf-16")))
    town = blocks()
    (one,) = today_on(town, "North.xml.gz").rounds
    assert (one.name, served(town, one)) == ("North", ["AB", "BC", "CF"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<gpx><wpt lat="54" lon="2"/></gpx>', "holds no track"),
        ('<gpx><trk><trkpt lat="N54" lon="2"/></trk></gpx>', 'point 1: the latitude is "N54"'),
        ('<gpx><rte><rtept lat="5" lon="2"><time>7</time></rtept></rte></gpx>', 'time is "7"'),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "declares XML entities"),
        ("<gpx><trk>", "not whole XML"),
        ('<gpx><rte><rtept lat="5" lon="2"/><rtept lat="6" lon="2"/></rte></gpx>', "no street of"),
    ],
)
def test_a_useless_track_is_refused(folder, text, message):
    (folder / "a.gpx").write_text(text)
    with pytest.raises(InputError, match=message):
        today_on(blocks(), "a.gpx")
