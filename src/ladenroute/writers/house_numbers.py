"""The house numbers along a street, in few words."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby

from ladenroute.model.stop import Stop

_NUMBER = r"\d{1,6}(?: ?[^\W\d_](?![\w.']))?(?:[-/]\d{1,6}[^\W\d_]?)?"
_BEFORE = re.compile(rf"(?:[^,]*, )?({_NUMBER}),? ([^,]+)(?:,.*)?")
_AFTER = re.compile(rf"([^,]+),? ({_NUMBER})(?:,.*)?")


def house_numbers(stops: Iterable[Stop], street: str) -> set[str]:
    """From a column of numbers, or from addresses that name this street. An id is no number."""
    from ladenroute.streets.stop_matching import name_key  # NumPy is slow to import.

    numbers = set[str]()
    for stop in stops:
        text = stop.address or re.sub(r" \(row \d+\)$", "", stop.name)
        if re.fullmatch(_NUMBER, stop.address):
            numbers.add(stop.address)
        elif (found := _BEFORE.fullmatch(text)) and name_key(found[2]) == name_key(street):
            numbers.add(found[1])
        elif (found := _AFTER.fullmatch(text)) and name_key(found[1]) == name_key(street):
            numbers.add(found[2])
    return numbers


def numbers_text(own: Collection[str], others: Collection[str]) -> str:
    """As in "1 to 9 (odd), 2, 4". A range takes in no number that only the `others` have."""
    runs = (text for parity in (1, 0) for text in _runs(own, others, parity))
    return ", ".join(sorted(runs, key=value_of))


def _runs(own: Collection[str], others: Collection[str], parity: int) -> Iterator[str]:
    side = sorted((value_of(one), one) for one in {*own, *others} if value_of(one) % 2 == parity)
    for is_own, alike in groupby((number for _, number in side), own.__contains__):
        if len(run := list(alike)) > 2 and is_own:
            yield f"{run[0]} to {run[-1]} ({'odd' if parity else 'even'})"
        elif is_own:
            yield from run


def value_of(number: str) -> int:
    return int(re.split(r"\D", number)[0])
