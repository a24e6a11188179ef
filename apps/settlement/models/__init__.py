from apps.settlement.models.billing import FormalNotice, Invoice, Payment, Penalty, Standing
from apps.settlement.models.inputs import (
    Aggregate,
    AggregateKey,
    BorderLine,
    BorderPower,
    Inflow,
    MeterCurve,
    Monthly,
    Price,
)
from apps.settlement.models.results import Account, Balance, Entry, Origin

__all__ = [
    "Account",
    "Aggregate",
    "AggregateKey",
    "Balance",
    "BorderLine",
    "BorderPower",
    "Entry",
    "FormalNotice",
    "Inflow",
    "Invoice",
    "MeterCurve",
    "Monthly",
    "Origin",
    "Payment",
    "Penalty",
    "Price",
    "Standing",
]
