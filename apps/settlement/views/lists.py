"""The lists of settlement. Each has its twin in the API."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import OPERATORS
from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar, quarters
from apps.core.services import language
from apps.core.templatetags import portal
from apps.core.views import steps as core_steps
from apps.core.views.lists import ListPage, SentenceColumn, TimeColumn
from apps.core.views.middleware import actor_of
from apps.core.views.steps import ParsedField
from apps.core.views.twins import ScaledColumn
from apps.runs.models import Flag
from apps.settlement.models import Balance, FormalNotice, Invoice, Penalty, Standing
from apps.settlement.services import published, sanctions
from apps.settlement.views import steps

ROLES = (Role.POWER_COORDINATOR, Role.POWER_BRP, *OPERATORS)
UNBROKEN = {"td": {"class": "text-nowrap"}}


class MonthFilter(django_filters.Filter):
    field_class = ParsedField

    def __init__(self, path: str = "month") -> None:
        super().__init__(
            path,
            label=_("Month"),
            parse=calendar.parse_month,
            widget=forms.TextInput({"placeholder": "2025-12"}),
        )


class MonthColumn(tables.Column):
    def __init__(self, label: Any, **options: Any) -> None:
        super().__init__(label, attrs=UNBROKEN, **options)

    def render(self, value: Any) -> str:
        return f"{value:%Y-%m}"


def _perimeter_filter(path: str = "perimeter") -> django_filters.CharFilter:
    return django_filters.CharFilter(path, label=_("Perimeter"), lookup_expr="icontains")


class SettlementList(ListPage):
    template_name = "settlement/list.html"

    def rows(self, actor: Actor) -> QuerySet:
        actor.require(Level.VIEWER, "see the settlement", *ROLES)
        return self.visible(actor)

    def visible(self, actor: Actor) -> QuerySet:
        return super().rows(actor)


class InvoiceFilter(django_filters.FilterSet):
    number = django_filters.CharFilter(label=_("Number"), lookup_expr="icontains")
    month = MonthFilter()
    perimeter = _perimeter_filter()
    state = django_filters.ChoiceFilter(label=_("State"), choices=Standing.choices, empty_label=_("Any"))


class InvoiceTable(tables.Table):
    number = tables.Column(_("Number"), linkify=True, attrs=UNBROKEN)
    month = MonthColumn(_("Month"))
    perimeter = tables.Column(_("Perimeter"), attrs=UNBROKEN)
    party = tables.Column(_("Party"), accessor="party_id")
    due_on = tables.DateColumn(verbose_name=_("Due date"), format="Y-m-d", attrs=UNBROKEN)
    net_eur = ScaledColumn(_("Before VAT, EUR"), "net_cents", 2)
    gross_eur = ScaledColumn(_("With VAT, EUR"), "gross_cents", 2)
    open_eur = ScaledColumn(_("Unpaid, EUR"), "open_cents", 2)
    state = tables.Column(_("State"))

    class Meta:
        model = Invoice
        fields = ()

    def render_state(self, value: str) -> str:
        return portal.badge(value, str(Standing(value).label))

    def value_state(self, value: str) -> str:
        return value


class Invoices(SettlementList):
    table_class, filterset_class = InvoiceTable, InvoiceFilter
    title = _("Invoices")
    lead = _("Invoices and credit notes for adjustment energy. A positive amount is owed to the coordinator.")
    when_empty = _("Each perimeter gets an invoice when the coordinator publishes a month.")

    def visible(self, actor: Actor) -> QuerySet:
        return Invoice.objects.visible_to(actor).in_state(quarters.day_of(timezone.now()))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows = self.visible(actor_of(self.request)).exclude(open_cents=0).values_list("state", "open_cents")
        totals = {
            state: sum(abs(cents) for own, cents in rows if own == state)
            for state in (Standing.OPEN, Standing.OVERDUE, Standing.PAYABLE)
        }
        figures = [
            (_("To be paid"), Standing.OPEN),
            (_("Overdue"), Standing.OVERDUE),
            (_("Owed by the coordinator"), Standing.PAYABLE),
        ]
        return super().get_context_data(
            **kwargs, figures=[(label, totals[state]) for label, state in figures]
        )


class BalanceFilter(django_filters.FilterSet):
    month = MonthFilter()
    perimeter = _perimeter_filter()


class BalanceTable(tables.Table):
    month = MonthColumn(_("Month"), linkify=True)
    perimeter = tables.Column(_("Perimeter"), linkify=True, attrs=UNBROKEN)
    short_kwh = ScaledColumn(_("Short, kWh"), "short_wh", 3)
    short_eur = ScaledColumn(_("Short, EUR"), "short_cents", 2)
    long_kwh = ScaledColumn(_("Long, kWh"), "long_wh", 3)
    long_eur = ScaledColumn(_("Long, EUR"), "long_cents", 2)
    total_eur = ScaledColumn(_("Total, EUR"), "total_cents", 2)

    class Meta:
        model = Balance
        fields = ()


class Balances(SettlementList):
    table_class, filterset_class = BalanceTable, BalanceFilter
    title = _("Monthly balances")
    lead = _(
        "Each perimeter's adjustment energy, from the run that binds. Open one to check it by quarter-hour."
    )
    when_empty = _("A balance appears here when the coordinator publishes a month.")

    def visible(self, actor: Actor) -> QuerySet:
        return published.balances().visible_to(actor).defer(*Balance.SERIES)  # type: ignore[attr-defined]


class FindingFilter(django_filters.FilterSet):
    month = MonthFilter("run__period")
    perimeter = _perimeter_filter("subject")


class FindingTable(tables.Table):
    month = MonthColumn(_("Month"), accessor="run__period")
    perimeter = tables.Column(_("Perimeter"), accessor="subject", attrs=UNBROKEN)
    detail = SentenceColumn(_("Finding"))

    class Meta:
        model = Flag
        fields = ()

    def render_detail(self, value: str, record: Flag) -> str:
        if not core_steps.buttons([steps.GIVE_NOTICE], None, actor_of(self.request)):
            return language.say(value)
        url = reverse(steps.GIVE_NOTICE_FOR.name, args=[record.id])
        return format_html('{} <a href="{}">{}</a>', language.say(value), url, steps.GIVE_NOTICE.title)

    def value_detail(self, value: str) -> str:
        return value


class Findings(SettlementList):
    table_class, filterset_class = FindingTable, FindingFilter
    title = _("Findings of abuse")
    lead = _(
        "What the four tests of Balance Manual 8.4.3 have found. Only the coordinator's decision penalises."
    )
    when_empty = _("No published month has failed a test.")

    def visible(self, actor: Actor) -> QuerySet:
        return sanctions.findings(actor).select_related("run").order_by("-run__period", "subject")


class NoticeFilter(django_filters.FilterSet):
    perimeter = _perimeter_filter()


class NoticeTable(tables.Table):
    sent_at = TimeColumn(_("Sent"), linkify=True)
    perimeter = tables.Column(_("Perimeter"), linkify=True, attrs=UNBROKEN)
    first_day = tables.DateColumn(
        verbose_name=_("First day"), accessor="start", format="Y-m-d", attrs=UNBROKEN
    )
    last_day = tables.DateColumn(verbose_name=_("Last day"), order_by="end", format="Y-m-d", attrs=UNBROKEN)
    grounds = SentenceColumn(_("Grounds"))
    penalised = tables.BooleanColumn(verbose_name=_("Penalised"))

    class Meta:
        model = FormalNotice
        fields = ()


class Notices(SettlementList):
    table_class, filterset_class = NoticeTable, NoticeFilter
    title = _("Formal notices")
    lead = _("The letters that come before any penalty for abusive use of adjustment energy.")
    when_empty = _("The coordinator has sent no formal notice.")

    def visible(self, actor: Actor) -> QuerySet:
        decided = Penalty.objects.current().filter(notice=OuterRef("id"))
        return FormalNotice.objects.visible_to(actor).annotate(penalised=Exists(decided))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            **kwargs, buttons=core_steps.buttons([steps.GIVE_NOTICE], None, actor_of(self.request))
        )
