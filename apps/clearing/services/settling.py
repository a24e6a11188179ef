"""Turns allocations into money, and checks the result against the GRT's figures (Gas Code 2.3.4, 3.2.7.4)."""

from dataclasses import dataclass

import numpy as np

from apps.clearing import parameters
from apps.clearing.models import DailyImbalance, HourlyImbalance, Nomination, Tolerance
from apps.clearing.rules import money, names
from apps.clearing.services.allocating import Allocated
from apps.core.rules import amounts
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.metering.services.snapshot import Snapshot

PENALTIES = ("hi", "ci", "di")


@dataclass
class Settled:
    """Named series: the zone's, and the primary suppliers' with a row for each."""

    zone: dict[str, Ints]
    suppliers: dict[str, Ints]


def settle(snapshot: Snapshot, allocated: Allocated) -> Settled:
    """Raises PortalError with all that the month lacks."""
    month, primary = snapshot.month, allocated.primary
    zone, has_hourly, has_daily = _zone_figures(snapshot, primary)
    nominated = np.array([_nomination(snapshot, supplier) for supplier in primary])
    fined = any(zone[f"{name}_cents"].any() for name in PENALTIES)
    tolerances = np.array([_tolerances(snapshot, supplier, fined) for supplier in primary])
    if snapshot.lacking:
        raise PortalError("\n".join(snapshot.lacking))

    allocation = np.array([allocated.accounts[supplier].total() for supplier in primary])
    own = money.imbalances(month, nominated, allocation)
    hit, cit, dit = month.by_hour(tolerances[:, 0]), month.by_hour(tolerances[:, 1]), tolerances[:, 2]
    splits = {
        "hi": money.split_by_excess(zone["hi_cents"], zone["hi"], own.hi, hit),
        "ci": money.split_cumulative(month, zone["ci_cents"], zone["ci"], own.ci, cit),
        "di": money.split_by_excess(zone["di_cents"], zone["di"], own.di, dit),
    }
    billed = has_hourly and has_daily
    suppliers = vars(own) | {"allocated": allocation, "nominated": nominated}
    suppliers |= {"hi_tolerance": hit, "ci_tolerance": cit, "di_tolerance": dit}
    suppliers["adjustment_cents"] = money.adjustment(zone["price"], own.di) * billed
    for name, split in splits.items():
        suppliers |= {f"{name}_cents": split.cents, f"{name}_weight": split.weights}
        zone |= {f"{name}_weights": split.weights.sum(axis=0), f"{name}_basis": split.basis}
        _flag_fallbacks(snapshot, name, split, primary)
    settled = Settled(zone, suppliers)
    _check_energy(snapshot, settled, ["hi", "ci"] * has_hourly + ["di"] * has_daily)
    if billed:
        _check_amounts(snapshot, settled)
    _flag_idle_nominations(snapshot, primary)
    return settled


def _zone_figures(snapshot: Snapshot, primary: list[str]) -> tuple[dict[str, Ints], bool, bool]:
    month = snapshot.month
    hours, days = month.zeros(), month.by_day(month.zeros())
    figures: dict[str, Ints] = {}
    present = []
    for model, file, unbilled, empty in (
        (
            HourlyImbalance,
            names.HOURLY_IMBALANCE,
            "HI and CI",
            {"hi": hours, "ci": hours, "hi_cents": hours, "ci_cents": days},
        ),
        (
            DailyImbalance,
            names.DAILY_IMBALANCE,
            "DI",
            dict.fromkeys(("di", "price", "amount_cents", "di_cents"), days),
        ),
    ):
        row = snapshot.monthly(model)
        present.append(row is not None)
        if row:
            snapshot.use(row, *primary)
            figures |= {name: getattr(row, name) for name in empty}
        else:
            figures |= empty
            detail = (
                "It is missing, "
                f"so {unbilled} penalties and adjustment energy are not billed (Gas Code 3.4.2)."
            )
            snapshot.flag(file.format(month=month.code), "unbilled", detail, *primary)
    return figures, present[0], present[1]


def _nomination(snapshot: Snapshot, supplier: str) -> Ints:
    file = names.NOMINATIONS.format(supplier=supplier, month=snapshot.month.code)
    return snapshot.curve(Nomination, file, [supplier], owner=supplier, supplier=supplier)


def _tolerances(snapshot: Snapshot, supplier: str, needed: bool) -> Ints:
    """Each day's hourly, cumulative and daily tolerance."""
    rows = list(snapshot.facts(Tolerance).filter(supplier=supplier).order_by("-valid_from"))
    daily = [
        next((snapshot.use(row) for row in rows if row.valid_from <= day), None)
        for day in snapshot.month.days
    ]
    if needed and None in daily:
        days = snapshot.month.name_days(np.array([row is None for row in daily]))
        snapshot.lacking.append(f"gas_tolerances has nothing for {supplier} on {days}.")
    return np.array(
        [(row.hourly_wh, row.cumulative_wh, row.daily_wh) if row else (0, 0, 0) for row in daily]
    ).T


def _flag_fallbacks(snapshot: Snapshot, name: str, split: money.Split, primary: list[str]) -> None:
    for basis in list(money.Basis)[1:]:
        if (chosen := split.basis == basis).any():
            detail = (
                f"On {snapshot.month.name_days(chosen)}, "
                "the zone is fined and no supplier exceeds its tolerance. "
                f"The penalty is split by {basis.label}."
            )
            snapshot.flag(f"{name.upper()} penalty", "no_excess", detail, *primary)


def _flag_idle_nominations(snapshot: Snapshot, primary: list[str]) -> None:
    rows = snapshot.facts(Nomination).filter(month=snapshot.month.first).exclude(supplier__in=primary)
    for supplier in sorted(rows.values_list("supplier", flat=True)):
        file = names.NOMINATIONS.format(supplier=supplier, month=snapshot.month.code)
        snapshot.flag(file, "not_used", f"{supplier} is not a primary supplier (Gas Code 2.3.1).", supplier)


def _check_energy(snapshot: Snapshot, settled: Settled, checked: list[str]) -> None:
    for name in checked:
        if (gap := settled.suppliers[name].sum(axis=0) - settled.zone[name]).any():
            detail = (
                f"The suppliers' {name.upper()} don't add up to the GRT's on "
                f"{snapshot.month.name_days(gap != 0)}, "
                f"by up to {amounts.kwh(np.abs(gap).max())} kWh (Gas Code 3.2.7.2)."
            )
            file = names.DAILY_IMBALANCE if name == "di" else names.HOURLY_IMBALANCE
            snapshot.flag(file.format(month=snapshot.month.code), f"{name}_mismatch", detail)


def _check_amounts(snapshot: Snapshot, settled: Settled) -> None:
    """Task 18."""
    cents = settled.suppliers["adjustment_cents"]
    allowed = snapshot.parameters.get(parameters.ADJUSTMENT_ALLOWANCE, snapshot.month.first) * len(cents)
    gap = np.abs(cents.sum(axis=0) - settled.zone["amount_cents"])
    if (gap > allowed).any():
        detail = (
            "The suppliers' adjustment amounts don't add up to the zone's on "
            f"{snapshot.month.name_days(gap > allowed)}, "
            f"by up to {amounts.eur(gap.max())} EUR (Gas Code 3.2.7.4)."
        )
        snapshot.flag(names.DAILY_IMBALANCE.format(month=snapshot.month.code), "adjustment_mismatch", detail)
