"""A job in the one form that methods solve: deliver, from one place to another."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ladenroute.graph.arrays import Graph, build_graph, reversed_graph
from ladenroute.graph.distances import (
    FREE_VERTEX,
    Distances,
    DistanceTable,
    PathResources,
    Places,
    measure_distances,
)
from ladenroute.graph.reach import UNREACHABLE, walk_stages
from ladenroute.graph.some_distances import some_distances
from ladenroute.jit import Flags, Floats, Ints
from ladenroute.model.checker import Checker
from ladenroute.model.cost import rates_for
from ladenroute.model.errors import InputError, UnreachableError, list_edges, log, shown
from ladenroute.model.fleet import Fleet, VehicleType, fleet_of
from ladenroute.model.fleet_rows import Site
from ladenroute.model.job import PRICE_ROUNDS, Job, Objective
from ladenroute.model.limits import FEW_PLACES
from ladenroute.model.network import Network
from ladenroute.model.turning import TurnRules
from ladenroute.sequence.cost_evaluator import CostEvaluator, cost_evaluator_for
from ladenroute.sequence.metric import TIE_BREAK, Metric, metric_of
from ladenroute.sequence.opening_hours import OpeningHours, opening_hours_of
from ladenroute.sequence.paths import places_for
from ladenroute.sequence.ports import Ports, edge_stages, place_ports
from ladenroute.sequence.sites import edge_stages_of_any_round, stages_around
from ladenroute.sequence.turn_graph import TurnGraph, build_turn_graph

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


def prepare(network: Network, job: Job, *, skip_unreachable: bool = False) -> Problem:
    return with_distances(pose(network, job, skip_unreachable=skip_unreachable))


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


def pose(network: Network, job: Job, *, skip_unreachable: bool) -> Problem:
    """All but the distances, which take the longest."""
    graph, start, end = graph_of(network, job)
    checker = Checker(network, job)
    (rules,) = checker.turn_rules
    turns, stages, edges, skipped = _widest_reach(rules, graph, start, end, skip_unreachable)
    if skipped and not skip_unreachable:
        raise UnreachableError(_describe_unreachable(network, job, skipped), skipped)

    if job.collect:
        start, end, graph = end, start, reversed_graph(graph)
    metric = metric_for(checker, 0, graph, checker.fleet, turns)
    graph = with_reduced_lengths(graph, metric)
    loads = np.array([edge.demand for edge in network.edges], dtype=np.float64)[edges]
    stops = start, end, *_site_vertices(network, job)
    demand = metric.per_moment * loads
    tasks, vertex_of_place = place_tasks(graph, edges, demand, stops, metric.per_length)
    sites, ports = np.searchsorted(vertex_of_place, stops[2:]).astype(np.int64), None
    if turns:
        ports = place_ports(turns, graph, edges, stages, (start, end), job.collect)
        tasks, junctions, sites = at_ports(tasks, sites, ports)
        vertex_of_place = vertex_of_place[junctions]
    return Problem(
        network=network,
        job=job,
        graph=graph,
        tasks=tasks,
        edge_of_task=edges,
        vertex_of_place=vertex_of_place,
        stage=-stages[edges] if job.collect else stages[edges],
        skipped=skipped,
        rules=rules,
        checker=checker,
        fleet=checker.fleet,
        metric=metric,
        places=places_for(graph, vertex_of_place, ports, metric, checker.fleet.types[0]),
        loads=loads,
        sites=sites,
        ports=ports,
    )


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


def at_ports(tasks: Tasks, sites: Ints, ports: Ports) -> tuple[Tasks, Ints, Ints]:
    """Return the tasks, each new place's old one, and the sites."""
    size, count = len(tasks.length), 2 * len(ports.task_of_copy)
    junctions = np.append(
        tasks.entry.reshape(-1, 2)[ports.task_of_copy], [tasks.start, tasks.end, *sites]
    )
    first_copy = size + np.searchsorted(ports.task_of_copy[size:], np.arange(size + 1))
    tasks = tasks._replace(
        entry=np.arange(count), start=count, end=count + 1, first_copy=first_copy
    )
    return tasks, junctions, count + 2 + np.arange(len(sites))


