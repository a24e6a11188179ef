"""A user's own account, and the ways into one from a link in an email."""

from functools import cached_property
from typing import Any

from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import PasswordResetConfirmView
from django.forms import BaseForm, Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Invitation
from apps.accounts.services import invitations, totp, users
from apps.accounts.views import forms, signing_in
from apps.accounts.views.base import FormPage, tabs
from apps.core.services import limits
from apps.core.views import guards
from apps.core.views.middleware import choose_party, memberships_of


class Profile(FormPage):
    template_name = "accounts/profile.html"
    title = _("Your account")
    done = _("Your account is saved.")

    def get_form(self, form_class: Any = None) -> BaseForm:
        given = self.get_form_kwargs() | {"initial": {"email": self.user.email}}
        return forms.ProfileForm(memberships_of(self.request), **given)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            tabs=tabs(self.actor, "account"),
            is_enrolled=totp.is_enrolled(self.user),
            codes_left=totp.codes_left(self.user),
            **kwargs,
        )

    def act(self, values: dict[str, Any]) -> None:
        values.setdefault("by_email", [])
        users.save_profile(self.user, **values, at=self.now)


class ChangePassword(FormPage):
    title = _("Change your password")
    lead = _("Your sessions in other browsers then end.")
    done = _("Your password is changed.")

    def get_form(self, form_class: Any = None) -> BaseForm:
        return forms.ChangePasswordForm(self.user, **self.get_form_kwargs())

    def act(self, values: dict[str, Any]) -> None:
        users.confirm_password(self.user, values["password"], at=self.now)
        users.set_password(self.user, values["new_password1"], at=self.now)
        auth.update_session_auth_hash(self.request, self.user)


@method_decorator(login_not_required, name="dispatch")
@method_decorator(guards.limited(limits.PASSWORD_RESET), name="post")
class Forgotten(FormPage):
    form_class = forms.ForgottenForm
    title = _("Reset your password")
    lead = _("We email you a link. If your account has no address, ask the operator.")
    button = _("Send the link")
    back = "sign-in"
    done = _("If an account has this address, a link is on its way.")

    def act(self, values: dict[str, Any]) -> None:
        users.request_reset(values["email"], at=self.now)


class NewPassword(PasswordResetConfirmView):
    """Doesn't sign the user in, so a mailbox never stands in for the second factor."""

    template_name = "accounts/form.html"
    form_class = forms.NewPasswordForm
    title = _("Choose a new password")
    button = _("Save")
    back = "sign-in"

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        if not self.validlink:
            return render(self.request, "accounts/dead_link.html", {"is_reset": True}, status=404)
        return super().render_to_response(context | {"step": self}, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        users.set_password(
            form.user, form.cleaned_data["new_password1"], at=timezone.now(), was_forgotten=True
        )
        messages.success(self.request, gettext("Your password is changed."))
        return redirect("sign-in")


@method_decorator(login_not_required, name="dispatch")
@method_decorator(guards.limited(limits.SIGN_IN), name="post")
class Join(FormPage):
    template_name = "accounts/join.html"
    title, button, back = _("Invitation"), _("Accept the invitation"), ""

    @cached_property
    def invitation(self) -> Invitation | None:
        return invitations.find(self.kwargs["secret"], self.now)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if self.invitation is None:
            return render(request, "accounts/dead_link.html", status=404)
        return super().dispatch(request, *args, **kwargs)

    def get_form(self, form_class: Any = None) -> BaseForm:
        assert self.invitation is not None
        if self.request.user.is_authenticated:
            return Form(**self.get_form_kwargs())
        given = self.get_form_kwargs() | {"initial": {"username": self.invitation.email}}
        self.new_user = forms.NewUserForm(**given)
        return self.new_user

    def act(self, values: dict[str, Any]) -> HttpResponse:
        assert self.invitation is not None
        if not self.request.user.is_authenticated:
            member = invitations.accept(self.invitation, self.new_user.save(commit=False), at=self.now)
            return signing_in.let_in(self.request, member.user, reverse("home"))
        choose_party(self.request, invitations.accept(self.invitation, self.user, at=self.now).party_id)
        return redirect("home")
