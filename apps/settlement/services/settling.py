"""Calculates a month: the four accounts of each perimeter, its adjustment and its amounts."""

from dataclasses import dataclass

import numpy as np

from apps.core.rules import calendar
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed
from apps.runs.services.registry import Progress
from apps.settlement import parameters
from apps.settlement.models import Account, Balance, Penalty, Price
from apps.settlement.rules import balances, series
from apps.settlement.services import flows, surveillance, trades
from apps.settlement.services.month import Month


@dataclass(frozen=True)
class Settled:
    balances: list[Balance]
    inflow: Ints
    net_import: Ints


def prices(month: Month) -> Ints:
    stored = next(iter(month.rows(Price)), None)
    if stored and len(stored.named_areas) > 1:
        detail = f"The month has prices of several areas: {listed(stored.named_areas)}."
        month.flag("power_prices", "mixed_prices", detail)
    values = month.values(stored)
    if (missing := values == series.MISSING).any():
        month.gaps.append(f"The price is missing for {month.named(missing)} (Balance Manual 8.3.1).")
    return values


def settle(month: Month, earlier_runs: list[int], progress: Progress) -> Settled:
    if not month.market.during(month.first, month.end):
        raise PortalError(
            f"No perimeter is active in {calendar.month_name(month.first)}. Load power_perimeters."
        )
    top = next((code for code, each in month.market.networks.items() if not each.upstream), None)
    if top is None:
        raise PortalError("There is no transmission network. Load power_networks.")
    progress(5, "Reading prices and measurements")
    price = prices(month)
    inflows = {code: flows.inflow(month, code) for code in month.market.networks}
    area = inflows[top]
    progress(20, "Filling the aggregation matrix")
    flows.aggregate(month)
    month.stop_at_gaps()
    flows.differentiate(month, inflows)
    month.stop_at_gaps()
    progress(50, "Applying the nominations")
    nominated = trades.enter(month)
    progress(65, "Pricing the adjustments")
    eics = {each.eic for each in month.market.during(month.first, month.end)} | {
        each.perimeter for each in month.entries
    }
    found = [_balance(month, eic, price) for eic in sorted(eics)]
    total = np.sum([each.adjustment for each in found], axis=0)
    if (off := total != area.values - nominated.net_import).any():
        raise PortalError(
            "The adjustments don't add up to the area's inflow less its nominated imports for "
            f"{month.named(off)}."
        )
    surveillance.examine(month, found, nominated.omitted, earlier_runs)
    month.sources.update(
        each.added_id
        for each in (*month.market.networks.values(), *map(month.market.perimeters.__getitem__, eics))
    )
    return Settled(found, area.values, nominated.net_import)


def _balance(month: Month, eic: str, price: Ints) -> Balance:
    party = month.market.perimeters[eic].party_id
    accounts = {name: series.zeros(month.first) for name in Account.values}
    for entry in month.entries:
        if entry.perimeter == eic:
            accounts[entry.account] += entry.values
    adjustment = balances.adjustment(**accounts)
    rates = _rates(month, eic, adjustment, price)
    bill = balances.bill(adjustment, price, rates)
    total = bill.short_cents + bill.long_cents
    vat_rate = int(100 * (month.parameters.find(parameters.VAT, month.last, party) or 0))
    return Balance(
        perimeter=eic,
        party_id=party,
        audience=[party],
        month=month.first,
        **accounts,
        adjustment=adjustment,
        prices=price,
        rates=rates,
        **vars(bill),
        total_cents=total,
        vat_rate=vat_rate,
        vat_cents=balances.vat(total, vat_rate),
        volume_wh=series.wh(np.maximum(accounts[Account.CONSUMPTION], 0) + accounts[Account.NOMINATED_OUT]),
    )


def _rates(month: Month, eic: str, adjustment: Ints, price: Ints) -> Ints:
    decided = Penalty.objects.at(month.revision).filter(
        notice__perimeter=eic, notice__start__lt=month.end, notice__end__gt=month.first
    )
    penalised = np.zeros(len(adjustment), dtype=bool)
    for start, end in decided.values_list("notice__start", "notice__end"):
        penalised |= month.days(start, end)
    paying, paid = (
        month.parameters.get(each, month.first)
        for each in (parameters.PAYING_PERCENT, parameters.PAID_PERCENT)
    )
    if penalised.any():
        detail = (
            f"For {month.named(penalised)}, it pays {paying}% of the price and is paid {paid}% "
            "(Balance Manual 8.4.6)."
        )
        month.flag(eic, "penalty_applied", detail, month.holders(eic))
    return balances.rates(adjustment, price, penalised, paying, paid)
