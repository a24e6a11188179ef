"""Makes the reserve's lists. Those of tables take their columns from the tables' declarations."""

from collections.abc import Sequence
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.views import steps
from apps.core.views.lists import ListPage, TimeColumn
from apps.core.views.middleware import actor_of
from apps.core.views.twins import ScaledColumn
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.tables import Column
from apps.exchange.services.tables import TableKind
from apps.reserve.files.common import Winter
from apps.reserve.rules import units
from apps.reserve.templatetags import reserve as tags
from apps.reserve.views.labels import CHOICES, LABELS

Columns = dict[str, tables.Column]
RIGHT = {"th": {"class": "num"}, "td": {"class": "num"}}
UNBROKEN = {"td": {"class": "text-nowrap"}}


class CodeColumn(tables.Column):
    """Shown by its label, and exported as its code."""

    def render(self, value: Any, record: Any, bound_column: Any) -> Any:
        return CHOICES.get(value, value)

    def value(self, record: Any, bound_column: Any) -> Any:
        return getattr(record, bound_column.accessor)


class StateColumn(CodeColumn):
    def render(self, value: Any, record: Any, bound_column: Any) -> Any:
        return tags.state(self.value(record, bound_column), value)


class WinterColumn(CodeColumn):
    def render(self, value: Any, record: Any, bound_column: Any) -> Any:
        return units.winter_name(value)


class YesNoColumn(CodeColumn):
    def render(self, value: Any, record: Any, bound_column: Any) -> Any:
        return _("yes") if value else _("no")


def megawatts(label: Any, stored: str, **options: Any) -> ScaledColumn:
    return ScaledColumn(label, stored, 6, 0, **options)


def euros(label: Any, stored: str, **options: Any) -> ScaledColumn:
    return ScaledColumn(label, stored, 2, **options)


def name(label: Any, stored: str | None = None, link: Any = False) -> tables.Column:
    return tables.Column(label, accessor=stored, linkify=link, attrs=UNBROKEN)


def _column(column: Column, link: Any) -> tables.Column:
    field, label, stored = column.field, LABELS[column.name], column.attribute
    match field:
        case Winter():
            return WinterColumn(label, accessor=stored, linkify=link, attrs=UNBROKEN)
        case fields.Number(places=0):
            return tables.Column(label, accessor=stored, attrs=RIGHT)
        case fields.Number():
            return ScaledColumn(label, stored, field.places, None if "EUR" in field.unit else 0)
        case fields.YesNo():
            return YesNoColumn(label, accessor=stored)
        case fields.Choice():
            return CodeColumn(label, accessor=stored)
        case fields.Day():
            return tables.DateColumn("Y-m-d", verbose_name=label, accessor=stored, attrs=UNBROKEN)
        case fields.Text():
            return tables.Column(label, accessor=stored)
        case Instant():
            return TimeColumn(label, accessor=stored)
    return name(label, stored, link)


def columns_of(kind: TableKind, *names: str, link: Any = False) -> Columns:
    """The first leads to its row's page, or to what `link` gives for the `record`."""
    declared = {each.name: each for each in kind.columns}
    return {each: _column(declared[each], link if each == names[0] else False) for each in names}


def _filters(model: type[models.Model], columns: Columns, names: Sequence[str]) -> dict[str, Any]:
    found: dict[str, django_filters.Filter] = {}
    for each in names:
        label, field = columns[each].verbose_name, model._meta.get_field(each)
        if choices := getattr(field, "choices", None):
            found[each] = django_filters.ChoiceFilter(choices=choices, label=label, empty_label=_("Any"))
        elif isinstance(field, models.DateTimeField):
            widget = forms.DateInput({"type": "date"})
            found["day"] = django_filters.DateFilter(each, "date", label=_("Day"), widget=widget)
        else:
            found[each] = django_filters.CharFilter(
                f"{each}__id" if field.is_relation else each, "iexact", label=label
            )
    return found


class ReserveList(ListPage):
    template_name = "reserve/list.html"
    new: Sequence[steps.Step] = ()

    def rows(self, actor: Actor) -> models.QuerySet:
        """The facts in force, or the results of each period's last published run."""
        rows: Any = super().rows(actor)
        return rows.current() if hasattr(rows, "current") else rows.binding()

    def buttons(self) -> list[dict[str, Any]]:
        return steps.buttons(self.new, None, actor_of(self.request))


def list_page(
    model: type[models.Model], columns: Columns, *, order: Sequence[str], filters: Sequence[str], **more: Any
) -> type[ReserveList]:
    meta = type("Meta", (), {"model": model, "fields": (), "order_by": tuple(order)})  # not translated
    table = type(f"{model.__name__}Table", (tables.Table,), {**columns, "Meta": meta})  # not translated
    filterset = type(
        f"{model.__name__}Filter", (django_filters.FilterSet,), _filters(model, columns, filters)
    )
    return type(
        f"{model.__name__}List", (ReserveList,), {"table_class": table, "filterset_class": filterset, **more}
    )
