"""The dispatcher's day, a trigger and an activation."""

from collections import Counter
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.models import Actor, Level
from apps.core.rules import calendar, quarters
from apps.core.rules.errors import PortalError
from apps.core.views import downloads, steps
from apps.core.views.lists import TimeColumn
from apps.core.views.middleware import actor_of
from apps.reserve import models
from apps.reserve.rules import control, timeline, units
from apps.reserve.rules.series import Series
from apps.reserve.services import covering, documents, following, readiness, selling, triggers
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.reserve.views import common, panels
from apps.reserve.views.labels import LABELS
from apps.reserve.views.lists.making import euros, megawatts, name
from apps.reserve.views.steps import activations

EVENING = timedelta(hours=6)  # from 18:00, the page opens on tomorrow


class DayForm(forms.Form):
    day = steps.DayField(required=False)


def _forecasts(book: Book, start: datetime, end: datetime) -> dict[str, Any] | None:
    curves = book.series(
        models.Forecast, start, end, "production_w", "consumption_w", "bids_w", "balancing_w"
    )
    production, consumption, bids, balancing = (each.values for each in curves)
    if not (known := curves[0].known).any():
        return None
    shown = {
        _("Production"): production,
        _("Consumption"): consumption,
        _("With incremental bids"): production + bids,
        _("With balancing reserves"): production + bids + balancing,
    }
    return common.chart(start, {label: Series(start, own, known).listed() for label, own in shown.items()})


def dispatch(request: HttpRequest) -> HttpResponse:
    actor, form = actor_of(request), DayForm(request.GET)
    actor.require(Level.VIEWER, "see the state of the control area", *models.STAFF)
    day = (form.is_valid() and form.cleaned_data["day"]) or quarters.day_of(timezone.now() + EVENING)
    book, (start, end) = Book(), units.day_bounds(day)
    alarm, sold = triggers.alarm_w(book, start, end), Counter[str]()
    for sale in book.rows(models.Sale, "exchange", start__gte=start, start__lt=end):
        sold[sale.exchange] += sale.w
    is_short = any(row.unserved_w and covered.stop for row, covered in book.day_ahead(start, end))

    def of_the_day(rows: Any) -> list[Any]:
        return [each for each in rows if each.start < end and start < each.end]

    context = {
        "form": form,
        "day": day,
        "before": day - calendar.DAY,
        "after": day + calendar.DAY,
        "alarm_w": int(alarm.max()),
        "alarms": [
            (start + quarters.QUARTER * part.start, start + quarters.QUARTER * part.stop)
            for part in control.stretches(alarm > 0)
        ],
        "awaited": ", ".join(selling.awaited(book, day)) if is_short and not sold else "",
        "offered_w": int(readiness.offered_w(book, day).max()),
        "sold": [(exchange, units.wh(energy)) for exchange, energy in sold.items()],
        "chart": _forecasts(book, start, end),
        "panels": [
            panels.of_list("triggers", of_the_day(book.triggers.values()), without=["analysis"], day=day),
            panels.of_list("activations", of_the_day(book.activations), day=day),
        ],
        "buttons": steps.buttons([activations.DECLARE], None, actor),
    }
    return render(request, "reserve/dispatch.html", context)


def purchases(book: Book, own: models.Trigger) -> list[models.Purchase]:
    return selling.purchases(book, own.start, own.end) if own.kind == models.Reason.ECONOMIC else []


def _buyers(bought: list[models.Purchase]) -> panels.Panel:
    energy, cents = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for each in bought:
        energy[each.exchange, each.party] += each.w
        cents[each.exchange, each.party] += each.amount_cents
    rows = [
        {"exchange": key[0], "buyer": key[1], "wh": units.wh(energy[key]), "cents": cents[key]}
        for key in sorted(energy)
    ]
    columns = {
        "exchange": name(LABELS["exchange"]),
        "buyer": name(_("Buyer")),
        "wh": megawatts(_("Energy, MWh"), "wh"),
        "cents": euros(_("Amount, EUR"), "cents"),
    }
    return panels.of_columns(_("Sold on the exchanges"), rows, columns, "?sales=")


