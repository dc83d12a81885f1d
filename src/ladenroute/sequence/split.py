"""The cheapest way to drive a sequence as one round: its trips, sites and directions.

It is a shortest path over (position, site), with the direction DP run backwards from each trip's
last task.
"""

import math
from typing import NamedTuple

import numpy as np

from ladenroute.graph.distances import distances_between
from ladenroute.jit import Floats, Ints, kernel, subroutine
from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.sequence.directions import best_directions
from ladenroute.sequence.plan import Round, lead_in, trip_of
from ladenroute.sequence.problem import Problem, Sequence

# Beyond them, a trip may end only after some of the tasks.
_MOST_STEPS, _MOST_STEPS_IN_A_HURRY = 1e8, 1e6


class _Row(NamedTuple):
    """The ways to serve position p are those from `first_way[p]` up to `first_way[p + 1]`.

    `onward` holds the distances from each of them to each of the next position's, from
    `first_onward[p]` on. `out` and `home` are by way and terminal: the sites, and then the round's
    own start or end.
    """

    first_way: Ints
    first_onward: Ints
    onward: Floats
    out: Floats
    home: Floats
    length: Floats
    demand: Floats
    load: Floats


class _Paths(NamedTuple):
    """By position and terminal: the least cost to finish, and where the next trip then begins."""

    cost: Floats
    next_position: Ints
    next_terminal: Ints


def split(problem: Problem, sequence: Sequence, in_a_hurry: bool = False) -> Round | None:
    """None if one-way streets or banned turns rule the order out."""
    tasks, size = problem.tasks, len(sequence)
    starts, ends = np.append(problem.sites, tasks.start), np.append(problem.sites, tasks.end)
    row = _row_of(problem, sequence, starts, ends)
    paths = _Paths(np.full((size, len(ends)), math.inf), *np.zeros((2, size, len(ends)), np.int64))
    capacity, ways = problem.fleet.capacity * (1 + LIMIT_TOLERANCE), len(row.length)
    steps = _MOST_STEPS_IN_A_HURRY if in_a_hurry else _MOST_STEPS
    lasts = (
        _last_positions(row.load, capacity, steps) if len(problem.sites) else np.array([size - 1])
    )
    scratch = np.empty(ways), np.empty(ways, np.int64)
    _find_paths(row, lasts, tasks.curb_weight, capacity, paths, *scratch)

    first = paths.cost[0] + [lead_in(problem, place)[0] for place in starts]
    terminal = int(first[: len(first) - (not problem.fleet.sets_out_loaded)].argmin())
    if first[terminal] == math.inf:
        return None
    trips, position = [], 0
    while position < size:
        stop, goal = (
            paths.next_position[position, terminal],
            paths.next_terminal[position, terminal],
        )
        start, end = int(starts[terminal]), int(ends[goal])
        services, _ = best_directions(tasks._replace(start=start, end=end), sequence[position:stop])
        trips.append(trip_of(problem, services, start, end))
        position, terminal = stop, goal
    return trips


def _last_positions(load: Floats, capacity: float, most_steps: float) -> Ints:
    """Where a trip may end, falling. Tasks between two of them never outweigh the capacity."""
    sums = np.cumsum(load)
    reach = np.arange(len(load)) - np.searchsorted(sums, sums - capacity)
    stride = math.ceil(float(reach.sum() + 1) / most_steps)
    may_end = np.arange(len(load))[::-1] % stride == 0
    crossings = np.flatnonzero(np.diff(sums // (capacity / 4)))
    may_end[crossings] = may_end[crossings + 1] = True
    return np.flatnonzero(may_end)[::-1].copy()


def _row_of(problem: Problem, sequence: Sequence, starts: Ints, ends: Ints) -> _Row:
    tasks, counts = problem.tasks, 2 + 2 * np.diff(problem.tasks.first_copy)[sequence]
    first_way = np.append(0, np.cumsum(counts))
    task = np.repeat(sequence, counts)
    way = np.arange(len(task)) - np.repeat(first_way[:-1], counts)
    services = np.where(way < 2, 2 * task + way, 2 * tasks.first_copy[task] + way - 2)
    entry, exit = tasks.entry[services], tasks.entry[services ^ 1]

    pairs = counts[:-1] * counts[1:]
    first_onward, position = np.append(0, np.cumsum(pairs)), np.repeat(np.arange(len(pairs)), pairs)
    one, other = np.divmod(np.arange(len(position)) - first_onward[position], counts[position + 1])
    sources, targets = exit[first_way[position] + one], entry[first_way[position + 1] + other]
    return _Row(
        first_way,
        first_onward,
        distances_between(tasks.distances, sources, targets),
        distances_between(tasks.distances, starts, entry[:, None]),
        distances_between(tasks.distances, exit[:, None], ends),
        np.where(tasks.oneway[task] & (way & 1 == 1), math.inf, tasks.length[task]),
        tasks.demand[sequence],
        problem.loads[sequence],
    )


@subroutine
def _carry(length: float, weight: float) -> float:
    return length * weight if length < np.inf else np.inf


@kernel
def _find_paths(
    row: _Row,
    lasts: Ints,
    curb_weight: float,
    capacity: float,
    paths: _Paths,
    to_go: Floats,
    goal: Ints,
) -> None:
    """`to_go` is the cost from the start of each way, and `goal` the terminal that it heads for."""
    size, sites = len(row.load), row.out.shape[1] - 1
    for last in lasts:
        weight, load = curb_weight, 0.0
        for position in range(last, -1, -1):
            load += row.load[position]
            if load > capacity:
                break
            first, following = row.first_way[position], row.first_way[position + 1]
            for way in range(first, following):
                least = np.inf
                if position == size - 1:
                    least, goal[way] = _carry(row.home[way, sites], weight), sites
                elif position == last:
                    for site in range(sites):
                        cost = _carry(row.home[way, site], weight) + paths.cost[last + 1, site]
                        if cost < least:
                            least, goal[way] = cost, site
                else:
                    count = row.first_way[position + 2] - following
                    for other in range(count):
                        gap = row.onward[row.first_onward[position] + (way - first) * count + other]
                        cost = _carry(gap, weight) + to_go[following + other]
                        if cost < least:
                            least, goal[way] = cost, goal[following + other]
                to_go[way] = least + _carry(row.length[way], weight + row.demand[position] / 2)
            weight += row.demand[position]
            for way in range(first, following):
                for terminal in range(sites + (position == 0)):
                    cost = _carry(row.out[way, terminal], weight) + to_go[way]
                    # Longer trips come first, and rounding alone must not add a reload.
                    if cost < paths.cost[position, terminal] * (1 - 1e-13):
                        paths.cost[position, terminal] = cost
                        paths.next_position[position, terminal] = last + 1
                        paths.next_terminal[position, terminal] = goal[way]
