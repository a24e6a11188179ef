"""A contract, the dispatcher's day, a trigger, an activation and a statement."""

from datetime import timedelta
from fractions import Fraction
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.models import Actor, Level
from apps.core.rules import calendar, quarters
from apps.core.rules.errors import PortalError
from apps.core.views import downloads, steps
from apps.core.views.middleware import actor_of
from apps.reserve import models
from apps.reserve.files import tenders
from apps.reserve.rules import units
from apps.reserve.services import documents, following, triggers
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.reserve.views import actions, common, entries
from apps.runs.models import Flag

EVENING = timedelta(hours=6)  # from 18:00, the page opens on tomorrow


class DayForm(forms.Form):
    day = steps.DayField(required=False)


def seen_terms(actor: Actor, name: str) -> Terms:
    """Without the activations that this party has not been told of."""
    terms = Terms.named(Book(), name)
    terms.activations = list(
        models.Activation.objects.current().visible_to(actor).filter(contract=name).order_by("-start")
    )
    return terms


def contract(request: HttpRequest, contract: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    own = common.find_contract(actor, contract=contract)
    terms = seen_terms(actor, contract)
    has_unit = own.unit in terms.book.units
    outages = models.Outage.objects.current().filter(contract=contract).order_by("-start")
    context = {
        "contract": own,
        "has_unit": has_unit,
        "facts": common.described(tenders.CONTRACTS, own, but=["contract", "unit", "kind"]),
        "usage": following.usage(terms, now) if has_unit else None,
        "activations": terms.activations,
        "outages": [(each, steps.buttons(actions.OUTAGE, each, actor, each.outage)) for each in outages],
        "statements": models.ContractMonth.objects.visible_to(actor)
        .binding()
        .filter(contract=contract)
        .order_by("-month"),
        "buttons": steps.buttons(
            [*(actions.CONTRACT if has_unit else ()), entries.TERMS], own, actor, contract
        ),
    }
    if has_unit and own.kind == units.SGR:
        start = quarters.midnight(quarters.day_of(now) - calendar.DAY)
        (pmax,) = terms.book.series(
            models.Nomination, start, start + 4 * calendar.DAY, "pmax_w", unit=own.unit
        )
        nominated = [pmax.at(at) for at in range(len(pmax.values))]
        if pmax.known.any():
            context["chart"] = common.chart(
                start, a=(_("Nominated"), nominated), b=(_("Contracted"), [own.w] * len(nominated))
            )
    return render(request, "reserve/contract.html", context)


def dispatch(request: HttpRequest) -> HttpResponse:
    actor, form = actor_of(request), DayForm(request.GET)
    actor.require(Level.VIEWER, "see the state of the control area", *models.STAFF)
    day = (form.is_valid() and form.cleaned_data["day"]) or quarters.day_of(timezone.now() + EVENING)
    book, (start, end) = Book(), triggers.bounds(day)
    production, consumption, bids, balancing = book.series(
        models.Forecast, start, end, "production_w", "consumption_w", "bids_w", "balancing_w"
    )
    alarm, sold = triggers.alarm_w(book, start, end), triggers.sales(book, day)

    def curve(label: str, values: Any) -> tuple[str, list[int | None]]:
        return label, [w if known else None for w, known in zip(values, production.known, strict=True)]

    context = {
        "form": form,
        "day": day,
        "before": day - calendar.DAY,
        "after": day + calendar.DAY,
        "has_forecast": production.known.any(),
        "alarm_w": int(alarm.max()),
        "alarm": production.name(alarm > 0),
        "offered_w": int(triggers.offered_w(book, day).max()),
        "sold": [(name, units.wh(int(values.sum()))) for name, values in sold.items()],
        "triggers": models.Trigger.objects.current()
        .filter(start__gte=start, start__lt=end)
        .order_by("start"),
        "activations": [each for each in book.activations if start <= each.start < end],
        "buttons": steps.buttons([actions.DECLARE], None, actor),
        "chart": common.chart(
            start,
            a=curve(_("Production"), production.values),
            b=curve(_("Consumption"), consumption.values),
            c=curve(_("With incremental bids"), production.values + bids.values),
            d=curve(_("With balancing reserves"), production.values + bids.values + balancing.values),
        ),
    }
    return render(request, "reserve/dispatch.html", context)


def trigger(request: HttpRequest, trigger: str) -> HttpResponse:
    actor, book = actor_of(request), Book()
    own = common.find_trigger(actor, trigger=trigger)
    covered = triggers.covered_w(book, own)
    try:
        choices, fault = triggers.propose(book, own, timezone.now()), ""
    except PortalError as error:
        choices, fault = [], str(error)
    context = {
        "trigger": own,
        "uncovered_w": max(int((own.need_w - covered).max()), 0),
        "choices": choices,
        "fault": fault,
        "activations": [each for each in book.activations if each.trigger == trigger],
        "buttons": steps.buttons([actions.ADOPT] if choices else [], own, actor, trigger),
        "chart": common.chart(own.start, a=(_("Need"), own.need_w), b=(_("Planned"), covered)),
    }
    return render(request, "reserve/trigger.html", context)


def settled(
    actor: Actor, own: models.Activation
) -> tuple[models.DeliveryControl | None, list[models.ReserveLine]]:
    controls = models.DeliveryControl.objects.visible_to(actor).binding().filter(activation=own.activation)
    lines = models.ReserveLine.objects.visible_to(actor).binding().filter(activation=own.activation)
    return controls.first(), list(lines)


def activation(request: HttpRequest, activation: str) -> HttpResponseBase:
    actor = actor_of(request)
    own = common.find_activation(actor, activation=activation)
    terms, (control, lines) = Terms.named(Book(), own.contract), settled(actor, own)
    if control and (extension := request.GET.get("export")):
        return downloads.sheet(
            f"reserve_{activation}", extension, documents.CONTROL, documents.control_rows(control)
        )
    history = list(models.Step.objects.filter(activation=activation))
    is_seen = any(each.step == "acknowledged" for each in history)
    idle = [actions.ACKNOWLEDGE] * is_seen + [actions.SET_POINT] * (terms.contract.kind == units.SDR)
    idle += [actions.EXCUSE] * (terms.contract.kind == units.SGR or own.force_majeure)
    if control is None:
        chart = common.chart(own.start - terms.ramp, a=(_("Requested"), terms.requested(own)))
    else:
        series = {"a": (_("Power due"), control.required_w), "b": (_("Delivered"), control.delivered_w)}
        series |= {} if control.baseline_w is None else {"c": (_("Baseline"), control.baseline_w)}
        chart = common.chart(control.start, "step", **series)
    context = {
        "activation": own,
        "phases": [] if own.state == models.Stage.CANCELLED else following.phases(terms, own, timezone.now()),
        "history": history,
        "is_live": own.state in models.OPEN,
        "control": control,
        "lines": lines,
        "total": sum(each.amount_cents for each in lines),
        "statement": lines
        and models.ContractMonth.objects.filter(run=lines[0].run_id, contract=own.contract).first(),
        "buttons": steps.buttons(
            [each for each in actions.ACTIVATION if each not in idle], own, actor, activation
        ),
        "chart": chart,
    }
    return render(request, "reserve/activation.html", context)


def statement(request: HttpRequest, pk: int) -> HttpResponseBase:
    actor = actor_of(request)
    own = get_object_or_404(models.ContractMonth.objects.visible_to(actor), pk=pk)
    if request.GET.get("export") == "pdf":
        return downloads.attachment(
            f"{documents.statement_name(own)}.pdf",
            documents.statement_pdf(own, draft=own.run.published_at is None),
        )
    later = models.ContractMonth.objects.visible_to(actor).filter(
        contract=own.contract, run__supersedes=own.run_id
    )
    context = {
        "statement": own,
        "file": f"{documents.statement_name(own)}.csv",
        "lines": models.ReserveLine.objects.filter(run=own.run_id, contract=own.contract),
        "total": own.amount_cents,
        "availability": units.rounded(
            Fraction(10**4 * int(own.available_w.sum()), own.w * len(own.available_w))
        ),
        "flags": Flag.objects.filter(run=own.run_id, subject=own.contract),
        "later": later.first(),
        "chart": common.chart(
            quarters.midnight(own.month),
            a=(_("Available"), own.available_w),
            b=(_("Contracted"), [own.w] * len(own.available_w)),
        ),
    }
    return render(request, "reserve/statement.html", context)
