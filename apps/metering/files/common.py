"""The fields that many of the Gas Code's tables and messages share."""

from decimal import Decimal

from apps.core.models import Role
from apps.exchange.rules import fields, series
from apps.exchange.rules.messages import MESSAGE_ID, SENT, Item
from apps.exchange.rules.tables import Column, Reference
from apps.exchange.services import references
from apps.metering.rules.points import FACTOR_PLACES, INDEX_PLACES
from apps.metering.services import register

STAFF = (Role.GAS_CLEARING,)

A_GRT = references.party(Role.GAS_TSO, GRT=Role.GAS_TSO)
A_GRD = references.party(Role.GAS_DSO)
A_SUPPLIER = references.party(Role.GAS_SUPPLIER)

IDPC = fields.Code("an IDPC", upper=True)
INDEX = fields.Number(INDEX_PLACES, 0, 10**12, "m³", rounded=True)
CORRECTION_FACTOR = fields.Number(FACTOR_PLACES, Decimal("0.1"), 100, rounded=True, written_places=4)
PCS = fields.Number(FACTOR_PLACES, 1, 50, "kWh/Nm³", rounded=True, written_places=3)

POINT_COLUMN = Column("idpc", IDPC, stored="point_id", refers=register.POINT, exported_from="point__idpc")
SUPPLIER_COLUMN = Column("supplier", fields.PARTY_ID, stored="supplier_id", refers=A_SUPPLIER)
VALID_FROM = Column("valid_from", fields.Day())

MONTH = Item("month", "Mois M", fields.Month())
STATUS = Item("status", "Statut des valeurs", fields.Choice(("PV", "FV")))
ENERGY = Item("wh", "Energie [kWh]", fields.KWH)
VOLUME = Item("litres", "Volume [Nm3]", fields.Number(3, -(10**10), 10**10, "Nm³", rounded=True))
# Zero in an hour without flow.
HOURLY_PCS = Item("pcs", "PCS [kWh/Nm3]", fields.Number(FACTOR_PLACES, 0, 50, rounded=True, written_places=3))
MEASURED_HOURS = (series.DATE, series.HOUR, VOLUME, HOURLY_PCS, ENERGY)
HOURS = (series.DATE, series.HOUR, ENERGY)


def party(key: str, label: str, refers: Reference) -> Item:
    return Item(key, label, fields.PARTY_ID, refers=refers)


def clearing_or(*roles: Role) -> Reference:
    return references.party(Role.GAS_CLEARING, *roles, Clearing=Role.GAS_CLEARING)


def addressed(sender: Reference, receiver: Reference) -> tuple[Item, ...]:
    return (
        party("sender", "Expéditeur message", sender),
        party("receiver", "Destinataire message", receiver),
        *SENT,
    )


def monthly_header(sender: Reference, receiver: Reference, *own: Item) -> tuple[Item, ...]:
    """How each message of Gas Code 6.4.1 begins."""
    return MESSAGE_ID, *addressed(sender, receiver), MONTH, *own
