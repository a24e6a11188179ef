"""The list of cases, and the queue of those that wait for the reader."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Role
from apps.core.rules import calendar
from apps.core.services import language
from apps.core.templatetags import portal
from apps.core.views.lists import DayColumn, SentenceColumn
from apps.core.views.middleware import actor_of
from apps.core.views.steps import DayField
from apps.points.models import Case, State
from apps.points.services.processes import PROCESSES
from apps.points.views.tabs import TabbedList

TONES = {
    **dict.fromkeys((State.ACCEPTED, State.ASSIGNED, State.EFFECTIVE, State.DONE), "ok"),
    **dict.fromkeys((State.REJECTED, State.OPPOSED, State.LAPSED, State.CUT_OFF), "refused"),
    **dict.fromkeys((State.REQUESTED, State.AT_MINISTRY, State.TO_ACCEPT, State.CONTESTED), "open"),
    **dict.fromkeys((State.REGISTERED, State.DECLARED, State.PLANNED, State.VACANT), "due"),
}


def badge(case: Case) -> str:
    return portal.badge(TONES.get(State(case.state), ""), case.get_state_display())


class DayFilter(django_filters.DateFilter):
    field_class = DayField


class CaseFilter(django_filters.FilterSet):
    idpc = django_filters.CharFilter(lookup_expr="icontains", label=_("IDPC"))
    process = django_filters.ChoiceFilter(
        choices=lambda: [(name, each.title) for name, each in PROCESSES.items()],
        empty_label=_("Any"),
        label=_("Process"),
    )
    state = django_filters.ChoiceFilter(choices=State.choices, empty_label=_("Any"), label=_("State"))
    supplier = django_filters.CharFilter(method="by_supplier", label=_("Supplier"))
    due_by = DayFilter("due_on", lookup_expr="lte", label=_("Due by"))

    def by_supplier(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return rows.filter(requester__iexact=value)


class CaseTable(tables.Table):
    id = tables.Column(_("Case"), linkify=True)
    process = tables.Column(_("Process"))
    idpc = tables.Column(_("IDPC"), linkify=True, attrs={"td": {"class": "idpc"}})
    network = tables.Column(_("Network"), accessor="network_id")
    supplier = tables.Column(_("Supplier"), accessor="requester")
    day = DayColumn(pgettext_lazy("case", "From"))
    state = tables.Column(_("State"))
    next_step = SentenceColumn(pgettext_lazy("case", "Next"), attrs={"td": {"class": "sentence"}})
    due_on = DayColumn(_("By"))

    class Meta:
        model = Case
        fields = ()

    def render_process(self, value: str) -> str:
        return str(PROCESSES[value].title)

    def render_state(self, record: Case) -> str:
        return badge(record)

    def value_state(self, record: Case) -> str:
        return record.state

    def render_due_on(self, record: Case) -> str:
        day = DayColumn().render(record.due_on)
        if record.waiting_for_id and record.due_on and record.due_on < calendar.local(timezone.now()).date():
            return format_html("{}<br>{}", day, portal.badge("failed", gettext("overdue")))
        return day

    def value_due_on(self, record: Case) -> Any:
        return record.due_on


class CaseList(TabbedList):
    table_class = CaseTable
    filterset_class = CaseFilter
    title = _("Cases")
    lead = _("Switches, service orders and profile changes, the newest first.")
    when_empty = _("A case opens with a supplier's request or a GRD's declaration.")

    def rows(self, actor: Actor) -> QuerySet:
        return Case.objects.visible_to(actor).order_by("-id")


class QueueTable(CaseTable):
    chosen = tables.Column("", accessor="id", orderable=False, exclude_from_export=True)
    warnings = tables.Column(_("Checks"), empty_values=(), orderable=False)

    class Meta(CaseTable.Meta):
        sequence = ("chosen", "due_on", "...")
        exclude = ("network", "state")

    def render_chosen(self, record: Case) -> str:
        box = '<input class="form-check-input" type="checkbox" form="bulk" name="cases" {}>'
        return format_html(box, format_html('value="{0}" aria-label="{1} {0}"', record.id, _("Case")))

    def render_warnings(self, record: Case) -> str:
        return self.value_warnings(record) if record.warnings else portal.badge("ok", gettext("passed"))

    def value_warnings(self, record: Case) -> str:
        return " ".join(map(language.say, record.warnings))


class Waiting(CaseList):
    title = _("Waiting for you")
    lead = _("By deadline. The portal has made every check that it can.")
    when_empty = _("Nothing waits for you. A case appears here when its next step is yours.")

    def rows(self, actor: Actor) -> QuerySet:
        return super().rows(actor).waiting_for(actor).order_by(F("due_on").asc(nulls_last=True), "id")  # type: ignore[attr-defined]


class Queue(Waiting):
    template_name = "points/queue.html"
    table_class = QueueTable

    def get_table_kwargs(self) -> dict[str, Any]:
        hidden = () if self.decides else ("chosen", "warnings")
        return super().get_table_kwargs() | {"exclude": (*QueueTable.Meta.exclude, *hidden)}

    @property
    def decides(self) -> bool:
        return actor_of(self.request).has_role(Role.GAS_DSO, Role.MINISTRY)