def _proposal(choices: list[covering.Choice]) -> panels.Panel:
    columns = {
        "contract": name(LABELS["contract"], link=lambda value: reverse("reserve-contract", args=[value])),
        "start": TimeColumn(LABELS["start"], accessor="delivery__start"),
        "end": TimeColumn(LABELS["end"], accessor="delivery__end"),
        "mw": megawatts(LABELS["mw"], "peak_w"),
        "cost": euros(_("Expected cost, EUR"), "cents"),
    }
    return panels.of_columns(_("The cheapest units for it"), choices, columns, "?export=")


def trigger(request: HttpRequest, trigger: str) -> HttpResponseBase:
    actor, book, now = actor_of(request), Book(), timezone.now()
    own = common.find_trigger(actor, trigger=trigger)
    covered, bought = covering.covered_w(book, own), purchases(book, own)
    if extension := request.GET.get("sales"):
        return downloads.sheet(f"reserve_sales_{trigger}", extension, selling.HEADER, selling.rows(bought))
    try:
        choices, fault = covering.propose(book, own, now), ""
    except PortalError as error:
        choices, fault = [], str(error)
    if extension := request.GET.get("export"):
        return downloads.sheet(
            f"reserve_{trigger}", extension, covering.HEADER, [each.cells() for each in choices]
        )
    offered = [activations.ADOPT] if choices else []
    serving = [each for each in book.activations if each.trigger == trigger]
    context = {
        "trigger": own,
        "uncovered_w": max(int((own.need_w - covered).max()), 0),
        "review_by": covering.review_by(book, own, now),
        "fault": fault,
        "proposal": _proposal(choices),
        "panels": [panels.of_list("activations", serving, day=quarters.day_of(own.start)), _buyers(bought)],
        "buttons": steps.buttons([*offered, activations.REVISE], own, actor, trigger),
        "chart": common.chart(own.start, {_("Need"): own.need_w, _("Planned"): covered}),
    }
    return render(request, "reserve/trigger.html", context)


def settled(
    actor: Actor, own: models.Activation
) -> tuple[models.DeliveryControl | None, list[models.ReserveLine]]:
    controls = models.DeliveryControl.objects.visible_to(actor).binding().filter(activation=own.activation)
    lines = models.ReserveLine.objects.visible_to(actor).binding().filter(activation=own.activation)
    return controls.first(), list(lines)


def _next_steps(terms: Terms, own: models.Activation, history: list[models.Step]) -> list[steps.Step]:
    is_plant = terms.contract.kind == units.SGR
    is_idle = {
        activations.ACKNOWLEDGE.name: any(each.step == "acknowledged" for each in history),
        activations.SET_POINT.name: not is_plant,
        activations.EXCUSE.name: is_plant or own.force_majeure,
        activations.CANCEL.name: own.state == models.Stage.CONFIRMED and own.reason not in timeline.TESTS,
    }
    return [each for each in activations.OF_AN_ACTIVATION if not is_idle.get(each.name)]


def _power(terms: Terms, own: models.Activation, found: models.DeliveryControl | None) -> dict[str, Any]:
    if found is None:
        return common.chart(own.start - terms.ramp, {_("Requested"): terms.requested(own)})
    series = {
        _("Power due"): found.required_w,
        _("Delivered"): found.delivered_w,
        _("Baseline"): found.baseline_w,
    }
    return common.chart(
        found.start, {label: values for label, values in series.items() if values is not None}
    )


def activation(request: HttpRequest, activation: str) -> HttpResponseBase:
    actor = actor_of(request)
    own = common.find_activation(actor, activation=activation)
    terms, (found, lines) = Terms.named(Book(), own.contract), settled(actor, own)
    if found and (extension := request.GET.get("export")):
        return downloads.sheet(
            f"reserve_{activation}", extension, documents.CONTROL, documents.control_rows(found)
        )
    history = list(models.Step.objects.filter(activation=activation))
    statements = models.ContractMonth.objects.filter(contract=own.contract)
    context = {
        "activation": own,
        "peak_w": int(terms.set_points(own).max()),
        "phases": [] if own.state == models.Stage.CANCELLED else following.phases(terms, own, timezone.now()),
        "history": history,
        "is_live": own.state in models.OPEN,
        "control": found,
        "lines": lines,
        "total": sum(each.amount_cents for each in lines),
        "statement": statements.filter(run=lines[0].run_id).first() if lines else None,
        "buttons": steps.buttons(_next_steps(terms, own, history), own, actor, activation),
        "chart": _power(terms, own, found),
    }
    return render(request, "reserve/activation.html", context)
