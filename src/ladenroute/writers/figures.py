"""The parts of a report: a fact in words, and a figure with its unit."""

import math
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from ladenroute.model.hours import clock_text
from ladenroute.model.plan import Tally
from ladenroute.model.route import Step
from ladenroute.model.solution import Solution
from ladenroute.writers.wording import (
    in_metres,
    length_text,
    money_text,
    time_text,
)

Fact = tuple[str, str]  # A heading and its sentence.


class Figure(NamedTuple):
    """A number and its unit for a table, and the same as text.

    The value may also be a name, or a time of day.
    """

    value: float | str | timedelta
    unit: str
    text: str


def length_figure(solution: Solution, length: float) -> Figure:
    text = length_text(solution.network, solution.job, length)
    if in_metres(solution.network, solution.job):
        return Figure(length / 1000, "km", text)
    return Figure(length, "", text)


def time_figure(seconds: float) -> Figure:
    return Figure(seconds / 3600, "h", time_text(seconds))


def clock_figure(seconds: float) -> Figure:
    return Figure(timedelta(seconds=seconds), "", clock_text(seconds))


def name_figure(text: str) -> Figure:
    return Figure(text, "", text)


def money_figure(amount: float) -> Figure:
    return Figure(amount, "", money_text(amount))


def climb_figure(solution: Solution, steps: Sequence[Step]) -> Figure:
    heights = solution.network.heights
    metres = math.fsum(max(0.0, heights[step.end] - heights[step.start]) for step in steps)
    return Figure(metres, "m", f"{metres:,.0f} m")


def loads_in(trips: Sequence[Tally]) -> int:
    """An empty drive to or from a site is a trip, but no load."""
    return sum(trip.services > 0 or trip.demand > 0 for trip in trips)


def amount_served(solution: Solution, tally: Tally) -> float:
    """Of a round or a trip, without what a vehicle that collects had on board as it set out."""
    held = solution.route.steps[tally.steps.start].load if solution.job.collect else 0.0
    return max(0.0, tally.demand - held) if tally.vehicle_type.on_board else tally.demand
