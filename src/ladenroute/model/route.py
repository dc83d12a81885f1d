"""A route: every edge that the vehicle drives, in order."""

import math
from collections import deque
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import groupby, repeat
from operator import attrgetter

from ladenroute.model.network import Network


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One pass along `instance.edges[edge]`. `load` is on board as the step begins.

    With a vehicle, `time` is the second since midnight at which it begins.
    """

    edge: int
    start: Hashable
    end: Hashable
    service: bool
    load: float
    round: int = 0
    trip: int = 0
    time: float | None = field(default=None, compare=False)


def steps_of(count: int, **columns: Iterable[object]) -> list[Step]:
    """From the values of each field. Filling the slots is far quicker than a frozen `__init__`."""
    steps = list(map(object.__new__, repeat(Step, count)))
    for name in (one.name for one in fields(Step)):
        deque(map(getattr(Step, name).__set__, steps, columns.get(name, repeat(None))), maxlen=0)
    return steps


@dataclass(frozen=True, kw_only=True)
class Route:
    """The steps to drive, and the required edges that were `skipped` as unreachable.

    With a fleet, `vehicles` names each round's type, and `undone` lists the required edges for
    which its vehicles or its hours did not suffice, once for each service that is missing. In a
    week, `days` holds each round's. `names` are the rounds' own, if they were given any.

    An `Editor` sets the rest, and a solve from this route keeps to it. `locked` says of each round
    whether it keeps its streets. `renamed` holds the day, old name and new name of today's rounds.
    """

    steps: tuple[Step, ...] = field(repr=False)
    skipped: tuple[int, ...] = ()
    vehicles: tuple[str, ...] = ()
    undone: tuple[int, ...] = ()
    days: tuple[str, ...] = ()
    names: tuple[str, ...] = field(default=(), compare=False)
    locked: tuple[bool, ...] = field(default=(), compare=False, repr=False)
    renamed: tuple[tuple[str | None, str, str], ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class OutdatedRoute(Route):
    """Its edges are numbered as an earlier edition read them. `advice` says what to do."""

    advice: str


def with_times(route: Route, times: Iterable[float | None]) -> Route:
    kept = {one.name: map(attrgetter(one.name), route.steps) for one in fields(Step)}
    return replace(route, steps=tuple(steps_of(len(route.steps), **{**kept, "time": times})))


def joined_rounds(rounds: Iterable[Iterable[Step]]) -> tuple[Step, ...]:
    """The steps of these rounds, with the rounds and trips numbered anew."""
    trips = [
        (round, list(steps))
        for round, own in enumerate(rounds)
        for _, steps in groupby(own, attrgetter("trip"))
    ]
    steps = [step for _, own in trips for step in own]
    columns = {one.name: map(attrgetter(one.name), steps) for one in fields(Step)}
    numbers = {
        "round": [round for round, own in trips for _ in own],
        "trip": [trip for trip, (_, own) in enumerate(trips) for _ in own],
    }
    return tuple(steps_of(len(steps), **{**columns, **numbers}))


def with_rounds(route: Route, numbers: Sequence[int]) -> Route:
    """The route with only these of its rounds, in this order."""
    rounds = {number: list(own) for number, own in groupby(route.steps, attrgetter("round"))}
    vehicles, days, names = (
        tuple(labels[number] for number in numbers if labels)
        for labels in (route.vehicles, route.days, route.names)
    )
    steps = joined_rounds(rounds[number] for number in numbers)
    locked = tuple(route.locked[number] for number in numbers if route.locked)
    return replace(route, steps=steps, vehicles=vehicles, days=days, names=names, locked=locked)


def day_of(route: Route, round: int) -> str | None:
    return route.days[round] if 0 <= round < len(route.days) else None


def is_u_turn(network: Network, step: Step, following: Step) -> bool:
    goes_back = following.end == step.start != step.end and step.trip == following.trip
    return goes_back and network.edges[step.edge].street == network.edges[following.edge].street


def length_of(network: Network, steps: Iterable[Step]) -> float:
    return math.fsum(network.edges[step.edge].length for step in steps)
