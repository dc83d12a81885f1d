"""The moves from lane to lane that one vehicle may make, and the shortest paths along them."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ladenroute.model.closures import open_directions
from ladenroute.model.job import Job
from ladenroute.model.turn import BANNED
from ladenroute.model.turning import Path, TurnRules
from ladenroute.streets.tracks.lanes import Lanes

# In metres: what a U-turn adds where there is another way on, and where the job forbids that.
_U_TURN, _FORBIDDEN_U_TURN = 30.0, 2000.0
_TINY = 1e-6  # SciPy may take a weight of 0 for no link.
_MOST_KEPT = 4_000_000  # Entries of the searches that are remembered.


class _Search(NamedTuple):
    """The `nodes` within a `limit` of one state, in order, with the way to each."""

    limit: float
    nodes: np.ndarray
    metres: np.ndarray
    before: np.ndarray


class Moves:
    """A state is a lane, with as much of the way to it as a ban over several turns needs.

    State n is lane n with no such past. The graph holds each state three times: as reached by legal
    moves, as reached after a broken rule, and as a source. Paths run from the end of one lane to
    the start of another. Only the move into a closed lane breaks a rule, and not the drive on.
    """

    def __init__(self, lanes: Lanes, job: Job, sites: Collection[Hashable]) -> None:
        self.lanes, self._sites, self._rules = lanes, sites, TurnRules(lanes.network, job)
        ways = [way for edge in lanes.network.edges for way in open_directions(edge, job.vehicle)]
        self.open_arcs = [[arc for arc in lane.arcs if ways[arc]] for lane in lanes.all]
        self._states: list[tuple[int, Path]] = [
            (number, (lane.start, lane.end)) for number, lane in enumerate(lanes.all)
        ]
        self._numbers = {state: number for number, state in enumerate(self._states)}
        tails, heads, extra, is_legal = map(np.array, zip(*self._moves(), strict=True))
        self.lane = np.array([lane for lane, _ in self._states])
        self.metres, self.count = lanes.metres[self.lane], len(self._states)
        self.is_closed = np.array([not arcs for arcs in self.open_arcs])[self.lane]
        self.with_a_past = defaultdict[int, list[int]](list)
        for state in range(len(lanes.all), self.count):
            self.with_a_past[self._states[state][0]].append(state)
        onward, heads_then = self.metres[tails] + extra, heads + self.count * ~is_legal
        lenient = extra < _FORBIDDEN_U_TURN
        links = (
            np.concatenate([tails, tails[lenient] + self.count, tails + 2 * self.count]),
            np.concatenate([heads_then, heads[lenient] + self.count, heads_then]),
        )
        weights = np.concatenate([onward, onward[lenient], extra]) + _TINY
        shape = 3 * self.count, 3 * self.count
        self._graph: Any = csr_array((weights, tuple(one.astype(np.int32) for one in links)), shape)
        self._searches, self._kept = dict[int, _Search](), 0

    def _moves(self) -> Iterator[tuple[int, int, float, bool]]:
        """Each from and to a state, with its extra metres and whether it is legal."""
        lanes, rules = self.lanes, self._rules
        for state, (lane, trail) in enumerate(self._states):  # It grows meanwhile.
            exits = lanes.leaving[trail[-1]]
            for after in exits:
                cost, longer = rules.extend(trail, lanes.all[after].end)
                if (head := self._numbers.setdefault((after, longer), len(self._states))) == len(
                    self._states
                ):
                    self._states.append((after, longer))
                is_legal = cost != BANNED and bool(
                    self.open_arcs[after] or not (self.open_arcs[lane] or after == lane ^ 1)
                )
                if after != lane ^ 1 or trail[-1] in self._sites or self._is_dead_end(lane, trail):
                    yield state, head, 0.0, is_legal
                elif rules.only_at_dead_ends and is_legal:
                    yield state, head, _FORBIDDEN_U_TURN, True
                    yield state, head, _U_TURN, False
                else:
                    yield state, head, _U_TURN, is_legal

    def _is_dead_end(self, lane: int, trail: Path) -> bool:
        return not any(
            self.open_arcs[after]
            and self._rules.extend(trail, self.lanes.all[after].end)[0] != BANNED
            for after in self.lanes.leaving[trail[-1]]
            if after != lane ^ 1
        )

    def ends_blind(self, lane: int) -> bool:
        """Whether it leads into a dead end or to a site, where drivers turn short of the vertex."""
        trail = self._states[lane][1]
        return trail[-1] in self._sites or self._is_dead_end(lane, trail)

    def states_of(self, lane: int) -> list[int]:
        return [lane, *self.with_a_past.get(lane, ())]

    def between(self, sources: list[int], targets: np.ndarray, limit: float) -> np.ndarray:
        """Metres by source, by legal (0) or not (1), and by target. Past the limit, infinity."""
        nodes = np.concatenate([targets, targets + self.count])
        metres = np.empty((len(sources), len(nodes)))
        for row, search in zip(metres, self._searched(sources, limit), strict=True):
            at = search.nodes.searchsorted(nodes)  # The source's own node is the last.
            row[:] = np.where(search.nodes[at] == nodes, search.metres[at], np.inf)
        metres[metres > limit] = np.inf
        return metres.reshape(len(sources), 2, len(targets))

    def path(self, source: int, target: int, is_legal: bool, limit: float) -> list[int]:
        """The states after the source, up to the target, which `between` has found."""
        (search,), node, states = self._searched([source], limit), target, []
        node += 0 if is_legal else self.count
        while node < 2 * self.count:
            states.append(node % self.count)
            node = int(search.before[search.nodes.searchsorted(node)])
        return states[::-1]

    def _searched(self, sources: list[int], limit: float) -> list[_Search]:
        if self._kept > _MOST_KEPT:
            self._searches, self._kept = {}, 0
        known = self._searches
        if new := sorted({one for one in sources if one not in known or known[one].limit < limit}):
            reach, starts = 1.5 * limit, np.array(new) + 2 * self.count
            metres, before = dijkstra(
                self._graph, indices=starts, limit=reach, return_predecessors=True
            )
            for source, own, previous in zip(new, metres, before, strict=True):
                nodes = np.flatnonzero(own < np.inf)
                known[source] = _Search(reach, nodes, own[nodes], previous[nodes])
                self._kept += len(nodes)
        return [known[source] for source in sources]

    def legal_reach(self, vertex: Hashable, *, towards: bool) -> np.ndarray:
        """For each lane, whether legal moves lead to it from a vertex, or from it `towards` one."""
        lanes = [lane ^ towards for lane in self.lanes.leaving[vertex]]
        starts = [
            one
            for lane in lanes
            for one in self.states_of(lane)
            if towards or not self.is_closed[one]
        ]
        legal, reached = (
            self._graph[: self.count, : self.count],
            np.zeros(len(self.lanes.all), bool),
        )
        if starts:
            metres = dijkstra(legal.T if towards else legal, indices=starts, min_only=True)
            reached[self.lane[metres < np.inf]] = True
        return reached

    def link(
        self, before: Sequence[int], start: Hashable, after: Sequence[int], end: Hashable
    ) -> list[int] | None:
        """The lanes of the shortest way from `start` to `end`, which is legal if any is.

        Its turns fit the lanes that are driven `before` and `after` it. None if there is no way.
        """
        lanes, leaving = self.lanes.all, self.lanes.leaving
        if start == end and not (before and after):
            return []
        if before:
            state = before[-1]
            for first in range(max(0, len(before) - 8), len(before)):
                trail = (*(lanes[lane].start for lane in before[first:]), start)
                if (before[-1], trail) in self._numbers:
                    state = self._numbers[before[-1], trail]
                    break
            starts = [state + 2 * self.count]
        else:
            starts = [lane + self.count * (not self.open_arcs[lane]) for lane in leaving[start]]
        lasts = after[:1] or [lane ^ 1 for lane in leaving[end]]
        targets = np.array([state for lane in lasts for state in self.states_of(lane)], dtype=int)
        if not (starts and len(targets)):
            return None
        metres, previous, _ = dijkstra(
            self._graph, indices=starts, return_predecessors=True, min_only=True
        )
        for nodes in (targets, targets + self.count):
            if (total := metres[nodes] + self.metres[targets]).min() < np.inf:
                node, path = int(nodes[total.argmin()]), []
                while 0 <= node < 2 * self.count:
                    path.append(int(self.lane[node % self.count]))
                    node = int(previous[node])
                return path[bool(after) :][::-1]
        return None
