"""An instance in the one form that methods solve: deliver, from one place to another."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ladenroute.graph.distances import FEW_PLACES, FREE_VERTEX, Distances, Table, measure_distances
from ladenroute.graph.network import Network, build_network
from ladenroute.graph.reach import UNREACHABLE, walk_stages
from ladenroute.jit import Flags, Floats, Ints
from ladenroute.model.errors import InputError, UnreachableError, list_edges, shown
from ladenroute.model.instance import Instance

# Tasks in the order of their service, with no directions: the paper's S.
Sequence = Ints


class Tasks(NamedTuple):
    """What kernels know of a problem. A task is a required edge.

    Service 2t runs along task t, and service 2t + 1 against it. Service s goes from place
    `entry[s]` to place `entry[s ^ 1]`.
    """

    entry: Ints
    length: Floats
    demand: Floats
    oneway: Flags
    start: int
    end: int
    curb_weight: float
    distances: Distances


@dataclass(frozen=True)
class Problem:
    """The tasks, and what is needed to turn their sequence back into a route of the instance.

    Collecting is delivering on the reversed network, driven backwards. The distance objective is
    a curb weight of 1 with no demands.
    """

    instance: Instance
    network: Network
    tasks: Tasks
    edge_of_task: Ints
    vertex_of_place: Ints
    stage: Ints  # Of each task: a sequence can be driven if and only if its stages never fall.
    skipped: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of tasks: the paper's m."""
        return len(self.edge_of_task)

    @property
    def has_free_end(self) -> bool:
        return FREE_VERTEX in self.vertex_of_place

    @cached_property
    def odd_vertices(self) -> Ints:
        """Where a deadhead must begin or end. A free end spares one of them."""
        tasks = self.tasks
        ends = self.vertex_of_place[np.append(tasks.entry, [tasks.start, tasks.end])]
        return np.flatnonzero(np.bincount(ends[ends != FREE_VERTEX]) % 2)


def prepare(instance: Instance, *, skip_unreachable: bool = False) -> Problem:
    return with_distances(pose(instance, skip_unreachable=skip_unreachable))


def with_distances(
    problem: Problem,
    *,
    table_up_to: int = FEW_PLACES,
    threads: int = 1,
    should_stop: Callable[[], bool] = lambda: False,
) -> Problem:
    distances = measure_distances(
        problem.network, problem.vertex_of_place, table_up_to, threads, should_stop
    )
    return replace(problem, tasks=problem.tasks._replace(distances=distances))


def pose(instance: Instance, *, skip_unreachable: bool) -> Problem:
    """All but the distances, which take the longest."""
    network, start, end = network_of(instance)
    stages, edges, skipped = _reach(instance, network, start, end)
    if skipped and not skip_unreachable:
        raise UnreachableError(_describe_unreachable(instance, skipped), skipped)

    ends = network.tail.reshape(-1, 2)
    if instance.collect:
        ends, start, end, stages = ends[:, ::-1], end, start, -stages
        network = build_network(len(instance.vertices), ends, network.length, network.oneway)
    weighs = instance.objective == "load"
    demand = np.array([edge.demand * weighs for edge in instance.edges], dtype=np.float64)
    curb_weight = instance.curb_weight if weighs else 1.0
    tasks, vertex_of_place = place_tasks(
        network,
        edges,
        demand[edges],
        (start, end),
        curb_weight,
    )
    return Problem(instance, network, tasks, edges, vertex_of_place, stages[edges], skipped)


def place_tasks(
    network: Network,
    edges: Ints,
    demand: Floats,
    route_ends: tuple[int, int],
    curb_weight: float,
) -> tuple[Tasks, Ints]:
    """Make these edges tasks, with no distances yet. Also return each place's vertex."""
    ends = np.append(network.tail.reshape(-1, 2)[edges], route_ends)
    vertex_of_place, places = np.unique(ends, return_inverse=True)
    tasks = Tasks(
        entry=places[:-2].astype(np.int64),
        length=network.length[edges],
        demand=demand,
        oneway=network.oneway[edges],
        start=int(places[-2]),
        end=int(places[-1]),
        curb_weight=curb_weight,
        distances=Table(np.empty((0, 0))),
    )
    return tasks, vertex_of_place


def unreachable_edges(instance: Instance) -> tuple[int, ...]:
    """The required edges that a route must leave out."""
    return _reach(instance, *network_of(instance))[2]


def network_of(instance: Instance) -> tuple[Network, int, int]:
    """Number the vertices, and return the network with those where a route starts and ends."""
    number = {vertex: index for index, vertex in enumerate(instance.vertices)}
    edges = instance.edges
    network = build_network(
        len(number),
        np.array([(number[edge.start], number[edge.end]) for edge in edges], dtype=np.int64),
        np.array([edge.length for edge in edges], dtype=np.float64),
        np.array([edge.oneway for edge in edges], dtype=np.bool_),
    )
    start = number[instance.depot]
    if instance.ends_anywhere:
        return network, start, FREE_VERTEX
    return network, start, start if instance.end is None else number[instance.end]


def _reach(
    instance: Instance, network: Network, start: int, end: int
) -> tuple[Ints, Ints, tuple[int, ...]]:
    """Return each edge's stage, the required edges that a route serves, and those it cannot."""
    required = np.array([edge.required for edge in instance.edges], dtype=np.bool_)
    stages = walk_stages(network, required, start, None if end == FREE_VERTEX else end)
    if stages is None:
        raise InputError(
            f"{instance.name or 'The network'} has no way from the depot {shown(instance.depot)} "
            f"to the end {shown(instance.end)}. Choose another end, or add the missing edges."
        )
    left_out = np.flatnonzero(required & (stages == UNREACHABLE))
    return stages, np.flatnonzero(required & (stages != UNREACHABLE)), tuple(left_out.tolist())


def _describe_unreachable(instance: Instance, edges: tuple[int, ...]) -> str:
    return (
        f"{instance.name or 'The network'} has required edges that a route from the depot "
        f"{shown(instance.depot)} cannot both reach and leave:\n"
        f"{list_edges(instance.edges, edges)}\n"
        "Connect them, or go on without them: --skip-unreachable (skip_unreachable=True in Python)."
    )
