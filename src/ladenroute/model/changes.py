"""What a plan changes against today's rounds."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from ladenroute.model.network import Network
from ladenroute.model.plan import Round
from ladenroute.model.route import Route
from ladenroute.model.today import Today


class Duty(NamedTuple):
    """A round's name, and its day."""

    round: str
    day: str | None

    def is_kept_in(self, new: "Duty") -> bool:
        """Whether a plan's round is this one of today's. One that has no day may get any."""
        return self.round == new.round and self.day in (None, new.day)


class Change(NamedTuple):
    """One service of an edge. `was` is None if it is new, and `now` if it is left undone."""

    edge: int
    was: Duty | None
    now: Duty | None


def changes_of(today: Today, route: Route, rounds: Sequence[Round]) -> list[Change]:
    """By edge."""
    was, now = defaultdict[int, list[Duty]](list), defaultdict[int, list[Duty]](list)
    for one in today.rounds:
        for edge in one.edges:
            was[edge].append(Duty(one.name, one.day))
    for step in route.steps:
        if step.service:
            now[step.edge].append(Duty(rounds[step.round].name, rounds[step.round].day))
    changes = list[Change]()
    for edge in sorted(was.keys() | now.keys()):
        ended, begun = list[Duty](), now[edge]
        for old in was[edge]:
            same = [new for new in begun if old.is_kept_in(new)]
            begun.remove(same[0]) if same else ended.append(old)
        changes += (Change(edge, old, new) for old, new in zip_longest(ended, begun))
    return changes


def share_changed(network: Network, today: Today, changes: Sequence[Change]) -> float:
    """The share of today's served length that goes to another round or day."""
    served = math.fsum(network.edges[edge].length for one in today.rounds for edge in one.edges)
    moved = math.fsum(network.edges[one.edge].length for one in changes if one.was and one.now)
    return moved / served if served else 0.0
