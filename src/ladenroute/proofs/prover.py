"""Raise a run's lower bound, cheapest step first, until it meets the best cost."""

import math

from ladenroute.proofs import lagrangian
from ladenroute.proofs.labels.detours import NO_DETOURS, detour_bytes, find_detours
from ladenroute.proofs.labels.pruning import Pruning, build_pruning, pruning_bytes
from ladenroute.proofs.labels.search import search_labels, width_within
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import PROOF_TOLERANCE, Run

_FIRST_SHARE_OF_GAP = 1 / 16
_GROWTH = 3.0  # Of the work, from one pass to the next.


class Prover:
    """The Lagrangian bound, and the label search that it prunes. Work counts inner-loop steps."""

    def __init__(self, problem: Problem, run: Run, memory: float) -> None:
        self._problem, self._run, self._memory = problem, run, memory
        self._pruning: Pruning | None = None
        self._relaxation: lagrangian.Lagrangian | None = None
        self._width = width_within(memory - pruning_bytes(problem), problem.size)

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
        self._relaxation, self._width = relaxation, self._width * 5 // 8

    def search(self, *, width: int | None = None, most_work: float = math.inf) -> None:
        """Search once for a better route. That is a proof if no layer outgrows the width."""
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

    def _ready_pruning(self) -> Pruning:
        self._pruning = self._pruning or build_pruning(self._problem)
        if self._relaxation:
            (walks, moves), detours, run = self._relaxation.walks(), NO_DETOURS, self._run
            gap = run.cost - self._relaxation.bound
            if detour_bytes(walks) <= self._memory / 8 and 0 < gap < math.inf:
                detours = find_detours(self._problem.tasks, walks, moves, gap, run.should_stop)
            self._pruning = self._pruning._replace(walks=walks, detours=detours)
            self._relaxation = None
        return self._pruning

    def _pass(self, to_beat: float, width: int, most_work: float, *, for_bound: bool) -> int:
        problem, run = self._problem, self._run

        def should_stop() -> bool:
            run.report()
            return run.should_stop()

        pruning = self._ready_pruning()
        sequence, bound, work = search_labels(
            problem, to_beat, width, should_stop, pruning, most_work=most_work, for_bound=for_bound
        )
        if sequence is not None:
            run.offer(sequence, sequence_cost(problem.tasks, sequence))
        if problem.holds_every_route:
            run.raise_bound(bound)
        return work
