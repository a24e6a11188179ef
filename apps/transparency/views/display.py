"""Turns a selection's cells into what a page shows: the cells of its tables."""

from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.core.rules import calendar
from apps.core.services import language
from apps.core.templatetags.portal import role_names
from apps.transparency.declare import Publication
from apps.transparency.rules.columns import Cell, Column, Kind, Row
from apps.transparency.services.reading import Selection


def page_of(publication: Publication) -> str:
    return reverse(
        "publication" if publication.is_public else "restricted-publication", args=[publication.slug]
    )


def data_of(publication: Publication) -> str:
    return reverse("api-public-data" if publication.is_public else "api-publication", args=[publication.slug])


def audience_of(publication: Publication) -> str:
    if publication.is_public:
        return _("Everyone")
    return str(publication.only_for or capfirst(role_names(publication.audience)))


def shown(column: Column, cell: Cell) -> str:
    if cell is None:
        return ""
    if column.kind is Kind.NUMBER:
        # Without a unit or decimals it may be a year or a version.
        is_amount = column.unit or "." in cell
        text = f"{Decimal(cell):,f}".replace(",", "\N{NARROW NO-BREAK SPACE}") if is_amount else cell
        return text.replace(".", ",") if language.is_french() else text
    if column.kind is Kind.INSTANT:
        return format_html('<span class="day">{}</span> {}', cell[:10], _clock(cell))
    if column.kind is Kind.WORDS:
        return str(language.say(column.choices.get(cell, cell)))
    if column.kind is Kind.LINK and cell.startswith("/") and cell[1:2] not in ("/", "\\"):
        return format_html('<a href="{}">{}</a>', cell, _("Open it"))
    return cell


def _clock(instant: str) -> str:
    return format_html('{} <span class="offset">{}</span>', instant[11:16], instant[19:])


def plain(column: Column, cell: Cell) -> str:
    """As `shown`, for a place that takes no markup."""
    if column.kind is Kind.INSTANT and cell:
        return f"{cell[:10]} {cell[11:16]} {cell[19:]}"
    return shown(column, cell)


def line(columns: list[Column], row: Row) -> list[tuple[str, str]]:
    """Each cell's class and text. An interval's end leaves out the day on which it started."""
    cells, start = [], ""
    for column, cell in zip(columns, row, strict=False):
        text, is_one_word = shown(column, cell), len(cell or "") < 40 and " " not in (cell or "")
        if column.kind is Kind.INSTANT and cell:
            if column.name == "end" and cell[:10] == start[:10]:
                text = _clock(cell)
            start = cell
        is_unbroken = is_one_word and column.kind is not Kind.WORDS
        cells.append(("num" if column.kind is Kind.NUMBER else "text-nowrap" if is_unbroken else "", text))
    return cells


def sort_key(column: Column, cell: Cell) -> tuple[bool, Any]:
    value = column.read(cell)
    return value is None, value.casefold() if isinstance(value, str) else value


def days_name(selection: Selection) -> str:
    span, first, last = selection.publication.span, selection.first, selection.last
    if not (span and first and last):
        return ""
    if selection.whole:
        return language.say(selection.whole.words(first))
    names = {"first": language.say(calendar.day_name(first)), "last": language.say(calendar.day_name(last))}
    return _("%(first)s to %(last)s") % names
