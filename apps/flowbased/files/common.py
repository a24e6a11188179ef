"""The columns that several flow-based tables share."""

import re
from dataclasses import dataclass
from typing import Any

from apps.core.models import Role
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column, Reference
from apps.exchange.services import references
from apps.flowbased.models import Branch, Direction
from apps.flowbased.rules import ucte

MW = fields.Number(6, -(10**6), 10**6, "MW", rounded=True)
POSITIVE_MW = fields.Number(6, 0, 10**6, "MW", rounded=True)
REASON = fields.Text(1000)
DIRECTION = fields.Choice(tuple(Direction.values))


@dataclass(frozen=True)
class Name(fields.Text):
    """Other rows refer to it, so a space that only looks like one must not make it another name."""

    def parse(self, text: str, style: Style) -> str:
        return super().parse(re.sub(r"\s", " ", text), style)


@dataclass(frozen=True)
class GridElement(fields.Text):
    def parse(self, text: str, style: Style) -> str:
        return super().parse(ucte.element(text), style)

    def describe(self) -> str:
        return "a UCTE node, or a branch as its two nodes and its order code"


@dataclass(frozen=True)
class Hub(fields.Code):
    """It is in no file name, so it may join countries with a slash, as the rulebook's DE/AT does."""

    def parse(self, text: str, style: Style) -> str:
        text = text.removesuffix(".") or text  # a stray full stop would make a hub of its own
        if re.fullmatch(r"(?=.{,40}$)[A-Za-z0-9][\w.-]*(/[\w.-]+)+", text, re.ASCII):
            return text.upper()
        return super().parse(text, style)


HUB = Hub("a hub", upper=True)


def optional(name: str, field: fields.Field, about: str, default: Any = "", stored: str = "") -> Column:
    return Column(name, field, about, stored, may_be_absent=True, default=default)


def _branches(names: list[str]) -> dict[str, str]:
    return {
        name: name for name in Branch.objects.current().filter(cnec__in=names).values_list("cnec", flat=True)
    }


HOUR = Column("start", Instant(60), "The start of the hour.")
FROM = Column("start", Instant(60), "The first hour in which the row holds. A date means its midnight.")
UNTIL = optional("end", Instant(60), "Exclusive. Empty while it holds until further notice.", None)
SOURCE = Column("from", HUB, stored="source")
SINK = Column("to", HUB, stored="sink")
CNEC = Column("cnec", Name(), refers=Reference(_branches, "a critical branch in flowbased_branches"))
TSO = Column(
    "tso", fields.PARTY_ID, "By default, the sender.", may_be_absent=True, refers=references.party(Role.TSO)
)
