"""Takes an activation from its plan to its end (Reserve Rules 6.2.2, 6.3.2, 6.4.3 and 6.4.4)."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db import transaction

from apps.core.models import OPERATOR, Actor, Level, Role
from apps.core.rules import quarters
from apps.core.rules.errors import Forbidden, PortalError, Unfit
from apps.core.services import audit, background, facts, notices
from apps.reserve.models import OPEN, STAFF, Activation, Reason, SetPoint, Stage, Step
from apps.reserve.rules import timeline, units
from apps.reserve.rules.timeline import MINUTE, Delivery
from apps.reserve.rules.units import clock
from apps.reserve.services import history, versions
from apps.reserve.services.audiences import with_role
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms

CAUSES: dict[str, str] = {
    Reason.ECONOMIC: "It follows an economic trigger.",
    Reason.TECHNICAL: "It follows a technical trigger.",
    Reason.EMERGENCY: "It is a last resort before load shedding.",
    Reason.OPERATOR_TEST: "It is a test by the operator.",
    Reason.PROVIDER_TEST: "It is a test at the provider's request.",
}


def _open(name: str, by: Actor, *states: str, role: Role = Role.RESERVE_OPERATOR) -> tuple[Activation, Terms]:
    by.require(Level.EDITOR, "take this step of an activation", role)
    facts.lock()
    own = Activation.objects.current().visible_to(by).filter(activation=name).first()
    if own is None:
        raise PortalError(f"There is no activation {name}.")
    if own.state not in states:
        raise PortalError(f"That step is not open to {name} any more, or not yet.")
    return own, Terms.named(Book(), own.contract)


def _step(
    own: Activation, step: str, text: str, *, by: Actor, at: datetime, note: str = "", public: bool = True
) -> None:
    """The market hears of an activation from its notification, and of a provider's test once accepted."""
    is_known = own.notified_at is not None or own.reason == Reason.PROVIDER_TEST
    Step.objects.create(
        activation=own.activation,
        step=step,
        at=at,
        by=by.party_id,
        text=text,
        note=note,
        news=f"{text} {CAUSES[own.reason]}" if public and is_known else "",
    )
    told = [own.party_id] * is_known
    audit.record(text, own.activation, by=by, at=at, reason=note, parties=told, staff=STAFF)
    others = with_role(*STAFF) if by.party_id == own.party_id else told
    notices.notify(
        others, f"Activation {own.activation} of {own.contract}", text, url=own.get_absolute_url(), at=at
    )
    background.announce_change()


def _change(own: Activation, by: Actor, at: datetime, **changes: Any) -> Activation:
    return versions.save(own, f"Activation {own.activation}", by=by, at=at, **changes)


def _period(own: Activation) -> str:
    later = SetPoint.objects.current().filter(activation=own.activation, start__lt=own.end)
    peak_w = max(later.values_list("w", flat=True), default=0)
    said = (
        f"Delivery of {units.mw(own.set_point_w)} MW is planned from {clock(own.start)} to {clock(own.end)}."
    )
    return f"{said} The set point rises to {units.mw(peak_w)} MW." if peak_w > own.set_point_w else said


def _check(terms: Terms, delivery: Delivery, field: str, but: str = "") -> None:
    if found := terms.breaches(delivery, but):
        raise Unfit(field, " ".join(found))


def _check_notice(terms: Terms, start: datetime, at: datetime) -> None:
    if at > (latest := terms.notify_by(start)):
        raise Unfit(
            "start", f"To deliver from {clock(start)}, the unit had to be notified by {clock(latest)}."
        )


def _check_power(terms: Terms, w: int, available_w: int) -> None:
    try:
        history.check_power(terms, w)
    except PortalError as error:
        raise Unfit("mw", str(error)) from None
    if w > available_w:
        raise Unfit("mw", f"The unit has only {units.mw(available_w)} MW then (Reserve Rules 6.2.1).")


