"""The lists, each of which is also in the API."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import F, Q, QuerySet, TextChoices
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Level, Role
from apps.core.views.lists import ListPage, StatusColumn, TimeColumn
from apps.core.views.middleware import actor_of
from apps.core.views.steps import Step, buttons
from apps.core.views.twins import ScaledColumn
from apps.flowbased.models import (
    Adjustment,
    Bid,
    BidResult,
    Branch,
    ConstraintResult,
    Direction,
    OrderResult,
    Side,
    Status,
)
from apps.flowbased.rules import hours
from apps.flowbased.templatetags.flowbased import megawatts
from apps.flowbased.views import steps
from apps.runs.models import State
from apps.runs.services.options import DayField

_BINDING = Q(run__state=State.PUBLISHED, run__superseded_by=None)


class PowerColumn(ScaledColumn):
    """W as MW: to a tenth on the page, and in full in downloads."""

    def __init__(self, label: Any, stored: str) -> None:
        super().__init__(label, stored, 6, 0)

    def render(self, value: int) -> str:
        return megawatts(value)


def whole(label: Any, stored: str) -> ScaledColumn:
    return ScaledColumn(label, stored, 0)


def price(label: Any, stored: str) -> ScaledColumn:
    return ScaledColumn(label, stored, 2)


class HourColumn(TimeColumn):
    def __init__(self, label: Any) -> None:
        super().__init__(label, attrs={"td": {"class": "text-nowrap"}})

    def render(self, value: Any) -> str:
        return hours.label(value, with_day=True)


class WordColumn(tables.Column):
    """A code: in the reader's language on the page, and as it is in downloads."""

    def __init__(self, label: Any, words: type[TextChoices]) -> None:
        super().__init__(label)
        self.words = words

    def render(self, value: str) -> str:
        return self.words(value).label

    def value(self, value: str) -> str:
        return value


class DayFilter(django_filters.DateFilter):
    field_class = DayField

    def filter(self, rows: QuerySet, value: Any) -> QuerySet:
        return rows.filter(start__in=hours.of_day(value)) if value else rows


class ByDay(django_filters.FilterSet):
    day = DayFilter(label=_("Day"), widget=forms.DateInput({"type": "date"}))


class ByBranch(ByDay):
    cnec = django_filters.CharFilter(lookup_expr="icontains", label=_("Critical branch"))


class WithStep(ListPage):
    """Offers the step that adds to the list, for the day that is shown."""

    template_name = "flowbased/list.html"
    step: Step

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs, buttons=buttons([self.step], None, actor_of(self.request)))


class ForMonitors(ListPage):
    def rows(self, actor: Actor) -> QuerySet:
        actor.require(Level.VIEWER, "see the TSOs' data", Role.TSO, Role.REGULATOR)
        rows = super().rows(actor)
        return rows.current().order_by("-start", "cnec") if hasattr(rows, "current") else rows


class ConstraintFilter(ByDay):
    run = django_filters.NumberFilter(
        "run_id", label=_("Run"), min_value=1, max_value=10**15, decimal_places=0
    )
    cnec = django_filters.CharFilter("name", lookup_expr="icontains", label=_("Critical branch"))
    tso = django_filters.CharFilter(lookup_expr="iexact", label=_("TSO"))
    status = django_filters.ChoiceFilter(choices=Status.choices, empty_label=_("Any"), label=_("Status"))


class ConstraintTable(tables.Table):
    run = tables.Column(_("Run"), accessor="run_id")
    start = HourColumn(_("Hour"))
    cnec = tables.Column(_("Critical branch"), accessor="name")
    tso = tables.Column(_("TSO"))
    status = StatusColumn(_("Status"))
    fmax_mw = PowerColumn("Fmax", "fmax_w")
    f0_mw = PowerColumn("F0", "f0_w")
    frm_mw = PowerColumn(_("FRM"), "frm_w")
    fav_mw = PowerColumn(_("FAV"), "fav_w")
    amr_mw = PowerColumn(_("AMR"), "amr_w")
    nominated_mw = PowerColumn(_("Nominated"), "nominated_w")
    ram_mw = PowerColumn(_("RAM"), "ram_w")
    shadow_price = tables.Column(_("Shadow price"), attrs={"th": {"class": "num"}, "td": {"class": "num"}})

    class Meta:
        model = ConstraintResult
        fields = ()


class ConstraintList(ForMonitors):
    table_class = ConstraintTable
    filterset_class = ConstraintFilter
    title = _("Constraints")
    lead = _(
        "In MW, RAM is Fmax less the flow at zero exchanges (F0), the FRM, the FAV, the AMR and "
        "the nominations."
    )
    when_empty = _("Constraints appear here once a day has been calculated.")

    def rows(self, actor: Actor) -> QuerySet:
        return super().rows(actor).order_by("-run_id", "id")


class BranchFilter(django_filters.FilterSet):
    cnec = django_filters.CharFilter(lookup_expr="icontains", label=_("Critical branch"))
    tso = django_filters.CharFilter(lookup_expr="iexact", label=_("TSO"))


