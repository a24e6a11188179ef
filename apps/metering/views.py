"""A month in an address, for every gas app's routes."""

from datetime import date

from django.urls import register_converter

from apps.core.rules import calendar


class MonthConverter:
    regex = "[0-9]{4}-[0-9]{2}"

    def to_python(self, text: str) -> date:
        return calendar.parse_month(text)

    def to_url(self, month: date | str) -> str:
        return str(month)[:7]


register_converter(MonthConverter, "gasmonth")
MONTH = "<gasmonth:month>"
