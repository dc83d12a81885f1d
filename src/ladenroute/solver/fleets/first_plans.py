"""The plans that a search starts from. They need not be legal."""

import math

import numpy as np

from ladenroute.search.trips.territories import by_territory
from ladenroute.sequence.plan import Plan, PlannedRound, durations, plan_cost
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.rounds import RoundCutter
from ladenroute.sequence.split import split
from ladenroute.solver.fleets.days import tasks_by_day
from ladenroute.solver.fleets.estimates import Deadheading, deadheading_of
from ladenroute.solver.fleets.fitting import Fitter
from ladenroute.solver.fleets.mixes import Mix, likely_mixes
from ladenroute.solver.fleets.orders import lead_type
from ladenroute.solver.fleets.vehicles import with_first_tasks
from ladenroute.solver.params import PLANS
from ladenroute.solver.round_search import likely_count


def first_plans(problem: Problem, fitter: Fitter, order: Sequence, most: int) -> list[Plan]:
    """One for each of the likely mixes of vehicles. A week gets one, with a mix for each day."""
    lead, deadheading = lead_type(problem), Deadheading()
    one_round = split(lead, order) if lead else None
    if lead and one_round and problem.job.fleet:
        seconds = sum(trip.seconds for trip in one_round)
        deadheading = deadheading_of(lead, fitter.figures[lead.kind], seconds)
    order = order[~np.isin(order, np.concatenate([own.first_tasks for own in problem.all_types]))]
    order = order[fitter.is_able[:, order].any(axis=0)]
    if not problem.fleet.days:
        plans = _plans_of_day(problem.all_types, fitter, order, deadheading, most)
        return [with_first_tasks(problem, plan) for plan in plans]
    week = Plan()
    for day, tasks in enumerate(tasks_by_day(problem, order, one_round)):
        week += _plans_of_day(problem.types_on(day), fitter, tasks, deadheading, 1)[0]
    return [with_first_tasks(problem, week)]


def _plans_of_day(
    types: list[Problem], fitter: Fitter, order: Sequence, deadheading: Deadheading, most: int
) -> list[Plan]:
    mixes, first = list[Mix](), types[0]
    if len(order) and first.job.fleet:
        figures = [
            fitter.figures[own.kind]._replace(is_able=fitter.is_able[own.kind]) for own in types
        ]
        mixes = likely_mixes(types, figures, order, deadheading, most)
    elif len(order) and (trips := split(first, order)):
        count = first.fleet.vehicles or likely_count(first, [trips])
        mixes = [Mix(0.0, (count,), np.zeros(len(order), np.int64))]
    return [_plan_for(types, fitter, order, mix) for mix in mixes] or [fitter.fitted([], order)]


def _plan_for(types: list[Problem], fitter: Fitter, order: Sequence, mix: Mix) -> Plan:
    plan, left = Plan(), [order[:0]]
    for number, (own, count) in enumerate(zip(types, mix.counts, strict=True)):
        sequence = order[mix.kinds == number]
        if len(sequence) and (trips := split(own, sequence)):
            plan += _shared_out(own, trips, min(max(count, 1), len(sequence)))
        else:
            left.append(sequence)
    return plan + fitter.fitted([], np.concatenate(left))


def _shared_out(own: Problem, trips: PlannedRound, count: int) -> Plan:
    """By territory, unless rounds of whole trips save a priced reload and may fit the shift.

    Rounds of even work each end with a load that is not full.
    """
    plan = by_territory(own, trips, count) if count > 1 else [trips]
    if plan and (not own.costs.per_second or len(trips) >= sum(map(len, plan))):
        return plan
    whole = RoundCutter(own).of_whole_trips(trips, count)
    if plan_cost(own, whole) == math.inf:
        return plan or [trips]
    may_fit = durations(own, whole).max() <= own.fleet.shift * PLANS.mendable_overrun
    return whole if not plan or (may_fit and plan_cost(own, whole) < plan_cost(own, plan)) else plan
