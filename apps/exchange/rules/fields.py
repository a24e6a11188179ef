"""The types of value that tables and messages hold. Each reads, writes and describes itself."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date, time
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, ClassVar

import pyarrow as pa

from apps.core.rules import amounts, sheets
from apps.core.rules.words import listed, quoted, term
from apps.exchange.rules import spelling
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.text import simplified


class Field(ABC):
    arrow_type: ClassVar[pa.DataType] = pa.string()

    @abstractmethod
    def parse(self, text: str, style: Style) -> Any:
        """The value of a trimmed text that is not empty. Raises ValueError with the cause."""

    @abstractmethod
    def describe(self) -> str: ...

    def write(self, value: Any) -> str:
        """The value in a message."""
        return str(value)

    def export(self, value: Any) -> object:
        """The value in a table's cell."""
        return value


@dataclass(frozen=True)
class Text(Field):
    longest: int = 200

    def parse(self, text: str, style: Style) -> str:
        if len(text) > self.longest:
            raise ValueError(f"{quoted(text)} is longer than {self.longest} characters.")
        return sheets.unguard(text)

    def write(self, value: str) -> str:
        return sheets.guard(" ".join(value.split()))

    def describe(self) -> str:
        return term("text")


@dataclass(frozen=True)
class Code(Field):
    """An identifier. It becomes part of file names, so its characters are few."""

    what: str
    upper: bool = False

    def parse(self, text: str, style: Style) -> str:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,39}", text):
            raise ValueError(
                f"{quoted(text)} can't be {self.what}, which has up to 40 letters without accents, digits, "
                "dots, hyphens and underscores."
            )
        return text.upper() if self.upper else text

    def describe(self) -> str:
        return self.what


@dataclass(frozen=True)
class Choice(Field):
    options: tuple[str, ...]

    def parse(self, text: str, style: Style) -> str:
        for option in self.options:
            if simplified(option) == simplified(text) and (option == text or not option.isdigit()):
                return option
        raise ValueError(f"{quoted(text)} is not {self.describe()}.")

    def describe(self) -> str:
        return listed(self.options, most=20, conjunction="or")


class YesNo(Field):
    arrow_type = pa.bool_()

    def parse(self, text: str, style: Style) -> bool:
        word = re.sub(r"[.,]0+$", "", text.lower())
        if word in ("1", "true", "yes", "y", "oui", "vrai", "ja", "wahr"):
            return True
        if word in ("0", "false", "no", "n", "non", "faux", "nein", "falsch"):
            return False
        raise ValueError(f"{quoted(text)} is not 1 or 0.")

    def write(self, value: bool) -> str:
        return str(int(value))

    def export(self, value: bool) -> int:
        return int(value)

    def describe(self) -> str:
        return "1 or 0"


