"""A party lets a service provider send and fetch named kinds of file for it, for a period."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time

from django.db import transaction
from django.urls import reverse

from apps.core.models import MARKETS, Actor, Party
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden, Unfit
from apps.core.rules.words import listed, quoted
from apps.core.services import audit, notices
from apps.exchange.models import Delegation, Message, Status
from apps.exchange.rules.problems import refusal
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Kind
from apps.exchange.services.tables import TableKind


def sent_by(party: Party) -> list[Kind]:
    """What a party sends as its own. The right of a market's staff to send for others isn't passed on."""
    return [kind for kind in kinds.everything() if set(party.roles) & set(kind.senders)]


def received_by(party: Party) -> list[str]:
    """The other kinds that it may get: its markets' messages, and those that any party like it has had."""
    words = {role.split("_")[0] for role in party.roles}
    declared = {
        kind.name
        for kind in kinds.everything()
        if not isinstance(kind, TableKind) and words & {MARKETS.get(role) for role in kind.staff}
    }
    had = Message.objects.filter(receiver__roles__overlap=party.roles).exclude(status=Status.REFUSED)
    names = declared | set(had.order_by().values_list("kind", flat=True).distinct())
    return sorted(names - {kind.name for kind in sent_by(party)} - {""})


@transaction.atomic
def grant(
    party: Party,
    provider: Party,
    names: Iterable[str],
    first_day: date,
    last_day: date | None,
    *,
    by: Actor,
    at: datetime,
    reason: str = "",
) -> Delegation:
    by.require_admin(party)
    chosen = sorted({name.lower() for name in names})
    possible = {name.lower(): name for name in (*(kind.name for kind in sent_by(party)), *received_by(party))}
    if provider == party:
        raise Unfit("provider", "A party can't be its own service provider.")
    if not chosen:
        raise Unfit("kinds", "Choose at least one kind of file.")
    if unknown := [quoted(name) for name in chosen if name not in possible]:
        raise Unfit("kinds", f"{party} neither sends nor receives {listed(unknown)}.")
    for field, day in (("first_day", first_day), ("last_day", last_day)):
        if day and day.year not in calendar.YEARS:
            raise Unfit(field, f"The portal's calendar doesn't have the year {day.year}.")
    if last_day and last_day < first_day:
        raise Unfit("last_day", "The last day is before the first.")
    if last_day and last_day < calendar.local(at).date():
        raise Unfit("last_day", "That day has passed.")
    delegation = Delegation.objects.create(
        party=party,
        provider=provider,
        kinds=[possible[name] for name in chosen],
        start=calendar.instant(first_day, time.min),
        end=calendar.instant(last_day + calendar.DAY, time.min) if last_day else None,
    )
    named, first = listed(delegation.kinds, most=200), calendar.day_name(first_day)
    text = f"{provider} may send and fetch {named} for {party} from {first}."
    if last_day:
        text += f" The last day is {calendar.day_name(last_day)}."
    audit.record("Granted a delegation", text, by=by, at=at, reason=reason, parties=[party, provider])
    subject = f"{party} delegates files to {provider}"
    notices.notify([party.id, provider.id], subject, text, url=reverse("delegations"), at=at)
    return delegation


@transaction.atomic
def withdraw(delegation: Delegation, *, by: Actor, at: datetime, reason: str = "") -> None:
    """Either side may end it, at once. Ending it again changes nothing."""
    party, provider = delegation.party, delegation.provider
    by.require_admin(provider if by.party == provider else party)
    if Delegation.objects.filter(id=delegation.id).not_over(at).update(withdrawn_at=at):
        text = f"{provider} no longer sends or fetches {listed(delegation.kinds, most=200)} for {party}."
        audit.record("Ended a delegation", text, by=by, at=at, reason=reason, parties=[party, provider])
        subject = f"The delegation from {party} to {provider} has ended"
        notices.notify([party.id, provider.id], subject, text, url=reverse("delegations"), at=at)


class Mandates:
    """For whom an actor may send what, at one time."""

    def __init__(self, by: Actor, at: datetime, named: str = "") -> None:
        self.by, self.named = by, named
        held = Delegation.objects.in_force(at).filter(provider=by.party_id).select_related("party")
        self.held = list(held) if by.party else []

    def principals(self, kind: Kind) -> dict[str, Party]:
        return {
            each.party_id.upper(): each.party
            for each in self.held
            if kind.name in each.kinds and set(each.party.roles) & set(kind.senders)
        }

    def sender_of(self, kind: Kind, upload: Upload) -> Actor:
        """The party that was named, or that the file states, or else the only one that it can be."""
        principals = self.principals(kind)
        if self.named.upper() == self.by.party_id.upper() != "" or not (principals or self.named):
            return self.by
        chosen = (self.named or kind.stated_sender(upload.head())).upper()
        if chosen in principals:
            return replace(self.by, party=principals[chosen], agent=self.by.party, is_admin=False)
        if self.named or (chosen and not self.by.has_role(*kind.senders, *kind.staff)):
            raise Forbidden(f"{self.by} holds no delegation from {quoted(chosen)} for {kind.name} today.")
        if self.by.has_role(*kind.senders, *kind.staff):
            return self.by
        if len(principals) > 1:
            choice = listed(sorted(party.id for party in principals.values()), conjunction="or")
            raise refusal(f"Say on whose behalf this file is sent: {choice}.", None, "on_behalf_of")
        (only,) = principals.values()
        return replace(self.by, party=only, agent=self.by.party, is_admin=False)
