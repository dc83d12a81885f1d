"""What every method shares while it runs: limits, randomness, threads and the best sequence."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ladenroute.jit import clock
from ladenroute.model.solution import Progress, StopReason
from ladenroute.sequence.problem import Sequence

# A cost within this share of the lower bound counts as optimal.
PROOF_TOLERANCE = 1e-9

_SECONDS_BETWEEN_REPORTS = 0.1
_EFFORT_IN_A_HURRY, _MOST_TASKS_FINISHED_IN_A_HURRY = 0.05, 5000
_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")


def improvement_on(cost: float) -> float:
    """What a new cost must be below to be better by more than rounding."""
    return cost * (1 - 1e-12)


@dataclass(kw_only=True)
class Run:
    """Only the method's own thread may `offer` or `report`. Any thread may ask `should_stop`."""

    rng: np.random.Generator
    threads: int = 1
    time_limit: float = math.inf
    iterations: int | None = None
    on_progress: Callable[[Progress], object] | None = None
    on_report: Callable[[], None] | None = None
    asked_to_stop: Callable[[], bool] = lambda: False
    reserved: float = 0.0  # Seconds of the time limit that finishing the route will take.
    started: float = field(default_factory=clock)

    initial: Sequence | None = None
    best: Sequence | None = None
    cost: float = math.inf
    lower_bound: float = 0.0
    ends_at_proof: bool = True  # A search that minds more than the cost goes on.
    knows_parity: bool = False
    interrupted: bool = False
    ran_out_of_time: bool = False
    # The clock has shaped a part of the search, but need not end the rest.
    was_hurried: bool = False
    ran_out_of_memory: bool = False
    kept: dict[type, Any] = field(default_factory=dict)  # What its side runs take up again.

    _pool: ThreadPoolExecutor | None = None
    _reported_at: float = -math.inf
    _fraction: float = 0.0
    stage_began: float = 0.0
    _stage_span: tuple[float, float] = (0.0, 1.0)  # The fractions of the whole that it covers.

    @property
    def seconds(self) -> float:
        return clock() - self.started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.time_limit - min(self.reserved, self.time_limit / 2) - self.seconds)

    @property
    def best_sequence(self) -> Sequence:
        if self.best is None:
            raise AssertionError("a method must offer a sequence before it stops")
        return self.best

    @property
    def proved(self) -> bool:
        return self.meets_bound(self.cost)

    @property
    def stop_reason(self) -> StopReason:
        if self.proved:
            return "proved"
        if self.interrupted:
            return "interrupted"
        if self.ran_out_of_memory:
            return "memory_limit"
        return "time_limit" if self.ran_out_of_time or self.was_hurried else "finished"

    def finishing_effort(self, tasks: int) -> float:
        """The share of their usual work that the steps after a search get: splitting and tidying.

        A run that is interrupted or late is in a hurry. A small problem then still gets a little.
        """
        is_late = self.reserved > 0 and self.seconds + self.reserved / 2 > self.time_limit
        if self.interrupted or is_late:
            return _EFFORT_IN_A_HURRY * (tasks <= _MOST_TASKS_FINISHED_IN_A_HURRY)
        return 1.0

    def meets_bound(self, cost: float) -> bool:
        return self.lower_bound > -math.inf and cost <= self.lower_bound + PROOF_TOLERANCE * abs(
            self.lower_bound
        )

    def should_stop(self) -> bool:
        if self.seconds_left == 0:
            self.ran_out_of_time = True
        return (
            self.ran_out_of_time or self.was_interrupted() or (self.proved and self.ends_at_proof)
        )

    def was_interrupted(self) -> bool:
        self.interrupted = self.interrupted or self.asked_to_stop()
        return self.interrupted

    def offer(self, sequence: Sequence, cost: float) -> None:
        """Keep a sequence if it is the best so far."""
        if cost < self.cost:
            self.best, self.cost = sequence.copy(), float(cost)

    def raise_bound(self, bound: float) -> None:
        self.lower_bound = max(self.lower_bound, float(bound))

    def report(self, fraction: float = 0.0, *, force: bool = False) -> None:
        """Tell the caller how far the method is: often at first, then ten times a second."""
        if self.on_report:
            self.on_report()
        now, (low, high), began = self.seconds, self._stage_span, self.stage_began
        by_clock = (now - began) / (self.time_limit - began) if self.time_limit > began else 1.0
        self._fraction = max(self._fraction, low + (high - low) * min(1.0, max(fraction, by_clock)))
        pause = min(_SECONDS_BETWEEN_REPORTS, now / 4)
        if self.on_progress and (force or now >= self._reported_at + pause):
            self._reported_at = now
            bound = min(self.lower_bound, self.cost)
            self.on_progress(
                Progress(seconds=now, fraction=self._fraction, cost=self.cost, lower_bound=bound)
            )

    def rounds(self, default: int) -> Iterator[int]:
        """Count up to the caller's `iterations`, or else the default, unless it is time to stop."""
        count = default if self.iterations is None else self.iterations
        for number in range(count):
            self.report(number / count)
            if self.should_stop():
                return
            yield number

    def in_parallel(
        self, work: Callable[[_Item], _Answer], items: Iterable[_Item]
    ) -> list[_Answer]:
        """Map over the run's threads. The answers keep the items' order."""
        return list(self.begin(work, items))

    def begin(self, work: Callable[[_Item], _Answer], items: Iterable[_Item]) -> Iterator[_Answer]:
        """The same, but it waits for each answer only when that is asked for."""
        if self.threads == 1:
            return map(work, items)
        self._pool = self._pool or ThreadPoolExecutor(self.threads)
        return self._pool.map(work, items)

    @contextmanager
    def stage(self, share: float) -> Iterator[None]:
        """A search of its own within this run, on a share of the time that is left.

        Any other budget, such as the default or a count of iterations, it has in full.
        """
        limit, (low, high) = self.time_limit, self._stage_span
        self.stage_began, self._stage_span = self.seconds, (low, end := low + share * (high - low))
        if limit < math.inf:
            self.time_limit -= (1 - share) * self.seconds_left
        try:
            yield
        finally:
            self.time_limit, self.stage_began, self._stage_span = limit, self.seconds, (end, high)
            self.was_hurried, self.ran_out_of_time = self.was_hurried or self.ran_out_of_time, False

    @contextmanager
    def side_run(self, share: float, *, same_problem: bool) -> Iterator["Run"]:
        """A run on a share of this one's limits, which Ctrl-C stops too.

        On the same problem it starts from this run's best, and hands its own back.
        """
        side = Run(
            rng=self.rng,
            threads=self.threads,
            time_limit=self.seconds_left * share,
            iterations=None if self.iterations is None else math.ceil(self.iterations * share),
            asked_to_stop=self.was_interrupted,
            kept=self.kept,
        )

        def share_with(taker: Run, giver: Run) -> None:
            taker.raise_bound(giver.lower_bound)
            if giver.best is not None:
                taker.offer(giver.best, giver.cost)

        def hand_back(_: object) -> None:
            share_with(self, side)
            self.report()

        if same_problem:
            share_with(side, self)
            side.on_progress = hand_back
        try:
            yield side
        finally:
            side.close()
            if same_problem:
                share_with(self, side)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
