"""What the columns of a layer, table or graph say about the time that each street takes."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ladenroute.model.geography import Point
from ladenroute.model.options import ReadOptions
from ladenroute.readers.tables.days_column import days_column
from ladenroute.readers.tables.hours_column import hours_column
from ladenroute.readers.tables.speed_columns import SpeedColumns
from ladenroute.readers.tables.tag_columns import AttributeTable
from ladenroute.readers.tables.time_columns import TimeColumns


class Timing:
    """A table's times, speeds, hours and days as one. Its lengths are in units of `metres`."""

    def __init__(
        self,
        table: AttributeTable,
        options: ReadOptions,
        taken: Collection[str],
        *,
        is_map: bool,
        near: Point | None = None,
        mark: str | None = None,
        metres: float = 1.0,
    ) -> None:
        self._times, self._metres = TimeColumns(table, options, taken, mark), metres
        self._speeds = SpeedColumns(table, options, is_map=is_map, near=near)
        self.used, self.also_read = self._times.used | self._speeds.used, self._speeds.also_read
        self._hours = hours_column(table.columns, table.places, options, taken)
        self.used |= {"hours": self._hours.heading} if self._hours.heading else {}
        self._days = days_column(table.columns, table.places, options, taken)
        self.used |= {"days": self._days.heading} if self._days.heading else {}

    def cells(
        self, row: int, length: float, street_class: object, *, required: bool
    ) -> dict[str, Any]:
        """A row's times, speeds, hours and days, by the fields of an edge."""
        cells: dict[str, Any] = self._speeds.cells(row, street_class)
        if self._times.used:
            cells |= self._times.cells(row, length * self._metres, required=required)
        if self._hours.heading:
            cells["own_hours"] = self._hours.hours[row]
        if self._days.heading:
            cells["own_days"] = self._days.days[row]
        return cells

    def notes(self, lengths: Sequence[float]) -> Iterator[str]:
        """The warnings on the rows that were asked for. `lengths` are those of all rows."""
        yield from (*self._times.notes(lengths), *self._speeds.notes(), *self._hours.notes)
        yield from self._days.notes
