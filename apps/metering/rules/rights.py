"""Who may sell the biogas of a regulated injection (Gas Code 2.3.2.1)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from apps.core.rules.amounts import HUNDRED_PERCENT


@dataclass(frozen=True)
class Right:
    supplier: str
    valid_from: date
    percent: int


def holders(rights: Iterable[Right], day: date) -> dict[str, int]:
    """Rights of one date that total 100% replace all earlier ones. Others amend them."""
    by_date: dict[date, dict[str, int]] = {}
    for right in rights:
        if right.valid_from <= day:
            by_date.setdefault(right.valid_from, {})[right.supplier] = right.percent
    shares: dict[str, int] = {}
    for _, named in sorted(by_date.items()):
        shares = named if sum(named.values()) == HUNDRED_PERCENT else shares | named
    return {supplier: percent for supplier, percent in sorted(shares.items()) if percent}
