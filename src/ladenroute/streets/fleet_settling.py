"""What a table of vehicles or of sites settles of a job, and what it leaves in doubt."""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

from ladenroute.model.closures import open_directions
from ladenroute.model.errors import InputError, at_place, shown
from ladenroute.model.fleet_rows import PLACES, FleetRow, Listed, Site
from ladenroute.model.hours import DAY, NEVER
from ladenroute.model.job import Job, is_anywhere
from ladenroute.model.network import Network
from ladenroute.model.notes import Gravity, note
from ladenroute.model.options import ReadOptions
from ladenroute.streets.raw import RawNetwork

_FORMATTED = re.compile(r"([1-9]\d{0,2}(?:[., ]\d{3})+)|(\d+)\.0+")


def take_tables(raw: RawNetwork, job: dict[str, Any], options: ReadOptions) -> list[str]:
    """Put the fleet and the sites into the job, with the defaults that follow. Return any notes."""
    notes = []
    if options.sites:
        job["sites"] = [replace(site, at=_label(site.at, raw)) for site in options.sites.rows]
        notes += options.sites.notes
    if not options.fleet:
        return notes
    fleet: Listed[FleetRow] = options.fleet
    if options.collect is None:
        _refuse_mixed(fleet, "collects", "All must collect, or all deliver: plan them apart.")
    if raw.is_map or any(edge.street_class for edge in raw.edges):
        _refuse_mixed(fleet, "profile", "A map is read for one profile: plan them apart.")
    for place, row in zip(fleet.places, fleet.rows, strict=True):
        if row.start_at is not None and len(job.get("days") or ()) > 1:
            raise InputError(
                f"{place}: start_at is for the rest of one day, and --days names several. Give "
                "one day, or leave start_at empty."
            )
    rows = [_with_places(row, lambda cell, _: _label(cell, raw)) for row in fleet.rows]
    job |= {"fleet": rows, "vehicle": options.chosen_vehicle}
    job["objective"] = options.objective or "money"
    housed = [row for row in rows if row.depot is not None]
    is_needed = len(housed) < len(fleet.rows)
    if housed and options.depot is None and not (is_needed and "depot" in job):
        job["depot"] = housed[0].depot
        if is_needed:
            text = f"Vehicles with no depot take that of {shown(housed[0].vehicle.name)}."
            notes.append(note(Gravity.ASSUMED, f"{text} To give them another: --depot."))
    return [*notes, *fleet.notes]


def _with_places(row: FleetRow, find: Callable[[Any, str], Any]) -> FleetRow:
    return replace(row, **{role: find(getattr(row, role), role) for role in PLACES})


def _label(cell: Hashable, raw: RawNetwork) -> Hashable:
    """A vertex's number that a spreadsheet has saved as 12.0 or 1,200, or else the cell."""
    if not isinstance(cell, str) or not (number := _FORMATTED.fullmatch(cell)):
        return cell
    digits = re.sub(r"\D", "", number[1] or number[2])
    labels = {str(end) for edge in raw.edges for end in (edge.start, edge.end)}
    return digits if digits in labels and cell not in labels else cell


def find_vertices(raw: RawNetwork, job: dict[str, Any], options: ReadOptions) -> None:
    """Put the network's own labels into the tables' rows, so that a fault can name its row."""
    if not (options.fleet or options.sites):
        return
    network = raw.as_network()

    def vertex(label: Any, role: str) -> Any:
        if label is None or (role == "end" and is_anywhere(label, network)):
            return label
        return network.find_vertex(label, role)

    rows, sites = list[FleetRow](), dict[Hashable, Site]()
    for at, row in enumerate(job.get("fleet", ())):
        with at_place(options.fleet.places[at]):
            rows.append(_with_places(row, vertex))
        if options.depot is None and row.depot is not None and row.depot == job.get("depot"):
            job["depot"] = rows[-1].depot
    for at, site in enumerate(job.get("sites", ())):
        with at_place(options.sites.places[at]):
            if (found := vertex(site.at, "site")) in sites:
                raise InputError(
                    f"an earlier site is at {shown(found)} too. Give it one row, with all its "
                    "hours, as in 07:00-12:00; 13:00-16:00."
                )
        sites[found] = replace(site, at=found)
    job |= {"fleet": tuple(rows), "sites": tuple(sites.values())}


def _refuse_mixed(fleet: Listed[FleetRow], figure: str, cure: str) -> None:
    first = fleet.rows[0].vehicle
    for place, row in zip(fleet.places, fleet.rows, strict=True):
        if getattr(row.vehicle, figure) != getattr(first, figure):
            raise InputError(
                f"{place}: {shown(row.vehicle.name)} and {shown(first.name)} differ in "
                f'"{figure}". {cure}'
            )


def notes_on_fleet(
    raw: RawNetwork, network: Network, job: Job, options: ReadOptions
) -> Iterator[str]:
    has_hours = any(edge.hours and edge.required for edge in network.edges) or any(
        site.hours for site in job.sites
    )
    if not job.fleet:
        if has_hours:
            text = "The hours do not bind, since no vehicle has a time to start."
            yield note(Gravity.UNLAWFUL, f"{text} To keep to them: --fleet FILE, with a start.")
        return
    if never := [edge for edge in network.edges if edge.required and edge.hours == NEVER]:
        yield note(
            Gravity.UNSERVED,
            f"Streets with no hours to be served in: {len(never):,}, such as {never[0]}. If its "
            "two directions have different hours, keep them apart: --each-row street.",
        )
    for row in job.fleet:
        depot = job.depot if row.depot is None else row.depot
        for role, at in (("depot", depot), ("start_at", row.start_at)):
            beside = [edge for edge in network.edges if at in (edge.start, edge.end)]
            if beside and not any(any(open_directions(edge, row.vehicle)) for edge in beside):
                yield (
                    f"{shown(row.vehicle.name)} is too large for every street at its {role} "
                    f"{shown(at)}, so it stays at home. Give it another {role}."
                )
    if timed := [edge for edge in network.edges if any(edge.open_hours)]:
        example = next((f", such as {shown(edge.name)}" for edge in timed if edge.name), "")
        text = "Edges that the whole fleet drives only in the hours that the map gives"
        yield note(Gravity.ASSUMED, f"{text}: {len(timed):,}{example}.")
    first = job.fleet[0].vehicle
    used = ["stop_demand", "density"] * bool(raw.stops or any(e.stops for e in network.edges))
    used += ["demand_per_km"] * (raw.demands_are_rates and options.demand_per_km is None)
    for figure in used:
        if len({getattr(row.vehicle, figure) for row in job.fleet}) > 1:
            yield (
                f"The fleet's rows differ in {figure}, but a street has one demand: using "
                f"{getattr(first, figure):g}, that of {shown(first.name)}. To choose, give all "
                f"rows the same {figure}."
            )
    late = [row for row in job.fleet if row.start + (row.shift or 0) > DAY]
    if has_hours and late:
        yield (
            f"The shift of {shown(late[0].vehicle.name)} runs past midnight, and hours do not "
            "repeat on the next day. Write a night as 22:00-06:00, and the next morning as "
            "31:00-32:00."
        )
    if has_hours and not any(row.start for row in job.fleet):
        yield "The vehicles set out at midnight, and waits are paid. Give the fleet a start."
    unpriced = [row.vehicle.name for row in job.fleet if not row.vehicle.has_prices]
    if unpriced and job.objective == "money":
        yield f"{shown(unpriced[0])} has no prices, so it costs nothing. Give its cost_per_hour."
