"""The deadlines of Gas Code 3.5.2, and the columns that gas publications share."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext_lazy as _

from apps.clearing.parameters import CLEARING_DEADLINES
from apps.core.models import Role
from apps.core.rules import amounts, calendar, gasdays, quarters
from apps.core.services.parameters import Parameter, Parameters
from apps.gas_data import parameters
from apps.transparency import declare

Deadline = Callable[[Parameters, date], datetime]

GAS_DAY = declare.day("gas_day", _("Gas day"))
SUPPLIER = declare.text("supplier", _("Supplier"))

public = partial(declare.Publication, topic=declare.Topic.GAS, source=parameters.SOURCE)
for_suppliers = partial(public, audience=(Role.GAS_SUPPLIER,), staff=(Role.GAS_CLEARING,))


def kwh(name: str, label: object) -> declare.Column:
    return declare.scaled(name, label, "kWh", 3)


def eur(name: str, label: object) -> declare.Column:
    return declare.scaled(name, label, "EUR", 2)


def exact(value: int, places: int, fewest: int = 0) -> Decimal:
    """A scaled integer without its trailing zeros, but with the decimals that are usual."""
    short, rest = divmod(int(value), 10 ** (places - fewest))
    return Decimal(amounts.trimmed(value, places) if rest else amounts.fixed(short, fewest))


def in_force(deadline: Deadline) -> Callable[[date], datetime]:
    return lambda period: deadline(Parameters(), period)


def worded(number: Parameter[int], sentence: Callable[[int], str]) -> Callable[[date], str]:
    """A schedule that follows its parameter."""
    return lambda day: sentence(Parameters().get(number, day))


BY_J9 = worded(parameters.MONTHLY_DAY, lambda day: f"By 06:00 on working day {day} of the month before")


def working_day(known: Parameters, number: Parameter[int], month: date) -> datetime:
    return gasdays.start_of(calendar.working_day(month, known.get(number, month)))


def before_the_month(known: Parameters, month: date) -> datetime:
    return working_day(known, parameters.MONTHLY_DAY, calendar.add_months(month, -1))


def after_clearing(known: Parameters, month: date) -> datetime:
    """3.5.2 gives the Clearing's own results no date, so that of 3.2.8.2 holds."""
    return working_day(known, CLEARING_DEADLINES[0], calendar.add_months(month, 1))


def on_the_eve(known: Parameters, day: date) -> datetime:
    return calendar.instant(day - calendar.DAY, time(known.get(parameters.NOMINATIONS_HOUR, day)))


def next_afternoon(known: Parameters, day: date) -> datetime:
    return calendar.instant(day + calendar.DAY, time(known.get(parameters.BALANCE_HOUR, day)))


def next_day(known: Parameters, day: date) -> datetime:
    return quarters.midnight(day + calendar.DAY * (1 + known.get(parameters.TEMPERATURE_DAYS, day)))


def shortly_after(known: Parameters, moment: datetime) -> datetime:
    return moment + timedelta(minutes=known.get(parameters.INTRADAY_MINUTES, gasdays.day_of(moment)))


def after_the_first_hour(known: Parameters, day: date) -> datetime:
    return shortly_after(known, gasdays.start_of(day) + gasdays.HOUR)
