"""One street is one street, even if it is listed once each way or drawn twice."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import reduce
from statistics import fmean
from typing import Any

from ladenroute.model.days import in_week_order
from ladenroute.model.edge import TIME_FIELDS, TIMING_FIELDS
from ladenroute.model.hours import in_common
from ladenroute.model.notes import Gravity, note_on_length
from ladenroute.model.values import as_flag
from ladenroute.streets.raw import Row

# What a row runs through: its vertices or its points. Backwards, it is the opposite row's.
CourseKey = Callable[[Mapping[str, Any]], tuple[Hashable, ...]]

_Cells = Mapping[str, Any]

_SAME_LENGTH, _SAME_TIME = 1e-4, 0.1
_PARALLELS_TRIED = 20
_KEEP_BOTH = "To serve both: --each-row street."


class Listing(Enum):
    """What is known of how a file lists a two-way street."""

    STREETS = auto()  # Once, for certain.
    STATED = auto()  # Probably once, and a column gives the directions.
    UNSTATED = auto()  # Probably once, and nothing gives them.
    DIRECTIONS = auto()  # As two one-way rows.
    OSMNX = auto()  # As two opposite rows that are both marked two-way.
    OSMNX_IF_PAIRED = auto()  # So, if every two-way row has an opposite.
    DIRECTIONS_IF_PAIRED = auto()  # OSMnx's without its column, unless no row has an opposite.


def with_opposites_merged(
    rows: list[Row], listing: Listing, course: CourseKey, *, drawn: bool = False
) -> tuple[list[Row], list[str]]:
    """Rows with opposite pairs merged, and any notes. Lines `drawn` twice are merged later."""
    if listing is Listing.STREETS:
        return rows, []
    eligible = [listing is Listing.DIRECTIONS or not cells["oneway"] for _, cells in rows]
    pairs = _opposite_pairs(rows, course, eligible)
    whole, twice = _length(rows), _length(rows[at] for pair in pairs.items() for at in pair)
    uneven = notes_on_uneven_times([(rows[a][1], rows[b][1]) for a, b in pairs.items()], whole)
    if listing is Listing.DIRECTIONS_IF_PAIRED and pairs:
        rows = [(place, {**cells, "oneway": True}) for place, cells in rows]
        listing = Listing.DIRECTIONS
    if listing is Listing.DIRECTIONS:
        what = "Each row is read as one direction, and two opposite rows as one two-way street"
        notes = [note_on_length(Gravity.ASSUMED, what, twice, whole, _KEEP_BOTH)]
        return _merged(rows, pairs), [*notes, *uneven] if pairs else []
    all_paired = 2 * len(pairs) == sum(eligible)
    if listing is Listing.OSMNX or (listing is Listing.OSMNX_IF_PAIRED and all_paired):
        return _merged(rows, pairs), [*uneven]
    is_harmless = drawn and (all_paired or listing is not Listing.UNSTATED)
    if len(pairs) < 2 or 4 * len(pairs) < sum(eligible) or is_harmless:
        return rows, []
    what = "Many rows have an opposite row, so each may be one direction, but is read as two-way"
    cure = "Say which: --each-row direction, or --each-row street."
    return rows, [note_on_length(Gravity.UNLAWFUL, what, twice, whole, cure)]


def _length(rows: Iterable[Row]) -> float:
    return math.fsum(cells["length"] for _, cells in rows)


def _with_shared_ends(rows: Sequence[Row], course: CourseKey) -> list[int]:
    """The few rows that may have a twin. All others need no closer look."""
    ends = [hash(frozenset(((way := course(cells))[0], way[-1]))) for _, cells in rows]
    counts = Counter(ends)
    return [at for at, pair in enumerate(ends) if counts[pair] > 1]


def _opposite_pairs(
    rows: Sequence[Row], course: CourseKey, eligible: Sequence[bool]
) -> dict[int, int]:
    """The later row of each pair, by the earlier."""
    waiting, pairs = defaultdict[Hashable, list[int]](list), {}
    for at in filter(eligible.__getitem__, _with_shared_ends(rows, course)):
        cells = rows[at][1]
        way = course(cells)
        others = waiting.get((way[::-1], cells["oneway"]), [])
        for other in others[:_PARALLELS_TRIED]:
            if math.isclose(rows[other][1]["length"], cells["length"], rel_tol=_SAME_LENGTH):
                others.remove(other)
                pairs[other] = at
                break
        else:
            waiting[way, cells["oneway"]].append(at)
    return pairs


def _merged(rows: Sequence[Row], pairs: Mapping[int, int]) -> list[Row]:
    seconds = set(pairs.values())
    return [
        (place, _one_street(cells, rows[pairs[at]][1]) if at in pairs else cells)
        for at, (place, cells) in enumerate(rows)
        if at not in seconds
    ]


def _one_street(first: Mapping[str, Any], back: Mapping[str, Any]) -> dict[str, Any]:
    """Two rows as one. The demands of two directions add up, while two copies share one."""
    street = {**first, "oneway": False, "name": first.get("name") or back.get("name")}
    served = [one for one in (first, back) if as_flag(one.get("required", True), "required")]
    if "required" in first:
        street["required"] = bool(served)
    if "demand" in first and served:
        street["demand"] = (sum if first["oneway"] else max)(one["demand"] for one in served)
    street |= merged_timing((first, back), served, adds_work="demand" in first and first["oneway"])
    limits = (*first.get("limits", ()), *(limit.reversed() for limit in back.get("limits", ())))
    return street | {"limits": tuple(dict.fromkeys(limits))}


def merged_timing(
    rows: Sequence[_Cells], served: Sequence[_Cells], *, adds_work: bool = False
) -> dict[str, Any]:
    """One street's timing from its rows': mean times, the lower speeds, the hours in common, and
    the days of all.

    With `adds_work`, one pass does the work of all the `served` rows, but drives only once.
    """
    timing: dict[str, Any] = {
        field: (fmean if field in TIME_FIELDS else min)(amounts)
        for field in TIMING_FIELDS
        for among in [served if field == "service_time" else rows]
        if (amounts := [row[field] for row in among if row.get(field) is not None])
    }
    services = [row["service_time"] for row in served if row.get("service_time") is not None]
    if adds_work and len(services) > 1:
        timing["service_time"] += max(timing["service_time"] - timing.get("travel_time", 0), 0)
    if hours := [row["own_hours"] for row in served if "own_hours" in row]:
        timing["own_hours"] = reduce(in_common, hours)
    return timing | _merged_days(served)


def _merged_days(rows: Sequence[_Cells]) -> dict[str, Any]:
    days = in_week_order(day for row in rows for day in row.get("own_days", ()))
    return {"own_days": days} if days else {}


def notes_on_uneven_times(pairs: Iterable[tuple[_Cells, _Cells]], whole: float) -> Iterator[str]:
    """Notes if the two directions of some streets differ in their days, or clearly in time."""
    pairs = list(pairs)
    if part := _length(
        ("", row) for a, b in pairs if a.get("own_days") != b.get("own_days") for row in (a, b)
    ):
        what = "A street whose two directions differ in their days is served on the days of both"
        yield note_on_length(Gravity.ASSUMED, what, min(part, whole), whole, _KEEP_BOTH)
    part = math.fsum(
        first["length"] + back["length"]
        for first, back in pairs
        if (along := first.get("travel_time")) and (against := back.get("travel_time"))
        if not math.isclose(along, against, rel_tol=_SAME_TIME, abs_tol=1)
    )
    if part:
        what = "A street whose two directions differ in travel time takes their mean"
        yield note_on_length(Gravity.ASSUMED, what, min(part, whole), whole, _KEEP_BOTH)


def closed_once(rows: Sequence[Row], course: CourseKey) -> list[Row]:
    """The closed rows, without those that are another's way back."""
    alike = [(place, {**cells, "oneway": False}) for place, cells in rows]
    backs = set(_opposite_pairs(alike, course, [True] * len(rows)).values())
    return [row for at, row in enumerate(alike) if at not in backs]


