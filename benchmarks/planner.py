"""Time the planner on a large map, in Chromium: drawing, answering during a solve, and Stop.

    python benchmarks/planner.py campo-grande.osm.gz [--vehicle gritter]
    python benchmarks/planner.py campo-grande.osm.gz --editing

With `--editing` it scatters 50,000 bins along the streets, plans a refuse truck's rounds of 8 h,
and times the frames of a pan, a zoom, a lasso and the player, and the price of moves by hand.

It needs the extras `planner` and `test`, and compiled kernels: run it twice on a new install.
"""

import argparse
import math
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import expect, sync_playwright

import ladenroute
from ladenroute.api.kept_results import keep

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

FRAMES = """() => {
    window.frames_ = [];
    const own = window.frames_;
    const tick = (now) => (own.push(now), window.frames_ === own && requestAnimationFrame(tick));
    requestAnimationFrame(tick);
}"""
IDLE = "() => !server.waiting && server.state.phase === 'idle' && server.drawings.legs"
PRICE = """() => new Promise((done) => {
    const [began, select] = [performance.now(), byId("move-to")];
    select.value = [...select.options].find((one) => one.text.includes("nearest")).value;
    select.dispatchEvent(new Event("change"));
    const isBusy = () => byId("price").ariaBusy === "true";
    const look = () => (isBusy() ? setTimeout(look, 5) : done((performance.now() - began) / 1000));
    look();
})"""
BINS = 50_000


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


def job_with_bins(path, folder, seconds):
    """Return a job file that holds a plan."""
    streets, rng = ladenroute.read(path, vehicle="refuse-truck"), random.Random(0)
    lengths = [edge.length * edge.required for edge in streets.edges]
    rows = ["id,lon,lat"]
    for number, edge in enumerate(rng.choices(range(len(lengths)), lengths, k=BINS)):
        shape, share = streets.shape(edge), rng.uniform(0.1, 0.9)
        at = rng.randrange(len(shape) - 1)
        lon, lat = (a + share * (b - a) for a, b in zip(shape[at], shape[at + 1], strict=True))
        rows.append(f"{number},{lon:.6f},{lat:.6f}")
    (bins := folder / "bins.csv").write_text("\n".join(rows))
    options = {"vehicle": "refuse-truck", "objective": "money", "shift": "8h", "stops": bins}
    result = ladenroute.solve(ladenroute.read(path, **options), time_limit=seconds)
    keep(result, route := folder / "route.json")
    plan = ladenroute.KeptPlan(name="Plan 1", options=options, route=route)
    ladenroute.JobFile(network=path, options=options, plans=[plan]).write(folder / "bins.ladenjob")
    return folder / "bins.ladenjob"


def time_frames(page, what, action):
    page.wait_for_timeout(1000)
    page.evaluate(FRAMES)
    action()
    page.wait_for_timeout(400)  # The map is painted anew once it rests.
    page.evaluate(PAINTED)
    times = page.evaluate("() => { const own = frames_; window.frames_ = null; return own; }")
    gaps = sorted(b - a for a, b in pairwise(times))
    print(
        f"{what}: a frame takes {median(gaps):.0f} ms in the median, "
        f"{gaps[len(gaps) * 9 // 10]:.0f} ms at the ninth decile and {gaps[-1]:.0f} ms at most."
    )


def drag(page, points):
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point)
    page.mouse.up()


def loop(x, y, radius, corners=60):
    turns = (2 * math.pi * k / corners for k in range(corners))
    return [(x + radius * math.cos(turn), y + radius * math.sin(turn)) for turn in turns]


def processor_seconds(server):
    """Those of the server and its worker. Other programs on the machine do not add to them."""
    own = psutil.Process(server.pid)
    return sum(sum(one.cpu_times()[:2]) for one in (own, *own.children()))


def measure_editing(page, job, server):
    page.set_default_timeout(600_000)
    page.set_input_files("#files", job)
    page.wait_for_function(IDLE)
    print(page.evaluate("planPanel.plan.editing.rounds.length"), "rounds.")
    frame = page.locator("#map").bounding_box()
    x, y = frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2

    def zoom():
        for turn in [-120] * 5 + [120] * 4:
            page.mouse.wheel(0, turn)
            page.wait_for_timeout(80)

    def play():
        page.click("#play")
        page.wait_for_timeout(4000)
        page.click("#play")

    time_frames(page, "Pan", lambda: drag(page, loop(x, y, 100)))
    time_frames(page, "Zoom", zoom)
    time_frames(page, "Play", play)
    page.evaluate("planPanel.view.player.reset(), planPanel.view.showAll()")
    began = time.perf_counter()
    with page.expect_response("**/price"):
        page.click("#edit-rounds")
    print(f"The first price can be had {time.perf_counter() - began:.1f} s after editing begins.")
    page.click("#pick-by-lasso")
    time_frames(page, "Lasso", lambda: drag(page, loop(x, y, 150)))
    rng, prices, work, sizes = random.Random(0), [], [], []
    for radius in (9, 12, 16, 20, 25) * 2:
        page.click("#clear-picked")
        while not page.locator("#clear-picked").is_visible():
            drag(page, loop(x + rng.uniform(-120, 120), y + rng.uniform(-120, 120), radius, 8))
        sizes.append(int(page.inner_text("#picked").split()[0].replace(",", "")))
        page.wait_for_timeout(300)
        before = processor_seconds(server)
        prices.append(page.evaluate(PRICE))
        work.append(processor_seconds(server) - before)
    print(
        f"Moves of {min(sizes)} to {max(sizes)} stretches are priced in {median(prices):.2f} s in "
        f"the median of {len(prices)}, and {max(prices):.2f} s at most. That takes "
        f"{median(work):.2f} s and {max(work):.2f} s of the processor."
    )
    began, shown = time.perf_counter(), page.evaluate("server.state.shown")
    page.click("#make-move")
    page.wait_for_function("(id) => planPanel.id !== id", arg=shown)
    page.evaluate(PAINTED)
    print(f"A move is checked, kept and drawn {time.perf_counter() - began:.1f} s after Move.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("map")
    parser.add_argument("--vehicle", help="a preset, such as gritter")
    parser.add_argument("--seconds", type=float, default=10, help="of search before Stop")
    parser.add_argument("--editing", action="store_true", help="of the map, or of a job's plan")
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
                if not given.editing:
                    measure(page, given.map, given.vehicle, given.seconds)
                elif ladenroute.JobFile.is_at(given.map):
                    measure_editing(page, given.map, server)
                else:
                    with tempfile.TemporaryDirectory() as own:
                        job = job_with_bins(given.map, Path(own), given.seconds)
                        measure_editing(page, job, server)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
