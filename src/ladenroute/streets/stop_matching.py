"""Find the nearest street for many stops at once."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple
from unicodedata import combining, normalize

import numpy as np
from numpy.typing import NDArray

from ladenroute.model.edge import Edge
from ladenroute.model.geography import Geography, Point
from ladenroute.streets.geodesy import Points, local_metres, map_library

Indices = NDArray[np.int64]

FARTHEST = 100.0  # Metres from its street.
NO_STREET = -1
_MOST_WINDING = 2.0  # A street's length for each unit between its ends.
_TANGENT = 1e-4  # Of a street's length, each way. At a bend it spans both legs.

# Words with one abbreviation share it, since "St" may be either.
_SHORT_FORMS = {
    "st": "street str saint sankt strasse straat",
    "rd": "road",
    "av": "avenue ave avenida avinguda avda",
    "bd": "boulevard blvd boul bld bvd",
    "dr": "drive doctor",
    "ln": "lane",
    "pl": "place platz plaza",
    "ct": "court crt",
    "sq": "square",
    "ter": "terrace terr tce",
    "cres": "crescent",
    "cl": "close",
    "cir": "circle",
    "gdns": "gardens",
    "gr": "grove",
    "pk": "park",
    "pkwy": "parkway",
    "hwy": "highway",
    "wy": "way",
    "mt": "mount",
    "ch": "chemin",
    "rte": "route",
    "imp": "impasse",
    "c": "calle carrer",
    "r": "rua rue",
    "n": "north",
    "s": "south",
    "e": "east",
    "w": "west",
}
_SHORT = {word: short for short, words in _SHORT_FORMS.items() for word in words.split()}
_JOINED_STREET = re.compile(r"(?<=\w)(?:strasse|straat|str)\b")
_HOUSE_NUMBER = re.compile(r"^\d+\w?(?:[-/]\d+\w?)?,? +| +\d+\w?(?:[-/]\d+\w?)?$")


def name_key(name: str) -> str:
    """The same for "St. Mary's Road" and "ST MARYS RD", whatever the accents."""
    plain = "".join(c for c in normalize("NFKD", name.casefold()) if not combining(c))
    words = re.findall(r"[^\W_]+", _JOINED_STREET.sub(" st", re.sub("['\u2019]", "", plain)))
    return "".join(_SHORT.get(word, word) for word in words)


class Spots(NamedTuple):
    """For each stop, the `share` of its street that leads up to it, and which side it is on."""

    share: NDArray[np.float64]
    is_across: NDArray[np.bool_]  # From the kerb of a vehicle that drives from start to end.


class StopMatcher:
    """Streets and stops on one plane, in metres. A stop's point is NaN if it has none."""

    def __init__(
        self,
        streets: Sequence[Edge],
        geography: Geography,
        points: Points,
        street_names: Sequence[str],
        *,
        keeps_left: bool,
    ) -> None:
        self._shapely, at = map_library("shapely"), geography.positions
        shapes = [street.shape or (at[street.start], at[street.end]) for street in streets]
        # Drawn the same way round, the two directions of a street are exactly as near.
        self._is_turned = np.array([shape[::-1] < shape for shape in shapes])
        drawn = np.array([point for shape in shapes for point in min(shape, shape[::-1])], float)
        if geography.earth:
            drawn, points = (local_metres(some, shapes[0][0]) for some in (drawn, points))
        else:
            drawn, points = (some * _metres_in_unit(streets, shapes) for some in (drawn, points))
        owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
        self._lines = self._shapely.linestrings(drawn, indices=owners)
        self._xy, self._points = points, self._shapely.points(points)
        self._keeps_left = keeps_left
        self._is_oneway = np.array([street.oneway for street in streets])
        self._street_names, self._own_names = _numbered([s.name for s in streets], street_names)

    def nearest(self, stops: Indices, streets: Indices) -> Indices:
        """For each of these stops, the nearest of these streets within reach, or NO_STREET.

        Of streets that are as near, one whose kerb it is on wins, and then the first.
        """
        found = np.full(len(stops), NO_STREET)
        if not (len(stops) and len(streets)):
            return found
        tree = self._shapely.STRtree(self._lines[streets])
        which, near = tree.query_nearest(self._points[stops], max_distance=FARTHEST)
        near = streets[near]
        is_across = (np.bincount(which)[which] > 1) & self._is_oneway[near]
        if is_across.any():
            is_across[is_across] = self.spots(stops[which[is_across]], near[is_across]).is_across
        order = np.lexsort((near, is_across, which))
        firsts = order[np.unique(which[order], return_index=True)[1]]
        found[which[firsts]] = near[firsts]
        return found

    def nearest_namesake(self, stops: Indices, streets: Indices) -> Indices:
        """The same, but only among the streets of each stop's own name."""
        found = np.full(len(stops), NO_STREET)
        namesakes = _grouped(self._street_names[streets])
        for name, some in _grouped(self._own_names[stops]).items():
            if name in namesakes:
                found[some] = self.nearest(stops[some], streets[namesakes[name]])
        return found

    def is_namesake(self, stops: Indices, streets: Indices) -> NDArray[np.bool_]:
        own = self._own_names[stops]
        is_same: NDArray[np.bool_] = (own >= 0) & (own == self._street_names[streets])
        return is_same

    def distances(self, stops: Indices, streets: Indices) -> NDArray[np.float64]:
        return np.asarray(self._shapely.distance(self._points[stops], self._lines[streets]))

    def spots(self, stops: Indices, streets: Indices) -> Spots:
        """Where each of these stops lies beside its street."""
        shapely, lines, is_turned = self._shapely, self._lines[streets], self._is_turned[streets]
        with np.errstate(invalid="ignore"):  # A street may have no length.
            share = shapely.line_locate_point(lines, self._points[stops], normalized=True)
        share = np.nan_to_num(share)

        def point_at(shares: Any) -> Any:
            points = shapely.line_interpolate_point(lines, shares.clip(0, 1), normalized=True)
            return shapely.get_coordinates(points)

        before, after = point_at(share - _TANGENT), point_at(share + _TANGENT)
        ahead, aside = after - before, self._xy[stops] - before
        leftward = (ahead[:, 0] * aside[:, 1] - ahead[:, 1] * aside[:, 0]) * (1 - 2 * is_turned)
        is_across = leftward < 0 if self._keeps_left else leftward > 0
        return Spots(np.where(is_turned, 1 - share, share), is_across)


