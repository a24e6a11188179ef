"""Which offers take part in a selection (Reserve Rules 5.2.1, 5.3.1 and 5.4)."""

import re
from collections.abc import Mapping

from apps.reserve.models import Certificate, CombinedTest, Decree, Exclusion, Offer, Plant, Portfolio
from apps.reserve.rules import points, units
from apps.reserve.services import certifying
from apps.reserve.services.book import Book
from apps.runs.models import Run


def equipment(book: Book, name: str) -> set[str]:
    """What can serve only once: the unit, and its generators or its points (note 11, note 77)."""
    unit = book.units.get(name)
    if unit is None:
        return set()
    generators = re.findall(r"[^\s,;+]+", unit.generators.upper()) if isinstance(unit, Plant) else []
    parts = [f"generator|{unit.party_id}|{each}" for each in generators]
    return {f"unit|{name}", *parts, *(f"point|{point.name}" for point in book.points(name))}


def _is_bound(book: Book, row: Offer, winter: int) -> bool:
    own = equipment(book, row.unit)
    return any(
        other.tender != row.tender and other.covers(winter) and own & equipment(book, other.unit)
        for other in book.contracts.values()
    )


def first_winter(book: Book, row: Offer, opening: int) -> int:
    """A plant's offers run from the first winter in which no older contract binds it (5.2.1)."""
    while row.kind == units.SGR and _is_bound(book, row, opening):
        opening += 1
    return opening


class Judge:
    def __init__(self, book: Book, run: Run, winters: list[int], decrees: Mapping[str, Decree]) -> None:
        self.book, self.run, self.winters, self.decrees = book, run, winters, decrees
        self.struck = {each.offer: each.reason for each in book.rows(Exclusion, tender=run.variant)}
        certificates = Certificate.objects.filter(run=run.arguments["certification"])
        self.certificates = {each.unit: each for each in certificates}
        self.last_tests = {(each.point, each.service): each for each in book.rows(CombinedTest, "day")}

    def faults(
        self, rows: Mapping[str, Offer], requires: Mapping[str, frozenset[str]]
    ) -> dict[str, list[str]]:
        """Why each offer is left out. One that requires such an offer goes with it."""
        found = {name: self._faults(row) for name, row in rows.items()}
        waiting = [name for name in found if found[name]]
        for excluded in waiting:
            for name in found:
                if excluded in requires[name] and not found[name]:
                    found[name] = [f"It requires {excluded}, which is left out."]
                    waiting.append(name)
        return found

    def _faults(self, row: Offer) -> list[str]:
        """A decree is what follows an unreasonable offer, so it overrules the operator's exclusion."""
        found, decree = [], self.decrees.get(row.offer)
        if row.offer in self.struck and not decree:
            found.append(f"The reserve operator left it out: {self.struck[row.offer]}")
        if row.winters > len(self.winters):
            found.append("It covers more winters than the tender has.")
        if not row.unit:
            return found
        unit, w = self.book.units.get(row.unit), decree.w if decree else row.w
        if unit is None or (unit.party_id, unit.kind) != (row.party_id, row.kind):
            return [*found, f"{row.unit} is not an {row.kind} unit of {row.party_id}."]
        first = first_winter(self.book, row, self.winters[0])
        covered = range(first, first + row.winters)
        lacks_room = first > self.winters[0] and covered[-1] > self.winters[-1]
        if lacks_room or any(_is_bound(self.book, row, winter) for winter in covered):
            found.append(f"{row.unit} is already bound by a contract in those winters.")
        if isinstance(unit, Portfolio):
            found += self._portfolio_faults(unit, w)
        elif w > unit.pmax_w:
            found.append(f"{row.unit} has a Pmax of {units.mw(unit.pmax_w)} MW.")
        return list(dict.fromkeys(found))

    def _portfolio_faults(self, unit: Portfolio, w: int) -> list[str]:
        found = []
        for point in self.book.points(unit.unit):
            found += points.faults(point, unit.mode, w) + self._failed_tests(unit, point)
            if reason := self.run.arguments["barred"].get(point.name):
                found += [f"{point.name} is barred from this tender.", reason]
        certificate = self.certificates.get(unit.unit)
        if certificate is None or certificate.fingerprint != certifying.fingerprint(self.book, unit):
            found.append(
                f"{unit.unit} is not certified for this tender as it now stands (Reserve Rules 5.3.1)."
            )
        elif w > certificate.most_w:
            found.append(
                f"{unit.unit} is certified for {units.mw(certificate.most_w)} MW (Reserve Rules 5.3.1)."
            )
        return found

    def _failed_tests(self, unit: Portfolio, point: points.Point) -> list[str]:
        """The bidder has to be able to prove a combination. One that nobody has tested is only flagged."""
        found = []
        for service in point.services:
            test, name = self.last_tests.get((point.name, service)), service.upper()
            if test is None:
                detail = f"No combined test has shown that {point.name} can give SDR beside {name}."
                self.book.flag(unit.unit, "no_combined_test", detail, unit.party_id)
            elif not test.passed:
                found.append(
                    f"{point.name} failed its combined test with {name} on {test.day} (Reserve Rules 5.3.1)."
                )
        return found
