from django.urls import path

from apps.core.models import Role
from apps.core.views import navigation, twins
from apps.core.views.steps import routes
from apps.settlement import api
from apps.settlement.views import lists, pages, steps

navigation.add_entry(32, "Settlement", "power-months", *pages.MONTH_ROLES, also=("/invoices/",))
navigation.add_entry(33, "Invoices", "invoices", Role.POWER_BRP, also=("/settlement/",))

LISTS = (
    ("invoices/", lists.Invoices, "invoices", "Invoice"),
    ("settlement/balances/", lists.Balances, "power-balances", "PowerBalance"),
    ("settlement/findings/", lists.Findings, "power-findings", "AbuseFinding"),
    ("settlement/notices/", lists.Notices, "formal-notices", "FormalNotice"),
)

urlpatterns = [
    *(path(route, page.as_view(), name=name) for route, page, name, _ in LISTS),
    *(
        path(f"api/v1/{route}", twins.api_of(page, rows), name=f"api-{name}")
        for route, page, name, rows in LISTS
    ),
    path("settlement/", pages.latest, name="power-months"),
    path("settlement/months/<str:month>/", pages.month, name="power-month"),
    path("settlement/balances/<int:pk>/", pages.balance, name="power-balance"),
    path("settlement/balances/<int:pk>/days/<int:day>/", pages.balance_day, name="power-balance-day"),
    path("settlement/notices/<int:pk>/", pages.notice, name="formal-notice"),
    path("settlement/notices/<int:pk>/pdf/", pages.notice_pdf, name="formal-notice-pdf"),
    path("invoices/<str:number>/", pages.invoice, name="invoice"),
    path("invoices/<str:number>/pdf/", pages.invoice_pdf, name="invoice-pdf"),
    path("api/v1/settlement/months/<str:month>/", api.MonthReadiness.as_view(), name="api-power-month"),
    path("api/v1/settlement/balances/<int:pk>/", api.BalanceDetail.as_view(), name="api-power-balance"),
    path("api/v1/settlement/notices/<int:pk>/", api.NoticeDetail.as_view(), name="api-formal-notice"),
    path("api/v1/invoices/<str:number>/", api.InvoiceDetail.as_view(), name="api-invoice"),
    *routes(*steps.ON_AN_INVOICE, steps.GIVE_NOTICE, steps.GIVE_NOTICE_FOR, *steps.ON_A_NOTICE),
]
