"""Vertices as people know them. A map's labels are numbers that mean nothing to its user."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from ladenroute.model.edge import Edge
from ladenroute.model.errors import shown
from ladenroute.model.geography import Point
from ladenroute.model.network import Network
from ladenroute.model.text import printable

_STREETS_NAMED = 2
_MOST_HOPS_TO_A_NAME = 5


def is_map(network: Network) -> bool:
    return network.geography is not None and any(edge.shape for edge in network.edges[:1])


def goes_by_label(network: Network, vertex: Hashable) -> bool:
    """Whether people know a vertex by its label: off a map, or if that is a word such as Yard."""
    return not is_map(network) or _is_word(vertex)


def coordinates_text(network: Network, point: Point) -> str:
    """Return a point as flags take it: LAT,LON on the earth, and X,Y on a plane."""
    assert network.geography is not None
    x, y = point
    return f"{y:.5f},{x:.5f}" if network.geography.earth else f"{x:.10g},{y:.10g}"


def place_texts(
    network: Network, vertices: Sequence[Hashable], *, quoted: bool = True
) -> list[str]:
    """Describe each vertex by its label, or else by its streets and its coordinates."""
    names, label = PlaceNames(network), shown if quoted else str
    return [label(at) if goes_by_label(network, at) else names.in_full(at) for at in vertices]


class PlaceNames:
    """Names for a network's vertices, taken from the streets that meet there."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def in_full(self, vertex: Hashable) -> str:
        streets, exact = self._streets_near(vertex), self.exact(vertex)
        if _names_of(self._edges_at[vertex]):
            return f"{streets} ({exact})"
        return f"{exact} ({streets})" if streets else exact

    def of_sites(self, sites: Sequence[Hashable]) -> dict[Hashable, str]:
        """Name sites as in "Yard" or "Mill Lane", or in full where two would share a name."""
        names = {at: str(at) if _is_word(at) else self._streets_near(at) for at in sites}
        uses = Counter(names.values())
        return {
            at: name if name and uses[name] == 1 else self.in_full(at) for at, name in names.items()
        }

    def along(self, street: str, vertex: Hashable) -> str:
        """A place on this street: its label, or else the streets that cross there."""
        if goes_by_label(self._network, vertex):
            return str(vertex)
        crossing = (edge for edge in self._edges_at[vertex] if edge.name != street)
        return _names_of(crossing) or self.exact(vertex)

    def cross_street(self, street: str, vertex: Hashable) -> str:
        """The same for someone who has no map, and so would rather hear of any street near by."""
        around = {vertex: None}
        for hops in range(_MOST_HOPS_TO_A_NAME + 1):
            edges = [edge for at in around for edge in self._edges_at[at]]
            if names := _names_of(edge for edge in edges if edge.name != street):
                return f"near {names} ({self.exact(vertex)})" if hops else names
            around = dict.fromkeys(end for edge in edges for end in (edge.start, edge.end))
            if not hops and len(around) <= 2 and not goes_by_label(self._network, vertex):
                return "the dead end"
        return self.exact(vertex)

    @cached_property
    def _edges_at(self) -> dict[Hashable, list[Edge]]:
        edges_at = defaultdict(list)
        for edge in self._network.edges:
            edges_at[edge.start].append(edge)
            edges_at[edge.end].append(edge)
        return edges_at

    def _streets_near(self, vertex: Hashable) -> str:
        """Name the streets at a vertex, or say "near Mill Lane" if it lies on one with no name."""
        around = {vertex: None}
        for hops in range(_MOST_HOPS_TO_A_NAME + 1):
            edges = [edge for at in around for edge in self._edges_at[at]]
            if names := _names_of(edges, 1 if hops else _STREETS_NAMED):
                return f"near {names}" if hops else names
            around = dict.fromkeys(end for edge in edges for end in (edge.start, edge.end))
        return ""

    def exact(self, vertex: Hashable) -> str:
        geography = self._network.geography
        if geography is None or goes_by_label(self._network, vertex):
            return str(vertex)
        return coordinates_text(self._network, geography.positions[vertex])


def _names_of(edges: Iterable[Edge], most: int = _STREETS_NAMED) -> str:
    names = dict.fromkeys(edge.name for edge in edges if edge.name)
    return printable(" / ".join(list(names)[:most]))


def _is_word(label: Hashable) -> bool:
    return isinstance(label, str) and label[:1].isalpha()
