"""The two pages with a grid: a supplier's form, and the Clearing's decision."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.models import Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.views import steps
from apps.core.views.middleware import actor_of
from apps.exchange.models import Status
from apps.quantity_splits.rules.trades import Declaration, Trade
from apps.quantity_splits.services import editing
from apps.quantity_splits.services.editing import Overtaken, Slot
from apps.quantity_splits.views.grid import GridForm, ReasonForm, as_data, day_field
from apps.quantity_splits.views.pages import overview_for, slot_for, supplier


def _grid(form: GridForm, trade: Trade, *shown: Declaration | None) -> list[dict[str, Any]]:
    differing = set(trade.differing_days)
    return [
        {
            "day": day,
            "is_working": calendar.is_working_day(day),
            "field": form[day_field(day)],
            "others": [None if each is None else int(each.daily_wh[at]) for each in shown],
            "differs": at in differing,
        }
        for at, day in enumerate(form.month.days)
    ]


def _number(request: HttpRequest, name: str) -> int:
    text = request.POST.get(name, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 16 else 0


def form_page(request: HttpRequest, month: date, side: str, counterpart: str) -> HttpResponse:
    actor = actor_of(request)
    slot, own = slot_for(actor, month, side, counterpart), overview_for(actor, month)
    action = request.POST.get("action", "save") if request.method == "POST" else None
    form = GridForm(slot.month, request.POST, complete=action == "submit") if action else None
    error, overtaken = "", False
    if form and action != "copy" and (action == "adopt" or form.is_valid()):
        try:
            if not (error := _act(request, slot, form, str(action))):
                return redirect(request.path)
        except Overtaken as fault:
            error, overtaken = str(fault), True
        except Forbidden:
            raise
        except PortalError as fault:
            error = str(fault)

    draft, sent, last = slot.draft(), slot.form(), slot.last_month()
    stored = draft if draft and draft.is_pending else sent
    if action == "copy" and last:
        form = GridForm(slot.month, initial=as_data(slot.month, last.daily_wh, last.percent))
    elif form is None or action == "adopt":
        form = GridForm(slot.month, initial=stored and as_data(slot.month, stored.daily_wh, stored.percent))
    trade, theirs = own.trade(*slot.side.pair(slot.party, slot.counterpart)), slot.form(slot.side.other)
    # A page that is shown again keeps the version that it started from, until the user has been told.
    is_current = action is None or (error and (action != "save" or overtaken))
    rows = _grid(form, trade, trade.form(slot.side.other), trade.retained)
    for row, wh in zip(rows, draft.daily_wh if overtaken and draft else [], strict=False):
        row["colleague"] = wh
    context = {
        "overview": own,
        "slot": slot,
        "trade": trade,
        "form": form,
        "rows": rows,
        "draft": draft,
        "sent": sent,
        "theirs": theirs,
        "can_copy": last is not None,
        "can_edit": actor.can_edit and not own.is_closed,
        "version": (draft.version if draft else 0) if is_current else _number(request, "version"),
        "error": error,
        "overtaken": overtaken and action != "adopt",
    }
    return render(request, "quantity_splits/form.html", context)


def _act(request: HttpRequest, slot: Slot, form: GridForm, action: str) -> str:
    """Gives the reason if the form's message is refused."""
    version, by, at = _number(request, "version"), actor_of(request), timezone.now()
    if action == "adopt":
        message = editing.adopt(slot, _number(request, "seen"), version, by=by, at=at)
    elif action == "submit":
        message = editing.submit(slot, form.declaration, version, by=by, at=at)
    else:
        editing.save_draft(slot, form.daily_wh, form.cleaned_data["percent"], version, by=by, at=at)
        messages.success(request, _("The draft is saved. It counts only once it is submitted."))
        return ""
    if message.status == Status.REFUSED:
        return " ".join(problem["message"] for problem in message.problems)
    messages.success(request, _("The form is submitted."))
    return ""


def decision_page(request: HttpRequest, month: date, seller: str, buyer: str) -> HttpResponse:
    actor = actor_of(request)
    actor.require(Level.VIEWER, "see every trade", Role.GAS_CLEARING)
    own = overview_for(actor, month)
    trade = own.trade(supplier(seller), supplier(buyer))
    start = trade.retained or trade.sold or trade.bought
    data, withdrawing = request.POST or None, request.POST.get("action") == "withdraw"
    initial = start and as_data(own.month, start.daily_wh, start.percent)
    form, reason = GridForm(own.month, data, complete=not withdrawing, initial=initial), ReasonForm(data)
    if reason.is_valid() and (withdrawing or form.is_valid()):
        terms = None if withdrawing else form.declaration
        steps.attempt(reason, editing.decide, own.month, seller, buyer, terms, by=actor, at=timezone.now())
        if not reason.errors:
            messages.success(request, _("The decision is stored. It counts from the next run."))
            return redirect("gas-forms", month)
    rows = _grid(form, trade, trade.sold, trade.bought)
    context = {
        "overview": own,
        "trade": trade,
        "form": form,
        "reason": reason,
        "rows": rows,
        "can_edit": actor.can_approve,
    }
    return render(request, "quantity_splits/decision.html", context)
