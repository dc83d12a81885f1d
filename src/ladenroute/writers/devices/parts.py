"""Share a plan out among files that a device can hold, each named and leading to the next."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import accumulate, pairwise

from ladenroute.model.geography import Point
from ladenroute.model.solution import Solution
from ladenroute.writers.devices.course import Action, Course, Cue, courses_of
from ladenroute.writers.devices.file_sets import ending_of, mark_of, padded
from ladenroute.writers.devices.legs import legs_in
from ladenroute.writers.devices.options import DeviceOptions
from ladenroute.writers.devices.section import Boundary, Section, whole
from ladenroute.writers.devices.text import first_words, utf8_size
from ladenroute.writers.round_names import titles_of, without_word_round
from ladenroute.writers.track import point_between
from ladenroute.writers.wording import short_name

# A course must have times. A fixed start gives the same plan the same bytes.
START = datetime(2020, 1, 1, tzinfo=UTC)
_LONGEST_NAME = 15
# A file ends so many metres past its last turn, since OsmAnd announces none at a file's ends.
_RUN_ON = 10.0


@dataclass(frozen=True)
class Part:
    """What one file holds. Its `label` reads like "R2 L07", and `ending` goes into its file name.

    The label of a round with a title of its own begins with that, cut to fit a device.
    If it `runs_on`, it meets the files before and after it a little past the section's ends.
    """

    section: Section
    ending: str
    label: str
    numbers: str  # Of its leg and its part, as in " L07 P2".
    next_label: str
    runs_on: bool

    @property
    def name(self) -> str:
        """The name on a device, which tells parts and plans apart in the few letters kept."""
        course = self.section.course
        called = "" if course.title else course.called
        label = f"{self.label} {called}".strip() or short_name(course.solution.network.name)
        room = _LONGEST_NAME - len(course.plan) - 1
        if utf8_size(self.label) > room:
            return self.label[:_LONGEST_NAME]
        return f"{first_words(label, room, utf8_size) or 'Route'} {course.plan}"

    @property
    def title(self) -> str:
        """The name where there is room, which holds a fleet's round in full."""
        course = self.section.course
        if course.title:
            return f"{course.title}{self.numbers} {course.plan}"
        return f"{self.label} {course.called} {course.plan}".strip() if course.called else self.name

    @property
    def begins(self) -> int:
        """The second of the day from which its `seconds` count. Only a fleet has a start."""
        course = self.section.course
        return round(self._at_places(course.seconds)[0]) if course.called else 0

    @property
    def timestamps(self) -> list[str]:
        begins = self.begins
        return [timestamp(begins + seconds) for seconds in self.seconds]

    @property
    def mark(self) -> str:
        return mark_of(self.ending)

    @cached_property
    def cues(self) -> list[Cue]:
        """Its cues, whose points count from the start of the file."""
        cues = [
            cue._replace(point=cue.point - self.section.start.point) for cue in self.section.cues
        ]
        if label := self.next_label:
            cues.append(Cue(len(self.points) - 1, 0, f"Open {label}", Action.NEXT, street=label))
        return cues

    @cached_property
    def points(self) -> list[Point]:
        points = self.section.course.points
        return [
            point_between(points[at], points[at + 1], share) if share else points[at]
            for at, share in self._places
        ]

    @cached_property
    def metres(self) -> list[float]:
        return self._from_start(self.section.course.metres)

    @cached_property
    def seconds(self) -> list[int]:
        """The time at each point. No two are the same, since devices find a cue's point by it."""
        seconds = map(round, self._from_start(self.section.course.seconds))
        return list(accumulate(seconds, lambda before, own: max(own, before + 1)))

    @cached_property
    def _places(self) -> list[tuple[int, float]]:
        """Each point of the file, as a point of the course and a share of the way to the next."""
        first, last = self.section.start.point, self.section.end.point
        places = [(first, self._run_on(first)), *((at, 0.0) for at in range(first + 1, last + 1))]
        if last > first and (share := self._run_on(last)):
            places.append((last, share))
        return places

    def _run_on(self, point: int) -> float:
        """Return how far past a cut one file hands over to the next, as a share of the segment."""
        metres = self.section.course.metres
        if not (self.runs_on and 0 < point < len(metres) - 1):
            return 0.0
        return _RUN_ON / max(metres[point + 1] - metres[point], 3 * _RUN_ON)

    def _at_places(self, totals: list[float]) -> list[float]:
        return [
            totals[at] + (share and share * (totals[at + 1] - totals[at]))
            for at, share in self._places
        ]

    def _from_start(self, totals: list[float]) -> list[float]:
        own = self._at_places(totals)
        return [total - own[0] for total in own]


