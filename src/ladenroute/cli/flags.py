"""Options as flags, and the reading of the network that a command is given."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import field, fields, make_dataclass
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Group, Parameter
from cyclopts.help import DefaultFormatter

from ladenroute.api.instance import Instance
from ladenroute.api.reading import read_place, read_with_facts
from ladenroute.model.declaring import Options, option
from ladenroute.model.errors import InputError
from ladenroute.model.options import (
    READ_GROUPS,
    ChangeOptions,
    SearchOptions,
    TodayOptions,
    overridden,
)
from ladenroute.writers.devices.options import DeviceOptions

HELP_ALL = "--help-all"
_ORDINARY = {"INPUT", "ROUTE", "--place", "--output", "--time-limit"}
_ORDINARY |= {"--depot", "--vehicle", "--reload", "--vehicles", "--shift", "--objective"}
_ORDINARY |= {"--fleet", "--sites", "--today", "--round-column", "--max-change"}
_ORDINARY |= {"--stops", "--heights", "--area", "--classes", "--both-sides", "--demand-per-km"}


class _Place(Options):
    heading = "Downloading"

    place: str | None = option(
        "Download this town or district from OpenStreetMap in place of INPUT."
    )


_ORDER: tuple[type[Options], ...] = (
    _Place,
    DeviceOptions,
    TodayOptions,
    *READ_GROUPS,
    SearchOptions,
)
GROUPS = {one.heading: Group(one.heading, sort_key=at) for at, one in enumerate(_ORDER)}
Input = Annotated[
    Path | None,
    Parameter(
        name="INPUT",
        help="The network: OpenStreetMap, GIS lines, GraphML, a CSV or xlsx edge list, CARPLIB or "
        "benchmark text.",
    ),
]


def _flags_of(options: type[Options]) -> Iterator[tuple[str, Any, Any]]:
    """Yield each flag as a field. It is None unless given, so that recorded options can apply."""
    for one in fields(options):
        kind: Any = one.metadata["flag"] or one.type
        default = "" if one.default is None or kind is bool else f" Default: {one.default}."
        parameter = Parameter(
            help=one.metadata["help"] + default,
            group=GROUPS.get(options.heading, options.heading),
            # A position may lie south of the equator, and a vertex be called -5.
            allow_leading_hyphen=kind in (str, list[str]) and "LAT,LON" in one.metadata["help"],
        )
        yield one.name, Annotated[kind | None, parameter], field(default=None)


def flag_class(*groups: type[Options], only: Container[str] | None = None) -> Any:
    """Return a dataclass that stands for these options' flags among a command's arguments."""
    flags = [one for group in groups for one in _flags_of(group) if not only or one[0] in only]
    made = make_dataclass("Flags", flags, frozen=True, kw_only=True)
    made.__module__ = __name__  # Cyclopts does not look inside a class of the standard library.
    return Parameter(name="*")(made)


ReadFlags: Any = flag_class(_Place, *READ_GROUPS)
SearchFlags: Any = flag_class(SearchOptions)
TodayFlags: Any = flag_class(TodayOptions)
ChangeFlags: Any = flag_class(ChangeOptions)
DeviceFlags: Any = flag_class(DeviceOptions)


class OrdinaryFlags(DefaultFormatter):
    """A help page with only the arguments and the flags of an ordinary job."""

    def __call__(self, console: Any, options: Any, panel: Any) -> None:
        panel.entries = [one for one in panel.entries if not one.names or _ORDINARY & {*one.names}]
        super().__call__(console, options, panel)


def given(flags: object) -> dict[str, Any]:
    """Return the options that were given as flags. The place is no option of reading."""
    values = vars(flags) if flags else {}
    return {name: value for name, value in values.items() if value is not None and name != "place"}


def input_files(path: Path | None, flags: ReadFlags) -> list[Path]:
    """The files that no output may replace."""
    lists = (one if isinstance(one, list) else [one] for one in (path, *given(flags).values()))
    return [file for files in lists for file in files if isinstance(file, Path)]


def read_input(
    path: Path | None, flags: ReadFlags, stored: Mapping[str, Any] | None = None
) -> tuple[Instance, dict[str, str]]:
    """Return the instance and how it was read. The flags win over any `stored` options."""
    options, place = overridden(stored or {}, given(flags)), flags and flags.place
    if path is None and place:
        return read_place(place, **options), {"Format": "OpenStreetMap"}
    if path is None or place:
        raise InputError("Give either the network's file as INPUT, or --place NAME.")
    return read_with_facts(path, options)
