"""The small tables on the reserve's pages, for `reserve/panel.html`. Each leads to its download."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.http import urlencode

from apps.exchange.services.tables import TableKind
from apps.reserve.views.lists import tenders, winter
from apps.reserve.views.lists.making import Columns

LISTS = {**tenders.PAGES, **winter.PAGES}
STYLE = {"class": "table table-sm align-middle"}


@dataclass(frozen=True)
class Panel:
    title: Any
    table: tables.Table
    download: str  # the address, but for `csv` or `xlsx` at its end

    def __bool__(self) -> bool:
        return bool(len(self.table.rows))


def of_columns(title: Any, rows: Iterable[Any], columns: Columns, download: str) -> Panel:
    table = tables.Table(list(rows), extra_columns=columns.items(), orderable=False, attrs=STYLE)
    return Panel(title, table, download)


def of_table(title: Any, rows: Iterable[Any], kind: TableKind, columns: Columns) -> Panel:
    return of_columns(
        title, rows, columns, reverse("table-file", args=[kind.name, "csv"]).removesuffix("csv")
    )


def of_list(name: str, rows: Iterable[Any], *, without: Collection[str] = (), **filters: Any) -> Panel:
    """A part of one of the lists. `filters` select about the same rows there."""
    page = LISTS[name]
    table = page.table_class(list(rows), exclude=without, orderable=False, attrs=STYLE)
    return Panel(page.title, table, f"{reverse(f'reserve-{name}')}?{urlencode({**filters, 'export': ''})}")
