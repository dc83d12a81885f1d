"""Instances and results as JSON for the page, in the words and shapes of the exported one."""

import json
import math
from typing import Any

from ladenroute import Instance, Progress, Result
from ladenroute.api.instance import parts_of
from ladenroute.api.result import solution_of
from ladenroute.model.closures import barriers_for
from ladenroute.model.fleet import fleet_of
from ladenroute.model.network import total_demand
from ladenroute.model.solution import Solution
from ladenroute.planner import hand_edits
from ladenroute.planner.messages import in_plain_words
from ladenroute.writers.comparison import totals_of
from ladenroute.writers.cost_wording import advice_on_time, amount_text
from ladenroute.writers.devices.course import plan_code
from ladenroute.writers.job_summary import fleet_facts
from ladenroute.writers.listings import BROKEN
from ladenroute.writers.maps.web.page import (
    Flattener,
    Shapes,
    depot_flags,
    leg_data,
    route_data,
    site_flags,
)
from ladenroute.writers.report import Report, report_of
from ladenroute.writers.wording import counted, length_text, load_text, reload_word

# The seconds, the share of the budget, the cost, its lower bound, and the cost in words.
ProgressPoint = tuple[float, float, float, float, str]
_CAVEATS = ("Missed", "Undone", "Not alike", "Order")


def shapes(instance: Instance) -> Shapes:
    return list(map(Flattener(*parts_of(instance)).shape, instance.edges))


def streets(instance: Instance, shapes: Shapes) -> bytes:
    network, job = parts_of(instance)
    edges, geography, flat = instance.edges, instance.geography, Flattener(network, job)
    content: dict[str, Any] = {
        "facts": _job_facts(instance, set()),
        "siteName": reload_word(job).capitalize(),
        "classes": sorted({edge.street_class for edge in edges} - {""}),
        "closed": flat.listed([street for street in instance.closed if not street.edge.required]),
    }
    if geography is not None:
        drawn = [(shape, edge, "") for shape, edge in zip(shapes, edges, strict=True)]
        drawn += [(flat.shape(e), e, f"closed by {why}") for e, why in instance.closed]
        content["map"] = {
            "earth": geography.earth,
            "credit": geography.credit,
            "streets": [
                (shape, edge.name, edge.street_class, int(edge.required), int(edge.oneway), why)
                for shape, edge, why in drawn
            ],
            "barriers": [flat.point(vertex) for vertex in barriers_for(network, job)],
            "depot": flat.point(fleet_of(network, job).types[0].depot),
            "depots": depot_flags(network, job),
            "end": None if instance.ends_anywhere or job.end is None else flat.point(job.end),
            "sites": site_flags(network, job, instance.reload),
            "area": instance.read_options.get("area"),
        }
    return _packed(content)


def left_out(instance: Instance) -> bytes:
    """Return the streets left out, and the job's facts without those that cannot be reached."""
    missed = instance.left_out
    identities = {id(edge) for edge, _ in missed}
    unreachable = {at for at, edge in enumerate(instance.edges) if id(edge) in identities}
    listed = Flattener(*parts_of(instance)).listed(missed)
    return _packed({"streets": listed, "facts": _job_facts(instance, unreachable)})


def _job_facts(instance: Instance, unreachable: set[int]) -> list[tuple[str, str]]:
    network, job = parts_of(instance)
    edges = instance.edges
    served = [edge for at, edge in enumerate(edges) if edge.required and at not in unreachable]
    whole = length_text(network, job, math.fsum(edge.length for edge in edges))
    return [
        ("Streets", f"{whole}, in {counted(len(edges), 'edge')}"),
        ("To serve", length_text(network, job, math.fsum(edge.length for edge in served))),
        *([("Stops", f"{sum(len(e.stops) for e in served):,} to serve")] * network.has_stops),
        ("Load", load_text(job, total_demand(served))),
        *(one for one in fleet_facts(network, job, unreachable).items() if one[0] != "Sites"),
    ]


def progress(instance: Instance, now: Progress, known_bound: float) -> ProgressPoint:
    bound = min(now.cost, max(now.lower_bound, known_bound))
    bound = bound if math.isfinite(bound) else now.cost - abs(now.cost)  # JSON has no infinity.
    return now.seconds, now.fraction, now.cost, bound, amount_text(*parts_of(instance), now.cost)


def plan(result: Result, shapes: Shapes, downloads: object) -> bytes:
    solution = solution_of(result)
    report, has_map = report_of(solution), result.instance.geography is not None
    report = report._replace(headline=[(k, in_plain_words(fact)) for k, fact in report.headline])
    if result.instance.vehicle and has_map:  # The job has its own tab, and the cost is in the foot.
        gap = [one for one in report.background if one[0] == "Gap"]
        report = report._replace(background=gap + advice_on_time(solution))
    trips = [
        (f"{one.title}, trip {trip.number}", trip.text)
        for one in report.rounds
        for trip in one.trips
    ]
    content = {
        "route": route_data(solution, report, shapes) if has_map else None,
        "facts": [] if has_map else report.in_brief(),
        "trips": trips if len(trips) > len(report.rounds) > 1 else [],
        "lead": _lead(solution, report),
        "caveats": _caveats(solution, report),
        "code": plan_code(solution),
        "cost": result.cost,
        "costText": amount_text(solution.network, solution.job, result.cost),
        "gap": result.gap,
        "isWhole": not result.route.undone,
        "stopReason": result.stop_reason,
        "downloads": downloads,
        "editing": hand_edits.choices(result),
        "faults": [] if solution.is_score else [one.message for one in result.faults],
    }
    return _packed(content)


def _lead(solution: Solution, report: Report) -> list[tuple[str, str, str, str]]:
    """The three figures that come first: each one's heading, its text, today's, and the change."""
    totals = totals_of(solution)
    pairs = {one.heading: one for one in report.compared[0].pairs} if report.compared else {}
    first = [one for one in ("Money", "Time", "Cost", "Distance") if one in totals][:2]
    return [
        (
            heading,
            totals[heading].text,
            *((pair.today.text, pair.change_text) if pair else ("", "")),
        )
        for heading in (*first, "Vehicles")
        for pair in [pairs.get(heading)]
    ]


def _caveats(solution: Solution, report: Report) -> list[str]:
    """What must be read with those figures, since it would else mislead to compare them."""
    caveats = []
    if solution.is_score:
        broken = len(report.listings.get(BROKEN, ()))
        rules = counted(broken, "rule") if broken else "no rule"
        caveats.append(f"These are today's rounds, as driven now. They break {rules}.")
    facts = (one for one in report.headline if one[0] in _CAVEATS and one[1] != "no street")
    return caveats + [f"{heading}: {in_plain_words(fact)}." for heading, fact in facts]


def legs(result: Result) -> bytes:
    return _packed(leg_data(solution_of(result)) if result.instance.geography else [])


def _packed(content: object) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode()
