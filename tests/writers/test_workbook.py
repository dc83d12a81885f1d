import sys

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from ladenroute import Instance, read
from ladenroute.cli import main

from support.blocks import write_blocks
from support.maps import EXAMPLES
from support.written_plans import result_of


def sheets_of(result, tmp_path):
    """The columns of each sheet, by their headings."""
    (path,) = result.write(tmp_path / "plan.xlsx")
    return {
        sheet.title: {heading: cells for heading, *cells in sheet.iter_cols(values_only=True)}
        for sheet in openpyxl.load_workbook(path)
    }


def test_rounds_trips_and_streets_count_from_one_and_add_up(two_trucks, tmp_path):
    sheets = sheets_of(two_trucks, tmp_path)
    assert list(sheets) == ["Summary", "Rounds", "Trips", "Streets"]
    summary, rounds, trips, streets = sheets.values()
    assert summary["Summary"][:4] == ["Money", "Time", "Vehicles", "Distance"]
    assert (rounds["Round"], rounds["Loads"]) == ([1, 2], [2, 1])
    assert rounds["Amount served (kg)"] == pytest.approx([240, 80], 0.01)
    assert rounds["Distance (km)"] == pytest.approx([0.6, 0.4], 0.01)
    assert rounds["Distance served (km)"] == pytest.approx([0.3, 0.1], 0.01)
    assert rounds["Time (h)"] == pytest.approx([one.duration / 3600 for one in two_trucks.rounds])
    assert rounds["Money"] == pytest.approx([one.money for one in two_trucks.rounds])
    for part, amount in two_trucks.money.items():
        assert sum(rounds[f"Money for {part}"]) == pytest.approx(amount)
    assert streets["Time so far (h)"][5] == pytest.approx(rounds["Time (h)"][0])
    assert not any("Stops" in sheet or "Climb (m)" in sheet for sheet in sheets.values())
    assert sum(trips["Fuel (L)"]) == pytest.approx(two_trucks.energy.used)
    assert (trips["Round"], trips["Trip"]) == ([1, 1, 1, 2, 2], [1, 2, 3, 1, 2])
    assert trips["Amount served (kg)"] == pytest.approx([160, 80, 0, 80, 0], 0.01)
    assert streets["Order"] == [1, 2, 3, 4, 5, 6, 1, 2, 3, 4]
    assert streets["Trip"] == [1, 1, 1, 2, 2, 3, 1, 1, 1, 2]
    assert [streets[heading][0] for heading in ("Street", "From", "To", "Task")] == [
        *("S12", "S14", "S23 / S25", "serve")
    ]
    assert streets["Amount served (kg)"] == pytest.approx([80, 80, 0, 80, 0, 0, 80, 0, 0, 0], 0.01)
    assert streets["On board at the start (kg)"][:4] == pytest.approx([0, 80, 160, 0], 0.01)
    assert sum(streets["Length (m)"]) == pytest.approx(two_trucks.length)
    assert streets["Distance so far (m)"][-1] == pytest.approx(two_trucks.rounds[1].length)


def test_a_street_is_one_row_while_its_task_lasts_and_no_unit_is_made_up(tmp_path):
    edges = [(1, 2, 5, 3, True, False, "High Street"), (2, 3, 7, 4, True, False, "High Street")]
    streets = sheets_of(result_of(Instance.from_edges(edges), "1=2=3-2-1"), tmp_path)["Streets"]
    assert [streets[heading] for heading in ("From", "To", "Length", "Amount served")] == [
        *(["1", "3"], ["3", "1"], [12, 12], [7, 0])
    ]


@pytest.mark.parametrize(
    "name",
    ["=1+1", "{=1+1}", "007", "1e5", "3/4", "TRUE", "#N/A", "http://a.b", "<r>&</r>", "नई सड़क"],
)
@pytest.mark.filterwarnings("ignore:The default load_merged_cells:DeprecationWarning")
def test_users_text_stays_text(name, tmp_path):
    result = result_of(Instance.from_edges([(1, 2, 5, 3, True, False, name)]), "1=2-1")
    (path,) = result.write(tmp_path / "plan.xlsx")
    cell = openpyxl.load_workbook(path)["Streets"]["D2"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)
    with path.open("rb") as file:
        assert (
            CalamineWorkbook.from_filelike(file).get_sheet_by_name("Streets").to_python()[1][3]
            == name
        )


def test_the_streets_that_are_left_out_have_a_sheet(tmp_path):
    instance = read(write_blocks(tmp_path, streets=(12, 23)), depot=1, close_street="S23")
    missed = sheets_of(result_of(instance, "1=2-1"), tmp_path)["Not served"]
    assert (missed["Street"], missed["Reason"]) == (["S23"], ["closed by request"])
    assert missed["Length (km)"] == pytest.approx([0.1], 0.01)


def test_rows_beyond_a_sheet_s_limit_go_on_to_the_next(two_trucks, tmp_path, monkeypatch):
    whole = sheets_of(two_trucks, tmp_path)["Streets"]["Street"]
    monkeypatch.setattr("ladenroute.writers.tables.workbook._MOST_ROWS", 5)
    sheets = sheets_of(two_trucks, tmp_path)
    assert sheets["Streets"]["Street"] + sheets["Streets 2"]["Street"] == whole
    assert "Streets 3" not in sheets


def test_a_missing_library_is_named_before_the_solve(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    monkeypatch.setattr("ladenroute.api.solving.solve_and_save", lambda *_: pytest.fail("solved"))
    assert main(["solve", str(EXAMPLES / "town.csv"), "-o", str(tmp_path / "plan.xlsx")]) == 2
    assert "[excel]" in capsys.readouterr().err
