"""Which language a request is answered in: the user's choice, or else the browser's."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers

from apps.core.models import User
from apps.core.services.language import ENGLISH, FRENCH

CHOICES = {"en": ENGLISH, "fr": FRENCH}
A_YEAR = 365 * 24 * 3600


class LanguageMiddleware:
    """`?lang=fr` on any page makes the choice. A cookie keeps it, and so does a signed-in user's account.

    The API and exports run in English, so that they never vary. Only the API's errors are translated.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        chosen = CHOICES.get(request.GET.get("lang", ""))
        language = chosen or translation.get_language_from_request(request)
        if settings.SESSION_COOKIE_NAME in request.COOKIES and isinstance(request.user, User):
            language = _for_user(request.user, language, is_chosen=bool(chosen))
        vars(request)["LANGUAGE_CODE"] = language
        is_data = request.path.startswith("/api/") or "export" in request.GET
        with translation.override(ENGLISH if is_data else language):
            response = self.get_response(request)
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        if not is_data:
            response.headers.setdefault("Content-Language", language)
        if chosen:
            response.set_cookie(
                settings.LANGUAGE_COOKIE_NAME,
                chosen,
                max_age=A_YEAR,
                secure=request.is_secure(),
                httponly=True,
                samesite="Lax",
            )
            response["Cache-Control"] = "private, no-cache"
        return response


def _for_user(user: User, language: str, *, is_chosen: bool) -> str:
    """Until users choose, their emails follow the browser that they used last."""
    if user.chose_language and not is_chosen:
        return user.language
    if (user.language, user.chose_language) != (language, is_chosen):
        user.language, user.chose_language = language, is_chosen
        user.save(update_fields=["language", "chose_language"])
    return language
