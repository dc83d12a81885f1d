"""The route as a table, with one step a row."""

from collections.abc import Sequence

from ladenroute.model.solution import Solution
from ladenroute.model.text import as_text_cell, csv_text
from ladenroute.writers.round_names import has_own_names
from ladenroute.writers.track import distances_so_far

_COLUMNS = ("step", "edge", "from", "to", "name", "service", "length", "load", "distance_so_far")
_PLAN_COLUMNS = ("round", "trip")
_FLEET_COLUMNS = ("vehicle", "time", "undone")


def render(solution: Solution) -> str:
    """A fleet's table ends with a row for each undone edge, which has no step but a reason."""
    has_fleet, has_days = bool(solution.job.fleet), bool(solution.job.days)
    is_named = has_own_names(solution)
    names = ("round_name",) * is_named + ("day",) * has_days
    rows: list[Sequence[object]] = [_COLUMNS + _PLAN_COLUMNS + _FLEET_COLUMNS * has_fleet + names]
    so_far = distances_so_far(solution)
    for at, step in enumerate(solution.route.steps):
        edge = solution.network.edges[step.edge]
        texts = map(as_text_cell, (step.start, step.end, edge.name))
        amounts = (f"{amount:.12g}" for amount in (edge.length, step.load, so_far[at + 1]))
        row = [at, step.edge, *texts, int(step.service), *amounts, step.round, step.trip]
        if has_fleet:
            vehicle = as_text_cell(solution.rounds[step.round].vehicle)
            row += [vehicle, f"{solution.step_times[at]:.12g}", ""]
        one = solution.rounds[step.round]
        rows.append(row + [as_text_cell(one.name)] * is_named + [one.day] * has_days)
    for (edge, reason, index), day in zip(solution.undone, solution.undone_days, strict=True):
        row = ["", index, *map(as_text_cell, (edge.start, edge.end, edge.name))]
        last = [as_text_cell(reason), *[""] * is_named, *[day] * has_days]
        rows.append([*row, *[""] * (len(rows[0]) - len(row) - len(last)), *last])
    return csv_text(rows)
