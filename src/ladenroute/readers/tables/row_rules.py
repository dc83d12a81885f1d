"""The one place that decides whether a row of a layer, table or graph is a street, and for whom."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ladenroute.model.errors import shown
from ladenroute.model.notes import Gravity, note, note_on_length
from ladenroute.model.options import ReadOptions
from ladenroute.readers.tables import tag_columns
from ladenroute.readers.tables.columns import column_facts, first_few
from ladenroute.readers.tables.direction_codes import Flow
from ladenroute.readers.tables.direction_columns import Columns, key_of
from ladenroute.readers.tables.directions import Directions
from ladenroute.readers.tables.feature_kinds import non_streets
from ladenroute.readers.tables.limit_columns import limit_columns
from ladenroute.readers.tables.nested_cells import nested_value
from ladenroute.readers.tables.street_names import whole_names
from ladenroute.readers.tables.tag_columns import AttributeTable, Origin, highway_column, tag_key
from ladenroute.streets import overture
from ladenroute.streets.cells import listed, one_class, text_of
from ladenroute.streets.profiles import (
    Direction,
    direction_for,
    is_street_for,
    words,
)
from ladenroute.streets.tag_reader import TagReader
from ladenroute.streets.timed_access import Limits, TimeLimit

DIRECTIONS = {
    Flow.BOTH: Direction.BOTH,
    Flow.FORWARD: Direction.FORWARD,
    Flow.BACKWARD: Direction.BACKWARD,
}
_FLOWS = {direction: flow for flow, direction in DIRECTIONS.items()}
_ONEWAY_TAGS = {flow: str(direction.value) for flow, direction in DIRECTIONS.items()}
_OVERTURE = re.compile("(?:properties)?access(?:res|restrictions.*)")
_NO_RULES = words("null none nan na n/a no n false 0 <null>")
_OPPOSITE: dict[Flow | None, Flow] = {Flow.FORWARD: Flow.BACKWARD, Flow.BACKWARD: Flow.FORWARD}
_KINDS_NAMED = 5


class Ruling(NamedTuple):
    """What a row's cells say: its `flow` if they give one, and the `reason` if it is closed."""

    flow: Flow | None
    reason: str
    limits: Limits
    tags: dict[str, str]

    def reversed(self) -> "Ruling":
        limits = tuple(limit.reversed() for limit in self.limits)
        return self._replace(flow=_OPPOSITE.get(self.flow, self.flow), limits=limits)


