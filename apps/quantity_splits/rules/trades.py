"""What is retained of the suppliers' forms (Gas Code 2.3.2.2, 3.3.2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from apps.core.rules.amounts import HUNDRED_PERCENT, Ints

LIST_FILE = "listsuppliers_{month}.csv"


class Side(StrEnum):
    SOLD = "sold"
    BOUGHT = "bought"

    @property
    def file(self) -> str:
        return f"allocrules{self}_{{sender}}_{{counterpart}}_{{month}}.csv"

    @property
    def other(self) -> "Side":
        return Side.BOUGHT if self is Side.SOLD else Side.SOLD

    def pair(self, sender: str, counterpart: str) -> tuple[str, str]:
        """The seller and the buyer."""
        return (sender, counterpart) if self is Side.SOLD else (counterpart, sender)


@dataclass(frozen=True)
class Declaration:
    daily_wh: Ints
    percent: int

    @property
    def total_wh(self) -> int:
        return int(self.daily_wh.sum())


@dataclass(frozen=True)
class Trade:
    """All that is said about one seller and one buyer for a month."""

    seller: str
    buyer: str
    sold: Declaration | None = None
    bought: Declaration | None = None
    decided: Declaration | None = None  # by the Clearing, in place of the forms (3.4.2)

    def sender(self, side: Side) -> str:
        return self.seller if side is Side.SOLD else self.buyer

    def form(self, side: Side) -> Declaration | None:
        return self.sold if side is Side.SOLD else self.bought

    def file(self, side: Side, month: str) -> str:
        return side.file.format(sender=self.sender(side), counterpart=self.sender(side.other), month=month)

    @property
    def differing_days(self) -> list[int]:
        """Positions in the month."""
        return (
            np.flatnonzero(self.sold.daily_wh != self.bought.daily_wh).tolist()
            if self.sold and self.bought
            else []
        )

    @property
    def state(self) -> str:
        if self.decided:
            return "decided"
        if not (self.sold and self.bought):
            return "open"
        return "mismatch" if self.differing_days or self.sold.percent != self.bought.percent else "agreed"

    @property
    def retained(self) -> Declaration | None:
        """The lesser declaration holds, day by day. A form without its counterpart retains nothing."""
        if self.decided or not (self.sold and self.bought):
            return self.decided
        return Declaration(
            np.minimum(self.sold.daily_wh, self.bought.daily_wh), min(self.sold.percent, self.bought.percent)
        )


def uncovered(percentages: Mapping[str, int]) -> int:
    return max(HUNDRED_PERCENT - sum(percentages.values()), 0)


def with_default(percentages: Mapping[str, int], default: str) -> dict[str, int]:
    """The default modulation supplier takes what a buyer's sellers leave uncovered."""
    return {**percentages, default: percentages.get(default, 0) + uncovered(percentages)}


def objection(seller: str, buyer: str, percent: int, primary: list[str], secondary: list[str]) -> str | None:
    """Why the month's list of suppliers doesn't allow a trade."""
    if buyer not in secondary:
        return (
            f"{buyer} is not a secondary supplier in this month's list, "
            "and only those buy (Gas Code 2.3.2.2)."
        )
    if seller not in primary + secondary:
        return f"{seller} is not in this month's list of suppliers."
    if percent and seller not in primary:
        return f"{seller} is not a primary supplier, and only those sell modulation (Gas Code 2.3.2.2)."
    return None
