"""One day of the synchronous area, and its settlement."""

from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

import numpy as np

from apps.core.rules import quarters
from apps.core.rules.amounts import Ints
from apps.fskar.rules import energy, prices
from apps.fskar.rules.prices import ABSENT, Bools


@dataclass(frozen=True)
class Area:
    name: str
    block: str
    k_kw_per_hz: int
    tso: str


@dataclass(frozen=True)
class Zones:
    """An area's bidding zones, with a row for each in the arrays."""

    names: list[str]
    day_ahead: Ints
    weight: Ints  # ABSENT where a zone has no row


@dataclass(frozen=True)
class Link:
    """An HVDC link that the frequency component spares. Its exchanges are a part of its areas'."""

    name: str
    from_area: str
    to_area: str
    schedule_w: Ints
    measured_wh: Ints

    @cached_property
    def unintended(self) -> Ints:
        return energy.on_link(self.schedule_w, self.measured_wh)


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
    zones: dict[str, Zones] = field(default_factory=dict)  # by area
    links: tuple[Link, ...] = ()

    @cached_property
    def edged(self) -> list[datetime]:
        starts = quarters.of_day(self.day)
        return [starts[0] - quarters.QUARTER, *starts, starts[-1] + quarters.QUARTER]

    @cached_property
    def k(self) -> Ints:
        return np.array([area.k_kw_per_hz for area in self.areas], dtype=np.int64)

    @cached_property
    def rows(self) -> dict[str, int]:
        return {area.name: row for row, area in enumerate(self.areas)}

    @cached_property
    def members(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for row, area in enumerate(self.areas):
            found.setdefault(area.block, []).append(row)
        return found

    @cached_property
    def area_prices(self) -> Ints:
        """The day-ahead price that an area states, or else the mean of its zones'."""
        found = self.day_ahead.copy()
        for area, zones in self.zones.items():
            stated, mean = found[self.rows[area]], prices.area_price(zones.day_ahead, zones.weight)
            found[self.rows[area]] = np.where(stated == ABSENT, mean, stated)
        return found

    @cached_property
    def block_prices(self) -> dict[str, prices.BlockPrice]:
        sent = (self.k, self.area_prices, self.imbalance_short, self.imbalance_long)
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
    block_energies: Ints  # a row per block, whose sizes weight the reference price
    exact: np.ndarray  # each area's amount before its rounding, as `energy.worth` counts
    exemptions: list[int]  # likewise, what each link adds to the amount of its `from_area`


def settle(day: Day, slope: prices.Slope) -> Settled:
    energies = energy.energies(day.k, day.deviation_uhz, day.schedule_w, day.measured_wh)
    priced = energies.priced
    by_block = np.array([priced[rows].sum(axis=0) for rows in day.members.values()])
    found = prices.settle(
        list(day.block_prices.values()),
        by_block,
        np.array([day.k[rows].sum() for rows in day.members.values()]),
        prices.frequency_component(day.deviation_uhz, day.split, slope),
    )
    exact = energy.worth(priced, found.settlement).sum(axis=1)
    exemptions = [
        energy.exemption(link.unintended, found.reference, found.settlement).sum() for link in day.links
    ]
    for link, amount in zip(day.links, exemptions, strict=True):
        exact[day.rows[link.from_area]] += amount
        exact[day.rows[link.to_area]] -= amount
    return Settled(energies, found, by_block, exact, exemptions)
