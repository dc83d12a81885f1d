"""Clean the values of options that are text, paths and lists."""

from contextlib import suppress
from functools import partial
from math import isnan
from numbers import Real
from os import PathLike, fspath
from typing import Any, get_args

from ladenroute.model.declaring import Cleaner
from ladenroute.model.errors import InputError, shown
from ladenroute.model.heights import as_height
from ladenroute.model.values import as_choice, plain_label

# What the first row of a recorded table of nodes may be.
_NODE_HEADINGS = [
    ["id", *position, *height]
    for position in (["lon", "lat"], ["x", "y"], [])
    for height in ([], ["height"])
]


def as_text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} is {shown(value)}. Give text.")
    return value


def as_nodes(value: object, what: str) -> str | list[list[Any]]:
    """The path of a table, or its rows as a route records them."""
    if isinstance(value, str | PathLike):
        return str(fspath(value))
    rows: list[Any] = value if isinstance(value, list) and value else [None]
    if rows[0] in _NODE_HEADINGS and all(type(r) is list and len(r) == len(rows[0]) for r in rows):
        return rows
    raise InputError(f"{what} is {shown(value)}. Give the path of a file.")


def is_own_addresses(stops: object) -> bool:
    """Whether --stops asks for the map's addresses, and names no file."""
    return isinstance(stops, str | PathLike) and fspath(stops) == "map"


def as_heights(given: Any, what: str) -> list[str] | dict[str, float | None]:
    """The paths of rasters, or the metres by vertex as a route records them. "none" gives none."""
    if hasattr(given, "items"):
        heights = {str(plain_label(v)): as_height(cell, "A height") for v, cell in given.items()}
        return {label: None if isnan(metres) else metres for label, metres in heights.items()}
    paths = list(given) if isinstance(given, list | tuple) else [given]
    if not (paths and all(isinstance(path, str | PathLike) for path in paths)):
        raise InputError(f"{what} is {shown(given)}. Give the path of a raster, or several.")
    names = list(dict.fromkeys(str(fspath(path)) for path in paths))
    return {} if names == ["none"] else names


def as_classes(listed: object, _: str) -> list[str]:
    names = listed if isinstance(listed, list | tuple | set) else str(listed).split(",")
    classes = [str(name).strip() for name in names]
    if not any(classes):
        raise InputError(f"The classes are {shown(listed)}. Name some, or give all.")
    return classes


def as_streets(given: Any, what: str) -> list[str]:
    def is_point(one: object) -> bool:
        return isinstance(one, list | tuple) and [isinstance(x, Real) for x in one] == [True] * 2

    streets = []
    for one in given if isinstance(given, list | tuple) and not is_point(given) else [given]:
        if not (is_point(one) or (isinstance(one, str) and one.strip())):
            raise InputError(f"{what} is {shown(one)}. Give a street's name, or LAT,LON.")
        streets.append(one if isinstance(one, str) else ",".join(str(float(x)) for x in one))
    return streets


def as_texts(listed: object, what: str) -> list[str]:
    return [as_text(one, what) for one in as_list(listed, what)]


def as_share(value: object, what: str) -> float:
    """From a text such as 5%, or a number such as 0.05. A bare 5 is refused, as it is unclear."""
    text = str(value).strip().replace(",", ".")
    with suppress(ValueError):
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if 0 <= share < 1 or (share == 1 and (text.endswith("%") or not isinstance(value, str))):
            return share
    raise InputError(f"{what} is {shown(value)}. Give a share from 0% to 100%, such as 5%.")


def as_list(given: object, _: str) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def one_of(literal: Any) -> Cleaner:
    return partial(as_choice, choices=get_args(literal))
