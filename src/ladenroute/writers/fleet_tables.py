"""A job's fleet and sites as rows that `fleet=` and `sites=` take back."""

from dataclasses import asdict
from typing import Any

from ladenroute.model.fleet_rows import FleetRow, Site
from ladenroute.model.fleet_values import shift_text
from ladenroute.model.hours import exact_clock_text, hours_text
from ladenroute.model.job import Job
from ladenroute.model.values import plain_label


def with_tables(stored: dict[str, Any], job: Job) -> dict[str, Any]:
    """A job's stored options, with its tables in place of those that follow from them."""
    options = dict(stored)
    if job.fleet:
        options.pop("vehicle", None)
        options["fleet"] = [_filled(_vehicle_cells(row)) for row in job.fleet]
    if job.sites:
        if job.reload == tuple(site.at for site in job.sites):
            del options["reload"]
        options["sites"] = [_filled(_site_cells(site)) for site in job.sites]
    return options


def _vehicle_cells(row: FleetRow) -> dict[str, Any]:
    has_breaks = bool(row.break_seconds and row.break_after)
    return asdict(row.vehicle) | {
        "count": row.count,
        "depot": None if row.depot is None else plain_label(row.depot),
        "end": None if row.end is None else plain_label(row.end),
        "start": exact_clock_text(row.start),
        "shift": shift_text(row.shift) if row.shift else None,
        "break_minutes": row.break_seconds / 60 if has_breaks else None,
        "break_after": shift_text(row.break_after or 0) if has_breaks else None,
        "battery": row.battery,
        "start_at": None if row.start_at is None else plain_label(row.start_at),
        "on_board": row.on_board or None,
    }


def _site_cells(site: Site) -> dict[str, Any]:
    minutes = None if site.seconds is None else site.seconds / 60
    hours = hours_text(site.hours)
    return {"at": plain_label(site.at), "name": site.name, "hours": hours, "minutes": minutes}


def _filled(cells: dict[str, Any]) -> dict[str, Any]:
    return {field: cell for field, cell in cells.items() if cell not in (None, "")}
