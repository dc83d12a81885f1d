"""The edges that a street's name, an address or a stretch between two places stands for."""

import heapq
import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from difflib import get_close_matches
from functools import cache, cached_property
from itertools import count, pairwise
from typing import NamedTuple

from ladenroute.readers.stops.headings import PAIR
from ladenroute.readers.today.claims import Firmness
from ladenroute.readers.today.streets import Streets
from ladenroute.streets.stop_matching import name_key

_NUMBERS = r"(\d{1,6}) ?[^\W\d]?(?: ?[-–/] ?(\d{1,6})[^\W\d]?)?"
_NUMBER_FIRST = re.compile(rf"(?:no?\.? ?)?{_NUMBERS}(?: (?:bis|ter))?,? +(.+)", re.IGNORECASE)
_NUMBER_LAST = re.compile(rf"(.+?),? +(?:n[or°º]?\.? ?)?{_NUMBERS}", re.IGNORECASE)
_ONLY_NUMBERS = re.compile(_NUMBERS)
_ASIDE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]")
_ROW_OF_STOP = re.compile(r" \(row \d+\)$")
_LONGEST_NAME = 300
_MOST_LOOKED_UP = 300  # Texts whose near names are searched, which is slow.
_SAME_PLACE = 3e-5  # Degrees.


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

    def of_stop(self, name: str | None) -> Found | None:
        return Found([self._stops[name]], is_a_vote=True) if name and name in self._stops else None

    def of_text(self, text: str, number: str | None = None) -> Found:
        """A street or an address. A `number` from a column of its own wins over the text's."""
        if (address := self._address(text)) is None:
            return self.of_stop(text) or self._unknown(text)
        numbers = address.numbers
        if number and (given := _ONLY_NUMBERS.match(number)):
            numbers = _span(*given.groups())
        if numbers and (houses := self._houses.get(address.street)):
            return Found(_edges_of_houses(houses, *numbers), is_a_vote=True)
        is_vague = bool(numbers) or address.says_more
        return Found(self._edges_of[address.street], Firmness.WHOLE_STREET, is_vague=is_vague)

    def of_stretch(self, street: str | None, start: str, end: str, length: float | None) -> Found:
        """Between two vertices, cross streets or positions. A `length` tells stretches apart."""
        streets, address = self._streets, self._address(street) if street else None
        first, last = streets.vertex(start), streets.vertex(end)
        direct = streets.between(first, last)
        if address is None and direct:
            return self._one_way(self._likeliest(direct, length), first)
        if street and address is None:
            return self._unknown(street)
        own = self._edges_of[address.street] if address else self._unnamed
        on_street = self._on_street(own, address.street if address else "")
        starts, ends = (self._places(text, on_street) for text in (start, end))
        if street and not (starts and ends) and start.isdecimal() and end.isdecimal():
            return self.of_text(street, f"{start}-{end}")
        for text, places in ((start, starts), (end, ends)):
            if not places:
                reason = "no junction of the street is called so" if street else "no such junction"
                return Found(reason=reason, text=text)
        paths = [
            path
            for vertex in starts
            for path in self._paths(vertex, ends, on_street, goes_on=address is not None)
        ]
        if not paths:
            return Found(reason="no street joins these two", text=f"{start} - {end}")
        if length is not None:
            paths = [min(paths, key=lambda path: abs(path[0] - length))]
        # A dual carriageway meets a cross street twice, so each way counts.
        shortest = min(path[0] for path in paths)
        found = [
            self._one_way(streets.sides(edge), vertex)
            for metres, path in paths
            if metres <= 1.5 * shortest
            for edge, vertex in path
        ]
        edges = list(dict.fromkeys(edge for one in found for edge in one.edges))
        return Found(edges, other_sides=[edge for one in found for edge in one.other_sides])

    def _likeliest(self, parallel: list[int], length: float | None) -> list[int]:
        if length is None:
            return parallel
        edges = self._streets.edges
        return self._streets.sides(min(parallel, key=lambda at: abs(edges[at].length - length)))

    def _one_way(self, edges: Sequence[int], start: Hashable) -> Found:
        along = [edge for edge in edges if self._streets.may_leave(edge, start)] or edges
        return Found(along, other_sides=[edge for edge in edges if edge not in along])

    def _unknown(self, text: str) -> Found:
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
        for name, edge in self._stops.items():
            if (address := self._address(_ROW_OF_STOP.sub("", name))) and address.numbers:
                houses[address.street].setdefault(address.numbers[0], []).append(edge)
        return houses

    def _on_street(self, edges: Sequence[int], key: str) -> dict[Hashable, list[int]]:
        """The street's edges at each of its vertices."""
        if key not in self._vertices_of:
            found = self._vertices_of[key] = defaultdict(list)
            for at in edges:
                for vertex in dict.fromkeys(
                    (self._streets.edges[at].start, self._streets.edges[at].end)
                ):
                    found[vertex].append(at)
        return self._vertices_of[key]

    @cached_property
    def _vertices_of(self) -> dict[str, dict[Hashable, list[int]]]:
        return {}

    def _places(self, text: str, on_street: dict[Hashable, list[int]]) -> list[Hashable]:
        streets = self._streets
        if (vertex := streets.vertex(text)) is not None and vertex in on_street:
            return [vertex]
        if (pair := PAIR.fullmatch(text)) and (geography := streets.network.geography):
            point = float(pair[2]), float(pair[1])
            away = {at: math.dist(geography.positions[at], point) for at in on_street}
            return [at for at in away if away[at] < _SAME_PLACE]
        crossing = [
            {end for at in self._edges_of.get(self._key(name), ()) for end in self._ends(at)}
            for name in ([text] if self._key(text) in self._edges_of else text.split(" / "))
        ]
        return sorted((at for at in set.intersection(*crossing) if at in on_street), key=str)

    def _ends(self, edge: int) -> tuple[Hashable, Hashable]:
        return self._streets.edges[edge].start, self._streets.edges[edge].end

    def _paths(
        self,
        start: Hashable,
        ends: Sequence[Hashable],
        on_street: dict[Hashable, list[int]],
        *,
        goes_on: bool,
    ) -> Iterator[tuple[float, list[tuple[int, Hashable]]]]:
        """The shortest way along the street to each end: its length, and each edge's start."""
        streets, order, seen = self._streets, count(), set[Hashable]()
        queue: list[tuple[float, int, Hashable, list[tuple[int, Hashable]]]] = [
            (0.0, -1, start, [])
        ]
        while queue:
            length, _, at, path = heapq.heappop(queue)
            is_loop = len(path) == 1 and at == start
            if at in ends and path and (len(path) == 1 or at not in seen):
                yield length, path
            if at in seen or is_loop or (path and not goes_on):
                continue
            seen.add(at)
            for edge in on_street[at]:
                further = length + streets.edges[edge].length, next(order)
                heapq.heappush(queue, (*further, streets.other_end(edge, at), [*path, (edge, at)]))


def _span(first: str, last: str | None) -> tuple[int, int]:
    return int(first), max(int(first), int(last or 0))


def _edges_of_houses(houses: dict[int, list[int]], first: int, last: int) -> list[int]:
    """Those of the numbers. One that no stop has is taken to stand by its side's nearest."""
    step = 1 if (last - first) % 2 else 2
    numbers = [first] if first == last and first in houses else []
    numbers = numbers or [one for one in houses if one in range(first, last + 1, step)]
    numbers = numbers or [min(houses, key=lambda one: ((one - first) % 2, abs(one - first)))]
    return list(dict.fromkeys(edge for number in numbers for edge in houses[number]))
