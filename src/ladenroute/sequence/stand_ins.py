"""A job with further edges that stand for what a task cannot say, and the way back from it.

A street that is served on several days gets a parallel copy for each further day. A vehicle that
is out already gets a vertex of its own, and a one-way edge of no length from there to where it is.
Only that vehicle can serve this edge, and only first. Its demand is the room that the first trip
lacks. So each task is served once, and every trip has the same capacity.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

from ladenroute.model.days import days_due
from ladenroute.model.edge import Edge
from ladenroute.model.errors import InputError, shown
from ladenroute.model.fleet import fleet_of
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.route import Route, with_rounds


@dataclass(frozen=True)
class OnTheRoad:
    """The vertex from which a vehicle that is out already sets out."""

    vehicle: str


class StandIns:
    """The `network` and the `job` are those to search. The user's are `given`."""

    def __init__(self, network: Network, job: Job) -> None:
        self.given = network, job
        self.network, self.job = network, job
        # For each edge, the user's that it stands for, or -1.
        self.original = list(range(len(network.edges)))
        if job.days:
            self._add_days()
        if any(row.start_at is not None for row in job.fleet):
            self._add_vehicles_on_the_road()

    @property
    def are_needed(self) -> bool:
        return len(self.original) > len(self.given[0].edges)

    def _add_days(self) -> None:
        edges, copies = list(self.network.edges), list[Edge]()
        for index, edge in enumerate(edges):
            if edge.required and edge.days:
                first, *others = days_due(edge.days, self.job.days)
                edges[index] = replace(edge, days=(first,) if first else ())
                copies += (replace(edge, days=(str(day),)) for day in others)
                self.original += [index] * len(others)
        self.network = replace(self.network, edges=(*edges, *copies))

    def _add_vehicles_on_the_road(self) -> None:
        network, job, rows = self.network, self.job, []
        edges, geography = list(network.edges), network.geography
        positions: dict[Hashable, tuple[float, float]] = {}
        for row, one in zip(job.fleet, fleet_of(network, job).types, strict=True):
            if one.start_at is None or (one.start_at == one.end == one.depot and not row.on_board):
                rows.append(replace(row, start_at=None, on_board=0.0))
                continue
            if row.count != 1 or len(job.days) > 1:
                raise InputError(
                    f"{shown(one.name)} has a start_at, which is for one vehicle on one day. Give "
                    "it a count of 1, and plan only that day."
                )
            vertex, room = OnTheRoad(one.name), one.capacity - one.on_board
            edge = Edge(vertex, one.start_at, 0.0, one.on_board if job.collect else room)
            edges.append(replace(edge, oneway=True, travel_time=0.0, service_time=0.0))
            self.original.append(-1)
            positions |= {vertex: geography.positions[one.start_at]} if geography else {}
            shift, on_board = row.shift and one.shift, 0.0 if job.collect else one.capacity
            rows.append(
                replace(row, start_at=vertex, on_board=on_board, start=one.start, shift=shift)
            )
        if geography:
            geography = replace(geography, positions={**geography.positions, **positions})
        self.network = replace(network, edges=tuple(edges), geography=geography)
        self.job = replace(job, fleet=tuple(rows))

    def users_edges(self, edges: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(own for edge in edges if (own := self.original[edge]) >= 0))

    def users_route(self, route: Route) -> Route:
        if not self.are_needed:
            return route
        steps = tuple(
            replace(step, edge=self.original[step.edge])
            for step in route.steps
            if self.original[step.edge] >= 0
        )
        skipped = tuple(dict.fromkeys(self.users_edges(route.skipped)))
        route = replace(route, steps=steps, skipped=skipped, undone=self.users_edges(route.undone))
        return with_rounds(route, list(dict.fromkeys(step.round for step in steps)))
