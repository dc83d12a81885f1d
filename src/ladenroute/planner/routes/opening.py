"""Bringing in files and places, and going from one job to another."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from starlette.requests import Request

from ladenroute import InputError, JobFile
from ladenroute.model import limits
from ladenroute.model.errors import shown
from ladenroute.model.job_files import FILE_OPTIONS, LIST_OPTIONS, NETWORK
from ladenroute.planner import downloads, settings
from ladenroute.planner.guards import chunks_within
from ladenroute.planner.routes.job import changed
from ladenroute.planner.routes.routing import Endpoints, Planner
from ladenroute.planner.uploads import have_same_content
from ladenroute.planner.work import Work

ENDPOINTS = Endpoints()
_OF_SEVERAL = (*LIST_OPTIONS, "heights")


@ENDPOINTS.on("POST", "uploads")
def begin_upload(planner: Planner) -> str:
    return planner.uploads.begin()


@ENDPOINTS.on("PUT", "uploads/{batch}")
async def upload(planner: Planner, batch: str, request: Request) -> bool:
    name, size = request.query_params.get("name", ""), planner.uploads.size_of(batch)
    await planner.uploads.add(
        batch, name, chunks_within(request, limits.MOST_MAP_BYTES, name, size)
    )
    return True


@ENDPOINTS.on("POST", "uploads/{batch}")
def use_upload(planner: Planner, batch: str, request: Request) -> None:
    open_as(planner, batch, request.query_params.get("as", NETWORK), {})


def open_as(planner: Planner, batch: str, role: str, others: Mapping[str, Any]) -> None:
    """Open a batch as the map or as an option's files. These `others` change with that option."""
    state, uploads = planner.state, planner.uploads
    if role not in (NETWORK, *FILE_OPTIONS):
        raise InputError(f"The option {shown(role)} takes no file.")
    paths = uploads.finish_several(batch) if role in _OF_SEVERAL else [uploads.finish(batch)]
    path, changes = paths[0], {role: paths if paths[1:] else paths[0], **others}
    if role == NETWORK and JobFile.is_at(path):
        state.open(Work.of(planner.uploads.job_at(path)))
    elif role == NETWORK:
        _open_map(planner, JobFile(network=path))
    elif state.is_unreadable:  # A trial could not tell whether this file is at fault.
        state.edit(lambda work: changed(work, changes))
    else:
        present = state.work
        state.try_out(path.name, lambda work: changed(work or present, changes))


@ENDPOINTS.on("POST", "place")
def fetch_place(planner: Planner, body: dict[str, Any]) -> None:
    if not (isinstance(name := body.get("name"), str) and name.strip()):
        raise InputError("Name a town or a district, with its region and country.")
    _open_map(planner, JobFile(place=name.strip()))


@ENDPOINTS.on("POST", "insist")
def insist(planner: Planner) -> None:
    planner.state.insist()


@ENDPOINTS.on("POST", "afresh")
def start_afresh(planner: Planner) -> None:
    planner.state.open(None)


@ENDPOINTS.on("GET", "job")
def job_file(planner: Planner) -> downloads.Download:
    return downloads.of_job(planner.state.work.job_file)


@ENDPOINTS.on("GET", "saved")
def saved_jobs(planner: Planner) -> object:
    return planner.saved.listed()


@ENDPOINTS.on("POST", "saved/{id}")
def resume(planner: Planner, id: str) -> None:
    planner.state.open(planner.saved.resume(id))


@ENDPOINTS.on("DELETE", "saved/{id}")
def delete(planner: Planner, id: str) -> None:
    if (present := planner.state.present) and present.id == id:
        raise InputError("This job is open. Start afresh, and then delete it.")
    planner.saved.delete(id)


def _open_map(planner: Planner, job: JobFile) -> None:
    """Begin a job with the vehicle and the like of the one before, unless it is the same map."""

    def begun(before: Work | None) -> Work:
        options = settings.for_another_map(before.job.options) if before else {}
        return Work(replace(job, options=options))

    present = planner.state.present
    if present and _is_same_map(job, present.job):
        planner.state.edit(lambda work: work)  # It ends the message on any earlier file.
    else:
        planner.state.try_out(settings.name_of(job), begun)


def _is_same_map(one: JobFile, other: JobFile) -> bool:
    if one.network and other.network:
        return have_same_content(Path(one.network), Path(other.network))
    return str(one.place).casefold() == str(other.place).casefold()
