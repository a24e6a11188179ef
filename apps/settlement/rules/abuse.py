"""The tests for abusive use of adjustment energy (Balance Manual 8.4.3), in exact fractions."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from apps.core.rules.amounts import Ints
from apps.core.rules.words import quoted

Table = list[tuple[Fraction, Fraction]]  # GWh a year, and the percentage tolerated there
TABLE_1 = "0:20 10:15 50:10 250:7.5 1000:6"
WH_PER_GWH = 10**9


def parse_table(text: str) -> Table:
    number = r"[0-9]{1,9}(?:\.[0-9]{1,6})?"
    if re.fullmatch(rf"{number}:{number}(\s+{number}:{number})*", text):
        table = [(Fraction(pair.split(":")[0]), Fraction(pair.split(":")[1])) for pair in text.split()]
        if table[0][0] == 0 and all(low[0] < high[0] for low, high in pairwise(table)):
            return table
    raise ValueError(f"{quoted(text)} is not a list of GWh:percent that rises from 0 GWh, like {TABLE_1}.")


def tolerance(yearly_wh: int, table: Table) -> Fraction:
    """In percent: straight between the table's corners, and level after the last."""
    volume = Fraction(max(yearly_wh, 0), WH_PER_GWH)
    for (low, before), (high, after) in pairwise(table):
        if volume <= high:
            return before + (after - before) * (volume - low) / (high - low)
    return table[-1][1]


@dataclass(frozen=True)
class Deviation:
    """A standard deviation in percent of the mean consumption, held squared so that it compares exactly."""

    squared: Fraction

    @property
    def percent(self) -> float:
        return math.sqrt(self.squared)

    def exceeds(self, percent: Fraction) -> bool:
        return self.squared > percent**2


def deviation(adjustment: Ints, consumption: Ints) -> Deviation | None:
    """None where the mean consumption is not positive."""
    consumed, values = int(consumption.sum()), adjustment.tolist()
    if consumed <= 0:
        return None
    spread = len(values) * sum(value * value for value in values) - sum(values) ** 2
    return Deviation(Fraction(100**2 * spread, consumed**2))
