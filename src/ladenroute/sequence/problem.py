"""A job in the one form that methods solve: deliver, from one place to another."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ladenroute.graph.arrays import Graph
from ladenroute.graph.distances import (
    FREE_VERTEX,
    Distances,
    DistanceTable,
    PathResources,
    Places,
    measure_distances,
)
from ladenroute.graph.some_distances import some_distances
from ladenroute.jit import Flags, Floats, Ints
from ladenroute.model.checker import Checker
from ladenroute.model.cost import rates_for
from ladenroute.model.fleet import Fleet, VehicleType
from ladenroute.model.fleet_rows import Site
from ladenroute.model.job import PRICE_ROUNDS, Job, Objective
from ladenroute.model.limits import FEW_PLACES
from ladenroute.model.network import Network
from ladenroute.model.turning import TurnRules
from ladenroute.sequence.cost_evaluator import CostEvaluator, cost_evaluator_for
from ladenroute.sequence.metric import TIE_BREAK, Metric, metric_of
from ladenroute.sequence.opening_hours import OpeningHours, opening_hours_of
from ladenroute.sequence.paths import places_for
from ladenroute.sequence.ports import Ports
from ladenroute.sequence.turn_graph import TurnGraph

# Tasks in the order of their service, with no directions: the paper's S.
Sequence = Ints


class Tasks(NamedTuple):
    """What kernels know of a problem. A task is a required edge.

    Service 2t runs along task t, and service 2t + 1 against it. Service s goes from place
    `entry[s]` to place `entry[s ^ 1]`. Where turns make it matter how a task is approached, it also
    has the copies from `first_copy[t]` up to `first_copy[t + 1]`, whose services follow all others.
    A method that knows no copies only misses some routes.
    """

    entry: Ints
    length: Floats
    demand: Floats
    oneway: Flags
    start: int
    end: int
    curb_weight: float
    distances: Distances
    first_copy: Ints


@dataclass(frozen=True)
class Problem:
    """The tasks, and what is needed to turn their sequence back into a route on the network.

    Collecting is delivering on the reversed network, driven backwards. Plans are priced by the
    `metric`. The `graph` and the `tasks` are the paper's view of that, for the methods of one trip
    and the bounds: an edge's length is the lesser of its two reduced lengths, and the curb weight
    and the demands are scaled by their rates. Under the objectives load and distance it is exact.
    """

    network: Network
    job: Job
    graph: Graph
    tasks: Tasks
    edge_of_task: Ints
    vertex_of_place: Ints
    stage: Ints  # Of each task: a sequence can be driven if its stages never fall.
    skipped: tuple[int, ...]
    rules: TurnRules
    checker: Checker
    fleet: Fleet
    metric: Metric
    places: Places
    loads: Floats  # Of each task: its demand, which fills a trip under any objective.
    sites: Ints  # The places of the fleet's sites.
    ports: Ports | None = None  # Where turns count.
    resources: PathResources | None = None  # Level metres and seconds, unless the metric is plain.
    # A fleet has a problem for each of its types, whose `fleet` holds that type alone.
    # A week has one for each type on each `day`, which counts from 0.
    kind: int = 0
    day: int = 0
    siblings: list["Problem"] = field(default_factory=list, repr=False, compare=False)

    def of(self, kind: int) -> "Problem":
        """The same tasks and places as another of the fleet's types drives them."""
        return self if kind == self.kind else self.siblings[kind]

    @property
    def all_types(self) -> list["Problem"]:
        return [self.of(kind) for kind in range(len(self.siblings))] or [self]

    def types_on(self, day: int) -> list["Problem"]:
        return [own for own in self.all_types if own.day == day]

    @property
    def available(self) -> float:
        """The most rounds that this type may drive on its day."""
        return self.fleet.vehicles or (self.vehicle_type.available if self.fleet.has_rounds else 1)

    @cached_property
    def day_of_task(self) -> Ints:
        """It is -1 for a task that may be served on any."""
        week, edges = self.fleet.days, self.network.edges
        days = (edges[edge].days if week else () for edge in self.edge_of_task.tolist())
        return np.array([week.index(own[0]) if own else -1 for own in days], np.int64)

    @cached_property
    def metres(self) -> Floats:
        """Each task's length on the map."""
        return np.array([self.network.edges[edge].length for edge in self.edge_of_task.tolist()])

    @cached_property
    def first_tasks(self) -> Ints:
        """Those that stand for the loads of this type's vehicles that are out already."""
        start_at, edges = self.vehicle_type.start_at, self.network.edges
        tasks = self.edge_of_task.tolist() if start_at is not None else []
        return np.flatnonzero([edges[edge].start == start_at for edge in tasks])

    @property
    def size(self) -> int:
        """The number of tasks: the paper's m."""
        return len(self.edge_of_task)

    @property
    def vehicle_type(self) -> VehicleType:
        (only,) = self.fleet.types
        return only

    @cached_property
    def costs(self) -> CostEvaluator:
        return cost_evaluator_for(self.metric, self.vehicle_type, self.job.collect)

    @cached_property
    def site_at(self) -> dict[int, Site]:
        """For each place where a trip can load, with its seconds filled in."""
        sites, vertices = {}, self.network.vertices
        for place in (*self.sites.tolist(), self.tasks.start):
            vertex = self.vertex_of_place[place]
            sites[place] = self.vehicle_type.site_at(
                None if vertex == FREE_VERTEX else vertices[vertex]
            )
        return sites

    def reload_seconds(self, place: int) -> float:
        return self.site_at[place].seconds or 0.0

    @cached_property
    def hours(self) -> OpeningHours:
        edges = [self.network.edges[edge] for edge in self.edge_of_task.tolist()]
        of_sites = {place: site.hours for place, site in self.site_at.items()}
        return opening_hours_of(edges, self.task_of_copy, of_sites, self.vehicle_type)

    @cached_property
    def runs_clock(self) -> bool:
        """Whether a round's seconds do not tell how long it lasts, or whether it is legal."""
        one = self.vehicle_type
        return one.minds_hours and (
            len(self.hours.spans) > 1 or min(one.break_after, one.battery) < math.inf
        )

    @cached_property
    def clocks(self) -> dict[tuple[int, ...], Any]:
        """What `plan.round_clock` has worked out."""
        return {}

    @cached_property
    def reduced_places(self) -> Places:
        """The same graph with no haste, and always with resources, whose levels are reduced too."""
        metric = self.metric
        arcs = metric.arcs._replace(level=metric.reduced_level)
        metric = metric._replace(arcs=arcs, haste=0.0, pace_is_even=False)
        return places_for(self.graph, self.vertex_of_place, self.ports, metric, self.vehicle_type)

    @property
    def has_edge_for_each_arc(self) -> bool:
        """Whether edge a of the places' graph is arc a, as hills ask for where turns are free."""
        return not self.ports and self.metric.is_directed

    @cached_property
    def lead_ins(self) -> dict[int, tuple[float, float]]:
        """What `plan.lead_in` has worked out, since it is asked for each round of each plan."""
        return {}

    @cached_property
    def task_of_copy(self) -> Ints:
        return self.ports.task_of_copy if self.ports else np.arange(self.size)

    @property
    def has_distances(self) -> bool:
        return len(self.tasks.distances[0]) > 0

    @property
    def has_copies(self) -> bool:
        return len(self.tasks.entry) > 2 * self.size

    @property
    def holds_every_route(self) -> bool:
        """If not, what a search of its sequences rules out may still be driven."""
        return not (self.ports and self.ports.turns.is_choice)

    @property
    def has_free_end(self) -> bool:
        return FREE_VERTEX in self.vertex_of_place[[self.tasks.start, self.tasks.end]]

    @property
    def is_closed(self) -> bool:
        """Whether its rounds end where they began."""
        start, end = self.vertex_of_place[[self.tasks.start, self.tasks.end]]
        return bool(start == end)

    @cached_property
    def street_of_edge(self) -> Ints:
        return np.array(self.rules.streets)

    @cached_property
    def odd_vertices(self) -> Ints:
        """Where a deadhead must begin or end. A free end spares one of them."""
        tasks = self.tasks
        ends = self.vertex_of_place[
            np.append(tasks.entry[: 2 * self.size], [tasks.start, tasks.end])
        ]
        return np.flatnonzero(np.bincount(ends[ends != FREE_VERTEX]) % 2)


