"""JSON route files, as `Result.to_dict` fills them."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from itertools import repeat
from os import PathLike, fspath
from typing import Any

from ladenroute.model.checker import check_route
from ladenroute.model.days import as_days
from ladenroute.model.errors import InputError, RouteError, shown
from ladenroute.model.job import Job
from ladenroute.model.network import Network, fingerprint
from ladenroute.model.options import ReadOptions
from ladenroute.model.route import Route, Step, length_of, with_times
from ladenroute.model.shortfall import Shortfall
from ladenroute.model.versions import LATEST_EDITION, ROUTE_FORMAT
from ladenroute.readers.nested import parse_json
from ladenroute.readers.text import read_text

_TOLERANCE = 1e-8
_LATEST_TIME = 1e300
_NUMBER = (int, float)
_LABEL = (str, int, float, list, bool)
_KIND_NAMES = {
    (int,): "a whole number",
    (bool,): "true or false",
    (list,): "a list",
    (dict,): "an object",
    (str,): "text",
    _NUMBER: "a number",
    _LABEL: "a vertex",
}


@dataclass(frozen=True)
class RouteFile:
    """A stored route, the options that it was solved with, and the figures that it claims."""

    name: str
    route: Route
    options: dict[str, Any]
    figures: dict[str, float]
    claims_optimal: bool
    made_for: dict[str, Any]  # Empty if the file does not say.
    version: int
    shortfall: Shortfall | None = None
    on_today: dict[str, Any] = field(default_factory=dict)  # What `today_record` reads, unchecked.

    @property
    def edition(self) -> int:
        return int(self.options["edition"])

    def mismatch(self, network: Network) -> str | None:
        """Say so if the route was made for other edges than these."""
        if self.made_for.get("fingerprint") in (None, fingerprint(network)):
            return None
        name, edges = self.made_for.get("name"), self.made_for.get("edges")
        differs = "the edges differ in their order, ends, lengths, demands or directions"
        if edges != len(network.edges):
            differs = f"that has {shown(edges)} edges, and this has {len(network.edges)}"
        return f"it belongs to another network{f', {shown(name)}' if name else ''}: {differs}"

    def route_on(self, network: Network, job: Job) -> Route:
        """The route in the network's own labels, which JSON may have turned into text or lists.

        Only a week has days, and only a fleet names vehicles. A route that had no fleet has no
        times of day to give one.
        """
        vertex = network.vertex_finder()
        steps = (replace(s, start=vertex(s.start), end=vertex(s.end)) for s in self.route.steps)
        route = replace(self.route, steps=tuple(steps), days=self.route.days if job.days else ())
        if job.fleet and self._had_no_fleet:
            route = with_times(route, repeat(None))
        return route if job.fleet and not self._had_no_fleet else replace(route, vehicles=())

    @property
    def _had_no_fleet(self) -> bool:
        """Another program's file records no job, and may be for any."""
        return "vehicle" in self.options and "fleet" not in self.options

    def may_lack_nodes(self, network: Network, job: Job) -> bool:
        """Whether its turns may have been priced by a table of nodes that it does not record."""
        prices_angles = job.vehicle and (job.vehicle.sharp_turn or job.vehicle.across_turn)
        return bool(self.version == 2 and prices_angles and network.geography is None)

    def check(self, network: Network, job: Job) -> float:
        """Return the route's cost, or raise RouteError if it is illegal or misstated."""
        if mismatch := self.mismatch(network):
            raise RouteError(mismatch)
        cost = check_route(network, job, self.route_on(network, job))
        length = length_of(network, self.route.steps)
        for figure, real in (("cost", cost), ("length", length)):
            stated = self.figures.get(figure, real)
            if not math.isclose(stated, real, rel_tol=_TOLERANCE):
                fault = f"the stated {figure} is {stated:.12g}, but it is {real:.12g}"
                if figure == "cost" and self.may_lack_nodes(network, job):
                    fault += ". If it was solved with --nodes, give that too"
                raise RouteError(fault)
        bound, rounding = self.figures.get("lower_bound", cost), _TOLERANCE * abs(cost)
        if not bound <= cost + rounding:
            raise RouteError(f"the stated lower bound {bound:.12g} is above the cost {cost:.12g}")
        if self.claims_optimal and bound < cost - rounding:
            raise RouteError(f"it is called optimal, but its lower bound is only {bound:.12g}")
        return cost


