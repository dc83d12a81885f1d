"""A route as a flow, with no regard to order or load."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from ladenroute.graph.arrays import vertex_count
from ladenroute.graph.distances import FREE_VERTEX
from ladenroute.jit import Flags, Floats, Ints, Records
from ladenroute.sequence.ports import Ports
from ladenroute.sequence.problem import Problem
from ladenroute.sequence.turn_graph import NO_ARC

# A SKIP leaves a task out, and a HALT ends a walk anywhere. Only a route's first part has them.
# A DEPOT is never driven. It tells the cuts that a fleet's rounds may also begin at its head.
DEADHEAD, SERVICE, LINK, RELOAD, SKIP, HALT, DEPOT = range(7)
START, END = 0, 1  # Nodes.

# It leads from the node `tail` at the vertex `near` to the node `head` at the vertex `far`.
# A service's `id` is the problem's, and a deadhead's is its arc.
_COLUMN = np.dtype(
    [(name, "i8") for name in ("kind", "tail", "head", "near", "far", "task", "id")]
    + [("cost", "f8")]
)


class FlowModel(NamedTuple):
    """The LP's columns, directed as the problem is. A free start or end is the last vertex.

    `ends` are the two vertices of each task, and last those of the route.
    """

    columns: Records
    nodes: int
    vertices: int
    ends: Ints

    @property
    def size(self) -> int:
        return len(self.ends) - 1

    def are(self, *kinds: int) -> Flags:
        return np.isin(self.columns["kind"], kinds)


def columns_of(kind: int, **fields: Ints | Floats | int) -> Records:
    columns = np.zeros(np.broadcast(*fields.values()).size, _COLUMN)
    columns["kind"], columns["task"] = kind, -1
    for name, values in fields.items():
        columns[name] = values
    return columns


def flow_of(problem: Problem, *, with_first_parts: bool = False) -> FlowModel:
    tasks, free = problem.tasks, vertex_count(problem.graph)
    places = np.append(tasks.entry[: 2 * problem.size], [tasks.start, tasks.end])
    ends = problem.vertex_of_place[places]
    ends = np.where(ends == FREE_VERTEX, free, ends).reshape(-1, 2)
    start, end = ends[-1]
    if problem.ports:
        parts = _through_turns(problem, problem.ports, start, end)
    else:
        parts = _through_junctions(problem, start, end)
    driven = parts[0]
    leaving, arriving = (
        np.unique(np.column_stack([driven[node], driven[vertex]]), axis=0).T
        for node, vertex in (("tail", "near"), ("head", "far"))
    )
    if start == free:
        parts.append(columns_of(LINK, tail=START, near=free, head=leaving[0], far=leaving[1]))
    if end == free or with_first_parts:
        kind = LINK if end == free else HALT
        parts.append(columns_of(kind, tail=arriving[0], near=arriving[1], head=END, far=end))
    if with_first_parts:
        near, far = ends[:-1].T
        parts.append(columns_of(HALT, tail=START, near=start, head=END, far=end))
        parts.append(columns_of(SKIP, near=near, far=far, task=np.arange(problem.size)))
    if problem.fleet.has_rounds:
        parts.append(columns_of(RELOAD, tail=END, near=end, head=START, far=start))
    return compacted(np.concatenate(parts), free + 1, ends)


def compacted(columns: Records, vertices: int, ends: Ints) -> FlowModel:
    """Return the flow of these columns, with only the nodes in use, numbered from 0."""
    used = np.concatenate([[START, END], columns["tail"], columns["head"]])
    nodes, numbers = np.unique(used, return_inverse=True)
    columns["tail"], columns["head"] = numbers[2:].reshape(2, -1)
    return FlowModel(columns, len(nodes), vertices, ends)


def _through_junctions(problem: Problem, start: int, end: int) -> list[Records]:
    """Each vertex is a node. The deadheads come first."""
    graph, services = problem.graph, np.arange(2 * problem.size)
    services = services[(services & 1 == 0) | ~problem.tasks.oneway[services >> 1]]
    served = 2 * problem.edge_of_task[services >> 1] + (services & 1)

    def along(kind: int, arcs: Ints, **fields: Ints) -> Records:
        near, far, cost = graph.tail[arcs], graph.tail[arcs ^ 1], graph.length[arcs >> 1]
        return columns_of(
            kind, tail=near + 2, head=far + 2, near=near, far=far, cost=cost, **fields
        )

    parts = [
        along(DEADHEAD, graph.arcs, id=graph.arcs),
        along(SERVICE, served, task=services >> 1, id=services),
    ]
    if start < vertex_count(graph):
        parts.append(columns_of(LINK, tail=START, head=start + 2, near=start, far=start))
    if end < vertex_count(graph):
        parts.append(columns_of(LINK, tail=end + 2, head=END, near=end, far=end))
    depots = np.array([vertex for _, vertex in _other_depots(problem)], np.int64)
    return [*parts, columns_of(DEPOT, tail=START, head=depots + 2)]


def _other_depots(problem: Problem) -> list[tuple[Problem, int]]:
    """The other types of a fleet, each with the vertex where its closed rounds begin."""
    others = (own for own in problem.types_on(problem.day) if own.kind != problem.kind)
    return [(own, int(own.vertex_of_place[own.tasks.start])) for own in others]


def _through_turns(problem: Problem, ports: Ports, start: int, end: int) -> list[Records]:
    """Each arc is entered at one node and left at another. A junction where every turn is allowed
    and free is a single node. The deadheads come first."""
    turns, tail, backwards = ports.turns, problem.graph.tail, problem.job.collect
    links, arc, count = turns.links, turns.arc_of_node, turns.links.size
    tails, heads = (links.tails, links.heads)[:: -1 if backwards else 1]
    # The end of another type's round leads on to its start, as a reload does.
    depots = {own.ports.turns.links.start: at for own, at in _other_depots(problem) if own.ports}
    site_nodes = np.array([*turns.sites, *depots], np.int64)
    sites = np.array([*problem.vertex_of_place[problem.sites], *depots.values()], np.int64)
    is_arc = arc != NO_ARC
    # The graph is reversed with the problem, so each arc's tail is where the problem enters it.
    near, far = tail[arc], tail[arc ^ 1]
    entry, exit = 2 + np.arange(count), 2 + np.arange(count) + count * is_arc
    stops = [links.start, links.end][:: -1 if backwards else 1]
    near[stops] = far[stops] = start, end
    entry[stops] = exit[stops] = START, END
    for nodes in (site_nodes, site_nodes + 1):
        near[nodes] = far[nodes] = sites

    is_turn = is_arc[tails] & is_arc[heads]
    arcs_in, arcs_out, most = tails[is_turn], heads[is_turn], vertex_count(problem.graph) + 1
    is_open = _open_junctions(far[arcs_in], arcs_in, arcs_out, turns.cost[is_turn], most)
    # An arc with no turn at all there may still lead to a stop, or come from one.
    merged_in = is_open[near] & np.isin(np.arange(count), arcs_out)
    merged_out = is_open[far] & np.isin(np.arange(count), arcs_in)
    entry = np.where(merged_in, 2 + 2 * count + near, entry)
    exit = np.where(merged_out, 2 + 2 * count + far, exit)

    def along(kind: int, nodes: Ints, **fields: Ints) -> Records:
        ends = {"tail": entry[nodes], "head": exit[nodes], "near": near[nodes], "far": far[nodes]}
        return columns_of(kind, cost=problem.metric.reduced[arc[nodes]], **ends, **fields)

    services = np.flatnonzero(is_arc[ports.node_of_service])
    driven = np.flatnonzero(is_arc)
    kept = ~(is_turn & is_open[far[tails]])
    tails, heads = tails[kept], heads[kept]
    arriving, leaving = site_nodes + (not backwards), site_nodes + backwards
    reloads = columns_of(RELOAD, tail=exit[arriving], head=entry[leaving], near=sites, far=sites)
    task = ports.task_of_copy[services >> 1]
    ends = {"tail": exit[tails], "head": entry[heads], "near": far[tails], "far": near[heads]}
    return [
        along(DEADHEAD, driven, id=arc[driven]),
        along(SERVICE, ports.node_of_service[services], task=task, id=services),
        np.unique(columns_of(LINK, cost=turns.cost[kept] * problem.metric.turn_length, **ends)),
        reloads if problem.fleet.sites else reloads[:0],
        columns_of(DEPOT, tail=START, head=entry[leaving[len(turns.sites) :]]),
    ]


def _open_junctions(vertex: Ints, tails: Ints, heads: Ints, cost: Floats, most: int) -> Flags:
    """Flag the junctions whose turns are free, and lead from each arc in to each arc out."""
    arcs_in, arcs_out = (
        np.bincount(vertex[np.unique(nodes, return_index=True)[1]], minlength=most)
        for nodes in (tails, heads)
    )
    is_open: Flags = np.bincount(vertex[cost == 0], minlength=most) == arcs_in * arcs_out
    return is_open


def equations(flow: FlowModel) -> "tuple[csr_array[np.float64], Floats]":
    """A node is left as often as it is entered, and each task is served once or skipped."""
    columns, every = flow.columns, np.arange(len(flow.columns))
    of_tasks = np.flatnonzero(columns["task"] >= 0)
    rows = [columns["head"], columns["tail"], flow.nodes + columns["task"][of_tasks]]
    signs = np.repeat([1.0, -1.0, 1.0], [len(part) for part in rows])
    places = np.concatenate(rows), np.concatenate([every, every, of_tasks])
    matrix = coo_array((signs, places), shape=(flow.nodes + flow.size, len(every))).tocsr()
    matrix.eliminate_zeros()
    sums = np.append(np.zeros(flow.nodes), np.ones(flow.size))
    sums[[START, END]] = -1, 1
    return matrix, sums
