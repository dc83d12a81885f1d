"""A saved plan as today's rounds, from its route file or from its table or layer of steps."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from math import isfinite
from pathlib import PurePath
from typing import Any

from ladenroute.model.errors import InputError, shown
from ladenroute.model.geography import Point
from ladenroute.model.route import Step
from ladenroute.model.saved_shapes import unpacked
from ladenroute.model.today import Unmatched
from ladenroute.readers.route_file import check_version, field_of, hashable
from ladenroute.readers.stops.amounts import texts_in
from ladenroute.readers.stops.sources import Listing
from ladenroute.readers.today.claims import Claims, Label
from ladenroute.readers.today.plan_matching import Pass, SavedPlan, match_plan
from ladenroute.readers.today.streets import Streets

_NUMBER, _LABEL = (int, float), (str, int, float, list, bool)
_STEP_COLUMNS = {"step", "edge", "service", "load", "distance_so_far"}


def claim_plan(content: Mapping[str, Any], name: str, streets: Streets, claims: Claims) -> None:
    """`content` is that of a route file. Only its steps' ends and services are needed."""
    content = dict(content)
    check_version(content, name)
    plan = _plan_of(content, name)
    paths = match_plan(plan, streets)
    options = field_of(content, "options", (dict,), name, {})
    had_no_fleet = "vehicle" in options and "fleet" not in options
    keeps_times = not (had_no_fleet and streets.job.fleet)  # They were no times of day.
    rounds, so_far = field_of(content, "rounds", (list,), name, []), Counter[str]()
    found = services = 0
    for number, numbered in groupby(
        sorted(enumerate(plan.steps), key=lambda one: one[1].round), lambda one: one[1].round
    ):
        place = f"{name}, round {number}"
        stated = rounds[number] if 0 <= number < len(rounds) else {}
        called, day, vehicle = (
            field_of(stated, key, (str,), place, None) for key in ("name", "day", "vehicle")
        )
        vehicle = None if had_no_fleet else vehicle
        so_far[stem := " ".join(filter(None, (day, vehicle or "Round")))] += 1
        label = Label(called or f"{stem} {so_far[stem]}", day or None)
        while label in claims.drafts:  # Two plans may each have a "Round 1".
            label = label._replace(name=f"{PurePath(name).stem} {label.name}")
        draft, drive, trips = claims.draft(label, place), list[Step](), dict[int, int]()
        draft.vehicles |= {vehicle: place} if vehicle else {}
        is_whole, last_path = True, None
        for at, step in numbered:
            path = paths[step.edge, step.start, step.end, step.service]
            is_whole &= path is not None
            wanted = [one.edge for one in path or () if streets.edges[one.edge].required]
            if step.service:
                services += 1
                if wanted or path == []:
                    found += 1
                else:
                    claims.unmatched.append(_missed(f"{name}, step {at}", step, path, streets))
            was_served = set[int]()
            if path and path == last_path and path[0].start != path[-1].end:
                # Two old edges are now one, which is driven once.
                was_served = {one.edge for one in drive[-len(path) :] if one.service}
                del drive[-len(path) :]
                step = replace(step, time=None)
            last_path = path
            for part, (edge, start, end) in enumerate(path or ()):
                serves = edge in was_served or (step.service and edge in wanted)
                draft.claim([edge] * serves, rank=len(drive))
                trip = trips.setdefault(step.trip, len(trips))
                time = step.time if keeps_times and not part else None
                drive.append(
                    Step(
                        edge=edge,
                        start=start,
                        end=end,
                        service=serves,
                        load=0.0,
                        trip=trip,
                        time=time,
                    )
                )
        if is_whole and all(a.end == b.start and a.trip <= b.trip for a, b in pairwise(drive)):
            draft.steps = tuple(drive)
    claims.matched.append(f"{name}: {found:,} of {services:,} served stretches were matched.")


def _missed(place: str, step: Step, path: list[Pass] | None, streets: Streets) -> Unmatched:
    if path:
        return Unmatched(place, str(streets.edges[path[0].edge]), "it is not to be served")
    return Unmatched(place, f"{step.start} - {step.end}", "the map has no such street now")


