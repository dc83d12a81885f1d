"""Today's rounds from tables of names, addresses, stretches and coordinates."""

import pytest

from ladenroute import InputError, Instance, read

from support.maps import lon_lat
from support.today import names, stretches, today_on, write_town


def at(x, y):
    return "{1},{0}".format(*lon_lat(x, y))


@pytest.fixture
def rounds(tmp_path):
    """Reads a table on the town, under a job."""

    def of(text, round_column=None, **job):
        (tmp_path / "rounds.csv").write_text(text, encoding="utf-8")
        town = read(write_town(tmp_path / "town.geojson"), **job)
        return town, today_on(town, tmp_path / "rounds.csv", round_column=round_column)

    return of


def test_names_match_whatever_their_case_accents_and_short_forms(rounds):
    text = "Our rounds\n\nRound No.;Street name\n1;SOUTH RD\n1;rue de l'eglise\n2;Cedar Av.\n"
    town, today = rounds(text + "2;Saint Marys Ln\n2;Ash St, Ely\nTotal;5\n")
    assert names(town, today) == {
        "1": {"South Road", "Rue de l'Église"},
        "2": {"Cedar Avenue", "St Mary's Lane", "Ash Street"},
    }
    assert today.matched == ("rounds.csv: 5 of 5 rows were matched.",)


def test_a_misspelt_street_is_listed_with_near_names_and_never_guessed(rounds, caplog):
    town, today = rounds("round,street\nA,Ash Street\nA,Brich Street\n,North Road\nA,Cedar\n")
    assert names(town, today) == {"A": {"Ash Street"}}
    assert [(one.place, one.near[:1]) for one in today.unmatched] == [
        ("rounds.csv, row 3", ("Birch Street",)),
        ("rounds.csv, row 4", ()),
        ("rounds.csv, row 5", ("Cedar Avenue",)),
    ]
    assert caplog.text.count("Not matched") == 1


def test_a_cell_may_list_streets(rounds):
    town, today = rounds('round,streets\nA,"Ash St, North Rd; Brich St"\n')
    assert names(town, today) == {"A": {"Ash Street", "North Road"}}
    assert [one.text for one in today.unmatched] == ["Brich St"]


def test_slips_in_a_rounds_name_make_no_new_round(rounds):
    _, today = rounds("round,street\nÉst,Ash St\ne\u0301st.,Birch St\n1,North Rd\n1.0,South Rd\n")
    assert [one.name for one in today.rounds] == ["Ést", "1"]


def test_a_street_in_two_lists_is_shared_by_nearness(rounds):
    text = "round,street\nE,South Road\nE,St Mary's Lane\nW,Ash St\nW,Birch St\nW,South Road\n"
    town, today = rounds(text)
    found = stretches(town, today)
    assert {((0, 0), (100, 0)), ((100, 0), (200, 0))} <= found["W"]
    assert ((200, 0), (300, 0)) in found["E"]
    assert sorted(one.rounds for one in today.in_two_rounds) == [("E", "W"), ("W", "E"), ("W", "E")]


def test_cross_streets_give_a_stretch_which_wins_over_the_whole_street(rounds):
    text = "round,street,from,to\nA,South Rd,,\nB,South Rd,St Marys Lane,Birch St\n"
    town, today = rounds(text + "B,North Rd,Ash St,Brich St\n")
    assert stretches(town, today) == {
        "A": {((0, 0), (100, 0))},
        "B": {((100, 0), (200, 0)), ((200, 0), (300, 0))},
    }
    assert today.unmatched[0].near[0] == "Birch Street"


@pytest.mark.parametrize(
    "text",
    [
        "round,address\nA,2 South Rd\nA,4 South Rd\nB,6 South Rd\nB,South Road 42\n",
        'round,address\nA,"Flat 1, 2-6 South Road, Ely"\nB,38 South Road\n',
        "round,no,street\nA,2,South Rd\nB,40a,South Rd\n",
        f"round,lat,lon\nB,{at(10, 6)}\nA,{at(30, 6)}\nA,{at(60, -6)}\nB,{at(250, 9)}\n",
    ],
)
def test_addresses_and_points_vote_for_their_stretch(rounds, tmp_path, text):
    bins = "".join(
        f"{n} South Road,{at(x, 5)}\n" for n, x in ((2, 20), (4, 40), (6, 60), (42, 250))
    )
    (tmp_path / "bins.csv").write_text("address,lat,lon\n" + bins)
    town, today = rounds(text, stops=tmp_path / "bins.csv")
    assert stretches(town, today) == {"A": {((0, 0), (100, 0))}, "B": {((200, 0), (300, 0))}}


def test_an_address_with_no_stops_stands_for_its_street_and_says_so(rounds, caplog):
    _, today = rounds("round,address\nA,12 South Road\n")
    assert len(today.rounds[0].edges) == 3
    assert "count for all of it" in caplog.text


