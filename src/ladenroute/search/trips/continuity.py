"""Today's rounds as the search sees them, and the price that keeps a plan near them.

A plan's rounds carry no names. Each counts as the one of today's that it has most in common with.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ladenroute.jit import Flags, Floats, Ints
from ladenroute.search.trips.params import PARAMS
from ladenroute.sequence.plan import Plan, round_of_each_task
from ladenroute.sequence.problem import Problem


@dataclass
class Continuity:
    """`round_of_task` is -1 for a new street, and `day_of_round` for a round that may get any.

    At most `most_moved` metres may go to another round or day. The `price` of that is a multiple
    of what driving them costs, and rises while a plan moves more.
    """

    problem: Problem
    round_of_task: Ints
    day_of_round: Ints
    is_locked: Flags  # By round.
    most_moved: float = math.inf
    price: float = PARAMS.price_of_change_range[0]

    @property
    def served(self) -> float:
        """Today's metres."""
        return float(self.problem.metres[self.round_of_task >= 0].sum())

    @property
    def is_locked_task(self) -> Flags:
        is_locked: Flags = np.append(self.is_locked, False)[self.round_of_task]
        return is_locked

    def matched(self, plan: Plan) -> Ints:
        """For each of the plan's rounds, the one of today's that it continues, or -1."""
        days = [self.problem.of(trips[0].kind).day for trips in plan]
        return self.matched_by(round_of_each_task(self.problem, plan), np.array(days, np.int64))

    def matched_by(self, round_of_task: Ints, days: Ints) -> Ints:
        """The same for rounds that serve these tasks on these days."""
        shared = np.zeros((len(days) + 1, len(self.is_locked) + 1))
        np.add.at(shared, (round_of_task, self.round_of_task), self.problem.metres + 1e-9)
        shared = shared[:-1, :-1] * ((self.day_of_round == days[:, None]) | (self.day_of_round < 0))
        own, todays = linear_sum_assignment(shared, maximize=True)
        matched = np.full(len(days), -1)
        matched[own] = np.where(shared[own, todays] > 0, todays, -1)
        return matched

    def locked_in(self, plan: Plan) -> Flags:
        """For each of the plan's rounds, whether it is locked."""
        is_locked: Flags = np.append(self.is_locked, False)[self.matched(plan)]
        return is_locked

    def moved(self, plan: Plan, matched: Ints | None = None) -> float:
        """The metres that go to another round or day. They are infinite if a lock is broken."""
        now = round_of_each_task(self.problem, plan)
        todays = np.append(self.matched(plan) if matched is None else matched, -1)[now]
        differs = todays != self.round_of_task
        if (differs & (self.is_locked_task | np.append(self.is_locked, False)[todays])).any():
            return math.inf
        return float(self.problem.metres[differs & (self.round_of_task >= 0) & (now >= 0)].sum())

    def adapt(self, moved: float) -> None:
        (least, most), (up, down) = PARAMS.price_of_change_range, PARAMS.price_of_change_steps
        self.price = min(max(self.price * (up if moved > self.most_moved else down), least), most)

    def lengths_paid(self, todays: int, tasks: Ints) -> Floats:
        """What each task pays in the round that continues this one of today's, as a length."""
        own = self.round_of_task[tasks]
        is_barred = self.is_locked_task[tasks] | (todays >= 0 and self.is_locked[todays])
        paid = self.price * self.problem.tasks.length[tasks] * (own >= 0)
        return np.where(own == todays, 0.0, np.where(is_barred, math.inf, paid))
