"""A second batch of subproblems begins while the first runs, so the plan changes under it."""

import random
import time

import numpy as np
import pytest

from ladenroute import Instance
from ladenroute.search.budget import Budget
from ladenroute.search.trips import cooling, selection
from ladenroute.search.trips.params import PARAMS, SubproblemShape
from ladenroute.search.trips.work import Replacement, annealed, replaced
from ladenroute.sequence.nearest import nearest_first
from ladenroute.sequence.plan import plan_cost, trips_in
from ladenroute.sequence.plan_routes import route_of_plan
from ladenroute.sequence.run import Run
from ladenroute.sequence.split import split
from ladenroute.solver.round_search import RoundSearch

from support.networks import grid_edges
from support.problems import prepare

SHAPE = SubproblemShape(movable_tasks=12, least_trips=(2, 3), moves=1000)
AS_A_CITY = PARAMS._replace(
    subproblem=SHAPE,
    small_subproblem=SHAPE,
    least_trips_a_thread=1,
    least_rounds_a_thread=1,
    tasks_a_batched_subproblem=20,
    most_subproblems_a_batch=1,
)


@pytest.fixture(autouse=True)
def as_a_city(monkeypatch):
    monkeypatch.setattr(cooling, "PARAMS", AS_A_CITY)
    monkeypatch.setattr(selection, "PARAMS", AS_A_CITY)


def town_and_plan(seed):
    draw = random.Random(seed).choice
    job = {
        "depot": 0,
        "vehicle": "gritter:reload_minutes=1",
        "capacity": draw([150, 250]),
        "objective": draw(["load", "money"]),
        "reload": draw([None, (3, 40), (0, 24, 48)]),
        "collect": draw([False, True]),
    }
    job |= [{}, {"vehicles": draw([2, 5])}, {"shift": "15m"}][seed % 3]
    problem = prepare(Instance.from_edges(grid_edges(7, oneway_share=draw([0, 0.3])), **job))
    run = Run(rng=np.random.default_rng(seed), threads=2)
    return problem, RoundSearch(problem, run, split(problem, nearest_first(problem))).incumbent.plan


def states_of_a_cooling(problem, plan):
    states, run = [], Run(rng=np.random.default_rng(0), threads=2)
    search = cooling.Cooling(problem, plan, run, states.append)
    overlaps = [bool(search._running) for _ in search.cool(Budget(60_000))]
    run.close()
    assert np.mean(overlaps) > 0.8
    return states


@pytest.mark.parametrize("seed", range(12))
def test_each_state_is_a_legal_plan(seed):
    problem, plan = town_and_plan(seed)
    states = states_of_a_cooling(problem, plan)
    for state in states:
        checked = problem.checker.cost_of(route_of_plan(problem, state, effort=0))
        assert checked <= plan_cost(problem, state) * (1 + 1e-4)
    assert plan_cost(problem, states[-1]) < plan_cost(problem, plan)


@pytest.mark.parametrize("seed", range(3))
def test_the_threads_speed_has_no_say(seed, monkeypatch):
    def delayed(*given):
        time.sleep(random.choice([0, 0, 0.01]))
        return annealed(*given)

    problem, plan = town_and_plan(seed)
    prompt = [plan_cost(problem, state) for state in states_of_a_cooling(problem, plan)]
    monkeypatch.setattr(cooling, "annealed", delayed)
    assert [plan_cost(problem, state) for state in states_of_a_cooling(problem, plan)] == prompt


def test_a_subproblem_that_has_lost_a_trip_is_dropped_whole():
    a, b, c, d, *others = trips_in(town_and_plan(0)[1])
    gone, new, spare, unused = others[:4]
    stale = [Replacement(0, a, [unused]), Replacement(1, gone, [])]
    [(number, trips)] = replaced(
        [[a], [b, c, d]], [stale, [Replacement(1, c, [spare, new])]]
    ).items()
    assert (number, list(map(id, trips))) == (1, list(map(id, [b, spare, new, d])))
