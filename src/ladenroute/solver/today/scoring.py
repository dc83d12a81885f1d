"""Drive today's rounds under the job's rules. What their files leave open is searched."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from ladenroute.model.checker import Checker
from ladenroute.model.errors import shown
from ladenroute.model.faults import Fault
from ladenroute.model.route import Route, Step, joined_rounds, with_times
from ladenroute.model.solution import Baseline
from ladenroute.model.today import Today, TodayRound
from ladenroute.search.budget import Budget
from ladenroute.search.trips.assignment import Aims
from ladenroute.search.trips.continuity import Continuity
from ladenroute.search.trips.cooling import Cooling
from ladenroute.sequence.plan import (
    Plan,
    PlannedRound,
    overrun,
    plan_cost,
    round_cost,
    round_of_each_task,
    sequence_in,
)
from ladenroute.sequence.plan_routes import plan_of, route_of_plan
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.run import Run
from ladenroute.sequence.stand_ins import StandIns
from ladenroute.solver.finishing import Finisher
from ladenroute.solver.fleets.fitting import Fitter, round_of
from ladenroute.solver.fleets.insertion import with_tasks
from ladenroute.solver.fleets.orders import first_order, improved_order
from ladenroute.solver.fleets.routes import straight_home
from ladenroute.solver.fleets.vehicles import with_first_tasks
from ladenroute.solver.params import FLEETS, TODAY
from ladenroute.solver.request import Request
from ladenroute.solver.today.planning import GivenRound, given_rounds, planned_rounds

# A vehicle that is out already drives in, even if it has no round today.
_NO_TASKS = GivenRound(TodayRound(name="", edges=()), np.empty(0, np.int64), np.zeros(1), -1)


class TodaysPlan(NamedTuple):
    """Each given round as it is planned. That is empty if its vehicle can drive none of it."""

    given: list[GivenRound]
    planned: list[PlannedRound]


def leaves_order_open(today: Today) -> bool:
    return any(len(one.edges) > 1 and len(set(one.ranks)) < 2 for one in today.rounds)


def todays_plan(
    problem: Problem, stand_ins: StandIns, today: Today, request: Request, run: Run
) -> TodaysPlan:
    given, fitter = given_rounds(problem, stand_ins, today), Fitter(problem)
    order, budget = first_order(problem), None
    if leaves_order_open(today):
        budget = request.budget_for(problem, run)
        order = improved_order(problem, order, request, run, budget)
    planned = planned_rounds(problem, fitter, given, order)
    planned = with_first_tasks(problem, planned)
    given += [_NO_TASKS] * (len(planned) - len(given))
    if budget:
        rest = budget.rest(1 - FLEETS.for_order, run)
        planned = _annealed(
            problem, TodaysPlan(given, planned), planned, run, rest, TODAY.warmth_of_scoring
        )
    return TodaysPlan(given, planned)


def in_order_of(
    problem: Problem, today: TodaysPlan, route: Route, request: Request, run: Run
) -> TodaysPlan:
    """Search the open orders again, from those of a new plan.

    What its search found out about the order would otherwise pass for a saving.
    """
    new, fitter, starts = plan_of(problem, route), Fitter(problem), Plan()
    new_round = round_of_each_task(problem, new)
    for one, trips in zip(*today, strict=True):
        tasks, start = sequence_in(problem, trips) if trips else one.tasks[:0], Plan()
        if not one.is_ordered and new_round[tasks].max(initial=-1) >= 0:
            order = sequence_in(problem, new[np.bincount(new_round[tasks] + 1)[1:].argmax()])
            if kept := round_of(problem.of(trips[0].kind), order[np.isin(order, tasks)]):
                rest = tasks[~np.isin(tasks, order)]
                start = with_tasks(problem, fitter, [kept], rest, is_open=np.ones(1, np.bool_))
        is_whole = len(start) == 1 and len(sequence_in(problem, start[0])) == len(tasks)
        starts.append(start[0] if is_whole else trips)
    budget = request.budget_for(problem, run).rest(TODAY.for_scoring_again, run)
    planned = _annealed(problem, today, starts, run, budget, TODAY.warmth_of_scoring_again)
    return today._replace(planned=planned)


def _annealed(
    problem: Problem, today: TodaysPlan, starts: Plan, run: Run, budget: Budget, warmth: float
) -> Plan:
    """Each round whose order is open, as the best that is known or is found from its start."""
    is_open = [at for at, one in enumerate(today.given) if starts[at] and not one.is_ordered]
    best, plan, count = list(today.planned), [starts[at] for at in is_open], len(is_open)

    def rank(trips: PlannedRound) -> tuple[float, float]:
        return overrun(problem, trips), round_cost(problem, trips)

    def keep_better(rounds: Plan) -> None:
        for at, trips in zip(is_open, rounds, strict=True):
            best[at] = min(best[at], trips, key=rank)

    keep_better(plan)
    if run.cost == math.inf:
        run.cost = plan_cost(problem, list(filter(None, best)))
    if plan and budget.moves >= 1:
        all_locked = np.full(count, -1), np.ones(count, np.bool_)
        locks = Continuity(problem, round_of_each_task(problem, plan), *all_locked)
        aims = Aims(continuity=locks, long_enough=math.inf)
        for spent in Cooling(problem, plan, run, keep_better, aims).cool(budget, warmth):
            run.report(spent)
        run.was_hurried |= budget.seconds is not None
    types = (problem.of(best[at][0].kind) for at in is_open)
    again = (
        round_of(own, sequence_in(own, best[at])) or best[at]
        for own, at in zip(types, is_open, strict=True)
    )
    keep_better(list(again))
    return best


def baseline_of(problem: Problem, finisher: Finisher, today: Today, plan: TodaysPlan) -> Baseline:
    """A round whose whole drive is given keeps it, even where that breaks a rule."""
    stand_ins, checker = finisher.stand_ins, finisher.checker
    rounds, types, names, faults = list[list[Step]](), list[Problem](), list[str](), list[Fault]()
    for one, trips in zip(*plan, strict=True):
        own = problem.of(trips[0].kind) if trips else _stated_type(problem, one)
        if one.source.steps:
            steps = _with_loads(finisher, own, one.source.steps)
        elif trips:
            route = route_of_plan(
                problem,
                [straight_home(problem, trips)],
                effort=1 / len(plan.given),
                keeps_order=one.is_ordered,
            )
            steps = list(stand_ins.users_route(route).steps)
            faults += _beyond_vehicle(problem, stand_ins, one, trips, len(rounds))
        else:
            continue
        if not steps:
            continue
        rounds.append(steps)
        types.append(own)
        names.append(one.source.name)
    served, week = (
        {step.edge for steps in rounds for step in steps if step.service},
        problem.fleet.days,
    )
    route = Route(
        steps=joined_rounds(rounds),
        skipped=tuple(sorted(set(stand_ins.users_edges(problem.skipped)) - served)),
        vehicles=tuple(own.vehicle_type.name for own in types if problem.job.fleet),
        days=tuple(week[own.day] for own in types if week),
        names=tuple(names),
    )
    route = _without_stale_times(checker, route)
    found = checker.evaluate(route)
    if problem.job.vehicle:
        route = with_times(route, (t for one in checker.tally(route) for t in one.step_times))
    return Baseline(today, route, found.cost, (*found.faults, *faults))


def _stated_type(problem: Problem, one: GivenRound) -> Problem:
    types = problem.types_on(max(one.day, 0))
    return next((own for own in types if own.vehicle_type.name == one.source.vehicle), types[0])


def _beyond_vehicle(
    problem: Problem, stand_ins: StandIns, one: GivenRound, trips: PlannedRound, number: int
) -> Iterator[Fault]:
    left = problem.edge_of_task[np.setdiff1d(one.tasks, sequence_in(problem, trips))]
    name = shown(problem.of(trips[0].kind).vehicle_type.name)
    for edge in stand_ins.users_edges(left.tolist()):
        street = f"edge {edge} ({stand_ins.given[0].edges[edge]})"
        message = f"round {number} has {street}, which {name} cannot serve"
        yield Fault("limit", number, message, edge=edge)


def _with_loads(finisher: Finisher, own: Problem, steps: tuple[Step, ...]) -> list[Step]:
    (network, job), loaded = finisher.stand_ins.given, list[Step]()
    on_board = next(
        t.on_board for t in finisher.checker.fleet.types if t.name == own.vehicle_type.name
    )
    for _, trip in groupby(steps, lambda step: step.trip):
        passes = list(trip)
        demands = [network.edges[step.edge].demand * step.service for step in passes]
        if job.collect:
            loads = list(accumulate(demands[:-1], initial=0.0 if loaded else on_board))
        else:
            loads = list(accumulate(reversed(demands)))[::-1]
        loaded += (replace(step, load=load) for step, load in zip(passes, loads, strict=True))
    return loaded


def _without_stale_times(checker: Checker, route: Route) -> Route:
    """A round keeps its own timetable only while the job's times still fit it."""
    if not checker.fleet.is_listed or all(step.time is None for step in route.steps):
        return route
    faults = checker.evaluate(route).faults
    stale = {fault.round for fault in faults if fault.kind in ("clock", "hours", "break")}
    for trip in checker.tally(route):
        waits = sum(pause.kind == "wait" and pause.seconds > 0.5 for pause in trip.pauses)
        stale |= {trip.round} if waits > 2 + TODAY.most_share_of_waits * trip.services else set()
    return with_times(route, (None if step.round in stale else step.time for step in route.steps))
