"""One HTML file that holds the map, its data and Leaflet, and so works offline."""

import html
import json
import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ladenroute.model.changes import Duty
from ladenroute.model.closures import as_streets, barriers_for
from ladenroute.model.edge import Edge
from ladenroute.model.fleet import fleet_of
from ladenroute.model.geography import Geography, Point
from ladenroute.model.hours import CLOCK_TOLERANCE
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.solution import Solution
from ladenroute.model.stop import Stop
from ladenroute.writers.comparison import table_of
from ladenroute.writers.fleet_wording import vehicles_by_depot
from ladenroute.writers.halts import halts_of
from ladenroute.writers.instructions import Instruction, instructions_of
from ladenroute.writers.maps.colouring import coloured_parts
from ladenroute.writers.maps.web import assets
from ladenroute.writers.maps.web.tiles import tiles_at
from ladenroute.writers.report import Report, report_of
from ladenroute.writers.stops import stops_of
from ladenroute.writers.track import distances_so_far, geography_of, step_times
from ladenroute.writers.wording import (
    counted,
    in_metres,
    length_text,
    reload_word,
    title_of,
    vehicles_out,
    when_text,
)

Shapes = list[list[float]]

_MOST_STOPS_LISTED = 500  # Of those left out. The map marks them all.


def render(solution: Solution, tiles: str | None = None) -> str:
    network = solution.network
    shapes = list(map(Flattener(network, solution.job).shape, network.edges))
    data = route_data(solution, report_of(solution), shapes)
    data |= {
        "legs": leg_data(solution),
        "notes": network.notes,
        "tiles": tiles_at(tiles).for_page(),
    }
    if solution.before:
        data["today"]["legs"] = leg_data(solution.before)
    parts = {
        "title": html.escape(title_of(solution.network)),
        "style": assets.shared_style() + assets.own("page.css"),
        "leaflet": assets.leaflet("leaflet.js"),
        # With no "<" in it, no name can end the script element.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "script": assets.shared_script() + assets.own("page.js"),
    }
    return assets.filled(assets.own("page.html"), parts)


class Flattener:
    """Points and streets as a page takes them: on the depot's side of 180°, so that nothing tears.

    A street has no points if the network has no coordinates.
    """

    def __init__(self, network: Network, job: Job) -> None:
        self._network, self._geography = network, network.geography or Geography(positions={})
        self._origin = self._geography.positions.get(job.depot, (0.0, 0.0))

    def point(self, vertex: Hashable) -> Point:
        return self._geography.beside(self._origin, self._geography.positions[vertex])

    def shape(self, edge: Edge) -> list[float]:
        if self._network.geography is None:
            return []
        return self._flat(self._network.shape_of(edge))

    def stops(self, stops: Iterable[Stop]) -> list[float]:
        return self._flat(stop.point for stop in stops if stop.point)

    def _flat(self, points: Iterable[Point]) -> list[float]:
        beside, origin = self._geography.beside, self._origin
        values = [value for point in points for value in beside(origin, point)]
        return [round(value, 6) for value in values] if self._geography.earth else values

    def listed(self, missed: Sequence[tuple[Edge, str]]) -> list[tuple[str, str, Shapes]]:
        """Each street's name, the reason, and the shapes of its edges."""
        return [
            (
                name or "An unnamed street",
                reason,
                [self.shape(missed[at][0]) for at in members],
            )
            for name, reason, _, members in as_streets(missed)
        ]


def depot_flags(network: Network, job: Job) -> list[tuple[Point, str]]:
    """Each depot's place and label. Where there are several, the label names its vehicles.

    A vehicle that is out already has a flag too.
    """
    flat, depots = Flattener(network, job), vehicles_by_depot(fleet_of(network, job))
    return [
        (flat.point(at), f"Depot: {', '.join(names)}" if len(depots) > 1 else "Depot")
        for at, names in depots.items()
    ] + [(flat.point(at), label) for at, label in vehicles_out(job)]


def site_flags(network: Network, job: Job, sites: Iterable[Hashable]) -> list[tuple[Point, str]]:
    flat, names = Flattener(network, job), {site.at: site.name for site in job.sites}
    return [(flat.point(at), names.get(at) or reload_word(job).capitalize()) for at in sites]


def _second(time: float) -> int:
    """Rounded down, so that the page's clock shows the same minute as the sheets."""
    return int(time + CLOCK_TOLERANCE)


def leg_data(solution: Solution) -> list[tuple[int, str, int, str]]:
    network, job = solution.network, solution.job

    def extent(leg: Instruction) -> str:
        stops = f", {counted(leg.stops, 'stop')}" if leg.stops else ""
        when = f", {when_text(job, solution.step_times[leg.step])}" if job.fleet else ""
        return length_text(network, job, leg.length) + stops + when

    return [
        (leg.step, leg.instruction, int(leg.service), extent(leg))
        for leg in instructions_of(solution)
    ]


