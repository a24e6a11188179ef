"""Issues invoices when a run is published, and records what is paid on them (Balance Manual 8.3, 8.4.7)."""

from collections import defaultdict
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Max

from apps.contracts.services import guarantees
from apps.core.models import Actor, Level, Party, Role
from apps.core.rules import amounts, calendar, quarters
from apps.core.rules.errors import PortalError, Unfit
from apps.core.services import audit, facts, language, notices
from apps.core.services.parameters import Parameters
from apps.exchange.services import archive, outbox
from apps.runs.models import Run
from apps.settlement.models import Balance, Invoice, Payment
from apps.settlement.parameters import PAYMENT_DAYS
from apps.settlement.services import documents

STAFF = (Role.POWER_COORDINATOR,)


def coordinator() -> Party | None:
    return Party.objects.with_role(Role.POWER_COORDINATOR).first()


def letterhead(party: Party) -> documents.Letterhead:
    issuer = coordinator()
    return documents.Letterhead(issuer.name if issuer else "", party.name, language.of_party(party.id))


def draft_name(eic: str, month: date) -> str:
    return f"invoice_{eic}_{month:%Y-%m}.pdf"


def control_name(eic: str, month: date) -> str:
    return f"control_{eic}_{month:%Y-%m}.csv"


def standing(month: date) -> dict[str, Invoice]:
    """Each perimeter's invoice that no credit note cancels."""
    rows = Invoice.objects.filter(month=month, cancels=None, credit_note=None)
    return {each.perimeter: each for each in rows.select_related("balance", "document__blob")}


def issue(run: Run, at: datetime) -> None:
    """Numbers have no gaps because publishing is one transaction, and one runs at a time.

    An invoice whose figures still hold stays. Any other is cancelled by a credit note, and replaced.
    """
    before, sender = standing(run.period), coordinator()
    for balance in Balance.objects.filter(run=run).select_related("party").order_by("perimeter"):
        old = before.pop(balance.perimeter, None)
        if old is None or any(
            getattr(old.balance, name) != getattr(balance, name) for name in Balance.FIGURES
        ):
            if old:
                _issue(old.balance, at, cancels=old)
            _issue(balance, at, replaces=old.number if old else "")
        name = control_name(balance.perimeter, run.period)
        outbox.send(
            name,
            archive.read(run.outputs.get(name=name).blob),
            kind="power_control_data",
            sender=sender.id if sender else None,
            to=balance.party_id,
            at=at,
            staff=STAFF,
            period=run.period,
        )
    for _, old in sorted(before.items()):
        _issue(old.balance, at, cancels=old)


def _issue(balance: Balance, at: datetime, *, cancels: Invoice | None = None, replaces: str = "") -> None:
    today, known, sender, sign = quarters.day_of(at), Parameters(), coordinator(), -1 if cancels else 1
    sequence = 1 + (Invoice.objects.filter(year=today.year).aggregate(last=Max("sequence"))["last"] or 0)
    invoice = Invoice(
        year=today.year,
        sequence=sequence,
        number=f"{today.year}-{sequence:05}",
        balance=balance,
        cancels=cancels,
        party=balance.party,
        perimeter=balance.perimeter,
        month=balance.month,
        issued_on=today,
        due_on=today + timedelta(days=known.get(PAYMENT_DAYS, today)),
        net_cents=sign * balance.total_cents,
        vat_cents=sign * balance.vat_cents,
        gross_cents=sign * balance.gross_cents,
    )
    kind = "credit_note" if cancels else "invoice"
    invoice.document = outbox.send(
        f"{kind}_{invoice.number}_{balance.perimeter}_{balance.month:%Y-%m}.pdf",
        documents.invoice(balance, letterhead(balance.party), known, invoice, replaces),
        kind=f"power_{kind}",
        sender=sender.id if sender else None,
        to=balance.party_id,
        at=at,
        staff=STAFF,
        period=balance.month,
    )
    invoice.save()
    notices.notify(
        [balance.party_id],
        f"Credit note {invoice.number} is issued" if cancels else f"Invoice {invoice.number} is issued",
        f"It is for {balance.perimeter} in {calendar.month_name(balance.month)}, and comes to "
        f"{amounts.eur(invoice.gross_cents)} EUR.",
        url=invoice.get_absolute_url(),
        at=at,
    )


def _latest(invoice: Invoice, at: datetime) -> Invoice:
    facts.lock()
    fresh = Invoice.objects.in_state(quarters.day_of(at)).get(id=invoice.id)
    if not fresh.is_latest:
        raise PortalError(f"A later document replaces {invoice}. Record it on that one.")
    return fresh


def _record(payment: Payment, action: str, by: Actor, at: datetime) -> Invoice:
    payment.save()
    subject = f"{payment.invoice}: {amounts.eur(payment.cents)} EUR"
    audit.record(
        action,
        subject,
        by=by,
        at=at,
        reason=payment.reference,
        parties=[payment.invoice.party_id],
        staff=STAFF,
    )
    return _latest(payment.invoice, at)


@transaction.atomic
def record_payment(
    invoice: Invoice, *, amount_eur: int, day: date, reference: str = "", by: Actor, at: datetime
) -> Invoice:
    """The amount is in cents. Positive came from the party, and negative went to it."""
    by.require(Level.EDITOR, "record a payment", *STAFF)
    invoice = _latest(invoice, at)
    if not amount_eur:
        raise Unfit("amount_eur", "A payment can't be zero.")
    if day > quarters.day_of(at):
        raise Unfit("day", "A payment is recorded once it has been made.")
    if reference and invoice.payments.filter(day=day, cents=amount_eur, reference=reference).exists():
        raise Unfit("reference", "A payment with this day, amount and reference is already recorded.")
    return _record(
        Payment(invoice=invoice, day=day, cents=amount_eur, reference=reference), "Recorded a payment", by, at
    )


@transaction.atomic
def call_guarantee(invoice: Invoice, *, amount_eur: int, by: Actor, at: datetime) -> Invoice:
    """Has the bank pay, in cents, what the party has left unpaid past the due date (6.5.14, 8.4.7)."""
    by.require(Level.APPROVER, "call on a guarantee", *STAFF)
    invoice, today = _latest(invoice, at), quarters.day_of(at)
    if invoice.open_cents <= 0 or today <= invoice.due_on:
        raise PortalError(
            "The guarantee is called only for what is unpaid after the due date (Balance Manual 8.4.7)."
        )
    if amount_eur > invoice.open_cents:
        raise Unfit("amount_eur", f"Only {amounts.eur(invoice.open_cents)} EUR are unpaid.")
    reason = f"Invoice {invoice} was not paid by {invoice.due_on}."
    guarantees.call(invoice.perimeter, amount_eur, reason, by=by, at=at, reference=invoice.number)
    payment = Payment(invoice=invoice, day=today, cents=amount_eur, means=Payment.Means.GUARANTEE)
    return _record(payment, "Paid an invoice from the guarantee", by, at)


def unpaid() -> dict[str, int]:
    """By perimeter. What the coordinator owes for another month is not set off."""
    owed: dict[str, int] = defaultdict(int)
    for eic, cents in Invoice.objects.unpaid():
        owed[eic] += cents
    return owed
