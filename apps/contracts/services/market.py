"""The electricity market's structure, as it stood at a revision or as it stands."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from apps.contracts.models import Attachment, Designation, Network, Perimeter, Restriction, TradeRule
from apps.contracts.rules import perimeters, trades
from apps.contracts.rules.perimeters import Kind, covers
from apps.core.services import bulk


@dataclass(frozen=True)
class Branch:
    """A network in the tree, with its perimeters on one day."""

    network: Network
    depth: int
    differential: Perimeter | None
    losses: Perimeter | None
    default: Perimeter | None
    last_resort: Perimeter | None
    exempt_from_nominating: bool


class Market:
    """Reads each small table once."""

    def __init__(self, revision: int | None = None) -> None:
        self.revision = revision

    @cached_property
    def networks(self) -> dict[str, Network]:
        return {each.code: each for each in Network.objects.at(self.revision).order_by("code")}

    @cached_property
    def perimeters(self) -> dict[str, Perimeter]:
        """By EIC, whether active or not."""
        rows = Perimeter.objects.at(self.revision).select_related("party").order_by("eic")
        return {each.eic: each for each in rows}

    @cached_property
    def _restrictions(self) -> list[Restriction]:
        return list(Restriction.objects.at(self.revision).order_by("kind"))

    @cached_property
    def _designations(self) -> list[Designation]:
        return list(Designation.objects.at(self.revision).order_by("-network", "-valid_from"))

    @cached_property
    def _trade_rules(self) -> list[TradeRule]:
        return list(TradeRule.objects.at(self.revision).order_by("valid_from"))

    @cached_property
    def _left_to(self) -> dict[str, list[tuple[date, date | None]]]:
        """By differential perimeter, the periods in which it has a supply point."""
        differential = Perimeter.objects.at(self.revision).filter(kind=Kind.DIFFERENTIAL).values("eic")
        rows = Attachment.objects.at(self.revision).filter(perimeter__in=differential)
        periods = defaultdict(list)
        for eic, start, end in rows.values_list("perimeter", "start", "end").distinct():
            periods[eic].append((start, end))
        return periods

    def active(self, eic: str, day: date) -> Perimeter | None:
        found = self.perimeters.get(eic)
        return found if found and covers(found.start, found.end, day) else None

    def during(self, start: date, end: date) -> list[Perimeter]:
        """The perimeters that are active on some day of [start, end)."""
        return [p for p in self.perimeters.values() if perimeters.overlap(p.start, p.end, start, end)]

    def of_network(self, network: str, kind: Kind, day: date) -> Perimeter | None:
        """A network's differential or losses perimeter on that day."""
        own = (p for p in self.perimeters.values() if (p.network, p.kind) == (network, kind))
        return next((each for each in own if covers(each.start, each.end, day)), None)

    def restriction(self, party_id: str, day: date) -> Restriction | None:
        """Why a party may not nominate on that day: its default, or else its suspension (6.7.3.2)."""
        own = (each for each in self._restrictions if each.party_id == party_id)
        return next((each for each in own if covers(each.start, each.end, day)), None)

    def matrix(self, day: date) -> trades.Matrix:
        rules = (each for each in self._trade_rules if each.valid_from <= day)
        return trades.amended({(each.delivering, each.receiving): each.allowed for each in rules})

    def designated(self, duty: str, network: str, day: date) -> Perimeter | None:
        """The active default or last-resort perimeter. A network's own comes before the whole area's."""
        for each in self._designations:
            if each.duty == duty and each.network in (network, "") and each.valid_from <= day:
                return self.active(each.perimeter, day)
        return None

    def attachments(self, start: date, end: date) -> pd.DataFrame:
        """The attachments that touch [start, end), with the revision that added each."""
        return bulk.read(
            Attachment.objects.at(self.revision).during(start, end),
            *("location", "network", "perimeter", "direction", "metering", "start", "end", "added_id"),
        )

    def differential_supplies(self, network: str, day: date) -> bool:
        """Whether supply points of that network are left to its differential perimeter (6.6.5.6)."""
        if network in self.networks and self.networks[network].differential_supplies:
            return True
        own = self.of_network(network, Kind.DIFFERENTIAL, day)
        return own is not None and any(covers(start, end, day) for start, end in self._left_to[own.eic])

    def exempt_from_nominating(self, perimeter: Perimeter, day: date, *, trades: bool = False) -> bool:
        """6.6.5.9. `trades` says whether a nomination of that day names the perimeter."""
        return perimeter.kind == Kind.DIFFERENTIAL and perimeters.exempt_from_nominating(
            perimeter.kind,
            has_points=self.differential_supplies(perimeter.network, day),
            trades=trades,
            losses_apart=self.of_network(perimeter.network, Kind.LOSSES, day) is not None,
        )

    def exempt_from_guarantee(self, perimeter: Perimeter, day: date) -> str | None:
        """The section that exempts a perimeter, which need not be stored yet."""
        network = self.networks.get(perimeter.network)
        last_resorts = (
            self.designated(Designation.Duty.LAST_RESORT, code, day) for code in ["", *self.networks]
        )
        return perimeters.exempt_from_guarantee(
            perimeter.kind,
            last_resort=any(each and each.party_id == perimeter.party_id for each in last_resorts),
            held_by_operator=network is not None and network.operator_id == perimeter.party_id,
            differential_supplies=network is not None and self.differential_supplies(network.code, day),
        )

    def tree(self, day: date) -> list[Branch]:
        branches = []
        for code, depth in perimeters.top_down({code: each.upstream for code, each in self.networks.items()}):
            differential = self.of_network(code, Kind.DIFFERENTIAL, day)
            branches.append(
                Branch(
                    network=self.networks[code],
                    depth=depth,
                    differential=differential,
                    losses=self.of_network(code, Kind.LOSSES, day),
                    default=self.designated(Designation.Duty.DEFAULT, code, day),
                    last_resort=self.designated(Designation.Duty.LAST_RESORT, code, day),
                    exempt_from_nominating=bool(
                        differential and self.exempt_from_nominating(differential, day)
                    ),
                )
            )
        return branches
