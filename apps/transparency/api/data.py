"""The open API, and its counterpart for publications that have an audience."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.cache import get_conditional_response
from django.utils.http import content_disposition_header
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Actor
from apps.core.rules import quarters
from apps.core.rules.words import quoted
from apps.core.views import downloads, errors
from apps.transparency.declare import Publication
from apps.transparency.rules import queries
from apps.transparency.rules.queries import BadQuery
from apps.transparency.services import formats, punctuality, reading
from apps.transparency.views import caching, common, display

CSV = "text/csv; charset=utf-8"
STREAMS = {"csv": CSV, "json": "application/json"}
ON_TIME_COLUMNS = ("publication", "period", "due_at", "published_at", "verdict")


def _with_errors(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    @wraps(view)
    def answering(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return view(request, *args, **kwargs)
        except BadQuery as fault:
            return errors.answer(request, 400, str(fault), fault.option)
        except Http404:
            return errors.answer(request, 404, "There is no such publication. /api/v1/public/ lists them.")

    return answering


def _json(content: object) -> HttpResponse:
    return JsonResponse(content, safe=False, json_dumps_params={"ensure_ascii": False})


def _format(request: HttpRequest) -> str:
    chosen = request.GET.get("format", "").lower() or "json"
    if chosen not in (*STREAMS, "xlsx"):
        raise BadQuery("format", f"{quoted(chosen)} is not a format. Choose csv, json or xlsx.")
    return chosen


def _listing(request: HttpRequest, publications: list[Publication], actor: Actor) -> HttpResponse:
    def entry(publication: Publication) -> dict[str, Any]:
        latest = reading.select(publication, queries.Query(), actor).versions
        url = request.build_absolute_uri(display.data_of(publication))
        return formats.describe(publication, timezone.localdate()) | {
            "url": url,
            "csv": f"{url}?format=csv",
            "versions": f"{url}versions/",
            "page": request.build_absolute_uri(display.page_of(publication)),
            "latest": formats.describe_version(latest[-1]) if latest else None,
        }

    return _json([entry(each) for each in publications])


@_with_errors
def _rows(request: HttpRequest, slug: str, actor: Actor | None = None) -> HttpResponseBase:
    publication, extension = common.find(slug, actor), _format(request)
    query = queries.parse(request.GET.dict())
    selection = reading.select(publication, query, actor or reading.STRANGER)
    selection.limit(reading.MOST_ROWS_STREAMED if extension in STREAMS else reading.MOST_ROWS_HELD)
    origin = request.build_absolute_uri("/").rstrip("/")
    stem = "_".join(filter(None, (slug, selection.code)))
    versions = [(each.id, each.digest) for each in selection.versions]
    today = timezone.localdate()
    # Weak, because a workbook holds the time at which it was written.
    tag = "W/" * (extension == "xlsx") + caching.etag(
        extension, origin, stem, query, versions, formats.describe(publication, today)
    )
    response: HttpResponseBase | None = get_conditional_response(request, etag=tag)
    if response is None and extension == "xlsx":
        response = downloads.sheet(
            stem, extension, formats.header(selection), formats.as_values(selection, origin)
        )
    elif response is None:
        is_csv = extension == "csv"
        content = formats.as_csv(selection, origin) if is_csv else formats.as_json(selection, origin, today)
        response = StreamingHttpResponse(content, content_type=STREAMS[extension])
        response["Content-Disposition"] = str(content_disposition_header(is_csv, f"{stem}.{extension}"))
    response["ETag"] = tag
    return response


@_with_errors
def _versions(request: HttpRequest, slug: str, actor: Actor | None = None) -> HttpResponseBase:
    publication, query = common.find(slug, actor), queries.parse(request.GET.dict())
    versions = reading.versions_of(publication, actor or reading.STRANGER)
    if publication.span and query.first:
        versions = versions.filter(period__gte=publication.span.first(query.first))
    if publication.span and query.last:
        versions = versions.filter(period__lte=query.last)
    ordered = versions.order_by("period", "party", "number").defer("columns")
    return _json([formats.describe_version(each) for each in ordered])


@caching.public
def index(request: HttpRequest) -> HttpResponse:
    return _listing(request, reading.public(), reading.STRANGER)


rows, versions = caching.public(_rows), caching.public(_versions)


@caching.public
@_with_errors
def on_time(request: HttpRequest) -> HttpResponseBase:
    extension = _format(request)
    *_, lines = punctuality.asked(request.GET.dict(), timezone.now())
    table = [
        (
            line.publication.slug,
            line.period,
            quarters.iso(line.due_at),
            line.published_at and quarters.iso(line.published_at),
            line.verdict.value,
        )
        for line in lines
    ]
    if extension == "json":
        return _json([dict(zip(ON_TIME_COLUMNS, row, strict=True)) for row in table])
    response = downloads.sheet("on-time", extension, ON_TIME_COLUMNS, table)
    response["ETag"] = "W/" + caching.etag(extension, table)
    return response


# `schema.add_publications` describes these, once for each publication.
@extend_schema(exclude=True)
class Restricted(APIView):
    def get(self, request: Request) -> HttpResponseBase:
        actor = api.actor(request)
        return _listing(request._request, reading.restricted(actor), actor)


@extend_schema(exclude=True)
class RestrictedRows(APIView):
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        return _rows(request._request, slug, api.actor(request))


@extend_schema(exclude=True)
class RestrictedVersions(APIView):
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        return _versions(request._request, slug, api.actor(request))
