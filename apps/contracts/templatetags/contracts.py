from decimal import Decimal

from django import template

from apps.core.rules import amounts

register = template.Library()


@register.filter
def gwh(wh: int) -> Decimal:
    """Not rounded, so that the formula can be checked by hand."""
    return Decimal(amounts.trimmed(wh, 9))
