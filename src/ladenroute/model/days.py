"""The days of a week, from what users write."""

import re
from collections.abc import Iterable

from ladenroute.model.errors import InputError, shown
from ladenroute.model.values import is_blank

WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

Days = tuple[str, ...]

_ENGLISH = ("mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays")
# Other languages count only in full, since "Do" is Thursday in one and Sunday in another.
_OTHERS = (
    "montag lundi lunes",
    "dienstag mardi martes",
    "mittwoch mercredi miércoles miercoles weds",
    "donnerstag jeudi jueves",
    "freitag vendredi viernes",
    "samstag samedi sábado sabado",
    "sonntag dimanche domingo",
)
_NUMBERS = {
    word: number
    for number, (name, others) in enumerate(zip(_ENGLISH, _OTHERS, strict=True))
    for word in (*(name[:end] for end in range(2, len(name) + 1)), *others.split())
} | {"m": 0, "w": 2, "f": 4}
_REWRITES = (
    (r"\b(daily|every ?day|all days)\b", "mon-sun"),
    (r"\b(weekdays|every weekday)\b", "mon-fri"),
    (r"\bweekends?\b", "sat-sun"),
    (r"\b(and|und|et|y|every|on)\b|[][.\"',;/+&|]", " "),
    (r"\s+", " "),
    (r" ?([-\u2010-\u2014−]|\b(to|through|thru|bis)\b) ?", "-"),
)
_ANY_DAY = re.compile(r"any( ?day)?|[-–—]+|n/a|<?null>?|<na>|\[\]|")


def as_days(given: object, what: str = "days") -> Days:
    """From a text such as "Mon-Fri" or "Monday and Thursday", or a list of such, in their order.

    An empty cell, or "any", gives none.
    """
    texts = given if isinstance(given, list | tuple) else [given]
    text = ";".join(str(one) for one in texts if not is_blank(one)).casefold().strip()
    if _ANY_DAY.fullmatch(text):
        return ()
    for pattern, plain in _REWRITES:
        text = re.sub(pattern, plain, text)
    days = list[str]()
    for part in text.split() or [""]:
        ends = [_NUMBERS.get(word, -1) for word in part.split("-")]
        if len(ends) > 2 or -1 in ends or len(set(ends)) < len(ends):
            raise InputError(f"{what} is {shown(given)}. Give days such as Mon-Fri or Mon; Thu.")
        days += (WEEK[(ends[0] + step) % 7] for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(dict.fromkeys(days))


def in_week_order(days: Iterable[str]) -> Days:
    return tuple(sorted(set(days), key=WEEK.index))


def days_text(days: Iterable[str]) -> str:
    return "; ".join(days)


def days_due(own: Days, week: Days) -> tuple[str | None, ...]:
    """One for each service that a street with its `own` days needs. None stands for any day."""
    return tuple(day for day in week if day in own) or (None,)


def is_off(own: Days, week: Days) -> bool:
    """Whether a street or a stop has days, and the week that is planned has none of them."""
    return bool(own and week) and set(own).isdisjoint(week)
