"""A solution in a few lines for people, shared by the terminal, the map and the turn sheet."""

import math

from ladenroute.model.fleet_values import shift_text
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.solution import Solution
from ladenroute.writers.places import place_texts
from ladenroute.writers.wording import counted, figure, length_text, load_text, rough, time_text

_SITES_NAMED = 3
_LEAST_SAVING = 0.0005  # Less would read 0.0%.


def describe_job(network: Network, job: Job) -> str:
    parts = [_describe_drive(network, job)]
    if job.capacity is not None and job.capacity < math.inf:
        parts.append(f"capacity {load_text(job, job.capacity)}")
    if job.reload:
        where = counted(len(job.reload), "site")
        if len(job.reload) <= _SITES_NAMED:
            where = " or ".join(place_texts(network, job.reload))
        parts.append(f"{'tipping' if job.collect else 'reloading'} at {where}")
    if job.vehicles:
        parts.append(counted(job.vehicles, "vehicle"))
    if job.shift:
        parts.append(f"shifts of {shift_text(job.shift)}")
    return ", ".join(parts)


def _describe_drive(network: Network, job: Job) -> str:
    if job.end is None:
        end = "and back"
    else:
        end = "to anywhere" if job.ends_anywhere else f"to {place_texts(network, [job.end])[0]}"
    way = f"from {place_texts(network, [job.depot])[0]} {end}"
    if job.objective == "distance":
        return f"shortest route {way}"
    verb, vehicle = "collect" if job.collect else "deliver", job.vehicle
    if vehicle:
        return f"{verb} {way}, with a {vehicle.name} of {vehicle.empty_mass:,.0f} kg"
    return f"{verb} {way}, curb weight {figure(job.curb_weight)}"


def route_facts(solution: Solution) -> dict[str, str]:
    network, job, steps, length = (
        solution.network,
        solution.job,
        solution.route.steps,
        solution.length,
    )
    served = [network.edges[step.edge].demand for step in steps if step.service]
    facts = {
        "Length": f"{length_text(network, job, length)}, serving {counted(len(served), 'edge')}",
        "Deadhead": f"{solution.deadhead_length / length if length else 0:.1%} of the length",
        "U-turns": f"{solution.u_turns:,}",
    }
    if not solution.fleet.is_one_trip:
        facts["Plan"] = _describe_plan(solution)
    if job.vehicle or solution.fleet.capacity < math.inf:
        facts["Load"] = _describe_load(solution)
    if energy := solution.energy:
        what = "Fuel" if energy.unit == "L" else "Energy"
        facts["Time"] = _describe_time(solution)
        if stops := len(solution.trip_tallies) - len(solution.round_tallies):
            facts["Tipping" if job.collect else "Reloading"] = (
                f"{time_text(stops * solution.fleet.pace.reload)} of that time"
            )
        facts[what] = (
            f"about {rough(energy.used)} {energy.unit}, and {rough(energy.co2_kg)} kg of CO2"
        )
        if energy.saving is not None:
            classic = "tour" if solution.fleet.is_one_trip else "plan"
            facts["Saving"] = _describe_saving(energy.saving, what.lower(), classic)
    if skipped := solution.route.skipped:
        missed = length_text(
            network, job, math.fsum(network.edges[edge].length for edge in skipped)
        )
        facts["Skipped"] = f"{counted(len(skipped), 'required edge')} ({missed}) as unreachable"
    if closed := [street for street in network.closed if street.edge.required]:
        missed = length_text(network, job, math.fsum(edge.length for edge, _ in closed))
        causes = {"request" if why == "request" else "the map's rules" for _, why in closed}
        facts["Closed"] = (
            f"{counted(len(closed), 'edge')} to serve ({missed}), by {' or '.join(sorted(causes))}"
        )
    return facts


def _describe_saving(saving: float, what: str, classic: str) -> str:
    if saving >= _LEAST_SAVING:
        return f"{saving:.1%} of the {what} of a shortest {classic}"
    if saving <= -_LEAST_SAVING:
        return f"none: it takes {-saving:.1%} more {what} than a shortest {classic}"
    return f"none: it takes the same {what} as a shortest {classic}"


def _describe_plan(solution: Solution) -> str:
    trips = solution.trip_tallies
    empty = sum(not trip.services for trip in trips)
    text = f"{counted(len(solution.round_tallies), 'round')}, {counted(len(trips), 'trip')}"
    return f"{text} ({empty:,} of them empty)" if empty else text


def _describe_load(solution: Solution) -> str:
    job, loads = solution.job, [trip.demand for trip in solution.trip_tallies]
    limit, called, heaviest = solution.fleet.capacity, "capacity", max(loads, default=0.0)
    if job.vehicle and job.vehicle.payload <= limit:
        limit, called = job.vehicle.payload, "payload"
    text = load_text(job, math.fsum(loads))
    if len(loads) > 1:
        text += f", at most {load_text(job, heaviest)} a trip"
    fit = "over" if heaviest > limit * (1 + 1e-9) else "within"
    return f"{text}, {fit} the {called} of {load_text(job, limit)}"


def _describe_time(solution: Solution) -> str:
    times, shift = [one.duration for one in solution.round_tallies], solution.job.shift
    text = f"about {time_text(math.fsum(times))}"
    if len(times) > 1:
        least, most = time_text(min(times)), time_text(max(times))
        text += f", in rounds of {least} {'each' if least == most else f'to {most}'}"
    if shift and times:
        text += f", filling {math.fsum(times) / len(times) / shift:.0%} of the shift"
    return text
