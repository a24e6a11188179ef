"""The list of points, and the page of each."""

from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import CharField, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Reverse, Upper
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Party
from apps.core.rules import calendar, gasdays
from apps.core.views.middleware import actor_of
from apps.metering.models import Point, PointDetails, Supply
from apps.metering.rules.points import PROFILES, PointKind
from apps.points.models import Case, Customer, Entry, Review, Step
from apps.points.services import overview, processes, slots
from apps.points.services.sites import Site
from apps.points.views import case_lists, cases
from apps.points.views.tabs import TabbedList
from apps.profiling.models import PointProfile

KINDS = {
    PointKind.PROFILED: _("profiled"),
    PointKind.RECORDED: _("recorded"),
    PointKind.REALTIME: _("real-time"),
    PointKind.FREE_INJECTION: _("free injection"),
    PointKind.REGULATED_INJECTION: _("regulated injection"),
}
STEPS_SHOWN = 40
FEW_POINTS = 1000


class PointFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(method="find", label=_("Meter number, or either end of an IDPC"))
    network = django_filters.CharFilter("network__id", lookup_expr="iexact", label=_("Network"))
    kind = django_filters.ChoiceFilter(choices=list(KINDS.items()), empty_label=_("Any"), label=_("Kind"))
    profile = django_filters.ChoiceFilter(
        method="by_profile",
        choices=[(each, each) for each in PROFILES],
        empty_label=_("Any"),
        label=_("Profile"),
    )
    supplier = django_filters.CharFilter(method="by_supplier", label=_("Supplier"))

    def find(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        """Each way has an index, so that no search reads the whole register."""
        typed = "".join(value.split()).upper()
        if (found := rows.filter(meter_number__iexact=value)).exists():
            return found
        for spelling, start in ((F("idpc"), typed), (Reverse("idpc"), typed[::-1])):
            points = Point.objects.alias(spelling=spelling).filter(spelling__startswith=start)
            # A few are named, or PostgreSQL may expect many and walk the register until it meets one.
            few = list(points.order_by("spelling").values_list("id", flat=True)[: FEW_POINTS + 1])
            if (found := rows.filter(point__in=few if len(few) <= FEW_POINTS else points)).exists():
                return found
        return rows.none()

    def by_profile(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return rows.filter(present_profile=value)

    def by_supplier(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        named = list(Party.objects.filter(id__iexact=value))
        ever = Supply.objects.current().filter(point=OuterRef("point"), supplier__in=named)
        return rows.filter(Exists(ever), supplier__iexact=value)  # the first spares most rows the second


class PointTable(tables.Table):
    idpc = tables.Column(
        _("IDPC"), accessor="point__idpc", linkify=lambda value: reverse("point", args=[value])
    )
    network = tables.Column(_("Network"), accessor="network_id")
    kind = tables.Column(_("Kind"))
    # To sort by what is worked out per row would take seconds on a large register. Each has a filter.
    profile = tables.Column(_("Profile"), accessor="present_profile", orderable=False)
    meter_number = tables.Column(_("Meter number"))
    supplier = tables.Column(_("Supplier today"), orderable=False)

    class Meta:
        model = PointDetails
        fields = ()

    def render_kind(self, value: str) -> str:
        return str(KINDS[PointKind(value)])

    def order_meter_number(self, rows: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        as_indexed = Upper("meter_number")
        return rows.order_by(as_indexed.desc() if is_descending else as_indexed, "point_id"), True


class PointList(TabbedList):
    table_class = PointTable
    filterset_class = PointFilter
    title = _("Metering points")
    lead = _("Those of your network, or those that you supply or have supplied.")
    when_empty = _("Points come from a GRD's gas_points table. A supplier sees one once it is to supply it.")

    def rows(self, actor: Actor) -> QuerySet:
        today, own = cases.today(), {"point": OuterRef("point")}
        supply = (
            Supply.objects.current()
            .visible_to(actor)
            .filter(Q(end=None) | Q(end__gt=today), start__lte=today, **own)
        )
        changes = PointProfile.objects.current().filter(valid_from__lte=today, **own).order_by("-valid_from")
        rows = PointDetails.objects.current().visible_to(actor).select_related("point").order_by("point_id")
        return rows.annotate(
            supplier=Subquery(supply.values("supplier"), output_field=CharField()),
            present_profile=Coalesce(Subquery(changes.values("profile")[:1]), "profile"),
        )


def find(actor: Actor, idpc: str) -> Site:
    visible = PointDetails.objects.current().visible_to(actor)
    return Site(idpc.upper(), get_object_or_404(visible, point__idpc=idpc.upper()))


def _chart(daily_wh: dict[date, int]) -> dict[str, Any] | None:
    if not daily_wh:
        return None
    days = calendar.days(min(daily_wh), max(daily_wh) + calendar.DAY)
    values = [round(daily_wh[day] / 1000, 1) if day in daily_wh else None for day in days]
    return {
        "unit": "kWh",
        "times": [int(gasdays.start_of(day).timestamp()) for day in days],
        "series": [{"label": gettext("Per day"), "values": values, "kind": "step"}],
    }


def point_page(request: HttpRequest, idpc: str) -> HttpResponse:
    actor = actor_of(request)
    site = find(actor, idpc)
    seen = overview.of(site, actor, cases.today())
    own_cases = Case.objects.visible_to(actor).filter(point=site.point_id).order_by("-id")
    steps = Step.objects.visible_to(actor).filter(point=site.point_id).order_by("-id")
    customer = Customer.objects.visible_to(actor).supplied_at(site.point_id).last()
    is_grd = actor.is_operator or actor.party_id == site.network_id
    context = {
        "site": site,
        "seen": seen,
        "kind": KINDS[PointKind(site.details.kind)],
        "profile_name": slots.PROFILES.get(seen.profile or ""),
        "frequency": slots.FREQUENCIES.get(site.terms.reading_frequency),
        "chart": _chart(overview.daily_wh(site, actor, seen.readings)),
        "held": Entry.objects.visible_to(actor).filter(point=site.point_id, state=Review.HELD),
        "cases": [
            (case, processes.PROCESSES[case.process].title, case_lists.badge(case)) for case in own_cases[:20]
        ],
        "timeline": cases.timeline(actor, steps[:STEPS_SHOWN]),
        "customer_details": cases.customer_details(customer),
        "openings": processes.openings(actor),
        "may_edit": is_grd and actor.can_edit,
    }
    return render(request, "points/point.html", context)
