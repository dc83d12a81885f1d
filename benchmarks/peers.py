"""The peers, as a program that imports nothing of ladenroute: OR-Tools clashes with HiGHS.

It reads a job as JSON, and prints the vertices that the route passes, and its costs over time.
The network is undirected, with no parallel edges, and its depot is vertex 0.
"""

import json
import sys
import time
from itertools import pairwise

import networkx as nx
from memory import peak_mb

LENGTH_SCALE, WEIGHT_SCALE = 200, 10  # OR-Tools takes whole numbers, and halves of lengths.


def networkx_tour(graph, job, began):
    """The classic shortest tour: a minimum matching of the odd vertices, and an Euler circuit."""
    odd = [vertex for vertex, degree in graph.degree if degree % 2]
    pairs, doubled = nx.Graph(), nx.MultiGraph(graph)
    for vertex in odd:
        ways = nx.single_source_dijkstra_path_length(graph, vertex)
        pairs.add_weighted_edges_from(
            (vertex, other, ways[other]) for other in odd if other > vertex
        )
    for one, other in nx.min_weight_matching(pairs):
        nx.add_path(doubled, nx.dijkstra_path(graph, one, other))
    return [0, *(end for _, end in nx.eulerian_circuit(doubled, 0))], []


def ortools_tour(graph, job, began):
    """Two nodes an edge in a disjunction. A soft bound of 0 charges for the distance so far."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    services = [(0, 0, 0, 0)]
    for start, end, length, demand in job["edges"]:
        services += [(start, end, length, demand), (end, start, length, demand)] * (demand > 0)
    ways = dict(nx.all_pairs_dijkstra_path_length(graph))
    between_middles = [
        [round(LENGTH_SCALE * (a[2] / 2 + ways[a[1]][b[0]] + b[2] / 2)) for b in services]
        for a in services
    ]
    curb_weight = round(WEIGHT_SCALE * job["curb_weight"])

    nodes = pywrapcp.RoutingIndexManager(len(services), 1, 0)
    model = pywrapcp.RoutingModel(nodes)
    model.SetArcCostEvaluatorOfAllVehicles(
        model.RegisterTransitMatrix([[curb_weight * way for way in row] for row in between_middles])
    )
    horizon = sum(map(max, between_middles))
    model.AddDimension(model.RegisterTransitMatrix(between_middles), 0, horizon, True, "driven")
    for node in range(1, len(services)):
        index, demand = nodes.NodeToIndex(node), round(WEIGHT_SCALE * services[node][3])
        model.GetDimensionOrDie("driven").SetCumulVarSoftUpperBound(index, 0, demand)
        if node % 2:
            model.AddDisjunction([index, nodes.NodeToIndex(node + 1)])

    trace = []

    def note_cost():
        cost = model.CostVar().Min() / LENGTH_SCALE / WEIGHT_SCALE
        if not trace or cost < trace[-1][1]:
            trace.append((time.perf_counter() - began, cost))

    model.AddAtSolutionCallback(note_cost)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(
        max(1, int(1000 * (began + job["seconds"] - time.perf_counter())))
    )
    if (solution := model.SolveWithParameters(search)) is None:
        return None, []
    index, order = model.Start(0), [services[0]]
    while not model.IsEnd(index):
        index = solution.Value(model.NextVar(index))
        order.append(services[nodes.IndexToNode(index)])
    walk = []
    for served, following in pairwise(order):
        walk += nx.dijkstra_path(graph, served[1], following[0])
    return walk, trace


if __name__ == "__main__":
    job = json.load(sys.stdin)
    streets = nx.Graph()
    streets.add_weighted_edges_from(edge[:3] for edge in job["edges"])
    began = time.perf_counter()
    walk, trace = {"networkx": networkx_tour, "ortools": ortools_tour}[job["name"]](
        streets, job, began
    )
    json.dump(
        {
            "walk": walk,
            "trace": trace,
            "seconds": time.perf_counter() - began,
            "peak_mb": peak_mb(),
        },
        sys.stdout,
    )
