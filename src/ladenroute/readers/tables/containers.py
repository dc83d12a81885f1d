"""Rows of edge fields, drawn from the containers that Python users hold their networks in."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from ladenroute.model.edge import EDGE_FIELDS, TIMING_FIELDS, Edge
from ladenroute.model.errors import InputError, shown
from ladenroute.model.options import ReadOptions
from ladenroute.readers.tables.columns import find_columns
from ladenroute.readers.tables.height_columns import with_graph_heights
from ladenroute.readers.tables.street_rows import network_of_table
from ladenroute.streets.raw import RawNetwork, Row


def rows_of_tuples(edges: Iterable[Any]) -> Iterator[Row]:
    for index, edge in enumerate(edges):
        if isinstance(edge, Edge):
            own = {one.name: getattr(edge, one.name) for one in fields(edge)}
            own |= {"from": edge.start, "to": edge.end, "class": edge.street_class}
            own["own_stops"] = edge.stops  # A graph's attribute "stops" may mean anything.
            own["own_hours"], own["own_days"] = edge.hours, edge.days
            yield f"edge {index}", own | {"junction": "roundabout" * edge.roundabout}
            continue
        is_row = isinstance(edge, Iterable) and not isinstance(edge, str | Mapping)
        cells = tuple(edge) if is_row else ()
        if not 3 <= len(cells) <= len(EDGE_FIELDS):
            raise InputError(
                f"edge {index} is {shown(edge)}. Give (from, to, length), and after them "
                "demand, required, oneway and name if you need them."
            )
        yield f"edge {index}", dict(zip(EDGE_FIELDS, cells, strict=False))


def rows_of_columns(columns: Mapping[str, Iterable[Any] | None]) -> Iterator[Row]:
    given = {field: list(column) for field, column in columns.items() if column is not None}
    if len({len(column) for column in given.values()}) > 1:
        sizes = ", ".join(f"{field}: {len(column)}" for field, column in given.items())
        raise InputError(f"The arrays differ in size ({sizes}). Give one value for each edge.")
    for index, cells in enumerate(zip(*given.values(), strict=True)):
        yield f"edge {index}", dict(zip(given, cells, strict=True))


def network_of_dataframe(frame: Any, options: ReadOptions) -> RawNetwork:
    if list(frame.index.names) == ["u", "v", "key"] and "u" not in frame.columns:
        frame = frame.reset_index()  # As OSMnx gives its edges.
    found = find_columns(frame.columns, "The DataFrame")
    rows = rows_of_columns({field: frame.iloc[:, at] for field, at in found.items()})
    columns = {str(title): list(frame.iloc[:, at]) for at, title in enumerate(frame.columns)}
    used = {field: str(frame.columns[at]) for field, at in found.items()}
    return network_of_table(list(rows), columns, used, options)


def network_of_graph(graph: Any, length: str | None, options: ReadOptions) -> RawNetwork:
    """An undirected graph keeps no edge's direction, so none is looked for."""
    attributes = [data for *_, data in graph.edges(data=True)]
    headings = dict.fromkeys(key for data in attributes for key in data)
    columns = {str(key): [data.get(key) for data in attributes] for key in headings}
    rows = list(_rows_of_graph(graph, length))
    if options.each_row is None and not (graph.is_directed() and "osmid" in columns):
        options = replace(options, each_row="street")
    used, undirected = {"length": length or "length"}, not graph.is_directed()
    raw = network_of_table(
        rows, columns, used, options, undirected=undirected, vertices=graph.nodes
    )
    return with_graph_heights(raw, graph, "The graph", options)


def _rows_of_graph(graph: Any, length: str | None) -> Iterator[Row]:
    edges = list(graph.edges(data=True))
    if length is None:
        length = "length" if any("length" in data for _, _, data in edges) else "weight"
    has_demands = any("demand" in data for _, _, data in edges)
    for start, end, data in edges:
        place = f"edge {shown(start)} - {shown(end)}"
        if length not in data:
            raise InputError(
                f"{place} has no attribute {shown(length)}. Give every edge a length, "
                "and name its attribute with length=."
            )
        if not graph.is_directed() and data.get("oneway"):
            raise InputError(
                f"{place} is one-way, but an undirected graph does not keep its direction. "
                "Use a directed graph, with oneway=False on the two-way edges."
            )
        row = {**({"demand": None} if has_demands else {}), **data}
        row |= dict.fromkeys(TIMING_FIELDS)  # These are read as columns.
        row["oneway"] = graph.is_directed() and "oneway" not in data
        yield (
            place,
            row | {"from": start, "to": end, "length": data[length], "shape": (), "limits": ()},
        )
