"""The names of given rounds: which are locked, and which of a new plan's rounds takes each."""

from collections.abc import Sequence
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
                    is_locked=any(route.locked[number : number + 1]),
                )
            )
    return Today(rounds=tuple(rounds))


def refuse_unknown_locks(today: Today, options: ChangeOptions) -> None:
    names = list(dict.fromkeys(one.name for one in today.rounds))
    for name in (name for name in options.lock or () if name not in names):
        near = ", ".join(map(shown, get_close_matches(name, names) or names[:5]))
        raise InputError(f"Today has no round {shown(name)} to lock. Name one such as {near}.")


class RoundNames:
    """Its `continuity` holds the given rounds, with the options' locks and limit on change.

    Those `rounds` are today's, but for any that are locked in the plan to `start` from.
    """

    def __init__(
        self,
        problem: Problem,
        today: TodaysPlan,
        options: ChangeOptions,
        start: TodaysPlan | None = None,
    ) -> None:
        self._problem, self._start = problem, start if start is not today else None
        self.rounds = _with_locked(today, self._start) if self._start else today
        self.continuity = _continuity(problem, self.rounds, options.lock or ())
        if options.max_change is not None:
            before = _continuity(problem, today, ())
            was, now = before.round_of_task, self.continuity.round_of_task
            by_locks = float(problem.metres[(was >= 0) & (was != now)].sum())
            most = float(options.max_change) * (1 - 1e-12) * before.served
            if by_locks > most:
                raise InputError(
                    f"The locked rounds alone change {by_locks / before.served:.1%} of today's "
                    "streets, which is more than --max-change. Allow more, or unlock some."
                )
            self.continuity.most_moved = most - by_locks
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
        sources = [self.rounds.given[at].source if at >= 0 else None for at in matched]
        names = [one.name if one else "" for one in sources]
        if self._start:  # A round that today lacks keeps the name that it had.
            known = {one.source.name for one in self.rounds.given}
            earlier = _continuity(problem, self._start, ()).matched_by(
                now, np.array(days, np.int64)
            )
            for number, at in enumerate(earlier.tolist()):
                if at >= 0 and (name := self._start.given[at].source.name) not in known:
                    names[number] = names[number] or name
        locked = tuple(bool(one and one.is_locked) for one in sources)
        route = replace(route, names=tuple(names), locked=locked if any(locked) else ())
        order = sorted(range(count), key=lambda at: (days[at], matched[at] < 0, matched[at]))
        return with_rounds(route, order)


def _continuity(problem: Problem, rounds: TodaysPlan, lock: Sequence[str]) -> Continuity:
    # The task for a load on board belongs to the round that begins with it.
    round_of_task = round_of_each_task(problem, rounds.planned)
    for number, one in enumerate(rounds.given):
        round_of_task[one.tasks] = number
    days = np.array([one.day for one in rounds.given], np.int64)
    is_locked = [one.source.is_locked or one.source.name in lock for one in rounds.given]
    return Continuity(problem, round_of_task, days, np.array(is_locked, np.bool_))


def _with_locked(today: TodaysPlan, start: TodaysPlan) -> TodaysPlan:
    """Each round that is locked in the start takes its streets, and the place of its namesake."""
    given, planned = list(today.given), list(today.planned)
    for one, trips in (pair for pair in zip(*start, strict=True) if pair[0].source.is_locked):
        given = [other._replace(tasks=np.setdiff1d(other.tasks, one.tasks)) for other in given]
        is_same = [o.source.name == one.source.name and o.day in (-1, one.day) for o in given]
        at = [*is_same, True].index(True)
        given[at : at + 1], planned[at : at + 1] = [one], [trips]
    return TodaysPlan(given, planned)