def by_length(problem: Problem) -> Problem:
    """The same for the methods of one trip, with no regard to the load's weight."""
    return replace(
        problem, tasks=problem.tasks._replace(demand=np.zeros(problem.size), curb_weight=1.0)
    )


def repriced(problem: Problem, objective: Objective, haste: float = TIE_BREAK) -> Problem:
    """The same tasks and places under another objective, or with other paths.

    If the paths differ, their distances are still to be measured.
    """
    old, tasks = problem.metric, problem.tasks
    types = tuple(t._replace(rates=rates_for(objective, t.vehicle)) for t in problem.fleet.types)
    fleet, turns = (
        problem.fleet._replace(types=types),
        problem.ports.turns if problem.ports else None,
    )
    fleet = fleet._replace(fewest_rounds_first=objective not in PRICE_ROUNDS)
    metric = metric_for(problem.checker, problem.kind, problem.graph, fleet, turns, haste)
    graph = with_reduced_lengths(problem.graph, metric)
    tasks = tasks._replace(
        length=graph.length[problem.edge_of_task],
        demand=metric.per_moment * problem.loads,
        curb_weight=metric.per_length,
    )
    problem = replace(problem, fleet=fleet, metric=metric, graph=graph, tasks=tasks)
    if has_same_paths(old, metric):
        return problem
    places = places_for(graph, problem.vertex_of_place, problem.ports, metric, problem.vehicle_type)
    tasks = tasks._replace(distances=DistanceTable(np.empty((0, 0))))
    return replace(problem, places=places, tasks=tasks, resources=None)


