"""Measure the tables of docs/results.md, and write each between its two markers."""

import argparse
import logging
import os
import platform
import re
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import results_city
import results_days
import results_maps
import results_money
import results_networks
import results_paper
import results_reading
import results_today
import results_tracks
import results_trips
from results_setup import Setup, Table

PAGE = Path(__file__).resolve().parents[1] / "docs" / "results.md"

# Each has <!-- begin NAME --> and <!-- end NAME --> in the page. They run in this order.
SECTIONS: dict[str, Callable[[Setup], Table]] = {
    "paper": results_paper.auto,
    "methods": results_paper.methods,
    "seeds": results_paper.seeds,
    "exact": results_paper.exact,
    "streets": results_networks.streets,
    "turns": results_networks.turns,
    "carp": results_trips.carp,
    "loaded": results_trips.loaded,
    "rounds": results_maps.rounds,
    "money": results_money.money,
    "hills": results_money.hills,
    "days": results_days.days,
    "pyvrp": results_days.pyvrp,
    "districts": results_today.districts,
    "growth": results_today.growth,
    "tidy": results_today.tidy,
    "week": results_today.week,
    "gaps": results_maps.gaps,
    "maps": results_maps.maps,
    "city": results_city.city,
    "threads": results_city.threads,
    "reading": results_reading.reading,
    "stops": results_reading.stops,
    "tracks": results_tracks.tracks,
}


def as_markdown(table: Table) -> str:
    headings = list(table[0])
    rows = [headings, *([row[heading] for heading in headings] for row in table)]
    first, *others = (f"| {' | '.join(cells)} |" for cells in rows)
    return "\n".join([first, "|---|" + "---:|" * (len(headings) - 1), *others])


def with_section(page: str, name: str, content: str) -> str:
    begin, end = f"<!-- begin {name} -->\n", f"<!-- end {name} -->"
    before, _, rest = page.partition(begin)
    if page.count(begin) != 1 or rest.count(end) != 1:
        sys.exit(f"The page needs one line {begin.strip()}, and one line {end} below it.")
    return f"{before}{begin}\n{content}\n\n{rest[rest.index(end) :]}"


def machine() -> str:
    about = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", about.read_text() if about.exists() else "")
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, Numba {version('numba')}"
    )


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that docs/results.md describes")
    parser.add_argument("--only", default="", help=f"some of {','.join(SECTIONS)}")
    parser.add_argument(
        "--scale",
        type=float,
        default=1.0,
        help="below 1, a trial on that share of the instances and the time, which only prints",
    )
    parser.add_argument("--days", default="", help="a trial on these days of days.csv")
    parser.add_argument("--against", default="", help="another checkout, to compare reading with")
    arguments = parser.parse_args()
    arguments.days = arguments.days.replace(",", " ").split()
    arguments.only = arguments.only.replace(",", " ").split() or list(SECTIONS)
    if unknown := [name for name in arguments.only if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}. Choose from {','.join(SECTIONS)}.")
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder. docs/results.md says what it must hold.")
    if arguments.against and not Path(arguments.against, "src", "ladenroute").is_dir():
        parser.error(f"{arguments.against} holds no src/ladenroute. Give a checkout's top folder.")
    if not 0 < arguments.scale <= 1:
        parser.error("the scale must be above 0, and at most 1.")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    logging.getLogger("ladenroute").setLevel(logging.ERROR)
    names = [name for name in SECTIONS if name in arguments.only]
    for name in names:  # A missing marker should show before minutes are spent.
        with_section(PAGE.read_text("utf-8"), name, "")
    setup = Setup(arguments.data, arguments.scale, arguments.days, arguments.against)
    for name in names:
        began = time.perf_counter()
        table = as_markdown(SECTIONS[name](setup))
        print(f"{name}, in {time.perf_counter() - began:.0f} s:\n{table}\n", flush=True)
        if setup.scale == 1 and not setup.days:
            content = f"{table}\n\nMeasured on {machine()}."
            PAGE.write_text(with_section(PAGE.read_text("utf-8"), name, content), "utf-8")


if __name__ == "__main__":
    main()
