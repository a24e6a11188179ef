"""A table's columns as the fields of a form, and as the facts on a page."""

from collections.abc import Collection
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.rules import calendar
from apps.core.templatetags import portal
from apps.core.views import steps
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.reserve.files.common import MW, Winter
from apps.reserve.rules import units
from apps.reserve.views.labels import CHOICES, LABELS

LONGEST_PERIOD = timedelta(days=160)


def value_field(
    field: fields.Field, label: Any, help_text: Any = "", *, required: bool = True, empty: Any = None
) -> forms.Field:
    """A form's field that reads its value as a table's cell is read."""
    options: dict[str, Any] = {"label": label, "help_text": help_text, "required": required}
    if isinstance(field, fields.YesNo):
        return forms.BooleanField(label=label, help_text=help_text, required=False)
    if isinstance(field, fields.Choice):
        return forms.ChoiceField(
            choices=[("", ""), *((each, CHOICES.get(each, each)) for each in field.options)], **options
        )
    if isinstance(field, Instant):
        options["widget"] = forms.TextInput({"type": "datetime-local", "step": 60 * (field.minutes or 1)})
    elif isinstance(field, fields.Day):
        options["widget"] = forms.TextInput({"type": "date"})
    elif isinstance(field, fields.Number):
        options["widget"] = forms.TextInput({"inputmode": "decimal"})

    def parse(text: str) -> Any:
        return field.parse(text, Style(decimal_mark=None if "," in text else "."))

    return steps.ParsedField(parse, empty=empty, **options)


class PeriodForm(forms.Form):
    """For a step that asks for a start and an end."""

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and not timedelta(0) < end - start < LONGEST_PERIOD:
            self.add_error("end", "The end must come after the start, and within the winter.")


def column_field(column: Column) -> forms.Field:
    required = not (column.may_be_empty or column.may_be_absent)
    about = "" if column is WITHDRAWN else column.about
    return value_field(column.field, LABELS[column.name], about, required=required, empty=column.default)


def form_of(**own: forms.Field) -> type[forms.Form]:
    return type("ReserveForm", (PeriodForm if {"start", "end"} <= own.keys() else forms.Form,), own)


def values_of(kind: TableKind, row: Any) -> dict[str, Any]:
    return {column.name: getattr(row, column.attribute) for column in kind.columns if column is not WITHDRAWN}


def typed(column: Column, value: Any) -> Any:
    """A stored value as it would be typed into its field."""
    if isinstance(value, bool):
        return value  # a checkbox would take the 0 of a file for a tick
    if isinstance(value, datetime):
        return f"{calendar.local(value):%Y-%m-%dT%H:%M}"
    exported = None if value is None else column.field.export(value)
    return f"{exported:f}" if isinstance(exported, Decimal) else exported


def described(kind: TableKind, row: Any, but: Collection[str] = ()) -> list[tuple[Any, Any]]:
    """A row's labels and values, for a page. What is empty or at its default is left out."""
    found: list[tuple[Any, Any]] = []
    for column in kind.columns:
        value = None if column is WITHDRAWN or column.name in but else getattr(row, column.attribute)
        if value not in (None, "", column.default):
            if isinstance(column.field, fields.Number) and column.field.places:
                value = portal.shown(value, column.field.places, 2 if column.field.unit == "EUR" else 0)
            elif isinstance(column.field, fields.Choice):
                value = CHOICES.get(value, value)
            elif isinstance(column.field, Winter):
                value = units.winter_name(value)
            found.append((LABELS[column.name], _("yes") if value is True else value))
    return found


START, END = (value_field(Instant(), LABELS[name]) for name in ("start", "end"))
POWER = value_field(MW, LABELS["mw"], _("Empty is the contracted power."), required=False)
REASON = value_field(fields.Text(1000), LABELS["reason"])
