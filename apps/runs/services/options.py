"""Fields for the options of jobs."""

from datetime import date
from typing import Any

from django import forms

from apps.core.rules import calendar
from apps.exchange.rules import spelling


class DayField(forms.Field):
    def read(self, text: str) -> date:
        return spelling.read_date(text, spelling.Style())

    def to_python(self, value: Any) -> date | None:
        try:
            return None if value in self.empty_values else self.read(str(value).strip())
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class MonthField(DayField):
    """Gives the month's first day."""

    def read(self, text: str) -> date:
        return calendar.parse_month(text)