@dataclass(frozen=True)
class Number(Field):
    """A decimal, held as an integer of its last place."""

    places: int
    low: int | Decimal
    high: int | Decimal
    unit: str = ""
    rounded: bool = False  # a measurement, whose further decimals are rounded off and not refused
    written_places: int | None = None  # the decimals that a message always shows; by default, all

    arrow_type = pa.int64()

    def parse(self, text: str, style: Style) -> int:
        if text.isascii() and text.isdigit() and len(text) < 16 and self.low <= int(text) <= self.high:
            return int(text) * 10**self.places
        readings = self._strict(text) if style.strict else self._lenient(text, style)
        possible = [value for value in readings if self.low <= value <= self.high]
        if not possible:
            limit = f"{self.high} {self.unit}".strip()
            raise ValueError(f"{quoted(text)} is not between {self.low} and {limit}.")
        if len(possible) > 1:
            raise ValueError(
                f"{quoted(text)} could be {possible[0]} or {possible[1]}, and the file's other numbers don't "
                f"settle it. Write {possible[1]} or {possible[0]}0."
            )
        exact = possible[0].scaleb(self.places)
        whole = exact.to_integral_value(ROUND_HALF_UP)
        noise = 0 if style.strict else Decimal("1e-4")  # a spreadsheet's 0.30000000000000004
        if not self.rounded and abs(exact - whole) > noise:
            if self.places:
                raise ValueError(f"{quoted(text)} has more than {self.places} decimals.")
            raise ValueError(f"{quoted(text)} is not a whole number.")
        return int(whole)

    def _lenient(self, text: str, style: Style) -> list[Decimal]:
        bare = text.removesuffix(self.unit).strip() if self.unit else text
        if self.unit == "EUR":  # a spreadsheet saves a cell as its currency format shows it
            bare = bare.replace("€", "", 1).removeprefix("EUR").strip()
        if readings := spelling.number_readings(bare, style):
            return readings
        raise ValueError(f"{quoted(text)} is not a number.")

    @staticmethod
    def _strict(text: str) -> list[Decimal]:
        if re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?", text):
            return [Decimal(text)]
        if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text):
            raise ValueError(
                f"{quoted(text)} has a decimal comma or a thousands separator. "
                "The decimal mark is a point (Gas Code 6.2.1)."
            )
        if spelling.number_readings(text, Style()) and re.search(r"[0-9][.,'’\s][0-9]{3}\b", text):
            raise ValueError(
                f"{quoted(text)} has a thousands separator. "
                "A number has digits and a decimal point only (Gas Code 6.2.1)."
            )
        raise ValueError(f"{quoted(text)} is not a number. Write it like 1234.5 (Gas Code 6.2.1).")

    def write(self, value: int) -> str:
        shown = self.places if self.written_places is None else self.written_places
        short, rest = divmod(int(value), 10 ** (self.places - shown))
        return amounts.trimmed(value, self.places) if rest else amounts.fixed(short, shown)

    def export(self, value: int) -> Decimal:
        return Decimal(amounts.trimmed(value, self.places))

    def describe(self) -> str:
        precision = f"up to {self.places} decimals" if self.places else "a whole number"
        return f"{self.unit}, {precision}" if self.unit else precision


class Day(Field):
    arrow_type = pa.date32()

    def parse(self, text: str, style: Style) -> date:
        if style.strict and not re.fullmatch(r"[0-9]{8}", text):
            raise ValueError(
                f"{quoted(text)} is not in the date format aaaammjj, like 20201031 (Gas Code 6.2.1)."
            )
        return spelling.read_date(text, style)

    def write(self, value: date) -> str:
        return f"{value:%Y%m%d}"

    def export(self, value: date) -> date:
        return date(value.year, value.month, value.day)

    def describe(self) -> str:
        return "a date"


class Month(Field):
    def parse(self, text: str, style: Style) -> date:
        if not re.fullmatch(r"[0-9]{4}(0[1-9]|1[0-2])", text):
            raise ValueError(
                f"{quoted(text)} is not in the date format aaaamm, like 202010 (Gas Code 6.2.1)."
            )
        return spelling.make_date(text, int(text[:4]), int(text[4:]), 1)

    def write(self, value: date) -> str:
        return f"{value:%Y%m}"

    def describe(self) -> str:
        return "a month, aaaamm"


class Clock(Field):
    def parse(self, text: str, style: Style) -> time:
        if match := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?", text):
            return time(int(match[1]), int(match[2]))
        raise ValueError(f"{quoted(text)} is not a time written hh:mm.")

    def write(self, value: time) -> str:
        return f"{value:%H:%M}"

    def describe(self) -> str:
        return "a time, hh:mm"


PARTY_ID = Code("a party's id")
KWH = Number(3, -(10**10), 10**10, "kWh")
POSITIVE_KWH = Number(3, 0, 10**10, "kWh")
EUR = Number(2, -(10**11), 10**11, "EUR")
POSITIVE_EUR = Number(2, 0, 10**11, "EUR")
PERCENT = Number(amounts.PERCENT_PLACES, 0, 100, "%", written_places=0)
