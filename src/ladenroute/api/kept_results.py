"""A result that outlives its process: a route file with all that the report needs besides."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from ladenroute.api.instance import Instance, parts_of
from ladenroute.api.result import Result, result_of, solution_of
from ladenroute.api.solving import SolveArguments, as_asked, today_of
from ladenroute.model.checker import Checker
from ladenroute.model.errors import InputError, RouteError
from ladenroute.model.faults import FLEET_FAULTS, Fault
from ladenroute.model.network import Network
from ladenroute.model.route import Route
from ladenroute.model.solution import BY_HAND, SCORE, Baseline, Solution, StopReason, score_fields
from ladenroute.model.today import with_new_names
from ladenroute.readers.nested import parse_json
from ladenroute.readers.route_file import RouteFile, route_file_of
from ladenroute.readers.text import read_text
from ladenroute.system.files import replace_file
from ladenroute.writers.route_file import route_content

_OF_A_ROUTE = ("steps", "rounds", "skipped", "undone")
_BUDGET = ("time_limit", "iterations", "params")
_CURE = "Solve again."


def keep(result: Result, path: Path) -> None:
    """Write the route, with the shortest plan and today's rounds that it is compared with."""
    solution, others = solution_of(result), {}
    if tour := solution.shortest_tour:
        trips, bare = (
            solution.shortest_tallies,
            replace(solution, baseline=None, shortest_tour=None),
        )
        others["shortest_route"] = replace(bare, route=tour, known_trips=trips)
    if solution.before:
        others["todays_route"] = solution.before
    content = route_content(solution)
    for key, other in others.items():
        content[key] = {k: part for k, part in route_content(other).items() if k in _OF_A_ROUTE}
    replace_file(path, json.dumps(content))


def stated_in(path: Path) -> Any:
    """Return the file's content, which nothing has checked."""
    return parse_json(read_text(path), _CURE)


def restored(path: Path, instance: Instance, search_options: Mapping[str, Any]) -> Result:
    """Return the result that was kept, once its route is checked on this instance."""
    stored = route_file_of(content := stated_in(path), "The plan")
    today = today_of(asked := SolveArguments.of({"instance": instance, **search_options}))
    if today and not instance.vehicles and (vehicles := stored.options.get("vehicles")):
        instance = replace(instance, vehicles=vehicles)  # The solve took as many as today.
    network, job = parts_of(instance)

    def beside(key: str) -> Route | None:
        own = content.get(key)
        return None if own is None else route_file_of(own, "The plan").route_on(network, job)

    def stated(key: str, default: Any) -> Any:
        return content[key] if type(content.get(key)) is type(default) else default

    route, baseline = stored.route_on(network, job), None
    is_score, checker = content.get("method") == SCORE, Checker(network, job)
    today, broken = today and with_new_names(today, route.renamed), tuple[Fault, ...]()
    try:
        if today and (before := route if is_score else beside("todays_route")):
            found = checker.evaluate(before)
            baseline = Baseline(today, before, found.cost, tuple(found.faults))
        if content.get("method") == BY_HAND and content.get("status") == "infeasible":
            cost, broken = _as_edited(stored, route, checker, network)
        else:
            cost = baseline.cost if baseline and is_score else stored.check(network, job)
        if shortest := beside("shortest_route"):
            checker.cost_of(shortest, limits=False)
    except RouteError as fault:
        raise InputError(f"The plan no longer fits its job: {fault}. {_CURE}") from None
    reason = content.get("stop_reason")
    solution = Solution(
        network=network,
        job=job,
        route=route,
        status="infeasible" if broken else "optimal" if stored.claims_optimal else "feasible",
        cost=cost,
        lower_bound=min(cost, stored.figures.get("lower_bound", 0.0)),
        method=stated("method", "auto"),
        seed=stated("seed", 0),
        threads=stated("threads", 1),
        seconds=stated("seconds", 0.0),
        stop_reason=reason if reason in get_args(StopReason) else "finished",
        budget={key: content[key] for key in _BUDGET if key in content},
        shortest_tour=shortest,
        shortfall=stored.shortfall,
        baseline=baseline,
        broken=broken,
    )
    if baseline and is_score:
        solution = replace(solution, **score_fields(baseline))
    return result_of(as_asked(solution, asked), instance)


def _as_edited(
    stored: RouteFile, route: Route, checker: Checker, network: Network
) -> tuple[float, tuple[Fault, ...]]:
    """The cost and the faults of a plan that may pass the fleet's limits, but can be driven."""
    if mismatch := stored.mismatch(network):
        raise RouteError(mismatch)
    found = checker.evaluate(route)
    for fault in (one for one in found.faults if one.kind not in FLEET_FAULTS):
        raise RouteError(fault.message)
    return found.cost, found.faults


def with_what_was_known(result: Result, earlier: Result) -> Result:
    """Keep the better plan and bound of a job's two solves, and the first measure of saving."""
    new, old = solution_of(result), solution_of(earlier)
    if new.route.undone or old.route.undone or old.broken:
        return result
    bound = max(new.lower_bound, old.lower_bound)
    is_allowed = (old.changed or 0.0) <= new.change_options.get("max_change", 1.0)
    # It was made tidy already. An edit may have changed more than a search is allowed to.
    if new.cost > old.cost and old.stop_reason != "interrupted" and is_allowed:
        new = replace(old, stop_reason=new.stop_reason)
    if old.shortest_tour:
        trips = old.shortest_tallies
        new = replace(new, shortest_tour=old.shortest_tour, known_shortest_trips=trips)
    bound = min(new.cost, bound)
    status = "optimal" if bound == new.cost else new.status
    return result_of(replace(new, lower_bound=bound, status=status), result.instance)