def _plan_of(content: Mapping[str, Any], name: str) -> SavedPlan:
    steps = list[Step]()
    for number, step in enumerate(field_of(content, "steps", (list,), name)):
        place = f"{name}, step {number}"
        load, time = (field_of(step, key, _NUMBER, place, None) for key in ("load", "time"))
        if not all(abs(amount or 0) < 1e300 for amount in (load, time)):
            raise InputError(f"{place} holds values that no route has. Save it again.")
        steps.append(
            Step(
                edge=field_of(step, "edge", (int,), place, -1 - number),
                start=hashable(field_of(step, "from", _LABEL, place)),
                end=hashable(field_of(step, "to", _LABEL, place)),
                service=field_of(step, "service", (bool,), place),
                load=float(load or 0),
                round=field_of(step, "round", (int,), place, 0),
                trip=field_of(step, "trip", (int,), place, 0),
                time=None if time is None else float(time),
            )
        )
    stored = field_of(content, "shapes", (dict,), name, {})
    shapes = dict[int, tuple[Hashable, tuple[Point, ...]]]()
    for step in steps:
        if step.edge not in shapes and (numbers := stored.get(str(step.edge))) is not None:
            shape = numbers if isinstance(numbers, tuple) else unpacked(numbers)
            if not shape:
                raise InputError(
                    f"{name}: the shape of edge {step.edge} is damaged. Save it again."
                )
            shapes[step.edge] = step.start, shape
    made_for = field_of(content, "network", (dict,), name, {})
    length = field_of(content, "length", _NUMBER, name, None)
    return SavedPlan(name, steps, shapes, made_for.get("fingerprint"), length)


def is_table_of_steps(titles: Any) -> bool:
    return _STEP_COLUMNS.issubset(titles)


def content_of_steps(listing: Listing) -> dict[str, Any]:
    """A route file's content, from the CSV or GeoJSON output of a plan."""
    texts = dict(zip(listing.titles, map(texts_in, listing.columns), strict=True))
    steps, rounds, length = [], dict[int, dict[str, Any]](), 0.0
    shapes = dict[str, tuple[int, tuple[Point, ...]]]()
    for at in range(len(listing.rows)):
        row = {title: column[at] for title, column in texts.items()}
        if row["step"] is None or row["service"] is None:  # An undone street, a stop or a halt.
            continue
        step: dict[str, Any] = {"service": row["service"].lower() in ("1", "true", "yes")}
        for key in ("step", "edge", "round", "trip", "load", "time", "length"):
            number = _number(row.get(key), f"{listing.place(at)}: {key}")
            is_amount = number is None or key in ("load", "time", "length")
            step[key] = number if is_amount else int(number or 0)
        ends: tuple[Hashable, Hashable] = row.get("from"), row.get("to")
        if listing.geometries is not None and (shape := _points_of(listing.geometries[at])):
            ends = tuple(f"{y:.6f},{x:.6f}" for x, y in (shape[0], shape[-1]))  # type: ignore[assignment]
            shapes.setdefault(str(step["edge"]), (step["step"], shape))
            shapes[str(step["edge"])] = min(shapes[str(step["edge"])], (step["step"], shape))
        steps.append(step | {"from": ends[0], "to": ends[1]})
        length += step["length"] or 0
        named = {"name": row.get("round_name"), "day": row.get("day")}
        rounds.setdefault(step["round"] or 0, named | {"vehicle": row.get("vehicle")})
    return {
        "steps": sorted(steps, key=lambda step: step["step"]),
        "rounds": [rounds.get(at, {}) for at in range(min(max(rounds, default=0) + 1, len(steps)))],
        "shapes": {edge: shape for edge, (_, shape) in shapes.items()},
        "length": length or None,
    }


def _points_of(geometry: Any) -> tuple[Point, ...]:
    parts = getattr(geometry, "geoms", [geometry])
    lines = (one for one in parts if one is not None and one.geom_type == "LineString")
    return tuple(point[:2] for line in lines for point in line.coords)


def _number(text: str | None, what: str) -> float | None:
    try:
        if text is None or isfinite(number := float(text.replace(",", "."))):
            return None if text is None else number
    except ValueError:
        pass
    raise InputError(f"{what} is {shown(text)}. Give a number.")
