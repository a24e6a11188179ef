"""The steps of an activation, and the limits on activations (Reserve Rules 5.3.3, 6.2.2, 6.3.2, 6.4.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np

from apps.core.rules import quarters
from apps.core.rules.amounts import Ints
from apps.reserve.rules import units

HOUR, MINUTE = timedelta(hours=1), timedelta(minutes=1)
ECONOMIC, TECHNICAL, EMERGENCY = "economic", "technical", "emergency"
OPERATOR_TEST, PROVIDER_TEST = "operator_test", "provider_test"
TRIGGERED, TESTS = (ECONOMIC, TECHNICAL), (OPERATOR_TEST, PROVIDER_TEST)
REASONS = (*TRIGGERED, EMERGENCY, *TESTS)


@dataclass(frozen=True)
class Delivery:
    start: datetime
    end: datetime
    reason: str = TECHNICAL

    @property
    def length(self) -> timedelta:
        return self.end - self.start

    @property
    def winter(self) -> int | None:
        return units.winter_of(quarters.day_of(self.start))


@dataclass(frozen=True)
class Limits:
    """None is no limit. A test at the provider's request counts towards none of the totals."""

    shortest: timedelta = HOUR
    longest: timedelta | None = None
    rest: timedelta = timedelta(0)
    count: int | None = None
    counted_by_winter: bool = True  # or else over the whole contract
    winter_time: timedelta | None = None
    contract_time: timedelta | None = None
    window_time: timedelta | None = None
    window: timedelta = timedelta(days=30)
    tests: int | None = None


def hours(length: timedelta) -> str:
    return f"{length / HOUR:g}"


def _time(deliveries: Sequence[Delivery]) -> timedelta:
    return sum((each.length for each in deliveries), timedelta(0))


def _busiest(new: Delivery, deliveries: Sequence[Delivery], window: timedelta) -> timedelta:
    """The most delivery in any window that meets the new one. Some fullest window opens with a delivery."""
    return max(
        _time(
            [
                Delivery(each.start, min(each.end, first.start + window))
                for each in deliveries
                if first.start <= each.start < first.start + window
            ]
        )
        for first in deliveries
        if new.start - window < first.start <= max(new.start, new.end - quarters.QUARTER)
    )


def breaches(new: Delivery, others: Sequence[Delivery], limits: Limits) -> list[str]:
    """Why this delivery can't be added to a contract's others."""
    found = []
    if new.length < limits.shortest:
        found.append(f"A delivery lasts {hours(limits.shortest)} h at least.")
    if limits.longest is not None and new.length > limits.longest:
        found.append(f"A delivery lasts {hours(limits.longest)} h at most.")
    for other in others:
        if new.start < other.end and other.start < new.end:
            found.append(f"The unit already delivers from {quarters.iso(other.start)}.")
        elif new.start < other.end + limits.rest and other.start < new.end + limits.rest:
            found.append(f"The unit needs {hours(limits.rest)} h between two deliveries.")
    if new.reason == PROVIDER_TEST:
        return found
    counted = [each for each in (*others, new) if each.reason != PROVIDER_TEST]
    winter = [each for each in counted if each.winter == new.winter]
    if limits.count is not None and len(winter if limits.counted_by_winter else counted) > limits.count:
        found.append(f"The contract's {limits.count} activations are used up.")
    if limits.winter_time is not None and _time(winter) > limits.winter_time:
        found.append(f"The contract allows {hours(limits.winter_time)} h of delivery in a winter.")
    if limits.contract_time is not None and _time(counted) > limits.contract_time:
        found.append(f"The contract allows {hours(limits.contract_time)} h of delivery in all.")
    if limits.window_time is not None and _busiest(new, counted, limits.window) > limits.window_time:
        found.append(
            f"The contract allows {hours(limits.window_time)} h of delivery in {limits.window.days} days."
        )
    tests = sum(each.reason == OPERATOR_TEST for each in winter)
    if new.reason == OPERATOR_TEST and limits.tests is not None and tests > limits.tests:
        found.append(f"The operator's {limits.tests} tests of this winter are used up.")
    return found


def is_hot(start: datetime, others: Sequence[Delivery], cooling: timedelta, hot_lead: timedelta) -> bool:
    """Whether a hot start for this delivery would begin within `cooling` of the last one's end (note 39)."""
    return any(timedelta(0) <= start - other.end <= cooling + hot_lead for other in others)


def ramp(target_w: int, count: int) -> Ints:
    """The mean power of each quarter-hour of an even rise from nothing."""
    return np.array(
        [units.rounded(Fraction(target_w * (2 * at + 1), 2 * count)) for at in range(count)], dtype=np.int64
    )


def follow(set_points_w: Sequence[int], pmin_w: int, pmax_w: int, swing_minutes: int) -> Ints:
    """The mean power of a plant that starts at Pmin, and takes `swing_minutes` from Pmin to Pmax."""
    if not swing_minutes or pmax_w == pmin_w:
        return np.array(set_points_w, dtype=np.int64)
    reach, level, means = Fraction((pmax_w - pmin_w) * 15, swing_minutes), Fraction(pmin_w), []
    for target in set_points_w:
        move = max(-reach, min(reach, target - level))
        means.append(units.rounded(level + move * (1 - abs(move) / reach / 2)))
        level += move
    return np.array(means, dtype=np.int64)
