"""Solving, and the plans that come of it."""

import pickle
from dataclasses import replace
from typing import Any

from starlette.requests import Request

from ladenroute import InputError
from ladenroute.model.errors import shown
from ladenroute.planner import downloads
from ladenroute.planner.comparison import compared
from ladenroute.planner.routes.routing import Endpoints, Planner
from ladenroute.planner.work import Work

ENDPOINTS = Endpoints()


@ENDPOINTS.on("POST", "solve")
def solve(planner: Planner) -> None:
    planner.state.solve()


@ENDPOINTS.on("POST", "score")
def score(planner: Planner) -> None:
    planner.state.solve(only_scores=True)


@ENDPOINTS.on("POST", "stop")
def stop(planner: Planner) -> None:
    planner.state.stop()


@ENDPOINTS.on("POST", "give-up")
def give_up(planner: Planner) -> None:
    planner.state.give_up()


@ENDPOINTS.on("GET", "comparison")
def comparison(planner: Planner) -> object:
    return compared(planner.state.work)


@ENDPOINTS.on("POST", "plans/{id}/show")
def show(planner: Planner, id: str) -> None:
    planner.state.show(id)


@ENDPOINTS.on("POST", "plans/{id}/settings")
def use_settings(planner: Planner, id: str) -> None:
    planner.state.edit(lambda work: work.with_options(dict(work.plan_with(id).options)))


@ENDPOINTS.on("PATCH", "plans/{id}")
def rename(planner: Planner, id: str, body: dict[str, Any]) -> None:
    name = " ".join(given.split()) if isinstance(given := body.get("name"), str) else ""

    def renamed(work: Work) -> Work:
        plan = work.plan_with(id)
        if any(one.name == name for one in work.plans if one != plan):
            raise InputError(f"Another plan is called {shown(name)}. Choose another name.")
        return work.with_plan(replace(plan, name=name), plan)

    planner.state.edit(renamed)


@ENDPOINTS.on("DELETE", "plans/{id}")
def delete(planner: Planner, id: str) -> None:
    planner.state.edit(lambda work: work.without(work.plan_with(id)))


@ENDPOINTS.on("GET", "outputs/{key}")
def output(planner: Planner, key: str, request: Request) -> downloads.Download:
    splitting: dict[str, object] = {"legs": "legs" in request.query_params}
    for name in ("max_points", "max_cues"):  # `Result.write` refuses those that are no numbers.
        if text := request.query_params.get(name, "").strip()[:30]:
            splitting[name] = int(text) if text.isdecimal() else text
    work, pickled = planner.state.result()
    return downloads.of_plan(work.job, pickle.loads(pickled), key, splitting, planner.tiles.url)
