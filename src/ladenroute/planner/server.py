"""Listen on this machine alone, and run the planner until it is told to end."""

import logging
import socket
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

import uvicorn

from ladenroute import InputError, JobFile
from ladenroute.planner.app import make_app
from ladenroute.planner.routes.routing import Planner
from ladenroute.planner.saved_jobs import SavedJobs, jobs_folder
from ladenroute.planner.state import PlannerState
from ladenroute.planner.uploads import Uploads
from ladenroute.planner.work import Work
from ladenroute.system.scratch import scratch_folder
from ladenroute.system.signals import StopRequest, stop_on
from ladenroute.writers.maps.web.tiles import Tiles

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8765


def run(path: Path | None, port: int | None, tiles: Tiles, *, opens_browser: bool) -> None:
    with (
        # Uvicorn raises its signal again as it ends, which would skip the tidying up.
        stop_on("SIGINT", "SIGTERM", "SIGHUP") as stop,
        _listen(port) as listener,
        scratch_folder() as folder,
        closing(SavedJobs(jobs_folder(), folder)) as saved,
        closing(PlannerState(folder, saved)) as state,
    ):
        # Asyncio sets this only on its own sockets. Without it, an answer can wait for 40 ms.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        uploads = Uploads(folder)
        if path is not None:
            own = path if JobFile.is_at(path) else uploads.take_in(path)
            state.begin_with(Work.of(uploads.job_at(own)))
        address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/"
        print(f"The planner is at {address} (Ctrl-C ends it)", flush=True)
        if opens_browser:  # With a browser in the terminal, that call lasts as long as it does.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(
            make_app(Planner(state, uploads, saved, tiles, folder)),
            log_level=logging.WARNING,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        _StoppableServer(config, stop).run([listener])


class _StoppableServer(uvicorn.Server):
    """A server that also ends when its terminal closes, or on a signal from before it began."""

    def __init__(self, config: uvicorn.Config, stop: StopRequest) -> None:
        super().__init__(config)
        self._stop = stop

    async def on_tick(self, counter: int) -> bool:
        return await super().on_tick(counter) or self._stop.made


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((_LOOPBACK, _USUAL_PORT))
    try:
        return socket.create_server((_LOOPBACK, port or 0))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Choose another with --port."
        ) from None
