"""The route as a Matplotlib figure."""

import io
import math
import unicodedata
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from ladenroute.model.errors import log, shown
from ladenroute.model.geography import Point
from ladenroute.model.solution import Solution
from ladenroute.model.text import printable
from ladenroute.system.extras import import_extra
from ladenroute.writers.fleet_wording import undone_note, vehicles_by_depot
from ladenroute.writers.maps.colouring import coloured_parts
from ladenroute.writers.maps.fonts import families_for
from ladenroute.writers.report import Subtotal, report_of
from ladenroute.writers.track import geography_of
from ladenroute.writers.wording import counted, length_text, reload_word, title_of, vehicles_out

_ARROWS = 60
_PARTS_IN_LEGEND = 12


def plot_library(module: str) -> Any:
    return import_extra(f"matplotlib.{module}", "plot", "A picture")


def draw(solution: Solution) -> Any:
    network, job, steps = solution.network, solution.job, solution.route.steps
    geography = geography_of(network, "A picture", earth=False)
    figure = plot_library("figure").Figure((9, 8), layout="constrained")
    depots = [geography.positions[vertex] for vertex in vehicles_by_depot(solution.fleet)]
    axes, depot = figure.add_subplot(), depots[0]

    def untorn(points: Iterable[Point]) -> tuple[Point, ...]:
        return tuple(geography.beside(depot, point) for point in points)

    def add_lines(shapes: list[tuple[Point, ...]], in_view: bool = True, **style: Any) -> Any:
        lines = plot_library("collections").LineCollection(
            [*map(untorn, shapes)], capstyle="round", **style
        )
        return axes.add_collection(lines, autolim=in_view) if shapes else None

    shapes = [network.shape(step.edge, step.start) for step in steps]
    served = [number for number, step in enumerate(steps) if step.service]
    width = min(3.0, max(0.6, 50 / math.sqrt(len(steps) + 1)))
    streets = [network.shape(edge) for edge in range(len(network.edges))]
    add_lines(streets, not steps, color="#d5d8dc", linewidth=width / 2)
    skipped = [network.shape_of(street.edge) for street in solution.unserved]
    add_lines(
        skipped,
        color="#e02020",
        linewidth=width,
        label="not served" if job.fleet or solution.is_score else "skipped",
    )
    report, styles = report_of(solution), {}
    parts = coloured_parts(report)
    for part, colour in parts:
        own = [shapes[number] for number in part.steps if steps[number].service]
        label = None
        if len(parts) <= _PARTS_IN_LEGEND:
            label, style = _legible(
                _caption(part), instead=f"Round {part.number}" if part.has_own_name else part.name
            )
            styles[label] = style
        add_lines(own, color=colour, linewidth=width, label=label, zorder=2)
    if served and not parts:
        loads = [steps[number].load for number in served]
        services = add_lines(
            [shapes[number] for number in served], array=loads, cmap="viridis_r", linewidth=width
        )
        unit = " (kg)" if job.vehicle else ""
        figure.colorbar(services, label=f"Load on board{unit}", shrink=0.6)
    deadheads = [shape for shape, step in zip(shapes, steps, strict=True) if not step.service]
    if parts:  # Drawn over each other, the dashes of many trips would make a solid line.
        deadheads = list({min(shape, shape[::-1]): None for shape in deadheads})
    add_lines(
        deadheads,
        alpha=0.45 if parts else 1,
        color="black",
        linewidth=width / 3,
        linestyle=(0, (2, 3)),
        label="deadhead",
    )
    for number in served[:: 1 + len(served) // _ARROWS]:
        _add_arrow(axes, untorn(shapes[number]))
    style = {"color": "black", "markerfacecolor": "white", "markersize": 9}
    axes.plot(*zip(*untorn(depots), strict=True), "s", label="depot", **style)
    if out := untorn(geography.positions[at] for at, _ in vehicles_out(job)):
        axes.plot(*zip(*out, strict=True), "o", label="vehicle now", **style)
    if sites := untorn(geography.positions[site] for site in solution.fleet.sites):
        style = {"color": "black", "markerfacecolor": "#ffd21f", "markersize": 9}
        axes.plot(*zip(*sites, strict=True), "^", label=f"{reload_word(job)} site", **style)

    axes.set_aspect(1 / math.cos(math.radians(depot[1])) if geography.earth else 1)
    axes.set_axis_off()
    extent = length_text(network, job, solution.length)
    if parts:
        extent += f" in {counted(len(parts), 'round' if report.is_by_round else 'trip')}"
    only = f", {_caption(report.rounds[0])}" if len(report.rounds) == 1 and job.fleet else ""
    title, style = _legible(title_of(network) + only, instead="Route")
    axes.set_title(f"{title}: {extent}\n{undone_note(solution)}".rstrip(), **style)
    columns = 4 if parts and not job.fleet else 3
    for text in figure.legend(loc="outside lower left", ncols=columns, frameon=False).get_texts():
        text.set(**styles.get(text.get_text(), {}))
    credit, style = _legible(geography.credit, instead="")
    figure.text(0.99, 0.015, credit, ha="right", size="small", **style)
    return figure


def _caption(part: Subtotal) -> str:
    start, end = part.figures.get("Start"), part.figures.get("End")
    return f"{part.title}, {start.text} to {end.text}" if start and end else part.title


def _legible(text: str, instead: str) -> tuple[str, dict[str, Any]]:
    """Users' text with the style that draws it, or else other words in place of empty boxes."""
    text = unicodedata.normalize("NFC", printable(text))
    if (families := families_for(text)) is None:
        log.warning(
            "The picture leaves out %s, which it cannot draw. Install a font for that script, such "
            "as one of the Noto fonts, and Matplotlib 3.11 or later.",
            shown(text),
        )
        return instead, {}
    return text, {"parse_math": False, "family": [*families, "sans-serif"]}


def _add_arrow(axes: Any, shape: tuple[Point, ...]) -> None:
    (x, y), (to_x, to_y) = max(pairwise(shape), key=lambda ends: math.dist(*ends))
    tail, head = ((x + (to_x - x) * share, y + (to_y - y) * share) for share in (0.5, 0.55))
    style = {"arrowstyle": "-|>", "color": "#222", "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", head, tail, arrowprops=style)


def content_of(figure: Any, format: str, dpi: int = 150) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format=format, dpi=dpi)
    return picture.getvalue()