def timestamp(seconds: float) -> str:
    return f"{START + timedelta(seconds=round(seconds)):%Y-%m-%dT%H:%M:%SZ}"


def file_parts(solution: Solution, options: DeviceOptions) -> Iterator[Part]:
    """Yield the files of all rounds, in the order in which they are driven."""
    runs_on = options.max_points != 2  # Two points leave no room for a turn between them.
    titles = titles_of(solution)
    for course in courses_of(solution):
        legs, named = _legs_with_last_turn(course) if options.legs else [whole(course)], []
        for at, leg in enumerate(legs, 1):
            sections = list(_within_limits(leg, options))
            leg_number = padded(at, len(legs)) if options.legs else ""
            for part, section in enumerate(sections, 1):
                round_of, part_of = (course.round, course.rounds), (part, len(sections))
                ending = ending_of(round_of, leg_number, part_of, key=course.key)
                numbers = (
                    ending_of((1, 1), leg_number, part_of).replace("-leg-", " L").replace("-", " P")
                )
                stem = ending_of(round_of).replace("-round-", "R")
                if course.title:
                    stem = _short_title(titles, course.round, _LONGEST_NAME - max(len(numbers), 5))
                named.append((section, ending, f"{stem}{numbers}".strip(), numbers))
        next_labels = [*(label for _, _, label, _ in named[1:]), ""]
        for one, label in zip(named, next_labels, strict=True):
            yield Part(*one, label, runs_on)


def _short_title(titles: list[str], round: int, room: int) -> str:
    """A round's title in so many bytes. It keeps a number at its end, which tells it apart."""

    def cut(title: str) -> str:
        if utf8_size(title) > room:
            title = without_word_round(title)
        head, _, last = title.rpartition(" ")
        tail = f" {last}" if head and utf8_size(last) <= (2 if last.isalpha() else 4) else ""
        text = title.removesuffix(tail).encode()[: max(0, room - utf8_size(tail))]
        return text.decode(errors="ignore").rstrip() + tail

    own = cut(titles[round - 1])
    is_clear = sum(cut(title) == own for title in titles) == 1
    return own if is_clear else cut(f"{titles[round - 1]} #{round}")


def _legs_with_last_turn(course: Course) -> list[Section]:
    """Return the legs for a device: each ends with the turn that opens the next one on paper."""
    cuts = [Boundary(0, 0), *(_cut_after(course, leg.end.point) for leg in legs_in(course))]
    return [Section(course, start, end) for start, end in pairwise(cuts)]


def _cut_after(course: Course, point: int) -> Boundary:
    return Boundary(point, course.cues_through(point))


def _within_limits(section: Section, options: DeviceOptions) -> Iterator[Section]:
    start = section.start
    while (end := _next_cut(Section(section.course, start, section.end), options)) != section.end:
        yield Section(section.course, start, end)
        start = end
    yield Section(section.course, start, end)


def _next_cut(rest: Section, options: DeviceOptions) -> Boundary:
    """Return where the first file of `rest` ends: after an instruction, or else in mid-street."""
    course, start, is_osmand = rest.course, rest.start, options.gpx == "osmand"
    last = min(rest.end.point, _last_point_with_room(rest, options))
    if is_osmand:
        last = min(last, max(course.return_to(start.point) - 1, start.point + 1))
    if options.max_cues:
        # One cue opens the next file, and each file but the first begins with one more.
        surplus = start.cue + options.max_cues - 1 - bool(start.cue)
        if surplus < course.cues_through(last):
            last = course.cues[surplus].point - 1
            if last <= start.point:  # Too many cues share a point, so the next file has the rest.
                return Boundary(course.cues[surplus].point, surplus)
    if last == rest.end.point:
        return rest.end
    cues = course.cues[course.cues_through(start.point) : course.cues_through(last)]
    points = [cue.point for cue in reversed(cues)] or [last]
    if is_osmand and not options.legs and not (options.max_points or options.max_cues):
        # The longer the course stays away from the next file's start, the fewer files it takes.
        return _cut_after(course, max(points, key=course.return_to))
    return _cut_after(course, points[0])


def _last_point_with_room(rest: Section, options: DeviceOptions) -> int:
    """Return the furthest point at which a file can end and keep to `max_points`."""
    course, start, most = rest.course, rest.start, options.max_points
    if not most:
        return rest.end.point

    def size(last: int) -> int:
        count = last - start.point + 1 + (last < len(course.points) - 1)
        if options.gpx == "osmand":  # Each waypoint may need a track point of its own.
            cues = course.cues[start.cue : course.cues_through(last)]
            count += 1 + sum(cue.action is not Action.NONE for cue in cues)
        return count

    further = range(start.point + 2, min(start.point + most, rest.end.point + 1))
    return start.point + 1 + bisect_right(further, most, key=size)
