"""What a solve is asked to do, and what the pipeline asks of a solver."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol

from ladenroute.model.options import SolveOptions
from ladenroute.model.params import AutoParams
from ladenroute.model.route import Route
from ladenroute.model.shortfall import Shortfall
from ladenroute.model.solution import Progress, Solution
from ladenroute.model.today import Today
from ladenroute.search.budget import Budget, choose_budget, default_for
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run
from ladenroute.solver.methods import Method


class Request(NamedTuple):
    """The arguments of `solve`. `save` gets the best solution now and then, and at the end."""

    options: SolveOptions
    method: Method
    params: object
    initial: Route | None
    save: Callable[[Solution], None] | None
    on_progress: Callable[[Progress], object] | None
    should_stop: Callable[[], bool] | None = None
    today: Today | None = None
    only_scores: bool = False

    @property
    def effort(self) -> float:
        return self.params.effort if isinstance(self.params, AutoParams) else 1.0

    def budget_for(self, problem: Problem, run: Run, effort: float = 1.0) -> Budget:
        """That of a search across trips, from now on. The `effort` scales only a default one."""
        default = default_for(problem, of_plans=True)
        return choose_budget(problem.size, default, effort * self.effort, run, False)


class Solver(Protocol):
    """A search for a route on the problem's network. It is made once distances are known."""

    def search(self) -> None:
        """Run the method. It may raise KeyboardInterrupt."""

    def route_so_far(self) -> Route | None:
        """The best route, if it is legal yet."""

    def finish(self) -> tuple[Route, Route | None]:
        """The best route, and any shortest one that its saving is measured against."""

    def shortfall(self, route: Route) -> Shortfall | None:
        """Why one of its routes leaves work undone, if it does."""


class OneStageSolver(Solver, Protocol):
    """That for a single trip, or for the trips and rounds of identical vehicles."""

    def __init__(self, problem: Problem, request: Request, run: Run, is_initial_legal: bool): ...

    @staticmethod
    def bound_in_background(problem: Problem, run: Run) -> AbstractContextManager[None]:
        """Begin a bound that needs no distances, while those are measured."""

    @staticmethod
    def route_at_once(problem: Problem, request: Request, run: Run) -> Route:
        """A legal route for a run that is stopped before its distances are known."""