def without_copies(rows: Sequence[Row], course: CourseKey) -> tuple[list[Row], float]:
    """Keep the first of those that are alike in all that counts. Also return the length dropped."""
    kept, firsts = dict(enumerate(rows)), dict[Hashable, int]()
    for at in _with_shared_ends(rows, course):
        cells = rows[at][1]
        way = course(cells)
        is_turned = not cells["oneway"] and way[::-1] < way
        limits = (limit.reversed() if is_turned else limit for limit in cells["limits"])
        about = (
            str(cells.get("name") or "").strip().casefold(),
            f"{cells.get('demand', 0):.6g}",
            *(cells.get(key) for key in ("oneway", "class", "required", "own_hours")),
            cells["level"].along,
        )
        key = way[::-1] if is_turned else way, frozenset(limits), about
        if (first_at := firsts.setdefault(key, at)) != at:
            del kept[at]
            place, first = kept[first_at]
            if cells.get("own_days") != first.get("own_days"):
                kept[first_at] = place, {**first, **_merged_days((first, cells))}
    dropped = _length(rows) - _length(kept.values()) if len(kept) < len(rows) else 0.0
    return list(kept.values()), dropped


def notes_on_copies(rows: Sequence[Row], course: CourseKey, dropped: float) -> list[str]:
    """Notes on the length that was `dropped`, and on the rows that still lie on one another."""
    whole, notes = _length(rows), list[str]()
    if dropped:
        what = "Streets that are drawn twice count once"
        notes.append(note_on_length(Gravity.ASSUMED, what, min(dropped, whole), whole, _KEEP_BOTH))
    some = [rows[at] for at in _with_shared_ends(rows, course)]
    spots = [(min(way := course(cells), way[::-1]), cells["level"].along) for _, cells in some]
    counts = Counter(spots)
    if stacked := [row for row, spot in zip(some, spots, strict=True) if counts[spot] > 1]:
        what = (
            "Lines that lie on one another, but differ in name, class, direction or demand, each "
            f"count as a street, such as {stacked[0][0].rpartition(', ')[2]}"
        )
        cure = "Remove one, or give --each-row direction or --each-row street."
        notes.append(note_on_length(Gravity.DOUBTFUL, what, _length(stacked), whole, cure))
    return notes
