from django.urls import path
from django.utils.translation import gettext_noop

from apps.core.views import navigation, twins
from apps.core.views.steps import routes
from apps.flowbased import api
from apps.flowbased.views import lists, pages, public, steps

navigation.add_entry(62, gettext_noop("Flow-based"), "flowbased", *pages.ROLES)

LISTS = {
    "constraints": lists.ConstraintList,
    "branches": lists.BranchList,
    "adjustments": lists.AdjustmentList,
    "orders": lists.OrderList,
    "bids": lists.BidList,
    "rights": lists.RightList,
}

urlpatterns = [
    path("flowbased/", pages.desk, name="flowbased"),
    *routes(steps.BID, steps.ADJUST, steps.DECOUPLE, steps.REVIEW),
    path("flowbased/days/", public.latest, name="flowbased-days"),
    path("flowbased/runs/<int:pk>/", public.day, name="flowbased-day"),
    path("flowbased/runs/<int:pk>/hours/<int:number>/", public.hour, name="flowbased-hour"),
    *(path(f"flowbased/{name}/", page.as_view(), name=f"flowbased-{name}") for name, page in LISTS.items()),
    path("api/v1/flowbased/", api.Desk.as_view(), name="api-flowbased"),
    path("api/v1/flowbased/runs/<int:pk>/", api.Day.as_view(), name="api-flowbased-day"),
    path("api/v1/flowbased/runs/<int:pk>/hours/<int:number>/", api.Hour.as_view(), name="api-flowbased-hour"),
    *(
        path(
            f"api/v1/flowbased/{name}/",
            twins.api_of(page, f"Flowbased{name.title()}"),
            name=f"api-flowbased-{name}",
        )
        for name, page in LISTS.items()
    ),
]
