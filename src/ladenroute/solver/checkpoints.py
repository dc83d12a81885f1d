"""Save the best route as a long solve goes on, in case it is killed."""

import math
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from ladenroute.methods.run import Run
from ladenroute.model.errors import InputError
from ladenroute.model.files import ensure_not_input, ensure_writable
from ladenroute.model.instance import Instance, log
from ladenroute.model.result import Result

_LEAST_SECONDS_BETWEEN = 5.0
_SHARE_OF_TIME = 0.03


def checkpoint_path(given: str | PathLike[str], instance: Instance) -> Path:
    path = Path(given)
    if path.suffix.lower() != ".json":
        raise InputError(f"The checkpoint {path} is a route file. End it in .json.")
    ensure_writable(path)
    ensure_not_input(path, Path(instance.name))
    return path


class Checkpoints:
    def __init__(self, path: Path, run: Run, best_result: Callable[[], Result]) -> None:
        self._path, self._run, self._best_result = path, run, best_result
        self._saved_cost, self._due, self._took = math.inf, _LEAST_SECONDS_BETWEEN, 0.0

    def save_if_due(self) -> None:
        run, began = self._run, self._run.seconds
        if began < self._due or run.cost >= self._saved_cost or run.seconds_left < 2 * self._took:
            return
        save(self._best_result(), self._path)
        self._saved_cost, self._took = run.cost, run.seconds - began
        self._due = run.seconds + max(_LEAST_SECONDS_BETWEEN, self._took / _SHARE_OF_TIME)


def save(result: Result, path: Path) -> None:
    """A full disk must not end the search."""
    try:
        result.write(path)
    except InputError as fault:
        log.warning("The checkpoint is not saved. %s", fault)
