"""When to save the best route as a long solve goes on, in case it is killed."""

import math
from collections.abc import Callable
from dataclasses import replace

from ladenroute.model.route import Route
from ladenroute.sequence.run import Run
from ladenroute.solver.finishing import Finisher
from ladenroute.solver.request import Solver

_LEAST_SECONDS_BETWEEN = 5.0
_SHARE_OF_TIME = 0.03
_QUICK_FINISH = 0.6  # Seconds.


class Checkpoints:
    def __init__(self, run: Run, save_best: Callable[[], None]) -> None:
        self._run, self._save_best = run, save_best
        # Saving takes about as long as finishing, which on a city is many seconds.
        self._saved_cost, self._took = math.inf, run.reserved
        self._due = _LEAST_SECONDS_BETWEEN * max(1.0, run.reserved / _QUICK_FINISH)

    def save_if_due(self) -> None:
        run, began = self._run, self._run.seconds
        if (
            began < self._due
            or run.cost in (self._saved_cost, math.inf)
            or run.seconds_left < 2 * self._took
        ):
            return
        self._save_best()
        self._saved_cost, self._took = run.cost, run.seconds - began
        self._due = run.seconds + max(_LEAST_SECONDS_BETWEEN, self._took / _SHARE_OF_TIME)


def search_with_checkpoints(
    solver: Solver, finisher: Finisher, for_user: Callable[[Route], Route] = lambda route: route
) -> None:
    """`for_user` turns the solver's route into one on the user's network."""
    run, save = finisher.run, finisher.request.save

    def save_so_far() -> None:
        if save and (route := solver.route_so_far()):
            solution = finisher.solution(for_user(route), shortfall=solver.shortfall(route))
            save(replace(solution, stop_reason="checkpoint"))

    if save:
        run.on_report = Checkpoints(run, save_so_far).save_if_due
    try:
        solver.search()
    except KeyboardInterrupt:
        if run.cost == math.inf:
            raise
        run.interrupted = True
    finally:
        run.on_report = None
