"""Which edges lie in a polygon, and which a line runs along."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ladenroute.model.network import Network
from ladenroute.streets.geodesy import Points, local_metres, map_library

BESIDE = 15.0  # Metres by which two drawings of one street may differ.
_AS_NEAR = 1.0  # Metres.
_KERB = 3.0  # Metres from the centreline.
_PARALLEL = 0.8  # The cosine of 37°.
_SAMPLE_EVERY, _FEWEST_SAMPLES, _MOST_SAMPLES = 20.0, 5, 25


class Along(NamedTuple):
    """The lines of an `owner` run along an `edge`, so many metres from where they begin."""

    owner: int
    edge: int
    metres: float
    goes_with: bool
    goes_against: bool


class _Segments(NamedTuple):
    """The straight parts of some lines. `before` is the length of all that come earlier."""

    lines: Any
    starts: Points
    spans: Points
    before: Any
    tree: Any


class ShapeMatcher:
    """A network's edges on a plane, in metres if it lies on the earth."""

    def __init__(self, network: Network) -> None:
        assert network.geography is not None
        self._shapely, self._is_earth = map_library("shapely"), network.geography.earth
        shapes = list(map(network.shape_of, network.edges))
        self._origin = shapes[0][0]
        self.edges = self.lines_of(shapes)

    def lines_of(self, shapes: Sequence[Any]) -> Any:
        """Lines on the plane, from the points of each in the network's coordinates."""
        points = np.array([point for shape in shapes for point in shape], float).reshape(-1, 2)
        owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
        return self._shapely.linestrings(self._projected(points), indices=owners)

    def on_plane(self, geometries: Any) -> Any:
        return self._shapely.transform(geometries, self._projected)

    def _projected(self, points: Points) -> Points:
        return local_metres(points, self._origin) if self._is_earth and len(points) else points

    def within(self, areas: Sequence[Any], kerbs: Any) -> Iterator[tuple[int, int]]:
        """Each area with an edge that it holds the most of. Areas that overlap may share one.

        Borders are drawn along streets, so an edge just outside counts too. `kerbs` is 1 for an
        edge that is a street's right side, -1 for a left side, and else 0.
        """
        shapely, edges = self._shapely, self._at_kerbs(kerbs)
        shapes = np.array(areas, dtype=object)
        wider, cores = shapely.buffer(shapes, BESIDE), shapely.buffer(shapes, -BESIDE)
        area, edge = shapely.STRtree(edges).query(wider, "intersects")

        def share_in(polygons: Any) -> Any:
            shapely.prepare(polygons)
            some, lines = polygons[area], edges[edge]
            share = shapely.covers(some, lines).astype(float)
            is_cut = (share == 0) & shapely.intersects(some, lines)
            inside = shapely.length(shapely.intersection(some[is_cut], lines[is_cut]))
            share[is_cut] = inside / np.maximum(shapely.length(lines[is_cut]), 1e-9)
            return share

        near = share_in(wider)
        order = np.lexsort((area, -near, -share_in(shapes).round(6), edge))
        is_taken = share_in(cores) > 0.5
        is_taken[order[np.unique(edge[order], return_index=True)[1]]] = True
        is_taken &= np.bincount(edge, near)[edge] >= 0.5
        return zip(area[is_taken].tolist(), edge[is_taken].tolist(), strict=True)

    def nearby(self, edges: Sequence[int], shapes: Any) -> Iterator[tuple[int, int]]:
        """Each of these edges, with each of the shapes that is near it, or else the nearest."""
        tree, lines = self._shapely.STRtree(shapes), self.edges[list(edges)]
        pairs = np.hstack((tree.query(lines, "dwithin", BESIDE), tree.query_nearest(lines)))
        return ((edges[at], shape) for at, shape in np.unique(pairs, axis=1).T.tolist())

    def _at_kerbs(self, kerbs: Any) -> Any:
        shapely, edges = self._shapely, self.edges.copy()
        at = np.flatnonzero(kerbs)
        moved = shapely.offset_curve(edges[at], -_KERB * kerbs[at])
        edges[at] = np.where(shapely.is_empty(moved), edges[at], moved)
        return edges

    def along(self, lines: Any, owners: Any) -> list[Along]:
        """The edges of which these lines run along half or more, in each owner's order.

        An edge that several owners' lines cover between them goes to the one with the most.
        """
        shapely, streets = self._shapely, self._segments(self.edges)
        drawn = self._segments(lines)
        edge_of, points, headings = self._samples()
        sample, segment, away, feet, cosine, metres = self._beside(points, headings, BESIDE, drawn)
        # A line belongs to the nearest street, and not to a service road beside that.
        far = np.flatnonzero(away > _AS_NEAR)
        rivals = self._beside(feet[far], drawn.spans[segment[far]], away[far] - _AS_NEAR, streets)
        is_kept = np.ones(len(sample), bool)
        is_kept[far[rivals[0]]] = False
        sample, cosine, metres = sample[is_kept], cosine[is_kept], metres[is_kept]
        owner = np.asarray(owners, np.int64)[drawn.lines[segment[is_kept]]]

        count, samples = len(self.edges), np.bincount(edge_of)
        pairs, pair = np.unique(owner * count + edge_of[sample], return_inverse=True)
        owner, edge = np.divmod(pairs, count)

        def share_of(is_counted: Any) -> Any:
            hits = np.unique(pair[is_counted] * len(points) + sample[is_counted]) // len(points)
            return np.bincount(hits, minlength=len(pairs)) / samples[edge]

        share = share_of(cosine != 0)
        order = np.lexsort((-share, edge))
        is_taken = share > 0.5
        is_taken[order[np.unique(edge[order], return_index=True)[1]]] = True
        covered = np.bincount(edge_of[np.unique(sample)], minlength=count) / samples
        is_taken &= (covered[edge] >= 0.5) & (shapely.length(self.edges)[edge] > 0)
        middle = np.bincount(pair, metres) / np.bincount(pair) if len(pair) else metres
        ways = (2 * share_of(way * cosine > 0) >= share for way in (1, -1))
        columns = (column[is_taken].tolist() for column in (owner, edge, middle, *ways))
        return sorted(map(Along, *columns), key=lambda one: (one.owner, one.metres))

    def _samples(self) -> tuple[Any, Points, Points]:
        """Points spread evenly along each edge: their edges, their places and their headings."""
        shapely, lengths = self._shapely, self._shapely.length(self.edges)
        counts = (lengths / _SAMPLE_EVERY).clip(_FEWEST_SAMPLES, _MOST_SAMPLES).astype(np.int64)
        edge = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge] + 0.5
        before, after = (
            shapely.get_coordinates(
                shapely.line_interpolate_point(self.edges[edge], at / counts[edge] * lengths[edge])
            )
            for at in (place - 0.01, place + 0.01)
        )
        return edge, (before + after) / 2, after - before

    def _segments(self, lines: Any) -> _Segments:
        points, line = self._shapely.get_coordinates(lines, return_index=True)
        spans = np.diff(points, axis=0)
        at = np.flatnonzero((line[:-1] == line[1:]) & spans.any(axis=1))
        tree = self._shapely.STRtree(
            self._shapely.linestrings(np.stack((points[at], points[at + 1]), axis=1))
        )
        lengths = np.hypot(*spans[at].T)
        return _Segments(line[at], points[at], spans[at], np.cumsum(lengths) - lengths, tree)

    def _beside(self, points: Points, headings: Points, reach: Any, among: _Segments) -> Any:
        """The pairs of a point and a segment that is parallel to its heading, and within reach."""
        reach = np.broadcast_to(reach, len(points))
        corners = np.column_stack((points - reach[:, None], points + reach[:, None]))
        point, segment = among.tree.query(self._shapely.box(*corners.T))
        spans, starts = among.spans[segment], among.starts[segment]
        lengths, ahead = np.hypot(*spans.T), headings[point]
        cosine = (spans * ahead).sum(1) / np.maximum(lengths * np.hypot(*ahead.T), 1e-300)
        share = (((points[point] - starts) * spans).sum(1) / lengths**2).clip(0, 1)
        feet = starts + share[:, None] * spans
        away, metres = np.hypot(*(points[point] - feet).T), among.before[segment] + share * lengths
        fits = (away <= reach[point]) & (np.abs(cosine) >= _PARALLEL)
        return [column[fits] for column in (point, segment, away, feet, cosine, metres)]
