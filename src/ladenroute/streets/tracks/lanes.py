"""Each direction of each street as a lane, and the places on lanes that lie near a point."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ladenroute.model.geography import Point
from ladenroute.model.network import Network
from ladenroute.streets.geodesy import Points, local_metres

_LONGEST_SEGMENT = 20.0  # Metres. Longer ones are cut, so that their middles can be searched.
_MOST_SEGMENTS = 64  # Of those near a point, only the nearest count.


class Lane(NamedTuple):
    """A way along a line of the map, whether or not it is legal.

    `arcs` are those that drive it: arc 2e runs along edge e, and arc 2e + 1 against it. There are
    several where each side of the street is an edge.
    """

    start: Hashable
    end: Hashable
    arcs: list[int]


class Nearby(NamedTuple):
    """For some points, each place where a line comes nearest to one, in the points' order."""

    point: np.ndarray
    line: np.ndarray
    along: np.ndarray
    away: np.ndarray


class Lanes:
    """Lane 2n runs along line n, and lane 2n + 1 against it. `metres` are by lane, as drawn."""

    def __init__(self, network: Network) -> None:
        self.network, self.all = network, list[Lane]()
        self.leaving = defaultdict[Hashable, list[int]](list)
        self.of_edge, numbers, shapes = list[int](), dict[Hashable, int](), []
        for index, edge in enumerate(network.edges):
            shape = network.shape(index)
            if (lane := numbers.get((edge.start, edge.end, shape))) is None:
                lane = len(self.all)
                numbers[edge.end, edge.start, shape[::-1]] = lane + 1
                numbers[edge.start, edge.end, shape] = lane
                self.all += Lane(edge.start, edge.end, []), Lane(edge.end, edge.start, [])
                self.leaving[edge.start].append(lane)
                self.leaving[edge.end].append(lane + 1)
                shapes.append(shape)
            self.of_edge.append(lane)
            self.all[lane].arcs.append(2 * index)
            self.all[lane ^ 1].arcs.append(2 * index + 1)
        self._origin: Point = shapes[0][0]
        self._cut_into_segments(shapes)

    def _cut_into_segments(self, shapes: list[tuple[Point, ...]]) -> None:
        points = self.flat(np.array([point[:2] for shape in shapes for point in shape]))
        lines = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
        hops = np.flatnonzero(lines[:-1] == lines[1:])
        spans = points[hops + 1] - points[hops]
        parts = np.ceil(np.hypot(*spans.T) / _LONGEST_SEGMENT).clip(1, 500).astype(int)
        hop = np.repeat(np.arange(len(hops)), parts)
        part = np.arange(len(hop)) - (np.cumsum(parts) - parts)[hop]
        self._spans, self._lines = (spans / parts[:, None])[hop], lines[hops][hop]
        self._starts = points[hops][hop] + part[:, None] * self._spans
        self._lengths = np.hypot(*self._spans.T)
        self._so_far = np.cumsum(self._lengths) - self._lengths
        self._firsts = np.searchsorted(self._lines, np.arange(len(shapes)))
        self.metres = np.repeat(np.bincount(self._lines, self._lengths), 2)
        self._tree = KDTree(self._starts + self._spans / 2)

    def flat(self, degrees: Points) -> Points:
        """Longitudes and latitudes as metres on the map's plane."""
        return local_metres(degrees, self._origin)

    def middle(self, line: int) -> Points:
        along = self._so_far[self._firsts[line]] + self.metres[2 * line] / 2
        at = np.searchsorted(self._so_far, along, side="right") - 1
        share = (along - self._so_far[at]) / (self._lengths[at] or 1)
        return np.asarray(self._starts[at] + share * self._spans[at])

    def near(self, points: Points, radius: float) -> Nearby:
        """A line that bends, as a hairpin does, may come near to one point in several places."""
        reach = radius + _LONGEST_SEGMENT / 2
        found = np.sort(self._tree.query(points, _MOST_SEGMENTS, distance_upper_bound=reach)[1])
        point, column = np.nonzero(found < len(self._lines))
        segment = found[point, column]
        offsets, spans = points[point] - self._starts[segment], self._spans[segment]
        lengths, line = self._lengths[segment], self._lines[segment]
        share = ((offsets * spans).sum(1) / np.maximum(lengths**2, 1e-12)).clip(0, 1)
        away = np.hypot(*(offsets - share[:, None] * spans).T)
        follows = (np.diff(segment) == 1) & (np.diff(point) == 0) & (np.diff(line) == 0)
        kept = away <= radius
        kept[1:] &= ~follows | (away[1:] < away[:-1])
        kept[:-1] &= ~follows | (away[:-1] <= away[1:])
        along = self._so_far[segment] - self._so_far[self._firsts[line]] + share * lengths
        return Nearby(point[kept], line[kept], along[kept], away[kept])
