"""KML. GDAL's plain driver drops the attributes, and its full one is not in every build."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ladenroute.model import limits
from ladenroute.model.errors import InputError, shown
from ladenroute.readers.maps.features.source import Features, LayerSource, columns_of, type_among
from ladenroute.readers.nested import parse_xml
from ladenroute.readers.tables.columns import first_few
from ladenroute.readers.text import TextFile
from ladenroute.streets.geodesy import WGS84, map_library

_KINDS = {"LineString": "LineString", "LinearRing": "LineString", "Track": "LineString"}
_KINDS |= {"Polygon": "Polygon", "Point": "Point"}
_ROW_END = re.compile(r"<(?:/?tr|/?li|/?p|/?div|br)\b[^<>]*+>", re.IGNORECASE)
_CELL = re.compile(r"<t[dh]\b[^<>]*+>", re.IGNORECASE)
_MARKUP = re.compile(r"</?[a-zA-Z][^<>]*+>")
_PAIR = re.compile(r"\s*+(\w[\w :.-]{0,63}?) ?(?:=|:(?=\s|$))(.*)")
_SPACED_COMMA = re.compile(r"(?<!\s)\s*+,\s*+")


class _Placemark(NamedTuple):
    element: Element
    folders: tuple[str, ...]
    shapes: list[Element]


def sources(file: TextFile, kind: str, wanted: str | None) -> list[LayerSource]:
    """The whole file is one layer, since folders often only sort streets by district or class."""
    root = parse_xml(file)
    marks = list(_placemarks(root, ()))
    limits.check_edge_count(len(marks), file.name)
    links = sum(1 for _ in root.iter("NetworkLink"))
    if links and not marks:
        raise InputError(
            f"{file.name} only links to a map elsewhere, which is not fetched. Export the data "
            "itself, and not a network link."
        )
    layers: dict[str, list[_Placemark]] = {"": marks}
    for mark in marks if wanted is not None else ():
        for folder in filter(None, dict.fromkeys(mark.folders)):
            layers.setdefault(folder, []).append(mark)
    return [
        LayerSource(
            name,
            type_among(_KINDS[shape.tag] for mark in some for shape in mark.shapes),
            partial(_read, some, kind, file.name, links, is_chosen=bool(name)),
            passed_over=_other_kinds(some, kind),
        )
        for name, some in layers.items()
    ]


def _other_kinds(marks: list[_Placemark], kind: str) -> frozenset[str]:
    """Those of the placemarks with no shape of this kind. A pin beside one is only its label."""
    kinds = ({_KINDS[shape.tag] for shape in mark.shapes} for mark in marks)
    return frozenset(one for some in kinds if kind not in some for one in some)


def _placemarks(element: Element, folders: tuple[str, ...]) -> Iterator[_Placemark]:
    if element.tag == "Placemark":
        yield _Placemark(element, folders, list(_shapes(element)))
    elif element.tag in ("kml", "Document", "Folder"):
        inside = (*folders, element.findtext("name", "").strip())
        for child in element:
            yield from _placemarks(child, inside)


def _shapes(element: Element) -> Iterator[Element]:
    for child in element:
        if child.tag in _KINDS:
            yield child
        elif child.tag.startswith("Multi"):
            yield from _shapes(child)


def _read(marks: list[_Placemark], kind: str, name: str, links: int, is_chosen: bool) -> Features:
    shapely, geometries, rows = map_library("shapely"), [], []
    folders, spellings = dict[str, None](), dict[str, str]()
    for number, (element, within, shapes) in enumerate(marks, 1):
        wanted = [shape for shape in shapes if _KINDS[shape.tag] == kind]
        if kind == "Point" and not wanted:  # A building among the pins is a stop too.
            wanted = [shape for shape in shapes if shape.tag == "Polygon"]
        try:
            parts = [_geometry(shapely, shape) for shape in wanted]
        except (ValueError, LookupError, shapely.errors.GEOSException):
            raise InputError(
                f"{name}, placemark {number}: its coordinates are not a list of lon,lat. Export "
                "it again."
            ) from None
        parts = [part for part in parts if part is not None]
        geometries.append(
            shapely.GeometryCollection(parts) if parts[1:] else next(iter(parts), None)
        )
        # A pin's or an outline's attributes are not the streets'.
        cells = _cells(element) if parts else ()
        rows.append({spellings.setdefault(key.lower(), key): cell for key, cell in cells})
        if parts and within:
            folders[within[-1]] = None
    limits.check_cell_count(len(spellings) * len(rows), name)
    notes = []
    if len(folders) > 1 and not is_chosen and kind != "Point":
        listed = first_few(list(map(shown, folders)), 5)
        notes.append(f"The lines of all folders are taken as streets: {listed}. --layer picks one.")
    if links:
        notes.append(f"{name} may be incomplete: its network links are not followed: {links:,}.")
    return Features(geometries, columns_of(rows), WGS84, tuple(notes))


def _geometry(shapely: Any, shape: Element) -> Any:
    if shape.tag == "Polygon":
        outer, inner = (
            [_points(ring) for ring in shape.iterfind(f"{side}BoundaryIs/LinearRing")]
            for side in ("outer", "inner")
        )
        return shapely.Polygon(outer[0], inner)
    points = _points(shape)
    if shape.tag == "Point":
        return shapely.Point(points[0]) if points else None
    return shapely.linestrings(points) if len(points) > 1 else None


def _points(shape: Element) -> list[tuple[float, ...]]:
    if shape.tag == "Track":
        points = [(point.text or "").split() for point in shape.iterfind("coord")]
    else:
        text = _SPACED_COMMA.sub(",", shape.findtext("coordinates", ""))
        points = [point.rstrip(",").split(",") for point in text.split()]
    if any(len(point) > 3 for point in points):  # Decimal commas, or no spaces between points.
        raise ValueError(points)
    found = [(float(point[0]), float(point[1])) for point in points]
    if any(x != x or y != y for x, y in found):
        raise ValueError(points)
    with suppress(ValueError, IndexError):  # Heights count only if every point has one.
        return [(*at, float(point[2])) for at, point in zip(found, points, strict=True)]
    return [*found]


def _cells(placemark: Element) -> Iterator[tuple[str, str]]:
    """A placemark's name and attributes. A later cell overrides an earlier one of its heading."""
    yield "name", placemark.findtext("name", "").strip()
    yield from filter(lambda pair: pair[1] or pair[0].lower() != "name", _attributes(placemark))


