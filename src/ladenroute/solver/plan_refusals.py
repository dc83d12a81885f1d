"""Jobs that get no plan, each with its cure. Only what is proved is called impossible."""

import math
from dataclasses import replace

import numpy as np

from ladenroute.model.errors import InputError, list_edges
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.model.limits import MOST_TASKS_TO_PROVE_PLANS
from ladenroute.proofs.plan_bounds import PlanBound
from ladenroute.proofs.small_plans import best_small_plan
from ladenroute.search.budget import choose_budget, default_for
from ladenroute.sequence.expansion import sequence_of
from ladenroute.sequence.plan import Plan, PlannedRound, durations, trips_in
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.rounds import RoundCutter
from ladenroute.sequence.run import Run
from ladenroute.sequence.split import split
from ladenroute.solver.round_search import RoundSearch

_LEAST_SECONDS_TO_COUNT = 1.0


def refuse_impossible_rounds(problem: Problem) -> None:
    fleet = problem.fleet
    if (fleet.vehicles or 0) > problem.size:
        raise InputError(
            f"There are {fleet.vehicles:,} vehicles for {problem.size:,} edges to serve, and each "
            "must serve one. Give fewer --vehicles."
        )
    if fleet.shift < math.inf:
        alone = RoundCutter(problem).seconds_alone
        # Where turns are banned, the only way to a street may be by the reloads of other trips.
        alone = np.where(alone < math.inf, alone, 0.0)
        if (late := problem.edge_of_task[alone > fleet.shift * (1 + LIMIT_TOLERANCE)]).size:
            raise InputError(
                f"No way was found to serve these edges in a shift of {_hours(fleet.shift)}, "
                "even alone:\n"
                f"{list_edges(problem.network.edges, late.tolist())}\n"
                f"Give a --shift of {_hours(alone.max())} or more, a nearer depot or reload site, "
                "or an --area without them."
            )


def is_too_far(problem: Problem) -> bool:
    """Whether some street cannot be served in a shift along the problem's paths, even alone."""
    shift = problem.fleet.shift * (1 + LIMIT_TOLERANCE)
    return shift < math.inf and bool(RoundCutter(problem).seconds_alone.max() > shift)


def split_or_refuse(problem: Problem, sequence: Sequence) -> PlannedRound:
    """Where banned turns make traps, only some orders can be driven."""
    trips = split(problem, sequence)
    if trips is None and problem.size <= MOST_TASKS_TO_PROVE_PLANS:
        route, _ = best_small_plan(replace(problem, fleet=problem.fleet.as_one_round()))
        trips = split(problem, sequence_of(problem, route)) if route else None
    if trips is None:
        raise no_known_way()
    return trips


def no_known_way() -> InputError:
    return InputError(
        "No plan was found: each street can be reached, but one-way streets or banned turns leave "
        "no known way through them all in such rounds. Choose other reload sites, another end or "
        "other rounds, add the missing streets, or serve fewer with --skip-unreachable."
    )


def fewest_rounds(problem: Problem, run: Run, plan: Plan) -> Plan:
    """For a plan that overruns its shift. It searches for as long again as the run has."""
    if durations(problem, plan).max() == math.inf:  # Banned turns leave nothing to search from.
        return plan
    any_number = replace(problem, fleet=problem.fleet._replace(vehicles=None))
    with run.side_run(1, same_problem=False) as side:
        side.time_limit = max(run.seconds, _LEAST_SECONDS_TO_COUNT)
        search = RoundSearch(any_number, side, trips_in(plan))
        search.search(
            choose_budget(problem.size, default_for(problem, of_plans=True), 1.0, side, True)
        )
    return search.incumbent.plan


def too_few_vehicles(problem: Problem, plan: Plan, needed: int, *, is_proved: bool) -> InputError:
    count, shift, longest = len(plan), problem.fleet.shift, durations(problem, plan).max()
    if longest == math.inf or not problem.fleet.vehicles:
        return no_known_way()
    vehicles = "1 vehicle" if count == 1 else f"{count:,} vehicles"
    verdict = f"No plan was found with {vehicles}"
    if is_proved or PlanBound(problem).overruns_shift():
        verdict = f"{vehicles} {'is' if count == 1 else 'are'} too few"
    return InputError(
        f"{verdict} for a shift of {_hours(shift)}: the longest round would last "
        f"{_hours(longest)}. The best plan found needs {needed:,}. "
        f"Give --vehicles {needed}, or a longer shift."
    )


def _hours(seconds: float) -> str:
    hours, minutes = divmod(math.ceil(seconds / 60 - 1e-9), 60)
    return f"{hours}h{minutes:02}"
