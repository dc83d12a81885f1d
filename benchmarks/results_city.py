"""The sections of results.py on a city's plan, and on what a second thread gains."""

import json
import time
from statistics import median

from results_maps import FILES, TRUCK, VEHICLE, whole_run
from results_setup import ROUTES, THREADS, Setup, Table, change

import ladenroute

SHIFTS = ["--reload", "41.17,-8.58", "--shift", "8h"]
# The objective and the seconds. Each is held against the first with its objective.
CITY_RUNS = [("money", 120), ("load", 120), ("money", 1200)]
SHARED_JOBS = [{"shift": "8h"}, {"vehicles": 8}]
ITERATIONS, REPEATS = 12, 3


def city(setup: Setup) -> Table:
    table, first = [], {}
    ROUTES.mkdir(parents=True, exist_ok=True)
    for objective, seconds in setup.share_of(CITY_RUNS):
        words = [str(setup.file(f"maps/{FILES['Porto']}")), *TRUCK, *SHIFTS]
        words += ["--objective", objective, "--time-limit", str(seconds * setup.scale)]
        whole, peak = whole_run(words, saved := ROUTES / f"city-{objective}-{seconds}.json")
        route = json.loads(saved.read_bytes())
        table.append(
            {
                "Objective": f"`{objective}`",
                "Limit": f"{seconds * setup.scale:,g} s",
                "Rounds": str(len(route["rounds"])),
                "Loads": str(sum(trip["demand"] > 0 for trip in route["trips"])),
                "Deadhead": f"{route['deadhead_length'] / route['length']:.0%}",
                "Cost": f"{route['cost']:,.6g}",
                "Against 120 s": change(route["cost"], first.setdefault(objective, route["cost"])),
                "Certified gap": f"{route['gap']:.1%}",
                "Whole command (s)": f"{whole:,.0f}",
                "Peak memory (MiB)": f"{peak:,.0f}",
            }
        )
    return table


def threads(setup: Setup) -> Table:
    table, path = [], setup.file(f"maps/{FILES['Campo Grande']}")
    for job in setup.share_of(SHARED_JOBS):
        instance = ladenroute.read(path, vehicle=VEHICLE, objective="money", **job)
        start = ladenroute.solve(instance, iterations=1, threads=THREADS).route
        moves = max(1, round(ITERATIONS * setup.scale)) * THREADS
        ratios, cores = [], []
        for _ in range(REPEATS):
            alone, _ = _seconds(instance, start, moves, 1)
            together, of_cores = _seconds(instance, start, moves, THREADS)
            ratios.append(alone / together)
            cores.append(of_cores / together)
        table.append(
            {
                "Flag": "".join(f"`--{flag} {value}`" for flag, value in job.items()),
                "Two threads against one": f"{median(ratios):.2f}×",
                "Cores busy": f"{median(cores):.2f}",
            }
        )
    return table


def _seconds(
    instance: ladenroute.Instance, start: ladenroute.Route, moves: int, count: int
) -> tuple[float, float]:
    """The clock's and the cores' seconds that so many iterations add, on so many threads."""
    times = []
    for some in (0, moves):
        began = time.process_time()
        result = ladenroute.solve(instance, initial=start, iterations=some // count, threads=count)
        times.append((result.seconds, time.process_time() - began))
    idle, busy = times
    return busy[0] - idle[0], busy[1] - idle[1]
