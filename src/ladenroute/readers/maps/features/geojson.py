"""GeoJSON. GDAL gets the features alone, since it would download a linked coordinate system."""

import re
from itertools import chain
from typing import Any

import numpy as np

from ladenroute.model import limits
from ladenroute.model.values import is_blank
from ladenroute.model.versions import Edition
from ladenroute.readers.maps.features import json_text
from ladenroute.readers.maps.features.json_text import member
from ladenroute.readers.maps.features.source import Features, LayerSource, type_among
from ladenroute.readers.text import TextFile
from ladenroute.streets.geodesy import WGS84, map_library

_TYPE = re.compile(
    r"Feature|(Feature|Geometry)Collection|(Multi)?(Point|LineString|Polygon)", re.IGNORECASE
)
_QUOTED_NUMBER = re.compile(r'\[\s*+"\s*+[-+\d]|\d\s*+"\s*+\]')
_FAR = 1e15  # No coordinate is so large.
_NULL_HEIGHT = re.compile(r"\d\s*+,\s*+null\s*+[],]")


def recognises(content: dict[str, Any]) -> bool:
    return bool(_TYPE.fullmatch(member(content, "type", str).strip()))


def sources(content: dict[str, Any], file: TextFile, switches: Edition) -> list[LayerSource]:
    """A lenient edition takes types and keys in any case, and coordinates written as text."""
    kind, is_lenient = content["type"].strip().lower(), switches.reads_files_closely
    if kind == "featurecollection":
        listed = member(content, "features", list)
    else:
        listed = [content if kind == "feature" else {"type": "Feature", "geometry": content}]
    limits.check_edge_count(len(listed), file.name)
    features = [one for one in listed if _is_feature(one, is_lenient)]
    shapes = [member(one, "geometry", dict) for one in features]

    def load() -> Features:
        lines = _plain_lines(shapes)
        if lines is None and switches.reads_city_layers and _NULL_HEIGHT.search(file.text):
            for shape in shapes:
                _drop_null_heights(shape.get("coordinates"))
        has_text = is_lenient and lines is None and bool(_QUOTED_NUMBER.search(file.text))
        rows = [member(one, "properties", dict) for one in features]
        json_text.check_cells(rows, file.name)
        rows = _spelt_alike(list(map(_with_lists_as_text, rows))) if is_lenient else rows
        drawn = (_geometry(shape, has_text) if lines is None else None for shape in shapes)
        plain = [
            {"type": "Feature", "properties": row, "geometry": shape}
            | ({"id": one["id"]} if "id" in one else {})
            for one, row, shape in zip(features, rows, drawn, strict=True)
        ]
        found = json_text.through_gdal({"type": "FeatureCollection", "features": plain}, file.name)
        found = found if lines is None else found._replace(geometries=lines)
        # PostGIS names the system in each geometry.
        crs = json_text.named_crs(content) or next(
            filter(None, map(json_text.named_crs, shapes[:100])), WGS84
        )
        notes = json_text.cut_off_note(content, file.name)
        if mistyped := len(listed) - len(features):
            notes += (f'Features whose type is not "Feature" are left out: {mistyped:,}.',)
        return found._replace(crs=crs, notes=notes)

    kinds = (shape.get("type") for shape in shapes)
    return [LayerSource("", type_among(kinds), load, (member(content, "name", str),))]


def _is_feature(one: Any, is_lenient: bool) -> bool:
    kind = member(one, "type", str)
    if is_lenient and isinstance(one, dict):
        return kind.strip().lower() == "feature" or (not kind and "geometry" in one)
    return bool(kind == "Feature")


def _plain_lines(shapes: list[dict[str, Any]]) -> Any:
    """The geometries, if each is a flat line of plain numbers. GDAL judges any others."""
    if not all(shape.get("type") == "LineString" and "geometries" not in shape for shape in shapes):
        return None
    lines = [member(shape, "coordinates", list) for shape in shapes]
    points = list(chain.from_iterable(lines))
    if set(map(type, points)) != {list} or set(map(len, points)) != {2} or min(map(len, lines)) < 2:
        return None
    numbers = list(chain.from_iterable(points))
    if not set(map(type, numbers)) <= {float, int} or not max(map(abs, numbers)) < _FAR:
        return None
    at = np.array(numbers, np.float64).reshape(-1, 2)
    line_of = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    return None if np.isnan(at).any() else map_library("shapely").linestrings(at, indices=line_of)


def _geometry(shape: Any, has_text: bool) -> dict[str, Any] | None:
    if not (kind := member(shape, "type", str).strip()):
        return None
    if parts := member(shape, "geometries", list):
        return {"type": kind, "geometries": [_geometry(part, has_text) for part in parts]}
    points = member(shape, "coordinates", list)
    return {"type": kind, "coordinates": json_text.as_numbers(points) if has_text else points}


def _drop_null_heights(points: Any) -> None:
    """Remove null heights in place, since GDAL would drop the whole line for one."""
    if isinstance(points, list) and None in points[2:] and not isinstance(points[0], list):
        del points[points.index(None, 2) :]
    for part in points if isinstance(points, list) else ():
        _drop_null_heights(part)


def _with_lists_as_text(row: dict[str, Any]) -> dict[str, Any]:
    """OSMnx mixes lists and single values in one column, which GDAL cannot always type.

    A vertex that `convert` wrote as a list stays one.
    """
    if list not in map(type, row.values()):
        return row
    return row | {
        key: repr([part for part in cell if not is_blank(part)])
        for key, cell in row.items()
        if isinstance(cell, list)
        and not key.endswith("_vertex")
        and not any(isinstance(part, list | dict) for part in cell)
    }


def _spelt_alike(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Merged layers have `oneway` on some features and `ONEWAY` on others. That is one column."""
    keys = dict.fromkeys(key for row in rows for key in row)
    first = {key.strip().lower(): key for key in reversed(keys)}
    if len(first) == len(keys):
        return rows
    merged = [{first[key.strip().lower()]: cell for key, cell in row.items()} for row in rows]
    return merged if list(map(len, merged)) == list(map(len, rows)) else rows
