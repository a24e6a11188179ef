"""A month of the reserve: providers' statements, imbalance prices and the regulator's report."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, TypeVar

from django import forms
from django.db.models import QuerySet, Sum
from django.urls import reverse
from django.utils import translation

from apps.core.models import Role
from apps.core.rules import amounts, calendar
from apps.core.rules.errors import PortalError
from apps.core.services import language, notices
from apps.reserve.jobs.common import ReserveJob
from apps.reserve.models import ContractMonth, Correction, Indicator, Purchase
from apps.reserve.rules import units
from apps.reserve.services import documents, impact, perimeters, selling, statements
from apps.reserve.services.audiences import with_role
from apps.reserve.services.book import Book
from apps.runs.models import Run
from apps.runs.services.options import MonthField
from apps.runs.services.registry import Calculation, File, Order, Progress

R = TypeVar("R", Correction, Purchase)


class MonthOptions(forms.Form):
    month = MonthField(help_text="a month from November to March, like 2017-12")


def _by_party(
    run: Run, name: str, model: type[R], found: list[R], write: Callable[[list[R]], bytes]
) -> list[File]:
    """A party that had rows in the version before and has none now gets an empty file, which says so."""
    replaced: QuerySet = model.objects.filter(run=run.arguments["replaces"])
    parties: set[str] = {
        *replaced.values_list("party", flat=True).distinct(),
        *(each.party for each in found),
    }
    return [
        File(
            f"reserve_{name}_{party}_{run.period:%Y%m}.csv",
            write([each for each in found if each.party == party]),
            (party,),
        )
        for party in sorted(parties - {""})
    ]


class MonthJob(ReserveJob):
    name = statements.JOB
    help = (
        "Settles a month of the strategic reserve: statements, imbalance prices and the regulator's report."
    )
    form = MonthOptions
    review_template = "reserve/review_month.html"

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        month = options["month"]
        if units.winter_of(month) is None:
            raise PortalError("The reserve serves only from November to March.")
        if at < statements.bounds(month)[1]:
            raise PortalError(f"{month:%Y-%m} is not over yet.")
        arguments = {**statements.baseline(month), "regulators": with_role(Role.REGULATOR)}
        return Order(f"Strategic reserve, {calendar.month_name(month)}", month, "", arguments)

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        book, (start, end) = Book(run.revision), statements.bounds(run.period)
        progress(10, "Settling the contracts")
        month = statements.settle(book, run)
        progress(70, "Calculating the imbalance prices")
        found = impact.between(book, start, end)
        impact.flag_gaps(book, found)
        indicators, regulators = documents.indicators(run, month, found), tuple(run.arguments["regulators"])
        corrections, purchases = perimeters.corrections(book, start, end), selling.purchases(book, start, end)
        files = [
            File("statement.csv", documents.totals(month.statements)),
            File("lines.csv", documents.lines(month.lines)),
            File("perimeter_corrections.csv", perimeters.as_file(corrections)),
            File(f"reserve_report_{run.period:%Y%m}.csv", documents.report(indicators), regulators),
            File(f"reserve_quarter_hours_{run.period:%Y%m}.csv", documents.quarter_hours(found), regulators),
        ]
        for own in month.statements:
            lines = documents.lines([each for each in month.lines if each.contract == own.contract])
            files.append(File(f"{documents.statement_name(own)}.csv", lines, (own.party,)))
        if purchases:
            files.append(File(f"reserve_sales_{run.period:%Y%m}.csv", selling.as_file(purchases), regulators))
        files += _by_party(run, "perimeter", Correction, corrections, perimeters.as_party_file)
        files += _by_party(run, "purchases", Purchase, purchases, selling.as_file)
        results = [*month.statements, *month.lines, *month.controls, *indicators, *corrections, *purchases]
        for each in results:
            each.run = run
        return self.calculation(book, files, results)

    def publish(self, run: Run, at: datetime) -> None:
        if any(run.arguments.get(name, []) != now for name, now in statements.baseline(run.period).items()):
            raise PortalError("Another month was published since this run began. Start a new run.")
        self.send_outputs(run, at)
        for own in ContractMonth.objects.filter(run=run):
            with translation.override(language.of_party(own.party)):
                paper = documents.statement_pdf(own)
            self.send(run, f"{documents.statement_name(own)}.pdf", paper, own.party, at)
            notices.notify(
                [own.party],
                f"The statement of {own.contract} for {run.period:%Y-%m} is published",
                f"Its amount is {amounts.eur(own.amount_cents)} EUR. A positive amount is paid to you.",
                url=own.get_absolute_url(),
                at=at,
            )
        title, versions = f"The strategic reserve of {run.period:%Y-%m} is settled", [run, run.supersedes]
        for model, route, body in (
            (Correction, "reserve-corrections", "Its corrections to your perimeter are among your files."),
            (Purchase, "reserve-purchases", "What you bought of it is among your files."),
        ):
            parties = model.objects.filter(run__in=filter(None, versions)).values_list("party", flat=True)
            notices.notify(parties.distinct(), title, body, url=reverse(route), at=at)

    def review(self, run: Run) -> dict[str, Any]:
        found = list(ContractMonth.objects.filter(run=run).order_by("contract"))
        return {
            "statements": found,
            "indicators": Indicator.objects.filter(run=run),
            "total": sum(each.amount_cents for each in found),
            "penalties": sum(each.penalties_cents for each in found),
            "sales": Purchase.objects.filter(run=run).aggregate(cents=Sum("amount_cents"))["cents"],
        }
