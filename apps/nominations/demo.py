"""The demo's schedules, from last month to the next gate. Every figure is invented."""

from collections.abc import Callable
from datetime import date, datetime, timedelta

import numpy as np
from django.db import transaction

from apps.contracts.demo import market
from apps.contracts.demo.market import BREEZE, DIFFERENTIAL, HAVEN, LOSSES, NEIGHBOUR_EIC, SPREAD, VOLTA
from apps.contracts.rules.trades import FC_CONS, FC_PROD
from apps.core.models import OPERATOR, Revision
from apps.core.rules import calendar, quarters, slots
from apps.core.rules.amounts import Ints
from apps.core.services import demo, facts
from apps.exchange.models import Message, Status
from apps.exchange.services import archive, intake
from apps.nominations.files import SCHEDULES
from apps.nominations.models import Schedule, Series
from apps.nominations.rules import checks, writing
from apps.nominations.rules.documents import Codes, Curve, Dialect, Flow, Trade
from apps.nominations.services import closing, overview
from apps.nominations.services.days import Book

CODES = Codes(market.COORDINATOR_EIC, market.AREA_EIC, NEIGHBOUR_EIC, market.NEIGHBOUR_AREA_EIC)
MEAN_MW = {
    VOLTA: 45,
    BREEZE: 18,
    LOSSES["NORTHGRID"]: 2,
    DIFFERENTIAL["HIGHGRID"]: 0.9,
    DIFFERENTIAL["TOWNGRID"]: 0.9,
}


def _whole_kw(megawatts: np.ndarray) -> Ints:
    return np.rint(megawatts * 1000).astype(np.int64) * 1000


def consumption(eic: str, day: date) -> Ints:
    hours = np.linspace(0, 24, len(slots.of_day(day)), endpoint=False)
    busy = np.exp(-(((hours - 11) / 3.6) ** 2)) + 0.9 * np.exp(-(((hours - 18.5) / 2.4) ** 2))
    return _whole_kw(MEAN_MW[eic] * (0.78 + busy * (0.6 if calendar.is_working_day(day) else 0.3)))


def wind(day: date) -> Ints:
    span = np.array(slots.of_day(day))
    return _whole_kw(6 + 3 * np.sin(span / 61) + 2 * np.sin(span / 23))


def schedules(day: date, *, slip: bool) -> dict[str, dict[Trade, Ints]]:
    """With a `slip`, the trader sells 2 MW less in the morning than its buyer nominates."""
    used = {eic: consumption(eic, day) for eic in MEAN_MW}
    bought = used[BREEZE] - wind(day)
    supplied = [eic for eic in used if eic not in (VOLTA, BREEZE)]
    trades = {
        Trade(Flow.IMPORT, VOLTA, VOLTA): used[VOLTA] + sum(used[eic] for eic in supplied),
        Trade(Flow.IMPORT, SPREAD, SPREAD): bought,
        Trade(Flow.INTERNAL, SPREAD, BREEZE): bought,
        Trade(Flow.INTERNAL, FC_PROD, BREEZE): wind(day),
        **{Trade(Flow.INTERNAL, VOLTA, eic): used[eic] for eic in supplied},
        **{Trade(Flow.INTERNAL, eic, FC_CONS): watts for eic, watts in used.items()},
    }
    found = {
        eic: {trade: watts for trade, watts in trades.items() if eic in (trade.in_party, trade.out_party)}
        for eic in (*used, SPREAD, HAVEN)
    }
    if slip:
        less = bought.copy()
        less[32:44] -= 2_000_000
        found[SPREAD] = dict.fromkeys(found[SPREAD], less)
    found[NEIGHBOUR_EIC] = {
        trade: found[trade.in_party][trade] for trade in trades if trade.flow == Flow.IMPORT
    }
    return found


def _curves(trades: dict[Trade, Ints]) -> list[Curve]:
    return [
        Curve(f"TS{number}", 1, checks.business_type(trade), trade, watts)
        for number, (trade, watts) in enumerate(trades.items(), 1)
    ]


def _file(day: date, eic: str, curves: list[Curve], at: datetime) -> tuple[str, bytes]:
    name = f"{day:%Y%m%d}_{'CAS' if eic == NEIGHBOUR_EIC else 'TPS'}_{eic}"
    writer = writing.Writer(Dialect.ESS, name, eic, CODES.coordinator, at, CODES)
    return f"{name}_{CODES.coordinator}_001.xml", writer.schedule(day, 1, curves)


@transaction.atomic
def _store_history(days: list[date], book: Book) -> None:
    """Archived and stored without their answers, which would take the demo's start half a minute."""
    facts.lock()
    sent = [
        (day, eic, _curves(trades), gate + timedelta(minutes=30 if eic == NEIGHBOUR_EIC else -180))
        for day, gate in ((day, book.gates(day).schedules) for day in days)
        for eic, trades in schedules(day, slip=day.day % 7 == 3).items()
    ]
    revisions = Revision.objects.bulk_create(Revision(at=at, reason="Invented schedule") for *_, at in sent)
    messages, stored, series = [], [], []
    for (day, eic, curves, at), revision in zip(sent, revisions, strict=True):
        is_neighbour = eic == NEIGHBOUR_EIC
        party = market.NEIGHBOUR if is_neighbour else book.market.perimeters[eic].party_id
        name, data = _file(day, eic, curves, at)
        messages.append(
            Message(
                name=name,
                kind=SCHEDULES.name,
                blob=archive.keep(data),
                status=Status.TAKEN,
                sender_id=party,
                receiver_id=market.COORDINATOR,
                staff=list(SCHEDULES.staff),
                at=at,
                period=day,
                revision=revision,
            )
        )
        kind = Schedule.Kind.AREA if is_neighbour else Schedule.Kind.PARTY
        stored.append(
            Schedule(
                day=day,
                sender=eic,
                kind=kind,
                party_id=party,
                identification=f"{day:%Y%m%d}_{kind}_{eic}",
                version=1,
                dialect=Dialect.ESS,
                added=revision,
            )
        )
        series += [Series.of(stored[-1], curve) for curve in curves]
    Message.objects.bulk_create(messages)
    Schedule.objects.bulk_create(stored)
    Series.objects.bulk_create(series)


def _send(day: date, senders: list[str], at: datetime) -> None:
    for eic, trades in schedules(day, slip=True).items():
        if eic in senders:
            intake.submit(*_file(day, eic, _curves(trades), at), by=OPERATOR, at=at)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Electricity: schedules")
    book = Book()
    upcoming = next(each.day.day for each in overview.due(OPERATOR, at) if at <= each.gates.schedules)
    closed = upcoming - calendar.DAY
    _store_history(calendar.days(calendar.add_months(quarters.day_of(at), -1), closed), book)
    gate = book.gates(closed).schedules
    _send(closed, [*MEAN_MW, SPREAD, HAVEN], gate - timedelta(hours=3))
    _send(closed, [NEIGHBOUR_EIC], min(gate + timedelta(minutes=30), at))
    list(closing.pass_gates(at, Book()))
    # The next day is left with a mismatch to settle, and with schedules to send.
    _send(upcoming, [BREEZE, SPREAD, HAVEN], at)
