"""The JSON route, with one step a line."""

import json
from dataclasses import asdict
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ladenroute.model.closures import LeftOut
from ladenroute.model.fleet_values import NO_LIMIT, capacity_option, shift_text
from ladenroute.model.job import Job
from ladenroute.model.network import Network, fingerprint
from ladenroute.model.options import JobOptions
from ladenroute.model.plan import Round
from ladenroute.model.route import Step
from ladenroute.model.saved_shapes import packed
from ladenroute.model.solution import Solution
from ladenroute.model.stop import Stop
from ladenroute.model.values import plain_label
from ladenroute.model.vehicle import Vehicle
from ladenroute.model.versions import EDITIONS, ROUTE_FORMAT
from ladenroute.writers.fleet_tables import with_tables
from ladenroute.writers.today_record import faults_record, options_record, today_record


def render(solution: Solution) -> str:
    content = route_content(solution)
    steps = ",\n".join(f"    {json.dumps(step)}" for step in content.pop("steps"))
    heading = "".join(f"  {json.dumps(key)}: {json.dumps(content[key])},\n" for key in content)
    return f'{{\n{heading}  "steps": [\n{steps}\n  ]\n}}\n'


def route_content(solution: Solution) -> dict[str, Any]:
    energy = solution.energy
    read_options = {
        key: value for key, value in solution.network.read_options.items() if key != "edition"
    }
    job = with_tables(stored_job(solution.job), solution.job)
    if job.get("capacity") == NO_LIMIT and not EDITIONS[solution.network.edition].applies_payload:
        del job["capacity"]  # It is that edition's default, and must not outlive it.
    return {
        "format_version": ROUTE_FORMAT,
        "edition": solution.network.edition,
        "status": solution.status,
        "cost": solution.cost,
        "lower_bound": None if solution.is_score else solution.lower_bound,
        "gap": None if solution.undone or solution.is_score or solution.broken else solution.gap,
        "length": solution.length,
        "deadhead_length": solution.deadhead_length,
        "u_turns": solution.u_turns,
        "totals": solution.totals,
        **({"money": solution.money} if solution.money else {}),
        **({"energy": asdict(energy) | {"saving": energy.saving}} if energy else {}),
        **({"shortest_cost": solution.shortest_cost} if solution.shortest_tour else {}),
        "faults": faults_record(solution),
        "tidiness": solution.tidiness._asdict(),
        "method": solution.method,
        "seed": solution.seed,
        "threads": solution.threads,
        **solution.budget,
        "seconds": solution.seconds,
        "stop_reason": solution.stop_reason,
        "network": {
            "name": Path(solution.network.name).name,
            "edges": len(solution.network.edges),
            "fingerprint": fingerprint(solution.network),
        },
        "options": {**read_options, **job, **options_record(solution)},
        "rounds": [
            _round(one) | ({"locked": True} if is_locked else {})
            for one, is_locked in zip_longest(solution.rounds, solution.route.locked)
        ],
        **({"renamed": list(map(list, renamed))} if (renamed := solution.route.renamed) else {}),
        "trips": [asdict(trip) for trip in solution.trips],
        "skipped": list(solution.route.skipped),
        "left_out": _streets(solution.left_out),
        "undone": [
            street | ({"day": day} if day else {})
            for street, day in zip(_streets(solution.undone), solution.undone_days, strict=True)
        ],
        **(
            {"shortfall": {"more_vehicles": dict(short.more_vehicles), "binds": list(short.binds)}}
            if (short := solution.shortfall)
            else {}
        ),
        "stops_left_out": [
            _left_out_stop(*one, solution.network) for one in solution.stops_left_out
        ],
        **_shapes(solution),
        **today_record(solution),
        "steps": [
            {
                "edge": step.edge,
                "from": plain_label(step.start),
                "to": plain_label(step.end),
                "service": step.service,
                "load": step.load,
                "round": step.round,
                "trip": step.trip,
                **({"time": time} if solution.job.vehicle else {}),
                **_stops_of(step, solution.network),
            }
            for step, time in zip(solution.route.steps, solution.step_times, strict=True)
        ],
    }


def _round(one: Round) -> dict[str, Any]:
    return {key: value for key, value in asdict(one).items() if key != "day" or value}


def _shapes(solution: Solution) -> dict[str, Any]:
    """Each edge as it is first driven, so that it can be found on a map that has changed."""
    network = solution.network
    if not (network.geography and network.geography.earth):
        return {}
    starts = {step.edge: step.start for step in reversed(solution.route.steps)}
    return {"shapes": {str(at): packed(network.shape(at, starts[at])) for at in sorted(starts)}}


def _streets(streets: list[LeftOut]) -> list[dict[str, Any]]:
    return [
        {"edge": index, "name": edge.name, "length": edge.length, "reason": reason}
        for edge, reason, index in streets
    ]


def _stops_of(step: Step, network: Network) -> dict[str, Any]:
    """The number of stops that a step serves, and their ids as they come."""
    edge = network.edges[step.edge]
    if not (step.service and edge.stops):
        return {}
    stops = edge.stops if step.start == edge.start else edge.stops[::-1]
    return {"stops": len(stops), "stop_ids": [stop.name for stop in stops]}


def _left_out_stop(stop: Stop, reason: str, network: Network) -> dict[str, Any]:
    axes = ("lon", "lat") if network.geography and network.geography.earth else ("x", "y")
    position = dict(zip(axes, stop.point or (None, None), strict=True))
    return {"id": stop.name, "row": stop.row, **position, "reason": reason}


def stored_job(job: Job) -> dict[str, Any]:
    """The options that set this job again, as JSON can hold them."""
    stored = {name: getattr(job, name) for name in JobOptions.names()}
    # A vehicle brings its own weight.
    del stored["curb_weight" if job.vehicle else "vehicle"]
    stored["capacity"] = None if job.capacity is None else capacity_option(job.capacity)
    stored["shift"] = None if job.shift is None else shift_text(job.shift)
    stored["reload"], stored["days"] = job.reload or None, job.days or None
    return {
        name: _plain(value) for name, value in stored.items() if value is not None or name == "end"
    }


def _plain(value: object) -> Any:
    if isinstance(value, Vehicle):
        return asdict(value)
    return None if value is None else plain_label(value)
