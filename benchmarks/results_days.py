"""The sections of results.py on a fleet's day."""

import csv
import json
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import Any

from fleet_contestant import fits_pyvrp, run_pyvrp
from results_maps import whole_run
from results_setup import ROUTES, THREADS, Row, Setup, Table, change

import ladenroute

NOT_IN_PYVRP = ("break_minutes", "break_after", "battery")
SPARE_VEHICLES = 2


def days(setup: Setup) -> Table:
    table, ratios, gaps = [], {}, {}
    for day in _chosen_days(setup):
        name, reference = day["name"], float(day["reference"])
        plan, peak = _solve(setup, day, _folder(setup, day), name)
        ratios.setdefault(day["group"], []).append(_ratio(plan, reference))
        gaps.setdefault(day["group"], []).append(plan.get("gap"))
        table.append(
            _heading(setup, day)
            | {
                "Cost": _cost_text(plan["cost"]),
                "Reference": _cost_text(reference),
                "Change": _change_text(plan, reference),
                "Vehicles": _mix_text(one["vehicle"] for one in plan["rounds"]),
                "The reference's": _mix_text(_mix_of(day).elements()),
                "Certified gap": "" if plan.get("gap") is None else f"{plan['gap']:.1%}",
                "Peak memory (MiB)": f"{peak:,.0f}",
            }
        )
    for group, own in ratios.items():
        means = {
            "Day": f"Mean of `{group}`",
            "Change": "work undone" if None in own else change(fmean(own), 1),
            "Certified gap": "" if None in gaps[group] else f"{fmean(gaps[group]):.1%}",
        }
        table.append(dict.fromkeys(table[0], "") | means)
    return table


def pyvrp(setup: Setup) -> Table:
    if not find_spec("pyvrp"):
        sys.exit("PyVRP is missing. Install the extra `bench`.")
    table = []
    for day in _chosen_days(setup):
        row = _heading(setup, day)
        row |= dict.fromkeys(("Cost", "PyVRP", "Change", "Vehicles", "PyVRP's"), "")
        with tempfile.TemporaryDirectory() as scratch:
            folder = _without_breaks_and_batteries(_folder(setup, day), Path(scratch))
            if fits_pyvrp(instance := _read(folder)):
                plan, _ = _solve(setup, day, folder, f"{day['name']}-beside-pyvrp")
                row |= _compared(plan, _peers_plan(instance, day, _seconds(setup, day)))
            else:
                row["PyVRP"] = "too large"
        table.append(row)
    return table


def _compared(plan: dict[str, Any], peer: ladenroute.Evaluation | None) -> Row:
    mix = _mix_text(one["vehicle"] for one in plan["rounds"])
    row = {"Cost": _cost_text(plan["cost"]), "Vehicles": mix}
    if peer is None or peer.faults:
        verdict = f"illegal: {peer.faults[0].message}" if peer else "no legal plan"
        return row | {"PyVRP": verdict, "Change": "work undone" if plan.get("undone") else ""}
    return row | {
        "PyVRP": _cost_text(peer.cost),
        "Change": _change_text(plan, peer.cost),
        "PyVRP's": _mix_text(one.vehicle for one in peer.rounds),
    }


def _peers_plan(
    instance: ladenroute.Instance, day: Row, seconds: float
) -> ladenroute.Evaluation | None:
    """With the reference's vehicles. While that fails, it starts afresh with one more."""
    mix, most = _mix_of(day), {row.vehicle.name: row.count for row in instance.fleet}
    for _ in range(SPARE_VEHICLES + 1):
        plan = run_pyvrp(instance, mix, seconds, range(THREADS))
        spare = [name for name in sorted(most, key=lambda n: -mix[n]) if mix[name] < most[name]]
        if (plan and not plan.faults) or not spare:
            break
        mix[spare[0]] += 1
    return plan


def _chosen_days(setup: Setup) -> Sequence[Row]:
    """A trial takes the smallest, unless some are named."""
    listed = setup.index("days.csv")
    names = [day["name"] for day in listed]
    if unknown := [name for name in setup.days if name not in names]:
        sys.exit(f"There is no day {unknown[0]}. Choose from {','.join(names)}.")
    smallest = setup.share_of(sorted(listed, key=lambda day: int(day["required"])))
    return [day for day in listed if (day["name"] in setup.days if setup.days else day in smallest)]


def _folder(setup: Setup, day: Row) -> Path:
    return setup.file(f"days/{day['name']}/job.txt").parent


def _without_breaks_and_batteries(folder: Path, scratch: Path) -> Path:
    for file in folder.iterdir():
        shutil.copyfile(file, scratch / file.name)
    rows = list(csv.DictReader((folder / "fleet.csv").read_text("utf-8").splitlines()))
    with (scratch / "fleet.csv").open("w", encoding="utf-8", newline="") as file:
        columns = [column for column in rows[0] if column not in NOT_IN_PYVRP]
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return scratch


def _words(folder: Path) -> list[str]:
    return (folder / "job.txt").read_text("utf-8").split()


def _read(folder: Path) -> ladenroute.Instance:
    """Each flag of the job has one value."""
    (streets, *words), options = _words(folder), dict[str, Any]()
    for flag, word in zip(words[::2], words[1::2], strict=True):
        name = flag.removeprefix("--").replace("-", "_")
        value = folder / word if (folder / word).is_file() else word
        options[name] = [*options.get(name, ()), value] if name == "reload" else value
    return ladenroute.read(folder / streets, **options)


def _solve(setup: Setup, day: Row, folder: Path, name: str) -> tuple[dict[str, Any], float]:
    """The saved plan, and the peak memory of the whole command."""
    ROUTES.mkdir(parents=True, exist_ok=True)
    saved = ROUTES / f"{name}.json"
    for limit in (["--iterations", "2"], ["--time-limit", str(_seconds(setup, day))]):
        _, peak = whole_run([*_words(folder), *limit], saved, folder)  # The first one compiles.
    return json.loads(saved.read_text("utf-8")), peak


def _seconds(setup: Setup, day: Row) -> float:
    return float(day["seconds"]) * setup.scale


def _heading(setup: Setup, day: Row) -> Row:
    required, limit = f"{int(day['required']):,}", f"{_seconds(setup, day):g} s"
    return {"Day": day["name"], "Required edges": required, "Limit": limit}


def _mix_of(day: Row) -> Counter[str]:
    """From a text such as "1 south; 5 north"."""
    parts = (part.split(maxsplit=1) for part in day["mix"].split(";"))
    return Counter({name: int(count) for count, name in parts})


def _mix_text(vehicles: Iterator[str]) -> str:
    return ", ".join(f"{count} × {name}" for name, count in sorted(Counter(vehicles).items()))


def _ratio(plan: dict[str, Any], other_cost: float) -> float | None:
    """A plan that leaves work undone has no cost to compare."""
    return None if plan.get("undone") else plan["cost"] / other_cost


def _change_text(plan: dict[str, Any], other_cost: float) -> str:
    return "work undone" if (ratio := _ratio(plan, other_cost)) is None else change(ratio, 1)


def _cost_text(cost: float) -> str:
    return f"{cost:,.{4 if cost < 10 else 2 if cost < 10_000 else 0}f}"
