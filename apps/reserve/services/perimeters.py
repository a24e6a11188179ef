"""What the reserve changes in each balance responsible party's perimeter (Reserve Rules 6.2.4 and 6.3.4)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from apps.core.rules import quarters, sheets
from apps.reserve.models import DELIVERING, Correction, MeterValue, Perimeter
from apps.reserve.rules import points, units
from apps.reserve.services.book import Book
from apps.reserve.services.documents import figure
from apps.reserve.services.terms import Terms

PLANT, POINT = "6.2.4", "6.3.4"
HEADER = ("meter", "start", "measured_mw", "counted_mw")


def _injections(book: Book, start: datetime, end: datetime) -> Iterator[Correction]:
    """A plant is out of the market, so nothing that it injects counts. What it takes does."""
    winter = units.winter_of(quarters.day_of(start))
    for contract in book.contracts.values():
        if contract.covers(winter) and contract.kind == units.SGR:
            period = {"start__gte": start, "start__lt": end}
            for row in book.rows(MeterValue, "start", meter=contract.unit, w__gt=0, **period):
                yield _correction(row, PLANT, 0, -row.w)


def _offtakes(book: Book, start: datetime, end: datetime) -> Iterator[Correction]:
    """From the ramp to the end of a delivery, a transmission point counts with its nomination."""
    for own in book.activations:
        terms = Terms.named(book, own.contract)
        if own.state not in DELIVERING or own.end <= start or own.start - terms.ramp >= end:
            continue
        names = [each.name for each in book.points(terms.contract.unit) if each.kind == points.TRANSMISSION]
        period = {"start__gte": max(start, own.start - terms.ramp), "start__lt": min(end, own.end)}
        rows = book.rows(MeterValue, "meter", "start", meter__in=names, **period)
        for row in rows:
            yield _correction(
                row, POINT, row.nominated_w, None if row.nominated_w is None else row.w - row.nominated_w
            )
        known = {(row.meter, row.start) for row in rows if row.nominated_w is not None}
        for name in names:
            if gaps := [each for each in quarters.between(*period.values()) if (name, each) not in known]:
                detail = f"{name} lacks its mw or its nominated_mw for {quarters.ranges(gaps)}."
                book.flag(name, "not_corrected", detail)


def _correction(row: MeterValue, section: str, counted_w: int | None, balance_w: int | None) -> Correction:
    return Correction(
        meter=row.meter,
        start=row.start,
        section=section,
        measured_w=row.w,
        counted_w=counted_w,
        balance_wh=None if balance_w is None else units.wh(balance_w),
    )


def corrections(book: Book, start: datetime, end: datetime) -> list[Correction]:
    found = [*_injections(book, start, end), *_offtakes(book, start, end)]
    perimeters, orphans = defaultdict(list), defaultdict(list)
    for row in book.rows(Perimeter, "-valid_from", meter__in={each.meter for each in found}):
        perimeters[row.meter].append(row)
    for each in found:
        day = quarters.day_of(each.start)
        if holder := next((row for row in perimeters[each.meter] if row.valid_from <= day), None):
            each.party, each.audience = holder.party_id, [holder.party_id]
        else:
            orphans[each.meter].append(each.start)
    for meter, starts in orphans.items():
        detail = f"No balance responsible party is told of {meter} for {quarters.ranges(starts)}."
        book.flag(meter, "no_perimeter", f"{detail} Load reserve_perimeters.")
    return found


def _cells(own: Correction) -> list[object]:
    return [own.meter, own.start, units.mw(own.measured_w), figure(own.counted_w, 6)]


def as_file(found: Sequence[Correction]) -> bytes:
    return sheets.as_csv(HEADER, map(_cells, found))


def as_party_file(found: Sequence[Correction]) -> bytes:
    rows = ([*_cells(each), figure(each.balance_wh, 6), each.section] for each in found)
    return sheets.as_csv([*HEADER, "balance_mwh", "section"], rows)
