"""A country as a table's column."""

import re

from apps.core.rules.words import quoted
from apps.exchange.rules import fields
from apps.exchange.rules.spelling import Style


def parse(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z]{2}", text):
        raise ValueError(f"{quoted(text)} is not a country's code of two letters, like LU.")
    return text.upper()


class Country(fields.Field):
    def parse(self, text: str, style: Style) -> str:
        return parse(text)

    def describe(self) -> str:
        return "a country's code, like LU"
