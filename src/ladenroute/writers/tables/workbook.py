"""The plan as an Excel workbook for people: its summary, rounds, trips, streets and stops."""

import math
from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator
from datetime import timedelta
from itertools import chain, count, groupby, islice
from typing import Any

from ladenroute.model.solution import Solution
from ladenroute.model.stop import Stop
from ladenroute.model.text import printable
from ladenroute.system.extras import import_extra
from ladenroute.system.scratch import scratch_folder
from ladenroute.writers.comparison import Comparison
from ladenroute.writers.figures import Figure
from ladenroute.writers.halts import halts_of
from ladenroute.writers.places import PlaceNames
from ladenroute.writers.report import Subtotal, report_of
from ladenroute.writers.round_names import has_own_names
from ladenroute.writers.stops import position_text, served_stops, stops_of
from ladenroute.writers.tables import street_list
from ladenroute.writers.track import step_times
from ladenroute.writers.wording import credit_of, in_metres, title_of

_WorkbookRow = dict[str, str | float | timedelta]  # By the headings of the columns.

_MOST_ROWS = 1_048_575  # What Excel takes below the headings.
_WIDEST_COLUMN = 110
_ROWS_MEASURED = 500


def library() -> Any:
    return import_extra("xlsxwriter", "excel", "A workbook")


def render(solution: Solution) -> bytes:
    report, network = report_of(solution), solution.network
    facts = [*report.headline, *report.background, ("Credit", credit_of(network))]
    days = [{"Day": day.name} | _cells(day.figures) for day in report.days]
    sheets: dict[str, Iterable[_WorkbookRow]] = {
        "Summary": ({"Summary": key, title_of(network): fact} for key, fact in facts if fact),
        **({"Days": days} if days else {}),
        "Rounds": _with_all_columns(
            {**one.cells} | _cells(one.figures | one.spending) for one in report.rounds
        ),
        "Trips": _with_all_columns(
            {**one.cells, "Trip": trip.number} | _cells(trip.figures)
            for one in report.rounds
            for trip in one.trips
        ),
        "Streets": _streets(solution, report.rounds),
    }
    if has_own_names(solution):
        sheets["Street list"] = ({**row} for row in street_list.rows_of(solution))
    if report.compared:
        sheets["Today and plan"] = _with_all_columns(map(_side_by_side, report.compared))
    for title, entries in report.listings.items():
        sheets[title] = [_cells(one.figures) for one in entries]
    if solution.job.fleet:
        sheets["Halts"] = _halts(solution, report.rounds)
    if network.has_stops:
        sheets["Stops"] = _stops(solution, report.rounds)
    if solution.stops_left_out:
        sheets["Stops left out"] = (
            _stop_cells(solution, stop) | {"Reason": why} for stop, why in solution.stops_left_out
        )
    if report.unserved:
        sheets["Not served"] = (
            {"Street": one.name, "Near": one.near, "Reason": one.reason}
            | _cells({"Length": one.length})
            for one in report.unserved
        )
    with scratch_folder() as folder:
        options = {"constant_memory": True, "tmpdir": folder, "nan_inf_to_errors": True}
        with library().Workbook(path := folder / "plan.xlsx", options) as book:
            for name, rows in sheets.items():
                _add_sheets(book, name, iter(rows))
        return path.read_bytes()


def _with_all_columns(rows: Iterable[_WorkbookRow]) -> list[_WorkbookRow]:
    """Types of vehicle differ in their figures, as in the unit of their energy."""
    rows, headings = list(rows), list[str]()
    for own in dict.fromkeys(map(tuple, rows)):
        for at, heading in enumerate(own):
            if heading not in headings:
                headings.insert(headings.index(own[at - 1]) + 1 if at else 0, heading)
    return [{heading: row.get(heading, "") for heading in headings} for row in rows]


def _side_by_side(comparison: Comparison) -> _WorkbookRow:
    row: _WorkbookRow = {"Round": comparison.title}
    for heading, today, plan, _ in comparison.pairs:
        row |= _cells({f"{heading} today": today, f"{heading} planned": plan})
    return row


def _on_the_clock(round: Subtotal, **seconds: float) -> _WorkbookRow:
    """Return the vehicle and these times of day, which only a fleet's round has."""
    if not round.called:
        return {}
    times = {heading: timedelta(seconds=time) for heading, time in seconds.items()}
    return {"Vehicle": round.figures["Vehicle"].text, **times}


def _halts(solution: Solution, rounds: list[Subtotal]) -> Iterator[_WorkbookRow]:
    for one, halts in zip(rounds, halts_of(solution), strict=True):
        for kind, _, _, begins, seconds, text in halts:
            row = {**one.cells} | _on_the_clock(one, Start=begins, End=begins + seconds)
            yield row | {"Time (min)": seconds / 60, "Kind": kind, "Instruction": text}


def _cells(figures: dict[str, Figure]) -> _WorkbookRow:
    return {
        f"{name} ({one.unit})" if one.unit else name: one.value for name, one in figures.items()
    }


