"""The lists of a report on today's rounds: broken rules, what was not matched, and changes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ladenroute.model.changes import Duty
from ladenroute.model.closures import as_streets
from ladenroute.model.solution import Solution
from ladenroute.model.today import Today
from ladenroute.writers.fault_wording import faults_in_words
from ladenroute.writers.figures import Figure, length_figure, name_figure
from ladenroute.writers.places import coordinates_text, is_map
from ladenroute.writers.wording import round_title


class Entry(NamedTuple):
    """A line of a list: its `subject` and a `remark` in words, and as the `figures` of a table.

    A map shows its `edges`. It concerns these `rounds`, which count from 0. A short list has
    some of each `kind`.
    """

    subject: str
    remark: str
    figures: dict[str, Figure]
    edges: Sequence[int] = ()
    rounds: Sequence[int] = ()
    kind: str = ""

    @property
    def text(self) -> str:
        return f"{self.subject}: {self.remark}" if self.remark else self.subject


BROKEN, BROKEN_TODAY, CHANGES = "Broken rules", "Broken today", "Changes"
UNMATCHED, IN_TWO_ROUNDS = "Not matched", "In two rounds"
Listings = dict[str, list[Entry]]  # By their titles.


def listings_of(solution: Solution) -> Listings:
    """Return the lists that have any entries."""
    listings = {BROKEN: list(_broken_rules(solution))} if solution.broken else {}
    if solution.baseline is None:
        return listings
    given, before = solution.baseline.given, solution.before
    listings |= {
        CHANGES: sorted(_changes(solution), key=lambda one: one.kind) if before else [],
        BROKEN_TODAY if before else BROKEN: list(_broken_rules(before or solution)),
        UNMATCHED: list(_unmatched(given)),
        IN_TWO_ROUNDS: list(_in_two_rounds(solution, given)),
    }
    return {title: entries for title, entries in listings.items() if entries}


def some_of_each_kind(entries: list[Entry], count: int) -> list[Entry]:
    """Pick so many, by turns from each kind, and keep their order."""
    so_far, turns = Counter[str](), []
    for at, one in enumerate(entries):
        so_far[one.kind] += 1
        turns.append((so_far[one.kind], at))
    return [entries[at] for at in sorted(at for _, at in sorted(turns)[:count])]


def _broken_rules(score: Solution) -> Iterator[Entry]:
    """The streets that are missed have a list of their own."""
    for fault in faults_in_words(score):
        if fault.kind != "unserved":
            rounds = [] if fault.round is None else [fault.round]
            names = [round_title(score.rounds[at].name, score.rounds[at].day) for at in rounds]
            figures = _named(Round="".join(names), Rule=fault.kind, What=fault.message)
            has_street = fault.step is not None and fault.kind not in ("capacity", "site")
            edges = [score.route.steps[fault.step or 0].edge] if has_street else []
            edges += [] if fault.edge is None else [fault.edge]
            yield Entry(fault.message, "", figures, edges, rounds, fault.kind)


def _unmatched(given: Today) -> Iterator[Entry]:
    for place, text, reason, near in given.unmatched:
        remark = reason.removesuffix(".") + f". Is it {' or '.join(near)}?" * bool(near)
        figures = _named(Place=place, Text=text, Reason=reason, Similar=", ".join(near))
        yield Entry(f'{place}, "{text}"' if text else place, remark, figures)


def _in_two_rounds(solution: Solution, given: Today) -> Iterator[Entry]:
    claims = [[*map(round_title, one.rounds)] for one in given.in_two_rounds]
    remarks = [f"in {' and '.join(names)}, and counted for {names[0]}" for names in claims]
    edges = [one.edge for one in given.in_two_rounds]
    for entry, first in _by_street(solution, edges, remarks):
        own = {"Rounds": ", ".join(claims[first]), "Counted for": claims[first][0]}
        yield entry._replace(figures=entry.figures | _named(**own))


def _changes(solution: Solution) -> Iterator[Entry]:
    def title(duty: Duty | None) -> str:
        return round_title(*duty) if duty else "no round"

    changes = solution.changes
    remarks = [f"from {title(one.was)} to {title(one.now)}" for one in changes]
    duties = [Duty(one.name, one.day) for one in solution.rounds]
    for entry, first in _by_street(solution, [one.edge for one in changes], remarks):
        _, was, now = changes[first]
        figures = entry.figures | _named(From=title(was), To=title(now))
        rounds = [
            at for at, one in enumerate(duties) if one == now or (was and was.is_kept_in(one))
        ]
        yield entry._replace(figures=figures, rounds=rounds, kind="moved" if was else "new")


def _by_street(
    solution: Solution, edges: list[int], remarks: list[str]
) -> Iterator[tuple[Entry, int]]:
    """Gather the edges with one name and one remark. Each entry comes with its first's position."""
    network = solution.network
    listed = [(network.edges[at], remark) for at, remark in zip(edges, remarks, strict=True)]
    for name, remark, metres, members in as_streets(listed):
        edge, length = listed[members[0]][0], length_figure(solution, metres)
        near = coordinates_text(network, network.shape_of(edge)[0]) if is_map(network) else ""
        street = name or ("An unnamed street" if near else f"A street at {edge.start}")
        subject = f"{street}, {length.text}" + (f" near {near}" if near and not name else "")
        figures = {**_named(Street=street, Near=near), "Length": length}
        yield Entry(subject, remark, figures, [edges[at] for at in members]), members[0]


def _named(**texts: str) -> dict[str, Figure]:
    return {heading: name_figure(text) for heading, text in texts.items()}
