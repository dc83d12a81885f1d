"""The shortest set of edges that has odd degree at just the given vertices: a minimum T-join."""

import math
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ladenroute.graph import matching
from ladenroute.graph.arrays import Graph, as_sparse_matrix, vertex_count
from ladenroute.graph.distances import StoppedError
from ladenroute.jit import Flags, Floats, Ints, off_the_clock
from ladenroute.system.background import in_process

# The time to the very shortest join grows faster than the square of the edges.
MOST_EDGES_TO_SHORTEN_AT_ONCE, MOST_EDGES_TO_SHORTEN = 2500, 25_000
SECONDS_AN_EDGE = 3e-5  # For a join that need not be the shortest.
MOST_EDGES_TO_JOIN_AT_ONCE = 15_000  # Beyond, even that is sought in a process of its own.

_VERTICES_PER_BOUNDARY = 400
_VERTICES_PER_BOUNDARY_FOR_BOUND = 100  # On a city, it is several times as quick for 1% less.
_HEAVIEST = 2**24 - 1  # PyMatching is exact on whole numbers up to here.
_ROUNDING = 1e-13
_MOST_TRIES = 3
_NO_BOUNDARY = np.empty(0, np.int64)

_Match = Callable[[Floats, Flags, Ints], Flags]


class TJoin(NamedTuple):
    """The two vertices of each edge of a join, and a length that no join is below."""

    ends: Ints
    least_length: float


def t_join(
    graph: Graph, odd: Ints, *, spare_one: bool, shortest: bool, should_stop: Callable[[], bool]
) -> TJoin:
    """Return a T-join, ignoring directions. `spare_one` leaves out the vertex that saves most.

    On a large network it is only nearly the `shortest` unless that is asked for, and may raise
    StoppedError.
    """
    size = len(graph.length)
    shortest = size <= (MOST_EDGES_TO_SHORTEN if shortest else MOST_EDGES_TO_SHORTEN_AT_ONCE)
    at_once = size <= (MOST_EDGES_TO_SHORTEN_AT_ONCE if shortest else MOST_EDGES_TO_JOIN_AT_ONCE)
    if at_once:
        return _join(graph, odd, _match_here, spare_one=spare_one, shortest=shortest)
    with suppress(ChildProcessError), in_process(matching.__file__, should_stop) as ask:
        return _join(graph, odd, ask, spare_one=spare_one, shortest=shortest)
    raise StoppedError


def least_join_length(graph: Graph, odd: Ints, should_stop: Callable[[], bool]) -> float:
    """Return only a bound, which is quicker on a large network. It may raise StoppedError."""
    if len(graph.length) <= MOST_EDGES_TO_JOIN_AT_ONCE:
        return t_join(graph, odd, spare_one=False, shortest=False, should_stop=bool).least_length
    ends, length = _simple_edges(graph)
    unit, is_odd = _unit_for(length), np.bincount(odd, minlength=vertex_count(graph)) > 0
    down, boundary = (
        _rounded_down(length, unit),
        _boundary(is_odd, _VERTICES_PER_BOUNDARY_FOR_BOUND),
    )
    with suppress(ChildProcessError), in_process(matching.__file__, should_stop) as ask:
        if (chosen := ask((ends, np.minimum(down, _HEAVIEST), is_odd, boundary))) is not None:
            return unit * float(down[chosen].sum()) * (1 - 2 * _ROUNDING)
    raise StoppedError


def _unit_for(length: Floats) -> float:
    """A power of ten, so that lengths with few decimals become whole numbers."""
    return float(10.0 ** math.ceil(math.log10(max(length.max() / _HEAVIEST, 1e-300))))


def _rounded_down(length: Floats, unit: float) -> Floats:
    return np.floor(length / unit * (1 + _ROUNDING))


