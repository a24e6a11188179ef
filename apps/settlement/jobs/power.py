"""The power job: one month's adjustments and invoices."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from typing import Any

from django import forms

from apps.contracts.services.market import Market
from apps.core.models import Role
from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.exchange.services import archive
from apps.runs.models import Run
from apps.runs.services.options import MonthField
from apps.runs.services.registry import Calculation, File, Job, Order, Progress
from apps.settlement.jobs import outputs
from apps.settlement.services import documents, invoicing, published, review, sanctions, settling
from apps.settlement.services.month import Month


class PowerOptions(forms.Form):
    month = MonthField(help_text="the delivery month, like 2025-12")


class PowerJob(Job):
    name = published.JOB
    help = "Settles a month of electricity: each perimeter's adjustments and its invoice."
    staff = Role.POWER_COORDINATOR
    form = PowerOptions
    review_template = "settlement/review.html"

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        month = options["month"]
        earlier = published.runs().filter(period__year__gte=month.year - 1, period__lt=month)
        parties = {each.party for each in Market().perimeters.values()}
        arguments = {
            "earlier": sorted(earlier.values_list("id", flat=True)),
            "letterheads": {party.id: asdict(invoicing.letterhead(party)) for party in parties},
        }
        return Order(f"Electricity, {calendar.month_name(month)}", month, "", arguments)

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        month = Month(run.period, run.revision)
        settled = settling.settle(month, run.arguments["earlier"], progress)
        progress(80, "Writing the files")
        files = [
            outputs.statement(settled),
            outputs.adjustments(settled, month.first),
            outputs.area(settled, month.first),
            outputs.matrix(month.entries),
        ]
        for balance in settled.balances:
            head = documents.Letterhead(**run.arguments["letterheads"][balance.party_id])
            draft = documents.invoice(balance, head, month.parameters)
            files += [
                File(invoicing.draft_name(balance.perimeter, month.first), draft),
                outputs.control_data(balance),
            ]
            balance.run = run
        for entry in month.entries:
            entry.run, entry.audience = run, month.holders(entry.perimeter)
        return Calculation(
            files, month.flags, [*settled.balances, *month.entries], month.sources, month.parameters.used
        )

    def publish(self, run: Run, at: datetime) -> None:
        if sanctions.decided_since(run):
            raise PortalError(
                "A penalty of this month was applied or lifted since this run began. Start a new run."
            )
        invoicing.issue(run, at)

    def issued(self, run: Run) -> list[File]:
        return [
            File(invoicing.draft_name(eic, run.period), archive.read(each.document.blob))
            for eic, each in invoicing.standing(run.period).items()
        ]

    def review(self, run: Run) -> dict[str, Any]:
        return review.summary(run)
