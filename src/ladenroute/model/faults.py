"""The rules that a route can break."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

# Where only these are broken, a route still gives an order in which to serve the streets.
FLEET_FAULTS = ("capacity", "site", "rounds", "shift", "clock", "hours", "break", "battery")
FaultKind = Literal[
    "step", "oneway", "limit", "turn", "end", "service", "unserved", "skipped", "load",
    "capacity", "site", "rounds", "shift", "clock", "hours", "break", "battery", "vehicle", "day",
]  # fmt: skip


@dataclass(frozen=True)
class Fault:
    """A broken rule. Its `round` counts from 0, and is None if the whole plan is at fault.

    `step` is the step that breaks it, or the first of the trip that does. `edge` is a street that
    is at fault though no step drives it.
    """

    kind: FaultKind
    round: int | None
    message: str
    step: int | None = field(default=None, repr=False, compare=False)
    edge: int | None = field(default=None, repr=False, compare=False)


def first_of_each_kind(faults: Sequence[Fault]) -> Iterator[str]:
    """Each one's message, with the number of its like."""
    for kind, count in Counter(fault.kind for fault in faults).items():
        message = next(fault.message for fault in faults if fault.kind == kind)
        yield message if count == 1 else f"{message} (and {count - 1:,} more of this kind)"
