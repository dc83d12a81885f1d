"""Find a saved plan's steps on a network that may have changed since."""

import heapq
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from ladenroute.model.errors import InputError
from ladenroute.model.geography import OSM_CREDIT, Point
from ladenroute.model.network import fingerprint
from ladenroute.model.route import Step
from ladenroute.model.saved_shapes import rounded
from ladenroute.readers.today.streets import Streets
from ladenroute.streets.geodesy import map_library

_LEAST_JOINED = 0.8  # Of the steps whose two labels the network has.
_MOST_PARTS = 12  # Into which new junctions may have cut an edge.
_LEAST_SHIFT, _MOST_SHIFT = 1.0, 25.0  # Metres that an edge may have moved, and be the same.


class SavedPlan(NamedTuple):
    """`shapes` holds a vertex of each old edge, and its points from there, if the file has them."""

    name: str
    steps: Sequence[Step]
    shapes: Mapping[int, tuple[Hashable, tuple[Point, ...]]]
    fingerprint: object
    length: float | None


class Pass(NamedTuple):
    edge: int
    start: Hashable
    end: Hashable


class _Move(NamedTuple):
    """What the steps share that drive one old edge one way, and serve it or do not."""

    edge: int
    start: Hashable
    end: Hashable
    service: bool


# None where a move is not on the network. It is empty where its edge is now part of the next.
_Paths = dict[tuple[int, Hashable, Hashable, bool], list[Pass] | None]


def match_plan(plan: SavedPlan, streets: Streets) -> _Paths:
    """The passes that each step has become, by its edge, its ends and whether it serves."""
    return _Matching(plan, streets).run()


