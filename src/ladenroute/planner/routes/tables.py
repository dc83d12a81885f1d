"""Editing the tables of vehicles, of sites, and of the streets' hours and days."""

from pathlib import Path
from typing import Any

from ladenroute import InputError
from ladenroute.api.typed_tables import TABLES, cells_in
from ladenroute.model.errors import shown
from ladenroute.model.options import ReadOptions
from ladenroute.planner import tables
from ladenroute.planner.messages import in_plain_words
from ladenroute.planner.routes.job import changed
from ladenroute.planner.routes.routing import Endpoints, Planner
from ladenroute.system.scratch import scratch_folder

ENDPOINTS = Endpoints()
_PASTED = "What was pasted"


def rows_in(planner: Planner, given: object, name: str) -> dict[str, Any]:
    """Return a table's cells for the page to edit, with the notes on those that were left out."""
    options = planner.state.work.job.options
    rows, notes = cells_in(given, name, ReadOptions(encoding=options.get("encoding")))
    return {"rows": rows, "notes": [in_plain_words(one, planner.folder) for one in notes]}


@ENDPOINTS.on("GET", "tables/{name}")
def table(planner: Planner, name: str) -> object:
    given = planner.state.work.job.options.get(_known(name))
    found = rows_in(planner, given, name) if given else {"rows": [], "notes": []}
    return found | {"remarks": tables.remarks(found["rows"], name)}


@ENDPOINTS.on("POST", "tables/{name}")
def edit(planner: Planner, name: str, body: dict[str, Any]) -> object:
    """Return the remarks on these `rows`. They enter the job only if none is a fault."""
    rows = tables.as_rows(body.get("rows"), _known(name))
    remarks = tables.remarks(rows, name)
    if all(one["isDoubt"] for one in remarks):
        planner.state.edit(lambda work: changed(work, {name: rows if any(rows) else None}))
    return remarks


@ENDPOINTS.on("POST", "tables/{name}/pasted")
def pasted(planner: Planner, name: str, body: dict[str, Any]) -> object:
    """Read a `text` with headings as a file would be read."""
    if not isinstance(text := body.get("text"), str):
        raise InputError("The request holds no text. Reload the page.")
    with scratch_folder(planner.folder) as folder:
        (path := Path(folder, _PASTED)).write_text(text, encoding="utf-8", errors="replace")
        try:
            rows, notes = cells_in(path, _known(name), ReadOptions())
        except InputError as error:
            raise InputError(str(error).replace(str(path), _PASTED)) from None
    return {"rows": rows, "notes": [note.replace(str(path), _PASTED) for note in notes]}


def _known(name: str) -> str:
    if name not in TABLES:
        raise InputError(f"There is no table {shown(name)}. Reload the page.")
    return name
