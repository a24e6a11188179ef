"""Allocates a month's gas: first to every supplier, then to the primary ones (Gas Code 2.3.2)."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from apps.clearing.rules import allocation
from apps.clearing.rules.allocation import Account, Term
from apps.clearing.rules.stages import Stage
from apps.core.rules import amounts
from apps.core.rules.amounts import Ints
from apps.metering.services import loads
from apps.metering.services.zone import Pair, Zone
from apps.profiling.services import profiled
from apps.quantity_splits.services import month as splits
from apps.runs.models import Run
from apps.runs.services.registry import Progress


@dataclass
class Allocated:
    curves: dict[Pair, Ints]
    accounts: dict[str, Account]  # in the order of the suppliers' ids
    primary: list[str]


def allocate(zone: Zone, stage: Stage, progress: Progress, run: Run | None = None) -> Allocated:
    """What keeps it from being done is left in the snapshot's `lacking`."""
    snapshot = zone.snapshot
    primary, secondary = splits.suppliers(snapshot)
    accounts: dict[str, Account] = defaultdict(lambda: Account(zone.month))
    progress(5, "Reading the curves")
    regulated = _book_biogas(zone, accounts)
    curves = _supplier_curves(zone, stage, primary + secondary, regulated, progress, run)
    for (network, supplier), wh in curves.items():
        if wh.any() or supplier in primary + secondary:
            accounts[supplier].book(Term.NETWORK, network, wh)
        if wh.any() and (network, supplier) not in zone.contracts:
            detail = "It has a load there, and no transport contract."
            snapshot.flag(f"{supplier} on {network}", "no_contract", detail, supplier, network)

    progress(70, "Applying the forms")
    unlisted = sorted(accounts.keys() - {*primary, *secondary})
    for supplier in unlisted:
        detail = "It has a load and is not in the list of suppliers, so it counts as a secondary supplier."
        snapshot.flag(supplier, "unlisted_supplier", detail, supplier)
    accounts = {supplier: accounts[supplier] for supplier in sorted(primary + secondary + unlisted)}
    kept = splits.retained(snapshot, primary, secondary + unlisted)
    for (seller, buyer), terms in kept.items():
        if terms.daily_wh.any():
            allocation.trade_firm(accounts, seller, buyer, terms.daily_wh)
    for buyer in sorted(secondary + unlisted) if primary else []:
        if accounts[buyer].total().any() and (
            percentages := splits.modulation(snapshot, buyer, kept, primary)
        ):
            allocation.trade_modulation(accounts, buyer, percentages)
    return Allocated(curves, accounts, primary)


def _book_biogas(zone: Zone, accounts: dict[str, Account]) -> dict[str, Ints]:
    """Takes each regulated injection off its holders' load, and gives each network's sum."""
    month = zone.month
    injections: dict[str, Ints] = defaultdict(month.zeros)
    for point in zone.regulated:
        injected = -loads.point_load(zone, point)
        for sold in (days for own in zone.metered if own.id == point.id for days in own.days.values()):
            injected[month.by_hour(sold)] = 0  # it is in its buyer's curve on those days
        injections[point.network] += injected
        holders = zone.rights.get(point.id, [{}] * len(month.days))
        fallback = zone.historical.get(point.network, point.network)
        totals, flowing = np.array([sum(day.values()) for day in holders]), month.by_day(injected) != 0
        if (unowned := flowing & (totals == 0)).any():
            detail = (
                f"Nobody has rights on {month.name_days(unowned)}, so the historical supplier takes its gas."
            )
            zone.snapshot.flag(point.idpc, "no_biogas_rights", detail, fallback)
        if (partial := flowing & (totals > 0) & (totals != amounts.HUNDRED_PERCENT)).any():
            detail = (
                f"The rights don't total 100% on {month.name_days(partial)}, so they count in proportion."
            )
            zone.snapshot.flag(point.idpc, "partial_biogas_rights", detail, *set().union(*holders))
        shares = allocation.biogas_shares(month, injected, [day or {fallback: 1} for day in holders])
        for supplier, wh in shares.items():
            if wh.any():
                accounts[supplier].book(Term.BIOGAS, point.idpc, -wh)
    return injections


def _supplier_curves(
    zone: Zone,
    stage: Stage,
    listed: list[str],
    regulated: dict[str, Ints],
    progress: Progress,
    run: Run | None,
) -> dict[Pair, Ints]:
    historical = set(zone.historical.items())
    network_loads, inflow = loads.network_loads(zone), loads.transfers(zone)
    curves = {pair: zone.month.zeros() for pair in zone.contracts - historical} | loads.metered_loads(zone)
    from_grds = (zone.sent | zone.awaited(listed)) - historical
    curves |= {pair: loads.sent_curve(zone, pair) for pair in sorted(from_grds)}
    for pair in sorted(zone.sent_before.intersection(zone.calculated)):
        detail = "The GRD sent this curve for the month before, and it is now calculated from the register."
        zone.snapshot.flag(loads.supplier_file(zone, pair), "calculated_instead", detail, *pair)
    if zone.calculated:
        sums = profiled.loads(
            zone,
            stage.readings_before,
            lambda done: progress(10 + int(60 * done), "Profiling the points"),
            run,
        )
        curves |= {pair: curves[pair] + wh for pair, wh in sums.items()}
    for network, supplier in zone.historical.items():
        others = [wh for pair, wh in curves.items() if pair[0] == network]
        rest = allocation.remainder(network_loads[network], inflow[network], regulated[network], others)
        _check_remainder(zone, (network, supplier), rest)
        curves[network, supplier] = rest
    return dict(sorted(curves.items()))


def _check_remainder(zone: Zone, pair: Pair, rest: Ints) -> None:
    """Task 13: the allocations against the operators' measurements (Gas Code 3.2.7.2)."""
    network, supplier = pair
    if (rest < 0).any():
        detail = (
            "The other suppliers' curves exceed what the network took in on "
            f"{zone.month.name_days(rest < 0)}, "
            "so the historical supplier's curve is negative (Gas Code 3.2.7.2)."
        )
        zone.snapshot.flag(f"{supplier} on {network}", "negative_remainder", detail, supplier, network)
    if pair in zone.sent and (gap := loads.sent_curve(zone, pair) - rest).any():
        detail = (
            f"The curves sent don't add up to what the network took in on {zone.month.name_days(gap != 0)}, "
            "by up to "
            f"{amounts.kwh(np.abs(gap).max())} kWh an hour. "
            "The historical supplier gets the rest (Gas Code 3.2.7.2)."
        )
        zone.snapshot.flag(loads.supplier_file(zone, pair), "allocation_mismatch", detail, supplier, network)
