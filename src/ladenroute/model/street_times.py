"""The hours and days that a job gives to single streets, whatever its map says."""

from dataclasses import dataclass

from ladenroute.model.days import Days, days_text
from ladenroute.model.hours import Hours, hours_text


@dataclass(frozen=True, kw_only=True)
class StreetTimes:
    """For the stretch `at` a point, or else all of the `street`. None leaves the map's own."""

    street: str = ""
    at: str = ""
    hours: Hours | None = None
    days: Days | None = None

    @property
    def cells(self) -> dict[str, str]:
        """Its row, as a route records it."""
        cells = {
            "street": self.street,
            "at": self.at,
            "hours": "" if self.hours is None else hours_text(self.hours) or "24/7",
            "days": "" if self.days is None else days_text(self.days) or "any",
        }
        return {field: cell for field, cell in cells.items() if cell}
