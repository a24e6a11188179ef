"""A month of the reserve: providers' statements, imbalance prices and the regulator's report."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django import forms

from apps.core.models import Role
from apps.core.rules import amounts, calendar
from apps.core.rules.errors import PortalError
from apps.core.services import notices
from apps.reserve.jobs.common import ReserveJob
from apps.reserve.models import ContractMonth, Indicator
from apps.reserve.rules import units
from apps.reserve.services import bidding, documents, impact, statements
from apps.reserve.services.book import Book
from apps.runs.models import Run
from apps.runs.services.options import MonthField
from apps.runs.services.registry import Calculation, File, Order, Progress


class MonthOptions(forms.Form):
    month = MonthField(help_text="a month from November to March, like 2017-12")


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
        arguments = {**statements.baseline(month), "regulators": bidding.with_role(Role.REGULATOR)}
        return Order(f"Strategic reserve, {calendar.month_name(month)}", month, "", arguments)

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        book, (start, end) = Book(run.revision), statements.bounds(run.period)
        progress(10, "Settling the contracts")
        month = statements.settle(book, run)
        progress(70, "Calculating the imbalance prices")
        found = impact.between(book, start, end)
        impact.flag_gaps(book, found)
        indicators, regulators = documents.indicators(run, month, found), tuple(run.arguments["regulators"])
        files = [
            File("statement.csv", documents.totals(month.statements)),
            File("lines.csv", documents.lines(month.lines)),
            File("perimeter_corrections.csv", documents.perimeter_corrections(book, start, end)),
            File(f"reserve_report_{run.period:%Y%m}.csv", documents.report(indicators), regulators),
            File(f"reserve_quarter_hours_{run.period:%Y%m}.csv", documents.quarter_hours(found), regulators),
        ]
        for own in month.statements:
            lines = documents.lines([each for each in month.lines if each.contract == own.contract])
            files.append(File(f"{documents.statement_name(own)}.csv", lines, (own.party,)))
        return self.calculation(book, files, [*month.statements, *month.lines, *month.controls, *indicators])

    def publish(self, run: Run, at: datetime) -> None:
        if any(run.arguments[name] != now for name, now in statements.baseline(run.period).items()):
            raise PortalError(
                "Another month of this winter was published since this run began. Start a new run."
            )
        self.send_outputs(run, at)
        for own in ContractMonth.objects.filter(run=run):
            self.send(
                run, f"{documents.statement_name(own)}.pdf", documents.statement_pdf(own), own.party, at
            )
            notices.notify(
                [own.party],
                f"The statement of {own.contract} for {run.period:%Y-%m} is published",
                f"Its amount is {amounts.eur(own.amount_cents)} EUR. A positive amount is paid to you.",
                url=own.get_absolute_url(),
                at=at,
            )

    def review(self, run: Run) -> dict[str, Any]:
        found = list(ContractMonth.objects.filter(run=run).order_by("contract"))
        return {
            "statements": found,
            "indicators": Indicator.objects.filter(run=run),
            "total": sum(each.amount_cents for each in found),
            "penalties": sum(each.penalties_cents for each in found),
        }
