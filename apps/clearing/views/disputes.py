"""Raising and answering disputes."""

from datetime import date
from typing import Any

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
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.rules.gasdays import GasMonth
from apps.core.views.lists import ListPage, StatusColumn, TimeColumn
from apps.core.views.middleware import actor_of


class DisputeForm(forms.Form):
    line = forms.ChoiceField(label=_("Line"))
    day = forms.TypedChoiceField(
        label=_("Gas day"), coerce=date.fromisoformat, required=False, empty_value=None
    )
    grounds = forms.CharField(
        label=_("What is wrong, in your view?"), max_length=4000, widget=forms.Textarea({"rows": 5})
    )

    def __init__(self, statement: Statement, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["line"].choices = list(LINES.items())[: None if statement.is_primary else 1]
        fields["day"].choices = [
            ("", _("The whole month")),
            *((day, day) for day in map(str, GasMonth(statement.month).days)),
        ]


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
    form = DisputeForm(statement, request.POST or None, initial=initial)
    if form.is_valid():
        return redirect(disputes.raise_dispute(statement, **form.cleaned_data, by=actor, at=timezone.now()))
    return render(request, "clearing/dispute_new.html", {"statement": statement, "form": form})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    dispute, form = (
        get_object_or_404(Dispute.objects.visible_to(actor), pk=pk),
        AnswerForm(request.POST or None),
    )
    if form.is_valid():
        try:
            return redirect(disputes.answer(pk, **form.cleaned_data, by=actor, at=timezone.now()))
        except Forbidden:
            raise
        except PortalError as error:
            form.add_error(None, str(error))
    can_answer = actor.can_approve and actor.has_role(Role.GAS_CLEARING)
    context = {
        "dispute": dispute,
        "slug": dispute.line.removesuffix("_cents"),
        "form": form if can_answer and (form.is_bound or dispute.outcome == Outcome.OPEN) else None,
    }
    return render(request, "clearing/dispute.html", context)
