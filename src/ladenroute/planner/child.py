"""What the worker process does: it reads and solves, and reports as it goes."""

import gc
import logging
import math
import pickle
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from ladenroute import Instance, JobFile, LadenrouteError, Progress, Route, solve
from ladenroute.planner import views
from ladenroute.planner.downloads import offered
from ladenroute.writers.maps.web.page import Shapes

MessageKind = Literal[
    "streets",
    "left_out",
    "plan",
    "legs",
    "result",
    "note",
    "compiling",
    "progress",
    "failed",
    "done",
]
WorkerMessage = tuple[MessageKind, Any]


@dataclass(frozen=True)
class WorkerRequest:
    job: JobFile
    solves: bool = False
    earlier: bytes | None = None  # A pickled result to go on from.


def reading_of(job: JobFile | None) -> object:
    """Return a key that is equal for two jobs that give the same instance."""
    if job is None:
        return None
    names = job.options.keys() - job.search_options.keys()
    return job.network, job.place, {name: job.options[name] for name in names}


def serve_requests(pipe: Any, stop: Any) -> None:
    """Answer requests until the server has gone. Ctrl-C is left for the server to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(1_000_000)  # As for a command: most objects here last.
    child = _Child(pipe.send, lambda: bool(stop.value))
    logging.getLogger("ladenroute").addHandler(child)
    with suppress(EOFError, ConnectionError):
        while True:
            child.carry_out(pipe.recv())


class _Child(logging.Handler):
    def __init__(
        self, send: Callable[[WorkerMessage], None], should_stop: Callable[[], bool]
    ) -> None:
        super().__init__()
        self._send, self._should_stop = send, should_stop
        self._last: tuple[object, Instance, Shapes] | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self._send(("note", record.getMessage()))

    def carry_out(self, request: WorkerRequest) -> None:
        try:
            (self._solve if request.solves else self._read)(request)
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
            self._last = None  # Two cities may not fit in memory.
            instance = job.read()
            self._last = reading_of(job), instance, views.shapes(instance)
        return self._last[1:]

    def _read(self, request: WorkerRequest) -> None:
        self._last = None  # So that its notes are told again.
        instance, shapes = self._instance(request.job)
        self._send(("streets", views.streets(instance, shapes)))
        if not self._should_stop():
            self._send(("left_out", views.left_out(instance)))

    def _solve(self, request: WorkerRequest) -> None:
        from ladenroute.jit import on_first_compile

        def report(now: Progress) -> None:
            if math.isfinite(now.cost):
                self._send(("progress", views.progress(instance, now)))

        instance, shapes = self._instance(request.job)
        downloads = offered(instance)  # It imports Matplotlib, which Stop should not wait for.
        initial: Route | None = pickle.loads(request.earlier).route if request.earlier else None
        with on_first_compile(lambda: self._send(("compiling", None))):
            result = solve(
                instance,
                initial=None if request.job.options.get("today") else initial,
                on_progress=report,
                should_stop=self._should_stop,
                **request.job.search_options,
            )
        # A city's turns take a while to word, and the map need not wait for them.
        self._send(("plan", views.plan(result, shapes, downloads)))
        self._send(("result", pickle.dumps(result)))
        self._send(("legs", views.legs(result)))
