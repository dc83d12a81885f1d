"""Files whose use the planner works out, or asks for."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

from ladenroute import InputError
from ladenroute.api.dropped_files import Look, look_at, look_at_layers, write_with_headings
from ladenroute.api.typed_tables import TABLES
from ladenroute.model.job_files import NETWORK
from ladenroute.planner.routes.opening import open_as
from ladenroute.planner.routes.routing import Endpoints, Planner
from ladenroute.planner.routes.tables import rows_in
from ladenroute.planner.uploads import have_same_content

ENDPOINTS = Endpoints()
_HEADINGS = ("lat", "lon", "count", "demand", "street")


@ENDPOINTS.on("GET", "uploads/{batch}/look")
def look(planner: Planner, batch: str) -> object:
    """Say what the files may be for. The first stands for all."""
    paths, work = planner.uploads.main_files(batch), planner.state.present
    if not (work and paths) or (
        work.job.network and have_same_content(paths[0], Path(work.job.network))
    ):
        return Look([NETWORK])._asdict()
    encoding = work.job.options.get("encoding")
    found = look_at(paths[0], encoding) or _in_own_process(paths[0], encoding)
    # Each of several files may be a round, and they need not have the same columns.
    return (found._replace(doubts={}) if len(paths) > 1 else found)._asdict()


@ENDPOINTS.on("POST", "uploads/{batch}/use")
def use(planner: Planner, batch: str, body: dict[str, Any]) -> object:
    """Open the files in this `role`. For a table that the page edits, return its cells instead.

    `columns` has the position of each field that the user chose, and `round` that one's heading.
    """
    role, columns, round = body.get("role"), body.get("columns", {}), body.get("round")
    if not (
        isinstance(role, str)
        and isinstance(round, str | None)
        and isinstance(columns, dict)
        and all(field in _HEADINGS and type(at) is int for field, at in columns.items())
    ):
        raise InputError("The request does not say what the file is for. Reload the page.")
    if role in TABLES:
        return rows_in(planner, planner.uploads.finish(batch), role)
    if columns:
        path, batch = planner.uploads.finish(batch), planner.uploads.begin()
        copy = planner.uploads.folder_of(batch) / f"{path.stem}.csv"
        encoding = planner.state.work.job.options.get("encoding")
        write_with_headings(path, encoding, {at: field for field, at in columns.items()}, copy)
    open_as(planner, batch, role, {"round_column": round} if role == "today" else {})
    return None


def _in_own_process(path: Path, encoding: str | None) -> Look:
    """A damaged file can crash a map library, and that must not end the server."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            return pool.submit(look_at_layers, path, encoding).result()
        except BrokenProcessPool:
            return Look([NETWORK])
