"""Plans written out by hand, on networks whose vertices are single digits."""

import math
from dataclasses import replace
from itertools import pairwise

from ladenroute import Result, Route, Step, check
from ladenroute.api.instance import parts_of
from ladenroute.model.edge import directions_of


def plan(instance, text, skipped=(), on_board=0):
    """As in "1-2=3 3=1 | 1=4-1": "=" serves, "-" passes, a space reloads, and "|" ends a round.

    A vehicle that collects sets out with a load `on_board`.
    """
    rounds = [one.split() for one in text.split("|")]
    trips = [(number, trip) for number, own in enumerate(rounds) for trip in own]
    steps, vertex = [], parts_of(instance)[0].vertex_finder()
    for trip, (in_round, written) in enumerate(trips):
        hops = list(pairwise(map(vertex, map(int, written[::2]))))
        edges = [_edge_along(instance, hop) for hop in hops]
        serves = [mark == "=" for mark in written[1::2]]
        demands = [instance.edges[e].demand * s for e, s in zip(edges, serves, strict=True)]
        for at, (start, end) in enumerate(hops):
            load = math.fsum(demands[:at] if instance.collect else demands[at:])
            load += 0 if trip else on_board
            step = {"edge": edges[at], "start": start, "end": end, "service": serves[at]}
            steps.append(Step(**step, load=load, round=in_round, trip=trip))
    return Route(steps=tuple(steps), skipped=tuple(skipped))


def _edge_along(instance, hop):
    return next(at for at, edge in enumerate(instance.edges) if hop in directions_of(edge))


def result_of(instance, text, on_board=0, **fields):
    route = replace(plan(instance, text, on_board=on_board), **fields)
    return Result(
        instance=instance,
        route=route,
        status="feasible",
        cost=check(instance, route),
        lower_bound=0.0,
        method="auto",
        seed=0,
        threads=1,
        seconds=0.0,
        stop_reason="finished",
    )
