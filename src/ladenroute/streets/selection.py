"""Which streets are served, how often, and with what demand."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

from ladenroute.model.closures import within_limits
from ladenroute.model.edge import Edge, reversed_edge
from ladenroute.model.errors import InputError, shown
from ladenroute.model.notes import Gravity, note_on_length
from ladenroute.model.vehicle import Vehicle
from ladenroute.streets.profiles import RULES
from ladenroute.streets.raw import RawNetwork

_METRES_INSIDE = 50.0
_BORDER = 1e-5  # Degrees, about a metre: a street drawn on the border is inside.


def _serve_only(
    raw: RawNetwork, wanted: Callable[[Sequence[Edge]], Iterable[bool]], note: str | None = None
) -> RawNetwork:
    """The closed streets too, so that it is known which of them are missed."""

    def chosen(edges: Sequence[Edge]) -> Iterator[Edge]:
        for edge, keep in zip(edges, wanted(edges), strict=True):
            yield edge if keep or not edge.required else replace(edge, required=False, demand=0.0)

    shut = zip(chosen([edge for edge, _ in raw.closed]), raw.closed, strict=True)
    return replace(
        raw,
        edges=tuple(chosen(raw.edges)),
        closed=tuple(street._replace(edge=edge) for edge, street in shut),
        notes=raw.notes + ((note,) if note else ()),
    )


def _of_classes(names: Set[str], served: bool) -> Callable[[Sequence[Edge]], Iterable[bool]]:
    return lambda edges: ((edge.street_class in names) == served for edge in edges)


def serve_classes(raw: RawNetwork, classes: Sequence[str] | None) -> RawNetwork:
    """A class includes its link roads. With none named, serve all but the passed classes."""
    present = {edge.street_class for edge in raw.edges}
    if classes is None:
        passed = present & raw.passed_classes
        if not raw.passed_classes or passed == present:
            return raw
        metres = math.fsum(e.length for e in raw.edges if e.required and e.street_class in passed)
        note = note_on_length(
            Gravity.ASSUMED,
            f"{metres / 1000:,.1f} km of class {' or '.join(sorted(passed))} may be driven, but "
            "are not served",
            metres,
            math.fsum(edge.length for edge in raw.edges if edge.required),
            "To serve them too: --classes all.",
        )
        return _serve_only(raw, _of_classes(raw.passed_classes, False), note if metres else None)
    if "all" in classes:
        return raw
    wanted = {*classes, *(f"{name}_link" for name in classes)}
    known = ", ".join(sorted(present - {""})[:30]) or "none: name their column with --class-column"
    if not wanted & present:
        raise InputError(f"{raw.name} has no street of class {shown(classes[0])}. It has {known}.")
    absent = [shown(name) for name in classes if name not in present]
    warning = f"There is no street of class {', '.join(absent)}." if absent else None
    return _serve_only(raw, _of_classes(wanted, True), warning)


def note_on_paths(raw: RawNetwork, vehicle: Vehicle) -> Iterator[str]:
    """For a source whose classes are not read as tags, and so close nothing."""
    rules = RULES[vehicle.profile]
    paths = [e for e in raw.edges if e.required and e.street_class in rules.by_sign - rules.open]
    if paths and not raw.stated.get("vehicle"):
        names = ", ".join(sorted({edge.street_class for edge in paths}))
        yield note_on_length(
            Gravity.UNLAWFUL,
            f"Streets of class {names} are served, though they may not suit this vehicle",
            math.fsum(edge.length for edge in paths),
            math.fsum(edge.length for edge in raw.edges if edge.required),
            "Name those to serve with --classes, or remove these.",
        )


def serve_area(raw: RawNetwork, area: Mapping[str, Any]) -> RawNetwork:
    """Serve a street, whole, if half of it or 50 m of it lies in this GeoJSON geometry."""
    from ladenroute.streets.geodesy import map_library, on_one_side

    geography, shapely = raw.geography, map_library("shapely")
    if geography is None or not geography.earth:
        raise InputError(f"{raw.name} has no place on the earth for --area. Give --nodes FILE.")
    at, polygon = geography.positions, map_library("shapely.geometry").shape(area)
    origin = next(iter(at.values()))
    polygon = on_one_side(polygon, origin[0]).buffer(_BORDER)
    shapely.prepare(polygon)

    def inside(edges: Sequence[Edge]) -> list[bool]:
        lines = [shapely.LineString(e.shape or (at[e.start], at[e.end])) for e in edges]
        lines = list(on_one_side(lines, origin[0]))
        wanted: list[bool] = shapely.contains(polygon, lines).tolist() if lines else []
        for index in (
            (shapely.intersects(polygon, lines) > wanted).nonzero()[0].tolist() if lines else ()
        ):
            share = lines[index].intersection(polygon).length / (lines[index].length or 1)
            wanted[index] = share >= 0.5 or share * edges[index].length >= _METRES_INSIDE
        return wanted

    raw = _serve_only(raw, inside)
    if not any(edge.required for edge in raw.edges):
        raise InputError(
            f"No street of {raw.name} that is to be served lies in the area. "
            "Check that the area's points are longitude first, and in the same town."
        )
    return raw


def ignore_oneway(raw: RawNetwork) -> RawNetwork:
    edges = (replace(edge, oneway=False) if edge.oneway else edge for edge in raw.edges)
    return replace(raw, edges=tuple(edges))


def spread_demand(raw: RawNetwork, per_km: float) -> RawNetwork:
    edges = (replace(e, demand=e.length / 1000 * per_km) if e.required else e for e in raw.edges)
    return replace(raw, edges=tuple(edges), has_demands=True, demands_are_rates=True)


def serve_both_sides(raw: RawNetwork) -> RawNetwork:
    """Each side has half the demand, and is served with the traffic. Second sides come last."""
    firsts = [
        replace(edge, demand=edge.demand / 2, oneway=True) if edge.required else edge
        for edge in raw.edges
    ]
    seconds = [
        side if street.oneway else reversed_edge(side)
        for side, street in zip(firsts, raw.edges, strict=True)
        if street.required
    ]
    return replace(raw, edges=(*firsts, *seconds))


def ignore_restrictions(raw: RawNetwork) -> RawNetwork:
    """Those that a converted network has kept from its map. A table's turns still bind."""
    edges = (replace(edge, limits=()) if edge.limits else edge for edge in raw.edges)
    return replace(
        raw, edges=tuple(edges), turns=tuple(turn for turn in raw.turns if not turn.reason)
    )


def keep_within_limits(raw: RawNetwork, vehicle: Vehicle) -> RawNetwork:
    """A vertex that loses all its edges is still known, so that it can be named in a message."""
    edges, closed = within_limits(raw.edges, vehicle)
    if not edges:
        raise InputError(
            f"{raw.name} has no street that the {vehicle.name} may drive. Give its size, as in "
            f"--vehicle {vehicle.name}:payload=1000, or --ignore-restrictions if it is exempt."
        )
    ends = (vertex for edge in raw.edges for vertex in (edge.start, edge.end))
    vertices = tuple(dict.fromkeys((*raw.vertices, *ends))) if closed else raw.vertices
    return replace(raw, edges=edges, closed=(*raw.closed, *closed), vertices=vertices)
