"""Checks what providers register (Reserve Rules 5.3.1, 5.3.2, 6.2.2 and 6.3.2)."""

from datetime import datetime

import pandas as pd

from apps.core.models import Fact
from apps.core.rules import quarters
from apps.core.rules.errors import Forbidden
from apps.core.services import facts
from apps.core.services.parameters import Parameters
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.reserve import parameters
from apps.reserve.models import (
    CombinedTest,
    Contract,
    DeliveryPoint,
    Offer,
    Plant,
    Portfolio,
    Standing,
    sealed,
)
from apps.reserve.rules import points, units


def owners() -> dict[str, str]:
    """Whose each name is or last was. Units and points share their names, since meter values go by name."""
    found = {
        unit: party
        for model in (Plant, Portfolio)
        for unit, party in model.objects.order_by("id").values_list("unit", "party")
    }
    named = DeliveryPoint.objects.order_by("id").values_list("point", "unit")
    return found | {point: found[unit] for point, unit in named}


def _committed(at: datetime) -> set[str]:
    """The units under a contract that is not over, or offered in a closed tender that is not yet decided."""
    winter = units.coming_winter(quarters.day_of(at))
    waiting = (
        Offer.objects.current()
        .exclude(tender__in=sealed().filter(closes_at__gt=at).values("tender"))
        .exclude(tender__in=Standing.objects.binding().values("tender"))
    )
    running = [each.unit for each in Contract.objects.current() if each.first_winter + each.winters > winter]
    return {*running, *waiting.values_list("unit", flat=True)}


def require_own_units(rows: pd.DataFrame, receipt: Receipt) -> None:
    sender, known, committed = receipt.by.party_id, owners(), _committed(receipt.at)
    for row in rows.itertuples():
        if getattr(row, "party_id", sender) != sender:
            raise Forbidden(f"Line {row.line}: {sender} registers only its own units.")
        for name in (row.unit, getattr(row, "point", row.unit)):
            if known.get(name, sender) != sender:
                raise Forbidden(f"Line {row.line}: the name {name} is another provider's.")
        if row.unit in committed:
            message = (
                f"{row.unit} is bound by an offer or a contract, so only the reserve operator can change it."
            )
            receipt.findings.add(row.line, "unit", message)


def _names(model: type[Fact], column: str = "unit") -> set[str]:
    return set(model.objects.current().values_list(column, flat=True))


def _check_units(rows: pd.DataFrame, receipt: Receipt, other: type[Plant] | type[Portfolio]) -> None:
    used, taken = _names(Contract) | _names(DeliveryPoint), _names(other) | _names(DeliveryPoint, "point")
    for row in rows.itertuples():
        if row.withdrawn and row.unit in used:
            receipt.findings.add(row.line, "unit", f"{row.unit} still has points or a contract.")
        elif not row.withdrawn and row.unit in taken:
            receipt.findings.add(row.line, "unit", f"The name {row.unit} is taken.")
        for name in ("warm_up_minutes", "hot_warm_up_minutes", "ramp_minutes"):
            if pd.notna(minutes := getattr(row, name, 0)) and minutes % 15:
                receipt.findings.add(row.line, name, f"{minutes} minutes are not whole quarter-hours.")


def _usual(receipt: Receipt) -> dict[str, int]:
    settings, day = Parameters(), quarters.day_of(receipt.at)
    return {
        "warm_up_minutes": settings.get(parameters.WARM_UP, day),
        "ramp_minutes": settings.get(parameters.RAMP, day),
    }


def store_plants(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    settings, day, add = Parameters(), quarters.day_of(receipt.at), receipt.findings.add
    usual = _usual(receipt) | {
        "swing_minutes": settings.get(parameters.SWING, day),
        "down_minutes": 0,
        "residual_percent": 0,
    }
    longest = settings.get(parameters.START_UP, day)
    _check_units(rows, receipt, Portfolio)
    for row in rows.itertuples():
        if not 0 < row.pmin_w <= row.pmax_w:
            add(row.line, "pmin_mw", "Pmin must be above zero, and not above Pmax.")
        for name, most in usual.items():
            if getattr(row, name) > most and not row.justification:
                add(row.line, name, f"A value above {most} needs a justification (Reserve Rules 6.2.2).")
        if pd.notna(row.hot_warm_up_minutes) and row.hot_warm_up_minutes > row.warm_up_minutes:
            add(row.line, "hot_warm_up_minutes", "A hot warm-up can't be longer than a cold one.")
        if row.warm_up_minutes + row.ramp_minutes + row.swing_minutes > longest:
            add(
                row.line, "warm_up_minutes", f"A plant reaches its set point within {longest} minutes in all."
            )
        if row.down_minutes > longest:
            add(row.line, "down_minutes", f"It can be {longest} minutes at most.")
        if row.fuel and not row.mj_per_mwh:
            add(row.line, "gj_per_mwh", "A plant with a fuel needs its consumption.")
    return tables.merge(Plant, rows, ["unit"], receipt)


def store_portfolios(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    usual = _usual(receipt)
    _check_units(rows, receipt, Plant)
    for row in rows.itertuples():
        for name, most in usual.items():
            if getattr(row, name) > most:
                receipt.findings.add(row.line, name, f"It can be {most} minutes at most.")
    lines = {row.unit: row.line for row in rows.itertuples() if row.mode == points.DROP_TO}
    for point in DeliveryPoint.objects.current().filter(unit__in=lines, kind__in=points.IN_DISTRIBUTION):
        receipt.findings.add(lines[point.unit], "mode", points.only_drop_by(point.point))
    return tables.merge(Portfolio, rows, ["unit"], receipt)


def store_points(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    """Other conditions depend on the offer, or can still be met: the selection checks those."""
    modes = dict(Portfolio.objects.current().values_list("unit", "mode"))
    taken = {*modes, *_names(Plant)}
    for row in rows[~rows["withdrawn"]].itertuples():
        if row.point in taken:
            receipt.findings.add(row.line, "point", f"The name {row.point} is taken.")
        if modes[row.unit] == points.DROP_TO and row.kind in points.IN_DISTRIBUTION:
            receipt.findings.add(row.line, "kind", points.only_drop_by(row.point))
    return tables.merge(DeliveryPoint, rows, ["unit", "point"], receipt)


def store_combined_tests(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    given = {
        (each.point, name) for each in DeliveryPoint.objects.current() for name in each.as_rule().services
    }
    for row in rows[~rows["withdrawn"]].itertuples():
        if (row.point, row.service) not in given:
            message = f"{row.point} is not registered as giving {row.service.upper()}."
            receipt.findings.add(row.line, "service", message)
        if row.day.date() > quarters.day_of(receipt.at):
            receipt.findings.add(row.line, "date", "A test is recorded once it has been held.")
    return tables.merge(CombinedTest, rows, ["point", "service", "day"], receipt)
