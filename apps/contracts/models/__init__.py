from apps.contracts.models.base import MARKET, OPERATORS, PowerFact
from apps.contracts.models.guarantees import Call, Guarantee
from apps.contracts.models.register import Attachment, Designation, Network, Perimeter, Restriction, TradeRule

__all__ = [
    "MARKET",
    "OPERATORS",
    "Attachment",
    "Call",
    "Designation",
    "Guarantee",
    "Network",
    "Perimeter",
    "PowerFact",
    "Restriction",
    "TradeRule",
]
