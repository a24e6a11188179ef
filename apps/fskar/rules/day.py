"""One day of the synchronous area: what keeps it from being settled, and its settlement."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np

from apps.core.rules import amounts, quarters
from apps.core.rules.amounts import Ints
from apps.fskar.rules import energy, prices
from apps.fskar.rules.prices import ABSENT, Bools

MOST_NAMED = 6


@dataclass(frozen=True)
class Area:
    name: str
    block: str
    k_kw_per_hz: int
    tso: str


@dataclass(frozen=True)
class Finding:
    subject: str
    kind: str
    detail: str
    area: Area | None = None  # whose data it concerns; None for the whole synchronous area


@dataclass(frozen=True)
class Day:
    """Arrays have a row per area and a column per quarter-hour, and ABSENT where nothing was sent."""

    day: date
    areas: list[Area]
    deviation_uhz: Ints
    split: Bools
    schedule_w: Ints  # with the quarter-hour before the day, and the one after
    measured_wh: Ints
    has_price_row: Bools
    day_ahead: Ints
    imbalance_short: Ints
    imbalance_long: Ints
    outside_w: Ints  # the sum of the schedules, at the day's two edges, of areas that join or leave there
    strangers: tuple[str, ...] = ()  # areas that measured an exchange, but are not valid on this day

    @cached_property
    def edged(self) -> list[datetime]:
        starts = quarters.of_day(self.day)
        return [starts[0] - quarters.QUARTER, *starts, starts[-1] + quarters.QUARTER]

    @cached_property
    def k(self) -> Ints:
        return np.array([area.k_kw_per_hz for area in self.areas], dtype=np.int64)

    @cached_property
    def members(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for row, area in enumerate(self.areas):
            found.setdefault(area.block, []).append(row)
        return found

    @cached_property
    def block_prices(self) -> dict[str, prices.BlockPrice]:
        sent = (self.k, self.day_ahead, self.imbalance_short, self.imbalance_long)
        return {
            block: prices.block_price(*(each[rows] for each in sent)) for block, rows in self.members.items()
        }

    def starts(self, count: int) -> list[datetime]:
        return self.edged if count == len(self.edged) else self.edged[1:-1]

    def name(self, chosen: Bools) -> str:
        return quarters.ranges([self.starts(len(chosen))[at] for at in np.flatnonzero(chosen)])


@dataclass(frozen=True)
class Settled:
    energies: energy.Energies
    prices: prices.Prices
    exact: np.ndarray  # each area's amount before its rounding, as `energy.worth` counts


def obstacles(day: Day, tolerance_wh: int) -> list[Finding]:
    """Every missing quarter-hour, and every one in which the areas' exchanges don't cancel out."""
    if not day.areas:
        return [Finding("fskar_areas", "missing", f"No area is valid on {day.day}. Load fskar_areas.")]
    found = []
    if (gap := day.deviation_uhz == ABSENT).any():
        found.append(Finding("fskar_frequency", "missing", f"The frequency is missing for {day.name(gap)}."))
    for row, area in enumerate(day.areas):
        if (gap := day.schedule_w[row] == ABSENT).any():
            detail = f"The schedule of {area.name} is missing for {day.name(gap)}."
            if not gap[1:-1].any():
                detail = f"The ramps of {area.name} need its schedule for {day.name(gap)}, which is missing."
            found.append(Finding("fskar_exchanges", "missing", detail, area))
        if (gap := day.measured_wh[row] == ABSENT).any():
            detail = f"The measured exchange of {area.name} is missing for {day.name(gap)}."
            found.append(Finding("fskar_exchanges", "missing", detail, area))
        if day.has_price_row[row].any() and (gap := ~day.has_price_row[row]).any():
            detail = f"The prices of {area.name} are missing for {day.name(gap)}."
            found.append(Finding("fskar_prices", "missing", detail, area))
    explained = {each.area.block for each in found if each.area and each.subject == "fskar_prices"}
    for block, price in day.block_prices.items():
        if block not in explained and (gap := price.denominator == 0).any():
            detail = f"Block {block} has neither a day-ahead nor an imbalance price for {day.name(gap)}."
            found.append(Finding("fskar_prices", "missing", detail, day.areas[day.members[block][0]]))
    if wrong := mismatches(day, tolerance_wh):
        found += left_out(day) + wrong
    return found


def left_out(day: Day) -> list[Finding]:
    return [
        Finding(
            "fskar_areas", "left_out", f"{name} is not valid on {day.day}, so its exchanges are left out."
        )
        for name in day.strangers
    ]


def mismatches(day: Day, tolerance_wh: int) -> list[Finding]:
    """One area's export is the others' import, so each quarter-hour's exchanges add up to zero."""
    scheduled, measured = (
        np.where((each == ABSENT).any(axis=0), 0, np.where(each == ABSENT, 0, each).sum(axis=0) + outside)
        for each, outside in ((day.schedule_w, day.outside_w), (day.measured_wh, 0))
    )
    found = []
    for sums, allowed in ((scheduled, 4 * tolerance_wh), (measured, tolerance_wh)):
        wrong = np.flatnonzero(np.abs(sums) > allowed)
        for at in wrong[:MOST_NAMED]:
            start, total = quarters.iso(day.starts(len(sums))[at]), amounts.trimmed(sums[at], 6)
            detail = (
                f"The schedules at {start} add up to {total} MW, not to zero."
                if sums is scheduled
                else f"The measured exchanges at {start} add up to {total} MWh, not to zero."
            )
            found.append(Finding("fskar_exchanges", "mismatch", detail))
        if len(wrong) > MOST_NAMED:
            rest = day.name(np.isin(np.arange(len(sums)), wrong[MOST_NAMED:]))
            found.append(Finding("fskar_exchanges", "mismatch", f"Nor do they add up to zero for {rest}."))
    return found


