"""A point as one party may know it: a GRD all of it, and a supplier its own time."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from apps.core.models import Actor, Role
from apps.core.rules import calendar
from apps.core.rules.gasdays import GasMonth
from apps.core.services.parameters import Parameters
from apps.metering.models import PointCurve, Supply
from apps.metering.rules import curves
from apps.metering.services.curves import parts_of
from apps.points.models import Quality, ReadingType
from apps.points.rules import indexes
from apps.points.services.climate import Climate
from apps.points.services.history import History
from apps.points.services.sites import Site


@dataclass(frozen=True)
class Line:
    """A reading. Its CAR and CAP are None where they are not available."""

    day: date
    litres: int
    new_meter_litres: int | None
    rollover: bool
    type: ReadingType | None
    quality: Quality | None
    extrapolated: bool
    since: date | None
    wh: int | None
    car_wh: int | None
    cap_wh: int | None
    cap_is_estimate: bool


@dataclass(frozen=True)
class Overview:
    is_present: bool  # the party may know how the point stands today
    supplier: str | None
    profile: str | None
    supplies: list[Supply]
    profiles: list[tuple[date | None, str]]
    readings: list[Line]  # the latest first
    cap_wh: int | None
    cap_is_estimate: bool


def _sees_all(site: Site, actor: Actor) -> bool:
    return actor.has_role(Role.GAS_CLEARING) or actor.party_id == site.network_id


def _may_know(site: Site, actor: Actor, *days: date) -> bool:
    return _sees_all(site, actor) or any(site.supplier_on(day) == actor.party_id for day in days)


def of(site: Site, actor: Actor, today: date) -> Overview:
    supplies = [
        each for each in site.supplies if _sees_all(site, actor) or each.supplier_id == actor.party_id
    ]
    last = date.max if _sees_all(site, actor) else max(each.end or date.max for each in supplies)
    is_present, history = last > today, History(site, Climate(Parameters()))
    cap = history.cap(history.known(today), today) if site.is_profiled and is_present else None
    changes = [(each.valid_from, each.profile) for each in site.profiles if each.valid_from < last]
    return Overview(
        is_present=is_present,
        supplier=site.supplier_on(today) if _may_know(site, actor, today) else None,
        profile=site.profile_on(today) if site.is_profiled and is_present else None,
        supplies=supplies[::-1],
        profiles=[(None, site.details.profile), *changes][::-1] if site.is_profiled else [],
        readings=_lines(history, actor)[::-1],
        cap_wh=cap.wh if cap else None,
        cap_is_estimate=bool(cap and cap.is_estimate),
    )


def _lines(history: History, actor: Actor) -> list[Line]:
    site, lines = history.site, []
    for at, index in enumerate(history.indexes):
        if not _may_know(site, actor, index.day, index.day - calendar.DAY):
            continue
        before = history.indexes[at - 1] if at else None
        before = before if before and _may_know(site, actor, before.day) else None
        entry, cap = history.entries.get(index.day), history.cap(history.indexes[: at + 1], index.day)
        lines.append(
            Line(
                day=index.day,
                litres=index.litres,
                new_meter_litres=index.new_meter,
                rollover=index.rollover,
                type=ReadingType(entry.type) if entry else None,
                quality=Quality(entry.quality) if entry else None,
                extrapolated=index.extrapolated,
                since=before.day if before else None,
                wh=indexes.energy(before, index, site.capacity) if before else None,
                car_wh=history.car(before, index) if before else None,
                cap_wh=cap.wh,
                cap_is_estimate=cap.is_estimate,
            )
        )
    return lines


def daily_wh(site: Site, actor: Actor, lines: list[Line]) -> dict[date, int]:
    """A metered point's days, or the mean day of each period between two readings."""
    found: dict[date, int] = {}
    for line in lines:
        if line.since and line.wh is not None:
            days = calendar.days(line.since, line.day)
            found |= dict.fromkeys(days, line.wh // len(days))
    if site.is_profiled:
        return found
    months = defaultdict(list)
    for row in PointCurve.objects.filter(point=site.point_id).select_related("added").order_by("id"):
        months[GasMonth(row.month)].append(row)
    for month, rows in months.items():
        hours = curves.assemble(month, parts_of(rows))[0]
        for day in month.days:
            if _may_know(site, actor, day) and (hours[month.span(day)] != curves.MISSING).all():
                found[day] = abs(int(hours[month.span(day)].sum()))
    return found
