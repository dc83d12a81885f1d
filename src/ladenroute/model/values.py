"""Turn what users give into numbers, flags and labels, or say why that is not possible."""

import math
import numbers
import re
from collections.abc import Hashable, Iterable
from typing import Any

from ladenroute.model.errors import InputError, shown
from ladenroute.model.limits import LARGEST_AMOUNT

# Excel saves TRUE and FALSE in its own language.
YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "ja", "oui", "si", "sí", "sim"}
YES |= {"wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "sant", "prawda", "истина"}
NO = {"0", "0.0", "0,0", "false", "f", "no", "n", "nein", "nee", "nej", "non", "não"}
NO |= {"falsch", "faux", "falso", "onwaar", "falskt", "fałsz", "ложь"}
_NUMBER = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE)


def is_blank(value: object) -> bool:
    """Tell whether a cell holds nothing: None, spaces, or a table library's missing value."""
    if value is None:
        return True
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, (int, float, numbers.Real)):  # The plain types are far quicker to test.
        return bool(value != value)
    return type(value).__name__ == "NAType"


def _described(value: object) -> str:
    return (
        "empty" if value is None or (isinstance(value, str) and is_blank(value)) else shown(value)
    )


def as_amount(value: Any, what: str) -> float:
    """Return a finite number that is not negative. `what` opens the error message."""
    if type(value) is float and 0 < value <= LARGEST_AMOUNT:
        return value
    try:
        if isinstance(value, str) and not _NUMBER.fullmatch(value.strip()):
            raise ValueError(value)
        amount = float(value)
    except OverflowError:
        amount = math.inf
    except (TypeError, ValueError):
        raise InputError(f"{what} is {_described(value)}. Give a number, such as 12.5.") from None
    if not math.isfinite(amount):
        raise InputError(f"{what} is {amount}. Give a finite number.")
    if amount < 0:
        raise InputError(f"{what} is negative ({amount:g}). Give 0 or more.")
    if amount > LARGEST_AMOUNT:
        raise InputError(f"{what} is {amount:g}, above {LARGEST_AMOUNT:g}. Use a larger unit.")
    return amount + 0.0  # Adding zero turns -0.0 into 0.0.


def as_count(value: object, what: str, *, least: int = 0, most: int = 2**63 - 1) -> int:
    """Return a whole number within the given range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} is {shown(value)}. Give a whole number, {least} or more.")
    if int(value) > most:
        raise InputError(f"{what} is {shown(value)}. Give at most {most:,}.")
    return int(value)


def as_flag(value: object, what: str) -> bool:
    """Return the truth of yes/no, true/false or 1/0."""
    if isinstance(value, bool):
        return value
    word = str(value).strip().lower()
    if word not in YES and word not in NO:
        raise InputError(f"{what} is {_described(value)}. Give yes or no (or 1 or 0).")
    return word in YES


def as_choice(value: Any, what: str, choices: Iterable[str]) -> str:
    if value not in tuple(choices):
        raise InputError(f"{what} is {shown(value)}. Choose from: {', '.join(choices)}.")
    return str(value)


def as_label(value: Any, what: str) -> Hashable:
    """Return a vertex label, with NumPy's scalars as Python's."""
    if type(value) is int:
        return value
    if is_blank(value):
        raise InputError(f"{what} is empty. Name the vertex, or remove the row.")
    if not isinstance(value, Hashable):
        raise InputError(f"{what} is {shown(value)}. Give a number, a text or a tuple.")
    label: Hashable = value.item() if hasattr(value, "item") else value
    return label


def plain_label(label: object) -> Any:
    """Return a label as JSON can hold it: tuples become lists, and other objects their text."""
    if isinstance(label, tuple | list):
        return [plain_label(part) for part in label]
    if isinstance(label, str | bool):
        return label
    if isinstance(label, numbers.Integral):
        return int(label)
    if isinstance(label, numbers.Real) and math.isfinite(label):
        return float(label)
    return str(label)
