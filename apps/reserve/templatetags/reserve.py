from django import template

from apps.core.templatetags import portal
from apps.core.templatetags.portal import shown
from apps.reserve.rules import units

register = template.Library()

TONES = {
    **dict.fromkeys(("selected", "partly", "agreed", "ended"), "ok"),
    **dict.fromkeys(("notified", "requested", "proposed"), "open"),
    **dict.fromkeys(("planned", "confirmed"), "running"),
    **dict.fromkeys(("excluded", "refused"), "refused"),
}


@register.filter
def mega(value: int | None) -> str:
    """W as MW, or Wh as MWh."""
    return shown(value, 6, 0)


@register.filter
def hundredths(value: int | None) -> str:
    return shown(value, 2, 0)


@register.filter
def winter(year: int) -> str:
    return units.winter_name(year)


@register.simple_tag
def state(code: str, label: str) -> str:
    return portal.badge(TONES.get(code, ""), label)
