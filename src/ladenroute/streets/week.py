"""Keep to the days that are planned: of streets, and of the stops along them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ladenroute.model.days import WEEK, Days, in_week_order, is_off
from ladenroute.model.edge import Edge
from ladenroute.model.errors import shown
from ladenroute.model.notes import Gravity, note, note_on_length
from ladenroute.model.stop import Stop
from ladenroute.streets.raw import RawNetwork
from ladenroute.streets.selection import required_length


def within_week(raw: RawNetwork, week: Days) -> RawNetwork:
    """The network in which a street is not served if none of its days is in the week."""
    dated = [edge for edge in raw.edges if edge.days and edge.required]
    if dated and not week:
        text = (
            "The days have no effect: each street is served once. To plan a week: --days Mon-Fri."
        )
        return raw.noting(note(Gravity.UNLAWFUL, text))

    def kept(edge: Edge) -> Edge:
        return replace(edge, required=False, demand=0.0) if is_off(edge.days, week) else edge

    closed = tuple(street._replace(edge=kept(street.edge)) for street in raw.closed)
    notes = _notes_on_streets(dated, week, required_length(raw.edges)) if dated else ()
    return replace(raw, edges=tuple(map(kept, raw.edges)), closed=closed).noting(*notes)


def _notes_on_streets(dated: list[Edge], week: Days, whole: float) -> Iterator[str]:
    off = [edge for edge in dated if is_off(edge.days, week)]
    cut = [edge for edge in dated if _is_cut_short(edge.days, week)]
    for edges, what in (
        (off, "Streets with none of their days in --days are not served"),
        (cut, "Streets with some of their days outside --days are served only on the others"),
    ):
        if edges:
            example = f"{what}, such as {shown(edges[0].name) if edges[0].name else edges[0]}"
            cure = _cure([edge.days for edge in edges], week)
            yield note_on_length(Gravity.UNSERVED, example, required_length(edges), whole, cure)


def notes_on_stops(stops: Sequence[Stop], week: Days) -> Iterator[str]:
    if cut := [stop for stop in stops if _is_cut_short(stop.days, week)]:
        yield note(
            Gravity.UNSERVED,
            f"Stops with some of their days outside --days are served only on the others: "
            f"{len(cut):,}, such as {shown(cut[0].name)}. {_cure([s.days for s in cut], week)}",
            len(cut) / len(stops),
        )


def _is_cut_short(own: Days, week: Days) -> bool:
    """What is served daily is served on each day that is worked."""
    return bool(week) and own != WEEK and not is_off(own, week) and not set(own) <= set(week)


def _cure(wanted: Sequence[Days], week: Days) -> str:
    missing = in_week_order(day for own in wanted for day in own if day not in week)
    return f"To serve them in full, add {', '.join(missing)} to --days."


def stops_by_days(stops: Sequence[Stop], week: Days) -> dict[Days, list[int]]:
    """The services of one street: each one's days, and the positions of the stops that it takes.

    No two share a day. Stops with no days are served once, on the lightest day that others have.
    With no week there is one service, on the days of all.
    """
    due = {day: [at for at, stop in enumerate(stops) if day in stop.days] for day in week}
    due = {day: own for day, own in due.items() if own}
    if not due:
        return {in_week_order(d for stop in stops for d in stop.days): list(range(len(stops)))}
    lightest = min(due, key=lambda day: math.fsum(stops[at].demand for at in due[day]))
    due[lightest] = sorted(due[lightest] + [at for at, stop in enumerate(stops) if not stop.days])
    alike = defaultdict[tuple[int, ...], list[str]](list)
    for day, own in due.items():
        alike[tuple(own)].append(day)
    return {in_week_order(days): list(own) for own, days in alike.items()}
