"""One amount as a person types it into a field, read as a cell of a fleet's table is."""

from contextlib import suppress

from ladenroute.model.errors import InputError, shown
from ladenroute.readers.fleet import quantities as q
from ladenroute.readers.fleet.amounts import read_amounts
from ladenroute.readers.fleet.vehicles import FLEET

_NUMBER = q.Quantity({}, "a number, such as 12.5")
_QUANTITIES = {name: column.quantity for name, column in FLEET.columns.items()} | {
    "shift": q.HOURS,
    "vehicles": q.COUNT,
    "curb_weight": q.MASS,
    "capacity": q.MASS,
    "snap": q.LENGTH,
    "time_limit": q.SECONDS,
}


def typed_amounts(text: str, name: str, called: str) -> list[float]:
    """Return what the text may mean for this figure or option, in its own unit.

    There are two readings where a mark may be decimal or group thousands, as in 1,250.
    """
    quantity, readings = _QUANTITIES.get(name) or _NUMBER, set()
    for mark in (None, "point", "comma"):
        with suppress(InputError):
            ((_, cells),) = read_amounts(
                [("", {name: text})], {name: quantity}, {}, mark, points_are_safe=False
            )
            readings.add(cells[name].value / (quantity.bare or 1))
            if mark is None:
                break
    if not readings:
        raise InputError(f"{called} is {shown(text)}. Give {quantity.cure}.")
    return sorted(readings)
