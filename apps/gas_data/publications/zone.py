"""The state of the distribution zone, hour by hour and day by day, for its suppliers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Any

from django.db.models import DateField, Func, Max, Min
from django.utils.translation import gettext_lazy as _

from apps.clearing.models import DailyImbalance, HourlyImbalance
from apps.clearing.rules.money import PRICE_PLACES
from apps.core.models import Fact, Role
from apps.core.rules import calendar, gasdays
from apps.core.rules.gasdays import HOUR, GasMonth
from apps.core.services.parameters import Parameters
from apps.gas_data import parameters
from apps.gas_data.models import ZoneBalance, ZoneConsumption, ZoneNomination, ZoneRenomination
from apps.gas_data.publications import common
from apps.profiling.models import Temperature
from apps.profiling.rules.keys import CELSIUS_PLACES
from apps.transparency import declare

FROM_THE_MONTH = "From the GRT's messages for the whole month."

hourly = partial(common.for_suppliers, span=declare.Span.DAY)
daily = partial(hourly, window=declare.Span.MONTH)


class GasDay(Func):
    template = f"((%(expressions)s AT TIME ZONE '{calendar.LUXEMBOURG.key}') - interval '6 hours')::date"
    output_field = DateField()


def _gas_days(model: type[Fact]) -> Iterator[tuple[date, object]]:
    """Each with its stamp."""
    days = model.objects.annotate(day=GasDay("start")).order_by("day").values_list("day")
    for day, *stamp in days.annotate(Max("added"), Max("retired")):
        yield day, stamp


def _hours(model: Any, day: date) -> Any:
    start, end = gasdays.start_of(day), gasdays.start_of(day + calendar.DAY)
    return model.objects.filter(start__gte=start, start__lt=end)


def _series(model: type[Fact], day: date) -> Iterator[tuple[object, ...]]:
    for start, wh in _hours(model, day).current().order_by("start").values_list("start", "wh"):
        yield day, start, start + HOUR, wh


def _newest(model: type[Fact], day: date, field: str) -> datetime:
    """The earliest of the times that came last. A correction brings none, so it meets no new deadline."""
    arrivals = _hours(model, day).values(field).annotate(first=Min("added"))
    return arrivals.order_by("-first", field)[0][field]


def nominations(at: datetime) -> Iterator[declare.Edition]:
    known = Parameters()
    for day, stamp in _gas_days(ZoneNomination):
        yield declare.Edition(
            day, _series(ZoneNomination, day), stamp, due=partial(common.on_the_eve, known, day)
        )


hourly(
    slug="gas-zone-nominations",
    title=_("Sum of the nominations at the PFD"),
    meaning=_("The gas that all shippers together nominated for the distribution zone on the day before."),
    columns=(common.GAS_DAY, *declare.INTERVAL, common.kwh("nominated_kwh", _("Nominated"))),
    chart=declare.Chart("nominated_kwh"),
    editions=nominations,
    deadline=common.in_force(common.on_the_eve),
    schedule=common.worded(parameters.NOMINATIONS_HOUR, lambda hour: f"By {hour:02}:00 on the day before"),
)


def _changes(day: date) -> Iterator[tuple[object, ...]]:
    changes = _hours(ZoneRenomination, day).current().order_by("start", "taken_at")
    for start, taken_at, wh in changes.values_list("start", "taken_at", "wh"):
        yield day, start, start + HOUR, taken_at, wh


def renominations(at: datetime) -> Iterator[declare.Edition]:
    known = Parameters()

    def due(day: date) -> datetime:
        return common.shortly_after(known, _newest(ZoneRenomination, day, "taken_at"))

    for day, stamp in _gas_days(ZoneRenomination):
        yield declare.Edition(day, _changes(day), stamp, due=partial(due, day))


hourly(
    slug="gas-zone-renominations",
    title=_("Intraday changes of the nominations at the PFD"),
    meaning=_(
        "By how much each renomination changed the sum of the nominations for an hour; positive raises it."
    ),
    columns=(
        common.GAS_DAY,
        *declare.INTERVAL,
        declare.instant("taken_at", _("Taken into account")),
        common.kwh("change_kwh", _("Variation")),
    ),
    chart=declare.Chart("change_kwh", by="taken_at"),
    editions=renominations,
    schedule=common.worded(
        parameters.INTRADAY_MINUTES, lambda minutes: f"Within {minutes} min of being taken into account"
    ),
)


def consumption(at: datetime) -> Iterator[declare.Edition]:
    known = Parameters()

    def due(day: date) -> datetime:
        return common.shortly_after(known, _newest(ZoneConsumption, day, "start") + HOUR)

    for day, stamp in _gas_days(ZoneConsumption):
        yield declare.Edition(day, _series(ZoneConsumption, day), stamp, final=False, due=partial(due, day))


hourly(
    slug="gas-zone-consumption",
    title=_("Hourly consumption at the PFD"),
    meaning=_("The gas that the GRT measured flowing into the distribution zone, before validation."),
    columns=(common.GAS_DAY, *declare.INTERVAL, common.kwh("measured_kwh", _("Measured"))),
    chart=declare.Chart("measured_kwh"),
    editions=consumption,
    deadline=common.in_force(common.after_the_first_hour),
    schedule=common.worded(
        parameters.INTRADAY_MINUTES, lambda minutes: f"Within {minutes} min of each hour's end"
    ),
)


@dataclass(frozen=True)
class Figure:
    value: int
    is_monthly: bool = False
    is_final: bool = False


def _balance(names: tuple[str, ...]) -> dict[date, dict[str, Figure]]:
    """The month's messages take the place of the daily figures. A day that was withdrawn has none."""
    days: dict[date, dict[str, Figure]] = {
        day: {} for day in ZoneBalance.objects.values_list("date", flat=True)
    }
    for day, *values in ZoneBalance.objects.current().values_list("date", *names):
        days[day] = dict(zip(names, map(Figure, values), strict=True))

    def overlay(message: Any, **series: Any) -> None:
        for name in set(names) & series.keys():
            for day, value in zip(GasMonth(message.month).days, series[name].tolist(), strict=True):
                days.setdefault(day, {})[name] = Figure(value, True, message.final)

    for row in DailyImbalance.objects.current():
        overlay(row, price=row.price, wh=row.di, di_cents=row.di_cents)
    hours: Any
    for hours in HourlyImbalance.objects.current() if "hi_cents" in names else ():
        overlay(hours, hi_cents=GasMonth(hours.month).by_day(hours.hi_cents), ci_cents=hours.ci_cents)
    return days


