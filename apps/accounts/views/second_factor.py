"""Turning the second factor on and off, and the operator's rule on who needs one."""

import base64
from functools import cached_property
from typing import Any

import django_otp
import segno
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import default_key

from apps.accounts.services import totp, users
from apps.accounts.views import forms, signing_in
from apps.accounts.views.base import FormPage, tabs
from apps.core.models import Email

KEY = "totp_key"


class Enrol(FormPage):
    template_name = "accounts/enrol.html"
    form_class: Any = forms.EnrolForm
    title = _("Set up a second factor")
    button = _("Turn it on")

    @cached_property
    def key(self) -> str:
        """It stays in the session, so that a wrong code doesn't mean scanning again."""
        return self.request.session.setdefault(KEY, default_key())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        device = totp.draft(self.user, self.key)
        letters = base64.b32encode(device.bin_key).decode()
        return super().get_context_data(
            picture=segno.make_qr(device.config_url).svg_data_uri(scale=4, light="#fff"),
            letters=" ".join(letters[start : start + 4] for start in range(0, len(letters), 4)),
            **kwargs,
        )

    def act(self, values: dict[str, Any]) -> HttpResponse:
        users.confirm_password(self.user, values["password"], at=self.now)
        device, codes = totp.enrol(self.user, self.key, values["code"], at=self.now)
        django_otp.login(self.request, device)
        return self.show(codes, reverse("account"))

    def show(self, codes: list[str], then: str) -> HttpResponse:
        self.request.session.pop(KEY, None)
        return render(self.request, "accounts/codes.html", {"codes": codes, "then": then})


class EnrolAtSignIn(signing_in.SecondStep, Enrol):
    form_class = forms.CodeForm
    lead = _("The operator requires one for your account.")
    for_enrolled = False

    def act(self, values: dict[str, Any]) -> HttpResponse:
        device, codes = totp.enrol(self.user, self.key, values["code"], at=self.now)
        signing_in.finish(self.request, self.user, device)
        return self.show(codes, self.pending["then"])


class RenewCodes(FormPage):
    form_class = forms.ConfirmForm
    title = _("New recovery codes")
    lead = _("Those that you have now stop working.")
    button = _("Make new codes")

    def act(self, values: dict[str, Any]) -> HttpResponse:
        users.confirm_password(self.user, values["password"], at=self.now)
        context = {"codes": totp.renew_codes(self.user, at=self.now), "then": reverse("account")}
        return render(self.request, "accounts/codes.html", context)


class Remove(FormPage):
    form_class = forms.ConfirmForm
    title = _("Remove the second factor")
    lead = _("If the operator requires one, you then sign in again and set up another.")
    button = _("Remove it")
    done = _("The second factor is removed.")
    is_dangerous = True

    def act(self, values: dict[str, Any]) -> None:
        users.confirm_password(self.user, values["password"], at=self.now)
        totp.remove(self.user, by=self.actor, at=self.now)


class Security(FormPage):
    template_name = "accounts/security.html"
    form_class = forms.PolicyForm
    title = _("Security")
    back = "security"
    done = _("The rule is saved. It also holds for those who are signed in now.")

    def check(self) -> None:
        self.actor.require_operator()

    def get_initial(self) -> dict[str, Any]:
        return {"totp": totp.policy()}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        emails = dict(Email.objects.values_list("state").annotate(Count("id")))
        error = Email.objects.exclude(error="").order_by("-tried_at").first()
        return super().get_context_data(
            tabs=tabs(self.actor, "security"), emails=emails, error=error, **kwargs
        )

    def act(self, values: dict[str, Any]) -> None:
        totp.set_policy(values["totp"], by=self.actor, at=self.now, reason=values["reason"])
