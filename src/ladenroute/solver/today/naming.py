"""The names of given rounds: which are locked, and which of a new plan's rounds takes each."""

from dataclasses import replace
from difflib import get_close_matches
from itertools import groupby

import numpy as np

from ladenroute.model.errors import InputError, shown
from ladenroute.model.options import ChangeOptions
from ladenroute.model.route import Route, day_of, with_rounds
from ladenroute.model.today import Today, TodayRound
from ladenroute.search.trips.continuity import Continuity
from ladenroute.search.trips.params import PARAMS
from ladenroute.sequence.plan import round_of_each_task
from ladenroute.sequence.problem import Problem
from ladenroute.solver.today.scoring import TodaysPlan


def as_today(route: Route) -> Today:
    """The rounds of a route, in their order."""
    rounds = []
    for number, steps in groupby(route.steps, lambda step: step.round):
        if edges := tuple(step.edge for step in steps if step.service):
            rounds.append(
                TodayRound(
                    name=route.names[number] if number < len(route.names) else "",
                    edges=edges,
                    vehicle=route.vehicles[number] if number < len(route.vehicles) else None,
                    day=day_of(route, number),
                    ranks=tuple(range(len(edges))),
                )
            )
    return Today(rounds=tuple(rounds))


def refuse_unknown_locks(today: Today, options: ChangeOptions) -> None:
    names = list(dict.fromkeys(one.name for one in today.rounds))
    for name in (name for name in options.lock or () if name not in names):
        near = ", ".join(map(shown, get_close_matches(name, names) or names[:5]))
        raise InputError(f"Today has no round {shown(name)} to lock. Name one such as {near}.")


class RoundNames:
    """Its `continuity` holds the given rounds, with the options' locks and limit on change."""

    def __init__(self, problem: Problem, today: TodaysPlan, options: ChangeOptions) -> None:
        given = today.given
        self._problem, self._names = problem, [one.source.name for one in given]
        # The task for a load on board belongs to the round that begins with it.
        round_of_task = round_of_each_task(problem, today.planned)
        for number, one in enumerate(given):
            round_of_task[one.tasks] = number
        days = np.array([one.day for one in given], np.int64)
        is_locked = np.array([name in (options.lock or ()) for name in self._names], np.bool_)
        self.continuity = Continuity(problem, round_of_task, days, is_locked)
        if options.max_change is not None:
            share = float(options.max_change) * (1 - 1e-12)
            self.continuity.most_moved = share * self.continuity.served
            self.continuity.price = PARAMS.first_price_of_change

    def given_to(self, route: Route) -> Route:
        """The route with the names, and in their order. New rounds come last on their day."""
        problem, week = self._problem, self._problem.fleet.days
        services = [(step.edge, step.round) for step in route.steps if step.service]
        edges, rounds = np.array(services, np.int64).reshape(-1, 2).T
        now = np.full(problem.size, -1)
        now[np.searchsorted(problem.edge_of_task, edges)] = rounds
        count = route.steps[-1].round + 1 if route.steps else 0
        days = [week.index(day) for day in route.days] or [0] * count
        matched = self.continuity.matched_by(now, np.array(days, np.int64)).tolist()
        names = tuple(self._names[at] if at >= 0 else "" for at in matched)
        order = sorted(range(count), key=lambda at: (days[at], matched[at] < 0, matched[at]))
        return with_rounds(replace(route, names=names), order)
