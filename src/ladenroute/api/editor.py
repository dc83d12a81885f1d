"""`Editor`: change a plan by hand."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Any

from ladenroute.api.result import Result, result_of, solution_of
from ladenroute.model.checker import Checker
from ladenroute.model.errors import InputError, shown
from ladenroute.model.faults import Fault
from ladenroute.model.fleet_checker import count_faults
from ladenroute.model.plan import Round, by_round, cost_of_trips, tally_rounds
from ladenroute.model.route import Route, joined_rounds, with_times
from ladenroute.model.solution import BY_HAND, Baseline, Solution
from ladenroute.model.text import printable
from ladenroute.model.today import with_new_names
from ladenroute.writers.fault_wording import faults_in_words
from ladenroute.writers.wording import round_title

if TYPE_CHECKING:
    from ladenroute.solver.editing.moving import Mover

_LONGEST_NAME = 40


@dataclass(frozen=True, kw_only=True)
class Move:
    """What a plan comes to if these `edges` move. The others `stay`, each for its reason.

    `rounds` holds each round that changes, before and after, the one that takes the streets first.
    A new round has None before, and one that is left empty has None after. `faults` are the rules
    that those rounds, or the number of rounds, then break.
    """

    edges: tuple[int, ...]
    stay: Mapping[int, str]
    cost: float
    totals: dict[str, Any]
    rounds: tuple[tuple[Round | None, Round | None], ...]
    faults: tuple[Fault, ...]
    _whole: Callable[[], Result] = field(repr=False, compare=False)

    @cached_property
    def result(self) -> Result:
        """The plan after the move, checked as a whole."""
        return self._whole()


class Editor:
    """Changes a `plan` by hand. Set that to a move's result, or to any other plan of its job.

    editor = Editor(result)
    move = editor.move([4, 5, 6], to=1)
    print(move.cost - result.cost, [fault.message for fault in move.faults])
    editor.plan = move.result

    Rounds count from 0. The first move works out the job's distances, and the editor keeps them.
    """

    def __init__(self, plan: Result) -> None:
        self.plan = plan
        self._mover: tuple[object, Mover] | None = None

    def move(
        self,
        edges: Iterable[int],
        to: int | None,
        *,
        vehicle: str | None = None,
        day: str | None = None,
    ) -> Move:
        """Price giving these edges to a round, or with None to a new one by `vehicle` on `day`.

        The streets that stay in a round keep their order, and all other rounds their steps.
        """
        from ladenroute.solver.editing.moving import DrivenRound  # It brings in Numba.

        solution, mover = self._solution, self._ready_mover()
        route, before = solution.route, solution.rounds
        rounds = [
            DrivenRound(
                round_title(one.name, one.day),
                tally.vehicle_type.name,
                one.day,
                route.steps[tally.steps.start : tally.steps.stop],
                is_locked,
            )
            for one, tally, is_locked in zip(
                before, solution.round_tallies, self._locks, strict=True
            )
        ]
        names = [one.name for one in before]
        if to is None:
            name, vehicle, day = self._new_round(vehicle, day)
            rounds.append(DrivenRound(round_title(name, day), vehicle, day))
            names.append(name)
        to = len(before) if to is None else self._number(to)
        moved = mover.moved(rounds, route.undone, edges, to)
        for number, steps in moved.steps.items():
            rounds[number] = rounds[number]._replace(steps=steps)
        undone = tuple(sorted((Counter(route.undone) - Counter(moved.undone)).elements()))
        week = solution.job.days
        order = sorted(
            (at for at, one in enumerate(rounds) if one.steps),
            key=lambda at: week.index(day) if (day := rounds[at].day) in week else 0,
        )

        def route_of(numbers: list[int], driven: list[int]) -> Route:
            return replace(
                route,
                steps=joined_rounds(rounds[at].steps for at in driven),
                undone=undone,
                names=tuple(names[at] for at in numbers),
                vehicles=tuple(str(rounds[at].vehicle) for at in numbers if solution.job.fleet),
                days=tuple(str(rounds[at].day) for at in numbers if week),
                locked=tuple(rounds[at].is_locked for at in numbers if any(route.locked)),
            )

        # The rounds that change come first, so that the checker need drive no other.
        changed = sorted(moved.steps, key=lambda at: (at != to, at))
        driven = [at for at in changed if rounds[at].steps]
        numbers = driven + [at for at in order if at not in driven]
        priced = _priced(solution, mover.checker, route_of(numbers, driven), numbers, len(driven))
        after, plan = dict(zip(numbers, priced.rounds, strict=True)), self.plan

        def whole() -> Result:
            edited = _checked(solution, mover.checker, route_of(order, order))
            return result_of(edited, plan.instance) if changed else plan

        return Move(
            edges=tuple(moved.edges),
            stay=moved.stays,
            cost=priced.cost,
            totals=priced.totals,
            rounds=tuple(
                (before[at] if at < len(before) else None, after.get(at)) for at in changed
            ),
            faults=tuple(
                replace(one, round=None if one.round is None else order.index(numbers[one.round]))
                for one in faults_in_words(priced)
            ),
            _whole=whole,
        )

    def locked(self, round: int, is_locked: bool = True) -> Result:
        """Return the plan with this round locked. Moves, and a solve from its route, leave it."""
        locks = list(self._locks)
        locks[self._number(round)] = is_locked
        return self._with(locked=tuple(locks) if any(locks) else ())

    def renamed(self, round: int, name: str) -> Result:
        """Return the plan with a round's new name. If it is one of today's, that is renamed too."""
        solution, name = self._solution, " ".join(printable(str(name)).split())
        one, baseline = solution.rounds[self._number(round)], solution.baseline
        if not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(
                f"A round's name is {shown(name)}. Give 1 to {_LONGEST_NAME} characters."
            )
        todays = [t for t in baseline.given.rounds if t.day in (None, one.day)] if baseline else []
        was = next((t for t in todays if t.name == one.name), None)
        others = [other.name for other in solution.rounds if other.day == one.day]
        others += [t.name for t in todays if was]
        title = round_title(name, one.day).casefold()
        if any(round_title(n, one.day).casefold() == title for n in others if n != one.name):
            raise InputError(f"Another round is called {shown(name)}. Choose another name.")
        names = tuple(name if at == round else own.name for at, own in enumerate(solution.rounds))
        if not (baseline and was and name != one.name):
            return self._with(names=names)
        change, old = (was.day, one.name, name), baseline.route
        its_names = tuple(
            name if own == was.name and was.day in (None, day) else own
            for own, day in zip(old.names, old.days or [None] * len(old.names), strict=True)
        )
        baseline = baseline._replace(
            given=with_new_names(baseline.given, [change]), route=replace(old, names=its_names)
        )
        return self._with(baseline, names=names, renamed=(*solution.route.renamed, change))

    @property
    def _solution(self) -> Solution:
        if not isinstance(self.plan, Result):
            raise InputError(f"The plan is {shown(self.plan)}. Give the Result of a solve.")
        solution = solution_of(self.plan)
        if solution.is_score:
            raise InputError("A score cannot be edited. Solve from today's rounds first.")
        if not solution.fleet.has_rounds:
            raise InputError("This job has only one round. Give --vehicles, --shift or --fleet.")
        return solution

    @property
    def _locks(self) -> tuple[bool, ...]:
        solution = self._solution
        return solution.route.locked or (False,) * len(solution.rounds)

    def _number(self, round: object) -> int:
        rounds = len(self._solution.rounds)
        if type(round) is not int or not 0 <= round < rounds:
            raise InputError(f"There is no round {shown(round)}. Give 0 to {rounds - 1}.")
        return round

    def _ready_mover(self) -> "Mover":
        from ladenroute.solver.editing.moving import Mover

        solution = self._solution
        key = solution.network, solution.job, bool(solution.route.skipped)
        if self._mover is None or self._mover[0] != key:
            self._mover = key, Mover(solution.network, solution.job, skips=key[2])
        return self._mover[1]

    def _new_round(self, vehicle: str | None, day: str | None) -> tuple[str, str, str | None]:
        """Its name, its vehicle and its day."""
        solution = self._solution
        types, week = {one.name: one for one in solution.fleet.types}, solution.job.days
        if (vehicle := next(iter(types)) if vehicle is None else vehicle) not in types:
            raise InputError(
                f"There is no vehicle {shown(vehicle)}. Give one of {', '.join(types)}."
            )
        if (day := week[0] if week and day is None else day) not in (week or (None,)):
            raise InputError(f"The job has no day {shown(day)}. Give {', '.join(week) or 'none'}.")
        if types[vehicle].start_at is not None and vehicle in solution.route.vehicles:
            raise InputError(f"{shown(vehicle)} is out already. Move the streets to its round.")
        taken = {one.name for one in solution.rounds}
        taken |= (
            {one.name for one in solution.baseline.given.rounds} if solution.baseline else set()
        )
        stem = " ".join(filter(None, (day, vehicle if solution.job.fleet else "Round")))
        return next(name for n in count(1) if (name := f"{stem} {n}") not in taken), vehicle, day

    def _with(self, baseline: Baseline | None = None, **labels: Any) -> Result:
        solution = self._solution
        route = replace(
            solution.route, **{"names": tuple(r.name for r in solution.rounds), **labels}
        )
        baseline, trips = baseline or solution.baseline, solution.trip_tallies
        changed = replace(solution, route=route, baseline=baseline, known_trips=trips)
        return result_of(changed, self.plan.instance)


def _priced(
    solution: Solution, checker: Checker, route: Route, numbers: list[int], driven: int
) -> Solution:
    """The route has steps for only so many rounds. The others keep the sums that they had."""
    part = replace(route, skipped=(), undone=())
    trips, faults = checker.drive(part, is_part=True) if driven else ([], [])
    known = by_round(solution.trip_tallies)
    for at, number in list(enumerate(numbers))[driven:]:
        trips += (trip._replace(round=at) for trip in known[number])
    faults = [one for one in faults if one.round is not None]
    faults += count_faults(checker.fleet, route, tally_rounds(trips))
    cost = cost_of_trips(trips)
    return replace(solution, route=route, cost=cost, known_trips=trips, broken=tuple(faults))


def _checked(solution: Solution, checker: Checker, route: Route) -> Solution:
    """The bound holds for every legal plan that serves all, but the shortest plan is another's."""
    trips, faults = checker.drive(route)
    if solution.job.vehicle:
        route = with_times(route, (time for trip in trips for time in trip.step_times))
    cost = cost_of_trips(trips)
    return replace(
        solution,
        route=route,
        status="infeasible" if faults else "feasible",
        cost=cost,
        lower_bound=min(cost, solution.lower_bound),
        method=BY_HAND,
        stop_reason="finished",
        broken=tuple(faults),
        shortest_tour=None,
        shortfall=solution.shortfall if len(route.undone) == len(solution.route.undone) else None,
        known_trips=trips,
        known_shortest_trips=None,
    )
