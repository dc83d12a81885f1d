"""Solve a job of one trip."""

from dataclasses import replace

from ladenroute.graph.distances import StoppedError
from ladenroute.model.errors import InputError
from ladenroute.model.solution import Solution
from ladenroute.proofs.parity_bound import bound_by_parity
from ladenroute.proofs.simple import simple_bound
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.expansion import (
    Walk,
    route_of,
    served_order,
    walk_of,
    walk_through,
)
from ladenroute.sequence.nearest import nearest_first, nearest_services
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.reordering import mark_first_passes
from ladenroute.sequence.run import Run
from ladenroute.sequence.spare_passes import without_spare_passes
from ladenroute.sequence.u_turns import with_fewer_u_turns
from ladenroute.solver.checkpoints import Checkpoints
from ladenroute.solver.given import given_sequence
from ladenroute.solver.methods import Method
from ladenroute.solver.shortest_tour import classic_route, shortest_walk
from ladenroute.solver.stages import (
    Request,
    checked_solution,
    measured,
    share_of_tidying,
)


def solve_one_trip(problem: Problem, request: Request, run: Run) -> Solution:
    run.raise_bound(simple_bound(problem))
    if request.initial is not None or problem.size == 0:
        run.initial = given_sequence(problem, request.initial)
    try:
        problem = measured(problem, request.method, run, run.should_stop)
    except StoppedError:
        quick = request.initial or route_of(
            problem, without_spare_passes(problem, walk_through(problem, nearest_services(problem)))
        )
        return checked_solution(problem, quick, request, run)
    return _search(problem, request, run)


def _search(problem: Problem, request: Request, run: Run) -> Solution:
    def so_far() -> Solution:
        route = route_of(problem, _best_walk(problem, request.method, run, tidy=0))
        return replace(checked_solution(problem, route, request, run), stop_reason="checkpoint")

    if save := request.save:
        run.on_report = Checkpoints(run, lambda: save(so_far())).save_if_due
    if run.initial is not None:
        cost = sequence_cost(problem.tasks, run.initial)
        if (
            request.initial
            and problem.rules.only_at_dead_ends
            and cost > problem.checker.cost_of(request.initial) * (1 + 1e-6)
        ):
            raise InputError(
                "The initial route makes U-turns that this solve does not. Leave it out."
            )
        run.offer(run.initial, cost)
    job, shortest = problem.job, None
    try:
        if problem.size and job.vehicle and job.objective == "load":
            run.reserved *= 2
            if request.method.is_ours:  # So that there is a cost to report meanwhile.
                _offer(problem, nearest_first(problem), run)
            shortest = shortest_walk(problem, run)
        if problem.size and not (run.interrupted and run.best is not None):
            request.method.load()(problem, request.params, run)
        # Under turns, or when cut short, the search by length alone is at times the luckier one.
        is_rival = run.interrupted or (problem.ports and request.method.name == "auto")
        if shortest is not None and is_rival and request.method.is_ours:
            _offer(problem, served_order(problem, mark_first_passes(problem, shortest)), run)
    except KeyboardInterrupt:
        if run.best is None:
            raise
        run.interrupted = True

    bound_by_parity(problem, run, with_tour=False)
    walk = _best_walk(problem, request.method, run, tidy=share_of_tidying(problem, run))
    classic = None if shortest is None else classic_route(problem, shortest, walk.arcs)
    return checked_solution(problem, route_of(problem, walk), request, run, classic)


def _offer(problem: Problem, sequence: Sequence, run: Run) -> None:
    run.offer(sequence, sequence_cost(problem.tasks, sequence))


def _best_walk(problem: Problem, method: Method, run: Run, *, tidy: float) -> Walk:
    """The paper's methods keep their own costs."""
    walk = walk_of(problem, run.best_sequence)
    if method.is_ours:
        walk = without_spare_passes(problem, walk)
    if tidy:
        walk = with_fewer_u_turns(problem, walk, tidy)
    if problem.job.objective == "distance":
        walk = mark_first_passes(problem, walk.arcs)  # It costs nothing, and drivers expect it.
    return walk