def _short(figures: list[float], digits: int) -> list[float]:
    """Round the figures to so many digits in the largest, which keeps the page small."""
    scale = 10.0 ** min(300, digits - math.ceil(math.log10(max(figures, default=0.0) or 1.0)))
    return [round(figure * scale) / scale for figure in figures]


def route_data(solution: Solution, report: Report, shapes: Shapes) -> dict[str, Any]:
    """What a `RouteView` takes, given each edge's flat shape. The legs may come later."""
    network, today = solution.network, None
    data = _drive_data(solution, report, [(one.edge, one.now) for one in solution.changes])
    if before := solution.before:
        its_report = report_of(before)._replace(is_by_round=report.is_by_round)
        today = _drive_data(before, its_report, [(one.edge, one.was) for one in solution.changes])
    return data | {
        "shapes": shapes,
        "heights": [
            [round(network.heights[end], 1) for end in (edge.start, edge.end)]
            for edge in (network.edges if network.heights else ())
        ],
        "today": today,
        "table": table_of(report.compared[0]) if report.compared else [],
        "listings": [
            (title, [(one.subject, one.remark, one.edges) for one in entries])
            for title, entries in report.listings.items()
        ],
    }


def _changed_steps(solution: Solution, changes: list[tuple[int, Duty | None]]) -> list[int]:
    """The steps that serve these edges in these rounds."""
    duties, changed = [Duty(one.name, one.day) for one in solution.rounds], set(changes)
    return [
        at
        for at, step in enumerate(solution.route.steps if changes else ())
        if step.service
        and {(step.edge, own := duties[step.round]), (step.edge, own._replace(day=None))} & changed
    ]


def _drive_data(
    solution: Solution, report: Report, changes: list[tuple[int, Duty | None]]
) -> dict[str, Any]:
    """What differs between today's rounds and the plan."""
    network, job = solution.network, solution.job
    geography = geography_of(network, "The HTML map", earth=False)
    flat, missed = Flattener(network, job), solution.stops_left_out
    return {
        "earth": geography.earth,
        "credit": geography.credit,
        "inMetres": in_metres(network, job),
        "loadUnit": " kg" if job.vehicle else "",
        "facts": report.headline + report.background,
        "depot": flat.point(solution.fleet.types[0].origin),
        "depots": depot_flags(network, job),
        "changed": _changed_steps(solution, changes),
        "steps": [
            (step.edge, int(step.start != network.edges[step.edge].start), int(step.service))
            for step in solution.route.steps
        ],
        "distances": _short(distances_so_far(solution), 9),
        "loads": _short([step.load for step in solution.route.steps], 6),
        # By the number of steps done, the load as a trip ends.
        "tripEnds": {
            trip.steps.stop: float(f"{trip.demand * job.collect:.6g}")
            for trip in solution.trip_tallies
        },
        "parts": [
            (
                part.title,
                colour,
                part.steps.start,
                part.steps.stop,
                part.text,
                f"Today: {part.today}" if part.today else part.spending_text,
            )
            for part, colour in coloured_parts(report)
        ],
        # In a week of several rounds, each day's name, its sums and the positions of its parts.
        "days": [(day.name, day.text, day.rounds) for day in report.days if report.rounds[1:]],
        # What each round can be filtered by: its type of vehicle, and in a week its name.
        "vehicles": [
            (one.vehicle if job.fleet else None, one.name if job.days else None)
            for one in solution.rounds
            if report.is_by_round
        ],
        "halts": [
            [
                (
                    one.kind,
                    one.step,
                    one.begins,
                    one.seconds,
                    one.timed_text if job.fleet else one.text,
                )
                for one in own
            ]
            for own in halts_of(solution, every_load=True)
        ],
        # With a fleet, each round's name and when it sets out.
        "starts": [
            (one.name if one.has_own_name else one.called, tally.vehicle_type.start)
            for one, tally in zip(report.rounds, solution.round_tallies, strict=True)
            if job.fleet
        ],
        "roundStarts": [one.steps.start for one in solution.round_tallies],
        # The seconds at which each step begins and ends, and those that each round takes.
        "times": [(_second(a), _second(b)) for a, b in step_times(solution)] if job.vehicle else [],
        "durations": [one.duration for one in solution.round_tallies],
        "sites": site_flags(network, job, solution.fleet.sites),
        "legs": [],
        # By step, the points of the stops that it serves.
        "stops": {
            at: flat.stops(stops)
            for at, step in enumerate(solution.route.steps)
            if (stops := stops_of(network, step))
        },
        "stopsLeftOut": flat.stops(stop for stop, _ in missed),
        "stopsListed": [
            (stop.name, reason, [flat.stops([stop])])
            for stop, reason in missed[:_MOST_STOPS_LISTED]
        ],
        "stopsNotListed": max(0, len(missed) - _MOST_STOPS_LISTED),
        "skipped": flat.listed([(edge, reason) for edge, reason, _ in solution.unserved]),
        "closed": flat.listed([street for street in network.closed if not street.edge.required]),
        "barriers": [flat.point(vertex) for vertex in sorted(barriers_for(network, job), key=str)],
    }
