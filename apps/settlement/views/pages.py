"""A month's readiness, and the way from an invoice to its quarter-hours and their files."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.contracts.models import OPERATORS
from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar, quarters, slots
from apps.core.templatetags import portal
from apps.core.views import downloads
from apps.core.views import steps as core_steps
from apps.core.views.middleware import actor_of
from apps.exchange.models import Message
from apps.exchange.services import archive, kinds
from apps.runs.models import Flag, Run
from apps.settlement.models import Account, Balance, Invoice, Standing
from apps.settlement.rules import balances, prices, series
from apps.settlement.services import invoicing, published, readiness, review
from apps.settlement.views import steps

MONTH_ROLES = (Role.POWER_COORDINATOR, *OPERATORS)


def find_month(actor: Actor, text: str) -> date:
    actor.require(Level.VIEWER, "see the settlement", *MONTH_ROLES)
    try:
        return calendar.parse_month(text)
    except ValueError:
        raise Http404 from None


def find_balance(actor: Actor, pk: int) -> Balance:
    return get_object_or_404(Balance.objects.visible_to(actor).select_related("run", "party"), pk=pk)


def latest(request: HttpRequest) -> HttpResponse:
    """The month that has just ended."""
    asked = request.GET.get("month") or f"{calendar.add_months(quarters.day_of(timezone.now()), -1):%Y-%m}"
    return redirect("power-month", f"{find_month(actor_of(request), asked):%Y-%m}")


def month(request: HttpRequest, month: str) -> HttpResponse:
    first = find_month(actor := actor_of(request), month)
    items = readiness.items(first, actor)
    context = {
        "month": first,
        "name": calendar.month_name(first),
        "before": calendar.add_months(first, -1),
        "after": calendar.add_months(first, 1),
        "items": items,
        "lacking": sum(bool(each.detail) for each in items),
        "is_staff": actor.has_role(Role.POWER_COORDINATOR),
        "is_invoiced": published.is_invoiced(first),
        "runs": Run.objects.visible_to(actor).filter(job=published.JOB, period=first),
    }
    return render(request, "settlement/month.html", context)


def _files(actor: Actor, revisions: Iterable[int], day: date | None = None) -> list[dict[str, Any]]:
    """Another party's file is named by its sender and time only: it holds other perimeters' figures too."""
    files = Message.objects.filter(revision__in=set(revisions)).order_by("at", "id")
    if day:
        files = files.exclude(id__in=files.filter(kind="ess").exclude(period=day))
    visible = set(files.visible_to(actor).values_list("id", flat=True))
    return [
        {"file": each, "title": kinds.named(each.kind).title, "is_visible": each.id in visible}
        for each in files
    ]


def balance(request: HttpRequest, pk: int) -> HttpResponse:
    found = find_balance(actor := actor_of(request), pk)
    flags = Flag.objects.visible_to(actor).filter(run=found.run, audience__contains=[found.party_id])
    others = Balance.objects.filter(run=found.run).exclude(id=found.id).values("perimeter")
    context = {
        "balance": found,
        "name": calendar.month_name(found.month),
        "invoice": review.invoice_of(found),
        "successor": Balance.objects.visible_to(actor)
        .filter(run__supersedes=found.run, perimeter=found.perimeter)
        .first(),
        "control": invoicing.control_name(found.perimeter, found.month),
        "draft": invoicing.draft_name(found.perimeter, found.month),
        "chart": review.chart(found.month, "MW", 6, {_("Adjustment"): found.adjustment}),
        "price_chart": review.chart(found.month, "EUR/MWh", prices.PLACES, {_("Price"): found.prices}),
        "accounts": [
            (
                account.label,
                series.wh(getattr(found, account)),
                [each for each in found.entries if each.account == account],
            )
            for account in Account
        ],
        "net_wh": series.wh(found.adjustment),
        "days": review.days(found),
        "flags": flags.exclude(subject__in=others),
    }
    return render(request, "settlement/balance.html", context)


def balance_day(request: HttpRequest, pk: int, day: int) -> HttpResponse:
    found = find_balance(actor := actor_of(request), pk)
    days = series.each_day(found.month)
    if not 1 <= day <= len(days):
        raise Http404
    (chosen, hours), entries = days[day - 1], found.entries
    signs: dict[str, int] = {
        Account.CONSUMPTION: 1,
        Account.INJECTION: -1,
        Account.NOMINATED_OUT: 1,
        Account.NOMINATED_IN: -1,
    }
    rows = [
        {
            "clock": clock,
            "terms": [portal.shown(signs[each.account] * int(each.values[at]), 3) for each in entries],
            "kwh": portal.shown(25 * int(found.adjustment[at]), 5),
            "price": portal.shown(int(found.prices[at]), prices.PLACES, 2),
            "rate": int(found.rates[at]),
            "cents": balances.cents(
                *(each[at : at + 1] for each in (found.adjustment, found.prices, found.rates))
            ),
        }
        for at, clock in enumerate(slots.clocks(chosen), hours.start)
    ]
    revisions = [
        *(revision for each in entries for revision in each.revisions),
        *review.price_revisions(found),
    ]
    context = {
        "balance": found,
        "name": calendar.month_name(found.month),
        "day_name": calendar.day_name(chosen),
        "entries": entries,
        "rows": rows,
        "files": _files(actor, revisions, chosen),
        "before": day - 1,
        "after": day + 1 if day < len(days) else 0,
    }
    return render(request, "settlement/balance_day.html", context)


def invoice(request: HttpRequest, number: str) -> HttpResponse:
    found = steps.find_invoice(actor := actor_of(request), number)
    context = {
        "invoice": found,
        "standing": Standing(found.state),
        "name": calendar.month_name(found.month),
        "related": Invoice.objects.filter(
            party=found.party, perimeter=found.perimeter, month=found.month
        ).exclude(id=found.id),
        "control": invoicing.control_name(found.perimeter, found.month),
        "buttons": core_steps.buttons(steps.ON_AN_INVOICE, found, actor, found.number),
    }
    return render(request, "settlement/invoice.html", context)


def document(message: Message) -> HttpResponseBase:
    return downloads.attachment(message.name, archive.read(message.blob))


def invoice_pdf(request: HttpRequest, number: str) -> HttpResponseBase:
    return document(steps.find_invoice(actor_of(request), number).document)


def notice(request: HttpRequest, pk: int) -> HttpResponse:
    found = steps.find_notice(actor := actor_of(request), pk)
    context = {
        "notice": found,
        "penalties": found.penalties.select_related("added", "retired").order_by("id"),
        "buttons": core_steps.buttons(steps.ON_A_NOTICE, found, actor, found.id),
    }
    return render(request, "settlement/notice.html", context)


def notice_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    return document(steps.find_notice(actor_of(request), pk).document)
