"""What the search charges for streets that are served in pieces, and how it measures a plan."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ladenroute.jit import Flags, Floats, Ints
from ladenroute.model.tidiness import MAIN_PIECES, short_streets
from ladenroute.search.trips.params import PARAMS
from ladenroute.sequence.plan import Plan, round_of_each_task, sequence_in, trips_in
from ladenroute.sequence.problem import Problem


class StreetCharges(NamedTuple):
    """A deadhead between two different streets pays half of each one's `cost`. Both are by task.

    If it `glues`, the tasks of a street that follow each other move as one.
    """

    street: Ints
    cost: Floats
    glues: bool = False


class Tidying:
    """Its `price` scales the charges for pieces of streets and for strays."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.price, self.has_territories = problem, 1.0, True
        edges = [problem.network.edges[edge] for edge in problem.edge_of_task.tolist()]
        streets = short_streets(edges, problem.day_of_task.tolist())
        self._street, self._streets = np.full(problem.size, -1), len(streets)
        self.middle_of_street = np.arange(problem.size)  # Other tasks stand for themselves.
        for number, tasks in enumerate(streets):
            self._street[tasks], self.middle_of_street[tasks] = number, tasks[len(tasks) // 2]
        self._ends = problem.graph.tail.reshape(-1, 2)[problem.edge_of_task]

    def charges(self, cost_of_street: float) -> StreetCharges:
        """`cost_of_street` is what driving a typical one costs."""
        charge = self.price * PARAMS.charge_for_piece * cost_of_street
        return StreetCharges(self._street, np.where(self._street >= 0, charge, 0.0))

    def crews(self, plan: Plan) -> Ints:
        """For each task of a short street, the round that serves most of that. Others have -1."""
        rounds, is_short = round_of_each_task(self._problem, plan), self._street >= 0
        metres = np.zeros((self._streets + 1, len(plan) + 1))
        np.add.at(metres, (self._street, rounds), self._problem.metres)
        return np.where(is_short, metres[:, :-1].argmax(axis=1)[self._street], -1)

    def homes(self, plan: Plan) -> Ints:
        """Each task's territory, or -1: a round's longest pieces, with whole short streets."""
        rounds, crews = round_of_each_task(self._problem, plan), self.crews(plan)
        is_main = ~self.is_stray(plan, PARAMS.pieces_of_territory)
        is_anchored = np.isin(self._street, self._street[is_main & (crews == rounds)])
        return np.where(is_anchored, crews, np.where(is_main, rounds, -1))

    def is_in_pieces(self, plan: Plan) -> Flags:
        """For each task, whether its street is a short one that is not served in one go."""
        is_in_pieces: Flags = np.append(self.pieces(plan) > 1, False)[self._street]
        return is_in_pieces

    def pieces(self, plan: Plan) -> Ints:
        """For each short street, in how many goes it is served."""
        served = (self._street[sequence_in(self._problem, [trip])] for trip in trips_in(plan))
        streets = np.concatenate([[-1], *(np.append(own, -1) for own in served)])
        begun = streets[1:][(np.diff(streets) != 0) & (streets[1:] >= 0)]
        return np.bincount(begun, minlength=self._streets)

    def is_stray(self, plan: Plan, main_pieces: int = MAIN_PIECES) -> Flags:
        """For each task, whether it lies outside its round's longest connected pieces."""
        rounds = round_of_each_task(self._problem, plan)
        nodes = np.unique(self._ends * (len(plan) + 1) + rounds[:, None], return_inverse=True)[1]
        first, second = nodes.reshape(-1, 2).T
        links = coo_array((np.ones(len(first)), (first, second)), shape=(nodes.max() + 1,) * 2)
        piece = connected_components(links, directed=False)[1][first]
        lengths = np.bincount(piece, self._problem.metres)
        round_of_piece = np.empty(len(lengths), np.int64)
        round_of_piece[piece] = rounds
        order = np.lexsort((-lengths, round_of_piece))
        rank, in_order = np.empty(len(order), np.int64), round_of_piece[order]
        rank[order] = np.arange(len(order)) - np.searchsorted(in_order, in_order)
        is_stray: Flags = (rank[piece] >= main_pieces) & (rounds >= 0)
        return is_stray

    def strays(self, plan: Plan) -> float:
        """Their share of the served length."""
        metres = self._problem.metres
        return float(metres[self.is_stray(plan)].sum() / (metres.sum() or 1))

    def untidiness(self, plan: Plan) -> float:
        """The share of short streets that are served in pieces, and a weight times the strays."""
        strays = self.strays(plan) if self.has_territories else 0.0
        broken = (self.pieces(plan) > 1).sum() / (self._streets or 1)
        return float(broken + PARAMS.weight_of_strays * strays)
