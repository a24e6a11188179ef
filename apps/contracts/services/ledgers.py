"""Reads the guarantees' ledgers."""

from collections import defaultdict

from apps.contracts.models import Call, Guarantee
from apps.contracts.rules import ledger


def read(revision: int | None = None, **only: str) -> dict[str, list[ledger.Entry]]:
    """By EIC. A perimeter without a letter has an empty one."""
    draws, letters = defaultdict(list), defaultdict(list)
    for call in Call.objects.at(revision).filter(**only).order_by("id"):
        draws[call.perimeter, call.letter_start].append(ledger.Draw(call.day, call.cents, call.reason))
    for each in Guarantee.objects.at(revision).filter(**only):
        own = tuple(draws[each.perimeter, each.start])
        letters[each.perimeter].append(
            ledger.Held(each.start, each.end, each.cents, each.bank, each.reducing, own)
        )
    return defaultdict(list, {eic: ledger.entries(own) for eic, own in letters.items()})


def of(eic: str) -> list[ledger.Entry]:
    return read(perimeter=eic)[eic]
