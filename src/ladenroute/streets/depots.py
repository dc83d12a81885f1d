"""Put the terminals where the streets can be reached from, and left for."""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from statistics import fmean

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ladenroute.model.errors import InputError, shown
from ladenroute.model.geography import Geography, Point
from ladenroute.model.vehicle import Vehicle
from ladenroute.streets.nearest import StreetIndex
from ladenroute.streets.raw import RawNetwork

_FAR = 200.0  # Metres.
_AT_A_VERTEX = 5.0  # Metres along the street.
NO_STOPPING = ("motorway", "motorway_link")
_SWAP_IF_NEARER_BY = 10
_USABLE_SHARE = 0.2  # Of the largest part: less is a car park or a cut-off corner.


class TerminalFinder:
    """Finds a vertex for a terminal, in a strongly connected part that is large enough to use.

    Given the `streets`, it may also lie between two. Then it is labelled LAT,LON, and listed
    in `mid_street` with its position and its part.
    """

    def __init__(
        self,
        raw: RawNetwork,
        geography: Geography,
        vehicle: Vehicle | None,
        streets: StreetIndex | None,
    ) -> None:
        self.mid_street: dict[str, tuple[Point, int]] = {}
        self._streets, self._edges = streets, raw.edges
        self._geography, self._vertices = geography, list(geography.positions)
        self._number = {vertex: index for index, vertex in enumerate(self._vertices)}
        edges, count = raw.edges, len(self._vertices)
        # A route cannot pass a barrier, so no edge leads on from one.
        self._barriers = {t.path[1] for t in raw.turns if t.is_barrier and t.binds(vehicle)}
        edges = tuple(e for e in edges if self._barriers.isdisjoint((e.start, e.end))) or edges
        starts = np.array([self._number[edge.start] for edge in edges])
        ends = np.array([self._number[edge.end] for edge in edges])
        two_way = np.array([not edge.oneway for edge in edges])
        arcs = np.append(starts, ends[two_way]), np.append(ends, starts[two_way])
        graph = coo_array((np.ones(len(arcs[0])), arcs), shape=(count, count))
        parts, self._part = connected_components(graph, connection="strong")
        inside = self._part[starts] == self._part[ends]
        served = inside * np.array([edge.required * edge.length for edge in edges])
        self._served_length = np.bincount(
            self._part[starts], served if served.any() else inside, parts
        )
        self._is_served = np.isin(np.arange(count), [starts[served > 0], ends[served > 0]])

    def central(self, stops: Sequence[Point] = ()) -> Hashable:
        """In the largest part, the junction nearest to the middle of the stops or streets."""
        largest = self._part == np.argmax(self._served_length)
        among = largest & self._is_served if self._is_served.any() else largest
        points = [self._geography.positions[self._vertices[at]] for at in np.flatnonzero(among)]
        points = [self._geography.beside(points[0], point) for point in points]
        middle = fmean(x for x, _ in points), fmean(y for _, y in points)
        if stops:  # A stray one must not draw the depot away.
            x, y = np.median([self._geography.beside(middle, stop) for stop in stops], axis=0)
            middle = float(x), float(y)
        middle = self._geography.beside((0, 0), middle)
        return self._nearest(middle, among)[0]

    def snap(self, point: Point, role: str, beside: Hashable = None) -> tuple[Hashable, list[str]]:
        """Return the usable place nearest to (latitude, longitude) or (x, y), and any warning.

        If `beside` is a vertex, only its part is usable.
        """
        if beside in self._number:
            among = self._part == self._part[self._number[beside]]
        elif isinstance(beside, str) and beside in self.mid_street:
            among = self._part == self.mid_street[beside][1]
        else:
            among = self._served_length[self._part] >= _USABLE_SHARE * self._served_length.max()
        if not self._geography.earth:
            return self._nearest(point, among)[0], []
        first, second = point
        vertex, metres, cut = self._nearest_place((second, first), among)
        if metres > _FAR and self._nearest_place(point, among)[1] * _SWAP_IF_NEARER_BY < metres:
            flag = "" if role in ("site", "start_at") else f"--{role.split()[0]} "
            raise InputError(
                f"The {role} {first},{second} is far from the streets, and looks like LON,LAT. "
                f"Give the latitude first: {flag}{second},{first}"
            )
        if metres == math.inf:
            raise InputError(f"The {role} {first},{second} is not on the earth. Give LAT,LON.")
        if cut:
            self.mid_street[str(vertex)] = cut
        kind = "street, at" if cut else "junction,"
        warning = f"The {role} is {metres:,.0f} m from the nearest usable {kind} {shown(vertex)}."
        return vertex, [warning] if metres > _FAR else []

    def _nearest_place(
        self, point: Point, among: np.ndarray
    ) -> tuple[Hashable, float, tuple[Point, int] | None]:
        """The nearest place's label and distance, and its entry for `mid_street` if it is new."""
        vertex, metres = self._nearest(point, among)
        usable = among[self._anchors] & (self._anchors >= 0) if self._streets else None
        if not self._streets or usable is None or metres == math.inf or not usable.any():
            return vertex, metres, None
        spot, distance = self._streets.nearest(point, usable), self._geography.distance
        edge, away = self._edges[spot.edge], distance(point, spot.point)
        part = int(self._part[self._anchors[spot.edge]])
        if away >= metres:
            return vertex, metres, None
        for label, (position, its_part) in self.mid_street.items():
            if its_part == part and distance(position, spot.point) <= _AT_A_VERTEX:
                return label, away, None
        if min(spot.along, spot.left) <= _AT_A_VERTEX:
            end = edge.start if spot.along <= spot.left else edge.end
            if end not in self._barriers:
                return end, away, None
            # A terminal at a barrier would be on both its sides.
            spot = self._streets.clear_of_the_ends(spot, _AT_A_VERTEX)
        return f"{spot.point[1]:.7f},{spot.point[0]:.7f}", away, (spot.point, part)

    @cached_property
    def _anchors(self) -> np.ndarray:
        """For each edge, a vertex that can be reached from its middle and back, or else -1."""
        anchors = []
        for edge in self._edges:
            ends = [
                self._number[end] for end in (edge.start, edge.end) if end not in self._barriers
            ]
            is_usable = (
                self._part[ends[0]] == self._part[ends[1]]
                if len(ends) == 2
                else bool(ends) and not edge.oneway
            )
            anchors.append(ends[0] if is_usable and edge.street_class not in NO_STOPPING else -1)
        return np.array(anchors)

    def _nearest(self, point: Point, among: np.ndarray) -> tuple[Hashable, float]:
        geography = self._geography
        if geography.earth and (abs(point[0]) > 180 or abs(point[1]) > 90):
            return None, math.inf
        away = {
            vertex: geography.distance(point, geography.positions[vertex])
            for vertex in (self._vertices[at] for at in np.flatnonzero(among).tolist())
        }
        return min(away.items(), key=lambda pair: pair[1])
