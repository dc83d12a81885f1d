"""Where a round stands still, and what its driver is told there."""

from collections.abc import Hashable, Iterator
from functools import partial
from itertools import zip_longest
from operator import attrgetter
from typing import Literal, NamedTuple

from ladenroute.model.hours import Hours, clock_text
from ladenroute.model.plan import Tally, by_round
from ladenroute.model.solution import Solution
from ladenroute.writers.places import goes_by_label
from ladenroute.writers.track import step_times
from ladenroute.writers.wording import load_text, on_board_of, reload_word, time_text

# Less would read "0 min". Other programs' rounded times leave many such gaps.
SHORTEST_WAIT = 30.0
_SAME_TIME = 1.0  # Seconds.

HaltKind = Literal["load", "reload", "tip", "wait", "break", "finish"]


class Halt(NamedTuple):
    """It comes when so many of the plan's steps are done, and `begins` on the clock of a step."""

    kind: HaltKind
    step: int
    vertex: Hashable
    begins: float
    seconds: float
    text: str

    @property
    def timed_text(self) -> str:
        """As in "10:42 break, 45 min"."""
        return f"{clock_text(self.begins)} {self.text[0].lower()}{self.text[1:]}"


def halts_of(solution: Solution, *, every_load: bool = False) -> list[list[Halt]]:
    """Return each round's halts in order. Each trip ends with one.

    The load of a plan's only trip is left out if it takes no time, unless `every_load` is wanted.
    """
    times, is_one_of_many = step_times(solution), len(solution.trip_tallies) > 1
    rounds = zip(solution.round_tallies, by_round(solution.trip_tallies), strict=True)
    return [
        _halts(solution, *one, times, tells_load=every_load or is_one_of_many) for one in rounds
    ]


def _halts(
    solution: Solution,
    round: Tally,
    trips: list[Tally],
    times: list[tuple[float, float]],
    *,
    tells_load: bool,
) -> list[Halt]:
    first, said = trips[0], dict(_at_ends_of_trips(solution, trips))
    if first.services and not solution.job.collect and (tells_load or first.reloading):
        said[first.steps.start] = "load", f"Set out with {load_text(solution.job, first.demand)}"
    if text := _on_board_text(solution, first):
        said[first.steps.start] = "load", text

    timed, instant, vertex_at = [], [], partial(_vertex_at, solution, round)
    for at, pause in enumerate(round.pauses):
        kind: HaltKind = pause.kind
        step = pause.before_step
        if kind == "reload" and step in said:
            kind, text = said.pop(step)
        elif kind == "break" or (kind == "wait" and pause.seconds >= SHORTEST_WAIT):
            text = _standing(solution, round, at)
        else:
            continue
        timed.append(Halt(kind, step, vertex_at(step), pause.begins, pause.seconds, text))
    for step, (kind, text) in said.items():
        begins = times[step - 1][1] if step > round.steps.start else round.vehicle_type.start
        instant.append(Halt(kind, step, vertex_at(step), begins, 0.0, text))
    return sorted([*instant, *timed], key=attrgetter("step"))


def _on_board_text(solution: Solution, first: Tally) -> str:
    """What a vehicle that is out already is told of its load, unless it simply loads at a site."""
    job, kind = solution.job, first.vehicle_type
    if not (held := on_board_of(job, kind.name)):
        return ""
    if kind.on_board:
        return f"Set out with {load_text(job, held)} on board"
    return f"Tip the {load_text(job, held)} on board here, and set out" if job.collect else ""


def _at_ends_of_trips(
    solution: Solution, trips: list[Tally]
) -> Iterator[tuple[int, tuple[HaltKind, str]]]:
    """Yield what the driver does after each trip of a round, by the number of steps done."""
    job, sites = solution.job, {site.at: site for site in trips[0].vehicle_type.sites}
    for trip, following in zip_longest(trips, trips[1:]):
        load = load_text(job, (following if following and not job.collect else trip).demand)
        at = solution.route.steps[trip.steps[-1]].end
        name = sites[at].name if at in sites else ""
        where = f"here ({name or at})" if name or goes_by_label(solution.network, at) else "here"
        kind, text = reload_word(job), f"{reload_word(job).capitalize()} {where}: {load}"
        if following:
            yield trip.steps.stop, (kind, text)
        elif job.collect and (trip.services or trip.demand) and (at in sites or trip.reloading):
            yield trip.steps.stop, (kind, f"{text}. Finish")
        else:
            yield trip.steps.stop, ("finish", "Finish")


def _standing(solution: Solution, round: Tally, at: int) -> str:
    """Describe the wait or break that is a round's pause `at`, with what it waits for."""
    pause = round.pauses[at]
    ends = pause.begins + pause.seconds
    text = f"{pause.kind.capitalize()}, {time_text(pause.seconds)}, until"
    if opening := min(_openings_met(solution, round, at), default=None):
        time, what = opening
        if time < ends + _SAME_TIME:
            return f"{text} {what} at {clock_text(ends)}"
        # A plan may prolong a break, so as not to wait further on.
        if pause.kind == "wait" or pause.seconds > round.vehicle_type.break_seconds + SHORTEST_WAIT:
            return f"{text} {clock_text(ends)}, since {what} at {clock_text(time)}"
    return f"{text} {clock_text(ends)}"


def _openings_met(solution: Solution, round: Tally, at: int) -> Iterator[tuple[float, str]]:
    """Yield what the round reaches just as it opens, between its pause `at` and its next wait."""

    def met(hours: Hours, time: float, what: str) -> Iterator[tuple[float, str]]:
        return ((opens, what) for opens, _ in hours if abs(opens - time) < _SAME_TIME)

    last = round.steps.stop
    for pause in round.pauses[at + 1 :]:
        if pause.kind != "reload":
            last = pause.before_step
            break
        site = round.vehicle_type.site_at(_vertex_at(solution, round, pause.before_step))
        yield from met(site.hours, pause.begins, f"{site.name or 'the site'} opens")
    for number in range(round.pauses[at].before_step, last):
        step, time = solution.route.steps[number], solution.step_times[number]
        edge = solution.network.edges[step.edge]
        street = edge.name or "a street ahead"
        yield from met(edge.hours if step.service else (), time, f"{street} may be served")
        yield from met(edge.open_hours[step.start != edge.start], time, f"{street} opens")


def _vertex_at(solution: Solution, round: Tally, step: int) -> Hashable:
    steps = solution.route.steps
    return steps[step].start if step in round.steps else steps[step - 1].end
