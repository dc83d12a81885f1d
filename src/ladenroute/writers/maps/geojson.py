"""GeoJSON: a route with one feature a step or stop, or a network with one feature an edge."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from ladenroute.model.days import days_text
from ladenroute.model.edge import Edge, timing_fields_of
from ladenroute.model.geography import Point
from ladenroute.model.hours import clock_text, hours_text
from ladenroute.model.job import Job
from ladenroute.model.limit_text import text_of_limits
from ladenroute.model.network import Network
from ladenroute.model.solution import Solution
from ladenroute.model.stop import Stop
from ladenroute.model.values import plain_label
from ladenroute.model.versions import NETWORK_FORMAT
from ladenroute.writers.fleet_wording import vehicles_by_depot
from ladenroute.writers.halts import halts_of
from ladenroute.writers.round_names import has_own_names
from ladenroute.writers.route_file import stored_job
from ladenroute.writers.stops import served_stops, stops_of
from ladenroute.writers.track import distances_so_far, geography_of

# A line, a stop's one point, or no point for a stop that has no coordinates.
_Feature = tuple[tuple[Point, ...], dict[str, Any]]


def render_route(solution: Solution) -> str:
    network, so_far = solution.network, distances_so_far(solution)
    features, has_stops = list[_Feature](), network.has_stops
    times, is_named = solution.step_times, has_own_names(solution)
    who_and_when = partial(_who_and_when, solution, is_named=is_named)
    for number, step in enumerate(solution.route.steps):
        edge, shape = network.edges[step.edge], network.shape(step.edge, step.start)
        properties = {"step": number, "edge": step.edge, "name": edge.name, "length": edge.length}
        properties |= {"service": step.service, "load": step.load, "skipped": False}
        properties |= {"distance_so_far": so_far[number + 1]}
        properties |= {"stops": len(stops_of(network, step))} if has_stops else {}
        properties |= {"round": step.round, "trip": step.trip}
        features.append((shape, properties | who_and_when(step.round, times[number])))
    undone = ({"undone": True, **({"day": day} if day else {})} for day in solution.undone_days)
    missed = ((street, {"undone": True}) for street in solution.missed)
    for (edge, reason, index), marks in (
        *(missed if solution.is_score else zip(solution.undone, undone, strict=True)),
        *((street, {}) for street in solution.left_out),
    ):
        properties = {"edge": index, "name": edge.name, "length": edge.length, "skipped": True}
        features.append((network.shape_of(edge), properties | marks | {"reason": reason}))
    for stop, number, order in served_stops(solution):
        step = solution.route.steps[number]
        properties = {"step": number, "edge": step.edge, "name": network.edges[step.edge].name}
        properties |= {"round": step.round, "trip": step.trip, "order": order - 1}
        properties |= who_and_when(step.round, times[number])
        features.append(_stop_feature(stop, properties | {"skipped": False}))
    for stop, reason in solution.stops_left_out:
        features.append(_stop_feature(stop, {"skipped": True, "reason": reason}))
    features += _depots_and_halts(solution) if solution.job.fleet else ()
    return _collection(network, features, {})


def _who_and_when(
    solution: Solution, round: int, time: float, *, is_named: bool = True
) -> dict[str, Any]:
    one = solution.rounds[round]
    names = {"round_name": one.name, **({"day": one.day} if one.day else {})}
    if not solution.job.fleet:
        return names if is_named else {}
    return names | {"vehicle": one.vehicle, "time": time, "clock": clock_text(time)}


def _depots_and_halts(solution: Solution) -> Iterator[_Feature]:
    positions = geography_of(solution.network, "GeoJSON", earth=True).positions
    for depot, vehicles in vehicles_by_depot(solution.fleet).items():
        yield (positions[depot],), {"depot": True, "vehicle": ", ".join(vehicles)}
    for row in (row for row in solution.job.fleet if row.start_at is not None):
        now = {"start_at": True, "vehicle": row.vehicle.name, "on_board": row.on_board}
        yield (positions[row.start_at],), now
    for one, halts in zip(solution.round_tallies, halts_of(solution), strict=True):
        for kind, _, vertex, begins, seconds, text in halts:
            own = {"halt": kind, "seconds": seconds, "instruction": text, "round": one.round}
            yield (positions[vertex],), own | _who_and_when(solution, one.round, begins)


def _stop_feature(stop: Stop, properties: dict[str, Any]) -> _Feature:
    own = {"stop": stop.name, "count": stop.count, "demand": stop.demand}
    return (stop.point,) if stop.point else (), own | properties


def render_network(network: Network, job: Job) -> str:
    rules, has_limits = _turn_rules(network), any(edge.limits for edge in network.edges)
    features, has_roundabouts = [], any(edge.roundabout for edge in network.edges)
    # Without a column of factors, the file would be read as a map whose classes give them.
    timing = dict.fromkeys((*timing_fields_of(network.edges), "speed_factor"))
    has_hours = any(edge.hours for edge in network.edges)
    has_days = any(edge.days for edge in network.edges)
    has_structures = any(edge.structure for edge in network.edges)
    for index, edge in enumerate(network.edges):
        properties = _properties(edge) | {"demand": edge.demand, "oneway": edge.oneway}
        properties |= {name: getattr(edge, name) for name in timing}
        if network.heights:
            ends = network.heights[edge.start], network.heights[edge.end]
            properties |= zip(("from_height", "to_height"), ends, strict=True)
        if has_hours:
            properties["hours"] = hours_text(edge.hours)
        if has_days:
            properties["days"] = days_text(edge.days)
        if has_structures:
            properties["structure"] = edge.structure
        if has_limits:
            properties["size_limits"] = text_of_limits(edge.limits)
        if has_roundabouts:
            properties["junction"] = "roundabout" if edge.roundabout else ""
        if rules:
            properties["turn_rules"] = json.dumps(rules[index]) if index in rules else ""
        features.append((network.shape(index), properties))
    # Positions outlive the renumbering that an edit of the lines may bring.
    positions, stored = geography_of(network, "GeoJSON", earth=True).positions, stored_job(job)
    stops = {"depot": job.depot} | ({"end": job.end} if job.end in positions else {})
    stored |= {role: positions[vertex][::-1] for role, vertex in stops.items()}
    if job.reload:
        stored["reload"], stops["reload"] = [positions[at][::-1] for at in job.reload], job.reload
    own = {
        "format_version": NETWORK_FORMAT,
        "options": stored,
        "vertices": {role: plain_label(vertex) for role, vertex in stops.items()},
        "closed": [
            _properties(edge) | {"reason": reason, "shape": network.shape_of(edge)}
            for edge, reason in network.closed
        ],
    }
    return _collection(network, features, {"ladenroute": own})


def _properties(edge: Edge) -> dict[str, Any]:
    return {
        "from_vertex": plain_label(edge.start),
        "to_vertex": plain_label(edge.end),
        "name": edge.name,
        "class": edge.street_class,
        "length": edge.length,
        "required": edge.required,
    }


def _turn_rules(network: Network) -> dict[int, list[dict[str, Any]]]:
    """Return the turns by the edge where each begins. As properties, they survive a GIS."""
    edge_between = {frozenset((edge.start, edge.end)): at for at, edge in enumerate(network.edges)}
    rules = defaultdict(list)
    for turn in network.turns:
        if all(frozenset(pair) in edge_between for pair in pairwise(turn.path)):
            over = text_of_limits([turn.limit] if turn.limit else [])
            rule = {
                "turn": turn.row(),
                "reason": turn.reason,
                "over": over,
                "barrier": turn.is_barrier,
            }
            rules[edge_between[frozenset(turn.path[:2])]].append(
                {k: v for k, v in rule.items() if v}
            )
    return rules


def _geometry(points: tuple[Point, ...]) -> dict[str, Any] | None:
    if len(points) > 1:
        return {"type": "LineString", "coordinates": points}
    return {"type": "Point", "coordinates": points[0]} if points else None


def _collection(network: Network, features: Iterable[_Feature], members: dict[str, Any]) -> str:
    credit = geography_of(network, "GeoJSON", earth=True).credit
    heading = {
        "type": "FeatureCollection",
        **members,
        **({"attribution": credit} if credit else {}),
    }
    lines = (
        json.dumps({"type": "Feature", "properties": properties, "geometry": _geometry(shape)})
        for shape, properties in features
    )
    return json.dumps(heading)[:-1] + ', "features": [\n' + ",\n".join(lines) + "\n]}\n"
