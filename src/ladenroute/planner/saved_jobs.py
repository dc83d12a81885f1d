"""The jobs in the user's data folder, saved as they change.

Each has a folder, which one server at a time holds by a lock. That has a copy of every folder of
the server's own that the job uses. Those never change, so an edit rewrites only the small index.
"""

import json
import os
import re
import shutil
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import platformdirs

from ladenroute import InputError, JobFile, KeptPlan
from ladenroute.planner.settings import name_of
from ladenroute.planner.work import Work
from ladenroute.system.files import replace_file
from ladenroute.system.scratch import scratch_folder, take_lock

_INDEX, _LOCK, _FILES = "job.json", "lock", "files"
_VERSION = 1
_ID = re.compile(r"[0-9a-f]{16}")
_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError)
_SECONDS_TO_RETRY = 3


def jobs_folder() -> Path:
    chosen = os.environ.get("LADENROUTE_JOBS")
    return Path(chosen) if chosen else platformdirs.user_data_path("ladenroute") / "jobs"


class SavedJobs:
    """Its own thread writes, so that no request waits for the disk. `fault` says why it cannot."""

    def __init__(self, root: Path, scratch: Path) -> None:
        self._root, self._scratch = root, scratch
        self._locks: dict[str, BinaryIO] = {}
        self._waiting: dict[str, Work] = {}
        self._changed, self._on_disk = threading.Condition(), threading.RLock()
        self._is_closed = False
        self.fault: str | None = None
        self._thread = threading.Thread(target=self._keep_saving, daemon=True)
        self._thread.start()

    @property
    def is_up_to_date(self) -> bool:
        return not self._waiting

    def save(self, work: Work) -> None:
        with self._changed:
            self._waiting[work.id] = work
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()
        self._thread.join()
        for lock in self._locks.values():
            lock.close()

    def listed(self) -> list[dict[str, Any]]:
        """Return each job's id, name, plans and time, the latest first."""
        self._write_waiting()
        found = []
        for path in self._root.glob(f"*/{_INDEX}"):
            with suppress(*_DAMAGE):
                index = json.loads(path.read_bytes())
                about = {"name": str(index["name"]), "time": float(index["time"])}
                plans = [str(plan["name"]) for plan in index["plans"]]
                found.append({"id": path.parent.name, "plans": plans, **about})
        return sorted(found, key=lambda one: -one["time"])

    def resume(self, id: object) -> Work:
        """Take a job over, and bring its files back into the server's folder."""
        with self._on_disk:
            self._write_waiting()
            try:
                folder = self._hold(self._known(id))
                index = json.loads((folder / _INDEX).read_bytes())
                if index["version"] != _VERSION:
                    raise InputError("A later release saved this job. Open it with that one.")
                for batch in (folder / _FILES).glob("[!.]*"):
                    _copy_whole(batch, self._scratch)
                return self._work_of(index, folder.name)
            except InputError:
                raise
            except _DAMAGE as error:
                why = getattr(error, "strerror", None) or "it is damaged"
                raise InputError(f"This saved job cannot be opened: {why}.") from None

    def delete(self, id: object) -> None:
        with self._on_disk:
            self._write_waiting()
            try:
                folder = self._hold(self._known(id))
                (folder / _INDEX).unlink()
            except OSError as error:
                raise InputError(f"The job cannot be deleted: {error.strerror}.") from None
            self._locks.pop(folder.name).close()
            shutil.rmtree(folder, ignore_errors=True)

    def _known(self, id: object) -> str:
        if not (isinstance(id, str) and _ID.fullmatch(id) and (self._root / id / _INDEX).is_file()):
            raise InputError("That job is no longer saved.")
        return id

    def _hold(self, id: str) -> Path:
        """Return a job's folder, which is this server's from now until it ends."""
        self._root.mkdir(0o700, parents=True, exist_ok=True)
        (folder := self._root / id).mkdir(0o700, exist_ok=True)
        if id not in self._locks:
            lock = (folder / _LOCK).open("wb")
            if not take_lock(lock, without_locks=True):
                lock.close()
                raise InputError("This job is open in another planner. End that one first.")
            self._locks[id] = lock
        return folder

    def _keep_saving(self) -> None:
        is_last = False
        while not is_last:
            with self._changed:
                if not self._is_closed and (self.fault or not self._waiting):
                    self._changed.wait(_SECONDS_TO_RETRY if self.fault else None)
                is_last = self._is_closed
            self._write_waiting()

    def _write_waiting(self) -> None:
        with self._on_disk:
            fault = None
            for work in list(self._waiting.values()):
                try:
                    self._write(work)
                except (OSError, InputError) as error:
                    cause = error.__context__ if isinstance(error, InputError) else error
                    fault = getattr(cause, "strerror", None) or "its folder cannot be written"
                    continue
                with self._changed:
                    if self._waiting[work.id] is work:
                        del self._waiting[work.id]
            self.fault = fault

    def _write(self, work: Work) -> None:
        """The files come first and go last, so that the index never names one that is missing."""
        folder, batches = self._hold(work.id), set[str]()

        def place(path: Any) -> Any:
            within = Path(path).relative_to(self._scratch)
            batches.add(within.parts[0])
            return within.as_posix()

        def settings(options: Mapping[str, Any]) -> dict[str, Any]:
            files, plain = {}, dict(options)
            for name, value in options.items():
                if isinstance(value, Path):
                    files[name] = place(plain.pop(name))
                elif isinstance(value, list) and (
                    paths := [v for v in value if isinstance(v, Path)]
                ):
                    files[name] = list(map(place, paths))
                    plain[name] = [one for one in value if not isinstance(one, Path)]
            return {"files": files, "options": plain}

        job = work.job
        index = {
            "version": _VERSION,
            "name": name_of(job),
            "time": time.time(),
            "network": job.network and place(job.network),
            "place": job.place,
            **settings(job.options),
            "plans": [
                {"name": plan.name, "route": place(plan.route), **settings(plan.options)}
                for plan in work.plans
            ],
        }
        (files := folder / _FILES).mkdir(exist_ok=True)
        for batch in batches:
            _copy_whole(self._scratch / batch, files)
        replace_file(folder / _INDEX, json.dumps(index))
        for unused in (one for one in files.iterdir() if one.name not in batches):
            # Under its own name, a folder that is half deleted would pass for a whole one.
            with scratch_folder(folder) as bin:
                unused.rename(bin / unused.name)

    def _work_of(self, index: Any, id: str) -> Work:
        path = self._scratch.joinpath

        def options(own: Any) -> dict[str, Any]:
            found = dict(own["options"])
            for name, at in own["files"].items():
                found[name] = [*found[name], *map(path, at)] if isinstance(at, list) else path(at)
            return found

        network = index["network"] and path(index["network"])
        job = JobFile(network=network, place=index["place"], options=options(index))
        plans = (
            KeptPlan(name=one["name"], options=options(one), route=path(one["route"]))
            for one in index["plans"]
        )
        return Work(job, tuple(plans), id=id)


def _copy_whole(folder: Path, parent: Path) -> None:
    """Copy a folder into another, unless it is there. It gets its name once it is complete."""
    if (parent / folder.name).exists():
        return
    with scratch_folder(parent) as drafts:
        for file in filter(Path.is_file, folder.rglob("*")):
            (copy := drafts / folder.name / file.relative_to(folder)).parent.mkdir(
                parents=True, exist_ok=True
            )
            with file.open("rb") as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
                target.flush()
                os.fsync(target.fileno())
        (drafts / folder.name).rename(parent / folder.name)
