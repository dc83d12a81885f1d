"""A job with all that it needs, in one file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ladenroute.api.instance import Instance, instance_of
from ladenroute.model.errors import InputError
from ladenroute.model.job_files import FILE_OPTIONS, SOLVE_OPTIONS, KeptPlan, check_names
from ladenroute.model.notes import reworded
from ladenroute.model.options import ReadOptions, overridden
from ladenroute.readers.formats import download_network, read_network
from ladenroute.readers.job_file import is_job_file, unpack_job
from ladenroute.streets.raw import RawNetwork
from ladenroute.streets.settling import settle
from ladenroute.system.scratch import scratch_folder
from ladenroute.writers.job_file import write_job


@dataclass(frozen=True, kw_only=True)
class JobFile:
    """A `network`'s file or else a `place`, with any `options` of `read` and of `solve`.

    What `write` saves holds the files themselves. The planner, `read` and every command open it.
    Its `plans` are on the same network, each with options of its own.
    """

    network: str | PathLike[str] | None = None
    place: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    plans: Sequence[KeptPlan] = ()

    def __post_init__(self) -> None:
        if (self.network is None) == (self.place is None):
            raise InputError("Give a job either its network's file, or a place.")
        check_names(self.options)

    @staticmethod
    def is_at(path: str | PathLike[str]) -> bool:
        """Whether this file is a saved job, whatever its name."""
        return is_job_file(Path(path))

    @staticmethod
    def open(path: str | PathLike[str], folder: str | PathLike[str]) -> "JobFile":
        """Unpack a saved job into a folder, where its files must stay while it is in use."""
        network, place, options, plans = unpack_job(Path(path), Path(folder))
        return JobFile(network=network, place=place, options=options, plans=plans)

    @property
    def search_options(self) -> dict[str, Any]:
        """The keywords for `solve`."""
        return {name: self.options[name] for name in SOLVE_OPTIONS if name in self.options}

    def read(self) -> Instance:
        """Read the network with the job's options."""
        return instance_of(*_read(self, {}))

    def write(self, path: str | PathLike[str]) -> None:
        """Save it. By custom the name ends in .ladenjob."""
        network = None if self.network is None else Path(self.network)
        write_job(Path(path), network, self.place, self.options, self.plans)


def read_network_or_job(path: Path, keywords: Mapping[str, Any]) -> tuple[RawNetwork, ReadOptions]:
    """Read either kind of file. Messages name a job's files as they lie in it, not as unpacked."""
    if not is_job_file(path):
        return read_network(path, ReadOptions.of(keywords))
    with scratch_folder() as folder:
        job = JobFile.open(path, folder)
        try:
            raw, options = _read(job, keywords)
            if options.done:  # Its files are about to go, so their edges take their place.
                from ladenroute.readers.today.done import read_done

                done, found = read_done(*settle(raw, options))
                raw, options = raw.noting(*found), replace(options, done=done)
        except InputError as error:
            raise InputError(str(error).replace(str(folder), str(path))) from None
    notes = tuple(reworded(text, str(folder), str(path)) for text in raw.notes)
    facts = {key: fact.replace(str(folder), str(path)) for key, fact in raw.facts.items()}
    facts = {"Job file": job.place or Path(job.network or "").name, **facts}
    return replace(raw, name=str(path), notes=notes, facts=facts), options


@contextmanager
def search_options_in(path: Path | None) -> Iterator[dict[str, Any]]:
    """A job file's keywords for `solve`, with the files that they name. Any other file has none."""
    if path is None or not is_job_file(path):
        yield {}
        return
    with scratch_folder() as folder:
        yield JobFile.open(path, folder).search_options


def _read(job: JobFile, overrides: Mapping[str, Any]) -> tuple[RawNetwork, ReadOptions]:
    """Read with overrides. One that only names the job's own file, as format 2 did, is dropped."""
    own = {key: value for key, value in job.options.items() if key in ReadOptions.names()}
    bare = {key: Path(own[key]).name for key in FILE_OPTIONS if isinstance(own.get(key), PathLike)}
    changes = {
        key: value
        for key, value in overrides.items()
        if value is not None and not (isinstance(value, str) and value == bare.get(key))
    }
    options = ReadOptions.of(overridden(own, changes))
    if job.network is None:
        return download_network(str(job.place), options)
    return read_network(Path(job.network), options)
