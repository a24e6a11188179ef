"""A perimeter's guarantee as a ledger. It is derived from the letters and the calls, so it can't drift."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum


class Movement(StrEnum):
    DEPOSIT = "deposit"
    CALL = "call"
    REPLENISHMENT = "replenishment"
    REPLACEMENT = "replacement"
    RELEASE = "release"


@dataclass(frozen=True)
class Draw:
    day: date
    cents: int
    reason: str = ""


@dataclass(frozen=True)
class Held:
    """A letter in the coordinator's hands during [start, end)."""

    start: date
    end: date | None
    cents: int
    bank: str = ""
    reducing: bool = True  # a call lessens what the bank owes (6.5.15)
    draws: tuple[Draw, ...] = ()


@dataclass(frozen=True)
class Entry:
    day: date
    movement: Movement
    cents: int
    balance: int
    detail: str


def entries(letters: Iterable[Held]) -> list[Entry]:
    ledger: list[Entry] = []
    ended, lessened, last_cents = None, False, 0

    def post(day: date, movement: Movement, cents: int, detail: str) -> None:
        ledger.append(Entry(day, movement, cents, (ledger[-1].balance if ledger else 0) + cents, detail))

    for letter in sorted(letters, key=lambda each: each.start):
        if ended != letter.start:
            opening = Movement.DEPOSIT
        else:
            opening = (
                Movement.REPLENISHMENT if lessened and letter.cents >= last_cents else Movement.REPLACEMENT
            )
        post(letter.start, opening, letter.cents, letter.bank)
        for draw in sorted(letter.draws, key=lambda each: each.day):
            post(draw.day, Movement.CALL, -draw.cents, draw.reason)
            if not letter.reducing:
                post(draw.day, Movement.REPLENISHMENT, draw.cents, letter.bank)
        ended, lessened, last_cents = letter.end, ledger[-1].balance < letter.cents, letter.cents
        if letter.end:
            post(letter.end, Movement.RELEASE, -ledger[-1].balance, letter.bank)
    return ledger


def balance(ledger: Iterable[Entry], day: date) -> int:
    """What can be called at the end of that day."""
    return sum(entry.cents for entry in ledger if entry.day <= day)
