"""The reference of every kind of file, made from its declaration, and the tables' exports."""

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from apps.core.models import Actor
from apps.core.rules.errors import PortalError
from apps.core.services import parameters
from apps.core.views import downloads
from apps.core.views.middleware import actor_of
from apps.exchange.services import kinds, tables


def formats(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    context: dict[str, list[object]] = {
        "own": [],
        "others": [],
        "parameters": [*parameters.DECLARED.values()],
    }
    for kind in kinds.everything():
        group = "own" if actor.has_role(*kind.senders, *kind.staff) else "others"
        context[group].append({"kind": kind, **kind.reference()})
    return render(request, "exchange/formats.html", context)


def blank(request: HttpRequest, name: str) -> HttpResponseBase:
    try:
        kind = kinds.named(name)
    except PortalError:
        raise Http404 from None
    return downloads.attachment(f"{kind.name}.{kind.extension}", kind.blank())


def table_file(actor: Actor, name: str, extension: str) -> HttpResponseBase:
    try:
        kind = tables.named(name)
    except PortalError as error:
        raise Http404(str(error)) from None
    return downloads.sheet(kind.name, extension, kind.header, kind.export(actor))


def export(request: HttpRequest, name: str, extension: str) -> HttpResponseBase:
    return table_file(actor_of(request), name, extension)
