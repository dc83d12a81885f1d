"""The options as the page sees them. Its form follows their declarations."""

from collections.abc import Mapping
from dataclasses import Field, asdict, fields
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from ladenroute import JobFile, Vehicle
from ladenroute.model.job import PLAIN_OBJECTIVES
from ladenroute.model.job_files import FILE_OPTIONS
from ladenroute.model.option_values import as_list
from ladenroute.model.options import READ_GROUPS, ChangeOptions, SearchOptions, overridden
from ladenroute.model.vehicle import PRESETS
from ladenroute.planner.fields import kind_and_figures
from ladenroute.planner.labels import FIGURES, label_of

_NOT_OFFERED = ("refresh",)  # It would fetch the place again at every click.
_GROUPS = (*READ_GROUPS, ChangeOptions, SearchOptions)
OFFERED = [one.name for group in _GROUPS for one in fields(group) if one.name not in _NOT_OFFERED]
_OF_THE_FLEET = ("vehicle", "objective", "vehicles", "shift", "u_turns", "drive_on")
_OF_THE_SEARCH = ("time_limit", "tidy")
_NEED_TODAY = ("round_column", "max_change", "lock")
_TIDY = "2%"


def for_another_map(options: Mapping[str, Any]) -> dict[str, Any]:
    """A table of vehicles stays behind, since its depots lie on the last map."""
    options = changed(options, {"fleet": None})
    return changed({}, {n: options[n] for n in (*_OF_THE_FLEET, *_OF_THE_SEARCH) if n in options})


def changed(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options after these changes, of which None removes an option.

    A first vehicle brings the objective money, and tidy rounds. That is written into the job, so
    that a saved job means the same to every command, and one that names no objective keeps `load`.
    """
    # A new table takes the place of single settings, but a click never takes that of a table.
    tables = {name: changes[name] for name in ("fleet", "sites") if changes.get(name) is not None}
    merged = overridden(options, tables) | dict(changes)
    after = {name: value for name, value in merged.items() if value is not None}
    if options.get("today") and not after.get("today"):
        after = {name: value for name, value in after.items() if name not in _NEED_TODAY}
    had_vehicle, has_vehicle = (
        any(some.get(name) is not None for name in ("vehicle", "fleet"))
        for some in (options, after)
    )
    if has_vehicle and not had_vehicle:
        after.setdefault("objective", "money")
        after.setdefault("tidy", _TIDY)
    elif had_vehicle and not has_vehicle:
        if after.get("objective") not in PLAIN_OBJECTIVES:
            after.pop("objective", None)  # It needs a vehicle.
        if after.get("tidy") == _TIDY:
            del after["tidy"]
    return after


def name_of(job: JobFile) -> str:
    return job.place or Path(job.network or "").name


def by_field(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options with the vehicle taken apart into its kind and its own figures."""
    kind, figures = kind_and_figures(options.get("vehicle"))
    return {**options, **({"vehicle": kind} if kind else {}), **figures}


def for_page(job: JobFile) -> dict[str, Any]:
    options = {name: _for_page(value) for name, value in job.options.items()}
    kind, figures = kind_and_figures(job.options.get("vehicle"))
    about = {"id": str(hash((job.network, job.place))), "name": name_of(job)}
    return {**about, "options": options, "kind": kind, "figures": figures}


def _for_page(value: Any) -> Any:
    files = [one.name for one in as_list(value, "") if isinstance(one, Path)]
    return {"file": ", ".join(files)} if files else value


def form() -> dict[str, Any]:
    return {
        "vehicles": {name: asdict(Vehicle.preset(name)) for name in PRESETS},
        "figures": [
            {"part": part, **_wording(name)} for part, names in FIGURES.items() for name in names
        ],
        "options": [
            {
                "group": group.heading,
                "help": one.metadata["help"],
                **_wording(one.name),
                **_kind(one),
            }
            for group in _GROUPS
            for one in fields(group)
            if one.name in OFFERED
        ],
    }


def _wording(name: str) -> dict[str, str]:
    label = label_of(name)
    return {"name": name, "label": label.words, "unit": label.unit, "empty": label.empty}


def _kind(option: Field[Any]) -> dict[str, Any]:
    declared: Any = option.metadata["flag"] or option.type
    if option.name in FILE_OPTIONS:
        return {"kind": "file"}
    if get_origin(declared) is list:
        return {"kind": "list"}
    for one in (declared, *get_args(declared)):
        if get_origin(one) is Literal:
            return {"kind": "choice", "choices": get_args(one)}
        if one is bool:  # With no default, "no" differs from "not given".
            return {"kind": "switch" if option.default is False else "choice", "choices": None}
        if one in (int, float):
            return {"kind": "number", "default": option.default}
    return {"kind": "text", "default": option.default}
