"""The readings that were entered, the review of doubtful ones, and a point's terms."""

from datetime import datetime
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Case, QuerySet, When
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from apps.core.models import Actor, Level, Role
from apps.core.rules import amounts
from apps.core.services import language
from apps.core.templatetags import portal
from apps.core.views.lists import DayColumn
from apps.core.views.steps import Step
from apps.core.views.twins import ScaledColumn, serializer_of
from apps.points.models import Entry, ReadingType, Review
from apps.points.services import messages, review, slots, terms
from apps.points.services.sites import Site
from apps.points.views import points
from apps.points.views.case_lists import DayFilter
from apps.points.views.forms import field_for
from apps.points.views.tabs import TabbedList


class EntryFilter(django_filters.FilterSet):
    idpc = django_filters.CharFilter("point__idpc", lookup_expr="icontains", label=_("IDPC"))
    state = django_filters.ChoiceFilter(choices=Review.choices, empty_label=_("Any"), label=_("State"))
    type = django_filters.ChoiceFilter(
        choices=ReadingType.choices, empty_label=_("Any"), label=_("Type of reading")
    )
    since = DayFilter("date", lookup_expr="gte", label=_("Read since"))


class EntryTable(tables.Table):
    idpc = tables.Column(
        _("IDPC"),
        accessor="point__idpc",
        linkify=lambda value: reverse("point", args=[value]),
        attrs={"td": {"class": "idpc"}},
    )
    date = DayColumn(_("Date"))
    index = ScaledColumn(_("Index (m³)"), "litres", 3, 0)
    type = tables.Column(_("Type of reading"))
    doubts = tables.Column(_("Doubts"), orderable=False)
    state = tables.Column(_("State"))

    class Meta:
        model = Entry
        fields = ()

    def render_doubts(self, value: list[str]) -> str:
        return " ".join(map(language.say, value))

    def render_state(self, record: Entry, value: str) -> str:
        if record.state == Review.HELD:
            link = '<a class="btn btn-sm btn-primary" href="{}">{}</a>'
            return format_html(link, reverse("entry-review", args=[record.id]), _("Review it"))
        return portal.badge(record.state, gettext("extrapolated") if record.extrapolated else value)

    def value_state(self, record: Entry) -> str:
        return record.state


class EntryList(TabbedList):
    table_class = EntryTable
    filterset_class = EntryFilter
    title = _("Readings")
    lead = _("Those that wait for review come first. No calculation uses them until you take them.")
    when_empty = _("Readings appear here once they are entered, or sent as releve_index or gas_new_readings.")

    def rows(self, actor: Actor) -> QuerySet:
        held_first = Case(When(state=Review.HELD, then=0), default=1)
        return Entry.objects.visible_to(actor).select_related("point").order_by(held_first, "-id")


class ReviewForm(forms.Form):
    decision = forms.ChoiceField(
        label=_("Decision"),
        widget=forms.RadioSelect,
        choices=[("take", _("It is right: take it")), ("set_aside", _("It is wrong: set it aside"))],
    )
    reason = forms.CharField(label=_("Reason"), max_length=500, required=False)
    correction_factor = field_for(messages.READING.slot("correction_factor"))
    pcs = field_for(messages.READING.slot("pcs"))


def _review(entry: Entry, *, decision: str, **more: Any) -> Entry:
    review.decide(entry, take=decision == "take", **more)
    return entry


def _prepare_review(form: forms.Form, entry: Entry, actor: Actor) -> None:
    if entry.correction_factor and entry.pcs:
        del form.fields["correction_factor"], form.fields["pcs"]


REVIEW = Step(
    name="entry-review",
    route="gas/readings/<int:pk>/review/",
    title=_("Review the reading"),
    lead=_("Once taken, it counts as received on the day on which it came."),
    done=_("The reading is reviewed."),
    roles=(Role.GAS_DSO,),
    level=Level.EDITOR,
    form=ReviewForm,
    find=lambda actor, pk: get_object_or_404(Entry.objects.visible_to(actor), pk=pk),
    do=_review,
    answer=serializer_of(EntryTable, "ReviewedReading"),
    prepare=_prepare_review,
    template="points/review.html",
)


class PointTermsSerializer(serializers.Serializer):
    idpc = serializers.CharField()


class TermsForm(forms.Form):
    installed_kw = field_for(slots.POWER.optional)
    reading_frequency = field_for(slots.FREQUENCY)
    meter_data = field_for(slots.METER_DATA)
    multi_supplier = forms.BooleanField(label=_("The customer has several suppliers"), required=False)


def _prepare_terms(form: forms.Form, site: Site, actor: Actor) -> None:
    power = site.terms.installed_w
    form.initial = {**vars(site.terms), "installed_kw": None if power is None else amounts.trimmed(power, 3)}


def _set_terms(site: Site, *, installed_kw: int | None, by: Actor, at: datetime, **more: Any) -> Site:
    terms.replace(site, installed_w=installed_kw, by=by, at=at, **more)
    return site


TERMS = Step(
    name="point-terms",
    route="gas/points/<str:idpc>/terms/",
    title=_("Correct the terms"),
    lead=_("No message is sent. To tell the supplier of a new power, change the installed power instead."),
    done=_("The terms are saved."),
    roles=(Role.GAS_DSO,),
    level=Level.EDITOR,
    permitted=lambda site, actor: actor.is_operator or site.network_id == actor.party_id,
    form=TermsForm,
    find=points.find,
    do=_set_terms,
    answer=PointTermsSerializer,
    prepare=_prepare_terms,
)
