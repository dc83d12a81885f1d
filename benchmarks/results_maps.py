"""The sections of results.py on real maps. Run as a program, it is `ladenroute` with a gauge."""

import itertools
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

from memory import peak_mb
from results_setup import THREADS, Row, Setup, Table, change

import ladenroute
from ladenroute.__main__ import run

MAPS = {
    "Monaco": "monaco.osm.gz",
    "Moscow": "moscow.osm.gz",
    "Helsinki": "Helsinki.osm.pbf",
    "Porto": "porto_portugal.osm.pbf",
}
FILES = MAPS | {"Campo Grande": "campo-grande.osm.gz"}
FLEETS = [
    *(("Monaco", fleet) for fleet in ({}, {"vehicles": 3})),
    *(("Campo Grande", fleet) for fleet in ({}, {"vehicles": 8}, {"shift": "8h"})),
]
FLEET_SECONDS = {"Monaco": 10, "Campo Grande": 30}
TOWNS, SHORTEST = ["Monaco", "Moscow", "Helsinki"], {"objective": "distance", "capacity": "none"}
PROOF_JOBS = [
    (SHORTEST | {"ignore_restrictions": True}, 10, TOWNS),
    (SHORTEST, 20, TOWNS),
    ({"capacity": "none"}, 20, TOWNS),
    ({}, 20, TOWNS),
    (SHORTEST, 120, ["Porto"]),
]
GRID_SIDE = 200  # It then has about as many streets as Porto.
VEHICLE = "refuse-truck"
TRUCK = ["--vehicle", VEHICLE]
WARM_UP_EDGES = (500, 4000)  # Small networks and large ones use different kernels.
TRIAL_SECONDS = 20  # Times the scale. The real runs have no limit.


def maps(setup: Setup) -> Table:
    paths = {name: setup.file(f"maps/{MAPS[name]}") for name in setup.share_of(list(MAPS))}
    limit = [] if setup.scale == 1 else ["--time-limit", str(TRIAL_SECONDS * setup.scale)]
    with tempfile.TemporaryDirectory() as scratch:
        warm_up = Path(scratch, "warm-up.json")
        for edges in setup.share_of(WARM_UP_EDGES):
            ladenroute.generate("streets", edges=edges).write(town := Path(scratch, "town.csv"))
            whole_run([str(town), *TRUCK, "--iterations", "10"], warm_up)
        whole_run([str(paths["Monaco"]), *TRUCK, "--iterations", "150"], warm_up)
        table = [_row(name, path, Path(scratch), limit) for name, path in paths.items()]
        if "Porto" in paths:
            grid, nodes = _write_grid(Path(scratch), round(GRID_SIDE * min(1, setup.scale) ** 0.5))
            table.append(_row("A grid", grid, Path(scratch), [*limit, "--nodes", str(nodes)]))
        return table


def _write_grid(folder: Path, side: int) -> tuple[Path, Path]:
    """Two-way streets of 60 to 180 m. Its turns make it the hardest kind for hub labels."""
    rng, points = random.Random(0), list(itertools.product(range(side), repeat=2))
    pairs = ((x, y, *to) for x, y in points for to in ((x + 1, y), (x, y + 1)) if max(to) < side)
    streets = (f"{x}_{y},{u}_{v},{rng.randint(60, 180)}\n" for x, y, u, v in pairs)
    (grid := folder / "grid.csv").write_text("from,to,length\n" + "".join(streets))
    rows = (f"{x}_{y},{x / 1000},{y / 1000}\n" for x, y in points)
    (nodes := folder / "nodes.csv").write_text("id,lon,lat\n" + "".join(rows))
    return grid, nodes


def rounds(setup: Setup) -> Table:
    table, alone = [], {}
    for name, fleet in setup.share_of(FLEETS):
        instance = ladenroute.read(setup.file(f"maps/{FILES[name]}"), vehicle=VEHICLE, **fleet)
        seconds = FLEET_SECONDS[name] * setup.scale
        result = setup.solve(instance, f"rounds-{len(table)}", seconds)
        hours = [one.duration / 3600 for one in result.rounds]
        table.append(
            {
                "Map": name,
                "Flag": "".join(f"`--{flag} {value}`" for flag, value in fleet.items()),
                "Limit": f"{seconds:g} s",
                "Rounds": str(len(hours)),
                "Trips": str(len(result.trips)),
                "Mean (h)": f"{fmean(hours):.2f}",
                "Longest (h)": f"{max(hours):.2f}",
                "Cost against one vehicle": change(
                    result.cost, alone.setdefault(name, result.cost)
                ),
            }
        )
    return table


def gaps(setup: Setup) -> Table:
    table = []
    for options, seconds, names in setup.share_of(PROOF_JOBS):
        flags = " ".join(f"--{k} {v}" for k, v in options.items()).replace(" True", "")
        row = {"Flags": f"`{flags.replace('_', '-')}`" if flags else "None"}
        row |= {"Limit": f"{seconds * setup.scale:g} s"} | dict.fromkeys(MAPS, "")
        for name in names:
            instance = ladenroute.read(setup.file(f"maps/{MAPS[name]}"), vehicle=VEHICLE, **options)
            result = ladenroute.solve(instance, time_limit=seconds * setup.scale, threads=THREADS)
            is_proved = result.status == "optimal"
            row[name] = f"proved in {result.seconds:.1f} s" if is_proved else f"{result.gap:.1%}"
        table.append(row)
    return table


def _row(name: str, path: Path, scratch: Path, flags: list[str]) -> Row:
    saved = scratch / f"{name}.json"
    seconds, peak = whole_run(
        [str(path), *TRUCK, "-o", str(scratch / f"{name}.gpx"), *flags], saved
    )
    route = json.loads(saved.read_text("utf-8"))
    served = sum(step["service"] for step in route["steps"])
    return {
        "Map": name,
        "Edges served": f"{served:,}",
        "Served (km)": f"{(route['length'] - route['deadhead_length']) / 1000:,.1f}",
        "Left out (km)": f"{math.fsum(one['length'] for one in route['left_out']) / 1000:,.1f}",
        "Rounds": f"{len(route['rounds']):,}",
        "Trips": f"{len(route['trips']):,}",
        "U-turns": f"{route['u_turns']:,}",
        "Certified gap": f"{route['gap']:.1%}",
        "Time (s)": f"{seconds:.1f}",
        "Peak memory (MiB)": f"{peak:,.0f}",
    }


def whole_run(words: list[str], saved: Path, folder: Path | None = None) -> tuple[float, float]:
    """The seconds and the peak memory of `ladenroute solve`, run in the folder. It must save."""
    words = ["solve", *words, "--threads", str(THREADS), "-o", str(saved)]
    saved.unlink(missing_ok=True)
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, __file__, *words], capture_output=True, check=False, cwd=folder
    )
    if not saved.is_file() or (
        done.returncode and not json.loads(saved.read_bytes()).get("undone")
    ):
        sys.exit(f"ladenroute {' '.join(words)} failed:\n{done.stderr.decode(errors='replace')}")
    return time.perf_counter() - began, float(done.stdout.split()[-1])


if __name__ == "__main__":
    code = run()
    print(peak_mb())
    sys.exit(code)
