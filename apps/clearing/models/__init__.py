from apps.clearing.models.inputs import DailyImbalance, HourlyImbalance, Nomination, Tolerance, Waiver
from apps.clearing.models.results import AMOUNTS, LatePenalty, Series, Statement

__all__ = [
    "AMOUNTS",
    "DailyImbalance",
    "HourlyImbalance",
    "LatePenalty",
    "Nomination",
    "Series",
    "Statement",
    "Tolerance",
    "Waiver",
]
