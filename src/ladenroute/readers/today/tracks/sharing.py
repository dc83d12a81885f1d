"""Which pass of which drive serves each street, where there are several."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ladenroute.model.days import Days, days_due
from ladenroute.readers.today.tracks.program import Program
from ladenroute.readers.today.tracks.trips import Drive
from ladenroute.streets.tracks.lanes import Lanes

# Costs, on a scale where a pass that is a mere way through costs 1.
_FAST, _WRONG_WAY, _LOADED_EARLY, _RELOAD = 3.0, 5.0, 0.02, 20.0
_MARGIN = 1e-6  # Of a limit, for the solver's own tolerance.
_NEIGHBOURS = 4
_SLOW, _LONG_ENOUGH = 0.75, 40.0  # A pass so slow, along so many metres, is surely a service.
_USUAL_SLOWDOWN = 3.0


class Offer(NamedTuple):
    """A pass that could serve a street: the one `at` this place in a `leg` of a `drive`."""

    cost: float
    drive: int
    leg: int
    at: int
    is_slow: bool


class Need(NamedTuple):
    """Edges that the same passes can serve, as both sides of a one-way street. Each takes one."""

    edges: list[int]
    offers: list[Offer]


class Sharing(NamedTuple):
    """Each drive's edges by their pass, and the edges that several drives seem to have served."""

    served: list[dict[int, int]]
    disputed: dict[int, list[int]]


def share_out(drives: Sequence[Drive], lanes: Lanes, week: Days) -> Sharing:
    needs = list(_needs(drives, lanes, week))
    sharing = Sharing([{} for _ in drives], {})
    for need, chosen in zip(needs, _chosen(needs, drives, lanes), strict=True):
        free = (one for one in chosen if one.at not in sharing.served[one.drive])
        for edge, offer in zip(need.edges, free, strict=False):
            sharing.served[offer.drive][offer.at] = edge
            rivals = {one.drive for one in need.offers if one.is_slow} - {c.drive for c in chosen}
            if offer.is_slow and rivals:
                sharing.disputed[edge] = [offer.drive, *sorted(rivals)]
    return sharing


def _needs(drives: Sequence[Drive], lanes: Lanes, week: Days) -> Iterator[Need]:
    edges, by_lane = lanes.network.edges, _offers(drives)
    twins = defaultdict[tuple[int, bool, tuple[str | None, ...]], list[int]](list)
    for index, edge in enumerate(edges):
        if edge.required:
            lane = lanes.of_edge[index] if edge.oneway else lanes.of_edge[index] & ~1
            twins[lane, edge.oneway, days_due(edge.days, week)].append(index)
    for (lane, oneway, days), own in twins.items():
        offers = list(by_lane[lane])
        if not oneway:
            offers += by_lane[lane ^ 1]
        elif all(arc & 1 and edges[arc >> 1].oneway for arc in lanes.all[lane ^ 1].arcs):
            offers += (one._replace(cost=one.cost + _WRONG_WAY) for one in by_lane[lane ^ 1])
        undated = sorted({one.drive for one in offers if drives[one.drive].day is None})
        for day in days:
            fitting = [one for one in offers if day in (None, drives[one.drive].day)]
            if not fitting and undated:  # Such a drive is on some day, but only on one.
                stand_in = undated.pop(0)
                fitting = [one for one in offers if one.drive == stand_in]
            # Within one leg, only the best passes can matter.
            so_far, best = Counter[tuple[int, int]](), []
            for one in sorted(fitting):
                so_far[one.drive, one.leg] += 1
                best += [one] * (so_far[one.drive, one.leg] <= len(own))
            if best:
                yield Need(own, best)


def _offers(drives: Sequence[Drive]) -> defaultdict[int, list[Offer]]:
    """By lane. A pass is cheap if it is slow, and lies among streets that no other drive takes."""
    lines = [[one.lane >> 1 for one in drive.passes] for drive in drives]
    visitors = Counter(line for own in lines for line in set(own))
    offers = defaultdict[int, list[Offer]](list)
    for number, (drive, own) in enumerate(zip(drives, lines, strict=True)):
        shared = _smoothed(np.array([1 - 1 / visitors[line] for line in own]), _NEIGHBOURS)
        slowness = _slowness(drive)
        costs = (shared + _FAST * (1 - np.nan_to_num(slowness, nan=0.5))).tolist()
        empty = drive.empty_leg
        for leg, span in enumerate(drive.legs):
            for at in (at for at in span if leg != empty and not drive.passes[at].is_bridge):
                lane, share = drive.passes[at].lane, (at - span.start) / len(span)
                carried = 1 - share if drive.driver.kind.collects else share
                is_slow = slowness[at] >= _SLOW and drive.driver.lanes.metres[lane] >= _LONG_ENOUGH
                cost = costs[at] + _LOADED_EARLY * carried
                offers[lane].append(Offer(cost, number, leg, at, bool(is_slow)))
    return offers


