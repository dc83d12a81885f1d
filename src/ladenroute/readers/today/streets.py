"""The look-ups on a network that all kinds of today's files share."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property

from ladenroute.model.errors import InputError
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.streets.dividing import street_of
from ladenroute.streets.shape_matching import ShapeMatcher


class Streets:
    """Each look-up is built when it is first needed."""

    def __init__(self, network: Network, job: Job) -> None:
        self.network, self.edges, self.job = network, network.edges, job
        self._find_vertex = network.vertex_finder()

    def vertex(self, label: Hashable) -> Hashable | None:
        """The vertex with this label or its text, if there is one."""
        return vertex if (vertex := self._find_vertex(label)) in self.edges_at else None

    @cached_property
    def edges_at(self) -> dict[Hashable, list[int]]:
        found = defaultdict(list)
        for at, edge in enumerate(self.edges):
            for vertex in {edge.start, edge.end}:
                found[vertex].append(at)
        return dict(found)

    def other_end(self, edge: int, vertex: Hashable) -> Hashable:
        one = self.edges[edge]
        return one.end if one.start == vertex else one.start

    def between(self, start: Hashable, end: Hashable) -> list[int]:
        return [at for at in self.edges_at.get(start, ()) if self.other_end(at, start) == end]

    def may_leave(self, edge: int, vertex: Hashable) -> bool:
        return not self.edges[edge].oneway or self.edges[edge].start == vertex

    def sides(self, edge: int) -> list[int]:
        """The edge, with any other that is a side of the same street."""
        one = self.edges[edge]
        if len(others := self.between(one.start, one.end)) == 1:
            return others
        return [at for at in others if at == edge or street_of(self.edges[at]) == street_of(one)]

    def is_one_side(self, edge: int) -> bool:
        """Whether another edge is the same street's other direction."""
        one = self.edges[edge]
        return one.oneway and any(self.edges[at].start != one.start for at in self.sides(edge))

    def kerb_faces(self, edge: int, east: int, north: int) -> bool:
        """Whether the kerb that a side of a street serves lies that way from its middle."""
        assert self.network.geography is not None
        shape = self.network.shape(edge)
        ahead = self.network.geography.offset(shape[0], shape[-1])
        to_the_right = ahead[1] * east - ahead[0] * north
        return to_the_right < 0 if self.job.drive_on == "left" else to_the_right > 0

    @property
    def is_on_earth(self) -> bool:
        return bool(self.network.geography and self.network.geography.earth)

    def need_coordinates(self, file: str) -> None:
        if self.network.geography is None:
            raise InputError(
                f"{self.network.title} has no coordinates to match {file} by. Give them with "
                "--nodes FILE."
            )

    @cached_property
    def shapes(self) -> ShapeMatcher:
        return ShapeMatcher(self.network)
