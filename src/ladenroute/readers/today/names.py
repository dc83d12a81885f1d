"""The edges that a street's name or an address stands for."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from ladenroute.readers.today.claims import Firmness
from ladenroute.readers.today.streets import Streets
from ladenroute.streets.stop_matching import name_key

_NUMBERS = r"(\d{1,6})(?: ?[^\W\d]\b)?(?: ?(?:[-–/]|to) ?(\d{1,6})[^\W\d]?)?"
_NUMBER_FIRST = re.compile(rf"(?:no?\.? ?)?{_NUMBERS}(?: (?:bis|ter))?,? +(.+)", re.IGNORECASE)
_NUMBER_LAST = re.compile(rf"(.+?),? +(?:n[or°º]?\.? ?)?{_NUMBERS}", re.IGNORECASE)
_ONLY_NUMBERS = re.compile(_NUMBERS)
_ASIDE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]")
_ROW_OF_STOP = re.compile(r" \(row \d+\)$")
_LONGEST_NAME = 300
_MOST_LOOKED_UP = 300  # Texts whose near names are searched, which is slow.


class Found(NamedTuple):
    """The `edges`, or else the `reason` why there are none, and the `text` that is at fault.

    It `is_vague` if the row means a part of the street, and the whole was taken. A bin or an
    address `is_a_vote` for its round, since most of those on an edge decide.
    """

    edges: Sequence[int] = ()
    firmness: Firmness = Firmness.STRETCH
    other_sides: Sequence[int] = ()
    is_vague: bool = False
    is_a_vote: bool = False
    reason: str = ""
    text: str = ""


class _Address(NamedTuple):
    street: str  # Its key.
    numbers: tuple[int, int] | None
    says_more: bool = False


class Names:
    def __init__(self, streets: Streets) -> None:
        self._streets, self._key = streets, cache(name_key)
        self._edges_of, self._spelling = defaultdict[str, list[int]](list), dict[str, str]()
        for at, edge in enumerate(streets.edges):
            names = (edge.name, *re.split(r";| / ", edge.name))
            for key, name in {self._key(name): name.strip() for name in names}.items():
                self._edges_of[key].append(at)
                self._spelling.setdefault(key, name)
        self._unnamed = self._edges_of.pop("", [])
        self._closed = {self._key(edge.name): why for edge, why in streets.network.closed}
        self._near = dict[str, tuple[str, ...]]()

    def near(self, text: str) -> tuple[str, ...]:
        """Names like a misspelt one, and those that it is only a part of."""
        key = self._key(re.sub(r"^\d+\w?,? |,.*| \d+\w?$", "", text[:_LONGEST_NAME]))
        if key and key not in self._near and len(self._near) < _MOST_LOOKED_UP:
            close = get_close_matches(key, self._edges_of, n=3, cutoff=0.75)
            longer = sorted((one for one in self._edges_of if len(key) > 3 and key in one), key=len)
            self._near[key] = tuple(map(self._spelling.__getitem__, dict.fromkeys(close + longer)))
        return self._near.get(key, ())[:3]

    def key_of(self, text: str) -> str | None:
        """The same for all spellings of a street that the map has."""
        return address.street if (address := self._address(text)) else None

    def edges_of(self, key: str) -> Sequence[int]:
        """The empty key gives the streets that have no name."""
        return self._edges_of[key] if key else self._unnamed

    def of_stop(self, name: str | None) -> Found | None:
        return Found([self._stops[name]], is_a_vote=True) if name and name in self._stops else None

    def of_text(self, text: str, number: str | None = None) -> Found:
        """A street or an address. A `number` from a column of its own wins over the text's."""
        if listed := None if number else self._of_list(text):
            return listed
        if (address := self._address(text)) is None:
            return self.of_stop(text) or self.unknown(text)
        spans = [_span(*pair) for pair in _ONLY_NUMBERS.findall((number or "")[:_LONGEST_NAME])]
        spans = spans or list(filter(None, [address.numbers]))
        if spans and (houses := self._houses.get(address.street)):
            edges = (edge for span in spans for edge in _edges_of_houses(houses, *span))
            return Found(list(dict.fromkeys(edges)), is_a_vote=True)
        is_vague = bool(spans or number) or address.says_more
        return Found(self._edges_of[address.street], Firmness.WHOLE_STREET, is_vague=is_vague)

    def _of_list(self, text: str) -> Found | None:
        """Several streets in one cell. Beside one alone, what is like no street is its town."""
        parts = [part.strip() for part in re.split("[,;]", text) if part.strip()]
        known = [part for part in parts if self._key(part) in self._edges_of]
        if len(parts) < 2 or not known or self._key(text) in self._edges_of:
            return None
        others = [part for part in parts if part not in known]
        if len(known) == 1:
            if any(map(str.isdigit, "".join(others))):  # A house's number, or a postcode.
                return None
            others = [part for part in others if self.near(part)]
        edges = [edge for part in known for edge in self._edges_of[self._key(part)]]
        found = self.unknown(", ".join(others)) if others else Found()
        return found._replace(edges=edges, firmness=Firmness.WHOLE_STREET)

    def unknown(self, text: str) -> Found:
        if (why := self._closed.get(self._key(text))) is not None:
            return Found(reason=f"it is closed to the vehicle: {why}", text=text)
        return Found(reason="the map has no street of this name", text=text)

    def _address(self, text: str) -> _Address | None:
        """From "12 High Street", "High Street 12", "Flat 2, 12 High St, Ely" and the like."""
        text = " ".join(text[:_LONGEST_NAME].split())
        plain = _ASIDE.sub("", text)
        parts = [part.strip() for part in plain.split(",")]
        pairs = map(" ".join, pairwise(parts))
        for some in (text, plain, *pairs, *parts):
            says_more = plain != text and some != text
            if (key := self._key(some)) in self._edges_of:
                return _Address(key, None, says_more)
            for pattern, name, first in ((_NUMBER_FIRST, 3, 1), (_NUMBER_LAST, 1, 2)):
                match = pattern.fullmatch(some)
                if match and (key := self._key(match[name])) in self._edges_of:
                    return _Address(key, _span(match[first], match[first + 1]), says_more)
        return None

    @cached_property
    def _stops(self) -> dict[str, int]:
        return {stop.name: at for at, edge in enumerate(self._streets.edges) for stop in edge.stops}

    @cached_property
    def _houses(self) -> dict[str, dict[int, list[int]]]:
        """The edges of each street's house numbers, from the stops that are called by address."""
        houses = defaultdict[str, dict[int, list[int]]](dict)
        for at, edge in enumerate(self._streets.edges):
            for stop in edge.stops:
                text = stop.address or _ROW_OF_STOP.sub("", stop.name)
                text = f"{text} {edge.name}" if _ONLY_NUMBERS.fullmatch(stop.address) else text
                if (address := self._address(text)) and address.numbers:
                    houses[address.street].setdefault(address.numbers[0], []).append(at)
        return houses


def _span(first: str, last: str | None) -> tuple[int, int]:
    return int(first), max(int(first), int(last or 0))


def _edges_of_houses(houses: dict[int, list[int]], first: int, last: int) -> list[int]:
    """Those of the numbers. One that no stop has is taken to stand by its side's nearest."""
    step = 1 if (last - first) % 2 else 2
    numbers = [first] if first == last and first in houses else []
    numbers = numbers or [one for one in houses if one in range(first, last + 1, step)]
    numbers = numbers or [min(houses, key=lambda one: ((one - first) % 2, abs(one - first)))]
    return list(dict.fromkeys(edge for number in numbers for edge in houses[number]))
