"""The RTP table (Balance Manual 8.3.3)."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial

from django.utils.translation import gettext_lazy as _

from apps.core.rules import slots
from apps.settlement.models import Price
from apps.settlement.rules import prices, series
from apps.settlement.services import published
from apps.transparency import declare


def _rows(price_id: int, *, withdrawn: bool) -> declare.Rows:
    row = Price.objects.get(id=price_id)
    for slot, value in zip(slots.of_month(row.month), row.values.tolist(), strict=True):
        if value != series.MISSING and not withdrawn:
            yield slots.start(slot), slots.start(slot + 1), value


def months(at: datetime) -> Iterator[declare.Edition]:
    """A month's prices are final once they are those that its invoices used."""
    invoiced = dict(published.runs().values_list("period", "revision"))
    latest = Price.objects.order_by("month", "-id").distinct("month")
    for price_id, month, added, retired in latest.values_list("id", "month", "added", "retired"):
        rows = partial(_rows, price_id, withdrawn=retired is not None)
        yield declare.Edition(month, rows, f"{price_id} {retired}", final=added <= invoiced.get(month, 0))


declare.Publication(
    slug="power-prices",
    topic=declare.Topic.POWER,
    title=_("Price of adjustment energy (RTP)"),
    meaning=_(
        "What a perimeter pays for energy that it lacks in a quarter-hour, and is paid for energy in excess."
    ),
    source="Balance Manual 8.3.3",
    span=declare.Span.MONTH,
    columns=(*declare.INTERVAL, declare.scaled("eur_per_mwh", _("Price"), "EUR/MWh", prices.PLACES)),
    chart=declare.Chart("eur_per_mwh"),
    editions=months,
    schedule=_("As soon as the coordinator has the prices"),
)
