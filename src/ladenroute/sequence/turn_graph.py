"""The graph whose nodes are arcs just driven, and whose links are the turns between them.

Node a is arc a. An arc in the middle of a listed path of several turns has a further node for each
way in which that path can have begun. Then come the route's start and end, a node for leaving
each reload site and one for arriving there, and two nodes that nothing reaches.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ladenroute.graph.arrays import Graph, build_graph, vertex_count
from ladenroute.graph.chains import Links, TaskNodes, best_chain, fewest_extra_links
from ladenroute.graph.distances import FREE_VERTEX
from ladenroute.graph.reach import UNREACHABLE
from ladenroute.jit import Flags, Floats, Ints
from ladenroute.model.errors import InputError
from ladenroute.model.limits import MOST_TURNS
from ladenroute.model.turning import Path, TurnRules
from ladenroute.sequence.sites import part_with_sites, stages_of_any_round

NO_ARC = -1
_NO_VERTEX = -2


class TurnGraph(NamedTuple):
    """It holds only the links that some walk from the start to the end takes, in driving order.

    `stage` is each node's on a walk that serves the most, and `least_turn` each vertex's cheapest
    turn. `is_choice` says that some U-turns were allowed where others might have done as well.
    `sites` are the nodes for leaving them. A link's `cost` is the metres that its turn is priced
    at, and `timed` those whose time and energy it takes.
    """

    links: Links
    cost: Floats
    timed: Floats
    arc_of_node: Ints
    stage: Ints
    least_turn: Floats
    is_choice: bool
    sites: Ints

    def as_graph(self, *, backwards: bool) -> Graph:
        """Edge k is link k, as long as its cost."""
        ends = np.column_stack([self.links.tails, self.links.heads])[:, :: -1 if backwards else 1]
        return build_graph(self.links.size, ends, self.cost, np.ones(len(ends), np.bool_))


class _Turns(NamedTuple):
    tails: Ints
    heads: Ints
    cost: Floats
    timed: Floats
    is_u_turn: Flags

    def take(self, which: Ints | Flags) -> "_Turns":
        tails, heads, cost, timed, is_u_turn = self
        return _Turns(tails[which], heads[which], cost[which], timed[which], is_u_turn[which])


def build_turn_graph(
    graph: Graph,
    rules: TurnRules,
    required: Flags,
    start: int,
    end: int,
    sites: tuple[int, ...],
    *,
    for_any_round: bool = False,
) -> TurnGraph | None:
    """None if no walk leads from the start to the end."""
    loops = graph.tail[graph.arcs] == graph.tail[graph.arcs ^ 1]
    arcs = graph.arcs[~loops | (graph.arcs & 1 == 0)]
    turns, arc_of_node = _with_listed(_all_turns(graph, arcs, rules), graph, rules)
    turns = turns.take(turns.cost < np.inf)
    least_turn = _least_turns(graph, turns, arc_of_node, sites)

    first, stops = len(arc_of_node), [start, end, *np.repeat(sites, 2)]
    links = _with_stops(turns, graph, arcs, arc_of_node, stops)
    added, leaving = (0, len(links.tails) - len(turns.tails)), first + 2 + 2 * np.arange(len(sites))
    is_reload = np.isin(links.heads, leaving)
    useful = links.on_some_walk()
    if not useful[first]:
        return None
    if sites and not for_any_round:
        part_with_sites(rules.network, links, sites, leaving)

    serving = np.flatnonzero(useful[:first] & required[arc_of_node >> 1])
    offers = TaskNodes(serving, arc_of_node[serving] >> 1, np.ones(len(required), np.int64))
    kept, is_choice = useful[links.tails] & useful[links.heads], False
    if rules.only_at_dead_ends:
        is_u_turn, legal = np.pad(turns.is_u_turn, added), kept
        kept, is_choice = _at_dead_ends(links, legal, is_u_turn, offers, leaving)
        if for_any_round:  # The ways out and in need their U-turns too.
            kept |= _at_dead_ends(links, legal, is_u_turn, offers, leaving[:0])[0]
            is_choice = True
    if for_any_round:
        stage = stages_of_any_round(rules.job, links.only(kept), offers, leaving)
    elif sites:
        within = part_with_sites(rules.network, links.only(kept), sites, leaving)
        stage = np.where(within, 0, UNREACHABLE)
    else:
        stage = best_chain(links.only(kept), offers)[1]
    kept &= ~is_reload
    if end == FREE_VERTEX:
        kept &= links.heads != links.end
    return TurnGraph(
        links.only(kept),
        np.pad(turns.cost, added)[kept],
        np.pad(turns.timed, added)[kept],
        np.append(np.where(useful[:first], arc_of_node, NO_ARC), [NO_ARC] * (len(stops) + 2)),
        stage,
        least_turn,
        is_choice,
        leaving,
    )


def turn_graphs_for(
    graph: Graph, all_rules: list[TurnRules], required: Flags, terminals: tuple[int, ...]
) -> list[TurnGraph]:
    """One for each type of vehicle, with the same nodes and links. Its banned turns are infinite.

    Each terminal has the two nodes of a site. The route's own start and end are not used.
    """
    loops = graph.tail[graph.arcs] == graph.tail[graph.arcs ^ 1]
    arcs = graph.arcs[~loops | (graph.arcs & 1 == 0)]
    paths = {path for rules in all_rules for path in rules.listed}
    by_type = [
        _with_listed(_all_turns(graph, arcs, rules), graph, rules.remembering(paths))
        for rules in all_rules
    ]
    is_legal = np.any([turns.cost < np.inf for turns, _ in by_type], axis=0)
    turns, arc_of_node = by_type[0][0].take(is_legal), by_type[0][1]
    first, stops = len(arc_of_node), [terminals[0], FREE_VERTEX, *np.repeat(terminals, 2)]
    links = _with_stops(turns, graph, arcs, arc_of_node, stops)
    added = 0, len(links.tails) - len(turns.tails)
    leaving = first + 2 + 2 * np.arange(len(terminals))
    is_reload, kept = np.isin(links.heads, leaving), np.ones(len(links.tails), np.bool_)
    is_driven, is_choice = np.isin(arc_of_node, arcs), False
    if all_rules[0].only_at_dead_ends:
        serving = np.flatnonzero(is_driven & required[arc_of_node >> 1])
        offers = TaskNodes(serving, arc_of_node[serving] >> 1, np.ones(len(required), np.int64))
        kept, is_choice = _at_dead_ends(
            links, kept, np.pad(turns.is_u_turn, added), offers, leaving
        )
    kept &= ~is_reload & (links.heads != links.end) & (links.tails != links.start)
    arc_of_node = np.append(np.where(is_driven, arc_of_node, NO_ARC), [NO_ARC] * (len(stops) + 2))
    return [
        TurnGraph(
            links=links.only(kept),
            cost=np.pad(own.cost[is_legal], added)[kept],
            timed=np.pad(own.timed[is_legal], added)[kept],
            arc_of_node=arc_of_node,
            stage=np.zeros(links.size, np.int64),
            least_turn=_least_turns(graph, own, own_arcs, terminals),
            is_choice=is_choice,
            sites=leaving,
        )
        for own, own_arcs in by_type
    ]


def _least_turns(graph: Graph, turns: _Turns, arc_of_node: Ints, stops: tuple[int, ...]) -> Floats:
    """By vertex. A vehicle that has stopped may leave in any direction."""
    least = np.full(vertex_count(graph), np.inf)
    np.minimum.at(least, graph.tail[arc_of_node[turns.heads]], turns.cost)
    least[list(stops)] = 0
    return np.where(least < np.inf, least, 0.0)


def _at_dead_ends(
    links: Links, kept: Flags, is_u_turn: Flags, offers: TaskNodes, leaving: Ints
) -> tuple[Flags, bool]:
    """Keep only the U-turns at dead ends, and those that the tasks need. Say if any are such."""
    is_reload, kept = np.isin(links.heads, leaving), kept.copy()
    goes_on = kept & ~is_u_turn & (links.heads < links.start)
    ways_on = np.bincount(links.tails[goes_on], minlength=links.size)
    is_extra = (is_u_turn & (ways_on[links.tails] > 0))[kept]
    needed = _needed_u_turns(links.only(kept), is_extra, is_reload[kept], offers, leaving)
    kept[kept.copy()] = ~is_extra | needed
    return kept, bool(needed.any())


def _with_stops(
    turns: _Turns, graph: Graph, arcs: Ints, arc_of_node: Ints, stops: list[int]
) -> Links:
    """Add a node for each of these vertices. Walks leave the even ones, and arrive at the odd."""
    first, tails, heads = len(arc_of_node), [turns.tails], [turns.heads]
    sources = np.append(graph.tail[arc_of_node ^ 1], stops)
    sources[first + 1 :: 2] = _NO_VERTEX
    for node, vertex in enumerate(stops, first):
        if (node - first) % 2 == 0:
            heads.append(arcs[graph.tail[arcs] == vertex])
            tails.append(np.full(len(heads[-1]), node))
        else:
            leads_here = sources != _NO_VERTEX if vertex == FREE_VERTEX else sources == vertex
            tails.append(np.flatnonzero(leads_here))
            heads.append(np.full(len(tails[-1]), node))
    leaving = np.arange(first + 2, first + len(stops), 2)
    ends = np.concatenate([*tails, leaving + 1]), np.concatenate([*heads, leaving])
    return Links(first + len(stops) + 2, *ends, first, first + 1)


def _needed_u_turns(
    links: Links, is_extra: Flags, is_reload: Flags, offers: TaskNodes, leaving: Ints
) -> Flags:
    """With sites: those that trips from the first need, and then the ways to and from each."""
    if not len(leaving):
        return fewest_extra_links(links, is_extra, offers)
    base = int(leaving[0])
    needed = fewest_extra_links(links._replace(start=base, end=base + 1), is_extra, offers)
    direct, nothing = links.only(~is_reload), TaskNodes(*np.empty((3, 0), np.int64))
    for site in leaving.tolist():
        legs = (links.start, site + 1), (site, links.end), (base, site + 1), (site, base + 1)
        for start, end in legs:
            leg, is_left = direct._replace(start=start, end=end), (is_extra & ~needed)[~is_reload]
            if leg.on_some_walk()[start]:
                needed[~is_reload] |= fewest_extra_links(leg, is_left, nothing)
    return needed


def _all_turns(graph: Graph, arcs: Ints, rules: TurnRules) -> _Turns:
    """From each arc to each that follows it, in the order of the first, at the vehicle's costs."""
    first_out = np.searchsorted(graph.tail[arcs], np.arange(vertex_count(graph) + 1))
    arriving = np.sort(arcs)
    via = graph.tail[arriving ^ 1]
    counts = np.diff(first_out)[via]
    if counts.sum() > MOST_TURNS:
        raise InputError(
            f"{rules.network.title} has more than {MOST_TURNS:,} turns, which is the limit. "
            "Cut out the part to serve."
        )
    tails = np.repeat(arriving, counts)
    heads = arcs[
        np.arange(len(tails)) + np.repeat(first_out[via] - np.cumsum(counts) + counts, counts)
    ]

    street = np.array(rules.streets, np.int64)
    is_u_turn = (street[tails >> 1] == street[heads >> 1]) & (street[tails >> 1] >= 0)
    timed = is_u_turn * rules.u_turn
    if rules.minds_angles:
        is_junction = np.array([vertex in rules.junctions for vertex in rules.network.vertices])
        headings, oncoming = np.array(rules.headings), np.array(rules.has_oncoming)
        meets = oncoming[tails >> 1] | oncoming[heads >> 1]
        bends = rules.bend_cost(headings[tails ^ 1], headings[heads], meets)
        timed += bends * (is_junction[graph.tail[heads]] & ~is_u_turn)
    cost = timed * np.where(is_u_turn, rules.prices_u_turns, rules.prices_bends)
    return _Turns(tails, heads, cost, timed, is_u_turn)


