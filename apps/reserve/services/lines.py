"""Collects the lines of one contract's statement."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import TypeVar

from apps.core.services.parameters import Parameter
from apps.reserve.models import Item, ReserveLine
from apps.reserve.rules import units
from apps.reserve.services.terms import Terms
from apps.runs.models import Run

T = TypeVar("T")


@dataclass
class Sheet:
    run: Run
    terms: Terms
    lines: list[ReserveLine] = field(default_factory=list)

    def setting(self, parameter: Parameter[T], day: date | None = None) -> T:
        return self.terms.book.parameters.get(parameter, day or self.run.period)

    def flag(self, flag: str, detail: str) -> None:
        self.terms.book.flag(self.terms.contract.contract, flag, detail, self.terms.contract.party_id)

    def lump(self, item: Item, section: str, cents: int, detail: str, activation: str = "") -> ReserveLine:
        contract = self.terms.contract
        line = ReserveLine(
            run=self.run,
            audience=[contract.party_id],
            contract=contract.contract,
            activation=activation,
            item=item,
            section=section,
            amount_cents=cents,
            detail=detail,
        )
        self.lines.append(line)
        return line

    def priced(
        self,
        item: Item,
        section: str,
        energy: int,
        price: int,
        detail: str,
        *,
        percent: int = 100,
        activation: str = "",
    ) -> None:
        """`percent` of the energy at that price, rounded once. It is negative for a deduction."""
        if energy or percent > 0:
            line = self.lump(
                item, section, units.pay(energy, Fraction(price * percent, 100)), detail, activation
            )
            line.wh, line.price_cents = units.wh(energy), price
