"""The steps that concern perimeters, parties and points once they are in the market."""

from typing import Any

from django.forms import Form
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import OPERATORS, Guarantee, Perimeter, Restriction
from apps.contracts.rules.wording import NAMES
from apps.contracts.services import contracts, documents, guarantees, points, standing
from apps.contracts.services.agreements import COORDINATOR, day_of
from apps.contracts.services.market import Market
from apps.contracts.services.standing import Standing
from apps.contracts.views import finders, forms, serializers
from apps.contracts.views.steps.applying import LETTER
from apps.core.models import Actor, Level
from apps.core.views.steps import Step

Kind = Restriction.Kind


def _on_perimeter(verb: str, **options: Any) -> Step:
    defaults: dict[str, Any] = {
        "roles": (COORDINATOR,),
        "answer": serializers.PerimeterSerializer,
        "find": finders.perimeter,
    }
    return Step(
        name=f"perimeter-{verb}", route=f"contracts/perimeters/<str:eic>/{verb}/", **defaults | options
    )


def _on_party(verb: str, **options: Any) -> Step:
    return Step(
        name=f"brp-{verb}",
        route=f"contracts/parties/<str:party>/{verb}/",
        roles=(COORDINATOR,),
        find=finders.standing,
        answer=serializers.StandingSerializer,
        **options,
    )


def _holds_letter(perimeter: Perimeter) -> bool:
    return Guarantee.objects.current().filter(perimeter=perimeter.eic, end=None).exists()


def _has_ended(perimeter: Perimeter) -> bool:
    return perimeter.has_ended(day_of(timezone.now()))


def _is_bound(party: Standing) -> bool:
    contract = contracts.live(party.party.id, timezone.now())
    return contract is not None and not contract.is_open


def _call(perimeter: Perimeter, *, amount_eur: int, **values: Any) -> Any:
    return guarantees.call(perimeter.eic, amount_eur, **values)


def _suggest(form: Form, subject: None, actor: Actor) -> None:
    market, today = Market(), day_of(timezone.now())
    own = [
        c
        for c, each in market.networks.items()
        if actor.has_role(COORDINATOR) or each.operator_id == actor.party_id
    ]
    forms.suggest(form, "network", dict(zip(own, own, strict=True)))
    current = (each for each in market.perimeters.values() if not each.has_ended(today))
    forms.suggest(form, "perimeter", {each.eic: f"{each.eic} · {each.party.name}" for each in current})


def _prepare_wording(form: Form, wording: Any, actor: Actor) -> None:
    form.initial["text"] = wording.text
    form.fields["text"].help_text = " ".join(f"${name}" for name in NAMES[wording.kind])


ON_A_PERIMETER = (
    _on_perimeter("letter", **LETTER, roles=(), offered=lambda perimeter: not _has_ended(perimeter)),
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
        offered=lambda perimeter: _has_ended(perimeter) and _holds_letter(perimeter),
    ),
    _on_perimeter(
        "estimate",
        title=_("Change the estimate"),
        lead=_("It sets the guarantee until a year is settled."),
        done=_("The estimate is changed."),
        form=forms.VolumeForm,
        do=standing.estimate,
        offered=lambda perimeter: not _has_ended(perimeter),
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
ON_POINTS = (
    Step(
        name="supply-point-attach",
        route="contracts/points/attach/",
        title=_("Attach a point"),
        lead=_(
            "It leaves its last perimeter on the same day. For many points, send a power_attachments table."
        ),
        done=_("The point is attached."),
        roles=(COORDINATOR, *OPERATORS),
        level=Level.EDITOR,
        form=forms.AttachForm,
        prepare=_suggest,
        do=points.attach,
        answer=serializers.AttachmentSerializer,
    ),
    Step(
        name="supply-point-detach",
        route="contracts/points/detach/",
        title=_("Detach a point"),
        lead=_(
            "For a point that goes out of service. One that only loses its supplier goes to the "
            "default supplier."
        ),
        done=_("The point is detached."),
        roles=(COORDINATOR, *OPERATORS),
        level=Level.EDITOR,
        form=forms.DetachForm,
        do=points.detach,
        answer=serializers.AttachmentSerializer,
    ),
)
ON_NETWORKS = (
    Step(
        name="designation-new",
        route="contracts/networks/designate/",
        title=_("Record a designation"),
        lead=_("The regulator designates the supplier, which declares the perimeter to use."),
        done=_("The designation is recorded."),
        roles=(COORDINATOR,),
        form=forms.DesignationForm,
        prepare=_suggest,
        do=points.designate,
        answer=serializers.DesignationSerializer,
    ),
    Step(
        name="trade-rule-new",
        route="contracts/networks/trades/",
        title=_("Change an allowed trade"),
        done=_("The matrix is changed."),
        roles=(COORDINATOR,),
        form=forms.TradeForm,
        do=points.rule_on_trade,
        answer=serializers.TradeRuleSerializer,
    ),
)
REWORD = Step(
    name="wording-edit",
    route="contracts/wording/<slug:kind>/<slug:language>/edit/",
    title=_("Change the wording"),
    lead=_(
        "The first line is the title, and # starts a heading. The portal fills in the names below the text."
    ),
    done=_("The wording is changed. Offers already made keep theirs."),
    roles=(COORDINATOR,),
    find=finders.wording,
    form=forms.WordingForm,
    prepare=_prepare_wording,
    do=documents.reword,
    answer=serializers.WordingSerializer,
)
ALL = (*ON_A_PERIMETER, *ON_A_PARTY, *ON_POINTS, *ON_NETWORKS, REWORD)
