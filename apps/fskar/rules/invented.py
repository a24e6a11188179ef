"""An invented synchronous area, for the demo and the benchmark."""

from datetime import date

import numpy as np
import pandas as pd

from apps.core.rules import quarters


def tables(
    areas: dict[str, tuple[str, str]],
    first: date,
    end: date,
    seed: int = 1,
    *,
    link: tuple[str, str, str] | None = None,
    zoned: str = "",
) -> dict[str, bytes]:
    """The tables for [first, end).

    `areas` gives each area's block and TSO, `link` an exempt link's name and ends, and `zoned` an area whose
    price comes from two bidding zones.
    """
    random, names = np.random.default_rng(seed), list(areas)
    edges = quarters.midnight(first) - quarters.QUARTER, quarters.midnight(end) + quarters.QUARTER
    starts = [quarters.iso(each) for each in quarters.between(*edges)]
    shape, hour = (len(names), len(starts)), np.arange(len(starts)) / 4
    k = random.integers(8, 40, len(names)) * 100
    deviation = np.round(
        random.normal(0, 17, len(starts)) * random.choice([1, 3], len(starts), p=[0.93, 0.07]), 1
    )
    swing = np.sin(np.floor(hour - 0.25) * np.pi / 12 + random.uniform(0, 6, (len(names), 1)))
    schedule = np.round((swing + np.sin(np.floor(hour - 0.25) / 9) / 4) * k[:, np.newaxis] / 3).astype(int)
    schedule[-1] -= schedule.sum(axis=0)
    error = np.round(random.normal(0, 9000, shape)).astype(int)
    measured_kwh = schedule * 250 + error - error.sum(axis=0) // len(names)
    measured_kwh[-1] -= measured_kwh.sum(axis=0)
    price = np.round(85 - 30 * np.cos(hour * np.pi / 6 - 1) + random.normal(0, 7, shape), 2)
    has_market = np.repeat(np.arange(len(names)) < len(names) - 1, len(starts))
    keys = {"area": np.repeat(names, len(starts)), "start": starts * len(names)}
    blocks, tsos = zip(*areas.values(), strict=True)
    frames: dict[str, dict[str, object]] = {
        "fskar_areas": {"area": names, "block": blocks, "valid_from": first, "k_mw_per_hz": k, "tso": tsos},
        "fskar_frequency": {"start": starts, "deviation_mhz": deviation, "system_split": 0},
        "fskar_exchanges": {
            **keys,
            "scheduled_mw": schedule.ravel(),
            "measured_mwh": measured_kwh.ravel() / 1000,
        },
        "fskar_prices": {
            **keys,
            "day_ahead": np.where(has_market & (keys["area"] != zoned), price.ravel(), np.nan),
            "imbalance_short": np.where(has_market, np.nan, np.round(price.ravel() + 40, 2)),
            "imbalance_long": np.where(has_market, np.nan, np.round(price.ravel() - 30, 2)),
        },
    }
    if zoned:
        own = price[names.index(zoned)]
        frames["fskar_zone_prices"] = {
            "area": zoned,
            "zone": np.repeat([f"{zoned} EAST", f"{zoned} WEST"], len(starts)),
            "start": starts * 2,
            "day_ahead": np.round([*(own - 2), *(own + 6)], 2),
            "weight": np.repeat([3, 1], len(starts)),
        }
    if link:
        name, source, sink = link
        carried = schedule[names.index(source)] // 4
        frames["fskar_links"] = {"link": [name], "from_area": source, "to_area": sink, "valid_from": first}
        frames["fskar_link_exchanges"] = {
            "link": name,
            "start": starts,
            "scheduled_mw": carried,
            "measured_mwh": np.round(carried / 4 + random.normal(0, 2, len(starts)), 3),
        }
    return {f"{name}.csv": pd.DataFrame(each).to_csv(index=False).encode() for name, each in frames.items()}
