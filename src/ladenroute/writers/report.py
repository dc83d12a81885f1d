"""A solution's report as data. The terminal, pages, sheets and workbook only lay it out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from ladenroute.model.closures import as_streets
from ladenroute.model.edge import Edge
from ladenroute.model.plan import Tally, by_round, money_of
from ladenroute.model.route import length_of
from ladenroute.model.solution import Solution
from ladenroute.model.vehicle import Vehicle
from ladenroute.writers.comparison import (
    Comparison,
    comparisons_of,
    places_today,
    table_of,
    today_text,
)
from ladenroute.writers.cost_wording import (
    overtime_of,
    spending_text,
)
from ladenroute.writers.day_totals import DayTotal, day_totals
from ladenroute.writers.figures import (
    Fact,
    Figure,
    amount_served,
    climb_figure,
    clock_figure,
    length_figure,
    loads_in,
    money_figure,
    name_figure,
    time_figure,
)
from ladenroute.writers.fleet_wording import day_text, seconds_of
from ladenroute.writers.headlines import background_of, headline_of
from ladenroute.writers.listings import Listings, listings_of, some_of_each_kind
from ladenroute.writers.places import coordinates_text, is_map, place_texts
from ladenroute.writers.round_names import titles_of
from ladenroute.writers.today_wording import today_facts
from ladenroute.writers.wording import (
    counted,
    energy_text,
    fuel_word,
    load_text,
    on_board_of,
)

_MOST_LINES, _LINES_OF_MANY = 24, 8
_MOST_ENTRIES = 6
_MOST_ROUNDS_OF_A_WEEK = 50


class Subtotal(NamedTuple):
    """A round with its `trips`, or one trip. Rounds count from 1, and trips from 1 in each round.

    Each of the `figures` is a column of the workbook. The `text` gives the chief ones in a line.
    A round with prices also says where its money goes: as `spending` in figures, and in words.
    A fleet's round is `called` by a name of its own. A round that came with a name, as today's
    do, goes by it: that is its `name` here. It may say what it comes to `today`, and it keeps its
    `colour`, which is a number, from today to the plan.
    """

    name: str
    number: int
    steps: range
    figures: dict[str, Figure]
    text: str
    trips: list["Subtotal"]
    spending: dict[str, Figure]
    spending_text: str
    called: str = ""
    has_own_name: bool = False
    day: str | None = None
    today: str = ""
    colour: int | None = None

    @property
    def title(self) -> str:
        return (
            f"{self.name} ({self.called})" if self.called and not self.has_own_name else self.name
        )

    @property
    def line(self) -> str:
        """What follows its `name` in a list."""
        lead = self.figures["Vehicle"].text if self.has_own_name and self.called else self.called
        is_said = self.has_own_name and lead in self.name
        return self.text if is_said or not lead else f"{lead}, {self.text}"

    @property
    def cells(self) -> dict[str, str | int]:
        """The columns that say which round a row belongs to."""
        round = self.figures["Name"].text if self.has_own_name else self.number
        return {**({} if self.day is None else {"Day": self.day}), "Round": round}


class UnservedStreet(NamedTuple):
    """It is `near` some coordinates if the network is a map."""

    name: str
    near: str
    length: Figure
    reason: str
    first_edge: Edge

    @property
    def text(self) -> str:
        where = f", {self.length.text} near {self.near}" if self.near else ""
        return f"{self.name}{where}: {self.reason}"


class Report(NamedTuple):
    """The `headline` says what the plan comes to, and the `background` how good it is.

    With today's rounds it has `listings`, and if it started from them it is `compared` with them.
    """

    headline: list[Fact]
    rounds: list[Subtotal]
    unserved: list[UnservedStreet]
    background: list[Fact]
    listings: Listings
    compared: list[Comparison]
    is_by_round: bool
    days: list[DayTotal]

    @property
    def parts(self) -> list[Subtotal]:
        """The rounds, or the trips of the only round. A single trip has no parts."""
        if self.is_by_round or not self.rounds:
            return self.rounds
        return self.rounds[0].trips if len(self.rounds[0].trips) > 1 else []

    @property
    def table(self) -> list[Fact]:
        """Today beside the plan, in columns for a font of fixed width."""
        rows = table_of(self.compared[0]) if self.compared else []
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return [(row[0], "  ".join(map(str.rjust, row[1:], widths[1:])).rstrip()) for row in rows]

    def in_brief(self) -> list[Fact]:
        """The report for one screen. Of a long plan it drops the trips, and then most rounds."""
        if self.days:
            return [*self.table, *self._with_first_entries(), *self._by_day(), *self.background]
        has_names = any(one.called or one.has_own_name for one in self.rounds)
        parts, lines = self.rounds if has_names else self.parts, []
        has_room = len(parts) + sum(len(one.trips) for one in parts) <= _MOST_LINES
        for one in parts if len(parts) <= _MOST_LINES else parts[:_LINES_OF_MANY]:
            lines.append((one.name, one.line))
            if one.today:
                lines.append(("  Today", one.today))
            elif one.spending_text:
                lines.append(("  Money", one.spending_text))
            if has_room and len(one.trips) > 1 and not one.today:
                lines += [(f"  {trip.name}", trip.text) for trip in one.trips]
        if len(parts) > _MOST_LINES:
            lines.append(("...", _rest_text(len(parts) - _LINES_OF_MANY)))
        return self.table + list(self._with_first_entries()) + lines + self.background

    def _with_first_entries(self) -> Iterator[Fact]:
        """The headline. A fact that sums up a list is followed by the start of that."""
        for heading, fact in self.headline:
            yield heading, fact
            entries = self.listings.get(heading, [])
            yield from (("", f"- {one.text}") for one in some_of_each_kind(entries, _MOST_ENTRIES))
            if len(entries) > _MOST_ENTRIES:
                yield "", f"- {_rest_text(len(entries) - _MOST_ENTRIES)}"

    def _by_day(self) -> Iterator[Fact]:
        has_room = len(self.rounds) <= _MOST_ROUNDS_OF_A_WEEK
        for day in self.days:
            yield day.name, day.text
            for at in day.rounds if has_room else ():
                yield f"  {self.rounds[at].name}", self.rounds[at].line
                if self.rounds[at].today:
                    yield "    Today", self.rounds[at].today
        if not has_room:
            yield "...", "An .xlsx or .txt output lists each day's rounds"


def _rest_text(count: int) -> str:
    return f"and {count:,} more, which an .xlsx or .txt output lists"


def report_of(solution: Solution, stated: Mapping[str, float] | None = None) -> Report:
    """A job with a vehicle is reported to a depot's manager, and one without to a researcher.

    A saved route has no shortest tour to be compared with, so its file's figures are `stated`.
    """
    tallies = zip(solution.round_tallies, by_round(solution.trip_tallies), strict=True)
    has_stops = solution.network.has_stops
    rounds = [
        _subtotal(solution, at, *own, has_stops=has_stops) for at, own in enumerate(tallies, 1)
    ]
    if solution.job.fleet:
        rounds = list(_on_the_clock(solution, rounds))
    compared, listings = comparisons_of(solution), listings_of(solution)
    rounds = list(_under_own_names(solution, rounds, compared))
    headline = today_facts(solution, compared, listings) + headline_of(solution, stated or {})
    unserved, background = list(_unserved(solution)), background_of(solution)
    is_by_round = len(rounds) > 1 or len(compared) > 2
    days = list(day_totals(solution))
    return Report(headline, rounds, unserved, background, listings, compared, is_by_round, days)


def _under_own_names(
    solution: Solution, rounds: list[Subtotal], compared: list[Comparison]
) -> Iterator[Subtotal]:
    """Put each round's day and name in the place of its number, if it goes by those."""
    today = {one.number: today_text(one) for one in compared}
    named = zip(solution.rounds, titles_of(solution), places_today(solution), strict=True)
    for one, (public, title, place) in zip(rounds, named, strict=True):
        if title:
            figures = {"Name": name_figure(public.name), **one.figures}
            day = (public.day or "") if solution.job.days else None
            one = one._replace(
                name=title, figures=figures, has_own_name=True, day=day, colour=place
            )
        yield one._replace(today=today.get(one.number - 1, ""))


