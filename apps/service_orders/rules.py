"""Who falls to the default supplier (Gas Code 5.5)."""

from apps.metering.rules.points import INJECTIONS

RESIDENTIAL = ("HI", "HC", "TC", "EC")  # Gas Code 4.2.2


def has_default_supply(kind: str, profile: str, yearly_wh: int | None, limit_wh: int) -> bool:
    """A profiled point whose consumption is unknown counts as small, and a metered one as large."""
    if kind in INJECTIONS:
        return False
    if profile in RESIDENTIAL:
        return True
    return bool(profile) if yearly_wh is None else yearly_wh < limit_wh
