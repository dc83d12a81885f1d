"""The styles, scripts and markup that the exported page and the planner share."""

import re
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from ladenroute.system.extras import import_extra

_SCRIPTS = (
    "map",
    "canvas_layer",
    "route_layer",
    "drive",
    "parts",
    "player",
    "height_profile",
    "day_chart",
    "turn_list",
    "comparison",
    "route_view",
)
_FRAGMENTS = ("route_key", "tiles_key", "player", "route_panel")


def leaflet_folder() -> Path:
    return Path(import_extra("xstatic.pkg.leaflet", "maps", "The HTML map").BASE_DIR)


def own(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def leaflet(name: str) -> str:
    text = (leaflet_folder() / name).read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=.*", "", text)


def shared_style() -> str:
    return leaflet("leaflet.css") + own("map.css")


def shared_script() -> str:
    return "".join(own(f"{name}.js") for name in _SCRIPTS)


def filled(template: str, parts: Mapping[str, str]) -> str:
    """Fill a template's markers in one pass, so that one inside a name is left alone."""
    parts = {name: own(f"{name}.html").strip() for name in _FRAGMENTS} | dict(parts)
    return re.sub(r"\{\{(\w+)\}\}", lambda marker: parts[marker[1]], template)
