"""The calendar of months, each stage's board, and the penalties for lateness."""

from collections import Counter
from datetime import date
from operator import attrgetter

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from apps.clearing.models import LatePenalty
from apps.clearing.rules.stages import STAGES, Stage
from apps.clearing.services import board, published
from apps.clearing.services.board import Board
from apps.clearing.views.columns import EurColumn, MonthColumn, MonthFilter
from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar, gasdays
from apps.core.rules.gasdays import GasMonth
from apps.core.views import downloads, steps
from apps.core.views.lists import ListPage
from apps.core.views.middleware import actor_of
from apps.runs.models import Run, State

SENDERS = (Role.GAS_CLEARING, Role.GAS_TSO, Role.GAS_DSO, Role.GAS_SUPPLIER)
PER_PAGE = 100
EXPORT = ["file", "party", "deadline", "state", "received_at", "working_days_late"]
SORTED_BY = {"file": "expected.file", "party": "expected.party", "due": "expected.deadline", "state": "state"}
STATES = {
    "due": _("due"),
    "received": _("received"),
    "refused": _("refused"),
    "late": _("late"),
    "substituted": _("substituted"),
}


class WaiverForm(forms.Form):
    party = forms.CharField(max_length=40)
    code = forms.CharField(max_length=3)
    file = forms.CharField(max_length=255, required=False, help_text="For P2, the form.")
    reason = forms.CharField(max_length=1000, error_messages={"required": _("A waiver needs its reason.")})


def board_for(actor: Actor, month: date, stage: int) -> Board:
    actor.require(Level.VIEWER, "see the gas calendar", *SENDERS)
    if stage not in STAGES:
        raise Http404
    return Board(Stage(GasMonth(month), stage), actor, timezone.now())


def months(request: HttpRequest) -> HttpResponse:
    actor, error = actor_of(request), ""
    actor.require(Level.VIEWER, "see the gas calendar", *SENDERS)
    if request.method == "POST":
        try:
            month = calendar.parse_month(request.POST.get("month", ""))
        except ValueError as fault:
            error = str(fault)
        else:
            board.open_month(month, by=actor, at=timezone.now())
            return redirect("gas-board", month, STAGES[0])
    now = gasdays.day_of(timezone.now()).replace(day=1)
    runs = Run.objects.filter(job=published.JOB).order_by("id")
    if not actor.has_role(Role.GAS_CLEARING):
        runs = runs.filter(state=State.PUBLISHED)
    # A published run speaks for its stage, whatever has been tried since.
    ranked = sorted(runs.only("period", "variant", "state"), key=lambda run: run.state == State.PUBLISHED)
    latest = {(run.period, run.variant): run for run in ranked}
    rows = [
        [
            {"stage": stage, "run": latest.get((month, str(stage))), "is_now": stage.held_in.first == now}
            for stage in (Stage(GasMonth(month), number) for number in STAGES)
        ]
        for month in sorted(board.opened_months() | {month for month, _stage in latest}, reverse=True)
    ]
    context = {"rows": rows, "error": error, "is_staff": actor.has_role(Role.GAS_CLEARING)}
    return render(request, "clearing/months.html", context)


def _exported(row: board.Row) -> tuple[object, ...]:
    file = row.expected
    return file.file, file.party, file.deadline, row.state, file.received and file.received.at, row.days_late


def stage_page(request: HttpRequest, month: date, stage: int) -> HttpResponseBase:
    own = board_for(actor_of(request), month, stage)
    chosen = request.GET.get("state")
    rows = sorted(
        (row for row in own.rows if chosen in (None, row.state)), key=lambda row: not row.is_lacking
    )
    order = request.GET.get("sort", "")
    if path := SORTED_BY.get(order.removeprefix("-")):
        rows.sort(key=attrgetter(path), reverse=order.startswith("-"))
    if extension := request.GET.get("export"):
        return downloads.sheet(
            f"files_{own.stage.month.code}_M{stage}", extension, EXPORT, map(_exported, rows)
        )
    counts = Counter(row.state for row in own.rows)
    context = {
        "board": own,
        "rows": Paginator([(row, STATES[row.state]) for row in rows], PER_PAGE).get_page(
            request.GET.get("page")
        ),
        "sort": {name: f"-{name}" if order == name else name for name in SORTED_BY},
        "states": [(state, label, counts[state]) for state, label in STATES.items() if counts[state]],
        "chosen": chosen,
        "lacking": sum(row.is_lacking for row in own.rows),
        "blocking": [row for row in own.rows if row.blocks],
        "binding": published.runs(own.stage).first(),
        "stages": STAGES,
        "tables": own.is_staff and board.empty_tables(own.zone),
    }
    return render(request, "clearing/board.html", context)


@require_POST
def waive(request: HttpRequest, month: date, stage: int) -> HttpResponse:
    actor = actor_of(request)
    actor.require(Level.APPROVER, "waive a penalty", Role.GAS_CLEARING)
    own, form = board_for(actor, month, stage), WaiverForm(request.POST)
    steps.attempt(form, board.waive, own.stage, by=actor, at=timezone.now())
    if form.errors:
        messages.error(request, str(next(iter(form.errors.values()))[0]))
    else:
        messages.success(request, _("The penalty is waived. The stage's next run lists it at zero."))
    return redirect("gas-board", month, stage)


class PenaltyFilter(django_filters.FilterSet):
    month = MonthFilter("run__period")
    party = django_filters.CharFilter("party__id", "icontains", label=_("Party"))
    code = django_filters.CharFilter(lookup_expr="iexact", label=_("Code"))


class PenaltyTable(tables.Table):
    month = MonthColumn(_("Month"), accessor="run__period")
    stage = tables.Column(_("Stage"), accessor="run__variant")
    party = tables.Column(_("Party"), accessor="party_id")
    code = tables.Column(_("Code"))
    file = tables.Column(_("File"), attrs={"td": {"class": "file-name"}})
    working_days = tables.Column(_("Working days"), attrs=EurColumn.attrs)
    cents = EurColumn("EUR")
    waived = tables.Column(_("Waived because"))

    class Meta:
        model = LatePenalty
        fields = ("month", "stage", "party", "code", "file", "working_days", "cents", "waived")


def binding_penalties(actor: Actor) -> QuerySet:
    rows = LatePenalty.objects.visible_to(actor).filter(run__state=State.PUBLISHED, run__superseded_by=None)
    return rows.select_related("run").order_by("-run__period", "-run_id", "id")


class PenaltyList(ListPage):
    table_class = PenaltyTable
    filterset_class = PenaltyFilter
    title = _("Penalties for late files")
    lead = _("P1 to P10 of the published runs (Gas Code 3.4.3). One without an amount has no rate set.")
    when_empty = _("No published run has found a late file.")

    def rows(self, actor: Actor) -> QuerySet:
        return binding_penalties(actor)
