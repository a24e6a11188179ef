"""Where each day stands: waiting for data, ready, settled, or corrected since (article 3(12))."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.db.models import Max
from django.db.models.functions import TruncMonth

from apps.core.models import Actor
from apps.core.rules import calendar, quarters
from apps.core.services import facts
from apps.fskar.models import STAFF, AreaAccount, Exchange, SettledDay
from apps.fskar.rules import day as rules
from apps.fskar.rules import energy
from apps.fskar.rules.checks import Finding
from apps.fskar.services import areas, statements
from apps.fskar.services.inputs import Inputs


@dataclass(frozen=True)
class Standing:
    day: date
    faults: list[Finding]
    cents: int | None  # as published: a TSO's own amount, and for the coordinator all that is paid out
    is_corrected: bool  # a new run would state other amounts


def _inputs(first: date, end: date) -> Inputs:
    return Inputs(first, end, facts.latest_revision(), areas.tsos())


def _concerns(area: rules.Area | None, actor: Actor) -> bool:
    return actor.has_role(*STAFF) or bool(area and area.tso and area.tso == actor.party_id)


def obstacles(first: date, end: date, actor: Actor) -> dict[date, list[Finding]]:
    """What keeps each day from being settled now. A TSO learns only what it has to send itself."""
    inputs = _inputs(first, end)
    return {
        day: [each for each in inputs.obstacles(inputs.day(day)) if _concerns(each.area, actor)]
        for day in inputs.days
    }


def days(first: date, end: date, actor: Actor, *, today: date) -> list[Standing]:
    """The days that are over or settled."""
    stated: dict[date, dict[tuple[str, str], int]] = defaultdict(dict)
    accounts = AreaAccount.objects.visible_to(actor).binding().filter(day__gte=first, day__lt=end)
    for date_, area, tso, cents in accounts.values_list("day", "area", "tso", "amount_cents"):
        stated[date_][area, tso] = cents
    inputs = _inputs(first, end)
    return [
        _standing(inputs, inputs.day(day), stated.get(day, {}), actor)
        for day in inputs.days
        if day < today or day in stated
    ]


def _standing(inputs: Inputs, day: rules.Day, stated: dict[tuple[str, str], int], actor: Actor) -> Standing:
    faults = inputs.obstacles(day)
    own_faults = [each for each in faults if _concerns(each.area, actor)]
    if not stated:
        return Standing(day.day, own_faults, None, False)
    total = sum(max(cents, 0) if actor.has_role(*STAFF) else cents for cents in stated.values())
    if faults:
        return Standing(day.day, own_faults, total, False)
    amounts = energy.cents(rules.settle(day, inputs.slope(day.day)).exact).tolist()
    now = {
        (area.name, area.tso): cents
        for area, cents in zip(day.areas, amounts, strict=True)
        if _concerns(area, actor)
    }
    return Standing(day.day, [], total, now != stated)


def unbilled_months() -> list[date]:
    """Those that are settled to their last day, with a daily run that no statement has taken up."""
    daily = SettledDay.objects.binding().filter(run__job=statements.DAILY)
    months = daily.annotate(month=TruncMonth("day")).values_list("month", flat=True).order_by("month")
    last = last_settled_day()
    return [
        month for month in months.distinct() if last and calendar.add_months(month, 1) <= last + calendar.DAY
    ]


def last_settled_day() -> date | None:
    return SettledDay.objects.binding().aggregate(last=Max("day"))["last"]


def last_measured_day() -> date | None:
    last = Exchange.objects.current().exclude(measured_wh=None).order_by("start").last()
    return quarters.day_of(last.start) if last else None