def _subtotal(
    solution: Solution,
    number: int,
    tally: Tally,
    trips: Sequence[Tally] = (),
    *,
    has_stops: bool,
    earlier: float = 0.0,
) -> Subtotal:
    """A trip comes after `earlier` seconds of its round, and is rounded so that trips add up."""
    job, steps = solution.job, solution.route.steps[tally.steps.start : tally.steps.stop]
    served = length_of(solution.network, (step for step in steps if step.service))
    vehicle = tally.vehicle_type.vehicle
    amount = amount_served(solution, tally)
    distance, load = length_figure(solution, tally.length), load_text(job, amount)
    figures = {
        "Distance": distance,
        "Distance served": length_figure(solution, served),
        "Amount served": Figure(amount, "kg" if job.vehicle else "", load),
    }
    if vehicle:
        loads, time = loads_in(trips), time_figure(tally.duration)
        minutes = round((earlier + tally.duration) / 60) - round(earlier / 60)
        time = time._replace(text=time_figure(60 * minutes).text)
        fuel = Figure(tally.energy, vehicle.unit, energy_text(vehicle, tally.energy))
        figures = {"Time": time, **figures, fuel_word(vehicle).capitalize(): fuel}
        figures |= {"Loads": Figure(loads, "", f"{loads:,}")} if trips else {}
        idle = "only to tip" if tally.demand else "no load"
        load += f" in {loads:,} loads" if loads > 1 else ""
        text = f"{time.text}, {distance.text}, {load if tally.services else idle}, {fuel.text}"
        if trips and 0 < (battery := tally.vehicle_type.battery) < math.inf:
            share = tally.energy / battery
            figures["Battery used"] = Figure(100 * share, "%", f"{share:z.0%}")
            text += f" ({share:z.0%} of the battery)"
    else:
        text = f"{f'load {load}' if tally.services else 'empty'}, length {distance.text}"
    if has_stops:
        figures["Stops"] = Figure(tally.stops, "", f"{tally.stops:,}")
        text += f", {counted(tally.stops, 'stop')}" if tally.stops else ""
    if solution.network.heights:
        figures["Climb"] = climb_figure(solution, steps)
        text += f", {figures['Climb'].text} of climb"
    # A trip has no money of its own, since the vehicle's day and the overtime are its round's.
    spending, in_words = {}, ""
    if trips and vehicle and vehicle.has_prices:
        money = money_figure(math.fsum(money_of([tally]).values()))
        figures, text = {"Money": money, **figures}, f"costs {money.text} for {text}"
        spending, in_words = _spending(vehicle, tally), spending_text(job, [tally])
    begins = list(accumulate((trip.duration for trip in trips), initial=0.0))
    own = [
        _subtotal(solution, at + 1, trip, has_stops=has_stops, earlier=begins[at])
        for at, trip in enumerate(trips)
    ]
    name = f"{'Round' if trips else 'Trip'} {number}"
    return Subtotal(name, number, tally.steps, figures, text, own, spending, in_words)


