"""Bridges and tunnels: how high a line lies, and where two lines only pass over each other."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ladenroute.model.geography import Point
from ladenroute.model.values import NO
from ladenroute.streets.cells import listed, text_of
from ladenroute.streets.geodesy import Points


class Level(NamedTuple):
    """The level of a line, and of its ends. Ends that are `stated` have columns of their own."""

    along: Hashable
    start: Hashable
    end: Hashable
    stated: bool = False

    def reversed(self) -> "Level":
        return self._replace(start=self.end, end=self.start)

    @property
    def structure(self) -> str:
        """A line that is off the ground anywhere is a "bridge" or a "tunnel"."""
        for level in self[:3]:
            if level and isinstance(level, int):
                return "bridge" if level > 0 else "tunnel"
        return ""


# By heading, in small letters and with no punctuation.
ROLES = {
    "layer": re.compile("layer|level|zlevel|zlev|niveau|ebene|positionparrapportausol|possol"),
    "bridge": re.compile("(is)?bridge(yn|flag)?|br(ü|ue)cke|pont|puente|brug"),
    "tunnel": re.compile("(is)?tunnel(yn|flag)?"),
    "structure": re.compile("brunnel|structure|struct(ure)?type|roadstructure"),
    "start": re.compile("(f|from|frm|start)(zlev(el)?|elev|level(code)?|lvlco|gradeseparation)"),
    "end": re.compile("(t|to|end)(zlev(el)?|elev|level(code)?|lvlco|gradeseparation)"),
}
_END_LEVEL = "(node)?(z?lev(el)?|lvl|elev|grade|z)(code?|co|cd)?"
# Edition 3 knows more headings for the ends, such as LION's NodeLevelF.
MORE_ROLES = ROLES | {
    role: re.compile(f"{ROLES[role].pattern}|({side}){_END_LEVEL}|{_END_LEVEL}({side})")
    for role, side in (("start", "f|fr|from|frm|start|begin"), ("end", "t|to|end"))
}
_GROUND_CODES = (0, ord("m"), 13)  # LION's is M, and CSCL's is 13.
_NOT_APPLICABLE = "99"
_MOST_LEVELS = 26
_OFF_THE_LINE = 2e-7  # Degrees: what rounding to seven digits can move a point by.
_AT_GROUND = {"", "nan", "none", "null", "building_passage", "culvert", "covered", *NO}


def level_of(cells: Mapping[str, Any], *, trusts_ends: bool = False) -> Level:
    """A line's level, from its cells by role. A layer that is no number is only a name."""
    words = tuple((role, text_of(listed(cell)[0]).lower()) for role, cell in cells.items())
    return _level_in(words, trusts_ends)


@lru_cache(maxsize=1024)
def _level_in(by_role: tuple[tuple[str, str], ...], trusts_ends: bool) -> Level:
    words = dict(by_role)
    structure = words.get("structure", "")
    is_over = words.get("bridge", "") not in _AT_GROUND or re.search("bridge|viaduct", structure)
    is_under = words.get("tunnel", "") not in _AT_GROUND or "tunnel" in structure
    along = _number(words.get("layer")) or (1 if is_over else -1 if is_under else 0)
    start, end = (_number(words.get(role)) for role in ("start", "end"))
    if start is None or end is None:
        return Level(along, along, along)
    return Level(along or (start if start == end else 0), start, end, trusts_ends)


