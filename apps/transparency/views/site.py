"""The page for scripts, and the operator's logo."""

import mimetypes
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.http import Http404, HttpRequest, HttpResponse

from apps.transparency.rules import queries
from apps.transparency.services import reading
from apps.transparency.views import caching, common


@caching.public
def data(request: HttpRequest) -> HttpResponse:
    context = {
        "publications": reading.public(),
        "origin": request.build_absolute_uri("/").rstrip("/"),
        "limits": {
            "years": queries.MOST_YEARS,
            "held": reading.MOST_ROWS_HELD,
            "streamed": reading.MOST_ROWS_STREAMED,
        },
    }
    return common.render_public(request, "transparency/data.html", context)


@caching.public
def logo(request: HttpRequest) -> HttpResponse:
    file = Path(settings.OPERATOR_LOGO or str(finders.find("mark.svg")))
    kind = mimetypes.guess_type(file.name)[0] or ""
    if not (kind.startswith("image/") and file.is_file()):
        raise Http404
    # An SVG that is opened by itself must not run scripts as the portal.
    return HttpResponse(file.read_bytes(), content_type=kind, headers={"Content-Security-Policy": "sandbox"})