class _Matching:
    def __init__(self, plan: SavedPlan, streets: Streets) -> None:
        self._plan, self._streets = plan, streets
        moves = {_Move(s.edge, s.start, s.end, s.service): None for s in plan.steps}
        self._moves = sorted(moves, key=lambda move: (not move.service, move.edge))
        labels = {label for move in moves for label in (move.start, move.end)}
        self._vertex = {label: streets.vertex(label) for label in labels}
        self._known = set(self._vertex.values())
        self._joining = {
            move: streets.between(self._vertex[move.start], self._vertex[move.end])
            for move in moves
        }
        # The numbers of the edges mean something only while nearly all of them still fit.
        fitting = sum(move.edge in edges for move, edges in self._joining.items())
        self._trusts_numbers = fitting >= _LEAST_JOINED * len(moves)
        self._demands = {
            one.edge: abs(after.load - one.load)
            for one, after in pairwise(plan.steps)
            if one.service and one.trip == after.trip and one.load != after.load
        }
        self._served_as = dict[int, int]()  # The old edge that each new one stands for.

    def run(self) -> _Paths:
        plan, streets = self._plan, self._streets
        is_same = plan.fingerprint == fingerprint(streets.network)
        has_shapes = bool(plan.shapes) and streets.is_on_earth and not is_same
        paths: _Paths = {}
        if has_shapes:
            paths |= self._by_same_points()
            self._keep_those_in_place([move for move in self._moves if move not in paths])
        paths |= {
            move: [self._best(move, self._passes(edges, self._vertex[move.start]), is_same)]
            for move in self._moves
            if move not in paths and (edges := self._joining[move])
        }
        if not (has_shapes or is_same):
            self._refuse_other_labels(paths)
        missing = [move for move in self._moves if move not in paths]
        if has_shapes:
            paths |= self._by_shape([move for move in missing if move.edge in plan.shapes])
        # Straight lines between an edge list's vertices say little of where its streets run.
        if not (has_shapes and streets.edges[0].shape):
            paths |= self._by_chains([move for move in missing if not paths.get(move)])
        return {move: paths.get(move) for move in self._moves}

    def _passes(self, edges: Iterable[int], start: Hashable) -> list[Pass]:
        return [Pass(edge, start, self._streets.other_end(edge, start)) for edge in edges]

    def _best(self, move: _Move, passes: Sequence[Pass], is_same: bool = False) -> Pass:
        """Of parallel edges or a street's sides, the one that suits the move best."""

        def misfit(one: Pass) -> tuple[float, ...]:
            edge, demand = self._streets.edges[one.edge], self._demands.get(move.edge)
            return (
                is_same and one.edge != move.edge,
                not self._streets.may_leave(one.edge, one.start),
                move.service and not edge.required,
                move.service and self._served_as.get(one.edge, move.edge) != move.edge,
                self._served_as.get(one.edge) != move.edge,
                demand is not None and not math.isclose(demand, edge.demand, rel_tol=1e-6),
                self._trusts_numbers and one.edge != move.edge,
                0 if move.service else edge.length,
            )

        best = passes[0] if len(passes) == 1 else min(passes, key=misfit)
        if move.service:
            self._served_as.setdefault(best.edge, move.edge)
        return best

    def _shape(self, move: _Move) -> tuple[Point, ...]:
        start, shape = self._plan.shapes[move.edge]
        return shape if start == move.start else shape[::-1]

    def _by_same_points(self) -> _Paths:
        """The moves whose edges are drawn exactly as they were, whatever their labels now."""
        drawn = defaultdict[tuple[Point, ...], list[Pass]](list)
        for at, edge in enumerate(self._streets.edges):
            shape = rounded(self._streets.network.shape_of(edge))
            drawn[shape].append(Pass(at, edge.start, edge.end))
            drawn[shape[::-1]].append(Pass(at, edge.end, edge.start))
        paths: _Paths = {}
        for move in (move for move in self._moves if move.edge in self._plan.shapes):
            passes = drawn.get(rounded(self._shape(move)), [])
            # Two vertices may lie at one point, and then only their labels tell them apart.
            if passes := [one for one in passes if one.edge in self._joining[move]] or passes:
                labelled = [one for one in passes if one.start == self._vertex[move.start]]
                paths[move] = [self._best(move, labelled or passes)]
        return paths

    def _keep_those_in_place(self, moves: Sequence[_Move]) -> None:
        """Drop each edge that has a move's labels but lies elsewhere, as after a renumbering."""
        streets, shapely = self._streets, map_library("shapely")
        pairs = [(m, e) for m in moves if m.edge in self._plan.shapes for e in self._joining[m]]
        if not pairs:
            return
        old = streets.shapes.lines_of([self._shape(move) for move, _ in pairs])
        new = streets.shapes.edges[[edge for _, edge in pairs]]
        is_turned = [streets.edges[e].start != self._vertex[move.start] for move, e in pairs]
        new = np.where(is_turned, shapely.reverse(new), new)
        shifts = shapely.hausdorff_distance(old, new)
        for end in (0, -1):
            ends = shapely.get_point(old, end), shapely.get_point(new, end)
            shifts = np.maximum(shifts, shapely.distance(*ends))
        most = (shapely.length(old) / 4).clip(_LEAST_SHIFT, _MOST_SHIFT)
        in_place = defaultdict[_Move, dict[int, float]](dict)
        for (move, edge), shift, limit in zip(pairs, shifts.tolist(), most.tolist(), strict=True):
            in_place[move] |= {edge: shift} if shift <= limit else {}
        for move, found in in_place.items():
            least = min(found.values(), default=0.0)
            self._joining[move] = [edge for edge in found if found[edge] <= least + 0.2]
            if not found:  # Its labels are other places now, so no chain may end at them.
                self._known -= {self._vertex[move.start], self._vertex[move.end]}

    def _refuse_other_labels(self, paths: _Paths) -> None:
        """With no shapes to go by, the labels must be shown to mean what they meant."""
        plan, network = self._plan, self._streets.network
        named = [m for m in self._moves if None not in (self._vertex[m.start], self._vertex[m.end])]
        is_sound = len(paths) >= _LEAST_JOINED * len(named) - 1
        if self._has_counted_labels():
            driven = (paths.get((s.edge, s.start, s.end, s.service)) or () for s in plan.steps)
            length = math.fsum(network.edges[one.edge].length for path in driven for one in path)
            is_sound = len(paths) == len(self._moves) and (
                plan.length is None or math.isclose(length, min(plan.length, 1e300), rel_tol=1e-4)
            )
        if not is_sound:
            raise InputError(
                f"{plan.name} holds no shapes, and its junctions' labels do not mean the same "
                f"places in {network.title}. Save it again on the map that it was made for: "
                "ladenroute solve MAP --initial PLAN.json --iterations 0 -o NEW.json."
            )

    def _has_counted_labels(self) -> bool:
        """Whether the vertices were numbered as a layer was read, so that any edit shifts them."""
        network = self._streets.network
        if not (network.geography and network.edges[0].shape):
            return False
        size = len(network.vertices)
        counted = sum(isinstance(label, int) and 0 <= label <= size for label in network.vertices)
        return network.geography.credit != OSM_CREDIT and 2 * counted > size

    def _by_shape(self, moves: Sequence[_Move]) -> _Paths:
        if not moves:
            return {}
        streets, old = self._streets, {move.edge: move for move in moves}
        lines = streets.shapes.lines_of([self._shape(move) for move in old.values()])
        found = defaultdict[int, dict[int, list[Pass]]](dict)
        firsts = list(old.values())
        for one in streets.shapes.along(lines, range(len(firsts))):
            edge = streets.edges[one.edge]
            ends = (edge.start, edge.end) if one.goes_with else (edge.end, edge.start)
            sides = found[firsts[one.owner].edge].setdefault(streets.sides(one.edge)[0], [])
            sides.append(Pass(one.edge, *ends))
        # A short edge is now part of a longer one, if the line of that passes both its ends.
        shapely = map_library("shapely")
        line, near = shapely.STRtree(streets.shapes.edges).query(lines, "dwithin", _LEAST_SHIFT)
        is_inside = shapely.within(
            lines[line], shapely.buffer(streets.shapes.edges[near], _LEAST_SHIFT, quad_segs=1)
        )
        swallowed = {firsts[at].edge for at in line[is_inside].tolist()}
        paths: _Paths = {}
        for move in moves:
            parts = list(found[move.edge].values())
            if move.start != old[move.edge].start:
                parts = [[Pass(e, end, start) for e, start, end in part] for part in parts[::-1]]
            if parts or move.edge in swallowed:
                paths[move] = [self._best(move, part) for part in parts]
        return paths

    def _by_chains(self, moves: Sequence[_Move]) -> _Paths:
        """Moves whose edges were cut in two, or joined at a vertex that has gone."""
        neighbours = defaultdict[Hashable, set[Hashable]](set)
        for move in self._moves if moves else ():
            neighbours[move.start].add(move.end)
            neighbours[move.end].add(move.start)

        def onward(label: Hashable, before: Hashable) -> Hashable | None:
            for _ in range(_MOST_PARTS):
                if self._vertex[label] is not None or len(neighbours[label] - {before}) != 1:
                    break
                label, before = next(iter(neighbours[label] - {before})), label
            return self._vertex[label]

        paths: _Paths = {}
        for move in moves:
            start, end = onward(move.start, move.end), onward(move.end, move.start)
            if start is None or end is None or not {start, end} <= self._known:
                continue
            if chain := self._chain(start, end):
                paths[move] = [
                    self._best(move, self._passes(self._streets.sides(edge), at))
                    for edge, at, _ in chain
                ]
        return paths

    def _chain(self, start: Hashable, end: Hashable) -> list[Pass]:
        """The shortest way along one street, through vertices that the plan does not know."""
        streets, order = self._streets, count()
        queue: list[tuple[float, int, Hashable, list[Pass]]] = [(0.0, next(order), start, [])]
        seen = set[tuple[Hashable, str]]()
        while queue and start != end:
            length, _, at, path = heapq.heappop(queue)
            if at == end:
                return path
            name = streets.edges[path[0].edge].name if path else ""
            if (at, name) in seen or (path and at in self._known) or len(path) >= _MOST_PARTS:
                continue
            seen.add((at, name))
            for one in self._passes(streets.edges_at[at], at):
                edge = streets.edges[one.edge]
                if not path or edge.name == name:
                    heapq.heappush(
                        queue, (length + edge.length, next(order), one.end, [*path, one])
                    )
        return []
