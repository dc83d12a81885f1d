"""Find where drawn lines meet: at shared points, and where an end touches or nearly touches.

Lines that merely cross are a bridge, and stay apart unless that is asked for.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ladenroute.model.geography import Point
from ladenroute.streets.gaps import crossings_of, segments_of
from ladenroute.streets.geodesy import (
    Points,
    as_tuples,
    distinct,
    grouped,
    local_metres,
    map_library,
    point_between,
    points_of,
)
from ladenroute.streets.levels import Level, overpasses
from ladenroute.streets.overpass_heights import CLEARANCE, Decks, decks_by_height

_ROUNDING = 0.002  # Metres: what reprojection and stored digits move a point by.


class Joining(NamedTuple):
    """How to join lines: within `tolerance` metres. `exact` ones came with true topology."""

    tolerance: float
    minds_overpasses: bool
    exact: bool
    joins_crossings: bool


class Joined(NamedTuple):
    """Each line as node numbers, each node's position, and those nodes that lie over or under.

    At the `steps`, lines are joined although their heights differ.
    """

    lines: list[list[int]]
    positions: list[Point]
    overpasses: range
    steps: list[Point]


def join_lines(
    lines: Sequence[Sequence[Point]],
    levels: Sequence[Level],
    heights: Points | None,
    rules: Joining,
) -> Joined:
    """Give the lines shared nodes where they meet. `heights` has one for each of their points.

    An end that already meets another line only snaps to lines of its own level and height.
    """
    degrees, line_of = points_of(lines)
    unique, nodes = distinct(degrees)
    positions = list(as_tuples(unique))
    plane = local_metres(unique, positions[0])[nodes]
    is_shared, level_at = np.bincount(nodes)[nodes] > 1, list[Hashable]()
    is_stated: list[bool] = []
    for line, level in zip(lines, levels, strict=True):
        level_at += [level.start, *[level.along] * (len(line) - 2), level.end]
        is_stated += [level.stated, *[False] * (len(line) - 2), level.stated]

    def separate(groups: Iterable[list[int]]) -> None:
        for passing in groups:
            positions.append(positions[nodes[passing[0]]])
            nodes[passing] = len(positions) - 1

    if rules.minds_overpasses and len(set(level_at)) > 1:
        separate(overpasses(degrees, line_of, nodes.copy(), level_at, rules.exact, is_stated))
    decks = Decks([], np.full(len(nodes), np.nan), [])
    if heights is not None:
        decks = decks_by_height(heights, line_of, nodes.copy())
        separate(decks.upper)
    lifted = range(len(unique), len(positions))
    added: dict[tuple[int, float], int] = {}  # By segment and share of it.

    def node_on(segment: int, share: float) -> int:
        if not 0 < share < 1:
            return int(nodes[segment + int(share)])
        if (segment, share) not in added:
            added[segment, share] = len(positions)
            positions.append(point_between(degrees[segment], degrees[segment + 1], share))
        return added[segment, share]

    def height_on(segment: int, share: float) -> float:
        ends = decks.heights[[segment + int(share), segment + math.ceil(share)]]
        return float(ends[0] + share * (ends[1] - ends[0]))

    def are_level(one: tuple[int, float], other: tuple[int, float]) -> bool:
        """Whether two places, each a segment and a share of it, lie at one level and height."""
        is_over = heights is not None and abs(height_on(*one) - height_on(*other)) >= CLEARANCE
        return level_on(*one) == level_on(*other) and not is_over

    def level_on(segment: int, share: float) -> Hashable:
        return levels[line_of[segment]].along if 0 < share < 1 else level_at[segment + int(share)]

    tolerance, merges = max(rules.tolerance, _ROUNDING), list[tuple[int, int]]()
    touches, snapped = _touches(plane, line_of, tolerance), defaultdict(list)
    if not rules.joins_crossings:  # Most ends touch only the node that they already have.
        end, segment, share = touches
        is_new = (share > 0) & (share < 1) | (nodes[segment + share.astype(int)] != nodes[end])
        touches = end[is_new], segment[is_new], share[is_new]
    for end, segment, share in zip(*(column.tolist() for column in touches), strict=True):
        if not is_shared[end] or are_level((end, 0), (segment, share)):
            merges.append((node_on(segment, share), int(nodes[end])))
            snapped[frozenset((line_of[end], line_of[segment]))].append(plane[end])
    if rules.joins_crossings:
        crossings = (column.tolist() for column in crossings_of(plane, line_of))
        for segments, shares in zip(*crossings, strict=True):
            one, other = zip(segments, shares, strict=True)
            spot = plane[one[0]] + one[1] * (plane[one[0] + 1] - plane[one[0]])
            ends = snapped.get(frozenset(line_of[segments]), ())
            is_overshoot = any(np.hypot(*(end - spot)) <= 2 * tolerance for end in ends)
            if are_level(one, other) and not is_overshoot:
                merges.append((node_on(*one), node_on(*other)))

    places = sorted(added)
    after = [segment + 1 for segment, _ in places]
    along = np.insert(nodes, after, [added[place] for place in places])
    owners = np.insert(line_of, after, [line_of[segment] for segment, _ in places])
    joined = _without_repeats(_junctions(merges, len(positions))[along], owners)
    return Joined(joined, positions, lifted, [positions[nodes[at]] for at in decks.doubtful])


def _junctions(merges: Sequence[tuple[int, int]], count: int) -> np.ndarray:
    """For each of so many nodes, the one that stands for it once these pairs are merged."""
    merged = sorted({node for pair in merges for node in pair})
    sets, junctions = DisjointSet(merged), np.arange(count)
    for pair in merges:
        sets.merge(*pair)
    junctions[merged] = [sets[node] for node in merged]
    return junctions


def _without_repeats(nodes: np.ndarray, line_of: np.ndarray) -> list[list[int]]:
    """Each line's nodes. One that shrinks to a point within the tolerance is kept as a loop."""
    is_new = (np.diff(nodes, prepend=-1) | np.diff(line_of, prepend=-1)) != 0
    lines = grouped(nodes[is_new].tolist(), line_of[is_new], line_of[-1] + 1)
    return [line * 2 if len(line) == 1 else line for line in lines]


