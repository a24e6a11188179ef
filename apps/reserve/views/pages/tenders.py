"""The overview, and a tender."""

from typing import Any

from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar, quarters
from apps.core.views import downloads, steps
from apps.core.views.middleware import actor_of
from apps.core.views.twins import ScaledColumn
from apps.reserve import models
from apps.reserve.files import tenders
from apps.reserve.rules import units
from apps.reserve.services import certifying, documents, selecting
from apps.reserve.services.book import Book
from apps.reserve.services.valuing import Valuer
from apps.reserve.views import common, panels
from apps.reserve.views.labels import CHOICES, LABELS
from apps.reserve.views.lists.making import columns_of, euros, name
from apps.reserve.views.lists.tenders import BOUNDS, PRICES
from apps.reserve.views.steps.tenders import (
    BID,
    CLOSING,
    COLD_DAY,
    DECREE,
    EXCLUSION,
    NEED,
    NEW_TENDER,
    OFFER,
)
from apps.reserve.views.steps.units import NEW_PLANT, NEW_PORTFOLIO
from apps.runs.models import Run


def overview(request: HttpRequest) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    actor.require(Level.VIEWER, "see the strategic reserve", *models.CONCERNED, Role.POWER_BRP)
    if not actor.has_role(*models.CONCERNED):
        return redirect("reserve-corrections")
    today = quarters.day_of(now)
    winter = units.coming_winter(today)
    signed = models.Contract.objects.current().visible_to(actor).order_by("contract")
    contracts = [each for each in signed if each.covers(winter)]
    stated = models.ContractMonth.objects.visible_to(actor).binding()
    ahead = models.Activation.objects.current().visible_to(actor).filter(state__in=models.OPEN)
    months = [calendar.add_months(today, -back) for back in range(1, 13)]
    context = {
        "winter": winter,
        "is_staff": actor.has_role(*models.STAFF),
        "is_operating": actor.has_role(*models.OPERATING),
        "contracted_w": sum(each.w for each in contracts),
        "last": stated.values("month").annotate(cents=Sum("amount_cents")).order_by("month").last(),
        "contracts": panels.of_list(
            "contracts", contracts, without=["first_winter", "winters", "cold_start_eur"]
        ),
        "activations": panels.of_list("activations", ahead.order_by("start"), without=["party"]),
        "tenders": models.sealed().filter(closes_at__gt=now).order_by("closes_at"),
        "months": [each for each in months if units.winter_of(each) is not None],
        "buttons": steps.buttons([NEW_PLANT, NEW_PORTFOLIO, NEW_TENDER], None, actor),
    }
    return render(request, "reserve/overview.html", context)


def valuer(tender: str) -> Valuer:
    book = Book()
    first = book.rows(models.Need, "winter", tender=tender)[0]
    return Valuer(book, tender, units.winter_days(first.winter)[0])


def _reference(own: Valuer) -> panels.Panel:
    rows = [
        {
            "fuel": CHOICES[fuel],
            "price": units.rounded(quote.fuel * 10**4),
            "co2": units.rounded(quote.co2 * 100),
        }
        for fuel, quote in own.references().items()
    ]
    columns = {
        "fuel": name(LABELS["fuel"]),
        "price": ScaledColumn(_("Price, EUR/GJ"), "price", 4),
        "co2": euros(_("CO2, EUR/t"), "co2"),
    }
    return panels.of_columns(_("Reference fuel prices"), rows, columns, "?export=")


def _tables(actor: Actor, tender: str, may_bid: bool) -> list[panels.Panel]:
    def panel(title: str, kind: Any, *names: str, link: Any = False) -> panels.Panel:
        rows = kind.model.objects.current().visible_to(actor).filter(tender=tender)
        columns = columns_of(kind, *names, link=link)
        return panels.of_table(title, rows.order_by(columns[names[0]].accessor), kind, columns)

    def offer_form(record: models.Offer) -> str | None:
        return reverse(OFFER.name, args=[tender, record.offer]) if may_bid else None

    def need_form(record: models.Need) -> str | None:
        may_change = actor.can_edit and actor.has_role(*models.STAFF)
        return reverse(NEED.name, args=[tender, record.winter]) if may_change else None

    conditions = ("divisible", "exclusive_groups", "requires")
    imposed = ("mw", "reservation_eur_mw_h", "cold_start_eur", "hot_start_eur", "variable_eur_mwh")
    scenario = ("cold_starts", "hot_starts", "activation_hours")
    return [
        panel(_("Offers"), tenders.OFFERS, "offer", "unit", "kind", *PRICES, *conditions, link=offer_form),
        panel(_("Offers that are left out"), tenders.EXCLUSIONS, "offer", "reason"),
        panel(_("Imposed by decree"), tenders.DECREES, "offer", "decree", *imposed),
        panel(_("Needs"), tenders.NEEDS, "winter", *BOUNDS, *scenario, link=need_form),
    ]


def tender(request: HttpRequest, tender: str) -> HttpResponseBase:
    actor = actor_of(request)
    first, prices = common.find_tender(actor, tender=tender), valuer(tender)
    if extension := request.GET.get("export"):
        rows = documents.reference_rows(prices.references())
        return downloads.sheet(f"reserve_reference_{tender}", extension, documents.REFERENCE, rows)
    held = models.Tender.objects.current().filter(tender=tender).first()
    is_open, is_staff = held is not None and held.closes_at > timezone.now(), actor.has_role(*models.STAFF)
    offers = models.Offer.objects.current().filter(tender=tender)
    standings = models.Standing.objects.visible_to(actor).binding().filter(tender=tender)
    may_bid = is_open and actor.can_edit and Role.RESERVE_PROVIDER in actor.roles
    offered = [BID, CLOSING, COLD_DAY] if is_open else [EXCLUSION, DECREE, CLOSING, COLD_DAY]
    context = {
        "name": tender,
        "held": held,
        "is_open": is_open,
        "is_staff": is_staff,
        "need": models.Need.objects.current().filter(tender=tender).earliest("winter"),
        "offers": (offers if is_staff else offers.visible_to(actor)).count(),
        "standings": standings.order_by("-selected_w", "offer"),
        "selected_w": sum(each.selected_w for each in standings),
        "panels": [*_tables(actor, tender, may_bid), _reference(prices)],
        "cold_days": ", ".join(map(str, prices.cold_days)),
        "runs": Run.objects.visible_to(actor).filter(job__in=[certifying.JOB, selecting.JOB], variant=tender),
        "buttons": steps.buttons(offered, first, actor, tender),
    }
    return render(request, "reserve/tender.html", context)
