"""The report of which publications were on time."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.services.language import say
from apps.transparency.declare import DECLARED
from apps.transparency.rules import queries
from apps.transparency.services import punctuality
from apps.transparency.services.punctuality import Line, Verdict
from apps.transparency.views import caching, common, forms

COLUMNS: dict[str, tuple[Any, Any]] = {
    "publication": (_("Publication"), lambda line: str(say(line.publication.title))),
    "verdict": (_("Outcome"), lambda line: line.verdict),
    "period": (_("Period"), lambda line: line.period or date.min),
    "due_at": (_("Deadline"), lambda line: line.due_at),
    "published_at": (_("Published"), lambda line: (line.published_at is None, line.published_at)),
}


@caching.public
def page(request: HttpRequest) -> HttpResponse:
    form = forms.Options(request)
    try:
        first, last, lines = punctuality.asked(request.GET.dict(), timezone.now())
    except queries.BadQuery as fault:
        form.add_typed_days()
        context: dict[str, Any] = {"form": form, "fault": form.show_fault(fault)}
        return common.render_public(request, "transparency/on_time.html", context, 400)
    form.add_days(first, last)
    form.add_menu("publication", _("Publication"), [(slug, each.title) for slug, each in DECLARED.items()])
    form.add_menu("verdict", _("Outcome"), [(each.value, each.label) for each in punctuality.PAST])
    order = request.GET.get("sort", "")
    if (name := order.removeprefix("-")) in COLUMNS:
        lines.sort(key=COLUMNS[name][1], reverse=name != order)
    context = {
        "form": form,
        "total": _tally(lines),
        "scores": _scores(request, lines),
        "failing": punctuality.failing(),
        "headings": [common.heading(request, name, label) for name, (label, _key) in COLUMNS.items()],
        "downloads": common.downloads(request, reverse("api-public-on-time")),
        **common.paged(request, lines),
    }
    return common.render_public(request, "transparency/on_time.html", context)


def _tally(lines: list[Line]) -> dict[str, int]:
    """The share is rounded down: 100% means that none was missed."""
    counts = Counter(line.verdict for line in lines)
    judged = counts.total() - counts[Verdict.HISTORY]
    share = 100 * counts[Verdict.ON_TIME] // judged if judged else 0
    return {each.value: counts[each] for each in punctuality.PAST} | {"judged": judged, "share": share}


def _scores(request: HttpRequest, lines: list[Line]) -> list[dict[str, Any]]:
    """The publications that were judged, the least punctual first."""
    by_slug = defaultdict(list)
    for line in lines:
        by_slug[line.publication.slug].append(line)
    scores: list[dict[str, Any]] = [
        {
            "publication": each,
            "schedule": each.schedule_on(timezone.localdate()),
            "url": common.address(request, publication=slug),
            **_tally(by_slug[slug]),
        }
        for slug, each in DECLARED.items()
        if any(line.verdict is not Verdict.HISTORY for line in by_slug[slug])
    ]
    return sorted(scores, key=lambda score: score["share"])
