"""A round as a line with cues along it: from which devices' files and sheets are made."""

import math
import zlib
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from ladenroute.model.geography import Point
from ladenroute.model.network import fingerprint
from ladenroute.model.solution import Solution
from ladenroute.writers.halts import Halt, halts_of
from ladenroute.writers.instructions import Instruction, instructions_of
from ladenroute.writers.manoeuvres import Manoeuvre, RoundaboutExit
from ladenroute.writers.round_names import file_keys_of, has_own_names, titles_of
from ladenroute.writers.track import depot_of, geography_of, step_times

_SECONDS_PER_METRE = 3.6 / 15  # With no vehicle to give a speed.
# In metres. A phone within half of this from a file's start is nearer to it than to a later pass.
_NEAR_DEPOT, _NEAR_START = 100.0, 40.0
_HARMLESS_SKIP = 20.0


class Action(Enum):
    """What a cue asks for besides the turn. The value is its word on a small screen."""

    NONE = ""
    SERVE = "SERVE"
    PASS = "PASS"
    LOAD = "LOAD"
    RELOAD = "RELOAD"
    TIP = "TIP"
    WAIT = "WAIT"
    BREAK = "BREAK"
    FINISH = "FINISH"
    NEXT = "NEXT"


_SERVICE_WORDS = {Action.SERVE: "Start serving", Action.PASS: "Stop serving"}


class Cue(NamedTuple):
    """What the driver is told at one `point` of the course, when `step` of its steps are done.

    `service` says whether to serve from there on. An instruction has its `number` on the turn sheet
    and the `street` that it leads onto. A halt, such as a reload, has no number and no `manoeuvre`.
    With a fleet, its text begins with the time of day.
    """

    point: int
    step: int
    text: str
    action: Action
    service: bool = False
    number: int | None = None
    manoeuvre: Manoeuvre | None = None
    street: str = ""
    exit: RoundaboutExit | None = None

    @property
    def service_words(self) -> str:
        return _SERVICE_WORDS.get(self.action, "")

    @property
    def sentence(self) -> str:
        text = f"{self.number}. {self.text}" if self.number else self.text
        return f"{text}. {self.service_words}" if self.service_words else text


@dataclass(frozen=True, kw_only=True)
class Course:
    """One round as a line of `points`, with the `metres` and `seconds` up to each of them.

    `step_points` holds the point at which each step begins, and then the last point. `plan` is a
    short code that tells its files from those of another plan. With a fleet the round is `called`
    by a name, and its seconds count from midnight. One that goes by its day or its own name has
    that as its `title`, and as a `key` for a file's name.
    """

    solution: Solution
    plan: str
    round: int
    rounds: int
    called: str
    title: str
    key: str
    steps: range
    points: list[Point]
    step_points: list[int]
    metres: list[float]
    seconds: list[float]
    cues: list[Cue]

    def cues_through(self, point: int) -> int:
        """Return the number of cues up to this point, its own included."""
        return bisect_right(self.cues, point, key=attrgetter("point"))

    def return_to(self, start: int) -> int:
        """Return the first point at which the course is back near its point `start`.

        OsmAnd joins a track at the point nearest to the phone, so a file that begins at `start`
        must end before that. Where the course never comes back, it is the number of points.
        """
        if self._nearby is None:
            return len(self.points)
        flat, radius = self._nearby.data, _NEAR_START if start else _NEAR_DEPOT
        for at in self._nearby.query_ball_point(flat[start], radius, return_sorted=True):
            driven = self.metres[at] - self.metres[start]
            if driven > 2 * math.dist(flat[start], flat[at]) + _HARMLESS_SKIP:
                return int(at)
        return len(self.points)

    @cached_property
    def _nearby(self) -> Any:
        """An index of the points in metres, or None on a plane, which no device takes."""
        from scipy.spatial import KDTree  # It is slow to import.

        geography = geography_of(self.solution.network, "A course", earth=False)
        flat = [geography.offset(self.points[0], point) for point in self.points]
        return KDTree(flat) if geography.earth else None


