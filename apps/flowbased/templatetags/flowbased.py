from django import template

from apps.core.templatetags.portal import shown
from apps.flowbased.rules import hours, units

register = template.Library()
register.filter("clock", hours.label)


@register.filter
def megawatts(w: int | None) -> str:
    """To a tenth."""
    return "" if w is None else shown(units.whole(w / 100_000), 1)
