"""Carry a route over to another reading of the same map, by the points that it passes.

With no geography, those are the two ends of each edge, and its length between them.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import accumulate, pairwise

from ladenroute.model.edge import directions_of
from ladenroute.model.errors import RouteError
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.plan import trip_spans
from ladenroute.model.route import Route, Step

_Shape = tuple[Hashable, ...]
# The steps that begin with two points, each with its whole shape.
_Ways = dict[_Shape, list[tuple[_Shape, Step]]]


def carried_over(route: Route, old: Network, new: Network, job: Job) -> Route:
    """Raises RouteError where it drives what is no edge now. It checks nothing else.

    The steps lose their times, since another reading may give its streets other speeds.
    """
    if not (old.geography and new.geography):
        old, new = replace(old, geography=None), replace(new, geography=None)
    setting_out: _Ways = defaultdict(list)
    for index, edge in enumerate(new.edges):
        for start, end in directions_of(edge):
            shape = _shape(new, index, start)
            setting_out[shape[:2]].append(
                (shape, Step(edge=index, start=start, end=end, service=False, load=0))
            )

    inserted = dict(_inserted_points(old, setting_out))

    def divided(index: int, start: Hashable) -> _Shape:
        shape = _shape(old, index, start)
        hops = ((*inserted.get(hop, ()), hop[1]) for hop in pairwise(shape))
        return (shape[0], *(point for hop in hops for point in hop))

    waiting, steps = {index for index, edge in enumerate(new.edges) if edge.required}, []
    for span in trip_spans(route.steps):
        shapes = {at: divided(route.steps[at].edge, route.steps[at].start) for at in span}
        steps += _loaded(_carried_trip(route, shapes, old, setting_out, waiting), new, job)
    undone = set[_Shape]()
    for index in set(route.undone).intersection(range(len(old.edges))):
        for start, _ in directions_of(old.edges[index]):
            undone.update(pairwise(divided(index, start)))
    undone_now = {at for at in waiting if _shape(new, at, new.edges[at].start)[:2] in undone}
    return Route(
        steps=tuple(steps),
        skipped=tuple(sorted(waiting - undone_now)),
        vehicles=route.vehicles,
        days=route.days,
        names=route.names,
        undone=tuple(sorted(undone_now)),
    )


def _shape(network: Network, index: int, start: Hashable) -> _Shape:
    if network.geography:
        return network.shape(index, start)
    edge = network.edges[index]
    middle = frozenset((edge.start, edge.end)), f"{edge.length:.4g}"
    return start, middle, edge.end if start == edge.start else edge.start


def _inserted_points(old: Network, setting_out: _Ways) -> Iterator[tuple[_Shape, _Shape]]:
    """For two points that followed one another, those that now divide the street between them."""
    shapes = [_shape(old, index, edge.start) for index, edge in enumerate(old.edges)]
    known = {point for shape in shapes for point in shape}
    onward = defaultdict[Hashable, set[Hashable]](set)
    for shape in (shape for ways in setting_out.values() for shape, _ in ways):
        for here, there in pairwise(shape):
            if old.geography and not (here in known and there in known):
                onward[here].add(there)
    for first, second in [(a, b) for a in onward if a in known for b in onward[a]]:
        path = [first, second]
        while path[-1] not in known and len(ahead := onward[path[-1]].difference(path)) == 1:
            path += ahead
        if path[-1] in known:
            yield (first, path[-1]), tuple(path[1:-1])


def _carried_trip(
    route: Route, shapes: dict[int, _Shape], old: Network, setting_out: _Ways, waiting: set[int]
) -> list[Step]:
    """`shapes` are those of the trip's steps, by their number."""
    track = [shapes[min(shapes)][0], *(point for shape in shapes.values() for point in shape[1:])]
    step_at = [number for number, shape in shapes.items() for _ in shape[1:]]
    steps, at = [], 0
    while at < len(step_at):
        was = route.steps[step_at[at]]
        ways = setting_out[track[at], track[at + 1]]
        fitting = [way for way in ways if way[0] == tuple(track[at : at + len(way[0])])]
        if not fitting:
            fault = _fault((track[at], track[at + 1]), setting_out)
            raise RouteError(f"step {step_at[at]} {fault} ({old.edges[was.edge]})")
        shape, step = max(
            fitting, key=lambda way: (way[1].start == was.start, way[1].edge in waiting)
        )
        hops = step_at[at : at + len(shape) - 1]
        serves = step.edge in waiting and any(route.steps[number].service for number in hops)
        if serves:
            waiting.remove(step.edge)
        steps.append(replace(step, service=serves, round=was.round, trip=was.trip))
        at += len(hops)
    return steps


def _fault(hop: tuple[Hashable, Hashable], setting_out: _Ways) -> str:
    hops = {one for ways in setting_out.values() for way, _ in ways for one in pairwise(way)}
    if hop in hops:
        return "leaves a street where there is no junction"
    if hop[::-1] in hops:
        return "drives against a one-way street"
    return "drives a street that is closed"


def _loaded(steps: list[Step], new: Network, job: Job) -> list[Step]:
    served = [new.edges[step.edge].demand * step.service for step in steps]
    loads = (
        list(accumulate(served, initial=0.0))
        if job.collect
        else list(accumulate(served[::-1]))[::-1]
    )
    return [replace(step, load=load) for step, load in zip(steps, loads, strict=False)]
