"""Who may apply, and from when a signed copy lets a perimeter start (Balance Manual 6.2.2, 6.3)."""

from dataclasses import dataclass
from datetime import date

from apps.core.rules import calendar
from apps.core.rules.errors import Unfit

WH_PER_MWH = 10**6


def check_eligible(licence: str, annual_wh: int, points: int, *, least_mwh: int, least_points: int) -> None:
    if not licence and annual_wh < least_mwh * WH_PER_MWH and points < least_points:
        raise Unfit(
            "licence",
            f"Without a supply licence, a perimeter needs at least {least_mwh} MWh a year or {least_points} "
            "supply points (Balance Manual 6.2.2.1, 6.3.2).",
        )


@dataclass(frozen=True)
class Timetable:
    """A copy that is back by the nth working day of month m-2 allows a start in month m (6.3.5, 6.3.9)."""

    working_day: int
    months: int

    def deadline(self, start: date) -> date:
        return calendar.working_day(calendar.add_months(start, -self.months), self.working_day)

    def first_start(self, returned: date) -> date:
        start = calendar.add_months(returned, self.months)
        return start if returned <= self.deadline(start) else calendar.add_months(start, 1)

    def start(self, *returned: date, wished: date | None, today: date) -> date:
        """The last copy decides, and a perimeter never starts in a month that has begun."""
        return max(*map(self.first_start, returned), calendar.add_months(today, 1), wished or date.min)
