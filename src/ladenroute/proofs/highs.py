"""Running HiGHS: with guarded callbacks, and on a MILP that is given as plain arrays.

This file is also the program of a worker process. It imports nothing from the package, so that
the process starts without Numba.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import highspy
import numpy as np

# The model and its "options" as `load_job` reads them, and a "start" for `run_job`.
HighsJob = dict[str, Any]
# Takes the dual bound and any better solution, and returns True to stop.
Listener = Callable[[float, Any], bool]
# These options turn off what would go for seconds with no poll.
NO_SLOW_HEURISTICS = {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def new_highs(**options: Any) -> Any:
    """Return an empty, silent `Highs` for one thread."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(option, value)
    return highs


def run_highs(highs: Any, **callbacks: Callable[[Any], object]) -> None:
    """Solve, with callbacks named as in highspy. Each gets the event's data.

    A true answer to an `...Interrupt` stops HiGHS. An exception must not unwind through HiGHS, so
    it stops it too, and is raised afterwards.
    """
    faults: list[BaseException] = []

    def call(name: str, event: Any) -> None:
        try:
            wants_stop = not faults and callbacks[name](event.data_out)
        except BaseException as fault:
            faults.append(fault)
        if name.endswith("Interrupt"):
            event.interrupt(bool(faults or wants_stop))

    for name in callbacks:
        getattr(highs, name).subscribe(partial(call, name))
    if highs.run() == highspy.HighsStatus.kError:
        # The caller's own HiGHS may have fixed another number of threads for this one.
        highs.setOptionValue("threads", 0)
        highs.run()
    for name in callbacks:
        getattr(highs, name).clear()
    if faults:
        raise faults[0]


def load_job(job: HighsJob) -> Any:
    """Return a `Highs` that holds the model, or None if it refuses the numbers."""
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = len(job["row_lower"]), len(job["cost"])
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = job["cost"], job["lower"], job["upper"]
    lp.row_lower_, lp.row_upper_ = job["row_lower"], job["row_upper"]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = job["matrix"]
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [kinds[integral] for integral in job["integral"].tolist()]
    if "names" in job:
        lp.col_names_, lp.row_names_ = job["names"], [f"c{row}" for row in range(lp.num_row_)]
    highs = new_highs(**job.get("options", {}))
    return None if highs.passModel(lp) == highspy.HighsStatus.kError else highs


def run_job(job: HighsJob, listener: Listener) -> None:
    if (highs := load_job(job)) is None:
        return
    if job["start"] is not None:
        solution = highspy.HighsSolution()
        solution.col_value = job["start"].tolist()
        highs.setSolution(solution)
    run_highs(
        highs,
        cbMipInterrupt=lambda data: listener(data.mip_dual_bound, None),
        cbMipImprovingSolution=lambda data: listener(-np.inf, np.array(data.mip_solution)),
    )
    if highs.getSolution().value_valid:
        listener(highs.getInfo().mip_dual_bound, np.array(highs.getSolution().col_value))


def _serve() -> None:
    """Read a job from standard input, and pickle all that a listener would hear to the output."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS prints now and then, even when told not to.
    job = pickle.load(sys.stdin.buffer)

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    def send(bound: float, values: Any) -> bool:
        pickle.dump((bound, values), answers)
        answers.flush()
        return False

    threading.Thread(target=end_with_parent, daemon=True).start()
    run_job(job, send)


if __name__ == "__main__":
    _serve()
