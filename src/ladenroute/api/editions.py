"""Routes that were made under an earlier edition of the reading rules."""

from dataclasses import replace
from pathlib import Path

from ladenroute.api.instance import settled
from ladenroute.api.job_file import read_network_or_job
from ladenroute.model.carrying import carried_over
from ladenroute.model.checker import Checker, check_route
from ladenroute.model.errors import InputError, RouteError, log
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.model.job import Job
from ladenroute.model.network import Network, fingerprint
from ladenroute.model.route import OutdatedRoute, Route
from ladenroute.model.versions import EDITIONS, LATEST_EDITION
from ladenroute.readers.route_file import RouteFile


def brought_up_to_date(stored: RouteFile, network: Network, job: Job) -> Route | None:
    """The route on a later reading of its map, or None if this is not that map."""
    advice = (
        f"It was made under edition {stored.edition} of the reading rules. To have it whole, read "
        f"the map with edition={stored.edition} (--edition {stored.edition})"
    )
    route = stored.route_on(network, job)
    try:
        if stored.mismatch(network):
            route = OutdatedRoute(**vars(route), advice=advice)
            if not _can_be_read_again(network):
                if network.geography is None:
                    return None
                raise RouteError("its edges differ from this network's")
            try:
                old, old_job = _read_again(network, stored.options)
            except InputError:
                return None
            if stored.mismatch(old) or (old.geography is None and _reads_alike(stored, network)):
                return None
            check_route(old, old_job, stored.route_on(old, old_job))
            route = carried_over(stored.route_on(old, old_job), old, network, job)
        Checker(network, job).cost_of(route, limits=False)
    except RouteError as fault:
        log.warning(
            "%s cannot be driven on this reading of the map: %s. %s.", stored.name, fault, advice
        )
    return route


def warn_of_overload(route: Route, network: Network, job: Job, edition: int) -> None:
    """Warn if a route from an edition that applied no payload carries more than that."""
    if EDITIONS[edition].applies_payload or not job.vehicle:
        return
    loads = (trip.demand for trip in Checker(network, job).evaluate(route).trips)
    if (load := max(loads, default=0.0)) > job.vehicle.payload * (1 + LIMIT_TOLERANCE):
        log.warning(
            "The route carries %s kg, over the payload of %s kg, which edition %s of the rules "
            "did not apply. Solve afresh for a plan with reloads.",
            f"{load:,.0f}",
            f"{job.vehicle.payload:,.0f}",
            edition,
        )


def warn_of_later_rules(
    route: Route, network: Network, job: Job, options: dict[str, object]
) -> None:
    """Say what today's rules forbid of a route on a network that was read under earlier ones."""
    warn_of_overload(route, network, job, network.edition)
    if network.edition == LATEST_EDITION:
        return
    if network.geography is None and not _can_be_read_again(network):
        return
    unread = "banned turns, barriers and limits" if network.edition == 1 else "some access tags"
    fault = f"{unread} were not read"
    try:
        if _can_be_read_again(network):
            today = {"edition": LATEST_EDITION, "capacity": job.capacity}
            new, new_job = _read_again(network, options | today)
            if network.geography or fingerprint(new) != fingerprint(network):
                _drive(route, network, new, new_job)
            return
    except (RouteError, InputError) as found:
        fault = str(found).removesuffix(".")
    log.warning(
        "The route follows edition %s of the reading rules, and may not be legal. By today's, %s. "
        "Solve the map afresh for a route that obeys them.",
        network.edition,
        fault,
    )


def _drive(route: Route, old: Network, new: Network, job: Job) -> None:
    """Raise RouteError if the new reading forbids the route. Newly opened streets may be missed."""
    carried = carried_over(route, old, new, job)
    edges = list(new.edges)
    for index in (*carried.skipped, *carried.undone):
        edges[index] = replace(edges[index], required=False)
    Checker(replace(new, edges=tuple(edges)), job).cost_of(
        replace(carried, skipped=(), undone=()), limits=False
    )


def _reads_alike(stored: RouteFile, network: Network) -> bool:
    """Whether today's rules give the route its edges too, so that other options are at fault."""
    try:
        today, _ = _read_again(network, stored.options | {"edition": network.edition})
    except InputError:
        return False
    return not stored.mismatch(today)


def _can_be_read_again(network: Network) -> bool:
    """Whether its file is at hand: not after a pipe or a download, nor once it is removed."""
    return Path(network.name).is_file()


def _read_again(network: Network, options: dict[str, object]) -> tuple[Network, Job]:
    return settled(*read_network_or_job(Path(network.name), options))
