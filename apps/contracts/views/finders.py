"""From a route's arguments to a row that the actor may see. Anything else is not found."""

from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.contracts.models import MARKET, Annex, Contract, Document, Letter, Perimeter, Wording
from apps.contracts.rules.wording import NAMES
from apps.contracts.services import contracts, documents
from apps.contracts.services.standing import Standing
from apps.core.models import Actor, Level, Party, Role


def contract(actor: Actor, pk: int) -> Contract:
    return get_object_or_404(Contract.objects.visible_to(actor), pk=pk)


def annex(actor: Actor, pk: int) -> Annex:
    return get_object_or_404(Annex.objects.visible_to(actor), pk=pk)


def letter(actor: Actor, pk: int) -> Letter:
    return get_object_or_404(Letter.objects.visible_to(actor), pk=pk)


def document(actor: Actor, pk: int) -> Document:
    return get_object_or_404(Document.objects.visible_to(actor), pk=pk)


def perimeter(actor: Actor, eic: str) -> Perimeter:
    return get_object_or_404(Perimeter.objects.current().visible_to(actor), eic=eic.upper())


def standing(actor: Actor, party: str) -> Standing:
    if party != actor.party_id and not actor.has_role(Role.POWER_COORDINATOR):
        raise Http404
    return Standing(get_object_or_404(Party, id=party))


def wording(actor: Actor, kind: str, language: str) -> Wording:
    """Anyone may know a wording, which the specimens publish."""
    if kind not in NAMES or language not in documents.LANGUAGES:
        raise Http404
    return documents.in_force(kind, language)


def application(pk: int, key: str) -> Contract:
    if found := contracts.by_link(pk, key):
        return found
    raise Http404


def require_market(actor: Actor) -> None:
    actor.require(Level.VIEWER, "see the electricity market", *MARKET)
