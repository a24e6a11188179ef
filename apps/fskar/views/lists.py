from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.views.lists import DayColumn, ListPage, TimeColumn
from apps.core.views.twins import ScaledColumn
from apps.fskar.models import AreaAccount, TsoStatement

DATE = forms.DateInput({"type": "date"})


class AccountFilter(django_filters.FilterSet):
    area = django_filters.CharFilter(lookup_expr="iexact", label=_("Area"))
    first = django_filters.DateFilter("day", "gte", label=_("From"), widget=DATE)
    last = django_filters.DateFilter("day", "lte", label=_("To"), widget=DATE)
    run = django_filters.NumberFilter(label=_("Run"))

    def filter_queryset(self, queryset: Any) -> QuerySet:
        """The binding version of each day, unless a run is asked for."""
        return super().filter_queryset(queryset if self.form.cleaned_data.get("run") else queryset.binding())

    @property
    def qs(self) -> QuerySet:
        return super().qs if self.is_bound else self.queryset.binding()


class AccountTable(tables.Table):
    day = DayColumn(_("Day"), linkify=True)
    area = tables.Column(_("Area"))
    fcp_mwh = ScaledColumn(_("Containment, MWh"), "fcp_kwh", 3)
    ramp_mwh = ScaledColumn(_("Ramping, MWh"), "ramp_kwh", 3)
    unintended_mwh = ScaledColumn(_("Unintended, MWh"), "unintended_kwh", 3)
    amount_eur = ScaledColumn(_("Amount, EUR"), "amount_cents", 2)
    run = tables.Column(_("Run"), accessor="run_id")

    class Meta:
        model = AreaAccount
        fields = ()
        order_by = ("-day", "area")


class AccountList(ListPage):
    table_class = AccountTable
    filterset_class = AccountFilter
    title = _("FSkar accounts")
    lead = _("Each area's days. Exports are positive, and a positive amount is paid to the area.")
    when_empty = _("A day appears here once its run is published.")

    def rows(self, actor: Actor) -> QuerySet:
        return AreaAccount.objects.visible_to(actor).defer("schedule_w", "measured_wh")


class StatementFilter(django_filters.FilterSet):
    tso = django_filters.CharFilter(lookup_expr="iexact", label=_("TSO"))
    first = django_filters.DateFilter("month", "gte", label=_("From"), widget=DATE)


class StatementTable(tables.Table):
    month = tables.DateColumn("Y-m", verbose_name=_("Month"), linkify=True)
    tso = tables.Column(_("TSO"))
    amount_eur = ScaledColumn(_("Amount, EUR"), "amount_cents", 2)
    earlier_eur = ScaledColumn(_("Stated before, EUR"), "earlier_cents", 2)
    due_eur = ScaledColumn(_("Owed to the TSO, EUR"), "due_cents", 2, orderable=False)
    run = tables.Column(_("Run"), accessor="run_id")
    published_at = TimeColumn(_("Published"), accessor="run__published_at")

    class Meta:
        model = TsoStatement
        fields = ()
        order_by = ("-month", "-run", "tso")


class StatementList(ListPage):
    table_class = StatementTable
    filterset_class = StatementFilter
    title = _("FSkar statements")
    lead = _("Every version of each month. A correction is paid as its difference from the version before.")
    when_empty = _("A statement appears here once its month's run is published.")

    def rows(self, actor: Actor) -> QuerySet:
        return TsoStatement.objects.visible_to(actor).select_related("run")
