"""The checker's view of steps: each follows the last, and each required edge is served once."""

from collections.abc import Hashable, Iterator, Sequence

from ladenroute.model.days import days_due
from ladenroute.model.errors import shown
from ladenroute.model.faults import Fault
from ladenroute.model.fleet import Fleet, VehicleType
from ladenroute.model.network import Network
from ladenroute.model.passes import NO_ARC
from ladenroute.model.route import Route, Step, day_of


def arcs_of(network: Network, steps: Sequence[Step]) -> list[int]:
    """The arc that each step drives, or NO_ARC if its edge does not join its vertices."""
    edges, arcs = network.edges, [NO_ARC] * len(steps)
    for number, step in enumerate(steps):
        if 0 <= step.edge < len(edges):
            edge = edges[step.edge]
            if step.start == edge.start and step.end == edge.end:
                arcs[number] = 2 * step.edge
            elif step.start == edge.end and step.end == edge.start:
                arcs[number] = 2 * step.edge + 1
    return arcs


def step_faults(
    network: Network,
    route: Route,
    arcs: list[int],
    drivers: dict[int, tuple[VehicleType, list[bool]]],
    fleet: Fleet,
    is_part: bool = False,
) -> Iterator[Fault]:
    """`drivers` holds each round's vehicle type, and the arcs that are open to it."""
    waiting = {
        index: list(days_due(edge.days, fleet.days))
        for index, edge in enumerate(network.edges)
        if edge.required
    }
    for index in route.skipped:
        if waiting.pop(index, None) is None:
            yield Fault("skipped", None, f"edge {index} is listed as skipped, but needs no service")

    (vehicle_type, is_open), in_round, in_trip = drivers[0], 0, 0
    at = vehicle_type.origin
    for number, (step, arc) in enumerate(zip(route.steps, arcs, strict=True)):
        if step.trip != in_trip or step.round != in_round:
            yield from _numbering_faults(step, number, in_round, in_trip)
            if step.round != in_round:
                yield from end_faults(vehicle_type, at, in_round, f"round {in_round}")
                vehicle_type, is_open = drivers[step.round]
                at = vehicle_type.origin
            in_round, in_trip = step.round, step.trip
        if step.start != at or arc == NO_ARC or not is_open[arc]:
            yield from _move_faults(network, step, number, at, arc, is_open)
        if step.service and arc != NO_ARC:
            due, day = waiting.get(step.edge, []), day_of(route, in_round)
            if None in due or day in due:
                due.remove(None if None in due else day)
            else:
                when = f" on {day}" if day and step.edge in waiting else ""
                message = f"step {number} serves edge {step.edge}, which is not waiting{when}"
                yield Fault("day" if due else "service", in_round, message, number)
        at = step.end

    for index in route.undone if fleet.is_listed else ():
        if waiting.get(index):
            waiting[index].pop()
        else:
            yield Fault("skipped", None, f"edge {index} is listed as undone, but needs no service")
    for index, due in () if is_part else waiting.items():
        for day in due:
            when = f" on {day}" if day else ""
            message = f"required edge {index} ({network.edges[index]}) is not served{when}"
            yield Fault("unserved", None, message, edge=index)
    if route.steps:
        yield from end_faults(
            vehicle_type, at, in_round, f"round {in_round}" if in_round else "the route"
        )


def end_faults(
    vehicle_type: VehicleType, at: Hashable, round: int | None, what: str
) -> Iterator[Fault]:
    if (end := vehicle_type.end) is not None and at != end:
        yield Fault("end", round, f"{what} ends at {shown(at)}, not at {shown(end)}")


def _numbering_faults(step: Step, number: int, in_round: int, in_trip: int) -> Iterator[Fault]:
    if not number or step.trip != in_trip + 1 or step.round not in (in_round, in_round + 1):
        before = f", after round {in_round} and trip {in_trip}" if number else ""
        yield Fault(
            "step",
            step.round,
            f"step {number} is in round {step.round} and trip {step.trip}{before}, "
            "but both count from 0 over the whole plan, with no gaps",
        )


def _move_faults(
    network: Network, step: Step, number: int, at: Hashable, arc: int, is_open: list[bool]
) -> Iterator[Fault]:
    start, drives = shown(step.start), f"step {number} drives"
    if not 0 <= step.edge < len(network.edges):
        yield Fault(
            "step", step.round, f"{drives} edge {step.edge}, which the network does not have"
        )
        return
    edge = network.edges[step.edge]
    if step.start != at:
        message = f"step {number} starts at {start}, but the vehicle is at {shown(at)}"
        yield Fault("step", step.round, message, number)
    if arc == NO_ARC:
        goes = f"step {number} goes from {start} to {shown(step.end)}"
        yield Fault("step", step.round, f"{goes}, but edge {step.edge} is {edge}")
    elif edge.oneway and arc & 1:
        message = f"{drives} one-way edge {step.edge} ({edge}) the wrong way"
        yield Fault("oneway", step.round, message, number)
    elif not is_open[arc]:
        message = f"{drives} edge {step.edge} ({edge}), whose limits the round's vehicle exceeds"
        yield Fault("limit", step.round, message, number)
