"""Refuses a request by its stated length, before anything reads its body onto the disk."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from apps.core.views import errors
from apps.exchange.rules import limits
from apps.exchange.rules.problems import too_large


def _limit(request: HttpRequest) -> int:
    """The API checks a token before it reads a body. A page's form is read first, for its CSRF token."""
    may_be_known = request.path.startswith(reverse("api-messages")) or request.user.is_authenticated
    return limits.FILE_BYTES if may_be_known else limits.STRANGER_BYTES


class LengthMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        stated = request.META.get("CONTENT_LENGTH", "")
        length = int(stated) - limits.MB if stated.isdecimal() else 0  # leaves room for the other fields
        if length <= 0 or length <= _limit(request):
            return self.get_response(request)
        fault = too_large("The upload", f"{_limit(request) // limits.MB} MB")
        return errors.answer(request, 413, str(fault), "file")