class RowRules:
    """Reads a table's directions, names, tags and limits, and keeps what the notes are to mention.

    A network that `is_saved` by `convert` keeps all its rows. The columns of an edge's `ends` are
    no street names, whatever their headings. An `undirected` graph's directions are not read.
    """

    def __init__(
        self,
        table: AttributeTable,
        options: ReadOptions,
        *,
        is_saved: bool = False,
        ends: Collection[str | None] = (),
        undirected: bool = False,
    ) -> None:
        is_layer, is_map = table.origin is Origin.LAYER, table.origin is not Origin.EDGE_LIST
        columns = self._columns = table.columns
        self._table, self._options, self._switches = table, options, options.switches
        self._is_layer, self._is_map = is_layer, is_map
        self._reader, switches = TagReader(options), options.switches
        self._traveller, self._remarked = self._reader.traveller, defaultdict[str, list[int]](list)
        self._ids = [columns[h] for h in columns if h == "@id" or key_of(h) == "osmid"]
        self._restrictions = None if is_saved else _overture_column(columns)

        self.highway, self._keys = None, dict[str, str]()
        if is_layer and not switches.reads_layer_tags:
            self.highway = "highway" if "highway" in columns else None
            self._keys = {heading: heading for heading in columns}
        elif is_layer or switches.reads_limit_columns:
            self.highway = highway_column(columns)
            self._keys = {heading: key for heading in columns if (key := tag_key(heading))}
        if self._restrictions and switches.reads_city_layers and not self.highway:
            # Overture's classes are OpenStreetMap's.
            self.highway = highway_column({"highway": columns.get("class", ())}) and "class"
        # Only beside OpenStreetMap's classes do headings such as "access" hold its tags.
        self.obeys_tags = bool(options.asked_profile and self.highway)

        self._limits = limit_columns(columns) if switches.reads_limit_columns else {}
        self._reversed = columns.get("reversed") if switches.reads_limit_columns else None
        self.names = whole_names({h: columns[h] for h in columns if h not in ends}, options)
        self.is_osm_export = bool(self._ids or table.holders)
        are_tags = is_layer and switches.reads_layer_tags and self.is_osm_export and self.highway
        table = table._replace(columns={}) if undirected else table
        self.directions = Directions(table, options, are_tags=bool(are_tags))
        self._kinds: dict[int, str] = {}
        if switches.reads_city_layers and not is_saved:
            # In an edge list, a description is most often the street's name.
            taken = [h for h in columns if not is_map and key_of(h) in ("desc", "description")]
            taken += filter(None, (self.highway, *self.directions.headings))
            and_paths = is_map and options.asked_profile == "drive"
            self._kinds = non_streets(columns, taken, options, and_paths=and_paths)

    @property
    def passed_classes(self) -> frozenset[str]:
        return self._traveller.rules.passed if self.obeys_tags and self._is_map else frozenset()

    def facts(self, used: Mapping[str, str], also_read: Sequence[str] = ()) -> dict[str, str]:
        """How the columns were understood. `used` has the heading that gave each field."""
        directions, names = self.directions.headings, self.names.headings if self.names else []
        fields = {**used} | ({"name": names[0]} if names else {})
        fields |= {"oneway": directions[0]} if directions else {}
        others = [*directions[1:], *self._table.holders, *also_read, *self._headings(), *names]
        facts = column_facts(fields, others, self._table.given)
        where = f"by {shown(directions[0])}, " if directions else ""
        return facts | (
            {"Directions": where + self.directions.fact} if self.directions.fact else {}
        )

    def _headings(self) -> list[str]:
        """The columns that can bar or drop a row."""
        reads_limits = self._switches.reads_limit_columns
        tags = [
            heading
            for heading, key in self._keys.items()
            if tag_key(heading)
            and (self.obeys_tags or (reads_limits and _is_limit(key)) or key in _IMPLYING)
        ]
        kinds = (cell.partition("=")[0] for cell in self._kinds.values())
        return [*tags, *self._limits, *dict.fromkeys(kinds), *filter(None, [self._restrictions])]

    def ruling(self, row: int) -> Ruling | None:
        """What a row's cells say, or None if it is no street."""
        if row in self._kinds:
            self._remarked["other kind"].append(row)
            return None
        flow, tags = self.directions.flows[row], self._tags_of(row)
        if flow is Flow.CLOSED:
            return Ruling(flow, self.directions.why_closed(row), (), tags)
        # OSMnx copies a way's tags to the arc that runs against it.
        is_reversed = self._reversed is not None and str(self._reversed[row]).lower() == "true"
        flow = _OPPOSITE.get(flow, flow) if is_reversed else flow
        if flow and tags.get("oneway") != "reversible":
            tags["oneway"] = _ONEWAY_TAGS[flow]
        if not self._is_street(row, tags):
            return None
        ruling = self._by_tags(flow, tags)
        ruling = ruling.reversed() if is_reversed else ruling
        return self._by_overture(row, ruling) if self._restrictions else ruling

    def _tags_of(self, row: int) -> dict[str, str]:
        if not self._switches.reads_layer_tags:
            cells = ((key, self._columns[heading][row]) for heading, key in self._keys.items())
            return {key: text_of(cell) for key, cell in cells if cell is not None}
        tags = {
            key: value
            for heading, key in self._keys.items()
            if (cell := self._columns[heading][row]) is not None
            and heading not in self._limits
            and (value := tag_columns.tag_value(cell))
        }
        for key, amounts in self._limits.values():
            if amounts[row]:
                tags[key] = f"{tags[key]};{amounts[row]}" if key in tags else amounts[row]
        if self.highway and listed(cell := self._columns[self.highway][row]) != [""]:
            names = [
                tag_columns.highway_of(name) for part in listed(cell) for name in part.split(";")
            ]
            tags["highway"] = one_class(names, self._options.classes, self._traveller.profile)
            if self.obeys_tags and len(names) > 1:
                suits = {is_street_for(self._traveller, tags | {"highway": one}) for one in names}
                self._remarked["partly"] += [row] if len(suits) > 1 else []
        return tags

    def _is_street(self, row: int, tags: dict[str, str]) -> bool:
        if not self.highway or not (self.obeys_tags or self._switches.reads_layer_tags):
            return True
        suits = is_street_for(self._traveller, tags)
        if self.obeys_tags and self._is_map:
            self._remarked["unsuitable"] += [] if suits else [row]
            return suits
        is_mapped = self._is_map and any(ids[row] is not None for ids in self._ids)
        if "highway" not in tags and (
            is_mapped or not tags.keys().isdisjoint(tag_columns.NO_STREETS)
        ):
            self._remarked["no street"].append(row)
            return False
        if not self.obeys_tags and self._is_map:
            is_open = suits and isinstance(direction_for(self._traveller, tags), Direction)
            self._remarked["barred"] += [] if is_open else [row]
        return True

    def _by_tags(self, flow: Flow | None, tags: dict[str, str]) -> Ruling:
        if not self.obeys_tags:
            signs = {key: value for key, value in tags.items() if _is_limit(key)}
            is_read = signs and self._switches.reads_limit_columns
            return Ruling(flow, "", self._reader.limits(signs) if is_read else (), tags)
        own = tags if is_street_for(self._traveller, tags) else tags | {"highway": "road"}
        direction = self._reader.direction(own)
        if isinstance(direction, str):
            return Ruling(Flow.CLOSED, direction, (), tags)
        flow = _FLOWS[direction] if flow or direction.value or self._is_layer else None
        return Ruling(flow, "", self._reader.limits(own), tags)

    def _by_overture(self, row: int, ruling: Ruling) -> Ruling:
        rules = nested_value(self._columns[str(self._restrictions)][row])
        if not rules or str(rules).lower() in _NO_RULES or ruling.flow is Flow.CLOSED:
            return ruling
        if not self._switches.reads_city_layers:
            self._remarked[overture.UNKNOWN].append(row)
            return ruling
        direction, limits, doubts = overture.access_by_rules(rules, self._traveller, self._options)
        is_restricted = direction is not Direction.BOTH or limits
        for remark in (*doubts, *["restricted"] * bool(is_restricted)):
            self._remarked[remark].append(row)
        if isinstance(direction, str):
            return ruling._replace(flow=Flow.CLOSED, reason=direction)
        if direction.value and ruling.flow is _OPPOSITE[_FLOWS[direction]]:
            return ruling._replace(flow=Flow.CLOSED, reason="access_restrictions: against oneway")
        if not self._options.obeys_restrictions:
            limits = tuple(limit for limit in limits if isinstance(limit, TimeLimit))
        flow = _FLOWS[direction] if direction.value else ruling.flow
        return ruling._replace(flow=flow, limits=ruling.limits + limits)

    def notes(self, lengths: Sequence[float], on_merging: Sequence[str] = ()) -> Iterator[str]:
        """The warnings on the rows that were ruled on. `lengths` are those of all rows."""
        dropped = {row for key in _DROPPED for row in self._remarked[key]}
        of_streets = [0.0 if row in dropped else length for row, length in enumerate(lengths)]
        yield from (*self.directions.notes(of_streets), *on_merging)
        counts = Counter(self._kinds[row] for row in self._remarked["other kind"])
        kinds = first_few([shown(kind) for kind, _ in counts.most_common()], _KINDS_NAMED)
        self._remarked["cut short"] = self._table.cut_short
        for key, (gravity, what, cure) in _REMARKS.items():
            among = lengths if key in _DROPPED else of_streets
            if part := math.fsum(among[row] for row in self._remarked[key]):
                told = what.format(profile=self._traveller.profile, kinds=kinds)
                yield note_on_length(gravity, told, part, math.fsum(among), cure)
        turns = (cells for h, cells in self._columns.items() if key_of(h) in _OVERTURE_TURNS)
        if self._options.obeys_restrictions and any(map(nested_value, next(turns, ()))):
            text = "Overture's prohibited_transitions are not read, so a turn may be a banned one."
            yield note(Gravity.UNLAWFUL, f"{text} An OpenStreetMap extract has them.")
        yield from self._reader.notes()


