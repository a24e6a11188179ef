from apps.contracts.models.applications import (
    LIVE,
    OPEN,
    Agreement,
    Annex,
    Contract,
    Document,
    Letter,
    State,
    Wording,
)
from apps.contracts.models.base import MARKET, OPERATORS, PowerFact
from apps.contracts.models.guarantees import Call, Guarantee, Review
from apps.contracts.models.register import Attachment, Designation, Network, Perimeter, Restriction, TradeRule

__all__ = [
    "LIVE",
    "MARKET",
    "OPEN",
    "OPERATORS",
    "Agreement",
    "Annex",
    "Attachment",
    "Call",
    "Contract",
    "Designation",
    "Document",
    "Guarantee",
    "Letter",
    "Network",
    "Perimeter",
    "PowerFact",
    "Restriction",
    "Review",
    "State",
    "TradeRule",
    "Wording",
]