def _attributes(placemark: Element) -> Iterator[tuple[str, str]]:
    if (description := placemark.find("description")) is not None:
        yield from _described(_as_html(description))
    for data in placemark.iterfind("ExtendedData//*"):
        if data.tag in ("Data", "SimpleData"):
            text = data.findtext("value") if len(data) else data.text
            yield data.get("name", "").strip(), (text or "").strip()


def _as_html(element: Element) -> str:
    """A description as HTML. Its markup is usually text, but may be written as elements."""
    inner = (f"<{one.tag}>{_as_html(one)}</{one.tag}>{one.tail or ''}" for one in element)
    return (element.text or "") + "".join(inner)


def _described(description: str) -> Iterator[tuple[str, str]]:
    """ArcGIS puts the attributes in a table of two columns, and others in lines of `key: value`."""
    for row in _ROW_END.split(description):
        cells = [html.unescape(_MARKUP.sub("", cell)).strip() for cell in _CELL.split(row)]
        if len(cells) == 3:
            pairs = [(cells[1].removesuffix(":"), cells[2])]
        else:
            lines = cells[-1].split("\n") if len(cells) < 3 else ()
            pairs = [(pair[1], pair[2].strip()) for pair in map(_PAIR.match, lines) if pair]
        yield from ((key, "" if cell == "<Null>" else cell) for key, cell in pairs if key)
