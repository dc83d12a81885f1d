"""Pose a fleet's job: one `Problem` for each type of vehicle, with the same tasks and places."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from ladenroute.graph.arrays import Graph, reversed_graph, vertex_count
from ladenroute.graph.distances import FREE_VERTEX
from ladenroute.jit import Flags, Ints
from ladenroute.model.checker import Checker
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.sequence import posing
from ladenroute.sequence.drives import services_driven
from ladenroute.sequence.paths import places_for
from ladenroute.sequence.ports import edge_stages, place_ports
from ladenroute.sequence.posing import graph_of, place_tasks
from ladenroute.sequence.problem import Problem, metric_for, with_reduced_lengths
from ladenroute.sequence.stand_ins import StandIns
from ladenroute.sequence.turn_graph import TurnGraph, turn_graphs_for


def pose_fleet(network: Network, job: Job, *, skip_unreachable: bool) -> Problem:
    """The first type's problem, with no distances yet. `Problem.of` gives the others.

    An edge that no type can reach and leave is skipped, or else stays a task that none can serve.
    """
    checker, (graph, *_) = Checker(network, job), graph_of(network, job)
    number: dict[Hashable, int] = {vertex: index for index, vertex in enumerate(network.vertices)}
    ends = (vertex for one in checker.fleet.types for vertex in (one.origin, one.end))
    terminals = {v: number[v] for v in (*ends, *checker.fleet.sites) if v is not None}
    required, turns = np.array([edge.required for edge in network.edges], np.bool_), None
    if network.edges and not all(rules.are_free for rules in checker.turn_rules):
        turns = turn_graphs_for(graph, checker.turn_rules, required, tuple(terminals.values()))
    graph, edges = reversed_graph(graph) if job.collect else graph, np.flatnonzero(required)
    problems = _problems(job, checker, graph, turns, edges, terminals)
    is_in_reach = np.any([tasks_in_reach(one) for one in problems], axis=0)
    if skip_unreachable and not is_in_reach.all():
        problems = _problems(job, checker, graph, turns, edges[is_in_reach], terminals)
        problems = [replace(one, skipped=tuple(edges[~is_in_reach].tolist())) for one in problems]
    return _linked(problems)


def unreachable_edges(network: Network, job: Job) -> tuple[int, ...]:
    """The required edges that a plan must leave out."""
    if job.fleet:
        stand_ins = StandIns(network, replace(job, days=()))
        posed = pose_fleet(stand_ins.network, stand_ins.job, skip_unreachable=True)
        return stand_ins.users_edges(posed.skipped)
    return posing.unreachable_edges(network, job)


def with_all_distances(problem: Problem, measure: Callable[[Problem], Problem]) -> Problem:
    """Types that drive the same paths share their distances."""
    done: list[Problem] = []
    for one in problem.all_types:
        if twin := next((other for other in done if _drive_alike(one, other)), None):
            tasks = one.tasks._replace(distances=twin.tasks.distances)
            done.append(replace(one, tasks=tasks, resources=twin.resources))
        else:
            done.append(measure(one))
    return _linked(done)


def with_all_days(problem: Problem) -> Problem:
    """A week has each type once for each day. They share all their tables."""
    if not problem.fleet.days:
        return problem
    pairs = product(range(len(problem.fleet.days)), problem.all_types)
    return _linked([replace(own, kind=kind, day=day) for kind, (day, own) in enumerate(pairs)])


def _drive_alike(one: Problem, other: Problem) -> bool:
    arrays = (
        (p.places.graph.arcs, p.places.graph.length, p.places.resources) for p in (one, other)
    )
    return all(np.array_equal(*pair) for pair in zip(*arrays, strict=True))


def _linked(problems: list[Problem]) -> Problem:
    linked: list[Problem] = []
    linked += (replace(one, siblings=linked) for one in problems)
    return linked[0]


def _problems(
    job: Job,
    checker: Checker,
    graph: Graph,
    turns: list[TurnGraph] | None,
    edges: Ints,
    terminals: dict[Hashable, int],
) -> list[Problem]:
    """Every depot, end and site is a place of the kind that a site has. A free end has its own."""
    network, first = checker.turn_rules[0].network, next(iter(terminals.values()))
    loads = np.array([edge.demand for edge in network.edges], dtype=np.float64)[edges]
    is_free = any(one.end is None for one in checker.fleet.types)
    route_ends = (first, FREE_VERTEX if is_free else first)[:: -1 if job.collect else 1]
    stops = *route_ends, *terminals.values()
    tasks, vertex_of_place = place_tasks(graph, edges, loads, stops, 0.0)
    sites, ports = np.searchsorted(vertex_of_place, stops[2:]).astype(np.int64), None
    if turns:
        stages = edge_stages(turns[0], len(network.edges))
        ports = place_ports(
            turns[0], graph, edges, stages, (route_ends[0], route_ends[1]), job.collect
        )
        tasks, junctions, sites = posing.at_ports(tasks, sites, ports)
        vertex_of_place = vertex_of_place[junctions]
    position = {vertex: at for at, vertex in enumerate(terminals)}
    free_place, problems = tasks.start if job.collect else tasks.end, []
    for kind, one in enumerate(checker.fleet.types):
        own_sites = np.array([position[site.at] for site in one.sites], np.int64)
        end = free_place if one.end is None else int(sites[position[one.end]])
        start, end = (int(sites[position[one.origin]]), end)[:: -1 if job.collect else 1]
        if ports and turns:
            own, links = turns[kind], turns[kind].links
            last = links.end if one.end is None else int(own.sites[position[one.end]]) + 1
            links = links._replace(start=int(own.sites[position[one.origin]]), end=last)
            ports = ports._replace(turns=own._replace(links=links, sites=own.sites[own_sites]))
        is_loaded = checker.fleet.sets_out_loaded or one.sets_out_with_load(one.origin)
        fleet = checker.fleet._replace(types=(one,), sets_out_loaded=is_loaded)
        metric = metric_for(checker, kind, graph, fleet, ports.turns if ports else None)
        reduced = with_reduced_lengths(graph, metric)
        own_tasks = tasks._replace(
            length=reduced.length[edges],
            demand=metric.per_moment * loads,
            start=start,
            end=end,
            curb_weight=metric.per_length,
        )
        problems.append(
            Problem(
                network=network,
                job=job,
                graph=reduced,
                tasks=own_tasks,
                edge_of_task=edges,
                vertex_of_place=vertex_of_place,
                stage=np.zeros(len(edges), np.int64),
                skipped=(),
                rules=checker.turn_rules[kind],
                checker=checker,
                fleet=fleet,
                metric=metric,
                places=places_for(reduced, vertex_of_place, ports, metric, one),
                loads=loads,
                sites=sites[own_sites],
                ports=ports,
                kind=kind,
            )
        )
    return problems


def tasks_in_reach(problem: Problem) -> Flags:
    served = problem.task_of_copy[np.flatnonzero(services_in_reach(problem)) >> 1]
    return np.isin(np.arange(problem.size), served)


def services_in_reach(problem: Problem) -> Flags:
    """Those that this type can drive to with a load, and leave for its end, perhaps by sites."""
    tasks, (graph, sources, targets, *_) = problem.tasks, problem.places
    tails = np.append(graph.tail[graph.arcs], targets[problem.sites])
    heads = np.append(graph.tail[graph.arcs ^ 1], sources[problem.sites])
    count = vertex_count(graph)
    links = coo_array((np.ones(len(tails)), (tails, heads)), shape=(count, count)).tocsr()

    def reached(nodes: Ints, *, backwards: bool = False) -> Flags:
        if FREE_VERTEX in nodes or not len(nodes):
            return np.full(count, bool(len(nodes)))
        is_near: Flags = (
            dijkstra(links.T if backwards else links, True, nodes, min_only=True) < np.inf
        )
        return is_near

    start, homeward = sources[[tasks.start]], reached(targets[[tasks.end]], backwards=True)
    loading = sources[problem.sites[reached(start)[targets[problem.sites]]]]
    onward = reached(np.append(loading, start) if problem.fleet.sets_out_loaded else loading)
    services = np.arange(len(tasks.entry))
    is_open: Flags = services_driven(problem, services).length < np.inf
    is_open &= onward[targets[tasks.entry]] & homeward[sources[tasks.entry[services ^ 1]]]
    return is_open
