"""All that the page shows. It is kept here, so that reloading the page loses nothing."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from ladenroute import InputError, KeptPlan
from ladenroute.model.job_files import MOST_PLANS, ROUTE
from ladenroute.planner import settings
from ladenroute.planner.child import WorkerMessage, WorkerRequest
from ladenroute.planner.messages import in_plain_words, names_a_field
from ladenroute.planner.saved_jobs import SavedJobs
from ladenroute.planner.tasks import Drawing, Task, Trial
from ladenroute.planner.work import History, Work, id_of, is_score, on_same_map, picture_of
from ladenroute.planner.worker import Worker

_SECONDS_OF_GRACE = 0.6
_MOST_PLANS_DRAWN = 4  # Any other is drawn again from its file.


class PlannerState:
    """The user's work and its drawings. Any thread may call it. Its own thread feeds the worker."""

    def __init__(self, folder: Path, saved: SavedJobs) -> None:
        self._folder, self._saved = folder, saved
        self._changed = threading.Condition()
        self._history = History()
        self._trial: Trial | None = None
        self._reading: Task | None = None
        self._picture: Task | None = None  # The last reading that gave streets.
        self._new_notes: list[str] = []  # Its grave notes that the one before lacked.
        self._solving: Task | None = None
        self._running: Task | None = None
        self._drawn: dict[str, Task] = {}  # By the id of the plan.
        self._errands: list[Task] = []
        self._wants_solve = self._was_given_up = self._is_closed = self._only_scores = False
        self._worker = Worker()
        self._thread = threading.Thread(target=self._feed_worker, daemon=True)
        self._thread.start()

    @property
    def present(self) -> Work | None:
        return self._history.now

    @property
    def is_unreadable(self) -> bool:
        with self._changed:
            return bool(self._is_read and self._reading and self._reading.error)

    @property
    def work(self) -> Work:
        """The present work, which there must be."""
        if (work := self._history.now) is None:
            raise InputError("There is no map yet. Open a file, or name a place.")
        return work

    @property
    def works(self) -> list[Work]:
        """The present work and all that came before it, the latest first."""
        with self._changed:
            return [one for one in (self._history.now, *reversed(self._history.past)) if one]

    def begin_with(self, work: Work) -> None:
        """Open what the command line names. That is in a file already, so it is not saved yet."""
        with self._changed:
            self._history.step_to(work)
            self._changed.notify_all()

    def edit(self, change: Callable[[Work], Work], drawn: Task | None = None) -> None:
        """Take one step, which undo takes back. Every change of the job or its plans is one.

        An errand may have `drawn` the plan that is then shown.
        """
        with self._editing():
            self._history.step_to(work := change(self.work))
            if drawn and work.plan:
                self._remembered(work.plan, drawn)

    def run_errand(self, request: WorkerRequest, drawing: str) -> Task:
        """Have the worker do this next, and return once it has sent that drawing."""
        with self._changed:
            if self._is_solving:
                raise InputError("A solve is running. Stop it before you change the plan.")
            self._errands.append(task := Task(request))
            if self._running and self._running.request.kind != "read":
                self._worker.ask_to_yield()
            self._changed.notify_all()
            self._changed.wait_for(
                lambda: (
                    drawing in task.drawings
                    or self._is_closed
                    or not any(task is one for one in (self._running, *self._errands))
                )
            )
            if drawing not in task.drawings:
                raise InputError(task.error or "The job changed meanwhile. Try again.")
            return task

    def open(self, work: Work | None) -> None:
        """Go to another job, or with None to the empty page."""
        with self._editing():
            self._trial = None
            self._history.step_to(work)

    def try_out(self, name: str, change: Callable[[Work | None], Work]) -> None:
        """Take a step if its job can be read. If not, the page tells of it under this `name`."""
        with self._editing():
            job = change(self._history.now).job
            self._trial = Trial(name, change, Task(WorkerRequest("read", job)))

    def insist(self) -> None:
        """Take the step that failed its trial, since a setting may mend it."""
        with self._editing():
            if trial := self._trial:
                self._trial = None
                self._history.step_to(trial.change(self._history.now))

    def undo(self) -> None:
        with self._editing():
            if not self._is_on_trial:
                self._history.undo()
            self._trial = None

    def redo(self) -> None:
        with self._editing():
            self._history.redo()

    def show(self, id: object) -> None:
        """Look at another plan, which is no step to undo."""
        with self._changed:
            self._history.now = replace(self.work, shown=id_of(self.work.plan_with(id)))
            if (task := self._plan_task) and task.error:
                del self._drawn[str(id)]
            self._changed.notify_all()

    def solve(self, *, only_scores: bool = False) -> None:
        with self._changed:
            if not self._is_on_trial and (only_scores or not self.work.plan_to_improve):
                self._check_room_for_a_plan()
            if not self._is_solving:
                self._only_scores = only_scores
                self._wants_solve, self._was_given_up, self._solving = True, False, None
                self._trial = self._trial if self._is_on_trial else None
                if self._reading and self._reading.error:
                    self._reading = None  # The cause may have passed, as a lost connection does.
                self._changed.notify_all()

    def stop(self) -> None:
        """Ask the search for its best plan. Asking again does no harm."""
        with self._changed:
            self._was_given_up |= self._is_solving  # Until a plan comes of it.
            self._wants_solve = False
            if (task := self._running) and task.is_searching and not task.is_stopping:
                if not task.progress:
                    threading.Timer(_SECONDS_OF_GRACE, self._give_up_if_planless, [task]).start()
                task.is_stopping = True
                self._worker.ask_to_stop()

    def give_up(self) -> None:
        """End the search without its plan."""
        with self._changed:
            self.stop()
            if self._running and self._running.is_searching:
                self._worker.kill()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._worker.kill()
            self._changed.notify_all()
        self._thread.join()

    def drawings(self) -> dict[str, Drawing]:
        """Return those of the job's last good reading, and of the plan that is shown."""
        with self._changed:
            tasks = filter(None, (self._own_picture, self._plan_task))
            return {kind: one for task in tasks for kind, one in task.drawings.items()}

    def result(self) -> tuple[Work, bytes]:
        """Return the work, and the pickled `Result` of the plan that it shows."""

        def is_settled() -> bool:
            task = self._plan_task
            is_known = task and (task.result or task.error)
            return bool(is_known or not self.work.plan or self._is_solving or self._is_closed)

        with self._changed:
            self._changed.wait_for(is_settled)
            if not ((task := self._plan_task) and task.result):
                raise InputError((task and task.error) or "There is no plan yet. Solve first.")
            return self.work, task.result

    def state(self) -> dict[str, Any]:
        with self._changed:
            history, trial = self._history, self._trial
            state: dict[str, Any] = {
                "job": None,
                "phase": self._phase(),
                "canUndo": bool(history.past) or self._is_on_trial,
                "canRedo": bool(history.undone),
                "isSaved": self._saved.is_up_to_date,
                "whyUnsaved": self._saved.fault,
                "trial": trial
                and {
                    "name": trial.name,
                    "error": trial.task.error,
                    "mayBeMended": names_a_field(trial.task.error or ""),
                },
                "drawings": {kind: {"tag": one.tag} for kind, one in self.drawings().items()},
                "plans": [],
            }
            return state | (self._state_of(history.now) if history.now else {})

    def _state_of(self, work: Work) -> dict[str, Any]:
        reading = self._reading if self._is_read else None
        picture, plan = self._own_picture, self._plan_task
        solving = self._solving or Task(WorkerRequest("solve", work.job))
        is_current = bool(picture and picture_of(picture.request.job) == picture_of(work.job))
        notes = list(picture.notes) if picture else []
        return {
            "job": settings.for_page(work.job) | {"savedAs": work.id},
            "isRead": is_current,
            "error": (reading and reading.error) or solving.error,
            "blamed": self._blamed() if reading and reading.error else None,
            "notes": notes,
            "newNotes": self._new_notes if is_current else [],
            "plans": [
                {
                    "id": id_of(one),
                    "name": one.name,
                    "fits": work.fits(one),
                    "isScore": is_score(one),
                }
                for one in work.plans
            ],
            "shown": work.plan and id_of(work.plan),
            "planError": plan and plan.error,
            "planNotes": list(plan.notes) if plan else [],
            "wasGivenUp": self._was_given_up,
            "compiling": solving.is_compiling,
            "stage": solving.stage if self._solving else "Reading the streets",
            "seconds": int(time.monotonic() - solving.began) if self._is_solving else 0,
            "progress": list(solving.progress),
        }

    def _blamed(self) -> str | None:
        """Return the field that has changed since the job could last be read, if only one has."""
        if not (picture := self._own_picture):
            return None
        good, bad = (settings.by_field(job.options) for job in (picture.request.job, self.work.job))
        names = [name for name in good | bad if good.get(name) != bad.get(name)]
        return names[0] if len(names) == 1 else None

    @contextmanager
    def _editing(self) -> Iterator[None]:
        with self._changed:
            if self._is_solving:
                raise InputError("A solve is running. Stop it before you change the job.")
            before, refused = self._history.now, None if self._is_on_trial else self._trial
            yield
            self._trial = None if self._trial is refused else self._trial
            self._was_given_up, self._solving = False, None
            self._save_if_changed_from(before)
            self._drop_needless_reading()
            self._changed.notify_all()

    def _save_if_changed_from(self, before: Work | None) -> None:
        if self._history.now and self._history.now != before:
            self._saved.save(self._history.now)

    def _drop_needless_reading(self) -> None:
        task, now = self._running, self._history.now
        if not task or task.request.kind != "read" or (self._trial and task is self._trial.task):
            return
        if task is not self._reading or not self._is_read:
            self._worker.ask_to_stop()
            if not (now and on_same_map(task.request.job, now.job)):
                self._worker.kill()
            if task is self._reading:
                self._reading = None  # An undo must not take a half-done reading for whole.

    def _check_room_for_a_plan(self) -> None:
        if len(self.work.plans) >= MOST_PLANS:
            raise InputError(f"A job holds at most {MOST_PLANS} plans. Delete some.")

    def _give_up_if_planless(self, task: Task) -> None:
        with self._changed:
            if self._running is task and not task.progress:
                self.give_up()

    @property
    def _own_picture(self) -> Task | None:
        task, now = self._picture, self._history.now
        return task if task and now and on_same_map(task.request.job, now.job) else None

    @property
    def _plan_task(self) -> Task | None:
        plan = self._history.now and self._history.now.plan
        return self._drawn.get(id_of(plan)) if plan else None

    @property
    def _is_on_trial(self) -> bool:
        return self._trial is not None and not self._trial.task.error

    @property
    def _is_read(self) -> bool:
        task, now = self._reading, self._history.now
        return not now or bool(task and picture_of(task.request.job) == picture_of(now.job))

    @property
    def _lacks_drawing(self) -> bool:
        task, now = self._plan_task, self._history.now
        return bool(now and now.plan and not (task and (task.error or "legs" in task.drawings)))

    @property
    def _is_solving(self) -> bool:
        return self._wants_solve or bool(self._running and self._running.is_searching)

    def _phase(self) -> str:
        task = self._running
        if task and task.is_searching:
            return "stopping" if task.is_stopping else "searching" if task.progress else "preparing"
        if self._wants_solve:
            return "preparing"
        if self._is_on_trial or not self._is_read or (task and task.request.kind == "read"):
            return "reading"
        is_drawing = task and task.request.kind != "price"
        return "drawing" if is_drawing or self._lacks_drawing else "idle"

    def _feed_worker(self) -> None:
        while True:
            with self._changed:
                self._running = None
                self._changed.notify_all()
                while not self._is_closed and (task := self._next_task()) is None:
                    self._changed.wait()
                if self._is_closed or task is None:
                    return
                if not self._worker.is_usable:
                    self._worker = Worker()
                self._running, messages = task, self._worker.carry_out(task.request)
            for message in messages:
                with self._changed:
                    self._take(message, task)
                    self._changed.notify_all()

    def _next_task(self) -> Task | None:
        if self._errands:
            return self._errands.pop(0)
        if self._trial and self._is_on_trial:
            return self._trial.task
        if not (work := self._history.now):
            self._wants_solve = False
            return None
        if not self._is_read:
            self._reading = Task(WorkerRequest("read", work.job))
            return self._reading
        if work.plan and self._lacks_drawing:
            request = WorkerRequest("show", work.job_of(work.plan), Path(work.plan.route))
            task = Task(request)
            if begun := self._plan_task:  # It yielded to an errand, and the page keeps what it has.
                task.drawings, task.notes = begun.drawings, begun.notes
            return self._remembered(work.plan, task)
        wanted, self._wants_solve = self._wants_solve, False
        if not wanted or (self._reading and self._reading.error):
            return None
        plan = work.plan_to_improve
        if plan and (drawn := self._drawn.get(id_of(plan))) and drawn.error:
            plan = None  # It no longer fits its own job.
        target = Path(mkdtemp(prefix="", dir=self._folder), ROUTE)
        if self._only_scores:
            request = WorkerRequest("solve", work.job, None, target, only_scores=True)
            self._solving = Task(request, work.score)
            return self._solving
        self._solving = Task(
            WorkerRequest("solve", work.job, Path(plan.route) if plan else None, target), plan
        )
        return self._solving

    def _remembered(self, plan: KeptPlan, task: Task) -> Task:
        self._drawn = dict(list(self._drawn.items())[1 - _MOST_PLANS_DRAWN :]) | {id_of(plan): task}
        return task

    def _take(self, message: WorkerMessage, task: Task) -> None:
        task.take(message, partial(in_plain_words, folder=self._folder))
        kind, before = message[0], self._history.now
        if (trial := self._trial) and trial.task is task:
            if kind == "streets":
                self._trial, self._reading = None, task
                self._history.step_to(trial.change(before))
            elif kind == "failed":
                self._wants_solve = False
        if kind == "streets" and task is self._reading:
            known = self._own_picture.notes if self._own_picture else task.notes
            self._new_notes = [
                n for n, is_grave in task.notes.items() if is_grave and n not in known
            ]
            self._picture = task
        elif kind == "plan":
            known = self._reading.notes if self._reading else {}
            is_solve = task.request.kind == "solve"
            task.notes = {n: g for n, g in task.notes.items() if is_solve and n not in known}
            if is_solve:
                self._keep_plan(task)
        self._save_if_changed_from(before)

    def _keep_plan(self, task: Task) -> None:
        request, work = task.request, self.work
        assert request.target
        name = work.name_for_score() if request.only_scores else work.next_name()
        name = task.improves.name if task.improves else name
        plan = KeptPlan(name=name, options=request.job.options, route=request.target)
        self._history.step_to(work.with_plan(plan, task.improves))
        self._remembered(plan, task)
        self._was_given_up, self._new_notes = False, []
