"""A line for each round and trip, and what a job needs before it is solved."""

import math
from collections.abc import Collection

from ladenroute.model.fleet import LIMIT_TOLERANCE, fleet_of
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.plan import Tally, by_round
from ladenroute.model.solution import Solution
from ladenroute.writers.places import place_texts
from ladenroute.writers.wording import counted, length_text, load_text, rough, time_text

_MOST_LINES = 24
_LINES_OF_MANY = 8


def plan_facts(solution: Solution) -> dict[str, str]:
    """People count rounds and trips from 1. With many, the trips go first, and then most rounds."""
    rounds, trips = solution.round_tallies, solution.trip_tallies
    if len(trips) < 2:
        return {}
    if len(rounds) == 1:
        return _first_few(solution, "Trip", trips)
    if len(rounds) + len(trips) > _MOST_LINES:
        return _first_few(solution, "Round", rounds)
    facts = {}
    for one, own in zip(rounds, by_round(trips), strict=True):
        facts[f"Round {one.round + 1}"] = describe_tally(solution, one)
        for trip in own if len(own) > 1 else ():
            facts[f"  Trip {trip_number(solution, trip)}"] = describe_tally(solution, trip)
    return facts


def _first_few(solution: Solution, kind: str, tallies: list[Tally]) -> dict[str, str]:
    few = tallies if len(tallies) <= _MOST_LINES else tallies[:_LINES_OF_MANY]
    facts = {f"{kind} {at}": describe_tally(solution, one) for at, one in enumerate(few, 1)}
    if rest := len(tallies) - len(few):
        facts["..."] = f"and {rest:,} more, which a .txt or .json output lists"
    return facts


def trip_number(solution: Solution, trip: Tally) -> int:
    return solution.route.steps[trip.steps.start].trip + 1


def describe_tally(solution: Solution, tally: Tally) -> str:
    network, job = solution.network, solution.job
    load, length = load_text(job, tally.demand), length_text(network, job, tally.length)
    if not job.vehicle:
        return f"{f'load {load}' if tally.services else 'empty'}, length {length}"
    used = f"{rough(tally.haul / 1e6 * job.vehicle.per_tonne_km)} {job.vehicle.unit}"
    return ", ".join([load if tally.services else "empty", length, time_text(tally.duration), used])


def fleet_facts(network: Network, job: Job, unreachable: Collection[int]) -> dict[str, str]:
    """Bounds that need no search."""
    fleet, skipped = fleet_of(network, job), set(unreachable)
    if fleet.is_one_trip:
        return {}
    served = [e for at, e in enumerate(network.edges) if e.required and at not in skipped]
    facts, most = {}, fleet.capacity * (1 + LIMIT_TOLERANCE)
    if 0 < most < math.inf:
        trips = math.ceil(min(math.fsum(edge.demand for edge in served) / most, 1e18))
        facts["Trips"] = f"at least {trips:,}, of up to {load_text(job, fleet.capacity)}"
    if heavy := sum(edge.demand > most for edge in served):
        facts["Too heavy"] = f"{counted(heavy, 'street')} with a demand above the capacity"
    if fleet.sites:
        facts["Sites"] = ", ".join(place_texts(network, fleet.sites))
    if job.vehicle:
        seconds = math.fsum(edge.length for edge in served) * fleet.pace.serving
        facts["Time"] = f"{time_text(seconds)} for the serving alone"
        if job.shift:
            rounds = math.ceil(min(seconds / job.shift / (1 + LIMIT_TOLERANCE), 1e18))
            facts["Time"] += f", so at least {counted(rounds, 'round')}"
    return facts
