"""A supplier's statements, from each amount down to its hours."""

from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F, QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from apps.clearing.models import LINES, Statement
from apps.clearing.rules.stages import STAGES
from apps.clearing.services import published, statements
from apps.clearing.services.ledger import Ledger, Sheet
from apps.clearing.views import charts, document
from apps.clearing.views.columns import EurColumn, KwhColumn, MonthColumn, MonthFilter, StageColumn
from apps.core.models import Actor
from apps.core.views import downloads
from apps.core.views.lists import ListPage
from apps.core.views.middleware import actor_of
from apps.exchange.models import Message
from apps.exchange.services import archive

# How a line is spelled in an address.
SLUGS = {name.removesuffix("_cents"): name for name in LINES}


class StatementFilter(django_filters.FilterSet):
    month = MonthFilter()
    stage = django_filters.ChoiceFilter(
        choices=[(n, f"M+{n}") for n in STAGES], label=_("Stage"), empty_label=_("Any")
    )
    supplier = django_filters.CharFilter("supplier__id", "icontains", label=_("Supplier"))


class StatementTable(tables.Table):
    month = MonthColumn(_("Month"), linkify=True)
    stage = StageColumn(_("Stage"))
    supplier = tables.Column(_("Supplier"), accessor="supplier_id")
    own_wh = KwhColumn(_("Own load, kWh"))
    allocated_wh = KwhColumn(_("Allocated, kWh"))
    adjustment_cents = EurColumn(_("Adjustment, EUR"))
    penalties = EurColumn(_("Penalties, EUR"))
    balance = EurColumn(_("Balance, EUR"))

    class Meta:
        model = Statement
        fields = (
            "month",
            "stage",
            "supplier",
            "own_wh",
            "allocated_wh",
            "adjustment_cents",
            "penalties",
            "balance",
        )


class StatementList(ListPage):
    table_class = StatementTable
    filterset_class = StatementFilter
    title = _("Gas statements")
    lead = _("The binding statement of each month and stage. A positive balance is paid to the supplier.")
    when_empty = _("A statement appears here when the Clearing publishes a month.")

    def rows(self, actor: Actor) -> QuerySet:
        penalties = F("hi_cents") + F("ci_cents") + F("di_cents")
        return statements.binding(actor).annotate(
            penalties=penalties, balance=F("adjustment_cents") - penalties
        )


def ledger_of(actor: Actor, pk: int) -> Ledger:
    return Ledger(get_object_or_404(statements.visible(actor), pk=pk), actor)


def line_of(ledger: Ledger, slug: str) -> str:
    if slug not in SLUGS or not (ledger.statement.is_primary or slug == "allocation"):
        raise Http404
    return SLUGS[slug]


def day_of(ledger: Ledger, number: int) -> date:
    if not 1 <= number <= len(ledger.month.days):
        raise Http404
    return ledger.month.days[number - 1]


def _stem(statement: Statement, what: str) -> str:
    return f"{what}_{statement.supplier_id}_{statement.month:%Y%m}_M{statement.stage}"


def _page(
    request: HttpRequest, ledger: Ledger, name: str, exported: Sheet, **context: Any
) -> HttpResponseBase:
    statement = ledger.statement
    if extension := request.GET.get("export"):
        return downloads.sheet(_stem(statement, name), extension, exported.header, exported.rows())
    context |= {"statement": statement, "stage": published.stage_of(statement.run), "table": exported}
    return render(request, f"clearing/{name}.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponseBase:
    actor = actor_of(request)
    ledger = ledger_of(actor, pk)
    statement, before = ledger.statement, statements.earlier(ledger.statement)
    others = statements.binding(actor).filter(supplier=statement.supplier_id, month=statement.month)
    return _page(
        request,
        ledger,
        "statement",
        ledger.days(),
        before=before,
        earlier_stage=statements.earlier_stage(statement),
        change=statement.net_cents - (before.net_cents if before else 0),
        lines=statements.lines(statement, before),
        chart=charts.load(ledger),
        terms=[(column, int(sum(column.values))) for column in ledger.terms()],
        flags=statements.flags(statement),
        outputs=statements.outputs(statement),
        disputes=statement.disputes.all(),
        stages=others.order_by("stage"),
        successor=others.filter(stage=statement.stage, run__gt=statement.run_id).first(),
    )


def line(request: HttpRequest, pk: int, slug: str) -> HttpResponseBase:
    actor = actor_of(request)
    ledger = ledger_of(actor, pk)
    name, statement = line_of(ledger, slug), ledger.statement
    table = ledger.behind(name)
    largest = max(table.records(), key=lambda row: abs(Decimal(list(row.values())[-1])), default=None)
    return _page(
        request,
        ledger,
        "line",
        table,
        slug=slug,
        label=LINES[name],
        cents=getattr(statement, name, None),
        largest=largest,
        sources=statements.sources(statement).filter(kind__in=statements.KINDS[name]),
    )


def day(request: HttpRequest, pk: int, number: int) -> HttpResponseBase:
    ledger = ledger_of(actor_of(request), pk)
    chosen, is_primary = day_of(ledger, number), ledger.statement.is_primary
    hours, span = ledger.on(chosen), ledger.month.span(chosen)
    return _page(
        request,
        ledger,
        "day",
        ledger.hours().only(hours),
        day=chosen,
        length=int(hours.sum()),
        previous=number - 1,
        following=number + 1 if number < len(ledger.month.days) else 0,
        totals=ledger.days().records()[number - 1],
        chart=charts.load(ledger, span),
        cumulative=is_primary and charts.cumulative(ledger, span),
        imbalances=is_primary and Sheet(ledger.imbalances().only(hours).columns[1:]),
        allocation=Sheet(ledger.allocation().only(hours).columns[1:]),
    )


def pdf_file(actor: Actor, pk: int) -> HttpResponseBase:
    statement = get_object_or_404(statements.visible(actor), pk=pk)
    return downloads.attachment(f"{_stem(statement, 'statement')}.pdf", document.render(statement, actor))


def inputs_file(actor: Actor, pk: int) -> HttpResponseBase:
    statement = get_object_or_404(statements.visible(actor), pk=pk)
    return downloads.attachment(f"{_stem(statement, 'inputs')}.zip", statements.inputs_zip(statement, actor))


def pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    return pdf_file(actor_of(request), pk)


def inputs(request: HttpRequest, pk: int) -> HttpResponseBase:
    return inputs_file(actor_of(request), pk)


def source(request: HttpRequest, pk: int, message: int) -> HttpResponseBase:
    statement = get_object_or_404(statements.visible(actor_of(request)), pk=pk)
    file: Message = get_object_or_404(statements.sources(statement), pk=message)
    return downloads.attachment(file.subject, archive.read(file.blob))
