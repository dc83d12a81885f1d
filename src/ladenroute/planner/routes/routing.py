"""How a route is declared, and what it has to work with."""

import inspect
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ladenroute.planner.downloads import Download
from ladenroute.planner.guards import json_object
from ladenroute.planner.saved_jobs import SavedJobs
from ladenroute.planner.state import PlannerState
from ladenroute.planner.uploads import Uploads
from ladenroute.writers.maps.web.tiles import Tiles

_Handler = TypeVar("_Handler", bound=Callable[..., Any])


class Planner(NamedTuple):
    """The parts of a server. All of a job's files lie in `folder`."""

    state: PlannerState
    uploads: Uploads
    saved: SavedJobs
    tiles: Tiles
    folder: Path


@dataclass(frozen=True)
class Endpoint:
    """A handler takes the `Planner`, then by name the path's parts, a JSON `body` or `request`.

    It may return a `Download`, JSON as bytes, or anything that JSON can hold. If it returns
    nothing, the answer is the new state. An InputError becomes a message on the page.
    """

    method: str
    path: str
    handler: Callable[..., Any]

    @property
    def takes_body(self) -> bool:
        return "body" in inspect.signature(self.handler).parameters

    def route_for(self, planner: Planner) -> Route:
        async def respond(request: Request) -> Response:
            given: dict[str, Any] = dict(request.path_params)
            if self.takes_body:
                given["body"] = await json_object(request)
            if "request" in inspect.signature(self.handler).parameters:
                given["request"] = request
            if inspect.iscoroutinefunction(self.handler):
                answer = await self.handler(planner, **given)
            else:
                answer = await run_in_threadpool(self.handler, planner, **given)
            return _response(planner.state.state() if answer is None else answer)

        return Route(f"/api/{self.path}", respond, methods=[self.method])


class Endpoints(list[Endpoint]):
    def on(self, method: str, path: str) -> Callable[[_Handler], _Handler]:
        def declare(handler: _Handler) -> _Handler:
            self.append(Endpoint(method, path, handler))
            return handler

        return declare


def _response(answer: object) -> Response:
    if isinstance(answer, Download):
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(answer.name)}"}
        return Response(answer.content, headers=headers, media_type="application/octet-stream")
    # JSON in ASCII can hold any text that a file does.
    content = answer if isinstance(answer, bytes) else json.dumps(answer)
    return Response(content, media_type="application/json")
