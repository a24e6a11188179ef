"""How well each profile foretold the readings that came later (Gas Code 4.7)."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from apps.core.models import Actor
from apps.core.rules import calendar
from apps.core.services import bulk
from apps.core.services.parameters import Parameters
from apps.metering.models import PointDetails, Reading
from apps.metering.rules.points import INDEX_PLACES, PROFILES, PointKind
from apps.points.models import Entry
from apps.points.services.climate import Climate
from apps.profiling.models import PointProfile
from apps.profiling.parameters import CAP_DAYS
from apps.profiling.rules import keys, periods

MOST_POINTS = 20_000
_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Accuracy:
    profile: str
    periods: int
    foretold_wh: int
    read_wh: int
    missed_wh: int  # the errors added up, whatever their sign

    @property
    def bias_percent(self) -> float | None:
        return round(100 * (self.foretold_wh - self.read_wh) / self.read_wh, 1) if self.read_wh else None

    @property
    def error_percent(self) -> float | None:
        return round(100 * self.missed_wh / self.read_wh, 1) if self.read_wh else None


def _read(actor: Actor) -> pd.DataFrame:
    """The readings of the first points whose profile never changed, in the order of point and day."""
    details = PointDetails.objects.current().filter(kind=PointKind.PROFILED)
    details = details.visible_to(actor).exclude(point__in=PointProfile.objects.current().values("point"))
    points = bulk.read(details.order_by("point")[:MOST_POINTS], "point_id", "profile", "meter_digits")
    if points.empty:
        return points
    among = {"point__gte": int(points["point_id"].min()), "point__lte": int(points["point_id"].max())}
    columns = ("point_id", "date", "litres", "new_meter_litres", "rollover", "correction_factor", "pcs")
    rows = bulk.read(Reading.objects.current().filter(**among), *columns).merge(points)
    guesses = bulk.read(Entry.objects.filter(extrapolated=True, **among), "point_id", "date", "litres")
    rows = rows.merge(guesses.drop_duplicates(), how="left", indicator="source")
    return rows.sort_values(["point_id", "date"], ignore_index=True)


def by_profile(actor: Actor, today: date) -> list[Accuracy]:
    """Each period between two readings against what the CAP known at its start gave for it."""
    rows, known = _read(actor), Parameters()
    if rows.empty:
        return []

    def ints(values: pd.Series) -> np.ndarray:
        return values.to_numpy(dtype=np.int64, na_value=0)

    measured = (rows["source"] == "left_only").to_numpy()
    readings = periods.Readings(
        point=ints(rows["point_id"]),
        day=rows["date"].to_numpy().astype("datetime64[D]").astype(np.int64) + _EPOCH,
        litres=ints(rows["litres"]),
        restart=ints(rows["new_meter_litres"].fillna(rows["litres"])),
        wrap=10 ** (ints(rows["meter_digits"]) + INDEX_PLACES) * rows["rollover"].to_numpy(dtype=bool),
        factor=ints(rows["correction_factor"]),
        pcs=ints(rows["pcs"]),
    )
    spans = periods.intervals(readings, measured)
    point, day = np.divmod(spans.stamps, periods.DAYS)
    end = np.arange(1, len(day))
    base = np.searchsorted(spans.stamps, spans.stamps[end - 1] - known.get(CAP_DAYS, today)) - 1
    usable = (base >= 0) & (point[base] == point[end])
    base, end = base[usable], end[usable]
    if not len(end):
        return []
    total, profiles = np.cumsum(spans.wh), rows["profile"].to_numpy()[measured][end]
    days = calendar.days(date.fromordinal(int(day.min())), date.fromordinal(int(day.max())))
    climate, found = Climate(known), []
    for profile in PROFILES:
        first, last = base[profiles == profile], end[profiles == profile]
        shape, ratio = climate.shape(profile, today), np.zeros(len(last))
        for share, matrix in zip(shape.shares, shape.matrices, strict=True):
            daily = (
                matrix.keys(days, shape.temperatures, shape.summer_months)
                if matrix
                else np.full((len(days), 1), np.nan)
            )
            norms, gaps = keys.Norms(days[0], daily), keys.Norms(days[0], np.isnan(daily).astype(float))
            before = norms.of(day[first], day[last - 1])
            before[(before <= 0) | (gaps.of(day[first], day[last]) > 0)] = np.nan
            ratio += share * norms.of(day[last - 1], day[last]) / before
        told = ~np.isnan(ratio)
        foretold, read = ((total[last - 1] - total[first]) * ratio)[told], spans.wh[last][told]
        if told.any():
            sums = (round(each.sum()) for each in (foretold, read, np.abs(foretold - read)))
            found.append(Accuracy(profile, int(told.sum()), *sums))
    return found
