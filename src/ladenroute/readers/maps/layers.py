"""One layer of a GIS file, in whichever format and packing it comes."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np

from ladenroute.model.errors import InputError, shown
from ladenroute.model.notes import Gravity, note
from ladenroute.model.options import ReadOptions
from ladenroute.model.values import is_blank
from ladenroute.readers import sniffing
from ladenroute.readers.files import MAP_SUFFIXES, first_bytes, read_bytes, reported_as
from ladenroute.readers.maps.features import (
    esri,
    gdal,
    geojson,
    geopackage,
    kml,
    parquet,
    shapefile,
    staging,
    table,
    topojson,
)
from ladenroute.readers.maps.features.json_text import parse_object
from ladenroute.readers.maps.features.source import UNKNOWN, Features, LayerSource
from ladenroute.readers.tables.drawn import no_lines_error
from ladenroute.readers.tables.grids import grids_in
from ladenroute.readers.text import TextFile, decode
from ladenroute.streets.geodesy import Points, grouped, map_library, metres_in_unit, to_degrees
from ladenroute.system.scratch import scratch_folder

_FORMATS = "Shapefile, GeoPackage, GeoJSON, KML, geodatabase or other GIS file"
# Z values that are all among these, and mostly 0, count levels and are no lengths.
_LEVELS, _METRES_A_LEVEL = range(-4, 5), 6.0
_PLURALS = {"Point": "points", "LineString": "lines", "Polygon": "polygons"}


class Layer(NamedTuple):
    """Flat geometries in degrees, None where a feature has none, and the columns by heading.

    `heights` has each feature's lines' Z values in metres, or is None if the layer has none.
    `z_unit` is the metres that a Z of 1 was taken as, or None if Z only numbers levels.
    """

    geometries: Any
    columns: dict[str, list[Any]]
    notes: tuple[str, ...]
    facts: dict[str, str]
    heights: list[list[Points]] | None
    crs: str | None = None
    z_unit: float | None = None


class OtherShapesError(InputError):
    """The file is whole, but holds no points or no polygons."""


def load_layer(path: Path, kind: str, options: ReadOptions) -> tuple[LayerSource, Features]:
    """The named layer, or else the only one of this kind: "Point", "LineString" or "Polygon"."""
    with ExitStack() as stack:
        try:
            source = _choose(path, _Finder(kind, options, stack).tiers(path), kind, options.layer)
            features = source.load()
        except OSError as error:
            raise _unreadable(path, error) from None
    _refuse_other_shapes(path, _types_of(features.geometries), kind)
    return source, features


def load_layers(path: Path, options: ReadOptions) -> list[tuple[LayerSource, Features]]:
    """All the layers of the first of these kinds that the file has: polygons, lines, points.

    The first has a note if the file holds later kinds too.
    """
    kinds = ["Polygon", "LineString", "Point"]
    with ExitStack() as stack:
        while kinds:
            kind = kinds.pop(0)
            try:
                tier = next(filter(None, _Finder(kind, options, stack).tiers(path)), [])
                words = (kind, UNKNOWN, "Geom", "Curve")
                fitting = [one for one in tier if any(w in one.geometry_type for w in words)]
                layers = [(source, source.load()) for source in fitting]
            except OSError as error:
                raise _unreadable(path, error) from None
            if layers := [one for one in layers if any(one[1].geometries)]:
                (first, features), *others = layers
                unused = [one for one in tier if one not in fitting]
                types = [*first.passed_over, *(one.geometry_type for one in unused)]
                if left := [_PLURALS[k] for k in kinds if any(k in one for one in types)]:
                    text = (
                        f"{path}: only its {_PLURALS[kind]} are used, and not its "
                        f"{' and '.join(left)}. To use those, export them to a file of their own."
                    )
                    first = first._replace(notes=(*first.notes, text))
                return [(first, features), *others]
    raise InputError(f"{path} holds no polygons, lines or points. Export it again.")


def _types_of(geometries: Any) -> set[str]:
    shapely, shapes = map_library("shapely"), np.array(geometries, dtype=object)
    shapes = shapes[shapely.is_geometry(shapes) & ~shapely.is_empty(shapes)]
    firsts = np.unique(shapely.get_type_id(shapes), return_index=True)[1]
    return {shape.geom_type for shape in shapes[firsts]}


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be read ({error}). Check it, and the room in the temporary folder."
    )


def read_layer(path: Path, kind: str, options: ReadOptions) -> Layer:
    """That layer, in degrees."""
    source, (geometries, columns, crs, notes) = load_layer(path, kind, options)
    shapely = map_library("shapely")
    crs = options.crs or crs
    given = np.array(geometries, dtype=object)
    geometries = shapely.force_2d(given)
    geometries = shapely.transform(geometries, lambda at: to_degrees(at, crs, str(path)))
    has_heights = options.switches.reads_city_layers and shapely.has_z(given).any()
    heights, z_unit = _heights(given, metres_in_unit(crs)) if has_heights else (None, None)
    if not crs:
        doubt = f"{path} names no coordinate system: taking it as degrees (WGS 84)."
        notes += (note(Gravity.ASSUMED, doubt),)
    facts = {"Layer": shown(source.name), "Coordinates": shown(crs or "WGS 84").strip('"')}
    for cells in columns.values():
        cells[:] = [None if is_blank(cell) else cell for cell in cells]
    return Layer(geometries, columns, source.notes + notes, facts, heights, crs, z_unit)


def _heights(geometries: Any, metres: float) -> tuple[list[list[Points]], float | None]:
    """A `Layer`'s `heights` and `z_unit`. The heights are NaN on a line that has no Z."""
    coordinates = partial(map_library("shapely").get_coordinates, include_z=True)
    z = coordinates(geometries)[:, 2]
    are_levels = np.isin(z[~np.isnan(z)], _LEVELS).all()
    if np.isin(z, _LEVELS).all() and 2 * np.count_nonzero(z) < len(z):
        metres = _METRES_A_LEVEL
    lines, features = lines_in(geometries)
    points, line_of = coordinates(lines, return_index=True)
    heights = grouped(points[:, 2] * metres, line_of, len(lines))
    return grouped(heights, features, len(geometries)), None if are_levels else metres


