"""Aggregates to send, months to settle and invoices to pay."""

from collections.abc import Iterator
from datetime import date, datetime

from django.urls import reverse

from apps.contracts.models import OPERATORS
from apps.core.models import Actor, Role
from apps.core.rules import amounts, calendar, quarters
from apps.core.rules.words import listed
from apps.core.services import agenda
from apps.core.services.parameters import Parameters
from apps.nominations.models import OpenDay
from apps.settlement.models import FormalNotice, Invoice, Penalty, Standing
from apps.settlement.parameters import CONTROL_DAY
from apps.settlement.services import published, readiness, sanctions

MONTHS_WATCHED = 3


def _url(month: date) -> str:
    return reverse("power-month", args=[f"{month:%Y-%m}"])


@agenda.source
def months(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    """Only recent months in which somebody nominated."""
    if not actor.has_role(Role.POWER_COORDINATOR, *OPERATORS):
        return
    today = quarters.day_of(at)
    recent = OpenDay.objects.filter(
        day__gte=calendar.add_months(today, -MONTHS_WATCHED), day__lt=today.replace(day=1)
    )
    for month in recent.dates("day", "month"):
        if published.is_invoiced(month):
            continue
        name, lacking = (
            calendar.month_name(month),
            [each for each in readiness.items(month, actor) if each.detail],
        )
        if actor.has_role(Role.POWER_COORDINATOR):
            due = calendar.working_day(calendar.add_months(month, 1), Parameters().get(CONTROL_DAY, month))
            detail = (
                f"Data are missing from {listed(sorted({each.party for each in lacking}))}."
                if lacking
                else ""
            )
            yield agenda.Todo(f"Settle the electricity of {name}", _url(month), due, detail)
        elif lacking:
            yield agenda.Todo(
                f"Send the measurements of {name}",
                _url(month),
                lacking[0].due,
                listed(each.kind for each in lacking),
            )


@agenda.source
def invoices(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    is_staff = actor.has_role(Role.POWER_COORDINATOR)
    if not is_staff and not actor.has_role(Role.POWER_BRP, *OPERATORS):
        return
    states = [Standing.OVERDUE, Standing.PAYABLE if is_staff else Standing.OPEN]
    for each in Invoice.objects.visible_to(actor).having(states, quarters.day_of(at))[:20]:
        if not is_staff:
            title = f"Pay invoice {each}"
        else:
            title = (
                f"Pay out invoice {each}" if each.open_cents < 0 else f"Follow up the overdue invoice {each}"
            )
        yield agenda.Todo(
            title,
            each.get_absolute_url(),
            each.due_on,
            f"{each.perimeter}: {amounts.eur(abs(each.open_cents))} EUR",
        )


@agenda.source
def abuse(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if not actor.has_role(Role.POWER_COORDINATOR):
        return
    since = calendar.add_months(quarters.day_of(at), -MONTHS_WATCHED)
    found = set(
        sanctions.findings(actor).filter(run__period__gte=since).values_list("subject", "run__period")
    )
    sent = list(FormalNotice.objects.filter(end__gt=since))
    if unanswered := {
        eic
        for eic, month in found
        if not any(
            n.perimeter == eic and n.start < calendar.add_months(month, 1) and n.end > month for n in sent
        )
    }:
        yield agenda.Todo(
            "Decide on the findings of abuse", reverse("power-findings"), detail=listed(sorted(unanswered))
        )
    if earliest := Penalty.objects.order_by("notice__start").values_list("notice__start", flat=True).first():
        for run in published.runs().filter(period__gte=earliest.replace(day=1)):
            if sanctions.decided_since(run):
                yield agenda.Todo(
                    f"Run {calendar.month_name(run.period)} again for its penalties", _url(run.period)
                )
