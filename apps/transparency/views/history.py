"""What a publication's page says about its versions."""

from typing import Any

from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.http import urlencode

from apps.core.models import Actor
from apps.core.rules import calendar
from apps.transparency.models import Version, VersionQuerySet
from apps.transparency.rules import changes
from apps.transparency.rules.columns import Column
from apps.transparency.services import reading
from apps.transparency.services.reading import Selection
from apps.transparency.views import common, display

MOST_VERSIONS = 30
MOST_CHANGES = 20


def of(request: HttpRequest, selection: Selection, actor: Actor) -> dict[str, Any]:
    span, shown = selection.publication.span, selection.versions
    if not shown:
        return {}
    versions = reading.versions_of(selection.publication, actor)
    if span:
        versions = versions.filter(period__range=(shown[0].period, shown[-1].period))
    current, ids = set(versions.newest().values_list("id", flat=True)), {each.id for each in shown}

    def line(version: Version) -> dict[str, Any]:
        period = {"period": span.code(version.period)} if span and version.period else {}
        return {
            "version": version,
            "period": span.words(version.period) if span and version.period else "",
            "url": f"{request.path}?{urlencode(period | {'version': version.number})}",
            "is_shown": version.id in ids,
        }

    total, last = versions.count(), max(shown, key=lambda version: version.id)
    return {
        "history": [line(each) for each in versions.order_by("-id")[:MOST_VERSIONS]],
        "history_total": total,
        "revisions": total - len(current),
        "last": line(last),
        "has_parties": len({each.party for each in shown}) > 1,
        "is_superseded": not ids <= current,
        "current_url": common.address(request, version=None, as_of=None),
        "statuses": sorted({each.status for each in shown}),
        "withheld": sum(each.withheld for each in shown),
        "changes": _changes(selection, versions),
    }


def pin(selection: Selection) -> dict[str, object]:
    """What keeps an address on these very figures."""
    if len(selection.versions) == 1 and selection.whole is selection.publication.span:
        return {"version": selection.versions[0].number, "as_of": None}
    last = max(each.published_at for each in selection.versions)
    return {"as_of": calendar.local(last).isoformat(timespec="seconds")}


def _changes(selection: Selection, versions: VersionQuerySet) -> dict[str, Any] | None:
    """Where the address names a version, what that changed in the one before."""
    number = selection.query.version
    if not number or number == 1:
        return None
    parties = [each.party for each in selection.versions]
    earlier = list(versions.filter(number=number - 1, party__in=parties).order_by("party"))
    before, after = (
        [row for _, rows in selection.unfiltered(each) for row in selection.matching(rows)]
        for each in (earlier, selection.versions)
    )
    found = changes.between(selection.columns, before, after)
    return {
        "since": number - 1,
        "count": len(found),
        "rows": [(each, _marked(selection.columns, each)) for each in found[:MOST_CHANGES]],
    }


def _marked(columns: list[Column], change: changes.Change) -> list[tuple[str, str]]:
    old, new = (display.line(columns, row) if row else [] for row in (change.before, change.after))
    if not (old and new):
        return old or new
    return [
        (css, now if now == was else format_html("<del>{}</del> <ins>{}</ins>", was, now))
        for (_, was), (css, now) in zip(old, new, strict=True)
    ]
