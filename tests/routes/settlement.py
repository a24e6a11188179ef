from apps.core.models import OPERATOR, Role
from apps.settlement.models import Invoice
from apps.settlement.services import sanctions
from apps.settlement.views.lists import ROLES
from apps.settlement.views.pages import MONTH_ROLES
from tests.nominations import market
from tests.nominations.market import ALPHA, BETA
from tests.routes import Route
from tests.routes.nominations import twice
from tests.settlement.month import DECEMBER, LATER, measure, run_month

STAFF = [Role.POWER_COORDINATOR]
OWN = [*STAFF, "ALPHA"]
NOTICE = {"perimeter": ALPHA, "first_day": "2025-12-01", "last_day": "2025-12-31", "grounds": "No schedules"}


def build(db):
    market.build()
    measure()
    run_month("2025-12", publish=True)
    for eic in (BETA, ALPHA):
        notice = sanctions.give_notice(
            perimeter=eic,
            first_day=DECEMBER,
            last_day=DECEMBER,
            grounds="No schedules",
            by=OPERATOR,
            at=LATER,
        )
    invoice = Invoice.objects.get(perimeter=ALPHA)
    return {"invoice": invoice, "notice": notice, "finding": sanctions.findings(OPERATOR).first()}


def invoice(made):
    return [made.invoice.number]


def notice(made):
    return [made.notice.id]


def own(args):
    return Route(OWN, args=args, kept_out=["BETA", "DSO"])


LIST = Route(ROLES, private={ALPHA: OWN})
ROUTES = {
    **twice("invoices", LIST),
    **twice("power-balances", LIST),
    **twice("power-findings", LIST),
    **twice("formal-notices", LIST),
    "power-months": Route(MONTH_ROLES),
    **twice("power-month", Route(MONTH_ROLES, args=["2025-12"])),
    **twice("power-balance", own(lambda made: [made.invoice.balance_id])),
    "power-balance-day": own(lambda made: [made.invoice.balance_id, 31]),
    **twice("invoice", own(invoice)),
    "invoice-pdf": own(invoice),
    **twice(
        "invoice-payment",
        Route(STAFF, args=invoice, post={"amount_eur": "5", "day": "2026-01-20"}, kept_out=["ALPHA"]),
    ),
    **twice("invoice-call", Route(STAFF, args=invoice, post={"amount_eur": "5"}, kept_out=["ALPHA"])),
    **twice("formal-notice", own(notice)),
    "formal-notice-pdf": own(notice),
    **twice("formal-notice-new", Route(STAFF, post=NOTICE)),
    **twice(
        "formal-notice-for",
        Route(STAFF, args=lambda made: [made.finding.id], post=NOTICE, kept_out=["ALPHA"]),
    ),
    **twice(
        "formal-notice-penalise", Route(STAFF, args=notice, post={"reason": "Repeated"}, kept_out=["ALPHA"])
    ),
    **twice("formal-notice-lift", Route(STAFF, args=notice, post={"reason": "Appeal"}, kept_out=["ALPHA"])),
}
