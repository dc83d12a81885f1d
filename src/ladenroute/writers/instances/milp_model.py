"""The full MILP as a file for other solvers."""

import math
from dataclasses import replace
from pathlib import Path

from ladenroute.model.errors import InputError, log
from ladenroute.model.fleet import fleet_of
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.system.scratch import scratch_folder


def render(network: Network, job: Job, suffix: str) -> str:
    from ladenroute.paper.milp.highs import write_model
    from ladenroute.sequence.posing import prepare

    if not fleet_of(network, job).is_one_trip:
        log.warning("The MILP holds one trip only: no capacity, reload sites, vehicles or shift.")
        job = replace(job, capacity=math.inf, reload=(), vehicles=None, shift=None)
    problem = prepare(network, job)
    if problem.size == 0:
        raise InputError("The network has no required edge, so its MILP is empty. Require one.")
    if problem.ports:
        log.warning("The MILP knows no turns: its optimum is only a lower bound on this job's.")
    with scratch_folder() as folder:
        path = Path(folder, f"model{suffix}")
        write_model(problem, path)
        return path.read_text()
