"""The job of a command that is given today's rounds."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ladenroute.api.instance import Instance
from ladenroute.api.job_file import JobFile
from ladenroute.cli.flags import ReadFlags, TodayFlags, given, read_input
from ladenroute.cli.messages import hold_warnings, tell
from ladenroute.model.errors import InputError
from ladenroute.readers.route_file import read_route_file


def read_for_today(path: Path | None, flags: ReadFlags, today: TodayFlags) -> Instance:
    """Read the instance. One saved plan gives the job, if neither a flag nor a saved job does."""
    files = given(today).get("today", [])
    is_open = len(files) == 1 and not given(flags) and not (path and JobFile.is_at(path))
    if not (recorded := _job_recorded_in(files[0]) if is_open else None):
        return read_input(path, flags)[0]
    tell(f"Using the job that {files[0]} records. With any flag of the job, only the flags count.")
    hold_warnings()
    return read_input(path, flags, recorded)[0]


def _job_recorded_in(file: Path) -> dict[str, Any] | None:
    # A pipe can be read only once. What is wrong with a file is for today's reader to say.
    if ".json" in map(str.lower, file.suffixes) and file.is_file():
        with suppress(InputError):
            options = read_route_file(file).options
            return options if options.keys() - {"edition"} else None
    return None
