"""A table of a few rows in which every column counts: from a file, a DataFrame or dicts."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ladenroute.model.errors import InputError, shown
from ladenroute.model.options import ReadOptions
from ladenroute.model.values import is_blank
from ladenroute.readers.files import rereadable
from ladenroute.readers.fleet.amounts import read_amounts
from ladenroute.readers.fleet.quantities import COORDINATE, COUNT, Quantity
from ladenroute.readers.tables import remarks
from ladenroute.readers.tables.clock_cells import looks_like_hours
from ladenroute.readers.tables.grids import grids_in
from ladenroute.readers.tables.table import Grid, row_place
from ladenroute.streets.raw import Row

_ROWS_SEARCHED = 100
_MOST_ROWS = 1000
_OF_AN_ENTRY = ("preset", "profile", "at", "lat", "x")  # A total has none, or their sum.
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NOTHING = re.compile(r"[-–—]+|n/a|nat|<?null>?|<na>", re.IGNORECASE)


class Column(NamedTuple):
    """The other headings of a field, as bare letters parted by spaces, and what it measures."""

    spellings: str = ""
    quantity: Quantity | None = None


class TableKind(NamedTuple):
    """`name` is the option's. `sheets` matches the name of a sheet that holds such a table."""

    name: str
    columns: Mapping[str, Column]
    sheets: str
    example: str

    def field_of(self, heading: object) -> tuple[str, str] | None:
        """The field that a heading names, and the unit that it gives."""
        text = str(heading)[:200].lower()
        units = [unit.strip() for unit in _BRACKETS.findall(text)]
        words = re.findall(r"[^\s_,:*.#-]+", _BRACKETS.sub(" ", text).replace("/", " per "))
        for cut in range(len(words), max(len(words) - 5, 0), -1):
            stem, rest = "".join(words[:cut]), " ".join(words[cut:])
            for field, (spellings, quantity) in self.columns.items():
                if stem in (field.replace("_", ""), *spellings.split()) and (
                    not rest or (quantity and quantity.worth(rest))
                ):
                    return field, rest or next(iter(units), "")
        return None


class SmallTable(NamedTuple):
    """Each row has its filled cells by field."""

    name: str
    rows: list[Row]
    notes: list[str]


def read_small_table(
    given: object, kind: TableKind, options: ReadOptions, *, as_written: bool = False
) -> SmallTable:
    """Cells that are left `as_written` are not checked, and take the unit of their heading."""
    if not isinstance(given, str | PathLike):
        titles, records = _records_in_python(given, kind)
        return _table(
            kind.name, titles, records, kind, options, points_are_safe=True, as_written=as_written
        )
    with rereadable(Path(given)) as file:
        grid, top = _headings(grids_in(file, options.encoding), kind, str(given))
        grid = grid._replace(name=grid.name.replace(str(file), str(given)))
        (_, headings), *below = (one for one in grid.records() if one[0] >= top)
    records = [(row_place(grid, one, headings), list(map(_in_one_line, one[1]))) for one in below]
    safe = grid.points_are_safe
    table = _table(
        grid.name,
        list(headings),
        records,
        kind,
        options,
        points_are_safe=safe,
        as_written=as_written,
    )
    return table._replace(notes=[*grid.notes, *table.notes])


def _in_one_line(cell: str | float) -> str | float:
    """With plain spaces. A line break parts spans of hours, and is a space anywhere else."""
    if not isinstance(cell, str):
        return cell
    return " ".join((cell.replace("\n", "; ") if looks_like_hours(cell) else cell).split())


