from django.urls import path
from django.utils.translation import gettext_noop

from apps.core.models import Role
from apps.core.views import navigation, steps, twins
from apps.reserve import api
from apps.reserve.models import CONCERNED
from apps.reserve.views import library, panels
from apps.reserve.views.pages import contracts, dispatch, tenders, units
from apps.reserve.views.steps import EVERY

navigation.add_entry(50, gettext_noop("Strategic reserve"), "reserve", *CONCERNED, Role.POWER_BRP)

API = {
    "alarms": ("alarms", api.Alarms),
    "reference": ("tenders/<str:tender>/reference", api.Reference),
    "weeks": ("contracts/<str:contract>/weeks", api.Weeks),
    "proposal": ("triggers/<str:trigger>/proposal", api.Proposal),
    "sales": ("triggers/<str:trigger>/sales", api.Sales),
    "timeline": ("activations/<str:activation>/timeline", api.Timeline),
    "lines": ("statements/<int:pk>/lines", api.Lines),
}

urlpatterns = [
    path("reserve/", tenders.overview, name="reserve"),
    path("reserve/dispatch/", dispatch.dispatch, name="reserve-dispatch"),
    path("reserve/tenders/<str:tender>/", tenders.tender, name="reserve-tender"),
    path("reserve/units/<str:unit>/", units.unit, name="reserve-unit"),
    path("reserve/contracts/<str:contract>/", contracts.contract, name="reserve-contract"),
    path("reserve/triggers/<str:trigger>/", dispatch.trigger, name="reserve-trigger"),
    path("reserve/activations/<str:activation>/", dispatch.activation, name="reserve-activation"),
    path("reserve/statements/<int:pk>/", contracts.statement, name="reserve-statement"),
    path("reserve/documents/<str:document>.pdf", library.file, name="reserve-document-file"),
    *steps.routes(*EVERY, *library.EVERY),
]
for name, (route, view) in API.items():
    urlpatterns.append(path(f"api/v1/reserve/{route}/", view.as_view(), name=f"api-reserve-{name}"))
for name, page in {**panels.LISTS, "documents": library.DOCUMENTS}.items():
    twin = twins.api_of(page, f"Reserve{name.title()}Row")
    urlpatterns += [
        path(f"reserve/{name}/", page.as_view(), name=f"reserve-{name}"),
        path(f"api/v1/reserve/{name}/", twin, name=f"api-reserve-{name}"),
    ]
