"""The tracks in a GPX, TCX or FIT file."""

import io
import math
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ladenroute.model.errors import InputError, shown
from ladenroute.model.text import printable
from ladenroute.readers.files import first_content, read_bytes
from ladenroute.readers.nested import parse_xml
from ladenroute.readers.sniffing import opening_of, root_of
from ladenroute.readers.text import decode
from ladenroute.system.extras import import_extra

_OURS = re.compile(rb'ladenroute (part|whole)|creator="ladenroute"')
_HEAD = 400  # Bytes, within which this package's files are marked.
_SEMICIRCLE = 180 / 2**31


class Logged(NamedTuple):
    lon: float
    lat: float
    time: datetime | None


class Track(NamedTuple):
    """`name` is empty if it has none. One that `is_ours` was planned, so its date means nothing."""

    path: Path
    name: str
    points: list[Logged]
    is_ours: bool
    remark: str = ""


def format_of(path: Path) -> str | None:
    if not path.is_file():
        return None
    if first_content(path, 12)[8:] == b".FIT":
        return "FIT"
    return {"gpx": "GPX", "TrainingCenterDatabase": "TCX"}.get(root_of(opening_of(path)) or "")


def tracks_in(path: Path) -> list[Track]:
    content, kind, remark = read_bytes(path), format_of(path), ""
    if kind == "FIT":
        found, remark = _fit(content, path)
    else:
        root = parse_xml(decode(content, str(path)))
        found = list((_gpx if kind == "GPX" else _tcx)(root, path))
    is_ours, tracks = bool(_OURS.search(content[:_HEAD])), []
    for name, points in found:
        # A logger with no fix yet may write 0, 0.
        if len(points := [point for point in points if point.lon or point.lat]) > 1:
            tracks.append(Track(path, " ".join(printable(name).split()), points, is_ours, remark))
    if not tracks:
        raise InputError(
            f"{path} holds no track with two positions or more. Export the recorded track, and "
            "not only its waypoints or its summary."
        )
    return tracks


def _gpx(root: Element, path: Path) -> Iterator[tuple[str, list[Logged]]]:
    """A route counts only where there is no track, since beside one it holds that one's turns."""
    tracks = [one for one in root.findall("trk") if one.find(".//trkpt") is not None]
    for track in tracks or root.findall("rte"):
        # Garmin's planners put the way from one point of a route to the next into `rpt`s.
        points = (one for one in track.iter() if one.tag in ("trkpt", "rtept", "rpt"))
        cells = ((one.get("lon"), one.get("lat"), one.findtext("time")) for one in points)
        yield track.findtext("name", ""), _logged(cells, path)


def _tcx(root: Element, path: Path) -> Iterator[tuple[str, list[Logged]]]:
    for track in (one for one in root.iter() if one.tag in ("Activity", "Course")):
        cells = (
            (at.findtext("LongitudeDegrees"), at.findtext("LatitudeDegrees"), one.findtext("Time"))
            for one in track.iter("Trackpoint")
            if (at := one.find("Position")) is not None and len(at)
        )
        yield track.findtext("Name", ""), _logged(cells, path)


def _logged(cells: Iterable[tuple[str | None, ...]], path: Path) -> list[Logged]:
    points = []
    for number, (lon, lat, time) in enumerate(cells, 1):
        x, y = _degrees(lon), _degrees(lat)
        if not (abs(x) <= 180 and abs(y) <= 90):
            raise InputError(
                f"{path}, point {number:,}: the latitude is {shown(lat or '')} and the longitude "
                f"{shown(lon or '')}. Give degrees, such as 54.4058 and 2.5150."
            )
        try:
            moment = datetime.fromisoformat(time.strip().upper()) if time and time.strip() else None
        except ValueError:
            raise InputError(
                f"{path}, point {number:,}: the time is {shown(time)}. Give one such as "
                "2024-03-04T07:00:00Z, or none."
            ) from None
        if moment and not moment.tzinfo:
            moment = moment.replace(tzinfo=UTC)
        points.append(Logged(x, y, moment))
    return points


def _degrees(text: str | None) -> float:
    try:
        return float((text or "").replace(",", "."))  # Some programs write their locale's comma.
    except ValueError:
        return math.nan


def _fit(content: bytes, path: Path) -> tuple[list[tuple[str, list[Logged]]], str]:
    """With a remark if it breaks off, as it does when the logger's battery runs out."""
    fitdecode = import_extra("fitdecode", "maps", "Reading FIT")
    name, points, remark = "", list[Logged](), ""
    lenient = fitdecode.ErrorHandling.IGNORE  # Many devices declare fields of the wrong size.
    try:
        for frame in fitdecode.FitReader(
            io.BytesIO(content), check_crc=fitdecode.CrcCheck.RAISE, error_handling=lenient
        ):
            if frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.name == "course":
                name = str(frame.get_value("name", fallback=None) or "")
            elif frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.name == "record":
                points += _record(frame)
    except Exception as error:  # The library raises many kinds on a damaged file.
        if not (points and isinstance(error, fitdecode.FitEOFError)):
            raise InputError(
                f"{path} is a damaged FIT file ({shown(str(error))}). Copy it again."
            ) from None
        remark = "The file breaks off, so its end may be missing."
    return [(name, points)], remark


def _record(frame: Any) -> Iterator[Logged]:
    lon, lat, time = (
        frame.get_value(field, fallback=None)
        for field in ("position_long", "position_lat", "timestamp")
    )
    if isinstance(lon, int) and isinstance(lat, int) and abs(lat * _SEMICIRCLE) <= 90:
        yield Logged(
            lon * _SEMICIRCLE, lat * _SEMICIRCLE, time if isinstance(time, datetime) else None
        )
