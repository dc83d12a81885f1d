"""`ladenroute check`."""

from dataclasses import replace
from pathlib import Path

from ladenroute.api.editions import warn_of_later_rules
from ladenroute.api.instance import parts_of
from ladenroute.cli.flags import Input, ReadFlags, given, read_input
from ladenroute.cli.messages import WORK_UNDONE, print_facts
from ladenroute.model.checker import Checker
from ladenroute.model.errors import InputError, RouteError
from ladenroute.model.faults import first_of_each_kind
from ladenroute.model.solution import Solution
from ladenroute.readers.route_file import read_route_file
from ladenroute.readers.today_record import today_fields
from ladenroute.writers.report import report_of

FAULT = 1


def check(path: Input = None, route: Path | None = None, /, *, flags: ReadFlags = None) -> int:
    """Drive a saved route step by step, and print its report. Exits with 1 on any fault.

    A plan that is legal, but lists work as undone, exits with 3. The job is the one that the route
    file records, unless a flag says otherwise. The gap and the saving are those that it states.

    Example: ladenroute check town.csv route.json

    Parameters
    ----------
    route
        A JSON route file.
    """
    if flags and flags.place and route is None:
        path, route = None, path
    if route is None:
        raise InputError("Give the network and the route: ladenroute check INPUT ROUTE.json")
    stored = read_route_file(route)
    network, job = parts_of(read_input(path, flags, stored.options)[0])
    driven = stored.route_on(network, job)
    try:
        cost = stored.check(network, job)
    except RouteError as fault:
        print(f"{route} is invalid: {fault}.")
        faults = () if stored.mismatch(network) else Checker(network, job).evaluate(driven).faults
        for further in list(first_of_each_kind(faults))[1:]:
            print(f"Also, {further}.")
        return FAULT
    warn_of_later_rules(driven, network, job, stored.options | given(flags))
    print(f"{route} is valid{', but leaves work undone' * bool(driven.undone)}.")
    solution = Solution(
        network=network,
        job=job,
        route=driven,
        status="feasible",
        cost=cost,
        lower_bound=stored.figures.get("lower_bound", 0.0),
        method="check",
        seed=0,
        threads=1,
        seconds=0.0,
        stop_reason="finished",
        shortfall=stored.shortfall,
    )
    solution = replace(solution, **today_fields(stored, network, job))
    print_facts(report_of(solution, stored.figures).in_brief())
    return WORK_UNDONE if driven.undone else 0
