import re

import pytest

from ladenroute import InputError, read, solve
from ladenroute.cli import main

from support.blocks import STREETS, write_blocks
from support.maps import box, lon_lat


def at(x, y):
    return lon_lat(x, y)[::-1]


def served(instance):
    return {edge.name for edge in instance.edges if edge.required}


def test_a_street_is_served_outside_the_area_and_its_class_with_its_usual_load(tmp_path):
    path = write_blocks(tmp_path, {89: "highway=service"})
    area = box(-10, -10, 210, 10)
    instance = read(
        path, vehicle="gritter", area=area, serve_street=[at(150, -197), "s47"], skip_street="S12"
    )
    assert served(instance) == {"S23", "S89", "S47"}
    assert instance.total_demand == pytest.approx(3 * 12, rel=1e-3)
    assert len(instance.edges) == len(STREETS)


def test_a_point_chooses_one_stretch_and_wins_over_the_name(tmp_path):
    instance = read(write_blocks(tmp_path, {123: ""}), skip_street="S123", serve_street=at(150, 0))
    stretches = {(e.start, e.end): e.required for e in instance.edges if e.name == "S123"}
    assert stretches == {(1, 2): False, (2, 3): True}


def test_closing_cuts_streets_off_and_the_route_needs_no_flags_to_check(tmp_path):
    banned = [("restriction=no_left_turn", 12, 2, 25)]
    path, route = (
        write_blocks(tmp_path, relations=banned, streets=(14, 12, 25)),
        tmp_path / "r.json",
    )
    instance = read(path, depot=4, close_street=at(50, 0), both_sides=True)
    assert {(edge.name, why) for edge, why in instance.left_out} == {
        ("S12", "closed by request"),
        ("S25", "behind a closed street"),
    }
    assert solve(instance).length == pytest.approx(200, rel=1e-3)
    point = "{},{}".format(*at(50, 0))
    flags = ["--depot", "4", "--close-street", point, "--skip-street", "S25"]
    assert main(["solve", str(path), *flags, "-o", str(route)]) == 0
    assert main(["check", str(path), str(route)]) == 0
    assert main(["check", str(path), str(route), "--close-street", "S14"]) != 0


def test_serving_does_not_open_what_the_map_closes(tmp_path):
    path = write_blocks(tmp_path, {89: "highway=service|access=private"})
    assert read(path).left_out == ()
    ((edge, why),) = read(path, serve_street=at(150, -200)).left_out
    assert (edge.name, why) == ("S89", "closed by access=private")


def test_an_edge_list_keeps_its_own_demands(tmp_path):
    rows = "from,to,length,demand,required,name\na,b,1,5,1,A\nb,c,1,7,0,B\nc,a,1,0,0,C\n"
    (path := tmp_path / "n.csv").write_text(rows)
    instance = read(path, serve_street=["B", "C"], skip_street="A")
    assert [(e.required, e.demand) for e in instance.edges] == [(False, 0), (True, 7), (True, 0)]
    assert any("no demand in the file: 1" in note for note in instance.notes)
    with pytest.raises(InputError, match="no coordinates"):
        read(path, skip_street="1,2")
    with pytest.raises(InputError, match="Every street"):
        read(path, close_street=["A", "B", "C"])


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        (at(50, -50), "no street at"),
        (at(50, 0)[::-1], "latitude first"),
        ("1e300,1e300", "no street at"),
        (at(100, -100), "Several streets"),
        ("S1", "no street called"),
        ("", "Give a street's name"),
        (7, "Give a street's name"),
    ],
)
def test_an_unclear_choice_is_refused(tmp_path, wanted, words):
    with pytest.raises(InputError, match=words):
        read(write_blocks(tmp_path), skip_street=wanted)


def test_neighbouring_areas_share_out_their_streets_and_say_so(tmp_path):
    path, halves = write_blocks(tmp_path), (box(-10, -210, 145, 10), box(145, -210, 210, 10))
    west, east = (read(path, area=half) for half in halves)
    assert sorted([*served(west), *served(east)]) == sorted(f"S{way}" for way in STREETS)
    (note,) = (text for text in east.notes if "area's edge" in text)
    assert re.search(r"13\d m outside the area are taken in \(27% of the length\), and 0 m", note)


def test_an_earlier_edition_serves_a_street_with_50_m_in_the_area(tmp_path):
    path, area = write_blocks(tmp_path, {123: ""}, streets=()), box(-10, -10, 60, 10)
    assert served(read(path, area=area, edition=2)) == {"S123"}
    with pytest.raises(InputError, match="lies in the area"):
        read(path, area=area)


def test_a_site_that_a_closure_moves_says_so(tmp_path):
    def notes(closed):
        instance = read(path, vehicle="refuse-truck", reload=[at(160, -200)], close_street=closed)
        return [text for text in instance.notes if "has moved" in text]

    path = write_blocks(tmp_path)
    assert notes("S12") == []
    assert 'on "S89", which is closed or cut off, so it has moved by 40 m' in notes("S89")[0]


def test_a_payload_of_nothing_is_refused(tmp_path, capsys):
    assert main(["solve", str(write_blocks(tmp_path)), "--vehicle", "gritter:payload=0"]) == 2
    assert "payload is 0" in capsys.readouterr().err
