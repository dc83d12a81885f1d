"""What each GIS format offers: its layers, and the features of the one that is chosen."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

UNKNOWN = "Unknown"


class Features(NamedTuple):
    """Shapely geometries in the `crs`, None where a feature has none, and columns by heading."""

    geometries: Any
    columns: dict[str, list[Any]]
    crs: str | None
    notes: tuple[str, ...] = ()


class LayerSource(NamedTuple):
    """A layer, which is read only if it is chosen. It answers to its `aliases` too."""

    name: str
    geometry_type: str
    load: Callable[[], Features]
    aliases: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # On its file, such as on the encoding.
    passed_over: frozenset[str] = frozenset()  # The types of geometry that `load` leaves out.


def type_among(types: Iterable[object]) -> str:
    """The one type of geometry in a layer, as GDAL would name it."""
    names = {str(name).lower().removeprefix("multi") for name in types if name}
    known = [name for name in ("LineString", "Polygon", "Point") if {name.lower()} == names]
    return known[0] if known else UNKNOWN


def columns_of(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    headings = dict.fromkeys(heading for row in rows for heading in row)
    return {heading: [row.get(heading) for row in rows] for heading in headings}
