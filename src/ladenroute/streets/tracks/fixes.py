"""A logger's points as fewer and better fixes: no spikes, and one fix for each stand."""

import math
from typing import NamedTuple

import numpy as np

from ladenroute.streets.geodesy import Points
from ladenroute.streets.tracks.lanes import Lanes

EXACT = 0.5  # Metres. A track with no more noise than this was drawn on the map.
_LEAST_NOISE, _MOST_NOISE = 4.0, 25.0
_AVERAGED_SECONDS, _STAND_SECONDS = 3.0, 45.0
_SAMPLE = 2000


class Fixes(NamedTuple):
    """`points` are in metres. Each stands for the logger's from `firsts` on, up to the next fix's.

    `noise` is their standard deviation along each axis. `seconds` are NaN without times.
    """

    points: Points
    seconds: np.ndarray
    firsts: np.ndarray
    noise: float


def noise_of(distances: np.ndarray) -> float:
    """From the distances of points to their streets. The median does not mind outliers."""
    noise = 1.4826 * float(np.median(distances)) if len(distances) else _MOST_NOISE
    return EXACT if noise < EXACT / 2 else min(max(noise, _LEAST_NOISE), _MOST_NOISE)


def first_guess_of_noise(points: Points, lanes: Lanes) -> float:
    """By the nearest street, which is too low where streets lie close together."""
    sample = points[:: len(points) // _SAMPLE + 1]
    nearby, least = lanes.near(sample, 2 * _MOST_NOISE), np.full(len(sample), np.inf)
    np.minimum.at(least, nearby.point, nearby.away)
    return noise_of(least[least < np.inf])


def averaged(points: Points, seconds: np.ndarray) -> Fixes:
    """Points that follow within a few seconds become one, which has less noise."""
    slots = np.floor((seconds - seconds[0]) / _AVERAGED_SECONDS)
    # A file may give many points one time, or times that are no drive's.
    leaps = np.hypot(*np.diff(points, axis=0).T) > 4 * _MOST_NOISE
    is_new = (np.diff(slots) != 0) | (np.diff(seconds) == 0) | leaps
    return _merged(Fixes(points, seconds, np.arange(len(points)), 0.0), np.append(True, is_new))


def without_stands(fixes: Fixes, noise: float) -> Fixes:
    """Fixes become one while they stay within the noise of their mean.

    The longer the vehicle has stood, the further its logger may wander.
    """
    points, seconds = fixes.points.tolist(), fixes.seconds.tolist()
    is_new, (x, y), count, since = np.zeros(len(points), dtype=bool), points[0], 0, 0
    for at, point in enumerate(points):
        stands = count >= 8 or (count >= 3 and seconds[at] - seconds[since] >= _STAND_SECONDS)
        radius = noise * (3.0 if stands else 1.3)
        if all(math.dist((x, y), one) > radius for one in points[at : at + (4 if stands else 1)]):
            count, since = 0, at
        is_new[at], count = not count, count + 1
        x, y = x + (point[0] - x) / count, y + (point[1] - y) / count
    return _merged(fixes._replace(noise=noise), is_new)


def _merged(fixes: Fixes, is_new: np.ndarray) -> Fixes:
    firsts = np.flatnonzero(is_new)
    counts = np.diff(firsts, append=len(is_new))
    points = np.add.reduceat(fixes.points, firsts) / counts[:, None]
    return Fixes(points, fixes.seconds[firsts], fixes.firsts[firsts], fixes.noise)
