from django.urls import path

from apps.core.views.steps import routes
from apps.eic import api
from apps.eic.views import pages, steps

urlpatterns = [
    path("eic/codes/", pages.CodeList.as_view(), name="eic-codes"),
    path("eic/codes/<str:code>/", pages.code, name="eic-code"),
    path("eic/requests/", pages.RequestList.as_view(), name="eic-requests"),
    path("eic/requests/<int:pk>/", pages.code_request, name="eic-request"),
    path("eic/check/", pages.check, name="eic-check"),
    path("eic/issued.xml", pages.issued, name="eic-issued"),
    path("api/v1/eic/codes/", api.Codes.as_view(), name="api-eic-codes"),
    path("api/v1/eic/codes/<str:code>/", api.History.as_view(), name="api-eic-code"),
    path("api/v1/eic/requests/", api.Requests.as_view(), name="api-eic-requests"),
    path("api/v1/eic/requests/<int:pk>/", api.RequestDetail.as_view(), name="api-eic-request"),
    path("api/v1/eic/check/", api.Check.as_view(), name="api-eic-check"),
    path("api/v1/eic/proposals/", api.Proposals.as_view(), name="api-eic-proposals"),
    path("api/v1/eic/issued.xml", api.Issued.as_view(), name="api-eic-issued"),
    *routes(steps.NEW, *steps.ON_A_CODE, *steps.ON_A_REQUEST),
]
