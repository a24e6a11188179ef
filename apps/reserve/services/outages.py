"""Agrees on coordinated outages of SGR plants (Reserve Rules 5.2.5)."""

from datetime import datetime, timedelta

from django.db import transaction

from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar, quarters
from apps.core.rules.errors import PortalError, Unfit
from apps.core.services import audit, facts, notices
from apps.core.services.parameters import Parameters
from apps.reserve import parameters
from apps.reserve.models import STAFF, Agreement, Contract, Outage
from apps.reserve.rules import units
from apps.reserve.rules.timeline import HOUR
from apps.reserve.services import versions
from apps.reserve.services.audiences import with_role


def _check(own: Outage, start: datetime, end: datetime, at: datetime) -> None:
    day, contract = quarters.day_of(start), Contract.objects.current().filter(contract=own.contract).first()
    winter = units.winter_of(day)
    if not at <= start < end:
        raise Unfit("start", "An outage lies ahead, and ends after it starts.")
    if (
        not (contract and contract.covers(winter))
        or units.winter_of(quarters.day_of(end - quarters.QUARTER)) != winter
    ):
        raise Unfit("start", f"{own.contract} covers only its winters, from November to March.")
    agreed = Outage.objects.current().filter(contract=own.contract, state=Agreement.AGREED)
    others = [each for each in agreed if units.winter_of(quarters.day_of(each.start)) == winter]
    if any(each.start < end and start < each.end for each in others):
        raise Unfit("start", "Another outage is agreed for that time.")
    most = Parameters().get(parameters.OUTAGE_HOURS, day)
    if sum((each.end - each.start for each in others), end - start) > HOUR * most:
        raise Unfit(
            "end", f"Coordinated outages last {most} hours at most in a winter (Reserve Rules 5.2.5)."
        )


def _save(own: Outage, text: str, by: Actor, at: datetime, **changes: object) -> Outage:
    own = versions.save(own, f"Outage {own.outage}", by=by, at=at, **changes)
    audit.record(text, own.outage, by=by, at=at, reason=own.reason, parties=[own.party_id], staff=STAFF)
    others = with_role(*STAFF) if by.party_id == own.party_id else [own.party_id]
    body = f"{text} It runs from {units.clock(own.start)} to {units.clock(own.end)}."
    notices.notify(others, f"Outage {own.outage} of {own.contract}", body, url=own.get_absolute_url(), at=at)
    return own


@transaction.atomic
def request(
    contract: Contract, start: datetime, end: datetime, w: int | None, reason: str, *, by: Actor, at: datetime
) -> Outage:
    by.require(Level.EDITOR, "ask for an outage", Role.RESERVE_PROVIDER)
    facts.lock()
    if contract.kind != units.SGR:
        raise PortalError("Only a plant has coordinated outages.")
    if w is not None and not 0 < w <= contract.w:
        raise Unfit("mw", f"The contract has {units.mw(contract.w)} MW.")
    own = Outage(
        outage=versions.next_name(Outage, "outage", "U"),
        contract=contract.contract,
        party_id=contract.party_id,
        start=start,
        end=end,
        w=w or contract.w,
        reason=reason,
        state=Agreement.REQUESTED,
    )
    _check(own, start, end, at)
    today = quarters.day_of(at)
    saturday, notice = (
        today + calendar.DAY * ((4 - today.weekday()) % 7 + 1),
        Parameters().get(parameters.OUTAGE_NOTICE, today),
    )
    is_next_weekend = quarters.midnight(saturday) <= start and end <= quarters.midnight(
        saturday + 2 * calendar.DAY
    )
    if start < at + timedelta(days=notice) and not is_next_weekend:
        raise Unfit("start", f"Ask {notice} days ahead, or for the coming weekend (Reserve Rules 5.2.5).")
    return _save(own, "An outage is requested.", by, at)


def _awaiting(name: str, by: Actor) -> Outage:
    """A request is the operator's to answer, and other dates are the provider's."""
    facts.lock()
    own = Outage.objects.current().visible_to(by).filter(outage=name).first()
    if own is None or own.state not in (Agreement.REQUESTED, Agreement.PROPOSED):
        raise PortalError(f"Outage {name} waits for no answer.")
    by.require(
        Level.EDITOR, "answer this", STAFF[0] if own.state == Agreement.REQUESTED else Role.RESERVE_PROVIDER
    )
    return own


@transaction.atomic
def answer(name: str, agrees: bool, *, by: Actor, at: datetime) -> None:
    own = _awaiting(name, by)
    if agrees:
        _check(own, own.start, own.end, at)
        _save(own, "The outage is agreed.", by, at, state=Agreement.AGREED)
    else:
        _save(own, "The outage is refused, so the usual penalties apply.", by, at, state=Agreement.REFUSED)


@transaction.atomic
def propose(name: str, start: datetime, end: datetime, *, by: Actor, at: datetime) -> None:
    by.require(Level.EDITOR, "propose other dates", *STAFF)
    own = _awaiting(name, by)
    _check(own, start, end, at)
    _save(
        own,
        "Other dates are proposed for the outage.",
        by,
        at,
        state=Agreement.PROPOSED,
        start=start,
        end=end,
    )
