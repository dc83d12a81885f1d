"""The files and the report that `solve` and `score` end with."""

import json
import secrets
import tempfile
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ladenroute.api.result import Result, solution_of
from ladenroute.cli.flags import (
    GROUPS,
)
from ladenroute.cli.messages import print_facts, release_warnings, tell
from ladenroute.model.errors import InputError
from ladenroute.model.network import Network
from ladenroute.model.solution import Solution
from ladenroute.writers.cost_wording import advice_on_time
from ladenroute.writers.devices.options import DeviceOptions
from ladenroute.writers.fleet_wording import undone_note
from ladenroute.writers.formats import (
    COURSE_FORMATS,
    ROUTE_FORMATS,
    check_drawable,
    check_outputs,
    format_of,
)
from ladenroute.writers.maps.web.tiles import tiles_at
from ladenroute.writers.report import report_of

OUTPUT = Parameter(group=GROUPS[DeviceOptions.heading])
OutputFlag = Annotated[
    list[Path] | None,
    OUTPUT,
    Parameter(
        name=("--output", "-o"),
        help="Write the route as .html (a map), .sheet.html (to print), .xlsx, .gpx, .tcx, .fit, "
        ".txt (turns), .streets.csv (for residents), .geojson, .png, .svg, .json or .csv. Repeat "
        "it for more.",
    ),
]
TilesFlag = Annotated[
    str | None,
    OUTPUT,
    Parameter(help="The background of an .html map, as https://HOST/{z}/{x}/{y}.png."),
]
JsonFlag = Annotated[
    bool, OUTPUT, Parameter(name="--json", help="Print the route as JSON, in place of the summary.")
]
_FILES_NAMED = 4
_STOPPED = {
    "proved": "proved optimal",
    "finished": "finished",
    "time_limit": "reached the time limit",
    "memory_limit": "reached the memory limit",
    "interrupted": "interrupted",
}


@dataclass(frozen=True)
class Outputs:
    """What a command is asked to write and to print."""

    paths: list[Path]
    devices: DeviceOptions
    tiles: str | None
    as_json: bool

    def check(self, inputs: list[Path], checkpoint: Path | None = None) -> None:
        """Refuse what cannot be written, before any work is done."""
        check_outputs([*self.paths, *filter(None, [checkpoint])], ROUTE_FORMATS, *inputs)
        _refuse_idle_flags(self.devices, self.paths)
        tiles_at(self.tiles)

    def check_drawable(self, network: Network) -> None:
        for path in self.paths:
            check_drawable(network, path)

    def write(self, result: Result) -> list[Path]:
        release_warnings()
        return _write_all(result, self.paths, self.devices, self.tiles)

    def print(self, result: Result, written: list[Path]) -> None:
        if result.stop_reason == "interrupted":
            tell("Interrupted: keeping the best route so far.")
        if self.as_json:
            print(json.dumps(result.to_dict()), flush=True)
            if note := undone_note(solution_of(result)):
                tell(note)
        else:
            print_facts(_summary(solution_of(result), written))


def _refuse_idle_flags(devices: DeviceOptions, outputs: list[Path]) -> None:
    suffixes = {path.suffix.lower() for path in outputs}
    with_cues = set(COURSE_FORMATS) - ({".gpx"} if devices.gpx == "plain" else set())
    for flag, is_given, formats in (
        ("--gpx", devices.gpx != "plain", {".gpx"}),
        ("--legs", devices.legs, set(COURSE_FORMATS)),
        ("--max-cues", devices.max_cues, with_cues),
    ):
        if is_given and not suffixes & formats:
            wanted = " or ".join(f"-o route{suffix}" for suffix in sorted(formats))
            raise InputError(f"{flag} has no output to act on. Add {wanted}, or leave it out.")


def _write_all(
    result: Result, outputs: list[Path], devices: DeviceOptions, tiles: str | None
) -> list[Path]:
    """Write every file that can be written. If one cannot, keep the route elsewhere."""
    written, faults = [], []
    for path in outputs:
        try:
            written += result.write(path, tiles=tiles, **vars(devices))
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        rescue = Path(tempfile.gettempdir(), f"route-{secrets.token_hex(4)}.json")
        result.write(rescue)
        again = "To write it with no new search, give that file as --initial, with --iterations 0."
        raise InputError("\n".join([*faults, f"The route is kept in {rescue}.", again]))
    return written


def _summary(solution: Solution, outputs: list[Path]) -> list[tuple[str, str]]:
    search = f"{solution.method}, {solution.seconds:.2f} s, {_STOPPED[solution.stop_reason]}"
    wrote = [("Wrote", _listed(outputs))] if outputs else []
    return [*report_of(solution).in_brief(), ("Search", search), *advice_on_time(solution), *wrote]


def _listed(files: list[Path]) -> str:
    """Name the files written. Of many in one format, name only the first and the last."""
    names = []
    for _, alike in groupby(files, lambda path: format_of(path, ROUTE_FORMATS)):
        run = list(map(str, alike))
        names += (
            run if len(run) <= _FILES_NAMED else [f"{run[0]} to {run[-1]} ({len(run):,} files)"]
        )
    return ", ".join(names)
