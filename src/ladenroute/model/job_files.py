"""What a job file may hold. It travels between people, so nothing in it may name a path."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from ladenroute.model.errors import InputError, shown
from ladenroute.model.option_values import as_list, is_own_addresses
from ladenroute.model.options import ChangeOptions, ReadOptions, SearchOptions

SUFFIX = ".ladenjob"
CONTENTS = "ladenroute-job.json"
NETWORK = "network"  # The folder with the network's files. Each option's file has its own.
MOST_FILES = 64
PLANS, ROUTE = "plans", "route.json"  # A plan's route and its own files lie in plans/NUMBER/.
MOST_PLANS = 100

FILE_OPTIONS = frozenset(
    one.name
    for one in (*fields(ReadOptions), *fields(ChangeOptions))
    if Path in (one.metadata["flag"], *get_args(one.metadata["flag"]))
)
# These may list files, each of which lies in OPTION/NUMBER/, or hold a saved plan's content.
LIST_OPTIONS = ("today", "done")
MOST_LISTED = 999
SOLVE_OPTIONS = (*SearchOptions.names(), *ChangeOptions.names())
# The options that take what their file holds in its place, and the form of that.
_INLINE = {"area": dict, "turns": list, "nodes": list, "stops": dict, "heights": dict}
_INLINE |= {"fleet": list, "sites": list, "street_times": list}

_LONGEST_PLAN_NAME = 80
_LONGEST_NAME = 200  # Bytes.
_NO_FILE_NAME = re.compile(
    r"[/\\:\x00-\x1f\ud800-\udfff]|^[. ]*$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE
)
_CRS_CODE = re.compile(r"([A-Za-z_]+:)?\w+")  # A PROJ string or WKT can name a grid's file.


@dataclass(frozen=True, kw_only=True)
class KeptPlan:
    """A job's plan: the file of its `route`, and the `options` that it was made with."""

    name: str
    options: Mapping[str, Any]
    route: str | PathLike[str]

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and 0 < len(self.name.strip()) <= _LONGEST_PLAN_NAME):
            raise InputError(
                f"A plan's name is {shown(self.name)}. Give 1 to {_LONGEST_PLAN_NAME} characters."
            )
        check_names(self.options)


def as_file_name(name: object) -> str:
    """A name that stays inside its folder on every system."""
    if (
        not isinstance(name, str)
        or _NO_FILE_NAME.search(name)
        or len(name.encode()) > _LONGEST_NAME
    ):
        raise InputError(f"{shown(name)} is no plain name for a file. Rename the file.")
    return name


def check_names(options: Mapping[str, object]) -> None:
    for name in options.keys() - {*ReadOptions.names(), *SOLVE_OPTIONS}:
        raise InputError(f"There is no option {shown(name)}. Leave it out, or upgrade ladenroute.")


def check_no_paths(options: Mapping[str, object]) -> None:
    """Refuse the options that would have a file opened."""
    check_names(options)
    for name, value in options.items():
        if value is None or (name == "stops" and is_own_addresses(value)):
            continue
        if name in LIST_OPTIONS and all(isinstance(one, dict) for one in as_list(value, name)):
            continue
        if name in FILE_OPTIONS and not isinstance(value, _INLINE.get(name, ())):
            raise InputError(f"{name} is {shown(value)}. Give the file itself, not its path.")
        if name == "crs" and not _CRS_CODE.fullmatch(str(value)):
            raise InputError(f"crs is {shown(value)}. Give a code, such as EPSG:27700.")
