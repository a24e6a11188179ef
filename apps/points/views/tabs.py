"""The row of links that the pages of the customer processes share."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import Role
from apps.core.views.lists import ListPage
from apps.core.views.middleware import actor_of
from apps.points.services import processes

SUPPLIERS = (Role.GAS_SUPPLIER, Role.GAS_INJECTOR)
IN_CASES = (Role.GAS_DSO, *SUPPLIERS, Role.MINISTRY, Role.REGULATOR)
AT_POINTS = (Role.GAS_DSO, *SUPPLIERS, Role.GAS_CLEARING)
AT_PROFILES = (*AT_POINTS, Role.GAS_TSO, Role.REGULATOR)
_TABS = (
    (_("Waiting for you"), "queue", IN_CASES[:-1]),
    (_("All cases"), "cases", IN_CASES),
    (_("Points"), "points", AT_POINTS),
    (_("Readings"), "entries", (Role.GAS_DSO,)),
    (_("Customers"), "customers", (Role.GAS_DSO,)),
    (_("Profiles"), "profiles", AT_PROFILES),
)


def context(request: HttpRequest) -> dict[str, Any]:
    actor = actor_of(request)
    return {
        "tabs": [
            {"label": label, "url": reverse(route)} for label, route, roles in _TABS if actor.has_role(*roles)
        ],
        "openings": processes.openings(actor),
    }


class TabbedList(ListPage):
    template_name = "points/list.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | context(self.request)
