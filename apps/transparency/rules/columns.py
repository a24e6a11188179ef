"""A publication's columns, and the one spelling that each value has in every file and language."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum
from operator import index
from typing import Any

from apps.core.rules import amounts, calendar

Cell = str | None
Row = list[Cell]
Words = Any  # text, or text that is translated when it is shown


class Kind(StrEnum):
    TEXT = "text"
    WORDS = "words"
    LINK = "link"
    DAY = "day"
    INSTANT = "instant"
    NUMBER = "number"


@dataclass(frozen=True)
class Column:
    name: str
    label: Words
    kind: Kind = Kind.TEXT
    unit: str = ""
    places: int | None = None
    is_scaled: bool = False
    choices: Mapping[str, Words] = field(default_factory=dict)

    def write(self, value: Any) -> Cell:
        if value is None or (isinstance(value, float) and value != value):
            return None
        if self.kind is Kind.NUMBER:
            return self._number(value)
        if self.kind is Kind.INSTANT:
            if value.tzinfo is None:
                raise ValueError(f"{self.name} needs a time with its zone.")
            return calendar.local(value).isoformat(timespec="seconds")
        if self.kind is Kind.DAY:
            return date(value.year, value.month, value.day).isoformat()
        return str(value).replace("\0", "") or None

    def _number(self, value: Any) -> str:
        if self.is_scaled:
            return amounts.fixed(index(value), self.places or 0)
        exact = Decimal(str(int(value) if isinstance(value, bool) else value))
        if not exact.is_finite():
            raise ValueError(f"{self.name} needs a finite number.")
        if self.places is not None:
            exact = exact.quantize(Decimal(1).scaleb(-self.places), ROUND_HALF_UP)
        return f"{exact if exact else abs(exact):f}"

    def read(self, cell: Cell) -> str | Decimal | date | None:
        if cell is None:
            return None
        if self.kind is Kind.NUMBER:
            return Decimal(cell)
        if self.kind is Kind.INSTANT:
            return datetime.fromisoformat(cell)
        return date.fromisoformat(cell) if self.kind is Kind.DAY else cell


def identity(columns: Sequence[Column], row: Row) -> str:
    """What a row is about: its cells that are not numbers."""
    return repr([cell for column, cell in zip(columns, row, strict=True) if column.kind is not Kind.NUMBER])


def text(name: str, label: Words) -> Column:
    """Names and codes, shown as they are."""
    return Column(name, label)


def words(name: str, label: Words, choices: Mapping[str, Words] | None = None) -> Column:
    """Codes that a page shows by their `choices`, or English sentences that it translates."""
    return Column(name, label, Kind.WORDS, choices=choices or {})


def link(name: str, label: Words) -> Column:
    """A path on this portal, as `reverse` gives it."""
    return Column(name, label, Kind.LINK)


def day(name: str, label: Words) -> Column:
    return Column(name, label, Kind.DAY)


def instant(name: str, label: Words) -> Column:
    return Column(name, label, Kind.INSTANT)


def number(name: str, label: Words, unit: str = "", places: int | None = None) -> Column:
    """An int, Decimal or float in that unit, rounded half away from zero where `places` is given."""
    return Column(name, label, Kind.NUMBER, unit, places)


def scaled(name: str, label: Words, unit: str, places: int) -> Column:
    """A stored integer: Wh are kWh with 3 places, and cents are EUR with 2."""
    return Column(name, label, Kind.NUMBER, unit, places, is_scaled=True)
