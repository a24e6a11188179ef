"""The overview, a tender and a unit."""

from typing import Any

from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.models import Level, Role
from apps.core.rules import calendar, quarters
from apps.core.views import steps
from apps.core.views.middleware import actor_of
from apps.reserve import models
from apps.reserve.files import register
from apps.reserve.rules import certification, units
from apps.reserve.services import certifying, selecting
from apps.reserve.services.book import Book
from apps.reserve.views import common, entries
from apps.runs.models import Flag, Run

DAY_TYPES = {
    certification.SUNDAY: _("Sunday"),
    certification.SATURDAY: _("Saturday"),
    certification.WORKDAY: _("Working day"),
}
TABLE_ROWS = {
    "november": _("November"),
    "december": _("December"),
    "january": _("January"),
    "february": _("February"),
    "march": _("March"),
    certification.CHRISTMAS: _("Christmas to New Year"),
    certification.HOLIDAYS: _("Other Christmas holidays"),
}


def overview(request: HttpRequest) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    actor.require(Level.VIEWER, "see the strategic reserve", *models.CONCERNED)
    today = quarters.day_of(now)
    winter = units.coming_winter(today)
    contracts = [
        each
        for each in models.Contract.objects.current().visible_to(actor).order_by("contract")
        if each.covers(winter)
    ]
    stated = models.ContractMonth.objects.visible_to(actor).binding()
    months = [calendar.add_months(today, -back) for back in range(1, 13)]
    context = {
        "winter": winter,
        "contracts": contracts,
        "contracted_w": sum(each.w for each in contracts),
        "last": stated.values("month").annotate(cents=Sum("amount_cents")).order_by("month").last(),
        "activations": models.Activation.objects.current()
        .visible_to(actor)
        .filter(state__in=models.OPEN)
        .order_by("start"),
        "tenders": models.sealed().filter(closes_at__gt=now).order_by("closes_at"),
        "months": [each for each in months if units.winter_of(each) is not None]
        if actor.has_role(*models.STAFF)
        else [],
        "buttons": steps.buttons([entries.NEW_PLANT, entries.NEW_PORTFOLIO, entries.NEW_TENDER], None, actor),
    }
    return render(request, "reserve/overview.html", context)


def tender(request: HttpRequest, tender: str) -> HttpResponse:
    actor = actor_of(request)
    first = common.find_tender(actor, tender=tender)
    offers = models.Offer.objects.current().filter(tender=tender)
    held = models.Tender.objects.current().filter(tender=tender).first()
    standings = (
        models.Standing.objects.visible_to(actor)
        .binding()
        .filter(tender=tender)
        .order_by("-selected_w", "offer")
    )
    is_open, is_staff = held is not None and held.closes_at > timezone.now(), actor.has_role(*models.STAFF)
    buttons = [entries.BID] * is_open + [entries.CLOSING, entries.EXCLUSION]
    context = {
        "name": tender,
        "held": held,
        "is_open": is_open,
        "is_staff": is_staff,
        "needs": models.Need.objects.current().filter(tender=tender).order_by("winter"),
        "offers": offers.visible_to(actor).order_by("offer"),
        "received": offers.count() if is_staff else None,
        "standings": standings,
        "selected_w": sum(each.selected_w for each in standings),
        "exclusions": models.Exclusion.objects.current().visible_to(actor).filter(tender=tender),
        "runs": Run.objects.visible_to(actor).filter(job__in=[certifying.JOB, selecting.JOB], variant=tender),
        "buttons": steps.buttons(buttons, first, actor, tender),
        "may_bid": is_open and actor.can_edit and Role.RESERVE_PROVIDER in actor.roles,
    }
    return render(request, "reserve/tender.html", context)


def unit(request: HttpRequest, unit: str) -> HttpResponse:
    actor = actor_of(request)
    own = common.find_unit(actor, unit=unit)
    is_plant = isinstance(own, models.Plant)
    offered = [entries.PLANT] if is_plant else [entries.NEW_POINT, entries.PORTFOLIO, entries.UNUSUAL_DAY]
    context: dict[str, Any] = {
        "unit": own,
        "is_plant": is_plant,
        "facts": common.described(register.PLANTS if is_plant else register.PORTFOLIOS, own, but=["unit"]),
        "points": models.DeliveryPoint.objects.current().filter(unit=unit).order_by("point"),
        "contracts": models.Contract.objects.current().visible_to(actor).filter(unit=unit),
        "unusual": models.UnusualDay.objects.current().filter(unit=unit).order_by("day"),
        "buttons": steps.buttons(offered, own, actor, unit),
    }
    certificates = models.Certificate.objects.visible_to(actor).binding().filter(unit=unit)
    if not is_plant and (certificate := certificates.order_by("run").last()):
        cells = {(row, column): (percent, w) for row, column, _hours, percent, w in certificate.periods}
        context |= {
            "certificate": certificate,
            "is_void": certificate.fingerprint != certifying.fingerprint(Book(), own),
            "heads": [(DAY_TYPES[kind], low, high) for kind, low, high in certification.COLUMNS],
            "table": [
                (label, [cells.get((row, column)) for column in range(len(certification.COLUMNS))])
                for row, label in TABLE_ROWS.items()
            ],
            "flags": Flag.objects.visible_to(actor).filter(run=certificate.run_id, subject=unit),
        }
    return render(request, "reserve/unit.html", context)
