"""A route's trips and rounds, and what each of them comes to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ladenroute.model.errors import RouteError
from ladenroute.model.fleet import Pace
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.route import Step

_LOAD_TOLERANCE = 1e-7  # Of the heaviest trip's demand: other programs round what they store.


@dataclass(frozen=True, kw_only=True)
class Trip:
    """What is driven between two reloads. An empty leg to or from a site is a trip too."""

    round: int
    demand: float
    length: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Round:
    """One vehicle's drive from the depot to the end. `duration` is in seconds, given a vehicle."""

    demand: float
    length: float
    cost: float
    duration: float | None


class Tally(NamedTuple):
    """The sums over a trip or a round. `haul` is weight times length, with the turns' costs."""

    round: int
    steps: range
    services: int
    demand: float
    length: float
    cost: float
    haul: float
    duration: float


def trip_spans(steps: Sequence[Step]) -> Iterator[range]:
    first = 0
    for _, trip in groupby(map(attrgetter("trip"), steps)):
        yield (span := range(first, first + len(list(trip))))
        first = span.stop


def tally_trips(
    network: Network, job: Job, pace: Pace, steps: Sequence[Step], turn_costs: Sequence[float]
) -> list[Tally]:
    """Raises RouteError for a wrong load. It adds up from each trip's empty end, where sums of
    loads cannot cancel."""
    edges, curb_weight, weighs = network.edges, job.curb_weight, job.objective == "load"
    spans, collects, tallies = list(trip_spans(steps)), job.collect, []
    services = [[edges[s.edge] for s in steps[at.start : at.stop] if s.service] for at in spans]
    demands = [math.fsum([edge.demand for edge in served]) for served in services]
    tolerance = _LOAD_TOLERANCE * max(demands, default=0.0)
    for span, served, demand in zip(spans, services, demands, strict=True):
        lighter, passed, hauls, turns = 0.0, [], [], []
        for number in span if collects else reversed(span):
            step, heavier = steps[number], lighter
            edge = edges[step.edge]
            if step.service:
                heavier += edge.demand
            else:
                passed.append(edge.length)
            load = lighter if collects else heavier
            if not abs(step.load - load) <= tolerance:
                raise RouteError(
                    f"step {number} states a load of {step.load:g}, but it is {load:g}"
                )
            hauls.append(edge.length * (curb_weight + (lighter + heavier) / 2))
            if turn := turn_costs[number]:
                turns.append((turn, curb_weight + load))
            lighter = heavier
        serving, passing = math.fsum([edge.length for edge in served]), math.fsum(passed)
        turning = math.fsum(turn for turn, _ in turns)
        haul = math.fsum(hauls) + math.fsum(turn * weight for turn, weight in turns)
        tallies.append(
            Tally(
                round=steps[span.start].round,
                steps=span,
                services=len(served),
                demand=demand,
                length=serving + passing,
                cost=haul if weighs else serving + passing + turning,
                haul=haul,
                duration=serving * pace.serving + (passing + turning) * pace.travelling,
            )
        )
    return tallies


def cost_of_trips(trips: Sequence[Tally]) -> float:
    return math.fsum(trip.cost for trip in trips)


def by_round(trips: Sequence[Tally]) -> list[list[Tally]]:
    return [list(own) for _, own in groupby(trips, attrgetter("round"))]


def tally_rounds(trips: Sequence[Tally], pace: Pace) -> list[Tally]:
    return [
        Tally(
            round=own[0].round,
            steps=range(own[0].steps.start, own[-1].steps.stop),
            services=sum(trip.services for trip in own),
            demand=math.fsum(trip.demand for trip in own),
            length=math.fsum(trip.length for trip in own),
            cost=math.fsum(trip.cost for trip in own),
            haul=math.fsum(trip.haul for trip in own),
            duration=math.fsum(trip.duration for trip in own) + pace.reload * (len(own) - 1),
        )
        for own in by_round(trips)
    ]
