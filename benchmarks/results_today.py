"""The sections of results.py on today's rounds, tidy rounds and a week."""

import random
import time
from collections import Counter
from dataclasses import replace

from results_setup import THREADS, Setup, Table, change

import ladenroute

CAMBRIDGE = "cambridge/TRANS_Centerlines.geojson.gz"
CAMPO_GRANDE, MOSCOW = "maps/campo-grande.osm.gz", "maps/moscow.osm.gz"
REFUSE = {"vehicle": "refuse-truck", "objective": "money"}
NEW_SHARE = 0.03
# The name, the file, the job and the seconds.
GROWING = [
    ("Cambridge", CAMBRIDGE, {"shift": "4h"}, 20),
    ("Cambridge", CAMBRIDGE, {"vehicles": 10}, 20),
    ("Campo Grande", CAMPO_GRANDE, {"shift": "8h"}, 40),
]
# The same, with None for the default budget, and then the allowances.
UNTIDY = [
    ("Moscow", MOSCOW, {"shift": "8h"}, 10, ["2%"]),
    ("Moscow", MOSCOW, {"vehicles": 4}, 10, ["2%"]),
    ("Campo Grande", CAMPO_GRANDE, {"vehicles": 8}, 60, ["2%"]),
    ("Campo Grande", CAMPO_GRANDE, {"shift": "8h"}, None, ["2%"]),
    ("Campo Grande", CAMPO_GRANDE, {"shift": "8h"}, 60, ["2%", "3%"]),
]
WEEKS = {
    "A fleet of 8, with shifts of 8 h": {
        "fleet": [{"name": "truck", "preset": "refuse-truck", "count": 8, "shift": "8h"}]
    },
    "`--vehicles 8 --shift 8h`": REFUSE | {"vehicles": 8, "shift": "8h"},
}


def districts(setup: Setup) -> Table:
    polygons = setup.file("cambridge/DPW_StreetSweepingDistricts.geojson.gz")
    job = {"vehicle": "sweeper", "objective": "money", "area": polygons}
    instance = ladenroute.read(setup.file(CAMBRIDGE), **job)
    given = {
        "today": polygons,
        "round_column": "District",
        "time_limit": 30 * setup.scale,
        "threads": THREADS,
    }
    table = []
    for limit in setup.share_of(["0%", "5%", "20%"]):
        result = ladenroute.solve(instance, max_change=limit, **given)
        table.append(
            {
                "`--max-change`": limit,
                "Rounds": str(len(result.rounds)),
                "Changed": f"{result.changed:.2%}",
                "Money today": f"{result.today['money']:,.0f}",
                "Money against today": change(result.cost, result.today["money"]),
            }
        )
    return table


def growth(setup: Setup) -> Table:
    table = []
    for name, file, rounds, seconds in setup.share_of(GROWING):
        instance = ladenroute.read(setup.file(file), **REFUSE, **rounds)
        limits = {"time_limit": seconds * setup.scale, "threads": THREADS}
        fresh = ladenroute.solve(instance, **limits)
        for where in ("One estate", "Scattered"):
            today = ladenroute.solve(_before_growth(instance, where), **limits)
            result = ladenroute.solve(instance, today=today, max_change=NEW_SHARE, **limits)
            table.append(
                {
                    "Map": name,
                    "Flag": _flags(rounds),
                    "New streets": where,
                    "Rounds today": str(len(today.rounds)),
                    "Rounds after": str(len(result.rounds)),
                    "In a fresh plan": str(len(fresh.rounds)),
                    "Changed": f"{result.changed:.2%}",
                    "Money against the fresh plan": change(result.cost, fresh.cost),
                }
            )
    return table


def _before_growth(instance: ladenroute.Instance, where: str) -> ladenroute.Instance:
    """The job without a share of its streets: those nearest to a seeded one, or any."""
    required = [index for index, edge in enumerate(instance.edges) if edge.required]
    random.Random(0).shuffle(required)
    if where == "One estate":
        centre, distance = instance.shape(required[0])[0], instance.geography.distance
        required.sort(key=lambda index: distance(centre, instance.shape(index)[0]))
    edges, left = (
        list(instance.edges),
        NEW_SHARE * sum(instance.edges[at].length for at in required),
    )
    for index in required:
        if (left := left - edges[index].length) > 0:
            edges[index] = replace(edges[index], required=False)
    return replace(instance, edges=edges)


def tidy(setup: Setup) -> Table:
    table = []
    for name, file, rounds, seconds, allowances in setup.share_of(UNTIDY):
        instance = ladenroute.read(setup.file(file), **REFUSE, **rounds)
        limit = seconds and seconds * setup.scale
        plain = ladenroute.solve(instance, time_limit=limit, threads=THREADS)
        for allowance in allowances:
            tidied = ladenroute.solve(instance, tidy=allowance, time_limit=limit, threads=THREADS)
            measures = zip(plain.tidiness[1:], tidied.tidiness[1:], strict=True)
            shown = (f"{before:.1%} to {after:.1%}" for before, after in measures)
            table.append(
                {
                    "Map": name,
                    "Flag": _flags(rounds),
                    "`--tidy`": allowance,
                    "Limit": f"{limit:g} s" if limit else "None",
                    **dict(zip(("In one go", "By one crew", "Strays"), shown, strict=True)),
                    "Money": change(tidied.cost, plain.cost),
                }
            )
    return table


def week(setup: Setup) -> Table:
    table = []
    for name, job in setup.share_of(list(WEEKS.items())):
        began = time.perf_counter()
        instance = ladenroute.read(setup.file(CAMPO_GRANDE), days="Mon-Fri", **job)
        result = setup.solve(instance, f"week-{len(table)}", 50 * setup.scale)
        seconds, hours = time.perf_counter() - began, Counter[str]()
        for one in result.rounds:
            hours[one.day] += one.time / 3600
        table.append(
            {
                "Job": name,
                "Seconds in all": f"{seconds:.0f}",
                "Rounds on each day": ", ".join(map(str, Counter(result.route.days).values())),
                "Hours a day": f"{min(hours.values()):.1f} to {max(hours.values()):.1f}",
                "Left undone": str(len(result.route.undone)),
                "Money": f"{result.cost:,.0f}",
            }
        )
    return table


def _flags(job: dict[str, object]) -> str:
    return " ".join(f"`--{flag} {value}`" for flag, value in job.items())
