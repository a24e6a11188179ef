from django.urls import path

from apps.core.models import Role
from apps.core.views import navigation
from apps.metering.views import MONTH
from apps.quantity_splits import api
from apps.quantity_splits.views import forms, pages

navigation.add_entry(12, "Forms", "gas-forms-next", Role.GAS_SUPPLIER, Role.GAS_CLEARING)

FORM = f"{MONTH}/<slug:side>/<str:counterpart>/"
DECISION = f"{MONTH}/decisions/<str:seller>/<str:buyer>/"

urlpatterns = [
    path("gas/forms/", pages.next_month, name="gas-forms-next"),
    path(f"gas/forms/{MONTH}/", pages.month_page, name="gas-forms"),
    path(f"gas/forms/{DECISION}", forms.decision_page, name="gas-decision"),
    path(f"gas/forms/{FORM}", forms.form_page, name="gas-form"),
    path(f"api/v1/gas/forms/{MONTH}/", api.Trades.as_view(), name="api-gas-forms"),
    path(f"api/v1/gas/forms/{DECISION}", api.TradeDecision.as_view(), name="api-gas-decision"),
    path(f"api/v1/gas/forms/{FORM}", api.OwnForm.as_view(), name="api-gas-form"),
    path(f"api/v1/gas/forms/{FORM}adopt/", api.Adoption.as_view(), name="api-gas-form-adopt"),
]
