"""Reads a month's suppliers and trades, and makes the checks of tasks 3 to 5 (Gas Code 3.2.6.1)."""

from collections import defaultdict
from dataclasses import replace

from apps.core.rules import amounts, calendar
from apps.metering.services.snapshot import Snapshot
from apps.quantity_splits import parameters
from apps.quantity_splits.models import Decision, Form, SupplierList
from apps.quantity_splits.rules import trades
from apps.quantity_splits.rules.trades import Declaration, Side, Trade


def latest_list(snapshot: Snapshot) -> SupplierList | None:
    """The month's list, or else the last one before it (Gas Code 3.4.3)."""
    return snapshot.facts(SupplierList).filter(month__lte=snapshot.month.first).order_by("-month").first()


def suppliers(snapshot: Snapshot) -> tuple[list[str], list[str]]:
    """The primary and the secondary suppliers."""
    listed, file = latest_list(snapshot), trades.LIST_FILE.format(month=snapshot.month.code)
    if listed is None:
        snapshot.lacking.append(f"{file} is missing, and there is no earlier list to take its place.")
        return [], []
    if snapshot.use(listed).month != snapshot.month.first:
        detail = f"It is missing, so the list of {calendar.month_name(listed.month)} holds (Gas Code 3.4.3)."
        snapshot.flag(file, "substituted", detail, *listed.primary, *listed.secondary)
    return listed.primary, listed.secondary


def declared(snapshot: Snapshot) -> list[Trade]:
    said: dict[tuple[str, str], dict[str, Declaration]] = defaultdict(dict)
    for form in snapshot.facts(Form).filter(month=snapshot.month.first):
        snapshot.use(form, form.seller_id if form.side == Side.SOLD else form.buyer_id)
        said[form.seller_id, form.buyer_id][form.side] = form.declaration
    for decision in map(snapshot.use, snapshot.facts(Decision).filter(month=snapshot.month.first)):
        said[decision.seller_id, decision.buyer_id]["decided"] = decision.declaration
    return [Trade(seller, buyer, **said[seller, buyer]) for seller, buyer in sorted(said)]


def retained(
    snapshot: Snapshot, primary: list[str], secondary: list[str]
) -> dict[tuple[str, str], Declaration]:
    """What counts, by seller and buyer. Whatever was declared and doesn't count is flagged."""
    kept = {}
    for trade in declared(snapshot):
        subject, pair = f"{trade.seller} to {trade.buyer}", (trade.seller, trade.buyer)
        for flag, detail in _disagreements(snapshot, trade):
            snapshot.flag(subject, flag, detail, *pair)
        if (terms := trade.retained) is None:
            continue
        if why := trades.objection(*pair, 0, primary, secondary):
            snapshot.flag(subject, "trade_not_allowed", f"{why} Nothing is retained.", *pair)
            continue
        if why := trades.objection(*pair, terms.percent, primary, secondary):
            snapshot.flag(subject, "trade_not_allowed", f"{why} Only the firm volumes are retained.", *pair)
            terms = replace(terms, percent=0)
        kept[pair] = terms
    return kept


def _disagreements(snapshot: Snapshot, trade: Trade) -> list[tuple[str, str]]:
    month, found = snapshot.month, []
    if trade.decided:
        key = {"month": month.first, "seller": trade.seller, "buyer": trade.buyer}
        reason = snapshot.facts(Decision).get(**key).reason
        return [("discretionary", f"The Clearing decided this trade (Gas Code 3.4.2): {reason}")]
    if not (trade.sold and trade.bought):
        file = trade.file(Side.BOUGHT if trade.sold else Side.SOLD, month.code)
        return [("form_missing", f"{file} is missing, so its counterpart retains nothing (Gas Code 3.3.2).")]
    if (differing := trade.sold.daily_wh != trade.bought.daily_wh).any():
        detail = (
            f"The firm volumes differ on {month.name_days(differing)}. The lesser holds (Gas Code 3.3.2)."
        )
        found.append(("firm_mismatch", detail))
    if trade.sold.percent != trade.bought.percent:
        sold, bought = amounts.percent(trade.sold.percent), amounts.percent(trade.bought.percent)
        detail = (
            f"{sold}% of the modulation is declared sold, and {bought}% bought. "
            "The lesser holds (Gas Code 3.3.2)."
        )
        found.append(("modulation_mismatch", detail))
    return found


def percentages(buyer: str, kept: dict[tuple[str, str], Declaration]) -> dict[str, int]:
    return {seller: terms.percent for (seller, own), terms in kept.items() if own == buyer and terms.percent}


def modulation(
    snapshot: Snapshot, buyer: str, kept: dict[tuple[str, str], Declaration], primary: list[str]
) -> dict[str, int]:
    """The percentages by which primary suppliers take a secondary supplier's modulation."""
    shares = percentages(buyer, kept)
    total = amounts.percent(sum(shares.values()))
    if sum(shares.values()) > amounts.HUNDRED_PERCENT:
        snapshot.flag(
            buyer, "modulation_excess", f"Its modulation totals {total}%, and is scaled down.", buyer
        )
    if not (rest := trades.uncovered(shares)):
        return shares
    parameter = parameters.DEFAULT_MODULATION_SUPPLIER
    default = snapshot.parameters.find(parameter, snapshot.month.first)
    if default is None or default not in primary:
        fault = f"names {default}, which is not a primary supplier" if default else "is not set"
        snapshot.lacking.append(
            f"{buyer} covers {total}% of its modulation, and the parameter {parameter.name} {fault}."
        )
        return shares
    detail = (
        f"{default} takes the {amounts.percent(rest)}% of its modulation that is not covered (Gas Code "
        "3.3.2)."
    )
    snapshot.flag(buyer, "default_modulation", detail, buyer, default)
    return trades.with_default(shares, default)
