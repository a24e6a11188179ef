"""The periods by which a publication is issued and revised."""

from datetime import date
from enum import StrEnum

from apps.core.rules import calendar


class Span(StrEnum):
    DAY = "day"
    MONTH = "month"
    YEAR = "year"

    def first(self, day: date) -> date:
        """The first day of the period that holds this day."""
        if self is Span.DAY:
            return day
        return day.replace(day=1) if self is Span.MONTH else date(day.year, 1, 1)

    def plus(self, day: date, periods: int = 1) -> date:
        if self is Span.DAY:
            return day + calendar.DAY * periods
        return calendar.add_months(self.first(day), periods * (1 if self is Span.MONTH else 12))

    def code(self, day: date) -> str:
        return day.isoformat()[: {Span.DAY: 10, Span.MONTH: 7, Span.YEAR: 4}[self]]

    def words(self, day: date) -> str:
        if self is Span.YEAR:
            return str(day.year)
        return calendar.day_name(day) if self is Span.DAY else calendar.month_name(day)
