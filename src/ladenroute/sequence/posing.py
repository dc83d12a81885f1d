"""Pose a job as a `Problem`: find the edges that can be served, and make them its tasks."""

import numpy as np

from ladenroute.graph.arrays import Graph, build_graph, reversed_graph
from ladenroute.graph.distances import (
    FREE_VERTEX,
    DistanceTable,
)
from ladenroute.graph.reach import UNREACHABLE, walk_stages
from ladenroute.jit import Floats, Ints
from ladenroute.model.checker import Checker
from ladenroute.model.errors import InputError, UnreachableError, list_edges, log, shown
from ladenroute.model.fleet import fleet_of
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.turning import TurnRules
from ladenroute.sequence.paths import places_for
from ladenroute.sequence.ports import Ports, edge_stages, place_ports
from ladenroute.sequence.problem import (
    Problem,
    Tasks,
    metric_for,
    with_distances,
    with_reduced_lengths,
)
from ladenroute.sequence.sites import edge_stages_of_any_round, stages_around
from ladenroute.sequence.turn_graph import TurnGraph, build_turn_graph


def prepare(network: Network, job: Job, *, skip_unreachable: bool = False) -> Problem:
    return with_distances(pose(network, job, skip_unreachable=skip_unreachable))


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
