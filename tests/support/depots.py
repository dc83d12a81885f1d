"""Seeded small towns with today's rounds, in which a depot's features meet at random."""

import random
from collections import defaultdict
from dataclasses import replace

from ladenroute import Instance, Vehicle
from ladenroute.model.fleet_rows import FleetRow
from ladenroute.model.sizes import Limit
from ladenroute.model.today import Today, TodayRound

from support.networks import grid_edges

HOUR = 3600.0
TRUCK = Vehicle.preset("refuse-truck", name="truck", payload=600, reload_minutes=5)
VAN = replace(TRUCK, name="van", width=1.8, payload=300, cost_per_day=60, cost_per_hour=40)
WEEK = ("Mon", "Tue", "Wed")


def street_grid(side, seed=0, *, oneway_share=0.0, optional_share=0.0, **job):
    """Each row and column is one named street. Each stretch takes 5 min and 50 kg."""
    rows = grid_edges(side, seed, oneway_share=oneway_share, optional_share=optional_share)
    job = {"depot": 0, "vehicle": TRUCK, "objective": "money"} | job
    instance = Instance.from_edges(rows, **job)
    edges = [
        replace(edge, demand=50, service_time=300, name=_street_name(edge, side))
        for edge in instance.edges
    ]
    return replace(instance, edges=edges)


def _street_name(edge, side):
    is_row = abs(edge.start - edge.end) == 1
    return f"Row {edge.start // side}" if is_row else f"Column {edge.start % side}"


def depot_job(seed, side=None, optional_share=0.15):
    rng = random.Random(seed)
    side = side or rng.randint(3, 5)
    vertex = lambda: rng.randrange(side * side)  # noqa: E731
    instance = street_grid(
        side,
        seed,
        oneway_share=rng.choice([0, 0.4]),
        optional_share=optional_share,
        collect=rng.random() < 0.5,
        objective=rng.choice(["money", "money", "time", "load", "distance", "energy"]),
        u_turns=rng.choice(["anywhere", "avoid"]),
        reload=rng.choice([None, [vertex()], [vertex(), vertex()]]),
        end=rng.choice([None, None, None, vertex(), "anywhere"]),
        days=WEEK if rng.random() < 0.35 else None,
    )
    edges, kind = list(instance.edges), rng.choice(["fleet", "fleet", "vehicles", "shift", "none"])
    for index, edge in enumerate(edges):
        if instance.days and rng.random() < 0.25:
            edge = replace(edge, days=tuple(d for d in WEEK if rng.random() < 0.5))
        if kind == "fleet" and rng.random() < 0.04:
            edge = replace(edge, hours=rng.choice([((0, 8 * HOUR),), ((8 * HOUR, 12 * HOUR),)]))
        if kind == "fleet" and rng.random() < 0.04:
            edge = replace(edge, limits=(Limit("width", 2.0, "maxwidth=2"),))
        edges[index] = edge
    if kind != "fleet":
        rounds = {"vehicles": {"vehicles": rng.randint(1, 3)}, "shift": {"shift": "2h"}, "none": {}}
        return replace(instance, edges=edges, **rounds[kind])
    clock = {"start": 7 * HOUR, "shift": rng.choice([2, 4]) * HOUR}
    if rng.random() < 0.25:
        clock |= {"break_seconds": 600.0, "break_after": HOUR}
    rows = [FleetRow(vehicle=VAN, count=3, **clock), FleetRow(vehicle=TRUCK, count=2, **clock)]
    for number in range(0 if instance.days else rng.choice([0, 0, 1, 2])):
        out = {"start_at": vertex(), "on_board": rng.choice([0, 120, 600])}
        rows.append(FleetRow(vehicle=replace(TRUCK, name=f"out {number}"), **clock, **out))
    return replace(
        replace(instance, vehicle=VAN, curb_weight=VAN.curb_weight), edges=edges, fleet=rows
    )


def random_today(instance, seed, count=None):
    """Some streets are in no round. Each round may or may not say its order, day and vehicle."""
    rng, week = random.Random(seed), instance.days
    count = count or rng.randint(1, 3) * (len(week) or 1)
    days = [week[number % len(week)] if week else None for number in range(count)]
    rounds, has_days, missing = defaultdict(list), rng.random() < 0.7, rng.choice([0, 0, 0.15])
    for index, edge in enumerate(instance.edges):
        for day in (edge.days or [None]) * (edge.required and rng.random() >= missing):
            if own := [number for number in range(count) if day in (None, days[number])]:
                rounds[rng.choice(own)].append(index)
    vehicles = [row.vehicle.name for row in instance.fleet for _ in range(row.count)]
    rng.shuffle(vehicles)
    given = []
    for number, edges in sorted(rounds.items()):
        rng.shuffle(edges)
        group = rng.choice([None, 1, 3])
        is_named = vehicles and rng.random() < 0.4
        given.append(
            TodayRound(
                name=f"R{number}",
                edges=tuple(edges),
                ranks=tuple(at // group for at in range(len(edges))) if group else (),
                day=days[number] if has_days else None,
                vehicle=vehicles[number // (len(week) or 1) % len(vehicles)] if is_named else None,
            )
        )
    return Today(rounds=tuple(given))


def services_by_name(result):
    """Each round's edges, in their order."""
    served = defaultdict(list)
    for step in result.route.steps:
        if step.service:
            served[result.rounds[step.round].name].append(step.edge)
    return served
