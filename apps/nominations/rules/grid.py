"""A schedule as a grid: a column per trade, a row per quarter-hour."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import numpy as np

from apps.contracts.rules.trades import FC_CONS, FC_PROD
from apps.core.rules import slots
from apps.core.rules.amounts import Ints
from apps.core.rules.words import quoted
from apps.nominations.rules.documents import Flow, Trade

ABROAD = "abroad"


def column(trade: Trade, eic: str) -> str:
    """A trade as one perimeter names it: `from:<EIC>`, `to:<EIC>`, `from:abroad` or `to:abroad`."""
    return f"from:{trade.giver or ABROAD}" if trade.taker == eic else f"to:{trade.taker or ABROAD}"


def trade(name: str, eic: str) -> Trade:
    found = re.fullmatch(rf"(from|to):({ABROAD}|[0-9A-Z-]{{16}})", name)
    if found is None:
        raise ValueError(f"{quoted(name)} is not a trade. Write it like from:abroad or to:{FC_CONS}.")
    if found[2] == ABROAD:
        return Trade(Flow.IMPORT if found[1] == "from" else Flow.EXPORT, eic, eic)
    return Trade(Flow.INTERNAL, *((found[2], eic) if found[1] == "from" else (eic, found[2])))


def order(name: str) -> tuple[bool, bool, str]:
    """What comes in stands before what goes out, and trades before forecasts."""
    return name.startswith("to:"), name.endswith((FC_CONS, FC_PROD)), name


def watts(text: str) -> int:
    """MW as typed. A point and a comma are both the decimal mark, and thousands are not grouped."""
    written = text.strip().replace(",", ".")
    if not written:
        raise ValueError("The value is missing. Type 0 where nothing flows.")
    if not re.fullmatch(r"[0-9]{1,5}(\.[0-9]{0,3}0{0,12})?|\.[0-9]{1,3}", written):
        raise ValueError(f"{quoted(text)} is not MW from 0 to 99999.999, with up to three decimals.")
    return int(Decimal(written).scaleb(6))


def carried(values: Ints, source: date, target: date) -> Ints:
    """Copies by the clock. October's second 02:00 repeats the first; the hour that March lacks, 01:45."""
    by_clock: dict[str, int] = {}
    for clock, value in zip(slots.clocks(source), values.tolist(), strict=True):
        by_clock[clock] = value
        by_clock.setdefault(clock[:5], value)
    copied: list[int] = []
    for clock in slots.clocks(target):
        copied.append(by_clock.get(clock, by_clock.get(clock[:5], copied[-1] if copied else 0)))
    return np.array(copied, dtype=np.int64)


def read(texts: Sequence[str]) -> tuple[Ints, dict[int, str]]:
    """A column's W, and what is wrong in which row."""
    values, faults = np.zeros(len(texts), dtype=np.int64), {}
    for row, text in enumerate(texts):
        try:
            values[row] = watts(text)
        except ValueError as error:
            faults[row] = str(error)
    return values, faults
