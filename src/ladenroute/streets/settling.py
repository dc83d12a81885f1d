"""Settle the job on a network: the vehicle, the streets to serve, and the terminals."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ladenroute.model.edge import TIME_FIELDS, timing_fields_of
from ladenroute.model.errors import InputError, at_place, shown
from ladenroute.model.fleet_rows import PLACES
from ladenroute.model.fleet_values import FROM_FILE, NO_LIMIT, as_capacity
from ladenroute.model.job import Job, job_on
from ladenroute.model.network import Network, total_demand
from ladenroute.model.notes import Gravity, gravest_first, note, note_on_length
from ladenroute.model.options import JobOptions, ReadOptions, overridden
from ladenroute.model.sizes import HEAVY, is_larger_in_any_way
from ladenroute.model.text import printable
from ladenroute.model.turning import TurnRules
from ladenroute.model.units import KILOGRAMS, METRES
from ladenroute.model.vehicle import Vehicle, as_vehicle
from ladenroute.streets import selection
from ladenroute.streets.dividing import with_long_streets_divided
from ladenroute.streets.fleet_reach import capacities
from ladenroute.streets.fleet_settling import find_vertices, notes_on_fleet, take_tables
from ladenroute.streets.heights import note_on_objective
from ladenroute.streets.labels import notes_on_similar_labels
from ladenroute.streets.raw import RawNetwork
from ladenroute.streets.terminals import place_terminals
from ladenroute.streets.through_traffic import without_through_traffic
from ladenroute.streets.week import within_week

_STREETS_NAMED = 2


def settle(raw: RawNetwork, options: ReadOptions) -> tuple[Network, Job]:
    """The network and its job. Options win over what the source states, and that over defaults.

    Their area must be a GeoJSON geometry. The network's notes say what was assumed.
    """
    if not raw.edges and "depot" not in raw.stated:
        raise InputError(f"{raw.name or 'The network'} has no edges. Give at least one.")
    given = options.given()
    asked = {name: given[name] for name in JobOptions.names() if name in given}
    tables = {name: given[name] for name in ("fleet", "sites") if name in given}
    stated = overridden(raw.stated, asked | tables)
    job = JobOptions.of({name: stated[name] for name in stated if name not in tables}).given()
    raw = raw.noting(*take_tables(raw, job, options))
    vehicle = job["vehicle"] = _vehicle(job, options) if job.get("vehicle") else None
    if not raw.is_map:
        raw = raw.noting(*notes_on_similar_labels(raw.edges))
    raw = _select(raw, options, vehicle)
    if vehicle:
        job["curb_weight"] = vehicle.curb_weight
        if options.chosen_vehicle and options.collect is None:
            job["collect"] = vehicle.collects
    raw, splits = place_terminals(_settle_capacity(raw, job, options), job, options)
    given |= {"split_at": splits} if splits else {}
    if options.street_times:
        given["street_times"] = [row.cells for row in options.street_times.rows]
    find_vertices(raw, job, options)
    raw = raw.noting(*_fill_in_depot(raw, job))
    if raw.stops:
        from ladenroute.streets.stops import serve_stops  # NumPy is slow to import.

        raw = serve_stops(raw, job, options)
    raw = within_week(raw, job.get("days", ()))
    notes = (*raw.notes, *_fill_in_curb_weight(raw, job))

    not_needed_again = {*asked, *tables, "refresh"}
    network = Network(
        edges=raw.edges,
        vertices=tuple(raw.vertices),
        geography=raw.geography,
        heights=raw.heights,
        turns=raw.turns,
        closed=raw.closed,
        stops_left_out=raw.stops_left_out,
        name=raw.name,
        read_options={name: given[name] for name in given if name not in not_needed_again},
    )
    settled = job_on(network, Job(**job, skips_unreachable=raw.is_map))
    network = without_through_traffic(network, settled)
    _refuse_closed_terminals(network, settled)
    if raw.demands_are_rates:
        heaviest = max((edge.demand for edge in network.edges if edge.required), default=0.0)
        loads = capacities(network, settled, heaviest)
        network, divided = with_long_streets_divided(network, loads)
        if divided:
            text = f"Streets too long for one load are split into equal parts: {divided:,}."
            notes += (note(Gravity.ASSUMED, text),)
    notes += (*_notes_on_rules(network, settled), *_notes_on_conversion(raw, settled, options))
    notes += (*note_on_objective(network, settled), *notes_on_fleet(raw, network, settled, options))
    return replace(network, notes=gravest_first(notes)), settled


def _settle_capacity(raw: RawNetwork, job: dict[str, Any], options: ReadOptions) -> RawNetwork:
    if job.get("capacity") == FROM_FILE:
        if raw.capacity is None:
            raise InputError(
                f"{raw.name or 'The network'} states no capacity, as a CARPLIB file would. "
                "Give --capacity a number."
            )
        with at_place(raw.capacity[0]):
            job["capacity"] = as_capacity(raw.capacity[1])
    elif "capacity" not in job:
        if job["vehicle"] and not options.switches.applies_payload:
            job["capacity"] = NO_LIMIT
        if raw.capacity:
            stated = f"The file's capacity of {shown(raw.capacity[1])} is not applied."
            return raw.noting(f"{stated} To plan trips with it: --capacity file.")
    return raw


def _refuse_closed_terminals(network: Network, job: Job) -> None:
    sites = (("reload site", site) for site in job.reload)
    homes = ((role, getattr(row, role)) for row in job.fleet for role in PLACES)
    for role, vertex in (("depot", job.depot), ("end", job.end), *sites, *homes):
        for street, reason in network.closed:
            if vertex in (street.start, street.end) and not any(
                vertex in (edge.start, edge.end) for edge in network.edges
            ):
                raise InputError(
                    f"The {role} {shown(vertex)} lies on a street closed by {shown(reason)}. "
                    f"Choose another {role}, or --ignore-restrictions if the vehicle is exempt."
                )


def _notes_on_rules(network: Network, job: Job) -> Iterator[str]:
    if missed := [street for street in network.closed if street.edge.required]:
        part = selection.required_length(edge for edge, _ in missed)
        whole = part + selection.required_length(network.edges)
        named = dict.fromkeys(
            f"{shown(edge.name or 'unnamed')} ({printable(why)})" for edge, why in missed
        )
        more = ", and more that `info` lists" if len(named) > _STREETS_NAMED else ""
        some = f"{part / 1000:,.2f} km" if job.skips_unreachable else "Some"
        whom = "every vehicle" if job.fleet else "this vehicle"
        what = f"{some} of the streets to serve are closed to {whom}"
        cure = f"They are {', '.join(list(named)[:_STREETS_NAMED])}{more}."
        if any(edge.limits for edge, _ in missed):
            cure += " If it is exempt from limits: --ignore-restrictions."
        yield note_on_length(Gravity.UNSERVED, what, part, whole, cure)
    if not job.vehicle and timing_fields_of(network.edges, TIME_FIELDS):
        text = "With no vehicle, the streets' times have no effect. To use them: --vehicle."
        yield note(Gravity.ASSUMED, text)
    if job.u_turns == "avoid" and not job.vehicle:
        yield f"With no vehicle, a U-turn costs {TurnRules(network, job).u_turn:,.6g}."
    if job.u_turns == "avoid" and job.vehicle and not (job.vehicle.u_turn or job.fleet):
        yield (
            f"U-turns are free for the {job.vehicle.name}. Price them as in --vehicle "
            "NAME:u_turn=50."
        )


def _notes_on_conversion(raw: RawNetwork, job: Job, options: ReadOptions) -> Iterator[str]:
    """A warning if the map was converted for another vehicle, since closures are for good."""
    if not (raw.is_map and raw.stated.get("vehicle") and job.vehicle):
        return
    was = as_vehicle(raw.stated["vehicle"])
    may_fit_better = options.ignore_restrictions or is_larger_in_any_way(was, job.vehicle)
    has_closures = raw.closed or any(edge.limits for edge in raw.edges)
    if (
        was.profile != job.vehicle.profile
        or HEAVY.stops(was) > HEAVY.stops(job.vehicle)
        or (may_fit_better and has_closures)
    ):
        yield (
            f"The streets and turns were chosen for a {printable(was.name)}, and what was closed "
            "to it stays closed. Convert the map again for this job."
        )


def _fill_in_depot(raw: RawNetwork, job: dict[str, Any]) -> list[str]:
    if "depot" in job:
        return []
    job["depot"] = raw.edges[0].start
    text = f"No depot was given: using the first vertex, {shown(job['depot'])}."
    return [note(Gravity.ASSUMED, f"{text} To move it: --depot.")]


def _fill_in_curb_weight(raw: RawNetwork, job: dict[str, Any]) -> list[str]:
    """Return a note for each assumption about the load that matters."""
    load_notes, assumed, cures = list[str](), list[str](), list[str]()
    if idle := sum(edge.demand > 0 and not edge.required for edge in raw.edges):
        load_notes.append(f"Optional edges are not served: the demand of {idle:,} is left out.")
    if not raw.has_demands:
        assumed.append("No demands were given: demand equals length.")
        cures.append("--demand-per-km")
    if "curb_weight" not in job:
        job["curb_weight"] = 2 * total_demand(raw.edges)
        assumed.append(
            f"No curb weight was given: using twice the total demand, {job['curb_weight']:,.10g}."
        )
        cures.append("--curb-weight")
    if assumed:
        text = f"{' '.join(assumed)} Give --vehicle, or {' and '.join(cures)}."
        load_notes.append(note(Gravity.ASSUMED, text))
    return [] if job.get("objective") == "distance" else load_notes


def _vehicle(job: dict[str, Any], options: ReadOptions) -> Vehicle:
    """The job's vehicle, with the figures that the options or an older edition change."""
    vehicle = as_vehicle(job["vehicle"])
    changes: dict[str, Any] = {
        "empty_mass": options.curb_weight,
        "demand_per_km": options.demand_per_km,
    }
    if not options.switches.prices_turns:
        u_turn = vehicle.u_turn if job.get("u_turns") == "avoid" else 0
        changes |= {"u_turn": u_turn, "sharp_turn": 0, "across_turn": 0}
    return replace(vehicle, **{name: value for name, value in changes.items() if value is not None})


