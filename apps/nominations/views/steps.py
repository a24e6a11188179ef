"""Moving a gate, choosing between two nominations, and registering a sender: each a page and an API route."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from apps.core.models import Actor, Level, Role, Token
from apps.core.rules import calendar
from apps.core.views.steps import DayField, Step
from apps.nominations.models import Choice, Sender
from apps.nominations.rules.gates import Gates
from apps.nominations.services import closing, senders
from apps.nominations.services.overview import Overview
from apps.nominations.views import finding


@dataclass(frozen=True)
class DayDone:
    day: date
    gates: Gates

    def get_absolute_url(self) -> str:
        return reverse("nominations-day", args=[self.day])


class GatesSerializer(serializers.Serializer):
    schedules = serializers.DateTimeField()
    border = serializers.DateTimeField()
    final = serializers.DateTimeField()


class DayGatesSerializer(serializers.Serializer):
    day = serializers.DateField()
    gates = GatesSerializer()


class SenderStepSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    token = serializers.CharField(source="token.prefix")
    valid_from = serializers.DateField()


def _clock(label: Any) -> forms.TimeField:
    return forms.TimeField(label=label, widget=forms.TimeInput(attrs={"type": "time"}, format="%H:%M"))


class MoveForm(forms.Form):
    on = DayField(label=_("Day of the gates"))
    schedules = _clock(_("Schedules close"))
    border = _clock(_("The border closes"))
    final = _clock(_("Final confirmations"))
    reason = forms.CharField(label=_("Reason"), max_length=500, widget=forms.Textarea(attrs={"rows": 3}))


def _present_gates(form: forms.Form, seen: Overview, actor: Actor) -> None:
    gates = {name: calendar.local(gate) for name, gate in seen.gates._asdict().items()}
    form.initial = {name: gate.time() for name, gate in gates.items()} | {"on": gates["schedules"].date()}


def _move(seen: Overview, *, on: date, reason: str, by: Actor, at: datetime, **clocks: Any) -> DayDone:
    gates = Gates(*(calendar.instant(on, clocks[name]) for name in Gates._fields))
    closing.move(seen.day.day, gates, reason, by=by, at=at)
    return DayDone(seen.day.day, gates)


MOVE = Step(
    name="nominations-move",
    route="nominations/days/<str:day>/gates/",
    title=_("Move the gates"),
    lead=_("For this day of delivery only. Every party is told, with your reason."),
    done=_("The gates have moved."),
    roles=(Role.POWER_COORDINATOR,),
    find=finding.seen,
    form=MoveForm,
    prepare=_present_gates,
    do=_move,
    answer=DayGatesSerializer,
)


class OptForm(forms.Form):
    side = forms.ChoiceField(
        label=_("The nomination that applies"), choices=Choice.Side.choices, widget=forms.RadioSelect
    )


@dataclass(frozen=True)
class Crossing(DayDone):
    eic: str
    flow: str

    def __str__(self) -> str:
        return f"{self.eic}, {self.day}"


def _crossing(actor: Actor, day: str, eic: str, flow: str) -> Crossing:
    seen = finding.seen(actor, day)
    return Crossing(seen.day.day, seen.gates, finding.perimeter(seen, eic).eic, flow)


def _opt(crossing: Crossing, *, side: str, by: Actor, at: datetime) -> Crossing:
    closing.opt(crossing.eic, crossing.day, crossing.flow, side, by=by, at=at)
    return crossing


OPT = Step(
    name="nominations-opt",
    route="nominations/days/<str:day>/perimeters/<str:eic>/<slug:flow>/choice/",
    title=_("Choose a nomination"),
    lead=_("Your two nominations across the border differ. Without a choice, the receiving area's applies."),
    done=_("Your choice applies, and the neighbour is told."),
    level=Level.EDITOR,
    find=_crossing,
    form=OptForm,
    do=_opt,
    answer=DayGatesSerializer,
)


class SenderForm(forms.Form):
    token = forms.CharField(label=_("Token"), max_length=8, help_text=_("Its first eight characters."))


def _offer_tokens(form: forms.Form, subject: None, actor: Actor) -> None:
    tokens = Token.objects.filter(party=actor.party_id, revoked_at=None).exclude(
        id__in=Sender.objects.values("token")
    )
    form.fields["token"].widget = forms.Select(
        choices=[(each.prefix, f"{each.prefix}… {each.label}") for each in tokens]
    )


REGISTER = Step(
    name="nominations-sender-new",
    route="nominations/senders/new/",
    title=_("Register a sender"),
    lead=_("Once a registered token is valid, schedules from your other tokens are rejected."),
    done=_("The token is registered."),
    roles=(Role.POWER_BRP, Role.POWER_NEIGHBOUR),
    permitted=lambda subject, actor: actor.party is not None,
    form=SenderForm,
    prepare=_offer_tokens,
    do=lambda token, by, at: senders.register(token, by=by, at=at),
    answer=SenderStepSerializer,
)
ADMIT = Step(
    name="nominations-sender-admit",
    route="nominations/senders/<int:pk>/admit/",
    title=_("Admit the sender now"),
    lead=_("The token may send schedules from today, without the rest of its notice."),
    done=_("The sender is admitted."),
    roles=(Role.POWER_COORDINATOR,),
    find=lambda actor, pk: get_object_or_404(Sender.objects.visible_to(actor), pk=pk),
    do=senders.admit,
    answer=SenderStepSerializer,
)
