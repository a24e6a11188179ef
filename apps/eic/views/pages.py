"""The directory, the queue of requests, and the public checker."""

import re
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_filters.widgets import BooleanWidget

from apps.core.models import Actor
from apps.core.templatetags import portal
from apps.core.views import downloads
from apps.core.views.lists import DayColumn, ListPage, StatusColumn, TimeColumn
from apps.core.views.middleware import actor_of
from apps.core.views.steps import buttons
from apps.eic.models import Code, Request
from apps.eic.services import directory
from apps.eic.views import steps
from apps.eic.views.forms import CheckForm
from apps.transparency import declare
from apps.transparency.views import caching

MOST_MATCHES = 50
CODE_CELL = {"td": {"class": "font-monospace text-nowrap"}}


def _yes_or_no() -> BooleanWidget:
    widget = BooleanWidget()
    widget.choices = [("", _("Any")), ("true", _("yes")), ("false", _("no"))]
    return widget


class CodeFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(method="search", label=_("Code or name"))
    active = django_filters.BooleanFilter(label=_("Active"), widget=_yes_or_no())
    valid = django_filters.BooleanFilter(label=_("Valid"), widget=_yes_or_no())

    def search(self, rows: Any, name: str, value: str) -> QuerySet:
        return rows.search(value)


class CodeTable(tables.Table):
    code = tables.Column(_("Code"), linkify=True, attrs=CODE_CELL)

    class Meta:
        model = Code
        fields = ("code", "long_name", "display_name", "active", "valid")
        order_by = ("code",)

    def render_active(self, value: bool) -> str:
        return portal.badge("ok", str(_("active"))) if value else portal.badge("", str(_("deactivated")))

    def render_valid(self, value: bool) -> str:
        return str(_("yes")) if value else portal.badge("refused", str(_("fails the check")))

    def value_active(self, value: bool) -> int:
        return int(value)

    value_valid = value_active


class CodeList(ListPage):
    template_name = "eic/list.html"
    table_class = CodeTable
    filterset_class = CodeFilter
    title = _("EIC directory")
    lead = _("The codes issued here, and those of ENTSO-E's lists.")
    when_empty = _("Codes appear here once one is issued, or the coordinator loads ENTSO-E's lists.")

    def rows(self, actor: Actor) -> QuerySet:
        return Code.objects.current()


class RequestFilter(django_filters.FilterSet):
    code = django_filters.CharFilter(lookup_expr="icontains", label=_("Code"))
    party = django_filters.CharFilter("party__id", lookup_expr="iexact", label=_("Party"))
    state = django_filters.ChoiceFilter(choices=Request.State.choices, label=_("State"), empty_label=_("Any"))


class RequestTable(tables.Table):
    code = tables.Column(_("Code"), linkify=True, attrs=CODE_CELL)
    party_id = tables.Column(_("Party"))
    state = StatusColumn(_("State"))
    received_at = TimeColumn(_("Received"))
    due_on = DayColumn(_("Office's deadline"))

    class Meta:
        model = Request
        fields = ("code", "long_name", "party_id", "kind", "state", "received_at", "due_on")


class RequestList(ListPage):
    template_name = "eic/list.html"
    table_class = RequestTable
    filterset_class = RequestFilter
    title = _("EIC requests")
    lead = _("New codes, changes and deactivations, on their way through the issuing office and ENTSO-E.")
    when_empty = _("A request appears here once a party asks for a code.")


def history(code: str) -> QuerySet:
    return Code.objects.filter(code=code).select_related("added").order_by("-added")


def code(request: HttpRequest, code: str) -> HttpResponse:
    actor = actor_of(request)
    found = steps.find_code(actor, code)
    context = {
        "code": found,
        "versions": history(found.code),
        "requests": Request.objects.visible_to(actor).filter(code=found.code),
        "buttons": buttons(steps.ON_A_CODE, found, actor, found.code),
    }
    return render(request, "eic/code.html", context)


def code_request(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    found = steps.find_request(actor, pk)
    context = {"asked": found, "buttons": buttons(steps.ON_A_REQUEST, found, actor, pk)}
    return render(request, "eic/request.html", context)


@login_not_required
@caching.tagged
def check(request: HttpRequest) -> HttpResponse:
    form = CheckForm(request.GET if "q" in request.GET else None)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        text = form.cleaned_data["q"]
        matches = Code.objects.current().search(text).order_by("code")
        context |= {"matches": matches[:MOST_MATCHES], "count": matches.count()}
        if re.fullmatch(r"[0-9]\S{9,}|(?=.*[0-9-])\S{16}", text):  # meant as a code, not as a name
            context["verdict"] = directory.check(text)
    return render(request, "eic/check.html", context)


def issued_file() -> HttpResponseBase:
    response = downloads.attachment("eic_codes_issued.xml", directory.issued_here(timezone.now()))
    response["Content-Type"] = "application/xml"
    # Weak, as the file also holds the time at which it was made.
    response["ETag"] = f"W/{caching.etag(declare.stamp(Code.objects.all()), timezone.localdate())}"
    return response


@login_not_required
@caching.tagged
def issued(request: HttpRequest) -> HttpResponseBase:
    return issued_file()
