"""The list page: declared by a table and a filter set, it filters, sorts, pages and exports."""

import re
from functools import cached_property
from typing import TYPE_CHECKING, Any

import django_tables2 as tables
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.utils.html import format_html
from django.utils.text import slugify
from django_filters.views import FilterView

from apps.core.models import Actor
from apps.core.services import language
from apps.core.templatetags import portal
from apps.core.views import downloads
from apps.core.views.middleware import actor_of

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class BoundedPaginator(Paginator):
    """Counts only some way past the page, so that a long list opens as quickly as a short one."""

    COUNTED_AHEAD = 2000

    def __init__(self, rows: Any, per_page: int, *args: Any, **kwargs: Any) -> None:
        super().__init__(rows, min(max(per_page, 1), 1000), *args, **kwargs)  # the address can ask for any
        self.limit = self.COUNTED_AHEAD

    def page(self, number: Any) -> Page:
        if re.fullmatch(r"[0-9]{1,9}", str(number)) and "count" not in vars(self):
            self.limit += (int(number) - 1) * self.per_page
        return super().page(number)

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        if isinstance(source := rows.data.data, QuerySet) and not source.query.is_sliced:
            return source.order_by()[: self.limit].count()
        return len(rows)

    @property
    def has_more(self) -> bool:
        return self.count == self.limit


class ListPage(tables.SingleTableMixin, FilterView):
    template_name = "core/list.html"
    table_pagination = {"per_page": 50}
    paginator_class = BoundedPaginator
    title: "StrOrPromise" = ""
    lead: "StrOrPromise" = ""
    when_empty: "StrOrPromise" = ""  # says what would fill the list

    def rows(self, actor: Actor) -> QuerySet:
        return self.table_class.Meta.model.objects.visible_to(actor)

    def get_queryset(self) -> QuerySet:
        return self.rows(actor_of(self.request))

    def get_table_kwargs(self) -> dict[str, Any]:
        text = "Nothing matches." if self.filterset.form.has_changed() else self.when_empty
        return {"empty_text": language.say(text)}

    def get_table(self, **kwargs: Any) -> tables.Table:
        table = super().get_table(**kwargs)
        for column in table.columns:
            column.column.verbose_name = language.say(column.verbose_name)
        return table

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponseBase:
        if extension := self.request.GET.get("export"):
            rows = context["table"].as_values()
            return downloads.sheet(slugify(str(self.title)), extension, next(rows), rows)
        return super().render_to_response(context, **kwargs)


class DayColumn(tables.Column):
    def render(self, value: Any) -> str:
        return format_html('<span class="text-nowrap">{}</span>', value.isoformat())

    def value(self, value: Any) -> Any:
        return value


class TimeColumn(tables.Column):
    def render(self, value: Any) -> str:
        return format_html('<span class="text-nowrap">{}</span>', portal.when(value))

    def value(self, value: Any) -> Any:
        return value


class SentenceColumn(tables.Column):
    """Stored English, shown in the reader's language."""

    def render(self, value: str) -> str:
        return language.say(value)


class StatusColumn(tables.Column):
    """A choice, shown as a badge."""

    def render(self, value: str, record: Any, bound_column: Any) -> str:
        return portal.badge(getattr(record, bound_column.name), value)

    def value(self, value: str) -> str:
        return value