def place_tasks(
    graph: Graph,
    edges: Ints,
    demand: Floats,
    stops: tuple[int, ...],
    curb_weight: float,
) -> tuple[Tasks, Ints]:
    """Make these edges tasks, with no distances yet. Also return each place's vertex.

    `stops` are the vertices of the start, the end and any sites.
    """
    ends = np.append(graph.tail.reshape(-1, 2)[edges], stops)
    vertex_of_place, places = np.unique(ends, return_inverse=True)
    tasks = Tasks(
        entry=places[: -len(stops)].astype(np.int64),
        length=graph.length[edges],
        demand=demand,
        oneway=graph.oneway[edges],
        start=int(places[-len(stops)]),
        end=int(places[1 - len(stops)]),
        curb_weight=curb_weight,
        distances=DistanceTable(np.empty((0, 0))),
        first_copy=np.full(len(edges) + 1, len(edges)),
    )
    return tasks, vertex_of_place


def unreachable_edges(network: Network, job: Job) -> tuple[int, ...]:
    """The required edges that a route must leave out."""
    return _widest_reach(TurnRules(network, job), *graph_of(network, job), job.skips_unreachable)[3]


def graph_of(network: Network, job: Job) -> tuple[Graph, int, int]:
    """Number the vertices, and return the network with those where a route starts and ends."""
    number = {vertex: index for index, vertex in enumerate(network.vertices)}
    edges = network.edges
    ends = [number[edge.start] for edge in edges], [number[edge.end] for edge in edges]
    graph = build_graph(
        len(number),
        np.array(ends, dtype=np.int64).T,
        np.array([edge.length for edge in edges], dtype=np.float64),
        np.array([edge.oneway for edge in edges], dtype=np.bool_),
    )
    start = number[job.depot]
    if job.ends_anywhere:
        return graph, start, FREE_VERTEX
    return graph, start, start if job.end is None else number[job.end]


def _site_vertices(network: Network, job: Job) -> tuple[int, ...]:
    return tuple(network.vertices.index(site) for site in fleet_of(network, job).sites)


# Any turns, each edge's stage, the required edges that a route serves, and the rest.
_Reach = tuple[TurnGraph | None, Ints, Ints, tuple[int, ...]]


def _widest_reach(rules: TurnRules, graph: Graph, start: int, end: int, may_skip: bool) -> _Reach:
    """What can surely be served together. Rather than refuse, it takes what any round can serve."""
    try:
        reach = _reach(rules, graph, start, end)
    except InputError as refusal:
        if (reach := _reach(rules, graph, start, end, for_any_round=True))[3]:
            raise
        log.warning("%s", refusal)  # It names a site that may be of little use.
        return reach
    if may_skip or not reach[3] or fleet_of(rules.network, rules.job).is_one_trip:
        return reach
    return _reach(rules, graph, start, end, for_any_round=True)


def _reach(
    rules: TurnRules, graph: Graph, start: int, end: int, *, for_any_round: bool = False
) -> _Reach:
    network, job, turns = rules.network, rules.job, None
    required = np.array([edge.required for edge in network.edges], dtype=np.bool_)
    sites = _site_vertices(network, job)
    if rules.are_free or not network.edges:
        stages = walk_stages(graph, required, start, None if end == FREE_VERTEX else end)
        if for_any_round and stages is not None:
            stages = edge_stages_of_any_round(job, graph, required, start, end, sites)
        elif sites and stages is not None:
            stages = stages_around(network, graph, start, end, sites)
    else:
        turns = build_turn_graph(
            graph, rules, required, start, end, sites, for_any_round=for_any_round
        )
        stages = edge_stages(turns, len(required)) if turns else None
    if stages is None:
        raise InputError(
            f"{network.title} has no {'legal ' * bool(rules.listed)}way from the depot "
            f"{shown(job.depot)} to the end {shown(job.end)}. Choose another end, or add the "
            "missing edges."
        )
    left_out = np.flatnonzero(required & (stages == UNREACHABLE))
    return (
        turns,
        stages,
        np.flatnonzero(required & (stages != UNREACHABLE)),
        tuple(left_out.tolist()),
    )


def _describe_unreachable(network: Network, job: Job, edges: tuple[int, ...]) -> str:
    return (
        f"{network.title} has required edges that a route from the depot "
        f"{shown(job.depot)} cannot both reach and leave:\n"
        f"{list_edges(network.edges, edges)}\n"
        "Connect them, or go on without them: --skip-unreachable (skip_unreachable=True in Python)."
    )
