from apps.points.models.cases import AGREED, UNDECIDED, Case, State, Step
from apps.points.models.customers import Customer
from apps.points.models.readings import Entry, HourlyTemperature, Quality, ReadingType, Review, Terms

__all__ = [
    "AGREED",
    "UNDECIDED",
    "Case",
    "Customer",
    "Entry",
    "HourlyTemperature",
    "Quality",
    "ReadingType",
    "Review",
    "State",
    "Step",
    "Terms",
]
