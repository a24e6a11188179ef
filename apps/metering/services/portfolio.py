"""A supplier's own part of the register and of the metered curves, as a run read them."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, OuterRef, Q

from apps.core.rules import sheets
from apps.core.rules.amounts import kwh, percent, trimmed
from apps.metering.models import BiogasRight, Reading, Supply
from apps.metering.rules.curves import MISSING
from apps.metering.rules.points import FACTOR_PLACES, INDEX_PLACES
from apps.metering.services.zone import Zone


def tables(supplier: str, zone: Zone) -> dict[str, bytes]:
    supplies = zone.supplies().filter(supplier=supplier).order_by("point__idpc", "start")
    points = supplies.values_list(
        "point__idpc",
        "details__network",
        "details__kind",
        "details__profile",
        "start",
        "end",
        "details__annual_wh",
        "details__meter_digits",
    )
    rights = zone.snapshot.facts(BiogasRight).filter(supplier=supplier).order_by("point__idpc", "valid_from")
    return {
        "points.csv": sheets.as_csv(
            ["idpc", "network", "kind", "profile", "start", "end", "annual_kwh", "meter_digits"],
            (
                (*row, None if annual is None else kwh(annual), digits)
                for *row, annual, digits in points.iterator()
            ),
        ),
        "gas_readings.csv": sheets.as_csv(
            [
                "idpc",
                "date",
                "index",
                "rollover",
                "correction_factor",
                "pcs",
                "received_on",
                "new_meter_index",
            ],
            _readings(zone, supplier),
        ),
        "metered_hours.csv": sheets.as_csv(["idpc", "date", "hour", "kwh"], _metered(zone, supplier)),
        "gas_biogas_rights.csv": sheets.as_csv(
            ["idpc", "supplier", "valid_from", "percent"],
            (
                (row.point.idpc, supplier, row.valid_from, percent(row.percent))
                for row in rights.select_related("point")
            ),
        ),
    }


def _readings(zone: Zone, supplier: str) -> Iterator[tuple[Any, ...]]:
    """Those taken during its own supply: an earlier or later supplier's are not its to see."""
    own = zone.snapshot.facts(Supply).filter(
        supplier=supplier, point=OuterRef("point"), start__lte=OuterRef("date")
    )
    rows = zone.snapshot.facts(Reading).filter(
        Exists(own.filter(Q(end=None) | Q(end__gte=OuterRef("date")))),
        point__in=zone.supplies().filter(supplier=supplier).values("point"),
    )
    columns = ("litres", "rollover", "correction_factor", "pcs", "received_on", "new_meter_litres")
    found = rows.order_by("point__idpc", "date").values_list("point__idpc", "date", *columns)
    for idpc, day, litres, rollover, factor, pcs, received, new_meter in found.iterator():
        restart = None if new_meter is None else trimmed(new_meter, INDEX_PLACES)
        factors = trimmed(factor, FACTOR_PLACES), trimmed(pcs, FACTOR_PLACES)
        yield idpc, day, trimmed(litres, INDEX_PLACES), int(rollover), *factors, received, restart


def _metered(zone: Zone, supplier: str) -> Iterator[tuple[Any, ...]]:
    for point in zone.metered:
        if supplier in point.days:
            curve, supplied = zone.point_curve(point)[0], zone.month.by_hour(point.days[supplier])
            for hour, wh, is_own in zip(zone.month.hours, curve.tolist(), supplied, strict=True):
                if is_own and wh != MISSING:
                    yield point.idpc, *hour, kwh(wh)
