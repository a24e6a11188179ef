"""Reads the register in slices, and sums each supplier's profiled points on each network."""

import json
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import Max, Min, Q, QuerySet

from apps.core.rules import calendar
from apps.core.rules.amounts import Ints
from apps.core.rules.gasdays import GasMonth
from apps.core.rules.words import count, listed
from apps.core.services import bulk
from apps.metering.models import Point, PointDetails, Reading, Supply
from apps.metering.rules.points import INDEX_PLACES, PROFILES, PointKind
from apps.metering.services.snapshot import Snapshot
from apps.metering.services.zone import Pair, Zone
from apps.profiling import parameters
from apps.profiling.models import PointProfile, ProfileRow, Temperature
from apps.profiling.rules import keys, periods
from apps.profiling.rules.sums import Gaps, Points, Sums, Terms
from apps.runs.models import Run
from apps.runs.services import parts

# Fixed, because the order of a sum of floats decides its last bit.
SLICE_POINTS = 100_000
_EPOCH = date(1970, 1, 1).toordinal()


def temperatures(snapshot: Snapshot) -> dict[date, int]:
    rows = list(snapshot.facts(Temperature).values_list("date", "celsius", "added"))
    snapshot.sources.update(source for _, _, source in rows)
    return {day: celsius for day, celsius, _ in rows}


def terms(snapshot: Snapshot) -> Callable[[date], Terms]:
    """Tells what holds on a delivery day."""
    rows: dict[tuple[str, date], dict[str, keys.Floats]] = defaultdict(dict)
    for row in map(snapshot.use, snapshot.facts(ProfileRow).filter(valid_from__lt=snapshot.month.end)):
        values = np.array([getattr(row, hour) for hour in keys.HOURS])
        rows[row.profile, row.valid_from][row.row] = values / 10**keys.KEY_PLACES
    matrices = [keys.Matrix(*key, rows[key]) for key in sorted(rows)]

    def on(day: date) -> Terms:
        return Terms(
            tuple({each.profile: each for each in matrices if each.valid_from <= day}.values()),
            snapshot.parameters.get(parameters.SUMMER_MONTHS, day),
            float(snapshot.parameters.get(parameters.HEATING_SHARE, day)),
            snapshot.parameters.get(parameters.CAP_DAYS, day),
        )

    return on


def loads(
    zone: Zone, received_before: date, progress: Callable[[float], None], run: Run | None = None
) -> dict[Pair, Ints]:
    snapshot = zone.snapshot
    ids = snapshot.facts(PointDetails).aggregate(first=Min("point"), last=Max("point"))
    shared = {
        "month": zone.month.first.isoformat(),
        "revision": snapshot.revision,
        "pairs": zone.calculated,
        "received_before": received_before.isoformat(),
    }
    slices = [
        shared | {"ids": [start, start + SLICE_POINTS]}
        for start in range(ids["first"], ids["last"] + 1, SLICE_POINTS)
    ]
    sums = Sums(zone.month, len(zone.calculated), temperatures(snapshot), terms(snapshot))
    for result in parts.gather(run, sum_slice, slices, progress):
        found = json.loads(result)
        sums.absorb(found["sums"])
        snapshot.sources.update(found["sources"])
        snapshot.lacking += found["lacking"]
    curves = dict(zip(zone.calculated, sums.curves(), strict=True))
    _report(zone, sums.gaps)
    return curves


@parts.piece
def sum_slice(order: dict[str, Any]) -> bytes:
    snapshot = Snapshot(GasMonth(date.fromisoformat(order["month"])), order["revision"])
    pairs = [(network, supplier) for network, supplier in order["pairs"]]
    ids = Q(point__gte=order["ids"][0], point__lt=order["ids"][1])
    sums = Sums(snapshot.month, len(pairs), temperatures(snapshot), terms(snapshot))
    sums.add(_read(snapshot, pairs, ids, date.fromisoformat(order["received_before"])))
    found = {"sums": sums.as_plain(), "sources": sorted(snapshot.sources), "lacking": snapshot.lacking}
    return json.dumps(found).encode()


def _ints(values: pd.Series, missing: int = 0) -> Ints:
    return values.to_numpy(dtype=np.int64, na_value=missing)


def _days(values: pd.Series) -> Ints:
    return values.to_numpy().astype("datetime64[D]").astype(np.int64) + _EPOCH


def _profiles(values: pd.Series) -> Ints:
    return pd.Index(PROFILES).get_indexer(values).astype(np.int64)