def end_levels(starts: Sequence[Any], ends: Sequence[Any]) -> tuple[list[Any], list[Any], bool]:
    """The levels of the lines' starts and ends above the ground, from numbers or letters.

    The ground is the usual code for it, or else the commonest. Also return whether to trust them:
    if no line climbs, each may just repeat its line's level.
    """
    words = [text_of(listed(cell)[0]).lower() for cell in (*starts, *ends)]
    words = ["" if word == _NOT_APPLICABLE else word for word in words]
    codes = [ord(word) if re.fullmatch("[a-z]", word) else _number(word) for word in words]
    counts = Counter(code for code in codes if code is not None)
    ground = next((code for code in _GROUND_CODES if code in counts), None)
    ground = max(counts, key=counts.__getitem__, default=0) if ground is None else ground
    levels = [None if code is None else code - ground for code in codes]
    pairs = zip(levels[: len(starts)], levels[len(starts) :], strict=True)
    climbs = any(None not in pair and pair[0] != pair[1] for pair in pairs)
    # Heights in metres under such a heading differ a little wherever two lines meet.
    is_code = len(counts) <= _MOST_LEVELS and 2 * counts[ground] >= counts.total()
    return levels[: len(starts)], levels[len(starts) :], climbs and is_code


def are_heights(cells: Sequence[Any]) -> bool:
    """Whether a column of levels is mostly 0, unlike levels of service, which begin at 1."""
    heights = [_number(text_of(listed(cell)[0])) or 0 for cell in cells]
    return min(heights, default=0) < 0 or 2 * heights.count(0) >= len(heights)


def _number(word: str | None) -> int | None:
    return int(word) if word and re.fullmatch(r"[+-]?\d{1,3}", word) else None


def shared_points(node_of: np.ndarray) -> list[list[int]]:
    """The points at each node that has more than one."""
    shared = defaultdict(list)
    for point in np.flatnonzero(np.bincount(node_of)[node_of] > 1).tolist():
        shared[node_of[point]].append(point)
    return list(shared.values())


def overpasses(
    points: Points,
    line_of: np.ndarray,
    node_of: np.ndarray,
    levels: Sequence[Hashable],
    exact: bool,
    is_stated: Sequence[bool],
) -> Iterator[list[int]]:
    """Yield the points of each level that only passes over or under the node that it shares.

    That is so where the arms of two levels alternate round the node. A ramp, or two tunnels that
    come out side by side, make a junction. With `exact` topology, so does any point but one that
    a tool has added on a straight stretch. Where three or more ends meet and each has its level
    stated, those levels alone decide.
    """
    for meeting in shared_points(node_of):
        if len({levels[point] for point in meeting}) == 1:
            continue
        members, arms = defaultdict(list), defaultdict[Hashable, list[float]](list)
        passing = set()
        for point in meeting:
            members[levels[point]].append(point)
            offsets = list(_arms(points, line_of, point))
            arms[levels[point]] += [math.atan2(*offset) for offset in offsets]
            passing |= {levels[point]} if _is_straight(offsets) else set()
        if len(meeting) > 2 and all(is_stated[point] for point in meeting):
            lowest = min(members, key=lambda level: (level != 0, str(level)))
            yield from (members[level] for level in members if level != lowest)
            continue
        crossing = {
            max(pair, key=lambda level: (level != 0, str(level)))
            for pair in combinations(arms, 2)
            if _alternate(arms[pair[0]], arms[pair[1]])
        }
        yield from (
            members[one] for one in members if one in crossing and (not exact or one in passing)
        )


def _arms(points: Points, line_of: np.ndarray, point: int) -> Iterator[Point]:
    for other in (point - 1, point + 1):
        if 0 <= other < len(points) and line_of[other] == line_of[point]:
            east, north = (points[other] - points[point]).tolist()
            if east or north:
                yield east, north


def _is_straight(arms: Sequence[Point]) -> bool:
    if len(arms) != 2:
        return False
    (x, y), (other_x, other_y) = arms
    return abs(x * other_y - y * other_x) <= _OFF_THE_LINE * math.dist(*arms)


def _alternate(ours: Sequence[float], theirs: Sequence[float]) -> bool:
    around = sorted([(angle, 0) for angle in ours] + [(angle, 1) for angle in theirs])
    return sum(around[at - 1][1] != side for at, (_, side) in enumerate(around)) >= 4
