"""Time the planner on a large map, in Chromium: drawing, answering during a solve, and Stop.

    python benchmarks/planner.py campo-grande.osm.gz [--vehicle gritter]

It needs the extras `planner` and `test`, and compiled kernels: run it twice on a new install.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time

from playwright.sync_api import expect, sync_playwright

import ladenroute

PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
ANSWER = f"""async () => {{
    const began = performance.now();
    await (await fetch("api/state")).json();
    map.panBy([3, 0], {{ animate: false }});
    await {PAINTED};
    return (performance.now() - began) / 1000;
}}"""
SHOWN = """(id) => new Promise((done) => {
    const look = () => (document.getElementById(id).hidden ? setTimeout(look, 5) : done());
    look();
})"""
STOP = f"""async () => {{
    const began = performance.now();
    document.getElementById("solve").click();
    await ({SHOWN})("plan-panel");
    await {PAINTED};
    return (performance.now() - began) / 1000;
}}"""


def seconds_until_shown(page, element, action):
    began = time.perf_counter()
    action()
    page.evaluate(SHOWN, element)
    page.evaluate(PAINTED)
    return time.perf_counter() - began


def measure(page, path, vehicle, seconds):
    for _ in range(2):  # The first has imports to make.
        began = time.perf_counter()
        edges = len(ladenroute.read(path).edges)
        reading = time.perf_counter() - began
    whole = seconds_until_shown(page, "toolbar", lambda: page.set_input_files("#files", path))
    print(f"{edges:,} edges are drawn {whole:.2f} s after the file is chosen.")
    print(f"`read` alone takes {reading:.2f} s, which leaves {whole - reading:.2f} s.")

    if vehicle:
        page.select_option("#option-vehicle", vehicle)
    page.select_option("#time", "600")
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("Searching", timeout=600_000)
    answers, end = [], time.perf_counter() + seconds
    while time.perf_counter() < end:
        answers.append(page.evaluate(ANSWER))
        time.sleep(0.25)
    print(
        f"During the solve, a request and a redraw take {sorted(answers)[len(answers) // 2]:.2f} s "
        f"in the median of {len(answers)}, and {max(answers):.2f} s at most."
    )
    print(f"The plan is drawn {page.evaluate(STOP):.2f} s after Stop.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("map")
    parser.add_argument("--vehicle", help="a preset, such as gritter")
    parser.add_argument("--seconds", type=float, default=10, help="of search before Stop")
    given = parser.parse_args()
    command = [sys.executable, "-m", "ladenroute", "serve", "--port", "0", "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as jobs,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=os.environ | {"LADENROUTE_JOBS": jobs}
        ) as server,
    ):
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1360, "height": 820})
                page.goto(re.search(r"http\S+", server.stdout.readline())[0])
                measure(page, given.map, given.vehicle, given.seconds)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