def test_vertex_labels_give_each_side_and_the_order(tmp_path):
    (path := tmp_path / "r.csv").write_text("from,to,round,order\nb,a,X,2\na,b,Y,\nb,c,X,1\n")
    (tmp_path / "net.csv").write_text("from,to,length\na,b,1\nb,c,1\n")
    instance = read(tmp_path / "net.csv", both_sides=True)
    x, y = (today := today_on(instance, path)).rounds
    starts = {
        (instance.edges[e].start, instance.edges[e].end): r
        for e, r in zip(x.edges, x.ranks, strict=True)
    }
    assert starts == {("b", "a"): 2, ("b", "c"): 1, ("c", "b"): 1}
    assert (y.edges, y.ranks, today.in_two_rounds) == ((0,), (), ())


def test_a_round_written_once_above_its_rows_is_filled_down(rounds, caplog):
    town, today = rounds("round,street\nA,Ash St\n,Birch St\nB,North Rd\n,South Rd\n")
    assert names(town, today)["B"] == {"North Road", "South Road"}
    assert "in the round above" in caplog.text


def test_sheets_or_files_with_no_round_column_are_rounds(tmp_path):
    town = read(write_town(tmp_path / "town.geojson"))
    book = pytest.importorskip("openpyxl").Workbook()
    for name, street in (("East", "Cedar Ave"), ("West", "Ash St")):
        (tmp_path / f"{name}.csv").write_text(f"Street\n{street}\n")
        sheet = book.create_sheet(name)
        sheet.append(["Street"])
        sheet.append([street])
    book.save(tmp_path / "all.xlsx")
    for files in (["all.xlsx"], ["East.csv", "West.csv"]):
        today = today_on(town, *(tmp_path / file for file in files))
        assert names(town, today) == {"East": {"Cedar Avenue"}, "West": {"Ash Street"}}


DAYS = "round,day,street\nR1,Monday,Ash St\nR1,Thu,Birch St\nR2,Sat,Cedar Ave\n"


def test_days_outside_the_week_are_left_open(rounds, caplog):
    _, today = rounds(DAYS, days="Mon-Fri")
    assert [(r.name, r.day) for r in today.rounds] == [("R1", "Mon"), ("R1", "Thu"), ("R2", None)]
    assert '("Sat") that are not among --days' in caplog.text


def test_days_with_no_week_keep_rounds_apart_by_name(rounds, caplog):
    _, today = rounds(DAYS)
    assert [(r.name, r.day) for r in today.rounds] == [
        ("R1 Mon", None),
        ("R1 Thu", None),
        ("R2", None),
    ]
    assert "give --days" in caplog.text


def test_a_street_with_days_is_in_one_round_on_each(tmp_path):
    (tmp_path / "net.csv").write_text("from,to,length,name,days\na,b,1,Elm,Mon;Thu\nb,c,1,Oak,\n")
    rows = "X,Tue,Elm\nX,Tue,Oak\nY,Mon; Thu,Elm\nZ,Thu,Elm\n"
    (tmp_path / "r.csv").write_text("round,day,street\n" + rows)
    today = today_on(read(tmp_path / "net.csv", days="Mon-Fri"), tmp_path / "r.csv")
    found = [(one.name, one.day, one.edges) for one in today.rounds]
    assert found == [("X", "Tue", (1,)), ("Y", "Mon", (0,)), ("Y", "Thu", (0,))]
    assert today.in_two_rounds[0].edge == 0


def test_vehicles_are_the_fleets(rounds, tmp_path, caplog):
    (fleet := tmp_path / "fleet.csv").write_text("name,preset\nBig,gritter\nSmall,gritter\n")
    _, today = rounds("round,vehicle,street\nA,big,Ash St\nB,Van,Birch St\n", fleet=fleet)
    assert [one.vehicle for one in today.rounds] == ["Big", None]
    assert 'row 3: the fleet has no vehicle "Van"' in caplog.text
    with pytest.raises(InputError, match=r"row 3.*Give it one"):
        rounds("round,vehicle,street\nA,Big,Ash St\nA,Small,Birch St\n", fleet=fleet)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("zone,street\nA,Ash St\n", {}, 'no column round among "zone", "street"'),
        ("round,street\nA,Ash St\n", {"round_column": "zone"}, 'no column "zone"'),
        ("round,what\nA,Ash St\n", {}, 'names no streets among "round", "what"'),
        ("round,street\nA,Nowhere Road\n", {}, "No street to serve .* was matched"),
        ("round,street,order\nA,Ash St,first\n", {}, 'row 2: order is "first"'),
        ("round,street,day\nA,Ash St,Moonday\n", {"days": "Mon"}, 'row 2: day is "Moonday"'),
        ("round,street\n#REF!,Ash St\n", {}, "row 2: round is .* a formula's error"),
        ("round,street,round,street\nA,Ash St,B,Birch St\n", {}, "two columns are called"),
        ("round,x,y\nA,530000,180000\n", {}, "names no coordinate system"),
    ],
)
def test_bad_tables_are_refused(rounds, text, options, message):
    with pytest.raises(InputError, match=message):
        rounds(text, **options)


def test_points_need_a_network_with_coordinates(tmp_path):
    (tmp_path / "r.csv").write_text("round,lat,lon\nA,54.4,2.5\n")
    with pytest.raises(InputError, match="--nodes"):
        today_on(Instance.from_edges([("a", "b", 1)]), tmp_path / "r.csv")
