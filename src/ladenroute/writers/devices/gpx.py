"""GPX 1.1: a track along the streets' real shapes, with a waypoint at each site and break."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import groupby, repeat

from ladenroute.model.geography import Point
from ladenroute.model.plan import Tally, by_round
from ladenroute.model.solution import Solution
from ladenroute.writers.devices.file_sets import ending_of, mark_of, padded
from ladenroute.writers.devices.options import DeviceOptions
from ladenroute.writers.devices.parts import Part, file_parts
from ladenroute.writers.devices.text import coordinates, markup
from ladenroute.writers.fleet_wording import remarks_on
from ladenroute.writers.halts import Halt, halts_of
from ladenroute.writers.places import PlaceNames
from ladenroute.writers.round_names import file_keys_of, titles_of
from ladenroute.writers.track import geography_of, track_points
from ladenroute.writers.wording import reload_word, title_of

# A point, and with a fleet its timestamp.
_Track = list[tuple[Point, str]]


def render_files(solution: Solution, options: DeviceOptions) -> dict[str, str]:
    names = PlaceNames(solution.network).of_sites(solution.fleet.sites)
    names |= {site.at: site.name for site in solution.job.sites if site.name}
    rounds, files = by_round(solution.trip_tallies) or [[]], {}
    has_clock = bool(solution.job.fleet and solution.route.steps)
    halts, remarks = halts_of(solution) if has_clock else [[]] * len(rounds), remarks_on(solution)
    titles, keys = titles_of(solution) or [""], file_keys_of(solution) or [""]
    for number, tracks in enumerate(_tracks(solution, options), 1):
        title = title_of(solution.network)
        if own_title := titles[number - 1]:
            title = f"{own_title}: {title}"
        elif has_clock:
            title = f"{solution.rounds[number - 1].name}, {title}"
        if len(rounds) > 1 and not own_title:  # Devices show only the start of a name.
            title = f"Round {number}: {title}"
        waypoints = dict(_waypoints(solution, rounds[number - 1], halts[number - 1], names))
        for at, track in enumerate(tracks, 1):
            parts = _parts(track, options.max_points)
            for part, timed in enumerate(parts, 1):
                name = f"{part}/{len(parts)} {title}" if len(parts) > 1 else title
                leg = padded(at, len(tracks)) if options.legs else ""
                ending = ending_of(
                    (number, len(rounds)), leg, (part, len(parts)), key=keys[number - 1]
                )
                name, points = f"Leg {at}: {name}" if leg else name, dict(timed)
                own = {key: spot for key, spot in waypoints.items() if not leg or spot in points}
                files[ending] = _document(
                    name, timed, own, remarks, mark_of(ending) if own_title else ""
                )
    return files


def _tracks(solution: Solution, options: DeviceOptions) -> list[list[_Track]]:
    """Return each round's tracks: its only one, or one for each leg."""
    if options.legs or solution.job.fleet:
        parts = file_parts(solution, DeviceOptions(legs=options.legs))
        rounds = groupby(parts, lambda part: part.section.course.round)
        return [list(map(_track_of, own)) for _, own in rounds]
    geography = geography_of(solution.network, "GPX", earth=True)
    spans = [one.steps for one in solution.round_tallies] or [range(0)]
    return [[[(point, "") for point in track_points(solution, geography, span)]] for span in spans]


def _track_of(part: Part) -> _Track:
    times = part.timestamps if part.section.course.called else repeat("")
    return list(zip(part.points, times, strict=False))


def _waypoints(
    solution: Solution, trips: list[Tally], halts: list[Halt], names: Mapping[Hashable, str]
) -> Iterator[tuple[str, Point]]:
    """Yield the name and the place of each site that this round uses, and each wait and break."""
    job, steps = solution.job, solution.route.steps
    positions = geography_of(solution.network, "GPX", earth=True).positions
    for trip in trips:
        site = steps[trip.steps[-1]].end if job.collect else steps[trip.steps[0]].start
        if (trip.services or trip.demand) and site in solution.fleet.sites:
            yield f"{reload_word(job).capitalize()} {names[site]}", positions[site]
    for halt in halts:
        if halt.kind in ("wait", "break"):
            yield halt.timed_text, positions[halt.vertex]


def _parts(points: _Track, max_points: int | None) -> list[_Track]:
    """Split a track into parts, each of which begins at the point where the last one ended."""
    if max_points is None or len(points) <= max_points:
        return [points]
    return [points[at : at + max_points] for at in range(0, len(points) - 1, max_points - 1)]


def _document(
    title: str, track: _Track, waypoints: Mapping[str, Point], remarks: str, mark: str
) -> str:
    """It needs a `mark` if its title does not show that it is a part."""
    description = f"<desc>{markup(remarks)}</desc>" if remarks else ""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        *([f"<!-- {mark} -->"] if mark else []),
        '<gpx version="1.1" creator="ladenroute" xmlns="http://www.topografix.com/GPX/1/1">',
        f"<metadata>{_name(title)}{description}</metadata>",
        *(f"<wpt {lat_lon(point)}>{_name(name)}</wpt>" for name, point in waypoints.items()),
        f"<trk>{_name(title)}<trkseg>",
        *(track_point(*one) for one in track),
        "</trkseg></trk>",
        "</gpx>",
    ]
    return "\n".join(lines) + "\n"


def track_point(point: Point, time: str) -> str:
    if not time:
        return f"<trkpt {lat_lon(point)}/>"
    return f"<trkpt {lat_lon(point)}><time>{time}</time></trkpt>"


def lat_lon(point: Point) -> str:
    """Return the attributes that place a GPX point."""
    return 'lat="{}" lon="{}"'.format(*coordinates(point))


def _name(text: str) -> str:
    return f"<name>{markup(text)}</name>"