def read_route_file(path: str | PathLike[str]) -> RouteFile:
    content = parse_json(read_text(path), "Give a route that was saved with -o ROUTE.json.")
    return route_file_of(content, fspath(path))


def route_file_of(content: object, name: str) -> RouteFile:
    try:
        return _parse(content, name)
    except OverflowError:
        raise InputError(f"{name} holds values that no route has. Save it again.") from None


def check_version(content: object, name: str) -> int:
    version = field_of(content, "format_version", (int,), name, ROUTE_FORMAT)
    if not 1 <= version <= ROUTE_FORMAT:
        raise InputError(
            f"{name} has format version {version}, and this release reads up to "
            f"{ROUTE_FORMAT}. Upgrade ladenroute."
        )
    return int(version)


def _parse(content: object, name: str) -> RouteFile:
    version = check_version(content, name)
    steps = field_of(content, "steps", (list,), name)
    skipped = field_of(content, "skipped", (list,), name, [])
    if any(type(edge) is not int for edge in skipped):
        raise InputError(f'{name}: "skipped" is {shown(skipped)}. Give a list of edge numbers.')
    undone = _undone(content, name)
    route = Route(
        steps=tuple(_step(step, f"{name}, step {number}") for number, step in enumerate(steps)),
        skipped=tuple(skipped),
        vehicles=_of_each_round(content, "vehicle", name),
        undone=tuple(edge for edge, _ in undone),
        days=_days(content, name),
        names=_names(content, name),
        locked=_locks(content, name),
        renamed=_renamed(content, name),
    )
    stored = field_of(content, "options", (dict,), name, {})
    options = {key: stored[key] for key in ReadOptions.names() if key in stored}
    if not isinstance(options.get("area", {}), dict):
        raise InputError(f'{name}: "area" is {shown(options["area"])}. Give a GeoJSON geometry.')
    options["edition"] = (
        1 if version == 1 else field_of(content, "edition", (int,), name, LATEST_EDITION)
    )
    if not 1 <= options["edition"] <= LATEST_EDITION:
        raise InputError(
            f"{name} was read under edition {options['edition']}, which this release lacks. "
            "Upgrade ladenroute."
        )
    for table in ("turns", "fleet", "sites"):
        field_of(options, table, (list,), name, None)
    field_of(options, "stops", (dict,), name, None)
    field_of(options, "heights", (dict,), name, None)
    if not all(isinstance(one, dict) for one in field_of(options, "done", (list,), name, [])):
        raise InputError(f'{name}: "done" is {shown(options["done"])}. Save the route again.')
    field_of(options, "crs", (str,), name, None)
    figures = {
        figure: float(value)
        for figure in ("cost", "length", "lower_bound", "shortest_cost")
        if (value := field_of(content, figure, _NUMBER, name, None)) is not None
    }
    energy = content.get("energy") if isinstance(content, dict) else None
    if isinstance(energy, dict) and isinstance(energy.get("saving"), float):
        figures["saving"] = energy["saving"]
    network = field_of(content, "network", (dict,), name, {})
    status = field_of(content, "status", (str,), name, None)
    is_optimal, shortfall = status == "optimal", _shortfall(content, dict(undone), name)
    assert isinstance(content, dict)
    on_today = {key: content.get(key) for key in ("method", "options", "matching", "today_route")}
    return RouteFile(
        name, route, options, figures, is_optimal, network, version, shortfall, on_today
    )


def _of_each_round(content: object, key: str, name: str) -> tuple[str, ...]:
    """Every round has this text, or none does."""
    rounds = field_of(content, "rounds", (list,), name, [])
    if not any(isinstance(one, dict) and one.get(key) is not None for one in rounds):
        return ()
    return tuple(field_of(one, key, (str,), f"{name}, round {at}") for at, one in enumerate(rounds))


