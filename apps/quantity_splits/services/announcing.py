"""Task 6: a seller of modulation learns the firm volumes that its buyers trade (Gas Code 3.2.6.1)."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.urls import reverse

from apps.core.models import Role
from apps.core.rules import amounts, sheets
from apps.core.rules.gasdays import GasMonth
from apps.core.rules.words import listed
from apps.core.services import facts, notices
from apps.exchange.models import Message
from apps.exchange.services import archive, outbox
from apps.metering.services import roles
from apps.metering.services.snapshot import Snapshot
from apps.quantity_splits.services import month as splits

HEADER = ["buyer", "modulation_percent", "date", "firm_bought_kwh", "firm_sold_kwh"]


def send_firm_profiles(month: GasMonth, at: datetime) -> str:
    """Gives each buyer's totals, without its counterparts. A seller who has these figures gets nothing."""
    snapshot = Snapshot(month, facts.latest_revision())
    primary, secondary = splits.suppliers(snapshot)
    kept, nothing = splits.retained(snapshot, primary, secondary), month.by_day(month.zeros())
    rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    for buyer in secondary:
        bought, sold = (
            sum((t.daily_wh for pair, t in kept.items() if pair[side] == buyer), nothing) for side in (1, 0)
        )
        for seller, percent in splits.modulation(snapshot, buyer, kept, primary).items():
            for day, into, out in zip(month.days, bought, sold, strict=True):
                rows[seller].append(
                    (buyer, amounts.percent(percent), day, amounts.kwh(into), amounts.kwh(out))
                )
    told = []
    for seller in primary:
        name, data = f"firmprofiles_{seller}_{month.code}.csv", sheets.as_csv(HEADER, rows[seller])
        last = Message.objects.filter(subject=name, receiver=seller).first()
        if last.blob_id != archive.digest(data) if last else rows[seller]:
            staff = [Role.GAS_CLEARING]
            sent = outbox.send(
                name,
                data,
                kind="firmprofiles",
                sender=roles.clearing(),
                to=seller,
                at=at,
                staff=staff,
                period=month.first,
            )
            body = f"{name} has the firm volumes of the suppliers whose modulation you take."
            notices.notify(
                [seller], f"Firm profiles for {month}", body, url=reverse("message", args=[sent.id]), at=at
            )
            told.append(seller)
    return f"Sent the firm profiles of {month} to {listed(told)}." if told else ""
