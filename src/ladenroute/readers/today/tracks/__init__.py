"""Today's rounds from GPX, TCX and FIT tracks."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.today import Today
from ladenroute.readers.today.tracks.files import format_of


def is_track(path: str | PathLike[str]) -> bool:
    """By its content, whatever its name."""
    return format_of(Path(path)) is not None


def read_tracks(
    paths: Sequence[str | PathLike[str]], network: Network, job: Job, *, done: bool = False
) -> Today:
    """One round for each track. They are read together, since a street goes to only one of them.

    For work that is `done`, each round has every required edge that its track is seen to drive, and
    no steps.
    """
    from ladenroute.readers.today.tracks.rounds import rounds_of  # SciPy is slow to import.

    return rounds_of([Path(path) for path in paths], network, job, done)
