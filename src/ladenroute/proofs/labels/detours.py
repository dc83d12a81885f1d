"""How much dearer than the cheapest walk one is that serves a given task.

The cheapest walk skips a task that is out of its way, or whose best time has passed. A route
cannot. So its rest costs at least that walk, plus the largest detour of any waiting task.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ladenroute.graph.distances import distance
from ladenroute.jit import Ints, index, inlined, kernel
from ladenroute.proofs.load_walks import LoadWalks, PricedMoves, cheapest_walk
from ladenroute.sequence.problem import Tasks

_MOST_STEPS = 2**15 - 1  # So that the sum of two fits 16 bits.
_WORK_A_CALL = 500_000  # Pairs of a place and a service.


class Detours(NamedTuple):
    """`steps[k, p, r, t]` is the detour for task t in whole `step`s, rounded down.

    k and p are as in `LoadWalks`. r is 1 if the walk is the second best, since the best would
    repeat the last task.
    """

    steps: NDArray[np.uint16]
    step: float


NO_DETOURS = Detours(np.zeros((0, 0, 2, 0), np.uint16), 0.0)


def detour_bytes(walks: LoadWalks) -> int:
    return 4 * walks.table.size * len(walks.units)


def find_detours(
    tasks: Tasks, walks: LoadWalks, moves: PricedMoves, most: float, should_stop: Callable[[], bool]
) -> Detours:
    """None counts for more than the `most`. The levels that are not reached in time have 0."""
    levels, places = walks.table.shape
    detours = Detours(
        np.zeros((levels, places, 2, len(walks.units)), np.uint16), most / _MOST_STEPS
    )
    detours.steps[0], batch = _MOST_STEPS, 1 + _WORK_A_CALL // (places * len(moves.services) + 1)
    for first in range(1, levels, batch):
        if not should_stop():
            _fill(tasks, walks, moves, detours, first, min(first + batch, levels))
    detours.steps[..., walks.units == 0] = 0  # No walk serves those.
    return detours


@inlined
def _repeats(walks: LoadWalks, level: int, place: int, last: int) -> int:
    return int(walks.table[level, place]["service"] >> 1 == last)


@inlined
def largest_detour(
    walks: LoadWalks, detours: Detours, level: int, place: int, last: int, waiting: Ints
) -> float:
    """The `last` task has just been served, though it is among the `waiting`."""
    most = 0
    if detours.step:
        steps = detours.steps[level, place, _repeats(walks, level, place, last)]
        for task in waiting:
            most = max(most, steps[task] * (task != last))
    return most * detours.step


@kernel
def _fill(
    tasks: Tasks, walks: LoadWalks, moves: PricedMoves, detours: Detours, first: int, end: int
) -> None:
    """A detour is the least sum of reduced costs, with the cheapest walks as potentials."""
    for level in range(first, end):
        detours.steps[level] = _MOST_STEPS
        for service in moves.services:
            if service["units"] > level:
                break
            entry, copy, task = service["entry"], service["id"] >> 1, service["task"]
            left, exit = index(level - service["units"]), service["exit"]
            cost = (
                service["fixed"] + service["slope"] * level + cheapest_walk(walks, left, exit, copy)
            )
            onward = detours.steps[left, exit, _repeats(walks, left, exit, copy)]
            for place in range(walks.table.shape[1]):
                through = cost + moves.unloaded[place, entry]
                through += distance(tasks.distances, place, entry) * level * walks.unit
                choice = walks.table[level, place]
                for repeats in range(1 + (choice["service"] >> 1 != copy)):
                    reduced = through - (choice["second"] if repeats else choice["best"])
                    if reduced < _MOST_STEPS * detours.step:
                        own = np.uint16(max(0.0, reduced) / detours.step)
                        steps = detours.steps[level, place, repeats]
                        for other in range(len(steps)):
                            steps[other] = min(steps[other], np.uint16(own + onward[other]))
                        steps[task] = min(steps[task], own)
