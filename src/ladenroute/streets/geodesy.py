"""Coordinates in any CRS as degrees, and lengths as true metres on the WGS 84 ellipsoid."""

from array import array
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ladenroute.model.errors import InputError, shown
from ladenroute.model.geography import Point
from ladenroute.system.extras import import_extra

Points = NDArray[np.float64]  # One row for each point.

WGS84 = "EPSG:4326"
_WIDEST_MAP = 5  # Degrees.


def map_library(module: str) -> Any:
    return import_extra(module, "maps", "Working with maps")


def to_degrees(points: ArrayLike, crs: Any, name: str) -> Points:
    """Return longitudes and latitudes. With no `crs`, the points must be those already."""
    pyproj, given = map_library("pyproj"), np.asarray(points, dtype=np.float64).reshape(-1, 2)
    try:
        transformer = pyproj.Transformer.from_crs(crs or WGS84, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{name}: the coordinate system {shown(crs)} cannot be placed on the earth. "
            "Name it like this: --crs EPSG:27700."
        ) from None
    degrees = np.column_stack(transformer.transform(*_axes(given)))
    if len(degrees) and _runs_past_180(degrees[:, 0]):
        degrees[:, 0] = np.where(np.abs(degrees[:, 0]) > 180, wrapped(degrees[:, 0]), degrees[:, 0])
    if not np.all(np.abs(degrees) <= (180, 90)):
        x, y = given[np.argmin(np.all(np.abs(degrees) <= (180, 90), axis=1))]
        raise InputError(
            f"{name}: the point {x:.10g}, {y:.10g} is not on the earth in {shown(crs or WGS84)}. "
            "Name the file's coordinate system like this: --crs EPSG:27700."
        )
    return degrees


def _axes(points: Points) -> list[Any]:
    """The x and y for pyproj, which would take NumPy's array of one number for a scalar."""
    return [array("d", points[:, axis].astype(np.float64).tobytes()) for axis in (0, 1)]


def metres_in_unit(crs: Any) -> float:
    """Metres in a unit of height: the system's vertical unit, or else that of its plane, or 1."""
    system = map_library("pyproj").CRS(crs or WGS84)
    has_lengths = system.is_projected or len(system.axis_info) > 2
    return float(system.axis_info[-1].unit_conversion_factor) if has_lengths else 1.0


def _runs_past_180(longitudes: Points) -> bool:
    """Whether longitudes count on to 360. A drawing in metres is told apart by its width."""
    if not 180 < np.abs(longitudes).max() <= 360:
        return False
    return bool(np.ptp(wrapped(longitudes - longitudes[0])) < _WIDEST_MAP)


def wrapped(degrees: Any) -> Any:
    """Degrees brought within ±180. For a difference in longitude, that is the short way round."""
    return (degrees + 180) % 360 - 180


def point_between(start: Points, end: Points, share: float) -> Point:
    east, north = end - start
    x = start[0] + share * (wrapped(east) if abs(east) > 180 else east)
    return float(wrapped(x) if abs(x) > 180 else x), float(start[1] + share * north)


def on_one_side(geometries: Any, longitude: float) -> Any:
    """Near 180°, count on past it from this longitude's side, so that shapes do not tear."""
    if abs(longitude) < 180 - _WIDEST_MAP:
        return geometries

    def moved(points: Points) -> Points:
        return points + np.outer(((longitude - points[:, 0]) / 360).round(), (360, 0))

    return map_library("shapely").transform(geometries, moved)


def local_metres(points: Points, origin: Point, kind: str = "aeqd") -> Points:
    """Project onto a plane that is true to scale around the origin. PROJ names the `kind`."""
    plane = map_library("pyproj").Proj(proj=kind, lon_0=origin[0], lat_0=origin[1], ellps="WGS84")
    return np.column_stack(plane(*_axes(points)))


def distinct(points: Points) -> tuple[Points, np.ndarray]:
    """The points in order, each once, and each given one's index among them."""
    # As complex numbers, they sort far quicker than as rows.
    unique, index = np.unique(points.view(np.complex128).ravel(), return_inverse=True)
    return unique.view(np.float64).reshape(-1, 2), index


def points_of(shapes: Sequence[Sequence[Point]]) -> tuple[Points, np.ndarray]:
    """All the shapes' points in one array, and the shape that each belongs to."""
    points = np.fromiter(chain.from_iterable(chain.from_iterable(shapes)), np.float64)
    return points.reshape(-1, 2), np.repeat(np.arange(len(shapes)), list(map(len, shapes)))


def grouped(items: Any, owners: np.ndarray, count: int) -> list[Any]:
    """A slice of the items for each of `count` owners. The items are in their owners' order."""
    starts = np.searchsorted(owners, np.arange(count + 1)).tolist()
    return [items[start:end] for start, end in pairwise(starts)]


def as_tuples(points: Points) -> tuple[Point, ...]:
    return tuple(zip(*points.T.tolist(), strict=True))


def true_lengths(shapes: Sequence[Sequence[Point]]) -> list[float]:
    """Each shape's length, to the millimetre, so that a reread network has the same lengths."""
    return line_lengths(*points_of(shapes))


def line_lengths(points: Points, line_of: np.ndarray) -> list[float]:
    """The `true_lengths` of lines whose points are in one array."""
    if not len(points):
        return []
    hops, inner = np.zeros(len(points)), np.flatnonzero(line_of[:-1] == line_of[1:])
    ends = *_axes(points[inner]), *_axes(points[inner + 1])
    hops[inner] = map_library("pyproj").Geod(ellps="WGS84").inv(*ends)[2]
    starts = np.flatnonzero(np.diff(line_of, prepend=-1))
    lengths: list[float] = np.add.reduceat(hops, starts).round(3).tolist()
    return lengths
