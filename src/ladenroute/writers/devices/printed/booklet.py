"""One HTML file for each round: an overview, and then the legs' maps beside their turns."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from importlib.resources import files
from itertools import accumulate

from ladenroute.model.solution import Solution
from ladenroute.writers.devices.course import Action, Course, Cue, courses_of
from ladenroute.writers.devices.file_sets import ending_of, mark_of
from ladenroute.writers.devices.legs import legs_in
from ladenroute.writers.devices.printed.frame import Atlas
from ladenroute.writers.devices.printed.maps import leg_map, round_map
from ladenroute.writers.devices.section import Section
from ladenroute.writers.devices.text import markup
from ladenroute.writers.fleet_wording import undone_note
from ladenroute.writers.listings import BROKEN, CHANGES
from ladenroute.writers.report import Report, report_of
from ladenroute.writers.stops import left_out_text, stops_of
from ladenroute.writers.track import step_times
from ladenroute.writers.wording import counted, credit_of, length_text, title_of, when_text

# A map for each leg gives some three legs a page. A longer round is printed close, with several
# legs on each map and two maps on each page.
_MOST_LEGS_WITH_OWN_MAPS = 120
_LINES_IN_HALF_A_PAGE = 42
_LETTERS_IN_A_LINE = 42
_MOST_STOPS_LISTED = 60
_UNNAMED_STREET = re.compile(r"(, and go back)? (onto|on|along) an unnamed street$")
_NOTE_ON_CLOSE_PRINT = (
    "<p>Each map shows several legs. A street that you pass twice has a line for each direction, "
    "and an instruction has the last two digits of its number.</p>"
)


def render_files(solution: Solution) -> dict[str, str]:
    atlas, report, documents = Atlas(solution.network), report_of(solution), {}
    times = step_times(solution)
    for course in courses_of(solution):
        ending = ending_of((course.round, course.rounds), key=course.key)
        documents[ending] = _Booklet(atlas, course, report, times).document(mark_of(ending))
    return documents


def _own(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _as_css_text(text: str) -> str:
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in text)


class _Booklet:
    def __init__(
        self, atlas: Atlas, course: Course, report: Report, times: list[tuple[float, float]]
    ) -> None:
        self._atlas, self._course, self._legs = atlas, course, legs_in(course)
        self._is_close = len(self._legs) > _MOST_LEGS_WITH_OWN_MAPS
        self._round = report.rounds[course.round - 1] if report.rounds else None
        self._unserved = report.unserved
        self._listings = report.listings
        self._solution = solution = course.solution
        self._steps = solution.route.steps[course.steps.start : course.steps.stop]
        self._times = times[course.steps.start : course.steps.stop]
        self._prices = dict(report.headline).get("Prices")
        lengths = (solution.network.edges[step.edge].length for step in self._steps)
        self._so_far = list(accumulate(lengths, initial=0.0))
        stops = (len(stops_of(solution.network, step)) for step in self._steps)
        self._stops_so_far = list(accumulate(stops, initial=0))

    def document(self, mark: str) -> str:
        course, network = self._course, self._solution.network
        which = f"Round {course.round} of {course.rounds}" if course.rounds > 1 else ""
        names = (course.title,) if course.title else (which, course.called)
        title = markup(": ".join(filter(None, (*names, title_of(network)))))
        footer = " · ".join(
            filter(None, (_as_css_text(course.title) or which, f"Plan {course.plan}"))
        )
        lines = [
            f'<!DOCTYPE html>\n<!-- {mark} -->\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<link rel="icon" href="data:,"><title>{title}</title>',
            f"<style>{_own('booklet.css')}",
            f'@page {{ @bottom-left {{ content: "{footer}" }} }}</style>',
            f"</head><body>{_own('symbols.svg')}<header><h1>{title}</h1><dl>",
            *(f"<div><dt>{name}</dt><dd>{markup(fact)}</dd></div>" for name, fact in self._facts()),
            f"</dl>{round_map(self._atlas, course, self._legs, self._unserved)}{_own('key.html')}",
            *([_NOTE_ON_CLOSE_PRINT] if self._is_close else []),
            *self._trips(),
            *self._spending(),
            *self._own_entries(),
            *self._streets_not_served(),
            *self._stops_left_out(),
            f'<p class="credit">{markup(credit_of(network))}</p></header>',
            '<main class="close">' if self._is_close else "<main>",
            *map(self._section, self._legs_by_map()),
            "</main></body></html>",
        ]
        return "\n".join(lines) + "\n"

    def _facts(self) -> Iterator[tuple[str, str]]:
        for name, figure in self._round.figures.items() if self._round else ():
            if name != "Name":  # The title has it.
                yield name, figure.text
        yield "Maps", counted(len(self._legs), "leg")
        yield "Plan", self._course.plan

    def _trips(self) -> Iterator[str]:
        starts = [self._course.steps.start + leg.cues[0].step for leg in self._legs]
        if self._round and len(self._round.trips) > 1:
            yield '<ul class="trips">'
            for trip in self._round.trips:
                first = min(bisect_left(starts, trip.steps.start) + 1, len(starts))
                last = bisect_left(starts, trip.steps.stop)
                legs = f"legs {first} to {last}" if last > first else f"leg {first}"
                yield f"<li><b>{trip.name}, {legs}:</b> {markup(trip.text)}</li>"
            yield "</ul>"

    def _spending(self) -> Iterator[str]:
        if self._round and self._round.spending_text:
            note = " Prices are assumed, in no named currency." if self._prices else ""
            yield f"<p><b>Money:</b> {self._round.spending_text}.{note}</p>"

    def _own_entries(self) -> Iterator[str]:
        """List the rules that this round breaks, and the streets that it gains or loses."""
        for title in (BROKEN, CHANGES):
            entries = self._listings.get(title, ())
            if own := [e for e in entries if not e.rounds or self._course.round - 1 in e.rounds]:
                yield f'<h3>{title}</h3><ul class="unserved">'
                yield from (f"<li>{markup(one.text)}</li>" for one in own)
                yield "</ul>"

    def _streets_not_served(self) -> Iterator[str]:
        """List the unserved streets. They belong to no round, so every sheet has them all."""
        if note := undone_note(self._solution):
            yield f"<p><b>{note}</b></p>"
        if self._unserved:
            yield '<h3>Not served, and marked × on the map</h3><ul class="unserved">'
            yield from (f"<li>{markup(street.text)}</li>" for street in self._unserved)
            yield "</ul>"

    def _stops_left_out(self) -> Iterator[str]:
        if missed := self._solution.stops_left_out:
            yield '<h3>Stops left out</h3><ul class="unserved">'
            for one in missed[:_MOST_STOPS_LISTED]:
                yield f"<li>{markup(left_out_text(self._solution.network, one))}</li>"
            if (rest := len(missed) - _MOST_STOPS_LISTED) > 0:
                yield f"<li>And {rest:,} more, which an .xlsx or .txt output lists.</li>"
            yield "</ul>"

    def _legs_by_map(self) -> Iterator[range]:
        """The indices of the legs that each map shows."""
        first, lines = 0, 0
        for at, leg in enumerate(self._legs):
            own = sum(1 + len(self._words(cue)) // _LETTERS_IN_A_LINE for cue in leg.cues)
            if at and (not self._is_close or lines + own > _LINES_IN_HALF_A_PAGE):
                yield range(first, at)
                first, lines = at, 0
            lines += own
        yield range(first, len(self._legs))

    def _section(self, legs: range) -> str:
        shown = Section(self._course, self._legs[legs[0]].start, self._legs[legs[-1]].end)
        last = len(self._steps) if shown.is_last else self._legs[legs.stop].cues[0].step
        starts = [cue.step for cue in shown.cues]
        name = f"Legs {legs[0] + 1} to {legs.stop}" if len(legs) > 1 else f"Leg {legs.stop}"
        rows = map(self._row, shown.cues, starts, [*starts[1:], last])
        begins, ends = self._so_far[starts[0]], self._so_far[last]
        when = ""
        if self._solution.job.vehicle and starts[0] < len(self._times):
            time = when_text(self._solution.job, self._times[starts[0]][0])
            when = f", at {time}" if self._course.called else f", {time} h into the round"
        return (
            f"<section>{leg_map(self._atlas, shown, name, legs.stop + 1, is_close=self._is_close)}"
            f'<div><h2><span class="leg">{name}</span>'
            f"<span>{self._length(ends - begins)}, from {self._length(begins)}{when}</span></h2>"
            f"<table>{''.join(rows)}</table></div></section>"
        )

    def _row(self, cue: Cue, step: int, end: int) -> str:
        if cue.manoeuvre is None:
            columns = 6 if self._course.called else 5
            return f'<tr class="halt"><td colspan="{columns}">{markup(cue.text)}</td></tr>'
        time = ""
        if self._course.called:
            time = f'<td class="time">{when_text(self._solution.job, self._times[step][0])}</td>'
        sign = cue.manoeuvre.name.lower()
        if sign == "u_turn" and self._solution.job.drive_on == "left":
            sign = "u_turn_right"
        change = " change" if cue.action is not Action.NONE else ""
        stops = self._stops_so_far[end] - self._stops_so_far[step]
        served = f" <small>{counted(stops, 'stop')}</small>" if stops else ""
        return (
            f'<tr class="{"served" if cue.service else "passed"}{change}">'
            f'<th>{cue.number or ""}</th><td><svg class="sign"><use href="#{sign}"/></svg></td>'
            f'<td class="words">{markup(self._words(cue))}{served}</td>'
            f'<td class="length">{self._length(self._so_far[end] - self._so_far[step])}</td>{time}'
            f'<td class="task"><span>{"SERVE" if cue.service else "pass"}</span></td></tr>'
        )

    def _words(self, cue: Cue) -> str:
        """Return a cue's text. Close print has no room to say that a street has no name."""
        return _UNNAMED_STREET.sub("", cue.text) if self._is_close and not cue.street else cue.text

    def _length(self, length: float) -> str:
        return length_text(self._solution.network, self._solution.job, length)
