"""`ladenroute score`."""

from typing import Any

from ladenroute.api import solving
from ladenroute.api.instance import parts_of
from ladenroute.api.job_file import search_options_in
from ladenroute.cli.flags import (
    DeviceFlags,
    Input,
    ReadFlags,
    SearchFlags,
    TodayFlags,
    given,
    input_files,
)
from ladenroute.cli.messages import hold_warnings
from ladenroute.cli.outputs import JsonFlag, OutputFlag, Outputs, TilesFlag
from ladenroute.cli.progress import solve_progress
from ladenroute.cli.today import read_for_today
from ladenroute.system.signals import stop_on
from ladenroute.writers.devices.options import DeviceOptions


def score(
    path: Input = None,
    /,
    *,
    today: TodayFlags = None,
    flags: ReadFlags = None,
    search: SearchFlags = None,
    outputs: OutputFlag = None,
    device: DeviceFlags = None,
    tiles: TilesFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Say what today's rounds cost, and which rules they break. Exits with 0 even if they do.

    What the file leaves open, such as the order of a round's streets, is searched.

    Example: ladenroute score town.osm --today rounds.csv --vehicle gritter
    """
    wanted = Outputs(outputs or [], DeviceOptions.of(given(device)), tiles, as_json)
    wanted.check(input_files(path, flags) + input_files(None, today))
    hold_warnings()  # Which streets are skipped is known only as the search begins.
    instance = read_for_today(path, flags, today)
    network, job = parts_of(instance)
    wanted.check_drawable(network)
    with stop_on("SIGINT", "SIGTERM", "SIGHUP"), search_options_in(path) as saved:
        options = saved | given(search) | given(today)
        with solve_progress(network, job) as on_progress:
            known: dict[str, Any] = {
                name: options.get(name) for name in solving.ScoreArguments.names()
            }
            known |= {"instance": instance, "on_progress": on_progress}
            result = solving.score(**known)
        wanted.print(result, wanted.write(result))
