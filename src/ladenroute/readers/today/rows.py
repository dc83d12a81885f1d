"""The rows of a table or a layer as claims: each has a round, and says where its work is."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple
from unicodedata import normalize

from ladenroute.model.days import as_days
from ladenroute.model.errors import InputError, shown
from ladenroute.model.today import Unmatched
from ladenroute.readers.stops.amounts import texts_in
from ladenroute.readers.stops.headings import coordinate_columns, holds_position
from ladenroute.readers.stops.sources import Listing
from ladenroute.readers.tables.remarks import is_remark, refuse_error
from ladenroute.readers.today.claims import Claims, Firmness, Label
from ladenroute.readers.today.drawings import found_by_shape
from ladenroute.readers.today.names import Found, Names
from ladenroute.readers.today.streets import Streets
from ladenroute.readers.today.stretches import Stretches

_ROWS_SEARCHED = 200
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::\d\d)?")
_NOTHING = {"-", "–", "n/a", "null", "<null>", "nan", "(no name)", "not served", "not planned"}
_COMPASS = {"east": (1, 0), "north": (0, 1), "west": (-1, 0), "south": (0, -1)}
_COMPASS |= {name[0]: way for name, way in _COMPASS.items()}
_THOUSANDS = r"\d{1,3}(?:[,. \u00a0\u202f']\d{3})+"


class Row(NamedTuple):
    """The cells of the fields that the table has, as text."""

    round: str | None = None
    day: str | None = None
    vehicle: str | None = None
    order: str | None = None
    street: str | None = None
    address: str | None = None
    name: str | None = None
    number: str | None = None
    stop: str | None = None
    start: str | None = None
    end: str | None = None
    length: str | None = None
    task: str | None = None
    side: str | None = None

    @property
    def text(self) -> str:
        return self.street or self.address or self.name or ""


def claim_rows(
    listing: Listing,
    columns: dict[str, int],
    one_round: str | None,
    streets: Streets,
    names: Names,
    claims: Claims,
) -> None:
    """`one_round` is the name of the round that all rows are in, if no column gives theirs."""
    rows = _rows_of(listing, columns, one_round, claims)
    is_wanted = [bool(row.round) and row.task != "pass" for row in rows]
    drawn = dict[int, Found]()
    if _is_drawn(listing, columns, streets) and any(is_wanted):
        groups = [row[:4] if ok else None for row, ok in zip(rows, is_wanted, strict=True)]
        drawn = found_by_shape(listing, groups, [row.text for row in rows], streets)
    stretches, days_in = Stretches(streets, names), cache(_days_in)
    find = cache(lambda row: _on_its_side(_found_by_name(row, names, stretches), row, streets))
    matched, total, vague, missed = 0, 0, list[int](), dict[tuple[str, str], Unmatched]()
    for at, row in enumerate(rows):
        if row.task == "pass":
            continue
        place = listing.place(at)
        found = drawn.get(at) or find(Row._make((None,) * 4 + row[4:]))
        edges = [edge for edge in found.edges if streets.edges[edge].required]
        sides = [edge for edge in found.other_sides if streets.edges[edge].required]
        if not (found.edges or at in drawn) and _is_remark(listing, at):
            continue
        if listing.geometries is not None and listing.geometries[at] is None and not any(row):
            continue  # A KML file's shape of another kind, such as a pin at the depot.
        total += 1
        if found.reason or not (row.round and (edges or sides)):
            reason = (found.reason or "it is not to be served") if row.round else "it has no round"
            text = found.text or row.text or row.stop or row.round or ""
            near = names.near(text) if row.round and found.text else ()
            key = text if text and text != row.round else place, reason
            missed.setdefault(key, Unmatched(place, text, reason, near))
        if not (row.round and (edges or sides)):
            continue
        matched += 1
        vague += [at] * found.is_vague
        rank = _rank(row.order, place)
        days = days_in(row.day, bool(streets.job.days)) or _refuse_day(row.day, place)
        for label in _labels(row.round, days):
            draft = claims.draft(label, place)
            draft.claim(edges, found.firmness, rank, votes=found.is_a_vote)
            draft.claim(sides, Firmness.OTHER_SIDE, rank)
            if row.vehicle:
                draft.vehicles.setdefault(row.vehicle, place)
    claims.unmatched += missed.values()
    what = "rows" if listing.geometries is None else "shapes"
    called = f", as the round {shown(one_round)}" if one_round and one_round.strip() else ""
    claims.matched.append(f"{listing.name}: {matched:,} of {total:,} {what} were matched{called}.")
    if vague:
        claims.warn(
            "vague",
            f"{listing.name}: rows that name a part of a street count for all of it: "
            f"{len(vague):,}, such as row {listing.rows[vague[0]]}. To place them, give --stops "
            "that are called by address, or columns from and to with the cross streets.",
        )


def _rows_of(
    listing: Listing, columns: dict[str, int], one_round: str | None, claims: Claims
) -> list[Row]:
    size, cells = len(listing.rows), dict[str, list[str | None]]()
    for field, column in columns.items():
        texts = texts_in(listing.columns[column])
        plain = {text: _plain(text) for text in dict.fromkeys(texts)}
        for text in plain if field in ("round", "day", "vehicle", "order") else ():
            if text and text.startswith(("#", "Err:")):
                refuse_error(text, f"{listing.place(texts.index(text))}: {field}")
        cells[{"from": "start", "to": "end"}.get(field, field)] = list(map(plain.get, texts))
    if one_round is not None:
        cells["round"] = [one_round] * size
    else:
        spelt = dict[str, str]()  # "north" is a slip for "North".
        rounds = [name and spelt.setdefault(_folded(name), name) for name in cells["round"]]
        cells["round"] = rounds
        if listing.geometries is None and _is_in_blocks(rounds):
            text = f"{listing.name}: a row with no round is taken to be in the round above it."
            claims.warn("blocks", text)
            for field in cells.keys() & {"day", "vehicle"}:
                cells[field] = list(_filled_down(cells[field], rounds))
            cells["round"] = list(_filled_down(rounds, rounds))
    for field in cells.keys() & {"day"}:
        cells[field] = _with_sole_days(cells["round"], cells[field])
    empty: list[str | None] = [None] * size
    return list(map(Row, *(cells.get(field, empty) for field in Row._fields)))


def _plain(text: str | None) -> str | None:
    if not text or text.lower() in _NOTHING:
        return None
    return whole[1] if (whole := _WHOLE_NUMBER.fullmatch(text)) else " ".join(text.split())


def _folded(name: str) -> str:
    return normalize("NFKC", name).casefold().rstrip(".")


def _is_in_blocks(rounds: Sequence[str | None]) -> bool:
    """Whether each round is written only above its rows, as merged cells are saved."""
    filled = [at for at, name in enumerate(rounds) if name]
    repeats = any(rounds[at] == rounds[at - 1] for at in filled if at)
    return bool(filled and not filled[0] and not repeats and len(rounds) >= 2 * len(filled))


def _filled_down(cells: Sequence[str | None], rounds: Sequence[str | None]) -> Iterator[str | None]:
    above = None
    for cell, name in zip(cells, rounds, strict=True):
        yield (above := cell if name else cell or above)


def _with_sole_days(rounds: Sequence[str | None], days: Sequence[str | None]) -> list[str | None]:
    """An empty day is its round's, if that has only one."""
    given = {(name, day) for name, day in zip(rounds, days, strict=True) if day}
    uses = Counter(name for name, _ in given)
    sole = {name: day for name, day in given if uses[name] == 1}
    return [day or sole.get(name) for name, day in zip(rounds, days, strict=True)]


