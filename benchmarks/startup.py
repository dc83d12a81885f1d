"""Measure the first compile, and warm start-up against importing Numba and SciPy's csgraph."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from ladenroute import generate

REPEATS = 5
# A truck brings turns and trips. On thousands of edges, a plan needs both annealers.
JOBS = ((30, ""), (150, ""), (500, ""), (700, "--vehicle gritter"), (3500, "--vehicle gritter"))
IMPORTS = ["-c", "import numba, scipy.sparse.csgraph"]


def seconds(arguments, cache):
    began = time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def main(folder):
    print("| Required edges | Flags | Compiling (s) | Warm (s) | Imports alone (s) | Ratio |")
    print("|---|---|---:|---:|---:|---:|")
    for number, (edges, flags) in enumerate(JOBS):
        path, cache = folder / f"{number}.txt", folder / f"cache-{number}"
        generate("streets", edges=edges).write(path)
        solve = ["-m", "ladenroute", "solve", str(path), *flags.split()]
        first, second = (seconds([*solve, "--iterations", "30"], cache) for _ in range(2))
        short = [*solve, "--iterations", "1"]
        pairs = [(seconds(short, cache), seconds(IMPORTS, cache)) for _ in range(REPEATS)]
        warm, imports = map(median, zip(*pairs, strict=True))
        figures = f"{first - second:.1f} | {warm:.2f} | {imports:.2f} | {warm / imports:.2f}"
        print(f"| {edges:,} | {flags} | {figures} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
