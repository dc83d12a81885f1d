"""A fleet, its sites and the streets' hours and days as they were understood, in a line each."""

import math
from collections import Counter

from ladenroute.model.closures import open_directions
from ladenroute.model.days import days_text
from ladenroute.model.fleet import VehicleType, fleet_of
from ladenroute.model.fleet_values import shift_text
from ladenroute.model.hours import clock_text, hours_text
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.text import printable
from ladenroute.writers.places import place_texts
from ladenroute.writers.wording import counted, on_board_of

_HOURS_LISTED = 5


def table_facts(network: Network, job: Job) -> dict[str, str]:
    facts = {}
    if job.fleet:
        facts["Fleet"] = f"{counted(len(job.fleet), 'type')}, of which the search chooses"
        for one in fleet_of(network, job).types:
            facts[f"  {printable(one.name)}"] = _describe_type(
                one, network, on_board_of(job, one.name)
            )
    for number, site in enumerate(job.sites, 1):
        parts = [printable(site.name), f"at {place_texts(network, [site.at])[0]}"]
        parts.append(f"open {hours_text(site.hours) or 'always'}")
        parts.append("" if site.seconds is None else f"{site.seconds / 60:g} min")
        facts[f"Site {number}"] = ", ".join(filter(None, parts))
    if kinds := Counter(edge.hours for edge in network.edges if edge.hours and edge.required):
        listed = (f"{hours_text(one)} ({n:,})" for one, n in kinds.most_common(_HOURS_LISTED))
        more = ", and others" * (len(kinds) > _HOURS_LISTED)
        facts["Hours"] = f"on {counted(kinds.total(), 'edge')}: {', '.join(listed)}{more}"
    if dated := Counter(edge.days for edge in network.edges if edge.days and edge.required):
        listed = (f"{days_text(one)} ({n:,})" for one, n in dated.most_common(_HOURS_LISTED))
        more = ", and others" * (len(dated) > _HOURS_LISTED)
        facts["Days"] = f"on {counted(dated.total(), 'edge')}: {', '.join(listed)}{more}"
    return facts


def _describe_type(one: VehicleType, network: Network, on_board: float) -> str:
    vehicle = one.vehicle
    assert vehicle is not None
    parts = [
        f"up to {one.available:,.0f}",
        f"{vehicle.empty_mass:,.10g} kg and a load of {one.capacity:,.10g} kg",
        f"from {place_texts(network, [one.origin])[0]} at {clock_text(one.start)}",
    ]
    if on_board:
        parts.append(f"with {on_board:,.10g} kg on board")
    if one.end != one.origin:
        parts.append(f"to {'anywhere' if one.end is None else place_texts(network, [one.end])[0]}")
    if one.shift < math.inf:
        parts.append(f"shift {shift_text(one.shift)}")
    if one.break_seconds:
        parts.append(f"{one.break_seconds / 60:g} min break after {shift_text(one.break_after)}")
    if one.battery < math.inf:
        parts.append(f"battery {one.battery:,.10g} {printable(vehicle.unit)}")
    parts.append(
        f"{vehicle.cost_per_day:,.10g} a day, {vehicle.cost_per_hour:,.10g} an hour and "
        f"{vehicle.cost_per_km:,.10g} a km"
    )
    served = (edge for edge in network.edges if edge.required)
    if barred := sum(not any(open_directions(edge, vehicle)) for edge in served):
        parts.append(f"too large for {counted(barred, 'required edge')}")
    return ", ".join(parts)
