"""Excel workbooks (xlsx), through python-calamine."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from ladenroute.model import limits
from ladenroute.model.errors import InputError, shown
from ladenroute.readers.files import unpacked
from ladenroute.readers.tables.remarks import UNCALCULATED
from ladenroute.readers.tables.table import Grid, Record
from ladenroute.system.extras import import_extra

_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_PROMISE = re.compile(rb"""\suniqueCount\s*=\s*["'](\d+)""")
_LINES = re.compile(
    rb"(?:STRING|[Ss]tring|CURVE)(?:[ ZM]*\(|\"|&quot;)|>0[01]0[025]0000[0-9A-Fa-f]{40}"
)
_ERROR_TYPE = re.compile(rb"""\st=["']e["'](?=[^<>]{0,200}+>)""")
_EMPTY_VALUE = rb"\s*+(<v\s*+/>|<v></v>)?\s*+</c>"
_NO_RESULT = re.compile(rb"<c(\s[^<>]*+)>\s*+<f\b[^<>]*+>(?:[^<]*+</f>)?" + _EMPTY_VALUE)
_HIDDEN = re.compile(_ERROR_TYPE.pattern + rb"|(?:</f>|<f\b[^<>]*/>)" + _EMPTY_VALUE)
_OVERLAP = 256


def mentions_lines(path: Path) -> bool:
    """Whether the workbook's XML mentions a line geometry anywhere."""
    texts = (content for member, content in _overlapping(path) if member.endswith(".xml"))
    return any(_LINES.search(content) for content in texts)


def grids_of(path: Path, sheet: str | None, shows_errors: bool = True) -> list[Grid]:
    """A grid for each sheet, or for the named one."""
    _check_extent(path)
    hides_errors = shows_errors and any(_HIDDEN.search(text) for _, text in _overlapping(path))
    calamine = import_extra("python_calamine", "excel", "Reading xlsx")
    # Since 0.12, the library warns unless it is told whether merged cells are wanted.
    wanted = {"load_merged_cells": False} if hasattr(calamine, "MergedCellsNotLoaded") else {}
    try:
        with (
            _with_errors_as_text(path) if hides_errors else path.open("rb") as file,
            calamine.CalamineWorkbook.from_filelike(file) as book,
        ):
            names = book.sheet_names
            cells = {
                name: book.get_sheet_by_name(name, **wanted).to_python(skip_empty_area=False)
                for name in names
                if sheet in (None, name)
            }
    except BaseException as error:
        # A panic in the library's Rust code is no Exception. A warning is no fault of the file.
        if isinstance(error, KeyboardInterrupt | SystemExit | Warning):
            raise
        raise InputError(f"{path} is not a whole workbook ({error}). Save it again.") from None
    if not cells:
        listed = ", ".join(map(shown, names))
        raise InputError(f"{path} has no sheet {shown(sheet)}. Choose from: {listed}.")
    return [
        Grid(f"{path}, sheet {shown(name)}", partial(_records, rows), {"Sheet": shown(name)})
        for name, rows in cells.items()
    ]


def _overlapping(path: Path) -> Iterator[tuple[str, bytes]]:
    tail = b""
    for member, chunk in unpacked(path, limits.MOST_TEXT_BYTES):
        yield member, tail + chunk
        tail = chunk[-_OVERLAP:]


def _with_errors_as_text(path: Path) -> IO[bytes]:
    """A copy with errors and uncalculated formulas as text, which the library would drop."""
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as book, zipfile.ZipFile(copy, "w") as changed:
        for member in dict.fromkeys(book.namelist()):
            content = book.read(member)
            if "worksheets/" in member:
                content = _ERROR_TYPE.sub(b' t="str"', content)
                content = _NO_RESULT.sub(_as_uncalculated, content)
            changed.writestr(member, content)
    copy.seek(0)
    return copy


def _as_uncalculated(cell: re.Match[bytes]) -> bytes:
    """Mark a formula with no result, unless it gives text, which may well be empty."""
    if re.search(rb"""\st=["']str""", cell[1]) and cell[2]:
        return cell[0]
    address = _ADDRESS.search(cell[1])
    return b'<c%b t="str"><v>%b</v></c>' % (address[0] if address else b"", UNCALCULATED.encode())


def _check_extent(path: Path) -> None:
    """Refuse too large a workbook: the library makes room for all cells and texts it promises."""
    corners: dict[str, tuple[int, int]] = {}
    promised = 0
    for member, content in _overlapping(path):
        if b"<!ENTITY" in content:
            raise InputError(
                f"{path} declares XML entities, which are not expanded. Save it again."
            )
        promised = max([promised, *(int(count[:18]) for count in _PROMISE.findall(content))])
        cells = [address for address in _ADDRESS.findall(content) if address[0]]
        columns, rows = corners.get(member, (0, 0))
        corners[member] = (
            max([columns, *map(_column_number, {letters for letters, _ in cells})]),
            max([rows, *(int(digits[:18]) for _, digits in cells)]),
        )
        if (
            max(promised, sum(across * down for across, down in corners.values()))
            > limits.MOST_CELLS
        ):
            raise InputError(
                f"{path} spans more than {limits.MOST_CELLS:,} cells, which is the limit. "
                "Delete the rows and columns beyond the table, or save it as CSV."
            )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))


def _records(rows: list[list[Any]]) -> Iterator[Record]:
    for number, row in enumerate(rows, 1):
        cells = [_cell(value) for value in row]
        if any(cell != "" for cell in cells):
            yield number, cells


def _cell(value: object) -> str | float:
    """Only a fraction stays a number, as it needs no guess at its decimal mark."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else value
    return str(value).strip()
