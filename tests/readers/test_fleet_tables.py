"""The tables of `--fleet` and `--sites`."""

import json
from dataclasses import fields, replace
from datetime import time, timedelta
from pathlib import Path

import pytest

from ladenroute import InputError, Instance, JobFile, Vehicle, read
from ladenroute.api.instance import parts_of
from ladenroute.cli import main
from ladenroute.model.fleet_rows import FleetRow, Site
from ladenroute.readers.fleet.vehicles import FLEET
from ladenroute.writers.fleet_tables import with_tables
from ladenroute.writers.route_file import stored_job

H = 3600
BIG = FleetRow(
    vehicle=Vehicle.preset("refuse-truck", name="big", payload=8000, width=2.4, cost_per_hour=80.5),
    count=2,
    depot="b",
    start=7 * H,
    shift=7.5 * H,
    break_seconds=45 * 60,
    break_after=4.5 * H,
)
HEADINGS = (
    "name,preset,count,depot,start,shift,break_minutes,break_after,payload,width,cost_per_hour"
)
CELLS = "big,refuse-truck,2,b,07:00,7h30,45,4.5h,8000,2.4,80.5"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.csv").write_text("from,to,length,demand\na,b,100,5\nb,c,200,6\nc,a,90,7\n")
    return tmp_path


def with_table(text, option="fleet", **options):
    Path(f"{option}.csv").write_text(text, encoding="utf-8")
    return read("net.csv", **{option: f"{option}.csv"}, **options)


def test_every_figure_is_a_column():
    assert {one.name for one in fields(Vehicle)} <= FLEET.columns.keys()


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADINGS}\n{CELLS}\n",
        f'{HEADINGS}\nbig,Refuse truck,2.0,b,7am,7:30,0:45,4 h 30 min,"8,000",240 cm,£80.50\n',
        f"{HEADINGS}\nbig,refuse,2,b,0700,7.5 hours,45 min,270 minutes,8 t,2.4m,80.5 EUR/h\n",
        f"Our trucks\n\n{HEADINGS}\n{CELLS}\nspare,gritter,0\nTotal,,2\n# As of May\n",
        f"{HEADINGS}\n{CELLS}\n,,2\n",
        "Vehicle;Preset;Qty;Yard;Start time;Shift (h);Break (min);Break after [h];Payload (t);"
        "Width mm;Cost/hour (€)\nbig;refuse-truck;2;b;07.00;7,5;45;4,5;8,000;2400;80,50\n",
        f"{HEADINGS}\n,,,,hh:mm,h,min,h,t,m,\nbig,refuse-truck,2,b,7:00,7.5,45,4.5,8,2.4,80.5\n",
    ],
)
def test_one_fleet_in_many_spellings(text):
    instance = with_table(text)
    assert (instance.fleet, instance.depot, instance.objective) == ((BIG,), "b", "money")
    assert not [note for note in instance.notes if "fleet.csv" in note or "depot" in note]


def test_a_workbook_with_time_cells_and_its_sites_on_another_sheet():
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["name", "at", "opens", "closes", "minutes"])
    book.active.append(["Tip", "c", time(6), time(15, 30), time(0, 12)])
    book.active.title = "Tips"
    sheet = book.create_sheet("Sheet2")
    sheet.append(HEADINGS.split(","))
    times = [time(7), timedelta(hours=7.5), time(0, 45), time(4, 30)]
    sheet.append(["big", "refuse-truck", 2, "b", *times, 8000, 2.4, 80.5])
    sheet.append(["late", "refuse-truck", None, None, 0.5625, timedelta(hours=26)])
    book.save("depot.xlsx")
    instance = read("net.csv", fleet="depot.xlsx", sites="depot.xlsx")
    assert instance.fleet[0] == BIG
    assert (instance.fleet[1].start, instance.fleet[1].shift) == (13.5 * H, 26 * H)
    assert instance.sites == (Site(at="c", name="Tip", hours=((6 * H, 15.5 * H),), seconds=720),)
    assert instance.reload == ("c",)


def test_a_dataframe_with_gaps():
    rows = [{"preset": "gritter", "depot": 2, "shift": timedelta(hours=6)}, {"preset": "walker"}]
    for fleet in (rows, pytest.importorskip("pandas").DataFrame(rows)):
        instance = Instance.from_edges([(1, 2, 50)], fleet=fleet, depot=1)
        read_rows = [(row.vehicle.name, row.depot, row.shift) for row in instance.fleet]
        assert read_rows == [("gritter", 2, 6 * H), ("walker", None, None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("preset,start\ngritter,6:00\nwalker,7", 'row 3: start is "7". Give a time of day, such'),
        ("preset,shift\ngritter,8", 'row 2: shift is "8". Give it with its unit'),
        ("preset,shift (h)\ngritter,7.30", "row 2: .* may be hours and minutes, or a decimal"),
        ("preset,break_minutes\ngritter,45", "row 2: break_minutes is given, but no break_after"),
        ("preset,break_after\ngritter,4h", "row 2: break_after is given, but no break_minutes"),
        ("preset,reload_minutes\ngritter,20:00:00", "row 2: reload_minutes .* Give minutes"),
        ("preset,payload\ngritter,12 m3", 'row 2: payload is "12 m3". Give a weight'),
        ("preset,payload (m3)\ngritter,12", "which is no unit of payload"),
        ("preset,cost per km (pence)\ngritter,60", "which is no unit of cost_per_km"),
        ("preset,payload\ngritter,#REF!", "row 2: payload .* a formula's error"),
        ("preset,payload,capacity\ngritter,1,2", "both give payload"),
        ("preset,battery\ngritter,90 kWh", "row 2: battery is in kWh"),
        ("preset,count\ngritter,1.5", "row 2: count is 1.5"),
        ("preset,count\ngritter,0", "every count is 0"),
        ("preset,end\ngritter,15:00", "row 2: end .* give a shift"),
        ("preset,depot\ngritter,q", 'row 2: net.csv has no vertex "q" to be the depot'),
        ("preset\ngritter\ngritter", 'row 3: the name "gritter" is also that of row 2'),
        ("name,payload\nvan,900", "row 2: there is no preset.* lacks: profile, empty_mass"),
        ("preset\nlorry", 'row 2: preset is "lorry". Choose from'),
        ("preset\ngritter\nsweeper", "row 3: .* All must collect, or all deliver"),
        ("preset,cost_per_hour\nwalker,0", "money needs prices, and the fleet has none"),
        ("gritter,2", "no row of headings"),
    ],
)
def test_a_bad_table_gets_its_place_and_its_cure(text, message):
    with pytest.raises(InputError, match=message):
        with_table(text)