_IMPLYING = ("junction", "highway")
_OVERTURE_TURNS = ("prohibitedtransitions", "prohibited")
_DROPPED = ("unsuitable", "no street", "other kind")
_REMARKS = {
    "cut short": (
        Gravity.UNLAWFUL,
        "The tags of some features are cut short, so one-ways and limits may be lost",
        "Export the layer as GeoPackage, not as a Shapefile.",
    ),
    "barred": (
        Gravity.UNLAWFUL,
        "Paths and streets whose tags bar cars are served like any other",
        "To obey the tags: --vehicle or --profile.",
    ),
    "partly": (
        Gravity.UNLAWFUL,
        "Streets of several classes are driven, though a part is not for the profile {profile}",
        "Export the ways unmerged.",
    ),
    "unsuitable": (
        Gravity.ASSUMED,
        "Features that are not open to the profile {profile} are left out",
        "Another --profile takes others.",
    ),
    "no street": (Gravity.ASSUMED, "Waterways, railways, fences and the like are left out", ""),
    "other kind": (
        Gravity.ASSUMED,
        "Lines that are no streets are left out: {kinds}",
        "To keep a kind, name it in --classes, and its column in --class-column.",
    ),
    "restricted": (
        Gravity.ASSUMED,
        "One-ways, closures and limits for the profile {profile} come from access_restrictions",
        "",
    ),
    overture.TIMED: (
        Gravity.UNLAWFUL,
        "Timed access_restrictions neither close nor open a street, as a route has no hour",
        "Check those streets' hours, or use --close-street.",
    ),
    overture.PARTIAL: (
        Gravity.DOUBTFUL,
        "Where access_restrictions bar a part of a line, they are taken to bar all of it",
        "Split the lines at the rules' `between`.",
    ),
    overture.UNKNOWN: (
        Gravity.UNLAWFUL,
        "Some access_restrictions are not read, so one-ways, closures and limits may be lost",
        "Export them whole, as GeoParquet or GeoJSON, or give a column oneway.",
    ),
}


def _is_limit(key: str) -> bool:
    return key.startswith(("max", "hgv"))


def _overture_column(columns: Columns) -> str | None:
    """The heading of `access_restrictions`. Cut to a Shapefile's ten letters, it is ambiguous."""
    for heading, cells in columns.items():
        if _OVERTURE.fullmatch(key := key_of(heading)) and (
            key != "accessres" or any("access_type" in str(cell) for cell in cells)
        ):
            return heading
    return None
