"""The turn sheet, as plain text."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from ladenroute.model.solution import Solution
from ladenroute.model.text import printable
from ladenroute.writers.halts import Halt, halts_of
from ladenroute.writers.instructions import Instruction, instructions_of
from ladenroute.writers.report import Report, report_of
from ladenroute.writers.stops import left_out_text
from ladenroute.writers.track import step_times
from ladenroute.writers.wording import credit_of, length_text, title_of, when_text

_SheetRow = dict[str, str]  # By the headings of the columns.
_HEADINGS = ("No.", "At", "For", "Time", "Stops", "Job", "Instruction")


def render(solution: Solution) -> str:
    network, report = solution.network, report_of(solution)
    lines = [title_of(network), ""]
    if table := report.table:
        width = max(len(heading) for heading, _ in table)
        lines += [*(f"{heading:<{width}}  {row}" for heading, row in table), ""]
    lines += [f"{heading}: {fact}" for heading, fact in report.headline]
    lines += [f"{day.name}: {day.text}" for day in report.days]
    lines += _sections(solution, report)
    for title, entries in report.listings.items():
        lines += ["", f"{title}:", *(f"  {one.text}" for one in entries)]
    if report.unserved:
        lines += ["", "Not served:", *(f"  {street.text}" for street in report.unserved)]
    if missed := solution.stops_left_out:
        lines += ["", "Stops left out:", *(f"  {left_out_text(network, one)}" for one in missed)]
    if credit := credit_of(network):
        lines += ["", credit]
    return "".join(f"{printable(line)}\n" for line in lines)


def _sections(solution: Solution, report: Report) -> Iterator[str]:
    """Yield each round's lines. It counts instructions and distances afresh, for its own driver."""
    rounds, legs = report.rounds, defaultdict(list)
    for leg in instructions_of(solution):
        legs[solution.route.steps[leg.step].round].append(leg)
    if not rounds:
        nowhere = length_text(solution.network, solution.job, 0)
        yield from _table([{"At": nowhere, "Instruction": "Finish"}])
    times = step_times(solution)
    halts, heads = halts_of(solution), {day.rounds[0]: day for day in report.days if day.rounds}
    for at in [at for day in report.days for at in day.rounds] or range(len(rounds)):
        one = rounds[at]
        if day := heads.get(at):
            yield from ("", f"===== {day.name}: {day.text} =====")
        if len(solution.trip_tallies) > 1 or one.called or one.has_own_name:
            yield ""
            yield f"{one.name}{'' if one.has_own_name else f' of {len(rounds)}'}: {one.line}"
        if one.today:
            yield f"  Today: {one.today}"
        if one.spending_text and len(rounds) > 1:
            yield f"  Money: {one.spending_text}"
        yield from (f"  {trip.name}: {trip.text}" for trip in one.trips if len(one.trips) > 1)
        yield from _table(list(_rows(solution, legs[at], halts[at], times)))


def _rows(
    solution: Solution,
    legs: list[Instruction],
    halts: list[Halt],
    times: list[tuple[float, float]],
) -> Iterator[_SheetRow]:
    job, set_out = solution.job, legs[0].begins
    length = partial(length_text, solution.network, job)

    def row(distance: float, seconds: float, action: str, text: str) -> _SheetRow:
        time = {"Time": when_text(job, seconds)} if job.vehicle else {}
        return time | {"At": length(distance), "Job": action, "Instruction": text}

    halts_at = defaultdict(list)
    for halt in halts:
        action = "" if halt.kind == "finish" else halt.kind.upper()
        halts_at[halt.step].append((halt.begins, action, halt.text))
    yield from (row(0, *halt) for halt in halts_at[legs[0].step])
    for number, leg in enumerate(legs, 1):
        begins, action = leg.begins - set_out, "SERVE" if leg.service else "pass"
        own = {"No.": str(number), "For": length(leg.length)}
        own |= {"Stops": f"{leg.stops:,}"} if leg.stops else {}
        yield own | row(begins, times[leg.step][0], action, leg.instruction)
        yield from (row(begins + leg.length, *halt) for halt in halts_at[leg.end])


def _table(rows: list[_SheetRow]) -> list[str]:
    used = set[str]().union(*rows)
    headings = [heading for heading in _HEADINGS if heading in used]
    lines = [headings, *([row.get(heading, "") for heading in headings] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)][:-1]
    return ["", *("  ".join([*map(str.rjust, line, widths), line[-1]]) for line in lines)]
