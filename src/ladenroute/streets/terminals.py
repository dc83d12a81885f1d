"""Put the terminals (the depot, the end and the reload sites) on vertices, if given as points."""

import math
from collections import defaultdict
from collections.abc import Container, Hashable, Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

from ladenroute.model.closures import within_limits
from ladenroute.model.edge import Edge
from ladenroute.model.errors import InputError, at_place, shown
from ladenroute.model.fleet_rows import PLACES, FleetRow, largest
from ladenroute.model.geography import Geography, Point
from ladenroute.model.network import Network
from ladenroute.model.notes import Gravity, note
from ladenroute.model.options import ReadOptions
from ladenroute.model.values import plain_label
from ladenroute.model.vehicle import Vehicle
from ladenroute.streets.dividing import Cuts, divided, street_of
from ladenroute.streets.raw import RawNetwork

_FARTHEST = 200.0  # Metres from a street, for a point of --split-at.
_LEAST_MOVE_TOLD = 10.0  # Metres. By less, a terminal only goes to a junction beside it.


def place_terminals(
    raw: RawNetwork, job: dict[str, Any], options: ReadOptions
) -> tuple[RawNetwork, list[str]]:
    """Replace coordinates in the job by vertices, and make a list of its sites.

    Also return the labels of the vertices that were made, which as `split_at` make them again.
    """
    if "reload" in job:
        job["reload"] = _listed_sites(job["reload"], raw)
    splits = list(options.split_at or ())
    is_drawn = bool(raw.geography and raw.geography.earth and all(e.shape for e in raw.edges))
    if splits and not (is_drawn and raw.edges):
        raise InputError(f"{raw.name} has no streets' shapes for --split-at. Leave it out.")
    if not (raw.geography and raw.edges):
        return raw, splits
    split, mid_street = _split(raw, splits), options.switches.splits_at_terminals and is_drawn
    labels, notes = _snap_terminals(split, job, options, splits_streets=mid_street)
    if labels:  # All at once, as they will be when a route is checked.
        split = _split(raw, splits + labels)
    return split.noting(*notes), splits + labels


def _snap_terminals(
    raw: RawNetwork, job: dict[str, Any], options: ReadOptions, *, splits_streets: bool
) -> tuple[list[str], list[str]]:
    """Move the job's points onto the streets. Return the new vertices' labels, and any notes."""
    assert raw.geography is not None
    labels = {str(plain_label(vertex)) for vertex in raw.geography.positions}

    def point_of(terminal: object) -> Point | None:
        return None if str(plain_label(terminal)) in labels else as_point(terminal)

    wants_centre, sites = raw.is_map and job.get("depot") is None, job.get("reload", [])
    fleet, listed = job.get("fleet", ()), job.get("sites", ())
    in_tables = [*(getattr(row, at) for row in fleet for at in PLACES), *(s.at for s in listed)]
    has_points = any(map(point_of, (job.get("depot"), job.get("end"), *sites, *in_tables)))
    if not wants_centre and not has_points:
        return [], []

    from ladenroute.streets.depots import TerminalFinder  # NumPy and SciPy are slow to import.
    from ladenroute.streets.nearest import StreetIndex

    geography, notes = raw.geography, list[str]()
    finders: dict[Vehicle | None, TerminalFinder] = {}

    def finder(users: Sequence[FleetRow]) -> TerminalFinder:
        """One that keeps to the streets that all these vehicles may drive."""
        vehicle = largest(users) if users else job["vehicle"]
        if vehicle not in finders:
            edges = (users and within_limits(raw.edges, vehicle)[0]) or raw.edges
            streets = StreetIndex(edges, geography) if splits_streets and has_points else None
            finders[vehicle] = TerminalFinder(
                replace(raw, edges=edges), geography, vehicle, streets
            )
        return finders[vehicle]

    def snapped(terminal: object, role: str, users: Sequence[FleetRow] = fleet) -> Any:
        if (point := point_of(terminal)) is None:
            return terminal
        # Several types may have depots that no street joins.
        beside = None if role == "depot" or len(fleet) > 1 else job.get("depot")
        vertex, warnings = finder(users or fleet).snap(point, role, beside)
        if options.close_street:
            cut = finder(users or fleet).mid_street.get(vertex) if isinstance(vertex, str) else None
            placed = cut[0] if cut else geography.positions[vertex]
            warnings = _note_on_move(raw, role, point, placed) or warnings
        notes.extend(warnings)
        return vertex

    if wants_centre:
        stops = zip(raw.stops.get("x", ()), raw.stops.get("y", ()), strict=True)
        job["depot"] = finder(fleet).central([stop for stop in stops if None not in stop])
        lon, lat = geography.positions[job["depot"]]
        where = f"at {lat:.5f},{lon:.5f}"
        text = f"No depot was given: using the central junction {where}. To move it: --depot."
        notes.append(note(Gravity.ASSUMED, text))
    rows = list(fleet)
    for role in PLACES:
        own = [getattr(row, role) for row in fleet]
        users = defaultdict[Point | None, list[FleetRow]](list)
        for row, terminal in zip(fleet, own, strict=True):
            users[point_of(job.get(role) if terminal is None else terminal)].append(row)
        for at, terminal in enumerate(own):
            with at_place(options.fleet.places[at]):
                vertex = snapped(terminal, role, users[point_of(terminal)])
            rows[at] = replace(rows[at], **{role: vertex})
        if role in job:
            job[role] = snapped(job[role], role, users[point_of(job[role])])
    job["reload"] = [snapped(site, "reload site") for site in sites]
    job["fleet"], job["sites"] = tuple(rows), []
    for at, site in enumerate(listed):
        with at_place(options.sites.places[at]):
            job["sites"].append(replace(site, at=snapped(site.at, "site")))
    return list(dict.fromkeys(at for one in finders.values() for at in one.mid_street)), notes


