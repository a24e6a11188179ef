"""A month's trades, and what the addresses of its pages name."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from apps.core.models import Actor, Level, Party, Role
from apps.core.rules import calendar, gasdays
from apps.core.rules.amounts import kwh, percent
from apps.core.rules.errors import Forbidden
from apps.core.rules.gasdays import GasMonth
from apps.core.views import downloads
from apps.core.views.middleware import actor_of
from apps.quantity_splits.rules.trades import Side
from apps.quantity_splits.services.editing import Slot
from apps.quantity_splits.services.overview import Overview

EXPORT = [
    "seller",
    "buyer",
    "date",
    "sold_kwh",
    "bought_kwh",
    "retained_kwh",
    "sold_percent",
    "bought_percent",
    "retained_percent",
]


def overview_for(actor: Actor, month: date) -> Overview:
    actor.require(Level.VIEWER, "see the forms", Role.GAS_SUPPLIER, Role.GAS_CLEARING)
    return Overview(GasMonth(month), actor, timezone.now())


def supplier(party_id: str) -> str:
    return get_object_or_404(Party.objects.with_role(Role.GAS_SUPPLIER), id=party_id).id


def slot_for(actor: Actor, month: date, side: str, counterpart: str) -> Slot:
    if Role.GAS_SUPPLIER not in actor.roles:
        raise Forbidden("Only a gas supplier fills in forms.")
    if side not in list(Side) or counterpart == actor.party_id:
        raise Http404
    return Slot(actor.party_id, GasMonth(month), Side(side), supplier(counterpart))


def next_month(request: HttpRequest) -> HttpResponse:
    own = overview_for(actor_of(request), calendar.add_months(gasdays.day_of(timezone.now()), 1))
    return redirect("gas-forms", own.month.first)


def month_page(request: HttpRequest, month: date) -> HttpResponseBase:
    own = overview_for(actor_of(request), month)
    if extension := request.GET.get("export"):
        return downloads.sheet(f"trades-{own.month.code}", extension, EXPORT, _exported(own))
    if request.GET.get("seller") and request.GET.get("buyer"):
        return redirect(
            "gas-decision", month, supplier(request.GET["seller"]), supplier(request.GET["buyer"])
        )
    is_supplier = Role.GAS_SUPPLIER in own.actor.roles
    return render(
        request,
        "quantity_splits/month.html",
        {
            "overview": own,
            "before": own.month.plus(-1).first,
            "after": own.month.end,
            "buyers": own.counterparts(Side.SOLD) if is_supplier else [],
            "sellers": own.counterparts(Side.BOUGHT) if is_supplier else [],
        },
    )


def _exported(own: Overview) -> list[list[Any]]:
    rows = []
    for trade in own.trades:
        sides = (trade.sold, trade.bought, trade.retained)
        for at, day in enumerate(own.month.days):
            volumes = [each and Decimal(kwh(each.daily_wh[at])) for each in sides]
            rows.append(
                [
                    trade.seller,
                    trade.buyer,
                    day,
                    *volumes,
                    *(each and Decimal(percent(each.percent)) for each in sides),
                ]
            )
    return rows
