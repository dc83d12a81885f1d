"""An order of all tasks, from which each round takes its own."""

from dataclasses import replace

import numpy as np

from ladenroute.model.route import Route
from ladenroute.search.budget import Budget
from ladenroute.sequence.expansion import sequence_of
from ladenroute.sequence.fleet_problem import services_in_reach, tasks_in_reach
from ladenroute.sequence.nearest import nearest_first, nearest_services
from ladenroute.sequence.plan import sequence_in
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.run import Run
from ladenroute.solver.params import FLEETS
from ladenroute.solver.plans import first_round
from ladenroute.solver.request import Request


def first_order(problem: Problem, initial: Route | None = None) -> Sequence:
    """That of the initial route, and then by nearest neighbour for each type in turn."""
    if not problem.job.fleet:
        return nearest_first(problem)
    given = sequence_of(problem, initial or Route(steps=()))
    return np.append(given, order_among(problem, np.setdiff1d(np.arange(problem.size), given)))


def order_among(problem: Problem, tasks: Sequence) -> Sequence:
    """By nearest neighbour for each type in turn. Those that none can reach come last."""
    if not len(tasks):
        return tasks
    if problem.stage.any():  # Only an order of all tasks keeps to the stages.
        return (order := nearest_first(problem))[np.isin(order, tasks)]
    found = tasks[:0]
    for own in sorted(problem.types_on(0), key=lambda own: -tasks_in_reach(own).sum()):
        is_left = np.repeat(np.isin(np.arange(problem.size), np.setdiff1d(tasks, found)), 2)
        may = services_in_reach(own)[: len(is_left)] & is_left
        found = np.append(found, nearest_services(own, may) >> 1)
    return np.append(found, np.setdiff1d(tasks, found))


def lead_type(problem: Problem) -> Problem | None:
    """The roomiest type that can serve every task, as one vehicle with no limit on its time."""
    able = [
        own
        for own in problem.types_on(0)
        if own.loads.max() <= own.fleet.capacity
        and not len(own.first_tasks)
        and services_in_reach(own)[: 2 * own.size].reshape(-1, 2).any(axis=1).all()
    ]
    return max(able, key=lambda own: own.fleet.capacity, default=None)


def improved_order(
    problem: Problem, order: Sequence, request: Request, run: Run, budget: Budget
) -> Sequence:
    """Anneal it as one round of the lead type, on its share of the budget."""
    if not (lead := lead_type(problem)):
        return order
    lead = replace(lead, fleet=lead.fleet.as_one_round(), kind=0, siblings=[])
    budget, request = budget.part(budget.moves * FLEETS.for_order), request._replace(initial=None)
    with run.side_run(1, same_problem=False) as side:
        side.on_progress = lambda _: run.report()
        left = budget.ends_at - run.seconds
        budget.ends_at = left if budget.seconds is None else min(left, budget.seconds)
        trips = first_round(lead, request, side, budget, request.effort * FLEETS.for_order)
    return sequence_in(lead, trips) if trips else order
