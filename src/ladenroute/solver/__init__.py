"""`solve`: check the arguments, and run the pipeline under them."""

import math
import os
from collections.abc import Callable
from contextlib import closing

from ladenroute.methods import find_method
from ladenroute.model.errors import InputError, shown
from ladenroute.model.instance import Instance
from ladenroute.model.result import Progress, Result
from ladenroute.model.route import Route
from ladenroute.model.values import as_amount, as_count
from ladenroute.solver.signals import stop_on

_MOST_DEFAULT_THREADS = 8
_MOST_THREADS = 256


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Route | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    skip_unreachable: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    params: object = None,
) -> Result:
    """Find a route that serves every required edge, and check it.

    Without a `time_limit` (in seconds), the same `seed` and `threads` give the same route. The
    result is never worse than `initial`. `params` is the method's own dataclass, such as
    `AutoParams`. Ctrl-C ends the search and returns the best route so far. A `checkpoint` is a
    .json file that gets the best route every few seconds, and at the end.
    """
    # These bring in Numba, which takes too long for a plain `import ladenroute`.
    import numpy as np

    from ladenroute.methods.run import Run
    from ladenroute.solver.checkpoints import checkpoint_path
    from ladenroute.solver.pipeline import Request, run_pipeline

    if not isinstance(instance, Instance):
        raise InputError(f"{shown(instance)} is not an Instance. Make one with ladenroute.read.")
    chosen = find_method(method)
    params = chosen.params() if params is None else params
    if not isinstance(params, chosen.params):
        raise InputError(f"params is {shown(params)}. Give {chosen.params.__name__} for {method}.")
    chosen.load()  # Importing is a cost of starting, which the time limit does not count.
    request = Request(
        method=chosen,
        seed=as_count(seed, "The seed", most=2**128),
        initial=initial,
        skip_unreachable=skip_unreachable,
        checkpoint=None if checkpoint is None else checkpoint_path(checkpoint, instance),
    )
    with stop_on("SIGINT") as stop:
        run = Run(
            rng=np.random.default_rng(request.seed),
            threads=thread_count(threads),
            time_limit=math.inf if time_limit is None else as_amount(time_limit, "The time limit"),
            iterations=None if iterations is None else as_count(iterations, "Iterations"),
            on_progress=on_progress,
            asked_to_stop=lambda: stop.made,
        )
        with closing(run):
            return run_pipeline(instance, params, request, run)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def thread_count(threads: int | None) -> int:
    if threads is None:
        return min(available_cores(), _MOST_DEFAULT_THREADS)
    return as_count(threads, "Threads", least=1, most=_MOST_THREADS)
