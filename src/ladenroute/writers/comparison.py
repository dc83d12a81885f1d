"""Today's figures beside those of the plan that started from them."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ladenroute.model.changes import Duty
from ladenroute.model.plan import Tally, cost_of_trips, money_of
from ladenroute.model.solution import Solution
from ladenroute.model.vehicle import Vehicle
from ladenroute.writers.figures import Figure, length_figure, loads_in, money_figure, time_figure
from ladenroute.writers.wording import energy_text, figure, fuel_word, round_title, vehicles_of


class Pair(NamedTuple):
    """One figure of today's and of the plan's. Their `difference` has no sign."""

    heading: str
    today: Figure
    plan: Figure
    difference: Figure

    @property
    def saved(self) -> float:
        """It is 0 if it is too small to show."""
        today, plan = self.today.value, self.plan.value
        assert isinstance(today, float | int)
        assert isinstance(plan, float | int)
        return today - plan if set(self.difference.text) & set("123456789") else 0.0

    @property
    def change_text(self) -> str:
        return f"{'-' if self.saved > 0 else '+'}{self.difference.text}" if self.saved else ""


class Comparison(NamedTuple):
    """The `pairs` of the whole plan or of one round. Its `number` in the plan counts from 0.

    That is None for the whole, and for a round of today's that the plan does without.
    """

    title: str
    pairs: list[Pair]
    number: int | None = None
    is_new: bool = False


def comparisons_of(solution: Solution) -> list[Comparison]:
    """The whole plan, its rounds, and then today's other rounds. It is empty with no today."""
    if (before := solution.before) is None:
        return []
    every = range(len(before.rounds)), range(len(solution.rounds))
    comparisons, left = [Comparison("All", _pairs(solution, *every, is_whole=True))], [*every[0]]
    places = places_today(before), places_today(solution)
    for at, one in enumerate(solution.rounds):
        same = [old for old in left if places[0][old] == places[1][at]][:1]
        left = [old for old in left if old not in same]
        title = round_title(one.name, one.day)
        comparisons.append(Comparison(title, _pairs(solution, same, [at]), at, not same))
    for at in left:
        title = round_title(before.rounds[at].name, before.rounds[at].day)
        comparisons.append(Comparison(title, _pairs(solution, [at], [])))
    return comparisons


def places_today(solution: Solution) -> list[int]:
    """Each round's place among today's, as they were given. New rounds come after those."""
    given = solution.baseline.given.rounds if solution.baseline else ()
    free = {at: Duty(one.name, one.day) for at, one in enumerate(given)}
    places, further = [], len(given)
    for one in solution.rounds:
        new = Duty(one.name, one.day)
        place = next((at for at, old in free.items() if old.is_kept_in(new)), further)
        further += free.pop(place, None) is None
        places.append(place)
    return places


def _pairs(
    solution: Solution, old: Sequence[int], new: Sequence[int], *, is_whole: bool = False
) -> list[Pair]:
    """Compare the sums over these rounds of today's and these of the plan's."""
    assert solution.before
    sums = (_sums(solution.before, old, is_whole), _sums(solution, new, is_whole))
    return [
        Pair(heading, show(today), show(plan), show(abs(plan - today)))
        for (heading, today, show), (_, plan, _) in zip(*sums, strict=True)
    ]


def totals_of(solution: Solution) -> dict[str, Figure]:
    """The figures of a whole plan that it would be compared in."""
    sums = _sums(solution, range(len(solution.rounds)), is_whole=True)
    return {heading: show(value) for heading, value, show in sums}


def _sums(
    solution: Solution, numbers: Sequence[int], is_whole: bool
) -> Iterator[tuple[str, float, Callable[[float], Figure]]]:
    rounds, vehicles = [solution.round_tallies[at] for at in numbers], vehicles_of(solution.job)
    trips = [trip for trip in solution.trip_tallies if trip.round in numbers]
    if any(one.has_prices for one in vehicles):
        yield "Money", math.fsum(money_of(rounds).values()), money_figure
    if vehicles:
        yield "Time", math.fsum(one.duration for one in rounds), time_figure
    else:
        yield "Cost", cost_of_trips(trips), _plain
    yield "Distance", math.fsum(one.length for one in rounds), partial(length_figure, solution)
    for unit, vehicle in {one.unit: one for one in vehicles}.items():
        used = math.fsum(one.energy for one in rounds if _unit_of(one) == unit)
        yield fuel_word(vehicle).capitalize(), used, partial(_energy, vehicle)
    if is_whole:
        yield "Vehicles", _vehicles_in(solution), _plain
        if solution.job.days:
            yield "Rounds", len(rounds), _plain
    yield "Loads", loads_in(trips), _plain


def _vehicles_in(solution: Solution) -> int:
    """In a week, each type counts as often as on its busiest day."""
    most = Counter[str | None]()
    for day in {one.day for one in solution.rounds}:
        most |= Counter(one.vehicle for one in solution.rounds if one.day == day)
    return most.total()


def _unit_of(round: Tally) -> str | None:
    return round.vehicle_type.vehicle.unit if round.vehicle_type.vehicle else None


def _energy(vehicle: Vehicle, used: float) -> Figure:
    return Figure(
        used, vehicle.unit, energy_text(vehicle, used if abs(used) >= 1 else round(used, 2))
    )


def _plain(value: float) -> Figure:
    return Figure(value, "", figure(round(value, 9)))


def table_of(whole: Comparison) -> list[list[str]]:
    """Return the headings, and then a row of texts for each figure."""
    rows = ([one.heading, one.today.text, one.plan.text, one.change_text] for one in whole.pairs)
    return [["", "Today", "Plan", "Change"], *rows]


def today_text(round: Comparison) -> str:
    """Say in a line what a round comes to today."""
    if round.is_new:
        return "there is no such round"
    texts = (
        {
            "Money": "costs {}",
            "Cost": "costs {}",
            "Loads": "{} load" + "s" * (today.value != 1),
        }.get(heading, "{}").format(today.text)
        for heading, today, *_ in round.pairs
        if today.value
    )
    return ", ".join(texts)
