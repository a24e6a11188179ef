"""Participants' orders and bids, and the declaration that sends a day to the shadow auctions."""

from datetime import date, datetime
from functools import partial

import pandas as pd
from django.db import transaction
from django.urls import reverse

from apps.core.models import Actor, Level, Party, Role
from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed
from apps.core.services import audit, background, bulk, facts, notices
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.flowbased.models import Bid, Border, Constraint, Decoupling, Order, ReferenceFlow
from apps.flowbased.rules import hours, units
from apps.flowbased.services import published, storing

PARTICIPANTS = (Role.POWER_BRP,)
_ORDER_KEY = ["start", "party", "name"]
_BID_KEY = ["start", "party", "source", "sink", "number"]


def _known_hubs(start: datetime) -> list[str]:
    """Nothing where the hour's hubs aren't known yet: the run then checks them."""
    for model in (Constraint, ReferenceFlow):
        if ptdfs := model.objects.current().filter(start=start).values_list("ptdfs", flat=True).first():
            return sorted(units.unpacked(ptdfs))
    return sorted(
        {
            hub
            for pair in Border.objects.current().filter(start=start).values_list("source", "sink")
            for hub in pair
        }
    )


def _check_orders(rest_of_blocks: pd.DataFrame, rows: pd.DataFrame, receipt: Receipt) -> None:
    new = rows[rows["line"] > 0]
    for start, own in new.groupby("start"):
        if hubs := _known_hubs(start):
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


def store_orders(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    rows = storing.signed(rows, "party", _ORDER_KEY, receipt)
    return tables.merge(Order, rows, _ORDER_KEY, receipt, partial(_check_orders, _rest_of_blocks(rows)))


def directions(day: date) -> list[tuple[str, str]]:
    """The day's borders or, since bids may come long before, those of the latest day that has any."""
    known = Border.objects.current()
    latest = (
        known.filter(start__lt=hours.bounds(day)[1]).order_by("-start").first()
        or known.order_by("start").first()
    )
    if latest is None:
        return []
    start, end = hours.bounds(hours.day_of(latest.start))
    return sorted(set(known.filter(start__gte=start, start__lt=end).values_list("source", "sink")))


def store_bids(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    rows, add = storing.signed(rows, "party", _BID_KEY, receipt), receipt.findings.add_rows
    add(rows[rows["party"] == ""], "party", lambda row: "The value is missing.")
    for day, own in rows.groupby(rows["start"].dt.tz_convert(calendar.LUXEMBOURG).dt.date):
        if Decoupling.objects.current().filter(day=day, bids_close__lte=receipt.at).exists():
            receipt.findings.add(
                own["line"].min(),
                "start",
                f"{day} is decoupled, and its bids can no longer change (Flow-Based 6.6.1).",
            )
        known = directions(day)
        unknown = own[[pair not in known for pair in zip(own["source"], own["sink"], strict=True)]]
        add(
            unknown[~unknown["withdrawn"]],
            "to",
            lambda row: f"There is no border from {row.source} to {row.sink} in {hours.name(row.start)}.",
        )
    return tables.merge(Bid, rows, _BID_KEY, receipt)


@transaction.atomic
def decouple(day: date, reason: str, bids_close: datetime | None, *, by: Actor, at: datetime) -> Decoupling:
    """Bids close at once, unless the fallback is announced in advance with a later time (Flow-Based 6.3)."""
    by.require(Level.APPROVER, "declare a decoupling", Role.TSO)
    revision = facts.open_revision(f"Decoupling of {day}", by=by, at=at)
    if Decoupling.objects.current().filter(day=day).exists():
        raise PortalError(f"{day} is already decoupled.")
    if (run := published.latest(day)) and published.has_market(run):
        raise PortalError(f"The coupling of {day} is published, so it can't be decoupled (Flow-Based 6.10).")
    if bids_close is not None and bids_close < at:
        raise PortalError("Bids can't close in the past.")
    made = Decoupling.objects.create(day=day, bids_close=bids_close or at, reason=reason, added=revision)
    audit.record("Declared a decoupling", day, by=by, at=at, reason=reason, staff=[Role.TSO, Role.REGULATOR])
    closing = f"{calendar.local(made.bids_close):%Y-%m-%d %H:%M}"
    notices.notify(
        Party.objects.with_role(*PARTICIPANTS, Role.TSO).values_list("id", flat=True),
        f"{day} is decoupled",
        f"The capacity of {day} goes to shadow auctions. Bids close at {closing}.",
        url=reverse("flowbased"),
        at=at,
    )
    background.announce_change()
    return made