def _streets(solution: Solution, rounds: list[Subtotal]) -> Iterator[_WorkbookRow]:
    """Yield rows in driving order. Steps that serve, or pass, one named street share a row."""
    edges, steps, places = (
        solution.network.edges,
        solution.route.steps,
        PlaceNames(solution.network),
    )
    metres = " (m)" if in_metres(solution.network, solution.job) else ""
    kilograms, times = " (kg)" if solution.job.vehicle else "", step_times(solution)
    halted = sorted(halt.step for halts in halts_of(solution) for halt in halts)

    def street_and_task(at: int) -> Hashable:
        step = steps[at]
        return edges[step.edge].name or step, step.service, bisect_right(halted, at)

    for one in rounds:
        numbers, so_far = count(1), 0.0
        for trip in one.trips:
            for _, alike in groupby(trip.steps, street_and_task):
                span = list(alike)
                run = steps[span[0] : span[-1] + 1]
                name, length = edges[run[0].edge].name, math.fsum(edges[s.edge].length for s in run)
                so_far += length
                row: _WorkbookRow = {
                    **one.cells,
                    "Trip": trip.number,
                    "Order": next(numbers),
                    **_on_the_clock(one, Start=times[span[0]][0], End=times[span[-1]][1]),
                    "Street": name,
                    "From": places.along(name, run[0].start),
                    "To": places.along(name, run[-1].end),
                    "Task": "serve" if run[0].service else "pass",
                    f"Length{metres}": length,
                    f"Amount served{kilograms}": math.fsum(
                        edges[step.edge].demand for step in run if step.service
                    ),
                    f"On board at the start{kilograms}": run[0].load,
                    f"Distance so far{metres}": so_far,
                }
                if "Stops" in one.figures:
                    row["Stops"] = sum(len(stops_of(solution.network, step)) for step in run)
                if solution.job.vehicle:
                    start = solution.round_tallies[one.number - 1].vehicle_type.start
                    row["Time so far (h)"] = (times[span[-1]][1] - start) / 3600
                yield row


def _stops(solution: Solution, rounds: list[Subtotal]) -> Iterator[_WorkbookRow]:
    trips = [(one.number, trip.number) for one in rounds for trip in one.trips for _ in trip.steps]
    times = step_times(solution)
    for stop, at, order in served_stops(solution):
        street = solution.network.edges[solution.route.steps[at].edge].name
        one = rounds[trips[at][0] - 1]
        where: _WorkbookRow = {**one.cells, "Trip": trips[at][1], "Order": order}
        where |= _on_the_clock(one, Earliest=times[at][0], Latest=times[at][1])
        yield where | {"Street": street} | _stop_cells(solution, stop)


def _stop_cells(solution: Solution, stop: Stop) -> _WorkbookRow:
    return {
        "Stop": stop.name,
        "Position": position_text(solution.network, stop),
        "Count": stop.count,
        "Amount (kg)" if solution.job.vehicle else "Amount": stop.demand,
    }


def _add_sheets(book: Any, name: str, rows: Iterator[_WorkbookRow]) -> None:
    """One sheet, and further ones such as "Streets 2" for the rows that it cannot hold."""
    for number in count(1):
        opening = list(islice(rows, min(_ROWS_MEASURED, _MOST_ROWS)))
        if not opening and number > 1:
            return
        sheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
        if opening:
            _set_columns(book, sheet, opening)
            own = chain(opening, islice(rows, _MOST_ROWS - len(opening)))
            for at, row in enumerate(own, 1):
                for column, value in enumerate(row.values()):
                    _write(sheet, at, column, value)
            if name != "Summary":
                sheet.autofilter(0, 0, at, len(row) - 1)


def _set_columns(book: Any, sheet: Any, rows: list[_WorkbookRow]) -> None:
    """Write the headings, and give each column a width and a format that suit these rows."""
    sheet.set_row(0, None, book.add_format({"bold": True, "bottom": 1}))
    for column, heading in enumerate(rows[0]):
        values = [row[heading] for row in rows]
        widest = max(len(one) if isinstance(one, str) else 5 for one in (f"{heading} ▾", *values))
        # Figures in unknown units can be of any size, so Excel chooses their decimals.
        has_unit = heading.endswith(")") or "money" in heading.lower()
        figures = "#,##0.00" if has_unit else "General"
        sample = next((one for one in values if one != ""), "")
        # The brackets let the hours count on past midnight.
        formats: dict[type, str] = {str: "@", timedelta: "[hh]:mm"}
        style = book.add_format({"num_format": formats.get(type(sample), figures)})
        sheet.set_column(column, column, min(max(widest, 9) + 2, _WIDEST_COLUMN), style)
        _write(sheet, 0, column, heading)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write(sheet: Any, row: int, column: int, value: str | float | timedelta) -> None:
    """Write a cell, so that text is never taken for a formula, a link or a number."""
    if isinstance(value, timedelta):
        sheet.write_number(row, column, value / timedelta(days=1))
    elif not isinstance(value, str):
        sheet.write_number(row, column, value)
    elif (text := printable(value)).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for markup of its own.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text)
