"""Finds out for whom a signed-in user acts, and turns a refusal into a page."""

from collections.abc import Callable

import pghistory
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.middleware.csrf import rotate_token
from django.shortcuts import redirect, render
from django.urls import is_valid_path

from apps.core.models import Actor, Level, Member, User
from apps.core.rules.errors import Forbidden, TooOften
from apps.core.views import errors

SESSION_KEY = "party"
# Scripts come from our own files alone: no inline script, no event attribute, no eval.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def memberships_of(request: HttpRequest) -> list[Member]:
    if "_memberships" not in vars(request):
        user = request.user
        found = list(user.memberships.select_related("party")) if isinstance(user, User) else []
        vars(request)["_memberships"] = found
    return vars(request)["_memberships"]


def actor_of(request: HttpRequest) -> Actor:
    user = request.user
    if not isinstance(user, User):
        return Actor()
    memberships, chosen = memberships_of(request), request.session.get(SESSION_KEY)
    member = next((each for each in memberships if each.party_id == chosen), None)
    if member is None and user.is_superuser:
        return Actor(user=user, level=Level.APPROVER, is_operator=True)
    member = member or next(iter(memberships), None)
    if member is None:
        return Actor(user=user)
    return Actor(party=member.party, user=user, level=member.level, is_admin=member.is_admin)


def choose_party(request: HttpRequest, party_id: str) -> None:
    """`actor_of` honours the choice only where the user is a member."""
    request.session[SESSION_KEY] = party_id[:40]
    rotate_token(request)  # so that a form left open in another tab isn't sent for the wrong party


def too_often(request: HttpRequest, seconds: int, template: str = "429.html") -> HttpResponse:
    response = render(request, template, {"minutes": -(-seconds // 60)}, status=429)
    response["Retry-After"] = seconds
    return response


def _no_such_route(request: HttpRequest) -> HttpResponse:
    if is_valid_path(f"{request.path_info}/"):
        # After Django's own 301, a client would repeat an upload as a GET, and take its 200 for success.
        return redirect(request.get_full_path(force_append_slash=True), permanent=True, preserve_request=True)
    return errors.answer(request, 404, "There is no such route. /api/docs/ lists them.")


def _wrong_method(request: HttpRequest, allowed: str) -> HttpResponse:
    """Django's own answer is blank."""
    response = errors.answer(request, 405, f"This address takes only {allowed}. Nothing was changed.")
    response["Allow"] = allowed
    return response


class PortalMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return errors.answer(request, 400, "An address can't hold a NUL character.")
        if request.method in ("GET", "HEAD"):
            response = self.get_response(request)
        else:
            with pghistory.context(user=request.user.get_username(), url=request.path):
                response = self.get_response(request)
        if request.path.startswith("/api/") and request.resolver_match is None:
            response = _no_such_route(request)
        elif isinstance(response, HttpResponseNotAllowed):
            response = _wrong_method(request, response["Allow"])
        response.headers.setdefault("Cache-Control", "private, no-cache")
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Forbidden):
            return render(request, "403.html", {"exception": exception}, status=403)
        if isinstance(exception, TooOften):
            return too_often(request, exception.seconds)
        return None
