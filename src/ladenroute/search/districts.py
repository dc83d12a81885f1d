"""Cut a tour into one district for each thread, and join them up again.

A district's blocks that pass through another district are pinned: they keep their order and
direction. So whatever each thread does with the rest, the results fit together as one tour.
"""

from typing import NamedTuple

import numpy as np

from ladenroute.jit import Ints, Records
from ladenroute.search.regions import ABSENT, UNMARKED, Marks
from ladenroute.search.subtours import paste_back, summarise
from ladenroute.search.tour import Tour, empty_tour, resum

DISTRICT_GAPS = 1500  # What a visit to a neighbourhood copies and sums again grows with this.
_GAPS_TO_GROW_FROM, _MOST_GROWTH = 30_000, 3.0


def growth_of_districts(tour: Tour) -> float:
    """Joining up takes a pass over the whole tour, so a large one must need fewer of them."""
    return min(max(1.0, len(tour.gaps) / _GAPS_TO_GROW_FROM), _MOST_GROWTH)


class District(NamedTuple):
    """`cuts` says which of all districts' cuts are this one's."""

    tour: Tour
    cuts: Ints
    port_of_service: Ints


class Division:
    """The districts of a tour whose gaps are marked 1, 2 and so on."""

    def __init__(self, tour: Tour, marks: Marks) -> None:
        self._tour = tour
        self._cuts = np.flatnonzero(marks != UNMARKED)
        self._marks = marks[self._cuts]

    def cut_out(self, mark: int) -> District:
        own = np.flatnonzero(self._marks == mark)
        cuts, small = self._cuts[own], empty_tour(len(own))
        summarise(self._tour, cuts, small)
        small.ports["pinned"][1:-1] = np.repeat(np.diff(own) > 1, 2)
        resum(small)
        port_here = np.full(len(self._tour.ports), ABSENT)
        port_here[self._tour.slots["port"].reshape(-1, 2)[cuts].ravel()] = np.arange(2 * len(own))
        return District(small, own, port_here[1:-1])

    def join(self, districts: list[District], spare: Records) -> None:
        """Between two pinned blocks lies a run of one district's gaps. Runs keep their turn."""
        orders, turns = [], []
        for small, own, _ in districts:
            order = small.slots.copy()
            ports = order["port"].astype(np.int64)
            run = np.append(0, np.cumsum(small.ports["pinned"][ports[1:-1:2]], dtype=np.int64))
            turns.append(np.repeat(own[np.append(True, np.diff(own) > 1)][run], 2))
            order["port"] = 2 * own[ports >> 1] + (ports & 1)
            orders.append(order)
        in_turn = np.argsort(np.concatenate(turns), kind="stable")
        paste_back(self._tour, self._cuts, np.concatenate(orders).take(in_turn), spare)
