"""A line on the earth as a route file holds it: whole millionths of a degree, as differences."""

from collections.abc import Sequence
from itertools import accumulate

from ladenroute.model.geography import Point

_UNITS_IN_A_DEGREE = 1e6


def packed(shape: Sequence[Point]) -> list[int]:
    """The first longitude and latitude, and then the change to each next point."""
    whole = [round(degrees * _UNITS_IN_A_DEGREE) for point in shape for degrees in point]
    return [now - before for now, before in zip(whole, (0, 0, *whole), strict=False)]


def rounded(shape: Sequence[Point]) -> tuple[Point, ...]:
    """Equal for two shapes that are saved alike."""
    return tuple((round(x * _UNITS_IN_A_DEGREE), round(y * _UNITS_IN_A_DEGREE)) for x, y in shape)


def unpacked(numbers: object) -> tuple[Point, ...]:
    """The points, or none if these are no such numbers."""
    if not isinstance(numbers, list) or len(numbers) < 4 or len(numbers) % 2:
        return ()
    if not all(type(one) is int and abs(one) <= 360 * _UNITS_IN_A_DEGREE for one in numbers):
        return ()
    pairs = zip(accumulate(numbers[::2]), accumulate(numbers[1::2]), strict=True)
    points = tuple((x / _UNITS_IN_A_DEGREE, y / _UNITS_IN_A_DEGREE) for x, y in pairs)
    return points if all(abs(y) <= 90 for _, y in points) else ()
