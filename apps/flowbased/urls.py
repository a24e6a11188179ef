from django.urls import path
from django.utils.translation import gettext_noop

from apps.core.views import navigation, twins
from apps.flowbased import api
from apps.flowbased.views import lists, pages, public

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
    path("flowbased/bids/new/", pages.bid, name="flowbased-bid"),
    path("flowbased/adjustments/new/", pages.adjust, name="flowbased-adjust"),
    path("flowbased/decouple/", pages.decouple, name="flowbased-decouple"),
    path("flowbased/runs/<int:pk>/review/", pages.review, name="flowbased-review"),
    path("flowbased/days/", public.latest, name="flowbased-days"),
    path("flowbased/runs/<int:pk>/", public.day, name="flowbased-day"),
    path("flowbased/runs/<int:pk>/hours/<int:number>/", public.hour, name="flowbased-hour"),
    *(path(f"flowbased/{name}/", page.as_view(), name=f"flowbased-{name}") for name, page in LISTS.items()),
    path("api/v1/flowbased/", api.Desk.as_view(), name="api-flowbased"),
    path("api/v1/flowbased/bids/new/", api.PlaceBid.as_view(), name="api-flowbased-bid"),
    path("api/v1/flowbased/adjustments/new/", api.Adjust.as_view(), name="api-flowbased-adjust"),
    path("api/v1/flowbased/decouple/", api.Decouple.as_view(), name="api-flowbased-decouple"),
    path("api/v1/flowbased/runs/<int:pk>/review/", api.Reviews.as_view(), name="api-flowbased-review"),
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
