"""GeoParquet, through pyarrow. GDAL's driver for it is not in pyogrio's builds."""

import json
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ladenroute.model import limits
from ladenroute.model.errors import InputError
from ladenroute.readers.maps.features.cells import parse_cells
from ladenroute.readers.maps.features.json_text import member
from ladenroute.readers.maps.features.source import UNKNOWN, Features, LayerSource
from ladenroute.readers.nested import parse_json
from ladenroute.readers.tables.drawn import is_geometry
from ladenroute.readers.text import TextFile
from ladenroute.streets.geodesy import WGS84, map_library

_ROWS_A_BATCH = 1024
_CURE = "Export it again as GeoParquet."


def sources(path: Path, name: str) -> list[LayerSource]:
    return [LayerSource("", UNKNOWN, partial(_read, path, name))]


def _read(path: Path, name: str) -> Features:
    arrow, shapely = map_library("pyarrow"), map_library("shapely")
    damage = arrow.ArrowException, shapely.errors.GEOSException, OSError, OverflowError
    try:
        with path.open("rb") as file:
            metadata = map_library("pyarrow.parquet").read_metadata(file)
            columns = _columns(file, metadata, name)
        heading, about = _geometry_column(metadata, columns, name)
        cells, encoding = columns.pop(heading), member(about, "encoding", str).lower()
        if encoding in ("", "wkb", "wkt"):
            geometries, named = parse_cells(cells, lambda at: f"{name}, row {at + 1}")
        else:
            geometries, named = [_native(one, encoding) for one in cells], None
    except InputError:
        raise
    except (*damage, ValueError, TypeError, LookupError) as error:
        raise InputError(f"{name} is not whole GeoParquet ({error}). {_CURE}") from None

    crs = about.get("crs", WGS84 if about else named)
    plain = {key: [*map(_cell, cells)] for key, cells in columns.items()}
    return Features(geometries, plain, _crs_text(crs))


def _columns(file: Any, metadata: Any, name: str) -> dict[str, list[Any]]:
    """All cells by heading. Sizes are checked first, since a few bytes can fill every row."""
    limits.check_edge_count(metadata.num_rows, name)
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    check_size = partial(limits.check_size, most=limits.MOST_TEXT_BYTES, what=f"{name}, unpacked,")
    check_size(sum(max(0, group.total_byte_size) for group in groups))
    # This keeps no cell, and raises on damage that would abort the process in the next line.
    map_library("pyarrow.parquet").ParquetFile(file).scan_contents()
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    limits.check_cell_count(sum(max(0, chunk.num_values) for chunk in chunks), name)
    paths = {chunk.path_in_schema for chunk in chunks}
    limits.check_nesting(max((path.count(".") for path in paths), default=0), name)
    # Arrow cannot keep these encodings as a dictionary.
    paths -= {chunk.path_in_schema for chunk in chunks if "DELTA" in "".join(chunk.encodings)}

    reader = map_library("pyarrow.parquet").ParquetFile(file, read_dictionary=sorted(paths))
    columns: dict[str, list[Any]] = {heading: [] for heading in reader.schema_arrow.names}
    size = 0
    for group in range(len(groups)):
        for batch in reader.iter_batches(_ROWS_A_BATCH, row_groups=[group], use_threads=False):
            check_size(size := size + sum(map(_spread_size, batch.columns)))
            for heading, array in dict(zip(batch.schema.names, batch.columns, strict=True)).items():
                columns[heading] += _cells_in(array)
    return columns


def _cells_in(array: Any) -> list[Any]:
    """Text comes out far quicker through NumPy than cell by cell."""
    arrow = map_library("pyarrow")
    array = array.dictionary_decode() if arrow.types.is_dictionary(array.type) else array
    is_text = array.type in (arrow.string(), arrow.binary())
    return list(array.to_numpy(zero_copy_only=False) if is_text else array.to_pylist())


def _spread_size(array: Any) -> int:
    """The bytes that an array will take once each cell holds its own copy of its text."""
    arrow, compute = map_library("pyarrow"), map_library("pyarrow.compute")
    array = getattr(array, "storage", array)
    if arrow.types.is_dictionary(array.type):
        with suppress(arrow.ArrowNotImplementedError):  # Only text has a length.
            return (
                compute.sum(compute.binary_length(array.dictionary).take(array.indices)).as_py()
                or 0
            )
    if arrow.types.is_struct(array.type):
        return sum(map(_spread_size, array.flatten()))
    return _spread_size(array.values) if arrow.types.is_nested(array.type) else int(array.nbytes)


def _geometry_column(
    metadata: Any, columns: dict[str, list[Any]], name: str
) -> tuple[str, dict[str, Any]]:
    """The geometry's heading and description: by the "geo" metadata, its type, or the cells."""
    if geo := (metadata.metadata or {}).get(b"geo"):
        stated = parse_json(TextFile(name, geo.decode()), _CURE)
        heading = member(stated, "primary_column", str)
        return heading, member(member(stated, "columns", dict), heading, dict)
    for column in map(metadata.schema.column, range(metadata.num_columns)):
        kind = json.loads(column.logical_type.to_json())
        if kind.get("Type") in ("Geometry", "Geography"):
            crs = kind.get("crs") or WGS84
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = (metadata.metadata or {})[crs.partition(":")[2].encode()].decode()
            return column.path, {
                "crs": crs.replace("srid:", "EPSG:") if isinstance(crs, str) else crs
            }
    for heading, cells in columns.items():
        first = next(filter(None, cells), None)
        if is_geometry(first.hex() if isinstance(first, bytes) else first):
            return heading, {}
    raise InputError(f"{name} has no column of lines. Save an edge list as CSV or xlsx.")


def _crs_text(crs: Any) -> str | None:
    if not isinstance(crs, dict):
        return str(crs) if crs else None
    code = member(crs, "id", dict)
    is_coded = code.get("authority") in ("EPSG", "ESRI", "OGC") and "code" in code
    return f"{code['authority']}:{code['code']}" if is_coded else json.dumps(crs)


def _native(cell: Any, encoding: str) -> Any:
    """A geometry from GeoArrow's nested lists of points."""

    def points(part: Any) -> Any:
        if isinstance(part, dict):
            return part["x"], part["y"], *([] if part.get("z") is None else [part["z"]])
        return [points(one) for one in part] if isinstance(part, list) else part

    if not cell:
        return None
    return map_library("shapely.geometry").shape({"type": encoding, "coordinates": points(cell)})


def _cell(value: Any) -> Any:
    """As GDAL gives it: a list of values is an array, and anything more nested is JSON text."""
    if not isinstance(value, (list, dict)):
        return value
    if isinstance(value, list) and not any(isinstance(one, list | dict | tuple) for one in value):
        return np.array(value, dtype=object)
    return json.dumps(_as_objects(value), default=str, ensure_ascii=False)


def _as_objects(value: Any) -> Any:
    """Arrow gives a map as a list of pairs."""
    if isinstance(value, list) and value and isinstance(value[0], tuple):
        value = {str(key): part for key, part in value}
    if isinstance(value, dict):
        return {key: _as_objects(part) for key, part in value.items() if part is not None}
    return [*map(_as_objects, value)] if isinstance(value, list) else value
