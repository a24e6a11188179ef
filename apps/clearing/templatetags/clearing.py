"""Shows a ledger's sheet."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.clearing.models import Statement
from apps.clearing.services.ledger import Sheet
from apps.core.rules import calendar
from apps.core.services import language

register = template.Library()

WORDS = {
    "excess": _("excess"),
    "same_sign": _("imbalance with the zone's sign"),
    "any_sign": _("imbalance of any sign"),
    "equal": _("equal shares"),
}


@register.filter
def shown(value: Any) -> str:
    if isinstance(value, Decimal):
        figure = f"{value:,f}".replace(",", "\N{NARROW NO-BREAK SPACE}")
        return figure.replace(".", ",") if language.is_french() else figure
    if isinstance(value, datetime):
        return f"{calendar.local(value):%H:%M %Z}"
    return "" if value is None else str(WORDS.get(value, value))


@register.inclusion_tag("clearing/sheet.html")
def sheet(table: Sheet, statement: Statement | None = None) -> dict[str, Any]:
    """With a statement, each day leads to its hours."""

    def cell(value: Any) -> dict[str, Any]:
        url = reverse("gas-day", args=[statement.id, value.day]) if statement and type(value) is date else ""
        return {
            "text": shown(value),
            "is_number": isinstance(value, Decimal),
            "is_zero": value == 0,
            "url": url,
        }

    return {
        "columns": table.columns,
        "rows": [[cell(value) for value in row] for row in table.rows()],
        "totals": [shown(total) for total in table.totals()[1:]],
    }
