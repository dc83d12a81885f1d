"""The edges that the polygons, lines and points of today's rounds stand for."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from ladenroute.model.errors import InputError
from ladenroute.readers.maps.layers import simple_parts
from ladenroute.readers.stops.positions import Positions, points_on, positions_in
from ladenroute.readers.stops.sources import Listing
from ladenroute.readers.today.names import Found
from ladenroute.readers.today.streets import Streets
from ladenroute.streets.geodesy import Points, map_library
from ladenroute.streets.raw import RawNetwork
from ladenroute.streets.stop_matching import FARTHEST, NO_STREET, StopMatcher


def found_by_shape(
    listing: Listing, groups: Sequence[Hashable | None], names: Sequence[str], streets: Streets
) -> dict[int, Found]:
    """What each row's polygon, line or points give. Rows of one group are drawn as one.

    A row whose group is None is left out. A point prefers the street of its row's name.
    """
    streets.need_coordinates(listing.name)
    if listing.geometries is None:
        return _of_points(listing, groups, names, streets)
    shapely = map_library("shapely")
    shapes = shapely.force_2d(np.array(listing.geometries, dtype=object))
    shapes[[group is None for group in groups]] = None
    sizes = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    found = dict[int, Found]()
    if (sizes == 0).any():
        points = listing._replace(geometries=np.where(sizes == 0, shapes, None))
        found |= _of_points(points, groups, names, streets)
    if len(rows := np.flatnonzero(sizes > 0)):
        corners, owners = shapely.get_coordinates(shapes[rows], return_index=True)
        placed = _placed(Positions(corners, owners, listing.crs), listing.name, streets)
        placed = np.where(corners.any(axis=1, keepdims=True), placed, 0.0)
        if np.isnan(placed).any():
            raise InputError(
                f"{listing.place(rows[owners[np.isnan(placed).any(axis=1)][0]])}: the shape is not "
                "on the earth. Export the layer again, with its coordinate system."
            )
        shapes[rows] = streets.shapes.on_plane(shapely.set_coordinates(shapes[rows], placed))
        found |= _of_polygons(shapes, np.flatnonzero(sizes == 2).tolist(), groups, streets)
        found |= _of_lines(shapes, np.flatnonzero(sizes == 1).tolist(), groups, streets)
    return found


def _placed(positions: Positions, name: str, streets: Streets) -> Points:
    network = streets.network
    crs = network.read_options.get("crs")
    if streets.is_on_earth and positions.need_crs and not crs:
        raise InputError(
            f"{name} has positions that are not degrees, and names no coordinate system. Put a "
            ".prj file of the same name beside it, or export it in WGS 84."
        )
    raw = RawNetwork(edges=(), has_demands=False, name=network.title, geography=network.geography)
    try:
        return points_on(raw, positions, crs, name)
    except InputError as error:
        reworded = str(error).replace("no stop is", "nothing in it is")
        raise InputError(reworded.replace("the stops of ", "")) from None


def _of_points(
    listing: Listing, groups: Sequence[Hashable | None], names: Sequence[str], streets: Streets
) -> dict[int, Found]:
    assert streets.network.geography is not None
    positions = positions_in(listing, streets.network.read_options.get("decimal"))
    points, rows = _placed(positions, listing.name, streets), positions.owners.tolist()
    matcher = StopMatcher(
        streets.edges,
        streets.network.geography,
        points,
        [names[row] for row in rows],
        keeps_left=streets.job.drive_on == "left",
    )
    # A bin of the job's own has its street already, and its side.
    own = {stop.point: at for at, edge in enumerate(streets.edges) for stop in edge.stops}
    edges = np.array([own.get((x, y), NO_STREET) for x, y in points.tolist()], np.int64)
    is_placed = np.isfinite(points.sum(axis=1))
    wanted = np.flatnonzero([edge.required for edge in streets.edges])
    for search in (matcher.nearest_namesake, matcher.nearest):
        left = np.flatnonzero((edges == NO_STREET) & is_placed)
        edges[left] = search(left, wanted)
    near = defaultdict[int, list[int]](list)
    for row, edge, has_place in zip(rows, edges.tolist(), is_placed.tolist(), strict=True):
        if has_place and groups[row] is not None:
            near[row] += [edge] * (edge != NO_STREET)
    far = Found(reason=f"no street to serve within {FARTHEST:g} m")
    return {row: Found(some, is_a_vote=True) if some else far for row, some in near.items()}


def _of_polygons(
    shapes: Any, rows: list[int], groups: Sequence[Hashable | None], streets: Streets
) -> Iterator[tuple[int, Found]]:
    if not rows:
        return
    shapely, members = map_library("shapely"), defaultdict[Hashable, list[int]](list)
    for row in rows:
        members[groups[row]].append(row)
        shapes[row] = shapely.union_all(simple_parts(shapely.make_valid(shapes[row]), "Polygon"))
    kerb = -1 if streets.job.drive_on == "left" else 1
    kerbs = [kerb * streets.is_one_side(at) for at in range(len(streets.edges))]
    areas = [shapely.union_all(shapes[some]) for some in members.values()]
    inside = defaultdict[int, list[int]](list)
    for area, edge in streets.shapes.within(areas, np.array(kerbs)):
        inside[area] += [edge] * streets.edges[edge].required
    for area, some in enumerate(members.values()):
        yield from _by_row(inside[area], (), some, shapes, streets, "no street to serve lies in it")


def _of_lines(
    shapes: Any, rows: list[int], groups: Sequence[Hashable | None], streets: Streets
) -> Iterator[tuple[int, Found]]:
    if not rows:
        return
    members, lines = defaultdict[Hashable, list[int]](list), defaultdict[Hashable, list[Any]](list)
    for row in rows:
        members[groups[row]].append(row)
        lines[groups[row]] += simple_parts(shapes[row], "LineString")
    owners = [at for at, some in enumerate(lines.values()) for _ in some]
    drawn = np.array([line for some in lines.values() for line in some], dtype=object)
    along, against = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
    for one in streets.shapes.along(drawn, owners):
        is_other_side = not one.goes_with and streets.is_one_side(one.edge)
        (against if is_other_side else along)[one.owner].append(one.edge)
    for at, some in enumerate(members.values()):
        yield from _by_row(along[at], against[at], some, shapes, streets, "it runs along no street")


def _by_row(
    edges: Sequence[int],
    other_sides: Sequence[int],
    rows: list[int],
    shapes: Any,
    streets: Streets,
    reason: str,
) -> Iterator[tuple[int, Found]]:
    """Share a group's edges among its rows, so that a row that gave none can be reported."""
    touched = defaultdict[int, list[int]](list, {0: list(edges)} if len(rows) == 1 else {})
    if len(rows) > 1 and edges:
        for edge, row in streets.shapes.nearby(edges, shapes[rows]):
            touched[row].append(edge)
    for at, row in enumerate(rows):
        is_found = bool(touched[at])
        yield row, Found(touched[at], other_sides=other_sides) if is_found else Found(reason=reason)
        other_sides = () if is_found else other_sides
