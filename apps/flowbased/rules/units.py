"""Between the floats that are calculated and the whole numbers that are stored."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import overload

from apps.core.rules import amounts

W_PER_MW = 10**6
PTDF_PLACES = 9


def whole(value: float) -> int:
    """Half away from zero. A millionth absorbs the binary error of a value that is exactly a half."""
    return int(math.copysign(math.floor(abs(value) + 0.5 + 1e-6), value))


@overload
def watts(mw: float) -> int: ...
@overload
def watts(mw: None) -> None: ...
def watts(mw: float | None) -> int | None:
    return None if mw is None else whole(mw * W_PER_MW)


def cents(eur: float) -> int:
    return whole(eur * 100)


def mw(w: int | None, places: int = 3) -> Decimal | None:
    if w is None:
        return None
    step = 10 ** (6 - places)
    return Decimal(amounts.fixed((abs(w) + step // 2) // step * (-1 if w < 0 else 1), places))


def eur(cents: int | None) -> Decimal | None:
    return None if cents is None else Decimal(amounts.eur(cents))


def decimal(value: float | None, places: int = PTDF_PLACES) -> Decimal | None:
    """Without trailing zeros."""
    return None if value is None else Decimal(amounts.trimmed(whole(value * 10**places), places))


def packed(ptdfs: Mapping[str, int]) -> str:
    return " ".join(f"{hub}={value}" for hub, value in sorted(ptdfs.items()))


def unpacked(text: str) -> dict[str, int]:
    return {hub: int(value) for hub, _, value in (word.partition("=") for word in text.split())}