@transaction.atomic
def plan(
    contract: str, delivery: Delivery, w: int | None, *, by: Actor, at: datetime, trigger: str = ""
) -> Activation:
    """The operator plans an activation, or a provider asks for a test of its own unit."""
    is_request = delivery.reason == Reason.PROVIDER_TEST
    by.require(Level.EDITOR, "plan this activation", Role.RESERVE_PROVIDER if is_request else STAFF[0])
    facts.lock()
    terms = Terms.named(Book(), contract)
    if is_request and terms.contract.party_id != by.party_id and not by.is_operator:
        raise Forbidden(f"{contract} is not a contract of {by}.")
    if (delivery.reason in timeline.TRIGGERED) != bool(trigger):
        raise Unfit("reason", "An activation for a shortage is planned from its trigger.")
    # A trigger's proposal follows the nominations itself, and a provider may test what it has yet to prove.
    most_w = terms.contract.w
    if not trigger and not is_request and delivery.start < delivery.end:
        most_w = int(terms.callable_w(delivery.start, delivery.end).min())
    w = max(most_w, terms.least_w) if w is None else w
    _check_power(terms, w, most_w)
    _check_notice(terms, delivery.start, at)
    if is_request:  # a clash would tell the provider of a plan that it has not been notified of
        terms.activations = [
            each
            for each in terms.activations
            if each.state != Stage.PLANNED or each.reason == delivery.reason
        ]
    _check(terms, delivery, "end")
    new = Activation(
        activation=versions.next_name(Activation, "activation", "A"),
        contract=contract,
        party_id=terms.contract.party_id,
        reason=delivery.reason,
        trigger=trigger,
        state=Stage.REQUESTED if is_request else Stage.PLANNED,
        start=delivery.start,
        end=delivery.end,
        set_point_w=w,
    )
    own = _change(new, by, at)
    _step(own, own.state, _period(own), by=by, at=at, public=False)
    return own


@transaction.atomic
def accept(name: str, *, by: Actor, at: datetime) -> None:
    own, terms = _open(name, by, Stage.REQUESTED)
    _check_notice(terms, own.start, at)
    _check(terms, own.delivery, "end")
    _step(
        _change(own, by, at, state=Stage.PLANNED),
        "accepted",
        f"The test is accepted. {_period(own)}",
        by=by,
        at=at,
    )


@transaction.atomic
def notify(name: str, *, by: Actor, at: datetime) -> None:
    """From here the warm-up is paid."""
    own, terms = _open(name, by, Stage.PLANNED)
    _check_notice(terms, own.start, at)
    own = _change(own, by, at, state=Stage.NOTIFIED, notified_at=at)
    text = f"The warm-up begins. Verification follows by {clock(own.start - terms.ramp)}. {_period(own)}"
    _step(own, "notified", text, by=by, at=at)


@transaction.atomic
def acknowledge(name: str, *, by: Actor, at: datetime) -> None:
    own, _ = _open(name, by, Stage.NOTIFIED, Stage.CONFIRMED, role=Role.RESERVE_PROVIDER)
    if not Step.objects.filter(activation=name, step="acknowledged").exists():
        _step(own, "acknowledged", "The provider has seen the notification.", by=by, at=at, public=False)


@transaction.atomic
def confirm(name: str, *, by: Actor, at: datetime) -> None:
    """The verification. After it, the delivery can be shortened but not cancelled."""
    own, terms = _open(name, by, Stage.NOTIFIED)
    if at > (ramp := own.start - terms.ramp):
        raise PortalError(f"The ramp had to begin at {clock(ramp)}. Prolong the warm-up, or cancel.")
    text = f"The need is verified. The ramp begins at {clock(ramp)}. {_period(own)}"
    _step(_change(own, by, at, state=Stage.CONFIRMED), "confirmed", text, by=by, at=at)


@transaction.atomic
def postpone(name: str, minutes: int, *, by: Actor, at: datetime) -> None:
    """After the notification, this prolongs the warm-up, which is paid."""
    own, terms = _open(name, by, Stage.PLANNED, Stage.NOTIFIED)
    if minutes <= 0 or minutes % 15:
        raise Unfit("minutes", f"{minutes} minutes are not whole quarter-hours.")
    shift, is_warm = MINUTE * minutes, own.state == Stage.NOTIFIED
    if at > (own.start + shift - terms.ramp if is_warm else terms.notify_by(own.start + shift)):
        raise Unfit("minutes", "That still leaves the unit too little time.")
    _check(terms, Delivery(own.start + shift, own.end + shift, own.reason), "minutes", name)
    prolonged = own.prolonged_minutes + minutes * is_warm
    own = _change(own, by, at, start=own.start + shift, end=own.end + shift, prolonged_minutes=prolonged)
    later = list(SetPoint.objects.current().filter(activation=name))
    SetPoint.objects.current().filter(activation=name).update(retired=own.added_id)
    SetPoint.objects.bulk_create(
        SetPoint(activation=name, start=each.start + shift, w=each.w, added_id=own.added_id) for each in later
    )
    text = (
        f"The warm-up is prolonged by {minutes} minutes."
        if is_warm
        else f"The plan is put off by {minutes} minutes."
    )
    _step(own, "prolonged" if is_warm else "postponed", f"{text} {_period(own)}", by=by, at=at)


