"""A plant or a portfolio, with its certificate."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.views import downloads, steps
from apps.core.views.middleware import actor_of
from apps.reserve import models
from apps.reserve.files import operation, register
from apps.reserve.rules import certification
from apps.reserve.services import certifying, documents
from apps.reserve.services.book import Book
from apps.reserve.views import common, fields, panels
from apps.reserve.views.labels import BRP
from apps.reserve.views.lists.making import columns_of, name
from apps.reserve.views.steps.units import OF_A_PLANT, OF_A_PORTFOLIO, POINT
from apps.runs.models import Flag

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


def _tables(actor: Actor, unit: str) -> list[panels.Panel]:
    def point_form(record: models.DeliveryPoint) -> str | None:
        return reverse(POINT.name, args=[unit, record.point]) if actor.can_edit else None

    def panel(title: Any, kind: Any, columns: Any, *order: str, **where: Any) -> panels.Panel:
        rows = kind.model.objects.current().visible_to(actor).filter(**where).order_by(*order)
        return panels.of_table(title, rows, kind, columns)

    names = list(models.DeliveryPoint.objects.current().filter(unit=unit).values_list("point", flat=True))
    points = columns_of(register.POINTS, "point", "kind", "limit_mw", "max_mw", "consent", link=point_form)
    tests = columns_of(register.COMBINED_TESTS, "point", "service", "date", "passed", "findings")
    perimeters = {**columns_of(operation.PERIMETERS, "meter", "valid_from"), "party": name(BRP, "party_id")}
    days = columns_of(register.UNUSUAL_DAYS, "date", "reason")
    contracts = (
        models.Contract.objects.current().visible_to(actor).filter(unit=unit).order_by("-first_winter")
    )
    return [
        panel(_("Delivery points"), register.POINTS, points, "point", unit=unit),
        panels.of_list("contracts", contracts, without=["party", "unit", "kind"]),
        panel(_("Combined tests"), register.COMBINED_TESTS, tests, "-day", point__in=names),
        panel(
            _("Balance perimeters"),
            operation.PERIMETERS,
            perimeters,
            "meter",
            "-valid_from",
            meter__in=[unit, *names],
        ),
        panel(_("Days left out of baselines"), register.UNUSUAL_DAYS, days, "day", unit=unit),
    ]


def _certified(actor: Actor, own: models.Portfolio, certificate: models.Certificate) -> dict[str, Any]:
    cells = {(row, column): (percent, w) for row, column, _hours, percent, w in certificate.periods}
    return {
        "certificate": certificate,
        "is_void": certificate.fingerprint != certifying.fingerprint(Book(), own),
        "heads": [
            {"day": DAY_TYPES[kind], "low": low, "high": high} for kind, low, high in certification.COLUMNS
        ],
        "table": [
            (label, [cells.get((row, column)) for column in range(len(certification.COLUMNS))])
            for row, label in TABLE_ROWS.items()
        ],
        "flags": Flag.objects.visible_to(actor).filter(run=certificate.run_id, subject=own.unit),
    }


def unit(request: HttpRequest, unit: str) -> HttpResponseBase:
    actor = actor_of(request)
    own = common.find_unit(actor, unit=unit)
    is_plant = isinstance(own, models.Plant)
    certificates = models.Certificate.objects.visible_to(actor).binding().filter(unit=unit)
    certificate = None if is_plant else certificates.order_by("run").last()
    if certificate and (extension := request.GET.get("export")):
        rows = documents.period_rows(certificate)
        return downloads.sheet(f"reserve_certificate_{unit}", extension, documents.PERIOD, rows)
    context = {
        "unit": own,
        "is_plant": is_plant,
        "facts": fields.described(register.PLANTS if is_plant else register.PORTFOLIOS, own, but=["unit"]),
        "panels": _tables(actor, unit),
        "buttons": steps.buttons(OF_A_PLANT if is_plant else OF_A_PORTFOLIO, own, actor, unit),
        **(_certified(actor, own, certificate) if certificate else {}),
    }
    return render(request, "reserve/unit.html", context)
