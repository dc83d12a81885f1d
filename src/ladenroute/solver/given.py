"""A route to go on from, as a sequence or a plan."""

import math

from ladenroute.model.errors import InputError, RouteError, log, shown
from ladenroute.model.route import Route
from ladenroute.sequence.expansion import (
    sequence_of,
)
from ladenroute.sequence.plan import Plan, plan_cost
from ladenroute.sequence.plan_routes import plan_of
from ladenroute.sequence.problem import Problem, Sequence


def given_sequence(problem: Problem, route: Route | None, *, limits: bool = True) -> Sequence:
    if route is None:
        return sequence_of(problem, Route(steps=()))
    if not isinstance(route, Route):
        raise InputError(f"initial is {shown(route)}. Give a Route, such as result.route.")
    try:
        problem.checker.cost_of(route, limits=limits)
    except RouteError as fault:
        raise InputError(f"The initial route does not fit this instance: {fault}.") from None
    if set(route.skipped) != set(problem.skipped):
        raise InputError("The initial route skips other edges than this solve. Leave it out.")
    return sequence_of(problem, route)


def given_plan(problem: Problem, route: Route | None) -> Plan | Sequence | None:
    """A route that breaks the limits still lends its order."""
    if route is None:
        return None
    sequence = given_sequence(problem, route, limits=False)
    try:
        problem.checker.cost_of(route)
    except RouteError as fault:
        log.warning("Only the order of the initial route is used: %s.", fault)
        return sequence
    plan = plan_of(problem, route)
    return plan if plan_cost(problem, plan) < math.inf else sequence
