"""The steps of a request, each with its page and its API route."""

from functools import partial
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Level
from apps.core.views.steps import Step
from apps.eic.models import OFFICE, Code, Request
from apps.eic.rules import codes, details
from apps.eic.services import directory, requests
from apps.eic.views.forms import ChangeForm, ReasonForm, RequestForm
from apps.eic.views.serializers import EicRequestSerializer

State = Request.State


def find_request(actor: Actor, pk: int) -> Request:
    return get_object_or_404(Request.objects.visible_to(actor), pk=pk)


def find_code(actor: Actor, code: str) -> Code:
    return get_object_or_404(Code.objects.current(), code=codes.tidied(code))


def _propose(form: forms.Form, subject: None, actor: Actor) -> None:
    if actor.party:
        name = actor.party.name[:100]
        form.initial = {
            "long_name": name,
            "code": directory.free_codes(name, timezone.now())[0],
            "display_name": details.display_name_from(name),
            "functions": details.BALANCE_RESPONSIBLE,
        }


def _amendable(code: Code) -> bool:
    return code.active and code.code.startswith(directory.office(timezone.now()))


def _by_the_office(verb: str, state: str, **options: Any) -> Step:
    return Step(
        name=f"eic-{verb}",
        route=f"eic/requests/<int:pk>/{verb}/",
        roles=(OFFICE,),
        find=find_request,
        answer=EicRequestSerializer,
        offered=lambda request: request.state == state,
        **options,
    )


_request = partial(Step, answer=EicRequestSerializer, done=_("The issuing office has your request."))

NEW = _request(
    name="eic-new",
    route="eic/requests/new/",
    title=_("Request a code"),
    lead=_("Each perimeter needs a code of its own. It is yours once ENTSO-E has confirmed it."),
    form=RequestForm,
    prepare=_propose,
    do=requests.request_code,
    permitted=lambda subject, actor: actor.party is not None,
)
ON_A_CODE = (
    _request(
        name="eic-change",
        route="eic/codes/<str:code>/change/",
        title=_("Request a change"),
        lead=_("The code itself never changes. What is left empty stays as it is."),
        form=ChangeForm,
        find=find_code,
        prepare=lambda form, code, actor: form.initial.update(code.details()),
        do=requests.request_change,
        permitted=requests.may_amend,
        offered=_amendable,
    ),
    _request(
        name="eic-deactivate",
        route="eic/codes/<str:code>/deactivate/",
        title=_("Request deactivation"),
        lead=_("A deactivated code stays in the directory, and is never issued again."),
        form=ReasonForm,
        find=find_code,
        do=requests.request_deactivation,
        permitted=requests.may_amend,
        offered=_amendable,
    ),
)
ON_A_REQUEST = (
    _by_the_office(
        "forward",
        State.RECEIVED,
        title=_("Mark as sent to ENTSO-E"),
        lead=_("The portal sends nothing to ENTSO-E itself. Record here that you have."),
        done=_("The request now waits for ENTSO-E."),
        level=Level.EDITOR,
        do=requests.forward,
    ),
    _by_the_office(
        "reject",
        State.RECEIVED,
        title=_("Reject the request"),
        done=_("The request is rejected."),
        form=ReasonForm,
        do=requests.reject,
    ),
    _by_the_office(
        "confirm",
        State.FORWARDED,
        title=_("Record ENTSO-E's confirmation"),
        lead=_("The directory changes at once."),
        done=_("The request is confirmed."),
        do=requests.confirm,
    ),
    _by_the_office(
        "refuse",
        State.FORWARDED,
        title=_("Record ENTSO-E's refusal"),
        done=_("The refusal is recorded."),
        form=ReasonForm,
        do=requests.refuse,
    ),
    Step(
        name="eic-withdraw",
        route="eic/requests/<int:pk>/withdraw/",
        title=_("Withdraw the request"),
        done=_("The request is withdrawn."),
        find=find_request,
        do=requests.withdraw,
        answer=EicRequestSerializer,
        permitted=lambda request, actor: request.party_id == actor.party_id,
        offered=lambda request: request.state == State.RECEIVED,
    ),
)
