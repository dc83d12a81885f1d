"""What a route file says of today's rounds."""

from dataclasses import asdict
from typing import Any

from ladenroute.model.changes import Duty
from ladenroute.model.solution import IN_NO_ROUND, Solution
from ladenroute.model.today import Today
from ladenroute.model.values import plain_label
from ladenroute.writers.fault_wording import faults_in_words


def faults_record(solution: Solution) -> list[dict[str, Any]]:
    faults = faults_in_words(solution)
    return [{"kind": one.kind, "round": one.round, "message": one.message} for one in faults]


def options_record(solution: Solution) -> dict[str, Any]:
    """The options on today's rounds. A file's folder is private, so only its name is given."""
    names = [path.name for path in solution.today_files]
    return {**solution.change_options, **({"today": names} if solution.baseline else {})}


def today_record(solution: Solution) -> dict[str, Any]:
    """The keys that only a score has, or a solve that started from today."""
    if solution.baseline is None:
        return {}
    given, before = solution.baseline.given, solution.before
    matching = {"matching": _matching(before or solution, given)}
    if before is None:
        return matching
    changes = [
        _street(solution, edge) | {"from": _duty(was), "to": _duty(now)}
        for edge, was, now in solution.changes
    ]
    own = {"today": solution.today, "changed": solution.changed, "changes": changes}
    return own | matching | {"today_route": _route(before)}


def _matching(score: Solution, given: Today) -> dict[str, Any]:
    return {
        "matched": list(given.matched),
        "unmatched": [one._asdict() | {"near": list(one.near)} for one in given.unmatched],
        "in_no_round": [
            _street(score, at) for _, why, at in score.missed if why.startswith(IN_NO_ROUND)
        ],
        "in_two_rounds": [
            _street(score, edge) | {"rounds": list(rounds)} for edge, rounds in given.in_two_rounds
        ],
        "rounds": [
            {"name": one.name, "day": one.day, "has_order": one.has_order, "edges": [*one.edges]}
            for one in given.rounds
        ],
    }


def _route(score: Solution) -> dict[str, Any]:
    """Today's drive, so that `check` can work its figures out again. A step is a short row."""
    steps = zip(score.route.steps, score.step_times, strict=True)
    return {
        "faults": faults_record(score),
        "rounds": [asdict(one) for one in score.rounds],
        "skipped": list(score.route.skipped),
        "undone": [{"edge": at} for at in score.route.undone],
        "step_keys": ["edge", "from", "to", "service", "load", "round", "trip", "time"],
        "steps": [
            [s.edge, *map(plain_label, (s.start, s.end)), s.service, s.load, s.round, s.trip, time]
            for s, time in steps
        ],
    }


def _street(solution: Solution, at: int) -> dict[str, Any]:
    edge = solution.network.edges[at]
    return {"edge": at, "name": edge.name, "length": edge.length}


def _duty(duty: Duty | None) -> dict[str, Any] | None:
    return duty._asdict() if duty else None
