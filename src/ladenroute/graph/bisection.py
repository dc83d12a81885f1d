"""Recursive bisection of a network's items into compact parts of given weights."""

import numpy as np

from ladenroute.graph.arrays import Graph
from ladenroute.graph.nearby import NearbySearch
from ladenroute.jit import Floats, Ints


class Bisection:
    """Halves a set by which of its two far ends is nearer along the streets.

    Each row of `ends` holds the vertices of one item. Neighbouring parts mostly follow each other.
    """

    def __init__(self, graph: Graph, ends: Ints) -> None:
        self._streets, self._ends, self._last = NearbySearch(graph), ends, 0

    def parts(self, some: Ints, weights: Floats, shares: Floats) -> list[Ints]:
        """Split `some` of the items into parts whose weights are as these shares. None is empty."""
        if (count := len(shares)) == 1:
            return [some]
        far_end = some[self._distances_from(some[0], some).argmax()]
        from_one = self._distances_from(far_end, some)
        from_other = self._distances_from(some[from_one.argmax()], some)
        some = some[np.lexsort((from_one, from_one - from_other))]
        ends = self._ends[some[[0, -1]], 0]
        near_last = self._streets.distances_to(ends, self._ends[self._last], count=1)
        some = some[::-1] if near_last[1] < near_last[0] else some
        first, sums = count // 2, np.cumsum(weights[some])
        border = int(np.abs(sums - sums[-1] * shares[:first].sum() / shares.sum()).argmin()) + 1
        border = min(max(border, first), len(some) - (count - first))
        parts = self.parts(some[:border], weights, shares[:first])
        self._last = int(parts[-1][len(parts[-1]) // 2])
        return parts + self.parts(some[border:], weights, shares[first:])

    def _distances_from(self, one: int, some: Ints) -> Floats:
        away = self._streets.distances_to(self._ends[some], self._ends[one, :1])
        nearer: Floats = np.minimum(away.mean(axis=1), np.finfo(float).max / 8)
        return nearer
