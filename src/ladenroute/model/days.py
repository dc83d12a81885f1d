"""The days of a week, from what users write."""

import re

from ladenroute.model.errors import InputError, shown

WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

Days = tuple[str, ...]


def as_days(given: object, what: str = "days") -> Days:
    """From a text such as "Mon-Fri" or "Mon; Thu", or a list of such. They keep their order."""
    texts = given if isinstance(given, list | tuple) else [given]
    days = list[str]()
    for part in re.findall(r"[^\s,;/+&]+", re.sub(r"\s*[-–]\s*", "-", " ".join(map(str, texts)))):
        ends = [_number_of(word) for word in part.split("-")]
        if len(ends) > 2 or -1 in ends:
            raise InputError(f"{what} is {shown(given)}. Give days such as Mon-Fri or Mon; Thu.")
        days += (WEEK[(ends[0] + step) % 7] for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(dict.fromkeys(days))


def _number_of(word: str) -> int:
    start = word.rstrip(".").lower()
    return next(
        (n for n, name in enumerate(_NAMES) if len(start) > 1 and name.startswith(start)), -1
    )


def days_due(own: Days, week: Days) -> tuple[str | None, ...]:
    """One for each service that a street with its `own` days needs. None stands for any day."""
    return tuple(day for day in week if day in own) or (None,)