def _days(content: object, name: str) -> tuple[str, ...]:
    days = list[str]()
    for at, text in enumerate(_of_each_round(content, "day", name)):
        days += as_days(text, place := f'{name}, round {at}: "day"')
        if len(days) != at + 1:
            raise InputError(f"{place} is {shown(text)}. Give one day, such as Mon.")
    return tuple(days)


def _names(content: object, name: str) -> tuple[str, ...]:
    """Another program may number its rounds, or name only some."""
    rounds = field_of(content, "rounds", (list,), name, [])
    given = [one.get("name") if isinstance(one, dict) else None for one in rounds]
    names = tuple(str(one).strip() if type(one) in (str, int) else "" for one in given)
    return names if any(names) else ()


def _locks(content: object, name: str) -> tuple[bool, ...]:
    rounds = field_of(content, "rounds", (list,), name, [])
    locks = tuple(isinstance(one, dict) and one.get("locked") is True for one in rounds)
    return locks if any(locks) else ()


def _renamed(content: object, name: str) -> tuple[tuple[str | None, str, str], ...]:
    changes = list[tuple[str | None, str, str]]()
    for one in field_of(content, "renamed", (list,), name, []):
        match one:
            case [str() | None as day, str(old), str(new)]:
                changes.append((day, old, new))
            case _:
                raise InputError(f'{name}: "renamed" holds {shown(one)}. Give [day, old, new].')
    return tuple(changes)


def _undone(content: object, name: str) -> list[tuple[int, str | None]]:
    """The edge of each service that is undone, with the reason if one is given."""
    undone = []
    for at, one in enumerate(field_of(content, "undone", (list,), name, [])):
        place = f'{name}, entry {at} of "undone"'
        edge = field_of(one, "edge", (int,), place)
        undone.append((edge, field_of(one, "reason", (str,), place, None)))
    return undone


def _shortfall(content: object, undone: dict[int, str | None], name: str) -> Shortfall | None:
    if not undone:
        return None
    stated, place = field_of(content, "shortfall", (dict,), name, {}), f'{name}, "shortfall"'
    more = field_of(stated, "more_vehicles", (dict,), place, {})
    binds = field_of(stated, "binds", (list,), place, [])
    if any(type(one) is not str for one in binds):
        raise InputError(f'{place}: "binds" is {shown(binds)}. Give a list of sentences.')
    return Shortfall(
        {edge: reason for edge, reason in undone.items() if reason},
        {vehicle: field_of(more, vehicle, (int,), place) for vehicle in more},
        tuple(binds),
    )


def _step(step: object, place: str) -> Step:
    time = field_of(step, "time", _NUMBER, place, None)
    if time is not None and not abs(time) < _LATEST_TIME:
        raise InputError(f'{place}: "time" is {shown(time)}. Give the seconds since midnight.')
    return Step(
        edge=field_of(step, "edge", (int,), place),
        start=hashable(field_of(step, "from", _LABEL, place)),
        end=hashable(field_of(step, "to", _LABEL, place)),
        service=field_of(step, "service", (bool,), place),
        load=float(field_of(step, "load", _NUMBER, place)),
        round=field_of(step, "round", (int,), place, 0),
        trip=field_of(step, "trip", (int,), place, 0),
        time=None if time is None else float(time),
    )


def hashable(label: object) -> Hashable:
    if isinstance(label, list):
        return tuple(hashable(part) for part in label)
    return label if isinstance(label, Hashable) else str(label)


def field_of(record: object, key: str, kinds: tuple[type, ...], place: str, *default: Any) -> Any:
    """Return `record[key]` if it is of one of these kinds. It may be absent if it has a default."""
    if not isinstance(record, dict):
        raise InputError(f"{place} is {shown(record)}. Give a JSON object.")
    value = record.get(key)
    if value is None and default:
        return default[0]
    if type(value) not in kinds:
        found = "missing" if value is None else shown(value)
        raise InputError(f'{place}: "{key}" is {found}. Give {_KIND_NAMES[kinds]}.')
    return value
