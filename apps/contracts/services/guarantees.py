"""Letters of guarantee: deposit, replacement, call and release (Balance Manual 6.5, 8.4.7)."""

from datetime import date, datetime

from django.db import transaction

from apps.contracts import parameters
from apps.contracts.models import Annex, Call, Guarantee, Letter, Perimeter, State
from apps.contracts.rules import guarantees, ledger
from apps.contracts.services import agreements, annexes, documents, ledgers, settled
from apps.contracts.services.cover import Assessor
from apps.core.models import Actor, Level, Revision, Role
from apps.core.rules import amounts, calendar
from apps.core.rules.errors import PortalError, Unfit
from apps.core.rules.quarters import day_of
from apps.core.services import facts
from apps.core.services.parameters import Parameters
from apps.eic.services import telling
from apps.exchange.rules.uploads import Upload


def _tell(
    subject: Letter | Perimeter, action: str, body: str, by: Actor, at: datetime, reason: str = ""
) -> None:
    url = subject.get_absolute_url()
    telling.tell(action, subject, body, party_id=subject.party_id, url=url, by=by, at=at, reason=reason)


def _pending(letter: Letter) -> Annex | None:
    return letter.annex if letter.annex and letter.annex.is_open else None


def _check_amount(letter: Letter, day: date) -> None:
    if annex := _pending(letter):
        cover = annexes.cover(annex, day)
    else:
        cover = Assessor(day).cover(Perimeter.objects.current().get(eic=letter.perimeter))
    months = Parameters().get(parameters.CHANGE_MONTHS, day)
    guarantees.check_amount(
        letter.cents, cover.entries, cover.required_cents, day, months=months, percent=cover.percent
    )


@transaction.atomic
def submit(
    subject: Annex | Perimeter,
    *,
    bank: str,
    country: str,
    amount_eur: int,
    file: Upload,
    first_demand: bool,
    expires: date | None = None,
    stays_whole: bool = False,
    by: Actor,
    at: datetime,
) -> Letter:
    """Hands in a letter, whose amount is in cents, for a perimeter or for one that has been offered."""
    agreements.require_side(subject.party_id, by, "hand in a letter of guarantee")
    facts.lock()
    annex = subject if isinstance(subject, Annex) else None
    if annex:
        agreements.expect(annex, State.OFFERED, State.SIGNED)
    if Letter.objects.filter(perimeter=subject.eic, state=Letter.State.SUBMITTED).exists():
        raise PortalError(
            f"An earlier letter for {subject} still waits for the coordinator (Balance Manual 6.5.10)."
        )
    guarantees.check_letter(country, day_of(at), expires=expires, first_demand=first_demand)
    letter = Letter(
        party_id=subject.party_id,
        perimeter=subject.eic,
        annex=annex,
        bank=bank,
        country=country,
        cents=amount_eur,
        reducing=not stays_whole,
    )
    _check_amount(letter, day_of(at))
    letter.scan = documents.keep_scan(letter.party_id, f"guarantee-{subject.eic}-{day_of(at)}", file, at)
    letter.save()
    body = f"A letter of guarantee for {amounts.eur(letter.cents)} EUR has come in for {subject}."
    _tell(letter, "Letter of guarantee handed in", body, by, at)
    return letter


def _decide(letter: Letter, state: Letter.State, by: Actor, answer: str = "") -> None:
    by.require(Level.APPROVER, "decide on a letter of guarantee", Role.POWER_COORDINATOR)
    facts.lock()
    letter.refresh_from_db()
    if letter.state != Letter.State.SUBMITTED:
        raise PortalError("This letter has had its answer (Balance Manual 6.5.10).")
    letter.state, letter.answer = state, answer
    letter.save()


def _give_back(eic: str, but: int = 0) -> None:
    Letter.objects.filter(perimeter=eic, state=Letter.State.ACCEPTED).exclude(id=but).update(
        state=Letter.State.RETURNED
    )


def _close(held: Guarantee, day: date, revision: Revision) -> date:
    """A letter is held for a day at least. Says on which day it goes back."""
    end = max(day, held.start + calendar.DAY)
    facts.amend(held, revision, end=end)
    return end