def _select(raw: RawNetwork, options: ReadOptions, vehicle: Vehicle | None) -> RawNetwork:
    if vehicle or options.demand_per_km is not None:
        raw = _in_metres_and_kg(raw, weighs=vehicle is not None)
    whole = raw
    if options.area is not None:
        raw = selection.serve_area(raw, options)
    raw = selection.serve_classes(raw, options.classes)
    if options.chooses_streets:
        from ladenroute.streets.choices import with_choices

        raw = with_choices(raw, whole, options)
    if options.street_times:
        from ladenroute.streets.choices import with_times

        raw = with_times(raw, options.street_times)
    if vehicle and not raw.passed_classes and options.classes is None:
        raw = raw.noting(*selection.note_on_paths(raw, vehicle))
    if options.ignore_restrictions:
        raw = selection.ignore_restrictions(raw)
    if options.ignore_oneway:
        raw = selection.ignore_oneway(raw)
    if raw.stops:
        raw = raw.noting(*_notes_on_unused_demands(raw, options))
    elif options.demand_per_km is not None:
        if options.demand_column is not None:
            raise InputError("The demand is given both per km and as a column. Choose one.")
        raw = selection.spread_demand(raw, options.demand_per_km)
    elif vehicle and not raw.has_demands:
        raw = selection.spread_demand(raw, vehicle.demand_per_km)
    elif vehicle and options.demand_column is None and _demands_are_lengths(raw):
        text = "The file's demands only repeat its lengths: using the vehicle's rate instead."
        raw = selection.spread_demand(raw, vehicle.demand_per_km).noting(text)
    if vehicle and not raw.is_map:
        units = "With a vehicle, lengths are in metres and demands in kg."
        raw = raw.noting(note(Gravity.ASSUMED, units))
    if vehicle and raw.edges:
        raw = selection.keep_within_limits(raw, vehicle)
    in_sides = options.both_sides and not raw.stops  # Stops choose their own sides.
    return selection.serve_both_sides(raw, vehicle) if in_sides else raw


