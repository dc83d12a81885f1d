"""What the worker process does: it reads, solves and draws, and reports as it goes."""

import gc
import logging
import math
import pickle
import signal
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ladenroute import Editor, Instance, JobFile, LadenrouteError, Progress, Result, score, solve
from ladenroute.api.kept_results import keep, restored, with_what_was_known
from ladenroute.api.solving import SolveArguments, today_of
from ladenroute.model.notes import Gravity, rank_of
from ladenroute.model.options import TodayOptions
from ladenroute.model.today import Today
from ladenroute.planner import hand_edits, input_views, views
from ladenroute.planner.downloads import offered
from ladenroute.planner.work import reading_of
from ladenroute.writers.maps.web.page import Shapes
from ladenroute.writers.wording import counted

MessageKind = Literal[
    "inputs",
    "streets",
    "left_out",
    "plan",
    "legs",
    "price",
    "result",
    "note",
    "stage",
    "compiling",
    "progress",
    "failed",
    "done",
]
WorkerMessage = tuple[MessageKind, Any]
STOP, YIELD = 1, 2  # To yield is to leave the rest of a drawing until it is asked for again.
_MOST_RESULTS = 3  # So that a price after an undo need not wait for a file to be checked.
_OF_A_PLAN = ("max_change", "lock", "tidy")


@dataclass(frozen=True)
class WorkerRequest:
    """`route` is the file of a plan to show or to go on from. A new plan is kept in `target`."""

    kind: Literal["read", "show", "solve", "price", "edit"]
    job: JobFile
    route: Path | None = None
    target: Path | None = None
    only_scores: bool = False
    edit: Mapping[str, Any] = field(default_factory=dict, kw_only=True)  # Of `hand_edits`.


def serve_requests(pipe: Any, stop: Any) -> None:
    """Answer requests until the server has gone. Ctrl-C is left for the server to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(1_000_000)  # As for a command: most objects here last.
    child = _Child(pipe.send, lambda: stop.value == STOP, lambda: stop.value == YIELD)
    logging.getLogger("ladenroute").addHandler(child)
    with suppress(EOFError, ConnectionError):
        while True:
            child.carry_out(pipe.recv())


def _today(job: JobFile, instance: Instance) -> Today | None:
    if not job.options.get("today"):
        return None
    given = {name: job.options.get(name) for name in TodayOptions.names()}
    return today_of(SolveArguments.of({"instance": instance, **given}))


class _Child(logging.Handler):
    def __init__(
        self,
        send: Callable[[WorkerMessage], None],
        should_stop: Callable[[], bool],
        should_yield: Callable[[], bool],
    ) -> None:
        super().__init__()
        self._send, self._should_stop, self._should_yield = send, should_stop, should_yield
        self._last: tuple[object, Instance, Shapes] | None = None
        self._results: dict[Path, Result] = {}
        self._editor: Editor | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if str(record.msg).startswith("Only the order of the initial route"):
            return  # The page has told of an edited plan's faults, and in better words.
        said = record.args[0] if isinstance(record.args, tuple) and record.args else None
        self._send(("note", (record.getMessage(), rank_of(said)[0] != Gravity.ASSUMED)))

    def carry_out(self, request: WorkerRequest) -> None:
        try:
            getattr(self, f"_{request.kind}")(request)
        except ConnectionError:
            raise
        except LadenrouteError as error:
            self._send(("failed", str(error)))
        except MemoryError:
            self._send(("failed", "This machine is out of memory. Serve a smaller part."))
        except Exception as error:
            traceback.print_exc()
            self._send(("failed", f"ladenroute failed with {error!r}. Its terminal has more."))
        else:
            self._send(("done", None))

    def _instance(self, job: JobFile) -> tuple[Instance, Shapes]:
        if self._last is None or self._last[0] != reading_of(job):
            self._last, self._results, self._editor = (
                None,
                {},
                None,
            )  # Two cities may not fit in memory.
            self._send(("stage", "Reading the streets"))
            instance = job.read()
            self._last = reading_of(job), instance, views.shapes(instance)
        return self._last[1:]

    def _result(self, job: JobFile, route: Path) -> Result:
        instance = self._instance(job)[0]
        result = self._results.pop(route, None) or restored(route, instance, job.search_options)
        self._remember(route, result)
        return result

    def _remember(self, route: Path, result: Result) -> None:
        self._results = dict(list(self._results.items())[1 - _MOST_RESULTS :]) | {route: result}

    def _editor_for(self, request: WorkerRequest) -> Editor:
        """It keeps the job's distances from one plan to the next."""
        assert request.route
        plan = self._result(request.job, request.route)
        self._editor = self._editor or Editor(plan)
        self._editor.plan = plan
        return self._editor

    def _price(self, request: WorkerRequest) -> None:
        self._send(("price", hand_edits.price(self._editor_for(request), request.edit)))

    def _edit(self, request: WorkerRequest) -> None:
        assert request.target
        keep(result := hand_edits.edited(self._editor_for(request), request.edit), request.target)
        self._remember(request.target, result)
        self._draw(request.job, result)

    def _read(self, request: WorkerRequest) -> None:
        self._last = None  # So that its notes are told again.
        instance, shapes = self._instance(request.job)
        today = _today(request.job, instance)
        # Before the streets, whose coming tells the server that the job can be read.
        self._send(("inputs", input_views.inputs(instance, today)))
        self._send(("streets", views.streets(instance, shapes)))
        if not self._should_stop():
            self._send(("left_out", views.left_out(instance)))
            if any(edge.stops for edge, _ in instance.left_out):
                self._send(("inputs", input_views.inputs(instance, today, instance.left_out)))

    def _show(self, request: WorkerRequest) -> None:
        assert request.route
        self._draw(request.job, self._result(request.job, request.route))

    def _solve(self, request: WorkerRequest) -> None:
        from ladenroute.jit import on_first_compile

        def report(now: Progress) -> None:
            if math.isfinite(now.cost):
                self._send(("progress", views.progress(instance, now, bound)))

        assert request.target
        job, instance = request.job, self._instance(request.job)[0]
        offered(instance)  # It imports Matplotlib, which Stop should not wait for.
        earlier = self._result(job, request.route) if request.route else None
        bound = earlier.lower_bound if earlier else -math.inf
        streets = counted(sum(edge.required for edge in instance.edges), "street")
        self._send(("stage", f"Working out a first plan for {streets}"))
        with on_first_compile(lambda: self._send(("compiling", None))):
            asked = job.search_options
            asked.update(on_progress=report, should_stop=self._should_stop)
            if request.only_scores:
                self._send(("stage", "Driving today's rounds"))
                result = score(instance, **{k: asked[k] for k in asked if k not in _OF_A_PLAN})
            else:
                result = solve(instance, initial=earlier.route if earlier else None, **asked)
        result = with_what_was_known(result, earlier) if earlier else result
        keep(result, request.target)
        self._remember(request.target, result)
        self._draw(job, result)

    def _draw(self, job: JobFile, result: Result) -> None:
        instance, shapes = self._instance(job)
        # A city's turns take a while to word, and the map need not wait for them.
        self._send(("plan", views.plan(result, shapes, offered(instance))))
        if self._should_yield():
            return
        self._send(("result", pickle.dumps(result)))
        if self._should_yield():
            return
        self._send(("legs", views.legs(result)))
