"""A point as the register has it, and the changes that processes make to it."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.urls import reverse

from apps.core.models import Revision
from apps.core.services import facts
from apps.metering.models import PointDetails, Supply
from apps.metering.rules.points import INDEX_PLACES, PointKind
from apps.points.models import Case, Terms
from apps.points.models.cases import CaseQuerySet
from apps.points.services import slots
from apps.profiling.models import PointProfile

_BOOKKEEPING = ("id", "point_id", "added_id", "retired_id")


@dataclass
class Site:
    idpc: str
    details: PointDetails

    def __str__(self) -> str:
        return self.idpc

    def get_absolute_url(self) -> str:
        return reverse("point", args=[self.idpc])

    @property
    def point_id(self) -> int:
        return self.details.point_id

    @property
    def network_id(self) -> str:
        return self.details.network_id

    @property
    def is_profiled(self) -> bool:
        return self.details.kind == PointKind.PROFILED

    @property
    def capacity(self) -> int:
        """The index at which the meter starts again, in litres; 0 if unknown."""
        return 10 ** (self.details.meter_digits + INDEX_PLACES) if self.details.meter_digits else 0

    @property
    def identity(self) -> dict[str, Any]:
        return {"idpc": self.idpc, "meter_number": self.details.meter_number}

    @cached_property
    def terms(self) -> Terms:
        return Terms.objects.current().filter(point=self.point_id).first() or Terms()

    @cached_property
    def supplies(self) -> list[Supply]:
        return list(Supply.objects.current().filter(point=self.point_id).order_by("start"))

    @cached_property
    def profiles(self) -> list[PointProfile]:
        return list(PointProfile.objects.current().filter(point=self.point_id).order_by("valid_from"))

    def supply_on(self, day: date) -> Supply | None:
        return next((each for each in self.supplies if each.start <= day < (each.end or date.max)), None)

    def supplier_on(self, day: date) -> str | None:
        supply = self.supply_on(day)
        return supply.supplier_id if supply else None

    def profile_on(self, day: date) -> str:
        later = [each.profile for each in self.profiles if each.valid_from <= day]
        return later[-1] if later else self.details.profile

    def description(self, day: date) -> dict[str, Any]:
        """What a new supplier is told of the point, but for its CAP."""
        values = {
            **self.identity,
            "customer_type": slots.CUSTOMER_TYPES[PointKind(self.details.kind)],
            "installed_w": self.terms.installed_w,
        }
        if self.is_profiled:
            values |= {
                "profile": self.profile_on(day),
                "reading_frequency": self.terms.reading_frequency or "1",
            }
        return values

    def cases(self, *processes: str) -> CaseQuerySet:
        """The latest first."""
        return Case.objects.filter(point=self.point_id, process__in=processes).order_by("-id")

    def end_supply(self, day: date, revision: Revision) -> None:
        """Leaves the point without a supplier from that gas day until its next supply, if it has one."""
        if supply := self.supply_on(day):
            Supply.objects.filter(id=supply.id).update(retired=revision)
            if supply.start < day:
                self._add_supply(supply.supplier_id, supply.start, day, revision)
        vars(self).pop("supplies", None)

    def hand_over(self, supplier: str, day: date, revision: Revision) -> None:
        self.end_supply(day, revision)
        end = next((each.start for each in self.supplies if each.start > day), None)
        self._add_supply(supplier, day, end, revision)
        del self.supplies

    def _add_supply(self, supplier: str, start: date, end: date | None, revision: Revision) -> None:
        Supply.objects.create(
            point_id=self.point_id, supplier_id=supplier, start=start, end=end, added=revision
        )

    def set_profile(self, profile: str | None, day: date, revision: Revision) -> None:
        """None takes back the change of that day."""
        key = {"point_id": self.point_id, "valid_from": day}
        PointProfile.objects.current().filter(**key).update(retired=revision)
        if profile:
            PointProfile.objects.create(**key, profile=profile, added=revision)
        vars(self).pop("profiles", None)

    def amend(self, revision: Revision, **values: Any) -> None:
        """Changes details and terms. What is None or empty stays as it is."""
        for name in ("details", "terms"):
            row = getattr(self, name)
            columns = [each.attname for each in row._meta.concrete_fields if each.attname not in _BOOKKEEPING]
            stored = {column: getattr(row, column) for column in columns}
            given = {key: value for key, value in values.items() if key in stored and value not in (None, "")}
            if stored != stored | given:
                setattr(
                    self,
                    name,
                    facts.replace(type(row), {"point_id": self.point_id}, stored | given, revision),
                )


def _sites(**conditions: Any) -> list[Site]:
    rows = PointDetails.objects.current().filter(**conditions).select_related("point")
    return [Site(row.point.idpc, row) for row in rows]


def find(idpc: str | None) -> Site | None:
    return next(iter(_sites(point__idpc=idpc.upper())), None) if idpc else None


def by_meter(network: str, number: str) -> Site | None:
    found = _sites(network=network, meter_number=number)
    return found[0] if len(found) == 1 else None


def of(point_id: int | None) -> Site:
    (site,) = _sites(point=point_id)
    return site


def find_all(idpcs: list[str]) -> dict[str, Site]:
    """Many points with their supplies and terms, in three queries."""
    found = {site.point_id: site for site in _sites(point__idpc__in=idpcs)}
    no_terms = Terms()
    for site in found.values():
        site.supplies, site.terms = [], no_terms
    for supply in Supply.objects.current().filter(point__in=list(found)).order_by("start"):
        found[supply.point_id].supplies.append(supply)
    for terms in Terms.objects.current().filter(point__in=list(found)):
        found[terms.point_id].terms = terms
    return {site.idpc: site for site in found.values()}
