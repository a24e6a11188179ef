"""Where a month's trades stand, for one supplier or for the Clearing."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from apps.core.models import Actor, Party, Role
from apps.core.rules.gasdays import GasMonth
from apps.core.services import facts
from apps.metering.services.snapshot import Snapshot
from apps.quantity_splits import parameters
from apps.quantity_splits.models import Draft
from apps.quantity_splits.rules import trades
from apps.quantity_splits.rules.trades import Side, Trade
from apps.quantity_splits.services import month as splits
from apps.quantity_splits.services import timetable


@dataclass(frozen=True)
class Cover:
    """How much of a buyer's modulation its sellers take, and who gets the rest."""

    buyer: str
    shares: dict[str, int]
    default: str | None

    @property
    def covered(self) -> int:
        return sum(self.shares.values())

    @property
    def rest(self) -> int:
        return trades.uncovered(self.shares)


class Overview:
    def __init__(self, month: GasMonth, actor: Actor, at: datetime) -> None:
        self.month, self.actor, self.party = month, actor, actor.party_id
        self.is_staff = actor.has_role(Role.GAS_CLEARING)
        self.snapshot = Snapshot(month, facts.latest_revision())
        self.timetable = timetable.of(month, self.snapshot.parameters)
        self.is_closed = at >= self.timetable.closes
        self.listed = splits.latest_list(self.snapshot)

    @cached_property
    def trades(self) -> list[Trade]:
        return [
            t for t in splits.declared(self.snapshot) if self.is_staff or self.party in (t.seller, t.buyer)
        ]

    def trade(self, seller: str, buyer: str) -> Trade:
        return next((t for t in self.trades if (t.seller, t.buyer) == (seller, buyer)), Trade(seller, buyer))

    @cached_property
    def covers(self) -> list[Cover]:
        if self.listed is None:
            return []
        kept = splits.retained(self.snapshot, self.listed.primary, self.listed.secondary)
        default = self.snapshot.parameters.find(parameters.DEFAULT_MODULATION_SUPPLIER, self.month.first)
        return [
            Cover(buyer, splits.percentages(buyer, kept), default)
            for buyer in self.listed.secondary
            if self.is_staff or buyer == self.party
        ]

    @cached_property
    def drafts(self) -> list[Draft]:
        return list(
            Draft.objects.filter(party=self.party, month=self.month.first, is_pending=True).order_by("id")
        )

    def counterparts(self, side: Side) -> list[str]:
        """Those with whom it may trade on that side: any supplier, until the month's list has come."""
        others = (
            Party.objects.with_role(Role.GAS_SUPPLIER).exclude(id=self.party).values_list("id", flat=True)
        )
        listed = self.listed
        if listed is None or listed.month != self.month.first:
            return list(others)
        return [
            other
            for other in others
            if not trades.objection(*side.pair(self.party, other), 0, listed.primary, listed.secondary)
        ]
