"""Read a network from a file, in whichever format it has."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from ladenroute.model.errors import InputError, shown
from ladenroute.model.instance import Instance
from ladenroute.model.options import ReadOptions, given
from ladenroute.model.survey import Survey
from ladenroute.model.values import as_choice
from ladenroute.readers import benchmark, carplib, edge_list, sniffing
from ladenroute.readers.files import read_bytes, rereadable
from ladenroute.readers.nodes import with_nodes
from ladenroute.readers.numbers import DECIMAL_MARKS
from ladenroute.readers.text import decode
from ladenroute.streets.planning import plan, profile_of

_COLUMNS = tuple(key for key in ReadOptions.__annotations__ if key.endswith("_column"))
_ATTRIBUTES = tuple(
    key for key in _COLUMNS if key not in ("from_column", "to_column", "length_column")
)
_TEXT_OPTIONS = ("encoding", "nodes", "crs", "decimal")
_FORMAT_OPTIONS = ("layer", "snap", "sheet", *_TEXT_OPTIONS, *_COLUMNS)
_TEXT_VALUED = ("encoding", "sheet", "layer", *_COLUMNS)


class Format(NamedTuple):
    """A file format sees a file's opening and reads its path. A text format gets all its text."""

    name: str
    module: str
    recognises: Callable[[Any], bool]
    options: tuple[str, ...] = ()
    suffixes: tuple[str, ...] = ()


FILE_FORMATS = (
    Format("OpenStreetMap", "osm", sniffing.is_osm),
    Format(
        "GraphML",
        "graphml",
        sniffing.is_graphml,
        ("encoding", "crs", "length_column", *_ATTRIBUTES),
    ),
    Format(
        "xlsx edge list", "edge_list", sniffing.is_workbook, ("sheet", *_TEXT_OPTIONS, *_COLUMNS)
    ),
    Format("GIS lines", "gis", sniffing.is_gis, ("encoding", "layer", "crs", "snap", *_ATTRIBUTES)),
)
TEXT_FORMATS = (
    Format("benchmark text", "benchmark", benchmark.recognises, _TEXT_OPTIONS),
    Format("CARPLIB", "carplib", carplib.recognises, _TEXT_OPTIONS, (".dat",)),
    Format(
        "CSV edge list",
        "edge_list",
        edge_list.recognises,
        (*_TEXT_OPTIONS, *_COLUMNS),
        (".csv", ".tsv"),
    ),
)


def read(path: str | PathLike[str], **options: Unpack[ReadOptions]) -> Instance:
    """Read a network. The options, such as `depot` and `curb_weight`, win over the file's own."""
    return read_with_facts(path, options)[0]


def read_place(name: str, **options: Unpack[ReadOptions]) -> Instance:
    """Download a town or district from OpenStreetMap. Its outline is the default area."""
    from ladenroute.readers.place import download

    settings = _settled(options)
    _refuse_foreign_options(settings, FILE_FORMATS[0], name)
    survey, outline = download(name, profile_of(settings) or "drive")
    return plan(survey, _settled({"area": outline}) | settings)


def read_with_facts(
    path: str | PathLike[str], options: ReadOptions
) -> tuple[Instance, dict[str, str]]:
    """Also say how it was understood. The content decides the format, or else the extension."""
    settings = _settled(options)
    with rereadable(Path(path)) as file:
        format, content = _recognise(file, str(Path(path)), settings)
        _refuse_foreign_options(settings, format, fspath(path))
        survey: Survey = import_module(f"{__name__}.{format.module}").read(content, settings)
    survey = replace(survey, name=str(Path(path)))
    if "nodes" in settings:
        survey = with_nodes(survey, settings)
    return plan(survey, settings), {"Format": format.name, **survey.facts}


def _recognise(path: Path, name: str, settings: dict[str, Any]) -> tuple[Format, object]:
    opening = sniffing.opening_of(path)
    for format in FILE_FORMATS:
        if format.recognises(opening):
            return format, path
    file = decode(read_bytes(path), name, settings.get("encoding"))
    for format in TEXT_FORMATS:
        if format.recognises(file):
            return format, file
    for format in TEXT_FORMATS:
        names_columns = any(column in settings for column in _COLUMNS if column in format.options)
        if names_columns or path.suffix.lower() in format.suffixes:
            return format, file
    known = ", ".join(format.name for format in FILE_FORMATS + TEXT_FORMATS)
    raise InputError(
        f"{file.name} is in none of the known formats ({known}). "
        "The simplest is a CSV file with the columns from, to and length."
    )


def _settled(options: ReadOptions) -> dict[str, Any]:
    """What was given, in the plain form that a route file can store."""
    settings = given(options)
    for option in _TEXT_VALUED:
        if not isinstance(settings.get(option, ""), str):
            raise InputError(f"{option} is {shown(settings[option])}. Give text.")
    if "decimal" in settings:
        as_choice(settings["decimal"], "decimal", DECIMAL_MARKS)
    if "area" in settings:
        from ladenroute.readers.area import read_area

        settings["area"] = read_area(settings["area"])
    if "classes" in settings:
        listed = settings["classes"]
        names = listed if isinstance(listed, list | tuple | set) else str(listed).split(",")
        settings["classes"] = [str(name).strip() for name in names]
        if not any(settings["classes"]):
            raise InputError(f"The classes are {shown(listed)}. Name some, or give all.")
    if "nodes" in settings:
        settings["nodes"] = fspath(settings["nodes"])
    return settings


def _refuse_foreign_options(settings: dict[str, Any], format: Format, name: str) -> None:
    for option in _FORMAT_OPTIONS:
        if option in settings and option not in format.options:
            flag = option.replace("_", "-")
            raise InputError(
                f"{name} is {format.name}, which has no use for --{flag}. Leave it out."
            )
