"""A job's plans side by side: their figures, and the settings in which they differ."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ladenroute import InputError
from ladenroute.api.kept_results import stated_in
from ladenroute.model.job_files import MOST_PLANS
from ladenroute.model.options import SearchOptions
from ladenroute.planner import settings
from ladenroute.planner.labels import label_of
from ladenroute.planner.work import Work
from ladenroute.writers.wording import counted, money_text, time_text

_UNKNOWN = "–"


class _Figure(NamedTuple):
    value: float
    in_words: Callable[[float], str]


def compared(work: Work) -> dict[str, list[tuple[str, list[tuple[str, str]]]]]:
    """Each row is a heading and, for each plan, a text with its difference from the first plan."""
    figures = [_figures_of(Path(plan.route)) for plan in work.plans]
    headings = dict.fromkeys(heading for own in figures for heading in own)
    rows = [(h, [_cell(own.get(h), figures[0].get(h)) for own in figures]) for h in headings]
    values = [settings.by_field(plan.options) for plan in work.plans]
    names = dict.fromkeys(n for own in values for n in own if n not in SearchOptions.names())
    return {
        "figures": rows,
        "settings": [
            (label_of(name).words, [(text, "") for text in _texts(name, values)])
            for name in names
            if any(own.get(name) != values[0].get(name) for own in values)
        ],
    }


def _cell(own: _Figure | None, first: _Figure | None) -> tuple[str, str]:
    if own is None:
        return _UNKNOWN, ""
    text, more = own.in_words(own.value), own.value - first.value if first else 0.0
    if (difference := own.in_words(abs(more))) == own.in_words(0):
        return text, ""
    return text, f"{'+' if more > 0 else '−'}{difference}"


@lru_cache(MOST_PLANS)
def _figures_of(route: Path) -> dict[str, _Figure]:
    """They are as the file states them, since a check would read the map once for each plan."""
    with suppress(InputError, LookupError, TypeError, ValueError, AttributeError, OverflowError):
        figures = _figures_in(stated_in(route))
        for figure in figures.values():
            figure.in_words(figure.value + 0.0)
        return figures
    return {}


def _figures_in(content: Mapping[str, Any]) -> dict[str, _Figure]:
    totals, rounds, figures = content["totals"], content["rounds"], {}
    has_vehicle, count = "money" in content, "{:,.0f}".format

    def length(amount: float) -> str:
        return f"{amount / 1000:,.2f} km" if has_vehicle else f"{amount:,.10g}"

    if has_vehicle:
        figures["Money"] = _Figure(totals["money"], money_text)
        figures["Time"] = _Figure(totals["time"], time_text)
    else:
        figures["Cost"] = _Figure(content["cost"], "{:,.0f}".format)
    by_day = Counter(one.get("day") for one in rounds)
    figures["Vehicles"] = _Figure(max(by_day.values(), default=0), count)
    if len(by_day) > 1:
        figures["Rounds"] = _Figure(len(rounds), count)
    if has_vehicle and rounds:
        figures["Longest round"] = _Figure(max(one["time"] for one in rounds), time_text)
    figures["Distance"] = _Figure(content["length"], length)
    figures["Served"] = _Figure(content["length"] - content["deadhead_length"], length)
    missed = sum(one["length"] for one in (*content["left_out"], *content["undone"]))
    figures["Not served"] = _Figure(missed, length)
    if has_vehicle:
        figures["Loads"] = _Figure(sum(one["demand"] > 0 for one in content["trips"]), count)
        figures["CO2"] = _Figure(content["energy"]["co2_kg"], "{:,.1f} kg".format)
    return figures


def _texts(name: str, values: list[dict[str, Any]]) -> list[str]:
    """Word each plan's value. Where two that differ would read alike, they get a number."""
    texts, seen = [_text(name, own.get(name)) for own in values], dict[str, list[object]]()
    for text, own in zip(texts, values, strict=True):
        if own.get(name) not in seen.setdefault(text, []):
            seen[text].append(own.get(name))
    return [
        f"{text} ({seen[text].index(own.get(name)) + 1})" if len(seen[text]) > 1 else text
        for text, own in zip(texts, values, strict=True)
    ]


def _text(name: str, value: object) -> str:
    if isinstance(value, list):
        some = [_text(name, one) for one in value]
        return "; ".join(some) if len(some) <= 2 else counted(len(some), "choice")
    if isinstance(value, Path):
        return value.name
    if isinstance(value, dict):
        return "drawn" if name == "area" else "as in the job"
    if value is None or isinstance(value, bool):
        return {None: _UNKNOWN, True: "yes", False: "no"}[value]
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return f"{text} {label_of(name).unit.replace('UNIT', 'unit')}".strip()
