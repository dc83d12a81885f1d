"""What `solve` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from ladenroute.api.instance import Instance, parts_of, shared_fields
from ladenroute.model.faults import Fault
from ladenroute.model.solution import CheckedRoute, Solution
from ladenroute.writers.devices.options import DeviceOptions, GpxKind
from ladenroute.writers.fault_wording import faults_in_words
from ladenroute.writers.formats import plot_route, write_route
from ladenroute.writers.route_file import route_content


@dataclass(frozen=True, kw_only=True)
class Result(CheckedRoute):
    """A checked route, with its cost and a bound that no route can beat."""

    instance: Instance = field(repr=False)

    @cached_property
    def _solution(self) -> Solution:
        network, job = parts_of(self.instance)
        return Solution(network=network, job=job, **shared_fields(self, Solution))

    @cached_property
    def faults(self) -> tuple[Fault, ...]:
        """The rules that a score or an edited plan breaks. A solve's route breaks none."""
        return faults_in_words(self._solution)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of a JSON route file."""
        return route_content(self._solution)

    def write(
        self,
        path: str | PathLike[str],
        *,
        max_points: int | None = None,
        max_cues: int | None = None,
        gpx: GpxKind = "plain",
        legs: bool = False,
        tiles: str | None = None,
    ) -> list[Path]:
        """Save the route in the format that the file's extension names. Return the files written.

        .gpx, .tcx, .fit and .sheet.html give numbered files for each of several rounds. The first
        three are split further at `max_points` points or `max_cues` cues, and with `legs` wherever
        they would overlap themselves. `gpx="osmand"` adds OsmAnd's turn instructions, and ends
        a file before it is back near its start. `tiles` is the background of an .html map, as
        https://HOST/{z}/{x}/{y}.png.
        """
        options = {"gpx": gpx, "legs": legs, "max_points": max_points, "max_cues": max_cues}
        return write_route(self._solution, Path(path), DeviceOptions.of(options), tiles)

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """Draw the route, save it if given a .png or .svg, and return the Matplotlib figure."""
        return plot_route(self._solution, None if path is None else Path(path))


def result_of(solution: Solution, instance: Instance) -> Result:
    result = Result(instance=instance, **shared_fields(solution, Result))
    vars(result)["_solution"] = solution
    return result


def solution_of(result: Result) -> Solution:
    """Return the result as the writers take it."""
    return result._solution
