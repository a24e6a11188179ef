"""Public answers are the same for everyone, so they are kept until something is published."""

import hashlib
import re
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.cache.backends.locmem import LocMemCache
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.template.response import SimpleTemplateResponse
from django.utils import timezone, translation
from django.utils.cache import get_conditional_response, patch_vary_headers
from django.views.decorators.http import require_safe

from apps.transparency.models import FeedItem, Version

View = Callable[..., HttpResponseBase]

SECONDS = 60
LARGEST_KEPT = 2 << 20
KEPT = LocMemCache("transparency", {"TIMEOUT": SECONDS, "OPTIONS": {"MAX_ENTRIES": 100}})
_TEXT = re.compile(r"^text/|json|\+xml")
_LATEST = "SELECT " + ", ".join(
    f"(SELECT max(id) FROM {each._meta.db_table})" for each in (Version, FeedItem)
)


def etag(*parts: object) -> str:
    return f'"{hashlib.sha256(repr(parts).encode()).hexdigest()[:32]}"'


def _key(request: HttpRequest) -> str:
    """The minute is part of it because pages say what is due."""
    with connection.cursor() as cursor:
        cursor.execute(_LATEST)
        latest = cursor.fetchone()
    address = (
        request.scheme,
        request.get_host(),
        request.get_full_path(),
        request.headers.get("Accept-Encoding"),
    )
    return etag(latest, address, translation.get_language(), int(timezone.now().timestamp()) // SECONDS)


def _share(response: HttpResponseBase) -> None:
    """Any site's script may read it, and any cache may keep it unless it is an error."""
    response["Access-Control-Allow-Origin"] = "*"
    response["Access-Control-Expose-Headers"] = "ETag"
    if response.status_code in (200, 304):
        response["Cache-Control"] = f"public, max-age={SECONDS}"


def public(view: View) -> View:
    """Opens a view to everyone, compressed, with an ETag and cache headers. It must not look at the user."""

    compressor = GZipMiddleware(view)

    @wraps(view)
    def cached(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        key = _key(request)
        response: HttpResponseBase
        if kept := KEPT.get(key):
            response = HttpResponse(kept[0], headers=kept[1])
        else:
            response = view(request, **arguments)
            _share(response)
            if response.status_code not in (200, 304):
                return response
            if isinstance(response, HttpResponse):
                response.setdefault("ETag", etag(response.content))
            # Only here: beside a secret, a compressed answer's length would give it away.
            if _TEXT.search(response.get("Content-Type", "")):
                response = compressor.process_response(request, response)
            if type(response) is HttpResponse and len(response.content) <= LARGEST_KEPT:  # so not a 304
                KEPT.set(key, (response.content, dict(response.headers)))
        return get_conditional_response(request, etag=response.get("ETag"), response=response) or response  # type: ignore[arg-type]

    return login_not_required(require_safe(cached))


def tagged(view: View) -> View:
    """An ETag for an open view that reads its app's tables. It may show more to a party, so only a
    stranger's answer may be shared."""

    @wraps(view)
    def conditional(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        is_stranger = not (request.user.is_authenticated or "Authorization" in request.headers)
        response = view(request, *args, **kwargs)
        if request.method not in ("GET", "HEAD") or response.status_code != 200:
            return response
        if isinstance(response, SimpleTemplateResponse):
            response.render()
        if isinstance(response, HttpResponse):
            response.setdefault("ETag", etag(response.content))
        patch_vary_headers(response, ["Authorization", "Cookie"])
        if is_stranger:
            _share(response)
        return get_conditional_response(request, etag=response.get("ETag"), response=response) or response  # type: ignore[arg-type]

    return conditional