def _boundary(is_odd: Flags, one_in: int) -> Ints:
    return np.random.default_rng(0).choice(len(is_odd), len(is_odd) // one_in, replace=False)


def _join(
    graph: Graph, odd: Ints, ask: Callable[..., Flags | None], *, spare_one: bool, shortest: bool
) -> TJoin:
    count = vertex_count(graph)
    ends, length = _simple_edges(graph)
    toll = 0.0
    if spare_one:
        # A new odd vertex takes the spare one. Its edges are so long that no path gains by it.
        reach = dijkstra(as_sparse_matrix(graph), directed=False, indices=odd[:1])[0]
        toll = float(reach[odd].max())
        ends = np.vstack([ends, np.column_stack([odd, np.full(len(odd), count)])])
        length, odd = np.append(length, np.full(len(odd), toll)), np.append(odd, count)

    unit, is_odd = _unit_for(length), np.bincount(odd, minlength=count + 1) > 0

    def match(weights: Floats, is_odd: Flags, boundary: Ints) -> Flags:
        if (chosen := ask((ends, np.minimum(weights, _HEAVIEST), is_odd, boundary))) is None:
            raise StoppedError
        return chosen

    if shortest:
        chosen, least = _shortest(match, length, unit, is_odd)
    else:
        chosen, least = _nearly_shortest(match, ends, length, unit, is_odd)
    real = ends[:, 1] < count
    return TJoin(ends[chosen & real], max(0.0, least - toll * (1 + _ROUNDING)))


def _shortest(match: _Match, length: Floats, unit: float, is_odd: Flags) -> tuple[Flags, float]:
    down, up = _rounded_down(length, unit), np.ceil(length / unit * (1 - _ROUNDING))
    chosen = match(np.rint(length / unit), is_odd, _NO_BOUNDARY)
    least = math.fsum(length[chosen])
    for _ in range(_MOST_TRIES if np.any(down != up) else 0):
        # Round against the chosen edges. What a rival then gains on them bounds what it truly can.
        against = np.where(chosen, up, down)
        rival = match(against, is_odd, _NO_BOUNDARY)
        least = math.fsum(length[chosen]) - unit * (against[chosen].sum() - against[rival].sum())
        if math.fsum(length[rival]) >= math.fsum(length[chosen]):
            break
        chosen = rival
    return chosen, least


def _nearly_shortest(
    match: _Match, ends: Ints, length: Floats, unit: float, is_odd: Flags
) -> tuple[Flags, float]:
    """Let a few boundary vertices have any degree, which keeps the matching local. Then mend.

    Every true join is still allowed, so the first result bounds them all.
    """
    count, down = len(is_odd), _rounded_down(length, unit)
    relaxed = match(down, is_odd, _boundary(is_odd, _VERTICES_PER_BOUNDARY))
    is_wrong = is_odd ^ (np.bincount(ends[relaxed].ravel(), minlength=count) % 2 > 0)
    # A mending path takes out the chosen edges that it runs along.
    mending = match(np.where(relaxed, 0.0, down), is_wrong, _NO_BOUNDARY)
    return relaxed ^ mending, unit * float(down[relaxed].sum()) * (1 - 2 * _ROUNDING)


def _simple_edges(graph: Graph) -> tuple[Ints, Floats]:
    """Return the shortest edge between each two vertices, sorted, with the lower one first."""
    edges = np.flatnonzero(np.bincount(graph.arcs >> 1))
    edges = edges[np.argsort(graph.length[edges], kind="stable")]
    ends = np.sort(graph.tail.reshape(-1, 2)[edges])
    shortest = np.unique(ends[:, 0] * vertex_count(graph) + ends[:, 1], return_index=True)[1]
    ends = ends[shortest]
    no_loop = ends[:, 0] != ends[:, 1]
    return ends[no_loop], graph.length[edges[shortest]][no_loop]


def _match_here(arguments: tuple[Any, ...]) -> Any:
    with off_the_clock():
        import_module("pymatching")
    return matching.match(*arguments)
