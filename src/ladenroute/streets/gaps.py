"""Where drawn lines look as if they should meet, and do not."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ladenroute.model.geography import Point
from ladenroute.model.notes import Gravity, note_on_length
from ladenroute.streets.geodesy import Points, local_metres, map_library, points_of
from ladenroute.streets.raw import Row

# Metres. Within one part of the network, a wider gap is likely a true dead end.
_GAP_BETWEEN_PARTS, _GAP_WITHIN_A_PART = 10.0, 3.0


def segments_of(plane: Points, line_of: np.ndarray) -> tuple[np.ndarray, Any]:
    """The first point of each straight segment of the lines, and a spatial index of those."""
    shapely, starts = map_library("shapely"), np.flatnonzero(line_of[:-1] == line_of[1:])
    segments = shapely.linestrings(np.stack([plane[starts], plane[starts + 1]], 1))
    return starts, shapely.STRtree(segments)


def crossings_of(plane: Points, line_of: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where two lines cross inside a segment of at least one of them.

    For each crossing, it gives the first points of both segments, and how far along each it lies.
    """
    starts, tree = segments_of(plane, line_of)
    one, other = starts[tree.query(tree.geometries)]
    one, other = (side[line_of[one] < line_of[other]] for side in (one, other))

    def cross(a: Points, b: Points) -> Points:
        return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]

    span, across = plane[one + 1] - plane[one], plane[other + 1] - plane[other]
    offset, area = plane[other] - plane[one], cross(span, across)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.stack([cross(offset, across) / area, cross(offset, span) / area], 1).round(6)
    meet = ((shares >= 0) & (shares <= 1)).all(1) & ((shares > 0) & (shares < 1)).any(1)
    meet &= np.abs(area) > 1e-3 * np.hypot(*span.T) * np.hypot(*across.T)  # Not along each other.
    return np.stack([one, other], 1)[meet], shares[meet]


def notes_on_gaps(rows: Sequence[Row], *, exact: bool) -> Iterator[str]:
    """Warnings of near misses and of crossings, in rows whose vertices are numbers.

    Where the source had `exact` topology, only what an edit may have cut off is in doubt.
    """
    finder = _GapFinder(rows, exact)
    ends, gaps = finder.near_misses()
    if len(gaps):
        what = f"Lines end up to {gaps.max():.1f} m short of another"
        cure = f"To join them: --snap {math.ceil(gaps.max() + 0.01)}."
        yield finder.note(what, ends, cure)
    if len((crossing := finder.crossings()).pairs):
        cure = "If they are no bridges: --join-crossings."
        yield finder.note("Lines cross without sharing a point", crossing, cure)


class _Misses(NamedTuple):
    """Pairs of streets, a point of the map for each, and whether they lie in different parts."""

    pairs: np.ndarray
    spots: Points
    apart: np.ndarray


class _GapFinder:
    def __init__(self, rows: Sequence[Row], exact: bool) -> None:
        self._exact = exact
        cells = [row for _, row in rows]
        self._degrees, self._line_of = points_of([row["shape"] for row in cells])
        # This projection is five times as quick as the usual one, and as true within a region.
        self._plane = local_metres(self._degrees, cells[0]["shape"][0], "sterea")
        self._last = np.flatnonzero(np.diff(self._line_of, append=-1))
        self._ends = np.array([(row["from"], row["to"]) for row in cells])
        self._lengths = np.array([row["length"] for row in cells])
        self._levels = np.unique([str(row["level"].along) for row in cells], return_inverse=True)[1]
        count = self._ends.max() + 1
        graph = coo_array((np.ones(len(cells)), tuple(self._ends.T)), shape=(count, count))
        self._part = connected_components(graph, directed=False)[1][self._ends[:, 0]]

    def near_misses(self) -> tuple[_Misses, np.ndarray]:
        """Dead ends beside another street, and how wide each gap is."""
        shapely = map_library("shapely")
        street, side = np.nonzero(np.bincount(self._ends.ravel())[self._ends] == 1)
        point = np.where(side, self._last[street], np.append(0, self._last + 1)[street])
        lines = shapely.linestrings(self._plane, indices=self._line_of)
        tips = shapely.points(self._plane[point])
        tip, near = shapely.STRtree(lines).query(tips, "dwithin", _GAP_BETWEEN_PARTS)
        own, gaps = street[tip], shapely.distance(tips[tip], lines[near])
        apart = self._part[own] != self._part[near]
        # A short stub ends near the street that it leaves.
        is_stub = self._lengths[own] < 3 * gaps
        keep = (own != near) & (apart | ((gaps <= _GAP_WITHIN_A_PART) & ~is_stub))
        keep &= (self._levels[own] == self._levels[near]) | apart
        keep &= (apart & (gaps <= _GAP_WITHIN_A_PART)) | (not self._exact)
        nearest = np.flatnonzero(keep)[np.argsort(gaps[keep], kind="stable")]
        nearest = nearest[np.unique(tip[nearest], return_index=True)[1]]
        pairs = np.stack([own, near], 1)[nearest]
        return _Misses(pairs, self._degrees[point[tip[nearest]]], apart[nearest]), gaps[nearest]

    def crossings(self) -> _Misses:
        segments, shares = crossings_of(self._plane, self._line_of)
        pairs = self._line_of[segments]
        keep = self._levels[pairs[:, 0]] == self._levels[pairs[:, 1]]
        apart = self._part[pairs[:, 0]] != self._part[pairs[:, 1]]
        keep &= apart | (not self._exact)
        first, share = segments[keep, 0], shares[keep, :1]
        spots = self._degrees[first] * (1 - share) + self._degrees[first + 1] * share
        return _Misses(pairs[keep], spots, apart[keep])

    def note(self, what: str, misses: _Misses, cure: str) -> str:
        """A note with the length of the parts that are cut off, or else of the streets."""
        pairs, spots, apart = misses
        touched = np.isin(np.arange(len(self._part)), pairs[:, 0])
        gravity, effect = Gravity.DOUBTFUL, "they are not joined"
        if apart.any():
            main = np.bincount(self._part, self._lengths).argmax()
            touched = np.isin(self._part, self._part[pairs[apart]]) & (self._part != main)
            gravity, effect = Gravity.UNSERVED, "streets are cut off"
        spot: Point = spots[apart.argmax()].tolist()
        count = f"{len(pairs):,} places, such as" if len(pairs) > 1 else "one place,"
        what = f"{what} in {count} {spot[1]:.5f},{spot[0]:.5f}, and so {effect}"
        return note_on_length(
            gravity, what, self._lengths[touched].sum(), self._lengths.sum(), cure
        )