@pytest.mark.parametrize(
    "options",
    [{"vehicle": "gritter"}, {"vehicles": 2}, {"shift": "8h"}, {"capacity": 9}, {"curb_weight": 9}],
)
def test_a_fleet_takes_the_place_of_flags(options):
    with pytest.raises(InputError, match="--fleet takes the place of"):
        with_table("preset\ngritter", **options)


def test_energy_in_two_units_cannot_be_minimised():
    with pytest.raises(InputError, match="cannot be added up"):
        with_table("preset\nrefuse-truck\nelectric-truck", objective="energy")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("preset,paylaod\ngritter,8000", '"paylaod" (did you mean payload?)'),
        ("preset,cost per mile\ngritter,1", 'not read: "cost per mile"'),
        ("preset,payload\ngritter,8", "If tonnes are meant"),
        ("preset,start_at,on_board\ngritter,c,8", "on_board is 8 kg"),
        ("preset,depot\nsweeper,\nrefuse-truck,c", 'take that of "refuse-truck"'),
    ],
)
def test_doubts(text, doubt):
    assert doubt in " ".join(with_table(text).notes)


def test_it_is_said_whose_rate_gives_the_demands():
    instance = Instance.from_edges([(1, 2, 500)], fleet=[{"name": "sweeper"}, {"name": "refuse"}])
    assert instance.total_demand == 30
    assert 'using 60, that of "sweeper"' in " ".join(instance.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("at,hours\nb,7:00", 'row 2: hours is "7:00"'),
        ("at\nb\nc\nb", 'row 4: an earlier site is at "b" too'),
        ("name,lat\nTip,54.4", "row 2: lat is given, but no lon"),
        ("name,hours\nTip,-10:00", "row 2: the site has no place"),
    ],
)
def test_bad_sites(text, message):
    with pytest.raises(InputError, match=message):
        with_table(text, "sites")


def test_a_spreadsheets_numbers_and_total_in_a_table_of_sites():
    Path("net.csv").write_text("from,to,length\n1,1200,5\n1200,1201,5\n")
    instance = with_table("name,at\nOld\xa0tip,1.0\nTotal,1200\nTotal,1201\n", "sites")
    assert [(site.name, site.at) for site in instance.sites] == [
        ("Old tip", "1"),
        ("Total", "1200"),
    ]
    assert with_table('at\n"1,200"\n', "sites").reload == ("1200",)


def test_the_recorded_tables_give_the_same_job():
    sites = [{"at": "c", "name": "Total", "hours": "22:00-06:00", "minutes": 0}, {"at": "a"}]
    instance = with_table(f"{HEADINGS}\n{CELLS}\nvan,sweeper\n", sites=sites)
    odd = replace(BIG, vehicle=replace(BIG.vehicle, name="Mean"), start=25_201.5, end="anywhere")
    instance = replace(instance, fleet=(*instance.fleet, odd), depot="c")
    job = parts_of(instance)[1]
    assert read("net.csv", **json.loads(json.dumps(with_tables(stored_job(job), job)))) == instance


def test_a_saved_job_holds_the_tables_and_yields_to_flags(folder):
    instance = with_table(f"{HEADINGS}\n{CELLS}\n", sites=[{"at": "c"}])
    options = {"fleet": "fleet.csv", "sites": [{"at": "c"}]}
    JobFile(network="net.csv", options=options).write("day.ladenjob")
    (folder / "fleet.csv").unlink()
    assert replace(read("day.ladenjob"), name=instance.name) == instance
    other = read("day.ladenjob", vehicle="gritter", reload="a")
    assert (other.fleet, other.sites, other.reload) == ((), (), ("a",))


def test_info_describes_each_type_and_site(capsys):
    with_table("at,hours\nc,-10:00", "sites")
    with_table(f"{HEADINGS}\n{CELLS}\n")
    assert main(["info", "net.csv", "--fleet", "fleet.csv", "--sites", "sites.csv"]) == 0
    printed = capsys.readouterr().out
    assert 'from "b" at 07:00, shift 7h30, 45 min break after 4h30' in printed
    assert 'at "c", open -10:00' in printed
