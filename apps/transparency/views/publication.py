"""A publication's page, for the public or for its audience."""

from typing import Any

from django import forms
from django.db.models import Max, Min, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.rules import calendar
from apps.core.views.middleware import actor_of
from apps.transparency.declare import Publication
from apps.transparency.models import Version
from apps.transparency.rules import queries
from apps.transparency.rules.columns import Kind
from apps.transparency.rules.periods import Span
from apps.transparency.services import reading
from apps.transparency.services.reading import Selection
from apps.transparency.views import caching, common, display

MOST_VERSIONS = 30
FORMATS = {"csv": "CSV", "json": "JSON", "xlsx": "Excel"}


def period_form(
    request: HttpRequest, first: object, last: object, fault: queries.BadQuery | None
) -> forms.Form:
    """The days shown, or else what was typed, with the fault at its field."""
    typed = {name: request.GET.get(name, "") for name in ("from", "to", "q")}
    form = forms.Form(typed if fault else typed | {"from": first or "", "to": last or ""})
    for name, label in (("from", _("First day")), ("to", _("Last day"))):
        # A date input would drop a wrong date rather than show it.
        widget = forms.TextInput(attrs={"type": "text" if fault else "date"})
        form.fields[name] = forms.CharField(label=label, required=False, widget=widget)
    form.fields["q"] = forms.CharField(label=_("Search"), required=False, widget=forms.SearchInput)
    if fault and fault.option in form.fields:
        form.add_error(fault.option, str(fault))
    return form


@caching.public
def public_page(request: HttpRequest, slug: str) -> HttpResponse:
    publication = common.find(slug)
    if "format" in request.GET:
        return redirect(common.address(request, display.data_of(publication)))
    context = _context(request, publication, reading.STRANGER, "transparency/base.html")
    return common.render_public(request, "transparency/publication.html", context, context["status"])


def restricted_page(request: HttpRequest, slug: str) -> HttpResponse:
    actor = actor_of(request)
    context = _context(request, common.find(slug, actor), actor, "base.html")
    return render(request, "transparency/publication.html", context, status=context["status"])


def _context(request: HttpRequest, publication: Publication, actor: Actor, base: str) -> dict[str, Any]:
    context: dict[str, Any] = {"publication": publication, "status": 200, "base": base}
    try:
        selection = reading.select(publication, queries.parse(request.GET.dict()), actor)
        selection.limit(reading.MOST_ROWS_HELD)
    except queries.BadQuery as fault:
        form = period_form(request, None, None, fault)
        return context | {"status": 400, "form": form, "fault": None if form.errors else str(fault)}
    form = period_form(request, selection.first, selection.last, None)
    if not publication.span:
        del form.fields["from"], form.fields["to"]
    rows = [[*row, str(version.number)] for version, rows in selection.parts() for row in rows]
    return context | {
        "form": form,
        "selection": selection,
        "days": display.days_name(selection),
        "figures": display.figures(selection, rows),
        "chart": display.chart(selection, rows),
        "units": list(dict.fromkeys(column.unit for column in selection.columns if column.unit)),
        "downloads": _downloads(request, selection),
        "is_narrowed": bool(selection.query.search or selection.query.equal.keys() & set(selection.names)),
        **_neighbours(request, selection, actor),
        **_versions(request, selection, actor),
        **_table(request, selection, rows),
    }


def _downloads(request: HttpRequest, selection: Selection) -> list[tuple[str, str]]:
    """Each names its days, so that it gives the same figures when a later period is out."""
    days = _days_of(selection)
    path = display.data_of(selection.publication)
    return [
        (name, common.address(request, path, sort=None, **days, format=key)) for key, name in FORMATS.items()
    ]


def _days_of(selection: Selection) -> dict[str, object]:
    if selection.first and not selection.whole:
        return {"period": None, "from": selection.first, "to": selection.last}
    return {"period": selection.code, "from": None, "to": None}


def _neighbours(request: HttpRequest, selection: Selection, actor: Actor) -> dict[str, Any]:
    """The periods with data before and after, and wider views of the same."""
    span, first, last = selection.publication.span, selection.first, selection.last
    if not (span and first and last):
        return {}
    versions = reading.versions_of(selection.publication, actor).filter(row_count__gt=0)
    near = versions.aggregate(
        earlier=Max("period", filter=Q(period__lt=span.first(first))),
        later=Min("period", filter=Q(period__gt=last)),
    )

    def link(span: Span, day: Any) -> dict[str, str]:
        changes = {"period": span.code(day), "from": None, "to": None, "version": None}
        return {"name": span.words(day), "url": common.address(request, **changes)}

    step = max(span, selection.whole or span, key=list(Span).index)
    wider = list(Span)[list(Span).index(step) + 1 :] if selection.versions else []

    def fits(span: Span) -> bool:
        within = versions.filter(period__gte=span.first(last), period__lt=span.plus(last)).newest()
        return sum(within.values_list("row_count", flat=True)) <= reading.MOST_ROWS_HELD

    return {name: day and link(step, day) for name, day in near.items()} | {
        "wider": [link(each, last) for each in wider if fits(each)]
    }


def _versions(request: HttpRequest, selection: Selection, actor: Actor) -> dict[str, Any]:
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

    total = versions.count()
    return {
        "history": [line(each) for each in versions.order_by("-id")[:MOST_VERSIONS]],
        "history_total": total,
        "revisions": total - len(current),
        "has_parties": len({each.party for each in shown}) > 1,
        "is_superseded": not ids <= current,
        "current_url": common.address(request, version=None, as_of=None),
        "permanent_url": common.address(request, **_days_of(selection), **_pin(selection)),
        "statuses": sorted({each.status for each in shown}),
        "published_at": max(each.published_at for each in shown),
        "withheld": sum(each.withheld for each in shown),
    }


def _pin(selection: Selection) -> dict[str, object]:
    """What keeps an address on these very figures."""
    if len(selection.versions) == 1 and selection.whole is selection.publication.span:
        return {"version": selection.versions[0].number, "as_of": None}
    last = max(each.published_at for each in selection.versions)
    return {"as_of": calendar.local(last).isoformat(timespec="seconds")}


def _table(request: HttpRequest, selection: Selection, rows: display.Rows) -> dict[str, Any]:
    columns, order = selection.columns, request.GET.get("sort", "")
    if (name := order.removeprefix("-")) in selection.names:
        place = selection.names.index(name)
        rows = sorted(
            rows, key=lambda row: display.sort_key(columns[place], row[place]), reverse=name != order
        )
    paging = common.paged(request, rows)
    classes = ["num" if column.kind is Kind.NUMBER else "" for column in columns]
    return paging | {
        "headings": [
            common.heading(request, each.name, each.label, unit=each.unit, css=css)
            for each, css in zip(columns, classes, strict=True)
        ],
        "shows_versions": len(selection.versions) > 1,
        "rows": [(display.line(columns, row), row[-1]) for row in paging["page"]],
    }
