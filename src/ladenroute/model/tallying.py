"""Add up each trip's metres, seconds, energy and cost from its passes."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ladenroute.model.cost import Usage, energy_of
from ladenroute.model.faults import Fault
from ladenroute.model.fleet import VehicleType
from ladenroute.model.hours import ALWAYS, in_common
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.passes import NO_ARC, PassTable
from ladenroute.model.plan import Tally
from ladenroute.model.route import Step
from ladenroute.model.timetable import Activity, Pause, timetable_of
from ladenroute.model.turn_checker import TurnMetres

_LOAD_TOLERANCE = 1e-7  # Of the heaviest trip's demand: other programs round what they store.


class DrivenTrip(NamedTuple):
    """One trip's steps and vehicle, with the turn before each step."""

    steps: range
    vehicle_type: VehicleType
    passes: PassTable
    turns: list[TurnMetres]


class Tallier:
    """It adds to the `faults` for a misstated load, and for a time that breaks a rule.

    A step with no arc counts for nothing.
    """

    def __init__(
        self,
        network: Network,
        job: Job,
        steps: Sequence[Step],
        arcs: list[int],
        faults: list[Fault],
    ) -> None:
        self._edges, self._collects, self._steps = network.edges, job.collect, steps
        self._arcs, self._faults = arcs, faults
        self._served = [
            network.edges[step.edge].demand if step.service and arc != NO_ARC else 0.0
            for step, arc in zip(steps, arcs, strict=True)
        ]

    def trips(self, drives: list[DrivenTrip]) -> list[Tally]:
        tolerance = _LOAD_TOLERANCE * max(map(self._demand, drives), default=0.0)
        rounds = groupby(drives, lambda drive: self._steps[drive.steps.start].round)
        return [trip for round, own in rounds for trip in self._round(round, list(own), tolerance)]

    def _demand(self, drive: DrivenTrip) -> float:
        """With what a vehicle that collects has on board as it sets out."""
        return math.fsum(self._served[drive.steps.start : drive.steps.stop]) + self._held(drive)

    def _held(self, drive: DrivenTrip) -> float:
        first, steps = drive.steps.start, self._steps
        is_first = first == 0 or steps[first - 1].round != steps[first].round
        return drive.vehicle_type.on_board if is_first and self._collects else 0.0

    def _round(self, round: int, drives: list[DrivenTrip], tolerance: float) -> Iterator[Tally]:
        vehicle_type, steps = drives[0].vehicle_type, self._steps
        by_trip = [self._activities(drive, is_first=not at) for at, drive in enumerate(drives)]
        activities, stated = [one for own in by_trip for one in own], None
        if vehicle_type.minds_hours:
            times = [0.0 if one.step is None else steps[one.step].time for one in activities]
            stated = None if None in times else [time or 0.0 for time in times]
        begins, waits, broken = timetable_of(activities, vehicle_type, stated)
        self._faults += (Fault(kind, round, message, step) for kind, message, step in broken)
        first = 0
        for drive, own in zip(drives, by_trip, strict=True):
            part, first = slice(first, first + len(own)), first + len(own)
            yield self._trip(drive, own, begins[part], waits[part], self._loads(drive, tolerance))

    def _activities(self, drive: DrivenTrip, *, is_first: bool) -> list[Activity]:
        span, vehicle_type, passes, turns = drive
        steps, pace, activities = self._steps, vehicle_type.seconds_per_metre, []
        for number, (_, turn) in zip(span, turns, strict=True):
            arc, serves = self._arcs[number], steps[number].service
            if arc == NO_ARC:
                activities.append(Activity(number, 0.0))
                continue
            seconds, hours = (
                (passes.service_seconds if serves else passes.travel_seconds)[arc],
                ALWAYS,
            )
            if vehicle_type.minds_hours:
                edge = self._edges[arc >> 1]
                hours = in_common(edge.open_hours[arc & 1], edge.hours if serves else ())
            activities.append(Activity(number, seconds, hours, turn * pace))
        if not (self._demand(drive) > 0 if vehicle_type.times_every_load else not is_first):
            return activities
        is_after = self._collects and vehicle_type.times_every_load
        site = vehicle_type.site_at(steps[span[-1]].end if is_after else steps[span[0]].start)
        if site.at == vehicle_type.start_at and site.seconds == 0:
            return activities
        reload = Activity(None, site.seconds or 0.0, site.hours)
        return [*activities, reload] if is_after else [reload, *activities]

    def _loads(self, drive: DrivenTrip, tolerance: float) -> list[tuple[float, float]]:
        """Each step's at its start, and its mean. They add up from the empty end, not to cancel."""
        span, collects, lighter, loads = drive.steps, self._collects, self._held(drive), []
        for number in span if collects else reversed(span):
            heavier = lighter + self._served[number]
            loads.append((lighter if collects else heavier, (lighter + heavier) / 2))
            lighter = heavier
        loads = loads if collects else loads[::-1]
        for number, (load, _) in zip(span, loads, strict=True):
            if not abs((step := self._steps[number]).load - load) <= tolerance:
                message = f"step {number} states a load of {step.load:g}, but it is {load:g}"
                self._faults.append(Fault("load", step.round, message))
                break
        return loads

    def _trip(
        self,
        drive: DrivenTrip,
        activities: list[Activity],
        begins: list[float],
        waits: list[float],
        loads: list[tuple[float, float]],
    ) -> Tally:
        span, vehicle_type, passes, turns = drive
        weight, sums, steps = vehicle_type.curb_weight, [(0.0, 0.0, 0.0, 0.0)], self._steps
        for number, (load, mean_load), (priced, turn) in zip(span, loads, turns, strict=True):
            if (arc := self._arcs[number]) != NO_ARC:
                metres, level = passes.metres[arc], passes.level_metres[arc]
                haul = metres * (weight + mean_load) + priced * (weight + load)
                sums.append((metres, level, haul, level * mean_load + turn * load))
        length, level, haul, moment = map(math.fsum, zip(*sums, strict=True))
        priced, turning = map(math.fsum, zip(*turns, strict=True))
        energy = energy_of(vehicle_type.vehicle, length + turning, level + turning, moment)
        step_seconds = [one.turn + one.seconds for one in activities if one.step is not None]
        reloading = math.fsum(one.seconds for one in activities if one.step is None)
        duration = math.fsum(step_seconds) + reloading + math.fsum(waits)
        services = [at for at in span if steps[at].service]
        return Tally(
            round=steps[span.start].round,
            vehicle_type=vehicle_type,
            steps=span,
            step_seconds=step_seconds,
            step_times=[
                at for at, one in zip(begins, activities, strict=True) if one.step is not None
            ],
            pauses=tuple(_pauses(drive, activities, begins, waits)),
            services=len(services),
            demand=self._demand(drive),
            length=length,
            cost=vehicle_type.rates.cost_of(Usage(length, priced, haul, duration, energy)),
            energy=energy,
            duration=duration,
            reloading=reloading,
            stops=sum(
                len(self._edges[steps[at].edge].stops)
                for at in services
                if self._arcs[at] != NO_ARC
            ),
        )


def _pauses(
    drive: DrivenTrip, activities: list[Activity], begins: list[float], waits: list[float]
) -> Iterator[Pause]:
    pause = drive.vehicle_type.break_seconds
    for at, (activity, time, wait) in enumerate(zip(activities, begins, waits, strict=True)):
        if wait or activity.step is None:
            step = activity.step
            step = (drive.steps.stop if at else drive.steps.start) if step is None else step
            if wait:
                is_break = pause and wait >= pause - 1e-3
                yield Pause("break" if is_break else "wait", time - wait, wait, step)
            if activity.step is None:
                yield Pause("reload", time, activity.seconds, step)
