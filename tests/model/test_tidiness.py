"""The measures of tidiness, against a slow twin that follows their definition word for word."""

import random
from itertools import combinations

import pytest

from ladenroute import Edge, Instance, Route, Step
from ladenroute.api.instance import parts_of
from ladenroute.model.tidiness import tidiness_of


def connected_groups(edges, members):
    groups = [{one} for one in members]

    def ends(group):
        return {end for at in group for end in (edges[at].start, edges[at].end)}

    while pair := next(((a, b) for a, b in combinations(groups, 2) if ends(a) & ends(b)), None):
        groups = [one for one in groups if one not in pair] + [pair[0] | pair[1]]
    return groups


def slow_tidiness(edges, steps):
    served = {step.edge: step for step in steps if step.service}

    def length(group):
        return sum(edges[at].length for at in group)

    def groups_by(key, values):
        own = ([at for at in served if key(at) == value] for value in values)
        return [connected_groups(edges, members) for members in own]

    def is_in_one_go(street):
        marks = "".join("x" if at in street else "." for at in served)
        return "." not in marks.strip(".") and len({served[at].trip for at in street}) == 1

    streets = [one for own in groups_by(lambda at: edges[at].name, "ABC") for one in own]
    short = [one for one in streets if len(one) > 1 and length(one) < 1000]
    one_crew = sum(len({served[at].round for at in one}) == 1 for one in short)
    pieces = groups_by(lambda at: served[at].round, range(3))
    strays = sum(sum(sorted(map(length, own), reverse=True)[3:]) for own in pieces)
    shares = [n / len(short) if short else None for n in (sum(map(is_in_one_go, short)), one_crew)]
    return len(short), *shares, strays / length(served)


def test_it_agrees_with_a_slow_twin():
    found = []
    for seed in range(60):
        rng = random.Random(seed)
        ends = [(n, n + 1) for n in range(24)] + [rng.sample(range(25), 2) for _ in range(4)]
        edges = [
            Edge(a, b, rng.choice((100, 250, 500)), 1, name=rng.choice(("A", "A", "B", "C", "")))
            for a, b in ends
        ]
        order = sorted(range(len(edges)), key=lambda at: at + rng.gauss(0, 3 * (seed % 4)))
        steps = [
            Step(
                edge=at,
                start=0,
                end=0,
                service=rng.random() < 0.9,
                load=0,
                round=n // 10,
                trip=n // 5,
            )
            for n, at in enumerate(order)
        ]
        network = parts_of(Instance.from_edges(edges, depot=0))[0]
        found.append(tidiness_of(network, Route(steps=tuple(steps))))
        assert found[-1] == pytest.approx(slow_tidiness(network.edges, steps))
    assert all(len(set(measure)) > 4 for measure in zip(*found, strict=True))
