"""The tables that the page edits: their columns, and what is wrong in them, in its words."""

import re
from typing import Any

from ladenroute import InputError
from ladenroute.api.typed_tables import TABLES, Cells, remarks_on
from ladenroute.planner.labels import ALL_FIGURES, COLUMNS, Label, label_of

_MOST_ROWS, _LONGEST_CELL = 1000, 500
_REWORDED = {
    r"^the site has no place.*": "Press Place, and click on the map.",
    r"^there is no preset.*": "Choose the kind that it is most like.",
    r"\bin a column start\b": "under Start",
}


def columns_of(name: str) -> list[dict[str, object]]:
    """Those with a label come first, in the order of the page."""
    known = TABLES[name].columns
    fields = dict.fromkeys([*COLUMNS[name], *(one for one in ALL_FIGURES if one in known), *known])
    return [
        {"name": field, "label": label.words, "unit": label.unit, "empty": label.empty}
        | {"isOffered": field in COLUMNS[name] or field in ALL_FIGURES}
        for field in fields
        for label in [_label(name, field)]
    ]


def as_rows(given: Any, name: str) -> list[Cells]:
    def is_row(row: Any) -> bool:
        return isinstance(row, dict) and all(
            field in TABLES[name].columns and type(cell) in (str, int, float)
            for field, cell in row.items()
        )

    if not (isinstance(given, list) and all(map(is_row, given))):
        raise InputError("The request holds no table. Reload the page.")
    if len(given) > _MOST_ROWS:
        raise InputError(f"A table holds at most {_MOST_ROWS:,} rows. Remove some.")
    if any(len(str(cell)) > _LONGEST_CELL for row in given for cell in row.values()):
        raise InputError(f"A cell holds at most {_LONGEST_CELL} characters. Shorten it.")
    return given


def remarks(rows: list[Cells], name: str) -> list[dict[str, object]]:
    return [
        {
            "row": one.row,
            "field": one.field,
            "text": _worded(one.text, name),
            "isDoubt": one.is_doubt,
        }
        for one in remarks_on(rows, name)
    ]


def _label(name: str, field: str) -> Label:
    return COLUMNS[name].get(field) or label_of(field)


def _worded(text: str, name: str) -> str:
    """A column goes by its label. What the user typed stands in quotes, and stays as it is."""

    def labelled(word: re.Match[str]) -> str:
        is_column = word[0] in TABLES[name].columns and ("_" in word[0] or not word.start())
        return _label(name, word[0]).words if is_column else word[0]

    for pattern, words in _REWORDED.items():
        text = re.sub(pattern, words, text)
    text = re.sub(r'"[^"]*"|\w+', labelled, text)
    return text[:1].upper() + text[1:]
