"""A drive's visits to sites, and those of them at which it reloads."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ladenroute.model.fleet import LIMIT_TOLERANCE
from ladenroute.model.route import Step
from ladenroute.readers.today.tracks.drives import Driver
from ladenroute.streets.tracks.matching import Pass

_SHORT_STAND = 120.0  # Seconds, in which nobody reloads.
_SHORT_DETOUR = 30.0  # Metres. A shorter way to a site and back may be noise.


class Drive(NamedTuple):
    driver: Driver
    day: str | None
    passes: list[Pass]

    @property
    def legs(self) -> list[range]:
        """Its passes from each visit to a site up to the next."""
        lanes, sites = self.driver.lanes.all, self.driver.sites
        starts = [at for at, one in enumerate(self.passes) if at and lanes[one.lane].start in sites]
        return [range(*ends) for ends in pairwise([0, *starts, len(self.passes)])]

    @property
    def empty_leg(self) -> int | None:
        """The leg that can serve nothing: after the last tip, or before the first load."""
        driver, lanes, count = self.driver, self.driver.lanes.all, len(self.legs)
        first, last = lanes[self.passes[0].lane].start, lanes[self.passes[-1].lane].end
        base, leg = (last, count - 1) if driver.kind.collects else (first, 0)
        return None if driver.may_end_loaded or base in driver.sites or count == 1 else leg

    @property
    def seen_reloads(self) -> list[bool]:
        """For each visit between two legs, whether it stood there, or without times turned back."""
        driver, passes, seen = self.driver, self.passes, []
        for at in (leg.start for leg in self.legs[1:]):
            around = passes[max(0, at - 2) : at + 2]
            usual = sum(driver.passes.service_seconds[driver.arc_of(one.lane)] for one in around)
            stood = sum(one.seconds for one in around) - usual * bool(driver.kind.vehicle)
            is_long = driver.lanes.metres[passes[at].lane] >= _SHORT_DETOUR
            turns_back = bool(is_long) and passes[at].lane == passes[at - 1].lane ^ 1
            reload = driver.kind.site_at(driver.lanes.all[passes[at].lane].start).seconds or 0.0
            seen.append(turns_back if math.isnan(stood) else stood >= max(reload / 4, _SHORT_STAND))
        return seen

    @property
    def room_taken(self) -> float:
        """The part of the capacity that its first trip cannot use, if it is out already."""
        kind = self.driver.kind
        if kind.sets_out_with_load(kind.origin) and kind.origin not in self.driver.sites:
            return max(0.0, kind.capacity - kind.on_board) if kind.capacity < math.inf else 0.0
        return kind.on_board if kind.collects else 0.0


def steps_of_drive(drive: Drive, served: Mapping[int, int]) -> tuple[Step, ...]:
    """`served` holds the edge that each serving pass serves, by its place in the drive."""
    cuts = _reloads(drive, served)
    trips = accumulate(int(at in cuts) for at in range(len(drive.passes)))
    return tuple(
        drive.driver.step(one.lane, served.get(at), trip)
        for at, (one, trip) in enumerate(zip(drive.passes, trips, strict=True))
    )


def _reloads(drive: Drive, served: Mapping[int, int]) -> set[int]:
    """The passes that begin a new trip. Delivering is collecting, read backwards."""
    driver, legs, passes = drive.driver, drive.legs, drive.passes
    edges, collects = driver.lanes.network.edges, driver.kind.collects
    loads = [math.fsum(edges[served[at]].demand for at in leg if at in served) for leg in legs]
    loads[0] += drive.room_taken
    serves = [any(at in served for at in leg) for leg in legs]
    metres = [driver.metres_of(passes[leg.start : leg.stop]) for leg in legs]
    cuts, seen = [leg.start for leg in legs[1:]], drive.seen_reloads
    if not collects:
        for column in (loads, serves, metres, cuts, seen):
            column.reverse()
    count = len(legs) - (drive.empty_leg is not None)
    ends = _best_ends(loads[:count], serves, metres, [*seen, False], driver.kind.capacity)
    return {cuts[end - 1] for end in ends if end < len(legs)}


def _best_ends(
    loads: Sequence[float],
    serves: Sequence[bool],
    metres: Sequence[float],
    is_seen: Sequence[bool],
    capacity: float,
) -> list[int]:
    """After how many legs each trip ends, for the least overload.

    Among those it has the fewest reloads that the track does not show, and then carries the least.
    """
    best: dict[int, tuple[tuple[float, ...], list[int]]] = {0: ((0.0,) * 3, [])}
    for first in range(len(loads)):
        load = haul = 0.0
        for at in range(first, len(loads)) if first in best else ():
            haul, load = haul + load * metres[at], load + loads[at]
            if any(serves[first : at + 1]):
                over = max(0.0, load - capacity * (1 + LIMIT_TOLERANCE))
                own = round(over, 6), not is_seen[at], haul
                cost = tuple(a + b for a, b in zip(best[first][0], own, strict=True))
                offer = cost, [*best[first][1], at + 1]
                best[at + 1] = min(offer, best.get(at + 1, offer))
    return best[len(loads)][1]
