"""A publication's page, for the public or for its audience."""

from typing import Any

from django.db.models import Max, Min, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from apps.core.models import Actor
from apps.core.views.middleware import actor_of
from apps.transparency.declare import DECLARED, VERSION_COLUMNS, Publication
from apps.transparency.rules import queries
from apps.transparency.rules.columns import Kind, Row
from apps.transparency.rules.periods import Span
from apps.transparency.services import punctuality, reading
from apps.transparency.services.reading import Selection
from apps.transparency.views import caching, charts, common, display, forms, history

PUBLIC_BASE = "transparency/base.html"


@caching.public
def public_page(request: HttpRequest, slug: str) -> HttpResponse:
    publication = DECLARED.get(slug)
    if not (publication and publication.is_public):
        closed = {"publication": publication, "base": PUBLIC_BASE, "is_public_route": True}
        return common.render_public(request, "transparency/closed.html", closed, 404)
    if "format" in request.GET:
        return redirect(common.address(request, display.data_of(publication)))
    context = _context(request, publication, reading.STRANGER, PUBLIC_BASE)
    return common.render_public(request, "transparency/publication.html", context, context["status"])


def restricted_page(request: HttpRequest, slug: str) -> HttpResponse:
    """The public site lists these, so anyone may follow a link to one. It tells them whom it is for."""
    actor, publication = actor_of(request), DECLARED.get(slug)
    if publication is None:
        raise Http404
    if not publication.is_open_to(actor):
        return render(
            request, "transparency/closed.html", {"publication": publication, "base": "base.html"}, status=403
        )
    if "format" in request.GET:
        return redirect(common.address(request, display.data_of(publication)))
    context = _context(request, publication, actor, "base.html")
    return render(request, "transparency/publication.html", context, status=context["status"])


def _context(request: HttpRequest, publication: Publication, actor: Actor, base: str) -> dict[str, Any]:
    context: dict[str, Any] = {
        "base": base,
        "publication": publication,
        "has_options": bool(request.GET.keys() - {"lang"}),
        "schedule": publication.schedule_on(timezone.localdate()),
        "next": next(iter(punctuality.upcoming([publication], timezone.now())), None),
    }
    try:
        selection = reading.select(publication, queries.parse(request.GET.dict()), actor)
        selection.limit(reading.MOST_ROWS_HELD)
    except queries.BadQuery as fault:
        form = forms.Options(request)
        form.add_typed_days()
        return context | {"status": 400, "form": form, "fault": form.show_fault(fault)}
    parts = list(selection.unfiltered(selection.versions))
    rows = [[*row, str(version.number)] for version, part in parts for row in selection.matching(part)]
    days = _days_of(selection)
    # Each download names its days, so that it gives the same figures when a later period is out.
    downloads = common.downloads(request, display.data_of(publication), **days)
    return context | {
        "status": 200,
        "form": forms.for_selection(request, selection, [row for _, part in parts for row in part]),
        "selection": selection,
        "days": display.days_name(selection),
        "summary": charts.summary(selection, rows),
        "chart": charts.chart(selection, rows),
        "units": list(dict.fromkeys(column.unit for column in selection.columns if column.unit)),
        "file_columns": [*selection.columns, *VERSION_COLUMNS],
        "downloads": downloads,
        "csv_url": request.build_absolute_uri(downloads[0][1]),
        "permanent_url": selection.versions and common.address(request, **days, **history.pin(selection)),
        "is_narrowed": bool(selection.query.search or selection.tests),
        **_neighbours(request, selection, actor),
        **history.of(request, selection, actor),
        **_table(request, selection, rows),
    }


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


def _table(request: HttpRequest, selection: Selection, rows: list[Row]) -> dict[str, Any]:
    columns, order = selection.columns, request.GET.get("sort", "")
    if (name := order.removeprefix("-")) in selection.names:
        place = selection.names.index(name)
        rows = sorted(
            rows, key=lambda row: display.sort_key(columns[place], row[place]), reverse=name != order
        )
    paging = common.paged(request, rows)
    classes = ["num" if column.kind is Kind.NUMBER else "" for column in columns]
    times = [place for place, column in enumerate(columns) if column.kind is Kind.INSTANT]
    return paging | {
        "has_offsets": len({row[place][19:] for row in paging["page"] for place in times if row[place]}) > 1,
        "headings": [
            common.heading(request, each.name, each.label, unit=each.unit, css=css)
            for each, css in zip(columns, classes, strict=True)
        ],
        "shows_versions": len(selection.versions) > 1,
        "rows": [(display.line(columns, row), row[-1]) for row in paging["page"]],
    }
