"""The reserve's own menu: a tab for each subject, and under it that subject's lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import template
from django.utils.translation import gettext_lazy as _

from apps.core.models import Role
from apps.reserve.models import CONCERNED, OPERATING, STAFF

register = template.Library()


@dataclass(frozen=True)
class Link:
    route: str
    label: Any
    roles: Sequence[Role]


@dataclass(frozen=True)
class Subject:
    label: Any
    links: Sequence[Link]
    detail: str = ""  # the route of a single thing's page

    def holds(self, route: str) -> bool:
        return route == self.detail or any(each.route == route for each in self.links)


BUYERS = (*STAFF, Role.POWER_BRP)
SUBJECTS = (
    Subject(_("Overview"), [Link("reserve", _("Overview"), CONCERNED)]),
    Subject(
        _("Tenders"),
        [
            Link("reserve-tenders", _("Needs"), CONCERNED),
            Link("reserve-offers", _("Offers"), CONCERNED),
            Link("reserve-standings", _("Results of tenders"), OPERATING),
        ],
        "reserve-tender",
    ),
    Subject(
        _("Units"),
        [
            Link("reserve-plants", _("Plants"), OPERATING),
            Link("reserve-portfolios", _("Portfolios"), OPERATING),
            Link("reserve-points", _("Delivery points"), OPERATING),
            Link("reserve-certificates", _("Certificates"), OPERATING),
        ],
        "reserve-unit",
    ),
    Subject(
        _("Contracts"),
        [
            Link("reserve-contracts", _("Contracts"), OPERATING),
            Link("reserve-nominations", _("Nominations"), OPERATING),
            Link("reserve-outages", _("Outages"), OPERATING),
        ],
        "reserve-contract",
    ),
    Subject(
        _("Dispatch"),
        [Link("reserve-dispatch", _("Forecasts"), STAFF), Link("reserve-triggers", _("Triggers"), STAFF)],
        "reserve-trigger",
    ),
    Subject(
        _("Activations"), [Link("reserve-activations", _("Activations"), OPERATING)], "reserve-activation"
    ),
    Subject(
        _("Statements"),
        [
            Link("reserve-statements", _("Statements"), OPERATING),
            Link("reserve-corrections", _("Perimeter corrections"), BUYERS),
            Link("reserve-purchases", _("Purchases of reserve"), BUYERS),
        ],
        "reserve-statement",
    ),
    Subject(_("Documents"), [Link("reserve-documents", _("Documents"), STAFF)]),
)


@register.inclusion_tag("reserve/tabs.html", takes_context=True)
def tabs(context: template.Context) -> dict[str, Any]:
    actor, route = context["actor"], context["request"].resolver_match.url_name
    shown = [
        Subject(each.label, links, each.detail)
        for each in SUBJECTS
        if (links := [link for link in each.links if actor.has_role(*link.roles)])
    ]
    current = next((each for each in shown if each.holds(route)), None)
    return {"subjects": shown, "current": current, "route": route}
