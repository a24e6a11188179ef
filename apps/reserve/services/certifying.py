"""Certifies SDR portfolios from their metered past (Reserve Rules 5.3.1)."""

from dataclasses import astuple
from datetime import date, datetime
from fractions import Fraction

import numpy as np

from apps.core.rules import calendar, quarters
from apps.reserve import parameters
from apps.reserve.models import Certificate, Portfolio
from apps.reserve.rules import baseline, certification, units
from apps.reserve.services import terms
from apps.reserve.services.book import Book
from apps.runs.models import Run

JOB = "reserve-certification"


def fingerprint(book: Book, unit: Portfolio) -> str:
    """All that a certificate depends on. Once this changes, it is void."""
    return str(
        [unit.variant, unit.third_category, *((p.name, p.limit_w, p.most_w) for p in book.points(unit.unit))]
    )


class Certifier:
    def __init__(self, book: Book, run: Run) -> None:
        self.book, self.run, self.day = book, run, run.period
        count = book.parameters.get(parameters.CERTIFIED_WINTERS, self.day)
        self.winters = [
            tuple(map(quarters.midnight, units.winter_days(winter)))
            for winter in range(self.day.year - count, self.day.year)
        ]
        self.table = {
            row: book.parameters.get(each, self.day) for row, each in parameters.AVAILABILITY.items()
        }
        self.cells = [cell for winter in range(count) for cell in self._cells(winter)]
        self.dear = [self._dear(winter) for winter in range(count)]

    def _cells(self, position: int) -> list[certification.Cell]:
        start, end = self.winters[position]
        year = quarters.day_of(start).year
        stated = self.book.parameters.find(parameters.HOLIDAYS_FROM, date(year, 12, 31))
        holidays = date(year, 12, stated) if stated else certification.school_holidays(year)
        return [certification.cell_of(hour, holidays) for hour in quarters.between(start, end)[::4]]

    def _dear(self, position: int) -> list[datetime]:
        """The hours whose mean price on any one exchange reaches the threshold."""
        start, end = self.winters[position]
        count = quarters.count(start, end)
        threshold = self.book.parameters.get(parameters.DEAR_PRICE, self.day)
        prices: dict[str, np.ndarray] = {}
        for row, covered in self.book.day_ahead(start, end):
            prices.setdefault(row.exchange, np.zeros(count, dtype=np.int64))[covered] = row.cents
        if not prices:
            name = units.winter_name(quarters.day_of(start).year)
            self.book.flag(
                name, "no_prices", f"No day-ahead price of winter {name} is loaded, so no hour of it is dear."
            )
        dear = np.zeros(count // 4, dtype=bool)
        for own in prices.values():
            dear |= own.reshape(-1, 4).sum(axis=1) >= int(threshold * 400)
        return [start + certification.HOUR * hour for hour in np.flatnonzero(dear).tolist()]

    def certify(self, unit: Portfolio) -> Certificate:
        book, points = self.book, self.book.points(unit.unit)
        method = terms.method(book, unit, None, self.day)
        available, falls = [], list[Fraction | None]()
        for (start, end), dear in zip(self.winters, self.dear, strict=True):
            # The baselines of early November come from the days before the winter.
            first = start - calendar.DAY * (baseline.DAYS_SEARCHED + 1)
            pasts = [book.metered(point.name, first, end) for point in points]
            offtakes = [each.between(start, end) for each in pasts]
            for point, offtake in zip(points, offtakes, strict=True):
                if not offtake.known.all():
                    detail = (
                        f"{point.name} has no meter values for {offtake.gaps}, and counts as not "
                        "available then."
                    )
                    book.flag(unit.unit, "no_history", detail, unit.party_id)
            available.append(
                np.sum([p.available(o.values) for p, o in zip(points, offtakes, strict=True)], axis=0)
            )
            falls += certification.reductions(pasts, dear, method, book.unusual_days(unit.unit))
        known = [each for each in falls if each is not None]
        if len(known) < len(falls):
            detail = f"{len(falls) - len(known)} dear hours have no baseline, and are left out."
            book.flag(unit.unit, "no_baseline", detail, unit.party_id)
        periods = certification.periods(self.cells, np.concatenate(available), self.table)
        most_w, reduction = min(each.most_w for each in periods), sum(known, Fraction(0)) / max(len(known), 1)
        return Certificate(
            run=self.run,
            audience=[unit.party_id],
            tender=self.run.variant,
            unit=unit.unit,
            fingerprint=fingerprint(book, unit),
            periods=[[*each.cell, *astuple(each)[1:]] for each in periods],
            available_w=most_w,
            dear_hours=len(known),
            reduction=units.rounded(max(reduction, Fraction(-100)) * 10**4),
            most_w=certification.corrected(
                most_w, reduction, book.parameters.get(parameters.DEAR_REDUCTION, self.day)
            ),
        )
