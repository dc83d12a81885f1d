"""A network as an edge list that the readers take back."""

from collections.abc import Sequence

from ladenroute.model.days import days_text
from ladenroute.model.edge import EDGE_FIELDS, timing_fields_of
from ladenroute.model.hours import hours_text
from ladenroute.model.job import Job
from ladenroute.model.limit_text import text_of_limits
from ladenroute.model.network import Network
from ladenroute.model.text import as_text_cell, csv_text, exact_text


def render(network: Network, job: Job) -> str:
    has_limits = any(edge.limits for edge in network.edges)
    timing = timing_fields_of(network.edges)
    has_hours = any(edge.hours for edge in network.edges)
    has_days = any(edge.days for edge in network.edges)
    further = (*["size_limits"] * has_limits, *timing, *["hours"] * has_hours, *["days"] * has_days)
    rows: list[Sequence[object]] = [(*EDGE_FIELDS, *further)]
    for edge in network.edges:
        start, end, name = map(as_text_cell, (edge.start, edge.end, edge.name))
        amounts = exact_text(edge.length), exact_text(edge.demand)
        limits = [text_of_limits(edge.limits)] * has_limits
        times = ("" if (one := getattr(edge, key)) is None else exact_text(one) for key in timing)
        flags = int(edge.required), int(edge.oneway)
        hours = [as_text_cell(hours_text(edge.hours))] * has_hours
        days = [days_text(edge.days)] * has_days
        rows.append((start, end, *amounts, *flags, name, *limits, *times, *hours, *days))
    return csv_text(rows)
