"""A course in Garmin's Training Center XML, version 2."""

from ladenroute.model.geography import Point
from ladenroute.model.solution import Solution
from ladenroute.writers.devices.course import Action, Cue
from ladenroute.writers.devices.options import DeviceOptions
from ladenroute.writers.devices.parts import Part, file_parts
from ladenroute.writers.devices.short_names import ShortNames
from ladenroute.writers.devices.text import coordinates, markup
from ladenroute.writers.fleet_wording import remarks_on
from ladenroute.writers.manoeuvres import Manoeuvre

_NAMESPACE = "http://www.garmin.com/xmlschemas/TrainingCenterDatabase/v2"
_LONGEST_POINT_NAME = 10
_POINT_TYPES = {
    None: "Generic",
    Manoeuvre.STRAIGHT: "Straight",
    Manoeuvre.KEEP_LEFT: "Left",
    Manoeuvre.KEEP_RIGHT: "Right",
    Manoeuvre.BEAR_LEFT: "Left",
    Manoeuvre.BEAR_RIGHT: "Right",
    Manoeuvre.LEFT: "Left",
    Manoeuvre.RIGHT: "Right",
    Manoeuvre.SHARP_LEFT: "Left",
    Manoeuvre.SHARP_RIGHT: "Right",
    Manoeuvre.U_TURN: "Generic",
}


def render_files(solution: Solution, options: DeviceOptions) -> dict[str, str]:
    remarks = remarks_on(solution)
    parts = file_parts(solution, options.for_courses())
    names = ShortNames((edge.name for edge in solution.network.edges), len)
    return {part.ending: _document(part, names, remarks) for part in parts}


def _document(part: Part, names: ShortNames, remarks: str) -> str:
    points = part.points
    times, called = part.timestamps, part.section.course.title or part.section.course.called
    notes = " ".join(filter(None, (called and f"{part.title}.", remarks)))
    moments = [
        f"<Time>{time}</Time>{_position('Position', point)}"
        for time, point in zip(times, points, strict=True)
    ]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<TrainingCenterDatabase xmlns="{_NAMESPACE}">',
        f"<!-- {part.mark} -->",
        f"<Courses><Course><Name>{markup(part.name)}</Name>",
        f"<Lap><TotalTimeSeconds>{part.seconds[-1]}</TotalTimeSeconds>"
        f"<DistanceMeters>{part.metres[-1]:.2f}</DistanceMeters>"
        f"{_position('BeginPosition', points[0])}{_position('EndPosition', points[-1])}"
        "<Intensity>Active</Intensity></Lap>",
        "<Track>",
        *(
            f"<Trackpoint>{moment}<DistanceMeters>{metres:.2f}</DistanceMeters></Trackpoint>"
            for moment, metres in zip(moments, part.metres, strict=True)
        ),
        "</Track>",
        *([f"<Notes>{markup(notes)}</Notes>"] if notes else []),
        *(
            f"<CoursePoint><Name>{markup(_name(cue, names))}</Name>{moments[cue.point]}"
            f"<PointType>{_POINT_TYPES[cue.manoeuvre]}</PointType>"
            f"<Notes>{markup(cue.sentence)}</Notes></CoursePoint>"
            for cue in part.cues
        ),
        "</Course></Courses>",
        "</TrainingCenterDatabase>",
    ]
    return "\n".join(lines) + "\n"


def _name(cue: Cue, names: ShortNames) -> str:
    """Return a cue's short name. It spells out U-turns and exits, for which TCX has no sign."""
    action = cue.action.value
    if cue.manoeuvre is Manoeuvre.U_TURN:
        return f"U, {action}" if action else "U-turn"
    if cue.exit:
        number = cue.exit.number
        forms = f"{action} Exit {number}".strip(), f"{action} Ex {number}", f"Exit {number}"
        return next(form for form in forms if len(form) <= _LONGEST_POINT_NAME)
    if not action:
        return names.shortened(cue.street, _LONGEST_POINT_NAME) or _POINT_TYPES[cue.manoeuvre]
    room = _LONGEST_POINT_NAME - len(action) - 1
    if cue.action is Action.NEXT:  # The last number of the next label is the one that changes.
        label = cue.street if len(cue.street) <= room else cue.street.split()[-1][:room]
        return f"{action} {label}"
    return f"{action} {names.in_whole_words(cue.street, room)}".strip()


def _position(tag: str, point: Point) -> str:
    lat, lon = coordinates(point)
    return (
        f"<{tag}><LatitudeDegrees>{lat}</LatitudeDegrees>"
        f"<LongitudeDegrees>{lon}</LongitudeDegrees></{tag}>"
    )
