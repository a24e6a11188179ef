from apps.clearing.models.inputs import DailyImbalance, HourlyImbalance, Nomination, Tolerance, Waiver
from apps.clearing.models.proceedings import LINES, Dispute, Milestone, Outcome
from apps.clearing.models.results import AMOUNTS, LatePenalty, Series, Statement

__all__ = [
    "AMOUNTS",
    "LINES",
    "DailyImbalance",
    "Dispute",
    "HourlyImbalance",
    "LatePenalty",
    "Milestone",
    "Nomination",
    "Outcome",
    "Series",
    "Statement",
    "Tolerance",
    "Waiver",
]