def _note_on_move(raw: RawNetwork, role: str, given: Point, placed: Point) -> list[str]:
    """A warning if the street nearest to a terminal is closed or cut off, so that it has moved."""
    from ladenroute.streets.nearest import StreetIndex

    if not (raw.geography and raw.geography.earth):
        return []
    streets = [*raw.edges, *(edge for edge, why in raw.closed if why == "request")]
    spot = StreetIndex(streets, raw.geography).nearest(given[::-1])
    if (metres := raw.geography.distance(spot.point, placed)) < _LEAST_MOVE_TOLD:
        return []
    street = shown(name) if (name := streets[spot.edge].name) else "an unnamed street"
    return [
        f"The {role} lies on {street}, which is closed or cut off, so it has moved by "
        f"{metres:,.0f} m. Open that street, or choose another place."
    ]


def _split(raw: RawNetwork, labels: Sequence[str]) -> RawNetwork:
    """The network with a new vertex on the street nearest to each label, which is a LAT,LON."""
    if not labels or raw.geography is None:
        return raw
    from ladenroute.streets.nearest import StreetIndex

    streets, known = StreetIndex(raw.edges, raw.geography), set(map(str, raw.geography.positions))
    first_side: dict[Hashable, Edge] = {}
    marks = defaultdict[Hashable, list[tuple[float, str]]](list)
    for label in (label for label in dict.fromkeys(labels) if label not in known):
        point = as_point(label)
        at = point[::-1] if point and abs(point[0]) <= 90 else None
        if not at or raw.geography.distance(at, (spot := streets.nearest(at)).point) > _FARTHEST:
            raise InputError(f"--split-at is {shown(label)}. Give a LAT,LON on a street.")
        edge, share = raw.edges[spot.edge], spot.along / (spot.along + spot.left or 1)
        side = first_side.setdefault(street_of(edge), edge)
        marks[street_of(edge)].append((share if side.shape == edge.shape else 1 - share, label))
    cuts = {}
    for street, some in marks.items():
        shares, names = zip(*sorted(some), strict=True)
        parts = [after - before for before, after in pairwise((0.0, *shares, 1.0))]
        cuts[street] = Cuts(first_side[street], names, parts)
    streets_and_turns = Network(
        edges=raw.edges, vertices=tuple(raw.vertices), turns=raw.turns, geography=raw.geography
    )
    network = divided(streets_and_turns, cuts)
    return replace(raw, edges=network.edges, turns=network.turns, geography=network.geography)


def _listed_sites(given: Any, raw: RawNetwork) -> list[Any]:
    """The reload sites as a list. A tuple may be one label, one point or several sites."""
    if not isinstance(given, list | tuple | set | frozenset):
        return [given]
    if isinstance(given, set | frozenset):
        return sorted(given, key=str)
    labels = {str(plain_label(v)) for edge in raw.edges for v in (edge.start, edge.end)}
    if isinstance(given, tuple) and str(plain_label(given)) in labels:
        return [given]
    return [given] if raw.geography and _is_point(given, raw.geography, labels) else list(given)


def _is_point(given: Any, geography: Geography, labels: Container[str]) -> bool:
    if len(given) != 2 or not all(isinstance(part, Real) for part in given):
        return False
    are_vertices = all(str(plain_label(part)) in labels for part in given)
    if isinstance(given, list) or geography.earth:
        return not are_vertices and not all(isinstance(part, Integral) for part in given)
    if are_vertices:
        raise InputError(
            f"reload is {given}, which may be a point or two vertices. "
            f"Give [{given}] for the point, or {list(given)} for the vertices."
        )
    return True


def as_point(value: Any) -> Point | None:
    try:
        first, second = map(float, value.split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return None
    return (first, second) if math.isfinite(first + second) else None
