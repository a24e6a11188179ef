"""Responses that the browser saves."""

import mimetypes
import tempfile
from collections.abc import Iterable, Sequence

from django.http import FileResponse, Http404, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header

from apps.core.rules import sheets
from apps.core.rules.errors import PortalError


def attachment(name: str, content: bytes | Iterable[bytes]) -> HttpResponseBase:
    """Never shown in place, so a party's file can't run as one of the portal's pages."""
    known = name.lower().endswith((".csv", ".pdf", ".zip"))
    headers = {
        "Content-Type": (known and mimetypes.guess_type(name)[0]) or "application/octet-stream",
        "Content-Disposition": content_disposition_header(True, name) or "attachment",
    }
    if isinstance(content, bytes):
        return HttpResponse(content, headers=headers)
    return StreamingHttpResponse(content, headers=headers)


def sheet(stem: str, extension: str, header: Sequence[str], rows: sheets.Rows) -> HttpResponseBase:
    if extension not in sheets.WRITERS:
        raise Http404
    target = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    try:
        sheets.WRITERS[extension](target, header, rows)
    except PortalError as error:
        target.close()
        return HttpResponse(str(error), status=400, content_type="text/plain")
    target.seek(0)
    return FileResponse(target, as_attachment=True, filename=f"{stem}.{extension}")
