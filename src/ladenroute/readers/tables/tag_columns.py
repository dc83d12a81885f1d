"""OpenStreetMap's tags in a table: in columns of their own, or packed into one."""

import ast
import json
import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from ladenroute.model.edge import TIME_FIELDS
from ladenroute.model.options import ReadOptions
from ladenroute.model.values import is_blank
from ladenroute.readers.tables.direction_columns import Columns, key_of
from ladenroute.streets.cells import listed, text_of
from ladenroute.streets.profiles import RULES, allows
from ladenroute.streets.speed_limits import SPEED_KEYS
from ladenroute.streets.tag_keys import PLAIN_KEYS, QUALIFIERS, STEMS

_PACKED = ("othertags", "alltags", "tags", "osmtags")
_SPREAD = re.compile(r"(?:properties[./])?tags?[./:_](.+)", re.IGNORECASE)
_HSTORE = re.compile(r'"((?:[^"\\]|\\.){0,255})"\s*=>\s*"((?:[^"\\]|\\.)*)"')
_LONGEST_CELL = 100_000
_SHAPEFILE_CELL = 254  # Bytes. It may end just after a pair.

NO_STREETS = (
    *("waterway", "railway", "aerialway", "aeroway", "barrier", "man_made", "power"),
    *("boundary", "natural", "building", "landuse", "route"),
)
_PARTS = "|".join(QUALIFIERS)
_RULE_KEY = re.compile(f"({'|'.join(STEMS)})((?:[:_](?:{_PARTS}))*)")
_PLAIN_KEYS = {*PLAIN_KEYS, "ref", "layer", "bridge", "tunnel", *NO_STREETS}
_OF_A_SHAPEFILE = {"motor_vehi": "motor_vehicle", "oneway_bic": "oneway:bicycle"}
_OWN_FIELDS = ("name", "demand", "required")
_CLASSES = frozenset[str]().union(*(rules.open | rules.by_sign for rules in RULES.values()))


def tag_key(heading: str) -> str | None:
    """The tag that a column holds, if it counts. Exports change the case, and colons to "_"."""
    key = _OF_A_SHAPEFILE.get(heading.strip().lower(), heading.strip().lower())
    if rule := _RULE_KEY.fullmatch(key):
        return rule[1] + re.sub(f"[:_]({_PARTS})", r":\1", rule[2])
    return key if key in _PLAIN_KEYS else None


class Origin(Enum):
    """On a map, classes decide what is a street. An edge list's rows were chosen by its maker."""

    LAYER = auto()
    GRAPHML = auto()
    EDGE_LIST = auto()


class AttributeTable(NamedTuple):
    """The cells of a layer, graph or edge list, with a column for each tag that was packed."""

    name: str
    origin: Origin
    places: Sequence[str]  # What an error message calls each row.
    given: list[str]  # The file's own headings.
    columns: Columns
    holders: list[str]  # The headings that tags came from.
    cut_short: list[int]  # The rows that lost some of their tags.


def attribute_table(
    name: str, origin: Origin, places: Sequence[str], columns: Columns, options: ReadOptions
) -> AttributeTable:
    """Each tag that counts, or that an option names, fills the empty cells of its own column."""
    whole, holders, cut_short = dict(columns), list[str](), list[int]()
    wanted = {*_OWN_FIELDS, *options.named_columns.values()}
    if options.switches.reads_street_times:
        wanted |= {*TIME_FIELDS, *SPEED_KEYS, "hours", "days"}
    headings = {heading.lower(): heading for heading in columns}
    filled: dict[str, list[Any] | None] = {}

    def fill(key: str, row: int, value: object) -> None:
        if key not in filled:
            filled[key] = None
            if key in wanted or tag_key(key):
                heading = headings.setdefault(key.lower(), key)
                whole[heading] = filled[key] = list(whole.get(heading, [None] * len(places)))
        if (cells := filled[key]) is not None and is_blank(cells[row]) and not is_blank(value):
            cells[row] = value

    for heading, cells in columns.items() if options.switches.judges_directions else ():
        if spread := _SPREAD.fullmatch(heading):
            for row, cell in enumerate(cells):
                fill(spread[1], row, cell)
            holders += [heading] if filled.get(spread[1]) else []
        elif key_of(heading) in _PACKED:
            sizes = [
                len(cell.encode(errors="replace")) if isinstance(cell, str) else 0 for cell in cells
            ]
            is_capped = max(sizes, default=0) == _SHAPEFILE_CELL
            for row, cell in enumerate(cells):
                tags, is_whole = _tags_in(cell)
                is_whole &= not (is_capped and sizes[row] == _SHAPEFILE_CELL)
                for key, value in tags.items():
                    fill(str(key), row, value)
                cut_short += [] if is_whole else [row]
                holders += [heading] if tags and heading not in holders else []
    return AttributeTable(name, origin, places, list(columns), whole, holders, cut_short)


def _tags_in(cell: Any) -> tuple[Mapping[Any, Any], bool]:
    """The tags in hstore, JSON, a printed dict or pairs, and whether all could be read."""
    if isinstance(cell, str):
        text = cell.strip()[:_LONGEST_CELL]
        if "=>" in text and text.startswith('"'):
            pairs = {key: re.sub(r"\\(.)", r"\1", value) for key, value in _HSTORE.findall(text)}
            return pairs, not _HSTORE.sub("", text).strip(", ")
        if not text.startswith(("{", "[")):
            return {}, True
        for parse in (json.loads, ast.literal_eval):
            try:
                cell = parse(text)
                break
            except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
                continue
        else:
            return {}, not text.startswith(('{"', "{'"))
    try:
        return ({} if is_blank(cell) else dict(cell)), True
    except (TypeError, ValueError):
        return {}, True


def highway_column(columns: Columns) -> str | None:
    """The heading of OpenStreetMap's classes. A "highway" column may hold a council's instead."""
    headings = {key_of(heading): heading for heading in columns}
    others = ("class", "type") if "osmid" in headings else ()
    for key in (key for key in ("highway", "fclass", *others) if key in headings):
        values = [
            any(highway_of(name) in _CLASSES for part in listed(cell) for name in part.split(";"))
            for cell in columns[headings[key]]
            if cell is not None
        ]
        if any(values) and (key == "highway" or sum(values) >= 0.9 * len(values)):
            return headings[key]
    return None


def highway_of(name: str) -> str:
    """The value of the tag "highway" for a class. Geofabrik has a few classes of its own."""
    name = name.strip().lower()
    return "track" if name.startswith("track_grade") else "road" if name == "unknown" else name


def tag_value(cell: object) -> str:
    """A cell as a tag's value. A street merged from several ways is closed if any of them is."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return _value_of(*listed(cell))


@lru_cache(maxsize=1024)
def _value_of(*parts: str) -> str:
    values = [text_of(part).lower() for part in parts]
    if len(values) == 1:
        return {"true": "yes", "false": "no", "nan": ""}.get(values[0], values[0])
    return next((value for value in values if allows(value) is False), ";".join(sorted(values)))
