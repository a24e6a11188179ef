"""Announcing a tender, bidding in it, and ruling on its offers."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.rules.errors import Unfit
from apps.reserve.files import tenders
from apps.reserve.models import STAFF, Need, Offer, Plant, Portfolio, Tender, sealed
from apps.reserve.views.common import find_tender, finder
from apps.reserve.views.steps.making import PROVIDER, Entry, Row, is_a_party, itself, offer_choices

SEALED = _("Nobody else reads an offer before the tender closes. Until then you can change or withdraw it.")


def _is_sealed(subject: Any) -> bool:
    return sealed().filter(tender=subject.tender).exists()


def _has_offers(need: Need) -> bool:
    return not _is_sealed(need) and Offer.objects.current().filter(tender=need.tender).exists()


def _held(need: Need) -> Tender | None:
    return Tender.objects.current().filter(tender=need.tender).first()


def _own_units(actor: Actor) -> dict[str, str]:
    """The kind of each, by its name."""
    found = (model.objects.current().visible_to(actor).order_by("unit") for model in (Plant, Portfolio))
    return {each.unit: each.kind for units in found for each in units}


def _as_bid(subject: Any, actor: Actor, row: Row) -> Row:
    if (kind := _own_units(actor).get(row["unit"])) is None:
        raise Unfit("unit", "Name the plant or portfolio that is offered.")
    return {"party": actor.party_id, "kind": kind}


def _open_bid(form: forms.Form, subject: Any, actor: Actor) -> None:
    offer_choices(form, "unit", ((name, f"{name} ({kind})") for name, kind in _own_units(actor).items()))
    form.order_fields(["unit"])
    made = Offer.objects.filter(tender=subject.tender, party=actor.party_id).values("offer").distinct()
    form.initial = {"offer": f"{actor.party_id[:35]}-{made.count() + 1}", "winters": 1, **form.initial}


def _choose_offer(form: forms.Form, need: Need, actor: Actor) -> None:
    offers = Offer.objects.current().visible_to(actor).filter(tender=need.tender).order_by("offer")
    offer_choices(form, "offer", ((each.offer, f"{each.offer} ({each.party_id})") for each in offers))


NEW_TENDER = Entry(tenders.NEEDS, is_new=True).step(
    "tender-new", "new-tender", title=_("Add a tender or a winter"), lead=tenders.NEEDS.about, roles=STAFF
)
NEED = Entry(tenders.NEEDS, hidden=["tender", "winter", "withdrawn"], stored=itself).step(
    "need-change",
    "tenders/<str:tender>/winters/<int:winter>",
    title=_("Change the need"),
    roles=STAFF,
    find=finder(Need),
)
CLOSING = Entry(tenders.TENDERS, of_subject=["tender"], hidden=["withdrawn"], stored=_held).step(
    "tender-closing",
    "tenders/<str:tender>/closing",
    title=_("Closing and publication"),
    roles=STAFF,
    find=find_tender,
)
COLD_DAY = Entry(tenders.COLD_DAYS, of_subject=["tender"]).step(
    "cold-day",
    "tenders/<str:tender>/cold-day",
    title=_("Add a reference day"),
    lead=tenders.COLD_DAYS.about,
    roles=STAFF,
    find=find_tender,
    offered=lambda need: _is_sealed(need) or not _held(need),
)
BID = Entry(
    tenders.OFFERS,
    of_subject=["tender"],
    hidden=["party", "kind"],
    derive=_as_bid,
    prepare=_open_bid,
    is_new=True,
).step(
    "bid",
    "tenders/<str:tender>/bid",
    title=_("Make an offer"),
    lead=SEALED,
    roles=PROVIDER,
    permitted=is_a_party,
    find=find_tender,
    offered=_is_sealed,
)
OFFER = Entry(
    tenders.OFFERS,
    hidden=["tender", "offer", "party", "kind"],
    derive=_as_bid,
    prepare=_open_bid,
    stored=itself,
).step(
    "offer-change",
    "tenders/<str:tender>/offers/<str:offer>",
    title=_("Change the offer"),
    lead=SEALED,
    roles=PROVIDER,
    permitted=is_a_party,
    find=finder(Offer),
)
EXCLUSION = Entry(tenders.EXCLUSIONS, of_subject=["tender"], prepare=_choose_offer).step(
    "exclusion",
    "tenders/<str:tender>/exclude",
    title=_("Leave an offer out"),
    roles=STAFF,
    find=find_tender,
    offered=_has_offers,
)
DECREE = Entry(tenders.DECREES, of_subject=["tender"], prepare=_choose_offer).step(
    "decree",
    "tenders/<str:tender>/decree",
    title=_("Record a decree"),
    lead=tenders.DECREES.about,
    roles=STAFF,
    find=find_tender,
    offered=_has_offers,
)

EVERY = (NEW_TENDER, NEED, CLOSING, COLD_DAY, BID, OFFER, EXCLUSION, DECREE)
