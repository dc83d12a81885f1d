"""No bound exceeds the optimum, and every `optimal` equals it."""

import math
import random

import networkx as nx
import numpy as np
import pytest

from ladenroute import ExactParams, Instance, generate, read, solve
from ladenroute.graph import t_join
from ladenroute.graph.distances import StoppedError
from ladenroute.proofs.labels.detours import find_detours
from ladenroute.proofs.labels.pruning import build_pruning
from ladenroute.proofs.labels.search import search_labels
from ladenroute.proofs.lagrangian import Lagrangian, applies_to
from ladenroute.proofs.prover import Prover
from ladenroute.proofs.simple import deadhead_bound, simple_bound
from ladenroute.sequence.directions import sequence_cost
from ladenroute.sequence.nearest import nearest_first
from ladenroute.sequence.postman import deadheads_by_parity
from ladenroute.sequence.run import Run

from support.brute_force import optimum
from support.networks import DATA, grid, needs_data, random_instance
from support.problems import instance_in, prepare


def parity_bound(problem):
    return deadhead_bound(problem, deadheads_by_parity(problem).least_length)


def solved_problems(seeds, wide):
    for seed in seeds:
        problem = prepare(random_instance(seed, most_edges=9, wide=wide), skip_unreachable=True)
        if problem.size:
            yield seed, problem, optimum(instance_in(problem), skipped=problem.skipped)


@pytest.mark.slow
@pytest.mark.parametrize("wide", [False, True])
def test_the_parity_bounds(wide):
    stronger = 0
    for seed, problem, best in solved_problems(range(1000, 1500), wide):
        assert max(simple_bound(problem), parity_bound(problem)) <= best * (1 + 1e-12), seed
        stronger += parity_bound(problem) > simple_bound(problem) * 1.001
    assert stronger > 5


@pytest.mark.slow
@pytest.mark.parametrize("wide", [False, True])
def test_the_lagrangian_bound_and_the_search_that_it_prunes(wide):
    stronger = 0
    for seed, problem, best in solved_problems(range(2000, 2250), wide):
        if applies_to(problem):
            relaxation = Lagrangian(problem)
            for _ in range(40):
                relaxation.improve(best * 1.1)
            assert relaxation.bound <= best * (1 + 1e-12), seed
            stronger += relaxation.bound > parity_bound(problem) * 1.001
            walks, moves = relaxation.walks()
            detours = find_detours(problem.tasks, walks, moves, best / 4 or 1.0, lambda: False)
            pruning = build_pruning(problem)._replace(walks=walks, detours=detours)
            found = search_labels(
                problem, best * (1 + 1e-10) + 1e-300, 9999, lambda: False, pruning=pruning
            )
            assert sequence_cost(problem.tasks, found.sequence) == pytest.approx(best, rel=1e-11), (
                seed
            )
    assert stronger > 20


@pytest.mark.slow
@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("memory", [2000, 10**8])
def test_deepening_from_a_poor_route_is_never_wrong_even_without_room(wide, memory):
    proved = []
    for seed, problem, best in solved_problems(range(3000, 3200), wide):
        run, start = Run(rng=np.random.default_rng(0)), nearest_first(problem)
        run.offer(start, sequence_cost(problem.tasks, start))
        Prover(problem, run, memory).deepen()
        assert run.lower_bound <= best * (1 + 1e-12), seed
        assert not run.proved or run.cost == pytest.approx(best, rel=1e-9), seed
        proved.append(run.proved)
    assert all(proved) == (memory > 2000)


@pytest.mark.slow
@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_small_networks_come_back_proved(method, wide):
    for seed in range(4000, 4150):
        result = solve(random_instance(seed, wide=wide), method, skip_unreachable=True, threads=1)
        best = optimum(result.instance, skipped=result.route.skipped)
        assert (result.status, result.cost) == ("optimal", pytest.approx(best, rel=1e-9)), seed


@pytest.mark.slow
def test_exact_beyond_64_edges_and_out_of_memory(caplog):
    instance = generate("eulerian", edges=66, vertices=58, curb_ratio=0)
    proved = solve(instance, "exact", iterations=1)
    assert (proved.status, proved.cost) == (
        "optimal",
        pytest.approx(solve(instance).cost, rel=1e-3),
    )
    for megabytes in (0, 0.1):
        cramped = solve(grid(7), "exact", iterations=20, params=ExactParams(memory_limit=megabytes))
        assert (cramped.status, cramped.stop_reason) == ("feasible", "memory_limit")
    assert "does not fit" in caplog.text


def classic_length(graph, ends):
    """By NetworkX's blossom algorithm. `ends` are the route's fixed ends."""
    odd = [v for v in graph if (graph.degree(v) + ends.count(v)) % 2]
    apart = dict(nx.all_pairs_dijkstra_path_length(graph))
    pairs = nx.Graph([(a, b, {"weight": -apart[a][b]}) for a in odd for b in odd if a < b])
    matching = nx.max_weight_matching(pairs, maxcardinality=True)
    return graph.size("weight") + math.fsum(apart[a][b] for a, b in matching)


@pytest.mark.parametrize("decimals", [0, 2, 12])
@pytest.mark.parametrize(
    ("end", "collect"), [(None, False), (7, True), ("anywhere", False), ("anywhere", True)]
)
def test_the_distance_objective_gives_the_classic_optimum_proved(decimals, end, collect):
    rng, graph = random.Random(decimals), nx.Graph()
    for edge in generate("streets", edges=90, seed=decimals).edges:
        graph.add_edge(edge.start, edge.end, weight=round(rng.uniform(0, 9), decimals))
    instance = Instance.from_networkx(
        graph, depot=0, end=end, collect=collect, objective="distance"
    )
    result = solve(instance, iterations=0)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(
        classic_length(graph, [0, 0 if end is None else end]), rel=1e-9
    )


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize(
    ("name", "length"), [("lancashire_g2", 751_367), ("andorra_length", 667_969)]
)
def test_published_shortest_tours(name, length):
    result = solve(read(DATA / "streets" / f"{name}.txt", objective="distance"))
    assert (result.status, result.cost) == ("optimal", length)


@pytest.mark.parametrize("end", [None, "anywhere"])
def test_a_nearly_shortest_join_is_a_join_and_its_bound_holds(end, monkeypatch):
    problem = prepare(grid(20, optional_share=0.3, end=end))
    shortest = deadheads_by_parity(problem).least_length
    monkeypatch.setattr(t_join, "MOST_EDGES_TO_SHORTEN_AT_ONCE", 0)
    monkeypatch.setattr(t_join, "_VERTICES_PER_BOUNDARY", 40)
    join = deadheads_by_parity(problem)
    odd = set(np.flatnonzero(np.bincount(join.ends.ravel()) % 2))
    assert len(odd ^ set(problem.odd_vertices)) == (end is not None)
    assert 0.8 * shortest < join.least_length < shortest


def test_a_long_matching_runs_in_a_process_that_can_be_stopped(monkeypatch):
    problem = prepare(grid(10))
    expected = deadheads_by_parity(problem).least_length
    monkeypatch.setattr(t_join, "MOST_EDGES_TO_SHORTEN_AT_ONCE", 0)
    assert deadheads_by_parity(problem, shortest=True).least_length == expected
    with pytest.raises(StoppedError):
        deadheads_by_parity(problem, shortest=True, should_stop=lambda: True)
