"""Editing by hand as the page asks for it, and its answers in a depot's words."""

import json
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from ladenroute import Editor, InputError, Move, Result, Round
from ladenroute.api.instance import parts_of
from ladenroute.api.result import solution_of
from ladenroute.writers.cost_wording import amount_text
from ladenroute.writers.wording import length_text, money_text, round_title, time_text

_KINDS: dict[str, dict[str, tuple[type, ...]]] = {
    "move": {
        "edges": (list,),
        "to": (int, type(None)),
        "vehicle": (str, type(None)),
        "day": (str, type(None)),
    },
    "lock": {"round": (int,), "locked": (bool,)},
    "rename": {"round": (int,), "name": (str,)},
}
_OBJECTIVES = {"time": "Time", "distance": "Distance", "energy": "Energy"}


def as_edit(kind: str, body: Mapping[str, Any]) -> dict[str, Any]:
    """Return only the keys that this kind of edit has, each of its type."""
    edit = {key: body.get(key) for key in _KINDS.get(kind, ())}
    is_right = edit and all(type(edit[key]) in types for key, types in _KINDS[kind].items())
    if not is_right or any(type(edge) is not int for edge in edit.get("edges") or ()):
        raise InputError("The request is no edit of a plan. Reload the page.")
    return edit | {"kind": kind}


def edited(editor: Editor, edit: Mapping[str, Any]) -> Result:
    if edit["kind"] == "lock":
        return editor.locked(edit["round"], edit["locked"])
    if edit["kind"] == "rename":
        return editor.renamed(edit["round"], edit["name"])
    if not (move := _move(editor, edit)).edges:
        raise InputError(" ".join(_staying(move)) or "Select some streets first.")
    return move.result


def price(editor: Editor, edit: Mapping[str, Any]) -> bytes:
    """Each of the `figures` is a heading, the change, and what the plan then comes to."""
    move, plan = _move(editor, edit), editor.plan
    network, job = parts_of(plan.instance)

    def length(amount: float) -> str:
        return length_text(network, job, amount)

    def size(one: Round | None) -> str:
        return (
            "–" if one is None else length(one.length) if one.time is None else time_text(one.time)
        )

    figures: dict[str, tuple[float, float, Callable[[float], str]]] = {}
    if plan.totals.get("money"):
        figures["Money"] = plan.totals["money"], move.totals["money"], money_text
    if job.objective != "money":
        heading = _OBJECTIVES.get(job.objective, "Cost")
        figures[heading] = plan.cost, move.cost, lambda cost: amount_text(network, job, cost)
    content = {
        "moves": len(move.edges),
        "figures": [
            (heading, f"{'−' if new < old else '+'}{text(abs(new - old))}", text(new))
            for heading, (old, new, text) in figures.items()
        ],
        "rounds": [
            (round_title(one.name, one.day), size(before), size(after))
            for before, after in move.rounds
            if (one := before or after)
        ],
        "faults": [one.message for one in move.faults],
        "staying": _staying(move),
    }
    return json.dumps(content).encode()


def choices(result: Result) -> dict[str, Any] | None:
    """What the page needs for editing this plan. None if there is nothing to edit."""
    solution = solution_of(result)
    fleet, route = solution.fleet, result.route
    if solution.is_score or not (fleet.has_rounds and result.instance.geography and route.steps):
        return None
    types = [one for one in fleet.types if one.start_at is None or one.name not in route.vehicles]
    return {
        "rounds": [
            (round_title(one.name, one.day), one.name, any(route.locked[at : at + 1]), one.day)
            for at, one in enumerate(result.rounds)
        ],
        "newRounds": [
            (one.name if fleet.is_listed else None, day)
            for day in fleet.days or [None]
            for one in types
        ],
        "names": [edge.name for edge in result.instance.edges],
        "undone": sorted(set(route.undone)),
    }


def _move(editor: Editor, edit: Mapping[str, Any]) -> Move:
    return editor.move(edit["edges"], edit["to"], vehicle=edit["vehicle"], day=edit["day"])


def _staying(move: Move) -> list[str]:
    return [
        f"{count:,} stretches stay, as they are {why}."
        if count > 1
        else f"1 stretch stays, as it is {why}."
        for why, count in Counter(move.stay.values()).items()
    ]
