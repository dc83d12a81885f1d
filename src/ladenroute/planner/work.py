"""A job with its plans, as a value, and the history that undo goes back through."""

import hashlib
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Self

from ladenroute import InputError, JobFile, KeptPlan
from ladenroute.api.kept_results import stated_in
from ladenroute.model.job_files import MOST_PLANS
from ladenroute.model.options import ReadOptions, SearchOptions, TodayOptions
from ladenroute.model.solution import SCORE


def id_of(plan: KeptPlan) -> str:
    """Return what the page knows a plan by. A route's file never changes, so nor does its plan."""
    return hashlib.sha256(ascii(str(plan.route)).encode()).hexdigest()[:16]


def on_same_map(one: JobFile, other: JobFile) -> bool:
    return (one.network, one.place) == (other.network, other.place)


def reading_of(job: JobFile) -> object:
    """Return a key that is equal for two jobs that give the same instance."""
    names = job.options.keys() & ReadOptions.names()
    return job.network, job.place, {name: job.options[name] for name in names}


def picture_of(job: JobFile) -> object:
    """Return a key that is equal for two jobs that the Job tab draws alike."""
    return reading_of(job), [job.options.get(name) for name in TodayOptions.names()]


def is_score(plan: KeptPlan) -> bool:
    """Whether it is today's rounds as they are driven, which no search may take the place of."""
    return bool(plan.options.get("today")) and _method_of(Path(plan.route)) == SCORE


@lru_cache(4 * MOST_PLANS)
def _method_of(route: Path) -> object:
    with suppress(InputError, AttributeError):
        return stated_in(route).get("method")
    return None


def problem_of(job: JobFile) -> object:
    """Return a key that is equal for two jobs that differ only in how they are searched."""
    names = job.options.keys() - SearchOptions.names()
    return job.network, job.place, {name: job.options[name] for name in names}


@dataclass(frozen=True)
class Work:
    """The `job` as it is now, the `plans` kept for its map, and the id of the one `shown`.

    Its own `id` lasts through every change, and names the folder that it is saved in.
    """

    job: JobFile
    plans: tuple[KeptPlan, ...] = ()
    shown: str | None = None
    id: str = field(default_factory=lambda: secrets.token_hex(8))

    @classmethod
    def of(cls, saved: JobFile) -> Self:
        return cls(replace(saved, plans=()), tuple(saved.plans))

    @property
    def job_file(self) -> JobFile:
        return replace(self.job, plans=self.plans)

    @property
    def plan(self) -> KeptPlan | None:
        """The plan that is shown."""
        chosen = [plan for plan in self.plans if id_of(plan) == self.shown]
        return next(iter(chosen or self.plans[-1:]), None)

    @property
    def plan_to_improve(self) -> KeptPlan | None:
        """A plan that has the job's settings, by preference the one shown."""
        fitting = (one for one in (self.plan, *self.plans) if one and self.fits(one))
        return next((one for one in fitting if not is_score(one)), None)

    @property
    def score(self) -> KeptPlan | None:
        """Today's rounds as they were scored under the job's settings."""
        return next((one for one in self.plans if is_score(one) and self.fits(one)), None)

    def name_for_score(self) -> str:
        names = ("Today", *(f"Today {number}" for number in range(2, MOST_PLANS + 2)))
        return next(name for name in names if all(name != one.name for one in self.plans))

    def fits(self, plan: KeptPlan) -> bool:
        return problem_of(self.job_of(plan)) == problem_of(self.job)

    def job_of(self, plan: KeptPlan) -> JobFile:
        return replace(self.job, options=plan.options)

    def plan_with(self, id: object) -> KeptPlan:
        for plan in self.plans:
            if id_of(plan) == id:
                return plan
        raise InputError("That plan is no longer in the job.")

    def next_name(self) -> str:
        taken = [re.fullmatch(r"Plan ([0-9]{1,6})", plan.name) for plan in self.plans]
        count = sum(not is_score(plan) for plan in self.plans)
        return f"Plan {1 + max([count, *(int(one[1]) for one in taken if one)])}"

    def with_options(self, options: dict[str, object]) -> Self:
        return replace(self, job=replace(self.job, options=options))

    def with_plan(self, plan: KeptPlan, in_place_of: KeptPlan | None = None) -> Self:
        """Add a plan, and show it."""
        plans = tuple(plan if one == in_place_of else one for one in self.plans)
        return replace(self, plans=plans if plan in plans else (*plans, plan), shown=id_of(plan))

    def without(self, plan: KeptPlan) -> Self:
        return replace(self, plans=tuple(one for one in self.plans if one != plan))


class History:
    """Every step of the user's, over jobs and plans alike. None is the empty page."""

    def __init__(self) -> None:
        self.past: list[Work | None] = []
        self.now: Work | None = None
        self.undone: list[Work | None] = []

    def step_to(self, work: Work | None) -> None:
        if work != self.now:
            self.past += [self.now] if self.now or self.past else []
            self.now, self.undone = work, []

    def undo(self) -> None:
        if self.past:
            self.undone.append(self.now)
            self.now = self.past.pop()

    def redo(self) -> None:
        if self.undone:
            self.past.append(self.now)
            self.now = self.undone.pop()
