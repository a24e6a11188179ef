"""The reserve's facts as they stood at one revision, read once and remembered as a run's sources."""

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
from apps.reserve.models import (
    Activation,
    Contract,
    DayAhead,
    DeliveryPoint,
    FuelIndex,
    MeterValue,
    Plant,
    Portfolio,
)
from apps.reserve.rules import points
from apps.reserve.rules.series import Series, overlap
from apps.reserve.rules.timeline import HOUR, MINUTE
from apps.runs.rules import Flagged

F = TypeVar("F", bound=Fact)


class Book:
    def __init__(self, revision: int | None = None) -> None:
        self.revision = facts.latest_revision() if revision is None else revision
        self.parameters = Parameters(self.revision)
        self.sources: set[int] = set()
        self.flags: list[Flagged] = []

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

    def index(self, name: str, day: date) -> Fraction:
        rows = FuelIndex.objects.as_of(self.revision).filter(index=name, day__lte=day)
        if (last := rows.order_by("day").last()) is None:
            raise PortalError(f"reserve_fuel_prices has no value of {name} for {day} or before.")
        self.sources.add(last.added_id)
        if (day - last.day).days > (100 if name.startswith("apetra") else 7):
            self.flag(name, "old_index", f"The last value of {name} for {day} is that of {last.day}.")
        return Fraction(last.millionths, 10**6)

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
