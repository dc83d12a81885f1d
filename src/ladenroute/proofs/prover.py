"""Raise a run's lower bound, cheapest step first, until it meets the best cost."""

import math
from contextlib import suppress

from ladenroute.graph import t_join
from ladenroute.graph.distances import StoppedError
from ladenroute.proofs import lagrangian
from ladenroute.proofs.labels.guide import Guide, build_guide, guide_bytes
from ladenroute.proofs.labels.search import search_labels, width_within
from ladenroute.proofs.simple import join_bound
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.postman import deadheads_by_parity, postman_sequence
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import PROOF_TOLERANCE, Run

_SHARE_FOR_PARITY, _SHARE_FOR_PROOF = 0.25, 0.8  # Of the time left.
_AN_INSTANT = 0.02  # Seconds.
_FIRST_SHARE_OF_GAP = 1 / 16
_GROWTH = 3.0  # Of the work, from one pass to the next.


def has_time_for_parity(problem: Problem, run: Run, share: float) -> bool:
    spare = 0.0 if run.interrupted else run.seconds_left * share
    return len(problem.graph.length) * t_join.SECONDS_AN_EDGE <= max(spare, _AN_INSTANT)


def quick_join(problem: Problem, run: Run) -> t_join.Join:
    """Found once for all of a solve's searches. Raises StoppedError."""
    known: dict[bytes, t_join.Join] = run.kept.setdefault(t_join.Join, {})
    if (odd := problem.odd_vertices.tobytes()) not in known:
        known[odd] = deadheads_by_parity(problem, should_stop=run.should_stop)
    return known[odd]


def join_meanwhile(problem: Problem, run: Run) -> None:
    """For another thread, while this one measures the distances. The join needs none."""
    is_slow = len(problem.graph.length) > t_join.MOST_EDGES_TO_DRAIN_AT_ONCE
    if is_slow and has_time_for_parity(problem, run, _SHARE_FOR_PARITY):
        with run.side_run(_SHARE_FOR_PROOF, same_problem=False) as side, suppress(StoppedError):
            quick_join(problem, side)


def bound_by_parity(problem: Problem, run: Run, *, with_tour: bool) -> None:
    """Find a T-join, if there is time. With it comes a classic postman tour, which may be the best.

    Only where there is no load can the very shortest one prove a route.
    """
    edges = len(problem.graph.length)
    if run.proved or run.knows_parity or not has_time_for_parity(problem, run, _SHARE_FOR_PARITY):
        return
    run.knows_parity = True
    can_shorten = t_join.MOST_EDGES_TO_SHORTEN_AT_ONCE < edges <= t_join.MOST_EDGES_TO_SHORTEN
    for shortest in (False, True) if can_shorten and not problem.tasks.demand.any() else (False,):
        with run.side_run(_SHARE_FOR_PROOF, same_problem=True) as side, suppress(StoppedError):
            if shortest:
                join = deadheads_by_parity(problem, shortest=True, should_stop=side.should_stop)
            else:
                join = quick_join(problem, side)
            side.raise_bound(join_bound(problem, join))
            if with_tour and (sequence := postman_sequence(problem, join)) is not None:
                side.offer(sequence, sequence_cost(problem.tasks, sequence))


class Prover:
    """The Lagrangian bound, and the label search that it prunes. Work counts inner-loop steps."""

    def __init__(self, problem: Problem, run: Run, memory: float) -> None:
        self._problem, self._run, self._memory = problem, run, memory
        self._guide: Guide | None = None
        self._relaxation: lagrangian.Lagrangian | None = None
        self._width = width_within(memory - guide_bytes(problem), problem.size)

    @property
    def can_search(self) -> bool:
        return self._width > 0

    def relax(
        self, *, most_work: float = math.inf, seconds: float = math.inf, least_tries: int = 1
    ) -> None:
        """Raise the Lagrangian bound, unless the work allows too few tries to be worth it."""
        problem, run = self._problem, self._run
        if run.should_stop() or not lagrangian.applies_to(problem):
            return
        deadline = run.seconds + seconds
        if lagrangian.work_of(problem, self._memory / 4) * least_tries > most_work:
            return
        relaxation = lagrangian.Lagrangian(problem, self._memory / 4)
        while most_work > 0 and run.seconds < deadline and not run.should_stop():
            if not relaxation.improve(run.cost):
                break
            most_work -= relaxation.work
            run.raise_bound(relaxation.bound)
            run.report()
        self._relaxation, self._width = relaxation, self._width * 3 // 4

    def search(self, *, width: int | None = None, most_work: float = math.inf) -> None:
        """One pass for a better route. It is a proof if no layer outgrows the width."""
        if self.can_search and not self._run.should_stop():
            width = min(width or self._width, self._width)
            self._pass(self._to_beat(), width, most_work, for_bound=False)

    def deepen(self) -> None:
        """Rule out ever higher costs, each pass some three times the last, while memory lasts."""
        run, last_work = self._run, math.inf
        step = (run.cost - run.lower_bound) * _FIRST_SHARE_OF_GAP
        while self.can_search and not run.should_stop():
            target = run.lower_bound + step
            target = self._to_beat() if target + step / 2 >= run.cost else target
            work = self._pass(target, self._width, math.inf, for_bound=True)
            if run.lower_bound < target:
                return
            growth = math.log(max(work / last_work, 1.01))
            step *= min(2.0, max(0.3, math.log(_GROWTH) / growth))
            last_work = work

    def _to_beat(self) -> float:
        return self._run.cost * (1 - PROOF_TOLERANCE / 2)

    def _ready_guide(self) -> Guide:
        self._guide = self._guide or build_guide(self._problem)
        if self._relaxation:
            self._guide = self._guide._replace(walks=self._relaxation.walks())
            self._relaxation = None
        return self._guide

    def _pass(self, to_beat: float, width: int, most_work: float, *, for_bound: bool) -> int:
        problem, run = self._problem, self._run

        def should_stop() -> bool:
            run.report()
            return run.should_stop()

        sequence, bound, work = search_labels(
            problem,
            to_beat,
            width,
            should_stop,
            guide=self._ready_guide(),
            most_work=most_work,
            for_bound=for_bound,
        )
        if sequence is not None:
            run.offer(sequence, sequence_cost(problem.tasks, sequence))
        if problem.holds_every_route:
            run.raise_bound(bound)
        return work