def _read(snapshot: Snapshot, calculated: list[Pair], ids: Q, received_before: date) -> Points:
    month = snapshot.month

    def read(rows: QuerySet, order: str, *columns: str, of: pd.Series | None = None) -> pd.DataFrame:
        frame = bulk.read(rows.filter(ids), "point_id", "added_id", order, *columns)
        frame = frame if of is None else frame[frame["point_id"].isin(of)]
        snapshot.sources.update(frame["added_id"].unique().tolist())
        return frame.sort_values(["point_id", order], ignore_index=True)

    profiled = snapshot.facts(PointDetails).filter(kind=PointKind.PROFILED)
    points = read(profiled, "network_id", "profile", "annual_wh", "meter_digits")
    point_ids = _ints(points["point_id"])

    touching = snapshot.facts(Supply).filter(Q(end=None) | Q(end__gt=month.first), start__lt=month.end)
    supplies = read(touching, "start", "end", "supplier_id", of=points["point_id"])
    networks = points["network_id"].array[np.searchsorted(point_ids, _ints(supplies["point_id"]))]
    pairs = pd.MultiIndex.from_tuples(calculated, names=["network", "supplier"])
    supplies["owner"] = pairs.get_indexer(pd.MultiIndex.from_arrays([networks, supplies["supplier_id"]]))
    supplies = supplies[supplies["owner"] >= 0]

    later = snapshot.facts(PointProfile).filter(valid_from__lt=month.end)
    changes = read(later, "valid_from", "profile", of=supplies["point_id"])
    readings = read(
        snapshot.facts(Reading),
        *("date", "litres", "new_meter_litres", "rollover", "correction_factor", "pcs", "received_on"),
        of=supplies["point_id"],
    )
    digits = _ints(points["meter_digits"])[np.searchsorted(point_ids, _ints(readings["point_id"]))]
    if unknown := readings["point_id"][readings["rollover"] & (digits == 0)].tolist():
        snapshot.lacking.append(f"gas_points lacks meter_digits for the rollover of {_named(unknown)}.")
    return Points(
        id=point_ids,
        profile=_profiles(points["profile"]),
        estimate=points["annual_wh"].to_numpy(dtype=np.float64, na_value=np.nan),
        changes=periods.stamp(_ints(changes["point_id"]), _days(changes["valid_from"])),
        changed_to=_profiles(changes["profile"]),
        supplies=periods.Stretches(
            point=_ints(supplies["point_id"]),
            start=np.maximum(_days(supplies["start"]), month.first.toordinal()),
            end=np.minimum(_days(supplies["end"].fillna(pd.Timestamp(month.end))), month.end.toordinal()),
            owner=_ints(supplies["owner"]),
        ),
        readings=periods.intervals(
            periods.Readings(
                point=_ints(readings["point_id"]),
                day=_days(readings["date"]),
                litres=_ints(readings["litres"]),
                restart=_ints(readings["new_meter_litres"].fillna(readings["litres"])),
                wrap=10 ** (digits + INDEX_PLACES) * readings["rollover"].to_numpy(dtype=bool),
                factor=_ints(readings["correction_factor"]),
                pcs=_ints(readings["pcs"]),
            ),
            usable=_days(readings["received_on"]) < received_before.toordinal(),
        ),
    )


def _named(ids: list[int] | set[int], most: int = 5) -> str:
    distinct = sorted(set(ids))
    idpcs = Point.objects.filter(id__in=distinct[:most]).order_by("id").values_list("idpc", flat=True)
    return listed([*idpcs, *([count(len(distinct) - most, "more point")] if len(distinct) > most else [])])


def _report(zone: Zone, gaps: Gaps) -> None:
    snapshot = zone.snapshot
    if gaps.temperatures:
        days = calendar.day_ranges(list(gaps.temperatures))
        snapshot.lacking.append(f"The temperatures table lacks these days, which profiling needs: {days}.")
    for profile, day in sorted(gaps.matrices.items()):
        snapshot.lacking.append(f"gas_profiles has no matrix of {profile} that holds on {day}.")
    if gaps.without_estimate:
        names = _named(gaps.without_estimate)
        snapshot.lacking.append(
            f"gas_points lacks annual_kwh for {names}, whose readings give no period yet."
        )
    for owner, (network, supplier) in enumerate(zone.calculated):
        subject = f"{supplier} on {network}"
        if number := gaps.estimated.get(owner):
            detail = f"{count(number, 'profiled point')} without two usable readings took annual_kwh."
            snapshot.flag(subject, "first_estimate", detail, supplier, network)
        if lost := {point for point, own in gaps.without_norm if own == owner}:
            detail = f"All keys are zero over the period of {_named(lost)}, so no energy could be profiled."
            snapshot.flag(subject, "no_keys", detail, supplier, network)
