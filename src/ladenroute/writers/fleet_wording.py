"""A fleet's day in words: who goes out, when, and what is left undone."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from ladenroute.model.closures import as_streets
from ladenroute.model.days import days_due
from ladenroute.model.fleet import Fleet
from ladenroute.model.hours import clock_text
from ladenroute.model.plan import Tally
from ladenroute.model.solution import Solution
from ladenroute.writers.halts import SHORTEST_WAIT
from ladenroute.writers.wording import counted, credit_of, length_text, time_text

_REASONS_NAMED, _STREETS_NAMED = 4, 3


def vehicles_text(solution: Solution) -> str:
    """Say which types go out, and which stay at home. In a week, each type's busiest day counts."""
    job, out = solution.job, Counter[str]()
    for day in {one.day for one in solution.rounds}:
        out |= Counter(one.vehicle or "" for one in solution.rounds if one.day == day)
    out = Counter({name: out[name] for name in (one.vehicle or "" for one in solution.rounds)})
    at_home = Counter({one.name: int(one.available) for one in solution.fleet.types}) - out
    text = f"{out.total():,} of {out.total() + at_home.total():,} out"
    text += f": {_so_many(out)}" if out else ""
    text += f", for {counted(len(solution.rounds), 'round')} in the week" * bool(job.days)
    idle = "Given no work" if any(row.start_at is not None for row in job.fleet) else "At home"
    return f"{text}. {idle}: {_so_many(at_home)}" if at_home else text


def _so_many(vehicles: dict[str, int]) -> str:
    return ", ".join(f"{count:,} x {name}" for name, count in vehicles.items())


def vehicles_by_depot(fleet: Fleet) -> dict[Hashable, list[str]]:
    """Return each depot's types of vehicle, whether they go out or not."""
    depots = defaultdict(list)
    for one in fleet.types:
        depots[one.depot].append(one.name)
    return depots


def day_text(rounds: Sequence[Tally]) -> str:
    """Say when these rounds begin and end, with their breaks and waits."""
    begins = min(one.vehicle_type.start for one in rounds)
    ends = max(one.vehicle_type.start + one.duration for one in rounds)
    text, standing = f"{clock_text(begins)} to {clock_text(ends)}", []
    if breaks := seconds_of(rounds, "break"):
        standing.append(f"{counted(len(breaks), 'break')} ({time_text(math.fsum(breaks))})")
    if (waiting := math.fsum(seconds_of(rounds, "wait"))) >= SHORTEST_WAIT:
        standing.append(f"{time_text(waiting)} of waiting")
    return f"{text} with {' and '.join(standing)}" if standing else text


def seconds_of(rounds: Sequence[Tally], kind: str) -> list[float]:
    """Return how long each pause of one kind lasts."""
    return [pause.seconds for one in rounds for pause in one.pauses if pause.kind == kind]


def shortfall_facts(solution: Solution) -> Iterator[tuple[str, str]]:
    """Yield how much is undone and why, what binds, and which vehicles would do the rest."""
    if not solution.undone:
        return
    lengths, names = defaultdict[str, float](float), defaultdict[str, list[str]](list)
    for name, reason, length, _ in as_streets([one[:2] for one in solution.undone]):
        lengths[reason] += length
        names[reason] += [name] if name else []
    yield "Undone", f"{undone_text(solution)}. An .xlsx or .txt output lists each street"
    reasons = sorted(lengths, key=lambda reason: -lengths[reason])
    for reason in reasons[:_REASONS_NAMED]:
        text = f"{reason}: {_length(solution, lengths[reason])}"
        examples = ", ".join(names[reason][:_STREETS_NAMED])
        yield "  Because", f"{text}, as in {examples}" if examples else text
    if rest := [lengths[reason] for reason in reasons[_REASONS_NAMED:]]:
        others = counted(len(rest), "other reason")
        yield "  Because", f"of {others}: {_length(solution, math.fsum(rest))}"
    if shortfall := solution.shortfall:
        yield from (("Binds", sentence.removesuffix(".")) for sentence in shortfall.binds)
        if more := {name: count for name, count in shortfall.more_vehicles.items() if count}:
            yield "Needs", f"{_so_many(more)} more, in the best plan found. Fewer may do"


def undone_text(solution: Solution) -> str:
    """Say how much is undone, as in "1.20 km of the 30.00 km to serve"."""
    length = math.fsum(edge.length for edge, *_ in solution.undone)
    served, week = (edge for edge in solution.network.edges if edge.required), solution.job.days
    whole = math.fsum(edge.length * len(days_due(edge.days, week)) for edge in served)
    text = f"{_length(solution, length)} of the {_length(solution, whole)} to serve"
    stops = sum(len(edge.stops) for edge, *_ in solution.undone)
    return f"{text}, with {counted(stops, 'stop')}" if stops else text


def undone_note(solution: Solution) -> str:
    """Return a sentence for a file with no room for a list, or nothing if the plan is whole."""
    return f"The plan leaves undone {undone_text(solution)}." if solution.undone else ""


def remarks_on(solution: Solution) -> str:
    """Return what a device's file says of the whole plan: what is undone, and the map's credit."""
    return f"{undone_note(solution)} {credit_of(solution.network)}".strip()


def _length(solution: Solution, length: float) -> str:
    return length_text(solution.network, solution.job, length)
