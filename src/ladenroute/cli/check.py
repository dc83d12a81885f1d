"""`ladenroute check`."""

from pathlib import Path

from ladenroute.api.editions import warn_of_later_rules
from ladenroute.api.instance import parts_of
from ladenroute.cli.flags import NO_READ_FLAGS, Input, Place, ReadFlags, given, read_input
from ladenroute.cli.messages import print_facts
from ladenroute.model.errors import InputError, RouteError
from ladenroute.readers.route_file import read_route_file
from ladenroute.writers.summary import describe_job
from ladenroute.writers.wording import counted, figure

FAULT = 1


def check(
    path: Input = None,
    route: Path | None = None,
    /,
    *,
    place: Place = None,
    flags: ReadFlags = NO_READ_FLAGS,
) -> int:
    """Drive a saved route step by step, and recompute its cost. Exits with 1 on a fault.

    The job is the one that the route file records, unless a flag says otherwise.

    Parameters
    ----------
    route
        A JSON route file.
    """
    if place and route is None:
        path, route = None, path
    if route is None:
        raise InputError("Give the network and the route: ladenroute check INPUT ROUTE.json")
    stored = read_route_file(route)
    network, job = parts_of(read_input(path, place, flags, stored.options)[0])
    try:
        cost = stored.check(network, job)
    except RouteError as fault:
        print(f"{route} is invalid: {fault}.")
        return FAULT
    warn_of_later_rules(stored.route_on(network), network, job, stored.options | given(flags))
    print(f"{route} is valid.")
    facts = {"Job": describe_job(network, job), "Cost": figure(cost)}
    if stored.route.steps and (last := stored.route.steps[-1]).trip:
        facts["Plan"] = f"{counted(last.round + 1, 'round')}, {counted(last.trip + 1, 'trip')}"
    if stored.route.skipped:
        facts["Skipped"] = f"{len(stored.route.skipped):,} of the required edges, as unreachable"
    print_facts(facts)
    return 0
