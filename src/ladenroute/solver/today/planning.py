"""Today's rounds as a plan: each with its tasks in an order, a day and a type of vehicle."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from ladenroute.graph.bisection import Bisection
from ladenroute.jit import Floats, Ints
from ladenroute.model.today import Today, TodayRound
from ladenroute.sequence.drives import deadheads_between, services_driven
from ladenroute.sequence.plan import PlannedRound
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.stand_ins import StandIns
from ladenroute.solver.fleets.fitting import Fitter, round_of
from ladenroute.solver.fleets.vehicles import cheapest_kinds, prices_of

_FAR = 1e30  # In place of infinity, so that a task with no way to it still gets its turn.


class GivenRound(NamedTuple):
    """One of today's, with its tasks by rising rank. `day` is -1 if it has none."""

    source: TodayRound
    tasks: Ints
    ranks: Floats
    day: int

    @property
    def is_ordered(self) -> bool:
        return len(self.ranks) > 0 and (len(self.ranks) == 1 or self.ranks[0] < self.ranks[-1])


def given_rounds(problem: Problem, stand_ins: StandIns, today: Today) -> list[GivenRound]:
    """A street with several days is a task for each. A round gets its own day's, if it can."""
    waiting, week = defaultdict[int, list[int]](list), problem.fleet.days
    for task, edge in enumerate(problem.edge_of_task.tolist()):
        waiting[stand_ins.original[edge]].append(task)
    days = [week.index(one.day) if one.day in week else -1 for one in today.rounds]
    found = [np.full(len(one.edges), -1) for one in today.rounds]
    for minds_day in (True, False):
        for one, day, tasks in zip(today.rounds, days, found, strict=True):
            for at in np.flatnonzero(tasks < 0).tolist():
                own = waiting[one.edges[at]]
                if fit := [t for t in own if not minds_day or problem.day_of_task[t] in (-1, day)]:
                    tasks[at] = own.pop(own.index(fit[0]))
    rounds = []
    for one, day, tasks in zip(today.rounds, days, found, strict=True):
        ranks = np.array(one.ranks, np.float64)[tasks >= 0] if one.ranks else np.empty(0)
        order = np.argsort(ranks, kind="stable") if one.ranks else slice(None)
        rounds.append(GivenRound(one, tasks[tasks >= 0][order], ranks[order], day))
    return rounds


def planned_rounds(
    problem: Problem, fitter: Fitter, rounds: list[GivenRound], order: Sequence
) -> list[PlannedRound]:
    """One for each, which may pass its limits. It lacks the tasks that its vehicle cannot drive.

    A round with no order of its own takes the `order` of all tasks.
    """
    options: list[list[PlannedRound | None]] = []
    for one, day in zip(rounds, _days_of(problem, rounds), strict=True):
        types = [
            own
            for own in problem.types_on(day)
            if not (problem.job.fleet and one.source.vehicle)
            or one.source.vehicle == own.vehicle_type.name
        ]
        drivable = [fitter.can_drive[own.kind, one.tasks] for own in types]
        options.append([None] * len(problem.all_types))
        for own, can in zip(types, drivable, strict=True):
            if can.any() and can.sum() == max(map(np.sum, drivable)):
                by_order = order[np.isin(order, one.tasks[can])]
                as_given = _by_rank(own, one.tasks[can], one.ranks[can]) if one.is_ordered else None
                trips = None if as_given is None else round_of(own, as_given)
                options[-1][own.kind] = trips or round_of(own, by_order)
    drivable_options = [own for own in options if any(own)]
    if not drivable_options:
        return [[] for _ in rounds]
    prices = prices_of(problem, drivable_options)
    kinds = iter(cheapest_kinds(problem, prices, prices.argmin(axis=1)).tolist())
    return [own[next(kinds)] or [] if any(own) else [] for own in options]


def _days_of(problem: Problem, rounds: list[GivenRound]) -> Ints:
    """Its own, or else that of most of its streets. The others are shared out by where they lie."""
    days, count = np.array([one.day for one in rounds]), len(problem.fleet.days)
    for at in np.flatnonzero(days < 0).tolist():
        own = Counter(day for day in problem.day_of_task[rounds[at].tasks].tolist() if day >= 0)
        days[at] = own.most_common(1)[0][0] if own else -(count > 0 and len(rounds[at].tasks) > 0)
    if len(free := np.flatnonzero(days < 0)):
        used = np.bincount(days[days >= 0], minlength=count)
        shares = np.zeros(count)
        for _ in free:
            shares[(used + shares).argmin()] += 1
        middles = [rounds[at].tasks[len(rounds[at].tasks) // 2] for at in free]
        ends = problem.graph.tail.reshape(-1, 2)[problem.edge_of_task[middles]]
        parts = Bisection(problem.graph, ends).parts(
            np.arange(len(free)), np.ones(len(free)), shares[shares > 0]
        )
        for day, part in zip(np.flatnonzero(shares), parts, strict=True):
            days[free[part]] = day
    return days


def _by_rank(own: Problem, tasks: Ints, ranks: Floats) -> Sequence:
    """The tasks of one rank, such as a street's, go in the shortest of a few greedy orders."""
    groups = np.split(tasks, np.flatnonzero(np.diff(ranks)) + 1)[:: -1 if own.job.collect else 1]
    if len(groups) == len(tasks):
        return np.concatenate(groups)
    entry, place, sequence = own.tasks.entry, own.tasks.start, list[int]()
    for group, following in zip(groups, [*groups[1:], None], strict=True):
        services = _services_of(own, group)
        onward = entry[_services_of(own, following)] if following is not None else own.tasks.end
        to = _lengths(own, place, entry[services])
        on = _lengths(own, entry[services, None], np.atleast_1d(onward)).min(axis=1)
        chains = (
            _nearest_chain(own, services, first)
            for first in {*np.argsort(to)[:2].tolist(), int(to.argmax()), int(on.argmax())}
        )
        _, chain = min(
            (
                length + to[chain[0]] + _lengths(own, entry[services[chain[-1]] ^ 1], onward).min(),
                chain,
            )
            for length, chain in chains
        )
        sequence += (services[chain] >> 1).tolist()
        place = int(entry[services[chain[-1]] ^ 1])
    return np.array(sequence)


def _services_of(own: Problem, tasks: Ints) -> Ints:
    """Both directions of each, unless only one is open."""
    services = 2 * tasks[:, None] + np.arange(2)
    is_open = services_driven(own, services).length < math.inf
    open_ones: Ints = services[is_open | ~is_open.any(axis=1, keepdims=True)]
    return open_ones


def _nearest_chain(own: Problem, services: Ints, first: int) -> tuple[float, list[int]]:
    """The deadheads' length, and the positions of one service of each task in the order driven."""
    entry, chain, length = own.tasks.entry, [first], 0.0
    left = np.flatnonzero(services >> 1 != services[first] >> 1)
    while len(left):
        away = _lengths(own, entry[services[chain[-1]] ^ 1], entry[services[left]])
        chain.append(int(left[away.argmin()]))
        length, left = length + away.min(), left[services[left] >> 1 != services[chain[-1]] >> 1]
    return length, chain


def _lengths(own: Problem, sources: Ints | int, targets: Ints | int) -> Floats:
    lengths: Floats = np.minimum(deadheads_between(own, sources, targets).length, _FAR)
    return lengths
