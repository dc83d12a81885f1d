"""The columns that say how quick a street is: its class, its speed limit, or a factor."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ladenroute.model.edge import FACTOR_RANGE
from ladenroute.model.errors import InputError, shown
from ladenroute.model.geography import Point
from ladenroute.model.notes import Gravity, note
from ladenroute.model.options import ReadOptions
from ladenroute.model.values import is_blank
from ladenroute.readers.tables.feature_kinds import kind_headings
from ladenroute.readers.tables.nested_cells import nested_value
from ladenroute.readers.tables.tag_columns import AttributeTable, highway_column
from ladenroute.readers.tables.time_columns import phrase_of
from ladenroute.streets import speed_limits
from ladenroute.streets.cells import listed, text_of
from ladenroute.streets.profiles import Direction, traveller_of
from ladenroute.streets.speed_classes import known_factor, speed_factor

_FACTOR_HEADINGS = ("speed factor", "speed fact")
_TAGS = {phrase_of(key): key for key in speed_limits.SPEED_KEYS if key != "maxspeed"}
_UNIT = "(?: ?(?:in )?(?:(?P<mph>mph)|(?P<kmh>km ?h|km?ph)))?"
# The headings of a limit, by preference. A Shapefile cuts them short.
_LIMIT_HEADINGS = [
    re.compile(f"(?:properties )?(?:{names}){_UNIT}")
    for names in (
        "max(?:imum)? ?(?:speed|spd)|(?:posted ?)?(?:speed|spd) ?(?:lim(?:i|its?)?|lmt)"
        "|post(?:ed)? ?(?:spe(?:ed?)?|spd)|tempolimit|vmax|h(?:ö|oe)chstgeschwindigkeit"
        "|(?:limit(?:e|ation) de )vitesse|vitesse (?:max(?:imale)?|limite)|velocidad m[aá]xima",
        "speed",
    )
]
_ONLY_IN_MPH = ("25", "35", "45", "55", "65")
_HIGHEST_MPH = 85


class SpeedColumns:
    """Each row's `speed_factor` and `maxspeed`.

    A map has both. Any other table has them only with a column of factors, as `convert` writes
    it. The point `near` the streets helps to tell miles from kilometres.
    """

    def __init__(
        self,
        table: AttributeTable,
        options: ReadOptions,
        *,
        is_map: bool,
        near: Point | None = None,
    ) -> None:
        self._table, self._traveller = table, traveller_of(options)
        self.used, self.also_read = dict[str, str](), list[str]()
        self._tags, self._notes, self._unread = dict[str, list[str]](), list[str](), list[str]()
        self._kinds: Sequence[Any] | None = None
        self._bad_factor = ""
        phrases = {phrase_of(heading): heading for heading in reversed(list(table.columns))}
        factors = next((phrases[one] for one in _FACTOR_HEADINGS if one in phrases), None)
        self._applies = options.switches.reads_street_times and bool(is_map or factors)
        if not self._applies:
            return
        if factors:
            self.used["speed_factor"] = factors
        else:
            self._find_kinds(options)
        for phrase in _TAGS.keys() & phrases.keys():
            self._tags[_TAGS[phrase]] = list(map(self._value, table.columns[phrases[phrase]]))
        self.also_read += [phrases[phrase] for phrase in _TAGS if phrase in phrases]
        found = (match for one in _LIMIT_HEADINGS for match in map(one.fullmatch, phrases) if match)
        if match := next(found, None):
            self._read_limits(phrases[match[0]], match.lastgroup, near)

    def _find_kinds(self, options: ReadOptions) -> None:
        """Find a column such as ROAD_CLASS or MTFCC that mostly holds known classes."""
        for heading in kind_headings(self._table.columns, options):
            cells = self._table.columns[heading]
            if 2 * sum(known_factor(text_of(cell)) is not None for cell in cells) > len(cells):
                self._kinds = cells
                self.also_read.append(heading)
                return

    def _read_limits(self, heading: str, unit: str | None, near: Point | None) -> None:
        values = list(map(self._value, self._table.columns[heading]))
        bare = [value for value in values if value.isdecimal() and 0 < float(value) < 999]
        is_tag = heading.lower() == "maxspeed" and (
            "speed_factor" in self.used or highway_column(self._table.columns)
        )
        if unit is None and bare and not is_tag:
            unit = "mph" if _look_like_mph(bare, near) else "kmh"
            taken, other = ("mph", "kmh") if unit == "mph" else ("km/h", "mph")
            text = f"The speed limits in {shown(heading)} are taken as {taken}."
            self._notes.append(note(Gravity.ASSUMED, f"{text} If not, head it maxspeed_{other}."))
        if unit == "mph":
            values = [
                re.sub(r"(?<![^;])([1-9]\d?(?:[.,]\d+)?)(?![^;])", r"\1 mph", v) for v in values
            ]
        self.used["maxspeed"], self._tags["maxspeed"] = heading, values

    def _value(self, cell: Any) -> str:
        """A cell as a tag's value. It may be OSMnx's list, or Overture's rules."""
        if "max_speed" in (text := str(cell)) or "min_speed" in text:
            return speed_limits.value_of_overture(nested_value(cell), self._traveller)
        if text.startswith("["):
            cell = re.sub(r"\bnan\b", "None", cell) if isinstance(cell, str) else cell
        return ";".join(map(text_of, listed(cell)))

    def cells(self, row: int, street_class: object) -> dict[str, float | None]:
        if not self._applies:
            return {}
        most = None
        if self._tags:
            tags = {key: values[row] for key, values in self._tags.items() if values[row]}
            most = speed_limits.maxspeed_of(tags, self._traveller, Direction.BOTH, self._unread)
        return {"speed_factor": self._factor(row, text_of(street_class)), "maxspeed": most}

    def _factor(self, row: int, street_class: str) -> float | None:
        if "speed_factor" not in self.used:
            other = "" if self._kinds is None else text_of(self._kinds[row])
            return known_factor(street_class) or speed_factor(other)
        cell = self._table.columns[self.used["speed_factor"]][row]
        if is_blank(cell):
            return None
        least, most = FACTOR_RANGE
        text = str(cell).replace(",", ".").strip()
        if not (re.fullmatch(r"\d*\.?\d+", text) and least <= float(text) <= most):
            fault = (
                f"{self._table.places[row]}: speed_factor is {shown(cell)}. Give a multiple of the "
                f"vehicle's travel_speed from {least:g} to {most:g}, or leave it empty."
            )
            if self._traveller.vehicle:
                raise InputError(fault)
            self._bad_factor = self._bad_factor or f"{fault} Such cells count as empty."
            return None
        return float(text)

    def notes(self) -> Iterator[str]:
        yield from filter(None, (*self._notes, self._bad_factor))
        yield from speed_limits.notes_on_unread(self._unread, self._traveller)


def _look_like_mph(limits: Sequence[str], near: Point | None) -> bool:
    """Whether the limits are America's, which often end in 5, or lie in Great Britain."""
    lon, lat = near or (0, 0)
    in_britain = 49.9 < lat < 61 and -5.9 < lon < (1.8 if lat > 51.1 else 1.4)
    end_in_five = 5 * sum(limit in _ONLY_IN_MPH for limit in limits) >= len(limits)
    return max(map(float, limits)) <= _HIGHEST_MPH and (in_britain or end_in_five)
