"""The sections of results.py on reading. Run as a program, it reads one file with a gauge."""

import io
import logging
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from statistics import fmean
from typing import Any

from memory import peak_mb, present_mb
from results_setup import THREADS, Row, Setup, Table

import ladenroute
from ladenroute.cli import main

FORMATS = {
    "GeoJSON": "map.geojson",
    "GeoJSON, gzipped": "map.geojson.gz",
    "Esri JSON": "esri.json",
    "TopoJSON": "map.topojson",
    "KML, as KMZ": "map.kmz",
    "GeoPackage": "map.gpkg",
    "Geodatabase, zipped": "map.gdb.zip",
    "GeoParquet": "map.parquet",
    "CSV with WKT": "wkt.csv",
    "Overpass JSON": "body.json",
    "Overpass JSON, `out geom`": "geom.json",
    "Overpass XML, `out geom`": "geom.osm",
}
LINES = (10_000, 100_000)  # Times the scale.
WARM_UP_LINES = 10
READS_BESIDE_ANOTHER = 3
STOPS = (0, 20_000, 200_000)  # Times the scale.


def reading(setup: Setup) -> Table:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from support.exports import export, grid_streets

    sizes = [max(WARM_UP_LINES, round(lines * setup.scale)) for lines in LINES]
    networks = [grid_streets(lines) for lines in (WARM_UP_LINES, *sizes)]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(1) as pool:
        rows = []
        for label, name in FORMATS.items():
            first, *others = (export(tempfile.mkdtemp(dir=scratch), name, one) for one in networks)
            # The machine's speed drifts, so both sources read at the same time.
            theirs = setup.against and pool.submit(_gauged, first, others[-1], setup.against)
            large = [
                _gauged(first, others[-1]) for _ in range(READS_BESIDE_ANOTHER if theirs else 1)
            ]
            figures = [_gauged(first, others[0]), list(map(fmean, zip(*large, strict=True)))]
            rows.append(_row(label, sizes, figures))
            if theirs:
                rows[-1] |= _ratios(figures[-1], theirs.result())
        return rows


def stops(setup: Setup) -> Table:
    """Seconds to read a map with a CSV file of stops, and to save and check a route on it."""
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from support.exports import export, grid_streets

    streets = grid_streets(max(WARM_UP_LINES, round(LINES[0] * setup.scale)))
    with tempfile.TemporaryDirectory() as scratch:
        network, table = export(scratch, "map.osm.pbf", streets), Path(scratch, "stops.csv")
        rows = []
        for count in STOPS:
            _write_stops(table, streets, round(count * setup.scale))
            rows.append(_timed_with_stops(network, table if count else None))
        return rows


def _write_stops(path: Path, streets: list[Any], count: int) -> None:
    """Each lies up to 20 m from a point of a street, and names that street."""
    rng, lines = random.Random(0), ["id,lat,lon,street,size"]
    for number in range(count):
        (points, cells), share = rng.choice(streets), rng.random()
        (x, y), (to_x, to_y) = rng.choice([points[:2], points[1:]])
        lon = x + share * (to_x - x) + rng.uniform(-2e-4, 2e-4)
        lat = y + share * (to_y - y) + rng.uniform(-1e-4, 1e-4)
        lines.append(f"B{number},{lat:.6f},{lon:.6f},{cells['name']},{rng.choice((140, 240))}L")
    path.write_text("\n".join(lines), "utf-8")


def _timed_with_stops(network: Path, table: Path | None) -> Row:
    route, seconds = network.with_name("route.json"), {}

    def timed(label: str, work: Callable[[], Any]) -> Any:
        began = time.process_time()
        made = work()
        seconds[f"{label} (s)"] = f"{time.process_time() - began:.1f}"
        return made

    instance = timed("Read", lambda: ladenroute.read(network, vehicle="refuse-truck", stops=table))
    result = ladenroute.solve(instance, iterations=0, threads=THREADS)
    timed("Save the route", lambda: result.write(route))
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        if timed("Check it", lambda: main(["check", str(network), str(route)])):
            sys.exit("The route with stops is not valid.")
    served = sum(trip.stops for trip in result.trips)
    return {
        "Stops served": f"{served:,}",
        **seconds,
        "Route (MB)": f"{route.stat().st_size / 1e6:.1f}",
    }


def _row(label: str, sizes: list[int], figures: list[list[float]]) -> Row:
    row = {"Format": label}
    if [edges for *_, edges in figures] != sizes:
        sys.exit(f"{label} did not give one edge for each line.")
    for at, (unit, digits) in enumerate((("s", 2), ("MiB", 0))):
        small, large = (one[at] for one in figures)
        row[f"{sizes[0]:,} lines ({unit})"] = f"{small:.{digits}f}"
        row[f"{sizes[1]:,} lines ({unit})"] = f"{large:.{digits}f}"
        row[f"Growth in {('time', 'memory')[at]}"] = f"{large / small:.1f}×" if small else ""
    return row


def _ratios(ours: list[float], theirs: list[float]) -> Row:
    return {
        f"{what}, against the other checkout": f"{ours[at] / theirs[at]:.2f}×" if theirs[at] else ""
        for at, what in enumerate(("Time", "Memory"))
    }


def _gauged(first: Path, path: Path, checkout: str = "") -> list[float]:
    """The seconds, MiB and edges of one read, by this source or by that of another checkout."""
    settings = os.environ | ({"PYTHONPATH": str(Path(checkout, "src"))} if checkout else {})
    command = [sys.executable, __file__, first, path]
    done = subprocess.run(command, capture_output=True, check=False, env=settings)
    if done.returncode:
        sys.exit(f"{path.name} was not read:\n{done.stderr.decode(errors='replace')}")
    return [float(word) for word in done.stdout.split()]


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    ladenroute.read(sys.argv[1])  # It loads the libraries.
    seconds, memory = time.process_time(), present_mb()
    edges = ladenroute.read(sys.argv[2]).edges
    print(time.process_time() - seconds, peak_mb() - memory, len(edges))
