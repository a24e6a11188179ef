"""An EIC as a table's column."""

from dataclasses import dataclass

from apps.eic.rules import codes
from apps.exchange.rules import fields
from apps.exchange.rules.spelling import Style


@dataclass(frozen=True)
class Eic(fields.Field):
    types: str = codes.TYPES

    def parse(self, text: str, style: Style) -> str:
        return codes.parse(text, self.types)

    def describe(self) -> str:
        return f"an EIC of type {self.types}" if len(self.types) == 1 else "an EIC"


EIC = Eic()
PARTY_EIC = Eic(codes.PARTY)
