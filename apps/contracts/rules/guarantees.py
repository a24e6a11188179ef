"""The amount of a bank guarantee, and the conditions on its letter (Balance Manual 6.5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from dateutil.relativedelta import relativedelta

from apps.contracts.rules.ledger import Entry, last_change, lessened
from apps.contracts.rules.perimeters import overlap
from apps.core.rules import amounts, calendar
from apps.core.rules.errors import Unfit
from apps.core.rules.words import quoted

WH_PER_GWH = 10**9

_LONG_STANDING = (
    "AT BE BG CY CZ DE DK EE EL ES FI FR GR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"  # not translated
)
# Members of the European Union during [start, end), as far as it matters since the Manual of 2010.
_MEMBERS: dict[str, tuple[date, date]] = dict.fromkeys(_LONG_STANDING.split(), (date.min, date.max)) | {
    "HR": (date(2013, 7, 1), date.max),
    "GB": (date.min, date(2020, 2, 1)),
    "UK": (date.min, date(2020, 2, 1)),
}


class State(StrEnum):
    OK = "ok"
    MISSING = "missing"
    REVIEW = "review"
    EXEMPT = "exempt"


def _rounded(value: Fraction) -> int:
    return int(value + Fraction(1, 2))


@dataclass(frozen=True)
class Tariff:
    """One year's terms of the formula."""

    base_eur: Decimal
    base_index: Decimal
    index: Decimal
    floor_eur: Decimal

    @property
    def rate(self) -> Fraction:
        """EUR per GWh, not rounded (6.5.6)."""
        return Fraction(self.base_eur) * Fraction(self.index) / Fraction(self.base_index)

    @property
    def rate_cents(self) -> int:
        """For display only."""
        return _rounded(100 * self.rate)

    @property
    def floor_cents(self) -> int:
        return int(100 * self.floor_eur)

    def by_volume(self, wh: int) -> int:
        """Cents (6.5.4)."""
        return _rounded(100 * self.rate * wh / WH_PER_GWH)

    def required(self, wh: int) -> int:
        """Cents, and the floor at least (6.5.7)."""
        return max(self.by_volume(wh), self.floor_cents)


def state(required: int, deposited: int, review_percent: Decimal) -> State:
    """Either side may ask for another amount where it is off by more than the percentage (6.5.9)."""
    if not deposited:
        return State.MISSING
    return State.REVIEW if 100 * abs(deposited - required) > review_percent * required else State.OK


def in_the_union(country: str, day: date) -> bool:
    return country in _MEMBERS and _MEMBERS[country][0] <= day < _MEMBERS[country][1]


def check_letter(country: str, day: date, *, expires: date | None = None, first_demand: bool = True) -> None:
    if not in_the_union(country, day):
        raise Unfit(
            "country",
            f"The bank must have its seat in the European Union, and {quoted(country)} is not a member state "
            "(Balance Manual 6.5.12).",
        )
    if expires:
        raise Unfit(
            "expires",
            f"The letter must have no end of term, and this one ends on {expires} (Balance Manual 6.5.11).",
        )
    if not first_demand:
        raise Unfit(
            "first_demand",
            "The bank must pay on first demand, without condition (Balance Manual 6.5.13, 6.5.14).",
        )


def next_change(last: date, months: int) -> date:
    """The first day on which a letter of that day may be changed (6.5.8)."""
    return last + relativedelta(months=months)


def settled_volume(months: Mapping[date, int], year: int, start: date, end: date | None) -> int | None:
    """A year's Wh, where every month of it in which the perimeter was active is settled (6.5.9)."""
    firsts = (date(year, month, 1) for month in range(1, 13))
    active = [first for first in firsts if overlap(start, end, first, calendar.add_months(first, 1))]
    return sum(months[first] for first in active) if active and set(active) <= set(months) else None


def check_amount(
    cents: int, ledger: Sequence[Entry], required: int, day: date, *, months: int, percent: Decimal
) -> None:
    """Whether a letter of that amount may be deposited, or take the place of the one held."""
    if shortfall := lessened(ledger):
        if cents < shortfall.letter_cents:
            raise Unfit(
                "amount_eur",
                "After a call, the new letter must equal the last one, of "
                f"{amounts.eur(shortfall.letter_cents)} EUR "
                "(Balance Manual 6.5.15).",
            )
        if cents == shortfall.letter_cents:
            return
    held = ledger[-1].balance if ledger else 0
    if (last := last_change(ledger)) and day < (allowed := next_change(last, months)):
        raise Unfit(
            "amount_eur",
            f"The letter was last changed on {last}, so it can't be changed before {allowed} "
            "(Balance Manual 6.5.8).",
        )
    if cents < required and not (cents == held and state(required, held, percent) == State.OK):
        raise Unfit(
            "amount_eur",
            f"The letter must be for {amounts.eur(required)} EUR at least (Balance Manual 6.5.4, 6.5.7).",
        )