def _balance_editions(
    *names: str, write: Callable[[int], object] = int
) -> Callable[[datetime], Iterator[declare.Edition]]:
    def editions(at: datetime) -> Iterator[declare.Edition]:
        known = Parameters()
        for day, figures in sorted(_balance(names).items()):
            values = [write(figures[name].value) if name in figures else None for name in names]
            yield declare.Edition(
                day,
                [(day, *values)] if figures else [],
                values,
                final=len(figures) == len(names) and all(each.is_final for each in figures.values()),
                note=FROM_THE_MONTH if any(each.is_monthly for each in figures.values()) else "",
                due=partial(common.next_afternoon, known, day),
            )

    return editions


balance = partial(
    daily,
    deadline=common.in_force(common.next_afternoon),
    schedule=common.worded(parameters.BALANCE_HOUR, lambda hour: f"By {hour:02}:00 on the next day"),
)

balance(
    slug="gas-adjustment-price",
    title=_("Price of adjustment energy"),
    meaning=_("The price at which the GRT settles the daily imbalance of the distribution zone."),
    columns=(common.GAS_DAY, declare.number("eur_per_mwh", _("Price"), "EUR/MWh")),
    chart=declare.Chart("eur_per_mwh"),
    editions=_balance_editions("price", write=lambda price: common.exact(price, PRICE_PLACES, 2)),
)
balance(
    slug="gas-adjustment-volume",
    title=_("Volume of adjustment energy"),
    meaning=_(
        "The daily imbalance of the distribution zone: positive where more gas was nominated than used."
    ),
    columns=(common.GAS_DAY, common.kwh("adjustment_kwh", _("Adjustment energy"))),
    chart=declare.Chart("adjustment_kwh", kind="bars"),
    editions=_balance_editions("wh"),
)
PENALTY_COLUMNS = (
    common.eur("hi_penalty_eur", _("Hourly penalty (HI)")),
    common.eur("ci_penalty_eur", _("Cumulative penalty (CI)")),
    common.eur("di_penalty_eur", _("Daily penalty (DI)")),
)
balance(
    slug="gas-zone-penalties",
    title=_("Penalties of the zone"),
    meaning=_("What the whole zone is fined each day for its hourly, cumulative and daily imbalances."),
    columns=(common.GAS_DAY, *PENALTY_COLUMNS),
    chart=declare.Chart(*(column.name for column in PENALTY_COLUMNS), kind="bars"),
    editions=_balance_editions("hi_cents", "ci_cents", "di_cents"),
)


def temperatures(at: datetime) -> Iterator[declare.Edition]:
    known, current = Parameters(), dict(Temperature.objects.current().values_list("date", "celsius"))
    for day in Temperature.objects.order_by("date").values_list("date", flat=True).distinct():
        rows = [(day, common.exact(current[day], CELSIUS_PLACES, 1))] if day in current else []
        yield declare.Edition(day, rows, str(current.get(day)), due=partial(common.next_day, known, day))


daily(
    slug="gas-temperatures",
    title=_("Measured daily temperature"),
    meaning=_(
        "The mean temperature of each day, by which the consumption of profiled customers is estimated."
    ),
    audience=(Role.GAS_SUPPLIER, Role.GAS_TSO, Role.GAS_DSO),
    columns=(declare.day("date", _("Day")), declare.number("celsius", _("Temperature"), "°C")),
    chart=declare.Chart("celsius", kind="line"),
    editions=temperatures,
    deadline=common.in_force(common.next_day),
    schedule=common.worded(parameters.TEMPERATURE_DAYS, lambda days: f"By the end of day D+{days}"),
)
