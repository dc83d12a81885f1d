"""Write a route or a network in the format that a file's extension names."""

from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from ladenroute.model.errors import InputError
from ladenroute.model.files import ensure_not_input, ensure_writable, replace_file
from ladenroute.model.instance import Instance
from ladenroute.model.result import Result
from ladenroute.writers import (
    csv_route,
    geojson,
    gpx,
    json_route,
    milp_model,
    networks,
    picture,
    turns,
    web,
)
from ladenroute.writers.track import geography_of

_Subject = TypeVar("_Subject")
Formats = Mapping[str, Callable[[_Subject], str | bytes]]

_PICTURES: Formats[Result] = {
    ".png": partial(picture.render, format="png"),
    ".svg": partial(picture.render, format="svg"),
}
ROUTE_FORMATS: Formats[Result] = {
    ".json": json_route.render,
    ".csv": csv_route.render,
    ".txt": turns.render_sheet,
    ".html": web.render,
    ".gpx": gpx.render,
    ".geojson": geojson.render_route,
    **_PICTURES,
}
NETWORK_FORMATS: Formats[Instance] = {
    ".csv": networks.render_edge_list,
    ".geojson": geojson.render_network,
    ".txt": networks.render_benchmark,
    ".mps": partial(milp_model.render, suffix=".mps"),
    ".lp": partial(milp_model.render, suffix=".lp"),
}


def renderer_for(path: Path, formats: Formats[_Subject]) -> Callable[[_Subject], str | bytes]:
    if path.suffix.lower() not in formats:
        raise InputError(f"{path} names no format for this. End it in one of: {' '.join(formats)}")
    return formats[path.suffix.lower()]


def check_output(path: Path, formats: Formats[_Subject], *inputs: Path) -> None:
    """Refuse an output before the work that it would hold is done."""
    renderer_for(path, formats)
    ensure_writable(path)
    ensure_not_input(path, *inputs)


def check_drawable(instance: Instance, path: Path) -> None:
    """Refuse a route format for which the coordinates or a library are missing."""
    suffix = path.suffix.lower()
    if suffix in (".gpx", ".geojson", ".html", *_PICTURES):
        geography_of(instance, str(path), earth=suffix in (".gpx", ".geojson"))
    if suffix == ".html":
        web.leaflet_folder()
    elif suffix in _PICTURES:
        picture.plot_library("figure")


def write_route(result: Result, path: Path, max_points: int | None = None) -> list[Path]:
    render = renderer_for(path, ROUTE_FORMATS)
    check_drawable(result.instance, path)
    ensure_not_input(path, Path(result.instance.name))
    parts = gpx.render_parts(result, max_points) if render is gpx.render else [render(result)]
    paths = [path]
    if len(parts) > 1:
        digits = len(str(len(parts)))
        paths = [path.with_stem(f"{path.stem}-{n:0{digits}}") for n in range(1, len(parts) + 1)]
    for part_path, part in zip(paths, parts, strict=True):
        replace_file(part_path, part)
    return paths


def plot_route(result: Result, path: Path | None) -> Any:
    if path is not None:
        replace_file(path, renderer_for(path, _PICTURES)(result))
    return picture.draw(result)


def write_instance(instance: Instance, path: str | PathLike[str]) -> None:
    replace_file(Path(path), renderer_for(Path(path), NETWORK_FORMATS)(instance))
