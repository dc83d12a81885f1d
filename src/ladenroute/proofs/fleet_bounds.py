"""A bound for a fleet of several types: each task at its cheapest type's price, and no deadhead."""

import math

import numpy as np

from ladenroute.graph.distances import FREE_VERTEX
from ladenroute.jit import Flags
from ladenroute.sequence.drives import service_seconds
from ladenroute.sequence.problem import Problem


def fleet_bound(types: list[Problem], is_in_reach: Flags) -> float:
    """`is_in_reach` is by type and task. Each task pays for its share of a load and of a day."""
    prices, days, downhill = [], [], 0.0
    for own, may in zip(types, is_in_reach, strict=True):
        costs, metric, one = own.costs, own.metric, own.vehicle_type
        reloading = min(map(own.reload_seconds, own.site_at)) * own.loads / one.capacity
        working = reloading + metric.extra_seconds[own.edge_of_task]
        middles = metric.level_potential[own.graph.tail.reshape(-1, 2)[own.edge_of_task]].mean(1)
        carrying = own.tasks.demand * (middles - metric.level_potential.max())
        price = costs.per_length * own.tasks.length + costs.per_second * working + carrying
        prices.append(np.where(may, price, math.inf))
        days.append(costs.per_round * (service_seconds(own) + reloading) / one.shift)
        start, end = own.vertex_of_place[[own.tasks.start, own.tasks.end]]
        top = metric.potential.max() if start == FREE_VERTEX else metric.potential[start]
        rise = (metric.potential.min() if end == FREE_VERTEX else metric.potential[end]) - top
        downhill += min(0.0, costs.per_length * rise) * min(
            one.available * (len(own.fleet.days) or 1), own.size
        )
    by_shares = math.fsum(np.min(np.add(prices, days), axis=0))
    one_day = math.fsum(np.min(prices, axis=0)) + min(own.costs.per_round for own in types)
    return (max(by_shares, one_day) + downhill) * (1 - 1e-9)
