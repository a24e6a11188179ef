from django import template
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import Role
from apps.core.templatetags import portal
from apps.core.templatetags.portal import shown
from apps.reserve.models import CONCERNED, OPERATING, STAFF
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


TABS = (
    ("reserve", _("Overview"), CONCERNED),
    ("reserve-tenders", _("Tenders"), CONCERNED),
    ("reserve-offers", _("Offers"), CONCERNED),
    ("reserve-plants", _("Plants"), OPERATING),
    ("reserve-portfolios", _("Portfolios"), OPERATING),
    ("reserve-contracts", _("Contracts"), OPERATING),
    ("reserve-nominations", _("Nominations"), OPERATING),
    ("reserve-outages", _("Outages"), OPERATING),
    ("reserve-dispatch", _("Dispatch"), STAFF),
    ("reserve-triggers", _("Triggers"), STAFF),
    ("reserve-activations", _("Activations"), OPERATING),
    ("reserve-statements", _("Statements"), OPERATING),
)
BRP_TABS = (
    ("reserve-corrections", _("Perimeter corrections")),
    ("reserve-purchases", _("Purchases of reserve")),
)


@register.simple_tag(takes_context=True)
def tabs(context: template.Context) -> list[dict[str, object]]:
    actor = context["actor"]
    own = [(route, label) for route, label, roles in TABS if actor.has_role(*roles)]
    if Role.POWER_BRP in actor.roles:
        own += BRP_TABS
    return [{"url": reverse(route), "label": label} for route, label in own]
