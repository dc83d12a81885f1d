"""`ladenroute solve`."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ladenroute.api import solving
from ladenroute.api.editions import warn_of_later_rules
from ladenroute.api.instance import parts_of
from ladenroute.api.job_file import search_options_in
from ladenroute.api.reading import route_for
from ladenroute.cli.flags import (
    GROUPS,
    ChangeFlags,
    DeviceFlags,
    Input,
    ReadFlags,
    SearchFlags,
    given,
    input_files,
    read_input,
)
from ladenroute.cli.messages import WORK_UNDONE, hold_warnings
from ladenroute.cli.outputs import OUTPUT, JsonFlag, OutputFlag, Outputs, TilesFlag
from ladenroute.cli.progress import solve_progress
from ladenroute.cli.today import read_for_today
from ladenroute.model.errors import InputError, RouteError, log
from ladenroute.model.options import SearchOptions
from ladenroute.model.solution import Solution
from ladenroute.readers.route_file import read_route_file
from ladenroute.solver.methods import find_method
from ladenroute.system.signals import stop_on
from ladenroute.writers.devices.options import DeviceOptions

_SEARCH = Parameter(group=GROUPS[SearchOptions.heading])
_MOST_STEPS_TO_SAVE_TWICE = 100_000


def solve(
    path: Input = None,
    /,
    *,
    flags: ReadFlags = None,
    change: ChangeFlags = None,
    search: SearchFlags = None,
    param: Annotated[list[str] | None, _SEARCH] = None,
    initial: Annotated[Path | None, _SEARCH] = None,
    outputs: OutputFlag = None,
    checkpoint: Annotated[Path | None, OUTPUT] = None,
    device: DeviceFlags = None,
    tiles: TilesFlag = None,
    as_json: JsonFlag = False,
) -> int:
    """Find a route. Ctrl-C or SIGTERM keeps the best one so far. Exits with 3 if work is undone.

    ```sh
    # The cheapest way to empty the bins, with a printed sheet for each driver.
    ladenroute solve hill-town.geojson --stops bins.csv --objective money \\
        --vehicle refuse-truck:cost_per_hour=90 --shift 8h -o plan.sheet.html
    # A gritter's quickest round, as a map and as a track for the cab.
    ladenroute solve town.osm --vehicle gritter --objective time \\
        --depot 54.4005,2.5002 -o plan.html -o plan.gpx
    # A table of vehicle types, with a tip that closes and streets that have hours.
    ladenroute solve hill-town.geojson --stops timed-bins.csv --fleet fleet.csv \\
        --sites sites.csv -o plan.html
    # An edge list, searched for two seconds and saved to be checked.
    ladenroute solve town.csv --depot Yard --time-limit 2 -o route.json
    ```

    Parameters
    ----------
    param
        A setting of the method, as NAME=VALUE. Repeat it for more.
    initial
        A saved .json route to go on from, with the job that it records. It is never made worse.
    checkpoint
        A .json file that gets the best route every few seconds. Default: the .json output, or
        else NAME.checkpoint.json beside the first output, until that is written.
    """
    outputs, inputs = outputs or [], input_files(path, flags) + input_files(None, change)
    with search_options_in(path) as of_job:
        options = {name: of_job[name] for name in SearchOptions.names() if name in of_job}
    options |= given(search) | given(change)
    params = find_method(options.get("method") or SearchOptions.method).parse_params(param or [])
    wanted = Outputs(outputs, DeviceOptions.of(given(device)), tiles, as_json)
    wanted.check(inputs, checkpoint)
    stored = read_route_file(initial) if initial else None
    hold_warnings()  # Which streets are skipped is known only as the search begins.
    if stored:
        instance, _ = read_input(path, flags, stored.options)
    else:
        instance = read_for_today(path, flags, change)
    network, job = parts_of(instance)
    is_carried = stored and stored.edition < network.edition
    if stored and not is_carried and (mismatch := stored.mismatch(network)):
        raise InputError(
            f"{initial} is no start here: {mismatch}. To keep its rounds on a map that has "
            "changed, give it as --today in place of --initial."
        )
    if stored and stored.may_lack_nodes(network, job) and not given(flags):
        try:
            stored.check(network, job)
        except RouteError as fault:
            log.warning("%s: %s.", initial, fault)
    if stored and stored.route.skipped:
        options["skip_unreachable"] = True
    start = route_for(stored, instance) if stored else None
    options |= {"instance": instance, "initial": start, "params": params}
    wanted.check_drawable(network)

    saved = next((p for p in outputs if p.suffix.lower() == ".json"), None)
    stand_in = _free_name_beside(outputs[0]) if outputs and not (checkpoint or saved) else None
    save = solving.saver(checkpoint, instance) if checkpoint else None
    if not save and (interim := saved or stand_in):
        save = partial(_save_until_written, solving.saver(interim, instance))
    with stop_on("SIGINT", "SIGTERM", "SIGHUP"):
        with search_options_in(path) as of_job, solve_progress(network, job) as on_progress:
            # A route to go on from takes the place of the job's own rounds of today.
            options = ({"tidy": of_job.get("tidy")} if initial else of_job) | options
            asked = solving.SolveArguments.of(options | {"on_progress": on_progress})
            result = solving.solve_and_save(asked, save)
        written = wanted.write(result)
        if stand_in:
            stand_in.unlink(missing_ok=True)
        warn_of_later_rules(
            result.route, network, job, (stored.options if stored else {}) | given(flags)
        )
        wanted.print(result, written)
    return WORK_UNDONE if result.route.undone else 0


def _free_name_beside(output: Path) -> Path:
    """Return an unused name, since a killed solve's checkpoint may be its route's only copy."""
    names = (f"{output.stem[:50]}.checkpoint{number or ''}.json" for number in count())
    return next(path for name in names if not (path := output.with_name(name)).exists())


def _save_until_written(save: Callable[[Solution], None], solution: Solution) -> None:
    """Save a checkpoint, but not a city's final route, which the outputs hold a moment later."""
    is_last = solution.stop_reason != "checkpoint"
    if not is_last or len(solution.route.steps) <= _MOST_STEPS_TO_SAVE_TWICE:
        save(solution)
