"""Editing a plan by hand: what a move would cost, and making a move, a lock or a new name."""

from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from ladenroute.model.job_files import ROUTE
from ladenroute.planner.child import WorkerRequest
from ladenroute.planner.hand_edits import as_edit
from ladenroute.planner.routes.routing import Endpoints, Planner

ENDPOINTS = Endpoints()


@ENDPOINTS.on("POST", "plans/{id}/price")
def price(planner: Planner, id: str, body: dict[str, Any]) -> bytes:
    """With no streets, it only gets the worker ready."""
    plan = (work := planner.state.work).plan_with(id)
    request = WorkerRequest(
        "price", work.job_of(plan), Path(plan.route), edit=as_edit("move", body)
    )
    return planner.state.run_errand(request, "price").drawings["price"].content


@ENDPOINTS.on("POST", "plans/{id}/edits/{kind}")
def edit(planner: Planner, id: str, kind: str, body: dict[str, Any]) -> None:
    plan, asked = (work := planner.state.work).plan_with(id), as_edit(kind, body)
    target = Path(mkdtemp(prefix="", dir=planner.folder), ROUTE)
    request = WorkerRequest("edit", work.job_of(plan), Path(plan.route), target, edit=asked)
    task = planner.state.run_errand(request, "plan")
    planner.state.edit(
        lambda work: work.with_plan(replace(old := work.plan_with(id), route=target), old), task
    )
