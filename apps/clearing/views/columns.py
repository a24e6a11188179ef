"""Columns and filters that the gas lists share."""

from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from apps.core.rules import amounts
from apps.core.templatetags import portal

NUMBER = {"th": {"class": "num"}, "td": {"class": "num"}}


class EurColumn(tables.Column):
    attrs = NUMBER

    def render(self, value: int) -> str:
        return portal.eur(value)

    def value(self, value: int) -> Decimal:
        return Decimal(amounts.eur(value))


class KwhColumn(tables.Column):
    attrs = NUMBER

    def render(self, value: int) -> str:
        return portal.kwh(value)

    def value(self, value: int) -> Decimal:
        return Decimal(amounts.kwh(value))


class MonthColumn(tables.Column):
    def render(self, value: date) -> str:
        return date_format(value, "F Y")

    def value(self, value: date) -> str:
        return f"{value:%Y-%m}"


class StageColumn(tables.Column):
    def render(self, value: int) -> str:
        return f"M+{value}"


class MonthFilter(django_filters.DateFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        widget = forms.DateInput({"type": "month", "placeholder": "2020-10"}, "%Y-%m")
        super().__init__(
            *args, **{"label": _("Month"), "input_formats": ["%Y-%m"], "widget": widget} | kwargs
        )
