"""The form of an action, made from the fields of its message."""

from collections.abc import Mapping
from datetime import date, datetime
from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Party
from apps.core.views import steps
from apps.core.views.steps import DayField, ParsedField
from apps.exchange.rules import fields, limits
from apps.exchange.rules.messages import STRICT
from apps.exchange.rules.problems import Refused
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.uploads import plain_name
from apps.metering.models import Network
from apps.points.models import Case
from apps.points.services import acting, slots
from apps.points.services.actions import Action, Opening
from apps.points.services.declarations import Coded, Slot

LONG_TEXT = 500
HINTS = {
    "transport_contract": _("Leave it empty to use yours on the point's network."),
    "correction_factor": _("Leave it empty to use that of the last reading."),
    "pcs": _("Leave it empty to use that of the last reading."),
}


def _parse(field: fields.Field, text: str) -> Any:
    """A point is a decimal mark. A comma may also set off thousands, so 1,250 is not guessed."""
    return field.parse(text, Style() if isinstance(field, fields.Number) and "," in text else STRICT)


class EvidenceField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> tuple[str, bytes]:
        file = super().clean(data, initial)
        if file.size > limits.MESSAGE_BYTES:
            raise forms.ValidationError(
                f"The file is over the limit of {limits.MESSAGE_BYTES // limits.MB} MB."
            )
        return plain_name(file.name), file.read()


def field_for(slot: Slot) -> forms.Field:
    options: dict[str, Any] = {"label": slot.title, "required": not slot.may_be_empty}
    if isinstance(slot.field, fields.Day):
        return DayField(**options)
    if isinstance(slot.field, fields.YesNo):
        return forms.BooleanField(**options)
    if isinstance(slot.field, Coded):
        shown = [
            (code, f"{code} · {meaning}" if len(code) > 1 else meaning)
            for code, meaning in slot.field.meanings
        ]
        return forms.TypedChoiceField(choices=[("", "—"), *shown], empty_value=None, **options)
    if isinstance(slot.field, fields.Text) and slot.field.longest > LONG_TEXT:
        options["widget"] = forms.Textarea(attrs={"rows": 3})
    return ParsedField(partial(_parse, slot.field), empty=None, help_text=HINTS.get(slot.key, ""), **options)


def form_class(action: Action, actor: Actor) -> type[forms.Form]:
    made = {slot.key: field_for(slot) for slot in action.asks}
    if action.takes_file:
        made["file"] = EvidenceField(label=_("File"))
    if isinstance(action, Opening) and not action.message.from_grd:
        if actor.is_operator:
            senders = Party.objects.with_role(*action.roles).values_list("id", "id")
            made["sender"] = forms.ChoiceField(choices=list(senders), label=_("On behalf of"))
        if action.asks_network:
            networks = Network.objects.current().order_by("operator").values_list("operator", "operator")
            choices = [("", _("That of the point")), *networks]
            made = {
                "receiver": forms.ChoiceField(choices=choices, required=False, label=_("Network")),
                **made,
            }
    return type("ActionForm", (forms.Form,), made)


def suggested(action: Action, case: Case | None, today: date, query: Mapping[str, Any]) -> dict[str, Any]:
    return {**action.suggestions(case, today), **({"idpc": query["idpc"]} if "idpc" in query else {})}


def groups(form: forms.Form) -> list[tuple[Any, list[forms.BoundField]]]:
    """The fields under their headings."""
    titles = {slot.key: _("Customer") for slot in slots.CUSTOMER}
    titles |= {slot.key: _("Your contact for this request") for slot in slots.AGENT}
    found: dict[Any, list[forms.BoundField]] = {}
    for field in form:
        found.setdefault(titles.get(field.name, ""), []).append(field)
    return list(found.items())


def attempt(
    form: forms.Form, action: Action, case: Case | None, *, by: Actor, at: datetime
) -> acting.Outcome | None:
    """The outcome, or None once the form holds the refusal. A message's faults go to their fields."""

    def do(**typed: Any) -> acting.Outcome | None:
        try:
            return acting.do(action, case, typed, by=by, at=at)
        except Refused as refused:
            keys = {slot.label: slot.key for slot in action.asks}
            for problem in refused.problems:
                form.add_error(keys.get(problem.field or ""), problem.message)
            return None

    return steps.attempt(form, do)
