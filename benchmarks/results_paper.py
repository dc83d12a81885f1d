"""The sections of results.py on the paper's instances."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import fmean, stdev
from typing import Any

from results_setup import THREADS, Row, Setup, Table, change

import ladenroute
from ladenroute import MaldParams, Result

# As the paper prints them, to the nearest whole number.
MALD_MEANS = {
    "small-8": 32_046,
    "small-9": 23_737,
    "small-10": 33_210,
    "eulerian": 188_710,
    "christofides": 82_841,
    "hertz": 41_717,
    "large-16-27": 184_716,
    "large-53-75": 1_641_706,
    "large-110-232": 11_857_017,
}
METHOD_GROUPS = list(MALD_MEANS)[:-1]  # On the last, ils alone takes minutes.
QUICK_MALD = MaldParams(window_solver="dp")
METHODS = dict.fromkeys(("gch", "ils", "vns", "aco")) | {"mald": QUICK_MALD}
SEEDS_GROUP, SEEDS = "large-53-75", range(3)
COST_OF_NO_LOCAL_SEARCH = 11_492  # On that group, in the paper's ablation table.
AUTO_SECONDS, EXACT_SECONDS = 1.0, 60.0
SAME_COST = 1 + 1e-8  # The references are rounded.


def auto(setup: Setup) -> Table:
    table, all_cases, all_results = [], [], []
    for group, cases in _groups(setup, MALD_MEANS):
        results = _solve(setup, cases, "auto", time_limit=AUTO_SECONDS * setup.scale)
        mean, published = fmean(result.cost for result in results), MALD_MEANS[group]
        means = f"{published:,}", f"{mean:,.0f}", change(mean, published)
        table.append(_auto_row(group, means, cases, results))
        all_cases += cases
        all_results += results
    return [*table, _auto_row("All", ("", "", ""), all_cases, all_results)]


def _auto_row(group: str, means: tuple[str, ...], cases: Table, results: list[Result]) -> Row:
    reached = [
        result.cost <= float(case["reference"]) * SAME_COST
        for case, result in zip(cases, results, strict=True)
        if case["proven"] == "1"
    ]
    return {
        "Group": group,
        **dict(zip(("MaLD's published mean", "Mean cost", "Change"), means, strict=True)),
        "Known optima reached": f"{sum(reached)} of {len(reached)}",
        "Proved": _proved(results),
    }


def methods(setup: Setup) -> Table:
    table = []
    for group, cases in _groups(setup, METHOD_GROUPS):
        row = {"Group": group}
        for method, params in METHODS.items():
            results = _solve(setup, cases, method, params=params)
            published = (
                MALD_MEANS[group]
                if method == "mald"
                else fmean(float(case[method]) for case in cases)
            )
            mean, seconds = fmean(r.cost for r in results), fmean(r.seconds for r in results)
            row[f"`{method}`"] = f"{change(mean, published)}, {seconds:.2f} s"
        table.append(row)
    return table


def seeds(setup: Setup) -> Table:
    [(_, cases)], published = _groups(setup, [SEEDS_GROUP]), MALD_MEANS[SEEDS_GROUP]
    table = []
    for name, params in (
        ("Default", QUICK_MALD),
        ("`local_search=no`", replace(QUICK_MALD, local_search=False)),
    ):
        runs = (_solve(setup, cases, "mald", params=params, seed=seed) for seed in SEEDS)
        means = [fmean(result.cost for result in results) for results in runs]
        target = published + (0 if params.local_search else COST_OF_NO_LOCAL_SEARCH)
        table.append(
            {
                "Setting": name,
                "Published mean": f"{target:,}",
                "Mean cost": f"{fmean(means):,.0f}",
                "Change": change(fmean(means), target),
                "Standard deviation": f"{stdev(means) / target:.2%}",
                "Change by seed": ", ".join(change(mean, target) for mean in means),
            }
        )
    return table


def exact(setup: Setup) -> Table:
    solved = {
        group: _solve(setup, cases, "exact", time_limit=EXACT_SECONDS * setup.scale)
        for group, cases in _groups(setup, MALD_MEANS)
    }
    solved["All"] = [result for results in solved.values() for result in results]
    return [
        {
            "Group": group,
            "Proved": _proved(results),
            "Mean certified gap": f"{fmean(result.gap for result in results):.2%}",
            "Widest": f"{max(result.gap for result in results):.2%}",
            "Longest solve": f"{max(result.seconds for result in results):.2f} s",
        }
        for group, results in solved.items()
    ]


def _groups(setup: Setup, groups: Iterable[str]) -> Iterator[tuple[str, Table]]:
    cases = setup.index("paper.csv")
    for group in groups:
        yield group, list(setup.share_of([case for case in cases if case["group"] == group]))


def _solve(setup: Setup, cases: Table, method: str, **limits: Any) -> list[Result]:
    instances = (ladenroute.read(setup.file(f"paper/{case['name']}.txt")) for case in cases)
    return [ladenroute.solve(one, method, threads=THREADS, **limits) for one in instances]


def _proved(results: list[Result]) -> str:
    return f"{sum(result.status == 'optimal' for result in results)} of {len(results)}"
