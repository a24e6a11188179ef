"""A perimeter's guarantee as a ledger. It is derived from the letters and the calls, so it can't drift."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from itertools import takewhile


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
    letter_cents: int  # the face value of the letter concerned
    detail: str


def entries(letters: Iterable[Held]) -> list[Entry]:
    ledger: list[Entry] = []
    for letter in sorted(letters, key=lambda each: each.start):
        moves = [(letter.start, _opening(letter, ledger), letter.cents, letter.bank)]
        for draw in sorted(letter.draws, key=lambda each: each.day):
            moves.append((draw.day, Movement.CALL, -draw.cents, draw.reason))
            if not letter.reducing:
                moves.append((draw.day, Movement.REPLENISHMENT, draw.cents, letter.bank))
        if letter.end:
            moves.append((letter.end, Movement.RELEASE, -sum(move[2] for move in moves), letter.bank))
        for day, movement, cents, detail in moves:
            before = ledger[-1].balance if ledger else 0
            ledger.append(Entry(day, movement, cents, before + cents, letter.cents, detail))
    return ledger


def _opening(letter: Held, ledger: list[Entry]) -> Movement:
    if not ledger or ledger[-1].day != letter.start:
        return Movement.DEPOSIT
    released = ledger[-1]
    restores = -released.cents < released.letter_cents == letter.cents
    return Movement.REPLENISHMENT if restores else Movement.REPLACEMENT


def balance(ledger: Iterable[Entry], day: date) -> int:
    """What can be called at the end of that day."""
    return sum(entry.cents for entry in ledger if entry.day <= day)


def lessened(ledger: Sequence[Entry]) -> Entry | None:
    """The first of the calls that a new letter has yet to make good (6.5.15)."""
    calls = list(takewhile(lambda entry: entry.movement == Movement.CALL, reversed(ledger)))
    return calls[-1] if calls else None


def last_change(ledger: Sequence[Entry]) -> date | None:
    """When the letter held was deposited or changed. A replenishment is no change (6.5.8)."""
    if not ledger or ledger[-1].movement == Movement.RELEASE:
        return None
    return max(entry.day for entry in ledger if entry.movement in (Movement.DEPOSIT, Movement.REPLACEMENT))
