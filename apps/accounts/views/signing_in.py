"""Signing in: the password, then the second factor. Until both are right, the visitor is a stranger."""

from collections.abc import Callable
from datetime import timedelta
from functools import cached_property
from typing import Any

import django_otp
from axes.handlers.proxy import AxesProxyHandler
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django_otp.models import Device

from apps.accounts.services import totp, users
from apps.accounts.views import forms
from apps.accounts.views.base import FormPage
from apps.core.models import Actor, User
from apps.core.rules.errors import Unfit
from apps.core.services import demo, limits
from apps.core.views import guards
from apps.core.views.middleware import too_often

PENDING = "pending_sign_in"
PATIENCE = timedelta(minutes=15)


def let_in(request: HttpRequest, user: User, then: str) -> HttpResponse:
    """For a user whose password is known to be right."""
    if not totp.is_needed(user):
        finish(request, user, None)
        return redirect(then)
    auth.logout(request)
    until = (timezone.now() + PATIENCE).timestamp()
    request.session[PENDING] = {
        "user": user.pk,
        "hash": user.get_session_auth_hash(),
        "until": until,
        "then": then,
    }
    return redirect("sign-in-code" if totp.is_enrolled(user) else "sign-in-enrol")


def finish(request: HttpRequest, user: User, device: Device | None) -> None:
    request.session.pop(PENDING, None)
    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    if device:
        django_otp.login(request, device)


@method_decorator(guards.limited(limits.SIGN_IN), name="post")
class SignIn(LoginView):
    template_name = "core/sign_in.html"

    def form_valid(self, form: Any) -> HttpResponse:
        return let_in(self.request, form.get_user(), self.get_success_url())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if settings.DEMO:
            kwargs |= {"demo_members": demo.accounts(), "demo_password": demo.password()}
        return super().get_context_data(**kwargs)


@method_decorator(login_not_required, name="dispatch")
@method_decorator(guards.limited(limits.SIGN_IN), name="post")
class SecondStep(FormPage):
    """A page for a visitor who gave the right password a moment ago."""

    back = "sign-in"
    for_enrolled = True

    @cached_property
    def pending(self) -> dict[str, Any]:
        return self.request.session.get(PENDING, {})

    @cached_property
    def candidate(self) -> User | None:
        if self.pending.get("until", 0) < self.now.timestamp():
            return None
        user = User.objects.filter(pk=self.pending["user"], is_active=True).first()
        return user if user and user.get_session_auth_hash() == self.pending["hash"] else None

    @property
    def user(self) -> User:
        assert self.candidate is not None
        return self.candidate

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if self.candidate is None or totp.is_enrolled(self.user) != self.for_enrolled:
            return redirect("sign-in")
        if not AxesProxyHandler.is_allowed(request, {"username": self.user.username}):
            return locked_out(request)
        return super().dispatch(request, *args, **kwargs)


class Code(SecondStep):
    form_class = forms.CodeForm
    title = _("Enter your code")
    lead = _("The six digits that your authenticator app shows, or one of your recovery codes.")
    button = _("Sign in")

    def act(self, values: dict[str, Any]) -> HttpResponse:
        device = totp.verify(self.user, values["code"], at=self.now)
        if device is None:
            credentials = {"username": self.user.username}
            auth.signals.user_login_failed.send(__name__, credentials=credentials, request=self.request)
            raise Unfit("code", totp.WRONG_CODE)
        finish(self.request, self.user, device)
        return redirect(self.pending["then"])


def locked_out(request: HttpRequest, response: Any = None, credentials: Any = None) -> HttpResponse:
    """django-axes answers with this. It counts the failures only on the attempt that starts a lockout."""
    if credentials and getattr(request, "axes_failures_since_start", None) == settings.AXES_FAILURE_LIMIT:
        for user in User.objects.filter(username=credentials.get("username")):
            reason = f"{settings.AXES_FAILURE_LIMIT} attempts to sign in failed."
            users.record("Locked an account", user, by=Actor(), at=timezone.now(), reason=reason)
    return too_often(request, int(settings.AXES_COOLOFF_TIME.total_seconds()), "accounts/locked_out.html")


class SecondFactorMiddleware:
    """Ends a session that began without a second factor, once its user has one or needs one."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if settings.SESSION_COOKIE_NAME in request.COOKIES:
            user: Any = request.user
            if user.is_authenticated and not user.is_verified() and totp.is_needed(user):
                auth.logout(request)
        return self.get_response(request)
