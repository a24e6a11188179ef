"""The two runs of a tender: certification, and selection."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django import forms

from apps.core.rules import amounts, quarters, sheets
from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed, quoted
from apps.core.services import notices
from apps.reserve.jobs.common import ReserveJob
from apps.reserve.models import AUTHORITIES, Certificate, Coverage, Need, Portfolio, Standing, sealed
from apps.reserve.rules import units
from apps.reserve.services import certifying, contracts, documents, selecting, statements, tendering
from apps.reserve.services.audiences import with_role
from apps.reserve.services.book import Book
from apps.runs.models import Run
from apps.runs.services.registry import Calculation, File, Order, Progress


class TenderOptions(forms.Form):
    tender = forms.CharField(help_text="its name in reserve_needs, like T2017")


def _first_winter(options: Mapping[str, Any]) -> tuple[str, date]:
    needs = Need.objects.current().order_by("winter")
    if (first := needs.filter(tender=options["tender"].upper()).first()) is None:
        known = listed(sorted({each.tender for each in needs}))
        hint = f"The tenders are {known}." if known else "Load reserve_needs first."
        raise PortalError(f"There is no tender {quoted(options['tender'])}. {hint}")
    return first.tender, units.winter_days(first.winter)[0]


class CertificationJob(ReserveJob):
    name = certifying.JOB
    help = "Certifies every SDR portfolio for a tender, from its metered past."
    form = TenderOptions
    review_template = "reserve/review_certification.html"

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        tender, day = _first_winter(options)
        return Order(f"Certification for {tender}", day, tender, {})

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        book = Book(run.revision)
        portfolios = [
            each for each in book.units.values() if isinstance(each, Portfolio) and book.points(each.unit)
        ]
        if not portfolios:
            raise PortalError("No portfolio has delivery points yet.")
        certifier, found = certifying.Certifier(book, run), []
        for number, unit in enumerate(portfolios):
            progress(90 * number // len(portfolios), f"Certifying {unit.unit}")
            found.append(certifier.certify(unit))
        header = ["unit", "available_mw", "dear_hours", "reduction_percent", "certified_mw"]
        rows = (
            [
                each.unit,
                units.mw(each.available_w),
                each.dear_hours,
                amounts.fixed(each.reduction, 2),
                units.mw(each.most_w),
            ]
            for each in found
        )
        return self.calculation(book, [File("certificates.csv", sheets.as_csv(header, rows))], found)

    def publish(self, run: Run, at: datetime) -> None:
        for each in Certificate.objects.filter(run=run):
            body = f"It may offer up to {units.mw(each.most_w)} MW in {each.tender}."
            notices.notify(
                each.audience, f"{each.unit} is certified", body, url=each.get_absolute_url(), at=at
            )

    def review(self, run: Run) -> dict[str, Any]:
        return {"certificates": Certificate.objects.filter(run=run).order_by("unit")}


class TenderJob(ReserveJob):
    name = selecting.JOB
    help = "Selects the cheapest offers of a tender. Publishing it awards the contracts."
    form = TenderOptions
    review_template = "reserve/review_tender.html"

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        tender, day = _first_winter(options)
        tendering.unseal(at)
        if still := sealed().filter(tender=tender).first():
            raise PortalError(f"The offers of {tender} are sealed until {quarters.iso(still.closes_at)}.")
        certified = Run.objects.published().filter(job=certifying.JOB, variant=tender).order_by("-id").first()
        arguments = {
            "certification": certified and certified.id,
            "barred": statements.barred(day.year),
            "authorities": with_role(*AUTHORITIES),
        }
        return Order(f"Selection of {tender}", day, tender, arguments)

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        book = Book(run.revision)
        selector = selecting.Selector(book, run)
        progress(20, "Finding the cheapest offers")
        standings, coverage = selector.select()
        files = [
            File("selection.csv", documents.selection(standings)),
            File(
                f"reserve_offers_{run.variant}.csv",
                documents.standings(standings),
                tuple(run.arguments["authorities"]),
            ),
        ]
        for party in sorted({each.party for each in standings}):
            own = documents.standings([each for each in standings if each.party == party])
            files.append(File(f"reserve_result_{run.variant}_{party}.csv", own, (party,)))
        return self.calculation(book, files, [*standings, *coverage])

    def publish(self, run: Run, at: datetime) -> None:
        contracts.award(run, at)
        self.send_outputs(run, at)

    def review(self, run: Run) -> dict[str, Any]:
        standings = list(Standing.objects.filter(run=run).order_by("-selected_w", "offer"))
        return {
            "standings": standings,
            "coverage": Coverage.objects.filter(run=run).order_by("id"),
            "cost": sum(each.selected_cents for each in standings),
            "selected_w": sum(each.selected_w for each in standings),
        }