def _touches(plane: Points, line_of: np.ndarray, tolerance: float) -> tuple[Any, Any, Any]:
    """Ends' points, segments' first points, and how far along the segment each pair meets.

    The nearest come first, and an end touches each line once.
    """
    segments, tree = segments_of(plane, line_of)
    ends = np.flatnonzero(np.diff(line_of, prepend=-1) | np.diff(line_of, append=-1))
    spots, spot_of = distinct(plane[ends])
    spot, near = tree.query(map_library("shapely").points(spots), "dwithin", tolerance)
    # Each spot is looked up once, and each end there takes its run of the answers.
    counts = np.bincount(spot, minlength=len(spots))[spot_of]
    shifts = np.searchsorted(spot, spot_of) - (np.cumsum(counts) - counts)
    end = np.repeat(ends, counts)
    segment = segments[near[np.arange(len(end)) + np.repeat(shifts, counts)]]

    span, offset = plane[segment + 1] - plane[segment], plane[end] - plane[segment]
    length = np.maximum(np.hypot(*span.T), 1e-9)
    share = np.clip((offset * span).sum(axis=1) / length**2, 0, 1)
    apart = np.hypot(*(offset - share[:, None] * span).T)
    # An existing point of the segment is better than a new one right beside it.
    at_a_point = np.minimum(share, 1 - share) * length <= tolerance
    share = np.where(at_a_point, share.round(), (share * length).round(2) / length)

    travelled = np.append(0, np.cumsum(np.hypot(*np.diff(plane, axis=0).T)))
    along = np.abs(travelled[segment] + share * length - travelled[end])
    itself = (line_of[end] == line_of[segment]) & (along <= 3 * tolerance)

    pairs = np.argsort(apart, kind="stable")
    pairs = pairs[~itself[pairs]]
    meetings = end[pairs] * len(line_of) + line_of[segment[pairs]]
    pairs = pairs[np.sort(np.unique(meetings, return_index=True)[1])]
    return end[pairs], segment[pairs], share[pairs]
