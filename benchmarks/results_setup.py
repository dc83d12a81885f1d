"""What the sections of results.py share."""

import csv
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import ladenroute

THREADS = 2
ROUTES = Path(__file__).resolve().parents[1] / "build" / "results"

Row = dict[str, str]  # Cells by their heading.
Table = list[Row]
_Item = TypeVar("_Item")


class Setup(NamedTuple):
    """A `scale` below 1 makes a trial. Sections multiply their time limits by it.

    The sections on fleets take only the `days` that are named, if any are. The section on
    reading is measured `against` the source of another checkout, if one is given.
    """

    data: Path
    scale: float
    days: Sequence[str] = ()
    against: str = ""

    def file(self, name: str) -> Path:
        if not (path := self.data / name).is_file():
            sys.exit(f"{path} is missing. docs/results.md says what the folder must hold.")
        return path

    def index(self, name: str) -> Table:
        return list(csv.DictReader(self.file(name).read_text("utf-8").splitlines()))

    def solve(self, instance: ladenroute.Instance, name: str, seconds: float) -> ladenroute.Result:
        """Each route is saved, for other programs to check."""
        result = ladenroute.solve(instance, time_limit=seconds, threads=THREADS)
        ROUTES.mkdir(parents=True, exist_ok=True)
        result.write(ROUTES / f"{name}.json")
        return result

    def share_of(self, items: Sequence[_Item]) -> Sequence[_Item]:
        """The first ones, so list the largest last."""
        return items[: math.ceil(len(items) * self.scale)]


def change(cost: float, reference: float) -> str:
    return f"{cost / reference - 1:+z.2%}".replace("+0.00%", "0.00%").replace("-", "−")
