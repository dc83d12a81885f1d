"""The default method: the search's coolings, with bounds and proofs between them."""

from ladenroute.model.params import AutoParams
from ladenroute.search.budget import Budget, choose_budget, coolings, default_for
from ladenroute.search.cooling import cool
from ladenroute.search.regions import map_of
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.nearest import nearest_first
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.reordering import serve_on_first_pass
from ladenroute.sequence.run import Run
from ladenroute.solver.auto_passes import bound_load_by_passes, seed_by_passes
from ladenroute.solver.auto_proofs import prove_at_a_glance, prove_with_a_good_route

# Shares of a cooling's schedule that are skipped, to keep the shape of a good sequence.
_FOR_A_SEED, _FOR_MENDING, _FOR_REFINING = 0.5, 0.8, 0.3
_SHARE_FOR_MENDING = 0.3  # Of the budget.
_MOST_TASKS_POLISHED_AT_ONCE = 3000
_POOR_SEED = 1.3  # Times the best cost. It is blind to the load, which the cooling soon mends.


def auto(problem: Problem, params: AutoParams, run: Run, *, at_most_usual: bool = False) -> None:
    """Cool several times, each time from the best sequence so far."""
    if run.initial is not None:
        _polish(problem, run.initial, run)
    given = run.cost if run.initial is not None else None
    _polish(problem, nearest_first(problem), run)
    streets = map_of(problem)
    default = default_for(problem, of_plans=False)
    budget = choose_budget(problem.size, default, params.effort, run, at_most_usual)
    prove_at_a_glance(problem, budget, run)
    done, (trials, long_ones) = 0.0, coolings(budget, problem.size)

    def anneal(cooling: Budget, start: Sequence | None = None, skipped: float = 0.0) -> None:
        nonlocal done
        if not run.should_stop():
            start = run.best_sequence if start is None else start
            for spent in cool(problem, streets, start, cooling, run, skipped):
                run.report((done + spent * cooling.moves) / budget.moves)
            done += cooling.moves
            if not run.interrupted or problem.size <= _MOST_TASKS_POLISHED_AT_ONCE:
                _polish(problem, run.best_sequence, run)

    for cooling in trials:
        anneal(cooling)
    if long_ones:
        first = long_ones.pop(0)
        prove_with_a_good_route(problem, budget, run)
        seed = seed_by_passes(problem, budget, run)
        if seed is not None and _polish(problem, seed, run) > _POOR_SEED * run.cost:
            seed = None
        bound_load_by_passes(problem, budget, run)
        if run.cost == given:  # Nothing quick has beaten it, so it is worth keeping.
            anneal(first.part(first.moves * _SHARE_FOR_MENDING), skipped=_FOR_MENDING)
            anneal(first.part(first.moves * (1 - _SHARE_FOR_MENDING)), skipped=_FOR_REFINING)
        else:
            anneal(first, seed, 0.0 if seed is None else _FOR_A_SEED)
    for cooling in long_ones:
        anneal(cooling)
    run.ran_out_of_time |= budget.seconds is not None


def _polish(problem: Problem, sequence: Sequence, run: Run) -> float:
    sequence = serve_on_first_pass(problem, sequence)
    run.offer(sequence, cost := sequence_cost(problem.tasks, sequence))
    return cost
