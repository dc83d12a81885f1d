"""The section of results.py on tracks: how much of a planned round its noisy track gives back."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from results_setup import Row, Setup, Table, change

import ladenroute

MAPS = {
    "Monaco": ("monaco.osm.gz", None),
    "Moscow": ("moscow.osm.gz", None),
    "Helsinki": ("Helsinki.osm.pbf", None),
    "Beatty": ("beatty.osm", None),
    "Campo Grande": ("campo-grande.osm.gz", "8h"),
}
# The seconds between points or else None for 30 m, the noise, and the number of stands and of gaps.
LOGGERS = {
    "30 m, 6 m off": (None, 6, 0),
    "30 m, 15 m off": (None, 15, 0),
    "1 s, 6 m off": (1, 6, 0),
    "30 s, 6 m off": (30, 6, 0),
    "5 s, 10 m off, stands and gaps": (5, 10, 5),
}
SEEDS = (1, 2, 3)


def tracks(setup: Setup) -> Table:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    table = []
    for name in setup.share_of(list(MAPS)):
        file, shift = MAPS[name]
        instance = ladenroute.read(setup.file(f"maps/{file}"), vehicle="refuse-truck", shift=shift)
        plan = ladenroute.solve(instance, iterations=1, threads=1)
        title = f"{name}, {plan.rounds[0].length / 1000:,.0f} km"
        table += [{"Round": title, "Points": one} | _row(setup, plan, one) for one in LOGGERS]
    return table


def _row(setup: Setup, plan: ladenroute.Result, logger: str) -> Row:
    runs = [_run(plan, *LOGGERS[logger], seed) for seed in setup.share_of(SEEDS)]
    lengths, found, rules, seconds = zip(*runs, strict=True)
    return {
        "Length": change(max(lengths, key=lambda ratio: abs(ratio - 1)), 1),
        "Streets found": f"{min(found):.1%}",
        "Rules": str(max(rules)),
        "Score (CPU s)": f"{max(seconds):.1f}",
    }


def _run(
    plan: ladenroute.Result, interval: float | None, noise: float, pauses: int, seed: int
) -> tuple[float, float, int, float]:
    from support.tracks import line_of, logged, noisy, thinned, write_gpx

    instance, rng = plan.instance, np.random.default_rng(seed)
    steps = [step for step in plan.route.steps if step.round == 0]
    if interval:
        points, seconds = logged(instance, steps, interval, rng, stands=pauses, gaps=pauses)
    else:
        points, seconds = thinned(line_of(instance, steps), 30), None
    with tempfile.TemporaryDirectory() as scratch:
        path = write_gpx(Path(scratch, "round.gpx"), noisy(points, noise, rng, seconds), seconds)
        began = time.process_time()
        score = ladenroute.score(instance, path, iterations=1, threads=1)
    planned, served = ({s.edge for s in some if s.service} for some in (steps, score.route.steps))
    return (
        score.totals["distance"] / plan.rounds[0].length,
        len(planned & served) / len(planned),
        sum(fault.kind in ("oneway", "limit", "turn") for fault in score.faults),
        time.process_time() - began,
    )
