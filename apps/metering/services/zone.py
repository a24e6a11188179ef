"""The distribution zone in one month: its networks, who is active on them, and what is metered."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from django.db.models import FilteredRelation, Q, QuerySet

from apps.core.rules.amounts import Ints
from apps.metering.models import (
    BiogasRight,
    ConnectorCurve,
    Contract,
    Network,
    PointCurve,
    PointDetails,
    SupplierCurve,
    Supply,
)
from apps.metering.rules import curves, rights
from apps.metering.rules.points import INJECTIONS, METERED, PointKind
from apps.metering.services.curves import parts_of
from apps.metering.services.snapshot import Snapshot

Pair = tuple[str, str]  # a network, and a supplier on it


@dataclass
class MeteredPoint:
    id: int
    idpc: str
    network: str
    kind: str
    days: dict[str, np.ndarray]  # per supplier, a mask of the days that it supplies

    @property
    def is_injection(self) -> bool:
        return self.kind in INJECTIONS


class Zone:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.month = snapshot, snapshot.month

    @cached_property
    def historical(self) -> dict[str, str]:
        """Each network's historical supplier."""
        rows = map(self.snapshot.use, self.snapshot.facts(Network))
        return dict(sorted((row.operator_id, row.historical_supplier_id) for row in rows))

    @cached_property
    def contracts(self) -> set[Pair]:
        return {
            (row.network_id, row.supplier_id) for row in map(self.snapshot.use, self.snapshot.facts(Contract))
        }

    def supplies(self) -> QuerySet:
        """The supplies that touch the month, each with its point's `details`."""
        revision = self.snapshot.revision
        in_force = Q(point__pointdetails_set__added__lte=revision) & (
            Q(point__pointdetails_set__retired__isnull=True)
            | Q(point__pointdetails_set__retired__gt=revision)
        )
        return (
            self.snapshot.facts(Supply)
            .filter(Q(end=None) | Q(end__gt=self.month.first), start__lt=self.month.end)
            .annotate(details=FilteredRelation("point__pointdetails_set", condition=in_force))
            .filter(details__isnull=False)
        )

    @cached_property
    def served(self) -> set[Pair]:
        """The pairs that have a point in the register."""
        return set(self.supplies().values_list("details__network", "supplier").distinct())

    def _sent(self, offset: int) -> set[Pair]:
        rows = self.snapshot.facts(SupplierCurve).filter(month=self.month.plus(offset).first)
        return set(rows.values_list("network", "supplier"))

    @cached_property
    def sent(self) -> set[Pair]:
        """The pairs whose curve the GRD has sent itself."""
        return self._sent(0)

    @cached_property
    def sent_before(self) -> set[Pair]:
        """The same for M-1."""
        return self._sent(-1)

    def awaited(self, listed: list[str]) -> set[Pair]:
        """The pairs whose curve only the GRD can give, because the register has no points for them.

        Contracts have no dates, so the month's list tells whether a supplier is active yet, or still.
        """
        unregistered = {network for network, _ in self.sent} - {network for network, _ in self.served}
        contracted = {pair for pair in self.contracts if pair[0] in unregistered}
        active = {pair for pair in contracted | (self.sent_before & self.contracts) if pair[1] in listed}
        return (self.sent | active) - self.served - set(self.historical.items())

    @cached_property
    def calculated(self) -> list[Pair]:
        """The pairs whose curve is the sum of their points."""
        return sorted(self.served - self.sent - set(self.historical.items()))

    @cached_property
    def connectors(self) -> list[ConnectorCurve]:
        """The last curve of each connector up to this month. One whose last curve was all zero is closed."""
        key = ("connector", "source_id", "target_id")
        rows = self.snapshot.facts(ConnectorCurve).filter(month__lte=self.month.first)
        latest = rows.order_by(*key, "-month").distinct(*key)
        return [row for row in latest if row.month == self.month.first or row.wh.any()]

    @cached_property
    def metered(self) -> list[MeteredPoint]:
        days = np.array(self.month.days)
        points: dict[int, MeteredPoint] = {}
        kinds = (*METERED, PointKind.REGULATED_INJECTION)
        rows = self.supplies().filter(details__kind__in=kinds).order_by("point__idpc", "start")
        for *point, supplier, start, end, source, details_source in rows.values_list(
            *("point", "point__idpc", "details__network", "details__kind"),
            *("supplier", "start", "end", "added", "details__added"),
        ):
            self.snapshot.sources |= {source, details_source}
            own = points.setdefault(point[0], MeteredPoint(*point, days={}))  # type: ignore[misc]
            own.days[supplier] = own.days.get(supplier, False) | (
                (days >= start) & (days < (end or date.max))
            )
        for own in points.values():
            if own.kind == PointKind.REGULATED_INJECTION:
                # With a buyer and no rights on it, it has left the compensation mechanism (Gas Code 5.4).
                free = np.array([not holders for holders in self.rights.get(own.id, [{}] * len(days))])
                own.days = {
                    buyer: bought & free for buyer, bought in own.days.items() if (bought & free).any()
                }
        return [own for own in points.values() if own.days]

    @cached_property
    def rights(self) -> dict[int, list[dict[str, int]]]:
        """For each regulated injection, the holders of its rights on each day."""
        held: dict[int, list[rights.Right]] = defaultdict(list)
        for row in map(
            self.snapshot.use, self.snapshot.facts(BiogasRight).filter(valid_from__lt=self.month.end)
        ):
            held[row.point_id].append(rights.Right(row.supplier_id, row.valid_from, row.percent))
        return {point: [rights.holders(own, day) for day in self.month.days] for point, own in held.items()}

    @cached_property
    def regulated(self) -> list[MeteredPoint]:
        """The regulated injections that have rights on them, or a curve."""
        rows = self.snapshot.facts(PointDetails).filter(kind=PointKind.REGULATED_INJECTION)
        return [
            MeteredPoint(row.point_id, row.point.idpc, row.network_id, row.kind, {})
            for row in rows.select_related("point").order_by("point__idpc")
            if any(self.rights.get(row.point_id, [])) or row.point_id in self._parts
        ]

    def _parts_at(self, offset: int) -> dict[int, list[curves.Part]]:
        rows = self.snapshot.facts(PointCurve).filter(month=self.month.plus(offset).first)
        parts: dict[int, list[curves.Part]] = defaultdict(list)
        for row in rows.select_related("added").order_by("id"):
            parts[row.point_id] += parts_of([row])
        return dict(parts)

    @cached_property
    def _parts(self) -> dict[int, list[curves.Part]]:
        return self._parts_at(0)

    @cached_property
    def _earlier_parts(self) -> dict[int, list[curves.Part]]:
        return self._parts_at(-1)

    def point_curve(self, point: MeteredPoint) -> tuple[Ints, set[int]]:
        """A point's hours as consumption, MISSING where none came, and their sources."""
        return curves.assemble(self.month, self._parts.get(point.id, []))

    def point_sources(self, point: MeteredPoint) -> set[int]:
        """Every revision that brought some of a point's hours."""
        return {part.source for part in self._parts.get(point.id, [])}

    def earlier_point_curve(self, point: MeteredPoint) -> tuple[Ints, set[int]]:
        """The same from M-1, fitted to this month's days."""
        curve, sources = curves.assemble(self.month.plus(-1), self._earlier_parts.get(point.id, []))
        return curves.from_month_before(self.month, curve), sources

    def needed_hours(self, point: MeteredPoint) -> np.ndarray:
        """The hours for which a calculation reads this point's curve."""
        days = np.zeros(len(self.month.days), dtype=bool)
        for supplier, supplied in point.days.items():
            days |= supplied & ((point.network, supplier) in self.calculated)
        days |= [bool(holders) for holders in self.rights.get(point.id, [])] or False
        return self.month.by_hour(days)
