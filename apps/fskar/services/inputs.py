"""Reads a period's facts in three queries, and cuts them into days."""

from datetime import date
from itertools import compress

import numpy as np
import pandas as pd

from apps.core.models import Fact
from apps.core.rules import calendar, quarters
from apps.core.rules.amounts import Ints
from apps.core.services import bulk
from apps.core.services.parameters import Parameters
from apps.fskar import parameters
from apps.fskar.models import AreaPrice, Exchange, Frequency
from apps.fskar.rules import day as rules
from apps.fskar.rules.prices import ABSENT, Slope
from apps.fskar.services.areas import Register


class Inputs:
    """The days [first, end) as they stood at a revision."""

    def __init__(self, first: date, end: date, revision: int, tso_ids: list[str]) -> None:
        self.days, self.revision = calendar.days(first, end), revision
        self.register, self.parameters = Register(revision, tso_ids), Parameters(revision)
        self.sources = {each.added_id for day in self.days for each in self.register.versions_on(day)}
        self._origin = quarters.midnight(first) - quarters.QUARTER
        self._end = quarters.midnight(end) + quarters.QUARTER
        self._frequency = self._read(Frequency, "deviation_uhz", "system_split")
        self._exchanges = self._read(Exchange, "area", "scheduled_w", "measured_wh")
        self._prices = self._read(AreaPrice, "area", "day_ahead", "imbalance_short", "imbalance_long")

    def _read(self, model: type[Fact], *columns: str) -> dict[str, Ints]:
        """A grid for each column: a row per area, or one row, and a column per quarter-hour."""
        period = {"start__gte": self._origin, "start__lt": self._end}
        frame = bulk.read(model.objects.as_of(self.revision).filter(**period), "start", "added_id", *columns)
        self.sources.update(frame["added_id"].unique().tolist())
        names, rows = [""], np.zeros(len(frame), dtype=np.int64)
        if "area" in columns:
            names = self.register.names
            rows = pd.Index(names).get_indexer(frame.pop("area"))
        at = ((frame.pop("start") - self._origin) // quarters.QUARTER).to_numpy()
        grids = {}
        for name in frame.columns:
            grids[name] = np.full((len(names), quarters.count(self._origin, self._end)), ABSENT)
            values = frame[name].astype("Int64").to_numpy(np.int64, na_value=ABSENT)
            grids[name][rows[rows >= 0], at[rows >= 0]] = values[rows >= 0]
        return grids

    def day(self, day: date) -> rules.Day:
        areas = self.register.on(day)
        inside = np.isin(self.register.names, [area.name for area in areas])
        first, end = (
            quarters.count(self._origin, quarters.midnight(each)) for each in (day, day + calendar.DAY)
        )
        prices = {name: grid[inside, first:end] for name, grid in self._prices.items()}
        schedules = self._exchanges["scheduled_w"][:, first - 1 : end + 1]
        outside = np.where(schedules[~inside] == ABSENT, 0, schedules[~inside]).sum(axis=0)
        outside[1:-1] = 0
        measured = self._exchanges["measured_wh"][:, first:end]
        strangers = ~inside & ((measured != ABSENT) & (measured != 0)).any(axis=1)
        return rules.Day(
            day=day,
            areas=areas,
            deviation_uhz=self._frequency["deviation_uhz"][0, first:end],
            split=self._frequency["system_split"][0, first:end] == 1,
            schedule_w=schedules[inside],
            measured_wh=measured[inside],
            has_price_row=prices["added_id"] != ABSENT,
            day_ahead=prices["day_ahead"],
            imbalance_short=prices["imbalance_short"],
            imbalance_long=prices["imbalance_long"],
            outside_w=outside,
            strangers=tuple(compress(self.register.names, strangers)),
        )

    def obstacles(self, day: rules.Day) -> list[rules.Finding]:
        return rules.obstacles(day, int(self.parameters.get(parameters.TOLERANCE, day.day) * 10**6))

    def slope(self, day: date) -> Slope:
        return Slope(
            int(self.parameters.get(parameters.DEAD_BAND, day) * 1000),
            int(self.parameters.get(parameters.CAP, day) * 1000),
            int(self.parameters.get(parameters.SLOPE, day) * 100),
        )
