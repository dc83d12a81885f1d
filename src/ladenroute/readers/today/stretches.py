"""The edges of a stretch between two vertices, cross streets or positions."""

import heapq
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence, Set
from functools import cache, cached_property
from itertools import count

from ladenroute.readers.stops.headings import PAIR
from ladenroute.readers.today.names import Found, Names
from ladenroute.readers.today.streets import Streets

_DEAD_END = re.compile(r"(?:the )?(?:dead[ -]?end|end|cul[ -]de[ -]sac)", re.IGNORECASE)
_IN_BRACKETS = re.compile(r".*\(([^()]*)\)")
_DECIMALS = 5  # Of a position, as the outputs give it.
_MOST_TRIED = 2000  # Edges, in the search for a way of a given length.

_Path = list[tuple[int, Hashable]]  # Each edge, with the vertex where it is entered.
_Street = dict[Hashable, list[int]]  # Its edges at each of its vertices.


class Stretches:
    def __init__(self, streets: Streets, names: Names) -> None:
        self._streets, self._names = streets, names
        self._street = cache(self._street_called)

    def find(self, street: str | None, start: str, end: str, length: float | None) -> Found:
        """A `length` tells apart the stretches that have the same ends."""
        streets, key = self._streets, self._names.key_of(street) if street else ""
        first = streets.vertex(start)
        if not key and (direct := streets.between(first, streets.vertex(end))):
            if length is not None:
                nearest = min(direct, key=lambda at: abs(streets.edges[at].length - length))
                direct = streets.sides(nearest)
            return self._found([(edge, first) for edge in direct])
        if key is None:
            return self._names.unknown(street or "")
        own = self._street(key)
        starts, ends = self._places(start, own), self._places(end, own)
        if street and not (starts and ends) and start.isdecimal() and end.isdecimal():
            return self._names.of_text(street, f"{start}-{end}")
        for text, places in ((start, starts), (end, ends)):
            if not places:
                reason = "no junction of the street is called so" if street else "no such junction"
                return Found(reason=reason, text=text)
        if length and (path := self._of_length(starts, set(ends), own, length)):
            return self._found(path)
        paths = [one for at in starts for one in self._shortest(at, set(ends), own, bool(key))]
        if not paths:
            return Found(reason="no street joins these two", text=f"{start} - {end}")
        if length is not None:
            paths = [min(paths, key=lambda one: abs(one[0] - length))]
        # A dual carriageway meets a cross street twice, so each way counts.
        longest = 1.5 * min(metres for metres, _ in paths)
        return self._found([step for metres, path in paths if metres <= longest for step in path])

    def _found(self, path: _Path) -> Found:
        edges, others = dict[int, None](), list[int]()
        for edge, start in path:
            sides = self._streets.sides(edge)
            along = [one for one in sides if self._streets.may_leave(one, start)] or sides
            edges |= dict.fromkeys(along)
            others += (one for one in sides if one not in along)
        return Found(list(edges), other_sides=others)

    def _street_called(self, key: str) -> _Street:
        found = defaultdict[Hashable, list[int]](list)
        for at in self._names.edges_of(key):
            edge = self._streets.edges[at]
            for vertex in dict.fromkeys((edge.start, edge.end)):
                found[vertex].append(at)
        return dict(found)

    @cached_property
    def _at_position(self) -> dict[tuple[float, float], list[Hashable]]:
        found, geography = defaultdict(list), self._streets.network.geography
        for vertex, (x, y) in geography.positions.items() if geography else ():
            found[round(y, _DECIMALS), round(x, _DECIMALS)].append(vertex)
        return found

    def _places(self, text: str, street: _Street) -> list[Hashable]:
        """The street's vertices that a text may mean."""
        streets, names = self._streets, self._names
        exact = match[1] if (match := _IN_BRACKETS.fullmatch(text[:300])) else text
        for label in (text, exact):
            if (vertex := streets.vertex(label)) in street:
                return [vertex]
        if pair := PAIR.fullmatch(exact):
            position = round(float(pair[1]), _DECIMALS), round(float(pair[2]), _DECIMALS)
            return [at for at in self._at_position.get(position, ()) if at in street]
        if _DEAD_END.fullmatch(text):
            around = ((at, streets.edges_at[at]) for at in street)
            return [
                at for at, edges in around if len({streets.other_end(e, at) for e in edges}) < 2
            ]
        for crossing in ([text], text.split(" / ")):
            if all(keys := list(map(names.key_of, crossing))):
                others = [self._street(key) for key in keys]
                return [at for at in others[0] if all(at in one for one in (street, *others))]
        return []

    def _of_length(
        self, starts: Sequence[Hashable], ends: Set[Hashable], street: _Street, length: float
    ) -> _Path:
        """A way of just this length, as a plan's workbook lists it. It may go round a block."""
        streets, close = self._streets, 1e-7 * length
        stack: list[tuple[float, Hashable, _Path]] = [(length, at, []) for at in starts]
        for _ in range(_MOST_TRIED):
            if not stack:
                break
            left, at, path = stack.pop()
            if abs(left) <= close and at in ends:
                return path
            for edge in street[at]:
                is_new = all(edge != earlier for earlier, _ in path)
                if is_new and (rest := left - streets.edges[edge].length) >= -close:
                    stack.append((rest, streets.other_end(edge, at), [*path, (edge, at)]))
        return []

    def _shortest(
        self, start: Hashable, ends: Set[Hashable], street: _Street, goes_on: bool
    ) -> Iterator[tuple[float, _Path]]:
        """The shortest way to each end, and its length. Unless it `goes_on`, it is one edge."""
        streets, order, seen = self._streets, count(), set[Hashable]()
        queue: list[tuple[float, int, Hashable, _Path]] = [(0.0, -1, start, [])]
        while queue:
            length, _, at, path = heapq.heappop(queue)
            if at in ends and path and (len(path) == 1 or at not in seen):
                yield length, path
            if at in seen or (path and not goes_on):
                continue
            seen.add(at)
            for edge in street[at]:
                further = length + streets.edges[edge].length, next(order)
                heapq.heappush(queue, (*further, streets.other_end(edge, at), [*path, (edge, at)]))
