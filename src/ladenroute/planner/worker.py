"""A process to read and solve in, so that the server answers meanwhile and outlives a crash."""

import multiprocessing
from collections.abc import Iterator
from contextlib import suppress

from ladenroute.planner.child import STOP, YIELD, WorkerMessage, WorkerRequest, serve_requests

_CRASHED = (
    "The process that reads and solves has ended without an answer (exit code {}), perhaps for "
    "lack of memory. Try again, or serve a smaller part."
)


class Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        # Not an Event, whose lock a killed process could take with it.
        self._stop = context.RawValue("b", 0)
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(
            target=serve_requests, args=(theirs, self._stop), daemon=True
        )
        self._process.start()
        theirs.close()
        self._is_killed = False

    @property
    def is_usable(self) -> bool:
        return not self._is_killed and self._process.is_alive()

    def carry_out(self, request: WorkerRequest) -> Iterator[WorkerMessage]:
        """Return the worker's messages. A stop asked for after this call holds for this request."""
        self._stop.value = 0
        return self._messages(request)

    def _messages(self, request: WorkerRequest) -> Iterator[WorkerMessage]:
        with suppress(EOFError, OSError):
            self._pipe.send(request)
            while (message := self._pipe.recv())[0] not in ("done", "failed"):
                yield message
            yield message
            return
        self._process.join()
        if not self._is_killed:
            yield "failed", _CRASHED.format(self._process.exitcode)

    def ask_to_stop(self) -> None:
        self._stop.value = STOP

    def ask_to_yield(self) -> None:
        self._stop.value = YIELD

    def kill(self) -> None:
        self._is_killed = True
        self._process.kill()
