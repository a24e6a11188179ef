"""A case's page, and the forms of its actions."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden
from apps.core.rules.words import listed
from apps.core.services.parameters import Parameters
from apps.core.views.middleware import actor_of
from apps.exchange.models import Message
from apps.metering.models import PointDetails
from apps.points.models import Case, Customer, Step
from apps.points.services import acting, processes, sites, slots
from apps.points.services.actions import Action
from apps.points.services.processes import PROCESSES, Milestone
from apps.points.views import case_lists, forms


def today() -> date:
    return calendar.local(timezone.now()).date()


def find(actor: Actor, pk: int) -> Case:
    return get_object_or_404(Case.objects.visible_to(actor), pk=pk)


def find_action(actor: Actor, case: Case | None, name: str) -> Action:
    """An action of that case, or one that opens a case."""
    if case is None:
        if name not in processes.OPENINGS:
            raise Http404
        actor.require(Level.EDITOR, "take this step", *processes.OPENINGS[name].roles)
        return processes.OPENINGS[name]
    reply = next((each for each in PROCESSES[case.process].replies if each.name == name), None)
    if reply is None:
        raise Http404
    actor.require(Level.EDITOR, "take this step")
    if not reply.is_for(actor, case):
        raise Forbidden(f"This step is not for {actor} to take.")
    return reply


def timeline(actor: Actor, steps: Iterable[Step]) -> list[dict[str, Any]]:
    """Each step with its file, where the reader may see that. A file that came in shows once."""
    steps, files = list(steps), Message.objects.visible_to(actor)
    sent = files.in_bulk([step.sent_id for step in steps if step.sent_id])
    received = {
        each.revision_id: each for each in files.filter(revision__in=[step.received_id for step in steps])
    }
    return [
        {
            "step": step,
            "file": sent.get(step.sent_id) if step.sent_id else received.pop(step.received_id, None),
        }
        for step in steps
    ]


def ahead(case: Case) -> list[Milestone]:
    if not case.next_step or not case.point_id:
        return []
    profiled, now = sites.of(case.point_id).is_profiled, today()
    milestones = PROCESSES[case.process].milestones(case, Parameters())
    return [each for each in milestones if each.day >= now and (profiled or not each.for_profiled)]


def customer_details(customer: Customer | None) -> list[tuple[Any, str]]:
    shown = ((slot.title, getattr(customer, slot.key, "")) for slot in (*slots.CUSTOMER, *slots.AGENT))
    return [(title, value) for title, value in shown if value]


def case_page(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    case = find(actor, pk)
    process, informed = PROCESSES[case.process], bool(case.requester)  # type: ignore[attr-defined]
    customer = Customer.objects.visible_to(actor).filter(case=case).first()
    is_grd = actor.is_operator or actor.party_id == case.network_id
    context = {
        "case": case,
        "process": process,
        "badge": case_lists.badge(case),
        "overdue": bool(case.waiting_for_id and case.due_on and case.due_on < today()),
        "actions": processes.replies(actor, case),
        "timeline": timeline(actor, case.steps.visible_to(actor)),
        "ahead": ahead(case),
        "facts": [(label, value) for label, value in process.facts(case) if value] if informed else [],
        "checks": process.checks if is_grd and case.next_step else (),
        "warnings": case.warnings if is_grd and case.next_step else (),
        "customer": customer,
        "customer_details": customer_details(customer),
        "sees_point": PointDetails.objects.current()
        .visible_to(actor)
        .filter(point=case.point_id or 0)
        .exists(),
    }
    return render(request, "points/case.html", context)


def action_page(request: HttpRequest, name: str, pk: int | None = None) -> HttpResponse:
    actor = actor_of(request)
    case = None if pk is None else find(actor, pk)
    action = find_action(actor, case, name)
    form = forms.form_class(action, actor)(
        request.POST if request.method == "POST" else None,
        request.FILES or None,
        initial=forms.suggested(action, case, today(), request.GET),
    )
    if outcome := forms.attempt(form, action, case, by=actor, at=timezone.now()):
        report = messages.warning if outcome.is_negative else messages.success
        report(request, "\n".join((outcome.summary, *outcome.notes)))
        if outcome.case:
            return redirect(outcome.case)
        return redirect("point", form.cleaned_data["idpc"])
    context = {"action": action, "case": case, "form": form, "groups": forms.groups(form)}
    return render(request, "points/action.html", context)


@require_POST
def decide(request: HttpRequest) -> HttpResponse:
    """Says yes or no to the cases that were ticked in the queue."""
    actor = actor_of(request)
    actor.require(Level.EDITOR, "decide cases", Role.GAS_DSO, Role.MINISTRY)
    ids = [
        int(each)
        for each in request.POST.getlist("cases")
        if each.isascii() and each.isdigit() and len(each) < 18
    ]
    verdict = {"yes": True, "no": False}.get(request.POST.get("verdict", ""))
    if not ids or verdict is None:
        messages.warning(request, "Tick at least one case.")
        return redirect("queue")
    failures = acting.decide(ids, verdict, by=actor, at=timezone.now())
    if done := sum(failure is None for failure in failures.values()):
        messages.success(request, f"Cases approved: {done}." if verdict else f"Cases rejected: {done}.")
    for reason in Counter(filter(None, failures.values())):
        numbers = listed(number for number, own in failures.items() if own == reason)
        messages.error(request, f"Nothing changed for {numbers}. {reason}")
    return redirect("queue")
