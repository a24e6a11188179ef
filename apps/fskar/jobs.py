"""The daily settlement, and the month that is billed."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django import forms
from django.db.models import Sum

from apps.core.models import Role
from apps.core.rules import amounts, calendar, sheets
from apps.core.rules.errors import PortalError
from apps.fskar.models import AreaAccount, LinkAccount, SettledDay, TsoStatement
from apps.fskar.services import areas, explaining, settling, statements
from apps.runs.models import Run
from apps.runs.services import registry
from apps.runs.services.options import DayField, MonthField
from apps.runs.services.registry import Calculation, File, Job, Order, Progress


class DayOptions(forms.Form):
    day = DayField(help_text="the day, like 2025-10-26")


class MonthOptions(forms.Form):
    month = MonthField(help_text="the month, like 2025-10")


class _Settling(Job):
    staff = Role.FSKAR_COORDINATOR
    review_template = "fskar/review.html"

    def settle(self, run: Run, end: date, progress: Progress) -> tuple[settling.Settlement, Calculation]:
        progress(10, "Checking and settling the exchanges")
        settlement = settling.settle(run, end)
        progress(70, "Writing the files")
        files = [
            File("prices.csv", settling.prices_file(settlement.days), tuple(settlement.by_tso())),
            File("statement.csv", settling.statement_file(settlement.accounts)),
        ]
        if settlement.links:
            files.append(File("links.csv", settling.links_file(settlement.links)))
        return settlement, Calculation(
            files=files,
            flags=settlement.flags,
            results=[*settlement.days, *settlement.accounts, *settlement.links],
            sources=settlement.inputs.sources,
            parameters=settlement.inputs.parameters.used,
        )

    def publish(self, run: Run, at: datetime) -> None:
        days = SettledDay.objects.filter(run=run).values("day")
        if newer := SettledDay.objects.binding().filter(day__in=days, run__gt=run.id).first():
            raise PortalError(f"{newer.run} is newer and already published. Start a new run.")
        statements.send(run, at)

    def review(self, run: Run) -> dict[str, Any]:
        accounts = AreaAccount.objects.filter(run=run)
        sums = {f"total_{name}": Sum(name) for name, _ in settling.FIGURES.values()}
        rows: list[Any] = list(accounts.values("area").annotate(**sums).order_by("area"))
        return {
            "areas": rows,
            "links": explaining.link_totals(LinkAccount.objects.filter(run=run)),
            "paid_out": sum(max(row["total_amount_cents"], 0) for row in rows),
            "rounding": sum(row["total_amount_cents"] for row in rows),
            "statements": TsoStatement.objects.filter(run=run).order_by("tso"),
        }


class DailyJob(_Settling):
    name = statements.DAILY
    help = "Settles a day's containment, ramping and unintended energy between TSOs."
    form = DayOptions

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        return Order(
            f"FSkar, {calendar.day_name(options['day'])}", options["day"], "", {"tsos": areas.tsos()}
        )

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        settlement, calculation = self.settle(run, run.period + calendar.DAY, progress)
        calculation.files += [
            File(f"fskar_day_{tso}_{run.period:%Y%m%d}.csv", settling.statement_file(accounts), (tso,))
            for tso, accounts in settlement.by_tso().items()
        ]
        return calculation


class MonthlyJob(_Settling):
    name = statements.MONTHLY
    help = "Settles every day of a month between TSOs, and makes each one's statement."
    form = MonthOptions

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        month = options["month"]
        earlier = statements.published(month)
        arguments = {
            "tsos": areas.tsos(),
            "earlier": earlier and earlier.id,
            "daily": statements.daily_runs(month),
        }
        return Order(f"FSkar, {calendar.month_name(month)}", month, "", arguments)

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        settlement, calculation = self.settle(run, calendar.add_months(run.period, 1), progress)
        made, accounts = statements.make(run, settlement), settlement.by_tso()
        payments = [
            [each.tso, *map(amounts.eur, (each.amount_cents, each.earlier_cents or 0, each.due_cents))]
            for each in made
        ]
        calculation.results += made
        calculation.flags += statements.corrections(run, settlement)
        calculation.files += [
            File("days.csv", settling.days_file(settlement.accounts)),
            File("payments.csv", sheets.as_csv(["tso", "amount_eur", "earlier_eur", "due_eur"], payments)),
            *(
                File(f"{each.file_stem}.csv", settling.days_file(accounts.get(each.tso, [])), (each.tso,))
                for each in made
            ),
        ]
        return calculation

    def publish(self, run: Run, at: datetime) -> None:
        if run.supersedes and run.supersedes.id != run.arguments["earlier"]:
            raise PortalError(f"{run.supersedes} was published since this run began. Start a new run.")
        super().publish(run, at)


DAILY, MONTHLY = DailyJob(), MonthlyJob()
registry.register(DAILY)
registry.register(MONTHLY)
