"""The guarantees, each against the amount required and against what its perimeter owes."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import Guarantee, Perimeter
from apps.contracts.rules.guarantees import State
from apps.contracts.services import cover
from apps.contracts.views.lists import SectionList, party_filter
from apps.core.models import Actor
from apps.core.rules.quarters import day_of
from apps.core.templatetags import portal
from apps.core.views.twins import ScaledColumn
from apps.eic.views.pages import CODE_CELL


class CoverFilter(django_filters.FilterSet):
    eic = django_filters.CharFilter(lookup_expr="icontains", label=_("Perimeter"))
    party = party_filter()
    state = django_filters.ChoiceFilter(
        choices=list(cover.STATES.items()),
        method=lambda rows, name, value: rows,  # a state is calculated, so `covers` filters by it
        label=_("State"),
        empty_label=_("Any"),
    )

    def covers(self) -> list[cover.Cover]:
        """What needs attention comes first."""
        if self.is_bound and not self.is_valid():
            return []
        wanted = self.form.cleaned_data["state"] if self.is_bound else ""
        found = (each for each in cover.with_exposure(self.qs, timezone.now()) if wanted in ("", each.state))
        return sorted(found, key=lambda each: (-each.uncovered_cents, list(cover.STATES).index(each.state)))


class CoverTable(tables.Table):
    eic = tables.Column(
        _("Perimeter"),
        "perimeter__eic",
        linkify=lambda record: record.perimeter.get_absolute_url(),
        attrs=CODE_CELL,
    )
    party = tables.Column(_("Party"), "perimeter__party_id")
    state = tables.Column(_("State"))
    required = ScaledColumn(_("Required, EUR"), "required_cents", 2)
    deposited = ScaledColumn(_("Deposited, EUR"), "deposited_cents", 2)
    unpaid = ScaledColumn(_("Unpaid invoices, EUR"), "exposure__unpaid_cents", 2)
    running = ScaledColumn(_("Not yet invoiced, EUR"), "exposure__running_cents", 2)
    uncovered = ScaledColumn(_("Not covered, EUR"), "uncovered_cents", 2)

    def render_state(self, value: State, record: cover.Cover) -> str:
        called = portal.badge("flagged", str(_("called"))) if record.lessened else ""
        return format_html("{} {}", portal.badge(value, str(record.label)), called)

    def value_state(self, value: State) -> str:
        return value.value


def watched(actor: Actor) -> QuerySet:
    """A perimeter that has ended stays for as long as its letter is held."""
    today = day_of(timezone.now())
    held = Guarantee.objects.current().reaching(today).values("perimeter")
    rows = Perimeter.objects.current().visible_to(actor).order_by("eic")
    return rows.filter(Q(end=None) | Q(end__gt=today) | Q(eic__in=held))


class Dashboard(SectionList):
    template_name = "contracts/dashboard.html"
    table_class = CoverTable
    filterset_class = CoverFilter
    title = _("Guarantees")
    lead = _("Each bank guarantee today, against the amount required and against what is owed.")
    when_empty = _("A guarantee appears here once there is a perimeter.")

    def rows(self, actor: Actor) -> QuerySet:
        return watched(actor)

    def get_table_data(self) -> list[cover.Cover]:
        self.covers = self.filterset.covers()
        return self.covers

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        context = super().get_context_data(**context)
        return context | {
            "required": sum(each.required_cents for each in self.covers),
            "deposited": sum(each.deposited_cents for each in self.covers),
            "uncovered": sum(each.uncovered_cents for each in self.covers),
            "wanting": sum(
                each.state in (State.MISSING, State.REVIEW) or bool(each.lessened) for each in self.covers
            ),
        }