def _on_the_clock(solution: Solution, rounds: list[Subtotal]) -> Iterator[Subtotal]:
    """Give a fleet's rounds their names, vehicles, depots and times of day."""
    types, job = solution.fleet.types, solution.job
    vertices = list(dict.fromkeys(at for one in types for at in (one.depot, one.origin)))
    places = dict(zip(vertices, place_texts(solution.network, vertices, quoted=False), strict=True))
    tallies = zip(solution.round_tallies, by_round(solution.trip_tallies), strict=True)
    for one, public, (whole, own) in zip(rounds, solution.rounds, tallies, strict=True):
        kind, trips = whole.vehicle_type, []
        times = list(map(clock_figure, accumulate((t.duration for t in own), initial=kind.start)))
        for trip, start, end in zip(one.trips, times, times[1:], strict=False):
            figures = {
                "Vehicle": name_figure(kind.name),
                "Start": start,
                "End": end,
                **trip.figures,
            }
            text = f"{start.text} to {end.text}, {trip.text}"
            trips.append(trip._replace(figures=figures, text=text))
        figures = {
            "Name": name_figure(public.name),
            "Vehicle": name_figure(kind.name),
            "Depot": name_figure(places[kind.depot]),
            "Start": times[0],
            "End": times[-1],
            **one.figures,
            "Breaks": time_figure(math.fsum(seconds_of([whole], "break"))),
            "Waiting": time_figure(math.fsum(seconds_of([whole], "wait"))),
        }
        where = f"from {places[kind.origin]}" if len(places) > 1 else ""
        if kind.start_at is not None:
            held = on_board_of(job, kind.name)
            figures["Sets out from"] = name_figure(places[kind.origin])
            figures["On board"] = Figure(held, "kg", load_text(job, held))
            where = f"from {places[kind.origin]} with {load_text(job, held)} on board"
        text = ", ".join(filter(None, (where, day_text([whole]), one.text)))
        yield one._replace(called=public.name, figures=figures, text=text, trips=trips)


def _spending(vehicle: Vehicle, round: Tally) -> dict[str, Figure]:
    spending = {
        f"Money for {part}": money_figure(amount) for part, amount in money_of([round]).items()
    }
    if vehicle.overtime_after is not None:
        seconds, pay = overtime_of([round])
        spending |= {
            "Overtime": time_figure(seconds),
            "Crew's money for overtime": money_figure(pay),
        }
    return spending


def _unserved(solution: Solution) -> Iterator[UnservedStreet]:
    """On a map the edges of one street are gathered, and the longest street comes first."""
    network, missed = solution.network, [(edge, why) for edge, why, _ in solution.unserved]
    if not is_map(network):
        for edge, why in missed:
            yield UnservedStreet(str(edge), "", length_figure(solution, edge.length), why, edge)
        return
    for name, why, length, members in as_streets(missed):
        name, edge = name or "An unnamed street", missed[members[0]][0]
        near = coordinates_text(network, network.shape_of(edge)[0])
        yield UnservedStreet(name, near, length_figure(solution, length), why, edge)
