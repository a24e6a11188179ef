"""The report of which publications were on time."""

from collections import Counter
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.services.language import say
from apps.transparency.declare import DECLARED
from apps.transparency.rules import queries
from apps.transparency.services import punctuality
from apps.transparency.services.punctuality import Line, Verdict
from apps.transparency.views import caching, common, publication

COLUMNS: dict[str, tuple[Any, Any]] = {
    "publication": (_("Publication"), lambda line: str(say(line.publication.title))),
    "period": (_("Period"), lambda line: line.period or date.min),
    "due_at": (_("Deadline"), lambda line: line.due_at),
    "published_at": (_("Published"), lambda line: (line.published_at is None, line.published_at)),
    "verdict": (_("Outcome"), lambda line: line.verdict),
}


@caching.public
def page(request: HttpRequest) -> HttpResponse:
    try:
        first, last, lines = punctuality.asked(request.GET.dict(), timezone.now())
    except queries.BadQuery as fault:
        form = _form(request, None, None, fault)
        context: dict[str, Any] = {
            "form": form,
            "fault": None if form.errors else str(fault),
            "has_fault": True,
        }
        return common.render_public(request, "transparency/on_time.html", context, 400)
    order = request.GET.get("sort", "")
    if (name := order.removeprefix("-")) in COLUMNS:
        lines.sort(key=COLUMNS[name][1], reverse=name != order)
    path = reverse("api-public-on-time")
    context = {
        "form": _form(request, first, last, None),
        "total": Counter(line.verdict.value for line in lines),
        "scores": _scores(request, lines),
        "failing": punctuality.failing(),
        "headings": [common.heading(request, name, label) for name, (label, _key) in COLUMNS.items()],
        "downloads": [
            (name, common.address(request, path, sort=None, format=key))
            for key, name in publication.FORMATS.items()
        ],
        **common.paged(request, lines),
    }
    return common.render_public(request, "transparency/on_time.html", context)


def _form(
    request: HttpRequest, first: date | None, last: date | None, fault: queries.BadQuery | None
) -> forms.Form:
    form = publication.period_form(request, first, last, fault)
    del form.fields["q"]
    for name, label, choices in (
        ("publication", _("Publication"), [(slug, each.title) for slug, each in DECLARED.items()]),
        ("verdict", _("Outcome"), [each for each in Verdict.choices if each[0] != Verdict.DUE]),
    ):
        form.fields[name] = forms.CharField(
            label=label, required=False, widget=forms.Select(choices=[("", _("Any")), *choices])
        )
        form.data[name] = request.GET.get(name, "")  # type: ignore[index]
    return form


def _scores(request: HttpRequest, lines: list[Line]) -> list[dict[str, Any]]:
    tally = Counter((line.publication.slug, line.verdict) for line in lines)
    chosen = request.GET.get("publication")
    return [
        {
            "publication": each,
            "url": common.address(request, publication=slug),
            "counts": [tally[slug, verdict] for verdict in Verdict if verdict is not Verdict.DUE],
        }
        for slug, each in DECLARED.items()
        if not chosen or slug == chosen
    ]
