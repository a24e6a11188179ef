"""Which kinds of perimeter may deliver to which (Balance Manual 6.6.7)."""

from collections.abc import Mapping
from enum import StrEnum

FC_CONS = "11XFC-CONS-----0"
FC_PROD = "11XFC-PROD-----E"


class Side(StrEnum):
    """A row or column of the matrix. The first three are the kinds of perimeter."""

    SUPPLIER = "supplier"
    DIFFERENTIAL = "differential"
    LOSSES = "losses"
    ABROAD = "abroad"  # the same code in the neighbouring area (6.2.4)
    FC_CONS = "fc_cons"
    FC_PROD = "fc_prod"


CONTROL_SIDES = {FC_CONS: Side.FC_CONS, FC_PROD: Side.FC_PROD}

Matrix = frozenset[tuple[str, str]]  # the pairs (delivering, receiving) that are allowed

_RECEIVERS = {
    Side.ABROAD: (Side.SUPPLIER,),
    Side.SUPPLIER: (Side.ABROAD, Side.SUPPLIER, Side.DIFFERENTIAL, Side.LOSSES, Side.FC_CONS),
    Side.DIFFERENTIAL: (Side.SUPPLIER, Side.DIFFERENTIAL, Side.FC_CONS),
    Side.LOSSES: (Side.FC_CONS,),
    Side.FC_PROD: (Side.SUPPLIER, Side.DIFFERENTIAL, Side.LOSSES),
}
STANDARD: Matrix = frozenset((giver, taker) for giver, takers in _RECEIVERS.items() for taker in takers)


def amended(changes: Mapping[tuple[str, str], bool]) -> Matrix:
    return frozenset(pair for pair in STANDARD | set(changes) if changes.get(pair, True))


def allowed(delivering: str, receiving: str, matrix: Matrix = STANDARD) -> bool:
    return (delivering, receiving) in matrix
