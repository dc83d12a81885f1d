"""The keywords that shape an instance. None always means "not given"."""

from collections.abc import Hashable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypedDict

from ladenroute.model.vehicle import Profile, Vehicle

Objective = Literal["load", "distance"]
DecimalMark = Literal["point", "comma"]


class Options(TypedDict, total=False):
    """The job, wherever an instance is made."""

    depot: Hashable | None
    end: Hashable | None
    curb_weight: float | None
    collect: bool | None
    objective: Objective | None


class ReadOptions(Options, total=False):
    """Also how a file is understood, and which of its streets are served."""

    vehicle: str | Vehicle | None
    profile: Profile | None
    area: Any
    classes: str | Sequence[str] | None
    both_sides: bool | None
    ignore_oneway: bool | None
    demand_per_km: float | None
    encoding: str | None
    decimal: DecimalMark | None
    sheet: str | None
    layer: str | None
    crs: str | None
    snap: float | None
    nodes: str | PathLike[str] | None
    from_column: str | None
    to_column: str | None
    length_column: str | None
    demand_column: str | None
    required_column: str | None
    oneway_column: str | None
    name_column: str | None
    class_column: str | None


def given(options: Mapping[str, Any], known: type = ReadOptions) -> dict[str, Any]:
    """Drop what was not given, and refuse a misspelt keyword."""
    for keyword in options.keys() - known.__annotations__.keys():
        listed = ", ".join(known.__annotations__)
        raise TypeError(f"unexpected keyword argument {keyword!r}; the options are {listed}")
    return {keyword: value for keyword, value in options.items() if value is not None}


def named_columns(options: Mapping[str, Any]) -> dict[str, str]:
    """The columns that the caller named, by the field that each holds."""
    named = ((key.removesuffix("_column"), value) for key, value in options.items() if value)
    return {field: heading for field, heading in named if f"{field}_column" in options}
