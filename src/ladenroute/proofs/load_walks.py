"""The q-route relaxation: the cheapest walks that deliver a load, if each service earns a price.

Such a walk may serve a task many times or never, but not twice in a row. Loads count in whole
units, and a task with less than one unit is not served at all. A deadhead earns the rewards of the
odd sets whose borders it crosses.
"""

from typing import NamedTuple

import numpy as np

from ladenroute.graph.distances import distance, table_of
from ladenroute.jit import Floats, Ints, Records, index, inlined, kernel
from ladenroute.proofs.odd_sets import OddSets
from ladenroute.sequence.problem import Problem, Tasks

# The best walk, and the best that begins with another task, each with its first service.
_CHOICE = np.dtype([("best", "f8"), ("second", "f8"), ("service", "i4"), ("other", "i4")])
# A service that the walks may make. Its cost at load level k is `fixed + slope * k`.
_SERVICE = np.dtype(
    [("fixed", "f8"), ("slope", "f8")]
    + [(name, "u4") for name in ("id", "task", "entry", "exit", "units")],
    align=True,
)
CHOICE_BYTES = _CHOICE.itemsize


class LoadWalks(NamedTuple):
    """`table[k, p]` holds the walks from place p to the end, with k units on board.

    `margin` is more than rounding can add to a sum of prices and a walk. The odd sets that hold
    place p are `sets[first_set[p] : first_set[p + 1]]`.
    """

    table: Records
    unit: float
    units: Ints
    prices: Floats
    margin: float
    rewards: Floats
    first_set: Ints
    sets: Ints


class Walk(NamedTuple):
    """How often a walk serves each task, and deadheads from each place to each."""

    services: Floats
    deadheads: Floats


def no_walks(problem: Problem) -> LoadWalks:
    """Return walks that bound every cost by 0."""
    table, units = np.zeros((1, len(problem.vertex_of_place)), _CHOICE), np.zeros(problem.size)
    no_sets = np.zeros(0), np.zeros(table.size + 1, np.int64), np.zeros(0, np.int64)
    return LoadWalks(table, 1.0, units.astype(np.int64), units, 0.0, *no_sets)


class PricedMoves(NamedTuple):
    """What the walks are made of: the services, and by source the deadheads.

    `order` has the nearest targets first. `unloaded` is what each deadhead comes to with no load,
    and `least_onward` the least of that from each rank of the order on.
    """

    services: Records
    order: Ints
    unloaded: Floats
    least_onward: Floats


