"""The cells of an attribute table as text, whatever type an export gave them."""

import ast
import re
from collections.abc import Sequence

from ladenroute.model.values import is_blank
from ladenroute.streets.profiles import RULES

_GDAL_LIST = re.compile(r"\(\d+:(.*)\)")
_ONE_VALUE = re.compile(r"[^(\[;]*")
_LONGEST_LIST = 10_000


def text_of(cell: object) -> str:
    """The cell as text, without the ".0" that whole numbers get in a column with gaps."""
    return "" if cell is None else str(cell).removesuffix(".0").strip()


def listed(cell: object) -> list[str]:
    """The values in a cell. OSMnx gives a street that it merged a list, or the text of one."""
    if cell is None:
        return [""]
    if isinstance(cell, str):
        if not cell.startswith(("[", "(")) or len(cell) > _LONGEST_LIST:
            return [cell]
        if found := _GDAL_LIST.fullmatch(cell):
            return found[1].split(",")
        try:
            cell = parts if isinstance(parts := ast.literal_eval(cell), list) else cell
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return [str(cell)]
    if isinstance(parts := cell.tolist() if hasattr(cell, "tolist") else cell, list):
        return [str(part) for part in parts if not is_blank(part)] or [""]
    return ["" if is_blank(cell) else str(cell)]


def one_name(cell: object) -> object:
    """A list of names as one text. A single name in brackets, such as "[12]", stays as it is."""
    if isinstance(cell, str) and not cell.startswith(("[", "(")):
        return cell
    names = listed(cell)
    is_list = len(names) > 1 or not isinstance(cell, str) or cell.startswith(("['", '["'))
    return " / ".join(sorted(set(names))) if is_list else cell


def one_class(cell: object, asked: Sequence[str] | None, profile: str | None) -> str:
    """Of several classes, one that is served if there is any."""
    if cell is None or (isinstance(cell, str) and _ONE_VALUE.fullmatch(cell)):
        return (cell or "").strip()
    names = [text_of(name) for part in listed(cell) for name in part.split(";")]
    rules = RULES[profile or "drive"]
    # A semicolon parts only OpenStreetMap's values.
    is_single = len(names) == 1 or rules.open.isdisjoint(names) or text_of(cell) in (asked or ())
    if isinstance(cell, str) and listed(cell) == [cell] and is_single:
        return cell.strip()
    return min(
        names,
        key=lambda name: (
            name.removesuffix("_link") not in (asked or ()) and name not in (asked or ()),
            name not in rules.open,
            name in rules.passed,
            name,
        ),
    )
