"""The quarter-hours behind an amount or a price, from what its run stored."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import QuerySet

from apps.core.models import Actor
from apps.core.rules import amounts, calendar, quarters
from apps.core.services import facts
from apps.exchange.models import Message
from apps.fskar.models import AreaAccount, Exchange, SettledDay
from apps.fskar.rules import energy
from apps.fskar.rules.day import Finding
from apps.fskar.services import areas
from apps.fskar.services.inputs import Inputs

# Each column of an explanation, with the decimals that its integers carry.
PRICE_COLUMNS = {"deviation_mhz": 3, "reference_eur_mwh": 2, "component_eur_mwh": 2, "eur_per_mwh": 2}
ACCOUNT_COLUMNS = {
    **dict.fromkeys(("measured_mwh", "scheduled_mwh", "fcp_mwh", "ramp_mwh", "unintended_mwh"), 3),
    **PRICE_COLUMNS,
    "amount_eur": 2,
}


@dataclass(frozen=True)
class Quarter:
    start: datetime
    values: dict[str, int]
    is_split: bool

    def written(self) -> dict[str, object]:
        figures = {name: amounts.fixed(value, ACCOUNT_COLUMNS[name]) for name, value in self.values.items()}
        return {"start": quarters.iso(self.start), **figures, "system_split": int(self.is_split)}


def _quarters(day: SettledDay, columns: dict[str, int], series: list[amounts.Ints]) -> list[Quarter]:
    return [
        Quarter(start, dict(zip(columns, map(int, values), strict=True)), bool(split))
        for start, split, *values in zip(quarters.of_day(day.day), day.split, *series, strict=True)
    ]


def prices(day: SettledDay) -> list[Quarter]:
    return _quarters(day, PRICE_COLUMNS, [day.deviation_uhz, day.reference, day.component, day.price])


def account(own: AreaAccount) -> list[Quarter]:
    day = SettledDay.objects.get(run=own.run_id, day=own.day)
    found = energy.energies(own.k_kw_per_hz, day.deviation_uhz, own.schedule_w, own.measured_wh)
    measured = own.measured_wh * energy.TICKS_PER_WH
    series = [
        *map(energy.kwh, (measured, found.scheduled, found.containment, found.ramping, found.unintended)),
        *(day.deviation_uhz, day.reference, day.component, day.price),
        energy.cents(energy.worth(found.priced, day.price)),
    ]
    return _quarters(day, ACCOUNT_COLUMNS, series)


def sources(own: AreaAccount, actor: Actor) -> QuerySet[Message]:
    """The files that the area's exchanges of that day came in."""
    rows = Exchange.objects.as_of(own.run.revision).filter(
        area=own.area,
        start__gte=quarters.midnight(own.day) - quarters.QUARTER,
        start__lte=quarters.midnight(own.day + calendar.DAY),
    )
    return Message.objects.visible_to(actor).filter(revision__in=rows.values("added")).order_by("id")


def readiness(first: date, end: date, actor: Actor) -> dict[date, list[Finding]]:
    """What keeps each day from being settled now. A TSO learns only what it has to send itself."""
    inputs = Inputs(first, end, facts.latest_revision(), areas.tsos())
    is_staff = actor.has_role(*Exchange.staff)
    return {
        day: [
            each
            for each in inputs.obstacles(inputs.day(day))
            if is_staff or (each.area and each.area.tso and each.area.tso == actor.party_id)
        ]
        for day in inputs.days
    }


def latest_day() -> date | None:
    """The last day that has a measured exchange."""
    last = Exchange.objects.current().exclude(measured_wh=None).order_by("start").last()
    return quarters.day_of(last.start) if last else None
