from decimal import Decimal

from apps.reserve.rules import units
from apps.transparency import declare

TOPIC = declare.Topic.RESERVE


def mw(name: str, label: object) -> declare.Column:
    return declare.number(name, label, "MW", 3)


def mega(value: int | None) -> Decimal | None:
    return None if value is None else Decimal(int(value)) / units.MW