def _records_in_python(
    given: Any, kind: TableKind
) -> tuple[list[Any], list[tuple[str, list[Any]]]]:
    if hasattr(given, "itertuples"):
        given = given.reset_index() if any(given.index.names) else given
        titles, rows = list(given.columns), [list(row) for row in given.itertuples(index=False)]
    else:
        dicts: list[Any] = list(given) if isinstance(given, Iterable) else [None]
        if not all(isinstance(row, Mapping) for row in dicts):
            raise InputError(
                f"{kind.name} is {shown(given)}. Give a file, a DataFrame or a list of dicts."
            )
        titles = list(dict.fromkeys(key for row in dicts for key in row))
        rows = [[row.get(title) for title in titles] for row in dicts]
    return titles, [(f"{kind.name}, row {number}", row) for number, row in enumerate(rows, 1)]


def _headings(grids: Sequence[Grid], kind: TableKind, name: str) -> tuple[Grid, int]:
    """The grid and the row that name the most fields, by preference on a sheet of that name."""

    def best_row(grid: Grid) -> tuple[bool, int, int]:
        rows = [
            (len({found[0] for cell in cells[:200] if (found := kind.field_of(cell))}), -number)
            for number, cells in grid.first_records(_ROWS_SEARCHED)
        ]
        count, row = max(rows, default=(0, 0))
        is_named = re.search(kind.sheets, grid.facts.get("Sheet", ""), re.IGNORECASE)
        return bool(count and is_named), count, -row

    scored = [(best_row(grid), grid) for grid in grids]
    (is_named, count, row), grid = max(scored, key=lambda one: one[0][:2])
    if not count:
        raise InputError(f"{name} has no row of headings. Head the columns as in {kind.example}.")
    rivals = [
        one.facts["Sheet"]
        for score, one in scored
        if "Sheet" in one.facts and score[0] == is_named and 3 * score[1] > 2 * count
    ]
    if len(rivals) > 1:
        raise InputError(
            f"{name} has such a table in several sheets: {', '.join(rivals)}. Call only one of "
            f'them "{kind.name}", or save it by itself.'
        )
    return grid, row


def _table(
    name: str,
    titles: list[Any],
    records: list[tuple[str, list[Any]]],
    kind: TableKind,
    options: ReadOptions,
    *,
    points_are_safe: bool,
    as_written: bool,
) -> SmallTable:
    if len(records) > _MOST_ROWS:
        raise InputError(f"{name} has over {_MOST_ROWS:,} rows. Is it the table of {kind.name}?")
    positions, units = _columns(name, titles, kind)
    quantities = {f: quantity for f in positions if (quantity := kind.columns[f].quantity)}
    rows, notes = list[Row](), list[str]()
    filled = set[int]()
    for place, record in records:
        cells = [_cell(cell) for cell in record] + [""] * len(titles)
        row = {field: cells[at] for field, at in positions.items() if cells[at] != ""}
        if not rows and (below := _units_in(row, quantities)):
            units |= below
        elif _is_remark(cells, row, rows):
            if len(row) > 1 and not remarks.is_total(next(c for c in cells if c != "")):
                notes.append(f"{place} is taken for a note or a total, and left out.")
        elif cells[: len(titles)] != list(map(_cell, titles)):  # Printed pages repeat them.
            for field, cell in () if as_written else row.items():
                remarks.refuse_error(cell, f"{place}: {field}")
            rows.append((place, row))
            filled.update(at for at, cell in enumerate(cells) if cell != "")
    if not rows:
        raise InputError(f"{name} has no rows. Give at least one, under {kind.example}.")
    for field, unit in units.items():
        if unit and field in quantities and quantities[field].worth(unit) is None:
            raise InputError(
                f"{name}: {shown(titles[positions[field]])} is in {shown(unit)}, which is no unit "
                f"of {field}. Give {quantities[field].cure}."
            )
    if as_written:
        units = {f: units[f] for f in quantities if quantities[f] not in (COORDINATE, COUNT)}
        rows = [(at, {f: _with_unit(c, units.get(f)) for f, c in row.items()}) for at, row in rows]
    else:
        rows = read_amounts(
            rows, quantities, units, options.decimal, points_are_safe=points_are_safe
        )
    unknown = [str(titles[at]) for at in sorted(filled.difference(positions.values()))]
    return SmallTable(name, rows, [*notes, *_note_on_unknown(name, unknown, kind)])