def _with_listed(turns: _Turns, graph: Graph, rules: TurnRules) -> tuple[_Turns, Ints]:
    """Add the listed costs, and the nodes that remember a trail. Also return each node's arc."""
    label, tail, arc_count = rules.network.vertices, graph.tail, len(graph.tail)
    vias: set[Hashable] = {path[1] for path in rules.listed}
    at_listed = np.flatnonzero(np.array([v in vias for v in label], np.bool_)[tail[turns.heads]])
    nodes: dict[tuple[int, Path], int] = {}
    waiting: list[tuple[int, Path]] = []

    def follow(trail: Path, turn: int) -> tuple[int, float, float]:
        arc = int(turns.heads[turn])
        cost, longer = rules.extend(trail, label[tail[arc ^ 1]])
        if len(longer) > 2 and (arc, longer) not in nodes:
            nodes[arc, longer] = arc_count + len(nodes)
            waiting.append((arc, longer))
        return nodes.get((arc, longer), arc), cost + turns.cost[turn], cost + turns.timed[turn]

    heads, costs, timed = turns.heads.copy(), turns.cost.copy(), turns.timed.copy()
    for turn, arc in zip(at_listed.tolist(), turns.tails[at_listed].tolist(), strict=True):
        heads[turn], costs[turn], timed[turn] = follow(
            (label[tail[arc]], label[tail[arc ^ 1]]), turn
        )
    more = [
        (nodes[arc, trail], *follow(trail, turn), turns.is_u_turn[turn])
        for arc, trail in waiting  # It grows as it is read.
        for turn in range(*np.searchsorted(turns.tails, [arc, arc + 1]))
    ]
    columns = zip(
        turns._replace(heads=heads, cost=costs, timed=timed),
        np.array(more).reshape(-1, 5).T,
        strict=True,
    )
    whole = _Turns(*(np.append(old, new.astype(old.dtype)) for old, new in columns))
    return whole, np.append(np.arange(arc_count), np.array([arc for arc, _ in nodes], np.int64))
