"""How tidy a plan's rounds look to their crews."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ladenroute.model.edge import Edge
from ladenroute.model.network import Network
from ladenroute.model.route import Route

SHORT_STREET = 1000.0  # Metres.
MAIN_PIECES = 3


class Tidiness(NamedTuple):
    """A short street is a connected run of two or more served edges with one name, under 1 km.

    `in_one_go` is the share of them that are served with no other street or reload in between, and
    `one_crew` the share that one round serves whole. Both are None if there are none. `strays` is
    the share of the served length that lies outside its round's three longest connected pieces.
    """

    short_streets: int
    in_one_go: float | None
    one_crew: float | None
    strays: float


def tidiness_of(network: Network, route: Route, week: Sequence[str] = ()) -> Tidiness:
    """A street that has its own days counts once for each."""
    steps = [step for step in route.steps if step.service]
    edges = [network.edges[step.edge] for step in steps]
    days = [
        route.days[step.round] if edge.days and week and route.days else None
        for step, edge in zip(steps, edges, strict=True)
    ]
    short = short_streets(edges, days)
    ends = [(steps[street[0]], steps[street[-1]]) for street in short]
    in_one_go = sum(
        street[-1] - street[0] == len(street) - 1 and first.trip == last.trip
        for street, (first, last) in zip(short, ends, strict=True)
    )
    lengths = defaultdict[int, list[float]](list)
    for piece in pieces_of(edges, (step.round for step in steps)):
        lengths[steps[piece[0]].round].append(sum(edges[at].length for at in piece))
    strays = sum(sum(sorted(own)[:-MAIN_PIECES]) for own in lengths.values())
    return Tidiness(
        short_streets=len(short),
        in_one_go=in_one_go / len(short) if short else None,
        one_crew=sum(a.round == b.round for a, b in ends) / len(short) if short else None,
        strays=strays and strays / sum(edge.length for edge in edges),
    )


def short_streets(edges: Sequence[Edge], days: Iterable[Hashable]) -> list[list[int]]:
    """Each as its positions among these edges. Edges on different days are different streets."""
    keys = ((edge.name, day) for edge, day in zip(edges, days, strict=True))
    return [
        street
        for street in pieces_of(edges, keys)
        if edges[street[0]].name
        and len(street) > 1
        and sum(edges[at].length for at in street) < SHORT_STREET
    ]


def pieces_of(edges: Sequence[Edge], keys: Iterable[Hashable]) -> list[list[int]]:
    """The connected groups of edges with one key, each as its rising positions."""
    parent: dict[Hashable, Hashable] = {}

    def root(node: Hashable) -> Hashable:
        while (above := parent.setdefault(node, node)) != node:
            parent[node] = parent[above]
            node = parent[node]
        return node

    starts = []
    for edge, key in zip(edges, keys, strict=True):
        starts.append((key, edge.start))
        parent[root((key, edge.end))] = root(starts[-1])
    pieces = defaultdict[Hashable, list[int]](list)
    for at, start in enumerate(starts):
        pieces[root(start)].append(at)
    return list(pieces.values())
