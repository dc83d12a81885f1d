"""Each street's day and round, in alphabetical order, for those who live there."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from ladenroute.model.days import WEEK, days_due, days_text, is_off
from ladenroute.model.edge import Edge
from ladenroute.model.solution import Solution
from ladenroute.model.stop import Stop
from ladenroute.model.text import as_text_cell, csv_text, printable
from ladenroute.model.tidiness import pieces_of
from ladenroute.writers.house_numbers import house_numbers, numbers_text, value_of
from ladenroute.writers.places import PlaceNames

_HEADINGS = ("Street", "From", "To", "Side", "Numbers", "Day", "Round")
_NO_NAME = "(no name)"
_COMPASS = ("east", "north", "west", "south")


class _Service(NamedTuple):
    day: str
    round: str


class _Stretch(NamedTuple):
    """An edge, with all its services in the week's order."""

    edge: Edge
    services: tuple[_Service, ...]


def render(solution: Solution) -> str:
    rows = (map(as_text_cell, row.values()) for row in rows_of(solution))
    # Excel reads a CSV as UTF-8 only after a byte-order mark.
    return "\ufeff" + csv_text([_HEADINGS, *rows])


def rows_of(solution: Solution) -> Iterator[dict[str, str]]:
    """A street that is served alike throughout has one row, and any other one for each part."""
    streets, places = defaultdict[str, list[_Stretch]](list), PlaceNames(solution.network)
    for stretch in _by_stops(list(_stretches(solution))):
        streets[stretch.edge.name].append(stretch)
    # Stops whose days are not planned are on no edge, and a whole street would take them in.
    lacks_stops = any(is_off(one.days, solution.job.days) for one, _ in solution.stops_left_out)
    for name in sorted(streets, key=_alphabetical):
        own = streets[name]
        if name and len({one.services for one in own}) == 1 and not lacks_stops:
            yield _row(name, own[0].services)
        else:
            yield from _rows_of_parts(solution, places, name, own)


def _stretches(solution: Solution) -> Iterator[_Stretch]:
    """What is not served is listed too, so that no row promises it."""
    edges, services = solution.network.edges, defaultdict[int, list[_Service]](list)
    for step in (step for step in solution.route.steps if step.service):
        one = solution.rounds[step.round]
        services[step.edge].append(_Service(one.day or "", one.name))
    for at, day in zip(solution.route.undone, solution.undone_days, strict=True):
        services[at].append(_Service(day or "", "not served"))
    for at, edge in enumerate(edges):
        if at in services:
            done = {one.day for one in services[at]}
            due = days_due(edge.days, solution.job.days) if solution.is_score else ()
            missed = (_Service(day, "not served") for day in due if day and day not in done)
            yield _Stretch(edge, tuple(sorted((*services[at], *missed), key=_in_week)))
        elif is_off(edge.days, solution.job.days):
            yield _Stretch(edge, tuple(_Service(day, "not planned") for day in edge.days))
        elif edge.required:
            yield _Stretch(edge, (_Service("", "not served"),))
    for edge, _ in solution.network.closed:
        if edge.required:
            yield _Stretch(edge, (_Service("", "not served"),))


def _by_stops(stretches: list[_Stretch]) -> Iterator[_Stretch]:
    """A stop with several days may be on an edge for each. This gives it all its days at once."""
    services = defaultdict[Stop, set[_Service]](set)
    for one in stretches:
        for stop in (stop for stop in one.edge.stops if stop.days):
            services[stop].update(one.services)
    for one in stretches:
        alike = defaultdict[tuple[_Service, ...], list[Stop]](list)
        for stop in one.edge.stops if services else ():
            alike[tuple(sorted(services.get(stop, one.services), key=_in_week))].append(stop)
        parts = (_Stretch(replace(one.edge, stops=tuple(own)), key) for key, own in alike.items())
        yield from parts if alike else [one]


def _rows_of_parts(
    solution: Solution, places: PlaceNames, name: str, stretches: list[_Stretch]
) -> Iterator[dict[str, str]]:
    along = defaultdict[Hashable, list[_Stretch]](list)
    for one in stretches:
        along[one.edge.street].append(one)
    keys = [(one.services, _side(solution, one, along[one.edge.street])) for one in stretches]
    edges = [one.edge for one in stretches]
    parts = sorted(pieces_of(edges, keys), key=lambda part: _in_week(keys[part[0]][0][0]))
    numbers = [house_numbers((s for at in part for s in edges[at].stops), name) for part in parts]
    everyone = set[str]().union(*numbers)
    lowest = [min(map(value_of, own), default=math.inf) for own in numbers]
    for _, part, own in sorted(zip(lowest, parts, numbers, strict=True), key=itemgetter(0)):
        services, side = keys[part[0]]
        ends = [places.cross_street(name, end) for end in _ends([edges[at] for at in part])]
        where = {"From": ends[0], "To": "; ".join(dict.fromkeys(ends[1:])), "Side": side}
        yield _row(name, services) | where | {"Numbers": numbers_text(own, everyone)}


def _row(name: str, services: Sequence[_Service]) -> dict[str, str]:
    rounds = [one.round for one in services]
    return dict.fromkeys(_HEADINGS, "") | {
        "Street": printable(name) or _NO_NAME,
        "Day": days_text(one.day for one in services if one.day),
        "Round": printable("; ".join(rounds if len(set(rounds)) > 1 else rounds[:1])),
    }


def _ends(edges: Sequence[Edge]) -> list[Hashable]:
    """Of a connected part. A loop has fewer than two, and goes by where it begins."""
    beside = defaultdict[Hashable, set[Hashable]](set)
    for edge in edges:
        beside[edge.start].add(edge.end)
        beside[edge.end].add(edge.start)
    ends = [vertex for vertex, others in beside.items() if len(others) == 1]
    inner = [vertex for vertex in beside if vertex not in ends]
    return [*ends, *inner, *ends][: max(2, len(ends))]


def _side(solution: Solution, stretch: _Stretch, along: Sequence[_Stretch]) -> str:
    """Where its kerb lies, if the street's other side is served otherwise."""
    edge, network = stretch.edge, solution.network
    across = {one.services for one in along if one.edge.start == edge.end != edge.start}
    if not (edge.oneway and across and across != {stretch.services}):
        return ""
    if network.geography is None:
        return f"from {edge.start} to {edge.end}"
    shape = network.shape_of(edge)
    east, north = network.geography.offset(shape[0], shape[-1])
    heading = round(math.atan2(north, east) / (math.pi / 2))
    return _COMPASS[(heading + (1 if solution.job.drive_on == "left" else -1)) % 4]


def _in_week(service: _Service) -> tuple[int, str]:
    return WEEK.index(service.day) if service.day else len(WEEK), service.round


def _alphabetical(name: str) -> tuple[bool, str, str]:
    """Whatever the case and the accents, with "2nd Street" before "10th Street"."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return not name, re.sub(r"\d+", lambda digits: digits[0].zfill(9), plain), name
