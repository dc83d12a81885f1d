"""`make bench`: auto beside ils, mald, OR-Tools and NetworkX, and how it scales."""

import argparse
import math
from functools import cache, partial
from pathlib import Path
from statistics import fmean, linear_regression

import contestants
from matplotlib.figure import Figure

import ladenroute

CONTESTANTS = ("auto", "ils", "mald", "ortools", "networkx")
PARTS = ("peers", "sizes", "growth", "threads")
THREADS, SEEDS = 2, range(3)
SHORT_LIMITS = [0.002 * 1.5**step for step in range(22)]
LONGEST_OWN_RUN = 10  # Seconds. Stopping auto early can only favour a peer.
SIZES = (1000, 10_000, 80_000)
GROWTH_SIZES, GROWTH_ITERATIONS = (1000, 8000, 10_000, 80_000), 20
TWO_THREAD_SHARES = (1 / 2.5, 1 / 2, 1 / 1.6, 1 / 1.25)


class Bench:
    def __init__(self, options):
        self.options, self.folder, self.lines = options, options.output, []
        self.folder.mkdir(parents=True, exist_ok=True)
        self.figure = Figure((13, 4), layout="constrained")
        self.axes = self.figure.subplots(1, 3)

    def network(self, edges, kind="streets", demand="random", **shape):
        path = self.folder / f"{kind}-{edges}-{demand}.txt"
        ladenroute.generate(kind, edges=edges, demand=demand, **shape).write(path)
        return path

    def say(self, line):
        self.lines.append(line)
        print(line, flush=True)

    def table(self, title, *headings):
        self.say(f"\n## {title}\n")
        self.row(*headings)
        self.say("|---" + "|---:" * (len(headings) - 1) + "|")

    def row(self, *cells):
        self.say(f"| {' | '.join(cells)} |")

    def race(self, path, seconds):
        return {
            name: contestants.run(name, path, time_limit=seconds, threads=THREADS)
            for name in self.options.contestants
        }

    def peers(self):
        seconds, rivals = self.options.seconds, [n for n in self.options.contestants if n != "auto"]
        paths = self.options.instances or [
            self.network(110, "eulerian"),
            self.network(170, "streets"),
            self.network(232, "rural", vertices=100, required_share=1),
        ]
        self.table(
            f"Cost at equal time, and time to equal cost ({seconds:g} s at most)",
            *("Network", "Peer", "Its time (s)", "Above auto at 1 s", "Above auto at its end"),
            *("auto matches it in (s)", "Times as fast"),
        )
        for path in paths:
            instance = ladenroute.read(path)
            ours = cache(partial(best_within, instance))
            for name in rivals:
                outcome = contestants.run(name, path, time_limit=seconds, threads=THREADS)
                if outcome is None:
                    self.row(path.stem, name, "no route", *[""] * 4)
                    continue
                took = seconds_to_reach(instance, outcome.cost)
                self.row(
                    *(path.stem, name, f"{outcome.seconds:.2f}"),
                    above(outcome.cost_at(1), ours(1)),
                    above(outcome.cost, ours(min(outcome.seconds, seconds, LONGEST_OWN_RUN))),
                    *(f"{took:.3f}", f"{outcome.seconds / took:,.0f}"),
                )
                if path == paths[-1]:
                    self.plot_gaps(name, outcome.trace, ours(min(seconds, LONGEST_OWN_RUN)))
        trace = [(limit, ours(limit)) for limit in (0.01, 0.03, 0.1, 0.3, 1)]
        self.plot_gaps("auto", trace, ours(min(seconds, LONGEST_OWN_RUN)))
        self.axes[0].set(title=paths[-1].stem, xlabel="Seconds", ylabel="Above auto's best (%)")

    def plot_gaps(self, name, trace, best):
        times, gaps = zip(*((when, 100 * (cost / best - 1)) for when, cost in trace), strict=True)
        self.axes[0].step(times, gaps, where="post", markevery=[-1], **style(name))
        self.axes[0].set_xscale("log")
        self.axes[0].set_yscale("symlog", linthresh=0.1)

    def sizes(self):
        seconds = self.options.city_seconds
        self.table(
            f"Generated streets, with a limit of {seconds:g} s",
            *("Edges", "Contestant", "Time (s)", "Peak memory (MB)", "Above the best"),
        )
        races = {edges: self.race(self.network(edges), seconds) for edges in SIZES}
        gaps = {}
        for edges, race in races.items():
            best = min(outcome.cost for outcome in race.values() if outcome)
            for name, outcome in race.items():
                if outcome is None:
                    self.row(f"{edges:,}", name, "no route", "", "")
                    continue
                figures = f"{outcome.seconds:.1f}", f"{outcome.peak_mb:,.0f}"
                self.row(f"{edges:,}", name, *figures, above(outcome.cost, best))
                gap = 100 * (outcome.cost / best - 1)
                gaps.setdefault(name, []).append((edges, gap, outcome.peak_mb))
        for name, points in gaps.items():
            edges, *series = zip(*points, strict=True)
            for axes, values in zip(self.axes[1:], series, strict=True):
                axes.semilogx(edges, values, **style(name))
        self.axes[1].set(
            title=f"Cost at {seconds:g} s", xlabel="Edges", ylabel="Above the best (%)"
        )
        self.axes[2].set(title="Peak memory", xlabel="Edges", ylabel="MB")

    def growth(self):
        self.table(
            f"auto at {GROWTH_ITERATIONS} iterations, against a tenth of the edges",
            *("Edges", "Time (s)", "Times", "Peak memory (MB)", "Times", "Net of start-up"),
        )

        def measure(edges):
            path = self.network(edges)
            runs = [
                contestants.run(
                    "auto", path, iterations=GROWTH_ITERATIONS, threads=THREADS, seed=seed
                )
                for seed in SEEDS
            ]
            return fmean(run.seconds for run in runs), fmean(run.peak_mb for run in runs)

        start_up = measure(300)[1]
        measured = {edges: measure(edges) for edges in GROWTH_SIZES}
        for edges, (seconds, peak) in measured.items():
            ratios = [""] * 3
            if tenth := measured.get(edges // 10):
                net = (peak - start_up) / max(1, tenth[1] - start_up)
                ratios = [f"{ratio:.1f}" for ratio in (seconds / tenth[0], peak / tenth[1], net)]
            self.row(f"{edges:,}", f"{seconds:.2f}", ratios[0], f"{peak:,.0f}", *ratios[1:])

    def threads(self):
        path, seconds = self.options.city or self.network(12_000), self.options.city_seconds
        self.table(f"Threads on {path.stem}", "Threads", "Time (s)", "Above one thread's cost")
        instance = ladenroute.read(path)
        target, alone = mean_solve(instance, time_limit=seconds, threads=1)
        self.row("1", f"{alone:.2f}", "")
        gaps, times = [], []
        for share in TWO_THREAD_SHARES:
            cost, together = mean_solve(instance, time_limit=seconds * share, threads=2)
            self.row("2", f"{together:.2f}", above(cost, target))
            gaps.append(cost / target - 1)
            times.append(math.log(together))
        # Seeds differ by as much as neighbouring limits do, so the first to pass would be luck.
        slope, intercept = linear_regression(times, gaps)
        if slope < 0:
            speed = alone / math.exp(-intercept / slope)
            self.say(f"\nOn a line fitted to these, two threads are {speed:.2f} times as fast.")
        else:
            self.say("\nMore time did not lower the cost, so the threads cannot be compared.")

    def save(self):
        (self.folder / "report.md").write_text("\n".join(self.lines).strip() + "\n")
        for axes in self.axes:
            axes.set_visible(bool(axes.lines))
            if axes.lines:
                axes.legend(frameon=False)
        self.figure.savefig(self.folder / "report.png", dpi=100)
        print(f"\nThe report and its plot are in {self.folder}.")


def style(name):
    number = CONTESTANTS.index(name)
    return {"label": name, "color": f"C{number}", "marker": "osD^v"[number]}


def above(cost, base):
    return f"{cost / base - 1:+.2%}" if math.isfinite(cost) else "no route"


def best_within(instance, seconds):
    return ladenroute.solve(instance, time_limit=seconds, threads=THREADS).cost


def mean_solve(instance, **limits):
    results = [ladenroute.solve(instance, seed=seed, **limits) for seed in SEEDS]
    return fmean(result.cost for result in results), fmean(result.seconds for result in results)


def seconds_to_reach(instance, target):
    """The time really taken at the shortest limit whose mean cost is as good."""
    for limit in SHORT_LIMITS:
        cost, seconds = mean_solve(instance, time_limit=limit, threads=THREADS)
        if cost <= target * (1 + 1e-12):
            return seconds
    return math.inf


def main():
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    flags.add_argument("--contestants", nargs="+", choices=CONTESTANTS, default=CONTESTANTS)
    flags.add_argument("--instances", nargs="+", type=Path, help="benchmark text, for the peers")
    flags.add_argument("--city", type=Path, help="a network for the threads")
    flags.add_argument("--seconds", type=float, default=60, help="for each peer")
    flags.add_argument("--city-seconds", type=float, default=10, help="for sizes and threads")
    flags.add_argument("--output", type=Path, default=Path("build/bench"))
    bench = Bench(flags.parse_args())
    for edges in (150, 300, 2000):  # Whatever must be compiled is, before anything is measured.
        ladenroute.solve(ladenroute.generate("streets", edges=edges), iterations=30)
    for part in bench.options.parts:
        getattr(bench, part)()
    bench.save()


if __name__ == "__main__":
    main()