class _Finder(NamedTuple):
    """Finds the layers in a file. Those that it stages can be loaded until the `stack` closes."""

    kind: str
    options: ReadOptions
    stack: ExitStack

    def tiers(self, path: Path) -> list[list[LayerSource]]:
        """The layers by preference: a zip file may hold a map both in a GIS's format and in KML."""
        opening, name = sniffing.opening_of(path), str(path)
        if sniffing.is_workbook(opening) or not sniffing.is_gis(opening):
            grids = grids_in(path, self.options.encoding, self.options.sheet)
            if not (sources := table.sources(grids, path, self.options)):
                raise InputError(f"{path} is no {_FORMATS}. Export it as one.")
            return [list(_named(sources, path))]
        if opening.startswith(sniffing.ZIP):
            return self._tiers_in_zip(path)
        return [list(_named(self._sources(self._staged(path, opening), name), path))]

    def _scratch(self) -> Path:
        return self.stack.enter_context(scratch_folder())

    def _staged(self, path: Path, opening: str) -> Path:
        if opening.startswith(sniffing.GEODATABASE) and path.is_dir():
            return staging.staged_geodatabase(path, self._scratch())
        if opening.startswith(sniffing.SHAPEFILE):
            return staging.staged_shapefile(path, self._scratch())
        if opening.startswith(sniffing.GEOPACKAGE):
            return staging.staged_file(path, ".gpkg", self._scratch())
        if opening.startswith(sniffing.PARQUET):
            return staging.staged_file(path, ".parquet", self._scratch())
        return path

    def _tiers_in_zip(self, path: Path) -> list[list[LayerSource]]:
        found: list[tuple[LayerSource, PurePath]] = []
        refusal = InputError(f"{path} holds no {_FORMATS}. Save a spreadsheet as xlsx or CSV.")
        for staged, given in staging.staged_members(path, self._scratch()):
            try:
                sources = self._sources(staged, f"{path}, {shown(str(given))}")
            except _NoMapError:
                continue  # Portals add their metadata as JSON.
            except InputError as error:
                if given.suffix.lower() in MAP_SUFFIXES:
                    raise
                refusal = error  # It counts only if the zip file has nothing better.
                continue
            found += [(source, given) for source in _named(sources, given)]
        if not found:
            raise refusal
        counts, tiers = (
            Counter(source.name for source, _ in found),
            list[list[LayerSource]]([[], []]),
        )
        for source, given in found:
            if counts[source.name] > 1:
                name = str(given) if source.name == given.stem else f"{given}/{source.name}"
                source = source._replace(name=name, aliases=(source.name, *source.aliases))
            tiers[given.suffix.lower() not in MAP_SUFFIXES].append(source)
        return tiers

    def _sources(self, path: Path, name: str) -> list[LayerSource]:
        """The layers of one file, whose format is told by its content and not its extension."""
        if path.is_dir():
            return gdal.sources(str(path), name)
        signature = first_bytes(path, 16).decode("latin-1")
        if signature.startswith(sniffing.SHAPEFILE) and path.suffix == ".shp":
            sources = shapefile.sources(path, name, self.options.encoding)
            return [source._replace(name="") for source in sources]
        if signature.startswith(sniffing.GEOPACKAGE):
            return gdal.sources(geopackage.dataset(path, name), name, self.options.encoding)
        if signature.startswith(sniffing.PARQUET):
            return parquet.sources(path, name)
        with reported_as(path, name):
            opening = sniffing.opening_of(path)
            if not (sniffing.is_kml(opening) or sniffing.is_json(opening)):
                raise _NoMapError(f"{name} is no {_FORMATS}. Export it as one.")
            file = decode(read_bytes(path), name, self.options.encoding)
        if sniffing.is_kml(opening):
            sources = kml.sources(file, self.kind, self.options.layer)
        else:
            sources = self._json_sources(file)
        return [one._replace(notes=file.notes) for one in sources]

    def _json_sources(self, file: TextFile) -> list[LayerSource]:
        content = parse_object(file)
        if topojson.recognises(content):
            return topojson.sources(content, file.name)
        if geojson.recognises(content):
            return geojson.sources(content, file, self.options.switches)
        if sets := esri.feature_sets(content, file.name):
            return esri.sources(sets, file.name)
        raise _NoMapError(
            f"{file.name} is JSON, but not GeoJSON, Esri JSON, TopoJSON or a reply from Overpass. "
            "Give a FeatureCollection."
        )


