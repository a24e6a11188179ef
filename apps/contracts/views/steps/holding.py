"""The steps that concern perimeters and parties once they are in the market."""

from functools import partial
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import Guarantee, Perimeter, Restriction
from apps.contracts.services import contracts, guarantees, standing
from apps.contracts.services.standing import Standing
from apps.contracts.views import forms, serializers
from apps.contracts.views.steps.applying import LETTER
from apps.contracts.views.steps.subjects import decision, step
from apps.core.rules.quarters import day_of

Kind = Restriction.Kind
_on_perimeter, _on_party = partial(decision, "perimeter"), partial(decision, "brp")


def _holds_letter(perimeter: Perimeter) -> bool:
    return Guarantee.objects.current().filter(perimeter=perimeter.eic, end=None).exists()


def _goes_on(perimeter: Perimeter) -> bool:
    return not perimeter.has_ended(day_of(timezone.now()))


def _is_bound(party: Standing) -> bool:
    contract = contracts.live(party.party.id, timezone.now())
    return contract is not None and not contract.is_open


def _call(perimeter: Perimeter, *, amount_eur: int, **values: Any) -> Any:
    return guarantees.call(perimeter.eic, amount_eur, **values)


ON_A_PERIMETER = (
    step("perimeter", "letter", **LETTER, offered=_goes_on),
    _on_perimeter(
        "call",
        title=_("Call on the guarantee"),
        lead=_(
            "Records what the bank pays in the party's place. For an unpaid invoice, call from the invoice."
        ),
        done=_("The call is recorded."),
        form=forms.CallForm,
        do=_call,
        answer=serializers.GuaranteeCallSerializer,
        offered=_holds_letter,
    ),
    _on_perimeter(
        "release",
        title=_("Release the guarantee"),
        lead=_("The letter goes back once the perimeter has ended and the party owes nothing."),
        done=_("The guarantee is released."),
        do=guarantees.release,
        offered=lambda perimeter: not _goes_on(perimeter) and _holds_letter(perimeter),
    ),
    _on_perimeter(
        "estimate",
        title=_("Change the estimate"),
        lead=_("It sets the guarantee until a year is settled."),
        done=_("The estimate is changed."),
        form=forms.VolumeForm,
        do=standing.estimate,
        offered=_goes_on,
    ),
    _on_perimeter(
        "close",
        title=_("Close the perimeter"),
        lead=_("Its supply points must have left it by that day."),
        done=_("The perimeter's end is recorded."),
        form=forms.EndForm,
        do=standing.close,
        offered=lambda perimeter: perimeter.end is None,
    ),
)
ON_A_PARTY = (
    _on_party(
        "hand-over",
        title=_("Move the points to the last resort"),
        done=_("The points are moved."),
        do=standing.hand_over,
        offered=lambda party: party.stranded(day_of(timezone.now())).exists(),
    ),
    _on_party(
        "reinstate",
        title=_("Reinstate the party"),
        lead=_("It may nominate again. Points that went to the last resort stay there."),
        done=_("The party is reinstated."),
        form=forms.ReinstatementForm,
        do=standing.reinstate,
        offered=lambda party: party.is_restricted(*Kind.values),
    ),
    _on_party(
        "suspend",
        title=_("Suspend the contract"),
        lead=_("Its nominations are refused. Its supply points stay with it."),
        done=_("The contract is suspended."),
        form=forms.RestrictionForm,
        do=standing.suspend,
        offered=lambda party: _is_bound(party) and not party.is_restricted(*Kind.values),
    ),
    _on_party(
        "default",
        title=_("Declare the party in default"),
        lead=_("Its nominations are refused, and its supply points move to the supplier of last resort."),
        done=_("The default is declared."),
        form=forms.RestrictionForm,
        do=standing.declare_default,
        offered=lambda party: party.perimeters.exists() and not party.is_restricted(Kind.DEFAULT),
    ),
    _on_party(
        "terminate",
        title=_("Terminate the contract"),
        lead=_("Its perimeters end on that day. Its guarantees stay until you release them."),
        done=_("The contract is terminated."),
        form=forms.EndForm,
        do=standing.terminate,
        offered=_is_bound,
    ),
)
ALL = (*ON_A_PERIMETER, *ON_A_PARTY)
