"""What a logger would record of a drive, and how much of the drive a score finds again."""

from datetime import UTC, datetime, timedelta

import numpy as np

MONDAY = datetime(2024, 3, 4, 7, tzinfo=UTC)
_DEGREE = 111_195.0  # Metres.


def _scale(points):
    return _DEGREE * np.array([np.cos(np.radians(points[0][1])), 1.0])


def _metres_so_far(points):
    return np.append(0, np.hypot(*(np.diff(points, axis=0) * _scale(points)).T).cumsum())


def _at(wanted, totals, points):
    return np.column_stack([np.interp(wanted, totals, axis) for axis in np.transpose(points)])


def thinned(points, spacing):
    """A point every so many metres along a line of longitudes and latitudes."""
    metres = _metres_so_far(points)
    return _at(np.append(np.arange(0, metres[-1], spacing), metres[-1]), metres, points)


def logged(network, steps, interval, rng, *, stands=0, gaps=0):
    """Points and seconds of a drive at 8 km/h while serving, and else at 30 km/h.

    Each stand lasts 10 minutes, and each gap 2 minutes.
    """
    points, seconds = [network.shape(steps[0].edge, steps[0].start)[0]], [0.0]
    standing = set(rng.integers(len(steps), size=stands).tolist())
    for at, step in enumerate(steps):
        shape = network.shape(step.edge, step.start)
        wait, pace = 600.0 * (at in standing), 3.6 / (8 if step.service else 30)
        seconds += (seconds[-1] + wait + pace * _metres_so_far(shape)).tolist()
        points += shape
    times = np.append(np.arange(0, seconds[-1], interval), np.ceil(seconds[-1]))
    for begins in rng.uniform(0, seconds[-1] - 200, gaps):
        times = times[(times <= begins) | (times >= begins + 120)]
    return _at(times, seconds, points), times


def noisy(points, metres, rng, seconds=None):
    """With so many metres of deviation both north and east.

    With times, most of the error drifts, with a memory of 20 s, as a receiver's does.
    """
    errors = rng.normal(size=np.shape(points))
    if seconds is not None:
        for at, kept in enumerate(np.exp(-np.diff(seconds) / 20), 1):
            errors[at] = kept * errors[at - 1] + np.sqrt(1 - kept**2) * errors[at]
        errors = 0.9**0.5 * errors + 0.1**0.5 * rng.normal(size=errors.shape)
    return points + metres * errors / _scale(points)


def write_gpx(path, points, seconds=None, *, name="", start=MONDAY):
    times = [""] * len(points)
    if seconds is not None:
        times = [f"<time>{(start + timedelta(seconds=s)).isoformat()}</time>" for s in seconds]
    body = "\n".join(
        f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}">{time}</trkpt>'
        for (lon, lat), time in zip(points, times, strict=True)
    )
    path.write_text(f"<gpx><trk><name>{name}</name><trkseg>\n{body}\n</trkseg></trk></gpx>")
    return path


def line_of(network, steps):
    return np.array([point for step in steps for point in network.shape(step.edge, step.start)])
