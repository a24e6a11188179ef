"""The library of public documents: the operator's list and steps, and the files themselves."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib.auth.decorators import login_not_required
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from apps.core.views import downloads, steps
from apps.core.views.middleware import actor_of
from apps.exchange.rules.fields import Text
from apps.exchange.services import archive
from apps.reserve.models import STAFF, Document, Shelf
from apps.reserve.services import library
from apps.reserve.views.common import finder
from apps.reserve.views.fields import value_field
from apps.reserve.views.lists.making import CodeColumn, list_page
from apps.reserve.views.steps.making import action
from apps.transparency.views import caching


def _publish(file: UploadedFile, date: Any, **values: Any) -> Document:
    return library.publish(day=date, data=file.read(library.MOST_MB * 2**20 + 1), **values)


PUBLISH = action(
    "document-new",
    "new-document",
    title=_("Publish a document"),
    lead=_("Anyone can then read it, without signing in."),
    roles=STAFF,
    asks={
        "title": value_field(Text(), _("Title")),
        "kind": forms.ChoiceField(label=_("Kind"), choices=Shelf.choices),
        "date": steps.DayField(label=_("Date")),
        "file": forms.FileField(label=_("PDF"), widget=forms.FileInput({"accept": ".pdf"})),
    },
    do=_publish,
)
WITHDRAW = action(
    "document-withdraw",
    "documents/<str:document>/withdraw",
    title=_("Withdraw the document"),
    lead=_("It can no longer be opened. Earlier versions of the public list still name it."),
    roles=STAFF,
    find=finder(Document),
    do=library.withdraw,
)
EVERY = (PUBLISH, WITHDRAW)


class NameColumn(tables.Column):
    def render(self, value: str, table: Any) -> str:
        if not actor_of(table.request).can_edit:
            return value
        return format_html(
            '{} · <a href="{}">{}</a>', value, reverse(WITHDRAW.name, args=[value]), _("Withdraw it")
        )

    def value(self, value: str) -> str:
        return value


DOCUMENTS = list_page(
    Document,
    {
        "title": tables.Column(_("Title"), linkify=lambda record: record.file_url),
        "kind": CodeColumn(_("Kind")),
        "date": tables.DateColumn("Y-m-d", verbose_name=_("Date"), accessor="day"),
        "document": NameColumn(_("Document")),
    },
    order=["-date"],
    filters=["kind"],
    title=_("Documents on the strategic reserve"),
    lead=_("The functioning rules, the tender procedure and the minutes of consultations."),
    when_empty=_("A document appears here, and on the public site, once the reserve operator publishes it."),
    new=[PUBLISH],
)


@login_not_required
@caching.tagged
def file(request: HttpRequest, document: str) -> HttpResponseBase:
    own = get_object_or_404(Document.objects.current().select_related("blob"), document=document)
    response = downloads.attachment(f"{slugify(own.title) or own.document}.pdf", archive.stream(own.blob))
    response["ETag"] = caching.etag(own.id)
    return response
