"""Vertices as people know them. A map's labels are numbers that mean nothing to its user."""

from collections.abc import Hashable, Sequence

from ladenroute.model.errors import shown
from ladenroute.model.geography import Point
from ladenroute.model.network import Network
from ladenroute.model.text import printable

_STREETS_NAMED = 2


def is_map(network: Network) -> bool:
    return network.geography is not None and any(edge.shape for edge in network.edges[:1])


def goes_by_label(network: Network, vertex: Hashable) -> bool:
    """A map that was made from an edge list can have labels such as "Yard"."""
    return not is_map(network) or (isinstance(vertex, str) and vertex[:1].isalpha())


def coordinates_text(network: Network, point: Point) -> str:
    """In the order that flags take."""
    assert network.geography is not None
    x, y = point
    return f"{y:.5f},{x:.5f}" if network.geography.earth else f"{x:.10g},{y:.10g}"


def place_texts(network: Network, vertices: Sequence[Hashable]) -> list[str]:
    streets: dict[Hashable, dict[str, None]] = {
        vertex: {} for vertex in vertices if not goes_by_label(network, vertex)
    }
    for edge in network.edges if streets else ():
        for vertex in (edge.start, edge.end):
            if edge.name and vertex in streets:
                streets[vertex][edge.name] = None
    return [
        _on_streets(network, vertex, list(streets[vertex])) if vertex in streets else shown(vertex)
        for vertex in vertices
    ]


def _on_streets(network: Network, vertex: Hashable, names: list[str]) -> str:
    assert network.geography is not None
    point = coordinates_text(network, network.geography.positions[vertex])
    return f"{printable(' / '.join(names[:_STREETS_NAMED]))} ({point})" if names else point
