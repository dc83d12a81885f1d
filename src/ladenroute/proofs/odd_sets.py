"""Odd sets of vertices, each with a reward for the deadheads that cross its border.

A set is odd if an odd number of tasks, with the way from the route's end to its start, cross its
border. Then some deadhead begins on one side and ends on the other.
"""

import numpy as np
from scipy.sparse import csr_array

from ladenroute.graph.arrays import parts_of, vertex_count
from ladenroute.jit import Flags, Floats, Ints
from ladenroute.proofs.highs import new_highs, run_highs
from ladenroute.proofs.passes.program import add_rows
from ladenroute.sequence.problem import Problem

_THRESHOLDS = (0.02, 0.1, 0.2, 0.35, 0.5, 0.75)  # Deadheads that join two vertices into one set.
_LEAST_VIOLATION = 0.05
_MOST_ROUNDS, _MOST_EDGES = 60, 2000


class OddSets:
    """`inside` is by set and place. `rewards` begin as what the empty vehicle pays for parity."""

    def __init__(self, problem: Problem, is_served: Flags) -> None:
        """The other tasks count as parts of deadheads."""
        self._problem, graph, tasks = problem, problem.graph, problem.tasks
        self.inside = np.zeros((0, len(problem.vertex_of_place)), np.bool_)
        self.rewards, self._known = np.zeros(0), set[bytes]()
        if not problem.has_free_end and len(graph.length) <= _MOST_EDGES:
            ends = tasks.entry[: 2 * problem.size].reshape(-1, 2)[is_served]
            vertices = problem.vertex_of_place[np.append(ends, [tasks.start, tasks.end])]
            self._is_odd = np.bincount(vertices, minlength=vertex_count(graph)) % 2 > 0
            self._add(*self._moats())

    def rewards_between(self, rewards: Floats) -> Floats:
        """Return what a deadhead earns, by its two places."""
        leaving: Floats = (self.inside.T * rewards) @ ~self.inside
        return leaving + leaving.T

    def crossings(self, deadheads: Floats) -> Floats:
        """Return how many cross each set's border, given how many run between each two places."""
        crossings: Floats = ((self.inside @ (deadheads + deadheads.T)) * ~self.inside).sum(axis=1)
        return crossings

    def add_violated(self, deadheads: Floats) -> None:
        """Add, with no reward yet, the sets that too few of these deadheads cross."""
        if len(self.rewards):
            pairs = np.argwhere(deadheads)
            ends, counts = self._problem.vertex_of_place[pairs], deadheads[deadheads != 0]
            violated = self._violated(ends, counts)
            self._add(violated, np.zeros(len(violated)))

    def _add(self, sets: Flags, rewards: Floats) -> None:
        for of_vertices, reward in zip(sets, rewards, strict=True):
            inside = of_vertices[self._problem.vertex_of_place]
            if reward or inside.tobytes() not in self._known:
                self._known.add(inside.tobytes())
                self.inside = np.vstack([self.inside, inside])
                self.rewards = np.append(self.rewards, reward)

    def _moats(self) -> tuple[Flags, Floats]:
        """The sets with a dual price in the linear program of the shortest T-join."""
        graph, highs = self._problem.graph, new_highs(presolve="off")
        ends, count = graph.tail.reshape(-1, 2), len(graph.length)
        unit = float(graph.length.mean()) or 1.0
        highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), graph.length / unit)
        sets, used = np.zeros((0, len(self._is_odd)), np.bool_), np.zeros(count)
        for _ in range(_MOST_ROUNDS):
            if not len(new := self._violated(ends, used)):
                break
            sets, rows = np.vstack([sets, new]), new[:, ends[:, 0]] != new[:, ends[:, 1]]
            add_rows(highs, csr_array(rows * 1.0), np.ones(len(new)), np.full(len(new), np.inf))
            run_highs(highs)
            used = np.array(highs.getSolution().col_value)
        prices = np.nan_to_num(np.array(highs.getSolution().row_dual), posinf=0) * unit
        return sets[prices > 0], prices[prices > 0] * self._problem.tasks.curb_weight

    def _violated(self, ends: Ints, counts: Floats) -> Flags:
        """By set and vertex. They are sought among the parts that frequent deadheads join."""
        size, found = len(self._is_odd), [np.zeros((0, len(self._is_odd)), np.bool_)]
        for threshold in (*_THRESHOLDS, np.inf):
            part = parts_of(size, *ends[counts > threshold].T)
            crosses = part[ends[:, 0]] != part[ends[:, 1]]
            crossings = np.bincount(
                part[ends[crosses]].ravel(), np.repeat(counts[crosses], 2), size
            )
            is_odd = np.bincount(part, self._is_odd, size) % 2 > 0
            found.append(
                np.flatnonzero(is_odd & (crossings < 1 - _LEAST_VIOLATION))[:, None] == part
            )
        return np.unique(np.vstack(found), axis=0)
