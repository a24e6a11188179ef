"""The columns that several of the reserve's tables have."""

import re
from dataclasses import dataclass
from typing import Any

from apps.core.models import Role
from apps.core.rules import amounts
from apps.core.rules.words import quoted
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column, Reference
from apps.exchange.services import kinds, references
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.reserve.models import STAFF


@dataclass(frozen=True)
class Contracted(fields.Number):
    """MW in whole kW, held as W."""

    def parse(self, text: str, style: Style) -> int:
        return fields.Number(3, self.low, self.high, self.unit).parse(text, style) * 1000

    def write(self, value: int) -> str:
        return amounts.trimmed(value, self.places)

    def describe(self) -> str:
        return "MW, up to 3 decimals"


class Winter(fields.Number):
    """Its first year, or its name as the Rules and the pages write it: 2017-18."""

    def parse(self, text: str, style: Style) -> int:
        both = re.fullmatch(r"([0-9]{4}) ?[-/\u2013] ?([0-9]{2}|[0-9]{4})", text)
        if both and not str(int(both[1]) + 1).endswith(both[2]):
            raise ValueError(f"{quoted(text)} is not one winter. Write the year in which it begins.")
        return super().parse(both[1] if both else text, style)


class Name(fields.Code):
    """It gathers rows, and no table lists it, so a stray mark would start another of its kind unnoticed."""

    def parse(self, text: str, style: Style) -> str:
        if not (name := super().parse(text, style))[-1].isalnum():
            raise ValueError(f"{quoted(text)} must end with a letter or a digit.")
        return name


class TenderName(Name):
    def parse(self, text: str, style: Style) -> str:
        """A tender's needs are all numbers, so their sum would read as one more tender."""
        if re.fullmatch(r"(sub|sous)?-?tota(l|ls|ux)|sum|somme|summe|gesamt", text.lower()):
            raise ValueError(f"{quoted(text)} marks a row of totals, not a tender. Take the row out.")
        return super().parse(text, style)


MW = Contracted(6, 0, 50_000, "MW")
MEASURED_MW = fields.Number(6, -50_000, 50_000, "MW", rounded=True)
PRICE = fields.Number(2, 0, 100_000, "EUR")
MARKET_PRICE = fields.Number(2, -100_000, 100_000, "EUR/MWh", rounded=True)
EUR = fields.Number(2, 0, 10**8, "EUR")
HOURS = fields.Number(2, 0, 30_000, "h")
MINUTES = fields.Number(0, 0, 1440, "minutes")
WINTER = Winter(0, 2000, 2190)

UNIT, TENDER = fields.Code("a unit's name", upper=True), TenderName("a tender's name", upper=True)
START = Column("start", Instant())
PARTY = Column("party", fields.PARTY_ID, stored="party_id", refers=references.party(Role.RESERVE_PROVIDER))
BRP = Column("party", fields.PARTY_ID, stored="party_id", refers=references.party(Role.POWER_BRP))
PROVIDERS = (Role.RESERVE_PROVIDER,)


def optional(
    name: str, field: fields.Field, about: str = "", stored: str = "", default: Any = None
) -> Column:
    return Column(name, field, about, stored, may_be_absent=True, default=default)


def known(expected: str, *sources: tuple[Any, str]) -> Reference:
    """A name in one of these models' columns."""

    def find(names: list[str]) -> dict[str, str]:
        found = {
            name for model, own in sources for name in model.objects.current().values_list(own, flat=True)
        }
        return {"": "", **{name: name for name in found}}

    return Reference(find, expected)


def table(name: str, title: str, *columns: Column, section: str, position: int, **more: Any) -> TableKind:
    return kinds.register(
        TableKind(
            name=f"reserve_{name}",
            title=title,
            section=f"Reserve Rules {section}",
            position=position,
            columns=(*columns, WITHDRAWN),
            **{"staff": STAFF, **more},
        )
    )