def _with_unit(cell: object, unit: str | None) -> object:
    is_bare = re.fullmatch(r"[\d.,' ]+", str(cell))
    return f"{cell} {unit}" if unit and is_bare else cell


def _columns(
    name: str, titles: Sequence[object], kind: TableKind
) -> tuple[dict[str, int], dict[str, str]]:
    """Each field's position and unit. Of two headings for a text, the earlier spelling wins."""
    found: dict[str, list[tuple[int, int, str]]] = {}
    for at, title in enumerate(titles):
        if match := kind.field_of(title):
            field, unit = match
            spellings = [field.replace("_", ""), *kind.columns[field].spellings.split()]
            letters = re.sub(r"[\W_]", "", str(title).lower())
            is_ranked = letters in spellings and not kind.columns[field].quantity
            found.setdefault(field, []).append((is_ranked and spellings.index(letters), at, unit))
    for field, some in found.items():
        some.sort()
        if len(some) > 1 and some[0][0] == some[1][0]:
            both = " and ".join(shown(titles[at]) for _, at, _ in some[:2])
            raise InputError(f"{name}: the columns {both} both give {field}. Remove one.")
    return {f: some[0][1] for f, some in found.items()}, {f: s[0][2] for f, s in found.items()}


def _cell(cell: Any) -> Any:
    """Empty for nothing. A whole number is an int, though a column with gaps has floats."""
    cell = cell.item() if hasattr(cell, "item") and not hasattr(cell, "__len__") else cell
    if is_blank(cell) or _NOTHING.fullmatch(str(cell).strip()):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return cell.strip() if isinstance(cell, str) else cell


def _units_in(row: Mapping[str, Any], quantities: Mapping[str, Quantity]) -> dict[str, str]:
    """The units by field, if the row has those in place of amounts."""
    cells = {field: str(row[field]).strip("()[] ") for field in quantities if field in row}
    has_digits = any(re.match(r"\W*\d", str(cell)) for cell in row.values())
    is_units = not has_digits and any(quantities[f].worth(cell) for f, cell in cells.items())
    return {f: cell for f, cell in cells.items() if f != "count"} if is_units else {}


def _is_remark(cells: Sequence[Any], row: Mapping[str, Any], above: Sequence[Row]) -> bool:
    """Whether a row is empty, a note or a total."""
    filled = [cell for cell in cells if cell != ""]
    if not filled or str(filled[0]).startswith(("# ", "```")):
        return True
    if not remarks.is_remark(cells, is_first=False):
        return False
    own = [field for field in _OF_AN_ENTRY if field in row and not remarks.is_total(row[field])]
    return len(filled) == 1 or (bool(above) and all(_adds_up(one, row, above) for one in own))


def _adds_up(field: str, row: Mapping[str, Any], above: Sequence[Row]) -> bool:
    try:
        *parts, whole = (
            float(str(cells.get(field, 0)).replace(",", ".")) for _, cells in (*above, ("", row))
        )
    except ValueError:
        return False
    return math.isclose(sum(parts), whole, rel_tol=1e-6)


def _note_on_unknown(name: str, unknown: Iterable[str], kind: TableKind) -> Iterator[str]:
    spelt = {one: f for f, column in kind.columns.items() for one in (f, *column.spellings.split())}
    named = []
    for heading in unknown:
        near = get_close_matches(_BRACKETS.sub("", heading[:200]).lower().strip(), spelt, 2, 0.7)
        hint = " or ".join(dict.fromkeys(spelt[one] for one in near))
        title = shown(heading) if heading else "one with no heading"
        named.append(title + f" (did you mean {hint}?)" * bool(hint))
    if named:
        yield f"{name} has columns that are not read: {', '.join(named)}. Rename or remove them."
