"""Drive a route step by step. Shares no code with the search, so that it can catch its faults."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ladenroute.model.errors import RouteError, shown
from ladenroute.model.faults import FLEET_FAULTS, Fault, first_of_each_kind
from ladenroute.model.fleet import Fleet, fleet_of
from ladenroute.model.fleet_checker import fleet_faults
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.passes import passes_of
from ladenroute.model.plan import (
    Round,
    Tally,
    Trip,
    as_rounds,
    as_trip,
    cost_of_trips,
    tally_rounds,
    totals_of,
    trip_spans,
)
from ladenroute.model.route import OutdatedRoute, Route
from ladenroute.model.skip_checker import (
    edges_in_reach,
    skipped_beside_services,
    skipped_by_turns,
    skipped_near_route,
)
from ladenroute.model.step_checker import arcs_of, end_faults, step_faults
from ladenroute.model.tallying import DrivenTrip, Tallier
from ladenroute.model.turn_checker import NO_TURN, State, TurnChecker
from ladenroute.model.turning import TurnRules


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """What a route comes to as it is driven, and every rule that it breaks.

    `totals` holds its `distance`, and with a vehicle its `time` in seconds, `energy` and `money`.
    """

    cost: float
    totals: dict[str, Any]
    rounds: tuple[Round, ...] = field(repr=False)
    trips: tuple[Trip, ...] = field(repr=False)
    faults: tuple[Fault, ...]


def check_route(network: Network, job: Job, route: Route) -> float:
    return Checker(network, job).cost_of(route)


class Checker:
    """Evaluates routes of one job. It works out each vehicle type's passes and turns only once."""

    def __init__(self, network: Network, job: Job, fleet: Fleet | None = None) -> None:
        self._network, self._job, self.fleet = network, job, fleet or fleet_of(network, job)
        self.passes = [passes_of(network, one) for one in self.fleet.types]
        self.turn_rules = [TurnRules(network, one.job_within(job)) for one in self.fleet.types]
        self._turns = [
            TurnChecker(rules) if rules.take_time or not rules.are_free else None
            for rules in self.turn_rules
        ]
        # Only turns that a search minds can bear on what it must skip.
        self._turns_of_search = None if self.turn_rules[0].are_free else self._turns[0]

    def prepare(self, skipped: tuple[int, ...]) -> None:
        """Do ahead all that needs no route, so that a search that is stopped can end soon."""
        for turns in filter(None, self._turns):
            turns.prepare()
        if skipped and not self.fleet.is_listed:
            _ = self._edges_in_reach

    def evaluate(self, route: Route) -> Evaluation:
        trips, faults = self.drive(route)
        rounds = tally_rounds(trips)
        return Evaluation(
            cost=cost_of_trips(trips),
            totals=totals_of(rounds, self.fleet.units),
            rounds=as_rounds(rounds, route),
            trips=tuple(map(as_trip, trips)),
            faults=tuple(faults),
        )

    def cost_of(self, route: Route, *, limits: bool = True) -> float:
        return cost_of_trips(self.checked_trips(route, limits=limits))

    def checked_trips(self, route: Route, *, limits: bool = True) -> list[Tally]:
        """Raises RouteError at the first fault. Without `limits`, it overlooks the fleet's."""
        trips, faults = self.drive(route)
        if faults := [fault for fault in faults if limits or fault.kind not in FLEET_FAULTS]:
            raise RouteError(next(first_of_each_kind(faults)))
        return trips

    def tally(self, route: Route) -> list[Tally]:
        """The trips of a route that has been checked."""
        return self.drive(route, is_checked=True)[0]

    def drive(
        self, route: Route, *, is_checked: bool = False, is_part: bool = False
    ) -> tuple[list[Tally], list[Fault]]:
        """The sums over each trip, and all faults, with those first that may cause others.

        If the route `is_part` of a plan, it need not serve every street.
        """
        network, job, fleet, steps = self._network, self._job, self.fleet, route.steps
        if isinstance(route, OutdatedRoute):
            raise RouteError(f"the route does not fit this reading of the map. {route.advice}")
        arcs, faults = arcs_of(network, steps), list[Fault]()
        types = self._types_of_rounds(route, faults)
        if not is_checked:
            drivers = {r: (fleet.types[t], self.passes[t].is_open) for r, t in types.items()}
            faults += step_faults(network, route, arcs, drivers, fleet, is_part)
            if self._must_move(route):
                faults += end_faults(fleet.types[0], job.depot, None, "the route")

        drives, states = [], list[State]()
        for span in trip_spans(steps):
            number = types[steps[span.start].round]
            turn_costs = [NO_TURN] * len(span)
            if turns := self._turns[number]:
                passed, turn_costs = turns.drive(steps, arcs, span, None if is_checked else faults)
                states += passed
            drives.append(DrivenTrip(span, fleet.types[number], self.passes[number], turn_costs))
        is_walk = not any(fault.kind in ("step", "oneway", "limit", "turn") for fault in faults)
        trips = Tallier(network, job, steps, arcs, faults).trips(drives)
        if not is_checked:
            for edge in self._wrongly_skipped(route, states, len(trips)) if is_walk else ():
                message = f"edge {edge} ({network.edges[edge]}) is skipped, but it can be reached"
                faults.append(Fault("skipped", None, message, edge=edge))
            faults += fleet_faults(fleet, job.collect, route, trips)
        return trips, faults

    def _types_of_rounds(self, route: Route, faults: list[Fault]) -> dict[int, int]:
        """Each round's place among the fleet's types. One that names none gets the first."""
        types = dict.fromkeys({0, *(step.round for step in route.steps)}, 0)
        names = [one.name for one in self.fleet.types]
        if self.fleet.is_listed and route.steps and (route.vehicles or len(names) > 1):
            for round in sorted(types):
                name = route.vehicles[round] if 0 <= round < len(route.vehicles) else None
                if name in names:
                    types[round] = names.index(name)
                else:
                    has = "no vehicle" if name is None else f"the vehicle {shown(name)}"
                    known = ", ".join(map(shown, names))
                    faults.append(
                        Fault(
                            "vehicle", round, f"round {round} has {has}, and the fleet has {known}"
                        )
                    )
        return types

    def _must_move(self, route: Route) -> bool:
        """A fleet with nothing to serve stays at home, but a single trip drives to its end."""
        return not route.steps and self.fleet.is_one_trip

    @cached_property
    def _edges_in_reach(self) -> set[int]:
        return edges_in_reach(self._network, self._job, self.fleet.sites, self._turns_of_search)

    def _wrongly_skipped(self, route: Route, states: list[State], trips: int) -> list[int]:
        """The skipped edges that could have been served."""
        network, turns = self._network, self._turns_of_search
        if self.fleet.is_listed:  # Each type has its own reach, so only what a trip passes is sure.
            loaded = {step.trip for step in route.steps if step.service}
            return sorted({s.edge for s in route.steps if s.trip in loaded} & set(route.skipped))
        skipped = self._edges_in_reach.intersection(route.skipped) if route.skipped else set()
        if not skipped or self.fleet.sites:
            return sorted(skipped)
        if self.fleet.has_rounds or trips > 1:
            return sorted(set(skipped_beside_services(network, route, skipped, states, turns)))
        if turns:
            return sorted(set(skipped_by_turns(route, skipped, states, *turns.links)))
        return sorted(set(skipped_near_route(network, self._job, route, skipped)))
