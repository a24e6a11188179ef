"""The economic trigger, and the reserve that it sells on the exchanges (Reserve Rules 6.4.1)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime

import numpy as np
from django.db import transaction

from apps.core.models import OPERATOR
from apps.core.rules import amounts, calendar, quarters, sheets
from apps.core.rules.quarters import QUARTER
from apps.core.services import facts, notices
from apps.reserve.models import STAFF, DayAhead, Purchase, Reason, Sale, Trigger, UnservedOrder
from apps.reserve.rules import control, dispatch, units
from apps.reserve.rules.timeline import HOUR, MINUTE
from apps.reserve.services import readiness, triggers
from apps.reserve.services.audiences import with_role
from apps.reserve.services.book import Book

ANALYSIS = "The day-ahead auction left demand at the maximum price unserved."
HEADER = ("start", "exchange", "buyer", "mw", "eur_per_mwh", "amount_eur")


def _results(book: Book, day: date) -> list[tuple[DayAhead, slice]]:
    return [(row, covered) for row, covered in book.day_ahead(*units.day_bounds(day)) if covered.stop]


def awaited(book: Book, day: date) -> list[str]:
    """The exchanges that had results for the day before, and have none yet for this one."""
    before, now = ({row.exchange for row, _ in _results(book, each)} for each in (day - calendar.DAY, day))
    return sorted(before - now)


def _allocate(book: Book, day: date, at: datetime) -> list[Sale]:
    """Pro rata of each exchange's unserved demand. A decoupled market triggers nothing."""
    results, starts = _results(book, day), quarters.of_day(day)
    if any(row.decoupled for row, _ in results):
        return []
    names = sorted({row.exchange for row, _ in results})
    unserved, cents = np.zeros((2, len(names), len(starts)), dtype=np.int64)
    for row, covered in results:
        unserved[names.index(row.exchange), covered] = row.unserved_w
        cents[names.index(row.exchange), covered] = row.cents
    sold = dispatch.allocate(unserved, readiness.offered_w(book, day, at))
    return [
        Sale(start=starts[q], exchange=names[n], unserved_w=unserved[n, q], w=sold[n, q], cents=cents[n, q])
        for n, q in np.argwhere(sold).tolist()
    ]


@transaction.atomic
def _sell(day: date, at: datetime) -> list[Trigger]:
    """A sale is firm, so a day is triggered once: with every exchange's results, or at the first call."""
    facts.lock()
    book, (start, end) = Book(), units.day_bounds(day)
    if book.rows(Trigger, kind=Reason.ECONOMIC, start__gte=start, start__lt=end):
        return []
    if at < readiness.first_call(book, day) and awaited(book, day):
        return []
    if not (sales := _allocate(book, day, at)):
        return []
    revision = facts.open_revision(f"The sales for {day}", by=OPERATOR, at=at)
    total = np.zeros(quarters.count(start, end), dtype=np.int64)
    for sale in sales:
        sale.added = revision
        total[quarters.count(start, sale.start)] += sale.w
    Sale.objects.bulk_create(sales)
    return [
        triggers.record(Reason.ECONOMIC, start + QUARTER * part.start, total[part], ANALYSIS, OPERATOR, at)
        for part in control.stretches(total > 0)
    ]


def detect(at: datetime) -> Iterator[str]:
    unserved = DayAhead.objects.current().filter(unserved_w__gt=0, start__gt=at)
    for day in sorted(set(map(quarters.day_of, unserved.values_list("start", flat=True)))):
        with transaction.atomic():
            made = _sell(day, at)
            for own in made:
                title, url = f"Economic trigger for {day}", own.get_absolute_url()
                notices.notify(with_role(*STAFF), title, ANALYSIS, url=url, at=at)
        yield from (f"Economic trigger {own.trigger} for {day}." for own in made)


def purchases(book: Book, start: datetime, end: datetime) -> list[Purchase]:
    """What each buyer gets and owes, where the exchanges have told who left orders unserved."""
    sales = book.rows(Sale, "start", "exchange", start__gte=start, start__lt=end)
    orders: dict[tuple[datetime, str], dict[str, int]] = defaultdict(dict)
    for row in book.rows(UnservedOrder, "start", start__gt=start - HOUR, start__lt=end):
        for moment in quarters.between(row.start, row.start + MINUTE * row.minutes):
            orders[moment, row.exchange][row.party_id] = row.w
    found, unlike = [], defaultdict(list)
    for sale in sales:
        buyers = dict(sorted(orders[sale.start, sale.exchange].items()))
        if buyers and sum(buyers.values()) != sale.unserved_w:
            unlike[sale.exchange].append(sale.start)
        parts = dispatch.purchases(sale.w, sale.cents, list(buyers.values()))
        found += [
            Purchase(
                audience=[buyer] if buyer else [],
                start=sale.start,
                exchange=sale.exchange,
                party=buyer,
                w=w,
                price_cents=sale.cents,
                amount_cents=cents,
            )
            for buyer, (w, cents) in zip([*buyers, ""], parts, strict=True)
            if w
        ]
    for exchange, starts in unlike.items():
        detail = f"The buyers' orders don't add up to the unserved demand for {quarters.ranges(starts)}."
        book.flag(exchange, "orders_differ", detail)
    return found


def rows(found: Sequence[Purchase]) -> list[list[str]]:
    return [
        [
            quarters.iso(each.start),
            each.exchange,
            each.party,
            units.mw(each.w),
            amounts.eur(each.price_cents),
            amounts.eur(each.amount_cents),
        ]
        for each in found
    ]


def as_file(found: Sequence[Purchase]) -> bytes:
    return sheets.as_csv(HEADER, rows(found))