def has_same_paths(one: Metric, other: Metric) -> bool:
    return (
        (one.turn_length, one.haste) == (other.turn_length, other.haste)
        and np.array_equal(one.reduced, other.reduced)
        and (one.is_plain, one.is_directed) == (other.is_plain, other.is_directed)
    )


def with_distances(
    problem: Problem,
    *,
    table_up_to: int = FEW_PLACES,
    threads: int = 1,
    should_stop: Callable[[], bool] = lambda: False,
) -> Problem:
    most = most_table_places(problem, table_up_to)
    distances, resources = measure_distances(problem.places, most, threads, should_stop)
    return replace(problem, tasks=problem.tasks._replace(distances=distances), resources=resources)


def with_distances_along(problem: Problem, services: Ints) -> Problem:
    """With only the distances that splitting these services into trips needs. They come at once."""
    tasks = problem.tasks
    stops = np.unique([tasks.start, tasks.end, *problem.sites])
    pairs = tasks.entry[services[:-1] ^ 1], tasks.entry[services[1:]]
    distances, resources = some_distances(problem.places, stops, *pairs)
    return replace(problem, tasks=tasks._replace(distances=distances), resources=resources)


def most_table_places(problem: Problem, table_up_to: int) -> int:
    """Methods count on a table by the number of tasks, so copies do not count."""
    return table_up_to + len(problem.tasks.entry) - 2 * problem.size


def metric_for(
    checker: Checker,
    kind: int,
    graph: Graph,
    fleet: Fleet,
    turns: TurnGraph | None,
    haste: float = TIE_BREAK,
) -> Metric:
    rules = checker.turn_rules[kind]
    return metric_of(
        rules.network,
        fleet.types[0],
        checker.passes[kind],
        tail=graph.tail,
        backwards=rules.job.collect,
        has_clock=fleet.has_clock,
        turns=(turns.cost, turns.timed) if turns else (np.empty(0), np.empty(0)),
        haste=haste,
    )


def with_reduced_lengths(graph: Graph, metric: Metric) -> Graph:
    along, against = metric.reduced[0::2], metric.reduced[1::2]
    return graph._replace(length=np.where(graph.oneway, along, np.minimum(along, against)))
