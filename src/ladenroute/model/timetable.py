"""Run the clock over a round: when each step begins, and its reloads, waits and breaks."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ladenroute.model.fleet import VehicleType
from ladenroute.model.hours import CLOCK_TOLERANCE, Hours, clock_text, earliest, hours_text

_STATED_TOLERANCE = 1e-3  # Seconds: other programs round what they store.


class Activity(NamedTuple):
    """A step, or a reload if `step` is None. It lies wholly inside one span of its `hours`.

    The seconds of the `turn` into a step come before it. A break may be taken before any step. A
    reload follows at once, unless its site is shut.
    """

    step: int | None
    seconds: float
    hours: Hours = ()
    turn: float = 0.0


class Pause(NamedTuple):
    """A time at which the vehicle stands, before that step. After a round, it is the next one."""

    kind: Literal["reload", "wait", "break"]
    begins: float
    seconds: float
    before_step: int


class Timetable(NamedTuple):
    """For each activity: when it `begins`, and the wait before it.

    Each of the `faults` is its kind, its message and its step.
    """

    begins: list[float]
    waits: list[float]
    faults: list[tuple[Literal["clock", "hours", "break"], str, int | None]]


class _Label(NamedTuple):
    """One way to have done the activities so far, by `now` at the soonest.

    It has `worked` so long since its last break. That break could end as late as `latest_rest`,
    and so take in a later wait, which would else count as work.
    """

    now: float
    worked: float
    latest_rest: float
    began: float = 0.0
    follows_break: bool = False
    before: "_Label | None" = None


def timetable_of(
    activities: Sequence[Activity], vehicle_type: VehicleType, stated: Sequence[float] | None
) -> Timetable:
    """With the `stated` time of each activity that is a step, or else with the best times."""
    stated = stated or _best_times(activities, vehicle_type)
    timetable, now, rested = Timetable([], [], []), vehicle_type.start, vehicle_type.start
    pause, faults = vehicle_type.break_seconds, timetable.faults
    for (step, seconds, hours, turn), begins in zip(activities, stated, strict=True):
        what, now = "a reload" if step is None else f"step {step}", now + turn
        if step is None:
            begins = _in_hours_if_possible(hours, now, seconds)
        elif begins < now - _STATED_TOLERANCE:
            early = f"{now - begins:,.4g} s before the vehicle can be there"
            faults.append(
                ("clock", f"{what} begins at {clock_text(max(0, begins))}, {early}", step)
            )
        if hours and not any(
            opens - _STATED_TOLERANCE <= begins and begins + seconds <= closes + _STATED_TOLERANCE
            for opens, closes in hours
        ):
            takes = f"{clock_text(max(0, begins))} to {clock_text(max(0, begins) + seconds)}"
            faults.append(
                ("hours", f"{what} takes from {takes}, outside {hours_text(hours)}", step)
            )
        wait = begins - now if begins > now + CLOCK_TOLERANCE else 0.0
        if pause and wait >= pause - _STATED_TOLERANCE:
            rested = begins
        timetable.begins.append(now + wait)
        timetable.waits.append(wait)
        now += wait + seconds
        if now - rested > vehicle_type.break_after + _STATED_TOLERANCE:
            since = f"no break since {clock_text(rested)}"
            faults.append(("break", f"{what} ends at {clock_text(now)}, with {since}", step))
            rested = now
    return timetable


def _best_times(activities: Sequence[Activity], vehicle_type: VehicleType) -> list[float]:
    """Those that end soonest. Where no times keep the rules, it goes on as early as it can."""
    if vehicle_type.break_after == math.inf:
        now, times = vehicle_type.start, []
        for _, seconds, hours, turn in activities:
            times.append(_in_hours_if_possible(hours, now + turn, seconds) if hours else now + turn)
            now = times[-1] + seconds
        return times
    labels = [_Label(vehicle_type.start, 0.0, vehicle_type.start)]
    for activity in activities:
        ways = [way for label in labels for way in _ways_on(label, activity, vehicle_type)]
        if not ways:
            begins, seconds = labels[0].now + activity.turn, activity.seconds
            ways = [_Label(begins + seconds, seconds, begins, begins, True, labels[0])]
        labels = []
        # Two that differ only by rounding would multiply.
        for way in sorted(ways, key=lambda way: (round(way.now, 6), way.worked, -way.latest_rest)):
            if not any(
                one.worked <= way.worked + 1e-7 and one.latest_rest >= way.latest_rest - 1e-7
                for one in labels
            ):
                labels.append(way)
    return _times_of(labels[0], activities)


def _ways_on(label: _Label, activity: Activity, vehicle_type: VehicleType) -> Iterator[_Label]:
    """In each span of its hours: at once, or after a break."""
    step, seconds, hours, turn = activity
    now, pause = label.now + turn, vehicle_type.break_seconds
    most, is_first = vehicle_type.break_after + CLOCK_TOLERANCE, True
    for opens, closes in hours or ((0.0, math.inf),):
        begins = max(now, opens)
        if (ends := begins + seconds) > closes + CLOCK_TOLERANCE:
            continue
        if (worked := max(label.worked + turn + seconds, ends - label.latest_rest)) <= most:
            yield _Label(
                ends, worked, min(label.latest_rest, closes - worked), begins, False, label
            )
        if step is None:  # Only the wait for a site to open can be a break, and it ends then.
            rests, latest = is_first and begins - now >= pause - CLOCK_TOLERANCE, begins
        else:
            begins, latest = max(now + pause, opens), closes - seconds
            rests = begins <= latest + CLOCK_TOLERANCE
        if rests and seconds <= most:
            yield _Label(begins + seconds, seconds, latest, begins, True, label)
        is_first = False


def _times_of(label: _Label, activities: Sequence[Activity]) -> list[float]:
    """Each break lasts as long as the work after it needs, which puts that work off."""
    soonest, rested = [], label.now - label.worked
    while label.before:
        soonest.append(rested if label.follows_break else label.began)
        rested = label.before.now - label.before.worked if label.follows_break else rested
        label = label.before
    now, times = label.now, []
    for activity, begins in zip(activities, reversed(soonest), strict=True):
        times.append(max(now + activity.turn, begins))
        now = times[-1] + activity.seconds
    return times


def _in_hours_if_possible(hours: Hours, now: float, seconds: float) -> float:
    begins = earliest(hours, now, seconds)
    return begins if begins < math.inf else now
