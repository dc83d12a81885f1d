"""The column that says on which days a street or a stop is served."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ladenroute.model.days import Days, as_days, in_week_order
from ladenroute.model.errors import InputError, shown
from ladenroute.model.options import ReadOptions
from ladenroute.model.values import is_blank
from ladenroute.readers.tables.columns import bare

_HEADING = re.compile(r"(service|serving|collection|delivery|pickup|week)?days|daysof(the)?week")
# Such a column more often says how things are today than how they must be.
_NEARLY = re.compile(r"\w*day|dayof(the)?week|\w*tage?|jours?|d[ií]as?")


class DaysColumn(NamedTuple):
    """Each row's days under their `heading`. Both are empty if no column is read."""

    heading: str = ""
    days: Sequence[Days] = ()
    notes: tuple[str, ...] = ()


def days_column(
    columns: Mapping[str, Sequence[Any]],
    places: Sequence[str],
    options: ReadOptions,
    taken: Collection[str] = (),
) -> DaysColumn:
    """Days bind only a week's plan, so only with --days does a bad cell stop the job."""
    if not options.switches.reads_days:
        return DaysColumn()
    free = [one for one in columns if one not in taken]
    named = [one for one in free if _HEADING.fullmatch(bare(one))]
    filled = [one for one in named if not all(map(is_blank, columns[one]))]
    if not filled:
        near = (one for one in free if options.days and _NEARLY.fullmatch(bare(one)))
        text = 'is not read. To keep to its days, call it "days".'
        unread = (f"The column {shown(one)} {text}" for one in near if _has_days(columns[one]))
        return DaysColumn(notes=tuple(unread))
    heading = min(filled, key=lambda one: (not _has_days(columns[one]), bare(one) != "days"))
    known: dict[str, Days] = {}
    try:
        for place, cell in zip(places, columns[heading], strict=True):
            if repr(cell) not in known:
                known[repr(cell)] = in_week_order(as_days(cell, f"{place}: {heading}"))
    except InputError as error:
        if options.days:
            raise InputError(f"{error} If the column means something else, rename it.") from None
        notes = [f"{error} The column is not read."] * _has_days(columns[heading])
        return DaysColumn(notes=tuple(notes))
    both = " and ".join(map(shown, filled))
    notes = [f"Of {both}, only {shown(heading)} is read. Remove one."] * (len(filled) > 1)
    return DaysColumn(heading, [known[repr(cell)] for cell in columns[heading]], tuple(notes))


def _has_days(cells: Sequence[Any]) -> bool:
    for text in dict.fromkeys(map(str, cells)):
        with suppress(InputError):
            if as_days(text):
                return True
    return False
