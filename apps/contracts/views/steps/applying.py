"""The steps from an application to an active perimeter."""

from typing import Any

from django.forms import Form
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import OPEN, Annex, Contract, Letter, Network, Perimeter, State, Wording
from apps.contracts.rules.wording import NAMES
from apps.contracts.services import agreements, annexes, contracts, documents, guarantees
from apps.contracts.services.cover import Assessor
from apps.contracts.views import forms, serializers
from apps.contracts.views.steps.subjects import decision, step
from apps.core.models import Actor
from apps.core.rules import amounts
from apps.core.rules.quarters import day_of
from apps.core.views.steps import Step
from apps.eic.models import Request
from apps.eic.views.forms import ReasonForm


def _sign(subject: str) -> Step:
    return step(
        *(subject, "sign", State.OFFERED),
        title=_("Return the signed copy"),
        lead=_("The day on which it comes back decides when a perimeter can start."),
        done=_("The signed copy is with the coordinator."),
        form=forms.SignedCopyForm,
        do=agreements.sign,
    )


def _ways_out(subject: str) -> tuple[Step, ...]:
    return (
        decision(
            *(subject, "send-back", State.SIGNED),
            title=_("Send the copy back"),
            lead=_("The party returns a new copy, whose day then counts."),
            done=_("The copy is sent back."),
            form=ReasonForm,
            do=agreements.send_back,
        ),
        decision(
            *(subject, "reject", *OPEN),
            title=_("Reject the request"),
            done=_("The request is rejected."),
            form=ReasonForm,
            do=agreements.reject,
        ),
        step(
            *(subject, "withdraw", *OPEN),
            title=_("Withdraw the request"),
            done=_("The request is withdrawn."),
            permitted=lambda found, actor: found.party_id == actor.party_id,
            do=agreements.withdraw,
        ),
    )


def _prepare_offer(form: Form, contract: Contract, actor: Actor) -> None:
    if contract.party_id:
        del form.fields["party_id"]
    else:
        form.initial["party_id"] = contracts.free_party_id(contract.company)


def _prepare_annex(form: Form, subject: None, actor: Actor) -> None:
    spent = Annex.objects.filter(state__in=[*OPEN, State.CONCLUDED]).values("eic")
    free = Request.objects.issued().filter(party=actor.party_id).exclude(code__in=spent).first()
    form.initial["eic"] = free.code if free else ""
    if contract := contracts.live(actor.party_id, timezone.now()):
        volume = amounts.trimmed(contract.annual_wh, 6) if contract.annual_wh else ""
        form.initial.update(licence=contract.licence, annual_mwh=volume, points=contract.points or "")
    if networks := {each["code"]: each["code"] for each in Network.operated_by(actor)}:
        forms.suggest(form, "network", networks)
    else:
        del form.fields["kind"], form.fields["network"]


def _prepare_letter(form: Form, subject: Annex | Perimeter, actor: Actor) -> None:
    today = day_of(timezone.now())
    cover = annexes.cover(subject, today) if isinstance(subject, Annex) else Assessor(today).cover(subject)
    if cents := cover.lessened.letter_cents if cover.lessened else cover.required_cents:
        form.initial["amount_eur"] = amounts.eur(cents)


def _prepare_wording(form: Form, wording: Wording, actor: Actor) -> None:
    form.initial["text"] = wording.text
    form.fields["text"].help_text = " ".join(f"${name}" for name in NAMES[wording.kind])


LETTER: dict[str, Any] = {
    "title": _("Hand in a letter of guarantee"),
    "lead": _("From a bank in the European Union, on first demand, and without an end of term."),
    "done": _("The letter is with the coordinator."),
    "form": forms.LetterForm,
    "prepare": _prepare_letter,
    "do": guarantees.submit,
    "answer": serializers.LetterSerializer,
}

REQUEST_CONTRACT = Step(
    name="contract-new",
    route="contracts/new/",
    title=_("Apply for a balance contract"),
    done=_("The coordinator has your application."),
    permitted=lambda subject, actor: actor.party is not None,
    form=forms.ContractForm,
    prepare=lambda form, subject, actor: form.initial.update(language=str(get_language())[:2]),
    do=contracts.request,
    answer=serializers.BalanceContractSerializer,
)
REQUEST_ANNEX = Step(
    name="annex-new",
    route="contracts/annexes/new/",
    title=_("Request a perimeter"),
    lead=_("The coordinator answers with an annex to your contract."),
    done=_("The coordinator has your request."),
    permitted=lambda subject, actor: actor.party is not None,
    form=forms.AnnexForm,
    prepare=_prepare_annex,
    do=annexes.request,
    answer=serializers.AnnexSerializer,
    template="contracts/annex_request.html",
)
ON_A_CONTRACT = (
    decision(
        *("contract", "offer", State.REQUESTED),
        title=_("Offer the contract"),
        lead=_(
            "Check the company and its licence first. A newcomer then becomes a party, and opens its account."
        ),
        done=_("The contract is offered."),
        form=forms.OfferForm,
        prepare=_prepare_offer,
        do=contracts.offer,
    ),
    _sign("contract"),
    decision(
        *("contract", "conclude", State.SIGNED),
        title=_("Conclude the contract"),
        lead=_("You accept the copy as duly signed. The party then appears in the public list."),
        done=_("The contract is concluded."),
        do=contracts.conclude,
    ),
    *_ways_out("contract"),
)
ON_AN_ANNEX = (
    decision(
        *("annex", "offer", State.REQUESTED),
        title=_("Offer the annex"),
        lead=_("Check first that the code is the party's own."),
        done=_("The annex is offered."),
        do=annexes.offer,
    ),
    _sign("annex"),
    decision(
        *("annex", "activate", State.SIGNED),
        title=_("Activate the perimeter"),
        lead=_("You accept the annex as duly signed, which fixes the perimeter's start."),
        done=_("The perimeter is activated."),
        do=annexes.activate,
    ),
    step("annex", "letter", State.OFFERED, State.SIGNED, **LETTER),
    *_ways_out("annex"),
)
ON_A_LETTER = (
    decision(
        *("letter", "accept", Letter.State.SUBMITTED),
        title=_("Accept the letter"),
        lead=_("You hold the original, and it says what the party has stated."),
        done=_("The letter is accepted."),
        do=guarantees.accept,
    ),
    decision(
        *("letter", "reject", Letter.State.SUBMITTED),
        title=_("Reject the letter"),
        done=_("The letter is rejected."),
        form=ReasonForm,
        do=guarantees.reject,
    ),
)
REWORD = decision(
    *("wording", "edit"),
    title=_("Change the wording"),
    lead=_(
        "The first line is the title, and # starts a heading. The portal fills in the names below the text."
    ),
    done=_("The wording is changed. Offers already made keep theirs."),
    form=forms.WordingForm,
    prepare=_prepare_wording,
    do=documents.reword,
)
ALL = (REQUEST_CONTRACT, REQUEST_ANNEX, *ON_A_CONTRACT, *ON_AN_ANNEX, *ON_A_LETTER, REWORD)
