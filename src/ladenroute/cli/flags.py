"""Options as flags, and the reading of the network that a command is given."""

from collections.abc import Iterator, Mapping
from dataclasses import field, fields, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter

from ladenroute.api.instance import Instance
from ladenroute.api.reading import read_place, read_with_facts
from ladenroute.model.declaring import Options
from ladenroute.model.errors import InputError
from ladenroute.model.options import READ_GROUPS, SearchOptions

Input = Annotated[
    Path | None,
    Parameter(
        name="INPUT",
        help="The network: OpenStreetMap, GIS lines, GraphML, a CSV or xlsx edge list, CARPLIB or "
        "benchmark text.",
    ),
]
_ORDER: tuple[type[Options], ...] = (*READ_GROUPS, SearchOptions)
GROUPS = {one.heading: Group(one.heading, sort_key=at) for at, one in enumerate(_ORDER, 1)}
Place = Annotated[
    str | None,
    Parameter(help="Download this town or district from OpenStreetMap, in place of INPUT."),
]


def _flags_of(options: type[Options]) -> Iterator[tuple[str, Any, Any]]:
    """Each is None unless it is given, so that it wins only then over what a route records."""
    for one in fields(options):
        kind: Any = one.metadata["flag"] or one.type
        default = "" if one.default is None or kind is bool else f" Default: {one.default}."
        parameter = Parameter(
            help=one.metadata["help"] + default,
            group=GROUPS[options.heading],
            # A position may lie south of the equator, and a vertex be called -5.
            allow_leading_hyphen=kind in (str, list[str]) and "LAT,LON" in one.metadata["help"],
        )
        yield one.name, Annotated[kind | None, parameter], field(default=None)


def _flag_class(*groups: type[Options]) -> Any:
    flags = [flag for options in groups for flag in _flags_of(options)]
    made = make_dataclass("Flags", flags, frozen=True, kw_only=True)
    made.__module__ = __name__  # Cyclopts does not look inside a class of the standard library.
    return Parameter(name="*")(made)


# A type checker cannot see into a class that is made as the program runs.
if TYPE_CHECKING:
    ReadFlags = object
    SearchFlags = object
else:
    ReadFlags = _flag_class(*READ_GROUPS)
    SearchFlags = _flag_class(SearchOptions)
NO_READ_FLAGS, NO_SEARCH_FLAGS = ReadFlags(), SearchFlags()


def given(flags: object) -> dict[str, Any]:
    return {name: value for name, value in vars(flags).items() if value is not None}


def input_files(path: Path | None, flags: ReadFlags) -> list[Path]:
    """The files that no output may replace."""
    return [file for file in (path, *given(flags).values()) if isinstance(file, Path)]


def read_input(
    path: Path | None, place: str | None, flags: ReadFlags, stored: Mapping[str, Any] | None = None
) -> tuple[Instance, dict[str, str]]:
    """Return the instance and how it was read. The flags win over any `stored` options."""
    options = {**(stored or {}), **given(flags)}
    if path is None and place:
        return read_place(place, **options), {"Format": "OpenStreetMap"}
    if path is None or place:
        raise InputError("Give either the network's file as INPUT, or --place NAME.")
    return read_with_facts(path, options)
