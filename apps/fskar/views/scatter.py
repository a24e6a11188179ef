"""Lays out each quarter-hour's price against its frequency in percent, so that it fits any width."""

import math
from collections.abc import Callable
from typing import Any

from apps.fskar.services.explaining import Quarter

MOST_STEPS = 6


def _axis(values: list[float], start: int, end: int) -> tuple[Callable[[float], str], list[tuple[str, int]]]:
    """A scale that holds zero and every value, and its round ticks."""
    low, high = min(0, *values), max(1, *values)
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(each for each in steps if (high - low) / each <= MOST_STEPS)
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step

    def place(value: float) -> str:
        return f"{start + (value - low) / (high - low) * (end - start):.1f}%"

    return place, [(place(tick), tick) for tick in range(low, high + 1, step)]


def plot(rows: list[Quarter]) -> dict[str, Any]:
    mhz = [row.values["deviation_mhz"] / 1000 for row in rows]
    price, reference = (
        [row.values[name] / 100 for row in rows] for name in ("eur_per_mwh", "reference_eur_mwh")
    )
    across, x_ticks = _axis(mhz, 0, 100)
    up, y_ticks = _axis(price + reference, 100, 0)
    dots = [
        {"x": across(x), "y": up(y), "from": up(base), "row": row}
        for x, y, base, row in zip(mhz, price, reference, rows, strict=True)
    ]
    return {"x_ticks": x_ticks, "y_ticks": y_ticks, "dots": dots}
