"""A month under calculation: the facts that it reads, and what it has found so far."""

from collections.abc import Iterable
from datetime import date
from typing import TypeVar

import numpy as np

from apps.core.rules import calendar
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.nominations.services.days import Book
from apps.runs.rules import Flagged
from apps.settlement.models import Entry, Monthly
from apps.settlement.rules import series

M = TypeVar("M", bound=Monthly)
MOST_GAPS = 30


class Month:
    def __init__(self, first: date, revision: int | None = None) -> None:
        self.first, self.end, self.revision = first, calendar.add_months(first, 1), revision
        self.last = self.end - calendar.DAY
        self.book = Book(revision)
        self.market, self.parameters = self.book.market, self.book.parameters
        self.entries: list[Entry] = []
        self.flags: list[Flagged] = []
        self.sources: set[int] = set()
        self.gaps: list[str] = []

    def rows(self, model: type[M], *order: str, **only: str) -> list[M]:
        found = list(model.objects.at(self.revision).filter(month=self.first, **only).order_by(*order, "id"))
        self.sources.update(revision for each in found for revision in each.revisions)
        return found

    def days(self, start: date | None, end: date | None) -> np.ndarray:
        return series.days(self.first, start or self.first, end)

    def named(self, chosen: np.ndarray) -> str:
        return series.named(self.first, chosen)

    def values(self, row: Monthly | None) -> Ints:
        return row.values if row else series.empty(self.first)

    def enter(
        self,
        perimeter: str,
        account: str,
        origin: str,
        source: str,
        values: Ints,
        revisions: Iterable[int],
        metering: str = "",
    ) -> None:
        self.entries.append(
            Entry(
                perimeter=perimeter,
                account=account,
                origin=origin,
                source=source,
                metering=metering,
                values=values,
                wh=series.wh(values),
                revisions=sorted(set(revisions)),
            )
        )

    def holders(self, *eics: str) -> list[str]:
        return [self.market.perimeters[eic].party_id for eic in eics if eic in self.market.perimeters]

    def flag(self, subject: str, flag: str, detail: str, audience: Iterable[str] = ()) -> None:
        self.flags.append(Flagged(subject, flag, detail, tuple(sorted(set(audience)))))

    def stop_at_gaps(self) -> None:
        """Names all that is missing at once."""
        if self.gaps:
            more = [f"Further gaps: {len(self.gaps) - MOST_GAPS}."] if len(self.gaps) > MOST_GAPS else []
            raise PortalError("\n".join([*self.gaps[:MOST_GAPS], *more]))
