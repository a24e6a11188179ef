"""The pages of a party, a contract, an annex, a perimeter, and the networks."""

from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.contracts import publications
from apps.contracts.models import Annex, Attachment, Contract, Letter, Wording
from apps.contracts.rules.ledger import Movement
from apps.contracts.services import agreements, annexes, contracts, cover
from apps.contracts.services.agreements import COORDINATOR
from apps.contracts.services.market import Market
from apps.contracts.views import finders, forms
from apps.contracts.views.steps import applying, holding
from apps.contracts.views.steps.networks import ON_NETWORKS
from apps.core.models import Actor, Level
from apps.core.rules import amounts
from apps.core.rules.quarters import day_of
from apps.core.views import downloads
from apps.core.views.middleware import actor_of
from apps.core.views.steps import buttons
from apps.eic.services import directory
from apps.eic.views import steps as eic_steps
from apps.exchange.services import archive

MOVEMENTS = {
    Movement.DEPOSIT: _("Deposit"),
    Movement.CALL: _("Call"),
    Movement.REPLENISHMENT: _("Replenishment"),
    Movement.REPLACEMENT: _("Replacement"),
    Movement.RELEASE: _("Letter given back"),
}


def start(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if actor.party and not actor.has_role(COORDINATOR):
        return redirect("brp", actor.party_id)
    return redirect("contracts")


def party(request: HttpRequest, party: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    found = finders.standing(actor, party)
    contract = contracts.live(party, now)
    own = (applying.REQUEST_ANNEX, eic_steps.NEW) if contract else (applying.REQUEST_CONTRACT,)
    context = {
        "standing": found,
        "stranded": found.stranded(day_of(now)).exists(),
        "contract": contract or Contract.objects.filter(party=party).first(),
        "restriction": Market().restriction(party, day_of(now)),
        "covers": cover.with_exposure(found.perimeters, now),
        "annexes": Annex.objects.filter(contract__party=party).exclude(state="concluded"),
        "buttons": buttons(own, None, actor)
        if party == actor.party_id
        else buttons(holding.ON_A_PARTY, found, actor, party),
        "quiet": party != actor.party_id,
    }
    return render(request, "contracts/party.html", context)


def _progress(agreement: Contract | Annex) -> dict[str, Any]:
    today = day_of(timezone.now())
    return {
        "agreement": agreement,
        "start": agreements.start_of(agreement, today),
        "deadline": agreements.signing_deadline(agreement, today),
    }


def contract(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    found = finders.contract(actor, pk)
    context = {"annexes": found.annexes.all(), "buttons": buttons(applying.ON_A_CONTRACT, found, actor, pk)}
    return render(request, "contracts/contract.html", context | _progress(found))


def _letters(letters: QuerySet[Letter], actor: Actor) -> list[tuple[Letter, list]]:
    return [
        (each, buttons(applying.ON_A_LETTER, each, actor, each.id)) for each in letters.select_related("scan")
    ]


def annex(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    found = finders.annex(actor, pk)
    context = {
        "cover": annexes.cover(found, day_of(timezone.now())) if found.is_open else None,
        "listed": directory.find(found.eic),
        "letters": _letters(found.letters.all(), actor),
        "buttons": buttons(applying.ON_AN_ANNEX, found, actor, pk),
    }
    return render(request, "contracts/annex.html", context | _progress(found))


def perimeter(request: HttpRequest, eic: str) -> HttpResponseBase:
    actor, now = actor_of(request), timezone.now()
    found, today = finders.perimeter(actor, eic), day_of(now)
    (own,) = cover.with_exposure([found], now)
    if extension := request.GET.get("export"):
        header = ["day", "movement", "detail", "amount_eur", "balance_eur"]
        rows = (
            (
                each.day,
                each.movement.value,
                each.detail,
                Decimal(amounts.eur(each.cents)),
                Decimal(amounts.eur(each.balance)),
            )
            for each in own.entries
        )
        return downloads.sheet(f"ledger-{found.eic}", extension, header, rows)
    assessor = cover.Assessor(today, volumes={})
    context = {
        "perimeter": found,
        "today": today,
        "cover": own,
        "lacks_index": assessor.lacks_index,
        "replenish_by": own.lessened and assessor.answer_by(own.lessened.day),
        "entries": [(entry, MOVEMENTS[entry.movement]) for entry in own.entries],
        "letters": _letters(Letter.objects.visible_to(actor).filter(perimeter=found.eic), actor),
        "restriction": assessor.market.restriction(found.party_id, today),
        "points": Attachment.objects.current().on(today).filter(perimeter=found.eic).count(),
        "buttons": buttons(holding.ON_A_PERIMETER, found, actor, found.eic),
    }
    return render(request, "contracts/perimeter.html", context)


def networks(request: HttpRequest) -> HttpResponse:
    actor, market, today = actor_of(request), Market(), day_of(timezone.now())
    finders.require_market(actor)
    matrix = market.matrix(today)
    context = {
        "branches": [(each, range(each.depth)) for each in market.tree(today)],
        "sides": forms.SIDES.values(),
        "matrix": [
            (label, [(giver, taker) in matrix for taker in forms.SIDES])
            for giver, label in forms.SIDES.items()
        ],
        "buttons": buttons(ON_NETWORKS, None, actor),
    }
    return render(request, "contracts/networks.html", context)


def wordings(request: HttpRequest) -> HttpResponse:
    actor_of(request).require(Level.VIEWER, "see the wording of documents", COORDINATOR)
    changed = {
        (each.kind, each.language): each.added.at
        for each in Wording.objects.current().select_related("added")
    }
    rows = [
        {
            "kind": kind,
            "title": title,
            "code": code,
            "language": language,
            "changed": changed.get((kind, code)),
        }
        for kind, title in publications.FORMS.items()
        for code, language in publications.LANGUAGES.items()
    ]
    return render(request, "contracts/wordings.html", {"rows": rows})


def document_file(actor: Actor, pk: int) -> HttpResponseBase:
    found = finders.document(actor, pk)
    return downloads.attachment(found.name, archive.read(found.blob))


def document(request: HttpRequest, pk: int) -> HttpResponseBase:
    return document_file(actor_of(request), pk)
