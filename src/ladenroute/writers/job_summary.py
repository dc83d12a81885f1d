"""A job in a few lines for people, before it is solved."""

import math
from collections.abc import Collection

from ladenroute.model.days import days_due
from ladenroute.model.fleet import LIMIT_TOLERANCE, fleet_of
from ladenroute.model.fleet_values import shift_text
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.speeds import seconds_on
from ladenroute.writers.places import place_texts
from ladenroute.writers.wording import counted, figure, load_text, time_text

_SITES_NAMED = 3


def describe_job(network: Network, job: Job) -> str:
    parts = [_describe_drive(network, job)]
    if job.capacity is not None and job.capacity < math.inf:
        parts.append(f"capacity {load_text(job, job.capacity)}")
    if job.reload:
        where = counted(len(job.reload), "site")
        if len(job.reload) <= _SITES_NAMED:
            names = {site.at: site.name for site in job.sites}
            places = zip(job.reload, place_texts(network, job.reload), strict=True)
            where = " or ".join(names.get(at) or text for at, text in places)
        parts.append(f"{'tipping' if job.collect else 'reloading'} at {where}")
    if job.vehicles:
        parts.append(counted(job.vehicles, "vehicle"))
    if job.shift:
        parts.append(f"shifts of {shift_text(job.shift)}")
    if job.days:
        parts.append(f"on {', '.join(job.days)}")
    return ", ".join(parts)


def _describe_drive(network: Network, job: Job) -> str:
    if job.end is None:
        end = "and back"
    else:
        end = "to anywhere" if job.ends_anywhere else f"to {place_texts(network, [job.end])[0]}"
    way = f"from {place_texts(network, [job.depot])[0]} {end}"
    if job.objective == "distance" and not job.fleet:
        return f"shortest route {way}"
    verb, vehicle = "collect" if job.collect else "deliver", job.vehicle
    if vehicle:
        aim = "" if job.objective == "load" else f", for the least {job.objective}"
        if job.fleet:
            count = counted(sum(row.count for row in job.fleet), "vehicle")
            return f"{verb} with up to {count}{aim}"
        article = "an" if vehicle.name.lower().startswith(tuple("aeiou")) else "a"
        return f"{verb} {way}, with {article} {vehicle.name} of {vehicle.empty_mass:,.0f} kg{aim}"
    return f"{verb} {way}, curb weight {figure(job.curb_weight)}"


def fleet_facts(network: Network, job: Job, unreachable: Collection[int]) -> dict[str, str]:
    """Return the sites, and the least trips and time that the job needs, without a search."""
    fleet, skipped = fleet_of(network, job), set(unreachable)
    if fleet.is_one_trip:
        return {}
    served = [e for at, e in enumerate(network.edges) if e.required and at not in skipped]
    served = [edge for edge in served for _ in days_due(edge.days, job.days)]
    facts, most = {}, fleet.capacity * (1 + LIMIT_TOLERANCE)
    if 0 < most < math.inf:
        trips = math.ceil(min(math.fsum(edge.demand for edge in served) / most, 1e18))
        facts["Trips"] = f"at least {trips:,}, of up to {load_text(job, fleet.capacity)}"
    if heavy := sum(edge.demand > most for edge in served):
        facts["Too heavy"] = f"{counted(heavy, 'street')} with a demand above the capacity"
    if fleet.sites:
        facts["Sites"] = ", ".join(place_texts(network, fleet.sites))
    if job.vehicle:
        seconds = math.fsum(
            min(seconds_on(edge, one.vehicle)[1] for one in fleet.types) for edge in served
        )
        facts["Time"] = f"{time_text(seconds)} for the serving alone"
        if job.shift:
            rounds = math.ceil(min(seconds / job.shift / (1 + LIMIT_TOLERANCE), 1e18))
            facts["Time"] += f", so at least {counted(rounds, 'round')}"
    return facts
