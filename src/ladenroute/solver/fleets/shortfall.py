"""Say why a fleet's plan leaves work undone. It reports what was found, and claims no proof."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ladenroute.jit import Ints
from ladenroute.model.hours import hours_text
from ladenroute.model.shortfall import Shortfall
from ladenroute.sequence.plan import Plan, round_energy, round_seconds, sequence_in, trips_in
from ladenroute.sequence.problem import Problem
from ladenroute.solver.fleets import estimates
from ladenroute.solver.fleets.fitting import spare_rounds
from ladenroute.solver.fleets.search import FleetSearch

_FULL = 0.9  # Of a limit.
_TOO_FEW = "the best plan found has no vehicle left for it"
_NO_WAY = "no way was found to serve it even alone"
_REASONS = {
    estimates.OUT_OF_REACH: "no vehicle of the fleet can reach it and leave it",
    estimates.TOO_HEAVY: "its demand is above the payload of each vehicle that can reach it",
    estimates.TOO_FAR: _NO_WAY + " within a shift",
    estimates.OUT_OF_HOURS: _NO_WAY + " in its hours ({hours}) and within a shift",
    estimates.ABLE: _NO_WAY + " within the battery, the breaks and the sites' hours",
}


def shortfall_of(problem: Problem, search: FleetSearch, undone: Ints) -> Shortfall | None:
    """`undone` are tasks."""
    if not len(undone):
        return None
    spare = spare_rounds(problem, search.best)
    lacking = [search.best[number] for number in spare]
    crowded = undone[search.fitter.is_able[:, undone].any(axis=0)]
    if not lacking or set(sequence_in(problem, trips_in(lacking))) != set(crowded):
        lacking = search.fitter.fitted([], crowded)  # The route is not the search's own.
        crowded = undone[search.fitter.is_able[:, undone].any(axis=0)]
    more = Counter[str]()  # One more vehicle drives one more round on each day.
    for kind, count in Counter(trips[0].kind for trips in lacking).items():
        more |= Counter({problem.of(kind).vehicle_type.name: count})
    edges = problem.edge_of_task[undone].tolist()
    reasons = {
        edge: _reason(problem, search, task) for edge, task in zip(edges, undone, strict=True)
    }
    return Shortfall(
        reasons, dict(more), tuple(_limits_reached(problem, search, search.kept, crowded))
    )


def _reason(problem: Problem, search: FleetSearch, task: int) -> str:
    if search.fitter.is_able[:, task].any():
        return _TOO_FEW
    edge = problem.network.edges[problem.edge_of_task[task]]
    hours = edge.hours or next(filter(None, edge.open_hours), ())
    cause = int(max(own.cause[task] for own in search.fitter.figures))
    return _REASONS[cause].format(hours=hours_text(hours))


def _limits_reached(
    problem: Problem, search: FleetSearch, kept: Plan, crowded: Ints
) -> Iterator[str]:
    """For each type that could have served some of these tasks."""
    is_able = search.fitter.is_able[:, crowded]
    for own in problem.all_types:
        one, rounds = own.vehicle_type, [trips for trips in kept if trips[0].kind == own.kind]
        if not is_able[own.kind].any() or not rounds:
            continue
        text = f"Of {one.name}, {len(rounds):,} of {one.available:,.0f} go out"
        text += f" on {problem.fleet.days[own.day]}" if problem.fleet.days else ""
        if (fill := np.mean([round_seconds(own, trips) for trips in rounds]) / one.shift) > 0:
            text += f", for {fill:.0%} of the shift"
        if (
            use := np.mean([round_energy(own, trips) for trips in rounds]) / (one.battery or 1)
        ) > _FULL:
            text += f", and use {use:.0%} of the battery"
        alone = int((is_able[own.kind] & (is_able.sum(axis=0) == 1)).sum())
        if alone and len(problem.all_types) > 1:
            text += f". No other type can serve {alone:,} of the edges that are left"
        yield f"{text}."
    edges = (problem.network.edges[edge] for edge in problem.edge_of_task[crowded])
    for hours, count in Counter(edge.hours for edge in edges if edge.hours).most_common(3):
        yield f"The hours {hours_text(hours)} bind {count:,} of the edges that are left."
