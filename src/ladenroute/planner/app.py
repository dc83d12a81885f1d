"""The page's files and its routes, behind the guards."""

import json
from collections.abc import Callable
from importlib.resources import files

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from ladenroute import InputError
from ladenroute.model import limits
from ladenroute.planner import settings
from ladenroute.planner.fields import DoubtError
from ladenroute.planner.guards import Guarded
from ladenroute.planner.labels import COLUMNS
from ladenroute.planner.messages import in_plain_words
from ladenroute.planner.routes import dropping, editing, job, opening, plans, tables
from ladenroute.planner.routes.routing import Planner
from ladenroute.planner.tables import columns_of
from ladenroute.writers.maps.web import assets
from ladenroute.writers.maps.web.tiles import Tiles

ENDPOINTS = (
    *job.ENDPOINTS,
    *opening.ENDPOINTS,
    *plans.ENDPOINTS,
    *editing.ENDPOINTS,
    *tables.ENDPOINTS,
    *dropping.ENDPOINTS,
)

_SCRIPTS = (
    *("server", "messages", "street_layer", "job_map", "tools", "text_field", "form"),
    *("vehicle_form", "map_facts", "progress", "plan", "plan_list", "downloads", "saved_jobs"),
    *("selection", "hand_editor"),
    *("table_sheet", "job_tables", "opener", "job_inputs", "plan_lead", "day_link"),
    "main",
)


def make_app(planner: Planner) -> ASGIApp:
    def refuse(_: Request, error: Exception) -> Response:
        message = in_plain_words(str(error), planner.folder).encode(errors="backslashreplace")
        return PlainTextResponse(message, 409 if isinstance(error, DoubtError) else 400)

    routes = [Route(path, _constant(*content)) for path, content in _page(planner.tiles).items()]
    routes += [endpoint.route_for(planner) for endpoint in ENDPOINTS]
    refusals = dict.fromkeys((InputError, ClientDisconnect), refuse)
    return Guarded(Starlette(routes=routes, exception_handlers=refusals), planner.tiles)


def _page(tiles: Tiles) -> dict[str, tuple[str, str]]:
    """Return the page's files by address. They are in memory, so no request opens a file."""

    def own(name: str) -> str:
        return files(__package__).joinpath("page", name).read_text(encoding="utf-8")

    setup = settings.form()
    setup |= {"tiles": tiles.for_page() | {"cure": ""}, "mostBytes": limits.MOST_MAP_BYTES}
    setup["tables"] = {name: columns_of(name) for name in COLUMNS}
    for option in setup["options"]:
        option["help"] = in_plain_words(option["help"])
    script = f"const SETUP = {json.dumps(setup)};\n" + "".join(own(f"{s}.js") for s in _SCRIPTS)
    return {
        "/": (assets.filled(own("planner.html"), {}), "text/html"),
        "/planner.css": (
            assets.shared_style() + own("planner.css") + own("editing.css") + own("inputs.css"),
            "text/css",
        ),
        "/leaflet.js": (assets.leaflet("leaflet.js"), "text/javascript"),
        "/planner.js": (assets.shared_script() + script, "text/javascript"),
    }


def _constant(content: str, kind: str) -> Callable[[Request], Response]:
    return lambda _: Response(content, media_type=kind)
