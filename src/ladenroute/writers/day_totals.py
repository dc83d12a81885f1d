"""What each day of a week's plan comes to."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ladenroute.model.plan import money_of
from ladenroute.model.solution import Solution
from ladenroute.writers.figures import (
    Figure,
    amount_served,
    length_figure,
    money_figure,
    time_figure,
)
from ladenroute.writers.wording import counted, load_text, vehicles_of


class DayTotal(NamedTuple):
    """`rounds` holds the positions of its rounds in the plan. Each figure is a column."""

    name: str
    rounds: list[int]
    figures: dict[str, Figure]
    text: str


def day_totals(solution: Solution) -> Iterator[DayTotal]:
    """Yield one for each day that is planned, even if nobody goes out on it."""
    job, days = solution.job, [one.day or "No day" for one in solution.rounds]
    for day in dict.fromkeys((*job.days, *days)) if job.days else ():
        rounds = [at for at, own in enumerate(days) if own == day]
        own = [solution.round_tallies[at] for at in rounds]
        figures = {"Rounds": Figure(len(own), "", counted(len(own), "round"))}
        if job.vehicle:
            figures["Time"] = time_figure(math.fsum(one.duration for one in own))
        figures["Distance"] = length_figure(solution, math.fsum(one.length for one in own))
        amount = math.fsum(amount_served(solution, one) for one in own)
        figures["Amount served"] = Figure(amount, "kg" * bool(job.vehicle), load_text(job, amount))
        text = ", ".join(one.text for one in figures.values())
        if any(vehicle.has_prices for vehicle in vehicles_of(job)):
            figures["Money"] = money_figure(math.fsum(money_of(own).values()))
            text += f", costs {figures['Money'].text}"
        yield DayTotal(day, rounds, figures, text if own else "no round")