def settle(day: Day, slope: prices.Slope) -> Settled:
    energies = energy.energies(day.k, day.deviation_uhz, day.schedule_w, day.measured_wh)
    priced = energies.priced
    found = prices.settle(
        list(day.block_prices.values()),
        np.array([priced[rows].sum(axis=0) for rows in day.members.values()]),
        np.array([day.k[rows].sum() for rows in day.members.values()]),
        prices.frequency_component(day.deviation_uhz, day.split, slope),
    )
    return Settled(energies, found, energy.worth(priced, found.settlement).sum(axis=1))


def remarks(day: Day, settled: Settled) -> list[Finding]:
    """Where a fallback of article 8 was used, or the amounts don't cancel out."""
    found = left_out(day) + mismatches(day, 0)
    for block, price in day.block_prices.items():
        if price.from_imbalance.any():
            detail = (
                f"Block {block} has no day-ahead price for {day.name(price.from_imbalance)}, "
                "so its imbalance price stands in (FSkar 8(2)(a)(iii))."
            )
            found.append(Finding(block, "imbalance_price", detail))
    for row, area in enumerate(day.areas):
        if not day.has_price_row[row].any():
            detail = f"{area.name} sent no prices for {day.day}, so its block's other areas set the price."
            found.append(Finding(area.name, "no_prices", detail, area))
    if (chosen := settled.prices.weighted_by_k).any():
        detail = f"No block has energy to settle for {day.name(chosen)}, so K weights the reference price."
        found.append(Finding(str(day.day), "weighted_by_k", detail))
    if day.split.any():
        detail = f"The system is split for {day.name(day.split)}, so frequency moves no price (FSkar 8(3))."
        found.append(Finding(str(day.day), "system_split", detail))
    if rest := int(energy.cents(settled.exact.sum())):
        detail = f"The amounts of {day.day} add up to {amounts.eur(rest)} EUR, not to zero."
        found.append(Finding(str(day.day), "residue", detail))
    return found
