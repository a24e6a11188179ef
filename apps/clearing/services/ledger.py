"""The hours and days behind a statement, as tables that a page shows, a file holds and the API gives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import numpy as np
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.clearing.models import Series, Statement
from apps.clearing.rules import money
from apps.clearing.rules.allocation import Account, Term
from apps.core.models import Actor
from apps.core.rules import amounts, gasdays
from apps.core.rules.amounts import Ints
from apps.core.rules.gasdays import GasMonth

PLACES = {"kWh": 3, "EUR": 2, "EUR/MWh": money.PRICE_PLACES}
TERMS = {
    Term.NETWORK: _("Load on the network"),
    Term.BIOGAS: _("Biogas rights"),
    Term.FIRM_SOLD: _("Firm volumes sold"),
    Term.FIRM_BOUGHT: _("Firm volumes bought"),
    Term.MODULATION_SOLD: _("Modulation sold"),
    Term.MODULATION_BOUGHT: _("Modulation bought"),
}


@dataclass(frozen=True)
class Column:
    key: str
    label: Any
    values: Sequence[Any] | np.ndarray
    unit: str = ""
    is_summed: bool = False
    counterpart: str = ""

    def plain(self, value: Any) -> Any:
        if not self.unit or value is None:
            return value
        text = amounts.fixed(value, PLACES[self.unit])
        return Decimal(text[:-4] + text[-4:].rstrip("0") if self.unit == "EUR/MWh" else text)


@dataclass(frozen=True)
class Sheet:
    columns: list[Column]

    def only(self, chosen: np.ndarray) -> "Sheet":
        return Sheet(
            [
                Column(**vars(each) | {"values": np.array(each.values)[chosen].tolist()})
                for each in self.columns
            ]
        )

    @property
    def header(self) -> list[str]:
        return [column.key for column in self.columns]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*(map(column.plain, column.values) for column in self.columns), strict=True)

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.header, row, strict=True)) for row in self.rows()]

    def totals(self) -> list[Any]:
        return [each.plain(int(np.sum(each.values))) if each.is_summed else None for each in self.columns]


def _kwh(key: str, label: Any, values: Ints, is_summed: bool = True, counterpart: str = "") -> Column:
    return Column(f"{key}_kwh", label, values, "kWh", is_summed, counterpart)


def _eur(key: str, label: Any, values: Ints) -> Column:
    return Column(f"{key}_eur", label, values, "EUR", True)


class Ledger:
    """Reads one supplier's series and the zone's, as far as the actor may see them."""

    def __init__(self, statement: Statement, actor: Actor) -> None:
        self.statement, self.month = statement, GasMonth(statement.month)
        self.account = Account(self.month)
        self.own: dict[str, Ints] = {}
        self.zone: dict[str, Ints] = {}
        rows = Series.objects.visible_to(actor).filter(run=statement.run_id)
        for row in rows.filter(Q(supplier=statement.supplier_id) | Q(supplier=None)):
            if row.name in TERMS:
                self.account.book(Term(row.name), row.counterpart, row.values)
            else:
                (self.own if row.supplier_id else self.zone)[row.name] = row.values

    @property
    def starts(self) -> list[datetime]:
        first = gasdays.start_of(self.month.first)
        return [first + gasdays.HOUR * number for number in range(len(self.month.hours))]

    def _day(self) -> Column:
        return Column("date", _("Gas day"), self.month.days)

    def _hour(self) -> list[Column]:
        days, hours = zip(*self.month.hours, strict=True)
        return [
            Column("date", _("Gas day"), days),
            Column("hour", _("Hour"), hours),
            Column("start", _("From"), self.starts),
        ]

    def terms(self, summed: Callable[[Ints], Ints] = lambda hourly: hourly) -> list[Column]:
        return [
            _kwh(f"{term}_{counterpart}", TERMS[term], summed(wh), counterpart=counterpart)
            for (term, counterpart), wh in sorted(
                self.account.terms.items(), key=lambda item: list(Term).index(item[0][0])
            )
        ]

    def days(self) -> Sheet:
        own, by_day = self.own, self.month.by_day
        if not self.statement.is_primary:
            return Sheet(
                [self._day(), _kwh("own", _("Own load"), by_day(self.account.own)), *self.terms(by_day)]
            )
        return Sheet(
            [
                self._day(),
                _kwh("nominated", _("Nominated"), by_day(own["nominated"])),
                _kwh("allocated", _("Allocated"), by_day(own["allocated"])),
                _kwh("di", _("DI"), own["di"]),
                _eur("adjustment", _("Adjustment"), own["adjustment_cents"]),
                _eur("hi_penalty", _("HI penalty"), by_day(own["hi_cents"])),
                _eur("ci_penalty", _("CI penalty"), own["ci_cents"]),
                _eur("di_penalty", _("DI penalty"), own["di_cents"]),
            ]
        )

    def allocation(self) -> Sheet:
        """Each hour's terms, and what they add up to."""
        if self.statement.is_primary:
            return Sheet(
                [*self._hour(), *self.terms(), _kwh("allocated", _("Allocated"), self.own["allocated"])]
            )
        return Sheet([*self._hour(), _kwh("own", _("Own load"), self.account.own), *self.terms()])

    def imbalances(self) -> Sheet:
        own, zone = self.own, self.zone
        counted = money.excess(own["ci"], own["ci_tolerance"]) * money.with_the_zone(own["ci"], zone["ci"])
        return Sheet(
            [
                *self._hour(),
                _kwh("nominated", _("Nominated"), own["nominated"]),
                _kwh("allocated", _("Allocated"), own["allocated"]),
                _kwh("hi", _("HI"), own["hi"]),
                _kwh("hi_excess", _("HI over tolerance"), money.excess(own["hi"], own["hi_tolerance"])),
                _eur("hi_penalty", _("HI penalty"), own["hi_cents"]),
                _kwh("ci", _("CI"), own["ci"], False),
                _kwh("zone_ci", _("Zone's CI"), zone["ci"], False),
                _kwh("ci_excess", _("CI over tolerance, with the zone"), counted),
            ]
        )

    def hours(self) -> Sheet:
        """Everything that is known of each hour."""
        columns = self.allocation().columns + (self.imbalances().columns if self.statement.is_primary else [])
        return Sheet(list({column.key: column for column in columns}.values()))

    def on(self, day: date) -> np.ndarray:
        return np.array([own == day for own, _ in self.month.hours])

    def adjustment(self) -> Sheet:
        return Sheet(
            [
                *self.days().columns[:4],
                Column("price_eur_per_mwh", _("Price"), self.zone["price"], "EUR/MWh"),
                _eur("adjustment", _("Adjustment"), self.own["adjustment_cents"]),
            ]
        )

    def penalty(self, name: str) -> Sheet:
        """The hours or days for which the zone is fined, with the numbers of the split."""
        own, zone = self.own, self.zone
        columns = self._hour() if name == "hi" else [self._day()]
        columns.append(
            Column(
                "split_by", _("Split by"), [money.Basis(each).name.lower() for each in zone[f"{name}_basis"]]
            )
        )
        if name != "ci":
            columns.append(_kwh(name, _("Imbalance"), own[name], False))
        tolerance = own[f"{name}_tolerance"]
        columns += [
            _kwh(
                "tolerance",
                _("Tolerance"),
                tolerance[self.month.starts] if name == "ci" else tolerance,
                False,
            ),
            _eur("zone_penalty", _("Zone's penalty"), zone[f"{name}_cents"]),
            _kwh("weight", _("Your weight"), own[f"{name}_weight"], False),
        ]
        if f"{name}_weights" in zone:
            columns.append(_kwh("all_weights", _("All weights"), zone[f"{name}_weights"], False))
        columns.append(_eur("penalty", _("Your share"), own[f"{name}_cents"]))
        return Sheet(columns).only(zone[f"{name}_cents"] != 0)

    def behind(self, line: str) -> Sheet:
        """The table that explains a line of the statement."""
        if line == "allocation":
            return Sheet([self._day(), *self.terms(self.month.by_day)])
        return self.adjustment() if line == "adjustment_cents" else self.penalty(line.removesuffix("_cents"))
