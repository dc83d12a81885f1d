"""Rows with a from, a to and a length as streets, whatever table or graph they came from."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ladenroute.model.edge import EDGE_FIELDS, TIMING_FIELDS, ClosedStreet
from ladenroute.model.errors import InputError
from ladenroute.model.options import ReadOptions
from ladenroute.model.units import METRES
from ladenroute.readers.tables.direction_codes import Flow
from ladenroute.readers.tables.direction_columns import Columns, cost_columns, key_of
from ladenroute.readers.tables.row_rules import RowRules
from ladenroute.readers.tables.tag_columns import Origin, attribute_table
from ladenroute.readers.tables.timing import Timing
from ladenroute.streets.cells import listed, one_class, one_name
from ladenroute.streets.labels import with_twins_joined
from ladenroute.streets.raw import RawNetwork, Row, edge_from_row, network_of_rows
from ladenroute.streets.structures import STRUCTURE_KEYS
from ladenroute.streets.twins import Listing, closed_once, with_opposites_merged

_SAVED_IF_NEEDED = ("size_limits", "hours", "days", *TIMING_FIELDS)


def network_of_table(
    rows: Sequence[Row],
    columns: Columns,
    used: Mapping[str, str],
    options: ReadOptions,
    *,
    undirected: bool = False,
    mark: str | None = None,
    **details: Any,
) -> RawNetwork:
    """`columns` hold all cells by heading, and `used` the heading that gave each field of a row.

    A row's own "oneway" holds where no column says more, and in an `undirected` graph. `mark`
    is the decimal mark of the lengths or the demands, if they show one.
    """
    name, is_saved = details.get("name") or "The table", _is_saved_network(columns)
    if options.switches.joins_unicode_twins and not is_saved:
        given, rows = _ends_of(rows), with_twins_joined(rows)
        twins = given - _ends_of(rows)
        details["vertices"] = [one for one in details.get("vertices", ()) if one not in twins]
    table = attribute_table(name, Origin.EDGE_LIST, [place for place, _ in rows], columns, options)
    ends = used.get("from"), used.get("to")
    rules = RowRules(table, options, is_saved=is_saved, ends=ends, undirected=undirected)
    listing = rules.directions.listing
    if rules.names:
        rows = _with_column(rows, "name", rules.names.cells)
    for key in ("junction", *STRUCTURE_KEYS):
        if heading := next((one for one in table.columns if one.lower() == key), None):
            rows = _with_column(rows, key, table.columns[heading])

    costs = cost_columns(columns) if options.switches.judges_directions else None
    reverse_costs = columns[costs[1]] if costs and costs[0] == used.get("length") else None
    metres = METRES.get(details.get("units", {}).get("length"), 1.0)
    timing = Timing(table, options, used.values(), is_map=False, mark=mark, metres=metres)
    streets, closed, lengths = _sorted_rows(rows, rules, timing, reverse_costs, options)
    if undirected and any(cells["oneway"] for _, cells in streets):
        raise InputError(
            f"{next(place for place, cells in streets if cells['oneway'])} is one-way by its tags, "
            "but an undirected graph does not keep its direction. Use a directed graph."
        )
    count = len(streets)
    streets, notes = with_opposites_merged(streets, listing, _course)
    if options.switches.reads_city_layers and listing is not Listing.STREETS:
        closed = closed_once(closed, _course)

    facts = details.pop("facts", {}) | rules.facts({**used, **timing.used}, timing.also_read)
    if merged := count - len(streets):
        facts["Merged"] = f"{merged:,} rows, each into its opposite"
    notes = [*details.pop("notes", ()), *rules.notes(lengths, notes), *timing.notes(lengths)]
    shut = tuple(ClosedStreet(edge_from_row(row, place), row["closed"]) for place, row in closed)
    return network_of_rows(streets, closed=shut, facts=facts, notes=tuple(notes), **details)


def _sorted_rows(
    rows: Sequence[Row],
    rules: RowRules,
    timing: Timing,
    reverse_costs: Sequence[Any] | None,
    options: ReadOptions,
) -> tuple[list[Row], list[Row], list[float]]:
    """The open rows in their direction of travel, the closed ones, and the lengths of all."""
    directions = rules.directions
    columns, is_paired = directions.table.columns, directions.listing is not Listing.STREETS
    ids = next((cells for heading, cells in columns.items() if key_of(heading) == "osmid"), None)
    streets, closed, lengths, narrowed = list[Row](), list[Row](), list[float](), set[Hashable]()
    for at, ((place, given), stated) in enumerate(zip(rows, directions.flows, strict=True)):
        cells, ruling = _tidied(given, options), rules.ruling(at)
        flow = ruling.flow if ruling else None
        if reverse_costs is not None and stated in (Flow.BACKWARD, Flow.CLOSED):
            # The cost is the length, and only the way back has one.
            cells["length"] = 0.0 if stated is Flow.CLOSED else reverse_costs[at]
        cells["oneway"] = flow is not Flow.BOTH if flow else given.get("oneway", False)
        edge = edge_from_row(cells, place)
        lengths.append(edge.length)
        if ruling is None:
            continue
        cells |= {"length": edge.length, "limits": edge.limits + ruling.limits, "size_limits": None}
        cells |= {"demand": edge.demand} if "demand" in cells else {}
        cells |= {"from": edge.start, "to": edge.end, "oneway": edge.oneway}
        if ids is not None and is_paired:
            cells["ways"] = frozenset(listed(ids[at]))
        if flow is Flow.CLOSED:
            closed.append((place, cells | {"closed": ruling.reason, "oneway": False}))
            continue
        cells |= timing.cells(at, edge.length, edge.street_class, required=edge.required)
        if flow is Flow.BACKWARD:
            cells |= {"from": edge.end, "to": edge.start}
            cells["limits"] = tuple(limit.reversed() for limit in cells["limits"])
        # Tags that leave one direction turn both of OSMnx's rows into the same one.
        if stated is Flow.BOTH and edge.oneway and "ways" in cells:
            if (street := (_course(cells), f"{edge.length:.6g}")) in narrowed:
                continue
            narrowed.add(street)
        streets.append((place, cells))
    return streets, closed, lengths


def _ends_of(rows: Sequence[Row]) -> set[str]:
    """The rows' vertices whose labels are text."""
    return {row[end] for _, row in rows for end in ("from", "to") if isinstance(row[end], str)}


def _with_column(rows: Sequence[Row], field: str, cells: Sequence[Any]) -> list[Row]:
    return [(place, {**row, field: cell}) for (place, row), cell in zip(rows, cells, strict=True)]


def _is_saved_network(columns: Columns) -> bool:
    """Whether `convert` wrote the table, so that its vertices are settled."""
    always = tuple(heading for heading in columns if heading not in _SAVED_IF_NEEDED)
    return always == EDGE_FIELDS and all(
        str(cell) in ("0", "1") for flag in ("required", "oneway") for cell in columns[flag]
    )


def _tidied(given: Mapping[str, Any], options: ReadOptions) -> dict[str, Any]:
    cells = dict(given)
    if options.switches.merges_twins:
        if "name" in cells:
            cells["name"] = one_name(cells["name"])
        if "class" in cells:
            cells["class"] = one_class(cells["class"], options.classes, options.asked_profile)
    return cells


def _course(cells: Mapping[str, Any]) -> tuple[Hashable, ...]:
    return cells["from"], cells.get("ways"), cells["to"]
