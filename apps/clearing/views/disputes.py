"""Raising and answering disputes."""

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.clearing.models import LINES, Dispute, Outcome, Statement
from apps.clearing.services import disputes, statements
from apps.clearing.views.columns import MonthColumn, MonthFilter, StageColumn
from apps.clearing.views.statements import SLUGS
from apps.core.models import Actor, Role
from apps.core.rules.gasdays import GasMonth
from apps.core.views import steps
from apps.core.views.lists import ListPage, StatusColumn, TimeColumn
from apps.core.views.middleware import actor_of


class DisputeForm(forms.Form):
    line = forms.ChoiceField(label=_("Line"), choices=LINES)
    day = steps.DayField(label=_("Gas day"), required=False)
    grounds = forms.CharField(
        label=_("What is wrong, in your view?"), max_length=4000, widget=forms.Textarea({"rows": 5})
    )

    def offer_only(self, statement: Statement) -> None:
        days = [("", _("The whole month")), *((day, day) for day in map(str, GasMonth(statement.month).days))]
        self.fields["day"].widget = forms.Select(choices=days)
        self.fields["line"].widget.choices = [(line, LINES[line]) for line in disputes.lines_of(statement)]


class AnswerForm(forms.Form):
    outcome = forms.ChoiceField(label=_("Outcome"), choices=Outcome.choices[1:])
    text = forms.CharField(
        label=_("Answer"),
        help_text=_("An answer changes no figure. Correct the inputs and publish a new run for that."),
        max_length=4000,
        widget=forms.Textarea({"rows": 5}),
    )


class DisputeFilter(django_filters.FilterSet):
    month = MonthFilter("statement__month")
    outcome = django_filters.ChoiceFilter(choices=Outcome.choices, label=_("Outcome"), empty_label=_("Any"))


class DisputeTable(tables.Table):
    id = tables.Column(_("Dispute"), linkify=True)
    supplier = tables.Column(_("Supplier"), accessor="statement__supplier_id")
    month = MonthColumn(_("Month"), accessor="statement__month")
    stage = StageColumn(_("Stage"), accessor="statement__stage")
    line = tables.Column(_("Line"))
    raised_at = TimeColumn(_("Raised"))
    outcome = StatusColumn(_("Outcome"))

    class Meta:
        model = Dispute
        fields = ("id", "supplier", "month", "stage", "line", "raised_at", "outcome")


class DisputeList(ListPage):
    table_class = DisputeTable
    filterset_class = DisputeFilter
    title = _("Disputes")
    lead = _("Objections to lines of gas statements, and the Clearing's answers.")
    when_empty = _("A supplier raises a dispute from its statement.")

    def rows(self, actor: Actor) -> QuerySet:
        return Dispute.objects.visible_to(actor).select_related("statement")


def new(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    statement = get_object_or_404(statements.visible(actor), pk=pk, supplier=actor.party_id)
    initial = {"line": SLUGS.get(request.GET.get("line", "")), "day": request.GET.get("day")}
    form = DisputeForm(request.POST or None, initial=initial)
    form.offer_only(statement)
    if dispute := steps.attempt(form, disputes.raise_dispute, statement, by=actor, at=timezone.now()):
        return redirect(dispute)
    step = {"title": _("Dispute a line"), "lead": _("The Clearing is told at once, and answers here.")}
    return render(request, "core/step.html", {"step": step, "subject": statement, "form": form})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    actor, form = actor_of(request), AnswerForm(request.POST or None)
    dispute = get_object_or_404(Dispute.objects.visible_to(actor), pk=pk)
    if steps.attempt(form, disputes.answer, pk, by=actor, at=timezone.now()):
        return redirect(dispute)
    can_answer = actor.can_approve and actor.has_role(Role.GAS_CLEARING)
    context = {
        "dispute": dispute,
        "slug": dispute.line.removesuffix("_cents"),
        "form": form if can_answer and (form.is_bound or dispute.outcome == Outcome.OPEN) else None,
    }
    return render(request, "clearing/dispute.html", context)
