from apps.core.models import Role
from apps.core.services.parameters import Parameter, decimal, whole
from apps.settlement.rules import abuse


def _whole(name: str, meaning: str, section: str, default: int, low: int, high: int) -> Parameter[int]:
    return Parameter(f"power.{name}", meaning, f"Balance Manual {section}", whole(low, high), str(default))


def _text(name: str, meaning: str, per: Role | None = None) -> Parameter[str]:
    return Parameter(f"power.{name}", meaning, "Balance Manual 8.3.2", str, per=per)


AGGREGATES_DAY = _whole("deadline_aggregates", "The working day of m+1 for aggregates", "8.2.1", 10, 1, 23)
CONTROL_DAY = _whole("deadline_control_data", "The working day of m+1 for control data", "8.2.13", 15, 1, 23)

VAT = Parameter(
    "power.vat_percent",
    "The rate of VAT on the last day of the month settled",
    "Balance Manual 8.3.2",
    decimal(2, 100),
    "8",
    per=Role.POWER_BRP,
)
PAYMENT_DAYS = _whole("payment_days", "The days from an invoice to its due date", "8.4.7", 30, 0, 365)
ISSUER = _text("invoice_issuer", "The coordinator's address and VAT number, as invoices show them")
BANK_ACCOUNT = _text("invoice_account", "The bank account to which invoices are paid")
ADDRESS = _text(
    "invoice_address", "A party's address and VAT number, as its invoices show them", Role.POWER_BRP
)

TOLERANCES = Parameter(
    "power.abuse_tolerances",
    "The corners of Table 1, as GWh a year:percent tolerated",
    "Balance Manual 8.4.3",
    abuse.parse_table,
    abuse.TABLE_1,
)
REPEATED_DAYS = _whole(
    "abuse_repeated_days",
    "The days of imbalance in a month that make a trader's repetitive",
    "8.4.3.3",
    3,
    1,
    31,
)
PAYING_PERCENT = _whole(
    "abuse_paying_percent", "The penalised rate where a party pays", "8.4.6", 150, 100, 1000
)
PAID_PERCENT = _whole("abuse_paid_percent", "The penalised rate where a party is paid", "8.4.6", 50, 0, 100)
