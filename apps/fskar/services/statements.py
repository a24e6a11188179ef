"""A TSO's month: the sum of its days as stated, against what it was told before."""

from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from apps.core.rules import amounts, calendar, pdf
from apps.core.services import language, notices
from apps.core.templatetags import portal
from apps.exchange.services import archive, outbox
from apps.fskar.models import STAFF, AreaAccount, LinkAccount, TsoStatement
from apps.fskar.services import explaining, settling
from apps.runs.models import Run
from apps.runs.rules import Flagged

DAILY, MONTHLY = "fskar", "fskar-month"


def published(month: date) -> Run | None:
    return Run.objects.published().filter(job=MONTHLY, period=month).order_by("-id").first()


def daily_runs(month: date) -> list[int]:
    runs = Run.objects.published().filter(
        job=DAILY, period__gte=month, period__lt=calendar.add_months(month, 1)
    )
    return list(runs.order_by("period", "-id").distinct("period").values_list("id", flat=True))


def make(run: Run, settlement: settling.Settlement) -> list[TsoStatement]:
    """A TSO that no longer has an area gets a statement too, which takes back the earlier one."""
    earlier = dict(
        TsoStatement.objects.filter(run=run.arguments["earlier"]).values_list("tso", "amount_cents")
    )
    accounts = settlement.by_tso()
    return [
        TsoStatement(
            run=run,
            audience=[tso],
            month=run.period,
            tso=tso,
            amount_cents=sum(each.amount_cents for each in accounts.get(tso, [])),
            earlier_cents=earlier.get(tso),
        )
        for tso in sorted(accounts.keys() | earlier.keys())
    ]


def corrections(run: Run, settlement: settling.Settlement) -> list[Flagged]:
    """The days whose amount is no longer what their daily run said (article 3(12))."""
    daily = AreaAccount.objects.filter(run__in=run.arguments["daily"])
    stated = {(day, area): cents for day, area, cents in daily.values_list("day", "area", "amount_cents")}
    return [
        Flagged(
            each.area,
            "corrected",
            f"The amount of {each.day} was {amounts.eur(before)} EUR in its daily run, and is now "
            f"{amounts.eur(each.amount_cents)} EUR.",
            tuple(each.audience),
        )
        for each in settlement.accounts
        if (before := stated.get((each.day, each.area), each.amount_cents)) != each.amount_cents
    ]


def links(statement: TsoStatement) -> QuerySet[Any]:
    days = LinkAccount.objects.filter(run=statement.run_id, audience__contains=[statement.tso])
    return explaining.link_totals(days)


def _shown(accounts: list[AreaAccount]) -> list[str]:
    *energies, cents = settling.sums(accounts)
    return [*map(portal.kwh, energies), portal.eur(cents)]


def document(statement: TsoStatement) -> bytes:
    """In the active language."""
    tso, due = statement.tso, statement.due_cents
    accounts = list(AreaAccount.objects.filter(run=statement.run_id, tso=tso).order_by("day", "area"))
    month = language.say(calendar.month_name(statement.month))
    paper = pdf.Document(_("FSkar statement"), subtitle=f"{tso}, {month}")
    figures = [(_("The month's amount"), statement.amount_cents)]
    if statement.earlier_cents is not None:
        figures.append((_("Stated before"), statement.earlier_cents))
    direction = _("To be paid by %(tso)s") if due < 0 else _("To be paid to %(tso)s")
    figures.append((direction % {"tso": tso}, abs(due)))
    paper.facts(
        [(_("Run"), statement.run_id), *((label, f"{portal.eur(cents)} EUR") for label, cents in figures)]
    )
    paper.table(
        [_("Day"), _("Area"), _("Containment, MWh"), _("Ramping, MWh"), _("Unintended, MWh"), "EUR"],
        [[each.day, each.area, *_shown([each])] for each in accounts],
        figures=range(2, 6),
        total=[_("Total"), "", *_shown(accounts)],
    )
    paper.paragraph(_("Exports are positive. Ramping is settled at zero (FSkar 8(1))."), small=True)
    if exempt := links(statement):
        paper.heading(_("Exempt HVDC links"))
        paper.paragraph(
            _(
                "Their unintended energy is settled without the frequency component. The difference is "
                "already in the first area's amount and, with the other sign, in the second's."
            )
        )
        paper.table(
            [_("Link"), _("From area"), _("To area"), _("Unintended, MWh"), _("Difference, EUR")],
            [
                [
                    row["link"],
                    row["from_area"],
                    row["to_area"],
                    portal.kwh(row["kwh"]),
                    portal.eur(row["cents"]),
                ]
                for row in exempt
            ],
            figures=(3, 4),
        )
    return paper.render()


def send(run: Run, at: datetime) -> None:
    """Each TSO gets its own outputs, and with a monthly run its statement as a document."""
    files = [
        (each.name, archive.read(each.blob), each.audience[0])
        for each in run.outputs.filter(name__startswith="fskar_").select_related("blob")
    ]
    for statement in TsoStatement.objects.filter(run=run):
        with translation.override(language.of_party(statement.tso)):
            files.append((f"{statement.file_stem}.pdf", document(statement), statement.tso))
        notices.notify(
            [statement.tso],
            f"Your FSkar statement for {calendar.month_name(run.period)} is published",
            f"Its amount is {amounts.eur(statement.amount_cents)} EUR. A positive amount is paid to you.",
            url=statement.get_absolute_url(),
            at=at,
        )
    for name, data, tso in files:
        outbox.send(
            name, data, kind="fskar_statement", sender=None, to=tso, at=at, staff=STAFF, period=run.period
        )
