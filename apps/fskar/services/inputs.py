"""Reads a period's facts in one query for each table, and cuts them into days."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress
from typing import Any

import numpy as np

from apps.core.models import Fact
from apps.core.rules import calendar, quarters
from apps.core.rules.amounts import Ints
from apps.core.services import bulk
from apps.core.services.parameters import Parameters
from apps.fskar import parameters
from apps.fskar.models import AreaPrice, Exchange, Frequency, LinkExchange, ZonePrice
from apps.fskar.rules import checks
from apps.fskar.rules import day as rules
from apps.fskar.rules.prices import ABSENT, Slope
from apps.fskar.services.areas import Register


@dataclass(frozen=True)
class _Grids:
    """A table's columns, each with a row per name and a column per quarter-hour."""

    names: list[Any]
    columns: dict[str, Ints]

    def of(self, names: Sequence[Any], column: str, span: slice) -> Ints:
        """ABSENT throughout for a name that has no rows."""
        found = np.full((len(names), span.stop - span.start), ABSENT)
        for row, name in enumerate(names):
            if name in self.names:
                found[row] = self.columns[column][self.names.index(name), span]
        return found


class Inputs:
    """The days [first, end) as they stood at a revision."""

    def __init__(self, first: date, end: date, revision: int, tso_ids: list[str]) -> None:
        self.days, self.revision = calendar.days(first, end), revision
        self.register, self.parameters = Register(revision, tso_ids), Parameters(revision)
        self.sources = {
            each.added_id
            for day in self.days
            for each in (*self.register.versions_on(day), *self.register.exempt_on(day))
        }
        self._origin = quarters.midnight(first) - quarters.QUARTER
        self._end = quarters.midnight(end) + quarters.QUARTER
        self._frequency = self._read(Frequency, [], "deviation_uhz", "system_split")
        self._exchanges = self._read(Exchange, ["area"], "scheduled_w", "measured_wh")
        self._prices = self._read(AreaPrice, ["area"], "day_ahead", "imbalance_short", "imbalance_long")
        self._zones = self._read(ZonePrice, ["area", "zone"], "day_ahead", "weight")
        self._links = self._read(LinkExchange, ["link"], "scheduled_w", "measured_wh")

    def _read(self, model: type[Fact], key: list[str], *columns: str) -> _Grids:
        """Without a key, the one row is named ""."""
        period = {"start__gte": self._origin, "start__lt": self._end}
        rows = model.objects.as_of(self.revision).filter(**period)
        frame = bulk.read(rows, *key, "start", "added_id", *columns)
        self.sources.update(frame["added_id"].unique().tolist())
        groups = frame.groupby(key).indices if key else {"": np.arange(len(frame))}
        row = np.zeros(len(frame), dtype=np.int64)
        for number, members in enumerate(groups.values()):
            row[members] = number
        at = ((frame["start"] - self._origin) // quarters.QUARTER).to_numpy()
        grids = {}
        for name in ("added_id", *columns):
            grids[name] = np.full((len(groups), quarters.count(self._origin, self._end)), ABSENT)
            grids[name][row, at] = frame[name].astype("Int64").to_numpy(np.int64, na_value=ABSENT)
        return _Grids(list(groups), grids)

    def day(self, day: date) -> rules.Day:
        first, end = (
            quarters.count(self._origin, quarters.midnight(each)) for each in (day, day + calendar.DAY)
        )
        span, edged = slice(first, end), slice(first - 1, end + 1)
        areas = self.register.on(day)
        names = [area.name for area in areas]
        others = [name for name in self.register.names if name not in names]
        schedules = self._exchanges.of(others, "scheduled_w", edged)
        outside = np.where(schedules == ABSENT, 0, schedules).sum(axis=0)
        outside[1:-1] = 0
        measured = self._exchanges.of(others, "measured_wh", span)
        return rules.Day(
            day=day,
            areas=areas,
            deviation_uhz=self._frequency.of([""], "deviation_uhz", span)[0],
            split=self._frequency.of([""], "system_split", span)[0] == 1,
            schedule_w=self._exchanges.of(names, "scheduled_w", edged),
            measured_wh=self._exchanges.of(names, "measured_wh", span),
            has_price_row=self._prices.of(names, "added_id", span) != ABSENT,
            day_ahead=self._prices.of(names, "day_ahead", span),
            imbalance_short=self._prices.of(names, "imbalance_short", span),
            imbalance_long=self._prices.of(names, "imbalance_long", span),
            outside_w=outside,
            strangers=tuple(compress(others, ((measured != ABSENT) & (measured != 0)).any(axis=1))),
            zones={name: zones for name in names if (zones := self._zones_of(name, span))},
            links=tuple(
                rules.Link(
                    each.link,
                    each.from_area,
                    each.to_area,
                    self._links.of([each.link], "scheduled_w", edged)[0],
                    self._links.of([each.link], "measured_wh", span)[0],
                )
                for each in self.register.exempt_on(day)
            ),
        )

    def _zones_of(self, area: str, span: slice) -> rules.Zones | None:
        own = sorted(key for key in self._zones.names if key[0] == area)
        weight = self._zones.of(own, "weight", span)
        if (weight == ABSENT).all():
            return None
        return rules.Zones([zone for _, zone in own], self._zones.of(own, "day_ahead", span), weight)

    def obstacles(self, day: rules.Day) -> list[checks.Finding]:
        return checks.obstacles(day, int(self.parameters.get(parameters.TOLERANCE, day.day) * 10**6))

    def slope(self, day: date) -> Slope:
        return Slope(
            int(self.parameters.get(parameters.DEAD_BAND, day) * 1000),
            int(self.parameters.get(parameters.CAP, day) * 1000),
            int(self.parameters.get(parameters.SLOPE, day) * 100),
        )
