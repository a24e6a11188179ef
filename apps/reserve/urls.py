from django.urls import path
from django.utils.translation import gettext_noop

from apps.core.views import navigation, steps, twins
from apps.reserve import api
from apps.reserve.models import CONCERNED
from apps.reserve.views import actions, entries, lists, tender_pages, winter_pages

navigation.add_entry(50, gettext_noop("Strategic reserve"), "reserve", *CONCERNED)

urlpatterns = [
    path("reserve/", tender_pages.overview, name="reserve"),
    path("reserve/dispatch/", winter_pages.dispatch, name="reserve-dispatch"),
    path("reserve/tenders/<str:tender>/", tender_pages.tender, name="reserve-tender"),
    path("reserve/units/<str:unit>/", tender_pages.unit, name="reserve-unit"),
    path("reserve/contracts/<str:contract>/", winter_pages.contract, name="reserve-contract"),
    path("reserve/triggers/<str:trigger>/", winter_pages.trigger, name="reserve-trigger"),
    path("reserve/activations/<str:activation>/", winter_pages.activation, name="reserve-activation"),
    path("reserve/statements/<int:pk>/", winter_pages.statement, name="reserve-statement"),
    path("api/v1/reserve/alarms/", api.Alarms.as_view(), name="api-reserve-alarms"),
    path(
        "api/v1/reserve/triggers/<str:trigger>/proposal/", api.Proposal.as_view(), name="api-reserve-proposal"
    ),
    path(
        "api/v1/reserve/activations/<str:activation>/timeline/",
        api.Timeline.as_view(),
        name="api-reserve-timeline",
    ),
    path("api/v1/reserve/statements/<int:pk>/lines/", api.Lines.as_view(), name="api-reserve-lines"),
    *steps.routes(*entries.EVERY, *actions.EVERY),
]
for name, page in lists.PAGES.items():
    urlpatterns += [
        path(f"reserve/{name}/", page.as_view(), name=f"reserve-{name}"),
        path(
            f"api/v1/reserve/{name}/",
            twins.api_of(page, f"Reserve{name.title()}Row"),
            name=f"api-reserve-{name}",
        ),
    ]
