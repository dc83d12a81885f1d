"""Write a route or a network in the format that a file's extension names."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ladenroute.model.errors import InputError, log
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.solution import Solution
from ladenroute.system.files import ensure_distinct, ensure_not_input, ensure_writable, replace_file
from ladenroute.writers import route_file
from ladenroute.writers.devices import fit, gpx, osmand, sheet, tcx
from ladenroute.writers.devices.file_sets import write_set
from ladenroute.writers.devices.options import DeviceOptions
from ladenroute.writers.devices.printed import booklet
from ladenroute.writers.instances import benchmark, milp_model
from ladenroute.writers.losses import lost_as_benchmark, lost_as_edge_list, without_stops
from ladenroute.writers.maps import geojson, picture
from ladenroute.writers.maps.web import assets, page
from ladenroute.writers.tables import edge_list, steps, street_list, turns, workbook
from ladenroute.writers.track import geography_of

_PICTURES = (".png", ".svg")
_ONE_FILE: Mapping[str, Callable[[Solution], str | bytes]] = {
    ".json": route_file.render,
    ".csv": steps.render,
    ".streets.csv": street_list.render,
    ".xlsx": workbook.render,
    ".txt": sheet.render,
    ".html": page.render,
    ".geojson": geojson.render_route,
    ".png": lambda solution: picture.content_of(picture.draw(solution), "png"),
    ".svg": lambda solution: picture.content_of(picture.draw(solution), "svg"),
}
_GPX = {"plain": gpx.render_files, "osmand": osmand.render_files}
_NO_OPTIONS = DeviceOptions()
# Each round gets its own files, which are given by the endings of their names.
_FILE_SETS: Mapping[str, Callable[[Solution, DeviceOptions], Mapping[str, str | bytes]]] = {
    ".gpx": lambda solution, options: _GPX[options.gpx](solution, options),
    ".tcx": tcx.render_files,
    ".fit": fit.render_files,
    ".sheet.html": lambda solution, _: booklet.render_files(solution),
}
COURSE_FORMATS = (".gpx", ".tcx", ".fit")
ROUTE_FORMATS: Mapping[str, object] = {**_ONE_FILE, **_FILE_SETS}
NETWORK_FORMATS: Mapping[str, Callable[[Network, Job], str]] = {
    ".csv": edge_list.render,
    ".geojson": geojson.render_network,
    ".txt": benchmark.render,
    ".mps": partial(milp_model.render, suffix=".mps"),
    ".lp": partial(milp_model.render, suffix=".lp"),
}


def format_of(path: Path, formats: Collection[str]) -> str:
    """Return the longest of the file's extensions that names a format, or raise InputError."""
    for extension in ("".join(path.suffixes[-2:]).lower(), path.suffix.lower()):
        if extension in formats:
            return extension
    raise InputError(f"{path} names no format for this. End it in one of: {' '.join(formats)}")


def check_outputs(paths: Sequence[Path], formats: Collection[str], *inputs: Path) -> None:
    """Refuse an output before the work that it would hold is done."""
    for path in paths:
        format_of(path, formats)
        ensure_writable(path)
        ensure_not_input(path, *inputs)
    ensure_distinct(paths)


def check_drawable(network: Network, path: Path) -> None:
    """Refuse a route format for which the coordinates or a library are missing."""
    suffix, on_earth = format_of(path, ROUTE_FORMATS), (".geojson", *COURSE_FORMATS)
    if suffix in (*on_earth, ".html", ".sheet.html", *_PICTURES):
        geography_of(network, str(path), earth=suffix in on_earth)
    if suffix == ".html":
        assets.leaflet_folder()
    elif suffix in _PICTURES:
        picture.plot_library("figure")
    elif suffix == ".xlsx":
        workbook.library()


def write_route(
    solution: Solution, path: Path, options: DeviceOptions = _NO_OPTIONS, tiles: str | None = None
) -> list[Path]:
    extension = format_of(path, ROUTE_FORMATS)
    inputs = [Path(solution.network.name), *solution.today_files]
    check_drawable(solution.network, path)
    ensure_not_input(path, *inputs)
    if extension in _FILE_SETS:
        return write_set(_FILE_SETS[extension](solution, options), path, extension, *inputs)
    render = partial(page.render, tiles=tiles) if extension == ".html" else _ONE_FILE[extension]
    replace_file(path, render(solution))
    return [path]


def plot_route(solution: Solution, path: Path | None) -> Any:
    figure = picture.draw(solution)
    if path is not None:
        replace_file(path, picture.content_of(figure, format_of(path, _PICTURES)[1:]))
    return figure


def write_network(network: Network, job: Job, path: Path, *inputs: Path) -> list[Path]:
    """Return the files written. No table of turns replaces one of the `inputs`."""
    render = NETWORK_FORMATS[format_of(path, NETWORK_FORMATS)]
    if network.has_stops:
        log.warning(
            "%s holds no stops, but only what they come to on each street. A saved job keeps them.",
            path,
        )
        network = without_stops(network, job)
    if timed := sum(any(edge.open_hours) for edge in network.edges):
        log.warning(
            "%s holds no timed closures or one-ways, so %s of its edges are open at all hours. "
            "To keep to their hours, plan on the map itself.",
            path,
            f"{timed:,}",
        )
    files = {path: render(network, job)}
    if tables := [f"--{name}" for name in ("fleet", "sites") if getattr(job, name)]:
        log.warning(
            "%s does not hold %s. Give that again as you read it.", path, " or ".join(tables)
        )
    if render in (edge_list.render, benchmark.render):
        # Benchmark text numbers its vertices anew, so it cannot share an edge list's table.
        numbered = render is benchmark.render
        label_of = benchmark.numbers_of(network, job).get if numbered else str
        if table := turns.render(network, job, label_of):
            beside = path.with_name(f"{path.stem}{'_txt' * numbered}_turns.csv")
            check_outputs([beside], NETWORK_FORMATS, Path(network.name), *inputs)
            files[beside] = table
            log.warning("%s cannot hold turns. Read it with --turns %s.", path, beside)
        if lost := list((lost_as_benchmark if numbered else lost_as_edge_list)(network, job)):
            log.warning("%s leaves out %s. A .geojson keeps all.", path, "; ".join(lost))
    for target, content in files.items():
        replace_file(target, content)
    return list(files)