def _notes_on_unused_demands(raw: RawNetwork, options: ReadOptions) -> Iterator[str]:
    if options.demand_per_km is not None or options.demand_column is not None:
        flag = "--demand-per-km" if options.demand_column is None else "--demand-column"
        raise InputError(f"The demand is given both by --stops and by {flag}. Choose one.")
    if raw.has_demands and not _demands_are_lengths(raw):
        yield note(Gravity.ASSUMED, "The streets' own demands give way to their stops'.")


def _in_metres_and_kg(raw: RawNetwork, *, weighs: bool) -> RawNetwork:
    """Convert from the units that the headings give."""
    metres = METRES.get(raw.units.get("length", ""), 1.0)
    kg = KILOGRAMS.get(raw.units.get("demand", ""), 1.0) if weighs else 1.0
    if metres == kg == 1:
        return raw
    edges = tuple(replace(e, length=e.length * metres, demand=e.demand * kg) for e in raw.edges)
    turns = tuple(turn._replace(cost=turn.cost * metres) for turn in raw.turns)
    units = " and ".join(raw.units.values())
    return replace(raw, edges=edges, turns=turns).noting(f"The headings give {units}: converting.")


def _demands_are_lengths(raw: RawNetwork) -> bool:
    """Whether demands repeat the lengths, as `convert` writes them where it was given none."""
    return all(math.isclose(e.demand, e.length, abs_tol=1e-3) for e in raw.edges if e.required)
