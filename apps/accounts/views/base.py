"""What the account pages share: their tabs, and a form that calls a service."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from apps.core.models import Actor, User
from apps.core.views import steps
from apps.core.views.lists import ListPage
from apps.core.views.middleware import actor_of


def tabs(actor: Actor, current: str) -> list[dict[str, Any]]:
    in_market = bool(actor.party or actor.is_operator)
    entries = [
        (_("Your account"), "account", True),
        (_("Users"), "members", in_market),
        (_("Invitations"), "invitations", actor.can_administer),
        (_("API tokens"), "tokens", actor.can_administer),
        (_("Delegations"), "delegations", in_market),
        (_("Audit trail"), "audit", in_market),
        (_("Security"), "security", actor.is_operator),
    ]
    return [
        {"label": label, "url": reverse(route), "current": route == current}
        for label, route, shown in entries
        if shown
    ]


class AccountList(ListPage):
    template_name = "accounts/list.html"
    add: tuple[str | Promise, str] | None = None  # the label and route of an administrator's button
    for_operator: tuple[str, ...] = ("party_id",)  # columns that would be the same on all of a party's rows
    for_admin: tuple[str, ...] = ("action",)

    def get_table_kwargs(self) -> dict[str, Any]:
        actor = actor_of(self.request)
        hidden = (*self.for_operator * (not actor.is_operator), *self.for_admin * (not actor.can_administer))
        return super().get_table_kwargs() | {"exclude": hidden}

    def get_filterset(self, filterset_class: Any) -> Any:
        filterset = super().get_filterset(filterset_class)
        if "party_id" in self.for_operator and not actor_of(self.request).is_operator:
            del filterset.filters["party"]
        return filterset

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        route = self.request.resolver_match.url_name
        return super().get_context_data(tabs=tabs(actor_of(self.request), route), **kwargs)


class FormPage(FormView):
    """A form that can't be a `Step`: it needs the session, shows a secret, or its API is a resource."""

    template_name = "accounts/form.html"
    title: str | Promise = ""
    lead: str | Promise = ""
    button: str | Promise = _("Save")
    is_dangerous = False
    back = "account"  # the route to which it returns
    done: str | Promise = ""

    def act(self, values: dict[str, Any]) -> HttpResponse | None:
        """Calls the service. Without an answer of its own, the visitor goes `back`."""
        raise NotImplementedError

    def check(self) -> None:
        """Raises where the page isn't for this visitor."""

    @cached_property
    def actor(self) -> Actor:
        return actor_of(self.request)

    @cached_property
    def now(self) -> datetime:
        return timezone.now()

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.check()
        response = super().dispatch(request, *args, **kwargs)
        response["Cache-Control"] = "no-store"  # some answers show a secret
        return response

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(step=self, **kwargs)

    def form_valid(self, form: forms.Form) -> HttpResponse:
        return steps.attempt(form, self._answer) or self.form_invalid(form)

    def _answer(self, **values: Any) -> HttpResponse:
        if response := self.act(values):
            return response
        messages.success(self.request, str(self.done))
        return redirect(self.back)