@transaction.atomic
def cancel(name: str, note: str, *, by: Actor, at: datetime) -> None:
    own, terms = _open(name, by, *OPEN)
    is_test = own.reason in timeline.TESTS
    if own.state == Stage.CONFIRMED and not (is_test and at <= own.start - terms.ramp):
        raise PortalError(
            "A verified activation can't be cancelled. Bring its end forward (Reserve Rules 6.4.3)."
        )
    is_public = own.state != Stage.REQUESTED
    own = _change(own, by, at, state=Stage.CANCELLED)
    _step(own, "cancelled", "The activation is cancelled.", by=by, at=at, note=note, public=is_public)


@transaction.atomic
def move_end(name: str, end: datetime, *, by: Actor, at: datetime) -> None:
    own, terms = _open(name, by, Stage.PLANNED, Stage.NOTIFIED, Stage.CONFIRMED)
    if min(end, own.end) < at:
        raise Unfit("end", "What is past can't be changed.")
    _check(terms, Delivery(own.start, end, own.reason), "end", name)
    _step(_change(own, by, at, end=end), "end_moved", f"The delivery now ends at {clock(end)}.", by=by, at=at)


@transaction.atomic
def set_power(name: str, start: datetime, w: int, *, by: Actor, at: datetime) -> None:
    """A plant's set point from that quarter-hour on, until any later one."""
    own, terms = _open(name, by, Stage.PLANNED, Stage.NOTIFIED, Stage.CONFIRMED)
    if not max(at, own.start) <= start < own.end:
        raise Unfit("start", "A set point starts in what is left of the delivery.")
    available = terms.callable_w(start, start + quarters.QUARTER * (terms.swing_quarters + 1))
    _check_power(terms, w, terms.contract.w if own.reason == Reason.PROVIDER_TEST else int(available.max()))
    revision = facts.open_revision(f"Activation {name}", by=by, at=at)
    facts.replace(SetPoint, {"activation": name, "start": start}, {"w": w}, revision)
    _step(own, "set_point", f"The set point is {units.mw(w)} MW from {clock(start)}.", by=by, at=at)


@transaction.atomic
def excuse(name: str, note: str, *, by: Actor, at: datetime) -> None:
    """Force majeure lifts the sanctions of 6.3.4, though not the activation's own penalties."""
    own, _ = _open(name, by, Stage.ENDED)
    own = _change(own, by, at, force_majeure=True)
    _step(own, "excused", "Force majeure is accepted.", by=by, at=at, note=note, public=False)


def advance(at: datetime) -> Iterator[str]:
    """Records the phases that time alone brings, each at its own moment."""
    for name in (
        Activation.objects.current().filter(state=Stage.CONFIRMED).values_list("activation", flat=True)
    ):
        with transaction.atomic():
            own, terms = _open(name, OPERATOR, *Stage.values)
            done = set(Step.objects.filter(activation=name).values_list("step", flat=True))
            phases = (
                ("ramp", own.start - terms.ramp, f"The ramp begins. {_period(own)}"),
                ("delivery", own.start, f"The delivery begins, and lasts until {clock(own.end)}."),
                ("ended", own.end, "The delivery has ended."),
            )
            due = [each for each in phases if each[1] <= at and each[0] not in done]
            for step, moment, text in due:
                if step == "ended":
                    own = _change(own, OPERATOR, moment, state=Stage.ENDED)
                _step(own, step, text, by=OPERATOR, at=moment)
        yield from (f"Activation {name}: {text}" for _, _, text in due)
