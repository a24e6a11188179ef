"""What the site's pages share."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from apps.core.models import Actor
from apps.transparency.declare import DECLARED, Publication

PER_PAGE = 50
FORMATS = {"csv": "CSV", "json": "JSON", "xlsx": "Excel"}


def find(slug: str, actor: Actor | None = None) -> Publication:
    """Public routes give no actor, and reach public publications only."""
    publication = DECLARED.get(slug)
    if publication and (publication.is_open_to(actor) if actor else publication.is_public):
        return publication
    raise Http404


def render_public(
    request: HttpRequest, template: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    """Without the context processors, so that nothing of the visitor gets into a page that is cached."""
    return render(None, template, context | {"request": request, "is_demo": settings.DEMO}, status=status)


def address(request: HttpRequest, path: str = "", /, **changes: object) -> str:
    """This page's query with some options changed, or dropped where None. It starts at the first page."""
    query = request.GET.copy()
    for name, value in ({"page": None, "lang": None} | changes).items():
        query[name] = "" if value is None else str(value)
    for name in [name for name in query if not query[name]]:
        del query[name]
    return (path or request.path) + (f"?{query.urlencode()}" if query else "")


def downloads(request: HttpRequest, path: str, **changes: object) -> list[tuple[str, str]]:
    """What this page shows, as a file of each format."""
    return [(name, address(request, path, sort=None, **changes, format=key)) for key, name in FORMATS.items()]


def paged(request: HttpRequest, rows: Sequence[Any]) -> dict[str, Any]:
    page = Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    links = [(each, address(request, page=each) if isinstance(each, int) else "") for each in numbers]
    return {"page": page, "page_links": links if page.has_other_pages() else []}


def heading(request: HttpRequest, name: str, label: Any, **more: Any) -> dict[str, Any]:
    """A column's head, which sorts by it."""
    order = {name: "ascending", f"-{name}": "descending"}.get(request.GET.get("sort", ""), "")
    url = address(request, sort=f"-{name}" if order == "ascending" else name)
    return {"label": label, "order": order, "url": url, **more}
