"""What the guarantees need to know: settled volumes, unpaid invoices, and what is not yet invoiced."""

from collections import defaultdict
from datetime import date, datetime

import numpy as np

from apps.contracts.services.settled import Exposure
from apps.core.rules import calendar, quarters
from apps.core.rules.amounts import Ints
from apps.runs.models import Run, State
from apps.settlement.models import Balance, Price
from apps.settlement.rules import balances, series
from apps.settlement.services import invoicing, published
from apps.settlement.services.month import Month

MONTHS_BACK = 3  # prices come weeks after delivery, so several months may be uninvoiced


def volumes(year: int) -> dict[str, dict[date, int]]:
    found: dict[str, dict[date, int]] = defaultdict(dict)
    for eic, month, wh in (
        published.balances().filter(month__year=year).values_list("perimeter", "month", "volume_wh")
    ):
        found[eic][month] = wh
    return dict(found)


def exposures(at: datetime) -> dict[str, Exposure]:
    today = quarters.day_of(at)
    running: dict[str, int] = defaultdict(int)
    for month in (calendar.add_months(today, -back) for back in range(MONTHS_BACK)):
        if not published.is_invoiced(month):
            for eic, cents in _uninvoiced(Month(month), today).items():
                running[eic] += cents
    unpaid = invoicing.unpaid()
    return {eic: Exposure(unpaid.get(eic, 0), running.get(eic, 0)) for eic in {*unpaid, *running}}


def _uninvoiced(month: Month, today: date) -> dict[str, int]:
    """The month's latest draft; else each perimeter's forecast against its trades, up to today."""
    if draft := Run.objects.filter(job=published.JOB, period=month.first, state=State.REVIEW).first():
        return dict(Balance.objects.filter(run=draft).values_list("perimeter", "total_cents"))
    short: dict[str, Ints] = defaultdict(lambda: series.zeros(month.first))
    days = month.book.days(month.first, min(month.end, today + calendar.DAY))
    for day, (_, hours) in zip(days, series.each_day(month.first), strict=False):
        for eic in (each.eic for each in day.perimeters if each.eic in day.plans or day.matches_of(each.eic)):
            short[eic][hours] = day.open_position(eic)
    price = _likely_prices(month) if short else series.zeros(month.first)
    return {eic: balances.cents(watts, price) for eic, watts in short.items()}


def _likely_prices(month: Month) -> Ints:
    """Where a price is not known yet, the mean of the latest month that has some."""
    latest = Price.objects.current().filter(month__lte=month.first).order_by("-month").first()
    if latest is None:
        return series.zeros(month.first)
    known = latest.values[latest.values != series.MISSING]
    values = month.values(latest if latest.month == month.first else None)
    return np.where(values == series.MISSING, known.sum() // len(known), values)
