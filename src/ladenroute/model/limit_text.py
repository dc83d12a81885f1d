"""Limits as one cell of a converted network: "maxweight=7.5 destination; maxheight=3 forward"."""

import re
from collections.abc import Iterable
from typing import Any

from ladenroute.model.errors import InputError, shown
from ladenroute.model.sizes import Limit
from ladenroute.model.text import exact_text
from ladenroute.model.values import as_amount, is_blank

_LIMIT = re.compile(
    r"max(weight|height|width|length) *= *([\d.e+-]+)( +forward| +backward)?( +destination)?"
)
_UNIT = {"weight": 1000.0, "height": 1.0, "width": 1.0, "length": 1.0}  # Tonnes, as signs have it.


def text_of_limits(limits: Iterable[Limit]) -> str:
    return "; ".join(
        f"max{limit.measure}={exact_text(limit.most / _UNIT[limit.measure])}"
        + " forward" * (not limit.against)
        + " backward" * (not limit.along)
        + " destination" * limit.but_destination
        for limit in limits
    )


def limits_in_text(cell: object) -> tuple[Limit, ...]:
    if is_blank(cell):
        return ()
    limits = []
    for part in filter(None, map(str.strip, str(cell).lower().split(";"))):
        match: Any = _LIMIT.fullmatch(" ".join(part.split()))
        if match is None:
            raise InputError(
                f'a size limit is {shown(part)}. Write it like "maxweight=7.5" or "maxheight=3 '
                'forward".'
            )
        measure, most, side, exempts = (group and group.strip() for group in match.groups())
        most = round(as_amount(most, f"max{measure}") * _UNIT[measure], 6)
        limits.append(
            Limit(measure, most, part, side != "backward", side != "forward", bool(exempts))
        )
    return tuple(limits)
