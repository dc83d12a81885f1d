"""From what is typed into one field to a change of options. A wrong value never enters the job."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from ladenroute import InputError, Vehicle
from ladenroute.api.typed_amounts import typed_amounts
from ladenroute.model.errors import shown
from ladenroute.model.fleet_values import shift_text
from ladenroute.model.job_files import check_no_paths
from ladenroute.model.options import ChangeOptions, ReadOptions, SearchOptions
from ladenroute.model.vehicle import PRESETS, as_vehicle
from ladenroute.planner.labels import ALL_FIGURES, label_of

_AMOUNTS = ("demand_per_km", "curb_weight", "capacity", "snap", "shift", "time_limit")
_COUNTS = ("vehicles", "iterations", "seed", "threads", "edition")
_SHARES = ("tidy", "max_change")
_MASSES = ("payload", "empty_mass")
_LIGHTEST_MOTOR = 50  # Kilograms. Less is likely to be in tonnes.
_OVERTIME = ("overtime_after", "overtime_per_hour")


class DoubtError(InputError):
    """A value is legal, but likelier to be a slip."""


def kind_and_figures(vehicle: object) -> tuple[str, dict[str, Any]]:
    """Return a vehicle's name, and the figures that are not its preset's."""
    if not isinstance(vehicle, Mapping):
        name, *settings = str(vehicle or "").split(":")
        pairs = (one.partition("=") for one in settings)
        return name, {key.strip().replace("-", "_"): text for key, _, text in pairs}
    with suppress(InputError):
        vehicle = vars(as_vehicle(vehicle))  # An earlier format lacks some.
    usual = vars(PRESETS[name]) if (name := str(vehicle.get("name"))) in PRESETS else {}
    return name, {k: v for k, v in vehicle.items() if k != "name" and v != usual.get(k)}


def with_kind(kind: str, vehicles: Iterable[object]) -> str | None:
    """Return a vehicle of this kind, with the own figures of the first of these that there is."""
    figures = kind_and_figures(next(filter(None, vehicles), None))[1]
    own = {name: value for name, value in figures.items() if name in ALL_FIGURES}
    return _text(Vehicle.preset(kind).name, own) if kind else None


def changes_for(
    name: str, text: str, options: Mapping[str, Any], *, is_sure: bool = False
) -> dict[str, Any]:
    """Return the options that a field's text sets. Unless the user `is_sure`, doubt is an error."""
    kind, figures = kind_and_figures(options.get("vehicle"))
    text, is_figure = text.strip(), name in ALL_FIGURES
    value: Any = text or None
    is_word = name == "capacity" and text.isalpha()
    if text and name in _COUNTS:
        value = _count(name, text)
    elif text and (is_figure or name in _AMOUNTS) and not is_word:
        value = _amount(name, text)
    elif text and name in _SHARES:
        value = f"{text.removesuffix('%').strip()}%"
    if is_figure:
        changes = {"vehicle": _with_figure(kind, figures, name, value)}
    else:
        changes = {name: shift_text(round(3600 * value)) if name == "shift" and text else value}
        check_no_paths(changes)
        for group in (ReadOptions, SearchOptions, ChangeOptions):
            if name in group.names():
                group.of(changes)
    if isinstance(value, int | float) and value and not is_sure:
        _question(name, value, PRESETS.get(kind))
    return changes


def _count(name: str, text: str) -> int:
    digits = re.sub(r"[ ,.](?=[0-9]{3}\b)", "", text)
    if not re.fullmatch(r"[0-9]{1,39}", digits):
        raise InputError(f"{label_of(name).words} is {shown(text)}. Give a whole number.")
    return int(digits)


def _amount(name: str, text: str) -> float:
    label = label_of(name)
    readings = typed_amounts(text, name, label.words)
    usual = [one for one in readings if label.usual[0] <= one <= label.usual[1]] or readings[:1]
    if len(usual) > 1:
        raise InputError(f"Is {shown(text)} {usual[0]:g} or {usual[1]:g}? Write one of these.")
    if not usual[0] and name in ("payload", "shift"):
        raise InputError(f"{label.words} is 0, with which nothing can be served. Give more.")
    return usual[0]


def _question(name: str, value: float, preset: Vehicle | None) -> None:
    label = label_of(name)
    (least, most), unit = label.usual, "h" if name == "shift" else label.unit
    amount = f"{value:,.10g} {unit.replace('UNIT', preset.unit if preset else 'unit')}".strip()
    if name in _MASSES and preset and preset.profile == "drive" and value < _LIGHTEST_MOTOR:
        raise DoubtError(f'Only {amount}? If tonnes are meant, write "{value:g} t".')
    if not least <= value <= most:
        raise DoubtError(
            f"Is {amount} meant? That is far {'more' if value > most else 'less'} than usual."
        )


def _with_figure(kind: str, figures: dict[str, Any], name: str, value: float | None) -> object:
    if not kind:
        raise InputError("Choose the kind of vehicle first.")
    own = {key: one for key, one in (figures | {name: value}).items() if one is not None}
    # Overtime takes two fields, and one of them must be filled in first.
    whole = own if own.keys() >= {*_OVERTIME} else {k: own[k] for k in own if k not in _OVERTIME}
    if kind not in PRESETS:
        as_vehicle({"name": kind, **whole})
        return {"name": kind, **own}
    as_vehicle(_text(kind, whole))
    return _text(kind, own)


def _text(kind: str, figures: Mapping[str, Any]) -> str:
    values = {k: f"{v:.15g}" if isinstance(v, float) else v for k, v in figures.items()}
    return ":".join([kind, *(f"{name}={value}" for name, value in values.items())])
