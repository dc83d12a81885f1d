"""Which streets are served, how often, and with what demand."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ladenroute.model.closures import within_limits
from ladenroute.model.edge import ClosedStreet, Edge, reversed_edge
from ladenroute.model.errors import InputError, shown
from ladenroute.model.notes import Gravity, note_on_length, percent
from ladenroute.model.options import ReadOptions
from ladenroute.model.speeds import seconds_on
from ladenroute.model.vehicle import Vehicle
from ladenroute.streets.profiles import RULES
from ladenroute.streets.raw import RawNetwork

_METRES_INSIDE = 50.0
_LEAST_SHARE_TOLD = 0.01
_BORDER = 1e-5  # Degrees, about a metre: a street drawn on the border is inside.


def _serve_only(raw: RawNetwork, is_wanted: Callable[[Edge], bool]) -> RawNetwork:
    """Make all other streets optional: the closed ones too, to know which of them are missed."""

    def chosen(edge: Edge) -> Edge:
        is_dropped = edge.required and not is_wanted(edge)
        return replace(edge, required=False, demand=0.0) if is_dropped else edge

    closed = tuple(ClosedStreet(chosen(edge), reason) for edge, reason in raw.closed)
    return replace(raw, edges=tuple(map(chosen, raw.edges)), closed=closed)


def required_length(edges: Iterable[Edge]) -> float:
    return math.fsum(edge.length for edge in edges if edge.required)


def serve_classes(raw: RawNetwork, classes: Sequence[str] | None) -> RawNetwork:
    """Serve these classes and their link roads, or with none named all but the passed classes."""
    present = {edge.street_class for edge in raw.edges}
    if classes is None:
        passed = present & raw.passed_classes
        if not raw.passed_classes or passed == present:
            return raw
        metres = required_length(edge for edge in raw.edges if edge.street_class in passed)
        names, cure = " or ".join(sorted(passed)), "To serve them too: --classes all."
        what = f"{metres / 1000:,.1f} km of class {names} may be driven, but are not served"
        note = note_on_length(Gravity.ASSUMED, what, metres, required_length(raw.edges), cure)
        chosen = _serve_only(raw, lambda edge: edge.street_class not in raw.passed_classes)
        return chosen.noting(note) if metres else chosen
    if "all" in classes:
        return raw
    wanted = {*classes, *(f"{name}_link" for name in classes)}
    known = ", ".join(sorted(present - {""})[:30]) or "none: name their column with --class-column"
    if not wanted & present:
        raise InputError(f"{raw.name} has no street of class {shown(classes[0])}. It has {known}.")
    if absent := [shown(name) for name in classes if name not in present]:
        raw = raw.noting(f"There is no street of class {', '.join(absent)}.")
    return _serve_only(raw, lambda edge: edge.street_class in wanted)


def note_on_paths(raw: RawNetwork, vehicle: Vehicle) -> Iterator[str]:
    """A warning of unsuitable streets, in a source whose classes are not read as tags."""
    rules = RULES[vehicle.profile]
    paths = [e for e in raw.edges if e.required and e.street_class in rules.by_sign - rules.open]
    if paths and not raw.stated.get("vehicle"):
        names = ", ".join(sorted({edge.street_class for edge in paths}))
        what = f"Streets of class {names} are served, though they may not suit this vehicle"
        part, whole = required_length(paths), required_length(raw.edges)
        cure = "Name those to serve with --classes, or remove these."
        yield note_on_length(Gravity.UNLAWFUL, what, part, whole, cure)


def serve_area(raw: RawNetwork, options: ReadOptions) -> RawNetwork:
    """Serve a street, whole, if its middle lies in the area. So neighbours share out their streets.

    Earlier editions serve it if half of it or 50 m of it lies there.
    """
    from ladenroute.streets.geodesy import map_library, on_one_side

    geography, shapely = raw.geography, map_library("shapely")
    if geography is None or not geography.earth:
        raise InputError(f"{raw.name} has no place on the earth for --area. Give --nodes FILE.")
    at, polygon = geography.positions, map_library("shapely.geometry").shape(options.area)
    origin = next(iter(at.values()))
    polygon = on_one_side(polygon, origin[0]).buffer(_BORDER)
    shapely.prepare(polygon)

    crossing: dict[int, tuple[float, bool]] = {}  # By identity: the share inside, and the verdict.

    def is_inside(edge: Edge) -> bool:
        line = shapely.LineString(edge.shape or (at[edge.start], at[edge.end]))
        if not polygon.intersects(line := on_one_side(line, origin[0])):
            return False
        if polygon.contains(line):
            return True
        share = (line & polygon).length / (line.length or 1)
        if options.switches.divides_by_middles:
            verdict = bool(polygon.intersects(line.interpolate(0.5, normalized=True)))
        else:
            verdict = share >= 0.5 or share * edge.length >= _METRES_INSIDE
        crossing[id(edge)] = share, verdict
        return verdict

    whole, raw = raw, _serve_only(raw, is_inside)
    if not any(edge.required for edge in raw.edges):
        raise InputError(
            f"No street of {raw.name} that is to be served lies in the area. "
            "Check that the area's points are longitude first, and in the same town."
        )
    return raw.noting(*_note_on_border(whole, raw, crossing, options))


def _note_on_border(
    whole: RawNetwork,
    chosen: RawNetwork,
    crossing: Mapping[int, tuple[float, bool]],
    options: ReadOptions,
) -> Iterator[str]:
    """Say how far the streets to serve differ from the area, of the classes that are served."""
    taken = dropped = served = 0.0
    by_class = serve_classes(whole, options.classes).edges if crossing else ()
    for edge, of_class, own in zip(whole.edges, by_class, chosen.edges, strict=False):
        if of_class.required:
            share, is_served = crossing.get(id(edge), (float(own.required), own.required))
            served += edge.length * is_served
            taken += edge.length * (1 - share) * is_served
            dropped += edge.length * share * (not is_served)
    if served and max(taken, dropped) >= _LEAST_SHARE_TOLD * served:
        rule = ", by where its middle lies" * options.switches.divides_by_middles
        yield (
            f"A street that crosses the area's edge is in or out as a whole{rule}. So "
            f"{taken:,.0f} m outside the area are taken in ({percent(taken / served)} of the "
            f"length), and {dropped:,.0f} m inside it are left out."
        )


def ignore_oneway(raw: RawNetwork) -> RawNetwork:
    edges = (replace(edge, oneway=False) if edge.oneway else edge for edge in raw.edges)
    return replace(raw, edges=tuple(edges))


def spread_demand(raw: RawNetwork, per_km: float) -> RawNetwork:
    edges = (replace(e, demand=e.length / 1000 * per_km) if e.required else e for e in raw.edges)
    return replace(raw, edges=tuple(edges), has_demands=True, demands_are_rates=True)


def _one_side(edge: Edge, vehicle: Vehicle | None) -> Edge:
    """A side has half the demand and half the work, but all the driving."""
    service = edge.service_time
    if service is not None and (vehicle or edge.travel_time is not None):
        travel = seconds_on(edge, vehicle)[0] if edge.travel_time is None else edge.travel_time
        service = min(service, (travel + service) / 2)
    return replace(edge, demand=edge.demand / 2, service_time=service, oneway=True)


def serve_both_sides(raw: RawNetwork, vehicle: Vehicle | None) -> RawNetwork:
    """Make each side an edge, served with the traffic. New ones come last."""
    firsts = [_one_side(edge, vehicle) if edge.required else edge for edge in raw.edges]
    seconds = [
        side if street.oneway else reversed_edge(side)
        for side, street in zip(firsts, raw.edges, strict=True)
        if street.required
    ]
    return replace(raw, edges=(*firsts, *seconds))


def ignore_restrictions(raw: RawNetwork) -> RawNetwork:
    """Drop the limits and turns that a converted network has from its map, but not a table's."""
    edges = (replace(edge, limits=()) if edge.limits else edge for edge in raw.edges)
    return replace(
        raw, edges=tuple(edges), turns=tuple(turn for turn in raw.turns if not turn.reason)
    )


def keep_within_limits(raw: RawNetwork, vehicle: Vehicle) -> RawNetwork:
    """Close the streets whose limits the vehicle exceeds."""
    edges, closed = within_limits(raw.edges, vehicle)
    if not edges:
        raise InputError(
            f"{raw.name} has no street that the {vehicle.name} may drive. Give its size, as in "
            f"--vehicle {vehicle.name}:payload=1000, or --ignore-restrictions if it is exempt."
        )
    return raw.closing(edges, closed)
