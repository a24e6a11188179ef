"""The GRT's invented figures for the last days, published as they would have come."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta

import numpy as np

from apps.clearing.demo import load
from apps.clearing.demo.register import PRIMARY, File
from apps.core.rules import calendar, gasdays, quarters, sheets
from apps.core.rules.gasdays import HOUR
from apps.core.services import demo
from apps.exchange.services.tables import TableKind
from apps.gas_data import files
from apps.transparency.declare import DECLARED
from apps.transparency.services import publishing

DAYS = 8
BALANCE = ("gas-adjustment-price", "gas-adjustment-volume", "gas-zone-penalties")
Delivery = tuple[datetime, TableKind, sheets.Rows, tuple[str, ...]]  # with the publications that it feeds


def _day(day: date, is_late: bool, is_corrected: bool) -> Iterator[Delivery]:
    random = np.random.default_rng(day.toordinal())
    starts = [gasdays.start_of(day) + HOUR * hour for hour in range(gasdays.hours_in(day))]
    season = 1 + 0.7 * np.cos((day.timetuple().tm_yday - 15) / 365 * 2 * np.pi)
    shape = 9000 * season * (1 + 0.3 * np.cos(np.arange(len(starts)) / 12 * 2 * np.pi - 0.8))
    nominated, measured = (
        shape.round(-2).astype(int),
        (shape * random.normal(1, 0.04, len(starts))).astype(int),
    )
    eve = calendar.instant(day - calendar.DAY, time(18, 25) if is_late else time(17, 20))
    yield eve, files.NOMINATIONS, list(zip(starts, nominated, strict=True)), ("gas-zone-nominations",)
    change = int(random.integers(-6, 7) or 2) * 50
    changes = [(start, starts[5], change) for start in starts[8:]]
    yield starts[5] + timedelta(minutes=10), files.RENOMINATIONS, changes, ("gas-zone-renominations",)
    imbalance = int(nominated.sum() + change * len(changes) - measured.sum())
    penalties = [f"{max(0, each):.2f}" for each in random.normal(10, 40, 3)]
    balance = [(day, f"{random.normal(34, 2):.2f}", imbalance, *penalties)]
    afternoon = calendar.instant(day + calendar.DAY, time(15, 10))
    if is_corrected:
        yield afternoon, files.BALANCE, [(day, "3.41", imbalance, *penalties)], BALANCE
    yield afternoon + 2 * HOUR * is_corrected, files.BALANCE, balance, BALANCE
    for start, kwh in zip(starts, measured, strict=True):
        yield start + HOUR + timedelta(minutes=12), files.CONSUMPTION, [(start, kwh)], ()


def _file(kind: TableKind, rows: sheets.Rows) -> File:
    return f"{kind.name}.csv", sheets.as_csv(kind.header, rows)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Publishing the gas zone's figures")
    today = gasdays.day_of(at)
    days = [today + calendar.DAY * offset for offset in range(-DAYS, 2)]
    planned = (
        each for day in days for each in _day(day, is_late=day == days[4], is_corrected=day == days[5])
    )
    deliveries = [each for each in planned if each[0] <= at]
    for moment, kind, rows, slugs in sorted(deliveries, key=lambda each: each[0]):
        if slugs:
            load([_file(kind, rows)], moment)
        for slug in slugs:
            publishing.publish(DECLARED[slug], moment)
    hours = [row for _, kind, rows, _ in deliveries if kind is files.CONSUMPTION for row in rows]
    reserved = [
        (calendar.add_months(quarters.day_of(at), offset), shipper, point, share * (6000 + 2500 * rank))
        for offset in range(-3, 2)
        for rank, shipper in enumerate(PRIMARY)
        for point, share in (("pfd", 2), ("entry_be", 1), ("entry_de", 1))
    ]
    load([_file(files.CONSUMPTION, hours), _file(files.RESERVATIONS, reserved)], at)
