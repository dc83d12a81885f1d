"""What today's files say of each round, before any street that two of them claim is settled."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from ladenroute.model.route import Step
from ladenroute.model.today import Disputed, Today, Unmatched


class Firmness(IntEnum):
    """How exactly a file points at an edge. The firmer claim wins."""

    OTHER_SIDE = 0  # The file goes along the street the other way.
    WHOLE_STREET = 1
    STRETCH = 2


class Label(NamedTuple):
    """A round as a file names it. Its `day` is None if the file gives none."""

    name: str
    day: str | None = None


@dataclass
class Draft:
    """A round's claims. `votes` counts the points and addresses on each edge."""

    place: str
    firmness: dict[int, Firmness] = field(default_factory=dict)
    votes: Counter[int] = field(default_factory=Counter)
    ranks: dict[int, float] = field(default_factory=dict)
    vehicles: dict[str, str] = field(default_factory=dict)  # Each with the place that names it.
    steps: tuple[Step, ...] = ()

    def claim(
        self,
        edges: Iterable[int],
        firmness: Firmness = Firmness.STRETCH,
        rank: float | None = None,
        votes: int = 0,
    ) -> None:
        for edge in edges:
            held = self.firmness.get(edge, Firmness.OTHER_SIDE)
            self.firmness[edge] = max(firmness, held)
            self.votes[edge] += votes
            if rank is not None and firmness >= held:
                earlier = self.ranks.get(edge, rank) if firmness == held else rank
                self.ranks[edge] = min(rank, earlier)


@dataclass
class Claims:
    """All that the files have given so far. `warnings` has one text for each kind of trouble."""

    drafts: dict[Label, Draft] = field(default_factory=dict)
    matched: list[str] = field(default_factory=list)
    unmatched: list[Unmatched] = field(default_factory=list)
    disputed: list[Disputed] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)

    def draft(self, label: Label, place: str) -> Draft:
        if label not in self.drafts:
            self.drafts[label] = Draft(place)
        return self.drafts[label]

    def warn(self, kind: str, text: str) -> None:
        self.warnings.setdefault(kind, text)

    def add(self, today: Today, place: str) -> None:
        """Take in rounds that are matched already."""
        for one in today.rounds:
            draft = self.draft(Label(one.name, one.day), place)
            for at, edge in enumerate(one.edges):
                draft.claim([edge], rank=one.ranks[at] if one.ranks else None)
            draft.steps = one.steps
            if one.vehicle:
                draft.vehicles.setdefault(one.vehicle, place)
        self.matched += today.matched
        self.unmatched += today.unmatched
        self.disputed += today.in_two_rounds
