"""The archive's pages."""

import django_filters
import django_tables2 as tables
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils.translation import pgettext_lazy

from apps.core.models import Actor
from apps.core.views import downloads
from apps.core.views.lists import ListPage, StatusColumn, TimeColumn
from apps.core.views.middleware import actor_of
from apps.exchange.models import Message, Status
from apps.exchange.services import archive

FROM, TO = pgettext_lazy("sender", "From"), pgettext_lazy("receiver", "To")


class MessageFilter(django_filters.FilterSet):
    name = django_filters.CharFilter(lookup_expr="icontains", label="Name")
    kind = django_filters.CharFilter(lookup_expr="iexact", label="Kind")
    sender = django_filters.CharFilter("sender__id", lookup_expr="iexact", label=FROM)
    receiver = django_filters.CharFilter("receiver__id", lookup_expr="iexact", label=TO)
    status = django_filters.ChoiceFilter(choices=Status.choices, empty_label="Any")


class MessageTable(tables.Table):
    name = tables.Column(linkify=True, attrs={"td": {"class": "file-name"}})
    sender_id = tables.Column(FROM)
    receiver_id = tables.Column(TO)
    at = TimeColumn("Time", attrs={"td": {"class": "text-nowrap"}})
    status = StatusColumn()

    class Meta:
        model = Message
        fields = ("name", "kind", "sender_id", "receiver_id", "at", "status")


class MessageList(ListPage):
    template_name = "exchange/messages.html"
    table_class = MessageTable
    filterset_class = MessageFilter
    title = "Files"
    lead = "Everything sent and received, exactly as it came."
    when_empty = "Files appear here once you send one, or the portal sends you one."


def message(request: HttpRequest, pk: int) -> HttpResponse:
    visible = Message.objects.visible_to(actor_of(request))
    found = get_object_or_404(visible.select_related("blob", "user"), pk=pk)
    versions = visible.filter(subject=found.subject, kind=found.kind)[:50] if found.subject else []
    return render(request, "exchange/message.html", {"message": found, "versions": versions})


def message_file(actor: Actor, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Message.objects.visible_to(actor), pk=pk)
    if found.blob is None:
        raise Http404("This file was refused before it was read.")
    response = downloads.attachment(found.name, archive.stream(found.blob))
    response["Content-Length"] = found.blob.size
    return response


def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    return message_file(actor_of(request), pk)


def latest_panel(request: HttpRequest, actor: Actor) -> str:
    latest = Message.objects.visible_to(actor)[:6]
    return render_to_string("exchange/latest_panel.html", {"latest": latest}, request)
