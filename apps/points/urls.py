from django.urls import path
from django.utils.translation import gettext_noop

from apps.core.models import Role
from apps.core.views import navigation, steps, twins
from apps.points import api
from apps.points.views import case_lists, cases, curves, customers, points, profiles, readings, tabs

navigation.add_entry(20, gettext_noop("Queue"), "queue", Role.GAS_DSO)
navigation.add_entry(21, gettext_noop("Cases"), "cases", *tabs.SUPPLIERS, Role.MINISTRY, Role.REGULATOR)
navigation.add_entry(22, gettext_noop("Points"), "points", Role.GAS_DSO, Role.GAS_CLEARING)

urlpatterns = [
    path("gas/queue/", case_lists.Queue.as_view(), name="queue"),
    path("gas/queue/decide/", cases.decide, name="queue-decide"),
    path("gas/cases/", case_lists.CaseList.as_view(), name="cases"),
    path("gas/cases/new/<slug:name>/", cases.action_page, name="case-new"),
    path("gas/cases/<int:pk>/", cases.case_page, name="case"),
    path("gas/cases/<int:pk>/<slug:name>/", cases.action_page, name="case-action"),
    path("gas/points/", points.PointList.as_view(), name="points"),
    path("gas/points/<str:idpc>/", points.point_page, name="point"),
    path("gas/readings/", readings.EntryList.as_view(), name="entries"),
    path("gas/customers/", customers.CustomerList.as_view(), name="customers"),
    path("gas/customers/<int:pk>/", customers.customer_file, name="customer-file"),
    path("gas/profiles/", profiles.profiles, name="profiles"),
    *steps.routes(readings.REVIEW, readings.TERMS, curves.SEND, customers.ERASE),
    path("api/v1/gas/queue/", twins.api_of(case_lists.Waiting, "WaitingCase"), name="api-queue"),
    path("api/v1/gas/queue/decide/", api.Decisions.as_view(), name="api-queue-decide"),
    path("api/v1/gas/cases/", twins.api_of(case_lists.CaseList, "GasCase"), name="api-cases"),
    path("api/v1/gas/cases/new/", api.Openings.as_view(), name="api-case-openings"),
    path("api/v1/gas/cases/new/<slug:name>/", api.Opening.as_view(), name="api-case-new"),
    path("api/v1/gas/cases/<int:pk>/", api.CaseDetail.as_view(), name="api-case"),
    path("api/v1/gas/cases/<int:pk>/<slug:name>/", api.CaseAction.as_view(), name="api-case-action"),
    path("api/v1/gas/points/", twins.api_of(points.PointList, "GasPoint"), name="api-points"),
    path("api/v1/gas/points/<str:idpc>/", api.PointDetail.as_view(), name="api-point"),
    path("api/v1/gas/readings/", twins.api_of(readings.EntryList, "GasReading"), name="api-entries"),
    path("api/v1/gas/customers/", twins.api_of(customers.CustomerList, "GasCustomer"), name="api-customers"),
    path("api/v1/gas/customers/<int:pk>/", api.CustomerDetail.as_view(), name="api-customer"),
    path("api/v1/gas/profiles/", api.Profiles.as_view(), name="api-profiles"),
]
