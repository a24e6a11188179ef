"""What every API route shares: authentication, paging and the form of errors."""

from typing import Any

from django import forms
from django.contrib.auth.models import AnonymousUser
from django.db.models import QuerySet
from django.utils import timezone, translation
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import (
    authentication,
    exceptions,
    negotiation,
    pagination,
    permissions,
    renderers,
    serializers,
)
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.models import Actor
from apps.core.rules.errors import Forbidden, PortalError, TooOften, Unfit
from apps.core.services import language, parties
from apps.core.views.middleware import actor_of


def actor(request: Request) -> Actor:
    found: object = request.auth
    return found if isinstance(found, Actor) else Actor()


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[Any, Actor]:
        if found := parties.actor_for_token(key, timezone.now()):
            return AnonymousUser(), found
        raise exceptions.AuthenticationFailed("This token is unknown or revoked.")


class MemberAuthentication(authentication.SessionAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Actor] | None:
        signed_in = super().authenticate(request)
        return (signed_in[0], actor_of(request._request)) if signed_in else None


class MemberScheme(OpenApiAuthenticationExtension):
    target_class = MemberAuthentication
    name = "session"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "cookie", "name": "sessionid"}


class ActsForAParty(permissions.BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(actor(request).party or actor(request).is_operator)


class AlwaysJSON(negotiation.DefaultContentNegotiation):
    """A client that asks for `text/csv` on a file's route must not be turned away."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class _EscapingJSON(renderers.JSONRenderer):
    ensure_ascii = True


class JSONRenderer(renderers.JSONRenderer):
    """Puts the messages of errors, and nothing else, into the client's language."""

    def render(self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None) -> bytes:
        spoken = getattr((renderer_context or {}).get("request"), "LANGUAGE_CODE", None)
        if spoken == language.FRENCH and isinstance(data, dict) and isinstance(data.get("errors"), list):
            with translation.override(spoken):
                said = [
                    error | {"message": translation.gettext(language.say(error["message"]))}
                    for error in data["errors"]
                ]
            data = data | {"errors": said}
        try:
            return super().render(data, accepted_media_type, renderer_context)
        except UnicodeEncodeError:  # an error quotes half a surrogate pair, which JSON let the client send
            return _EscapingJSON().render(data, accepted_media_type, renderer_context)


class NewestFirst(pagination.CursorPagination):
    ordering = "-id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class Filters(DjangoFilterBackend):
    """django-filter takes an error's text for a format, and fails where it quotes a user's `%`."""

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        if (filterset := self.get_filterset(request, queryset, view)) is None:
            return queryset
        cleaned(filterset.form)
        return filterset.qs


class ProblemSerializer(serializers.Serializer):
    line = serializers.IntegerField(allow_null=True)
    field = serializers.CharField(allow_null=True)
    message = serializers.CharField()


class ErrorsSerializer(serializers.Serializer):
    errors = ProblemSerializer(many=True)  # type: ignore[assignment]


def given(shape: type[serializers.Serializer], request: Request) -> Any:
    """A request's body, checked. What is wrong with it is answered with 400."""
    body = shape(data=request.data)
    body.is_valid(raise_exception=True)
    return body.validated_data


def cleaned(form: forms.Form) -> dict[str, Any]:
    """The same for data that a page's form checks."""
    if not form.is_valid():
        raise serializers.ValidationError({name: list(map(str, said)) for name, said in form.errors.items()})
    return form.cleaned_data


def errors(status: int, message: str, field: str | None = None) -> Response:
    return Response({"errors": [{"line": None, "field": field, "message": message}]}, status=status)


def _sentences(detail: Any) -> list[str]:
    if isinstance(detail, dict):
        return [f"{name}: {text}" for name, inner in detail.items() for text in _sentences(inner)]
    return (
        [text for inner in detail for text in _sentences(inner)]
        if isinstance(detail, list)
        else [str(detail)]
    )


def answer_exception(exception: Exception, context: dict[str, Any]) -> Response | None:
    # Imported here because that module reads the settings that name this one.
    from rest_framework.views import exception_handler

    if isinstance(exception, TooOften):
        refusal = errors(429, str(exception))
        refusal["Retry-After"] = exception.seconds
        return refusal
    if isinstance(exception, Unfit):
        return errors(400, str(exception), exception.field)
    if isinstance(exception, PortalError):
        return errors(403 if isinstance(exception, Forbidden) else 400, str(exception))
    response = exception_handler(exception, context)
    if response is not None:
        details = response.data if isinstance(response.data, dict) else {"detail": response.data}
        response.data = {
            "errors": [
                {
                    "line": None,
                    "field": None if name in ("detail", "non_field_errors") else name,
                    "message": text,
                }
                for name, texts in details.items()
                for text in _sentences(texts)
            ]
        }
    return response