class BranchTable(tables.Table):
    cnec = tables.Column(_("Critical branch"))
    tso = tables.Column(_("TSO"))
    start = TimeColumn(_("Start"))
    end = TimeColumn(_("End"))
    branch = tables.Column(_("Branch"))
    contingency = tables.Column(_("Contingency"))
    imax_a = whole("Imax, A", "imax_a")
    kv = ScaledColumn("kV", "volts", 3, 0)
    frm_mw = PowerColumn(_("FRM, MW"), "frm_w")
    keep_reason = tables.Column(_("Kept under the threshold"))

    class Meta:
        model = Branch
        fields = ()


class BranchList(ForMonitors):
    table_class = BranchTable
    filterset_class = BranchFilter
    title = _("Critical branches")
    lead = _("What each TSO has the calculation watch. An empty FRM comes from the observed errors.")
    when_empty = _("Critical branches appear here once a TSO sends the table flowbased_branches.")


class AdjustmentTable(tables.Table):
    start = HourColumn(_("Hour"))
    cnec = tables.Column(_("Critical branch"))
    direction = WordColumn(_("Direction"), Direction)
    fav_mw = PowerColumn(_("FAV, MW"), "fav_w")
    no_min_ram = tables.BooleanColumn(verbose_name=_("No minimum RAM"))
    reason = tables.Column(_("Justification"))

    class Meta:
        model = Adjustment
        fields = ()


class AdjustmentList(ForMonitors, WithStep):
    step = steps.ADJUST
    table_class = AdjustmentTable
    filterset_class = ByBranch
    title = _("Final adjustments")
    lead = _("The margins that a TSO has changed, and why.")
    when_empty = _("Adjustments appear here once a TSO makes one.")


class OrderFilter(ByDay):
    order = django_filters.CharFilter("name", lookup_expr="icontains", label=_("Order"))
    hub = django_filters.CharFilter(lookup_expr="iexact", label=_("Hub"))


class OrderTable(tables.Table):
    start = HourColumn(_("Hour"))
    order = tables.Column(_("Order"), accessor="name")
    hub = tables.Column(_("Hub"))
    side = WordColumn(_("Side"), Side)
    block = tables.Column(_("Block"))
    mw = PowerColumn(_("Offered, MW"), "w")
    limit_eur_per_mwh = price(_("Limit, EUR/MWh"), "limit_cents")
    accepted_mw = PowerColumn(_("Accepted, MW"), "accepted_w")
    eur_per_mwh = price(_("Price, EUR/MWh"), "cents")

    class Meta:
        model = OrderResult
        fields = ()


class OrderList(ListPage):
    table_class = OrderTable
    filterset_class = OrderFilter
    title = _("Cleared orders")
    lead = _("What the coupling accepted of your orders, and at which price.")
    when_empty = _(
        "Orders that you send as the table flowbased_orders appear here once their day is published."
    )

    def rows(self, actor: Actor) -> QuerySet:
        return super().rows(actor).filter(_BINDING).order_by("-run__period", "id")


class BidFilter(ByDay):
    source = django_filters.CharFilter(lookup_expr="iexact", label=_("From hub"))
    sink = django_filters.CharFilter(lookup_expr="iexact", label=_("To hub"))


class BidTable(tables.Table):
    start = HourColumn(_("Hour"))
    party = tables.Column(_("Party"))
    source = tables.Column(_("From hub"))
    sink = tables.Column(_("To hub"))
    bid = whole(_("Bid number"), "number")
    mw = whole("MW", "mw")
    eur_per_mwh = price(_("Price, EUR/MWh"), "cents")

    class Meta:
        model = Bid
        fields = ()


class BidList(WithStep):
    step = steps.BID
    table_class = BidTable
    filterset_class = BidFilter
    title = _("Shadow auction bids")
    lead = _("Your standing bids for border capacity. They count only on a day that is decoupled.")
    when_empty = _("Your bids appear here once you enter one, or send the table flowbased_bids.")

    def rows(self, actor: Actor) -> QuerySet:
        return Bid.objects.current().visible_to(actor).order_by("-start", "source", "sink", "number")


class RightTable(BidTable):
    bid_eur_per_mwh = price(_("Bid, EUR/MWh"), "bid_cents")
    valid_mw = whole(_("Valid, MW"), "valid_mw")
    allocated_mw = whole(_("Allocated, MW"), "allocated_mw")
    due_eur = price(_("Due, EUR"), "due_cents")

    class Meta:
        model = BidResult
        fields = ()
        sequence = ("...", "bid_eur_per_mwh", "valid_mw", "allocated_mw", "eur_per_mwh", "due_eur")


class RightList(ListPage):
    table_class = RightTable
    filterset_class = BidFilter
    title = _("Shadow auction results")
    lead = _("What each of your bids won. All winners pay the marginal price.")
    when_empty = _("Results appear here once the shadow auctions of a decoupled day are published.")

    def rows(self, actor: Actor) -> QuerySet:
        rows = super().rows(actor).filter(_BINDING).annotate(due_cents=F("allocated_mw") * F("cents"))
        return rows.order_by("-run__period", "id")
