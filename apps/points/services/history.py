"""A point's readings, and what follows from them: its CAR, its CAP, and its index on any day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from apps.core.models import Revision
from apps.core.rules import calendar
from apps.metering.models import Reading
from apps.points.models import Entry, Review
from apps.points.rules import annual, indexes
from apps.points.rules.indexes import Index
from apps.points.services.climate import Climate
from apps.points.services.sites import Site
from apps.profiling.parameters import CAP_DAYS
from apps.profiling.rules.keys import Floats


@dataclass(frozen=True)
class Forecast:
    """A CAP. It has no value where a temperature, or the first estimate, is lacking."""

    parts: Floats | None
    is_estimate: bool
    substituted: bool

    @property
    def wh(self) -> int | None:
        return annual.whole(self.parts)


class History:
    def __init__(self, site: Site, climate: Climate) -> None:
        self.site, self.climate = site, climate
        taken = Entry.objects.filter(point=site.point_id, state=Review.TAKEN).order_by("id")
        entries = {(each.date, each.litres): each for each in taken}
        self.entries: dict[date, Entry] = {}
        self.indexes: list[Index] = []
        for row in Reading.objects.current().filter(point=site.point_id).order_by("date"):
            index = Index(
                *(row.date, row.litres, row.correction_factor, row.pcs),
                *(row.received_on, row.rollover, row.new_meter_litres),
            )
            if entry := entries.get((row.date, row.litres)):
                self.entries[row.date] = entry
                index = replace(index, quality=entry.quality, extrapolated=entry.extrapolated)
            self.indexes.append(index)

    def on(self, day: date) -> Index | None:
        return next((each for each in self.indexes if each.day == day), None)

    def up_to(self, day: date) -> list[Index]:
        return [each for each in self.indexes if each.day <= day]

    def known(self, today: date) -> list[Index]:
        return [each for each in self.up_to(today) if each.received_on <= today]

    def car(self, earlier: Index, later: Index) -> int | None:
        day = later.day - calendar.DAY
        shape = self.climate.shape(self.site.profile_on(day), day)
        return annual.whole(annual.car(shape, earlier, later, self.site.capacity))

    def cap(self, known: Sequence[Index], day: date, *, profile: str = "", lenient: bool = False) -> Forecast:
        """From those readings, with the profile of that day."""
        shape = self.climate.shape(profile or self.site.profile_on(day), day, lenient=lenient)
        if period := annual.cap_period(known, self.climate.parameters.get(CAP_DAYS, day)):
            parts = annual.cap(shape, period, self.site.capacity)
            return Forecast(parts, False, shape.substituted)
        estimate = self.site.details.annual_wh
        return Forecast(None if estimate is None else estimate * np.array(shape.shares), True, False)

    def expected(self, known: Sequence[Index], start: date, end: date) -> tuple[float | None, bool]:
        """The Wh of the days in service between two dates, and whether a temperature was substituted."""
        day = max(start, end)
        forecast = self.cap(known, day, lenient=True)
        if forecast.parts is None:
            return None, False
        shape = self.climate.shape(self.site.profile_on(day), day, lenient=True)
        wh = shape.part_of(forecast.parts, self._in_service(min(start, end), day), end)
        return wh, shape.substituted or forecast.substituted

    def _in_service(self, start: date, end: date) -> list[date]:
        return [day for day in calendar.days(start, end) if self.site.supply_on(day)]

    def estimate(self, known: Sequence[Index], day: date, today: date) -> tuple[Index | None, bool]:
        """The index on that day, and whether anything was substituted for it (Gas Code 5.2.4).

        It comes from the last reading before the day, or from a control reading in the day's month.
        """
        before, after = indexes.around(known, day)
        control = after and after.day <= today and (not before or after.day < calendar.add_months(day, 1))
        base = after if control else before
        if base is None:
            return None, False
        wh, substituted = self.expected([each for each in known if each.day <= base.day], base.day, day)
        index = annual.extrapolate(known, base, day, wh or 0, self.site.capacity)
        if index is None and before and after:
            shape = self.climate.shape(self.site.profile_on(day), day, lenient=True)
            part, whole = (shape.norms(self._in_service(before.day, end)) for end in (day, after.day))
            share = float((np.array(shape.shares) * part / np.where(whole > 0, whole, np.inf)).sum())
            index = annual.interpolate(before, after, day, share, self.site.capacity)
        elif index is None:  # the forecast is more than the meter has counted so far
            index = replace(base, day=day, litres=0, rollover=False, new_meter=None, extrapolated=True)
        return replace(index, received_on=today), substituted or wh is None

    def store(self, wanted: list[Index], revision: Revision) -> None:
        """Makes the register hold these indexes."""
        for index in wanted:
            if index != self.on(index.day):
                key = {"point_id": self.site.point_id, "date": index.day}
                Reading.objects.current().filter(**key).update(retired=revision)
                Reading.objects.create(
                    **key,
                    litres=index.litres,
                    rollover=index.rollover,
                    correction_factor=index.factor,
                    pcs=index.pcs,
                    received_on=index.received_on,
                    new_meter_litres=index.new_meter,
                    added=revision,
                )
        self.indexes = wanted
