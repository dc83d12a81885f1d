"""A network as its source gave it, before the job on it is settled."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ladenroute.model.edge import Edge, edge_from_row
from ladenroute.model.geography import Geography
from ladenroute.model.limits import check_edge_count
from ladenroute.model.rows import Row


@dataclass(frozen=True, kw_only=True)
class Survey:
    """`stated` holds the options that the source gives itself.

    A map's unreachable streets are skipped, and its `passed_classes` are driven but not served
    unless they are asked for. `facts` say how the file was understood, and `units` are those that
    it gives for length and demand.
    """

    edges: tuple[Edge, ...]
    has_demands: bool
    name: str = ""
    stated: Mapping[str, Any] = field(default_factory=dict)
    vertices: Iterable[Hashable] = ()
    notes: tuple[str, ...] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    geography: Geography | None = None
    is_map: bool = False
    passed_classes: frozenset[str] = frozenset()


def survey_of(rows: Iterable[Row], **details: Any) -> Survey:
    edges, has_demands = [], False
    for place, row in rows:
        edges.append(edge_from_row(row, place))
        check_edge_count(len(edges), details.get("name", ""))
        has_demands |= "demand" in row
    return Survey(edges=tuple(edges), has_demands=has_demands, **details)


def total_demand(edges: Iterable[Edge]) -> float:
    return math.fsum(edge.demand for edge in edges if edge.required)
