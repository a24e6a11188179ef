"""A GRD's choice to accept unopposed switches without its staff."""

from dataclasses import dataclass
from datetime import datetime

from django import forms
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from apps.core.models import Actor, Role
from apps.core.rules import calendar
from apps.core.services.parameters import Parameters
from apps.core.views.steps import Step
from apps.switching import parameters
from apps.switching.services import answering


@dataclass(frozen=True)
class Choice:
    automatic: bool

    def get_absolute_url(self) -> str:
        return reverse("queue")


class AcceptanceSerializer(serializers.Serializer):
    automatic = serializers.BooleanField()


class AcceptanceForm(forms.Form):
    automatic = forms.BooleanField(label=_("Accept unopposed switches automatically"), required=False)


def _choose(*, automatic: bool, by: Actor, at: datetime) -> Choice:
    answering.set_automatic(automatic, by=by, at=at)
    return Choice(automatic)


def _prepare(form: forms.Form, subject: None, actor: Actor) -> None:
    today = calendar.local(timezone.now()).date()
    form.initial["automatic"] = bool(Parameters().find(parameters.AUTOMATIC, today, actor.party_id))


ACCEPTANCE = Step(
    name="switch-acceptance",
    route="gas/queue/acceptance/",
    title=_("Set automatic acceptance"),
    lead=_("It applies when the time for an opposition ends. Switches that already wait for you stay yours."),
    done=_("Your choice is saved."),
    roles=(Role.GAS_DSO,),
    permitted=lambda subject, actor: actor.party is not None,
    form=AcceptanceForm,
    do=_choose,
    answer=AcceptanceSerializer,
    prepare=_prepare,
)
