"""A run's results, arranged for reading."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from apps.core.rules import slots
from apps.core.rules.amounts import Ints
from apps.runs.models import Run
from apps.settlement.models import Account, Balance, Entry, Invoice, Origin, Price
from apps.settlement.rules import balances, series
from apps.settlement.services import invoicing, published


def chart(month: date, unit: str, places: int, curves: Mapping[Any, Ints]) -> dict[str, Any]:
    return {
        "unit": unit,
        "times": [each * slots.SECONDS for each in slots.of_month(month)],
        "series": [
            {"label": str(label), "values": (values / 10**places).round(3).tolist(), "kind": "step"}
            for label, values in curves.items()
        ],
    }


def invoice_of(balance: Balance) -> Invoice | None:
    """Its own, or the earlier one that still held when its run was published."""
    if not balance.run.published_at:
        return None
    rows = Invoice.objects.filter(perimeter=balance.perimeter, month=balance.month, cancels=None)
    return rows.filter(balance__run__lte=balance.run_id).order_by("-id").first()


def price_revisions(balance: Balance) -> list[int]:
    return Price.objects.as_of(balance.run.revision).get(month=balance.month).revisions


def summary(run: Run) -> dict[str, Any]:
    found = list(Balance.objects.filter(run=run).select_related("party", "run"))
    baseline = run.supersedes if run.published_at else published.runs().filter(period=run.period).first()
    before = (
        dict(Balance.objects.filter(run=baseline).values_list("perimeter", "total_cents")) if baseline else {}
    )
    total = np.sum([each.adjustment for each in found], axis=0)
    return {
        "rows": [
            {
                "balance": each,
                "invoice": invoice_of(each),
                "draft": invoicing.draft_name(each.perimeter, each.month),
                "change": each.total_cents - before.get(each.perimeter, 0),
            }
            for each in found
        ],
        "baseline": baseline,
        "billed": sum(max(each.total_cents, 0) for each in found),
        "paid": -sum(min(each.total_cents, 0) for each in found),
        "net": sum(each.total_cents for each in found),
        "area_wh": series.wh(total),
        "chart": chart(run.period, "MW", 6, {_("Adjustment"): total}),
        "matrix": matrix(run),
    }


def matrix(run: Run) -> dict[str, Any]:
    """Consumption and injection by perimeter and network, with their sums both ways (8.2.8 to 8.2.12)."""
    cells: dict[tuple[str, str], np.ndarray] = defaultdict(lambda: np.zeros(2, dtype=np.int64))
    for each in Entry.objects.filter(run=run, origin__in=[Origin.AGGREGATE, Origin.METERS]):
        for key in ((each.perimeter, each.source), (each.perimeter, ""), ("", each.source), ("", "")):
            cells[key][int(each.account == Account.INJECTION)] += each.values.sum()
    perimeters, networks = ([*sorted({key[axis] for key in cells} - {""}), ""] for axis in (0, 1))
    rows = [
        (eic, [[series.wh(watts) for watts in cells[eic, network]] for network in networks])
        for eic in perimeters
    ]
    return {"networks": networks[:-1], "rows": rows[:-1], "sums": rows[-1][1]}


def days(balance: Balance) -> list[dict[str, Any]]:
    """Each day is rounded by itself, so the days may add up to a cent or two off the invoice."""
    found = []
    for day, hours in series.each_day(balance.month):
        bill = balances.bill(balance.adjustment[hours], balance.prices[hours], balance.rates[hours])
        found.append({"day": day, **vars(bill), "total_cents": bill.short_cents + bill.long_cents})
    return found
