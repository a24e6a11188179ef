"""The reserve's facts as they stood at one revision, read once and remembered as a run's sources."""

from bisect import bisect_right
from collections import defaultdict
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from apps.core.models import Fact
from apps.core.rules import quarters
from apps.core.rules.errors import PortalError
from apps.core.services import bulk, facts
from apps.core.services.parameters import Parameters
from apps.reserve import parameters
from apps.reserve.models import (
    DELIVERING,
    Activation,
    Agreement,
    Contract,
    DayAhead,
    DeliveryPoint,
    FuelIndex,
    MeterValue,
    Nomination,
    Outage,
    Plant,
    Portfolio,
    SetPoint,
    Trigger,
    UnusualDay,
)
from apps.reserve.rules import fuel, points
from apps.reserve.rules.series import Series, overlap
from apps.reserve.rules.timeline import HOUR, MINUTE
from apps.reserve.rules.units import days_between
from apps.runs.rules import Flagged

F = TypeVar("F", bound=Fact)


class Book:
    def __init__(self, revision: int | None = None) -> None:
        self.revision = facts.latest_revision() if revision is None else revision
        self.parameters = Parameters(self.revision)
        self.sources: set[int] = set()
        self.flags: list[Flagged] = []
        self._nominations: dict[tuple[datetime, datetime], list[Nomination]] = {}

    def flag(self, subject: str, flag: str, detail: str, *audience: str) -> None:
        if (found := Flagged(subject, flag, detail, audience)) not in self.flags:
            self.flags.append(found)

    def rows(self, model: type[F], *order: str, **where: Any) -> list[F]:
        found = list(model.objects.as_of(self.revision).filter(**where).order_by(*order, "id"))
        self.sources.update(each.added_id for each in found)
        return found

    def series(
        self, model: type[Fact], start: datetime, end: datetime, *columns: str, **where: Any
    ) -> list[Series]:
        rows = model.objects.as_of(self.revision).filter(**where | {"start__gte": start, "start__lt": end})
        frame = bulk.read(rows, "start", "added_id", *columns)
        self.sources.update(frame["added_id"].unique().tolist())
        at = ((frame["start"] - pd.Timestamp(start)) // quarters.QUARTER).to_numpy(np.int64)
        found = []
        for name in columns:
            values, known = (np.zeros(quarters.count(start, end), dtype=each) for each in (np.int64, bool))
            values[at], known[at] = frame[name].to_numpy(np.int64, na_value=0), frame[name].notna()
            found.append(Series(start, values, known))
        return found

    def metered(self, meter: str, start: datetime, end: datetime) -> Series:
        return self.series(MeterValue, start, end, "w", meter=meter)[0]

    def day_ahead(self, start: datetime, end: datetime) -> list[tuple[DayAhead, slice]]:
        """Each exchange's results, with the quarter-hours that they cover. A later row takes over."""
        rows = self.rows(DayAhead, "start", "exchange", start__gt=start - HOUR, start__lt=end)
        count = quarters.count(start, end)
        return [(row, overlap(start, count, row.start, row.start + MINUTE * row.minutes)) for row in rows]

    def nominated(self, unit: str, start: datetime, end: datetime) -> Series:
        """The W that a plant can add to its programme (6.2.1). All plants' are read at once."""
        if (start, end) not in self._nominations:
            self._nominations[start, end] = self.rows(Nomination, start__gte=start, start__lt=end)
        count = quarters.count(start, end)
        found = Series(start, np.zeros(count, dtype=np.int64), np.zeros(count, dtype=bool))
        for row in self._nominations[start, end]:
            if row.unit == unit:
                at = quarters.count(start, row.start)
                found.values[at], found.known[at] = row.pmax_w - row.programme_w, True
        return found

    @cached_property
    def _indices(self) -> dict[str, list[tuple[date, int, int]]]:
        rows, found = FuelIndex.objects.as_of(self.revision).order_by("day"), defaultdict(list)
        for name, *row in rows.values_list("index", "day", "millionths", "added"):
            found[name].append(tuple(row))
        return found  # type: ignore[return-value]

    def index(self, name: str, day: date) -> Fraction:
        """The last value for that day or before. A weekly one holds for its own week only."""
        rows = self._indices[name]
        if not (at := bisect_right(rows, day, key=lambda row: row[0])):
            raise PortalError(f"reserve_fuel_prices has no value of {name} for {day} or before.")
        last, millionths, revision = rows[at - 1]
        if name in fuel.WEEKLY and (day - last).days >= 7:
            raise PortalError(f"reserve_fuel_prices has no value of {name} for the week of {day}.")
        self.sources.add(revision)
        if (day - last).days > (100 if name.startswith("apetra") else 7):
            self.flag(name, "old_index", f"The last value of {name} for {day} is that of {last}.")
        return Fraction(millionths, 10**6)

    def fuel_settings(self, day: date) -> fuel.Setting:
        return lambda name: Fraction(self.parameters.get(parameters.FUEL[name], day))

    @cached_property
    def units(self) -> dict[str, Plant | Portfolio]:
        found: list[Plant | Portfolio] = [*self.rows(Plant, "unit"), *self.rows(Portfolio, "unit")]
        return {each.unit: each for each in found}

    @cached_property
    def _points(self) -> list[DeliveryPoint]:
        return self.rows(DeliveryPoint, "point")

    def points(self, unit: str) -> list[points.Point]:
        return [each.as_rule() for each in self._points if each.unit == unit]

    @cached_property
    def contracts(self) -> dict[str, Contract]:
        return {each.contract: each for each in self.rows(Contract, "contract")}

    @cached_property
    def activations(self) -> list[Activation]:
        return self.rows(Activation, "start", "activation")

    @cached_property
    def triggers(self) -> dict[str, Trigger]:
        return {each.trigger: each for each in self.rows(Trigger, "start")}

    @cached_property
    def set_points(self) -> list[SetPoint]:
        return self.rows(SetPoint, "start")

    @cached_property
    def outages(self) -> list[Outage]:
        """Those that are agreed."""
        return self.rows(Outage, state=Agreement.AGREED)

    @cached_property
    def _unusual(self) -> list[UnusualDay]:
        return self.rows(UnusualDay)

    def unusual_days(self, unit: str) -> set[date]:
        """Those that say nothing of a portfolio's usual offtake: marked so, or with a delivery (6.3.1)."""
        days = {each.day for each in self._unusual if each.unit == unit}
        for own in self.activations:
            if own.state in DELIVERING and self.contracts[own.contract].unit == unit:
                days.update(days_between(own.start, own.end))
        return days
