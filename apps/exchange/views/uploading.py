"""Dropping files in the browser, and their verdicts."""

from collections import Counter

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from apps.core.models import Level
from apps.core.views.middleware import actor_of
from apps.exchange.models import Delivery, Message, Status
from apps.exchange.rules import limits
from apps.exchange.services import intake, previews
from apps.exchange.views import forms


def upload(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    actor.require(Level.EDITOR, "send files")
    form = forms.UploadForm(actor, *((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        forms.admit(actor)
        given, options = form.cleaned_data, forms.options(form.cleaned_data, actor)
        verdicts = intake.receive(
            given["files"], **options, as_history=given.get("as_history", False), may_queue=True
        )
        entries = [
            {"name": each.name, "message": each.message.id, "known": each.outcome == intake.Outcome.KNOWN}
            for each in verdicts
        ]
        made = Delivery.objects.create(party=actor.party, at=options["at"], entries=entries)
        return redirect("delivery", made.id)
    return render(request, "exchange/upload.html", {"form": form, "limit_mb": limits.FILE_BYTES // limits.MB})


@require_POST
def preview(request: HttpRequest) -> HttpResponse:
    """Fills a part of the upload page, so that the files stay chosen and can be sent next."""
    actor = actor_of(request)
    forms.admit(actor)
    form = forms.UploadForm(actor, request.POST, request.FILES)
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        given = form.cleaned_data
        context["previews"] = previews.preview(given["files"], **forms.options(given, actor))
    return render(request, "exchange/preview.html", context)


def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    found = get_object_or_404(Delivery.objects.visible_to(actor), pk=pk)
    messages = Message.objects.visible_to(actor).in_bulk([entry["message"] for entry in found.entries])
    rows = [
        entry | {"message": messages[entry["message"]]}
        for entry in found.entries
        if entry["message"] in messages
    ]
    for row in rows:
        row["state"] = "already taken" if row["known"] else row["message"].status
    tally = Counter(row["state"] for row in rows)
    context = {
        "delivery": found,
        "rows": sorted(rows, key=lambda row: row["state"] != Status.REFUSED),
        "tally": sorted(tally.items()),
        "waiting": tally[Status.QUEUED],
        "refused": tally[Status.REFUSED],
    }
    return render(request, "exchange/delivery.html", context)
