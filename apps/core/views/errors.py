"""The answer to a request that no view could handle: a page, or the API's JSON, in the visitor's language.

None of it asks the database who is signed in, because that may be what failed.
"""

from django.conf import settings
from django.core import exceptions
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from apps.core.services.language import say

_HEADINGS = {
    413: _("The request is too large"),
    500: _("The portal failed"),
    503: _("The portal is unavailable"),
}


def answer(request: HttpRequest, status: int, message: str, field: str | None = None) -> HttpResponse:
    """`message` is an English sentence."""
    spoken = getattr(request, "LANGUAGE_CODE", None) or translation.get_language_from_request(request)
    with translation.override(spoken):
        if request.path.startswith("/api/"):
            error = {"line": None, "field": field, "message": say(message)}
            return JsonResponse({"errors": [error]}, status=status, json_dumps_params={"ensure_ascii": False})
        heading = _HEADINGS.get(status, _("This request can't be handled"))
        context = {"heading": heading, "message": message, "status": status, "is_demo": settings.DEMO}
        return render(None, "core/failure.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    match exception:
        case exceptions.DisallowedHost():
            message = "The portal doesn't know this host name. Its operator can add it to MARKETPORTAL_HOSTS."
        case exceptions.TooManyFilesSent():
            most = settings.DATA_UPLOAD_MAX_NUMBER_FILES
            message = f"It holds more than {most} files. Send them as one zip archive."
        case exceptions.TooManyFieldsSent():
            message = f"It holds more than {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS} fields."
        case exceptions.RequestDataTooBig():
            return answer(request, 413, "Its fields hold too much text. Send large data as a file.")
        case _:
            message = "It is incomplete or damaged. Nothing was changed: send it again."
    return answer(request, 400, message)


def crash(request: HttpRequest) -> HttpResponse:
    return answer(
        request,
        500,
        "The fault is the portal's, and its log has the cause. "
        "Try again, and tell the operator if it persists.",
    )


def unavailable(request: HttpRequest) -> HttpResponse:
    message = "The database does not answer. Try again in a minute: a file that is sent twice is taken once."
    response = answer(request, 503, message)
    response["Retry-After"] = 60
    return response
