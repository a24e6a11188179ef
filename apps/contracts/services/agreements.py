"""The steps that a contract and an annex share (Balance Manual 6.3)."""

from datetime import date, datetime
from typing import TypeVar

from django.db import transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

from apps.contracts import parameters
from apps.contracts.models import OPEN, Annex, Contract, Letter, State
from apps.contracts.rules import applications
from apps.contracts.services import documents
from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.rules.quarters import day_of
from apps.core.services import facts, language, mail
from apps.core.services.parameters import Parameters
from apps.eic.services import telling
from apps.exchange.rules.uploads import Upload

A = TypeVar("A", Contract, Annex)
COORDINATOR = Role.POWER_COORDINATOR

_OUT_OF_ORDER: dict[str, str] = {
    State.REQUESTED: "The coordinator has not made its offer yet (Balance Manual 6.3.4, 6.3.10).",
    State.OFFERED: "The offer is made, and its signed copy has not come back (Balance Manual 6.3.5, 6.3.9).",
    State.SIGNED: "The signed copy is back, and waits for the coordinator (Balance Manual 6.3.5, 6.3.9).",
    State.CONCLUDED: "It is concluded already (Balance Manual 6.2.6).",
}
_CLOSED = "It is closed. Going on takes a new request (Balance Manual 6.3.3, 6.3.7)."


def timetable(day: date) -> applications.Timetable:
    values = Parameters()
    return applications.Timetable(
        values.get(parameters.SIGNING_DAY, day), values.get(parameters.SIGNING_MONTHS, day)
    )


def check_eligible(licence: str, annual_wh: int, points: int, day: date) -> None:
    values = Parameters()
    least_mwh, least_points = values.get(parameters.LEAST_MWH, day), values.get(parameters.LEAST_POINTS, day)
    applications.check_eligible(licence, annual_wh, points, least_mwh=least_mwh, least_points=least_points)


def start_of(agreement: Contract | Annex, today: date) -> date:
    """The first start that it allows, if what has not come back does so today."""
    annex = agreement if isinstance(agreement, Annex) else None
    if annex and annex.start:
        return annex.start
    chain = [agreement, annex.contract] if annex and not annex.contract.brought_in else [agreement]
    returned = [day_of(each.signed_copy.at) if each.signed_copy else today for each in chain]
    return timetable(today).start(*returned, wished=annex.wished_start if annex else None, today=today)


def signing_deadline(agreement: Contract | Annex, today: date) -> date:
    return timetable(today).deadline(start_of(agreement, today))


def link_key(contract_id: int) -> str:
    """It has the shape of a token, which the logs hide."""
    return salted_hmac("contracts.application", str(contract_id), algorithm="sha256").hexdigest()[:48]


def private_link(contract: Contract) -> str:
    """A newcomer has no account yet, and follows its application here."""
    return reverse("application", args=[contract.id, link_key(contract.id)])


def tell(agreement: A, action: str, body: str, by: Actor, at: datetime, reason: str = "") -> A:
    contract = agreement if isinstance(agreement, Contract) else agreement.contract
    url = agreement.get_absolute_url()
    telling.tell(action, agreement, body, party_id=contract.party_id, url=url, by=by, at=at, reason=reason)
    if contract.awaits_account:
        subject, text = (language.say(each, contract.language) for each in (action, body))
        paragraphs = filter(None, [text, reason, mail.link(private_link(contract))])
        mail.queue([(contract.email, subject, "\n\n".join(paragraphs))])
    return agreement


def expect(agreement: Contract | Annex, *states: State) -> None:
    """Waits for other changes, and refuses a step out of order."""
    facts.lock()
    agreement.refresh_from_db()
    if agreement.state not in states:
        raise PortalError(_OUT_OF_ORDER.get(agreement.state, _CLOSED))


def require_side(party_id: str | None, by: Actor, action: str) -> None:
    """The party acts, or the coordinator for what it received on paper."""
    by.require(Level.APPROVER, action)
    if by.party_id != party_id and not by.has_role(COORDINATOR):
        raise Forbidden(f"{by} may not {action}.")


def make_offer(agreement: Contract | Annex, at: datetime, **more: object) -> None:
    contract = agreement if isinstance(agreement, Contract) else agreement.contract
    today, kind = day_of(at), "contract" if agreement is contract else "annex"
    values = {
        name: getattr(contract, name) or "–" for name in ("number", "company", "address", "vat", "contact")
    }
    days = {
        "date": today,
        "start": start_of(agreement, today),
        "deadline": signing_deadline(agreement, today),
    }
    values |= {name: language.say(calendar.day_name(day), contract.language) for name, day in days.items()}
    content = documents.render(kind, contract.language, values | {"licence": agreement.licence or "–"} | more)
    agreement.offer = documents.keep(contract.party_id, f"{_stem(agreement)}.pdf", content, at)
    agreement.state = State.OFFERED
    agreement.save()


def _stem(agreement: Contract | Annex) -> str:
    return (
        agreement.number
        if isinstance(agreement, Contract)
        else f"{agreement.contract.number}-{agreement.eic}"
    )


@transaction.atomic
def sign(agreement: A, *, file: Upload, by: Actor, at: datetime) -> A:
    """The time of receipt decides the start."""
    require_side(agreement.party_id, by, "return a signed copy")
    expect(agreement, State.OFFERED)
    agreement.signed_copy = documents.keep_scan(agreement.party_id, f"{_stem(agreement)}-signed", file, at)
    agreement.state, agreement.answer = State.SIGNED, ""
    agreement.save()
    body = f"The signed copy for {agreement} is back. It allows a start on {start_of(agreement, day_of(at))}."
    return tell(agreement, "Signed copy returned", body, by, at)


@transaction.atomic
def send_back(agreement: A, *, reason: str, by: Actor, at: datetime) -> A:
    by.require(Level.APPROVER, "send a signed copy back", COORDINATOR)
    expect(agreement, State.SIGNED)
    agreement.state, agreement.answer, agreement.signed_copy = State.OFFERED, reason, None
    agreement.save()
    body = (
        f"The copy for {agreement} is not duly signed. The start follows from the day that a new one is back."
    )
    return tell(agreement, "Signed copy sent back", body, by, at, reason)


def drop(agreement: Contract | Annex, state: State, reason: str) -> None:
    """Closes it with what hangs on it: a contract's open annexes, and an annex's letters."""
    agreement.state, agreement.answer = state, reason
    agreement.save()
    if isinstance(agreement, Contract):
        for annex in agreement.annexes.filter(state__in=OPEN):
            drop(annex, state, reason)
    else:
        agreement.letters.exclude(state=Letter.State.REJECTED).update(state=Letter.State.RETURNED)


@transaction.atomic
def reject(agreement: A, *, reason: str, by: Actor, at: datetime) -> A:
    by.require(Level.APPROVER, "reject a request", COORDINATOR)
    expect(agreement, *OPEN)
    drop(agreement, State.REJECTED, reason)
    body = f"The coordinator has rejected the request for {agreement}. A complaint goes to the regulator."
    return tell(agreement, "Request rejected", body, by, at, reason)


@transaction.atomic
def withdraw(agreement: A, *, by: Actor, at: datetime) -> A:
    require_side(agreement.party_id, by, "withdraw a request")
    expect(agreement, *OPEN)
    drop(agreement, State.WITHDRAWN, "")
    return tell(agreement, "Request withdrawn", f"The request for {agreement} is withdrawn.", by, at)
