"""What the server knows of a request to its worker, while that runs and afterwards."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from ladenroute import KeptPlan
from ladenroute.planner.child import WorkerMessage, WorkerRequest
from ladenroute.planner.views import ProgressPoint
from ladenroute.planner.work import Work

_MOST_POINTS_OF_PROGRESS = 400


@dataclass(frozen=True)
class Drawing:
    """JSON for the page, which fetches it again only when the `tag` changes."""

    content: bytes
    tag: str = field(default_factory=lambda: secrets.token_hex(8))


@dataclass
class Task:
    """Its `notes` say of each whether it is grave. A solve may take the place of a plan."""

    request: WorkerRequest
    improves: KeptPlan | None = None
    drawings: dict[str, Drawing] = field(default_factory=dict)
    result: bytes | None = None
    notes: dict[str, bool] = field(default_factory=dict)
    error: str | None = None
    progress: list[ProgressPoint] = field(default_factory=list)
    stage: str = "Preparing the search"
    began: float = field(default_factory=time.monotonic)
    is_compiling: bool = False
    is_stopping: bool = False

    @property
    def is_searching(self) -> bool:
        return self.request.kind == "solve" and "plan" not in self.drawings

    def take(self, message: WorkerMessage, reword: Callable[[str], str]) -> None:
        kind, content = message
        if kind == "result":
            self.result = content
        elif kind == "note":
            self.notes[reword(content[0])] = content[1]
        elif kind == "failed":
            self.error = reword(content)
        elif kind == "stage":
            self.stage = content
        elif kind == "compiling":
            self.is_compiling = True
        elif kind == "progress":
            if len(self.progress) >= _MOST_POINTS_OF_PROGRESS:
                self.progress = _thinned(self.progress)
            self.progress.append(content)
        elif kind == "inputs":  # They come again once it is known what cannot be reached.
            self.drawings[kind] = Drawing(content)
        elif kind != "done":
            self.drawings.setdefault(kind, Drawing(content))


@dataclass
class Trial:
    """A change that brings in a file or a place. It is made only once that has been read."""

    name: str
    change: Callable[[Work | None], Work]
    task: Task


def _thinned(progress: list[ProgressPoint]) -> list[ProgressPoint]:
    """Return at most half of the points, spread evenly over the time."""
    step = progress[-1][0] / (len(progress) // 2 - 1) or 1.0
    return sorted({point[0] // step: point for point in reversed(progress)}.values())
