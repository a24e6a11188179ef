"""Forms that are filled in on a page or over the API, and the Clearing's discretionary allocation."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction
from django.urls import reverse

from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.core.rules.gasdays import GasMonth
from apps.core.services import audit, facts, notices
from apps.exchange.models import Message
from apps.exchange.services import intake, kinds
from apps.exchange.services.messages import MessageKind
from apps.metering.services import roles
from apps.metering.services.snapshot import Snapshot
from apps.quantity_splits.models import Decision, Draft, Form
from apps.quantity_splits.rules import trades
from apps.quantity_splits.rules.trades import Declaration, Side
from apps.quantity_splits.services import month as splits


class Overtaken(PortalError):
    """Somebody else has changed what the user was looking at."""


@dataclass(frozen=True)
class Slot:
    """One party's form for one counterpart and month."""

    party: str
    month: GasMonth
    side: Side
    counterpart: str

    @property
    def key(self) -> dict[str, Any]:
        return {
            "party_id": self.party,
            "month": self.month.first,
            "side": self.side,
            "counterpart_id": self.counterpart,
        }

    def draft(self) -> Draft | None:
        return Draft.objects.filter(**self.key).select_related("saved_by").first()

    def form(self, side: Side | None = None, offset: int = 0) -> Form | None:
        """The submitted form: the party's own, or with the other side its counterpart's."""
        seller, buyer = self.side.pair(self.party, self.counterpart)
        rows = Form.objects.current().filter(month=self.month.plus(offset).first, seller=seller, buyer=buyer)
        return rows.filter(side=side or self.side).select_related("added__message").first()

    def last_month(self) -> Declaration | None:
        """The same day of the month before, whose last day repeats where this month is longer."""
        if form := self.form(offset=-1):
            daily = form.declaration.daily_wh
            return Declaration(
                daily[[min(day, len(daily) - 1) for day in range(len(self.month.days))]], form.percent
            )
        return None


@transaction.atomic
def save_draft(
    slot: Slot,
    daily_wh: list[int | None],
    percent: int | None,
    version: int,
    *,
    by: Actor,
    at: datetime,
    pending: bool = True,
) -> Draft:
    """`version` is that of the draft which the user started from, or 0."""
    by.require(Level.EDITOR, "fill in a form", Role.GAS_SUPPLIER)
    facts.lock()
    held = slot.draft()
    if held and held.version != version:
        who = held.saved_by.username if held.saved_by else slot.party
        raise Overtaken(
            f"{who} changed this form at {calendar.local(held.saved_at):%H:%M on %Y-%m-%d}, "
            "while you were editing it."
        )
    values = {
        "daily_wh": daily_wh,
        "percent": percent,
        "is_pending": pending,
        "saved_at": at,
        "saved_by": by.user,
    }
    return Draft.objects.update_or_create(
        **slot.key, defaults=values | {"version": (held.version if held else 0) + 1}
    )[0]


@transaction.atomic
def submit(slot: Slot, terms: Declaration, version: int, *, by: Actor, at: datetime) -> Message:
    """Sends the form through the door as its message. If that is refused, the figures stay as a draft."""
    draft = save_draft(slot, terms.daily_wh.tolist(), terms.percent, version, by=by, at=at)
    kind = kinds.named(f"allocrules{slot.side}")
    assert isinstance(kind, MessageKind)
    header = {
        "sender": slot.party,
        "receiver": roles.clearing() or "Clearing",
        "month": slot.month.first,
        "counterpart": slot.counterpart,
        "percent": terms.percent,
    }
    name, data = kind.layout.write(header, zip(slot.month.days, terms.daily_wh, strict=True), at=at)
    verdict = intake.submit(name, data, by=by, at=at)
    in_force = slot.form()
    if (
        verdict.outcome is intake.Outcome.KNOWN
        and in_force
        and in_force.added_id != verdict.message.revision_id
    ):
        # Figures that were changed and changed back within a minute make the very same file.
        verdict = intake.submit(name, data + f"# Version {draft.version}\n".encode(), by=by, at=at)
    if not verdict.failed:
        Draft.objects.filter(id=draft.id).update(is_pending=False)
    return verdict.message


@transaction.atomic
def adopt(slot: Slot, seen: int, version: int, *, by: Actor, at: datetime) -> Message:
    """Submits the counterpart's figures. `seen` is the id of the form that the user was shown."""
    facts.lock()
    theirs = slot.form(slot.side.other)
    if theirs is None:
        raise PortalError(f"{slot.counterpart} has sent no form for this trade.")
    if theirs.id != seen:
        raise Overtaken(f"{slot.counterpart} has just changed its figures. Look at them again.")
    return submit(slot, theirs.declaration, version, by=by, at=at)


@transaction.atomic
def decide(
    month: GasMonth,
    seller: str,
    buyer: str,
    terms: Declaration | None,
    reason: str,
    *,
    by: Actor,
    at: datetime,
) -> None:
    """Sets a trade in place of its forms or, without terms, lets the forms count again (Gas Code 3.4.2)."""
    by.require(Level.APPROVER, "decide a trade", Role.GAS_CLEARING)
    subject = f"{seller} to {buyer}, {month}"
    revision = facts.open_revision(f"Decision on {subject}", by=by, at=at)
    key = {"month": month.first, "seller_id": seller, "buyer_id": buyer}
    if terms is None:
        if not Decision.objects.current().filter(**key).update(retired=revision):
            raise PortalError("The Clearing has not decided this trade.")
    else:
        listed = splits.latest_list(Snapshot(month, revision.id))
        if seller == buyer:
            raise PortalError("A supplier doesn't trade with itself.")
        if listed and (
            why := trades.objection(seller, buyer, terms.percent, listed.primary, listed.secondary)
        ):
            raise PortalError(why)
        facts.replace(Decision, key, {**vars(terms), "reason": reason}, revision)
    action = "Decided a trade" if terms else "Withdrew a decision on a trade"
    audit.record(
        action, subject, by=by, at=at, reason=reason, parties=[seller, buyer], staff=[Role.GAS_CLEARING]
    )
    title = f"The Clearing has changed what counts of the trade of {seller} to {buyer} for {month}"
    notices.notify([seller, buyer], title, reason, url=reverse("gas-forms", args=[month.first]), at=at)
