"""A contract, and its statements."""

from fractions import Fraction
from typing import Any

import django_tables2 as tables
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.models import Actor
from apps.core.rules import calendar, quarters
from apps.core.views import downloads, steps
from apps.core.views.middleware import actor_of
from apps.reserve import models
from apps.reserve.files import operation, tenders
from apps.reserve.rules import units
from apps.reserve.services import documents, following
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.reserve.views import common, fields, panels
from apps.reserve.views.labels import LABELS
from apps.reserve.views.lists.making import euros
from apps.reserve.views.steps.contracts import ANSWERS, OF_A_CONTRACT
from apps.runs.models import Flag

WEEKS_SHOWN = 6


def seen_terms(actor: Actor, name: str) -> Terms:
    """Without the activations that this party has not been told of."""
    terms = Terms.named(Book(), name)
    terms.activations = list(
        models.Activation.objects.current().visible_to(actor).filter(contract=name).order_by("-start")
    )
    return terms


def _nominations(terms: Terms) -> dict[str, Any] | None:
    """From yesterday to the day after tomorrow."""
    own, start = terms.contract, quarters.midnight(quarters.day_of(timezone.now()) - calendar.DAY)
    (pmax,) = terms.book.series(models.Nomination, start, start + 4 * calendar.DAY, "pmax_w", unit=own.unit)
    if not pmax.known.any():
        return None
    nominated = pmax.listed()
    return common.chart(start, {_("Contracted"): [own.w] * len(nominated), _("Nominated"): nominated})


def _weeks(terms: Terms) -> panels.Panel:
    columns = {
        "monday": tables.DateColumn("Y-m-d", verbose_name=LABELS["week"]),
        "formula": euros(_("By the contract, EUR/MWh"), "formula"),
        "incremental": euros(LABELS["incremental_eur_mwh"], "incremental"),
        "decremental": euros(LABELS["decremental_eur_mwh"], "decremental"),
    }
    weeks = following.weeks(terms, timezone.now())[:WEEKS_SHOWN]
    return panels.of_table(_("Week-ahead prices"), weeks, operation.WEEK_PRICES, columns)


def contract(request: HttpRequest, contract: str) -> HttpResponse:
    actor = actor_of(request)
    own = common.find_contract(actor, contract=contract)
    terms = seen_terms(actor, contract)
    has_unit = own.unit in terms.book.units
    is_plant = has_unit and own.kind == units.SGR
    outages = models.Outage.objects.current().filter(contract=contract).order_by("-start")
    statements = models.ContractMonth.objects.visible_to(actor).binding().filter(contract=contract)
    known: dict[str, Any] = {"without": ["contract", "party", "run"], "contract": contract}
    context = {
        "contract": own,
        "has_unit": has_unit,
        "lacks_points": has_unit and not is_plant and not terms.book.points(own.unit),
        "facts": fields.described(tenders.CONTRACTS, own, but=["contract", "unit", "kind"]),
        "is_by_formula": is_plant and terms.costs is not None,
        "usage": following.usage(terms, timezone.now()) if has_unit else None,
        "chart": _nominations(terms) if is_plant else None,
        "waiting": [
            (each, found) for each in outages if (found := steps.buttons(ANSWERS, each, actor, each.outage))
        ],
        "panels": [
            panels.of_list("statements", statements.order_by("-month").defer("available_w"), **known),
            panels.of_list("activations", terms.activations, **known),
            panels.of_list("outages", outages, **known),
            _weeks(terms) if is_plant else None,
        ],
        "buttons": steps.buttons(OF_A_CONTRACT, own, actor, contract),
    }
    return render(request, "reserve/contract.html", context)


def statement(request: HttpRequest, pk: int) -> HttpResponseBase:
    actor = actor_of(request)
    own = get_object_or_404(models.ContractMonth.objects.visible_to(actor), pk=pk)
    name, extension = documents.statement_name(own), request.GET.get("export")
    if extension == "pdf":
        paper = documents.statement_pdf(own, draft=own.run.published_at is None)
        return downloads.attachment(f"{name}.pdf", paper)
    if extension:
        rows = documents.availability_rows(own)
        return downloads.sheet(f"{name}_quarter_hours", extension, documents.AVAILABILITY, rows)
    later = models.ContractMonth.objects.visible_to(actor).filter(
        contract=own.contract, run__supersedes=own.run_id
    )
    context = {
        "statement": own,
        "file": f"{name}.csv",
        "is_staff": actor.has_role(*models.STAFF),
        "lines": models.ReserveLine.objects.filter(run=own.run_id, contract=own.contract),
        "total": own.amount_cents,
        "availability": units.rounded(
            Fraction(10**4 * int(own.available_w.sum()), own.w * len(own.available_w))
        ),
        "flags": Flag.objects.filter(run=own.run_id, subject=own.contract),
        "later": later.first(),
        "chart": common.chart(
            quarters.midnight(own.month),
            {_("Contracted"): [own.w] * len(own.available_w), _("Available"): own.available_w},
        ),
    }
    return render(request, "reserve/statement.html", context)
