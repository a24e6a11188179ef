"""Keeps and sums meter values by each point's attachment (Balance Manual 6.7.1, 8.2.2)."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from apps.contracts.models import Attachment
from apps.core.rules import slots
from apps.core.rules.amounts import Ints
from apps.settlement.models import MeterCurve
from apps.settlement.rules import series
from apps.settlement.services.month import MOST_GAPS, Month

BATCH = 500  # locations whose curves are in memory together


class Cell(NamedTuple):
    network: str
    perimeter: str
    metering: str
    direction: str


@dataclass
class Sum:
    values: Ints
    revisions: set[int] = field(default_factory=set)
    estimated: bool = False


def sums(month: Month, networks: Collection[str], but: Collection[tuple[str, str]] = ()) -> dict[Cell, Sum]:
    """Of the points in those networks, except for the pairs of network and perimeter in `but`."""
    attached = _attachments(month, networks, but)
    operators = {code: each.operator_id for code, each in month.market.networks.items()}
    found: dict[Cell, Sum] = defaultdict(lambda: Sum(series.zeros(month.first)))
    for location, curves in _curves(month, sorted(attached)):
        for cell, days in attached[location]:
            # What another operator sent before the point was attached is not this network's measurement.
            own = [each for each in curves if each.operator in ("", operators[cell.network])]
            for direction in {cell.direction, *(each.direction for each in own if each.direction)}:
                parts = [each for each in own if (each.direction or cell.direction) == direction]
                values = _overlaid(parts, days) if parts else series.empty(month.first)[days]
                if values.min() == series.MISSING:
                    if direction == cell.direction:
                        _note_gap(month, location, days, values)
                    values = series.or_zero(values)
                total = found[cell._replace(direction=direction)]
                total.values[days] += values
                for each in parts:
                    total.revisions.update(each.revisions)
                    total.estimated |= any(days.start <= place < days.stop for place in each.estimated)
    return dict(sorted(found.items()))


def _attachments(
    month: Month, networks: Collection[str], but: Collection[tuple[str, str]]
) -> dict[str, list[tuple[Cell, slice]]]:
    rows = month.market.attachments(month.first, month.end)
    rows = rows[rows["network"].isin(list(networks))]
    month.sources.update(rows["added_id"].unique().tolist())
    span = slots.of_month(month.first)
    within = cache(lambda start, end: slots.within(span, start, end))
    starts, ends = (rows[name].fillna(pd.Timestamp(month.end)).dt.date for name in ("start", "end"))
    attached = defaultdict(list)
    cells = map(Cell, *(rows[name].tolist() for name in Cell._fields))
    for location, cell, start, end in zip(rows["location"].tolist(), cells, starts, ends, strict=True):
        if (cell.network, cell.perimeter) not in but:
            attached[location].append((cell, within(start, end)))
    return attached


def _curves(month: Month, locations: list[str]) -> Iterator[tuple[str, list[Any]]]:
    stored = MeterCurve.objects.at(month.revision).filter(month=month.first).order_by("id")
    columns = ("location", "direction", "operator", "estimated", "revisions", "values")
    for first in range(0, len(locations), BATCH):
        batch: dict[str, list[Any]] = {location: [] for location in locations[first : first + BATCH]}
        for row in stored.filter(location__in=list(batch)).values_list(*columns, named=True):
            batch[row.location].append(row)
        yield from batch.items()


def _overlaid(curves: list[Any], days: slice) -> Ints:
    """A curve may be stored with its direction and without. The later one holds where it has values."""
    values = curves[0].values[days]
    for later in curves[1:]:
        values = np.where(later.values[days] == series.MISSING, values, later.values[days])
    return values


def _note_gap(month: Month, location: str, days: slice, values: Ints) -> None:
    missing = np.flatnonzero(values == series.MISSING) + days.start + slots.of_month(month.first).start
    named = slots.named(missing) if len(month.gaps) < MOST_GAPS else ""  # the rest are only counted
    month.gaps.append(f"The meter values of {location} are missing for {named}.")


def onto_stored_curves(rows: pd.DataFrame) -> pd.DataFrame:
    """A value corrects the one stored for its place and time, though only one of them names a direction."""
    if rows.empty:
        return rows
    numbers, given = rows["slot"].to_numpy(np.int64), rows["direction"].to_numpy(object)
    by_location = rows.groupby("location").indices
    stored = MeterCurve.objects.current().filter(
        location__in=list(by_location), month__in=series.months_of(numbers)[0]
    )
    directions = defaultdict(set)
    for location, direction in stored.values_list("location", "direction"):
        directions[location].add(direction)
    mixed = [
        location
        for location, known in directions.items()
        if "" in (both := known | set(given[by_location[location]])) and len(both) > 1
    ]
    found = given.copy()
    for curve in stored.filter(location__in=mixed).iterator(BATCH):
        span, own = slots.of_month(curve.month), by_location[curve.location]
        own = own[(numbers[own] >= span.start) & (numbers[own] < span.stop)]
        own = own[curve.values[numbers[own] - span.start] != series.MISSING]
        implied = _implied(curve, directions[curve.location] - {""})[numbers[own] - span.start]
        same = (given[own] == "") & (implied == curve.direction) if curve.direction else given[own] == implied
        found[own[same]] = curve.direction
    return rows.assign(direction=found)


def _implied(curve: MeterCurve, named: set[str]) -> np.ndarray:
    """By quarter-hour, what no direction stands for: the attachment's, or else the only one stored."""
    span = slots.of_month(curve.month)
    implied = np.full(len(span), min(named) if len(named) == 1 else "", dtype=object)
    for each in Attachment.objects.current().filter(location=curve.location):
        implied[slots.within(span, each.start, each.end)] = each.direction
    return implied