class Pricer:
    """Finds the cheapest walks again and again, at changing prices."""

    def __init__(self, problem: Problem, unit: float, units: Ints) -> None:
        tasks, places = problem.tasks, problem.vertex_of_place
        self._tasks, self._unit, self._units = tasks, unit, units
        self._table = np.empty((int(units.sum()) + 1, len(places)), _CHOICE)
        self._by_distance = np.argsort(table_of(tasks.distances), kind="stable")
        self._starting = np.empty(len(places), _CHOICE)

        self._task_of_copy = task = problem.task_of_copy
        ids = np.flatnonzero(np.column_stack([units > 0, (units > 0) & ~tasks.oneway])[task])
        ids = ids[np.argsort(units[task[ids >> 1]], kind="stable")]
        served = task[ids >> 1]
        self._services = services = np.empty(len(ids), _SERVICE)
        services["id"], services["task"], services["units"] = ids, served, units[served]
        services["entry"], services["exit"] = tasks.entry[ids], tasks.entry[ids ^ 1]
        services["slope"] = tasks.length[served] * unit
        self._unpaid = (tasks.length * (tasks.curb_weight - units * unit / 2))[served]

    def walks_at(
        self, prices: Floats, odd: OddSets, rewards: Floats
    ) -> tuple[LoadWalks, PricedMoves, float, Walk]:
        """Return the walks, their moves, the Lagrangian bound, and the cheapest walk.

        The next call overwrites the table.
        """
        tasks, table, earned = self._tasks, self._table, odd.rewards_between(rewards)
        self._services["fixed"] = self._unpaid - prices[self._services["task"]]
        lengths, order = table_of(tasks.distances), self._by_distance
        unloaded = np.where(lengths < np.inf, tasks.curb_weight, 1) * lengths - earned
        least_onward = np.take_along_axis(unloaded, order, 1)[:, ::-1]
        least_onward = np.minimum.accumulate(least_onward, axis=1)[:, ::-1].copy()
        moves = PricedMoves(self._services, order, unloaded, least_onward)
        _fill(tasks, moves, self._unit, self._starting, table)
        cheapest = float(table[-1, tasks.start]["best"])
        margin = 1e-12 * (np.abs(prices).sum() + abs(cheapest) + len(prices) * rewards.sum())
        places, sets = np.nonzero(odd.inside.T & (rewards > 0))
        first_set = np.searchsorted(places, np.arange(len(earned) + 1))
        walks = LoadWalks(
            table, self._unit, self._units, prices, float(margin), rewards, first_set, sets.copy()
        )
        bound = float(cheapest + prices.sum() + rewards.sum() - margin)
        return walks, moves, bound, self._cheapest()

    def _cheapest(self) -> Walk:
        tasks, table = self._tasks, self._table
        walk = Walk(np.zeros(len(self._units)), np.zeros((table.shape[1],) * 2))
        level, place, last = len(table) - 1, tasks.start, -1
        while level:
            _, _, service, other = table[level, place].item()
            service = other if service >> 1 == last else service
            walk.deadheads[place, tasks.entry[service]] += 1
            last, place = service >> 1, tasks.entry[service ^ 1]
            walk.services[self._task_of_copy[last]] += 1
            level -= self._units[self._task_of_copy[last]]
        walk.deadheads[place, tasks.end] += 1
        return walk


@inlined
def cheapest_walk(walks: LoadWalks, level: int, place: int, last_task: int) -> float:
    choice = walks.table[level, place]
    return float(choice["second"] if choice["service"] >> 1 == last_task else choice["best"])


@inlined
def _clear(choice: Records) -> None:
    choice["best"] = choice["second"] = np.inf
    choice["service"] = choice["other"] = -1


@inlined
def _consider(choice: Records, cost: float, service: int) -> None:
    if cost < choice["second"]:
        another_task = choice["service"] >> 1 != service >> 1
        if cost < choice["best"]:
            if another_task:
                choice["second"], choice["other"] = choice["best"], choice["service"]
            choice["best"], choice["service"] = cost, service
        elif another_task:
            choice["second"], choice["other"] = cost, service


@kernel
def _fill(
    tasks: Tasks,
    moves: PricedMoves,
    unit: float,
    starting: Records,
    table: Records,
) -> None:
    """Level by level: first the walks that begin with a service, then a deadhead before them."""
    places = len(starting)
    for place in range(places):
        _clear(table[0, place])
        table[0, place]["best"] = moves.unloaded[place, tasks.end]

    for level in range(1, len(table)):
        for place in range(places):
            _clear(starting[place])
        for service in moves.services:
            if service["units"] > level:
                break
            after = table[index(level - service["units"]), service["exit"]]
            repeats = after["service"] >> 1 == service["id"] >> 1
            cost = service["fixed"] + service["slope"] * level
            cost += after["second"] if repeats else after["best"]
            _consider(starting[service["entry"]], cost, int(service["id"]))

        least, load = np.inf, level * unit
        for place in range(places):
            least = min(least, starting[place]["best"])
        for place in range(places):
            choice = table[level, place]
            _clear(choice)
            for rank in range(places):
                target = index(moves.order[place, rank])
                carrying = distance(tasks.distances, place, target) * load
                if not carrying + moves.least_onward[place, rank] + least < choice["second"]:
                    break
                there, deadhead = starting[target], carrying + moves.unloaded[place, target]
                _consider(choice, deadhead + there["best"], int(there["service"]))
                _consider(choice, deadhead + there["second"], int(there["other"]))
