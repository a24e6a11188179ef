"""What keeps a day from being settled, and what its settlement must remark on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from apps.core.rules import amounts, quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.words import listed
from apps.fskar.rules import energy
from apps.fskar.rules.day import Area, Day, Settled
from apps.fskar.rules.prices import ABSENT

MOST_NAMED = 6


@dataclass(frozen=True)
class Finding:
    subject: str
    kind: str
    detail: str
    area: Area | None = None  # whose data it concerns; None for the whole synchronous area


def obstacles(day: Day, tolerance_wh: int) -> list[Finding]:
    """Every missing quarter-hour, and every one in which the areas' exchanges don't cancel out."""
    if not day.areas:
        return [Finding("fskar_areas", "missing", f"No area is valid on {day.day}. Load fskar_areas.")]
    found = []
    if (gap := day.deviation_uhz == ABSENT).any():
        found.append(Finding("fskar_frequency", "missing", f"The frequency is missing for {day.name(gap)}."))
    for row, area in enumerate(day.areas):
        gaps = _exchange_gaps(day, area.name, day.schedule_w[row], day.measured_wh[row])
        found += [Finding("fskar_exchanges", "missing", detail, area) for detail in gaps]
    found += [*_link_obstacles(day), *_price_obstacles(day)]
    if wrong := mismatches(day, tolerance_wh):
        found += left_out(day) + wrong
    return found


def _exchange_gaps(day: Day, name: str, schedule_w: Ints, measured_wh: Ints) -> Iterator[str]:
    gap = schedule_w == ABSENT
    if gap[1:-1].any():
        yield f"The schedule of {name} is missing for {day.name(gap)}."
    elif gap.any():
        yield f"The ramps of {name} need its schedule for {day.name(gap)}, which is missing."
    if (gap := measured_wh == ABSENT).any():
        yield f"The measured exchange of {name} is missing for {day.name(gap)}."


def _link_obstacles(day: Day) -> Iterator[Finding]:
    for link in day.links:
        if absent := [area for area in (link.from_area, link.to_area) if area not in day.rows]:
            detail = f"The link {link.name} is exempt on {day.day}, but its area {absent[0]} is not valid."
            yield Finding("fskar_links", "missing", detail)
            continue
        for detail in _exchange_gaps(day, link.name, link.schedule_w, link.measured_wh):
            yield Finding("fskar_link_exchanges", "missing", detail, day.areas[day.rows[link.from_area]])


def _price_obstacles(day: Day) -> list[Finding]:
    found = []
    for row, area in enumerate(day.areas):
        series = [("fskar_prices", area.name, day.has_price_row[row])]
        if zones := day.zones.get(area.name):
            series += [
                ("fskar_zone_prices", name, weight != ABSENT)
                for name, weight in zip(zones.names, zones.weight, strict=True)
            ]
        found += [
            Finding(table, "missing", f"The prices of {name} are missing for {day.name(~sent)}.", area)
            for table, name, sent in series
            if sent.any() and not sent.all()
        ]
    explained = {each.area.block for each in found if each.area}
    for block, price in day.block_prices.items():
        if block not in explained and (gap := price.denominator == 0).any():
            detail = f"Block {block} has neither a day-ahead nor an imbalance price for {day.name(gap)}."
            found.append(Finding("fskar_prices", "missing", detail, day.areas[day.members[block][0]]))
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


def remarks(day: Day, settled: Settled) -> list[Finding]:
    """Where a fallback of article 8 was used, or the amounts don't cancel out."""
    found = [*left_out(day), *mismatches(day, 0), *_price_remarks(day)]
    if (chosen := settled.prices.weighted_by_k).any():
        detail = f"No block has energy to settle for {day.name(chosen)}, so K weights the reference price."
        found.append(Finding(str(day.day), "weighted_by_k", detail))
    if day.split.any():
        detail = f"The system is split for {day.name(day.split)}, so frequency moves no price (FSkar 8(3))."
        found.append(Finding(str(day.day), "system_split", detail))
    if rest := int(energy.cents(settled.exact.sum())):
        detail = f"The amounts of {day.day} add up to {amounts.eur(rest)} EUR, not to zero."
        if day.outside_w.any():
            cause = "An area joins or leaves at midnight, and its ramp on this day is in no account."
            detail = f"{detail} {cause}"
        found.append(Finding(str(day.day), "residue", detail))
    return found


def _price_remarks(day: Day) -> Iterator[Finding]:
    for block, price in day.block_prices.items():
        if price.from_imbalance.any():
            detail = (
                f"Block {block} has no day-ahead price for {day.name(price.from_imbalance)}, "
                "so its imbalance price stands in (FSkar 8(2)(a)(iii))."
            )
            yield Finding(block, "imbalance_price", detail)
    for row, area in enumerate(day.areas):
        if area.name in day.zones:
            yield from _zone_remarks(day, area)
        elif not day.has_price_row[row].any():
            detail = f"{area.name} sent no prices for {day.day}, so its block's other areas set the price."
            yield Finding(area.name, "no_prices", detail, area)


def _zone_remarks(day: Day, area: Area) -> Iterator[Finding]:
    zones, row = day.zones[area.name], day.rows[area.name]
    stated = day.day_ahead[row] != ABSENT
    counted = (zones.weight > 0) & (zones.day_ahead != ABSENT) & ~stated
    if counted.any():
        names = listed(zones.names[at] for at in np.flatnonzero(counted.any(axis=1)))
        detail = (
            f"On {day.day}, the day-ahead price of {area.name} is the weighted mean of {names} "
            "(FSkar 8(2)(a)(ii))."
        )
        yield Finding(area.name, "zone_prices", detail, area)
    if stated.any():
        detail = f"{area.name} states its day-ahead price for {day.name(stated)}, so its zones' don't count."
        yield Finding(area.name, "zone_prices", detail, area)
