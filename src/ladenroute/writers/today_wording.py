"""The sentences of a report on today's rounds: what they break, and what a plan saves on them."""

import math
from collections.abc import Iterable, Iterator, Sequence

from ladenroute.model.closures import as_streets
from ladenroute.model.solution import Solution
from ladenroute.writers.comparison import Comparison, Pair, today_text
from ladenroute.writers.figures import Fact
from ladenroute.writers.listings import (
    BROKEN,
    BROKEN_TODAY,
    CHANGES,
    IN_TWO_ROUNDS,
    UNMATCHED,
    Listings,
)
from ladenroute.writers.wording import counted, length_text, round_title

_MOST_NAMED = 4
_LEAST_SAVING = 0.0005  # Less would read 0.0%.
_MINIMISED = {"money": ("Money",), "time": ("Time",), "distance": ("Distance",)}


def today_facts(solution: Solution, compared: list[Comparison], listings: Listings) -> list[Fact]:
    """Say what a score finds, or how a plan compares with today. An edit's faults lead."""
    broken = (
        f"{len(solution.broken):,}, since it was changed by hand. Mend that before it is driven"
    )
    facts: list[Fact] = [(BROKEN, broken)] if solution.broken else []
    if solution.baseline is None:
        return facts
    if solution.before:
        facts += _against_today(solution, solution.before, compared, listings)
    else:
        facts += _of_a_score(solution, listings)
    facts += [("Matched", text.removesuffix(".")) for text in solution.baseline.given.matched]
    if unmatched := listings.get(UNMATCHED):
        facts.append((UNMATCHED, f"{len(unmatched):,} of the rows, shapes or stretches given"))
    if twice := listings.get(IN_TWO_ROUNDS):
        length = _length(solution, (edge for one in twice for edge in one.edges))
        facts.append((IN_TWO_ROUNDS, f"{length} of street, which is counted only once"))
    return facts


def _of_a_score(score: Solution, listings: Listings) -> Iterator[Fact]:
    broken = len(listings.get(BROKEN, ()))
    yield "Today", f"{counted(len(score.rounds), 'round')}, as driven now"
    yield BROKEN, f"{broken:,}" if broken else "none"
    yield "Missed", _missed_text(score) if score.missed else "no street"
    if searched := _searched(score):
        yield "Order", f"{searched}. The crews probably take longer"


def _missed_text(score: Solution) -> str:
    whole = _length(score, (at for at, edge in enumerate(score.network.edges) if edge.required))
    text = f"{_length(score, (at for *_, at in score.missed))} of the {whole} to serve"
    streets = as_streets([(edge, "") for edge, *_ in score.missed])
    if names := [one.name for one in streets if one.name]:
        text += f": {_some_of(names, len(streets))}"
    return text


def _against_today(
    solution: Solution, before: Solution, compared: list[Comparison], listings: Listings
) -> Iterator[Fact]:
    unlike = []
    broken = len(listings.get(BROKEN_TODAY, ()))
    if solution.broken:
        unlike.append(f"the plan breaks {counted(len(solution.broken), 'rule')}")
    elif broken:
        unlike.append(f"today's rounds break {counted(broken, 'rule')} that the plan keeps")
    if new := [one.edge for one in solution.changes if not one.was]:
        unlike.append(f"the plan serves {_length(solution, new)} that is in no round today")
    served = {step.edge for step in solution.route.steps if step.service}
    if beyond := served.intersection(at for *_, at in before.missed).difference(new):
        unlike.append(f"the plan serves {_length(solution, beyond)} that today's vehicles cannot")
    if dropped := [one.edge for one in solution.changes if not one.now]:
        unlike.append(f"the plan leaves out {_length(solution, dropped)} that is served today")
    saving = "" if dropped else _saving_text(solution, compared[0].pairs)
    if saving:
        yield "Saving", saving + ", but not like for like" * bool(unlike)
    if unlike:
        cure = ". For a fair comparison, add that to today's rounds, or leave it out of the job"
        yield "Not alike", ", and ".join(unlike) + cure * bool(new and not dropped)
    if searched := _searched(solution):
        so = "The real saving is probably larger" if saving else "Today probably costs more"
        yield "Order", f"{searched}. {so}"
    yield from (
        ("Dropped", f"{one.title}. Today: {today_text(one)}")
        for one in compared[1:]
        if one.number is None
    )
    yield CHANGES, _changes_text(solution)
    if broken:
        yield BROKEN_TODAY, counted(broken, "rule")


def _saving_text(solution: Solution, pairs: list[Pair]) -> str:
    """Give the saving in what the search minimises, and then what that does to the money."""
    wanted = _MINIMISED.get(solution.job.objective, ("Fuel", "Energy"))
    own = [one for one in pairs if one.heading in (wanted if solution.job.vehicle else ("Cost",))]
    money = [one for one in pairs if one.heading == "Money" and one not in own and one.saved]
    # Litres and kWh do not add up, so that only the money compares.
    if len(own) != 1:
        own, money = money, []
    if not own or not (text := _share_saved(own[0])):
        return ""
    for one in money:
        more = f", though the plan costs {one.difference.text} more" * (one.saved < 0)
        text += f", and {also}" if (also := _share_saved(one)) else more
    return text


def _share_saved(pair: Pair) -> str:
    today = pair.today.value
    assert isinstance(today, float | int)
    if pair.saved <= _LEAST_SAVING * abs(today):
        return ""
    what = f"today's {pair.heading.lower()}"
    if pair.saved >= today:  # A share of what is won back downhill would mean nothing.
        return f"{pair.difference.text} against {what}"
    return f"{pair.difference.text}, or {pair.saved / today:.1%} of {what}"


def _changes_text(solution: Solution) -> str:
    asked, moved = solution.change_options, [c.edge for c in solution.changes if c.was and c.now]
    where = "another round or day" if solution.job.days else "another round"
    text = f"none of today's streets goes to {where}"
    if moved:
        share = f"{solution.changed:.1%}" if (solution.changed or 0) >= 0.001 else "under 0.1%"
        text = f"{_length(solution, moved)} goes to {where}, which is {share} of today's streets"
    if "max_change" in asked:
        text += f" (at most {100 * asked['max_change']:.4g}% may)"
    if new := [one.edge for one in solution.changes if not one.was]:
        text += f". Besides, {_length(solution, new)} gets a round for the first time"
    if locked := asked.get("lock"):
        text += f". Locked: {', '.join(locked)}"
    return text


def _searched(solution: Solution) -> str:
    """Say which of today's rounds came with no order."""
    given = solution.baseline.given.rounds if solution.baseline else ()
    names = [round_title(one.name, one.day) for one in given if not one.has_order]
    which = "" if len(names) == len(given) else f" for {_some_of(names, len(names))}"
    return f"today's is not given{which}, so it was searched" if names else ""


def _some_of(names: Sequence[str], count: int) -> str:
    named = names[:_MOST_NAMED]
    return ", ".join(named) + f" and {count - len(named):,} more" * (count > len(named))


def _length(solution: Solution, edges: Iterable[int]) -> str:
    length = math.fsum(solution.network.edges[at].length for at in edges)
    return length_text(solution.network, solution.job, length)
