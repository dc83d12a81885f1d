"""Single streets that are to be served, skipped, closed or timed, whatever the other rules say."""

from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from ladenroute.model.edge import ClosedStreet, Edge
from ladenroute.model.errors import InputError, at_place, shown
from ladenroute.model.fleet_rows import Listed
from ladenroute.model.options import ReadOptions
from ladenroute.model.street_times import StreetTimes
from ladenroute.streets.nearest import StreetIndex
from ladenroute.streets.raw import RawNetwork
from ladenroute.streets.terminals import as_point

_NEAR = 15.0  # Metres. Farther off, the street that was meant is more likely missing.
_NEAR_ON_A_PLANE = 0.02  # Of the network's width.
_TIE = 1e-3  # Of what is near.


def with_choices(raw: RawNetwork, whole: RawNetwork, options: ReadOptions) -> RawNetwork:
    """Apply the choices. `whole` is `raw` with its demands from before any was left out."""
    streets = [*raw.edges, *(edge for edge, _ in raw.closed)]
    originals = [*whole.edges, *(edge for edge, _ in whole.closed)]
    finder, notes = _StreetFinder(raw, streets), list(raw.notes)
    choices = [
        (wanted, serves)
        for given, serves in ((options.serve_street, True), (options.skip_street, False))
        for wanted in given or ()
    ]
    # A point is the finer choice, so it wins over a name.
    for wanted, serves in sorted(choices, key=lambda choice: not finder.is_name(choice[0])):
        for at in finder.find(wanted, "serve" if serves else "skip"):
            demand = originals[at].demand if raw.has_demands else originals[at].length
            streets[at] = replace(streets[at], required=serves, demand=demand * serves)
    if idle := sum(
        new.required and not (old.required or new.demand)
        for new, old in zip(streets, originals, strict=True)
    ):
        notes.append(f"Streets added to those to serve have no demand in the file: {idle:,}.")

    count = len(raw.edges)
    shut = {at for wanted in options.close_street or () for at in finder.find(wanted, "close")}
    edges = tuple(streets[at] for at in range(count) if at not in shut)
    if not edges:
        raise InputError(f"Every street of {raw.name} is closed. Leave out a --close-street.")
    closed = tuple(one._replace(edge=streets[at]) for at, one in enumerate(raw.closed, count))
    on_request = [ClosedStreet(streets[at], "request") for at in sorted(shut) if at < count]
    return replace(raw, closed=closed, notes=tuple(notes)).closing(edges, on_request)


def with_times(raw: RawNetwork, table: Listed[StreetTimes]) -> RawNetwork:
    """Give streets these hours and days in place of their own. A stretch wins over a name."""
    streets, count = [*raw.edges, *(edge for edge, _ in raw.closed)], len(raw.edges)
    finder = _StreetFinder(raw, streets)
    rows = zip(table.places, table.rows, strict=True)
    for place, row in sorted(rows, key=lambda one: not finder.is_name(one[1].at or one[1].street)):
        with at_place(place):
            found = finder.find(row.at or row.street, "give hours or days")
        for at in found:
            hours = streets[at].hours if row.hours is None else row.hours
            days = streets[at].days if row.days is None else row.days
            streets[at] = replace(streets[at], hours=hours, days=days)
    closed = tuple(one._replace(edge=streets[at]) for at, one in enumerate(raw.closed, count))
    return replace(raw, edges=tuple(streets[:count]), closed=closed).noting(*table.notes)


def _plain(name: str) -> str:
    return normalize("NFC", " ".join(name.split())).casefold()


class _StreetFinder:
    """Finds all the streets of a name, or the one at a point."""

    def __init__(self, raw: RawNetwork, streets: Sequence[Edge]) -> None:
        self._raw, self._streets = raw, tuple(streets)
        self._index: StreetIndex | None = None
        self._by_name: dict[str, list[int]] = {}
        for at, street in enumerate(streets):
            self._by_name.setdefault(_plain(street.name), []).append(at)

    def is_name(self, wanted: str) -> bool:
        return _plain(wanted) in self._by_name

    def find(self, wanted: str, verb: str) -> list[int]:
        if self.is_name(wanted):
            return self._by_name[_plain(wanted)]
        point, geography, name = as_point(wanted), self._raw.geography, self._raw.name
        if point is None:
            raise InputError(
                f"{name} has no street called {shown(wanted)} to {verb}. Give its whole name, or "
                "a point on it as LAT,LON."
            )
        if geography is None:
            raise InputError(
                f"{name} has no coordinates, so no street at {wanted} to {verb}. Give its name, "
                "or --nodes FILE."
            )
        index = self._index = self._index or StreetIndex(self._streets, geography)
        if geography.earth:
            point, near = (point[1], point[0]), _NEAR / geography.distance((0, 0), (0, 1))
        else:
            near = _NEAR_ON_A_PLANE * float(np.ptp(index.points, axis=0).max())
        _, away = index.project(point)
        if not away.min() <= near:
            raise InputError(
                f"{name} has no street at {wanted} to {verb}. Give a point on the street"
                f"{', latitude first' * geography.earth}, or leave it out."
            )
        found: list[int] = np.unique(index.owners[away <= away.min() + _TIE * near]).tolist()
        # The two directions of a street may be two edges.
        if len({frozenset((self._streets[at].start, self._streets[at].end)) for at in found}) > 1:
            raise InputError(
                f"Several streets of {name} meet at {wanted}. Give a point farther along the one "
                f"to {verb}."
            )
        return found
