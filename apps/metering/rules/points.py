"""What kinds of metering point there are (Gas Code 2.3.2.1, 4.2)."""

from enum import StrEnum


class PointKind(StrEnum):
    PROFILED = "profiled"
    RECORDED = "recorded"
    REALTIME = "realtime"
    FREE_INJECTION = "free_injection"
    REGULATED_INJECTION = "regulated_injection"


INJECTIONS = (PointKind.FREE_INJECTION, PointKind.REGULATED_INJECTION)
METERED = (PointKind.RECORDED, PointKind.REALTIME, PointKind.FREE_INJECTION)  # part of a supplier's curve
PROFILES = ("HI", "HC", "PC", "PP", "TC", "EC", "PM")

INDEX_PLACES = 3  # an index is held in litres
FACTOR_PLACES = 9  # of a correction factor and of a PCS
