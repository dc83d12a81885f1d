"""Settle the job on a network: the vehicle, the streets to serve, the depot and the end."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ladenroute.model.columns import KILOGRAMS, METRES
from ladenroute.model.errors import InputError, shown
from ladenroute.model.geography import Point
from ladenroute.model.instance import Instance, build_instance
from ladenroute.model.options import Options
from ladenroute.model.survey import Survey
from ladenroute.model.values import as_amount, as_choice, as_flag
from ladenroute.model.vehicle import PROFILES, Vehicle, as_vehicle
from ladenroute.streets import selection


def profile_of(options: Mapping[str, Any]) -> str | None:
    """The profile that was asked for, by itself or through a vehicle."""
    if options.get("profile"):
        return as_choice(options["profile"], "The profile", PROFILES)
    return as_vehicle(options["vehicle"]).profile if options.get("vehicle") else None


def plan(survey: Survey, options: Mapping[str, Any]) -> Instance:
    """`options` holds only what was given, and its area is a GeoJSON geometry."""
    job = {**survey.stated, **options}
    vehicle = _vehicle(job, options)
    survey = _select(survey, options, vehicle)
    if vehicle:
        job["curb_weight"] = vehicle.curb_weight
        if "vehicle" in options and "collect" not in options:
            job["collect"] = vehicle.collects
    if survey.geography and survey.edges:
        survey = _place_depot_and_end(survey, job)

    not_needed_again = {
        *Options.__annotations__,
        "vehicle",
        *(() if "area" in options else ["nodes"]),
    }
    read_options = {key: value for key, value in options.items() if key not in not_needed_again}
    return build_instance(survey, job, vehicle=vehicle, read_options=read_options)


def _vehicle(job: Mapping[str, Any], options: Mapping[str, Any]) -> Vehicle | None:
    if not job.get("vehicle"):
        return None
    vehicle = as_vehicle(job["vehicle"])
    if "curb_weight" in options:
        vehicle = replace(vehicle, empty_mass=options["curb_weight"])
    return replace(vehicle, demand_per_km=options.get("demand_per_km", vehicle.demand_per_km))


def _select(survey: Survey, options: Mapping[str, Any], vehicle: Vehicle | None) -> Survey:
    if vehicle or "demand_per_km" in options:
        survey = _in_metres_and_kg(survey, weighs=vehicle is not None)
    if "area" in options:
        survey = selection.serve_area(survey, options["area"])
    survey = selection.serve_classes(survey, options.get("classes"))
    if as_flag(options.get("ignore_oneway", False), "ignore_oneway"):
        survey = selection.ignore_oneway(survey)
    if "demand_per_km" in options:
        if "demand_column" in options:
            raise InputError("The demand is given both per km and as a column. Choose one.")
        survey = selection.spread_demand(
            survey, as_amount(options["demand_per_km"], "Demand per km")
        )
    elif vehicle and not survey.has_demands:
        survey = selection.spread_demand(survey, vehicle.demand_per_km)
    elif vehicle and "demand_column" not in options and _demands_are_lengths(survey):
        note = "The file's demands only repeat its lengths: using the vehicle's rate instead."
        survey = _noting(selection.spread_demand(survey, vehicle.demand_per_km), note)
    if vehicle and not survey.is_map:
        survey = _noting(survey, "With a vehicle, lengths are in metres and demands in kg.")
    if as_flag(options.get("both_sides", False), "both_sides"):
        survey = selection.serve_both_sides(survey)
    return survey


def _in_metres_and_kg(survey: Survey, *, weighs: bool) -> Survey:
    """Convert from the units that the headings give."""
    metres = METRES.get(survey.units.get("length", ""), 1.0)
    kg = KILOGRAMS.get(survey.units.get("demand", ""), 1.0) if weighs else 1.0
    if metres == kg == 1:
        return survey
    edges = tuple(replace(e, length=e.length * metres, demand=e.demand * kg) for e in survey.edges)
    units = " and ".join(survey.units.values())
    return _noting(replace(survey, edges=edges), f"The headings give {units}: converting.")


def _demands_are_lengths(survey: Survey) -> bool:
    """As `convert` writes them where it was given none. A tonne for each km is not meant."""
    return all(math.isclose(e.demand, e.length, abs_tol=1e-3) for e in survey.edges if e.required)


def _place_depot_and_end(survey: Survey, job: dict[str, Any]) -> Survey:
    """Replace coordinates in the job by vertices."""
    assert survey.geography is not None
    labels = {str(vertex) for vertex in survey.geography.positions}
    points = {
        role: point
        for role in ("depot", "end")
        if str(job.get(role)) not in labels and (point := _as_point(job.get(role)))
    }
    wants_centre = survey.is_map and job.get("depot") is None
    if not points and not wants_centre:
        return survey

    from ladenroute.streets.depots import Junctions

    junctions = Junctions(survey, survey.geography)
    if wants_centre:
        job["depot"] = junctions.central()
        lon, lat = survey.geography.positions[job["depot"]]
        where = f"{shown(job['depot'])} at {lat:.5f},{lon:.5f}"
        survey = _noting(survey, f"No depot was given: using the central junction {where}.")
    for role, point in points.items():
        job[role], warnings = junctions.snap(
            point, role, job.get("depot") if role == "end" else None
        )
        survey = _noting(survey, *warnings)
    return survey


def _as_point(value: Any) -> Point | None:
    try:
        first, second = map(float, value.split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        return None
    return (first, second) if math.isfinite(first + second) else None


def _noting(survey: Survey, *notes: str) -> Survey:
    return replace(survey, notes=survey.notes + notes)
