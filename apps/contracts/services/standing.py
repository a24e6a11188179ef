"""Suspension, default, and the end of a perimeter or of a contract (Balance Manual 6.7.3)."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from apps.contracts.models import OPEN, Annex, Attachment, Designation, Perimeter, Restriction, State
from apps.contracts.services import agreements, contracts, points
from apps.contracts.services.agreements import COORDINATOR
from apps.contracts.services.market import Market
from apps.core.models import Actor, Level, Party, Revision, Role
from apps.core.rules import amounts
from apps.core.rules.errors import PortalError, Unfit
from apps.core.rules.quarters import day_of
from apps.core.services import facts, notices
from apps.eic.services import telling

Kind = Restriction.Kind


@dataclass(frozen=True)
class Standing:
    """A party as the coordinator's counterpart."""

    party: Party

    def __str__(self) -> str:
        return self.party.name

    def get_absolute_url(self) -> str:
        return reverse("brp", args=[self.party.id])

    @property
    def perimeters(self) -> QuerySet[Perimeter]:
        return Perimeter.objects.current().filter(party=self.party).order_by("eic")

    @property
    def restrictions(self) -> QuerySet[Restriction]:
        return Restriction.objects.current().filter(party=self.party).order_by("-start")

    def is_restricted(self, *kinds: str) -> bool:
        """Whether a restriction of one of those kinds has no end yet."""
        return self.restrictions.filter(kind__in=kinds, end=None).exists()

    def stranded(self, today: date) -> QuerySet[Attachment]:
        """Points that stay with a party in default, for want of a supplier of last resort."""
        default = self.restrictions.filter(kind=Kind.DEFAULT, end=None).first()
        rows = Attachment.objects.current().filter(perimeter__in=self.perimeters.values("eic"))
        return rows.reaching(max(default.start, today)) if default else rows.none()

    def tell(
        self, action: str, body: str, by: Actor, at: datetime, reason: str = "", also: tuple[str, ...] = ()
    ) -> "Standing":
        url = self.get_absolute_url()
        telling.tell(
            action,
            self.party.id,
            body,
            party_id=self.party.id,
            url=url,
            by=by,
            at=at,
            reason=reason,
            also=also,
        )
        return self


def _begin(action: str, subject: object, by: Actor, at: datetime) -> Revision:
    by.require(Level.APPROVER, "change a party's standing", COORDINATOR)
    return facts.open_revision(f"{action}: {subject}", by=by, at=at)


def _not_past(field: str, day: date | None, at: datetime) -> date:
    if day and day < day_of(at):
        raise Unfit(
            field, f"{day} has passed, and the nominations accepted for it stand (Balance Manual 6.7.3.2)."
        )
    return day or day_of(at)


def _restrict(standing: Standing, kind: str, start: date, reason: str, revision: Revision) -> None:
    own = Restriction.objects.current().filter(party=standing.party, kind=kind)
    if other := own.reaching(start).first():
        raise Unfit(
            "start", f"This would overlap the period that began on {other.start} (Balance Manual 6.7.3.2)."
        )
    Restriction.objects.create(party=standing.party, kind=kind, start=start, reason=reason, added=revision)


@transaction.atomic
def suspend(
    standing: Standing, *, reason: str, start: date | None = None, by: Actor, at: datetime
) -> Standing:
    """Stops its nominations. Its supply points stay, and its imbalances are still billed."""
    revision, start = _begin("Contract suspended", standing.party, by, at), _not_past("start", start, at)
    _restrict(standing, Kind.SUSPENDED, start, reason, revision)
    body = f"The contract with {standing} is suspended from {start}, and no nomination is accepted."
    return standing.tell("Contract suspended", body, by, at, reason)


def _operators_and_regulator() -> tuple[str, ...]:
    return tuple(
        Party.objects.with_role(Role.POWER_TSO, Role.POWER_DSO, Role.REGULATOR).values_list("id", flat=True)
    )


@transaction.atomic
def declare_default(
    standing: Standing, *, reason: str, start: date | None = None, by: Actor, at: datetime
) -> Standing:
    """The nominations stop even where no supplier of last resort can take the points yet."""
    revision, start = _begin("Default declared", standing.party, by, at), _not_past("start", start, at)
    _restrict(standing, Kind.DEFAULT, start, reason, revision)
    _hand_over(standing, start, revision)
    body = (
        f"{standing} is in default from {start}. Its nominations are refused, and its supply points go to "
        "the supplier of last resort."
    )
    return standing.tell("Default declared", body, by, at, reason, _operators_and_regulator())


def _hand_over(standing: Standing, start: date, revision: Revision) -> int:
    market = Market()
    found = {code: market.designated(Designation.Duty.LAST_RESORT, code, start) for code in market.networks}
    takers = {
        code: each for code, each in found.items() if each and not market.restriction(each.party_id, start)
    }
    eics = [each.eic for each in standing.perimeters]
    moved = points.move(eics, start, {code: each.eic for code, each in takers.items()}, revision)
    for network, number in moved.items():
        notices.notify(
            [takers[network].party_id, market.networks[network].operator_id],
            "Supply points moved to the last resort",
            f"On {start}, {takers[network]} takes over supply points in {network}: {number}.",
            url=reverse("supply-points"),
            at=revision.at,
        )
    return int(moved.sum())


