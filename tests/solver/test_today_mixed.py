"""Today's rounds, locks, weeks, tidiness and the rest of a day, combined at random.

LADENROUTE_SEEDS sets how many jobs each test tries.
"""

import itertools
import math
import os
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from ladenroute import InputError, check, score, solve

from support.depots import depot_job, random_today, services_by_name

pytestmark = pytest.mark.slow
SEEDS = range(int(os.environ.get("LADENROUTE_SEEDS", "20")))
QUICK = {"iterations": 20, "threads": 1}


def moved_share(instance, today, result):
    served, days = services_by_name(result), {one.name: one.day for one in result.rounds}
    pairs = [(one, edge) for one in today.rounds for edge in one.edges]
    moved = [
        edge
        for one, edge in pairs
        if edge not in served.get(one.name, ()) or one.day not in (None, days[one.name])
    ]
    return sum(instance.edges[e].length for e in moved) / sum(
        instance.edges[e].length for _, e in pairs
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fresh_plan_keeps_the_days_and_the_loads_on_board(seed):
    instance, tidy = depot_job(seed), random.Random(seed).choice([0, "5%"])
    result = solve(instance, tidy=tidy, skip_unreachable=True, **QUICK)
    assert check(instance, result.route) == result.cost
    assert not result.route.undone or instance.fleet
    served = Counter((s.edge, result.rounds[s.round].day) for s in result.route.steps if s.service)
    for index, edge in enumerate(instance.edges):
        if edge.required and index not in (*result.route.undone, *result.route.skipped):
            days = [
                day for (own, day), count in served.items() if own == index for _ in range(count)
            ]
            assert sorted(days) == sorted(edge.days) if edge.days else len(days) == 1
    for row in (row for row in instance.fleet if row.on_board and row.start_at is not None):
        if row.start_at not in (*instance.reload, instance.depot) and instance.end != "anywhere":
            number = result.route.vehicles.index(row.vehicle.name)
            first = next(step for step in result.route.steps if step.round == number)
            assert first.start == row.start_at
            assert first.load == row.on_board if instance.collect else first.load <= row.on_board

    # Its own score is itself, and no search from it is worse.
    again = score(instance, result, skip_unreachable=True, **QUICK)
    assert again.cost == pytest.approx(result.cost)
    assert {fault.kind for fault in again.faults} <= (
        {"unserved"} if result.route.undone else set()
    )
    further = solve(instance, initial=result.route, skip_unreachable=True, **QUICK)
    is_ranked_by_cost = instance.days or instance.fleet
    assert further.cost <= result.cost + 1e-6 or result.route.undone or not is_ranked_by_cost


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_from_today_keeps_the_names_the_locks_and_the_limit(seed):
    instance, rng = depot_job(seed), random.Random(-seed)
    today = random_today(instance, seed)
    scored = score(instance, today, skip_unreachable=True, **QUICK)
    served = services_by_name(scored)
    for one in today.rounds:
        rank = dict(zip(one.edges, one.ranks, strict=False))
        assert set(served[one.name]) <= set(one.edges)
        assert sorted(served[one.name], key=lambda edge: rank.get(edge, 0)) == served[one.name]
    if not scored.faults:
        assert check(scored.instance, scored.route) == pytest.approx(scored.cost)

    locked = [one for one in today.rounds if rng.random() < 0.2]
    limit, tidy = rng.choice([None, 0, 0.1, 0.3]), rng.choice([0, 0, 0.05])
    options = {"max_change": limit, "lock": [one.name for one in locked], "tidy": tidy}
    try:
        result = solve(instance, today=today, skip_unreachable=True, **options, **QUICK)
    except InputError:
        assert scored.faults
        assert locked or limit is not None or instance.vehicles
        return
    assert check(result.instance, result.route) == result.cost
    assert result.baseline.cost <= scored.cost + 1e-6 or scored.faults
    if not (result.route.undone or result.route.skipped):
        assert result.changed == pytest.approx(moved_share(instance, today, result))
    assert result.changed <= (1 if limit is None else limit)
    for one in locked:
        assert set(services_by_name(result)[one.name]) == set(one.edges) - set(result.route.skipped)
    assert len({(one.name, one.day) for one in result.rounds}) == len(result.rounds)
    if not scored.faults:
        assert not result.route.undone
        assert result.cost <= scored.cost * (1 + tidy) + 1e-6


def cheapest_within(instance, today, limit, locked):
    """Try every round for every street, and work each round out exactly."""
    tasks = [(number, edge) for number, one in enumerate(today.rounds) for edge in one.edges]
    new = {at for at, edge in enumerate(instance.edges) if edge.required} - {e for _, e in tasks}
    allowed = limit * sum(instance.edges[edge].length for _, edge in tasks)
    tasks += [(None, edge) for edge in new]

    @cache
    def cost_of(own):
        edges = [replace(edge, required=at in own) for at, edge in enumerate(instance.edges)]
        try:
            return solve(replace(instance, edges=edges, vehicles=1), threads=1).cost if own else 0
        except InputError:
            return math.inf

    best = math.inf
    for rounds in itertools.product(range(len(today.rounds) + 1), repeat=len(tasks)):
        moves = [(was, now, e) for (was, e), now in zip(tasks, rounds, strict=True) if was != now]
        moved = sum(instance.edges[edge].length for was, _, edge in moves if was is not None)
        if moved <= allowed and not any({was, now} & locked for was, now, _ in moves):
            served = [
                frozenset(edge for (_, edge), now in zip(tasks, rounds, strict=True) if now == own)
                for own in set(rounds)
            ]
            best = min(best, sum(map(cost_of, served)))
    return best


def test_the_search_mostly_finds_what_a_brute_force_does():
    gaps = []
    for seed in SEEDS[: len(SEEDS) // 2]:
        rng, job = random.Random(seed), depot_job(seed, side=3, optional_share=0)
        chosen = rng.sample(range(len(job.edges)), 6)
        edges = [
            replace(edge, required=at in chosen, days=(), hours=(), limits=())
            for at, edge in enumerate(job.edges)
        ]
        plain = {"fleet": (), "days": (), "vehicles": None, "shift": "50m", "objective": "money"}
        instance = replace(job, edges=edges, **plain)
        today, limit = random_today(instance, seed, count=3), rng.choice([0, 0.2, 0.4, 1])
        locked = {0} if rng.random() < 0.3 else set()
        best = cheapest_within(instance, today, limit, locked)
        lock = [today.rounds[number].name for number in locked]
        try:
            cost = solve(instance, today=today, max_change=limit, lock=lock, iterations=200).cost
        except InputError:
            cost = math.inf
        assert cost >= best - 1e-6, seed
        assert cost < math.inf or best == math.inf, seed
        gaps.append(cost / best - 1 if best < math.inf else 0)
    assert sum(gap < 1e-3 for gap in gaps) >= 0.7 * len(gaps)
