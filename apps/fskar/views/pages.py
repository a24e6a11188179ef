"""A month at a glance, an amount explained, and the public page of prices."""

import re
from datetime import date
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.models import Level, Role
from apps.core.rules import calendar, quarters
from apps.core.templatetags.portal import shown
from apps.core.views import downloads
from apps.core.views.middleware import actor_of
from apps.fskar.jobs import DayOptions, MonthOptions
from apps.fskar.models import STAFF, AreaAccount, SettledDay, TsoStatement
from apps.fskar.services import explaining, standing, statements
from apps.fskar.views import scatter
from apps.runs.models import Flag
from apps.transparency.views import caching


def _chart(rows: list[explaining.Quarter], unit: str, kind: str, **labels: str) -> dict[str, Any]:
    return {
        "unit": unit,
        "times": [row.start.timestamp() for row in rows],
        "series": [
            {
                "label": label,
                "kind": kind,
                "values": [row.values[name] / 10 ** explaining.ACCOUNT_COLUMNS[name] for row in rows],
            }
            for name, label in labels.items()
        ],
    }


def _sheet(stem: str, extension: str, rows: list[dict[str, object]]) -> HttpResponseBase:
    return downloads.sheet(stem, extension, list(rows[0]), [list(row.values()) for row in rows])


def month(request: HttpRequest) -> HttpResponse:
    actor, today = actor_of(request), quarters.day_of(timezone.now())
    actor.require(Level.VIEWER, "see the settlement between TSOs", Role.TSO, *STAFF)
    form = MonthOptions(request.GET if "month" in request.GET else None)
    latest = form.cleaned_data["month"] if form.is_valid() else standing.last_measured_day()
    first = (latest or today).replace(day=1)
    end = calendar.add_months(first, 1)
    days = standing.days(first, end, actor, today=today)
    cents = {each.day: each.cents for each in days if each.cents is not None}
    every_day = calendar.days(first, end)
    series = {"label": _("Amount"), "kind": "bars", "values": [cents.get(day, 0) / 100 for day in every_day]}
    context = {
        "form": form,
        "month": first,
        "before": calendar.add_months(first, -1),
        "after": end,
        "is_staff": actor.has_role(*STAFF),
        "days": days[::-1],
        "total": sum(cents.values()),
        "settled": len(cents),
        "blocked": sum(bool(each.faults) for each in days),
        "corrected": sum(each.is_corrected for each in days),
        "is_complete": end <= today and not any(each.faults for each in days),
        "statements": TsoStatement.objects.visible_to(actor)
        .filter(run=statements.published(first))
        .order_by("tso"),
        "chart": {
            "unit": "EUR",
            "times": [quarters.midnight(day).timestamp() for day in every_day],
            "series": [series],
        },
    }
    return render(request, "fskar/month.html", context)


def account(request: HttpRequest, pk: int) -> HttpResponseBase:
    actor = actor_of(request)
    own = get_object_or_404(AreaAccount.objects.visible_to(actor), pk=pk)
    rows = explaining.account(own)
    if extension := request.GET.get("export"):
        area = re.sub(r"[^\w.-]+", "-", own.area).strip("-")
        return _sheet(f"fskar_{area}_{own.day:%Y%m%d}", extension, [row.written() for row in rows])
    versions = AreaAccount.objects.visible_to(actor).filter(area=own.area, day=own.day).select_related("run")
    links = explaining.link_totals(explaining.links(own))
    places = {
        name: decimals
        for name, decimals in explaining.ACCOUNT_COLUMNS.items()
        if links or name not in explaining.LINK_COLUMNS
    }
    context = {
        "account": own,
        "k": shown(own.k_kw_per_hz, 3, 0),
        "rows": [(row, [shown(row.values[name], places[name]) for name in places]) for row in rows],
        "links": links,
        "is_staff": actor.has_role(*STAFF),
        "energy": _chart(rows, "MWh", "step", fcp_mwh=_("Containment"), unintended_mwh=_("Unintended")),
        "amounts": _chart(rows, "EUR", "bars", amount_eur=_("Amount")),
        "versions": versions.order_by("-run"),
        "binding": versions.binding().first(),
        "flags": Flag.objects.visible_to(actor).filter(run=own.run_id, detail__contains=str(own.day)),
        "files": explaining.sources(own, actor),
    }
    return render(request, "fskar/account.html", context)


def blocks(request: HttpRequest, pk: int) -> HttpResponseBase:
    actor = actor_of(request)
    own = get_object_or_404(AreaAccount.objects.visible_to(actor), pk=pk)
    rows = explaining.blocks(own, actor)
    return _sheet(f"fskar_blocks_{own.day:%Y%m%d}", request.GET.get("export", "csv"), rows)


def statement(request: HttpRequest, pk: int) -> HttpResponseBase:
    actor = actor_of(request)
    own = get_object_or_404(TsoStatement.objects.visible_to(actor), pk=pk)
    if request.GET.get("export") == "pdf":
        return downloads.attachment(f"{own.file_stem}.pdf", statements.document(own))
    later = TsoStatement.objects.visible_to(actor).filter(tso=own.tso, run__supersedes=own.run_id)
    context = {
        "statement": own,
        "accounts": AreaAccount.objects.filter(run=own.run_id, tso=own.tso).order_by("day", "area"),
        "flags": Flag.objects.filter(run=own.run_id, audience__contains=[own.tso]),
        "links": statements.links(own),
        "later": later.first(),
    }
    return render(request, "fskar/statement.html", context)


@login_not_required
@caching.tagged
def prices(request: HttpRequest) -> HttpResponse:
    form = DayOptions(request.GET if request.GET.get("day") else None)
    days = SettledDay.objects.binding().order_by("day")
    asked: date | None = form.cleaned_data["day"] if form.is_valid() else None
    day = (days.filter(day=asked) if asked else days).last()
    context: dict[str, Any] = {"form": form, "day": day, "asked": asked}
    if day:
        rows = explaining.prices(day)
        context |= {
            "before": days.filter(day__lt=day.day).last(),
            "after": days.filter(day__gt=day.day).first(),
            "lowest": int(day.price.min()),
            "highest": int(day.price.max()),
            "moved": int((day.component != 0).sum()),
            "plot": scatter.plot(rows),
            "prices": _chart(
                rows,
                "EUR/MWh",
                "step",
                eur_per_mwh=_("Settlement price"),
                reference_eur_mwh=_("Reference price"),
            ),
            "frequency": _chart(rows, "mHz", "step", deviation_mhz=_("Frequency deviation")),
        }
    return render(request, "fskar/prices.html", context)