def _is_drawn(listing: Listing, columns: dict[str, int], streets: Streets) -> bool:
    """Whether rows have positions. On a network with none, their names may still do."""
    if streets.network.geography is None and columns.keys() & {"street", "address", "from"}:
        return False
    if listing.geometries is not None or coordinate_columns(listing.titles, listing.name):
        return True
    others = (cells for at, cells in enumerate(listing.columns) if at not in columns.values())
    return any(any(map(holds_position, cells[:_ROWS_SEARCHED])) for cells in others)


def _found_by_name(row: Row, names: Names, stretches: Stretches) -> Found:
    if row.start and _CLOCK.fullmatch(row.start):  # Those columns hold times, and no places.
        row = row._replace(start=None, end=None)
    if row.start and row.end:
        length = _number(row.length) if row.length else None
        # A street that forks has several ends.
        parts = [stretches.find(row.text, row.start, end, length) for end in row.end.split("; ")]
        edges = list(dict.fromkeys(edge for one in parts for edge in one.edges))
        sides = [edge for one in parts for edge in one.other_sides]
        missed = next((one for one in parts if not one.edges), None)
        return missed or parts[0]._replace(edges=edges, other_sides=sides)
    texts = [text for text in (row.address, row.street, row.name) if text]
    tried = [names.of_text(text, row.number) for text in texts]
    if stop := names.of_stop(row.stop):
        # A bare number may only count the rows, so it must agree with the street.
        is_sure = not (texts and str(row.stop).isdecimal())
        is_loose = any(one.is_vague and stop.edges[0] in one.edges for one in tried)
        if is_sure or is_loose:
            return stop
    if found := next((one for one in tried if one.edges), None):
        return found._replace(is_vague=True) if row.start or row.end else found
    return tried[0] if tried else Found(reason="it has no street or position")