def courses_of(solution: Solution) -> Iterator[Course]:
    rounds, halts, plan = solution.round_tallies, halts_of(solution), plan_code(solution)
    instructions, times = defaultdict(list), step_times(solution)
    for row in instructions_of(solution):
        instructions[solution.route.steps[row.step].round].append(row)
    titles, keys = titles_of(solution) or [""], file_keys_of(solution) or [""]
    for at in range(len(rounds) or 1):
        steps = rounds[at].steps if rounds else range(0)
        points, step_points, metres, seconds = _trace(solution, steps, times)
        cues = [Cue(0, 0, "Finish", Action.FINISH)]
        if rounds:
            cues = list(_cues(solution, instructions[at], halts[at], step_points))
        if rounds and solution.job.vehicle:  # With the first load and the last tip.
            seconds[0] = start = rounds[at].vehicle_type.start
            seconds[-1] = start + rounds[at].duration
        yield Course(
            solution=solution,
            plan=plan,
            round=at + 1,
            rounds=len(rounds) or 1,
            called=solution.rounds[at].name if rounds and solution.job.fleet else "",
            title=titles[at],
            key=keys[at],
            steps=steps,
            points=points,
            step_points=step_points,
            metres=metres,
            seconds=seconds,
            cues=cues,
        )


def plan_code(solution: Solution) -> str:
    """Return the four characters by which a sheet or a device's file tells its plan."""
    steps = [(s.edge, str(s.start), s.service, s.trip, s.round) for s in solution.route.steps]
    plan: tuple[object, ...] = fingerprint(solution.network), steps
    if solution.job.fleet:
        plan += [one.name for one in solution.rounds], list(map(round, solution.step_times))
    if has_own_names(solution):
        plan += (titles_of(solution),)
    return f"{zlib.crc32(ascii(plan).encode()) % 16**4:04X}"


def _trace(
    solution: Solution, span: range, times: list[tuple[float, float]]
) -> tuple[list[Point], list[int], list[float], list[float]]:
    """Return a course's points, step points, metres and the seconds at which it reaches them.

    Metres are measured along the line, as a device will, whatever lengths the input states.
    """
    network, steps = solution.network, solution.route.steps
    geography = geography_of(network, "A course", earth=False)
    points, step_points = [geography.positions[depot_of(solution, span)]], [0]
    metres, seconds = [0.0], [0.0]
    for at in span:
        shape = network.shape(steps[at].edge, steps[at].start)
        line = [point for point, _ in groupby((points[-1], *shape))]
        along = list(accumulate(geography.distance(*hop) for hop in pairwise(line)))
        (begins, ends), so_far = times[at], metres[-1]
        points += line[1:]
        metres += [so_far + further for further in along]
        seconds += [begins + (ends - begins) * further / (along[-1] or 1) for further in along]
        step_points.append(len(points) - 1)
    if not solution.job.vehicle:
        seconds = [further * _SECONDS_PER_METRE for further in metres]
    return points, step_points, metres, seconds


def _cues(
    solution: Solution, instructions: list[Instruction], halts: list[Halt], points: list[int]
) -> Iterator[Cue]:
    """Yield a cue for each row of the turn sheet."""
    first, serving, number = instructions[0].step, False, 0
    rows: list[Halt | Instruction] = [*halts, *instructions]
    # The sort is stable, so a halt comes before the instruction at its step.
    for row in sorted(rows, key=attrgetter("step")):
        at = row.step - first
        if isinstance(row, Halt):
            said = row.timed_text if solution.job.fleet else row.text
            said = f"{_SERVICE_WORDS[Action.PASS]}. {said}" if serving else said
            yield Cue(points[at], at, said, Action(row.kind.upper()))
            serving = False
            continue
        action = (
            Action.NONE if row.service == serving else Action.SERVE if row.service else Action.PASS
        )
        street = solution.network.edges[solution.route.steps[row.step].edge].name
        serving, number = row.service, number + 1
        turn = row.manoeuvre, row.exit.street if row.exit else street, row.exit
        yield Cue(points[at], at, row.instruction, action, serving, number, *turn)
