"""Fit tasks into a round, whose own tasks keep their order.

A search of that order would find savings that have nothing to do with the move.
"""

import math
from collections.abc import Iterator

import numpy as np

from ladenroute.graph.distances import distances_between
from ladenroute.jit import Flags, Floats, Ints
from ladenroute.sequence.drives import services_driven
from ladenroute.sequence.plan import PlannedRound, overrun, round_clock, round_cost, sequence_in
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.split import as_one_trip
from ladenroute.solver.fleets.fitting import round_of

_FAR = 1e15  # In place of infinity, so that differences stay numbers.
_TERMINAL = -1
_PASSES = 2  # Each ends with new trips and directions.
_GAPS_A_PASS, _TRIES_A_TASK = 25_000, 2
_TIMES_OF_DAY = 12


def with_runs(own: Problem, trips: PlannedRound, runs: list[Ints]) -> PlannedRound | None:
    """Each run is services that followed each other in their last round. None if there is no way.

    The round may pass its limits.
    """
    tasks = own.task_of_copy[np.concatenate(runs) >> 1]
    tour, rng, found = _Tour(own, trips), np.random.default_rng(0), list[PlannedRound]()
    for run in sorted(runs, key=len, reverse=True):
        tour.insert(run)
    for turn in range(_PASSES + 1):
        if turn:
            tries = min(_GAPS_A_PASS // len(tour.services), _TRIES_A_TASK * len(tasks))
            tour.shift_some(tasks, tries, rng)
        if new := round_of(own, tour.sequence):
            found.append(new)
            tour = _Tour(own, new)
    if not found or min(round_clock(own, one).lateness for one in found):
        old = sequence_in(own, trips) if trips else tasks[:0]
        new_order = tour.sequence[np.isin(tour.sequence, tasks)]
        found += filter(None, (round_of(own, one) for one in _as_a_block(own, old, new_order)))
    return min(found, key=lambda one: (overrun(own, one), round_cost(own, one)), default=None)


def with_old_cuts(own: Problem, old: PlannedRound, new: PlannedRound) -> PlannedRound:
    """The new order between the old reloads, unless the move is what makes new ones pay."""
    best, sequence = round_of(own, sequence_in(own, old)), sequence_in(own, new)
    unclaimed = round_cost(own, old) - round_cost(own, best or old)
    if not 1e-9 * abs(round_cost(own, new)) < unclaimed < math.inf:
        return new
    trip_of_task = np.zeros(own.size, np.int64)
    for number, trip in enumerate(old):
        trip_of_task[sequence_in(own, [trip])] = number
    numbers = np.maximum.accumulate(trip_of_task[sequence])
    parts = [sequence[numbers == number] for number in range(len(old))]
    if not all(len(part) and own.loads[part].sum() <= own.fleet.capacity for part in parts):
        return new
    kept = [as_one_trip(own, part, *trip[1:3]) for part, trip in zip(parts, old, strict=True)]
    is_as_good = round_cost(own, kept) <= round_cost(own, new) + 1.5 * unclaimed
    return kept if is_as_good and overrun(own, kept) <= overrun(own, new) else new


def _as_a_block(own: Problem, old: Sequence, new: Sequence) -> Iterator[Sequence]:
    """The nearest place may be at the wrong time of day."""
    if len(own.first_tasks) and len(old):
        ends = (0, len(old) - 1) if own.job.collect else (1, len(old))
    else:
        ends = (0, len(old))
    for at in np.unique(np.linspace(*ends, _TIMES_OF_DAY).round().astype(int)):
        yield np.insert(old, at, new)


class _Tour:
    """A round's services and terminals in a row, each with its two places. Loads do not count."""

    def __init__(self, own: Problem, trips: PlannedRound) -> None:
        self._own, entry = own, own.tasks.entry
        rows = [np.array([[_TERMINAL, *[trips[0].start if trips else own.tasks.start] * 2]])]
        for services, end in [(trip.services, trip.end) for trip in trips] or [
            (np.empty(0, np.int64), own.tasks.end)
        ]:
            rows.append(np.column_stack([services, entry[services], entry[services ^ 1]]))
            rows.append(np.array([[_TERMINAL, end, end]]))
        self._rows = np.concatenate(rows)
        self._gaps = self._lengths(self._rows[:-1, 2], self._rows[1:, 1])

    @property
    def services(self) -> Ints:
        return self._rows[:, 0]

    @property
    def sequence(self) -> Sequence:
        tasks: Sequence = self._own.task_of_copy[self.services[self.services >= 0] >> 1]
        return tasks

    def insert(self, run: Ints) -> None:
        """Where it adds the least, forwards or backwards."""
        entry, rows = self._own.tasks.entry, self._rows
        options = list[tuple[float, int, Ints, Floats]]()
        for services in (run, run[::-1] ^ 1):
            ins, outs = entry[services], entry[services ^ 1]
            within = self._lengths(outs[:-1], ins[1:])
            driven = np.minimum(services_driven(self._own, services).length, _FAR).sum()
            if options and driven >= _FAR:
                continue
            to, on = self._lengths(rows[:-1, 2], ins[0]), self._lengths(outs[-1], rows[1:, 1])
            at = int((more := to + on - self._gaps).argmin())
            gaps = np.concatenate([to[at : at + 1], within, on[at : at + 1]])
            new = np.column_stack([services, ins, outs])
            options.append((more[at] + within.sum() + driven, at, new, gaps))
        _, at, new, gaps = min(options, key=lambda option: option[0])
        self._rows = np.concatenate([rows[: at + 1], new, rows[at + 1 :]])
        self._gaps = np.concatenate([self._gaps[:at], gaps, self._gaps[at + 1 :]])

    def shift_some(self, tasks: Ints, tries: int, rng: np.random.Generator) -> None:
        """Take out stretches of these tasks, mostly at long deadheads, and insert them."""
        is_new: Flags = np.isin(self._own.task_of_copy, tasks)
        for _ in range(tries):
            may_move = (self.services >= 0) & is_new[self.services >> 1]
            weights = (np.clip(self._gaps, 0, None) + 1e-9)[may_move[1:]]
            first = int(rng.choice(np.flatnonzero(may_move), p=weights / weights.sum()))
            most = int(may_move[first:].argmin())
            weights = np.clip(self._gaps[first : first + most], 0, None) + 1e-9
            end = first + 1 + int(rng.choice(most, p=weights / weights.sum()))
            rows, run = self._rows, self.services[first:end]
            bridge = self._lengths(rows[first - 1 : first, 2], rows[end : end + 1, 1])
            self._rows = np.concatenate([rows[:first], rows[end:]])
            self._gaps = np.concatenate([self._gaps[: first - 1], bridge, self._gaps[end:]])
            self.insert(run)

    def _lengths(self, sources: Ints, targets: Ints) -> Floats:
        lengths: Floats = np.minimum(
            distances_between(self._own.tasks.distances, sources, targets), _FAR
        )
        return lengths
