"""A list page's twin in the API: the same rows, filters and columns, from the one declaration."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import generics, serializers

from apps.core import api
from apps.core.rules import amounts, quarters
from apps.core.templatetags.portal import shown
from apps.core.views.lists import ListPage


class ScaledColumn(tables.Column):
    """A stored integer in its unit: cents have 2 places as EUR, and W have 6 as MW."""

    def __init__(
        self, label: Any, stored: str, places: int, least: int | None = None, **options: Any
    ) -> None:
        right = {"class": "num"}
        super().__init__(label, accessor=stored, attrs={"th": right, "td": right}, **options)
        self.places, self.least = places, least

    def render(self, value: int) -> str:
        return shown(value, self.places, self.least)

    def value(self, value: int) -> Decimal:
        return Decimal((amounts.fixed if self.least is None else amounts.trimmed)(value, self.places))


@extend_schema_field(OpenApiTypes.ANY)
class _Cell(serializers.Field):
    def __init__(self, name: str, column: tables.Column) -> None:
        super().__init__(source="*", read_only=True, help_text=column.verbose_name)
        self.path, self.column = column.accessor or tables.A(name), column

    def to_representation(self, record: Any) -> Any:
        value = self.path.resolve(record, quiet=True)
        if value is not None and isinstance(self.column, ScaledColumn):
            return f"{self.column.value(value):f}"
        return quarters.iso(value) if isinstance(value, datetime) else value


def serializer_of(table: type[tables.Table], name: str) -> type[serializers.Serializer]:
    """Figures are strings, so that no client reads them as floats."""

    def get_fields(self: serializers.Serializer) -> dict[str, serializers.Field]:
        cells = {own: _Cell(own, column) for own, column in table.base_columns.items()}
        return {"id": serializers.IntegerField(read_only=True), **cells}

    return type(f"{name}Serializer", (serializers.Serializer,), {"get_fields": get_fields})


def api_of(page: type[ListPage], name: str) -> Callable[..., Any]:
    """`name` is the rows' name in the OpenAPI schema."""

    class Twin(generics.ListAPIView):
        __doc__ = str(page.lead or page.title)
        queryset = page.table_class.Meta.model.objects.none()
        serializer_class = serializer_of(page.table_class, name)
        filterset_class = page.filterset_class

        def get_queryset(self) -> QuerySet:
            return page().rows(api.actor(self.request))

    return Twin.as_view()
