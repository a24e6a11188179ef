"""From the networks' load to each primary supplier's allocation (Gas Code 2.3.2)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from apps.core.rules import amounts
from apps.core.rules.amounts import Ints
from apps.core.rules.gasdays import GasMonth


class Term(StrEnum):
    """What a supplier's allocation is the sum of."""

    NETWORK = "network"
    BIOGAS = "biogas"
    FIRM_SOLD = "firm_sold"
    FIRM_BOUGHT = "firm_bought"
    MODULATION_SOLD = "modulation_sold"
    MODULATION_BOUGHT = "modulation_bought"


@dataclass
class Account:
    """A supplier's terms, each with its sign and its counterpart. A secondary supplier's add up to zero."""

    month: GasMonth
    terms: dict[tuple[Term, str], Ints] = field(default_factory=dict)

    def book(self, term: Term, counterpart: str, wh: Ints) -> None:
        self.terms[term, counterpart] = self.terms.get((term, counterpart), 0) + wh

    def total(self, *terms: Term) -> Ints:
        chosen = (wh for (term, _), wh in self.terms.items() if term in terms or not terms)
        return sum(chosen, self.month.zeros())

    @property
    def own(self) -> Ints:
        return self.total(Term.NETWORK, Term.BIOGAS)


def remainder(load: Ints, inflow: Ints, regulated: Ints, others: Iterable[Ints]) -> Ints:
    """The historical supplier's curve on its network (2.3.2.1 b)."""
    return load + inflow + regulated - sum(others, np.zeros_like(load))


def share_out(hourly: Ints, weights: Mapping[str, int | Ints]) -> dict[str, Ints]:
    """Splits each hour, a tie going to the id that sorts first."""
    parties = sorted(weights)
    table = np.array([np.broadcast_to(weights[party], hourly.shape) for party in parties])
    return dict(zip(parties, amounts.split(hourly, table), strict=True))


def biogas_shares(month: GasMonth, injected: Ints, holders: list[dict[str, int]]) -> dict[str, Ints]:
    """A regulated injection, split by each day's rights."""
    suppliers = {supplier for day in holders for supplier in day}
    weights = {each: month.by_hour(np.array([day.get(each, 0) for day in holders])) for each in suppliers}
    return share_out(injected, weights)


def firm_hours(month: GasMonth, daily_wh: Ints) -> Ints:
    """A day's firm volume, spread evenly over its hours."""
    return np.concatenate(
        [amounts.spread(wh, hours) for wh, hours in zip(daily_wh, month.lengths, strict=True)]
    )


def trade_firm(accounts: Mapping[str, Account], seller: str, buyer: str, daily_wh: Ints) -> None:
    hourly = firm_hours(accounts[seller].month, daily_wh)
    accounts[seller].book(Term.FIRM_SOLD, buyer, hourly)
    accounts[buyer].book(Term.FIRM_BOUGHT, seller, -hourly)


def trade_modulation(accounts: Mapping[str, Account], buyer: str, percentages: Mapping[str, int]) -> None:
    """Passes a secondary supplier's own load, plus firm sold, less firm bought, to its sellers (2.3.2.2)."""
    for seller, hourly in share_out(accounts[buyer].total(), percentages).items():
        accounts[seller].book(Term.MODULATION_SOLD, buyer, hourly)
        accounts[buyer].book(Term.MODULATION_BOUGHT, seller, -hourly)
