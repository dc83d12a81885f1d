"""From the tracks of some files to outings: one vehicle's drive on one day, with its name."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ladenroute.model.days import WEEK
from ladenroute.model.text import printable
from ladenroute.readers.today.tracks.files import Logged, Track, tracks_in

_NIGHT = timedelta(hours=8)  # A logger that is silent for so long has begun another outing.
_EARLIEST_YEAR = 2000  # A logger whose clock is not set counts from 1970, 1980 or 1989.
_SAME_POINT = 1e-5  # Degrees.
_EXTENSIONS = re.compile(r"(\.(gpx|tcx|fit|xml))?(\.(gz|bz2))?$", re.IGNORECASE)
_PART = re.compile(r"(.*?)(?:-leg-(\d+))?(?:-(?<!-round-)(\d+))?", re.DOTALL)
_OUR_TITLE = re.compile(
    r"(?:Leg \d+: )?(?:\d+/\d+ )?(?:(Round \d+): )?(?:(.+?)[,:] )?Route(?: for .*)?"
)
_OUR_DAY = re.compile(rf"({'|'.join(WEEK)}) (.+)")


class Outing(NamedTuple):
    """`degrees` holds longitudes and latitudes. `seconds` are all NaN without times.

    `place` opens a message about it. No other has both its `name` and its `day`.
    """

    place: str
    name: str
    day: str | None
    degrees: np.ndarray
    seconds: np.ndarray
    remark: str


def outings_in(paths: Sequence[Path], *, has_days: bool) -> list[Outing]:
    """A file that is given twice counts once."""
    files = {path.resolve(): path for path in paths}.values()
    tracks = _with_parts_joined([track for path in files for track in tracks_in(path)])
    outings, taken = [], set[tuple[str, str | None]]()
    parts = [part for track in tracks for part in _by_night(track)]
    for track in parts:
        stem, when = track.name or _stem(track.path), _date_of(track)
        day = WEEK[when.weekday()] if when else None
        if has_days and track.is_ours and (named := _OUR_DAY.fullmatch(stem)):
            day, stem = named.groups()
        day, name, number = day if has_days else None, stem, 1
        while (name.casefold(), day) in taken:
            name = f"{stem} ({(number := number + 1)})"
        taken.add((name.casefold(), day))
        # A report must not show where a job was unpacked, nor anyone's folders.
        place = track.path.name if track.path.is_absolute() else str(track.path)
        if sum(other.path == track.path for other in parts) > 1:
            place += f", track {name}" + f" on {day}" * bool(day)
        degrees = np.array([point[:2] for point in track.points])
        outings.append(Outing(place, name, day, degrees, _seconds_of(track.points), track.remark))
    return outings


def _stem(path: Path) -> str:
    return printable(_EXTENSIONS.sub("", path.name, count=1)).strip() or "Track"


def _with_parts_joined(tracks: list[Track]) -> list[Track]:
    """This package's numbered files of one round are joined where one begins as the last ended."""
    families = defaultdict[object, list[tuple[list[int], str, Track]]](list)
    for at, track in enumerate(tracks):
        named = _PART.fullmatch(_stem(track.path)) if track.is_ours else None
        # A whole route that its user called day-2.gpx is no part of another.
        if named and named.lastindex != 1 and re.search(r"\d/\d|Leg \d|\b[PL]\d", track.name):
            numbers = [int(number or 0) for number in named.groups()[1:]]
            key = track.path.parent, named[1], track.path.suffix
            families[key].append((numbers, named[1], track))
        else:
            families[at].append(([], _stem(track.path), track))
    joined = list[Track]()
    for family in families.values():
        last = None
        for _, stem, track in sorted(family, key=lambda member: member[0]):
            if last and math.dist(last.points[-1][:2], track.points[0][:2]) < _SAME_POINT:
                last.points.extend(track.points[1:])
            else:
                name = _our_name(track.name, stem) if track.is_ours else track.name
                joined.append(last := track._replace(name=name))
    return joined


def _our_name(title: str, stem: str) -> str:
    """The round's own, from its title, or else from the file's name: a device's title is cut."""
    named = _OUR_TITLE.fullmatch(title)
    if named and named.lastindex:
        return named[2] or named[1]
    if key := re.fullmatch(r".*-round-(?:([A-Z][a-z]{2})-)?([^-]+)", stem):
        name = f"Round {int(key[2])}" if key[2].isdecimal() else key[2].replace("_", " ")
        return f"{key[1] or ''} {name}".strip()
    return stem


def _by_night(track: Track) -> Iterator[Track]:
    timed = [(at, time) for at, point in enumerate(track.points) if (time := _true_time(point))]
    cuts = [at for (_, one), (at, other) in pairwise(timed) if other - one > _NIGHT]
    for first, end in pairwise([0, *([] if track.is_ours else cuts), len(track.points)]):
        if end - first > 1 or not first:
            yield track._replace(points=track.points[first:end])


def _true_time(point: Logged) -> datetime | None:
    return point.time if point.time and _EARLIEST_YEAR <= point.time.year < 9000 else None


def _date_of(track: Track) -> date | None:
    """That of its middle. A time in UTC becomes the sun's time there, since no zone is known."""
    if track.is_ours or not (timed := [one for one in track.points if _true_time(one)]):
        return None
    lon, _, time = timed[len(timed) // 2]
    assert time is not None
    return (time if time.utcoffset() else time + timedelta(hours=lon / 15)).date()


def _seconds_of(points: list[Logged]) -> np.ndarray:
    """Since 1970. Missing times are filled in, and times that do not advance count as none."""
    epoch = datetime(1970, 1, 1, tzinfo=UTC)
    timed = {at: (one.time - epoch).total_seconds() for at, one in enumerate(points) if one.time}
    seconds = np.array(list(timed.values()))
    if len(timed) < max(2, len(points) / 2) or (np.diff(seconds) > 0).mean() < 0.05:
        return np.full(len(points), np.nan)
    # The parts of a planned round each count from one start, and a logger's clock may be set back.
    rising = seconds[0] + np.append(0, np.diff(seconds).clip(0).cumsum())
    return np.asarray(np.interp(np.arange(len(points)), list(timed), rising))
