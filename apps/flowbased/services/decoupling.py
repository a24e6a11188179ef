"""The declaration that sends a day's capacity, or some hubs', to the shadow auctions (Flow-Based 6.2)."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db import transaction
from django.urls import reverse

from apps.core.models import Actor, Level, Party, Role
from apps.core.rules import calendar
from apps.core.rules.errors import PortalError, Unfit
from apps.core.rules.words import listed, quoted
from apps.core.services import audit, background, facts, notices
from apps.flowbased.models import Decoupling
from apps.flowbased.services import published, trading
from apps.runs.models import Run


def of_day(day: date) -> Decoupling | None:
    return Decoupling.objects.current().filter(day=day).first()


def of_run(run: Run) -> Decoupling | None:
    return Decoupling.objects.as_of(run.revision).filter(day=run.period).first()


def announcement(declared: Decoupling) -> tuple[str, str]:
    """A title and a text."""
    day, closing = declared.day, f"{calendar.local(declared.bids_close):%Y-%m-%d %H:%M}"
    if declared.hubs:
        return (
            f"{day} is partly decoupled",
            f"On {day}, the borders of {listed(declared.hubs, 40)} go to shadow auctions. "
            f"Bids close at {closing}.",
        )
    return f"{day} is decoupled", f"The capacity of {day} goes to shadow auctions. Bids close at {closing}."


def _check(day: date, hubs: Sequence[str]) -> None:
    """A partial decoupling may still be widened, until its capacity is auctioned."""
    if earlier := of_day(day):
        if not earlier.hubs or published.latest(day, published.AUCTION_JOB):
            raise PortalError(f"{day} is already decoupled.")
        if hubs and not set(hubs) > set(earlier.hubs):
            raise Unfit("hubs", f"The decoupling of {listed(earlier.hubs, 40)} can only be widened.")
    if (run := published.latest(day)) and published.has_market(run):
        raise PortalError(f"The coupling of {day} is published, so it can't be decoupled (Flow-Based 6.10).")
    known = {hub for pair in trading.directions(day) for hub in pair}
    if unknown := [hub for hub in hubs if hub not in known]:
        raise Unfit("hubs", f"{quoted(unknown[0])} is not a hub in flowbased_borders.")


@transaction.atomic
def declare(
    day: date, reason: str, bids_close: datetime | None, hubs: Sequence[str] = (), *, by: Actor, at: datetime
) -> Decoupling:
    """Bids close at once, unless the fallback is announced in advance with a later time (Flow-Based 6.3)."""
    by.require(Level.APPROVER, "declare a decoupling", Role.TSO)
    revision = facts.open_revision(f"Decoupling of {day}", by=by, at=at)
    _check(day, hubs)
    if bids_close is not None and bids_close < at:
        raise Unfit("bids_close", "Bids can't close in the past.")
    values = {"bids_close": bids_close or at, "reason": reason, "hubs": list(hubs)}
    made = facts.replace(Decoupling, {"day": day}, values, revision)
    audit.record("Declared a decoupling", day, by=by, at=at, reason=reason, staff=[Role.TSO, Role.REGULATOR])
    told = Party.objects.with_role(*trading.PARTICIPANTS, Role.TSO).values_list("id", flat=True)
    notices.notify(told, *announcement(made), url=f"{reverse('flowbased')}?day={day}", at=at)
    background.announce_change()
    return made


def require_unchanged(run: Run) -> None:
    if of_run(run) != of_day(run.period):
        raise PortalError(f"{run.period} was decoupled after this run began. Start a new run.")
