"""Seeded properties of all parsers: what is written comes back, and damage gets our own error."""

import json
import random
import re
from dataclasses import replace

import pytest

from ladenroute import Edge, Instance, read, read_route, solve
from ladenroute.model.geography import Geography

from support.networks import random_instance
from support.samples import SAMPLES, is_accepted

PIECES = [
    "007",
    "7",
    "NA",
    "=1+1",
    "-5",
    "@",
    "'",
    '"',
    ",",
    ";",
    "\t",
    "\n",
    " ",
    "É",
    "漢",
    "1,5",
]
SPLINTERS = [bytes([byte]) for byte in b"\n\r\0\xff\"'(),;:-.9e <>[]{}&"]
VALUES = [b"null", b"[]", b"{}", b"-1", b"1e999", b"9" * 30, b'""', b"true", b"nan", b'[["a"]]']


def awkward_text(rng):
    return "".join(rng.choices(PIECES, k=rng.randint(1, 4))).strip() or "x"


def awkward_instance(seed):
    rng = random.Random(seed)
    labels = [awkward_text(rng) for _ in range(4)]

    def amount():
        return rng.choice([0, 1.234, 1000, rng.random() * 10 ** rng.randint(-20, 20)])

    edges = [
        Edge(
            *rng.choices(labels, k=2),
            amount(),
            amount(),
            required=rng.random() < 0.8,
            oneway=rng.random() < 0.3,
            name=awkward_text(rng),
        )
        for _ in range(rng.randint(1, 6))
    ]
    return Instance.from_edges(edges, curb_weight=amount())


@pytest.mark.slow
def test_an_edge_list_comes_back_as_it_was_written(tmp_path):
    for seed in range(200):
        instance = awkward_instance(seed)
        instance.write(tmp_path / "net.csv")
        assert read(tmp_path / "net.csv", curb_weight=instance.curb_weight) == instance, seed


def test_benchmark_text_and_carplib_come_back_as_they_were_written(tmp_path):
    for seed in range(100):
        rng = random.Random(seed)
        path = [
            Edge(at, at + 1, rng.random() * 1e6, rng.random()) for at in range(rng.randint(1, 6))
        ]
        edges = (*path, Edge(0, rng.randint(0, len(path)), rng.random() / 1e9, 0, required=False))
        instance = Instance.from_edges(edges, curb_weight=rng.random())
        instance.write(tmp_path / "net.txt")
        assert read(tmp_path / "net.txt") == instance, seed
        lines = [f"({e.start},{e.end}) cost {e.length!r} demand {e.demand!r}" for e in edges]
        lines[-1:-1] = ["EDGE_NOREQ_LIST :"]
        (tmp_path / "net.dat").write_text(
            "\n".join([f"EDGES_REQ : {len(path)}", "EDGE_REQ_LIST :", *lines])
        )
        assert read(tmp_path / "net.dat", curb_weight=instance.curb_weight) == instance, seed


@pytest.mark.slow
def test_a_map_keeps_its_labels_names_and_demands(tmp_path):
    def essence(instance):
        return [replace(edge, length=0, shape=()) for edge in instance.edges], instance.depot

    for seed in range(25):
        instance = awkward_instance(seed)
        points = {vertex: (2.5 + at / 100, 54.4) for at, vertex in enumerate(instance.vertices)}
        replace(instance, geography=Geography(positions=points, earth=True)).write(
            tmp_path / "n.geojson"
        )
        assert essence(read(tmp_path / "n.geojson")) == essence(instance), seed


@pytest.mark.parametrize("make", [random_instance, awkward_instance])
def test_a_route_comes_back_as_it_was_written(tmp_path, make):
    for seed in range(40):
        instance = make(seed)
        result = solve(instance, "gch", skip_unreachable=True)
        result.write(tmp_path / "route.json")
        assert read_route(tmp_path / "route.json", instance) == result.route, seed
        assert json.loads((tmp_path / "route.json").read_text()) == result.to_dict(), seed


@pytest.mark.parametrize("name", ["lines.geojson", "graph.graphml", "route.json"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_json_and_xml_in_any_encoding(tmp_path, name, encoding):
    content = SAMPLES[name].decode().replace("\n", "\r\n").encode(encoding)
    assert is_accepted(name, content)
    if name != "route.json":
        (tmp_path / name).write_bytes(content)
        assert "Été" in read(tmp_path / name).edges[0].name


def damaged(content, rng):
    if rng.random() < 0.3:
        value = rng.choice(list(re.finditer(rb'"[^"\n]*"|[\d.]+|true', content)))
        return content[: value.start()] + rng.choice(VALUES) + content[value.end() :]
    at = rng.randrange(len(content))
    rest = content[at + rng.choice([0, 1, 2, 5, len(content)]) :]
    return content[:at] + b"".join(rng.choices(SPLINTERS, k=rng.randrange(4))) + rest


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_with_our_own_error(name):
    rng = random.Random(0)
    assert is_accepted(name, SAMPLES[name])
    tries = 60 if name.startswith("today") else 200  # Matching rounds to a map is slow.
    outcomes = {is_accepted(name, damaged(SAMPLES[name], rng)) for _ in range(tries)}
    assert outcomes == {True, False}
