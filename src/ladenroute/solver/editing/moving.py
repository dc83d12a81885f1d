"""Move streets to another round. Only the rounds that give or take any are driven anew."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ladenroute.jit import Ints
from ladenroute.model.checker import Checker
from ladenroute.model.errors import InputError, shown
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.route import Route, Step
from ladenroute.sequence.fleet_problem import pose_fleet, with_all_days, with_all_distances
from ladenroute.sequence.plan import PlannedRound
from ladenroute.sequence.plan_routes import plan_of, route_of_walks
from ladenroute.sequence.posing import pose
from ladenroute.sequence.problem import Problem, Sequence, with_distances
from ladenroute.sequence.stand_ins import StandIns
from ladenroute.sequence.trip_paths import PathFinder
from ladenroute.solver.editing.placing import with_old_cuts, with_runs
from ladenroute.solver.fleets.fitting import Fitter, round_of
from ladenroute.solver.fleets.routes import straight_home
from ladenroute.system.processes import default_threads

_MOST_ROUNDS_REMEMBERED = 200


class DrivenRound(NamedTuple):
    """Its `vehicle` is a row of the fleet, if there is one. A new round has no `steps`."""

    title: str
    vehicle: str | None
    day: str | None
    steps: tuple[Step, ...] = ()
    is_locked: bool = False


class Moved(NamedTuple):
    """The new `steps` by round, the `edges` that move, and why each of the others `stays`.

    The edges that were `undone` are among those that move.
    """

    steps: dict[int, tuple[Step, ...]]
    edges: list[int]
    undone: list[int]
    stays: dict[int, str]


class Mover:
    """It keeps a job's problem and distances, which take a city seconds to work out."""

    def __init__(self, network: Network, job: Job, *, skips: bool) -> None:
        self._stand_ins = stand_ins = StandIns(network, job)
        posing = pose_fleet if job.fleet else pose
        problem = posing(stand_ins.network, stand_ins.job, skip_unreachable=skips)
        measure = partial(with_distances, threads=default_threads())
        problem = with_all_distances(problem, measure) if job.fleet else measure(problem)
        self._problem = problem = with_all_days(problem)
        self.checker = Checker(network, job) if stand_ins.are_needed else problem.checker
        self.checker.prepare(())
        self._can_drive = Fitter(problem).can_drive
        self._finders = [
            PathFinder(own, minds_load=not own.runs_clock) for own in problem.types_on(0)
        ]
        self._tasks_of = defaultdict[int, list[int]](list)
        for task, edge in enumerate(problem.edge_of_task.tolist()):
            self._tasks_of[stand_ins.original[edge]].append(task)
        # A round that gets its streets back is driven as it was.
        self._known: dict[tuple[int, frozenset[int]], tuple[Step, ...]] = {}

    def moved(
        self, rounds: list[DrivenRound], undone: Iterable[int], edges: Iterable[int], to: int
    ) -> Moved:
        """A street with several days moves on the day of the round that takes it."""
        target, own = rounds[to], self._type_of(rounds[to])
        if target.is_locked:
            raise InputError(f"{target.title} is locked. Unlock it, or choose another round.")
        wanted, is_undone = dict.fromkeys(edges), set(undone)
        serving = defaultdict[int, list[int]](list)
        for number, one in enumerate(rounds):
            for edge in (step.edge for step in one.steps if step.service and step.edge in wanted):
                serving[edge].append(number)
        leaving, moved = defaultdict[int | None, list[int]](list), Moved({}, [], [], {})
        for edge in wanted:
            task = self._task_of(edge, own)
            is_any_day = task is not None and self._problem.day_of_task[task] < 0
            source = next(
                (at for at in serving[edge] if is_any_day or rounds[at].day == target.day), None
            )
            if source == to:
                moved.stays[edge] = f"in {target.title} already"
            elif task is None and edge in self._tasks_of:
                days = self._stand_ins.given[0].edges[edge].days
                moved.stays[edge] = f"due only on {', '.join(days)}"
            elif task is None or (source is None and edge not in is_undone):
                moved.stays[edge] = "not served by this plan"
            elif source is not None and rounds[source].is_locked:
                moved.stays[edge] = f"in {rounds[source].title}, which is locked"
            elif not self._can_drive[own.kind, task]:
                moved.stays[edge] = f"out of reach or too heavy for {own.vehicle_type.name}"
            else:
                leaving[source].append(task)
                moved.edges.append(edge)
                moved.undone.extend([edge] * (source is None))
        if leaving:
            moved.steps.update(self._driven(rounds, leaving, to))
        return moved

    def _driven(
        self, rounds: list[DrivenRound], leaving: dict[int | None, list[int]], to: int
    ) -> dict[int, tuple[Step, ...]]:
        runs, steps = [np.array([2 * task]) for task in leaving.get(None, ())], {}
        for number in (number for number in leaving if number is not None):
            one, own = rounds[number], self._type_of(rounds[number])
            old = self._remembered_sequence(own, one)
            runs += _runs_in(own, old, leaving[number])
            rest = old[~np.isin(old, leaving[number])]
            known = self._known.get(_key(own, rest)) if len(rest) else ()
            steps[number] = self._steps(own, one, round_of(own, rest)) if known is None else known
        own = self._type_of(target := rounds[to])
        old = self._remembered_sequence(own, target)
        tasks = np.concatenate([old, *(own.task_of_copy[run >> 1] for run in runs)])
        if not (known := self._known.get(_key(own, tasks))):
            trips = round_of(own, old) if len(old) else []
            known = self._steps(own, target, None if trips is None else with_runs(own, trips, runs))
        return steps | {to: known}

    def _type_of(self, one: DrivenRound) -> Problem:
        week = self._problem.fleet.days
        types = self._problem.types_on(week.index(one.day) if one.day in week else 0)
        return next((own for own in types if own.vehicle_type.name == one.vehicle), types[0])

    def _task_of(self, edge: int, own: Problem) -> int | None:
        days = self._problem.day_of_task
        return next((t for t in self._tasks_of.get(edge, ()) if days[t] in (-1, own.day)), None)

    def _remembered_sequence(self, own: Problem, one: DrivenRound) -> Sequence:
        """The round's tasks as the problem runs, with that for any load on board."""
        tasks = [self._task_of(step.edge, own) for step in one.steps if step.service]
        if None in tasks:
            raise InputError(f"{one.title} serves a street that it should not. Solve again.")
        sequence = np.append(own.first_tasks, np.array(tasks, np.int64))
        if one.steps:
            self._known.pop(key := _key(own, sequence), None)
            self._known = dict(list(self._known.items())[-_MOST_ROUNDS_REMEMBERED:])
            self._known[key] = one.steps
        return sequence[:: -1 if own.job.collect else 1].copy()

    def _as_planned(self, own: Problem, one: DrivenRound) -> PlannedRound:
        steps, count = list(one.steps), one.steps[0].round + 1 if one.steps else 0
        for at, step in enumerate(steps if self._stand_ins.are_needed else ()):
            if step.service:
                steps[at] = replace(step, edge=int(own.edge_of_task[self._task_of(step.edge, own)]))
        vehicles, days = (str(one.vehicle),) * count, (str(one.day),) * count
        route = Route(steps=tuple(steps), vehicles=vehicles, days=days)
        return next(iter(plan_of(self._problem, route)), [])

    def _steps(
        self, own: Problem, one: DrivenRound, trips: PlannedRound | None
    ) -> tuple[Step, ...]:
        if not trips:
            raise InputError(
                f"No way was found for {one.title} to drive its streets after this move, because "
                f"of one-way streets, banned turns or what {shown(own.vehicle_type.name)} may "
                "carry. Move other streets, or choose another round."
            )
        if not len(own.first_tasks) and (old := self._as_planned(own, one)):
            trips = with_old_cuts(own, old, trips)
        first_day = own.kind % len(self._finders)  # The days share their paths.
        trips = [trip._replace(kind=first_day) for trip in straight_home(own, trips)]
        route = route_of_walks(
            own,
            [self._finders[first_day].walks(trips)],
            effort=0,
            kinds=[own.kind],
            keeps_order=True,
        )
        return self._stand_ins.users_route(replace(route, undone=())).steps


def _key(own: Problem, tasks: Sequence) -> tuple[int, frozenset[int]]:
    return own.kind, frozenset(tasks.tolist())


def _runs_in(own: Problem, sequence: Sequence, tasks: list[int]) -> list[Ints]:
    """The services of these tasks, cut wherever another task or a reload comes between."""
    runs = list[Ints]()
    for services in [trip.services for trip in round_of(own, sequence) or ()] or [2 * sequence]:
        goes = np.isin(own.task_of_copy[services >> 1], tasks)
        runs += np.split(services, np.flatnonzero(np.diff(goes)) + 1)[int(not goes[0]) :: 2]
    return runs
