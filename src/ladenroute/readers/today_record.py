"""Today's rounds as a route file records them, so that its report can be made again."""

from dataclasses import replace
from itertools import groupby
from typing import Any

from ladenroute.model.checker import Checker
from ladenroute.model.errors import InputError, shown
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.options import ChangeOptions
from ladenroute.model.passes import NO_ARC
from ladenroute.model.route import Route
from ladenroute.model.solution import SCORE, Baseline, score_fields
from ladenroute.model.step_checker import arcs_of
from ladenroute.model.today import Disputed, Today, TodayRound, Unmatched
from ladenroute.readers.route_file import RouteFile, field_of, route_file_of


def today_fields(stored: RouteFile, network: Network, job: Job) -> dict[str, Any]:
    """Return the fields that today's rounds add to a `Solution`. They are driven again."""
    content, name = stored.on_today, stored.name
    if (matching := field_of(content, "matching", (dict,), name, None)) is None:
        return {}
    is_score = content["method"] == SCORE
    route = stored.route_on(network, job) if is_score else _todays_route(stored, network, job)
    driven = Checker(network, job).evaluate(route)
    given = _given(matching, len(network.edges), f'{name}, "matching"')
    baseline = Baseline(given, route, driven.cost, driven.faults)
    asked = {key: (content["options"] or {}).get(key) for key in ("max_change", "lock")}
    own = {"baseline": baseline, "change_options": ChangeOptions.of(asked).given()}
    return own | score_fields(baseline) if is_score else own


def _todays_route(stored: RouteFile, network: Network, job: Job) -> Route:
    record = field_of(stored.on_today, "today_route", (dict,), stored.name)
    place = f'{stored.name}, "today_route"'
    keys, rows = _list(record, "step_keys", str, place), _list(record, "steps", list, place)
    steps = [dict(zip(keys, row, strict=False)) for row in rows]
    route = route_file_of(record | {"steps": steps}, place).route
    route = replace(stored, route=route).route_on(network, job)
    numbers = list(dict.fromkeys(step.round for step in route.steps))
    named = (*route.skipped, *route.undone)
    if (
        NO_ARC in arcs_of(network, route.steps)
        or not all(0 <= edge < len(network.edges) for edge in named)
        or [round for round, _ in groupby(s.round for s in route.steps)] != [*range(len(numbers))]
    ):
        raise InputError(f"{place} is no route on this network. Save the plan again.")
    return route


def _given(matching: dict[str, Any], edges: int, place: str) -> Today:
    def edge(number: int) -> int:
        if not 0 <= number < edges:
            raise InputError(f"{place} names edge {number}, which the network does not have.")
        return number

    def round(one: dict[str, Any]) -> TodayRound:
        own = tuple(map(edge, _list(one, "edges", int, place)))
        has_order = field_of(one, "has_order", (bool,), place)
        return TodayRound(
            name=field_of(one, "name", (str,), place),
            day=field_of(one, "day", (str,), place, None),
            edges=own,
            ranks=tuple(range(len(own) * has_order)),
        )

    def unmatched(one: dict[str, Any]) -> Unmatched:
        where, text, why = (field_of(one, k, (str,), place) for k in ("place", "text", "reason"))
        return Unmatched(where, text, why, _list(one, "near", str, place))

    def disputed(one: dict[str, Any]) -> Disputed:
        rounds = _list(one, "rounds", str, place) or ("",)
        return Disputed(edge(field_of(one, "edge", (int,), place)), rounds)

    return Today(
        rounds=tuple(map(round, _list(matching, "rounds", dict, place))),
        matched=_list(matching, "matched", str, place),
        unmatched=tuple(map(unmatched, _list(matching, "unmatched", dict, place))),
        in_two_rounds=tuple(map(disputed, _list(matching, "in_two_rounds", dict, place))),
    )


def _list(record: dict[str, Any], key: str, kind: type, place: str) -> tuple[Any, ...]:
    listed = field_of(record, key, (list,), place)
    for one in listed:
        if type(one) is not kind:
            raise InputError(f'{place}: "{key}" holds {shown(one)}. Save the plan again.')
    return tuple(listed)
