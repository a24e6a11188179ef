"""A TSO's month: the sum of its days as stated, against what it was told before."""

from datetime import date, datetime

from apps.core.rules import amounts, calendar, pdf
from apps.core.services import notices
from apps.exchange.services import archive, outbox
from apps.fskar.models import STAFF, AreaAccount, TsoStatement
from apps.fskar.services import settling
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


def document(statement: TsoStatement) -> bytes:
    accounts = list(
        AreaAccount.objects.filter(run=statement.run_id, tso=statement.tso).order_by("day", "area")
    )
    paper = pdf.Document(
        "FSkar statement", subtitle=f"{statement.tso}, {calendar.month_name(statement.month)}"
    )
    facts = [
        ("Run", str(statement.run_id)),
        ("The month's amount", f"{amounts.eur(statement.amount_cents)} EUR"),
    ]
    if statement.earlier_cents is not None:
        facts.append(("Stated before", f"{amounts.eur(statement.earlier_cents)} EUR"))
    direction = "To be paid by" if statement.due_cents < 0 else "To be paid to"
    paper.facts([*facts, (f"{direction} {statement.tso}", f"{amounts.eur(abs(statement.due_cents))} EUR")])
    paper.table(
        ["Day", "Area", "Containment, MWh", "Ramping, MWh", "Unintended, MWh", "EUR"],
        [[each.day, each.area, *settling.figures([each])] for each in accounts],
        figures=range(2, 6),
        total=["Total", "", *settling.figures(accounts)],
    )
    paper.paragraph("Exports are positive. Ramping is settled at zero (FSkar 8(1)).", small=True)
    return paper.render()


def send(run: Run, at: datetime) -> None:
    """Each TSO gets its own outputs, and with a monthly run its statement as a document."""
    files = [
        (each.name, archive.read(each.blob), each.audience[0])
        for each in run.outputs.filter(name__startswith="fskar_").select_related("blob")
    ]
    for statement in TsoStatement.objects.filter(run=run):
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
