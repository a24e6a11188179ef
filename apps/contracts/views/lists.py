"""The lists of contracts, annexes, perimeters and supply points."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import Annex, Attachment, Contract, Perimeter, State
from apps.contracts.models.register import KINDS
from apps.contracts.views import finders
from apps.contracts.views.steps import networks
from apps.core.models import Actor, Role
from apps.core.views.lists import DayColumn, ListPage, StatusColumn, TimeColumn
from apps.core.views.middleware import actor_of
from apps.core.views.steps import DayField, Step, buttons
from apps.eic.views.pages import CODE_CELL


def party_filter(path: str = "party__id") -> django_filters.Filter:
    return django_filters.CharFilter(path, lookup_expr="iexact", label=_("Party"))


def _choice(choices: Any, label: Any) -> django_filters.Filter:
    return django_filters.ChoiceFilter(choices=list(choices), label=label, empty_label=_("Any"))


def _day_filter() -> django_filters.Filter:
    return django_filters.DateFilter(
        method=lambda rows, name, day: rows.on(day), label=_("Active on"), widget=DayField().widget
    )


class SectionList(ListPage):
    template_name = "contracts/list.html"
    steps: tuple[Step, ...] = ()

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context, buttons=buttons(self.steps, None, actor_of(self.request)))


class ContractFilter(django_filters.FilterSet):
    company = django_filters.CharFilter(lookup_expr="icontains", label=_("Company"))
    party = party_filter()
    state = _choice(State.choices, _("State"))


class AgreementTable(tables.Table):
    state = StatusColumn(_("State"))
    requested_at = TimeColumn(_("Received"))
    due_on = DayColumn(_("Offer due"))


class ContractTable(AgreementTable):
    company = tables.Column(_("Company"), linkify=True)
    party_id = tables.Column(_("Party"))

    class Meta:
        model = Contract
        fields = ("company", "party_id", "state", "requested_at", "due_on")


class ContractList(SectionList):
    table_class = ContractTable
    filterset_class = ContractFilter
    title = _("Balance contracts")
    lead = _("Applications and contracts, the newest first. Parties that were loaded are under Perimeters.")
    when_empty = _(
        "A contract appears here once a company applies, from the public site or from its account."
    )


class AnnexFilter(django_filters.FilterSet):
    eic = django_filters.CharFilter(lookup_expr="icontains", label=_("Perimeter"))
    party = party_filter("contract__party__id")
    state = _choice(State.choices, _("State"))


class AnnexTable(AgreementTable):
    eic = tables.Column(_("Perimeter"), linkify=True, attrs=CODE_CELL)
    company = tables.Column(_("Company"), accessor="contract__company")
    start = DayColumn(_("Start"))

    class Meta:
        model = Annex
        fields = ("eic", "company", "kind", "state", "requested_at", "due_on", "start")


class AnnexList(SectionList):
    table_class = AnnexTable
    filterset_class = AnnexFilter
    title = _("Annexes")
    lead = _("Each perimeter that was requested, from the request to its start.")
    when_empty = _("An annex appears here once a party requests a perimeter.")

    def rows(self, actor: Actor) -> QuerySet:
        return Annex.objects.visible_to(actor).select_related("contract")


class PerimeterFilter(django_filters.FilterSet):
    eic = django_filters.CharFilter(lookup_expr="icontains", label=_("Perimeter"))
    party = party_filter()
    kind = _choice(KINDS.items(), _("Kind"))
    on = _day_filter()


class PerimeterTable(tables.Table):
    eic = tables.Column(_("Perimeter"), attrs=CODE_CELL)
    party_id = tables.Column(_("Party"))
    name = tables.Column(_("Name"), accessor="party__name")
    kind = tables.Column(_("Kind"))
    network = tables.Column(_("Network"))
    start = DayColumn(_("Start"))
    end = DayColumn(_("End"))

    class Meta:
        order_by = ("eic",)

    def render_eic(self, record: Perimeter) -> str:
        """Who holds which perimeter is public, and the page behind it is not."""
        actor = actor_of(self.request)
        if record.party_id == actor.party_id or actor.has_role(Role.POWER_COORDINATOR):
            return format_html('<a href="{}">{}</a>', record.get_absolute_url(), record.eic)
        return record.eic

    def value_eic(self, value: str) -> str:
        return value


class PerimeterList(SectionList):
    table_class = PerimeterTable
    filterset_class = PerimeterFilter
    title = _("Perimeters")
    lead = _("Who is responsible for which perimeter. An end is the first day without it.")
    when_empty = _("A perimeter appears here once it is activated, or loaded in a power_perimeters table.")

    def rows(self, actor: Actor) -> QuerySet:
        finders.require_market(actor)
        return Perimeter.objects.current().select_related("party")


class PointFilter(django_filters.FilterSet):
    location = django_filters.CharFilter(lookup_expr="icontains", label=_("Supply point"))
    network = django_filters.CharFilter(lookup_expr="iexact", label=_("Network"))
    perimeter = django_filters.CharFilter(lookup_expr="icontains", label=_("Perimeter"))
    on = _day_filter()


class PointTable(tables.Table):
    location = tables.Column(_("Supply point"), attrs=CODE_CELL)
    network = tables.Column(_("Network"))
    perimeter = tables.Column(_("Perimeter"), attrs=CODE_CELL)
    direction = tables.Column(_("Direction"))
    metering = tables.Column(_("Metering"))
    start = DayColumn(_("Start"))
    end = DayColumn(_("End"))

    class Meta:
        order_by = ("location", "start")


class PointList(SectionList):
    table_class = PointTable
    filterset_class = PointFilter
    steps = networks.ON_POINTS
    title = _("Supply points")
    lead = _("The perimeter that each point is attached to, period by period.")
    when_empty = _("A point appears here once its network's operator attaches it to a perimeter.")

    def rows(self, actor: Actor) -> QuerySet:
        return Attachment.objects.current().visible_to(actor)