@transaction.atomic
def hand_over(standing: Standing, *, by: Actor, at: datetime) -> Standing:
    """Moves the points that had nowhere to go: from the default's first day if it can, or else from today."""
    revision = _begin("Supply points moved to the last resort", standing.party, by, at)
    default = standing.restrictions.filter(kind=Kind.DEFAULT, end=None).first()
    if default is None:
        raise PortalError(f"{standing} is not in default (Balance Manual 6.7.3.3).")
    days = sorted({default.start, max(default.start, day_of(at))})
    if not (moved := sum(_hand_over(standing, day, revision) for day in days)):
        raise PortalError(
            "No point could move. Designate a supplier of last resort first (Balance Manual 6.7.3.4)."
        )
    return standing.tell("Supply points moved to the last resort", f"Supply points moved: {moved}.", by, at)


@transaction.atomic
def reinstate(
    standing: Standing, *, reason: str, end: date | None = None, by: Actor, at: datetime
) -> Standing:
    """Ends a suspension or a default. Points that were moved come back only by a new attachment."""
    revision, end = _begin("Party reinstated", standing.party, by, at), _not_past("end", end, at)
    if not (running := list(standing.restrictions.filter(end=None))):
        raise PortalError(f"{standing} is neither suspended nor in default (Balance Manual 6.7.3.1).")
    for each in running:
        if end > each.start:
            facts.amend(each, revision, end=end)
        else:
            Restriction.objects.filter(id=each.id).update(retired=revision)
    told = _operators_and_regulator() if any(each.kind == Kind.DEFAULT for each in running) else ()
    return standing.tell(
        "Party reinstated", f"{standing} may nominate again from {end}.", by, at, reason, told
    )


def _end(perimeter: Perimeter, end: date, revision: Revision) -> Perimeter:
    """A perimeter that has not started by then never does."""
    if left := Attachment.objects.current().reaching(end).filter(perimeter=perimeter.eic).count():
        raise Unfit(
            "end",
            f"Supply points are still attached to {perimeter} on {end}: {left}. Their operators must "
            "move them first "
            "(Balance Manual 6.7.1.1).",
        )
    if end > perimeter.start:
        return facts.amend(perimeter, revision, end=end)
    Annex.objects.filter(eic=perimeter.eic, state=State.CONCLUDED).update(state=State.TERMINATED)
    return facts.amend(perimeter, revision, start=end, end=end)


def _stored(perimeter: Perimeter) -> Perimeter:
    return Perimeter.objects.current().get(eic=perimeter.eic)


@transaction.atomic
def close(perimeter: Perimeter, *, end: date, reason: str, by: Actor, at: datetime) -> Perimeter:
    revision, perimeter = _begin("Perimeter closed", perimeter, by, at), _stored(perimeter)
    if perimeter.end and perimeter.end <= end:
        raise Unfit("end", f"{perimeter} ends on {perimeter.end} already (Balance Manual 6.2.6).")
    closed = _end(perimeter, _not_past("end", end, at), revision)
    if closed.is_cancelled:
        body = f"Perimeter {closed} will not start."
    else:
        body = f"Perimeter {closed} is no longer active from {end}."
    Standing(closed.party).tell("Perimeter closed", body, by, at, reason)
    return closed


@transaction.atomic
def estimate(perimeter: Perimeter, *, annual_wh: int, by: Actor, at: datetime) -> Perimeter:
    revision = _begin("Estimate changed", perimeter, by, at)
    changed = facts.amend(_stored(perimeter), revision, estimated_wh=annual_wh)
    body = f"The yearly volume of {changed} is now estimated at {amounts.trimmed(annual_wh, 6)} MWh."
    Standing(changed.party).tell("Estimate changed", body, by, at)
    return changed


@transaction.atomic
def terminate(standing: Standing, *, end: date, reason: str, by: Actor, at: datetime) -> Standing:
    """Ends the contract and its perimeters. The guarantees stay until they are released."""
    revision, end = _begin("Contract terminated", standing.party, by, at), _not_past("end", end, at)
    contract = contracts.live(standing.party.id, at)
    if contract is None or contract.state in OPEN:
        raise PortalError(f"{standing} has no concluded contract to terminate (Balance Manual 6.3.1).")
    for perimeter in standing.perimeters:
        if (perimeter.end or date.max) > end:
            _end(perimeter, end, revision)
    contract.end = end
    agreements.drop(contract, State.TERMINATED, reason)
    body = f"The balance contract with {standing} and its perimeters end on {end}."
    return standing.tell("Contract terminated", body, by, at, reason, _operators_and_regulator())
