"""Participants' orders and bids."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime
from functools import partial

import pandas as pd
from django.db.models.functions import TruncDate

from apps.core.models import Role
from apps.core.rules import calendar
from apps.core.rules.words import listed
from apps.core.services import bulk, facts
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.flowbased.models import Bid, Border, Constraint, Decoupling, Order, ReferenceFlow
from apps.flowbased.rules import hours, units
from apps.flowbased.rules.borders import Pair
from apps.flowbased.services import published, storing

PARTICIPANTS = (Role.POWER_BRP,)
_ORDER_KEY = ["start", "party", "name"]
_BID_KEY = ["start", "party", "source", "sink", "number"]


def _known_hubs(starts: Collection[datetime]) -> dict[datetime, list[str]]:
    """An hour whose hubs aren't known yet is left out: the run then checks them."""
    found: dict[datetime, set[str]] = defaultdict(set)
    for start, *pair in (
        Border.objects.current().filter(start__in=starts).values_list("start", "source", "sink")
    ):
        found[start].update(pair)
    for model in (ReferenceFlow, Constraint):
        one_each = model.objects.current().filter(start__in=starts).order_by("start").distinct("start")
        found |= {
            start: set(units.unpacked(ptdfs)) for start, ptdfs in one_each.values_list("start", "ptdfs")
        }
    return {start: sorted(hubs) for start, hubs in found.items()}


def _check_orders(rest_of_blocks: pd.DataFrame, rows: pd.DataFrame, receipt: Receipt) -> None:
    new = rows[rows["line"] > 0]
    known = _known_hubs(set(new["start"]))
    for start, own in new.groupby("start"):
        if hubs := known.get(start):
            receipt.findings.add_rows(
                own[~own["hub"].isin(hubs)],
                "hub",
                lambda row, hubs=hubs: (  # type: ignore[misc]
                    f"{row.hub} is not a hub in {hours.name(row.start)}. The hubs are {listed(hubs, 20)}."
                ),
            )
    blocks = rows[rows["block"] != ""].sort_values("line")
    if len(rest_of_blocks):
        blocks = pd.concat([rest_of_blocks.assign(line=0), blocks], ignore_index=True)
    first = blocks.groupby(["party", "block", blocks["start"].dt.tz_convert(calendar.LUXEMBOURG).dt.date])
    for column in ("hub", "side"):
        receipt.findings.add_rows(
            blocks[(blocks[column] != first[column].transform("first")) & (blocks["line"] > 0)],
            column,
            lambda row: (
                f"The rows of the block {row.block} must have one hub and one side. An hourly "
                "order has no block."
            ),
        )


def _rest_of_blocks(rows: pd.DataFrame) -> pd.DataFrame:
    """The stored rows of the file's blocks, in those hours of its days that the file doesn't have."""
    starts = set(rows["start"])
    others = {hour for start in starts for hour in hours.of_day(hours.day_of(start))} - starts
    stored, names = Order.objects.current().filter(start__in=others), rows.loc[rows["block"] != "", "block"]
    return bulk.read_matching(stored, "block", names, "party", "block", "start", "hub", "side")


def _refuse_late(rows: pd.DataFrame, receipt: Receipt) -> None:
    """Whoever has seen the prices could otherwise trade on them in a later run."""
    days = rows["start"].dt.tz_convert(calendar.LUXEMBOURG).dt.date
    for day in published.coupled().filter(period__in=set(days)).values_list("period", flat=True):
        receipt.findings.add(
            rows.loc[days == day, "line"].min(),
            "start",
            f"The coupling of {day} is published, so its orders can no longer change (Flow-Based 5.3.2).",
        )


def store_orders(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    if not receipt.by.is_operator:
        _refuse_late(rows, receipt)
    rows = storing.signed(rows, "party", _ORDER_KEY, receipt)
    return tables.merge(Order, rows, _ORDER_KEY, receipt, partial(_check_orders, _rest_of_blocks(rows)))


def _directions(days: Collection[date]) -> dict[date, list[Pair]]:
    """Each day's borders or, since bids may come long before, those of the latest day that has any."""
    borders = Border.objects.current().annotate(day=TruncDate("start", tzinfo=calendar.LUXEMBOURG))
    known = sorted(borders.values_list("day", flat=True).distinct())
    taken = {day: known[max(bisect_right(known, day) - 1, 0)] for day in days if known}
    pairs = defaultdict(list)
    for day, source, sink in (
        borders.filter(day__in=taken.values()).values_list("day", "source", "sink").distinct()
    ):
        pairs[day].append((source, sink))
    return {day: sorted(pairs[taken.get(day, day)]) for day in days}


def directions(day: date) -> list[Pair]:
    return _directions([day])[day]


def store_bids(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    rows, add = storing.signed(rows, "party", _BID_KEY, receipt), receipt.findings.add_rows
    add(rows[rows["party"] == ""], "party", lambda row: "The value is missing.")
    days = rows["start"].dt.tz_convert(calendar.LUXEMBOURG).dt.date
    known = _directions(set(days))
    closed = set(
        Decoupling.objects.current().filter(bids_close__lte=receipt.at).values_list("day", flat=True)
    )
    for day, own in rows.groupby(days):
        if day in closed:
            receipt.findings.add(
                own["line"].min(),
                "start",
                f"{day} is decoupled, and its bids can no longer change (Flow-Based 6.6.1).",
            )
        unknown = own[[pair not in known[day] for pair in zip(own["source"], own["sink"], strict=True)]]
        add(
            unknown[~unknown["withdrawn"]],
            "to",
            lambda row: f"There is no border from {row.source} to {row.sink} in {hours.name(row.start)}.",
        )
    return tables.merge(Bid, rows, _BID_KEY, receipt)
