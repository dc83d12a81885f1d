"""GeoJSON: a route with one feature a step, or a network with one feature an edge."""

import json
from collections.abc import Iterable
from typing import Any

from ladenroute.model.geography import Point
from ladenroute.model.instance import Instance, stored_job
from ladenroute.model.result import FORMAT_VERSION, Result
from ladenroute.model.values import plain_label
from ladenroute.writers.track import distances_so_far, geography_of, step_shapes

_Feature = tuple[tuple[Point, ...], dict[str, Any]]


def render_route(result: Result) -> str:
    instance, so_far = result.instance, distances_so_far(result)
    features: list[_Feature] = []
    for number, (step, shape) in enumerate(
        zip(result.route.steps, step_shapes(result), strict=True)
    ):
        edge = instance.edges[step.edge]
        properties = {"step": number, "edge": step.edge, "name": edge.name, "length": edge.length}
        properties |= {"service": step.service, "load": step.load, "skipped": False}
        features.append((shape, properties | {"distance_so_far": so_far[number + 1]}))
    for index in result.route.skipped:
        edge = instance.edges[index]
        properties = {"edge": index, "name": edge.name, "length": edge.length, "skipped": True}
        features.append((instance.shape(index), properties))
    return _collection(instance, features, {})


def render_network(instance: Instance) -> str:
    features = (
        (
            instance.shape(index),
            {
                "from_vertex": plain_label(edge.start),
                "to_vertex": plain_label(edge.end),
                "name": edge.name,
                "class": edge.street_class,
                "length": edge.length,
                "demand": edge.demand,
                "required": edge.required,
                "oneway": edge.oneway,
            },
        )
        for index, edge in enumerate(instance.edges)
    )
    # Positions outlive the renumbering that an edit of the lines may bring.
    positions, job = geography_of(instance, "GeoJSON", earth=True).positions, stored_job(instance)
    stops = {"depot": instance.depot} | ({"end": instance.end} if instance.end in positions else {})
    own = {
        "format_version": FORMAT_VERSION,
        "options": job | {role: positions[vertex][::-1] for role, vertex in stops.items()},
        "vertices": {role: plain_label(vertex) for role, vertex in stops.items()},
    }
    return _collection(instance, features, {"ladenroute": own})


def _collection(instance: Instance, features: Iterable[_Feature], members: dict[str, Any]) -> str:
    credit = geography_of(instance, "GeoJSON", earth=True).credit
    heading = {
        "type": "FeatureCollection",
        **members,
        **({"attribution": credit} if credit else {}),
    }
    lines = (
        json.dumps(
            {
                "type": "Feature",
                "properties": properties,
                "geometry": {"type": "LineString", "coordinates": shape},
            }
        )
        for shape, properties in features
    )
    return json.dumps(heading)[:-1] + ', "features": [\n' + ",\n".join(lines) + "\n]}\n"