def _metres_in_unit(streets: Sequence[Edge], shapes: Sequence[Sequence[Point]]) -> float:
    """A plane is in metres, unless the streets are far longer than they are drawn."""
    drawn = math.fsum(math.dist(*hop) for shape in shapes for hop in pairwise(shape))
    ratio = math.fsum(street.length for street in streets) / drawn if drawn else 1.0
    return ratio if ratio > _MOST_WINDING else 1.0


def _numbered(street_names: Sequence[str], own_names: Sequence[str]) -> tuple[Indices, Indices]:
    """A number for each name, equal where they match, and -1 for a stop's that no street has."""
    key_of, numbers = cache(name_key), dict[str, int]()
    of_streets = [numbers.setdefault(key_of(name), len(numbers)) for name in street_names]
    numbers.pop("", None)

    @cache
    def number_of(name: str) -> int:
        without_number = _HOUSE_NUMBER.sub("", name)
        return numbers.get(key_of(name), numbers.get(key_of(without_number), -1))

    return np.array(of_streets, np.int64), np.array(list(map(number_of, own_names)), np.int64)


def _grouped(numbers: Indices) -> dict[int, list[int]]:
    """The positions of each number."""
    groups = defaultdict(list)
    for at, number in enumerate(numbers.tolist()):
        groups[number].append(at)
    return groups
