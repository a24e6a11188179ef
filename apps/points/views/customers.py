"""The customers whose details a GRD holds: their export, and their erasure."""

from dataclasses import dataclass
from datetime import datetime

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from apps.core.models import Actor, Role
from apps.core.templatetags import portal
from apps.core.views import downloads
from apps.core.views.middleware import actor_of
from apps.core.views.steps import Step
from apps.points.models import Customer
from apps.points.services import customers, erasure
from apps.points.views.cases import today
from apps.points.views.tabs import TabbedList


class CustomerFilter(django_filters.FilterSet):
    name = django_filters.CharFilter(method="by_name", label=_("Name"))
    idpc = django_filters.CharFilter("case__idpc", lookup_expr="icontains", label=_("IDPC"))
    town = django_filters.CharFilter(lookup_expr="icontains", label=_("Town"))

    def by_name(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return rows.filter(Q(contact__icontains=value) | Q(company__icontains=value))


class CustomerTable(tables.Table):
    contact = tables.Column(_("Name"))
    company = tables.Column(_("Company"))
    town = tables.Column(_("Town"))
    idpc = tables.Column(_("IDPC"), accessor="case__idpc", attrs={"td": {"class": "idpc"}})
    case = tables.Column(_("Case"), accessor="case_id", linkify=lambda value: reverse("case", args=[value]))
    in_use = tables.Column(_("Retention"))
    file = tables.Column("", accessor="id", orderable=False, exclude_from_export=True)

    class Meta:
        model = Customer
        fields = ()

    def render_in_use(self, value: bool) -> str:
        return (
            portal.badge("", gettext("must be kept"))
            if value
            else portal.badge("open", gettext("may be erased"))
        )

    def value_in_use(self, value: bool) -> int:
        return int(value)

    def render_file(self, value: int) -> str:
        return format_html('<a href="{}">{}</a>', reverse("customer-file", args=[value]), _("All details"))


class CustomerList(TabbedList):
    template_name = "points/customers.html"
    table_class = CustomerTable
    filterset_class = CustomerFilter
    title = _("Customers")
    lead = _("The personal details that came with requests. Erasing them changes no settled figure.")
    when_empty = _("A customer's details come with a request to switch or to move in.")

    def rows(self, actor: Actor) -> QuerySet:
        return customers.of_staff(actor, today()).filter(erased_at=None).order_by("-id")


def exported(actor: Actor, pk: int) -> dict[str, object]:
    return customers.export(
        get_object_or_404(customers.of_staff(actor, today()), pk=pk), by=actor, at=timezone.now()
    )


def customer_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    return downloads.sheet(
        f"customer-{pk}", "csv", ["field", "value"], exported(actor_of(request), pk).items()
    )


@dataclass(frozen=True)
class Erasure:
    erased: int

    def get_absolute_url(self) -> str:
        return reverse("customers")


class ErasureSerializer(serializers.Serializer):
    erased = serializers.IntegerField()


class ErasureForm(forms.Form):
    case = forms.IntegerField(
        label=_("Only the customer of this case"),
        help_text=_("Leave it empty for every customer that may be erased."),
        required=False,
        min_value=1,
        max_value=2**62,
    )
    confirmed = forms.BooleanField(label=_("I know that this can't be undone"))


def _erase(*, case: int | None, confirmed: bool, by: Actor, at: datetime) -> Erasure:
    return Erasure(erasure.erase(case, by=by, at=at))


ERASE = Step(
    name="customers-erase",
    route="gas/customers/erase/",
    title=_("Erase past customers"),
    lead=_("Removes the details that are past their retention period, also from the archived files."),
    done=_("The details that were past their retention period are erased."),
    roles=(Role.GAS_DSO,),
    form=ErasureForm,
    do=_erase,
    answer=ErasureSerializer,
)
