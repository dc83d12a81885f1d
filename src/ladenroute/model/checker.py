"""Drive a route step by step. Shares no code with the search, so that it can catch its faults."""

from collections.abc import Hashable
from functools import cached_property

from ladenroute.model.errors import RouteError, shown
from ladenroute.model.fleet import fleet_of
from ladenroute.model.fleet_checker import check_limits
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.plan import Tally, cost_of_trips, tally_trips
from ladenroute.model.route import OutdatedRoute, Route, Step
from ladenroute.model.skip_checker import (
    check_skipped,
    check_skipped_beside_services,
    check_skipped_by_turns,
    edges_in_reach,
    wrongly_skipped,
)
from ladenroute.model.turn_checker import State, TurnChecker
from ladenroute.model.turning import TurnRules


def check_route(network: Network, job: Job, route: Route) -> float:
    return Checker(network, job).cost_of(route)


class Checker:
    """For several routes of one job. It works out the job's turns only once."""

    def __init__(self, network: Network, job: Job, rules: TurnRules | None = None) -> None:
        self._network, self._job, rules = network, job, rules or TurnRules(network, job)
        self._turns = None if rules.are_free else TurnChecker(rules, job)
        self._fleet = fleet_of(network, job)

    def prepare(self, skipped: tuple[int, ...]) -> None:
        """Do ahead all that needs no route, so that a search that is stopped can end soon."""
        if self._turns:
            self._turns.prepare()
        if skipped:
            _ = self._edges_in_reach

    def cost_of(self, route: Route, *, limits: bool = True) -> float:
        return cost_of_trips(self.checked_trips(route, limits=limits))

    def checked_trips(self, route: Route, *, limits: bool = True) -> list[Tally]:
        """Raises RouteError at the first fault.

        The `limits` are the capacity, the shift, the number of rounds and where trips start.
        """
        network, job, fleet, steps = self._network, self._job, self._fleet, route.steps
        if isinstance(route, OutdatedRoute):
            raise RouteError(f"the route does not fit this reading of the map. {route.advice}")
        _check_steps(network, job, route, may_stay_home=not fleet.is_one_trip)
        states, turn_costs = self._turns.drive(steps) if self._turns else ([], [0.0] * len(steps))
        trips = tally_trips(network, job, fleet.pace, steps, turn_costs)
        if route.skipped and not self._edges_in_reach.isdisjoint(route.skipped):
            self._check_skipped(route, states, len(trips))
        if limits:
            check_limits(fleet, job.collect, steps, trips)
        return trips

    def tally(self, route: Route) -> list[Tally]:
        """The trips of a route that has been checked."""
        steps, turns = route.steps, self._turns
        turn_costs = turns.drive(steps, is_checked=True)[1] if turns else [0.0] * len(steps)
        return tally_trips(self._network, self._job, self._fleet.pace, steps, turn_costs)

    @cached_property
    def _edges_in_reach(self) -> set[int]:
        return edges_in_reach(self._network, self._job, self._fleet.sites, self._turns)

    def _check_skipped(self, route: Route, states: list[State], trips: int) -> None:
        network, job = self._network, self._job
        if self._fleet.sites:
            raise wrongly_skipped(network, min(self._edges_in_reach.intersection(route.skipped)))
        if self._fleet.has_rounds or trips > 1:
            check_skipped_beside_services(network, route, states, self._turns)
        elif self._turns:
            check_skipped_by_turns(network, route, states, *self._turns.links)
        else:
            check_skipped(network, job, route)


def _check_steps(network: Network, job: Job, route: Route, *, may_stay_home: bool) -> None:
    waiting = {index for index, edge in enumerate(network.edges) if edge.required}
    for index in route.skipped:
        if index not in waiting:
            raise RouteError(f"edge {index} is listed as skipped, but needs no service")
        waiting.remove(index)

    at, in_round, in_trip = job.depot, 0, 0
    for number, step in enumerate(route.steps):
        if step.trip != in_trip or step.round != in_round:
            _check_numbers(step, number, in_round, in_trip)
            if step.round != in_round:
                _check_end(job, at, f"round {in_round}")
                at = job.depot
            in_round, in_trip = step.round, step.trip
        _check_move(network, step, at, number)
        if step.service:
            if step.edge not in waiting:
                raise RouteError(f"step {number} serves edge {step.edge}, which is not waiting")
            waiting.remove(step.edge)
        at = step.end

    if waiting:
        first = min(waiting)
        others = f", nor are {len(waiting) - 1:,} more" if len(waiting) > 1 else ""
        raise RouteError(f"required edge {first} ({network.edges[first]}) is not served{others}")
    if route.steps or not may_stay_home:
        _check_end(job, at, f"round {in_round}" if in_round else "the route")


def _check_numbers(step: Step, number: int, in_round: int, in_trip: int) -> None:
    if not number or step.trip != in_trip + 1 or step.round not in (in_round, in_round + 1):
        before = f", after round {in_round} and trip {in_trip}" if number else ""
        raise RouteError(
            f"step {number} is in round {step.round} and trip {step.trip}{before}, "
            "but both count from 0 over the whole plan, with no gaps"
        )


def _check_end(job: Job, at: Hashable, what: str) -> None:
    end = job.depot if job.end is None else job.end
    if not job.ends_anywhere and at != end:
        raise RouteError(f"{what} ends at {shown(at)}, not at {shown(end)}")


def _check_move(network: Network, step: Step, at: Hashable, number: int) -> None:
    if not 0 <= step.edge < len(network.edges):
        raise RouteError(f"step {number} drives edge {step.edge}, which the network does not have")
    edge = network.edges[step.edge]
    if step.start != at:
        raise RouteError(
            f"step {number} starts at {shown(step.start)}, but the vehicle is at {shown(at)}"
        )
    if step.start == edge.start and step.end == edge.end:
        return
    if step.start != edge.end or step.end != edge.start:
        raise RouteError(
            f"step {number} goes from {shown(step.start)} to {shown(step.end)}, "
            f"but edge {step.edge} is {edge}"
        )
    if edge.oneway:
        raise RouteError(f"step {number} drives one-way edge {step.edge} ({edge}) the wrong way")
