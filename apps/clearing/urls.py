from django.urls import path

from apps.clearing.api import disputes as disputes_api
from apps.clearing.api import months as months_api
from apps.clearing.api import statements as statements_api
from apps.clearing.views import disputes, home, months, statements
from apps.core.models import Role
from apps.core.views import navigation
from apps.metering.views import MONTH

navigation.add_entry(10, "Gas months", "gas-months", *months.SENDERS)
navigation.add_entry(11, "Statements", "gas-statements", Role.GAS_SUPPLIER, Role.GAS_CLEARING)
navigation.add_panel(10, home.panel)

STAGE = f"gas/months/{MONTH}/<int:stage>/"
STATEMENT = "gas/statements/<int:pk>/"

urlpatterns = [
    path("gas/months/", months.months, name="gas-months"),
    path("gas/months/late-penalties/", months.PenaltyList.as_view(), name="gas-late-penalties"),
    path(STAGE, months.stage_page, name="gas-board"),
    path(f"{STAGE}waivers/", months.waive, name="gas-waive"),
    path("gas/statements/", statements.StatementList.as_view(), name="gas-statements"),
    path(STATEMENT, statements.detail, name="gas-statement"),
    path(f"{STATEMENT}lines/<slug:slug>/", statements.line, name="gas-line"),
    path(f"{STATEMENT}days/<int:number>/", statements.day, name="gas-day"),
    path(f"{STATEMENT}statement.pdf", statements.pdf, name="gas-statement-pdf"),
    path(f"{STATEMENT}inputs.zip", statements.inputs, name="gas-statement-inputs"),
    path(f"{STATEMENT}sources/<int:message>/", statements.source, name="gas-statement-source"),
    path(f"{STATEMENT}dispute/", disputes.new, name="gas-dispute-new"),
    path("gas/statements/disputes/", disputes.DisputeList.as_view(), name="gas-disputes"),
    path("gas/statements/disputes/<int:pk>/", disputes.detail, name="gas-dispute"),
    path("api/v1/gas/months/", months_api.Months.as_view(), name="api-gas-months"),
    path(f"api/v1/{STAGE}", months_api.StageBoard.as_view(), name="api-gas-board"),
    path(f"api/v1/{STAGE}waivers/", months_api.Waivers.as_view(), name="api-gas-waive"),
    path("api/v1/gas/late-penalties/", months_api.LatePenalties.as_view(), name="api-gas-late-penalties"),
    path("api/v1/gas/statements/", statements_api.Statements.as_view(), name="api-gas-statements"),
    path(f"api/v1/{STATEMENT}", statements_api.StatementDetail.as_view(), name="api-gas-statement"),
    path(f"api/v1/{STATEMENT}hours/", statements_api.Hours.as_view(), name="api-gas-hours"),
    path(f"api/v1/{STATEMENT}lines/<slug:slug>/", statements_api.Line.as_view(), name="api-gas-line"),
    path(f"api/v1/{STATEMENT}statement.pdf", statements_api.Document.as_view(), name="api-gas-statement-pdf"),
    path(f"api/v1/{STATEMENT}inputs.zip", statements_api.Inputs.as_view(), name="api-gas-statement-inputs"),
    path("api/v1/gas/disputes/", disputes_api.Disputes.as_view(), name="api-gas-disputes"),
    path("api/v1/gas/disputes/<int:pk>/", disputes_api.DisputeDetail.as_view(), name="api-gas-dispute"),
]
