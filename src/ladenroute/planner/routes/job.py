"""Looking at the job, changing its settings, and undoing."""

from collections.abc import Mapping
from typing import Any

from ladenroute import InputError
from ladenroute.model.job_files import check_no_paths
from ladenroute.planner import fields, settings
from ladenroute.planner.routes.routing import Endpoints, Planner
from ladenroute.planner.work import Work

ENDPOINTS = Endpoints()


def changed(work: Work, changes: Mapping[str, Any]) -> Work:
    """Return the work with these options set. None removes one."""
    return work.with_options(settings.changed(work.job.options, changes))


@ENDPOINTS.on("GET", "state")
def state(planner: Planner) -> object:
    return planner.state.state()


@ENDPOINTS.on("GET", "drawings/{kind}")
def drawing(planner: Planner, kind: str) -> bytes:
    found = planner.state.drawings().get(kind)
    return found.content if found else b"null"


@ENDPOINTS.on("PATCH", "job")
def change(planner: Planner, body: dict[str, Any]) -> None:
    check_no_paths(body)
    planner.state.edit(lambda work: changed(work, body))


@ENDPOINTS.on("POST", "field")
def fill_in(planner: Planner, body: dict[str, Any]) -> None:
    """Take the `text` of the field with this `name`. If the user is `sure`, nothing is doubted."""
    name, text, is_sure = body.get("name"), body.get("text"), body.get("sure") is True
    if not (isinstance(name, str) and isinstance(text, str)):
        raise InputError("The request names no field and text. Reload the page.")

    def filled(work: Work) -> Work:
        if name != "vehicle":
            return changed(work, fields.changes_for(name, text, work.job.options, is_sure=is_sure))
        # Typed figures outlast a change of kind, even one by way of no vehicle at all.
        vehicles = (one.job.options.get(name) for one in planner.state.works if one.id == work.id)
        return changed(work, {name: fields.with_kind(text, vehicles)})

    planner.state.edit(filled)


@ENDPOINTS.on("POST", "undo")
def undo(planner: Planner) -> None:
    planner.state.undo()


@ENDPOINTS.on("POST", "redo")
def redo(planner: Planner) -> None:
    planner.state.redo()