@transaction.atomic
def accept(letter: Letter, *, by: Actor, at: datetime) -> Letter:
    """It takes the place of the letter held, which goes back (6.5.10)."""
    _decide(letter, Letter.State.ACCEPTED, by)
    start = day_of(at)
    _check_amount(letter, start)
    _give_back(letter.perimeter, but=letter.id)
    if not _pending(letter):
        revision = facts.open_revision(f"Letter of guarantee for {letter.perimeter}", by=by, at=at)
        if (
            held := Guarantee.objects.current()
            .reaching(start)
            .filter(perimeter=letter.perimeter)
            .order_by("start")
            .last()
        ):
            start = held.end or _close(held, start, revision)
        terms = {
            name: getattr(letter, name) for name in ("perimeter", "bank", "country", "cents", "reducing")
        }
        Guarantee.objects.create(**terms, start=start, added=revision)
    body = f"The letter of guarantee for {letter.perimeter} is accepted. An earlier letter goes back."
    _tell(letter, "Letter of guarantee accepted", body, by, at)
    return letter


@transaction.atomic
def reject(letter: Letter, *, reason: str, by: Actor, at: datetime) -> Letter:
    _decide(letter, Letter.State.REJECTED, by, reason)
    body = f"The coordinator has rejected the letter of guarantee for {letter.perimeter}."
    _tell(letter, "Letter of guarantee rejected", body, by, at, reason)
    return letter


@transaction.atomic
def release(perimeter: Perimeter, *, by: Actor, at: datetime) -> Perimeter:
    by.require(Level.APPROVER, "release a guarantee", Role.POWER_COORDINATOR)
    revision, day = facts.open_revision(f"Release of the guarantee of {perimeter}", by=by, at=at), day_of(at)
    own = {each.eic: each for each in Perimeter.objects.current().filter(party=perimeter.party_id)}
    held = Guarantee.objects.current().filter(perimeter=perimeter.eic, end=None).first()
    if held is None:
        raise PortalError(
            f"The coordinator holds no letter of guarantee for {perimeter} (Balance Manual 6.5.10)."
        )
    if not own[perimeter.eic].has_ended(day):
        raise PortalError(
            f"{perimeter} has not ended, so its letter goes back only for another (Balance Manual 6.5.10)."
        )
    owed = sum(
        max(exposure.unpaid_cents, 0) + (max(exposure.running_cents, 0) if eic == perimeter.eic else 0)
        for eic, exposure in settled.exposures(at).items()
        if eic in own
    )
    if owed:
        raise PortalError(
            f"{perimeter.party_id} still owes {amounts.eur(owed)} EUR, invoiced or not "
            "(Balance Manual 6.5.10)."
        )
    _close(held, day, revision)
    _give_back(perimeter.eic)
    _tell(perimeter, "Guarantee released", f"The letter of guarantee for {perimeter} goes back.", by, at)
    return perimeter


def available(eic: str, day: date) -> int:
    """The cents that can be called."""
    return ledger.balance(ledgers.of(eic), day)


@transaction.atomic
def call(eic: str, cents: int, reason: str, *, by: Actor, at: datetime, reference: str = "") -> Call:
    """Draws on the letter in force, up to what is left of it."""
    by.require(Level.APPROVER, "call on a guarantee", Role.POWER_COORDINATOR)
    revision = facts.open_revision(f"Call on the guarantee of {eic}", by=by, at=at)
    day = calendar.local(at).date()
    letter = Guarantee.objects.current().on(day).filter(perimeter=eic).first()
    if letter is None:
        raise PortalError(f"The coordinator holds no letter of guarantee for {eic} (Balance Manual 6.5.1).")
    left = available(eic, letter.end - calendar.DAY if letter.end else date.max)
    if not 0 < cents <= left:
        raise Unfit(
            "amount_eur",
            f"A call must be above zero and at most the {amounts.eur(left)} EUR that are left of the letter "
            "(Balance Manual 6.5.14).",
        )
    made = Call.objects.create(
        perimeter=eic,
        letter_start=letter.start,
        day=day,
        cents=cents,
        reason=reason,
        reference=reference,
        added=revision,
    )
    body = f"The coordinator has called {amounts.eur(cents)} EUR on the guarantee of {eic}."
    if letter.reducing:
        due = Assessor(day, volumes={}).answer_by(day)
        body += f" A new letter for {amounts.eur(letter.cents)} EUR is due by {due} (Balance Manual 6.5.15)."
    _tell(Perimeter.objects.current().get(eic=eic), "Guarantee called", body, by, at, reason)
    return made