def _on_its_side(found: Found, row: Row, streets: Streets) -> Found:
    """Where a street's sides are served apart, a point of the compass picks one."""
    edges, side = (*found.edges, *found.other_sides), (row.side or "both").lower()
    if side in ("both", "all") or found.is_a_vote or not any(map(streets.is_one_side, edges)):
        return found
    if side not in _COMPASS or streets.network.geography is None:
        return found._replace(is_vague=True)
    own = [e for e in edges if not streets.is_one_side(e) or streets.kerb_faces(e, *_COMPASS[side])]
    return found._replace(edges=own, other_sides=())


def _is_remark(listing: Listing, at: int) -> bool:
    cells = [cell for column in listing.columns if (cell := column[at]) not in (None, "")]
    return listing.geometries is None and any(
        is_remark(cells, is_first) for is_first in {False, not at}
    )


def _days_in(cell: str | None, is_week: bool) -> tuple[str | None, ...]:
    """A round for each day of a week. Outside a week, any text tells rounds apart."""
    try:
        days = as_days(cell or "")
    except InputError:
        return () if is_week else (cell,)
    return (days if is_week else ("+".join(days),)) if days else (None,)


def _labels(cell: str, days: Sequence[str | None]) -> list[Label]:
    """The rounds "A; B" have a day each if there are two, and else both have every day."""
    rounds = [name for name in cell.split("; ") if name.lower() not in _NOTHING]
    if len(pairs := cell.split("; ")) == len(days):
        return [Label(*one) for one in zip(pairs, days, strict=True) if one[0] in rounds]
    return [Label(name, day) for name in rounds for day in days]


def _refuse_day(cell: str | None, place: str) -> tuple[str, ...]:
    raise InputError(f"{place}: day is {shown(cell)}. Give a day such as Mon, or Mon; Thu.")


def _number(text: str) -> float | None:
    try:
        return number if math.isfinite(number := float(text.replace(",", "."))) else None
    except ValueError:
        return None


def _rank(cell: str | None, place: str) -> float | None:
    if cell is None:
        return None
    if clock := _CLOCK.fullmatch(cell):
        return 60.0 * int(clock[1]) + int(clock[2])
    whole = re.sub(r"[,. \u00a0\u202f']", "", cell) if re.fullmatch(_THOUSANDS, cell) else cell
    if (rank := _number(whole)) is None:
        raise InputError(f"{place}: order is {shown(cell)}. Give a number, or leave it empty.")
    return rank