class _NoMapError(InputError):
    """The file is not damaged, but it is no map."""


def _named(sources: list[LayerSource], given: PurePath) -> Iterator[LayerSource]:
    """A layer with no name of its own has its file's."""
    return (source._replace(name=source.name or given.stem) for source in sources)


def _choose(
    path: Path, tiers: list[list[LayerSource]], kind: str, wanted: str | None
) -> LayerSource:
    if wanted is None:
        choices = [
            [one for one in tier if any(word in one.geometry_type for word in words)]
            for tier in tiers
            for words in ([kind], [UNKNOWN, "Geom"])
        ]
    else:
        choices = [[one for one in tier if wanted == one.name][-1:] for tier in tiers]
        choices += [
            [one for one in tier if wanted.lower() in map(str.lower, (one.name, *one.aliases))]
            for tier in tiers
        ]
    fitting = next(filter(None, choices), [])
    if len(fitting) == 1:
        return fitting[0]
    _refuse_other_shapes(path, {one.geometry_type for tier in tiers for one in tier}, kind)
    layers = [f"{shown(one.name)} ({one.geometry_type})" for tier in tiers for one in tier]
    listed = ", ".join(layers[:50]) or "none"
    cure = (
        "Choose one with --layer." if kind == "LineString" else "Export one to a file of its own."
    )
    if not fitting and wanted is None:
        cure = f"Give a file of {_PLURALS[kind]}."
    asked = f"{kind} layers" if wanted is None else f"layers called {shown(wanted)}"
    raise InputError(f"{path} has {len(fitting) or 'no'} {asked}. Its layers: {listed}. {cure}")


def _refuse_other_shapes(path: Path, types: set[str], kind: str) -> None:
    """Say what a file holds, if none of these types of geometry can be of the wanted kind."""
    found = [plural for shape, plural in _PLURALS.items() if any(shape in one for one in types)]
    if not found or any(word in one for one in types for word in (kind, UNKNOWN, "Geom", "Curve")):
        return
    if kind == "LineString":
        raise no_lines_error(str(path), " and ".join(found))
    raise OtherShapesError(
        f"{path} holds {' and '.join(found)}, and no {kind.lower()}. Draw its outline as one."
    )


def lines_in(geometries: Any) -> tuple[Any, np.ndarray]:
    """All the lines in an array of geometries, however nested, and the index of each one's."""
    shapely, owners = map_library("shapely"), np.arange(len(geometries))
    while ((types := shapely.get_type_id(geometries)) >= shapely.GeometryType.MULTIPOINT).any():
        geometries, wholes = shapely.get_parts(geometries, return_index=True)
        owners = owners[wholes]
    is_line = (types == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(geometries)
    return geometries[is_line], owners[is_line]


def simple_parts(geometry: Any, kind: str) -> list[Any]:
    """The lines or polygons in a geometry, however it nests them."""
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in simple_parts(member, kind)]
    fits = geometry is not None and geometry.geom_type == kind and not geometry.is_empty
    return [geometry] if fits else []
