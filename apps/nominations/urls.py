from django.urls import path

from apps.core.views import navigation, twins
from apps.core.views.steps import routes
from apps.nominations import api
from apps.nominations.services import overview
from apps.nominations.views import grid, lists, pages, steps

navigation.add_entry(30, "Nominations", "nominations", *overview.ROLES)

GRID = "nominations/days/<str:day>/perimeters/<str:eic>/"

urlpatterns = [
    path("nominations/", pages.days, name="nominations"),
    path("nominations/days/<str:day>/", pages.day, name="nominations-day"),
    path(GRID, grid.page, name="nominations-grid"),
    path("nominations/received/", lists.Answers.as_view(), name="nominations-answers"),
    path("nominations/reports/", lists.Reports.as_view(), name="nominations-reports"),
    path("nominations/senders/", lists.Senders.as_view(), name="nominations-senders"),
    path("api/v1/nominations/days/<str:day>/", api.DeliveryDay.as_view(), name="api-nominations-day"),
    path(f"api/v1/{GRID}", api.Grid.as_view(), name="api-nominations-grid"),
    path(
        "api/v1/nominations/received/",
        twins.api_of(lists.Answers, "NominationAnswer"),
        name="api-nominations-answers",
    ),
    path(
        "api/v1/nominations/reports/",
        twins.api_of(lists.Reports, "NominationReport"),
        name="api-nominations-reports",
    ),
    path(
        "api/v1/nominations/senders/",
        twins.api_of(lists.Senders, "NominationSender"),
        name="api-nominations-senders",
    ),
    *routes(steps.MOVE, steps.OPT, steps.REGISTER, steps.ADMIT),
]
