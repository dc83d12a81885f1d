"""The registry of methods. Each is `method(problem, params, run)` and offers sequences to `run`."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from ladenroute.model import params
from ladenroute.model.errors import InputError, shown
from ladenroute.model.job import PLAIN_OBJECTIVES, Job
from ladenroute.model.limits import (
    FEW_PLACES,
    MOST_EDGES,
    MOST_EXACT_TASKS,
    MOST_TASKS_TO_PROVE_PLANS,
)

if TYPE_CHECKING:
    from ladenroute.sequence.problem import Problem
    from ladenroute.sequence.run import Run


class Method(NamedTuple):
    """The paper's methods look up all pairs of places, so they keep a table for more of them.

    Ours search across trips, and the sequences of the paper's are split.
    """

    name: str
    module: str
    params: type
    most_tasks: int = 20_000
    table_up_to: int = 12_000
    proves_plans_up_to: int = 0

    @property
    def is_ours(self) -> bool:
        return not self.module.startswith("paper.")

    def load(self) -> Callable[["Problem", Any, "Run"], None]:
        """Import the function `name` from `module`, which brings in Numba."""
        function: Callable[..., None] = getattr(self._module(), self.name)
        return function

    def _module(self) -> ModuleType:
        return import_module(f"ladenroute.{self.module}")

    def refuse_job(self, job: Job, *, is_given_or_tidy: bool = False) -> None:
        if not self.is_ours and (job.days or is_given_or_tidy):
            raise InputError(
                f"The paper's method {self.name} knows no --days, --today or --tidy. Use the "
                "method auto."
            )
        if not self.is_ours and job.fleet:
            raise InputError(f"The paper's method {self.name} knows no fleet. Use the method auto.")
        if not self.is_ours and job.objective not in PLAIN_OBJECTIVES:
            raise InputError(
                f"The paper's method {self.name} minimises only load or distance, and not "
                f"{job.objective}. Use the method auto, or --objective load."
            )

    def refuse_too_large(self, problem: "Problem", params: object) -> None:
        """Before any distance is measured. A module may add a rule under the same name."""
        if problem.size > self.most_tasks:
            raise InputError(
                f"{self.name} takes up to {self.most_tasks:,} required edges, and "
                f"{problem.network.name or 'the network'} has {problem.size:,}. "
                "Use the method auto."
            )
        if problem.size and hasattr(module := self._module(), "refuse_too_large"):
            module.refuse_too_large(problem, params)

    def parse_params(self, settings: Iterable[str]) -> object:
        """Build the params from texts of the form NAME=VALUE."""
        names = [field.name for field in fields(self.params)]
        values = {}
        for setting in settings:
            name, equals, text = setting.partition("=")
            name = name.strip().replace("-", "_")
            if name not in names or not equals:
                raise InputError(
                    f"{self.name} has no setting {shown(setting)}. "
                    + (f"Give NAME=VALUE for: {', '.join(names)}." if names else "It has none.")
                )
            values[name] = _number_or_word(text.strip())
        return self.params(**values)


def _number_or_word(text: str) -> object:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return text


METHODS = {
    method.name: method
    for method in (
        Method(
            "auto",
            "solver.auto",
            params.AutoParams,
            MOST_EDGES,
            table_up_to=FEW_PLACES,
            proves_plans_up_to=10,
        ),
        Method(
            "exact",
            "solver.exact",
            params.ExactParams,
            MOST_EDGES,
            table_up_to=2 * MOST_EXACT_TASKS + 2,
            proves_plans_up_to=MOST_TASKS_TO_PROVE_PLANS,
        ),
        Method("gch", "paper.gch", params.GchParams),
        Method("ils", "paper.ils", params.IlsParams),
        Method("vns", "paper.vns", params.VnsParams),
        Method(
            "aco", "paper.aco", params.AcoParams, most_tasks=3000
        ),  # Two tables of (2m)² numbers: 576 MB.
        Method("mald", "paper.mald.method", params.MaldParams),
        Method("milp", "paper.milp.method", params.MilpParams),
    )
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"There is no method {shown(name)}. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
