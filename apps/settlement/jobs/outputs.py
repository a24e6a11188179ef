"""The tables that a run writes."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache

from apps.core.rules import amounts, sheets, slots
from apps.runs.services.registry import File
from apps.settlement.models import Account, Balance, Entry, Origin
from apps.settlement.rules import balances, prices, series
from apps.settlement.services import invoicing
from apps.settlement.services.settling import Settled


@lru_cache(maxsize=2)
def _starts(month: date) -> list[str]:
    return [slots.iso(each) for each in slots.of_month(month)]


def _csv(header: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    """For codes, instants and figures only, which need no quoting."""
    return "".join(f"{','.join(row)}\n" for row in (header, *rows)).encode()


def _kw(watts: amounts.Ints) -> list[str]:
    return [amounts.fixed(each, 3) for each in watts.tolist()]


def _kwh(watts: amounts.Ints) -> list[str]:
    return [series.exact_kwh(each) for each in watts.tolist()]


def adjustments(settled: Settled, month: date) -> File:
    rows = (
        (each.perimeter, start, kwh)
        for each in settled.balances
        for start, kwh in zip(_starts(month), _kwh(each.adjustment), strict=True)
    )
    return File("adjustments.csv", _csv(["perimeter", "start", "kwh"], rows))


def statement(settled: Settled) -> File:
    rows = [
        (
            each.perimeter,
            *(amounts.kwh(each.short_wh), amounts.eur(each.short_cents)),
            *(amounts.kwh(each.long_wh), amounts.eur(each.long_cents)),
            amounts.eur(each.total_cents),
        )
        for each in settled.balances
    ]
    return File(
        "statement.csv",
        _csv(["perimeter", "short_kwh", "short_eur", "long_kwh", "long_eur", "total_eur"], rows),
    )


def area(settled: Settled, month: date) -> File:
    columns = (_kw(settled.inflow), _kw(settled.net_import), _kwh(settled.inflow - settled.net_import))
    header = ["start", "inflow_kw", "nominated_import_kw", "adjustment_kwh"]
    return File("area.csv", _csv(header, zip(_starts(month), *columns, strict=True)))


def matrix(entries: list[Entry]) -> File:
    rows = [
        (each.perimeter, each.source, each.metering, each.account, amounts.kwh(each.wh))
        for each in entries
        if each.origin in (Origin.AGGREGATE, Origin.METERS)
    ]
    return File(
        "matrix.csv", sheets.as_csv(["perimeter", "network", "metering", "direction", "kwh"], sorted(rows))
    )


def control_data(balance: Balance) -> File:
    """All that a party needs to calculate its invoice again (8.2.13)."""
    header = [
        "start",
        *(f"{name}_kw" for name in Account.values),
        "adjustment_kwh",
        "eur_per_mwh",
        "percent",
        "eur",
    ]
    columns = (
        *(_kw(getattr(balance, name)) for name in Account.values),
        _kwh(balance.adjustment),
        [balances.decimals(each, prices.PLACES) for each in balance.prices.tolist()],
        [f"{each}.0" for each in balance.rates.tolist()],
        balances.exact_eur(balance.adjustment, balance.prices, balance.rates),
    )
    content = _csv(header, zip(_starts(balance.month), *columns, strict=True))
    return File(invoicing.control_name(balance.perimeter, balance.month), content, (balance.party_id,))
