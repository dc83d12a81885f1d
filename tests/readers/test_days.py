"""The days of streets and of stops, as they are read."""

from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest

from ladenroute import Edge, InputError, Instance, read
from ladenroute.model.days import as_days

from support.blocks import write_blocks
from support.maps import feature, lon_lat, write_geojson

TWICE = ("Mon", "Thu")


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *((one, "Mon Thu") for one in ("Mon; Thu", "Mo,Th", "MONDAY and Thursday", "Mon./Thurs.")),
        *((one, "Mon Thu") for one in ('["Mon", "Thu"]', "every Monday & Thursday", ["Mo", "Th"])),
        *((one, "Mon Thu") for one in ("Mondays\nThursdays", "Montag und Donnerstag")),
        *((one, "Mon Tue Wed Thu Fri") for one in ("Mon-Fri", "Mon – Fri", "M-F", "weekdays")),
        ("Tues to Weds, Sat", "Tue Wed Sat"),
        ("Sun-Tue", "Sun Mon Tue"),
        ("Daily", "Mon Tue Wed Thu Fri Sat Sun"),
        *((one, "") for one in ("", "any", "-", None, float("nan"))),
    ],
)
def test_days_are_read_as_people_write_them(text, days):
    assert as_days(text) == tuple(days.split())


@pytest.mark.parametrize(
    "text",
    ["T", "S", "2", 1, "Mon or Thu", "1st Monday", "Mon-", "Mon-Mon", "Mon-Wed-Fri", "Do", "and"],
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(InputError, match="Give days such as"):
        as_days(text)


def listed(folder, *cells, heading="days", **options):
    rows = (f"{at},{(at + 1) % 3},100,{cell}" for at, cell in enumerate(cells))
    (path := folder / "streets.csv").write_text("\n".join((f"from,to,length,{heading}", *rows)))
    return read(path, **options)


def served(instance):
    return [edge.days for edge in instance.edges if edge.required]


def test_every_kind_of_source_gives_days(tmp_path):
    cells, wanted = ["Thu; Mon", None, "Tue"], [TWICE, (), ("Tue",)]
    frame = pd.DataFrame({"from": [0, 1, 2], "to": [1, 2, 3], "length": 100, "Days": cells})
    graph = nx.from_pandas_edgelist(frame, "from", "to", edge_attr=True)
    lines = (feature([(n * 99, 0), (n * 99 + 99, 0)], days=one) for n, one in enumerate(cells))
    edges = [Edge(at, at + 1, 1, 1, days=cell) for at, cell in enumerate(cells)]
    for instance in (
        listed(tmp_path, "Thu; Mon", "", "Tue", heading="Collection days", days="Mon-Fri"),
        Instance.from_dataframe(frame, days="Mon-Fri"),
        Instance.from_networkx(graph, days="Mon-Fri"),
        Instance.from_edges(edges, days="Mon-Fri"),
        read(write_geojson(tmp_path / "layer.geojson", *lines), days="Mon-Fri"),
    ):
        assert served(instance) == wanted


def test_days_bind_only_a_week(tmp_path):
    instance = listed(tmp_path, "Mon", "Sat", "")
    assert len(served(instance)) == 3
    assert "The days have no effect" in " ".join(instance.notes)
    assert listed(tmp_path, "7", "14", "x").notes == listed(tmp_path, "", "", "").notes
    assert "The column is not read" in " ".join(listed(tmp_path, "Mon", "Mnday", "").notes)
    with pytest.raises(InputError, match=r'3: days is "Mnday"'):
        listed(tmp_path, "Mon", "Mnday", "", days="Mon-Fri")
    with pytest.raises(InputError, match="none of the days"):
        replace(instance, days="Mon")
    assert served(unread := listed(tmp_path, "Mon", heading="day", days="Tue")) == [()]
    assert 'call it "days"' in " ".join(unread.notes)


def test_a_street_is_served_only_on_the_days_that_are_planned(tmp_path):
    instance = listed(tmp_path, "Mon; Thu", "Tue", "daily", days="Mon")
    assert [edge.required for edge in instance.edges] == [True, False, True]
    none, some = (next(n for n in instance.notes if f"{w} of their" in n) for w in ("none", "some"))
    assert "add Tue to --days" in none
    assert "add Thu to --days" in some


def test_sides_parts_and_copies_keep_their_days(tmp_path):
    options = {"vehicle": "gritter:payload=100", "demand_per_km": 3000, "both_sides": True}
    days = served(listed(tmp_path, "Mo Th", days="Mon-Fri", **options))
    assert len(days) > 2
    assert set(days) == {TWICE}
    twins = (feature([(0, 0), (99, 0)], days=day) for day in TWICE)
    assert served(read(write_geojson(tmp_path / "twice.geojson", *twins))) == [TWICE]


def bins(folder, *cells, **options):
    """Along one street, and each twice as heavy as the one before."""
    points = (dict(zip(("lon", "lat"), lon_lat(20 + 9 * n, 5), strict=True)) for n in range(9))
    stops = [next(points) | {"demand": 2**at, "days": cell} for at, cell in enumerate(cells)]
    return read(write_blocks(folder, (), ()), stops=stops, vehicle="refuse-truck", **options)


def services(instance):
    return sorted((" ".join(edge.days), edge.demand) for edge in instance.edges if edge.required)


@pytest.mark.parametrize("both_sides", [False, True])
@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (["Mon; Thu", "Thu, Mon"], [("Mon Thu", 3)]),
        (["Mon", "Thu"], [("Mon", 1), ("Thu", 2)]),
        (["Mon; Thu", ""], [("Mon", 3), ("Thu", 1)]),
        (["Mon-Wed", "Mon", "", "Sat"], [("Mon", 3), ("Tue", 5), ("Wed", 1)]),
        (["", "Sat"], [("", 1)]),
    ],
)
def test_each_service_carries_the_stops_of_its_day(tmp_path, cells, wanted, both_sides):
    instance = bins(tmp_path, *cells, days="Mon-Fri", both_sides=both_sides)
    assert services(instance) == wanted
    assert len(instance.stops_left_out) == cells.count("Sat")


def test_with_no_week_a_street_with_stops_is_one_edge(tmp_path):
    assert services(bins(tmp_path, "Mon", "Thu")) == [("Mon Thu", 3)]


def test_a_stop_stays_on_a_street_whose_day_is_not_planned(tmp_path):
    lines = feature([(0, 0), (99, 0)], days="Tue"), feature([(99, 0), (99, 99)], days="Mon")
    stops = [dict(zip(("lon", "lat"), lon_lat(*at), strict=True)) for at in [(60, 5), (95, 80)]]
    instance = read(write_geojson(tmp_path / "layer.geojson", *lines), stops=stops, days="Mon")
    assert services(instance) == [("Mon", 1)]
    assert [why for _, why in instance.stops_left_out] == ["none of its days is in --days"]


@pytest.mark.parametrize("name", ["saved.csv", "saved.geojson"])
def test_a_converted_network_keeps_its_days(tmp_path, name):
    instance = bins(tmp_path, "Mon-Wed", "Mon", days="Mon-Fri")
    instance.write(tmp_path / name)
    assert services(read(tmp_path / name, days="Mon-Fri")) == [("Mon", 3), ("Tue Wed", 1)]
