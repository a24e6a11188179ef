"""Profiling per customer-hour, beside demandlib called per customer: `python -m benchmarks.profiling`.

Both work in memory. demandlib (the extra `benchmark`) scales a BDEW profile to a given annual demand; ours
also finds each point's period from its readings.
"""

import sys
import time
from datetime import date

import numpy as np
import pandas as pd
from demandlib import bdew

from apps.core.rules import calendar
from apps.core.rules.gasdays import GasMonth
from apps.metering.rules.points import PROFILES
from apps.profiling.rules import keys, periods
from apps.profiling.rules.sums import Points, Sums, Terms

POINTS, SAMPLE, OWNERS = 1_000_000, 20, 15
LEAST_TIMES = 100
MONTH = GasMonth(date(2025, 10, 1))


def ours(draw: np.random.Generator) -> float:
    """Seconds per customer-hour."""
    days = calendar.days(date(2023, 1, 1), date(2026, 7, 1))
    temperatures = dict(zip(days, draw.integers(-5 * 10**6, 25 * 10**6, len(days)).tolist(), strict=True))
    names = {name: [str(t) for t in range(-15, 31)] for name in keys.BY_TEMPERATURE}
    matrices = tuple(
        keys.Matrix(name, days[0], {row: draw.random(24) for row in names.get(name, keys.DAY_TYPES)})
        for name in keys.WITH_MATRIX
    )
    terms, ids, none = (
        Terms(matrices, frozenset({6, 7, 8}), 0.5, 250),
        np.arange(POINTS),
        np.zeros(0, dtype=np.int64),
    )
    first, end = (np.full(POINTS, day.toordinal()) for day in (MONTH.first, MONTH.end))
    read_on = ((first + draw.integers(-180, 180, POINTS))[:, None] + np.array([-730, -365, 0])).ravel()
    litres = draw.integers(1, 3 * 10**6, (POINTS, 3)).cumsum(axis=1).ravel()
    factor, pcs = np.full(len(litres), 95 * 10**7), np.full(len(litres), 113 * 10**8)
    readings = periods.Readings(ids.repeat(3), read_on, litres, litres, litres * 0, factor, pcs)
    supplies = periods.Stretches(ids, first, end, draw.integers(0, OWNERS, POINTS))
    profiles = draw.integers(0, len(PROFILES), POINTS)

    start = time.perf_counter()
    sums = Sums(MONTH, OWNERS, temperatures, lambda day: terms)
    intervals = periods.intervals(readings, np.ones(len(litres), dtype=bool))
    sums.add(Points(ids, profiles, np.full(POINTS, 2e7), none, none, supplies, intervals))
    if not sums.curves().all():
        raise SystemExit("Some hours were not profiled.")
    return (time.perf_counter() - start) / (POINTS * len(MONTH.hours))


def theirs(draw: np.random.Generator) -> float:
    hours = pd.date_range("2025-01-01", periods=8760, freq="h")
    temperature = pd.Series(draw.uniform(-5, 25, len(hours)))
    start = time.perf_counter()
    for demand in draw.uniform(10**4, 10**5, SAMPLE):
        building = {"shlp_type": "EFH", "building_class": 1, "wind_class": 0, "annual_heat_demand": demand}
        bdew.HeatBuilding(hours, holidays={}, temperature=temperature, **building).get_bdew_profile()
    return (time.perf_counter() - start) / (SAMPLE * len(hours))


def main() -> None:
    draw = np.random.default_rng(1)
    own, other = ours(draw), theirs(draw)
    print(f"marketportal: {own * 1e9:,.1f} ns per customer-hour, for {POINTS:,} customers")
    print(f"demandlib: {other * 1e9:,.0f} ns per customer-hour, for {SAMPLE} customers")
    print(f"{other / own:,.0f} times as fast (at least {LEAST_TIMES})")
    sys.exit(None if other / own >= LEAST_TIMES else "The target was missed.")


if __name__ == "__main__":
    main()
