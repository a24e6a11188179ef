"""The columns of tables that name codes and their holders."""

import re
from dataclasses import dataclass

from apps.core.rules.words import quoted
from apps.eic.rules import codes, details
from apps.exchange.rules import fields
from apps.exchange.rules.spelling import Style


@dataclass(frozen=True)
class Eic(fields.Field):
    types: str = codes.TYPES

    def parse(self, text: str, style: Style) -> str:
        return codes.parse(text, self.types)

    def describe(self) -> str:
        return f"an EIC of type {self.types}" if len(self.types) == 1 else "an EIC"


class ListedCode(fields.Field):
    """A code in a published list, which is kept even where it fails the check."""

    def parse(self, text: str, style: Style) -> str:
        code = codes.tidied(text)
        mistyped = re.fullmatch(r"[0-9]{2}[^/]{14}", code) and code.isprintable()  # a slash has no page
        if not (mistyped or re.fullmatch(r"[0-9A-Z_-]{1,20}", code)):
            raise ValueError(codes.structure_fault(code))
        return code

    def describe(self) -> str:
        return "an EIC"


class Status(fields.Field):
    arrow_type = fields.YesNo.arrow_type

    def parse(self, text: str, style: Style) -> bool:
        if text.lower() not in ("active", "inactive", "deactivated", "passive"):
            raise ValueError(f"{quoted(text)} is not Active or Inactive.")
        return text.lower() == "active"

    def export(self, value: bool) -> str:
        return "Active" if value else "Inactive"

    def describe(self) -> str:
        return "Active or Inactive"


class Country(fields.Field):
    def parse(self, text: str, style: Style) -> str:
        return details.country(text)

    def describe(self) -> str:
        return "a country's code, like LU"


EIC = Eic()
PARTY_EIC = Eic(codes.PARTY)
