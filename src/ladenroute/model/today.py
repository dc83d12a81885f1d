"""How the work is done now: today's rounds, matched to the edges of a network."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ladenroute.model.route import Step


@dataclass(frozen=True, kw_only=True)
class TodayRound:
    """No other round has both its `name` and its `day`. What is None or empty is left open.

    It serves the `edges`, which are required ones. `ranks` holds a number for each: they are served
    by rising rank, and those of equal rank in any order. `steps` are its whole drive, from its
    start to its end, with trips that count from 0. Their `round` and `load` mean nothing.
    """

    name: str
    edges: tuple[int, ...] = field(repr=False)
    vehicle: str | None = None  # A row of the job's fleet.
    day: str | None = None  # One of the job's days.
    ranks: tuple[float, ...] = field(default=(), repr=False)
    steps: tuple[Step, ...] = field(default=(), repr=False)
    is_locked: bool = False  # By hand, in a route to start from.

    @property
    def has_order(self) -> bool:
        """Whether its order was given, and needs no search."""
        return bool(self.steps) or len(set(self.ranks)) > 1 or len(self.edges) < 2


class Unmatched(NamedTuple):
    """A row, shape or stretch that names no street to serve. `near` holds similar names."""

    place: str
    text: str
    reason: str
    near: tuple[str, ...] = ()


class Disputed(NamedTuple):
    """An edge that several rounds claim. It went to the first of these."""

    edge: int
    rounds: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Today:
    """Each round serves an edge at least, and no edge is served more often than the job asks.

    `matched` says for each file how much of it was matched, in a sentence.
    """

    rounds: tuple[TodayRound, ...]
    matched: tuple[str, ...] = ()
    unmatched: tuple[Unmatched, ...] = ()
    in_two_rounds: tuple[Disputed, ...] = ()


def with_new_names(today: Today, renamed: Iterable[tuple[str | None, str, str]]) -> Today:
    """Each change is a round's day, its old name and its new one, which must be free."""
    rounds = today.rounds
    for day, old, new in renamed:
        if not any((one.day, one.name) == (day, new) for one in rounds):
            rounds = tuple(
                replace(one, name=new) if (one.day, one.name) == (day, old) else one
                for one in rounds
            )
    return replace(today, rounds=rounds)
