"""`solve`, `check` and `evaluate`."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ladenroute.api.instance import Instance, parts_of
from ladenroute.api.result import Result, result_of
from ladenroute.api.signatures import with_signature_of
from ladenroute.model.checker import Checker, Evaluation, check_route
from ladenroute.model.errors import InputError, log, shown
from ladenroute.model.options import ChangeOptions, SearchOptions, SolveOptions, TodayOptions
from ladenroute.model.route import Route
from ladenroute.model.solution import Progress, Solution
from ladenroute.model.today import Today, with_new_names
from ladenroute.solver.methods import find_method
from ladenroute.writers.formats import ROUTE_FORMATS, check_outputs, write_route


@dataclass(frozen=True)
class _InstanceFirst:
    instance: Instance


class SolveArguments(SolveOptions, _InstanceFirst, kw_only=False):
    """The arguments of `solve`. This constructor is the signature that it shows."""

    method: str | None = SearchOptions.method  # type: ignore[assignment]  # Also by position.
    _: KW_ONLY
    initial: Route | None = None
    checkpoint: str | PathLike[str] | None = None
    on_progress: Callable[[Progress], object] | None = None
    should_stop: Callable[[], bool] | None = None
    params: object = None


@with_signature_of(SolveArguments)
def solve(instance: Instance, method: str = SearchOptions.method, **keywords: Any) -> Result:
    """Find a route that serves every required edge, and check it.

    Without a `time_limit` (in seconds), the same `seed` and `threads` give the same route. The
    result is never worse than `initial`. `params` is the method's own dataclass, such as
    `AutoParams`. Ctrl-C ends the search and returns the best route so far, and so does a true
    answer from `should_stop`, such as an Event's `is_set`. A `checkpoint` is a .json file that
    gets the best route every few seconds, and at the end.

    With `today`, as `score` takes it, the search starts from today's rounds and keeps their names.
    Rounds that are locked in `initial` keep their streets.
    """
    parts_of(instance)  # It refuses what is no instance.
    asked = SolveArguments.of({"instance": instance, "method": method, **keywords})
    save = None if asked.checkpoint is None else saver(asked.checkpoint, instance)
    return solve_and_save(asked, save)


class ScoreArguments(TodayOptions, SearchOptions, _InstanceFirst, kw_only=False):
    """The arguments of `score`."""

    today: Any = None  # Also by position.
    _: KW_ONLY
    on_progress: Callable[[Progress], object] | None = None
    should_stop: Callable[[], bool] | None = None


@with_signature_of(ScoreArguments)
def score(instance: Instance, today: Any = None, **keywords: Any) -> Result:
    """Drive today's rounds under the job's rules. The result lists those broken as `faults`.

    `today` is a file, a `Result`, or a list of them. What they leave open, such as the order of a
    round's streets, is searched within the limits that `solve` takes.

    result = score(instance, "districts.geojson", round_column="District")
    print(result.totals, [fault.message for fault in result.faults])
    """
    parts_of(instance)
    asked = ScoreArguments.of({"instance": instance, "today": today, **keywords})
    if not asked.today:
        raise InputError("There are no rounds to score. Give --today FILE.")
    return solve_and_save(SolveArguments.of(asked.given()), None, only_scores=True)


def solve_and_save(
    asked: SolveArguments, save: Callable[[Solution], None] | None, *, only_scores: bool = False
) -> Result:
    """Solve, and give `save` the best solution every few seconds and at the end."""
    # This brings in Numba, which takes too long for a plain `import ladenroute`.
    from ladenroute.solver.pipeline import solve_job
    from ladenroute.solver.request import Request

    job = parts_of(asked.instance)[1]
    method = find_method(str(asked.method))
    params = method.params() if asked.params is None else asked.params
    if not isinstance(params, method.params):
        wanted = f"{method.params.__name__} for {method.name}"
        raise InputError(f"params is {shown(params)}. Give {wanted}.")
    request = Request(
        asked, method, params, asked.initial, save, asked.on_progress, asked.should_stop
    )
    instance, today = asked.instance, today_of(asked)
    if today and isinstance(asked.initial, Route) and asked.initial.renamed:
        pairs = zip(
            today.rounds,
            (today := with_new_names(today, asked.initial.renamed)).rounds,
            strict=True,
        )
        now = [(old.name, new.name) for old, new in pairs]
        lock = [n for one in asked.lock or () for n in [n for o, n in now if o == one] or [one]]
        options = SolveArguments.of(asked.given() | {"lock": lock or None})
        request = request._replace(options=options)
    if today and len(today.rounds) > 1 and not (job.fleet or job.vehicles or job.shift):
        # A job that says nothing of its rounds has as many as today.
        most = max(Counter(one.day for one in today.rounds).values())
        has_days = all(one.day for one in today.rounds)
        vehicles = most if has_days else math.ceil(len(today.rounds) / (len(job.days) or 1))
        instance = replace(instance, vehicles=vehicles)
    request = request._replace(today=today, only_scores=only_scores)
    if save:
        request = request._replace(save=lambda solution: save(as_asked(solution, asked)))
    return result_of(as_asked(solve_job(*parts_of(instance), request), asked), instance)


def as_asked(solution: Solution, asked: SolveArguments) -> Solution:
    """Add the options on today's rounds, which the report and the route file state."""
    given = {name: one for name, one in asked.given().items() if name in ChangeOptions.names()}
    if asked.today and isinstance(asked.initial, Route) and asked.initial.renamed:
        solution = replace(solution, route=replace(solution.route, renamed=asked.initial.renamed))
    return replace(solution, change_options=given) if given else solution


def today_of(asked: SolveArguments) -> Today | None:
    if not asked.today:
        for name in asked.given().keys() & {"max_change", "lock", "round_column"}:
            raise InputError(f"--{name.replace('_', '-')} needs today's rounds. Give --today FILE.")
        return None
    from ladenroute.readers.today.reading import read_today

    given = [one.to_dict() if isinstance(one, Result) else one for one in asked.today]
    options = TodayOptions(today=given, round_column=asked.round_column)
    return read_today(options, *parts_of(asked.instance))


def check(instance: Instance, route: Route) -> float:
    """Return the cost of a route, or raise RouteError at its first fault."""
    return check_route(*parts_of(instance), route)


def evaluate(instance: Instance, route: Route) -> Evaluation:
    """Return what any route comes to, with every rule that it breaks.

    for fault in evaluate(instance, route).faults:
        print(fault.kind, fault.round, fault.message)
    """
    return Checker(*parts_of(instance)).evaluate(route)


def saver(checkpoint: str | PathLike[str], instance: Instance) -> Callable[[Solution], None]:
    path = Path(checkpoint)
    if path.suffix.lower() != ".json":
        raise InputError(f"The checkpoint {path} is a route file. End it in .json.")
    check_outputs([path], ROUTE_FORMATS, Path(parts_of(instance)[0].name))

    def save(solution: Solution) -> None:
        try:
            write_route(solution, path)
        except InputError as fault:  # A full disk must not end the search.
            log.warning("The checkpoint is not saved. %s", fault)

    return save
