import re

from apps.core.rules.words import quoted
from apps.core.services.parameters import Parameter, decimal, whole


def _months(text: str) -> frozenset[int]:
    words = re.findall(r"[^\s,;]+", text)
    if not words or not all(re.fullmatch(r"0?[1-9]|1[0-2]", word) for word in words):
        raise ValueError(f"{quoted(text)} is not a list of months. Write it like 6 7 8.")
    return frozenset(map(int, words))


SUMMER_MONTHS = Parameter(
    "gas.summer_months",
    "The months in which PP, TC and EC take their summer rows",
    "Gas Code 4.2",
    _months,
    "6 7 8",
)
HEATING_SHARE = Parameter(
    "gas.pm_heating_share",
    "The part of a PM point that follows PC; the rest follows PP",
    "Gas Code 4.2",
    decimal(6, 1),
    "0.5",
)
CAP_DAYS = Parameter(
    "gas.cap_minimum_days",
    "The readings of a CAP are more than this many days apart",
    "Gas Code 4.4.2",
    whole(0, 3650),
    "250",
)
