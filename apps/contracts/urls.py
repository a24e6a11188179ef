from django.urls import path

from apps.contracts import api
from apps.contracts.models import OPERATORS
from apps.contracts.views import dashboard, lists, pages, public, steps
from apps.core.models import Role
from apps.core.templatetags import portal
from apps.core.views import navigation
from apps.core.views.steps import routes

navigation.add_entry(
    44, "Contracts", "contracts-start", Role.POWER_COORDINATOR, Role.POWER_BRP, *OPERATORS, also=("/eic/",)
)
portal.tones(
    success=["concluded", "accepted", "confirmed", "passed"],
    info=["requested", "offered", "signed", "submitted", "forwarded"],
    danger=["rejected"],
)

# The path, the route's name, its page, and its view in the API.
_BOTH = [
    ("contracts/all/", "contracts", lists.ContractList.as_view(), api.Contracts),
    ("contracts/<int:pk>/", "contract", pages.contract, api.ContractDetail),
    ("contracts/annexes/", "annexes", lists.AnnexList.as_view(), api.Annexes),
    ("contracts/annexes/<int:pk>/", "annex", pages.annex, api.AnnexDetail),
    ("contracts/documents/<int:pk>/", "contract-document", pages.document, api.DocumentFile),
    ("contracts/parties/<str:party>/", "brp", pages.party, api.Standing),
    ("contracts/perimeters/", "perimeters", lists.PerimeterList.as_view(), api.Perimeters),
    ("contracts/perimeters/<str:eic>/", "perimeter", pages.perimeter, api.PerimeterDetail),
    ("contracts/guarantees/", "guarantees", dashboard.Dashboard.as_view(), api.Guarantees),
    ("contracts/points/", "supply-points", lists.PointList.as_view(), api.Points),
    ("contracts/networks/", "power-networks", pages.networks, api.Networks),
    ("contracts/apply/", "apply", public.apply, api.Apply),
    ("contracts/apply/<int:pk>/<str:key>/", "application", public.application, api.Application),
]

urlpatterns = [
    path("contracts/", pages.start, name="contracts-start"),
    path("contracts/wording/", pages.wordings, name="wordings"),
    path("contracts/specimens/<slug:kind>.<slug:language>.pdf", public.specimen, name="specimen"),
    path("api/v1/contracts/letters/", api.Letters.as_view(), name="api-letters"),
    path(
        "api/v1/contracts/wording/<slug:kind>/<slug:language>/",
        api.WordingDetail.as_view(),
        name="api-wording",
    ),
    *(path(route, page, name=name) for route, name, page, _ in _BOTH),
    *(path(f"api/v1/{route}", view.as_view(), name=f"api-{name}") for route, name, _, view in _BOTH),
    *routes(*steps.ALL),
]
