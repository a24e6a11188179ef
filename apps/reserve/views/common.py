"""What the reserve's pages and steps share: finding a party's own things, and forms made from tables."""

from collections.abc import Callable, Collection
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.http import Http404
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from apps.core.models import Actor, Fact
from apps.core.rules import calendar
from apps.core.views import steps, twins
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.reserve.models import Activation, Contract, Need, Outage, Plant, Portfolio, Trigger
from apps.reserve.views.labels import LABELS


class ReserveAnswer(serializers.Serializer):
    name = serializers.CharField(source="*")
    url = serializers.CharField(source="get_absolute_url")


def finder(*models: type[Fact], **fixed: Any) -> Callable[..., Any]:
    """Finds what an actor may see by the route's arguments, which are named after columns."""

    def find(actor: Actor, **key: Any) -> Any:
        for model in models:
            if (
                found := model.objects.current()
                .visible_to(actor)
                .filter(**key, **fixed)
                .order_by("id")
                .first()
            ):
                return found
        raise Http404

    return find


find_unit, find_tender, find_contract = finder(Plant, Portfolio), finder(Need), finder(Contract)
find_activation, find_trigger, find_outage = finder(Activation), finder(Trigger), finder(Outage)


def value_field(
    field: fields.Field, label: Any, help_text: Any = "", *, required: bool = True, empty: Any = None
) -> forms.Field:
    """A form's field that reads its value as a table's cell is read."""
    options: dict[str, Any] = {"label": label, "help_text": help_text, "required": required}
    if isinstance(field, fields.YesNo):
        return forms.BooleanField(label=label, help_text=help_text, required=False)
    if isinstance(field, fields.Choice):
        return forms.ChoiceField(choices=[("", ""), *((each, each) for each in field.options)], **options)
    if isinstance(field, Instant):
        options["widget"] = forms.TextInput({"type": "datetime-local", "step": 60 * (field.minutes or 1)})
    elif isinstance(field, fields.Day):
        options["widget"] = forms.TextInput({"type": "date"})
    elif isinstance(field, fields.Number):
        options["widget"] = forms.TextInput({"inputmode": "decimal"})

    def parse(text: str) -> Any:
        return field.parse(text, Style(decimal_mark=None if "," in text else "."))

    return steps.ParsedField(parse, empty=empty, **options)


def column_field(column: Column) -> forms.Field:
    required = not (column.may_be_empty or column.may_be_absent)
    about = "" if column is WITHDRAWN else column.about
    return value_field(column.field, LABELS[column.name], about, required=required, empty=column.default)


def form_of(**own: forms.Field) -> type[forms.Form]:
    return type("ReserveForm", (forms.Form,), own)


def values_of(kind: TableKind, row: Any) -> dict[str, Any]:
    return {column.name: getattr(row, column.attribute) for column in kind.columns if column is not WITHDRAWN}


def typed(column: Column, value: Any) -> Any:
    """A stored value as it would be typed into its field."""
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
                value = twins.shown(value, column.field.places, 2 if column.field.unit == "EUR" else 0)
            found.append((LABELS[column.name], _("yes") if value is True else value))
    return found


def chart(start: datetime, kind: str = "step", **series: tuple[Any, Any]) -> dict[str, Any]:
    """Quarter-hours of W, each series a label and its values."""
    count = max(len(values) for label, values in series.values())
    return {
        "unit": "MW",
        "times": [start.timestamp() + 900 * at for at in range(count)],
        "series": [
            {"label": label, "kind": kind, "values": [None if w is None else int(w) / 10**6 for w in values]}
            for label, values in series.values()
        ],
    }