def _slowness(drive: Drive) -> np.ndarray:
    """For each pass, from 0 at the speed of travel to 1 at that of service. NaN without times."""
    table, seconds = drive.driver.passes, np.array([one.seconds for one in drive.passes])
    if not drive.driver.kind.vehicle:
        return np.full(len(seconds), np.nan)
    arcs = [drive.driver.arc_of(one.lane) for one in drive.passes]
    travel = np.array([table.travel_seconds[arc] for arc in arcs]) + 1e-3
    slowdown = np.array([table.service_seconds[arc] for arc in arcs]) / travel
    slowdown[slowdown < 1.2] = _USUAL_SLOWDOWN
    own = (np.log(np.maximum(seconds / travel, 1)) / np.log(slowdown)).clip(0, 1)
    # A single slow pass may be a red light.
    around = np.pad(own, 1, mode="edge")
    return np.asarray((own + np.minimum(own, np.fmax(around[:-2], around[2:]))) / 2)


def _smoothed(values: np.ndarray, reach: int) -> np.ndarray:
    window = np.ones(2 * reach + 1) / (2 * reach + 1)
    return np.convolve(np.pad(values, reach, mode="edge"), window, mode="valid")


def _chosen(needs: list[Need], drives: Sequence[Drive], lanes: Lanes) -> list[list[Offer]]:
    """The cheapest offers that keep trips within the capacity, and rounds within the shift."""
    cheapest = [need.offers[: len(need.edges)] for need in needs]
    kinds = [drive.driver.kind for drive in drives]
    if all(len(need.offers) <= len(need.edges) for need in needs) or all(
        min(kind.capacity, kind.shift) == math.inf for kind in kinds
    ):
        return cheapest
    program, variables = Program(), list[list[int]]()
    loads = defaultdict[tuple[int, int], dict[int, float]](dict)
    seconds = defaultdict[int, dict[int, float]](dict)
    for need, best in zip(needs, cheapest, strict=True):
        variables.append(own := program.choice([one.cost for one in need.offers], len(best)))
        edge = max(need.edges, key=lambda edge: lanes.network.edges[edge].demand)
        for variable, offer in zip(own, need.offers, strict=True):
            table, kind = drives[offer.drive].driver.passes, kinds[offer.drive]
            loads[offer.drive, offer.leg][variable] = (
                lanes.network.edges[edge].demand / kind.capacity
            )
            longer = table.service_seconds[2 * edge] - table.travel_seconds[2 * edge]
            seconds[offer.drive][variable] = longer / kind.shift
    for number, (drive, kind) in enumerate(zip(drives, kinds, strict=True)):
        reloads = _limit_loads(program, drive, [loads[number, at] for at in range(len(drive.legs))])
        if kind.shift < math.inf:
            reload = max((kind.site_at(at).seconds or 0.0 for at in drive.driver.sites), default=0)
            fixed = drive.driver.seconds_of(drive.passes) + (reload or kind.reload_seconds)
            terms = seconds[number] | dict.fromkeys(reloads, reload / kind.shift)
            program.limit(terms, 1 - _MARGIN - fixed / kind.shift)
    if (values := program.solved()) is None:
        return cheapest
    return [
        [one for one, variable in zip(need.offers, own, strict=True) if values[variable] > 0.5]
        for need, own in zip(needs, variables, strict=True)
    ]


def _limit_loads(program: Program, drive: Drive, legs: list[dict[int, float]]) -> list[int]:
    """Loads are shares of the capacity. Returns the variables that say where it reloads."""
    reloads, carried = list[int](), dict[int, float]()
    taken = drive.room_taken / drive.driver.kind.capacity
    for at, (served, is_seen) in enumerate(zip(legs, [*drive.seen_reloads, False], strict=True)):
        load = program.variable(0.0, 1 - _MARGIN)
        program.limit(served | carried | {load: -1.0}, 0.0 if at else -taken)
        if at < len(legs) - 1:
            reloads.append(program.variable(-_RELOAD if is_seen else _RELOAD, whole=True))
            carried = {(left := program.variable(0.0)): 1.0}
            program.require({load: 1.0, reloads[-1]: -1.0, left: -1.0}, -math.inf, 0.0)
    return reloads
